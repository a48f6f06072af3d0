use super::toolkit::*;

/// The Laplace or double exponential law, with density exp(−|z|) / 2s for z = (x − location) / s.
///
/// A draw is the difference of two exponentials.
///
/// ```
/// use buffon_variates::{Laplace, Law};
///
/// assert_eq!(Laplace::new(1.0, 3.0)?.variance()?, 18.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Laplace(Placement);

impl Laplace {
    /// The law with this location and scale.
    ///
    /// # Errors
    /// Unless both are finite and `scale` is positive.
    #[inline]
    pub fn new(location: f64, scale: f64) -> Result<Self> {
        Placement::new(location, scale).map(Self)
    }
}

impl Distribution<f64> for Laplace {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.0.draw(ziggurat::exponential(rng) - ziggurat::exponential(rng))
    }
}

impl Fill<f64> for Laplace {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |up, down| {
            ziggurat::fill_exponential(rng, up, 1.0);
            ziggurat::fill_exponential(rng, down, 1.0);
            combine(up, down, |up, down| self.0.draw(up - down));
        });
    }
}

impl Formulas for Laplace {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        -self.0.standardise(x).abs() - std::f64::consts::LN_2 - ln(self.0.scale)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let z = sign(side) * self.0.standardise(x);
        if z < 0.0 { 0.5 * exp(z) } else { 1.0 - 0.5 * exp(-z) }
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (side, chance) = side.smaller(chance);
        self.0.place(sign(side) * ln(2.0 * chance))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.0.moments(0.0, 2.0))
    }
}
