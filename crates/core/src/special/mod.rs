//! Special functions, with the same bits on every platform.
//!
//! The relative error is at most 1e-12, for values down to 1e-300 and shapes from 1e-8 to 1e8,
//! unless a function states another limit. Each tail has its own function, so that neither is
//! found by subtracting from 1. Like `f64::sqrt`, they return NaN outside their domain.
//!
//! ```
//! use buffon_core::special::{gamma_q, gamma_q_inverse};
//!
//! // The upper tail of chi-square with 10 degrees of freedom, at 300.
//! let p = gamma_q(10.0 / 2.0, 300.0 / 2.0);
//! assert!(p < 1e-57 && (2.0 * gamma_q_inverse(5.0, p) - 300.0).abs() < 1e-10);
//! ```

mod bessel;
pub(crate) mod beta_inverse;
mod continued_fraction;
pub(crate) mod deviance;
pub(crate) mod digamma;
mod gamma;
pub(crate) mod incomplete_beta;
pub(crate) mod incomplete_gamma;
mod logarithms;
mod normal_cdf;
pub(crate) mod normal_quantile;
mod rational;
pub(crate) mod stirling;
pub(crate) mod student_t;
pub(crate) mod tail_inversion;
mod tail_quadrature;
pub(crate) mod tails;

pub use bessel::{bessel_i0_scaled, bessel_i1_scaled};
pub use beta_inverse::{beta_p_inverse, beta_q_inverse};
pub use digamma::{digamma, trigamma};
pub use gamma::{gamma, ln_beta, ln_choose, ln_gamma};
pub use incomplete_beta::{beta_p, beta_q};
pub use incomplete_gamma::{gamma_p, gamma_p_inverse, gamma_q, gamma_q_inverse};
pub use logarithms::{ln_1m_exp, ln_1p_minus_x, ln_add_exp, ln_sum_exp};
pub use normal_cdf::{erf, erfc, erfcx, normal_cdf, normal_ln_cdf};
pub use normal_quantile::{normal_quantile, normal_quantile_of_ln};
pub use student_t::{student_t_cdf, student_t_quantile};
