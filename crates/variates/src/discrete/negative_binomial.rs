use super::poisson::MAX_MEAN;
use super::shared_formulas::{last_count_below, ln_probability, unless_constant};
use crate::algorithms::alias_fill::fill_from_table;
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::algorithms::quantile_search;
use crate::formulas::{Formulas, Side};
use crate::forward::forward_to_form;
use crate::math::ln;
use crate::numerical::entropy::smooth_count_entropy;
use crate::{Distribution, Fill, Poisson, Result, Rng};
use buffon_core::internal::{Tails, beta_tails, check, ln_beta_kernel};

/// The negative binomial distribution: the wait for a number of successes, or a Poisson count whose
/// mean is a gamma draw.
///
/// The constructor's name says what is counted. A long `fill` builds an alias table.
///
/// ```
/// use buffon_variates::{Law, NegativeBinomial};
///
/// assert_eq!(NegativeBinomial::trials(3, 0.25)?.mean()?, 12.0);
/// assert!((NegativeBinomial::with_mean(2.0, 10.0)?.variance()? - 60.0).abs() < 1e-12);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rnbinom", "dnbinom", "pnbinom", "qnbinom", "nbinom", "Pascal", "GammaPoisson"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NegativeBinomial {
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Finite(Finite),
    /// The limit of an infinite size.
    Poisson(Poisson),
}

forward_to_form!(NegativeBinomial, u64, [Form::Finite, Form::Poisson]);

impl NegativeBinomial {
    /// Counts the failures before this many successes, which need not be whole, as R and SciPy do.
    ///
    /// # Errors
    /// Unless `successes` is positive, p is in (0, 1], and counts stay below about 1e15.
    #[inline]
    pub fn failures(successes: f64, p: f64) -> Result<Self> {
        Self::counting_from(0, successes, p)
    }

    #[inline]
    fn counting_from(first: u64, successes: f64, p: f64) -> Result<Self> {
        check::that("p", p, p > 0.0 && p <= 1.0, "above 0, and at most 1")?;
        let successes = StandardGamma::new("successes", successes)?;
        Finite { successes, p, q: 1.0 - p, first }.check_counts("p", p)
    }

    /// Counts the trials up to and including the last of this many successes.
    ///
    /// # Errors
    /// As for [`failures`](Self::failures), or if there are more than 2⁵² successes.
    #[inline]
    pub fn trials(successes: u64, p: f64) -> Result<Self> {
        check::that("successes", successes, successes <= 1 << 52, "at most 2^52")?;
        Self::counting_from(successes, successes as f64, p)
    }

    /// The overdispersed count with this mean, and variance mean + mean² / size. An infinite size
    /// gives the Poisson distribution.
    ///
    /// # Errors
    /// Unless `size` is positive, the mean is not negative, and counts stay below about 1e15.
    #[inline]
    pub fn with_mean(size: f64, mean: f64) -> Result<Self> {
        if size == f64::INFINITY {
            return Ok(Self { form: Form::Poisson(Poisson::new(mean)?) });
        }

        let successes = StandardGamma::new("size", size)?;
        check::non_negative("mean", mean)?;
        let total = size + mean;
        Finite { successes, p: size / total, q: mean / total, first: 0 }.check_counts("mean", mean)
    }

    /// The number of successes, which is also the size.
    #[doc(alias = "size")]
    pub fn successes(&self) -> f64 {
        match self.form {
            Form::Finite(finite) => finite.successes.shape,
            Form::Poisson(_) => f64::INFINITY,
        }
    }

    /// The probability of success in each trial.
    pub fn p(&self) -> f64 {
        match self.form {
            Form::Finite(finite) => finite.p,
            Form::Poisson(_) => 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Finite {
    /// The gamma draw, whose shape is the number of successes.
    successes: StandardGamma,
    /// The probability of success.
    p: f64,
    /// 1 − p, held apart so that it keeps its digits when p is near 1.
    q: f64,
    /// The least value: 0 if failures are counted, and the successes if trials are.
    first: u64,
}

impl Finite {
    /// Refuses counts that could pass the Poisson's limit, and blames the parameter `name`.
    fn check_counts(self, name: &'static str, value: f64) -> Result<NegativeBinomial> {
        // The gamma draw passes this with a probability below 10⁻²⁰: ten standard deviations are
        // enough for a large shape, and 50 more for the exponential tail of a small one.
        let shape = self.successes.shape;
        let largest_gamma = shape + 10.0 * shape.sqrt() + 50.0;
        let is_bounded = largest_gamma * self.q < MAX_MEAN * self.p;
        check::that(name, value, is_bounded, "such that counts stay below 1e15")?;
        Ok(NegativeBinomial { form: Form::Finite(self) })
    }

    /// P(k + 1) / P(k).
    #[inline]
    fn next_ratio(&self, k: f64) -> f64 {
        let failures = k - self.first as f64;
        (failures + self.successes.shape) * self.q / (failures + 1.0)
    }

    fn tails(&self, k: u64) -> Tails {
        let failures = (k - self.first) as f64;
        beta_tails(self.successes.shape, failures + 1.0, [self.p, self.q])
    }
}

impl Distribution<u64> for Finite {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let mean = self.successes.sample(rng) * (self.q / self.p);
        self.first + Poisson::with_capped_mean(mean).sample(rng)
    }
}

impl Fill<u64> for Finite {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| self.next_ratio(k));
    }
}

impl Formulas for Finite {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (self.first, if self.q == 0.0 { self.first } else { u64::MAX })
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        let Self { p, q, .. } = *self;
        let successes = self.successes.shape;
        match (k - self.first) as f64 {
            0.0 => successes * ln_probability(p, q),
            failures => ln_beta_kernel(successes, failures, [p, q]) - ln(failures),
        }
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> u64 {
        quantile_search::count_quantile(self, side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean_failures = self.successes.shape * (self.q / self.p);
        Ok((self.first as f64 + mean_failures, mean_failures / self.p))
    }

    fn ln_far_tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).ln_on(side)
    }

    fn compute_mode(&self) -> u64 {
        self.first + last_count_below((self.successes.shape - 1.0) * (self.q / self.p))
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(smooth_count_entropy(self))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(unless_constant(self.q, (1.0 + self.q) / self.successes.shape.sqrt() / self.q.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let successes = self.successes.shape;
        Ok(unless_constant(self.q, 6.0 / successes + self.p * self.p / (successes * self.q)))
    }
}
