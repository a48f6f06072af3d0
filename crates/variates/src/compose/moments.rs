//! Moments of laws that have no formula for them.

use crate::law::{Formulas, Side};
use crate::value::Ordinal;
use crate::{Error, Result, math};
use buffon_core::internal::check;
use buffon_core::{Cause, CompensatedSum};
use buffon_numeric::Quadrature;

/// The most values of a discrete law that are summed.
const MOST_TERMS: u64 = 10_000_000;

/// Integrates over chances, not values, so that no peak can be missed and no scale is needed.
pub(super) fn moments_from_quantiles(point: &dyn Fn(Side, f64) -> f64) -> Result<(f64, f64)> {
    // A tail that overflows at so large a chance has no finite mean.
    let overflow = [Side::Lower, Side::Upper]
        .map(|side| point(side, 1e-16))
        .into_iter()
        .filter(|x| x.is_infinite());
    if let Some(mean) = overflow.reduce(|low, high| low + high) {
        return Ok((mean, mean.abs()));
    }
    let median = point(Side::Lower, 0.5);
    let spread = point(Side::Upper, 0.05) - point(Side::Lower, 0.05);
    if spread == 0.0 {
        return Ok((median, 0.0));
    }
    // The quantiles themselves are only good to rounding.
    let floor = (16.0 * f64::EPSILON * median.abs() / spread).max(1e-13);
    let rule = Quadrature::new().absolute_tolerance(floor);
    let half = |side: Side, centre: f64, power: i32| match rule.integrate(
        |chance| math::powi(((point(side, chance) - centre) / spread).abs(), power),
        0.0,
        0.5,
    ) {
        Err(Error::Unsolved(failure)) if matches!(failure.cause(), Cause::Divergent { .. }) => {
            Ok(f64::INFINITY)
        }
        other => other.map(|integral| integral.value()),
    };
    let mean = median + spread * (half(Side::Upper, median, 1)? - half(Side::Lower, median, 1)?);
    if !mean.is_finite() {
        return Ok((mean, mean.abs()));
    }
    Ok((mean, (half(Side::Lower, mean, 2)? + half(Side::Upper, mean, 2)?) * spread * spread))
}

pub(super) fn moments_by_sum(law: &impl Formulas) -> Result<(f64, f64)> {
    let [first, last] =
        [Side::Lower, Side::Upper].map(|side| law.point_anywhere(side, 1e-30).rank());
    check::at_most("values to sum for the moments", (last - first) as u64, MOST_TERMS)?;
    let median = law.point_anywhere(Side::Lower, 0.5).rank();
    let mut sums = [CompensatedSum::new(); 2];
    for rank in first..=last {
        let (gap, chance) =
            ((rank - median) as f64, math::exp(law.ln_density_inside(Ordinal::from_rank(rank))));
        sums[0].push(chance * gap);
        sums[1].push(chance * gap * gap);
    }
    let [shift, square] = sums.map(|sum| sum.value());
    Ok((median as f64 + shift, square - shift * shift))
}
