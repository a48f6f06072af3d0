use super::incomplete_beta::{beta_quantile, beta_tails};
use super::stirling::ln_gamma_step;
use super::tails::Side;
use super::{normal_cdf, normal_quantile};
use crate::math;

/// Beyond this many degrees of freedom, the law is normal to rounding.
const NORMAL_DF: f64 = 1e25;
/// Beyond this t/√ν, the tail is a pure power to rounding.
const POWER_TAIL: f64 = 1e100;

/// The CDF of Student's t with `df` > 0 degrees of freedom. For the upper tail, negate t.
pub fn student_t_cdf(df: f64, t: f64) -> f64 {
    if df > NORMAL_DF {
        return normal_cdf(t);
    }
    let size = t.abs() / df.sqrt();
    let both_tails = if size > POWER_TAIL && df > 0.0 {
        math::exp(ln_tail_constant(df) - df * (math::ln(t.abs()) - 0.5 * math::ln(df)))
    } else {
        let total = 1.0 + size * size;
        beta_tails(0.5 * df, 0.5, [1.0 / total, size * size / total]).on(Side::Lower)
    };
    if t < 0.0 { 0.5 * both_tails } else { 1.0 - 0.5 * both_tails }
}

/// The quantile of Student's t with `df` > 0 degrees of freedom. Below 1e-3 degrees of freedom,
/// its relative error can reach 1e-15 / df.
///
/// ```
/// assert!((buffon_core::special::student_t_quantile(9.0, 0.975) - 2.262157).abs() < 1e-6);
/// ```
pub fn student_t_quantile(df: f64, p: f64) -> f64 {
    if df > NORMAL_DF {
        return normal_quantile(p);
    }
    let both_tails = 2.0 * if p > 0.5 { 1.0 - p } else { p };
    let [x, y] = beta_quantile(0.5 * df, 0.5, Side::Lower, both_tails);
    let size = if x.sqrt() < 1.0 / POWER_TAIL {
        math::exp((ln_tail_constant(df) - math::ln(both_tails)) / df + 0.5 * math::ln(df))
    } else {
        df.sqrt() * (y / x).sqrt()
    };
    size.copysign(p - 0.5)
}

/// −ln(a·B(a, ½)) for a = df / 2.
fn ln_tail_constant(df: f64) -> f64 {
    ln_gamma_step(0.5, 0.5 * df) - ln_gamma_step(1.0, 0.5 * df)
}
