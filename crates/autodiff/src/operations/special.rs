//! The functions of core's `special`, element by element.

use super::functions;
use crate::math::{exp, ln, ln_1p, powf, tan};
use crate::{Operand, Var, special};
use buffon_core::internal::{LN_SQRT_TAU, ln_beta_kernel, ln_gamma_kernel};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, PI};

/// From here the asymptotic series below are good to about 1e-13, where the formulas that they
/// replace have lost three digits to cancellation.
const MIN_ASYMPTOTIC_X: f64 = 30.0;
/// −x²·√π·erfcx′(x), in powers of 1/(2x²): the term-by-term derivative of erfcx's series.
const ERFCX_DERIVATIVE_SERIES: [f64; 7] = [1.0, -3.0, 15.0, -105.0, 945.0, -10_395.0, 135_135.0];
/// The series for ψ″ and ψ beyond their first terms, in powers of 1/x²: (2k + 1)·B₂ₖ and B₂ₖ / 2k.
const TETRAGAMMA_SERIES: [f64; 4] = [1.0 / 2.0, -1.0 / 6.0, 1.0 / 6.0, -3.0 / 10.0];
const DIGAMMA_SERIES: [f64; 4] = [1.0 / 12.0, -1.0 / 120.0, 1.0 / 252.0, -1.0 / 240.0];
/// From here the scaled Bessel functions' derivatives come from three terms of their series, which
/// are then good to 1e-11, as is the difference that they replace.
const MIN_ASYMPTOTIC_BESSEL_X: f64 = 1e4;
/// √(2πx)·e⁻ˣ·I(x) in powers of 1/x, for orders 0 and 1 (Abramowitz and Stegun, 9.7.1).
const I0_SERIES: [f64; 3] = [1.0, 1.0 / 8.0, 9.0 / 128.0];
const I1_SERIES: [f64; 3] = [1.0, -3.0 / 8.0, -15.0 / 128.0];

functions! {
    /// The gamma function, Γ(x).
    gamma = special::gamma, |x, y| y * reflected_digamma(x);
    /// ln |Γ(x)|.
    #[doc(alias("lgamma", "gammaln"))]
    ln_gamma = special::ln_gamma, |x, _| reflected_digamma(x);
    /// The digamma function, ψ(x), for positive x.
    digamma = special::digamma, |x, _| special::trigamma(x);
    /// The trigamma function, ψ′(x), for positive x.
    trigamma = special::trigamma, |x, _| tetragamma(x);
    /// The error function.
    erf = special::erf, |x, _| FRAC_2_SQRT_PI * exp(-x * x);
    /// The complementary error function, 1 − erf(x).
    erfc = special::erfc, |x, _| -FRAC_2_SQRT_PI * exp(-x * x);
    /// exp(x²)·erfc(x).
    erfcx = special::erfcx, |x, y| erfcx_derivative(x, y);
    /// The standard normal CDF, Φ(x).
    #[doc(alias("Phi", "pnorm"))]
    normal_cdf = special::normal_cdf, |x, _| exp(normal_ln_density(x));
    /// ln Φ(x), accurate in both tails.
    normal_ln_cdf = special::normal_ln_cdf, |x, _| inverse_mills_ratio(x);
    /// The inverse of Φ.
    #[doc(alias("probit", "qnorm"))]
    normal_quantile = special::normal_quantile, |_, y| exp(-normal_ln_density(y));
    /// The inverse of ln Φ.
    normal_quantile_of_ln = special::normal_quantile_of_ln, |_, y| 1.0 / inverse_mills_ratio(y);
    /// e^−|x|·I₀(x), for the modified Bessel function I₀.
    bessel_i0_scaled = special::bessel_i0_scaled, |x, y| i0_scaled_derivative(x, y);
    /// e^−|x|·I₁(x), for the modified Bessel function I₁.
    bessel_i1_scaled = special::bessel_i1_scaled, |x, y| i1_scaled_derivative(x, y);
}

impl<'t> Var<'t> {
    /// ln B(a, b), where a is `self`.
    #[doc(alias = "lbeta")]
    pub fn ln_beta(self, b: impl Operand<'t>) -> Self {
        self.tape.elementwise([&self, &b], |[a, b]| {
            (special::ln_beta(a, b), [-digamma_step(a, b), -digamma_step(b, a)])
        })
    }

    /// The regularised lower incomplete gamma function P(a, x), for a fixed shape.
    pub fn gamma_p(self, a: f64) -> Self {
        self.map(|x| (special::gamma_p(a, x), gamma_density(a, x)))
    }

    /// The regularised upper incomplete gamma function Q(a, x), for a fixed shape.
    pub fn gamma_q(self, a: f64) -> Self {
        self.map(|x| (special::gamma_q(a, x), -gamma_density(a, x)))
    }

    /// The regularised incomplete beta function Iₓ(a, b), for fixed shapes.
    pub fn beta_p(self, a: f64, b: f64) -> Self {
        self.map(|x| (special::beta_p(a, b, x), beta_density(a, b, x)))
    }

