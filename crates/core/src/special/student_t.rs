//! Student's t distribution, through the incomplete beta function.
//!
//! With ν degrees of freedom, P(|T| > t) = Iₓ(ν/2, ½) at x = ν / (ν + t²).

use super::beta_inverse::beta_quantile;
use super::incomplete_beta::beta_tails;
use super::normal_cdf::normal_cdf;
use super::normal_quantile::normal_quantile;
use super::stirling::ln_gamma_step;
use super::tails::{Side, Tails};
use crate::math;

/// Beyond this many degrees of freedom, the distribution is normal to rounding: a tail differs by
/// a share of about t⁴ / 4ν, and underflows before t = 40.
const MIN_NORMAL_DF: f64 = 1e25;
/// Beyond this t/√ν, the tail is a pure power to rounding. It is a choice, well short of where the
/// square overflows.
const MIN_POWER_TAIL: f64 = 1e100;

/// The CDF of Student's t with `df` > 0 degrees of freedom. For the upper tail, negate t.
#[doc(alias = "pt", alias = "stdtr")]
pub fn student_t_cdf(df: f64, t: f64) -> f64 {
    if df > MIN_NORMAL_DF {
        return normal_cdf(t);
    }

    let both_tails = absolute_t_tails(df, t).on(Side::Upper);
    if t < 0.0 { 0.5 * both_tails } else { 1.0 - 0.5 * both_tails }
}

/// The tails of |T| at |t|.
pub fn absolute_t_tails(df: f64, t: f64) -> Tails {
    let scaled = t.abs() / df.sqrt();
    if scaled > MIN_POWER_TAIL && df > 0.0 {
        let ln_scaled = math::ln(t.abs()) - 0.5 * math::ln(df);
        return Tails::new(Side::Upper, ln_tail_constant(df) - df * ln_scaled, 1.0);
    }
    let total = 1.0 + scaled * scaled;
    beta_tails(0.5 * df, 0.5, [1.0 / total, scaled * scaled / total]).mirrored()
}

/// The quantile of Student's t with `df` > 0 degrees of freedom. Below 1e-3 degrees of freedom,
/// its relative error can reach 1e-15 / df.
///
/// ```
/// assert!((buffon_core::special::student_t_quantile(9.0, 0.975) - 2.262157).abs() < 1e-6);
/// ```
#[doc(alias = "qt", alias = "stdtrit")]
pub fn student_t_quantile(df: f64, p: f64) -> f64 {
    if df > MIN_NORMAL_DF {
        return normal_quantile(p);
    }

    let both_tails = 2.0 * if p > 0.5 { 1.0 - p } else { p };
    let [x, y] = beta_quantile(0.5 * df, 0.5, Side::Lower, both_tails);
    let magnitude = if x.sqrt() < 1.0 / MIN_POWER_TAIL {
        math::exp((ln_tail_constant(df) - math::ln(both_tails)) / df + 0.5 * math::ln(df))
    } else {
        df.sqrt() * (y / x).sqrt()
    };
    magnitude.copysign(p - 0.5)
}

/// −ln(a·B(a, ½)) for a = df / 2.
fn ln_tail_constant(df: f64) -> f64 {
    ln_gamma_step(0.5, 0.5 * df) - ln_gamma_step(1.0, 0.5 * df)
}
