//! The moments of distributions that have no formula for them.

use super::sums::expectation_by_sum;
use crate::formulas::{Formulas, Side};
use crate::value::Ordinal;
use crate::{Error, Result, math};
use buffon_core::Cause;
use buffon_numeric::Quadrature;

/// A quantile that overflows at so large a probability is taken to show that the mean is infinite.
/// It is about the least that a uniform draw resolves.
const OVERFLOW_PROBABILITY: f64 = 1e-16;
/// Integrands are scaled by the distance between the quantiles with this tail on each side.
const SPREAD_TAIL: f64 = 0.05;
/// The rounding allowed for in a quantile, in ulps. It is a choice.
const QUANTILE_ULPS: f64 = 16.0;
/// The least absolute tolerance of a scaled integral: a choice, some hundreds of ulps of 1.
const MIN_TOLERANCE: f64 = 1e-13;

/// The mean and variance.
pub(crate) fn mean_and_variance<L: Formulas + ?Sized>(distribution: &L) -> Result<(f64, f64)> {
    if !L::Value::IS_DISCRETE {
        let far_low = distribution.point_anywhere(Side::Lower, OVERFLOW_PROBABILITY).to_f64();
        let far_high = distribution.point_anywhere(Side::Upper, OVERFLOW_PROBABILITY).to_f64();
        if far_low.is_infinite() || far_high.is_infinite() {
            return Ok(divergent_moments(far_low + far_high));
        }
    }

    let scaled = Scaled::new(distribution);
    let shift = scaled.moment(0.0, 1)?;
    let mean = scaled.median.to_f64() + scaled.spread * shift;
    if !mean.is_finite() {
        return Ok(divergent_moments(mean));
    }
    Ok((mean, scaled.moment(shift, 2)? * scaled.spread * scaled.spread))
}

/// An infinite mean has an infinite variance, and an undefined one an undefined variance.
fn divergent_moments(mean: f64) -> (f64, f64) {
    (mean, mean.abs())
}

/// The mean of ((X − mean) / sd)ᵒʳᵈᵉʳ, or NaN if that is undefined.
pub(crate) fn standard_moment<L: Formulas + ?Sized>(distribution: &L, order: i32) -> Result<f64> {
    let scaled = Scaled::new(distribution);
    let shift = scaled.moment(0.0, 1)?;
    if !shift.is_finite() {
        return Ok(f64::NAN);
    }

    let variance = scaled.moment(shift, 2)?;
    if variance == 0.0 || variance.is_infinite() {
        return Ok(f64::NAN);
    }
    Ok(scaled.moment(shift, order)? / variance / math::powi(variance.sqrt(), order - 2))
}

/// The distribution of Y = (X − median) / spread, whose moments neither cancel nor overflow.
struct Scaled<'a, L: Formulas + ?Sized> {
    distribution: &'a L,
    median: L::Value,
    spread: f64,
}

impl<'a, L: Formulas + ?Sized> Scaled<'a, L> {
    fn new(distribution: &'a L) -> Self {
        let quantile = |side| distribution.point_anywhere(side, SPREAD_TAIL).to_f64();
        let spread =
            if L::Value::IS_DISCRETE { 1.0 } else { quantile(Side::Upper) - quantile(Side::Lower) };
        Self { distribution, median: distribution.point_anywhere(Side::Lower, 0.5), spread }
    }

    /// The mean of (Y − centre)ᵖᵒʷᵉʳ: infinite if one tail diverges, and NaN if both do, with
    /// opposite signs.
    fn moment(&self, centre: f64, power: i32) -> Result<f64> {
        if L::Value::IS_DISCRETE {
            let deviation = |rank: i128| (rank - self.median.rank()) as f64 - centre;
            return expectation_by_sum(self.distribution, |rank| {
                math::powi(deviation(rank), power)
            });
        }
        if self.spread == 0.0 {
            return Ok(0.0);
        }
        let below = self.half_moment(Side::Lower, centre, power)?;
        let above = self.half_moment(Side::Upper, centre, power)?;
        Ok(below + above)
    }

    /// What the half on one side of the median adds to a moment. It is integrated over
    /// probabilities, not values, so that no peak can be missed.
    fn half_moment(&self, side: Side, centre: f64, power: i32) -> Result<f64> {
        let median = self.median.to_f64();
        let integrand = |probability| {
            let x = self.distribution.point_anywhere(side, probability).to_f64();
            math::powi((x - median) / self.spread - centre, power)
        };

        // The quantiles themselves are only good to rounding.
        let rounding = QUANTILE_ULPS * f64::EPSILON * median.abs() / self.spread;
        let quadrature = Quadrature::new().absolute_tolerance(rounding.max(MIN_TOLERANCE));
        match quadrature.integrate(integrand, 0.0, 0.5) {
            Ok(integral) => Ok(integral.value()),
            Err(Error::Unsolved(failure)) if matches!(failure.cause(), Cause::Divergent { .. }) => {
                Ok(math::powi(side.pick(-1.0, 1.0), power) * f64::INFINITY)
            }
            Err(error) => Err(error),
        }
    }
}
