//! The Poisson distribution, drawn by Giles's approximation of its inverse CDF.
//!
//! For a normal z, the quantile at Φ(z) is the floor of an asymptotic expansion,
//! m + z√m + (2 + z²)/6 − z(2 + z²)/72√m. Where the expansion's error bound leaves the floor in
//! doubt, the exact CDF decides. No set-up is needed, so the mean can change with every draw.
//!
//! Source: M. B. Giles, "Algorithm 955: approximation of the inverse Poisson cumulative
//! distribution function", ACM Transactions on Mathematical Software, doi:10.1145/2699466.

use super::factorials::LN_FACTORIALS;
use super::shared_formulas::{count_deviance, floor, last_count_below, unless_constant};
use crate::algorithms::alias_fill::fill_from_table;
use crate::algorithms::sequential_search::search_from_zero;
use crate::algorithms::{quantile_search, ziggurat};
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::numerical::entropy::smooth_count_entropy;
use crate::slice_density::map_lanes;
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::kernel::*;
use buffon_core::internal::{
    Tails, check, deviance, exp_of_moderate, factorial_remainder, gamma_tails,
};

/// Below 2⁵³ by enough that an `f64` holds every likely count exactly.
pub(super) const MAX_MEAN: f64 = 1e15;
/// The expansion's error bound holds from this mean on, as the test below checks.
const MIN_EXPANSION_MEAN: f64 = 4.0;
/// The bound holds for normals up to this size.
const MAX_EXPANSION_Z: f64 = 3.0;
/// Below this mean, nearly every count has its log factorial in the table, and little cancels.
const MAX_PLAIN_MEAN: f64 = 40.0;
/// Added to the bound for rounding. At the largest mean, z√m is about 1e8, and its ulp 1e-8.
const ROUNDING_ERROR: f64 = 1e-6;

/// A quantile before it is rounded down: `whole` + `offset`, to within `error`. The mean's whole
/// part is held apart, so that the offset keeps its fraction even for a huge mean.
struct Expansion {
    whole: i64,
    offset: f64,
    error: f64,
}

/// The Poisson distribution: k has probability e⁻ᵐ·mᵏ / k!, for mean m.
///
/// Draws are by inversion. From a mean of 4, that is Giles's expansion in a normal draw,
/// checked against the exact CDF wherever its error bound leaves a doubt. A long `fill` builds an
/// alias table.
///
/// ```
/// use buffon_variates::{Law, Poisson};
///
/// assert_eq!(Poisson::new(2.0)?.quantile(0.7352)?, 3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rpois", "dpois", "ppois", "qpois"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Poisson {
    mean: f64,
    /// Only for a mean that is drawn by sequential search.
    probability_of_zero: f64,
    /// Limited to a finite number, so that its product with a count of 0 is 0.
    ln_mean: f64,
}

impl Poisson {
    /// The distribution with this mean, which [`mean`](crate::Law::mean) gives back.
    ///
    /// # Errors
    /// Unless the mean is from 0 to 1e15, up to which an `f64` holds every count exactly.
    #[inline(always)]
    pub fn new(mean: f64) -> Result<Self> {
        check::that("mean", mean, (0.0..=MAX_MEAN).contains(&mean), "from 0 to 1e15")?;
        // Adding zero turns −0 into +0.
        Ok(Self::with_capped_mean(mean + 0.0))
    }

    /// The distribution with this mean, or the largest that is allowed.
    #[inline(always)]
    pub(super) fn with_capped_mean(mean: f64) -> Self {
        let probability_of_zero =
            if mean < MIN_EXPANSION_MEAN { exp_of_moderate(-mean) } else { 0.0 };
        Self { mean: mean.min(MAX_MEAN), probability_of_zero, ln_mean: ln(mean).max(f64::MIN) }
    }

    /// P(k + 1) / P(k).
    #[inline]
    fn next_ratio(&self, k: f64) -> f64 {
        self.mean / (k + 1.0)
    }

    /// The log probability of a whole number, which may be too large for a `u64`.
    #[inline]
    pub(crate) fn ln_probability(&self, k: f64) -> f64 {
        if k == 0.0 {
            -self.mean
        } else {
            -deviance(k, self.mean - k, self.mean, 1.0) - factorial_remainder(k)
        }
    }

    fn tails(&self, k: u64) -> Tails {
        // At most k events have come by a time when the (k + 1)th, a gamma, comes after it.
        gamma_tails(k as f64 + 1.0, self.mean).mirrored()
    }
}

