//! What the files of the discrete laws share.

pub(super) use super::table::fill_from_table;
pub(super) use crate::law::{Formulas, Side};
pub(super) use crate::math::{exp, exp_m1, ln, ln_1p};
pub(super) use crate::{Distribution, Fill, MOST_TRIES, Result, Rng, search, unit, ziggurat};
pub(super) use buffon_core::internal::{beta_tails, check, ln_beta_kernel};

/// Inversion by search from 0, whose chance is `first`, for a mean below 10.
/// `ratio(k)` is the chance of k + 1 over that of k.
#[inline]
pub(super) fn search_from_zero<R: Rng + ?Sized>(
    rng: &mut R,
    first: f64,
    ratio: impl Fn(f64) -> f64,
) -> u64 {
    for _ in 0..MOST_TRIES {
        let (mut left, mut chance) = (unit::below_one(rng.next_u64()), first);
        // Rounding can leave the chances' sum below the uniform, which is then drawn again.
        for count in 0..80_u32 {
            if left < chance {
                return count.into();
            }
            left -= chance;
            chance *= ratio(count.into());
        }
    }
    0
}

/// `f64::floor` is a library call on baseline x86-64.
#[inline]
pub(super) fn floor(x: f64) -> i64 {
    let truncated = x as i64;
    truncated.saturating_sub(i64::from(truncated as f64 > x))
}

/// The log chance of this many successes and failures in any order, each with its chance.
pub(super) fn ln_binomial(successes: f64, failures: f64, [p, q]: [f64; 2]) -> f64 {
    match (successes, failures) {
        (0.0, 0.0) => 0.0,
        (0.0, _) => failures * ln_share(q, p),
        (_, 0.0) => successes * ln_share(p, q),
        _ => ln_beta_kernel(successes, failures, [p, q]) + ln(1.0 / successes + 1.0 / failures),
    }
}

/// ln `share`, where `rest` is 1 − share and the smaller of the two is exact.
pub(super) fn ln_share(share: f64, rest: f64) -> f64 {
    if share < rest { ln(share) } else { ln_1p(-rest) }
}

/// The chance of k over that of the mode. `ratio(k)` is the chance of k + 1 over that of k.
pub(super) fn relative_chance(
    law: &impl Formulas<Value = u64>,
    k: u64,
    mode: u64,
    ratio: impl Fn(f64) -> f64,
) -> f64 {
    if k.abs_diff(mode) > 40 {
        return exp(law.ln_density_inside(k) - law.ln_density_inside(mode));
    }
    let climb: f64 = (k.min(mode)..k.max(mode)).map(|k| ratio(k as f64)).product();
    if k > mode { climb } else { 1.0 / climb }
}
