//! Sums over the values of a discrete distribution, which may be too many to visit.

use crate::formulas::{Formulas, Side};
use crate::value::Ordinal;
use crate::{Error, Result, math};
use buffon_core::CompensatedSum;
use buffon_core::internal::kronrod;
use std::f64::consts::LN_2;

/// The most values of a discrete distribution that are summed. It is a choice, to bound the time.
const MAX_TERMS: u64 = 10_000_000;
/// The probability on each side of the likely values: a choice, far below the rounding of a sum.
const NEGLIGIBLE_TAIL: f64 = 1e-30;
/// A smooth sum of all the probabilities must be this near to 1. It is a choice, above its own error.
const MAX_LOST_PROBABILITY: f64 = 1e-10;
/// A power that is measured this near to 1 is taken to diverge. It allows for noise in a user's formula.
const POWER_ROUNDING: f64 = 1e-4;
/// Only a probability below this can belong to a tail that goes on. A uniform distribution over all the
/// integers has 5e-20.
const MAX_TAIL_PROBABILITY: f64 = 1e-20;
/// A smooth sum takes this many terms one by one. Terms that last longer vary over a thousand values
/// or more, and a cubic through four of them errs by the fourth power of that ratio.
const DIRECT_TERMS: u64 = 1 << 15;
/// A panel of a smooth sum is this many times narrower than its distance from the first term. At the
/// peak of a nearly normal distribution that is three standard deviations, which one rule resolves.
const DISTANCE_PER_PANEL: u64 = 4;

/// The ranks from `first` to `last`, beyond which a distribution has a negligible probability.
pub(crate) struct LikelyRanks {
    pub(crate) first: i128,
    pub(crate) last: i128,
}

impl LikelyRanks {
    pub(crate) fn of<L: Formulas + ?Sized>(distribution: &L) -> Self {
        Self {
            first: distribution.point_anywhere(Side::Lower, NEGLIGIBLE_TAIL).rank(),
            last: distribution.point_anywhere(Side::Upper, NEGLIGIBLE_TAIL).rank(),
        }
    }

    /// The steps from the first to the last.
    pub(crate) fn span(&self) -> u64 {
        (self.last - self.first) as u64
    }
}

/// The mean of `f(rank)`.
///
/// Every likely value is visited if there are at most ten million. Otherwise the probabilities must
/// vary smoothly away from the median, which is checked by their sum.
pub(crate) fn expectation_by_sum<L: Formulas + ?Sized>(
    distribution: &L,
    f: impl Fn(i128) -> f64,
) -> Result<f64> {
    let mut visited = LikelyRanks::of(distribution);
    if visited.span() > MAX_TERMS {
        let median = distribution.point_anywhere(Side::Lower, 0.5).rank();
        visited = LikelyRanks { first: median, last: median };
        if (weighted_sum(distribution, &visited, |_| 1.0) - 1.0).abs() > MAX_LOST_PROBABILITY {
            let reason = "over ten million values matter, and their probabilities are not smooth";
            return Err(Error::Undefined { quantity: "the sum over the values", reason });
        }
    }
    Ok(weighted_sum(distribution, &visited, f))
}

/// The sum of f(rank) times its probability: term by term over `visited`, and smoothly beyond.
fn weighted_sum<L: Formulas + ?Sized>(
    distribution: &L,
    visited: &LikelyRanks,
    f: impl Fn(i128) -> f64,
) -> f64 {
    let probability = |rank| math::exp(distribution.ln_density_inside(Ordinal::from_rank(rank)));
    let term = |rank: i128| match probability(rank) {
        // An impossible value adds nothing, even where `f` is infinite.
        0.0 => 0.0,
        probability => probability * f(rank),
    };
    let mut sum: CompensatedSum = (visited.first..=visited.last).map(term).collect();

    // In a power tail, even unlikely values can add to a high moment.
    let (low, high) = distribution.ends();
    let (low, high) = (low.rank(), high.rank());
    if low < visited.first {
        let last_offset = (visited.first - 1 - low) as u64;
        sum.push(smooth_sum(last_offset, |offset| term(visited.first - 1 - i128::from(offset))));
    }
    if high > visited.last {
        let last_offset = (high - visited.last - 1) as u64;
        sum.push(smooth_sum(last_offset, |offset| term(visited.last + 1 + i128::from(offset))));
    }

    let open_ends = [low, high]
        .into_iter()
        .filter(|&end| is_open_end(end) && (low..=high).contains(&(end / 4)));
    sum.value() + open_ends.map(|end| power_remainder(end, end / 2, probability, &f)).sum::<f64>()
}

