//! The trapezoid rule and Simpson's rule: the composite Newton–Cotes rules on equally spaced points.
//!
//! One joins the values by lines, and the other by parabolas. Over a width h their errors are
//! h³f″/12 and h⁵f⁗/180, and differences of the same values stand in for those derivatives.

use crate::{Solution, Stop};
use buffon_core::internal::check;
use buffon_core::{Cause, CompensatedSum, Result, vector};

/// A choice that bounds the time of a call.
const MAX_INTERVALS: u64 = 1_000_000_000;

const TRAPEZOID: Rule<3> = Rule {
    name: "the trapezoid rule",
    end_weight: 0.5,
    interior_weights: [1.0, 1.0],
    difference: [1.0, -2.0, 1.0],
    error_divisor: 12.0,
};

const SIMPSON: Rule<5> = Rule {
    name: "Simpson's rule",
    end_weight: 1.0 / 3.0,
    interior_weights: [2.0 / 3.0, 4.0 / 3.0],
    difference: [1.0, -4.0, 6.0, -4.0, 1.0],
    error_divisor: 180.0,
};

/// The trapezoid rule on `intervals` equal intervals, from 2 to a billion. Its error falls as n⁻²,
/// and is estimated from the second differences of the same values.
///
/// ```
/// let area = buffon_numeric::trapezoid(|x| x * x, 0.0, 1.0, 10)?;
/// assert!((area.value() - 0.335).abs() < 1e-15 && (area.error() - 1.0 / 600.0).abs() < 1e-12);
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
///
/// # Errors
/// If a limit or a value of the function is not finite.
#[doc(alias("trapz", "trapezium"))]
pub fn trapezoid(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    intervals: u64,
) -> Result<Solution> {
    check::that("intervals", intervals, intervals >= 2, "at least 2")?;
    TRAPEZOID.apply(&mut f, low, high, intervals)
}

/// Simpson's rule on an even number of equal `intervals`, from 4 to a billion. Its error falls as
/// n⁻⁴, and is estimated from the fourth differences of the same values.
///
/// # Errors
/// If a limit or a value of the function is not finite.
#[doc(alias = "simps")]
pub fn simpson(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    intervals: u64,
) -> Result<Solution> {
    let is_allowed = intervals >= 4 && intervals.is_multiple_of(2);
    check::that("intervals", intervals, is_allowed, "even and at least 4")?;
    SIMPSON.apply(&mut f, low, high, intervals)
}

/// A rule whose error is estimated from differences of `N` values in a row.
struct Rule<const N: usize> {
    name: &'static str,
    end_weight: f64,
    /// At even points, and at odd ones.
    interior_weights: [f64; 2],
    /// An interval's error is its width times this difference of the values, over the divisor.
    difference: [f64; N],
    error_divisor: f64,
}

impl<const N: usize> Rule<N> {
    fn apply(
        &self,
        f: &mut dyn FnMut(f64) -> f64,
        low: f64,
        high: f64,
        intervals: u64,
    ) -> Result<Solution> {
        check::at_most("intervals", intervals, MAX_INTERVALS)?;
        check::finite("high", high)?;
        check::finite("low", low)?;
        // Halving first keeps a huge range from overflowing, and is exact.
        let width = (0.5 * high - 0.5 * low) / (0.5 * intervals as f64);

        let mut integral = CompensatedSum::new();
        let mut absolute_integral = 0.0;
        let mut differences = 0.0;
        let mut total_variation = 0.0;
        let mut previous_value = None;
        let mut latest_areas = [0.0; N];
        for index in 0..=intervals {
            let share = index as f64 / intervals as f64;
            let x = (low * (1.0 - share) + high * share).clamp(low.min(high), low.max(high));
            let value = f(x);
            if !value.is_finite() {
                let cause = Cause::NonFinite { at: vec![x], value };
                return Err(cause.into_error(self.name, &[], index + 1));
            }

            let area = value * width;
            integral.push(area * self.weight(index, intervals));
            absolute_integral += area.abs();
            total_variation += (value - previous_value.replace(value).unwrap_or(value)).abs();

            latest_areas.rotate_left(1);
            latest_areas[N - 1] = area;
            if index + 1 >= N as u64 {
                let difference = vector::dot(&latest_areas, &self.difference).abs();
                differences += Self::intervals_covered(index, intervals) * difference;
            }
        }

        // The points are rounded as well as the values, which counts far from 0.
        let from_points = f64::EPSILON * low.abs().max(high.abs()) * total_variation;
        let rounding = f64::EPSILON * absolute_integral + from_points;
        Ok(Solution {
            value: check::representable("the integral", integral.value())?,
            error: differences / self.error_divisor + rounding,
            evaluations: intervals + 1,
            stop: Stop::FixedRule,
        })
    }

    fn weight(&self, index: u64, intervals: u64) -> f64 {
        let is_end = index == 0 || index == intervals;
        if is_end { self.end_weight } else { self.interior_weights[index as usize % 2] }
    }

    /// How many intervals the difference that ends at `index` stands for. The first and the last
    /// also stand for those beyond their centres.
    fn intervals_covered(index: u64, intervals: u64) -> f64 {
        let ends_reached = u8::from(index + 1 == N as u64) + u8::from(index == intervals);
        1.0 + f64::from(ends_reached) * (N - 2) as f64 / 2.0
    }
}
