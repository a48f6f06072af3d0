use super::toolkit::*;
use buffon_core::internal::{beta_quantile, beta_tails, ln_beta_kernel};

/// The F law: the ratio of two independent chi-squares, each over its degrees of freedom.
///
/// ```
/// use buffon_variates::{FisherF, Law};
///
/// assert!((FisherF::new(3.0, 10.0)?.quantile(0.95)? - 3.708265).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FisherF {
    gammas: GammaPair,
    /// The denominator's degrees of freedom over the numerator's.
    scale: f64,
}

impl FisherF {
    /// The law with these degrees of freedom.
    ///
    /// # Errors
    /// Unless both are positive and at most 1e300, and within a factor of 1e300 of each other.
    #[inline]
    pub fn new(numerator_df: f64, denominator_df: f64) -> Result<Self> {
        let gammas = GammaPair(
            StandardGamma::of_half("numerator_df", numerator_df)?,
            StandardGamma::of_half("denominator_df", denominator_df)?,
        );
        let scale = denominator_df / numerator_df;
        let rule = "within a factor of 1e300 of numerator_df";
        check::that("denominator_df", denominator_df, (1e-300..=1e300).contains(&scale), rule)?;
        Ok(Self { gammas, scale })
    }

    /// The matching point of the beta law, and its distance from 1.
    fn shares(&self, x: f64) -> [f64; 2] {
        [x, self.scale].map(|part| 0.5 * part / x.midpoint(self.scale))
    }
}

impl Distribution<f64> for FisherF {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(
            self.scale
                * if self.gammas.is_small() {
                    exp(self.gammas.sample_ln_ratio(rng))
                } else {
                    self.gammas.0.sample(rng) / self.gammas.1.sample(rng)
                },
        )
    }
}

impl Fill<f64> for FisherF {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.gammas.is_small() {
            self.gammas.fill_ln_ratio(rng, out);
            vector::exp(out);
        } else {
            self.gammas.fill_share(rng, out, 0.0);
        }
        update(out, |ratio| saturate(self.scale * ratio));
    }
}

impl Formulas for FisherF {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let (a, b) = self.gammas.shapes();
        if x == 0.0 {
            ln_density_at_end(a, 0.0)
        } else {
            ln_beta_kernel(a, b, self.shares(x)) - ln(x)
        }
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (a, b) = self.gammas.shapes();
        beta_tails(a, b, self.shares(x)).on(side)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (a, b) = self.gammas.shapes();
        let [share, rest] = beta_quantile(a, b, side, chance);
        self.scale * share / rest
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (a, b) = self.gammas.shapes();
        let mean = b / (b - 1.0).max(0.0);
        Ok((
            mean,
            if b > 2.0 { mean * mean * (1.0 + (b - 1.0) / a) / (b - 2.0) } else { f64::INFINITY },
        ))
    }
}
