//! A distribution under a monotone map, by the change-of-variables formula.

use crate::fill::{saturate, update};
use crate::formulas::{Formulas, Side};
use crate::{Distribution, Fill, Law, Result, Rng, math};
use buffon_core::internal::check;
use std::fmt;

// The tolerances of the constructor's checks are choices: loose enough for rounding, and tight
// enough to catch a wrong formula.

/// The error allowed in inverse(forward(x)), relative to the size and spread of x.
const INVERSE_TOLERANCE: f64 = 1e-6;
/// The step of the central difference that checks the derivative, relative to the local scale. It
/// is near the cube root of `f64::EPSILON`, where truncation and rounding balance.
const DIFFERENCE_STEP: f64 = 1e-5;
/// A relative difference below this has too few digits to check the derivative by.
const MIN_RESOLVED_DIFFERENCE: f64 = 1e-11;
/// The relative error allowed in the derivative.
const DERIVATIVE_TOLERANCE: f64 = 0.01;
/// The most probability that may be cut off at an end where the map is infinite.
const MAX_LOST_PROBABILITY: f64 = 1e-6;

/// The lower end of the support, the nine deciles, and the upper end.
type Deciles = [f64; 11];

/// The distribution of T(X) for a smooth T that rises, or falls, over the whole support of X.
///
/// The density gains the Jacobian of the inverse, and the moments are found by quadrature. Fold
/// a map that is not one to one first: Z² is the square of a half-normal.
///
/// ```
/// use buffon_variates::{HalfNormal, Law, compose::Transformed};
///
/// let root = |y: f64| (2.0 * y + 1.0).sqrt();
/// let forward = |z: f64| (z * z - 1.0) / 2.0;
/// let inverse = |y: f64| (root(y), 1.0 / root(y));
/// let squared = Transformed::new(HalfNormal::new(1.0)?, forward, inverse)?;
/// assert!(squared.mean()?.abs() < 1e-9);
/// assert!((squared.variance()? - 0.5).abs() < 1e-9);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("TransformedDistribution", "change_of_variables", "pushforward"))]
#[derive(Clone, Copy)]
pub struct Transformed<L, Forward, Inverse> {
    distribution: L,
    forward: Forward,
    inverse: Inverse,
    is_increasing: bool,
    /// The lower end of the support of X, or the next number if T is infinite there.
    min_x: f64,
    /// Likewise for the upper end.
    max_x: f64,
}

impl<L, Forward, Inverse> Transformed<L, Forward, Inverse>
where
    L: Law<Value = f64>,
    Forward: Fn(f64) -> f64,
    Inverse: Fn(f64) -> (f64, f64),
{
    /// `forward` is T, which must also give its limits at the ends of the support. `inverse`
    /// returns T⁻¹(y) and the derivative of T⁻¹ at y.
    ///
    /// # Errors
    /// If, at the ends and the deciles of the distribution, T is NaN or not monotone, or `inverse`
    /// and its derivative do not match it. Also if T is infinite at an end of the support that more
    /// than one draw in a million rounds to; a rarer tail is cut off there.
    pub fn new(distribution: L, forward: Forward, inverse: Inverse) -> Result<Self> {
        let deciles: Deciles = std::array::from_fn(|tenth| {
            distribution.point_anywhere(Side::Lower, tenth as f64 / 10.0)
        });
        let [low, .., high] = deciles;

        let is_increasing = forward(low) < forward(high);
        check_monotone(&forward, &deciles, is_increasing)?;
        check_inverse(&forward, &inverse, &deciles)?;

        let min_x = usable_end(&distribution, &forward, low, Side::Lower)?;
        let max_x = usable_end(&distribution, &forward, high, Side::Upper)?;
        Ok(Self { distribution, forward, inverse, is_increasing, min_x, max_x })
    }

    /// The tail of X that maps to this tail of T(X).
    fn side_of_x(&self, side: Side) -> Side {
        if self.is_increasing { side } else { side.other() }
    }
}

fn check_monotone(
    forward: &impl Fn(f64) -> f64,
    deciles: &Deciles,
    is_increasing: bool,
) -> Result<()> {
    for pair in deciles.windows(2) {
        if pair[0] < pair[1] {
            let from = forward(pair[0]);
            let to = forward(pair[1]);
            let is_monotone = if is_increasing { from <= to } else { from >= to };
            let rule = "a point where the map is monotone, and not NaN";
            check::that("forward near x", pair[1], is_monotone, rule)?;
        }
    }
    Ok(())
}

