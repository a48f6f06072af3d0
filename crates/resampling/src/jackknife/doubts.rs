//! Says when the jackknife's standard error should not be trusted.

use super::leave_out;
use crate::data::Data;
use crate::fit::{MAX_SHORTFALL, SKEWNESS_LOSS, SumShape};
use crate::stat::{Evaluate, Numbers};
use buffon_core::Warning;

/// A quantile's leave-one-out values take at most this many distinct values.
const MAX_QUANTILE_VALUES: usize = 3;
/// The rows that are left out at once, to see whether their shifts add up. It is a choice: enough
/// for a quantile to cross several gaps, and few enough for a smooth statistic to stay linear.
const ROWS_AT_ONCE: usize = 4;
/// The shifts add up if their sum is right to within this share. It is a choice.
const ADDITIVITY_TOLERANCE: f64 = 0.1;

/// The doubt that the shape of the influence values raises.
pub(super) fn of_influence(influence: &[f64]) -> Option<Warning> {
    let SumShape { skewness, sd } = SumShape::of(influence);
    if sd == 0.0 {
        return Some(Warning::FlatJackknife);
    }
    (SKEWNESS_LOSS * skewness * skewness > MAX_SHORTFALL).then_some(Warning::SkewedStatistic)
}

/// Whether a component moves in jumps, as a quantile does. Its leave-one-out `shifts` then take few
/// values. So do those of a proportion, but they add up when several rows are left out.
pub(super) fn is_rough<T: Clone + Send + Sync>(
    data: &Data<T>,
    statistic: &impl Evaluate<[T]>,
    estimates: &[f64],
    component: usize,
    shifts: &[f64],
) -> bool {
    let mut distinct = Vec::new();
    for &shift in shifts {
        if !distinct.contains(&shift) {
            distinct.push(shift);
        }
        if distinct.len() > MAX_QUANTILE_VALUES {
            return false;
        }
    }

    let n = shifts.len();
    let fails_to_add_up = |&shift: &f64| {
        let alike = (0..n as u32).filter(|&row| shifts[row as usize] == shift);
        let left_out = Vec::from_iter(alike.take(ROWS_AT_ONCE));
        if left_out.len() < ROWS_AT_ONCE || n < 2 * ROWS_AT_ONCE {
            return false;
        }
        let mut sample = Vec::new();
        let lengths = leave_out::without(data, &left_out, &mut sample);
        let mut values = estimates.to_vec();
        statistic.evaluate(&sample, &lengths).write(&mut values);

        // This is exact for a mean.
        let expected = shift * ROWS_AT_ONCE as f64 * (n - 1) as f64 / (n - ROWS_AT_ONCE) as f64;
        let found = values[component] - estimates[component];
        (found - expected).abs() > ADDITIVITY_TOLERANCE * expected.abs()
    };
    distinct.len() > 1 && distinct.iter().any(fails_to_add_up)
}
