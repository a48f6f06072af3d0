use super::toolkit::*;
use std::f64::consts::PI;

/// The Cauchy law, with density 1 / πs(1 + z²) for z = (x − location) / s. It has no mean.
///
/// A draw is the ratio of two normals.
///
/// ```
/// use buffon_variates::{Cauchy, Law};
///
/// assert!((Cauchy::new(0.0, 1.0)?.survival(2.0) - 0.147584).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cauchy(Placement);

impl Cauchy {
    /// The law with this location and scale.
    ///
    /// # Errors
    /// Unless both are finite and `scale` is positive.
    #[inline]
    pub fn new(location: f64, scale: f64) -> Result<Self> {
        Placement::new(location, scale).map(Self)
    }
}

impl Distribution<f64> for Cauchy {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.0.draw(ratio(ziggurat::normal(rng), ziggurat::normal(rng)))
    }
}

impl Fill<f64> for Cauchy {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |above, below| {
            ziggurat::fill_normal(rng, above, 0.0, 1.0);
            ziggurat::fill_normal(rng, below, 0.0, 1.0);
            combine(above, below, |above, below| self.0.draw(ratio(above, below)));
        });
    }
}

impl Formulas for Cauchy {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let z = self.0.standardise(x);
        -2.0 * ln(math::hypot(1.0, z)) - ln(PI) - ln(self.0.scale)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        math::atan2(1.0, -sign(side) * self.0.standardise(x)) / PI
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (side, chance) = side.smaller(chance);
        let size = if chance < 0.25 {
            1.0 / math::tan(PI * chance)
        } else {
            math::tan(PI * (0.5 - chance))
        };
        self.0.place(-sign(side) * size)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((f64::NAN, f64::NAN))
    }
}

#[inline]
fn ratio(above: f64, below: f64) -> f64 {
    above / below.abs().max(f64::MIN_POSITIVE)
}
