mod cumulants;
mod integrals;

use super::shared_formulas::{WHOLE_LINE, sign};
use crate::algorithms::marsaglia_tsang::{MAX_SHAPE, StandardGamma};
use crate::algorithms::quantile_search::least_passing;
use crate::algorithms::signed_quantile::signed_quantile;
use crate::algorithms::ziggurat;
use crate::fill::{combine, in_chunks_with_scratch, saturate};
use crate::formulas::{Formulas, Side};
use crate::math::hypot;
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::check;
use cumulants::Cumulants;
use integrals::Point;

/// The least degrees of freedom. It is a choice: with these, nearly every draw already overflows.
const MIN_DF: f64 = 1e-8;
/// The greatest noncentrality in size. It is a choice, which leaves the normal numerator eight digits.
const MAX_NONCENTRALITY: f64 = 1e8;

/// The noncentral t distribution: a normal with mean δ and variance 1, over the root of an
/// independent chi-square per degree of freedom. δ is the noncentrality.
///
/// It is the distribution of a t statistic when the null hypothesis is false, and so gives a test's
/// power. The density and each tail are integrals, which take tens of microseconds.
///
/// ```
/// use buffon_variates::{Law, NoncentralT, StudentT};
///
/// // The power of a one-sided test at 5%, for 16 values whose mean is half a standard deviation.
/// let critical = StudentT::new(15.0)?.upper_quantile(0.05)?;
/// assert!((NoncentralT::new(15.0, 2.0)?.survival(critical) - 0.604).abs() < 1e-3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("nct", "NoncentralStudentT"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoncentralT {
    df: f64,
    noncentrality: f64,
    /// Half of the chi-square.
    gamma: StandardGamma,
}

impl NoncentralT {
    /// The distribution with `df` degrees of freedom, which need not be whole. More than 1e300, or
    /// infinitely many, count as 1e300, which gives a normal to rounding.
    ///
    /// # Errors
    /// Unless `df` is at least 1e-8, and the noncentrality is from −1e8 to 1e8.
    #[inline]
    pub fn new(df: f64, noncentrality: f64) -> Result<Self> {
        check::that("df", df, df >= MIN_DF, "at least 1e-8")?;
        let is_in_range = noncentrality.abs() <= MAX_NONCENTRALITY;
        check::that("noncentrality", noncentrality, is_in_range, "from -1e8 to 1e8")?;
        Ok(Self { df, noncentrality, gamma: StandardGamma::from_df("df", df.min(MAX_SHAPE))? })
    }

    /// The degrees of freedom.
    pub fn df(&self) -> f64 {
        self.df
    }

    /// The noncentrality δ: the mean of the numerator.
    pub fn noncentrality(&self) -> f64 {
        self.noncentrality
    }

    fn finite_df(&self) -> f64 {
        2.0 * self.gamma.shape
    }

    fn at(&self, t: f64) -> Point {
        Point { t, df: self.finite_df(), noncentrality: self.noncentrality }
    }

    fn cumulants(&self) -> Cumulants {
        Cumulants::new(self.finite_df(), self.noncentrality)
    }
}

impl Distribution<f64> for NoncentralT {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.gamma.sample_t_scale(rng) * (ziggurat::normal(rng) + self.noncentrality))
    }
}

impl Fill<f64> for NoncentralT {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_chunks_with_scratch(out, |scales, normals| {
            self.gamma.fill_t_scale(rng, scales);
            ziggurat::fill_normal(rng, normals, self.noncentrality, 1.0);
            combine(scales, normals, |scale, normal| saturate(normal * scale));
        });
    }
}

impl Formulas for NoncentralT {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        self.at(x).ln_density()
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        self.at(x).tails().on(side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        // The guess is a central t, moved to δ and widened by the spread of δ/S.
        let df = self.finite_df();
        let central = sign(side) * special::student_t_quantile(df, probability);
        let widening = hypot(1.0, self.noncentrality / (2.0 * df).sqrt());
        let guess = self.noncentrality + widening * central;
        signed_quantile(
            side,
            probability,
            guess,
            |x| self.at(x).tails(),
            |x| self.at(x).ln_density(),
        )
    }

    fn moments(&self) -> Result<(f64, f64)> {
        if self.df <= 1.0 {
            return Ok((f64::NAN, f64::NAN));
        }
        let variance = if self.df > 2.0 { self.cumulants().variance() } else { f64::INFINITY };
        Ok((cumulants::mean(self.finite_df(), self.noncentrality), variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        self.at(x).tails().ln_on(side)
    }

    fn compute_mode(&self) -> f64 {
        // The mode lies between 0 and δ, near δ·√(df/(df + 1)).
        let df = self.finite_df();
        let noncentrality = self.noncentrality.abs();
        let guess = noncentrality * (df / (df + 1.0)).sqrt();
        let is_past_mode = |t| Point { t, df, noncentrality }.is_past_mode();
        least_passing((0.0, noncentrality), guess, is_past_mode).copysign(self.noncentrality)
    }

    fn compute_skewness(&self) -> Result<f64> {
        // Both tails are powers, however far δ is from 0.
        Ok(if self.df > 3.0 { self.cumulants().skewness() } else { f64::NAN })
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(match self.df {
            ..=2.0 => f64::NAN,
            ..=4.0 => f64::INFINITY,
            _ => self.cumulants().excess_kurtosis(),
        })
    }
}
