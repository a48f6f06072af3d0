use super::toolkit::*;

/// The Pareto law, with survival function (minimum / x)ˢʰᵃᵖᵉ for x ≥ minimum.
///
/// ```
/// use buffon_variates::{Law, Pareto};
///
/// assert_eq!(Pareto::new(1.0, 1.0)?.mean()?, f64::INFINITY);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pareto {
    shape: f64,
    minimum: f64,
}

impl Pareto {
    /// The law with this shape, or tail index, and least value.
    ///
    /// # Errors
    /// Unless both are positive and finite.
    #[inline]
    pub fn new(shape: f64, minimum: f64) -> Result<Self> {
        Ok(Self {
            shape: check::positive("shape", shape)?,
            minimum: check::positive("minimum", minimum)?,
        })
    }
}

impl Distribution<f64> for Pareto {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.minimum * exp(ziggurat::exponential(rng) / self.shape))
    }
}

impl Fill<f64> for Pareto {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |chunk, _| {
            ziggurat::fill_exponential(rng, chunk, 1.0);
            update(chunk, |hazard| hazard / self.shape);
            vector::exp(chunk);
            update(chunk, |x| saturate(self.minimum * x));
        });
    }
}

impl Formulas for Pareto {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        (self.minimum, f64::INFINITY)
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        ln(self.shape) - ln(x) - self.shape * ln_ratio(x, self.minimum)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(self.shape * ln_ratio(x, self.minimum), side)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        self.minimum * exp(hazard_of_tail(side, chance) / self.shape)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let spread = self.minimum / (self.shape - 1.0).max(0.0);
        Ok((self.minimum + spread, spread * (spread / (1.0 - 2.0 / self.shape).max(0.0))))
    }
}
