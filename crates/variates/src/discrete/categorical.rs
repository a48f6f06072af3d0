use super::shared_formulas::unless_constant;
use crate::algorithms::alias_method::AliasTable;
use crate::algorithms::quantile_search::{self, STEP_MARGIN};
use crate::fill::{fill_words, with_scratch};
use crate::formulas::{Formulas, Side};
use crate::math::{ln, powi};
use crate::numerical::entropy::entropy_term;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::CompensatedSum;
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use std::sync::OnceLock;

/// The words that a fill asks for at a time: a choice, small enough to be cheap to zero.
const WORDS_PER_CHUNK: usize = 512;

/// The distribution of an index, with probabilities in proportion to weights.
///
/// Building it takes time in proportion to the weights, and a draw takes constant time, by Walker's
/// alias method. Probabilities are met to about 2⁻⁶⁴.
///
/// ```
/// use buffon_variates::{Categorical, Law};
///
/// assert_eq!(Categorical::new(&[1.0, 0.0, 3.0])?.survival(0), 0.75);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rv_discrete", "WeightedIndex", "AliasMethod", "multinoulli"))]
#[derive(Clone, Debug)]
pub struct Categorical {
    weights: Vec<f64>,
    /// Worked out when first needed, since draws need none of it.
    tails: OnceLock<Vec<TailWeights>>,
    /// The least index with a positive weight.
    first: usize,
    /// The greatest such index.
    last: usize,
    total: f64,
    alias: AliasTable,
}

impl PartialEq for Categorical {
    fn eq(&self, other: &Self) -> bool {
        self.weights == other.weights
    }
}

/// The weight on each side of an index. Each is its own sum, so that a tiny tail keeps its digits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct TailWeights {
    /// Up to and including the index.
    lower: f64,
    upper: f64,
}

impl Categorical {
    /// The distribution with these weights, which need not sum to 1.
    ///
    /// # Errors
    /// If a weight is negative or not finite, none is positive, or there are 2³² or more.
    pub fn new<'a>(weights: impl AsArray<'a, f64>) -> Result<Self> {
        let weights = weights.into();
        check::at_most("weights", weights.len() as u64, u32::MAX.into())?;
        let weights = match weights.as_slice() {
            Some(slice) => check::scaled_weights(slice)?,
            None => check::scaled_weights(weights)?,
        };

        let is_positive = |weight: &f64| *weight > 0.0;
        Ok(Self {
            tails: OnceLock::new(),
            first: weights.iter().position(is_positive).unwrap_or(0),
            last: weights.iter().rposition(is_positive).unwrap_or(0),
            total: weights.iter().copied().collect::<CompensatedSum>().value(),
            alias: AliasTable::new(&weights),
            weights,
        })
    }

    /// The probability of each index.
    #[doc(alias("probabilities", "pmf"))]
    pub fn chances(&self) -> impl ExactSizeIterator<Item = f64> {
        self.weights.iter().map(|weight| weight / self.total)
    }

    #[inline]
    fn tails(&self) -> &[TailWeights] {
        self.tails.get_or_init(|| tail_weights(&self.weights))
    }

    fn expectation(&self, f: impl Fn(f64) -> f64) -> f64 {
        let term = |(index, probability): (usize, f64)| probability * f(index as f64);
        self.chances().enumerate().map(term).collect::<CompensatedSum>().value()
    }

    fn central_moment(&self, order: i32) -> f64 {
        let mean = self.expectation(|index| index);
        self.expectation(|index| powi(index - mean, order))
    }
}

fn tail_weights(weights: &[f64]) -> Vec<TailWeights> {
    let mut tails = vec![TailWeights::default(); weights.len()];

    let mut lower = CompensatedSum::new();
    for (tail, &weight) in tails.iter_mut().zip(weights) {
        lower.push(weight);
        tail.lower = lower.value();
    }

    let mut upper = CompensatedSum::new();
    for (tail, &weight) in tails.iter_mut().zip(weights).rev() {
        tail.upper = upper.value();
        upper.push(weight);
    }
    tails
}

impl Distribution<usize> for Categorical {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        self.alias.pick(rng.next_u64())
    }
}

impl Fill<usize> for Categorical {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [usize]) {
        with_scratch::<u64, WORDS_PER_CHUNK>(out.len(), |words| {
            for chunk in out.chunks_mut(WORDS_PER_CHUNK) {
                fill_words(rng, &mut words[..chunk.len()]);
                for (index, &word) in chunk.iter_mut().zip(&*words) {
                    *index = self.alias.pick(word);
                }
            }
        });
    }
}

impl Formulas for Categorical {
    type Value = usize;

    #[inline]
    fn ends(&self) -> (usize, usize) {
        (self.first, self.last)
    }

    #[inline]
    fn ln_density_inside(&self, index: usize) -> f64 {
        ln(self.weights[index] / self.total)
    }

    #[inline]
    fn tail(&self, index: usize, side: Side) -> f64 {
        let TailWeights { lower, upper } = self.tails()[index];
        side.pick(lower, upper) / self.total
    }

    #[inline(always)]
    fn point(&self, side: Side, probability: f64) -> usize {
        let weight = probability * self.total;
        let falls_short = |tail: &TailWeights| side.pick(tail.lower < weight, tail.upper > weight);
        let index = self.tails().partition_point(falls_short);

        // Far from a step of the CDF, rounding cannot have moved the answer.
        let margin = STEP_MARGIN * weight;
        let is_clear =
            |tail: &TailWeights| (side.pick(tail.lower, tail.upper) - weight).abs() > margin;
        match self.tails().get(index.saturating_sub(1)..=index) {
            Some(steps) if weight.is_normal() && steps.iter().all(is_clear) => index,
            _ => quantile_search::quantile_near(self, side, probability, index),
        }
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean = self.expectation(|index| index);
        Ok((mean, self.central_moment(2)))
    }

    fn ln_far_tail(&self, index: usize, side: Side) -> f64 {
        let TailWeights { lower, upper } = self.tails()[index];
        ln(side.pick(lower, upper)) - ln(self.total)
    }

    fn compute_mode(&self) -> usize {
        let greatest = self.weights.iter().copied().fold(0.0, f64::max);
        self.weights.iter().position(|&weight| weight == greatest).unwrap_or(self.first)
    }

    fn compute_entropy(&self) -> Result<f64> {
        let terms = self.chances().map(|probability| entropy_term(ln(probability)));
        Ok(terms.collect::<CompensatedSum>().value())
    }

    fn compute_skewness(&self) -> Result<f64> {
        let variance = self.central_moment(2);
        Ok(unless_constant(variance, self.central_moment(3) / variance / variance.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let variance = self.central_moment(2);
        Ok(unless_constant(variance, self.central_moment(4) / variance / variance - 3.0))
    }
}
