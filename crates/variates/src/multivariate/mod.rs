//! Distributions of vectors and matrices, sized at run time.
//!
//! `sample` returns one ndarray. For many draws without an allocation each, use [`FillRows`].
//!
//! ```
//! use buffon_variates::multivariate::{FillRows, MultivariateNormal};
//! use buffon_variates::{DefaultRng, ndarray::array};
//!
//! let returns = MultivariateNormal::new(&[0.05, 0.02], &array![[0.04, 0.01], [0.01, 0.01]])?;
//! let draws = returns.sample_rows(&mut DefaultRng::new(1), 1000)?;
//! assert_eq!(draws.dim(), (1000, 2));
//! let given_a_crash = returns.conditional(&[(0, -0.35)])?;
//! assert!((given_a_crash.mean()[0] + 0.08).abs() < 1e-15);
//! # Ok::<(), buffon_variates::Error>(())
//! ```

mod conditional_normal;
mod dirichlet;
mod gaussian_copula;
mod inverse_wishart;
mod lkj;
mod matrices;
mod multinomial;
mod normal;
mod rows;
mod sphere_and_ball;
mod student_t;
mod union_of_boxes;
mod wishart;

pub use dirichlet::Dirichlet;
pub use gaussian_copula::GaussianCopula;
pub use inverse_wishart::InverseWishart;
pub use lkj::Lkj;
pub use multinomial::Multinomial;
pub use normal::MultivariateNormal;
pub use rows::FillRows;
pub use sphere_and_ball::{UnitBall, UnitSphere};
pub use student_t::MultivariateT;
pub use union_of_boxes::Boxes;
pub use wishart::Wishart;
