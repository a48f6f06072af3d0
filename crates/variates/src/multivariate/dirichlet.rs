use super::{Rows, check_dimension, impl_vector_law};
use crate::fill::update;
use crate::standard_gamma::StandardGamma;
use crate::{Result, Rng, math, special, vector};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array1, AsArray};

/// The Dirichlet law of shares that sum to 1. With every concentration 1 it is uniform on the
/// simplex.
///
/// Small concentrations go through logarithms, so that even tiny ones give finite shares and pick
/// each corner with the right chance.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::Dirichlet};
///
/// let shares = Dirichlet::new(&[1e-3, 1e-3, 1e-3])?.sample(&mut DefaultRng::new(1));
/// assert!((shares.sum() - 1.0).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Dirichlet {
    gammas: Vec<StandardGamma>,
    largest: f64,
}

impl Dirichlet {
    /// The law with these concentrations.
    ///
    /// # Errors
    /// Unless there is at least one, and each is positive and at most 1e290.
    pub fn new<'a>(concentrations: impl AsArray<'a, f64>) -> Result<Self> {
        let shapes = concentrations.into();
        check_dimension(shapes.len())?;
        check::each(
            "concentrations",
            shapes,
            |shape| shape > 0.0 && shape <= 1e290,
            "positive, and at most 1e290",
        )?;
        let gammas = shapes.iter().map(|&shape| StandardGamma::of_valid(shape)).collect();
        Ok(Self { gammas, largest: shapes.iter().copied().fold(0.0, f64::max) })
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
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64>) -> Result<f64> {
        let x = x.into();
        check::size("the length of x", x.len(), self.gammas.len())?;
        check::all_finite("x", x)?;
        if x.iter().any(|&share| share <= 0.0) || (x.iter().sum::<f64>() - 1.0).abs() > 1e-9 {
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
            let pairs = row.iter_mut().zip(&self.gammas);
            if self.largest >= 1.0 {
                pairs.for_each(|(x, gamma)| *x = gamma.sample(rng));
            } else {
                pairs.for_each(|(x, gamma)| *x = gamma.sample_ln(rng, self.largest));
                let peak = row.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                update(row, |scaled_ln| math::exp((scaled_ln - peak) / self.largest));
            }
            let total = vector::sum(row);
            update(row, |gamma| gamma / total);
        }
    }
}

impl_vector_law!(Dirichlet, f64);
