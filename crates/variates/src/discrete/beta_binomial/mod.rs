mod probabilities;

use crate::algorithms::alias_fill::fill_from_table;
use crate::algorithms::gamma_ratio::GammaRatio;
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::algorithms::quantile_search::{least_passing, quantile_near};
use crate::algorithms::smaller_tail::from_smaller_tail;
use crate::formulas::{Formulas, Side};
use crate::math::exp;
use crate::numerical::entropy::entropy_term;
use crate::numerical::sums::{LikelyRanks, smooth_sum};
use crate::{Binomial, Distribution, Fill, Result, Rng};
use buffon_core::internal::{Tails, beta_quantile, check};
use probabilities::Probabilities;
use std::ops::RangeInclusive;

/// A choice, far beyond any use, which keeps products and ratios of the shapes in range.
const SHAPES: RangeInclusive<f64> = 1e-100..=1e100;
/// From this a + b on, the lesser of two peaks is at most about 1e3 times as likely as its neighbour.
/// So a table that stops at a negligible count leaves out nothing that could be drawn.
const MIN_TABLE_CONCENTRATION: f64 = 2e-3;

/// The beta-binomial distribution: the successes in n trials that share one probability, which is
/// drawn from a beta distribution with shapes a and b.
///
/// Its variance is the binomial's times (a + b + n)/(a + b + 1), so it suits overdispersed
/// proportions. A long `fill` builds an alias table. The time of a tail is bounded, whatever n is.
///
/// ```
/// use buffon_variates::{BetaBinomial, Law};
///
/// // A uniform probability makes every count as likely as any other.
/// assert!((BetaBinomial::new(9, 1.0, 1.0)?.density(4) - 0.1).abs() < 1e-14);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("betabinom", "beta_binomial", "rbbinom", "dbbinom", "pbbinom", "Polya"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BetaBinomial {
    probabilities: Probabilities,
    /// The odds of a success are the ratio of these.
    gammas: GammaRatio,
}

impl BetaBinomial {
    /// The distribution for this many trials, and the beta distribution's shapes.
    ///
    /// # Errors
    /// Unless both shapes are from 1e-100 to 1e100, and the trials are at most 2⁵³.
    #[inline]
    pub fn new(trials: u64, a: f64, b: f64) -> Result<Self> {
        // The trials have the binomial's limit.
        Binomial::new(trials, 0.5)?;
        check::that("a", a, SHAPES.contains(&a), "from 1e-100 to 1e100")?;
        check::that("b", b, SHAPES.contains(&b), "from 1e-100 to 1e100")?;

        let gammas = GammaRatio {
            numerator: StandardGamma::new_unchecked(a),
            denominator: StandardGamma::new_unchecked(b),
        };
        Ok(Self { probabilities: Probabilities::new(trials, a, b), gammas })
    }

    /// The number of trials.
    pub fn trials(&self) -> u64 {
        self.probabilities.trials
    }

    /// The shape that favours successes.
    pub fn a(&self) -> f64 {
        self.probabilities.a
    }

    /// The shape that favours failures.
    pub fn b(&self) -> f64 {
        self.probabilities.b
    }

    fn concentration(&self) -> f64 {
        self.a() + self.b()
    }

    /// p(1 − p), for the mean probability p.
    fn trial_variance(&self) -> f64 {
        (self.a() / self.concentration()) * (self.b() / self.concentration())
    }

    fn mean_and_variance(&self) -> (f64, f64) {
        let n = self.trials() as f64;
        let concentration = self.concentration();
        let overdispersion = (concentration + n) / (concentration + 1.0);
        (n * self.a() / concentration, n * self.trial_variance() * overdispersion)
    }

    fn tails(&self, k: u64) -> Tails {
        let sum = |side| match side {
            Side::Lower => self.probabilities.sum_up_to(k),
            Side::Upper => {
                self.probabilities.mirrored().sum_up_to(self.trials() - k - 1).mirrored()
            }
        };

        // The tail away from the mean is nearly always small enough to give the other.
        let is_below_mean =
            (k as f64 + 0.5) * self.b() < ((self.trials() - k) as f64 - 0.5) * self.a();
        from_smaller_tail(if is_below_mean { Side::Lower } else { Side::Upper }, sum)
    }
}

