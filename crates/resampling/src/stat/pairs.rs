//! Statistics of paired values, with their leave-one-out formulas.

use super::Evaluate;
use super::moments::MIN_REMAINING_SHARE;
use crate::data::Pairs;
use buffon_core::internal::binade;

/// How far rounding can move a difference, relative to the larger value. The multiple is a choice: a
/// larger one would tie differences that are not equal.
const DIFFERENCE_ROUNDING: f64 = 2.0 * f64::EPSILON;

/// Pearson's correlation. It fails on a resample in which x or y is constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Correlation;

/// The mean of x over the mean of y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ratio;

/// The mean of x − y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MeanDifference;

/// Wilcoxon's statistic: the sum of the ranks of |x − y| over the pairs in which x is larger.
///
/// Differences that are equal but for rounding share their mean rank, and those that are zero are
/// left out.
#[doc(alias = "wilcoxon")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SignedRank;

/// The sums of N terms over the pairs, four pairs at a time so that the additions overlap.
#[inline]
fn sums<const N: usize>(pairs: &Pairs, terms: impl Fn(f64, f64) -> [f64; N]) -> [f64; N] {
    let mut lanes = [[0.0; N]; 4];
    let mut add = |pairs: &Pairs| {
        for (lane, &(x, y)) in lanes.iter_mut().zip(pairs) {
            for (sum, term) in lane.iter_mut().zip(terms(x, y)) {
                *sum += term;
            }
        }
    };

    let (fours, rest) = pairs.as_chunks::<4>();
    for four in fours {
        add(four);
    }
    add(rest);
    std::array::from_fn(|index| {
        (lanes[0][index] + lanes[1][index]) + (lanes[2][index] + lanes[3][index])
    })
}

/// Sums of squares and products of deviations from the means.
struct Scatter {
    xx: f64,
    yy: f64,
    xy: f64,
}

impl Scatter {
    fn of(pairs: &Pairs, deviations: impl Fn(f64, f64) -> [f64; 2]) -> Self {
        let [xx, yy, xy] = sums(pairs, |x, y| {
            let [u, v] = deviations(x, y);
            [u * u, v * v, u * v]
        });
        Self { xx, yy, xy }
    }

    fn correlation(&self) -> f64 {
        (self.xy / (self.xx * self.yy).sqrt()).clamp(-1.0, 1.0)
    }
}

/// A map from a pair to its deviations from the means, scaled by powers of two so that their
/// squares cannot overflow.
fn scaled_deviations(pairs: &Pairs) -> impl Fn(f64, f64) -> [f64; 2] {
    // Measuring from the first pair keeps a constant exact.
    let (x0, y0) = pairs.first().copied().unwrap_or_default();
    let [x_sum, y_sum, x_size, y_size] =
        sums(pairs, |x, y| [x - x0, y - y0, (x - x0).abs(), (y - y0).abs()]);

    let n = pairs.len() as f64;
    let (x_mean, y_mean) = (x_sum / n, y_sum / n);
    let (x_scale, y_scale) = (1.0 / binade(x_size), 1.0 / binade(y_size));
    move |x, y| [(x - x0 - x_mean) * x_scale, (y - y0 - y_mean) * y_scale]
}

impl Evaluate<Pairs> for Correlation {
    type Output = f64;

    fn evaluate(&self, pairs: &Pairs, _: &[usize]) -> f64 {
        Scatter::of(pairs, scaled_deviations(pairs)).correlation()
    }

    fn leave_one_out_shifts(&self, pairs: &Pairs, _: &[usize]) -> Option<Vec<f64>> {
        let deviations = scaled_deviations(pairs);
        let whole = Scatter::of(pairs, &deviations);
        let weight = pairs.len() as f64 / (pairs.len() - 1) as f64;
        let shift = |&(x, y): &(f64, f64)| {
            let [u, v] = deviations(x, y);
            let rest = Scatter {
                xx: whole.xx - weight * u * u,
                yy: whole.yy - weight * v * v,
                xy: whole.xy - weight * u * v,
            };
            if rest.xx > MIN_REMAINING_SHARE * whole.xx && rest.yy > MIN_REMAINING_SHARE * whole.yy
            {
                rest.correlation() - whole.correlation()
            } else {
                f64::NAN
            }
        };
        Some(pairs.iter().map(shift).collect())
    }
}

impl Evaluate<Pairs> for Ratio {
    type Output = f64;

    fn evaluate(&self, pairs: &Pairs, _: &[usize]) -> f64 {
        let [x_sum, y_sum] = sums(pairs, |x, y| [x, y]);
        x_sum / y_sum
    }

    fn leave_one_out_shifts(&self, pairs: &Pairs, _: &[usize]) -> Option<Vec<f64>> {
        let [x_sum, y_sum] = sums(pairs, |x, y| [x, y]);
        let shift = |&(x, y): &(f64, f64)| {
            if (y_sum - y).abs() > MIN_REMAINING_SHARE * y_sum.abs() {
                (x_sum / y_sum * y - x) / (y_sum - y)
            } else {
                f64::NAN
            }
        };
        Some(pairs.iter().map(shift).collect())
    }
}

impl Evaluate<Pairs> for MeanDifference {
    type Output = f64;

    fn evaluate(&self, pairs: &Pairs, _: &[usize]) -> f64 {
        sums(pairs, |x, y| [x - y])[0] / pairs.len() as f64
    }

    fn leave_one_out_shifts(&self, pairs: &Pairs, lengths: &[usize]) -> Option<Vec<f64>> {
        let mean = self.evaluate(pairs, lengths);
        Some(pairs.iter().map(|(x, y)| (mean - (x - y)) / (pairs.len() - 1) as f64).collect())
    }
}

/// The value of x − y, and how far rounding may have moved it.
struct PairDifference {
    value: f64,
    rounding: f64,
}

impl Evaluate<Pairs> for SignedRank {
    type Output = f64;

    fn evaluate(&self, pairs: &Pairs, _: &[usize]) -> f64 {
        let mut differences = Vec::new();
        for &(x, y) in pairs {
            let rounding = DIFFERENCE_ROUNDING * x.abs().max(y.abs());
            let value = x - y;
            if value.abs() > rounding {
                differences.push(PairDifference { value, rounding });
            }
        }
        differences.sort_by(|a, b| a.value.abs().total_cmp(&b.value.abs()));

        let are_tied = |a: &PairDifference, b: &PairDifference| {
            b.value.abs() - a.value.abs() <= a.rounding + b.rounding
        };
        let mut before = 0;
        let mut total = 0.0;
        for ties in differences.chunk_by(are_tied) {
            let mean_rank = before as f64 + 0.5 * (ties.len() + 1) as f64;
            let positive = ties.iter().filter(|difference| difference.value > 0.0).count();
            total += positive as f64 * mean_rank;
            before += ties.len();
        }
        total
    }
}
