//! A distribution of the user's own.
//!
//! | File | Does |
//! |---|---|
//! | `builder` | Takes the user's functions |
//! | `density` | Evaluates the density at and between ranks, which number reals and integers alike |
//! | `landmarks` | Searches for its peaks and its extent |
//! | `measure` | Integrates or sums it over one panel |
//! | `panels` | Cuts the support into panels that are each measured accurately |
//! | `power_law` | Stands in for it beside a pole, and beyond the range of `f64` |
//! | `table` | Gives tails and quantiles from the panels |
//! | `expectations` | Gives the entropy, and the moments of integers |
//! | `given` | Holds the user's other functions, and checks them against the table |
//! | `draws` | Makes draws quickly |

mod builder;
mod density;
mod draws;
mod expectations;
mod given;
mod landmarks;
mod measure;
mod panels;
mod power_law;
mod table;

pub use builder::CustomBuilder;

use crate::algorithms::quantile_search::least_passing;
use crate::formulas::{Formulas, Side};
use crate::numerical::{mode, moments};
use crate::{Distribution, Fill, Result, Rng, Value};
use draws::Draws;
use given::Given;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;
use table::Table;

/// A discrete tail within this fraction of a probability ties with it. It allows for the rounding of
/// a sum of exponentials.
const TIE_TOLERANCE: f64 = 64.0 * f64::EPSILON;

/// A distribution of your own, of real or integer values. It is a [`Law`](crate::Law) like any other.
///
/// A log density is enough, and need not be normalised. You may add a CDF, a survival function, a
/// quantile function and a sampler, which are checked against it.
///
/// ```
/// use buffon_variates::{Custom, Law, math};
///
/// // The Maxwell distribution of speeds, without its constant.
/// let ln_density = |x: f64| 2.0 * math::ln(x) - 0.5 * x * x;
/// let speed = Custom::builder(ln_density, 0.0..=f64::INFINITY).build()?;
/// assert!((speed.mean()? - 1.5957691216).abs() < 1e-9);
/// assert!((speed.survival(20.0) / 2.213886593e-86 - 1.0).abs() < 1e-8);
///
/// // The logarithmic distribution of counts.
/// let ln_probability = |k: u64| k as f64 * math::ln(0.9) - math::ln(k as f64);
/// let species = Custom::builder(ln_probability, 1..=u64::MAX).build()?;
/// assert_eq!(species.truncated(2, 100)?.median(), 4);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
///
/// # Accuracy and limits
///
/// Building takes some 100,000 calls of the density, to tabulate both tails. They are then good to
/// about 1e-11 of themselves down to 1e-300, if the density is that accurate. It may have jumps,
/// gaps and power tails, and be infinite at an end or a mode. A density with thousands of jumps, or
/// with noise from its own rounding, can lose those digits in a far tail. One that oscillates for ever
/// in a heavy tail, or has a tail heavier than any power, is refused.
///
/// **No search can rule out a narrow peak far from the others.** Name such peaks with
/// [`modes`](CustomBuilder::modes), or give a CDF, which shows if any probability is missing.
///
/// Integers are summed one by one within 65,536 of zero, or the end nearest zero, and of each named
/// mode. Further out, stretches where the probabilities are smooth are integrated. At most about ten
/// million values are summed. The function is called at very large values, so convert to `f64` before
/// multiplying, and use [`ln_gamma`](crate::special::ln_gamma) for a factorial. A sum that has
/// not settled by 10¹² makes the variance infinite, and any other moment an error.
///
/// Without a sampler or a quantile function, draws come from tables that are made when first needed.
/// For real values they invert the CDF to within 1e-10.
#[doc(alias("rv_continuous", "rv_discrete", "make_distribution", "UserDefined"))]
#[derive(Clone)]
pub struct Custom<V> {
    parts: Arc<Parts<V>>,
    low: V,
    high: V,
}

