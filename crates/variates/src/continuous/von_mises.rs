use super::toolkit::*;
use crate::{MOST_TRIES, unit};
use buffon_core::internal::{Tails, invert_tail};
use std::f64::consts::{PI, TAU};

/// The von Mises law of angles, with density proportional to exp(κ·cos(x − mean)).
///
/// Values lie within π of the mean and are not wrapped further, so the mean and variance are those
/// of a law on the line. Draws follow Best and Fisher (1979), in half angles, which do not cancel.
///
/// ```
/// use buffon_variates::{Law, VonMises};
///
/// let heading = VonMises::new(1.0, 4.0)?;
/// assert!((heading.cdf(1.0) - 0.5).abs() < 1e-14);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VonMises {
    mean: f64,
    kappa: f64,
}

impl VonMises {
    /// The law with this mean direction, in radians, and concentration κ. With κ = 0 it is uniform.
    ///
    /// # Errors
    /// Unless the mean is at most 1e6 in size, and κ is from 0 to 1e300.
    #[inline]
    pub fn new(mean: f64, kappa: f64) -> Result<Self> {
        check::that("mean", mean, mean.abs() <= 1e6, "an angle of at most 1e6 in size")?;
        check::that("kappa", kappa, (0.0..=1e300).contains(&kappa), "from 0 to 1e300")?;
        Ok(Self { mean, kappa: kappa + 0.0 })
    }

    fn ln_height(&self, angle: f64) -> f64 {
        let sine = math::sin(0.5 * angle);
        -2.0 * self.kappa * sine * sine - ln(TAU * special::bessel_i0_scaled(self.kappa))
    }

    /// The integral of `weight` times the density, from the angle `start` ≥ 0 to π, which is `width` on.
    fn integrate(&self, start: f64, width: f64, weight: impl Fn(f64) -> f64) -> f64 {
        // The density has fallen by e⁻⁴⁵ once sin²(angle/2) has risen by this much.
        let last = powi(math::sin(0.5 * start), 2) + 22.5 / self.kappa;
        let width = if last < 1.0 {
            (2.0 * math::asin(last.sqrt()) - start).clamp(0.0, width)
        } else {
            width
        };
        let (ln_first, panel) = (self.ln_height(start), width / 4.0);
        let ratio =
            |t: f64| exp(-2.0 * self.kappa * math::sin(0.5 * t) * math::sin(start + 0.5 * t));
        let part =
            |index: u32| kronrod(f64::from(index) * panel, panel, |t| weight(start + t) * ratio(t));
        exp(ln_first + ln((0..4).map(part).sum()))
    }
}

impl Distribution<f64> for VonMises {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let root = math::hypot(1.0, 2.0 * self.kappa);
        let spread = 1.0 / (2.0 * self.kappa + root).sqrt();
        let floor = 1.0 / (1.0 + 2.0 * self.kappa / (1.0 + root));
        for _ in 0..MOST_TRIES {
            // The tangent of half of a wrapped Cauchy angle.
            let tangent = spread * math::tan(PI * (unit::open(rng.next_u64()) - 0.5));
            let w = floor + 2.0 * self.kappa * tangent * tangent / (1.0 + tangent * tangent);
            let u = unit::open(rng.next_u64());
            if u < w * (2.0 - w) || u < w * exp(1.0 - w) {
                return self.mean + 2.0 * math::atan(tangent);
            }
        }
        self.mean
    }
}

impl Fill<f64> for VonMises {}

impl Formulas for VonMises {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        (self.mean - PI, self.mean + PI)
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        self.ln_height(x - self.mean)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (angle, (low, high)) = (x - self.mean, self.ends());
        let (outer_side, width) =
            if angle < 0.0 { (Side::Lower, x - low) } else { (Side::Upper, high - x) };
        let outer = self.integrate(angle.abs(), width, |_| 1.0);
        if side == outer_side { outer } else { 1.0 - outer }
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (side, chance) = side.smaller(chance);
        let guess = -special::normal_quantile(chance) / self.kappa.max(0.5).sqrt();
        let angle = invert_tail(Side::Upper, chance, guess, PI, |angle| {
            let outer = self.integrate(angle, PI - angle, |_| 1.0);
            (Tails::new(Side::Upper, 0.0, outer), self.ln_height(angle) + ln(angle))
        });
        self.mean - sign(side) * angle
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, 2.0 * self.integrate(0.0, PI, |angle| angle * angle)))
    }
}
