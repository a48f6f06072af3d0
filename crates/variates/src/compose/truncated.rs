use crate::algorithms::{MAX_TRIES, quantile_search, unit_interval};
use crate::fill::saturate;
use crate::formulas::{Formulas, Side};
use crate::numerical::{far_tail, mode};
use crate::value::{Ordinal, Value, clamp, from_real};
use crate::{Distribution, Error, Fill, Law, Result, Rng, math, special};
use buffon_core::internal::kronrod;

/// The least probability of a range, which leaves digits for the probabilities within it.
const MIN_MASS: f64 = 1e-290;
/// A range with this probability is sampled by rejection. It is the rate that `MAX_TRIES` assumes.
const MIN_REJECTION_MASS: f64 = 1.0 / 3.0;
/// A range with less than this share of its tail loses over three digits when two tails are
/// subtracted.
const NARROW_FRACTION: f64 = 1e-3;
/// A narrow range of fewer values than this is summed term by term. It is a choice, to bound time.
const MAX_SUMMED_VALUES: i128 = 1000;
/// The relative accuracy of a tail, as [`Law`] states it.
const TAIL_ACCURACY: f64 = 1e-12;

/// A distribution given that its value lies in a range, from [`Law::truncated`].
///
/// Draws are by rejection if the range is likely, and otherwise by inversion, which costs a
/// quantile each. The moments are found numerically. For a normal distribution,
/// [`TruncatedNormal`](crate::TruncatedNormal) is faster and reaches further.
///
/// ```
/// use buffon_variates::{Law, Poisson};
///
/// let at_least_one = Poisson::new(0.5)?.truncated(1, u64::MAX)?;
/// assert!((at_least_one.mean()? - 1.270747).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Truncated<L: Formulas> {
    distribution: L,
    low: L::Value,
    high: L::Value,
    /// The probabilities below, above and within the range, before truncation.
    mass_below: f64,
    mass_above: f64,
    mass: f64,
}

impl<L: Formulas> Truncated<L> {
    pub(crate) fn new(distribution: L, low: L::Value, high: L::Value) -> Result<Self> {
        let undefined =
            |reason| Error::Undefined { quantity: "the truncated distribution", reason };

        let (least, greatest) = distribution.ends();
        if !(low <= high && low <= greatest && high >= least) {
            return Err(undefined("low must be at most high, and the range must meet the support"));
        }
        let low = clamp(low, least, greatest);
        let high = clamp(high, least, greatest);

        let mass_below = tail_before(&distribution, low, Side::Lower);
        let mass_above = distribution.tail_anywhere(high, Side::Upper);
        let mass = range_probability(&distribution, low, high);
        if mass.is_nan() || mass < MIN_MASS {
            return Err(undefined("the range has a probability below 1e-290"));
        }
        Ok(Self { distribution, low, high, mass_below, mass_above, mass })
    }

    /// The distribution before truncation.
    pub fn base(&self) -> &L {
        &self.distribution
    }

    /// The probability of the range under the distribution before truncation.
    #[doc(alias = "probability")]
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// The quantile by way of the whole distribution's, from whichever of its tails is smaller
    /// there.
    fn approximate_quantile(&self, side: Side, probability: f64) -> L::Value {
        let own_tail = side.pick(self.mass_below, self.mass_above) + probability * self.mass;
        let other_tail =
            side.pick(self.mass_above, self.mass_below) + (1.0 - probability) * self.mass;
        let x = if own_tail <= other_tail {
            self.distribution.point_anywhere(side, own_tail)
        } else {
            self.distribution.point_anywhere(side.other(), other_tail)
        };
        clamp(x, self.low, self.high)
    }

    #[inline]
    fn contains(&self, x: L::Value) -> bool {
        (self.low..=self.high).contains(&x)
    }

    fn sample_by_inversion(&self, word: u64) -> L::Value {
        // The lowest bit picks a half, so that both tails are resolved equally finely.
        let side = if word & 1 == 0 { Side::Lower } else { Side::Upper };
        let probability = 0.5 * unit_interval::open(word);

        let is_narrow = self.mass < NARROW_FRACTION * self.mass_below.min(self.mass_above);
        let x = if is_narrow {
            self.point(side, probability)
        } else {
            self.approximate_quantile(side, probability)
        };
        if L::Value::IS_DISCRETE { x } else { from_real(saturate(x.to_f64())) }
    }
}

/// P(X < x) on the lower side, and P(X ≥ x) on the upper.
fn tail_before<L: Formulas>(distribution: &L, x: L::Value, side: Side) -> f64 {
    let (least, _) = distribution.ends();
    if x <= least {
        return side.pick(0.0, 1.0);
    }
    distribution.tail_anywhere(value_before(x), side)
}

