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
/// The tails at which an integrand is checked for a remote part. They are a choice.
const REMOTE_TAILS: [f64; 8] = [1e-64, 1e-48, 1e-32, 1e-24, 1e-16, 1e-12, 1e-8, 1e-4];
/// One that is larger than this is left to the quadrature's test of divergence, which needs room
/// below overflow.
const MAX_INTEGRAND: f64 = 1e150;

/// The mean and variance.
pub(crate) fn mean_and_variance<L: Formulas + ?Sized>(distribution: &L) -> Result<(f64, f64)> {
    if let Some(mean) = overflowing_mean(distribution) {
        return Ok(divergent_moments(mean));
    }

    let scaled = Scaled::new(distribution);
    let shift = scaled.moment(1)?;
    let mean = scaled.median.to_f64() + scaled.spread * shift;
    if !mean.is_finite() {
        return Ok(divergent_moments(mean));
    }
    let scaled_variance = (scaled.moment(2)? - shift * shift).max(0.0);
    Ok((mean, scaled_variance * scaled.spread * scaled.spread))
}

/// The infinite or undefined mean of a distribution whose quantiles overflow.
fn overflowing_mean<L: Formulas + ?Sized>(distribution: &L) -> Option<f64> {
    let far = |side| distribution.point_anywhere(side, OVERFLOW_PROBABILITY).to_f64();
    Some(far(Side::Lower) + far(Side::Upper)).filter(|sum| !sum.is_finite())
}

/// An infinite mean has an infinite variance, and an undefined one an undefined variance.
fn divergent_moments(mean: f64) -> (f64, f64) {
    (mean, mean.abs())
}

/// The mean of ((X − mean) / sd)ᵒʳᵈᵉʳ for an order of 3 or 4, or NaN if that is undefined.
pub(crate) fn standard_moment<L: Formulas + ?Sized>(distribution: &L, order: i32) -> Result<f64> {
    if overflowing_mean(distribution).is_some() {
        return Ok(f64::NAN);
    }

    let scaled = Scaled::new(distribution);
    let shift = scaled.moment(1)?;
    if !shift.is_finite() {
        return Ok(f64::NAN);
    }

    let second = scaled.moment(2)?;
    let variance = second - shift * shift;
    if variance <= 0.0 || variance.is_infinite() {
        return Ok(f64::NAN);
    }
    let highest = scaled.moment(order)?;
    if !highest.is_finite() {
        return Ok(highest);
    }

    // The binomial theorem moves the centre to the mean.
    let central = if order == 3 {
        highest - shift * (3.0 * second - 2.0 * shift * shift)
    } else {
        highest - shift * (4.0 * scaled.moment(3)? - shift * (6.0 * second - 3.0 * shift * shift))
    };
    Ok(central / variance / math::powi(variance.sqrt(), order - 2))
}

/// The distribution of Y = (X − median) / spread. The mean is within a standard deviation of the
/// median, so central moments follow from Y's with little cancellation.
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

    /// The mean of Yᵖᵒʷᵉʳ: infinite if one tail diverges, and NaN if both do, with
    /// opposite signs.
    fn moment(&self, power: i32) -> Result<f64> {
        if L::Value::IS_DISCRETE {
            let deviation = |rank: i128| (rank - self.median.rank()) as f64;
            return expectation_by_sum(self.distribution, |rank| {
                math::powi(deviation(rank), power)
            });
        }
        if self.spread == 0.0 {
            return Ok(0.0);
        }
        let below = self.half_moment(Side::Lower, power)?;
        let above = self.half_moment(Side::Upper, power)?;
        Ok(below + above)
    }

    /// What the half on one side of the median adds to a moment. It is integrated over
    /// probabilities, not values, so that no peak can be missed.
    fn half_moment(&self, side: Side, power: i32) -> Result<f64> {
        let median = self.median.to_f64();
        let integrand = |probability| {
            let x = self.distribution.point_anywhere(side, probability).to_f64();
            math::powi((x - median) / self.spread, power)
        };

        // The quantiles themselves are only good to rounding.
        let rounding = QUANTILE_ULPS * f64::EPSILON * median.abs() / self.spread;
        let quadrature = Quadrature::new().absolute_tolerance(rounding.max(MIN_TOLERANCE));

        // A rule that saw only the bulk could miss what a remote part of the tail adds.
        let matters = |&probability: &f64| {
            let size = integrand(probability).abs();
            size * probability > MIN_TOLERANCE && size < MAX_INTEGRAND
        };
        let breakpoints: Vec<f64> = REMOTE_TAILS.into_iter().filter(matters).collect();
        match quadrature.breakpoints(&breakpoints).integrate(integrand, 0.0, 0.5) {
            Ok(integral) => Ok(integral.value()),
            Err(Error::Unsolved(failure)) if matches!(failure.cause(), Cause::Divergent { .. }) => {
                Ok(math::powi(side.pick(-1.0, 1.0), power) * f64::INFINITY)
            }
            Err(error) => Err(error),
        }
    }
}
