use super::toolkit::*;
use buffon_core::internal::{gamma_tails, ln_gamma_kernel};

pub(super) const LARGEST_MEAN: f64 = 1e15;
/// The expansion's error bound holds from this mean on, for normals up to the reach in size.
const LEAST_EXPANDED: f64 = 4.0;
const EXPANDED_REACH: f64 = 3.0;

/// The Poisson law: k has chance e⁻ᵐ·mᵏ / k!, for mean m.
///
/// Draws are by inversion. From a mean of 4, that is Giles's expansion (2016) in a normal draw,
/// checked against the exact CDF wherever its error bound leaves a doubt. A long `fill` builds an
/// alias table.
///
/// ```
/// use buffon_variates::{Law, Poisson};
///
/// assert_eq!(Poisson::new(2.0)?.quantile(0.7352)?, 3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Poisson {
    mean: f64,
}

impl Poisson {
    /// The law with this mean.
    ///
    /// # Errors
    /// Unless the mean is from 0 to 1e15, up to which an `f64` holds every count exactly.
    #[inline]
    pub fn new(mean: f64) -> Result<Self> {
        check::that("mean", mean, (0.0..=LARGEST_MEAN).contains(&mean), "from 0 to 1e15")
            .map(|mean| Self { mean: mean + 0.0 })
    }

    /// The law with this mean, or the largest that is allowed.
    pub(super) fn at_most_largest(mean: f64) -> Self {
        Self { mean: mean.min(LARGEST_MEAN) }
    }

    /// The quantile at Φ(z) before it is rounded down, as a whole number and an offset from it, and
    /// a bound on its error.
    #[inline]
    fn expansion(&self, z: f64) -> (i64, f64, f64) {
        let (whole, root, square) = (self.mean as i64, self.mean.sqrt(), z * z);
        let reciprocal = 1.0 / root;
        let skew = (2.0 + square) * (1.0 / 6.0 - z * reciprocal * (1.0 / 72.0));
        let error = (4.0 + square * (2.0 + square)) * reciprocal * reciprocal * (1.0 / 160.0);
        // The last term covers rounding at the largest means.
        (whole, (self.mean - whole as f64) + root * z + skew, error + 1e-6)
    }

    #[cold]
    fn invert(&self, z: f64, guess: u64) -> u64 {
        let side = if z < 0.0 { Side::Lower } else { Side::Upper };
        search::point_near(self, side, crate::special::normal_cdf(-z.abs()), guess)
    }

    #[inline]
    fn ratio(&self, k: f64) -> f64 {
        self.mean / (k + 1.0)
    }
}

impl Distribution<u64> for Poisson {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        if self.mean < LEAST_EXPANDED {
            return search_from_zero(rng, exp(-self.mean), |k| self.ratio(k));
        }
        let z = ziggurat::normal(rng);
        let (whole, offset, error) = self.expansion(z);
        let count = whole + floor(offset + error);
        if z.abs() < EXPANDED_REACH && count == whole + floor(offset - error) && count >= 0 {
            count as u64
        } else {
            self.invert(z, count.max(0) as u64)
        }
    }
}

impl Fill<u64> for Poisson {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| self.ratio(k));
    }
}

impl Formulas for Poisson {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (0, if self.mean == 0.0 { 0 } else { u64::MAX })
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        if k == 0 { -self.mean } else { ln_gamma_kernel(k as f64, self.mean) - ln(k as f64) }
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        gamma_tails(k as f64 + 1.0, self.mean).on(side.other())
    }

    fn point(&self, side: Side, chance: f64) -> u64 {
        search::count_point(self, side, chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, self.mean))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Law, math, special};

    /// The CDF steps from k to k + 1 where the expansion should pass k + 1.
    #[test]
    fn the_expansion_keeps_its_error_bound() {
        let small = (0..3000).map(|step| LEAST_EXPANDED + 0.01 * f64::from(step));
        for mean in small.chain((50..=480).map(|step| math::exp(0.07 * f64::from(step)))) {
            let law = Poisson { mean };
            for k in (-40..=40).map(|tenths| (mean + mean.sqrt() * 0.1 * f64::from(tenths)) as u64)
            {
                let z = special::normal_quantile(law.cdf(k));
                let (whole, offset, error) = law.expansion(z);
                let miss = offset - (k as i64 + 1 - whole) as f64;
                assert!(z.abs() > EXPANDED_REACH || miss.abs() < error, "mean {mean}, count {k}");
            }
        }
    }
}
