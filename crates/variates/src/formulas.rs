//! The sealed trait through which each distribution states its own formulas.

use crate::numerical::{entropy, far_tail, mode, moments};
use crate::value::{Ordinal, Value, clamp};
use crate::{Fill, Result, math};
pub(crate) use buffon_core::internal::Side;

/// Tails keep their relative accuracy down to this, a little above where `f64` begins to lose digits.
const MIN_ACCURATE_TAIL: f64 = 1e-290;

/// What each distribution states about itself. [`Law`](crate::Law) adds the cases that all share.
///
/// A [`Side`] selects a tail, so that one method serves both and neither is found by subtracting
/// the other from 1. The methods that have a numerical default should be given a formula wherever
/// there is one.
pub trait Formulas: Fill<<Self as Formulas>::Value> {
    /// The type of the draws.
    type Value: Value;

    /// The ends of the support: the least and greatest values, or the limits of the values.
    fn ends(&self) -> (Self::Value, Self::Value);

    /// The log density, for a finite x within the ends.
    fn ln_density_inside(&self, x: Self::Value) -> f64;

    /// The CDF on the lower side, and the survival function on the upper. x is below the upper
    /// end, and above the lower one if the distribution is continuous.
    fn tail(&self, x: Self::Value, side: Side) -> f64;

    /// The quantile: the inverse of [`tail`](Self::tail), for a probability strictly between 0
    /// and 1.
    fn point(&self, side: Side, probability: f64) -> Self::Value;

    /// The mean and variance: infinite if they diverge, and NaN if they are undefined.
    fn moments(&self) -> Result<(f64, f64)> {
        moments::mean_and_variance(self)
    }

    /// The logarithm of [`tail`](Self::tail). It is asked for only where that is below 1e-290.
    fn ln_far_tail(&self, x: Self::Value, side: Side) -> f64 {
        far_tail::ln_tail_from_density(self, x, side)
    }

    /// The mode, as [`Law::mode`](crate::Law::mode) defines it.
    fn compute_mode(&self) -> Self::Value {
        mode::search_mode(self, &[])
    }

    /// The entropy, in nats.
    fn compute_entropy(&self) -> Result<f64> {
        entropy::cross_entropy(self, |x| self.ln_density_anywhere(x))
    }

    /// The skewness: infinite if it diverges, and NaN if it is undefined.
    fn compute_skewness(&self) -> Result<f64> {
        moments::standard_moment(self, 3)
    }

    /// The kurtosis less 3: infinite if it diverges, and NaN if it is undefined.
    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(moments::standard_moment(self, 4)? - 3.0)
    }

    /// The log density for any x, outside the support or NaN.
    #[inline(always)]
    fn ln_density_anywhere(&self, x: Self::Value) -> f64 {
        let (low, high) = self.ends();
        match x.to_f64() {
            real if real.is_nan() => real,
            real if real.is_finite() && low <= x && x <= high => self.ln_density_inside(x),
            _ => f64::NEG_INFINITY,
        }
    }

    /// [`ln_density_anywhere`](Self::ln_density_anywhere) of each value. `out` is as long as `values`.
    fn write_ln_densities(&self, values: &[Self::Value], out: &mut [f64]) {
        for (result, &x) in out.iter_mut().zip(values) {
            *result = self.ln_density_anywhere(x);
        }
    }

    /// [`tail`](Self::tail) for any x, outside the support or NaN.
    #[inline(always)]
    fn tail_anywhere(&self, x: Self::Value, side: Side) -> f64 {
        let (low, high) = self.ends();
        if x < high && (low < x || (low <= x && Self::Value::IS_DISCRETE)) {
            self.tail(x, side).clamp(0.0, 1.0)
        } else if x >= high {
            side.pick(1.0, 0.0)
        } else if x <= low {
            side.pick(0.0, 1.0)
        } else {
            // Only NaN fails every comparison.
            f64::NAN
        }
    }

    /// The logarithm of [`tail_anywhere`](Self::tail_anywhere), even where that underflows or
    /// rounds to 1.
    fn ln_tail_anywhere(&self, x: Self::Value, side: Side) -> f64 {
        let tail = self.tail_anywhere(x, side);
        if tail > 0.5 {
            // Subtracting from +0 keeps the logarithm of 1 from being −0.
            return math::ln_1p(0.0 - self.tail_anywhere(x, side.other()));
        }

        let (low, high) = self.ends();
        let is_inside = x < high && (x > low || (x == low && Self::Value::IS_DISCRETE));
        if is_inside && tail < MIN_ACCURATE_TAIL {
            let ln_tail = self.ln_far_tail(x, side);
            if ln_tail > f64::NEG_INFINITY {
                return ln_tail;
            }
        }
        math::ln(tail)
    }

    /// The quantile for any probability, 0 and 1 included, kept within the support.
    #[inline(always)]
    fn point_anywhere(&self, side: Side, probability: f64) -> Self::Value {
        let (low, high) = self.ends();
        match probability {
            ..=0.0 => side.pick(low, high),
            1.0.. => side.pick(high, low),
            _ => clamp(self.point(side, probability), low, high),
        }
    }
}