/// Checks at each decile that `inverse` undoes `forward`, and that its derivative is right.
fn check_inverse(
    forward: &impl Fn(f64) -> f64,
    inverse: &impl Fn(f64) -> (f64, f64),
    deciles: &Deciles,
) -> Result<()> {
    let [low, .., high] = *deciles;
    let spread = deciles[9] - deciles[1];

    for &x in &deciles[1..10] {
        let y = forward(x);
        let (round_trip, derivative) = inverse(y);
        let is_undone = (round_trip - x).abs() <= INVERSE_TOLERANCE * (x.abs() + spread);
        check::that("x", x, is_undone, "what inverse gives for forward(x)")?;

        let step = DIFFERENCE_STEP * (x - low).min(high - x).min(spread);
        let difference = forward(x + step) - forward(x - step);
        let is_resolved = derivative.is_finite()
            && difference.abs() > MIN_RESOLVED_DIFFERENCE * y.abs()
            && step > MIN_RESOLVED_DIFFERENCE * x.abs();
        if is_resolved {
            let product_of_derivatives = derivative * difference / (2.0 * step);
            let is_right = (product_of_derivatives - 1.0).abs() < DERIVATIVE_TOLERANCE;
            let rule = "the reciprocal of the derivative of forward";
            check::that("the derivative of the inverse", derivative, is_right, rule)?;
        }
    }
    Ok(())
}

/// The `end` of the support on `side`, or the next number inwards if `forward` is infinite there.
fn usable_end(
    distribution: &impl Formulas<Value = f64>,
    forward: &impl Fn(f64) -> f64,
    end: f64,
    side: Side,
) -> Result<f64> {
    let is_singular = end.is_finite() && forward(end).is_infinite();
    if !is_singular {
        return Ok(end);
    }

    let next = side.pick(end.next_up(), end.next_down());
    let lost = distribution.tail_anywhere(next, side);
    let name = "the probability of a draw that rounds to an end";
    let rule = "below 1e-6, since forward is infinite there";
    check::that(name, lost, lost < MAX_LOST_PROBABILITY, rule)?;
    Ok(next)
}

impl<L, Forward: Fn(f64) -> f64, Inverse> Transformed<L, Forward, Inverse> {
    fn map(&self, x: f64) -> f64 {
        (self.forward)(x.clamp(self.min_x, self.max_x))
    }
}

impl<L: Distribution<f64>, Forward: Fn(f64) -> f64, Inverse> Distribution<f64>
    for Transformed<L, Forward, Inverse>
{
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.map(self.distribution.sample(rng)))
    }
}

impl<L: Fill<f64>, Forward: Fn(f64) -> f64, Inverse> Fill<f64>
    for Transformed<L, Forward, Inverse>
{
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.distribution.fill(rng, out);
        update(out, |x| saturate(self.map(x)));
    }
}

impl<L, Forward, Inverse> Formulas for Transformed<L, Forward, Inverse>
where
    L: Formulas<Value = f64>,
    Forward: Fn(f64) -> f64,
    Inverse: Fn(f64) -> (f64, f64),
{
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        let (low, high) = self.distribution.ends();
        let from = (self.forward)(low);
        let to = (self.forward)(high);
        (from.min(to), from.max(to))
    }

    fn ln_density_inside(&self, y: f64) -> f64 {
        let (x, derivative) = (self.inverse)(y);
        let ln_density = self.distribution.ln_density(x);
        if ln_density == f64::NEG_INFINITY || derivative == 0.0 || x < self.min_x || x > self.max_x
        {
            return f64::NEG_INFINITY;
        }
        ln_density + math::ln(derivative.abs())
    }

    fn tail(&self, y: f64, side: Side) -> f64 {
        let (x, _) = (self.inverse)(y);
        self.distribution.tail_anywhere(x, self.side_of_x(side))
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.map(self.distribution.point_anywhere(self.side_of_x(side), probability))
    }

    fn ln_far_tail(&self, y: f64, side: Side) -> f64 {
        let (x, _) = (self.inverse)(y);
        self.distribution.ln_tail_anywhere(x, self.side_of_x(side))
    }
}

impl<L: fmt::Debug, Forward, Inverse> fmt::Debug for Transformed<L, Forward, Inverse> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transformed")
            .field("distribution", &self.distribution)
            .finish_non_exhaustive()
    }
}
