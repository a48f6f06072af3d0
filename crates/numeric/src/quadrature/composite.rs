//! Rules on equally spaced points.

use crate::{Solution, Stop};
use buffon_core::internal::check;
use buffon_core::{Cause, CompensatedSum, Result};

const MOST_INTERVALS: u64 = 1_000_000_000;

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
pub fn trapezoid(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    intervals: u64,
) -> Result<Solution> {
    check::that("intervals", intervals, intervals >= 2, "at least 2")?;
    let rule = Rule {
        name: "the trapezoid rule",
        weights: [0.5, 1.0, 1.0],
        difference: [1.0, -2.0, 1.0],
        divisor: 12.0,
    };
    rule.apply(&mut f, low, high, intervals)
}

/// Simpson's rule on an even number of equal `intervals`, from 4 to a billion. Its error falls as
/// n⁻⁴, and is estimated from the fourth differences of the same values.
///
/// # Errors
/// If a limit or a value of the function is not finite.
pub fn simpson(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    intervals: u64,
) -> Result<Solution> {
    check::that(
        "intervals",
        intervals,
        intervals >= 4 && intervals.is_multiple_of(2),
        "even and at least 4",
    )?;
    let weights = [1.0 / 3.0, 2.0 / 3.0, 4.0 / 3.0];
    let rule = Rule {
        name: "Simpson's rule",
        weights,
        difference: [1.0, -4.0, 6.0, -4.0, 1.0],
        divisor: 180.0,
    };
    rule.apply(&mut f, low, high, intervals)
}

struct Rule<const N: usize> {
    name: &'static str,
    /// At the ends, at even points and at odd points.
    weights: [f64; 3],
    /// An interval's error is its width times this difference of the values, over the divisor.
    difference: [f64; N],
    divisor: f64,
}

impl<const N: usize> Rule<N> {
    fn apply(
        &self,
        f: &mut dyn FnMut(f64) -> f64,
        low: f64,
        high: f64,
        intervals: u64,
    ) -> Result<Solution> {
        check::at_most("intervals", intervals, MOST_INTERVALS)?;
        let count = intervals as f64;
        let width = check::finite("high", high)? / count - check::finite("low", low)? / count;
        let (mut sum, mut size, mut roughness) = (CompensatedSum::new(), 0.0, 0.0);
        let mut window = [0.0; N];
        for index in 0..=intervals {
            let share = index as f64 / count;
            let x = (low * (1.0 - share) + high * share).clamp(low.min(high), low.max(high));
            let value = f(x);
            if !value.is_finite() {
                return Err(Cause::NonFinite { at: vec![x], value }.into_error(
                    self.name,
                    &[],
                    index + 1,
                ));
            }
            let is_end = index == 0 || index == intervals;
            sum.push(value * width * self.weights[if is_end { 0 } else { 1 + index as usize % 2 }]);
            size += (value * width).abs();
            window.rotate_left(1);
            window[N - 1] = value * width;
            if index + 1 >= N as u64 {
                // The first and last differences stand for the intervals beyond their centres too.
                let ends = u8::from(index + 1 == N as u64) + u8::from(index == intervals);
                let reach = 1.0 + f64::from(ends) * (N - 2) as f64 / 2.0;
                roughness += reach * buffon_core::vector::dot(&window, &self.difference).abs();
            }
        }
        Ok(Solution {
            value: check::representable("the integral", sum.value())?,
            error: roughness / self.divisor + f64::EPSILON * size,
            evaluations: intervals + 1,
            stop: Stop::FixedRule,
        })
    }
}