impl Distribution<u64> for BetaBinomial {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let odds = if self.gammas.has_small_shape() {
            exp(self.gammas.sample_ln_ratio(rng))
        } else {
            self.gammas.numerator.sample(rng) / self.gammas.denominator.sample(rng)
        };

        // The rarer outcome is counted, since a probability near 1 has lost its digits.
        let mut count = |p| Binomial::new_unchecked(self.trials(), p).sample(rng);
        if odds <= 1.0 {
            count(odds / (1.0 + odds))
        } else {
            self.trials() - count(1.0 / (1.0 + odds))
        }
    }
}

impl Fill<u64> for BetaBinomial {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        // A table stops at a negligible count. With two tiny shapes, a second peak lies beyond that.
        if self.concentration() < MIN_TABLE_CONCENTRATION {
            return out.fill_with(|| self.sample(rng));
        }
        fill_from_table(self, rng, out, |k| self.probabilities.next_ratio(k));
    }
}

impl Formulas for BetaBinomial {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (0, self.trials())
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        self.probabilities.ln_probability(k)
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> u64 {
        // The guess is from the beta distribution with the moments of the share of successes.
        let n = self.trials() as f64;
        let shrinkage = (n - 1.0) / (self.concentration() + n);
        let [share, _] =
            beta_quantile(shrinkage * self.a(), shrinkage * self.b(), side, probability);
        quantile_near(self, side, probability, (n * share) as u64)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.mean_and_variance())
    }

    fn ln_far_tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).ln_on(side)
    }

    fn compute_mode(&self) -> u64 {
        let (a, b) = self.gammas.shapes();
        let trials = self.trials();
        if a.min(b) <= 1.0 {
            return if a > b { trials } else { 0 };
        }

        // P(k + 1) ≤ P(k), with the terms that both sides share taken out.
        let is_falling = |k: u64| (trials - k) as f64 * (a - 1.0) <= (k + 1) as f64 * (b - 1.0);
        let (mean, _) = self.mean_and_variance();
        least_passing(self.ends(), mean as u64, is_falling)
    }

    fn compute_entropy(&self) -> Result<f64> {
        // The next count matters if nearly all of the probability is on one.
        let likely = LikelyRanks::of(self);
        let first = (likely.first as u64).saturating_sub(1);
        let last = (likely.last as u64 + 1).min(self.trials());
        if first == last {
            return Ok(0.0);
        }

        // The probabilities can be steep at both ends, so each half is summed from its own.
        let middle = first.midpoint(last);
        let term = |k| entropy_term(self.ln_density_inside(k));
        let lower_half = smooth_sum(middle - first, |offset| term(first + offset));
        let upper_half = smooth_sum(last - middle - 1, |offset| term(last - offset));
        Ok(lower_half + upper_half)
    }

    fn compute_skewness(&self) -> Result<f64> {
        if self.trials() == 0 {
            return Ok(f64::NAN);
        }
        let (_, variance) = self.mean_and_variance();
        let concentration = self.concentration();
        let inflation = (concentration + 2.0 * self.trials() as f64) / (concentration + 2.0);
        Ok((self.b() - self.a()) / concentration * inflation / variance.sqrt())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        if self.trials() == 0 {
            return Ok(f64::NAN);
        }
        let (_, variance) = self.mean_and_variance();
        let n = self.trials() as f64;
        let s = self.concentration();
        let pq = self.trial_variance();

        // The normal's 3 is taken out by algebra, so that nothing cancels as the variance grows.
        let binomial_part = s * (s * (1.0 - 6.0 * pq) - 1.0);
        let beta_part = 6.0 * n * (s + n) * (1.0 - pq * (5.0 + 1.0 / (s + 1.0)));
        Ok((binomial_part + beta_part) / ((s + 2.0) * (s + 3.0)) / variance)
    }
}
