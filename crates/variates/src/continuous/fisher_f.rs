use super::beta_odds::BetaOdds;
use super::shared_formulas::{POSITIVE, gamma_entropy_term, ln_density_at_end, power_tail_moment};
use crate::algorithms::gamma_ratio::GammaRatio;
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::fill::{saturate, update};
use crate::formulas::{Formulas, Side};
use crate::forward::forward_to_form;
use crate::math::{exp, ln};
use crate::{Distribution, Fill, Gamma, InverseGamma, Result, Rng, vector};
use buffon_core::internal::{Tails, beta_quantile, check};

/// The F distribution: the ratio of two independent chi-squares, each over its degrees of freedom.
///
/// ```
/// use buffon_variates::{FisherF, Law};
///
/// assert!((FisherF::new(3.0, 10.0)?.quantile(0.95)? - 3.708265).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rf", "df", "pf", "qf", "Snedecor", "FDist"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FisherF {
    numerator_df: f64,
    denominator_df: f64,
    form: Form,
}

/// With infinite degrees of freedom, a chi-square over them is 1.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Finite(FiniteF),
    NumeratorOnly(Gamma),
    DenominatorOnly(InverseGamma),
}

forward_to_form!(FisherF, f64, [Form::Finite, Form::NumeratorOnly, Form::DenominatorOnly]);

impl FisherF {
    /// The distribution with these degrees of freedom. One of them may be infinite.
    ///
    /// # Errors
    /// Unless each finite one is positive and at most 1e300, and within a factor of 1e300 of the
    /// other if that is finite too.
    #[inline(always)]
    pub fn new(numerator_df: f64, denominator_df: f64) -> Result<Self> {
        let form = if denominator_df == f64::INFINITY {
            let shape = StandardGamma::from_df("numerator_df", numerator_df)?.shape;
            Form::NumeratorOnly(Gamma::with_rate(shape, shape)?)
        } else if numerator_df == f64::INFINITY {
            let shape = StandardGamma::from_df("denominator_df", denominator_df)?.shape;
            Form::DenominatorOnly(InverseGamma::new(shape, shape)?)
        } else {
            Form::Finite(FiniteF::new(numerator_df, denominator_df)?)
        };
        Ok(Self { numerator_df, denominator_df, form })
    }

    /// The numerator's degrees of freedom.
    pub fn numerator_df(&self) -> f64 {
        self.numerator_df
    }

    /// The denominator's degrees of freedom.
    pub fn denominator_df(&self) -> f64 {
        self.denominator_df
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct FiniteF {
    gammas: GammaRatio,
    /// The denominator's degrees of freedom over the numerator's.
    scale: f64,
}

impl FiniteF {
    #[inline(always)]
    fn new(numerator_df: f64, denominator_df: f64) -> Result<Self> {
        let gammas = GammaRatio {
            numerator: StandardGamma::from_df("numerator_df", numerator_df)?,
            denominator: StandardGamma::from_df("denominator_df", denominator_df)?,
        };

        let scale = denominator_df / numerator_df;
        let rule = "within a factor of 1e300 of numerator_df";
        check::that("denominator_df", denominator_df, (1e-300..=1e300).contains(&scale), rule)?;
        Ok(Self { gammas, scale })
    }

    fn tails(&self, x: f64) -> Tails {
        let (a, b) = self.gammas.shapes();
        BetaOdds::new(x, self.scale).tails(a, b)
    }
}

impl Distribution<f64> for FiniteF {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let ratio = if self.gammas.has_small_shape() {
            exp(self.gammas.sample_ln_ratio(rng))
        } else {
            self.gammas.numerator.sample(rng) / self.gammas.denominator.sample(rng)
        };
        saturate(self.scale * ratio)
    }
}

impl Fill<f64> for FiniteF {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.gammas.has_small_shape() {
            self.gammas.fill_ln_ratio(rng, out);
            vector::exp(out);
        } else {
            self.gammas.fill_quotient(rng, out, 0.0);
        }
        update(out, |ratio| saturate(self.scale * ratio));
    }
}

impl Formulas for FiniteF {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let (a, b) = self.gammas.shapes();
        if x == 0.0 {
            ln_density_at_end(a, 0.0)
        } else {
            BetaOdds::new(x, self.scale).ln_kernel(a, b) - ln(x)
        }
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        self.tails(x).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        let (a, b) = self.gammas.shapes();
        let [beta, complement] = beta_quantile(a, b, side, probability);
        self.scale * beta / complement
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (a, b) = self.gammas.shapes();
        // Dividing by zero gives the infinite mean of b ≤ 1.
        let mean = b / (b - 1.0).max(0.0);
        let variance =
            if b > 2.0 { mean * mean * (1.0 + (b - 1.0) / a) / (b - 2.0) } else { f64::INFINITY };
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        self.tails(x).ln_on(side)
    }

    fn compute_mode(&self) -> f64 {
        let (a, b) = self.gammas.shapes();
        (a - 1.0).max(0.0) / a * (b / (b + 1.0))
    }

    fn compute_entropy(&self) -> Result<f64> {
        let (a, b) = self.gammas.shapes();
        let terms = gamma_entropy_term(a, 1.0) + gamma_entropy_term(b, -1.0);
        Ok(terms - gamma_entropy_term(a + b, 0.0) + ln(self.scale))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let (a, b) = self.gammas.shapes();
        let root = ((b - 2.0) / (a + b - 1.0)).sqrt() / a.sqrt();
        Ok(power_tail_moment(b, 3.0, 2.0 * ((2.0 * a + b - 1.0) / (b - 3.0)) * root))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let (a, b) = self.gammas.shapes();
        let from_numerator = (b - 1.0) / a * ((b - 1.0) / (a + b - 1.0)) * ((b - 2.0) / (b - 3.0));
        let from_denominator = (5.0 * b - 11.0) / (b - 3.0);
        Ok(power_tail_moment(b, 4.0, 6.0 / (b - 4.0) * (from_numerator + from_denominator)))
    }
}
