use super::beta_odds::BetaOdds;
use super::poisson_mixture::PoissonMixture;
use super::shared_formulas::{POSITIVE, ln_density_at_end, power_tail_moment};
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::algorithms::quantile_search;
use crate::compose::Affine;
use crate::fill::{combine, in_chunks_with_scratch, saturate};
use crate::formulas::{Formulas, Side};
use crate::forward::forward_to_form;
use crate::math::{exp, hypot, ln, powi};
use crate::{Distribution, Fill, NoncentralChiSquare, Result, Rng};
use buffon_core::internal::{beta_quantile, check};
use std::ops::RangeInclusive;

/// The upper limit is the noncentral chi-square's. The lower is a choice: there, nearly every draw
/// already underflows or overflows.
const DEGREES_OF_FREEDOM: RangeInclusive<f64> = 1e-8..=1e15;

/// The noncentral F distribution: a noncentral chi-square over an independent central one, each over
/// its degrees of freedom.
///
/// It is the distribution of an F statistic when the null hypothesis is false, and so gives the power
/// of an analysis of variance. Each tail is a sum of at most a few hundred beta tails.
///
/// ```
/// use buffon_variates::{FisherF, Law, NoncentralF};
///
/// // The power at 5% for four groups of six, with noncentrality 12.
/// let critical = FisherF::new(3.0, 20.0)?.upper_quantile(0.05)?;
/// assert!((NoncentralF::new(3.0, 20.0, 12.0)?.survival(critical) - 0.755).abs() < 1e-3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("ncf", "noncentral_f", "NoncentralFisherF"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoncentralF {
    numerator: NoncentralChiSquare,
    denominator_df: f64,
    form: Form,
}

/// With infinite degrees of freedom, the denominator is 1.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Finite(Finite),
    NumeratorOnly(Affine<NoncentralChiSquare>),
}

forward_to_form!(NoncentralF, f64, [Form::Finite, Form::NumeratorOnly]);

impl NoncentralF {
    /// The distribution with these degrees of freedom, which need not be whole, and the numerator's
    /// noncentrality.
    ///
    /// # Errors
    /// Unless both degrees of freedom are from 1e-8 to 1e15, and the noncentrality from 0 to 1e15.
    /// The denominator's may also be infinite.
    #[inline]
    pub fn new(numerator_df: f64, denominator_df: f64, noncentrality: f64) -> Result<Self> {
        let is_valid = DEGREES_OF_FREEDOM.contains(&numerator_df);
        check::that("numerator_df", numerator_df, is_valid, "from 1e-8 to 1e15")?;
        let numerator = NoncentralChiSquare::new(numerator_df, noncentrality)?;

        let form = if denominator_df == f64::INFINITY {
            Form::NumeratorOnly(Affine::new(numerator, 0.0, 1.0 / numerator_df)?)
        } else {
            let is_valid = DEGREES_OF_FREEDOM.contains(&denominator_df);
            check::that(
                "denominator_df",
                denominator_df,
                is_valid,
                "from 1e-8 to 1e15, or infinite",
            )?;
            let denominator = StandardGamma::new_unchecked(0.5 * denominator_df);
            Form::Finite(Finite { numerator, denominator })
        };
        Ok(Self { numerator, denominator_df, form })
    }

    /// The numerator's degrees of freedom.
    pub fn numerator_df(&self) -> f64 {
        self.numerator.df()
    }

    /// The denominator's degrees of freedom.
    pub fn denominator_df(&self) -> f64 {
        self.denominator_df
    }

