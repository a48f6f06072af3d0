use super::toolkit::*;
use std::f64::consts::PI;

/// The logistic law, with CDF 1 / (1 + exp(−z)) for z = (x − location) / scale.
///
/// A draw is the logarithm of the ratio of two exponentials, which reaches far into both tails.
///
/// ```
/// use buffon_variates::{Law, Logistic};
///
/// assert_eq!(Logistic::new(5.0, 2.0)?.quantile(0.5)?, 5.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Logistic(Placement);

impl Logistic {
    /// The law with this location and scale.
    ///
    /// # Errors
    /// Unless both are finite and `scale` is positive.
    #[inline]
    pub fn new(location: f64, scale: f64) -> Result<Self> {
        Placement::new(location, scale).map(Self)
    }
}

impl Distribution<f64> for Logistic {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.0.draw(ln(ziggurat::exponential(rng) / ziggurat::exponential(rng)))
    }
}

impl Fill<f64> for Logistic {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |above, below| {
            ziggurat::fill_positive_exponential(rng, above);
            ziggurat::fill_positive_exponential(rng, below);
            combine(above, below, |above, below| above / below);
            vector::ln(above);
            update(above, |z| self.0.draw(z));
        });
    }
}

impl Formulas for Logistic {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let size = self.0.standardise(x).abs();
        -size - 2.0 * ln_1p(exp(-size)) - ln(self.0.scale)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        logistic(sign(side) * self.0.standardise(x))
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        self.0.place(
            sign(side)
                * if chance < 0.25 {
                    ln(chance / (1.0 - chance))
                } else {
                    ln_1p((2.0 * chance - 1.0) / (1.0 - chance))
                },
        )
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.0.moments(0.0, PI * PI / 3.0))
    }
}

pub(super) fn logistic(z: f64) -> f64 {
    from_odds(z, exp(-z.abs()))
}

/// The logistic function of z, given exp(−|z|).
#[inline]
pub(super) fn from_odds(z: f64, lesser_odds: f64) -> f64 {
    (if z < 0.0 { lesser_odds } else { 1.0 }) / (1.0 + lesser_odds)
}
