//! BCa's acceleration from a jackknife of random groups, for data too large to leave out unit by unit.
//!
//! A group's influence is the sum of its units', so the groups' second and third cumulants add up to
//! those of the units. With G groups the acceleration has a random error of about 0.4/G.
//!
//! See Efron and Narasimhan (2020), "The automatic construction of bootstrap confidence intervals",
//! Journal of Computational and Graphical Statistics 29, 608–619.

use buffon_core::internal::binade;
use buffon_variates::{DefaultRng, population};

/// A stratum is cut into at least this many groups, if it has the units. It is a choice: fewer say
/// little of its skewness.
const MIN_GROUPS: usize = 10;

/// Random groups of units, each within one stratum. A unit is a row or a cluster.
pub(crate) struct Grouping {
    /// The units of each group. The groups of a stratum follow one another.
    pub(crate) groups: Vec<Vec<u32>>,
    strata: Vec<GroupedStratum>,
}

struct GroupedStratum {
    units: usize,
    groups: usize,
    /// The strata that it stands for.
    weight: f64,
}

impl Grouping {
    /// About `count` groups, and at most half as many again. Where the strata are too many for that, a
    /// random choice of the small ones stands for them all.
    pub(crate) fn new(strata: &[Vec<u32>], count: usize) -> Self {
        let units: usize = strata.iter().map(Vec::len).sum();
        let group_size = units.div_ceil(count);
        // A small stratum can hold most of the variance, so half of the count is shared out equally.
        let min_groups = (count / (2 * strata.len())).max(MIN_GROUPS);
        let groups_of =
            |stratum: &[u32]| (stratum.len() / group_size).max(min_groups).min(stratum.len());

        // The groups belong to the method, so their seed is fixed.
        let mut rng = DefaultRng::new(0);
        let varying = strata.iter().filter(|stratum| stratum.len() > 1);
        let (large, mut small): (Vec<_>, Vec<_>) =
            varying.partition(|stratum| stratum.len() >= MIN_GROUPS * group_size);
        population::shuffle(&mut rng, &mut small);

        let spent: usize = large.iter().map(|stratum| groups_of(stratum)).sum();
        let mut budget = count.saturating_sub(spent).max(count / 2);
        let all_small = small.len();
        small.retain(|stratum| {
            let is_chosen = budget > 0;
            budget = budget.saturating_sub(groups_of(stratum));
            is_chosen
        });
        let small_weight = all_small as f64 / small.len() as f64;

        let mut grouping = Self { groups: Vec::new(), strata: Vec::new() };
        for (chosen, weight) in [(large, 1.0), (small, small_weight)] {
            for stratum in chosen {
                let mut members = stratum.clone();
                population::shuffle(&mut rng, &mut members);
                let groups = groups_of(stratum);
                let dealt =
                    |first: usize| members[first..].iter().step_by(groups).copied().collect();
                grouping.groups.extend((0..groups).map(dealt));
                grouping.strata.push(GroupedStratum { units: stratum.len(), groups, weight });
            }
        }
        grouping
    }

    /// Efron's Σd³ / 6(Σd²)^1.5 over the units, estimated from the shift of leaving out each group.
    pub(crate) fn acceleration(&self, shifts: &[f64]) -> f64 {
        let unit = binade(shifts.iter().fold(0.0, |largest, shift| shift.abs().max(largest)));
        let mut squares = 0.0;
        let mut cubes = 0.0;
        let mut first = 0;
        for stratum in &self.strata {
            let span = first..first + stratum.groups;
            first = span.end;

            let units = stratum.units as f64;
            let shift_per_unit =
                shifts[span.clone()].iter().map(|shift| shift / unit).sum::<f64>() / units;
            for (group, shift) in self.groups[span.clone()].iter().zip(&shifts[span]) {
                let size = group.len() as f64;
                let influence = (1.0 - size / units) * (size * shift_per_unit - shift / unit);
                squares += stratum.weight * stratum.restoring(1) * influence * influence;
                cubes += stratum.weight * stratum.restoring(2) * influence * influence * influence;
            }
        }
        if squares > 0.0 { cubes / (6.0 * squares * squares.sqrt()) } else { 0.0 }
    }
}

impl GroupedStratum {
    /// Centring n values keeps 1 − 1/n of the sum of their squares, and (1 − 1/n)(1 − 2/n) of that of
    /// their cubes. This turns the groups' share into the units', for one or two such `factors`.
    fn restoring(&self, factors: usize) -> f64 {
        if self.groups == self.units {
            return 1.0;
        }
        let kept =
            |count: usize| (1..=factors).map(|j| 1.0 - j as f64 / count as f64).product::<f64>();
        kept(self.units) / kept(self.groups)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::consecutive_groups;
    use crate::fit::acceleration;
    use buffon_variates::{Fill, LogNormal};

    /// The statistic is the sum of the strata's means, whose shifts are known for any group.
    #[test]
    fn groups_give_the_acceleration_of_the_units() {
        let mut values = vec![0.0; 20_000];
        let mut rng = DefaultRng::new(buffon_testkit::seed(1));
        let designs = [
            vec![20_000],
            vec![19_970, 30],
            vec![12_345, 7_000, 655],
            vec![200; 100],
            vec![5; 4000],
        ];
        for (sizes, log_sd) in designs.into_iter().zip([2.0, 1.0, 1.5, 0.5, 0.3]) {
            LogNormal::new(0.0, log_sd).unwrap().fill(&mut rng, &mut values);
            let strata = consecutive_groups(sizes.clone());
            let sum = |rows: &[u32]| rows.iter().map(|&row| values[row as usize]).sum::<f64>();
            let totals = Vec::from_iter(strata.iter().map(|rows| sum(rows)));
            let shift = |rows: &[u32]| {
                let stratum = strata.partition_point(|members| members[0] <= rows[0]) - 1;
                let size = sizes[stratum] as f64;
                (totals[stratum] - sum(rows)) / (size - rows.len() as f64) - totals[stratum] / size
            };

            let single = Vec::from_iter((0..20_000).map(|row| shift(&[row])));
            let exact = acceleration(&single, Some(&strata)).unwrap();
            let grouping = Grouping::new(&strata, 1000);
            assert!(grouping.groups.len() <= 1500, "{} groups", grouping.groups.len());
            let shifts = Vec::from_iter(grouping.groups.iter().map(|rows| shift(rows)));

            // Six times the error for normal groups, and a share for the heavy tail.
            let error = (grouping.acceleration(&shifts) - exact).abs();
            assert!(
                error < 0.0024 + 0.1 * exact.abs(),
                "{error} from {exact}, in {} strata",
                sizes.len()
            );
        }
    }
}
