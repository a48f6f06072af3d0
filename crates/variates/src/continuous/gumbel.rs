use super::toolkit::*;
use std::f64::consts::PI;

/// The Gumbel law of maxima, with CDF exp(−exp(−z)) for z = (x − location) / scale.
///
/// For minima, use `affine(0.0, -1.0)`.
///
/// ```
/// use buffon_variates::{Gumbel, Law};
///
/// assert!((Gumbel::new(0.0, 1.0)?.mean()? - 0.577216).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gumbel(Placement);

impl Gumbel {
    /// The law with this location and scale.
    ///
    /// # Errors
    /// Unless both are finite and `scale` is positive.
    #[inline]
    pub fn new(location: f64, scale: f64) -> Result<Self> {
        Placement::new(location, scale).map(Self)
    }
}

impl Distribution<f64> for Gumbel {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.0.draw(-ln(ziggurat::exponential(rng)))
    }
}

impl Fill<f64> for Gumbel {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |chunk, _| {
            ziggurat::fill_positive_exponential(rng, chunk);
            vector::ln(chunk);
            update(chunk, |z| self.0.draw(-z));
        });
    }
}

impl Formulas for Gumbel {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let z = saturate(self.0.standardise(x));
        -z - exp(-z) - ln(self.0.scale)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(exp(-self.0.standardise(x)), side.other())
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        self.0.place(-ln(hazard_of_tail(side.other(), chance)))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.0.moments(-special::digamma(1.0), PI * PI / 6.0))
    }
}
