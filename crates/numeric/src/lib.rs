//! The numerics beneath simulation, with the same bits on every platform.
//!
//! | To | Use |
//! |---|---|
//! | Solve f(x) = 0 | [`RootFinder`] |
//! | Integrate in one dimension | [`Quadrature`], or [`trapezoid`] and [`simpson`] |
//! | Minimise or maximise | [`Optimizer`] |
//! | Fit a model, with standard errors | [`MaximumLikelihood`] |
//! | Keep either within bounds | [`Bounded`] |
//! | Fit with missing data | [`Em`], or [`NormalMixture`] and [`GammaMixture`] |
//!
//! Every answer comes with its error estimate, its cost and why the solver stopped. A failure is
//! an [`Error::Unsolved`], which names the [`Cause`] and holds the best value so far.
//!
//! ```
//! use buffon_numeric::{Quadrature, RootFinder, math};
//!
//! let area = Quadrature::new().integrate(|x| math::exp(-x) / x.sqrt(), 0.0, f64::INFINITY)?;
//! assert!((area.value() - std::f64::consts::PI.sqrt()).abs() <= area.error());
//!
//! let root = RootFinder::new().brent(|x| math::cos(x) - x, 0.0, 1.0)?;
//! println!("{root}");
//! # Ok::<(), buffon_numeric::Error>(())
//! ```

mod em;
mod likelihood;
mod mixture;
mod optimize;
mod quadrature;
mod root;
mod rounding;
mod solution;

pub use buffon_core::{
    Cause, ConfidenceInterval, Error, Executor, Number, Plain, Result, Unsolved, Warning, describe,
    executor, linalg, math, ndarray, special,
};
pub use em::Em;
pub use likelihood::{LikelihoodFit, MaximumLikelihood};
pub use mixture::{GammaComponent, GammaMixture, MixtureFit, NormalComponent, NormalMixture};
pub use optimize::{Bounded, Optimizer, Optimum};
pub use quadrature::{Quadrature, simpson, trapezoid};
pub use root::RootFinder;
pub use rounding::{digits, nearly_equal};
pub use solution::{Solution, Stop};

/// √ε: about the best relative accuracy with which values alone can place an optimum.
const SQRT_EPSILON: f64 = 1.0 / (1 << 26) as f64;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
