use super::rows::{Rows, check_dimension, impl_vector_distribution};
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::fill::update;
use crate::{Result, Rng, math, special, vector};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array1, AsArray};

/// The sum of a billion gamma draws with this shape is still finite.
const MAX_CONCENTRATION: f64 = 1e290;
/// How far from 1 the shares of a point may sum. It is a choice, which allows for rounding.
const SUM_TOLERANCE: f64 = 1e-9;

/// The Dirichlet distribution of shares that sum to 1. With every concentration 1 it is uniform on
/// the simplex.
///
/// A draw is independent gammas, each over their sum. Small concentrations go through logarithms,
/// so that even tiny ones give finite shares and pick each corner with the right probability.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::Dirichlet};
///
/// let shares = Dirichlet::new(&[1e-3, 1e-3, 1e-3])?.sample(&mut DefaultRng::new(1));
/// assert!((shares.sum() - 1.0).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rdirichlet", "ddirichlet", "simplex"))]
#[derive(Clone, Debug, PartialEq)]
pub struct Dirichlet {
    gammas: Vec<StandardGamma>,
    max_concentration: f64,
}

impl Dirichlet {
    /// The distribution with these concentrations.
    ///
    /// # Errors
    /// Unless there is at least one, and each is positive and at most 1e290.
    pub fn new<'a>(concentrations: impl AsArray<'a, f64>) -> Result<Self> {
        let shapes = concentrations.into();
        check_dimension(shapes.len())?;
        let is_valid = |shape| shape > 0.0 && shape <= MAX_CONCENTRATION;
        check::each("concentrations", shapes, is_valid, "positive, and at most 1e290")?;

        let gammas = shapes.iter().map(|&shape| StandardGamma::new_unchecked(shape)).collect();
        Ok(Self { gammas, max_concentration: shapes.iter().copied().fold(0.0, f64::max) })
    }

    /// The concentrations.
    pub fn concentrations(&self) -> Array1<f64> {
        self.gammas.iter().map(|gamma| gamma.shape).collect()
    }

    /// The mean shares.
    pub fn mean(&self) -> Array1<f64> {
        let total = self.total();
        self.gammas.iter().map(|gamma| gamma.shape / total).collect()
    }

    /// The log density of all shares but the last. It is −∞ unless they are positive and sum to 1
    /// within 1e-9.
    ///
    /// # Errors
    /// If x is not finite or has the wrong length.
    #[doc(alias("logpdf", "log_density"))]
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64>) -> Result<f64> {
        let x = x.into();
        check::size("the length of x", x.len(), self.gammas.len())?;
        check::all_finite("x", x)?;

        if x.iter().any(|&share| share <= 0.0)
            || (x.iter().sum::<f64>() - 1.0).abs() > SUM_TOLERANCE
        {
            return Ok(f64::NEG_INFINITY);
        }

        let term = |(gamma, &share): (&StandardGamma, &f64)| {
            (gamma.shape - 1.0) * math::ln(share) - special::ln_gamma(gamma.shape)
        };
        Ok(special::ln_gamma(self.total()) + self.gammas.iter().zip(x).map(term).sum::<f64>())
    }

    fn total(&self) -> f64 {
        self.gammas.iter().map(|gamma| gamma.shape).sum()
    }
}

impl Rows<f64> for Dirichlet {
    fn row_length(&self) -> usize {
        self.gammas.len()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        for row in out.chunks_exact_mut(self.gammas.len()) {
            if self.max_concentration >= 1.0 {
                for (x, gamma) in row.iter_mut().zip(&self.gammas) {
                    *x = gamma.sample(rng);
                }
            } else {
                // Every gamma could underflow, so they are drawn in logarithms, and divided by the
                // largest.
                for (x, gamma) in row.iter_mut().zip(&self.gammas) {
                    *x = gamma.sample_ln(rng, self.max_concentration);
                }
                let peak = row.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                update(row, |scaled_ln| math::exp((scaled_ln - peak) / self.max_concentration));
            }

            let total = vector::sum(row);
            update(row, |gamma| gamma / total);
        }
    }
}

impl_vector_distribution!(Dirichlet, f64);
