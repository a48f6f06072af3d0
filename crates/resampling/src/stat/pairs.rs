use super::moments::CANCELLED;
use super::{Evaluate, rounding_of};
use crate::data::Pairs;
use buffon_core::internal::binade;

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SignedRank;

/// The sums of N terms over the pairs, four pairs at a time so that the additions overlap.
#[inline]
fn sums<const N: usize>(pairs: &Pairs, terms: impl Fn(f64, f64) -> [f64; N]) -> [f64; N] {
    let mut lanes = [[0.0; N]; 4];
    let mut add = |pairs: &Pairs| {
        for (lane, &(x, y)) in lanes.iter_mut().zip(pairs) {
            lane.iter_mut().zip(terms(x, y)).for_each(|(sum, term)| *sum += term);
        }
    };
    let (fours, rest) = pairs.as_chunks::<4>();
    fours.iter().for_each(|four| add(four));
    add(rest);
    std::array::from_fn(|index| {
        (lanes[0][index] + lanes[1][index]) + (lanes[2][index] + lanes[3][index])
    })
}

/// A map from a pair to its deviations from the means, in units near 1, and their sums of
/// squares and products.
fn scatter(pairs: &Pairs) -> (impl Fn(f64, f64) -> [f64; 2], [f64; 3]) {
    let ((x0, y0), n) = (pairs.first().copied().unwrap_or_default(), pairs.len() as f64);
    let [dx, dy, x_size, y_size] =
        sums(pairs, |x, y| [x - x0, y - y0, (x - x0).abs(), (y - y0).abs()]);
    let (x_scale, y_scale, dx, dy) = (1.0 / binade(x_size), 1.0 / binade(y_size), dx / n, dy / n);
    let deviations = move |x: f64, y: f64| [(x - x0 - dx) * x_scale, (y - y0 - dy) * y_scale];
    let products = |x, y| {
        let [u, v] = deviations(x, y);
        [u * u, v * v, u * v]
    };
    (deviations, sums(pairs, products))
}

fn correlation([xx, yy, xy]: [f64; 3]) -> f64 {
    (xy / (xx * yy).sqrt()).clamp(-1.0, 1.0)
}

impl Evaluate<Pairs> for Correlation {
    type Output = f64;

    fn evaluate(&self, pairs: &Pairs, _: &[usize]) -> f64 {
        correlation(scatter(pairs).1)
    }

    fn leave_one_out_shifts(&self, pairs: &Pairs, _: &[usize]) -> Option<Vec<f64>> {
        let (deviations, whole @ [xx, yy, xy]) = scatter(pairs);
        let weight = pairs.len() as f64 / (pairs.len() - 1) as f64;
        let shift = |&(x, y): &(f64, f64)| {
            let [u, v] = deviations(x, y);
            let rest = [xx - weight * u * u, yy - weight * v * v, xy - weight * u * v];
            if rest[0] > CANCELLED * xx && rest[1] > CANCELLED * yy {
                correlation(rest) - correlation(whole)
            } else {
                f64::NAN
            }
        };
        Some(pairs.iter().map(shift).collect())
    }

    fn rounding(&self, _: &Pairs) -> f64 {
        64.0 * f64::EPSILON
    }
}

impl Evaluate<Pairs> for Ratio {
    type Output = f64;

    fn evaluate(&self, pairs: &Pairs, _: &[usize]) -> f64 {
        let [above, below] = sums(pairs, |x, y| [x, y]);
        above / below
    }

    fn leave_one_out_shifts(&self, pairs: &Pairs, _: &[usize]) -> Option<Vec<f64>> {
        let [above, below] = sums(pairs, |x, y| [x, y]);
        let shift = |&(x, y): &(f64, f64)| {
            if (below - y).abs() > CANCELLED * below.abs() {
                (above / below * y - x) / (below - y)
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

    fn rounding(&self, pairs: &Pairs) -> f64 {
        rounding_of(pairs.iter().flat_map(|&(x, y)| [x, y]))
    }
}

impl Evaluate<Pairs> for SignedRank {
    type Output = f64;

    fn evaluate(&self, pairs: &Pairs, _: &[usize]) -> f64 {
        let with_rounding =
            pairs.iter().map(|&(x, y)| (x - y, 0.25 * rounding_of([x, y].into_iter())));
        let mut differences: Vec<(f64, f64)> =
            with_rounding.filter(|(gap, rounding)| gap.abs() > *rounding).collect();
        differences.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        let (mut before, mut total) = (0, 0.0);
        for ties in differences.chunk_by(|a, b| b.0.abs() - a.0.abs() <= a.1 + b.1) {
            let positive = ties.iter().filter(|(gap, _)| *gap > 0.0).count();
            total += positive as f64 * (before as f64 + 0.5 * (ties.len() + 1) as f64);
            before += ties.len();
        }
        total
    }
}
