//! Bayesian models, apart from the methods that fit them.
//!
//! `buffon-mcmc` and `buffon-montecarlo` re-export this crate as `model`.
//!
//! | For | See |
//! |---|---|
//! | A model written as one closure, with no gradient to derive | [`Bayesian`], [`Context`], [`distributions`] |
//! | What every sampler takes | [`Target`] |
//! | A log density over named, constrained parameters | [`Posterior`], [`Parameters`], [`Support`] |
//! | The maps from unconstrained values | [`transforms`] |
//! | The posterior mode, and the normal distribution around it | [`ModeSearch`], [`Laplace`] |
//! | Cross-validation, and the comparison of models | [`loo`], [`waic`], [`compare`] |
//! | A model whose evidence SMC can find | [`PriorAndLikelihood`] |
//! | Draws by name, from any method | [`NamedDraws`], [`DrawTable`] |

mod bayesian;
mod comparison;
pub mod distributions;
#[doc(hidden)]
pub mod internal;
mod mode;
mod named_draws;
mod prior_and_likelihood;
mod target;
pub mod transforms;

pub use bayesian::{Bayesian, Context};
pub use buffon_autodiff::{self as autodiff, Operand, Shape, Tape, Var, matmul};
pub use buffon_core::{Error, Estimate, Fallible, Result, Warning, math, ndarray};
pub use buffon_variates::{self as variates, DefaultRng, Seed};
pub use comparison::{Comparison, Elpd, RankedModel, compare, loo, waic};
pub use mode::{Laplace, Mode, ModeSearch};
pub use named_draws::{DrawTable, NamedDraws};
pub use prior_and_likelihood::{LnDensities, PriorAndLikelihood};
pub use target::{Parameters, Posterior, Target};
pub use transforms::Support;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