struct Parts<V> {
    table: Table<V>,
    given: Given<V>,
    /// The ranks at which the given tails are accurate enough to use.
    trusted: RangeInclusive<i128>,
    peaks: Vec<V>,
    draws: Draws,
}

impl<V: Value> Custom<V> {
    /// Begins a distribution with this log density, or log probability, on `support`. The ends may be
    /// infinite, or the limits of an integer type. Where the density is zero, return −∞.
    pub fn builder(
        ln_density: impl Fn(V) -> f64 + Send + Sync + 'static,
        support: RangeInclusive<V>,
    ) -> CustomBuilder<V> {
        CustomBuilder::new(Arc::new(ln_density), support)
    }

    /// The logarithm of the integral or sum of the density as it was given: its normalising constant.
    #[doc(alias = "log_normalizing_constant")]
    pub fn ln_area(&self) -> f64 {
        self.parts.table.ln_total
    }

    fn standard_moment(&self, order: i32) -> Result<f64> {
        if V::IS_DISCRETE {
            return self.parts.table.integer_standard_moment(order);
        }
        moments::standard_moment(self, order)
    }

    fn discrete_quantile(&self, side: Side, probability: f64) -> V {
        let (smaller_side, tail) = side.smaller(probability);
        // A probability near 1 was itself rounded.
        let rounding = if smaller_side == side { 0.0 } else { 0.25 * f64::EPSILON };
        let slack = TIE_TOLERANCE * tail + rounding;

        let guess = self.parts.table.quantile(smaller_side, tail);
        least_passing(self.ends(), guess, |x| match smaller_side {
            Side::Lower => self.tail_anywhere(x, Side::Lower) >= tail - slack,
            Side::Upper => self.tail_anywhere(x, Side::Upper) <= tail + slack,
        })
    }
}

impl<V: Value> Distribution<V> for Custom<V> {
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> V {
        // The checks cannot see every draw, so a stray one is replaced.
        let given = self.parts.given.sample(&mut rng).filter(|&x| self.parts.table.density.has(x));
        given.unwrap_or_else(|| self.parts.draws.sample(self, rng))
    }
}

impl<V: Value> Fill<V> for Custom<V> {}

impl<V: Value> Formulas for Custom<V> {
    type Value = V;

    fn ends(&self) -> (V, V) {
        (self.low, self.high)
    }

    fn ln_density_inside(&self, x: V) -> f64 {
        self.parts.table.density.ln_for_user(x.rank()) - self.ln_area()
    }

    fn tail(&self, x: V, side: Side) -> f64 {
        let Parts { table, given, trusted, .. } = &*self.parts;
        let given_tail = if trusted.contains(&x.rank()) { given.tail(x, side) } else { None };
        given_tail.filter(|tail| !tail.is_nan()).unwrap_or_else(|| table.tail(x, side))
    }

    fn point(&self, side: Side, probability: f64) -> V {
        if V::IS_DISCRETE {
            return self.discrete_quantile(side, probability);
        }
        let Parts { table, given, .. } = &*self.parts;
        let given_point = given.central_quantile(side, probability);
        given_point.filter(|&x| table.density.has(x)).unwrap_or_else(|| {
            let (side, probability) = side.smaller(probability);
            table.quantile(side, probability)
        })
    }

    fn moments(&self) -> Result<(f64, f64)> {
        if V::IS_DISCRETE {
            return self.parts.table.integer_mean_and_variance();
        }
        moments::mean_and_variance(self)
    }

    fn compute_mode(&self) -> V {
        mode::search_mode(self, &self.parts.peaks)
    }

    fn compute_entropy(&self) -> Result<f64> {
        self.parts.table.entropy()
    }

    fn compute_skewness(&self) -> Result<f64> {
        self.standard_moment(3)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(self.standard_moment(4)? - 3.0)
    }
}

impl<V: fmt::Debug> fmt::Debug for Custom<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Custom");
        fields.field("low", &self.low).field("high", &self.high).finish_non_exhaustive()
    }
}
