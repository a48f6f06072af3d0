//! Samplers for a density of your own.
//!
//! | You have | Use |
//! |---|---|
//! | Only an unnormalised density, and many draws to make | [`NumericalInversion`] |
//! | The same, and want exact draws | [`RatioOfUniforms`], or [`VectorRatioOfUniforms`] |
//! | A log-concave density | [`AdaptiveRejection`] |
//! | A quantile function or a CDF | [`Inversion`] |
//! | The probabilities of 0, 1, 2 and so on | [`DiscreteInversion`] |
//! | A proposal and a bound | [`Rejection`] |
//! | A distribution and an event | [`Conditioned`] |
//!
//! Densities are given as logarithms, up to a constant, with −∞ where they are zero. NaN is an
//! error. So is a bound that turns out not to hold, or a draw that uses up its trials: there is
//! never a hang, nor a draw that is known to be wrong. A bound can only be checked at the points
//! that are tried.
//!
//! The samplers that need only a density search for its other peaks, but no search can rule out a
//! narrow or distant one. If you know where the peaks are, name them with `with_modes`.
//!
//! ```
//! use buffon_variates::from_density::{RatioOfUniforms, TrySample};
//! use buffon_variates::{DefaultRng, math};
//!
//! let sampler = RatioOfUniforms::new(|x| 2.0 * math::ln(x) - x, 0.0..1.0, 0.5)?;
//! let mut draws = [0.0; 1000];
//! let acceptance = sampler.fill(&mut DefaultRng::new(1), &mut draws)?;
//! assert!(acceptance.rate() > 0.5);
//! # Ok::<(), buffon_variates::Error>(())
//! ```

mod acceptance;
mod adaptive_rejection;
mod checks;
mod conditioned;
mod discrete_inversion;
mod grid_maximum;
mod inverse_polynomial;
mod inversion;
mod log_density;
mod numerical_inversion;
mod peaks;
mod ratio_of_uniforms;
mod rejection;
mod secant_envelope;
mod trials;
mod vector_peaks;
mod vector_ratio_of_uniforms;

pub use acceptance::Acceptance;
pub use adaptive_rejection::AdaptiveRejection;
pub use conditioned::Conditioned;
pub use discrete_inversion::DiscreteInversion;
pub use inversion::Inversion;
pub use numerical_inversion::NumericalInversion;
pub use ratio_of_uniforms::RatioOfUniforms;
pub use rejection::Rejection;
pub(crate) use trials::ClosureSampler;
pub use trials::TrySample;
pub use vector_ratio_of_uniforms::VectorRatioOfUniforms;