impl Distribution<u64> for Poisson {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let mean = self.mean;
        if mean < MIN_EXPANSION_MEAN {
            search_from_zero::<8, R>(rng, self.probability_of_zero, move |_| mean)
        } else {
            sample_by_expansion(rng, mean)
        }
    }
}

#[inline]
fn sample_by_expansion<R: Rng + ?Sized>(rng: &mut R, mean: f64) -> u64 {
    let z = ziggurat::normal(rng);
    let Expansion { whole, offset, error } = expansion(mean, z);
    let count = whole + floor(offset + error);
    let is_certain = z.abs() < MAX_EXPANSION_Z && count == whole + floor(offset - error);
    if is_certain && count >= 0 {
        count as u64
    } else {
        exact_quantile(mean, z, count.max(0) as u64)
    }
}

/// The quantile at Φ(z).
#[inline]
fn expansion(mean: f64, z: f64) -> Expansion {
    let sd = mean.sqrt();
    let inverse_sd = 1.0 / sd;
    let z_squared = z * z;

    let whole = mean as i64;
    let correction = (2.0 + z_squared) * (1.0 / 6.0 - z * inverse_sd * (1.0 / 72.0));
    let offset = (mean - whole as f64) + sd * z + correction;

    // (4 + 2z² + z⁴)/160m bounds the terms that are left out.
    let truncation_error =
        (4.0 + z_squared * (2.0 + z_squared)) * inverse_sd * inverse_sd * (1.0 / 160.0);
    Expansion { whole, offset, error: truncation_error + ROUNDING_ERROR }
}

/// The quantile at Φ(z), from the exact CDF.
#[cold]
fn exact_quantile(mean: f64, z: f64, guess: u64) -> u64 {
    let side = if z < 0.0 { Side::Lower } else { Side::Upper };
    let distribution = Poisson::with_capped_mean(mean);
    quantile_search::quantile_near(&distribution, side, special::normal_cdf(-z.abs()), guess)
}

impl Fill<u64> for Poisson {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| self.next_ratio(k));
    }
}

impl Formulas for Poisson {
    type Value = u64;

    #[inline]
    fn ends(&self) -> (u64, u64) {
        (0, if self.mean == 0.0 { 0 } else { u64::MAX })
    }

    #[inline]
    fn ln_density_inside(&self, k: u64) -> f64 {
        if self.mean < MAX_PLAIN_MEAN && k < LN_FACTORIALS.len() as u64 {
            return (k as f64 * self.ln_mean - LN_FACTORIALS[k as usize]) - self.mean;
        }
        self.ln_probability(k as f64)
    }

    fn write_ln_densities(&self, values: &[u64], out: &mut [f64]) {
        if 0.0 < self.mean && self.mean < MAX_PLAIN_MEAN {
            let Self { mean, ln_mean, .. } = *self;
            return dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |k| {
                let plain = (k * ln_mean - lookup(&LN_FACTORIALS, k.to_int())) - mean;
                k.simd_lt(LN_FACTORIALS.len() as f64).select(plain, f64x8::splat(simd, f64::NAN))
            }));
        }

        let mean = self.mean;
        dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |k| {
            let mean = f64x8::splat(simd, mean);
            -(count_deviance(k, mean, mean - k) + factorial_remainder_lanes(k))
        }));
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> u64 {
        quantile_search::count_quantile(self, side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, self.mean))
    }

    fn ln_far_tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).ln_on(side)
    }

    fn compute_mode(&self) -> u64 {
        last_count_below(self.mean)
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(smooth_count_entropy(self))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(unless_constant(self.mean, 1.0 / self.mean.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(unless_constant(self.mean, 1.0 / self.mean))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Law, math};

    /// The CDF steps from k to k + 1 where the expansion should pass k + 1.
    #[test]
    fn the_expansion_keeps_its_error_bound() {
        let small = (0..3000).map(|step| MIN_EXPANSION_MEAN + 0.01 * f64::from(step));
        let large = (50..=480).map(|step| math::exp(0.07 * f64::from(step)));
        for mean in small.chain(large) {
            let distribution = Poisson::new(mean).unwrap();
            for tenths_of_sd in -40..=40 {
                let k = (mean + mean.sqrt() * 0.1 * f64::from(tenths_of_sd)) as u64;
                let z = special::normal_quantile(distribution.cdf(k));
                let Expansion { whole, offset, error } = expansion(mean, z);
                let miss = offset - (k as i64 + 1 - whole) as f64;
                assert!(z.abs() > MAX_EXPANSION_Z || miss.abs() < error, "mean {mean}, count {k}");
            }
        }
    }
}
