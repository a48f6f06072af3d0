use super::normal::MultivariateNormal;
use super::rows::{Rows, impl_vector_distribution};
use crate::algorithms::marsaglia_tsang::{MAX_SHAPE, StandardGamma};
use crate::fill::saturate;
use crate::{Result, Rng, math};
use buffon_core::internal::{LN_SQRT_TAU, check, ln_gamma_step};
use buffon_core::ndarray::{ArrayView1, ArrayView2, AsArray, Ix2};

/// The multivariate t distribution: a normal vector, all of it over the root of one chi-square per
/// degree of freedom. Its covariance is the scale matrix times df / (df − 2).
///
/// ```
/// use buffon_variates::{multivariate::MultivariateT, ndarray::array};
///
/// let cauchy = MultivariateT::new(&[0.0], &array![[1.0]], 1.0)?;
/// assert!((cauchy.ln_density(&[0.0])? + 1.144730).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("MVT", "rmvt", "dmvt", "multivariate_t"))]
#[derive(Clone, Debug, PartialEq)]
pub struct MultivariateT {
    normal: MultivariateNormal,
    df: f64,
    half_df: StandardGamma,
}

impl MultivariateT {
    /// The distribution with this location, scale matrix and degrees of freedom. Above 1e300 of
    /// those, and at infinity, it is the multivariate normal.
    ///
    /// # Errors
    /// As for [`MultivariateNormal`], or unless `df` is positive.
    pub fn new<'a>(
        location: impl AsArray<'a, f64>,
        scale: impl AsArray<'a, f64, Ix2>,
        df: f64,
    ) -> Result<Self> {
        check::that("df", df, df > 0.0, "positive")?;
        Ok(Self {
            df,
            // At this shape, every draw's scale rounds to 1.
            half_df: StandardGamma::from_df("df", df.min(MAX_SHAPE))?,
            normal: MultivariateNormal::new(location, scale)?,
        })
    }

    /// The location, which is the mean if there is one.
    pub fn location(&self) -> ArrayView1<'_, f64> {
        self.normal.mean()
    }

    /// The scale matrix.
    pub fn scale(&self) -> ArrayView2<'_, f64> {
        self.normal.covariance()
    }

    /// The degrees of freedom.
    pub fn df(&self) -> f64 {
        self.df
    }

    /// The log density at x.
    ///
    /// # Errors
    /// If the scale matrix is singular, or x is not finite or has the wrong length.
    #[doc(alias("logpdf", "log_density"))]
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64>) -> Result<f64> {
        if self.df > MAX_SHAPE {
            return self.normal.ln_density(x);
        }

        let half_df = self.half_df.shape;
        let half_dimension = 0.5 * self.row_length() as f64;
        let squared_distance = self.normal.squared_distance(x.into())?;

        // The constant is Γ((df + d)/2) / Γ(df/2), over √det(π·df·scale).
        let ln_gamma_ratio = ln_gamma_step(half_df, half_dimension);
        let ln_root_det =
            half_dimension * (math::ln(half_df) + 2.0 * LN_SQRT_TAU) + 0.5 * self.normal.ln_det;
        let ln_base = math::ln_1p(0.5 * squared_distance / half_df);
        Ok(ln_gamma_ratio - ln_root_det - (half_df + half_dimension) * ln_base)
    }
}

impl Rows<f64> for MultivariateT {
    fn row_length(&self) -> usize {
        self.normal.row_length()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.normal.write_deviations(rng, out, |rng, row| {
            let t_scale = self.half_df.sample_t_scale(rng);
            for (x, location) in row.iter_mut().zip(self.normal.mean()) {
                *x = saturate(location + *x * t_scale);
            }
        });
    }
}

impl_vector_distribution!(MultivariateT, f64);
