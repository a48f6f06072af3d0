use super::logistic::{logistic, logistic_from_odds};
use super::shared_formulas::{gamma_entropy_term, ln_density_at_end};
use crate::algorithms::gamma_ratio::GammaRatio;
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::algorithms::staircase::{LogConcave, MIN_FILL_LEN, Staircase};
use crate::fill::{combine, in_chunks_with_scratch};
use crate::formulas::{Formulas, Side};
use crate::math::{ln, ln_1p};
use crate::slice_density::map_lanes;
use crate::{Distribution, Fill, Result, Rng, special, vector};
use buffon_core::internal::kernel::*;
use buffon_core::internal::{
    MAX_PLAIN_COUNT, MAX_PLAIN_EXCESS, beta_quantile, beta_tails, ln_1p_ratio, ln_beta_kernel,
    ln_beta_kernel_at_mean,
};

/// Past this shape, the terms of the log density cancel too much for the staircase's margin.
const MAX_STAIRCASE_SHAPE: f64 = 1000.0;

/// The beta distribution, with density proportional to xᵃ⁻¹(1 − x)ᵇ⁻¹ on [0, 1].
///
/// A draw is X / (X + Y) for gammas X and Y. Small shapes go through logarithms, so that even
/// subnormal ones pick each end with the right probability. A fill of 4,096 values or more, with
/// both shapes above 1 and at most 1,000, mostly uses a faster table method, which is exact too.
///
/// ```
/// use buffon_variates::{Beta, Law};
///
/// assert_eq!(Beta::new(2.0, 6.0)?.mean()?, 0.25);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rbeta", "dbeta", "pbeta", "qbeta"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beta {
    gammas: GammaRatio,
    ln_density_at_mean: f64,
}

impl Beta {
    /// The distribution with shapes a and b.
    ///
    /// # Errors
    /// Unless both are positive and at most 1e300.
    #[inline(always)]
    pub fn new(a: f64, b: f64) -> Result<Self> {
        let gammas = GammaRatio {
            numerator: StandardGamma::new("a", a)?,
            denominator: StandardGamma::new("b", b)?,
        };
        let ln_mean_product = -ln_1p_ratio(b, a) - ln_1p_ratio(a, b);
        Ok(Self { gammas, ln_density_at_mean: ln_beta_kernel_at_mean(a, b) - ln_mean_product })
    }

    /// The first shape.
    pub fn a(&self) -> f64 {
        self.gammas.numerator.shape
    }

    /// The second shape.
    pub fn b(&self) -> f64 {
        self.gammas.denominator.shape
    }
}

impl Distribution<f64> for Beta {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let gammas = &self.gammas;
        if gammas.has_small_shape() {
            return logistic(gammas.sample_ln_ratio(rng));
        }

        let x = gammas.numerator.sample(rng);
        let y = gammas.denominator.sample(rng);
        x / (x + y)
    }
}

impl Fill<f64> for Beta {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let gammas = &self.gammas;
        if out.len() >= MIN_FILL_LEN
            && let Some((density, staircase)) = self.staircase()
        {
            return staircase.fill(&density, rng, out);
        }
        if !gammas.has_small_shape() {
            return gammas.fill_quotient(rng, out, 1.0);
        }

        // The logistic function of the log odds, with its exponential on the vector path.
        in_chunks_with_scratch(out, |ln_odds, lesser_odds| {
            gammas.fill_ln_ratio(rng, ln_odds);
            combine(lesser_odds, ln_odds, |_, z| -z.abs());
            vector::exp(lesser_odds);
            combine(ln_odds, lesser_odds, logistic_from_odds);
        });
    }
}

impl Beta {
    /// The density and the staircase under it, if the shapes allow one.
    fn staircase(&self) -> Option<(LogConcaveBeta, Staircase)> {
        let (a, b) = self.gammas.shapes();
        if a.min(b) <= 1.0 || a.max(b) > MAX_STAIRCASE_SHAPE {
            return None;
        }

        let density = LogConcaveBeta {
            a_minus_1: a - 1.0,
            b_minus_1: b - 1.0,
            ln_beta: special::ln_beta(a, b),
        };
        let (_, variance) = self.moments().ok()?;
        let staircase = Staircase::new(&density, variance.sqrt())?;
        Some((density, staircase))
    }
}

/// The density for shapes above 1, where it is log-concave.
#[derive(Clone, Copy)]
struct LogConcaveBeta {
    a_minus_1: f64,
    b_minus_1: f64,
    /// ln B(a, b), the normalising constant.
    ln_beta: f64,
}