/// The value whose CDF is P(X < x), for an x above the least value.
fn value_before<V: Value>(x: V) -> V {
    if V::IS_DISCRETE { V::from_rank(x.rank() - 1) } else { x }
}

/// The probability of a value from `from` to `to`.
fn range_probability<L: Formulas>(distribution: &L, from: L::Value, to: L::Value) -> f64 {
    // The smaller of the two tails that hold the range, less its part beyond the range.
    let lower_tail = distribution.tail_anywhere(to, Side::Lower);
    let upper_tail = tail_before(distribution, from, Side::Upper);
    let (tail, beyond) = if lower_tail <= upper_tail {
        (lower_tail, tail_before(distribution, from, Side::Lower))
    } else {
        (upper_tail, distribution.tail_anywhere(to, Side::Upper))
    };
    let difference = tail - beyond;
    if difference > NARROW_FRACTION * tail {
        return difference;
    }

    // The difference has cancelled, so the density is integrated or summed.
    let direct = if !L::Value::IS_DISCRETE {
        let density = |x: f64| distribution.density(from_real(x));
        kronrod(from.to_f64(), to.to_f64() - from.to_f64(), density)
    } else if to.rank() - from.rank() < MAX_SUMMED_VALUES {
        (from.rank()..=to.rank()).map(|rank| distribution.density(Ordinal::from_rank(rank))).sum()
    } else {
        difference
    };

    // One quadrature rule is enough only where the density is smooth, which agreement shows.
    if (direct - difference).abs() <= TAIL_ACCURACY * tail { direct } else { difference }
}

impl<L: Formulas> Distribution<L::Value> for Truncated<L> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> L::Value {
        if self.mass >= MIN_REJECTION_MASS {
            for _ in 0..MAX_TRIES {
                let x = self.distribution.sample(rng);
                if self.contains(x) {
                    return x;
                }
            }
        }
        self.sample_by_inversion(rng.next_u64())
    }
}

impl<L: Formulas> Fill<L::Value> for Truncated<L> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [L::Value]) {
        if self.mass < MIN_REJECTION_MASS {
            return out.fill_with(|| self.sample(rng));
        }

        self.distribution.fill(rng, out);
        for x in out {
            if !self.contains(*x) {
                *x = self.sample(rng);
            }
        }
    }
}

impl<L: Formulas> Formulas for Truncated<L> {
    type Value = L::Value;

    fn ends(&self) -> (L::Value, L::Value) {
        (self.low, self.high)
    }

    fn ln_density_inside(&self, x: L::Value) -> f64 {
        self.distribution.ln_density_inside(x) - math::ln(self.mass)
    }

    fn tail(&self, x: L::Value, side: Side) -> f64 {
        let after = if L::Value::IS_DISCRETE { Ordinal::from_rank(x.rank() + 1) } else { x };
        let (from, to) = side.pick((self.low, x), (after, self.high));
        match range_probability(&self.distribution, from, to) {
            // The quotient may still be large, though this has lost digits or underflowed.
            ..f64::MIN_POSITIVE if self.mass < f64::EPSILON => math::exp(self.ln_far_tail(x, side)),
            probability => probability / self.mass,
        }
    }

    fn point(&self, side: Side, probability: f64) -> L::Value {
        let (side, probability) =
            if L::Value::IS_DISCRETE { (side, probability) } else { side.smaller(probability) };
        quantile_search::quantile_near(
            self,
            side,
            probability,
            self.approximate_quantile(side, probability),
        )
    }

    fn ln_far_tail(&self, x: L::Value, side: Side) -> f64 {
        let ln_tail = self.distribution.ln_tail_anywhere(x, side);
        let (least, _) = self.distribution.ends();
        let ln_beyond = match side {
            Side::Lower if self.low == least => f64::NEG_INFINITY,
            Side::Lower => self.distribution.ln_tail_anywhere(value_before(self.low), side),
            Side::Upper => self.distribution.ln_tail_anywhere(self.high, side),
        };

        // The difference of two tails keeps its digits if one is e times the other, or more.
        if ln_beyond < ln_tail - 1.0 {
            ln_tail + special::ln_1m_exp(ln_beyond - ln_tail) - math::ln(self.mass)
        } else {
            far_tail::ln_tail_from_density(self, x, side)
        }
    }

    fn compute_mode(&self) -> L::Value {
        let whole_mode = self.distribution.compute_mode();
        if self.contains(whole_mode) { whole_mode } else { mode::search_mode(self, &[]) }
    }
}