    /// The numerator's noncentrality.
    pub fn noncentrality(&self) -> f64 {
        self.numerator.noncentrality()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Finite {
    numerator: NoncentralChiSquare,
    /// Half of the denominator's chi-square.
    denominator: StandardGamma,
}

/// The cumulants of a positive variable over its mean.
struct Cumulants {
    second: f64,
    third: f64,
    fourth: f64,
}

impl Finite {
    fn mixture(&self) -> &PoissonMixture {
        &self.numerator.mixture
    }

    /// The value at which the two chi-squares are equal.
    fn scale(&self) -> f64 {
        2.0 * self.denominator.shape / self.numerator.df()
    }

    /// Whether the numerator can underflow, so that a draw must go through logarithms.
    #[inline]
    fn has_small_numerator(&self) -> bool {
        self.numerator.df() <= 1.0
    }

    /// The draw from the numerator's chi-square, and the inverse root of the whole denominator.
    #[inline]
    fn draw_from(&self, chi_square: f64, t_scale: f64) -> f64 {
        saturate(chi_square / self.numerator.df() * t_scale * t_scale)
    }

    /// The J that is most likely given the value.
    fn likeliest_index(&self, point: &BetaOdds) -> f64 {
        // Successive terms are equal where j·(j + a) = c·(j + a + b), solved here without cancelling.
        let a = 0.5 * self.numerator.df();
        let c = 0.5 * self.numerator.noncentrality() * point.argument[0];
        let constant = c * (a + self.denominator.shape);
        let half_slope = 0.5 * (a - c);
        let root = hypot(half_slope, constant.sqrt());
        if half_slope > 0.0 { constant / (root + half_slope) } else { root - half_slope }
    }

    fn numerator_cumulants(&self) -> Cumulants {
        let df = self.numerator.df();
        let noncentrality = self.numerator.noncentrality();
        let mean = df + noncentrality;
        Cumulants {
            second: 2.0 * (df + 2.0 * noncentrality) / powi(mean, 2),
            third: 8.0 * (df + 3.0 * noncentrality) / powi(mean, 3),
            fourth: 48.0 * (df + 4.0 * noncentrality) / powi(mean, 4),
        }
    }

    /// Each holds only if its order is below half of the denominator's degrees of freedom.
    fn cumulants(&self) -> Cumulants {
        // The variable is U·W, for the numerator U and an inverse gamma W, both with mean 1.
        let u = self.numerator_cumulants();
        let b = self.denominator.shape;
        let w2 = 1.0 / (b - 2.0);
        let w3 = 4.0 * w2 / (b - 3.0);
        let w4 = (30.0 * b - 66.0) / (b - 3.0) / (b - 4.0) * w2 * w2;
        let variance_of_squared_deviation = w4 + 2.0 * w2 * w2;
        let fourth_moment = w4 + 3.0 * w2 * w2;

        // The law of total cumulance, given W, has only positive terms.
        Cumulants {
            second: u.second * (1.0 + w2) + w2,
            third: u.third * (1.0 + 3.0 * w2 + w3) + 3.0 * u.second * (2.0 * w2 + w3) + w3,
            fourth: u.fourth * (1.0 + 6.0 * w2 + 4.0 * w3 + fourth_moment)
                + 4.0 * u.third * (3.0 * (w2 + w3) + fourth_moment)
                + 3.0 * powi(u.second, 2) * (4.0 * (w2 + w3) + variance_of_squared_deviation)
                + 6.0 * u.second * (2.0 * w3 + variance_of_squared_deviation)
                + w4,
        }
    }

    fn numerator_mean(&self) -> f64 {
        1.0 + self.numerator.noncentrality() / self.numerator.df()
    }
}

impl Distribution<f64> for Finite {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        if !self.has_small_numerator() {
            let chi_square = self.numerator.sample(rng);
            return self.draw_from(chi_square, self.denominator.sample_t_scale(rng));
        }

        let numerator = StandardGamma::new_unchecked(self.mixture().sample_shape(rng));
        let ln_ratio = numerator.sample_ln(rng, 1.0) - self.denominator.sample_ln(rng, 1.0);
        saturate(exp(ln(self.scale()) + ln_ratio))
    }
}

impl Fill<f64> for Finite {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.has_small_numerator() {
            return out.fill_with(|| self.sample(rng));
        }
        in_chunks_with_scratch(out, |chi_squares, t_scales| {
            self.numerator.fill(rng, chi_squares);
            self.denominator.fill_t_scale(rng, t_scales);
            combine(chi_squares, t_scales, |chi_square, scale| self.draw_from(chi_square, scale));
        });
    }
}

impl Formulas for Finite {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            return ln_density_at_end(
                0.5 * self.numerator.df(),
                -0.5 * self.numerator.noncentrality(),
            );
        }
        let point = BetaOdds::new(x, self.scale());
        let ln_kernel = |a| point.ln_kernel(a, self.denominator.shape);
        self.mixture().ln_mean(self.likeliest_index(&point), ln_kernel) - ln(x)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        exp(self.ln_far_tail(x, side))
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        // Patnaik's approximation: the numerator is taken for a gamma with the same moments.
        let a = 1.0 / self.numerator_cumulants().second;
        let b = self.denominator.shape;
        let [beta, complement] = beta_quantile(a, b, side, probability);
        let guess = self.numerator_mean() * (b / a) * (beta / complement);
        quantile_search::positive_quantile(self, side, probability, guess)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let b = self.denominator.shape;
        // Dividing by zero gives the infinite mean of b ≤ 1.
        let mean = self.numerator_mean() * b / (b - 1.0).max(0.0);
        let variance = if b > 2.0 { mean * mean * self.cumulants().second } else { f64::INFINITY };
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let point = BetaOdds::new(x, self.scale());
        let ln_tail = |a| point.tails(a, self.denominator.shape).ln_on(side);
        self.mixture().ln_tail(side, self.likeliest_index(&point), ln_tail)
    }

    fn compute_skewness(&self) -> Result<f64> {
        let Cumulants { second, third, .. } = self.cumulants();
        Ok(power_tail_moment(self.denominator.shape, 3.0, third / second / second.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let Cumulants { second, fourth, .. } = self.cumulants();
        Ok(power_tail_moment(self.denominator.shape, 4.0, fourth / second / second))
    }
}
