//! Shared among the Buffon crates. It is not public API, and changes without notice.

pub mod check;
mod digits;
mod gauss_kronrod;
mod order_statistics;
pub mod stopping;

pub use crate::checkpoint::checksum::{checksum, has_checksum, portable_checksum};
pub use crate::checkpoint::identity::{Identity, Input, check_label};
pub use crate::checkpoint::plain::{from_words, to_words};
pub use crate::checkpoint::{Contents, Record, damaged, refused};
pub use crate::estimate::write_warnings;
pub use crate::executor::fold::Job;
pub use crate::executor::link::Transport;
pub use crate::executor::progress::RunStatus;
pub use crate::linalg::product::RightFactor;
pub use crate::math::binade;
pub use crate::math::exp::{exp_of_moderate, one_minus_exp_of_minus};
pub use crate::math::ln::{is_positive_normal, ln_of_normal};
pub use crate::special::beta_inverse::beta_quantile;
pub use crate::special::deviance::{MAX_PLAIN_COUNT, MAX_PLAIN_EXCESS, deviance};
pub use crate::special::digamma::ln_minus_digamma;
pub use crate::special::incomplete_beta::{
    beta_deviances, beta_tails, ln_beta_kernel, ln_beta_kernel_at_mean,
};
pub use crate::special::incomplete_gamma::{
    gamma_quantile, gamma_tails, ln_gamma_kernel, ln_gamma_kernel_at_mean,
};
pub use crate::special::stirling::{
    LN_SQRT_TAU, factorial_remainder, ln_1p_ratio, ln_gamma_step, stirling_error,
};
pub use crate::special::student_t::absolute_t_tails;
pub use crate::special::tail_inversion::{TailPoint, invert_tail};
pub use crate::special::tails::{Side, Tails};
pub use crate::vector::kernel;
pub use digits::{Digits, Grouped, point_text};
pub use gauss_kronrod::{KRONROD, Node, kronrod};
pub use order_statistics::{interpolated_quantile, sorted, sorted_quantile};
