//! The public functions of a distribution of one variable.

use crate::compose::{Affine, AnyLaw, Truncated};
use crate::formulas::{Formulas, Side};
use crate::{Error, Result, math, slice_density};
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;

const NO_MEAN: &str = "both tails are too heavy for a mean";

/// The distribution of one variable, continuous or discrete. `Self::Value` is the type of its
/// draws.
///
/// "Law" is the probabilist's word for a distribution; [`Distribution`](crate::Distribution) is
/// `rand`'s trait for drawing from one.
///
/// Each tail is computed directly, so both keep their relative accuracy, about 1e-12, down to
/// 1e-300. A NaN argument gives NaN.
///
/// ```
/// use buffon_variates::{Binomial, Law, Result};
///
/// fn central_range<L: Law>(distribution: &L) -> Result<(L::Value, L::Value)> {
///     Ok((distribution.quantile(0.025)?, distribution.upper_quantile(0.025)?))
/// }
/// assert_eq!(central_range(&Binomial::new(100, 0.3)?)?, (21, 39));
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("Distribution", "UnivariateDistribution", "rv_continuous", "rv_discrete"))]
pub trait Law: Formulas {
    /// The least and greatest values, which may be infinite, or `u64::MAX` for a count.
    fn support(&self) -> (Self::Value, Self::Value) {
        self.ends()
    }

    /// The density at x or, for a discrete distribution, the probability of x.
    #[doc(alias("pdf", "pmf", "probability"))]
    #[inline]
    fn density(&self, x: Self::Value) -> f64 {
        math::exp(self.ln_density(x))
    }

    /// The logarithm of the [`density`](Self::density), even where that underflows.
    #[doc(alias("logpdf", "logpmf", "log_density", "log_prob", "ln_pdf", "ln_pmf"))]
    #[inline]
    fn ln_density(&self, x: Self::Value) -> f64 {
        self.ln_density_anywhere(x)
    }

