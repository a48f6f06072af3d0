//! The von Mises distribution, drawn by the method of Best and Fisher.
//!
//! A wrapped Cauchy angle θ is accepted with probability w·exp(1 − w), where w is a constant plus
//! κ(1 − cos θ). The squeeze w(2 − w) accepts most without an exponential. Everything is written in
//! tan(θ/2), since 1 − cos θ would cancel for a large κ.
//!
//! Source: D. J. Best and N. I. Fisher (1979), "Efficient simulation of the von Mises
//! distribution", Applied Statistics 28, 152–157.

use super::shared_formulas::sign;
use crate::algorithms::{MAX_TRIES, unit_interval};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln, powi};
use crate::{Distribution, Fill, Result, Rng, math, special};
use buffon_core::internal::{TailPoint, Tails, check, invert_tail, kronrod};
use std::f64::consts::{PI, TAU};

/// An integral stops where the log density has dropped by this much: e⁻⁴⁵ is 3e-20.
const NEGLIGIBLE_DROP: f64 = 45.0;
/// The quadrature panels of an integral. It is a choice, which the mpmath tables check.
const PANELS: u32 = 4;
/// A quantile's first guess is the normal's with variance 1/κ. A smaller κ is raised to this, which
/// is a choice that keeps the guess on the scale of the circle.
const MIN_GUESS_KAPPA: f64 = 0.5;

/// The von Mises distribution of angles, with density proportional to exp(κ·cos(x − mean)).
///
/// Values lie within π of the mean and are not wrapped further, so the mean and variance are those
/// of a distribution on the line. Draws follow Best and Fisher (1979), in half angles, which do not
/// cancel.
///
/// ```
/// use buffon_variates::{Law, VonMises};
///
/// let heading = VonMises::new(1.0, 4.0)?;
/// assert!((heading.cdf(1.0) - 0.5).abs() < 1e-14);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("vonmises_line", "rvonmises", "CircularNormal"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VonMises {
    mean: f64,
    kappa: f64,
}

impl VonMises {
    /// The distribution with this mean direction, in radians, and concentration κ. With κ = 0 it is
    /// uniform.
    ///
    /// # Errors
    /// Unless the mean is at most 1e6 in size, and κ is from 0 to 1e300.
    #[inline]
    pub fn new(mean: f64, kappa: f64) -> Result<Self> {
        check::that("mean", mean, mean.abs() <= 1e6, "an angle of at most 1e6 in size")?;
        check::that("kappa", kappa, (0.0..=1e300).contains(&kappa), "from 0 to 1e300")?;
        // Adding zero turns −0 into +0.
        Ok(Self { mean, kappa: kappa + 0.0 })
    }

    /// The concentration κ. The other parameter is the [`mean`](crate::Law::mean).
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// The log density at this angle from the mean.
    fn ln_density_at_angle(&self, angle: f64) -> f64 {
        let sine = math::sin(0.5 * angle);
        -2.0 * self.kappa * sine * sine - ln(TAU * special::bessel_i0_scaled(self.kappa))
    }

    /// The integral of `f` times the density, from the angle `start` ≥ 0 to π. `width` is
    /// π − start.
    fn integrate(&self, start: f64, width: f64, f: impl Fn(f64) -> f64) -> f64 {
        // The log density is −2κ·sin²(angle/2) plus a constant, and is negligible past this sin².
        let last_sine_squared =
            powi(math::sin(0.5 * start), 2) + 0.5 * NEGLIGIBLE_DROP / self.kappa;
        let width = if last_sine_squared < 1.0 {
            let last_angle = 2.0 * math::asin(last_sine_squared.sqrt());
            (last_angle - start).clamp(0.0, width)
        } else {
            width
        };

        // The density at start + t over that at start, which cannot underflow.
        let density_ratio =
            |t: f64| exp(-2.0 * self.kappa * math::sin(0.5 * t) * math::sin(start + 0.5 * t));
        let panel = width / f64::from(PANELS);
        let mut sum = 0.0;
        for index in 0..PANELS {
            sum += kronrod(f64::from(index) * panel, panel, |t| f(start + t) * density_ratio(t));
        }
        exp(self.ln_density_at_angle(start) + ln(sum))
    }
}

impl Distribution<f64> for VonMises {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        // The best wrapped Cauchy envelope, and the value of w at θ = 0.
        let root = math::hypot(1.0, 2.0 * self.kappa);
        let cauchy_scale = 1.0 / (2.0 * self.kappa + root).sqrt();
        let min_w = 1.0 / (1.0 + 2.0 * self.kappa / (1.0 + root));

        for _ in 0..MAX_TRIES {
            // The tangent of half of a wrapped Cauchy angle is itself Cauchy.
            let standard_cauchy = math::tan(PI * (unit_interval::open(rng.next_u64()) - 0.5));
            let tangent = cauchy_scale * standard_cauchy;
            let w = min_w + 2.0 * self.kappa * tangent * tangent / (1.0 + tangent * tangent);

            let u = unit_interval::open(rng.next_u64());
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
        self.ln_density_at_angle(x - self.mean)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let angle = x - self.mean;
        let (low, high) = self.ends();

        // The tail away from the mean is integrated. Its width comes from x, and so keeps its
        // digits.
        let outer_side = if angle < 0.0 { Side::Lower } else { Side::Upper };
        let width = outer_side.pick(x - low, high - x);
        let outer = self.integrate(angle.abs(), width, |_| 1.0);
        if side == outer_side { outer } else { 1.0 - outer }
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        let (side, probability) = side.smaller(probability);
        let guess = -special::normal_quantile(probability) / self.kappa.max(MIN_GUESS_KAPPA).sqrt();
        let angle = invert_tail(Side::Upper, probability, guess, PI, |angle| {
            let outer = self.integrate(angle, PI - angle, |_| 1.0);
            TailPoint {
                tails: Tails::new(Side::Upper, 0.0, outer),
                ln_density_of_ln: self.ln_density_at_angle(angle) + ln(angle),
                slope: None,
            }
        });
        self.mean - sign(side) * angle
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, 2.0 * self.integrate(0.0, PI, |angle| angle * angle)))
    }

    fn compute_mode(&self) -> f64 {
        self.mean
    }

    fn compute_entropy(&self) -> Result<f64> {
        let ln_drop = |angle: f64| 2.0 * self.kappa * powi(math::sin(0.5 * angle), 2);
        Ok(2.0 * self.integrate(0.0, PI, ln_drop) - self.ln_density_at_angle(0.0))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(0.0)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        // Angles are measured in about standard deviations, so that their powers cannot underflow.
        let scale = self.kappa.max(1.0).sqrt();
        let moment = |order| 2.0 * self.integrate(0.0, PI, |angle| powi(scale * angle, order));
        Ok(moment(4) / powi(moment(2), 2) - 3.0)
    }
}