impl LogConcave for LogConcaveBeta {
    fn mode(&self) -> f64 {
        self.a_minus_1 / (self.a_minus_1 + self.b_minus_1)
    }

    fn ln_densities(&self, points: &mut [f64]) {
        let mut complements: Vec<f64> = points.iter().map(|x| 1.0 - x).collect();
        vector::ln(points);
        vector::ln(&mut complements);
        combine(points, &complements, |ln_x, ln_complement| {
            self.a_minus_1 * ln_x + self.b_minus_1 * ln_complement - self.ln_beta
        });
    }

    #[inline]
    fn ln_density_at(&self, x: f64) -> f64 {
        self.a_minus_1 * ln(x) + self.b_minus_1 * ln(1.0 - x) - self.ln_beta
    }
}

impl Formulas for Beta {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        (0.0, 1.0)
    }

    #[inline]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let (a, b) = self.gammas.shapes();
        // x and 1 − x over their means. Each has the terms of a gamma density.
        let lower_ratio = x * ((a + b) / a);
        let upper_ratio = (1.0 - x) * ((a + b) / b);
        let lower_excess = a * (lower_ratio - 1.0);
        let upper_excess = b * (upper_ratio - 1.0);
        let lower_terms = (a - 1.0) * ln(lower_ratio) - lower_excess;
        let upper_terms = (b - 1.0) * ln(upper_ratio) - upper_excess;

        let plain = self.ln_density_at_mean + (lower_terms + upper_terms);
        let is_accurate = lower_excess.abs() <= MAX_PLAIN_EXCESS && a + b <= MAX_PLAIN_COUNT;
        if is_accurate && x >= f64::MIN_POSITIVE && plain.is_finite() {
            plain
        } else {
            careful_ln_density(a, b, x)
        }
    }

    fn write_ln_densities(&self, values: &[f64], out: &mut [f64]) {
        let (a, b) = self.gammas.shapes();
        let ln_density_at_mean = self.ln_density_at_mean;
        let total = a + b;
        let total_error = a.min(b) - (total - a.max(b));
        dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |x| {
            let excess = x.mul_add_precise(total, -a) + x * total_error;
            let lower = Deviance::new(f64x8::splat(simd, a), x * (total / a), excess);
            let upper = Deviance::new(f64x8::splat(simd, b), (-x + 1.0) * (total / b), -excess);
            -((lower.value + lower.ln_ratio) + (upper.value + upper.ln_ratio)) + ln_density_at_mean
        }));
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (a, b) = self.gammas.shapes();
        beta_tails(a, b, [x, 1.0 - x]).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        let (a, b) = self.gammas.shapes();
        let [x, _complement] = beta_quantile(a, b, side, probability);
        x
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (a, b) = self.gammas.shapes();
        let mean = a / (a + b);
        let variance = mean * (b / (a + b)) / (a + b + 1.0);
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        beta_tails(self.a(), self.b(), [x, 1.0 - x]).ln_on(side)
    }

    fn compute_mode(&self) -> f64 {
        let (a, b) = (self.a(), self.b());
        if a > 1.0 && b > 1.0 {
            (a - 1.0) / ((a - 1.0) + (b - 1.0))
        } else if a == 1.0 && b == 1.0 {
            0.5
        } else {
            // The density is greatest, or grows faster, at the end with the smaller shape.
            f64::from(b < a)
        }
    }

    fn compute_entropy(&self) -> Result<f64> {
        let (a, b) = (self.a(), self.b());
        Ok(gamma_entropy_term(a, 1.0) + gamma_entropy_term(b, 1.0) - gamma_entropy_term(a + b, 2.0))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let (a, b) = (self.a(), self.b());
        let asymmetry = (b - a) / a.sqrt() / b.sqrt();
        Ok(2.0 * asymmetry * ((a + b + 1.0).sqrt() / (a + b + 2.0)))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let (a, b) = (self.a(), self.b());
        let skewness = self.compute_skewness()?;
        Ok(1.5 * skewness * skewness * ((a + b + 2.0) / (a + b + 3.0)) - 6.0 / (a + b + 3.0))
    }
}

/// The log density wherever the plain formula would cancel, underflow or overflow.
fn careful_ln_density(a: f64, b: f64, x: f64) -> f64 {
    match x {
        0.0 => ln_density_at_end(a, ln(b)),
        1.0 => ln_density_at_end(b, ln(a)),
        _ => ln_beta_kernel(a, b, [x, 1.0 - x]) - ln(x) - ln_1p(-x),
    }
}