    /// Writes the [`ln_density`](Self::ln_density) of each value to `out`.
    ///
    /// The normal, lognormal, Student's t, gamma, chi-square, beta, Poisson and binomial distributions
    /// do that on the vector path. Their results may then differ from `ln_density`'s in the last
    /// digits, but do not depend on the CPU.
    ///
    /// # Errors
    /// Unless `out` is as long as `values`.
    #[doc(alias("logpdf", "logpmf", "ln_density_slice"))]
    fn ln_densities<'a>(
        &self,
        values: impl AsArray<'a, Self::Value>,
        out: &mut [f64],
    ) -> Result<()> {
        let values = values.into();
        check::size("the length of out", out.len(), values.len())?;
        slice_density::write_all(self, values, out);
        Ok(())
    }

    /// The sum of the values' [`ln_densities`](Self::ln_densities). It is NaN if any value is, and
    /// otherwise −∞ if any is impossible.
    ///
    /// ```
    /// use buffon_variates::{Law, Poisson};
    ///
    /// let goals = [2, 0, 3, 1, 1];
    /// assert!(Poisson::new(1.4)?.ln_likelihood(&goals) > Poisson::new(3.0)?.ln_likelihood(&goals));
    /// # Ok::<(), buffon_variates::Error>(())
    /// ```
    #[doc(alias("log_likelihood", "loglik", "ln_density_sum", "lpdf"))]
    fn ln_likelihood<'a>(&self, values: impl AsArray<'a, Self::Value>) -> f64 {
        slice_density::sum(self, values.into())
    }

    /// The probability of a value at or below x.
    #[doc(alias("distribution_function", "lower_tail"))]
    #[inline]
    fn cdf(&self, x: Self::Value) -> f64 {
        self.tail_anywhere(x, Side::Lower)
    }

    /// The probability of a value above x.
    #[doc(alias("sf", "ccdf", "upper_tail"))]
    #[inline]
    fn survival(&self, x: Self::Value) -> f64 {
        self.tail_anywhere(x, Side::Upper)
    }

    /// The logarithm of the [`cdf`](Self::cdf), even where that underflows or rounds to 1.
    #[doc(alias("logcdf", "log_cdf", "lcdf"))]
    fn ln_cdf(&self, x: Self::Value) -> f64 {
        self.ln_tail_anywhere(x, Side::Lower)
    }

    /// The logarithm of the [`survival`](Self::survival) function, even where that underflows or
    /// rounds to 1.
    ///
    /// ```
    /// use buffon_variates::{Hypergeometric, Law};
    ///
    /// let overlap = Hypergeometric::new(10_000_000, 1_000_000, 50_000)?;
    /// assert_eq!(overlap.survival(10_000), 0.0);
    /// assert!((overlap.ln_survival(10_000) + 2239.77124992).abs() < 1e-8);
    /// # Ok::<(), buffon_variates::Error>(())
    /// ```
    #[doc(alias("logsf", "log_sf", "logccdf", "lccdf"))]
    fn ln_survival(&self, x: Self::Value) -> f64 {
        self.ln_tail_anywhere(x, Side::Upper)
    }

    /// The least value whose [`cdf`](Self::cdf) is at least p. At 0 and 1 it is an end of the
    /// support.
    ///
    /// For a discrete distribution, a CDF that equals p to within its rounding counts as equal, as
    /// in R. So the median of 15 tosses of a fair coin is 7.
    ///
    /// # Errors
    /// Unless p is from 0 to 1.
    #[doc(alias("ppf", "inverse_cdf", "icdf", "percentile"))]
    #[inline]
    fn quantile(&self, p: f64) -> Result<Self::Value> {
        Ok(self.point_anywhere(Side::Lower, check::probability("p", p)?))
    }

    /// The least value whose [`survival`](Self::survival) is at most q.
    ///
    /// # Errors
    /// Unless q is from 0 to 1.
    #[doc(alias("isf", "inverse_survival"))]
    #[inline]
    fn upper_quantile(&self, q: f64) -> Result<Self::Value> {
        Ok(self.point_anywhere(Side::Upper, check::probability("q", q)?))
    }

    /// The mean, which is infinite if it diverges or overflows.
    ///
    /// # Errors
    /// If the distribution has none, as when both tails are too heavy, or it must be found
    /// numerically and that fails.
    #[doc(alias = "expectation")]
    fn mean(&self) -> Result<f64> {
        let (mean, _) = self.moments()?;
        require_number("the mean", mean, NO_MEAN)
    }

    /// The variance, which is infinite if it diverges or overflows.
    ///
    /// # Errors
    /// As for [`mean`](Self::mean).
    #[doc(alias = "var")]
    fn variance(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        require_number("the variance", variance, NO_MEAN)
    }

    /// The median: the [`quantile`](Self::quantile) at ½.
    fn median(&self) -> Self::Value {
        self.point_anywhere(Side::Lower, 0.5)
    }

    /// The value with the greatest density. Of several, it is the least, but a named distribution
    /// with a flat density over an interval gives its middle.
    ///
    /// Where there is no formula, it is searched for, to about 1e-7 of the width of its peak. That
    /// search can miss a narrow peak with less than 0.4% of the probability.
    fn mode(&self) -> Self::Value {
        self.compute_mode()
    }

    /// The entropy in nats: the mean of minus the log density.
    ///
    /// # Errors
    /// If it must be found numerically and that fails, or its terms overflow.
    fn entropy(&self) -> Result<f64> {
        require_number("the entropy", self.compute_entropy()?, "its terms overflow an f64")
    }

    /// The skewness: the mean of ((X − mean) / sd)³. It is infinite if one tail makes it diverge.
    ///
    /// # Errors
    /// If the variance is zero or not finite, both tails make it diverge, or it must be found
    /// numerically and that fails.
    #[doc(alias = "skew")]
    fn skewness(&self) -> Result<f64> {
        let reason = "the variance is zero or not finite, or both tails are too heavy";
        require_number("the skewness", self.compute_skewness()?, reason)
    }

    /// The mean of ((X − mean) / sd)⁴, less the normal's 3. It is infinite if it diverges.
    ///
    /// # Errors
    /// If the variance is zero or not finite, or it must be found numerically and that fails.
    #[doc(alias = "kurtosis")]
    fn excess_kurtosis(&self) -> Result<f64> {
        let reason = "the variance is zero or not finite";
        require_number("the kurtosis", self.compute_excess_kurtosis()?, reason)
    }

    /// The distribution given that its value is from `low` to `high`, both included.
    ///
    /// # Errors
    /// If that range has a probability below 1e-290.
    #[doc(alias = "truncate")]
    fn truncated(self, low: Self::Value, high: Self::Value) -> Result<Truncated<Self>>
    where
        Self: Sized,
    {
        Truncated::new(self, low, high)
    }

    /// The distribution of `shift` + `scale`·X.
    ///
    /// # Errors
    /// Unless both are finite and `scale` is not zero.
    #[doc(alias("loc", "location_scale"))]
    fn affine(self, shift: f64, scale: f64) -> Result<Affine<Self>>
    where
        Self: Sized + Formulas<Value = f64>,
    {
        Affine::new(self, shift, scale)
    }

    /// Hides the distribution's type, so that different distributions can share a list.
    fn boxed(self) -> AnyLaw<Self::Value>
    where
        Self: Sized + Send + Sync + 'static,
    {
        AnyLaw::new(self)
    }
}

impl<L: Formulas> Law for L {}

/// Turns the NaN that stands for an undefined quantity into an error.
fn require_number(quantity: &'static str, value: f64, reason: &'static str) -> Result<f64> {
    if value.is_nan() { Err(Error::Undefined { quantity, reason }) } else { Ok(value) }
}
