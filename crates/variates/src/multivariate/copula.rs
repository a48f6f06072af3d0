use super::{MultivariateNormal, Rows, impl_vector_law};
use crate::compose::AnyLaw;
use crate::fill::saturate;
use crate::law::{Formulas, Side};
use crate::{Error, Law, Result, Rng, Uniform, special};
use buffon_core::internal::check;
use buffon_core::ndarray::{AsArray, Ix2};

/// The Gaussian copula: correlated normals, each sent through the normal CDF and then through the
/// quantile function of its marginal law.
///
/// The matrix holds the correlations of the normals. Those of the draws differ; Spearman's is
/// (6/π)·asin(ρ/2).
///
/// ```
/// use buffon_variates::multivariate::GaussianCopula;
/// use buffon_variates::{DefaultRng, Distribution, Exponential, Law, Pareto, ndarray::array};
///
/// let marginals = [Exponential::standard().boxed(), Pareto::new(3.0, 1.0)?.boxed()];
/// let losses = GaussianCopula::new(&array![[1.0, 0.7], [0.7, 1.0]])?.with_marginals(marginals)?;
/// assert!(losses.sample(&mut DefaultRng::new(1))[1] >= 1.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GaussianCopula {
    normal: MultivariateNormal,
    marginals: Vec<AnyLaw<f64>>,
}

impl GaussianCopula {
    /// The copula itself, whose marginals are uniform.
    ///
    /// # Errors
    /// Unless the matrix is symmetric and positive semidefinite, with ones on its diagonal.
    pub fn new<'a>(correlation: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let correlation = correlation.into();
        let zeros = buffon_core::ndarray::arr0(0.0);
        let zeros =
            zeros.broadcast(correlation.nrows()).expect("a scalar broadcasts to any length");
        let normal = MultivariateNormal::new(zeros, correlation.view())?;
        if let Some((row, &value)) =
            (0..).zip(correlation.diag()).find(|(_, entry)| (*entry - 1.0).abs() > 1e-12)
        {
            return Err(Error::InvalidEntry {
                name: "correlation",
                row,
                column: row,
                value,
                rule: "1",
            });
        }
        Ok(Self { marginals: vec![Uniform::standard().boxed(); normal.row_length()], normal })
    }

    /// Gives each coordinate its own law.
    ///
    /// # Errors
    /// Unless there is one for each.
    pub fn with_marginals(self, marginals: impl IntoIterator<Item = AnyLaw<f64>>) -> Result<Self> {
        let marginals: Vec<_> = marginals.into_iter().take(self.marginals.len() + 1).collect();
        check::size("the number of marginals", marginals.len(), self.marginals.len())?;
        Ok(Self { marginals, ..self })
    }
}

impl Rows<f64> for GaussianCopula {
    fn row_length(&self) -> usize {
        self.marginals.len()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.normal.write_deviations(rng, out, |_, row| {
            for (x, law) in row.iter_mut().zip(&self.marginals) {
                let side = if *x < 0.0 { Side::Lower } else { Side::Upper };
                *x = saturate(law.point_anywhere(side, special::normal_cdf(-x.abs())));
            }
        });
    }
}

impl_vector_law!(GaussianCopula, f64);
