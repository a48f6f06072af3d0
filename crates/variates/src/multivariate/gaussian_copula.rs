use super::normal::MultivariateNormal;
use super::rows::{Rows, impl_vector_distribution};
use crate::compose::AnyLaw;
use crate::fill::saturate;
use crate::formulas::{Formulas, Side};
use crate::{Error, Law, Result, Rng, Uniform, special};
use buffon_core::internal::check;
use buffon_core::ndarray::{ArrayView2, AsArray, Ix2, arr0};

/// How far the diagonal may be from 1. It is a choice, which allows for a computed matrix.
const DIAGONAL_TOLERANCE: f64 = 1e-12;

/// The Gaussian copula: correlated normals, each sent through the normal CDF and then through the
/// quantile function of its marginal distribution.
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
#[doc(alias("NormalCopula", "NORTA"))]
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
        // A broadcast allocates nothing before the matrix's size has been checked.
        let zero = arr0(0.0);
        let mean = zero.broadcast(correlation.nrows()).expect("a scalar broadcasts to any length");
        let normal = MultivariateNormal::new(mean, correlation.view())?;

        for (row, &value) in (0..).zip(correlation.diag()) {
            if (value - 1.0).abs() > DIAGONAL_TOLERANCE {
                return Err(Error::InvalidEntry {
                    name: "correlation",
                    row,
                    column: row,
                    value,
                    rule: "1",
                });
            }
        }

        let marginals = vec![Uniform::standard().boxed(); normal.row_length()];
        Ok(Self { normal, marginals })
    }

    /// Gives each coordinate its own distribution.
    ///
    /// # Errors
    /// Unless there is one for each.
    pub fn with_marginals(self, marginals: impl IntoIterator<Item = AnyLaw<f64>>) -> Result<Self> {
        let marginals: Vec<_> = marginals.into_iter().take(self.marginals.len() + 1).collect();
        check::size("the number of marginals", marginals.len(), self.marginals.len())?;
        Ok(Self { marginals, ..self })
    }

    /// The correlation matrix of the normals.
    pub fn correlation(&self) -> ArrayView2<'_, f64> {
        self.normal.covariance()
    }

    /// The distribution of each coordinate.
    pub fn marginals(&self) -> &[AnyLaw<f64>] {
        &self.marginals
    }
}

impl Rows<f64> for GaussianCopula {
    fn row_length(&self) -> usize {
        self.marginals.len()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.normal.write_deviations(rng, out, |_, row| {
            for (x, marginal) in row.iter_mut().zip(&self.marginals) {
                // The smaller tail is used, since a CDF near 1 has lost its digits.
                let side = if *x < 0.0 { Side::Lower } else { Side::Upper };
                let tail = special::normal_cdf(-x.abs());
                *x = saturate(marginal.point_anywhere(side, tail));
            }
        });
    }
}

impl_vector_distribution!(GaussianCopula, f64);
