use super::toolkit::*;
use crate::{Uniform, search};

/// The inverse Gaussian or Wald law, with density √(λ/2πx³)·exp(−λ(x − μ)² / 2μ²x): the time that
/// Brownian motion with drift takes to reach a level.
///
/// Draws follow Michael, Schucany and Haas (1976), in a form that does not cancel.
///
/// ```
/// use buffon_variates::{InverseGaussian, Law};
///
/// assert_eq!(InverseGaussian::new(2.0, 4.0)?.variance()?, 2.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InverseGaussian {
    mean: f64,
    /// λ/μ.
    focus: f64,
}

impl InverseGaussian {
    /// The law with mean μ and shape λ.
    ///
    /// # Errors
    /// Unless both are positive and finite, and within a factor of 1e100 of each other.
    #[inline]
    pub fn new(mean: f64, shape: f64) -> Result<Self> {
        let focus = check::positive("shape", shape)? / check::positive("mean", mean)?;
        check::that(
            "shape",
            shape,
            (1e-100..=1e100).contains(&focus),
            "within a factor of 1e100 of the mean",
        )?;
        Ok(Self { mean, focus })
    }

    #[inline]
    fn draw(&self, z: f64, u: f64) -> f64 {
        let y = 0.5 * z * z / self.focus;
        let ratio = 1.0 + y + (y * (2.0 + y)).sqrt();
        saturate(if u * (1.0 + ratio) < 1.0 { self.mean * ratio } else { self.mean / ratio })
    }

    /// √(λ/x)·(x/μ − 1), and √(λ/x).
    fn scores(&self, x: f64) -> (f64, f64) {
        let root = (self.focus.sqrt() * (self.mean.sqrt() / x.sqrt())).clamp(1e-300, 1e300);
        (saturate(root * ((x - self.mean) / self.mean)), root)
    }
}

impl Distribution<f64> for InverseGaussian {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw(ziggurat::normal(rng), crate::unit::open(rng.next_u64()))
    }
}

impl Fill<f64> for InverseGaussian {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |normals, uniforms| {
            ziggurat::fill_normal(rng, normals, 0.0, 1.0);
            Uniform::standard().fill(rng, uniforms);
            combine(normals, uniforms, |z, u| self.draw(z, u));
        });
    }
}

impl Formulas for InverseGaussian {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let (z, root) = self.scores(x);
        if x == 0.0 { f64::NEG_INFINITY } else { ln(root) - ln(x) - LN_SQRT_TAU - 0.5 * z * z }
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (z, root) = self.scores(x);
        let (gap, height) = (2.0 * root, exp(-0.5 * z * z - LN_SQRT_TAU));
        if side == Side::Upper && height > 0.0 && gap < 0.5 * z.max(1.0) {
            // The two terms nearly cancel here, so the derivative between them is integrated.
            return height * kronrod(z, gap, mills_slope);
        }
        special::normal_cdf(sign(side) * z) + sign(side) * height * mills_ratio(z + gap)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        search::positive_point(self, side, chance, self.mean * self.focus.min(1.0))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, self.mean * (self.mean / self.focus)))
    }
}

/// 1 − z·M(z), which is minus the derivative of Mills's ratio M.
fn mills_slope(z: f64) -> f64 {
    if z < 4.0 {
        return 1.0 - z * mills_ratio(z);
    }
    // Laplace's fraction is M = 1/(z + rest), so the slope is rest·M.
    let rest = (1..=40).rev().fold(0.0, |rest, k| f64::from(k) / (z + rest));
    rest / (z + rest)
}
