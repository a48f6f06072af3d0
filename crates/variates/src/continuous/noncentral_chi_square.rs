use super::gamma::{ln_kernel_of_ratio, tails_of_ratio};
use super::poisson_mixture::PoissonMixture;
use super::shared_formulas::{POSITIVE, ln_density_at_end};
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::algorithms::{quantile_search, ziggurat};
use crate::fill::{combine, in_chunks_with_scratch};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln, powi};
use crate::{Distribution, Fill, Result, Rng, math};
use buffon_core::internal::{check, gamma_quantile};
use std::f64::consts::LN_2;

/// The noncentral chi-square distribution: the sum of `df` squared normals with unit variance,
/// whose squared means sum to the noncentrality. It is a chi-square with df + 2J degrees of
/// freedom, for a Poisson J with half the noncentrality as its mean.
///
/// ```
/// use buffon_variates::{Law, NoncentralChiSquare};
///
/// assert_eq!(NoncentralChiSquare::new(3.0, 2.0)?.mean()?, 5.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("ncx2", "ncp", "NoncentralChiSquared"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoncentralChiSquare {
    df: f64,
    noncentrality: f64,
    pub(super) mixture: PoissonMixture,
    /// Where df exceeds 1, a draw is one shifted normal squared, plus a central chi-square with
    /// df − 1 degrees of freedom. This is half of that chi-square.
    central_part: Option<StandardGamma>,
}

impl NoncentralChiSquare {
    /// The distribution with `df` degrees of freedom, which need not be whole.
    ///
    /// # Errors
    /// Unless `df` is from 1e-300 to 1e15, and the noncentrality from 0 to 1e15.
    #[inline]
    pub fn new(df: f64, noncentrality: f64) -> Result<Self> {
        check::that("df", df, (1e-300..=1e15).contains(&df), "from 1e-300 to 1e15")?;
        let mixture = PoissonMixture::new(df, noncentrality)?;

        let central_part =
            if df > 1.0 { Some(StandardGamma::from_df("df", df - 1.0)?) } else { None };
        Ok(Self { df, noncentrality, mixture, central_part })
    }

    /// The degrees of freedom.
    pub fn df(&self) -> f64 {
        self.df
    }

    /// The noncentrality.
    pub fn noncentrality(&self) -> f64 {
        self.noncentrality
    }

    /// The J that is most likely given the value x.
    fn likeliest_index(&self, x: f64) -> f64 {
        // Successive terms are equal where j·(j + df/2) = root²/4, solved here without cancelling.
        let half_df = 0.5 * self.df;
        let root = self.noncentrality.sqrt() * x.sqrt();
        0.5 * root * (root / (math::hypot(half_df, root) + half_df))
    }

    #[inline]
    fn mean_and_variance(&self) -> (f64, f64) {
        (self.df + self.noncentrality, 2.0 * self.df + 4.0 * self.noncentrality)
    }
}

impl Distribution<f64> for NoncentralChiSquare {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        if let Some(central_part) = self.central_part {
            let central = 2.0 * central_part.sample(rng);
            let shifted_normal = ziggurat::normal(rng) + self.noncentrality.sqrt();
            central + powi(shifted_normal, 2)
        } else {
            let shape = self.mixture.sample_shape(rng);
            2.0 * StandardGamma::new_unchecked(shape).sample(rng)
        }
    }
}

impl Fill<f64> for NoncentralChiSquare {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Some(central_part) = self.central_part else {
            return out.fill_with(|| self.sample(rng));
        };
        in_chunks_with_scratch(out, |gammas, normals| {
            central_part.fill(rng, gammas);
            ziggurat::fill_normal(rng, normals, self.noncentrality.sqrt(), 1.0);
            combine(gammas, normals, |gamma, normal| 2.0 * gamma + normal * normal);
        });
    }
}

impl Formulas for NoncentralChiSquare {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            return ln_density_at_end(0.5 * self.df, -LN_2 - 0.5 * self.noncentrality);
        }
        let ln_kernel = |shape| ln_kernel_of_ratio(shape, x, 2.0);
        self.mixture.ln_mean(self.likeliest_index(x), ln_kernel) - ln(x)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        exp(self.ln_far_tail(x, side))
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        // Patnaik's approximation: the gamma distribution with the same moments.
        let (mean, variance) = self.mean_and_variance();
        let guess = variance / mean * gamma_quantile(mean * (mean / variance), side, probability);
        quantile_search::positive_quantile(self, side, probability, guess)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.mean_and_variance())
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let ln_tail = |shape| tails_of_ratio(shape, x, 2.0).ln_on(side);
        self.mixture.ln_tail(side, self.likeliest_index(x), ln_tail)
    }

    fn compute_skewness(&self) -> Result<f64> {
        let (_, variance) = self.mean_and_variance();
        Ok(8.0 * (self.df + 3.0 * self.noncentrality) / variance / variance.sqrt())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let (_, variance) = self.mean_and_variance();
        Ok(48.0 * (self.df + 4.0 * self.noncentrality) / variance / variance)
    }
}
