use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::formulas::{Formulas, Side};
use crate::{Distribution, Fill, Gamma, Result, Rng};

/// The chi-square distribution: the sum of `df` squared standard normals, which is the gamma
/// distribution with shape df / 2 and scale 2.
///
/// ```
/// use buffon_variates::{ChiSquare, Law};
///
/// assert!((ChiSquare::new(15.0)?.quantile(0.975)? - 27.488).abs() < 1e-3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rchisq", "dchisq", "pchisq", "qchisq", "chi2", "ChiSquared"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChiSquare(Gamma);

impl ChiSquare {
    /// The distribution with `df` degrees of freedom, which need not be whole.
    ///
    /// # Errors
    /// Unless `df` is positive and at most 1e300.
    #[inline(always)]
    pub fn new(df: f64) -> Result<Self> {
        Ok(Self(Gamma::from_parts(StandardGamma::from_df("df", df)?, 2.0)))
    }

    /// The degrees of freedom.
    pub fn df(&self) -> f64 {
        2.0 * self.gamma().shape()
    }

    #[inline]
    fn gamma(&self) -> &Gamma {
        let Self(gamma) = self;
        gamma
    }
}

impl Distribution<f64> for ChiSquare {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.gamma().sample(rng)
    }
}

impl Fill<f64> for ChiSquare {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.gamma().fill(rng, out);
    }
}

impl Formulas for ChiSquare {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        self.gamma().ends()
    }

    #[inline]
    fn ln_density_inside(&self, x: f64) -> f64 {
        self.gamma().ln_density_inside(x)
    }

    fn write_ln_densities(&self, values: &[f64], out: &mut [f64]) {
        self.gamma().write_ln_densities(values, out);
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        self.gamma().tail(x, side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.gamma().point(side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        self.gamma().moments()
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        self.gamma().ln_far_tail(x, side)
    }

    fn compute_mode(&self) -> f64 {
        self.gamma().compute_mode()
    }

    fn compute_entropy(&self) -> Result<f64> {
        self.gamma().compute_entropy()
    }

    fn compute_skewness(&self) -> Result<f64> {
        self.gamma().compute_skewness()
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        self.gamma().compute_excess_kurtosis()
    }
}
