use crate::compose::{Affine, AnyLaw, Truncated};
use crate::value::{Ordinal, Value};
use crate::{Error, Fill, Result, math};
pub(crate) use buffon_core::internal::Side;
use buffon_core::internal::check;

/// What each law states about itself. [`Law`] adds the cases that all laws share.
pub trait Formulas: Fill<<Self as Formulas>::Value> {
    /// The type of the draws.
    type Value: Value;

    /// The least and greatest values, or the limits of the values.
    fn ends(&self) -> (Self::Value, Self::Value);
    /// For a finite x within the ends.
    fn ln_density_inside(&self, x: Self::Value) -> f64;
    /// For x below the upper end, and above the lower one if the law is continuous.
    fn tail(&self, x: Self::Value, side: Side) -> f64;
    /// For a chance strictly between 0 and 1.
    fn point(&self, side: Side, chance: f64) -> Self::Value;
    /// The mean and variance: infinite if they diverge, and NaN if they are undefined.
    fn moments(&self) -> Result<(f64, f64)>;

    fn tail_anywhere(&self, x: Self::Value, side: Side) -> f64 {
        let (low, high) = self.ends();
        if x >= high {
            side.pick(1.0, 0.0)
        } else if x < low || (x == low && !Self::Value::IS_DISCRETE) {
            side.pick(0.0, 1.0)
        } else if x < high {
            self.tail(x, side).clamp(0.0, 1.0)
        } else {
            f64::NAN
        }
    }

    fn point_anywhere(&self, side: Side, chance: f64) -> Self::Value {
        let (low, high) = self.ends();
        match chance {
            ..=0.0 => side.pick(low, high),
            1.0.. => side.pick(high, low),
            _ => within(self.point(side, chance), (low, high)),
        }
    }
}

pub(crate) fn within<V: Value>(x: V, (low, high): (V, V)) -> V {
    if x < low {
        low
    } else if x > high {
        high
    } else {
        x
    }
}

/// The law of one variable, continuous or discrete. `Self::Value` is the type of its draws.
///
/// Each tail is computed directly, so both keep their relative accuracy, about 1e-12, down to
/// 1e-300. A NaN argument gives NaN.
///
/// ```
/// use buffon_variates::{Binomial, Law};
///
/// fn central_range<L: Law>(law: &L) -> buffon_variates::Result<(L::Value, L::Value)> {
///     Ok((law.quantile(0.025)?, law.upper_quantile(0.025)?))
/// }
/// assert_eq!(central_range(&Binomial::new(100, 0.3)?)?, (21, 39));
/// # Ok::<(), buffon_variates::Error>(())
/// ```
pub trait Law: Formulas {
    /// The least and greatest values, which may be infinite, or `u64::MAX` for a count.
    fn support(&self) -> (Self::Value, Self::Value) {
        self.ends()
    }

    /// The density at x or, for a discrete law, the chance of x.
    fn density(&self, x: Self::Value) -> f64 {
        math::exp(self.ln_density(x))
    }

    /// The logarithm of the [`density`](Self::density), even where that underflows.
    fn ln_density(&self, x: Self::Value) -> f64 {
        let (low, high) = self.ends();
        match x.to_f64() {
            real if real.is_nan() => real,
            real if real.is_finite() && low <= x && x <= high => self.ln_density_inside(x),
            _ => f64::NEG_INFINITY,
        }
    }

    /// The chance of a value at or below x.
    fn cdf(&self, x: Self::Value) -> f64 {
        self.tail_anywhere(x, Side::Lower)
    }

    /// The chance of a value above x.
    fn survival(&self, x: Self::Value) -> f64 {
        self.tail_anywhere(x, Side::Upper)
    }

    /// The least value whose [`cdf`](Self::cdf) is at least p. At 0 and 1 it is an end of the support.
    ///
    /// # Errors
    /// Unless p is from 0 to 1.
    fn quantile(&self, p: f64) -> Result<Self::Value> {
        Ok(self.point_anywhere(Side::Lower, check::chance("p", p)?))
    }

    /// The least value whose [`survival`](Self::survival) is at most q.
    ///
    /// # Errors
    /// Unless q is from 0 to 1.
    fn upper_quantile(&self, q: f64) -> Result<Self::Value> {
        Ok(self.point_anywhere(Side::Upper, check::chance("q", q)?))
    }

    /// The mean, which is infinite if it diverges or overflows.
    ///
    /// # Errors
    /// If the law has none, as when both tails are too heavy, or it must be found numerically and
    /// that fails.
    fn mean(&self) -> Result<f64> {
        defined("the mean", self.moments()?.0)
    }

    /// The variance, which is infinite if it diverges or overflows.
    ///
    /// # Errors
    /// As for [`mean`](Self::mean).
    fn variance(&self) -> Result<f64> {
        defined("the variance", self.moments()?.1)
    }

    /// The law given that its value is from `low` to `high`, both included.
    ///
    /// # Errors
    /// If that range has a chance below 1e-290.
    fn truncated(self, low: Self::Value, high: Self::Value) -> Result<Truncated<Self>>
    where
        Self: Sized,
    {
        Truncated::new(self, low, high)
    }

    /// The law of `shift` + `scale`·X.
    ///
    /// # Errors
    /// Unless both are finite and `scale` is not zero.
    fn affine(self, shift: f64, scale: f64) -> Result<Affine<Self>>
    where
        Self: Sized + Formulas<Value = f64>,
    {
        Affine::new(self, shift, scale)
    }

    /// Hides the law's type, so that different laws can share a list.
    fn boxed(self) -> AnyLaw<Self::Value>
    where
        Self: Sized + Send + Sync + 'static,
    {
        AnyLaw::new(self)
    }
}

impl<L: Formulas> Law for L {}

fn defined(quantity: &'static str, moment: f64) -> Result<f64> {
    if moment.is_nan() {
        Err(Error::Undefined { quantity, reason: "both tails are too heavy for a mean" })
    } else {
        Ok(moment)
    }
}

/// Makes a newtype the same law as its field.
macro_rules! delegate_law {
    ($type:ty, $value:ty) => {
        impl $crate::Distribution<$value> for $type {
            #[inline]
            fn sample<R: $crate::Rng + ?Sized>(&self, rng: &mut R) -> $value {
                self.0.sample(rng)
            }
        }

        impl $crate::Fill<$value> for $type {
            fn fill<R: $crate::Rng + ?Sized>(&self, rng: &mut R, out: &mut [$value]) {
                self.0.fill(rng, out);
            }
        }

        impl $crate::law::Formulas for $type {
            type Value = $value;

            fn ends(&self) -> ($value, $value) {
                self.0.ends()
            }

            fn ln_density_inside(&self, x: $value) -> f64 {
                self.0.ln_density_inside(x)
            }

            fn tail(&self, x: $value, side: $crate::law::Side) -> f64 {
                self.0.tail(x, side)
            }

            fn point(&self, side: $crate::law::Side, chance: f64) -> $value {
                self.0.point(side, chance)
            }

            fn moments(&self) -> $crate::Result<(f64, f64)> {
                self.0.moments()
            }
        }
    };
}
pub(crate) use delegate_law;