/// Whether an end of a support is that of the 64-bit integers, and so stands for infinity.
pub(crate) fn is_open_end(rank: i128) -> bool {
    rank.abs() > 1 << 62
}

/// The sum of f(rank) times its probability beyond `end`, which may be infinite. The terms are taken to
/// go on as the power of the rank that they follow at `reference`, which is on the way there.
pub(crate) fn power_remainder(
    end: i128,
    reference: i128,
    probability: impl Fn(i128) -> f64,
    f: impl Fn(i128) -> f64,
) -> f64 {
    let is_in_tail = |rank| (f64::MIN_POSITIVE..MAX_TAIL_PROBABILITY).contains(&probability(rank));
    if !is_in_tail(reference) || !is_in_tail(reference / 2) {
        return 0.0;
    }

    let term = |rank| probability(rank) * f(rank);
    let power = math::ln(term(reference / 2) / term(reference)) / LN_2;
    if power < 1.0 + POWER_ROUNDING {
        return term(reference) * f64::INFINITY;
    }
    let term_at_end = term(reference) * math::powf(reference as f64 / end as f64, power);
    term_at_end * end.abs() as f64 / (power - 1.0)
}

/// The sum of `term` over the offsets from 0 to `last`, in a bounded time.
///
/// The later terms must vary smoothly, since their sum is taken as the integral of a curve through
/// them.
pub(crate) fn smooth_sum(last: u64, term: impl Fn(u64) -> f64) -> f64 {
    if last <= 2 * DIRECT_TERMS {
        return (0..=last).map(term).collect::<CompensatedSum>().value();
    }

    // The curve needs two terms beyond any point of it.
    let start = DIRECT_TERMS;
    let end = last - 2;
    let mut sum: CompensatedSum = (0..start).chain(end + 1..=last).map(&term).collect();

    // The integral of the cubics gives each term a weight of 1, but for those around its limits.
    sum.push(0.5 * term(start) - (term(start + 1) - term(start - 1)) / 24.0);
    sum.push(0.5 * term(end) + (term(end + 1) - term(end - 1)) / 24.0);

    let mut from = start;
    while from < end {
        let width = (from / DISTANCE_PER_PANEL).min(end - from);
        sum.push(kronrod(0.0, width as f64, |distance| {
            let whole = distance as u64;
            cubic_through(&term, from + whole, distance - whole as f64)
        }));
        from += width;
    }
    sum.value()
}

/// Lagrange's cubic through the four terms around `offset` + t, for t from 0 to 1.
fn cubic_through(term: &impl Fn(u64) -> f64, offset: u64, t: f64) -> f64 {
    let outer = term(offset + 2) * (t + 1.0) - term(offset - 1) * (t - 2.0);
    let inner = term(offset) * (t - 1.0) - term(offset + 1) * t;
    outer * t * (t - 1.0) / 6.0 + inner * (t + 1.0) * (t - 2.0) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smooth_sums_match_closed_forms() {
        for last in [10, 2 * DIRECT_TERMS + 1, 1_000_000, 1 << 50, u64::MAX] {
            let count = last as f64 + 1.0;
            let telescoping = smooth_sum(last, |k| 1.0 / (k as f64 + 1.0) / (k as f64 + 2.0));
            assert!((telescoping - count / (count + 1.0)).abs() < 1e-14, "{last}");

            for rate in [1e-3, 1e-4, 1e-5, 1e-12] {
                let geometric = smooth_sum(last, |k| math::exp(-rate * k as f64));
                let exact = math::exp_m1(-rate * count) / math::exp_m1(-rate);
                assert!((geometric / exact - 1.0).abs() < 1e-13, "{last}, {rate}");
            }
        }
    }
}
