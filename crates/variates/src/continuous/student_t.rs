use super::shared_formulas::{WHOLE_LINE, ln_ratio, power_tail_moment, sign};
use crate::algorithms::marsaglia_tsang::{MAX_SHAPE, StandardGamma};
use crate::algorithms::ziggurat;
use crate::fill::{combine, in_chunks_with_scratch, saturate};
use crate::formulas::{Formulas, Side};
use crate::forward::forward_to_form;
use crate::math::{ln, ln_1p, powi};
use crate::{Distribution, Fill, Normal, Result, Rng, special};
use buffon_core::internal::{absolute_t_tails, check, ln_minus_digamma};
use std::f64::consts::LN_2;

/// Beyond this, x/√df is not squared: the square might overflow, and adding 1 would not change it.
const MAX_SQUARED_RATIO: f64 = 1e100;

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
    #[inline]
    pub fn new(df: f64) -> Result<Self> {
        check::that("df", df, df > 0.0, "positive")?;
        let form = if df > MAX_SHAPE {
            Form::Normal(Normal::standard())
        } else {
            Form::Finite(FiniteT(StandardGamma::from_df("df", df)?))
        };
        Ok(Self { df, form })
    }

    /// The degrees of freedom.
    pub fn df(&self) -> f64 {
        self.df
    }
}

/// It holds the gamma distribution of half of the chi-square.
#[derive(Clone, Copy, Debug, PartialEq)]
struct FiniteT(StandardGamma);

impl FiniteT {
    fn df(&self) -> f64 {
        let Self(gamma) = self;
        2.0 * gamma.shape
    }
}

impl Distribution<f64> for FiniteT {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let Self(gamma) = self;
        saturate(gamma.sample_t_scale(rng) * ziggurat::normal(rng))
    }
}

impl Fill<f64> for FiniteT {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Self(gamma) = self;
        in_chunks_with_scratch(out, |scales, normals| {
            gamma.fill_t_scale(rng, scales);
            ziggurat::fill_normal(rng, normals, 0.0, 1.0);
            combine(scales, normals, |scale, z| saturate(z * scale));
        });
    }
}

impl Formulas for FiniteT {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let Self(gamma) = self;
        let root_df = self.df().sqrt();
        // ln(1 + x²/df).
        let ln_base = if x.abs() < MAX_SQUARED_RATIO * root_df {
            ln_1p(powi(x / root_df, 2))
        } else {
            2.0 * ln_ratio(x.abs(), root_df)
        };
        -special::ln_beta(gamma.shape, 0.5) - ln(root_df) - (gamma.shape + 0.5) * ln_base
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
