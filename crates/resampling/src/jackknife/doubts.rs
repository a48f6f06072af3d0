//! Says when the jackknife's standard error should not be trusted.

use super::leave_out;
use crate::data::Data;
use crate::fit::{MAX_SHORTFALL, SKEWNESS_LOSS, SumShape};
use crate::stat::{Evaluate, Numbers};
use buffon_core::Warning;
use std::collections::BTreeSet;

/// A quantile's leave-one-out values take at most this many distinct values.
const MAX_QUANTILE_VALUES: usize = 3;
/// Leaving out groups gives it more, but seldom more than this share of the groups. It is a choice.
const MAX_DISTINCT_SHARE: f64 = 0.6;
/// The units that are left out at once, to see whether their shifts add up. It is a choice: enough
/// for a quantile to cross several gaps, and few enough for a smooth statistic to stay linear.
const UNITS_AT_ONCE: usize = 4;
/// The shifts add up if their sum is right to within this share. It is a choice.
const ADDITIVITY_TOLERANCE: f64 = 0.1;

/// The doubt that the shape of the influence values raises.
pub(super) fn of_influence(influence: &[f64]) -> Option<Warning> {
    let SumShape { skewness, sd, .. } = SumShape::of(influence);
    if sd == 0.0 {
        return Some(Warning::FlatJackknife);
    }
    (SKEWNESS_LOSS * skewness * skewness > MAX_SHORTFALL).then_some(Warning::SkewedStatistic)
}

/// Whether a component moves in jumps, as a quantile does. Its leave-one-out `shifts` then take few
/// values. So do those of a proportion, but they add up when several units are left out.
pub(super) fn is_rough<T: Clone + Send + Sync>(
    data: &Data<T>,
    groups: Option<&[Vec<u32>]>,
    statistic: &impl Evaluate<[T]>,
    estimates: &[f64],
    component: usize,
    shifts: &[f64],
) -> bool {
    let units = shifts.len();
    let max_distinct = match groups {
        Some(_) => (MAX_DISTINCT_SHARE * units as f64) as usize,
        None => MAX_QUANTILE_VALUES,
    };
    let mut distinct = BTreeSet::new();
    for shift in shifts {
        distinct.insert(shift.to_bits());
        if distinct.len() > max_distinct {
            return false;
        }
    }
    if distinct.len() < 2 || units < 2 * UNITS_AT_ONCE {
        return false;
    }

    let mut order = Vec::from_iter(0..units);
    order.sort_by(|&a, &b| shifts[a].total_cmp(&shifts[b]));
    let n = data.rows.len();
    let rows_of = |unit: usize| groups.map_or(vec![unit as u32], |groups| groups[unit].clone());
    let fails_to_add_up = |chosen: &[usize]| {
        let mut left_out = Vec::from_iter(chosen.iter().flat_map(|&unit| rows_of(unit)));
        left_out.sort_unstable();
        let mut sample = Vec::new();
        let lengths = leave_out::without(data, &left_out, &mut sample);
        let mut values = estimates.to_vec();
        statistic.evaluate(&sample, &lengths).write(&mut values);

        // This is exact for a mean.
        let part =
            |&unit: &usize| shifts[unit] * (n - rows_of(unit).len()) as f64 / sample.len() as f64;
        let expected: f64 = chosen.iter().map(part).sum();
        let size: f64 = chosen.iter().map(|unit| part(unit).abs()).sum();
        (values[component] - estimates[component] - expected).abs() > ADDITIVITY_TOLERANCE * size
    };
    fails_to_add_up(&order[..UNITS_AT_ONCE]) || fails_to_add_up(&order[units - UNITS_AT_ONCE..])
}
