use super::shared_formulas::{WHOLE_LINE, power_tail_moment, sign};
use crate::algorithms::marsaglia_tsang::{MAX_SHAPE, StandardGamma};
use crate::algorithms::ziggurat;
use crate::fill::{combine, in_chunks_with_scratch, saturate};
use crate::formulas::{Formulas, Side};
use crate::forward::forward_to_form;
use crate::math::{ln, ln_1p};
use crate::slice_density::map_lanes;
use crate::{Distribution, Fill, Normal, Result, Rng, special};
use buffon_core::internal::kernel::*;
use buffon_core::internal::{
    LN_SQRT_TAU, MAX_PLAIN_EXCESS, absolute_t_tails, check, ln_1p_ratio, ln_minus_digamma,
    stirling_error,
};
use std::f64::consts::LN_2;

/// Student's t distribution: a normal over the root of an independent chi-square per degree of
/// freedom.
///
/// For a location and scale, use [`affine`](crate::Law::affine).
///
/// ```
/// use buffon_variates::{Law, StudentT};
///
/// assert!((StudentT::new(9.0)?.quantile(0.975)? - 2.262157).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rt", "dt", "pt", "qt", "standard_t", "TDist"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StudentT {
    df: f64,
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Finite(FiniteT),
    Normal(Normal),
}

forward_to_form!(StudentT, f64, [Form::Finite, Form::Normal]);

impl StudentT {
    /// The distribution with `df` degrees of freedom, which need not be whole. Above 1e300, and at
    /// infinity, it is the standard normal.
    ///
    /// # Errors
    /// Unless `df` is positive.
    #[inline(always)]
    pub fn new(df: f64) -> Result<Self> {
        check::that("df", df, df > 0.0, "positive")?;
        let form = if df > MAX_SHAPE {
            Form::Normal(Normal::standard())
        } else {
            Form::Finite(FiniteT::new(StandardGamma::from_df("df", df)?))
        };
        Ok(Self { df, form })
    }

    /// The degrees of freedom.
    pub fn df(&self) -> f64 {
        self.df
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct FiniteT {
    /// The distribution of half of the chi-square.
    gamma: StandardGamma,
    /// The log density at 0.
    ln_peak: f64,
}

impl FiniteT {
    #[inline(always)]
    fn new(gamma: StandardGamma) -> Self {
        // ln(Γ(a + ½) / Γ(a)√2πa), by Stirling's formula for each gamma function.
        let a = gamma.shape;
        let errors = stirling_error(a + 0.5) - stirling_error(a);
        Self { gamma, ln_peak: (a * ln_1p_ratio(0.5, a) - 0.5) + errors - LN_SQRT_TAU }
    }

    #[inline]
    fn df(&self) -> f64 {
        2.0 * self.gamma.shape
    }
}

impl Distribution<f64> for FiniteT {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.gamma.sample_t_scale(rng) * ziggurat::normal(rng))
    }
}

impl Fill<f64> for FiniteT {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_chunks_with_scratch(out, |scales, normals| {
            self.gamma.fill_t_scale(rng, scales);
            ziggurat::fill_normal(rng, normals, 0.0, 1.0);
            combine(scales, normals, |scale, z| saturate(z * scale));
        });
    }
}

impl Formulas for FiniteT {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    #[inline]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let ratio = x / self.df() * x;
        let ln_base =
            if ratio.is_finite() { ln_1p(ratio) } else { ln_of_overflowing_base(x, self.df()) };
        self.ln_peak - (self.gamma.shape + 0.5) * ln_base
    }

    fn write_ln_densities(&self, values: &[f64], out: &mut [f64]) {
        let ln_peak = self.ln_peak;
        let inverse_df = 1.0 / self.df();
        let power = self.gamma.shape + 0.5;
        dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |x| {
            let ratio = x * inverse_df * x;
            let base = ratio + 1.0;
            let mut ln_base = ln_lanes(base);
            if power > MAX_PLAIN_EXCESS {
                // The power would magnify what the sum rounded off.
                ln_base += (ratio - (base - 1.0)) / base;
            }
            ln_base * -power + ln_peak
        }));
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        special::student_t_cdf(self.df(), sign(side) * x)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        sign(side) * special::student_t_quantile(self.df(), probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let df = self.df();
        if df <= 1.0 {
            return Ok((f64::NAN, f64::NAN));
        }
        // Dividing by zero gives the infinite variance of df ≤ 2.
        Ok((0.0, df / (df - 2.0).max(0.0)))
    }

    fn ln_far_tail(&self, x: f64, _: Side) -> f64 {
        absolute_t_tails(self.df(), x).ln_on(Side::Upper) - LN_2
    }

    fn compute_mode(&self) -> f64 {
        0.0
    }

    fn compute_entropy(&self) -> Result<f64> {
        let a = 0.5 * self.df();
        // ψ(a + ½) − ψ(a), in parts that do not cancel.
        let digamma_step = ln_1p(0.5 / a) + (ln_minus_digamma(a) - ln_minus_digamma(a + 0.5));
        Ok((a + 0.5) * digamma_step - self.ln_density_inside(0.0))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(if self.df() > 3.0 { 0.0 } else { f64::NAN })
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(power_tail_moment(self.df(), 4.0, 6.0 / (self.df() - 4.0)))
    }
}

/// ln(1 + x²/df), where the ratio overflows or x/df does.
#[cold]
fn ln_of_overflowing_base(x: f64, df: f64) -> f64 {
    special::ln_add_exp(0.0, 2.0 * ln(x.abs()) - ln(df))
}