    /// 1 − Iₓ(a, b), for fixed shapes.
    pub fn beta_q(self, a: f64, b: f64) -> Self {
        self.map(|x| (special::beta_q(a, b, x), -beta_density(a, b, x)))
    }

    /// The CDF of Student's t, for fixed degrees of freedom.
    pub fn student_t_cdf(self, df: f64) -> Self {
        let ln_peak = -special::ln_beta(0.5 * df, 0.5) - 0.5 * ln(df);
        self.map(|t| {
            let ln_density = ln_peak - 0.5 * (df + 1.0) * ln_1p(t * t / df);
            (special::student_t_cdf(df, t), exp(ln_density))
        })
    }
}

fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

fn normal_ln_density(x: f64) -> f64 {
    -0.5 * x * x - LN_SQRT_TAU
}

/// φ(x) / Φ(x), in a form that neither underflows nor cancels in the lower tail.
fn inverse_mills_ratio(x: f64) -> f64 {
    if x < 0.0 {
        FRAC_2_SQRT_PI * FRAC_1_SQRT_2 / special::erfcx(-x * FRAC_1_SQRT_2)
    } else {
        exp(normal_ln_density(x)) / special::normal_cdf(x)
    }
}

fn erfcx_derivative(x: f64, value: f64) -> f64 {
    if x < MIN_ASYMPTOTIC_X {
        return 2.0 * x * value - FRAC_2_SQRT_PI;
    }
    let argument = 0.5 / x / x;
    -FRAC_2_SQRT_PI * argument * polynomial(argument, &ERFCX_DERIVATIVE_SERIES)
}

/// ψ(x) at a negative x too, where Γ has a value.
fn reflected_digamma(x: f64) -> f64 {
    if x >= 0.0 {
        return special::digamma(x);
    }
    special::digamma(1.0 - x) - PI / tan(PI * (x - x.round()))
}

/// ψ″(x), by the recurrence up to where the asymptotic series holds.
fn tetragamma(mut x: f64) -> f64 {
    if x <= 0.0 {
        return f64::NAN;
    }
    let mut sum = 0.0;
    while x < MIN_ASYMPTOTIC_X {
        sum -= 2.0 / (x * x * x);
        x += 1.0;
    }
    let square = 1.0 / x / x;
    sum - square * (1.0 + 1.0 / x + square * polynomial(square, &TETRAGAMMA_SERIES))
}

/// ψ(x + step) − ψ(x), which keeps its digits where x is large and the two nearly cancel.
pub fn digamma_step(x: f64, step: f64) -> f64 {
    if x < MIN_ASYMPTOTIC_X {
        return special::digamma(x + step) - special::digamma(x);
    }
    let end = x + step;
    let series = |x: f64| polynomial(1.0 / x / x, &DIGAMMA_SERIES) / x / x;
    ln_1p(step / x) + 0.5 * (step / end) / x + (series(x) - series(end))
}

fn i0_scaled_derivative(x: f64, value: f64) -> f64 {
    if x.abs() >= MIN_ASYMPTOTIC_BESSEL_X {
        return x.signum() * bessel_series_derivative(x.abs(), &I0_SERIES);
    }
    // The factor e^−|x| has a kink at zero, where the derivative is taken as zero.
    if x == 0.0 { 0.0 } else { special::bessel_i1_scaled(x) - x.signum() * value }
}

fn i1_scaled_derivative(x: f64, value: f64) -> f64 {
    if x.abs() >= MIN_ASYMPTOTIC_BESSEL_X {
        return bessel_series_derivative(x.abs(), &I1_SERIES);
    }
    if x == 0.0 { 0.5 } else { special::bessel_i0_scaled(x) - value / x - x.signum() * value }
}

/// The derivative of (c₀ + c₁/x + c₂/x²) / √(2πx).
fn bessel_series_derivative(x: f64, [c0, c1, c2]: &[f64; 3]) -> f64 {
    -polynomial(1.0 / x, &[0.5 * c0, 1.5 * c1, 2.5 * c2]) * exp(-LN_SQRT_TAU) / x / x.sqrt()
}

/// The limit at zero of a density that goes as x^(shape − 1), and is `at_one` there for shape 1.
fn density_at_zero(shape: f64, at_one: f64) -> f64 {
    powf(0.0, shape - 1.0) * at_one
}

fn gamma_density(a: f64, x: f64) -> f64 {
    match x {
        0.0 => density_at_zero(a, 1.0),
        f64::INFINITY => 0.0,
        _ => exp(ln_gamma_kernel(a, x) - ln(x)),
    }
}

fn beta_density(a: f64, b: f64, x: f64) -> f64 {
    match x {
        0.0 => density_at_zero(a, b),
        1.0 => density_at_zero(b, a),
        _ => exp(ln_beta_kernel(a, b, [x, 1.0 - x]) - ln(x) - ln_1p(-x)),
    }
}
