use super::moments::moments_from_quantiles;
use crate::fill::{saturate, update};
use crate::law::{Formulas, Side};
use crate::{Distribution, Fill, Law, Result, Rng, math};
use buffon_core::internal::check;
use std::fmt;

/// The law of shift + scale·X, from [`Law::affine`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine<L> {
    law: L,
    shift: f64,
    scale: f64,
}

impl<L> Affine<L> {
    pub(crate) fn new(law: L, shift: f64, scale: f64) -> Result<Self> {
        check::that("scale", scale, scale.is_finite() && scale != 0.0, "finite, and not 0")?;
        Ok(Self { law, shift: check::finite("shift", shift)?, scale })
    }

    fn forward(&self, x: f64) -> f64 {
        self.shift + self.scale * x
    }

    fn inner(&self, side: Side) -> Side {
        if self.scale > 0.0 { side } else { side.other() }
    }
}

impl<L: Distribution<f64>> Distribution<f64> for Affine<L> {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.forward(self.law.sample(rng)))
    }
}

impl<L: Fill<f64>> Fill<f64> for Affine<L> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.law.fill(rng, out);
        update(out, |x| saturate(self.forward(x)));
    }
}

impl<L: Formulas<Value = f64>> Formulas for Affine<L> {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        let (low, high) = self.law.ends();
        self.inner(Side::Lower)
            .pick((self.forward(low), self.forward(high)), (self.forward(high), self.forward(low)))
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let (low, high) = self.law.ends();
        self.law.ln_density(((x - self.shift) / self.scale).clamp(low, high))
            - math::ln(self.scale.abs())
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        self.law.tail_anywhere((x - self.shift) / self.scale, self.inner(side))
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        self.forward(self.law.point_anywhere(self.inner(side), chance))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (mean, variance) = self.law.moments()?;
        Ok((self.forward(mean), variance * self.scale * self.scale))
    }
}

/// The law of T(X) for a smooth T that rises, or falls, over the whole support of X.
///
/// The density gains the Jacobian of the inverse, and the moments are found by quadrature. Fold
/// a map that is not one to one first: Z² is the square of a half-normal.
///
/// ```
/// use buffon_variates::{HalfNormal, Law, compose::Transformed};
///
/// let root = |y: f64| (2.0 * y + 1.0).sqrt();
/// let law = Transformed::new(HalfNormal::new(1.0)?, |z| (z * z - 1.0) / 2.0, |y| (root(y), 1.0 / root(y)))?;
/// assert!(law.mean()?.abs() < 1e-9 && (law.variance()? - 0.5).abs() < 1e-9);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Transformed<L, Forward, Inverse> {
    law: L,
    forward: Forward,
    inverse: Inverse,
    rises: bool,
    /// The support, without an end at which T is infinite.
    inside: [f64; 2],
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
    /// If, at the ends and the deciles of the law, T is NaN or not monotone, or `inverse` and its
    /// derivative do not match it. Also if T is infinite at an end of the support that more than
    /// one draw in a million rounds to; a rarer tail is cut off there.
    pub fn new(law: L, forward: Forward, inverse: Inverse) -> Result<Self> {
        let points: Vec<f64> = (0..=10)
            .map(|tenth| law.point_anywhere(Side::Lower, f64::from(tenth) / 10.0))
            .collect();
        let rises = forward(points[0]) < forward(points[10]);
        for pair in points.windows(2).filter(|pair| pair[0] < pair[1]) {
            let (from, to) = (forward(pair[0]), forward(pair[1]));
            let is_monotone = if rises { from <= to } else { from >= to };
            check::that(
                "forward near x",
                pair[1],
                is_monotone,
                "a point where the map is monotone, and not NaN",
            )?;
        }
        let spread = points[9] - points[1];
        for &x in &points[1..10] {
            let step = 1e-5 * (x - points[0]).min(points[10] - x).min(spread);
            let ((back, slope), rise) =
                (inverse(forward(x)), forward(x + step) - forward(x - step));
            check::that(
                "x",
                x,
                (back - x).abs() <= 1e-6 * (x.abs() + spread),
                "what inverse gives for forward(x)",
            )?;
            let is_resolved = slope.is_finite()
                && rise.abs() > 1e-11 * forward(x).abs()
                && step > 1e-11 * x.abs();
            let is_right = !is_resolved || (slope * rise / (2.0 * step) - 1.0).abs() < 0.01;
            check::that(
                "the derivative of the inverse",
                slope,
                is_right,
                "the reciprocal of the slope of forward",
            )?;
        }
        let mut inside = [points[0], points[10]];
        for (end, side) in inside.iter_mut().zip([Side::Lower, Side::Upper]) {
            if end.is_finite() && forward(*end).is_infinite() {
                *end = side.pick(end.next_up(), end.next_down());
                let (lost, rule) =
                    (law.tail_anywhere(*end, side), "below 1e-6, since forward is infinite there");
                check::that("the chance of a draw that rounds to an end", lost, lost < 1e-6, rule)?;
            }
        }
        Ok(Self { law, forward, inverse, rises, inside })
    }

    fn inner(&self, side: Side) -> Side {
        if self.rises { side } else { side.other() }
    }
}

impl<L, Forward: Fn(f64) -> f64, Inverse> Transformed<L, Forward, Inverse> {
    fn map(&self, x: f64) -> f64 {
        (self.forward)(x.clamp(self.inside[0], self.inside[1]))
    }
}

impl<L: Distribution<f64>, Forward: Fn(f64) -> f64, Inverse> Distribution<f64>
    for Transformed<L, Forward, Inverse>
{
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.map(self.law.sample(rng)))
    }
}

impl<L: Fill<f64>, Forward: Fn(f64) -> f64, Inverse> Fill<f64>
    for Transformed<L, Forward, Inverse>
{
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.law.fill(rng, out);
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
        let (low, high) = self.law.ends();
        let (from, to) = ((self.forward)(low), (self.forward)(high));
        (from.min(to), from.max(to))
    }

    fn ln_density_inside(&self, y: f64) -> f64 {
        let (x, slope) = (self.inverse)(y);
        let ln_density = self.law.ln_density(x);
        if ln_density == f64::NEG_INFINITY
            || slope == 0.0
            || x < self.inside[0]
            || x > self.inside[1]
        {
            return f64::NEG_INFINITY;
        }
        ln_density + math::ln(slope.abs())
    }

    fn tail(&self, y: f64, side: Side) -> f64 {
        self.law.tail_anywhere((self.inverse)(y).0, self.inner(side))
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        self.map(self.law.point_anywhere(self.inner(side), chance))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        moments_from_quantiles(&|side, chance| self.point_anywhere(side, chance))
    }
}

impl<L: fmt::Debug, Forward, Inverse> fmt::Debug for Transformed<L, Forward, Inverse> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transformed").field("law", &self.law).finish_non_exhaustive()
    }
}
