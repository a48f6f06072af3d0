use super::moments::{moments_by_sum, moments_from_quantiles};
use crate::fill::saturate;
use crate::law::{Formulas, Side, within};
use crate::value::Ordinal;
use crate::{Distribution, Error, Fill, Law, MOST_TRIES, Result, Rng, math, search, unit};
use buffon_core::internal::kronrod;

/// The least chance of a range, which leaves digits for the chances within it.
const LEAST_MASS: f64 = 1e-290;
/// A range with this chance is sampled by rejection.
const LIKELY: f64 = 1.0 / 3.0;
/// A range with less than this share of its tail loses digits when two tails are subtracted.
const NARROW: f64 = 1e-3;

/// A law given that its value lies in a range, from [`Law::truncated`].
///
/// Draws are by rejection if the range is likely, and otherwise by inversion, which costs a
/// quantile each. The moments are found numerically; for a discrete law they are an error if more
/// than ten million values matter. For a normal law, [`TruncatedNormal`](crate::TruncatedNormal)
/// is faster and reaches further.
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
    law: L,
    low: L::Value,
    high: L::Value,
    /// The chances below and above the range.
    outside: [f64; 2],
    mass: f64,
}

impl<L: Formulas> Truncated<L> {
    pub(crate) fn new(law: L, low: L::Value, high: L::Value) -> Result<Self> {
        let undefined = |reason| Error::Undefined { quantity: "the truncated law", reason };
        let ends = law.ends();
        if !(low <= high && low <= ends.1 && high >= ends.0) {
            return Err(undefined("low must be at most high, and the range must meet the support"));
        }
        let (low, high) = (within(low, ends), within(high, ends));
        let outside = [tails_before(&law, low)[0], law.tail_anywhere(high, Side::Upper)];
        let mass = mass(&law, low, high);
        if mass.is_nan() || mass < LEAST_MASS {
            return Err(undefined("the range has a chance below 1e-290"));
        }
        Ok(Self { law, low, high, outside, mass })
    }

    /// The chance of the range under the law before truncation.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// The quantile by way of the whole law's, from whichever of its tails is smaller there.
    fn rough_point(&self, side: Side, chance: f64) -> L::Value {
        let [own, opposite] = side.pick(self.outside, [self.outside[1], self.outside[0]]);
        let (near, far) = (own + chance * self.mass, opposite + (1.0 - chance) * self.mass);
        let (side, chance) = if near <= far { (side, near) } else { (side.other(), far) };
        within(self.law.point_anywhere(side, chance), (self.low, self.high))
    }
}

/// The chances of a value below x, and of one at or above it.
fn tails_before<L: Formulas>(law: &L, x: L::Value) -> [f64; 2] {
    if x <= law.ends().0 {
        return [0.0, 1.0];
    }
    let before = if L::Value::IS_DISCRETE { Ordinal::from_rank(x.rank() - 1) } else { x };
    [Side::Lower, Side::Upper].map(|side| law.tail_anywhere(before, side))
}

/// The chance of a value from `from` to `to`.
fn mass<L: Formulas>(law: &L, from: L::Value, to: L::Value) -> f64 {
    let ([below, from_on], up_to) = (tails_before(law, from), law.tail_anywhere(to, Side::Lower));
    let (tail, rest) = if up_to <= from_on {
        (up_to, below)
    } else {
        (from_on, law.tail_anywhere(to, Side::Upper))
    };
    let (difference, span) = (tail - rest, to.rank() - from.rank());
    if difference > NARROW * tail {
        return difference;
    }
    let direct = if !L::Value::IS_DISCRETE {
        let density = |x: f64| law.density(Ordinal::from_rank(x.rank()));
        kronrod(from.to_f64(), to.to_f64() - from.to_f64(), density)
    } else if span < 1000 {
        (from.rank()..=to.rank()).map(|rank| law.density(Ordinal::from_rank(rank))).sum()
    } else {
        difference
    };
    // One rule is enough only where the density is smooth, which agreement shows.
    if (direct - difference).abs() <= 1e-12 * tail { direct } else { difference }
}

impl<L: Formulas> Distribution<L::Value> for Truncated<L> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> L::Value {
        let tries = if self.mass >= LIKELY { MOST_TRIES } else { 0 };
        if let Some(x) =
            (0..tries).map(|_| self.law.sample(rng)).find(|x| (self.low..=self.high).contains(x))
        {
            return x;
        }
        let word = rng.next_u64();
        let (side, chance) =
            (if word & 1 == 0 { Side::Lower } else { Side::Upper }, 0.5 * unit::open(word));
        let is_narrow = self.mass < NARROW * self.outside[0].min(self.outside[1]);
        let x = if is_narrow { self.point(side, chance) } else { self.rough_point(side, chance) };
        if L::Value::IS_DISCRETE { x } else { Ordinal::from_rank(saturate(x.to_f64()).rank()) }
    }
}

impl<L: Formulas> Fill<L::Value> for Truncated<L> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [L::Value]) {
        if self.mass < LIKELY {
            return out.fill_with(|| self.sample(rng));
        }
        self.law.fill(rng, out);
        for x in out.iter_mut().filter(|x| !(self.low..=self.high).contains(x)) {
            *x = self.sample(rng);
        }
    }
}

impl<L: Formulas> Formulas for Truncated<L> {
    type Value = L::Value;

    fn ends(&self) -> (L::Value, L::Value) {
        (self.low, self.high)
    }

    fn ln_density_inside(&self, x: L::Value) -> f64 {
        self.law.ln_density_inside(x) - math::ln(self.mass)
    }

    fn tail(&self, x: L::Value, side: Side) -> f64 {
        let after = if L::Value::IS_DISCRETE { Ordinal::from_rank(x.rank() + 1) } else { x };
        let (from, to) = side.pick((self.low, x), (after, self.high));
        mass(&self.law, from, to) / self.mass
    }

    fn point(&self, side: Side, chance: f64) -> L::Value {
        let (side, chance) =
            if L::Value::IS_DISCRETE { (side, chance) } else { side.smaller(chance) };
        search::point_near(self, side, chance, self.rough_point(side, chance))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        if L::Value::IS_DISCRETE {
            return moments_by_sum(self);
        }
        moments_from_quantiles(&|side, chance| self.point_anywhere(side, chance).to_f64())
    }
}
