use super::toolkit::*;

/// The exponential law, with density λ·exp(−λx) for x ≥ 0.
///
/// Draws come from a 1,024-layer ziggurat (McFarland, 2016) and reach 45 times the mean.
///
/// ```
/// use buffon_variates::Exponential;
///
/// assert_eq!(Exponential::with_rate(4.0)?, Exponential::with_scale(0.25)?);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponential {
    scale: f64,
}

impl Exponential {
    /// The law with rate λ, and so mean 1/λ.
    ///
    /// # Errors
    /// Unless `rate` is finite and above about 2.6e-307, so that no draw can overflow.
    #[inline]
    pub fn with_rate(rate: f64) -> Result<Self> {
        let scale = 1.0 / check::positive("rate", rate)?;
        check::that("rate", rate, Self::fits(scale), "large enough that no draw overflows")?;
        Ok(Self { scale })
    }

    /// The law with this scale, which is its mean.
    ///
    /// # Errors
    /// Unless `scale` is positive and below about 3.9e306, so that no draw can overflow.
    #[inline]
    pub fn with_scale(scale: f64) -> Result<Self> {
        check::positive("scale", scale)?;
        check::that("scale", scale, Self::fits(scale), "small enough that no draw overflows")?;
        Ok(Self { scale })
    }

    /// The law with rate 1.
    pub const fn standard() -> Self {
        Self { scale: 1.0 }
    }

    #[inline]
    fn fits(scale: f64) -> bool {
        (scale * ziggurat::EXPONENTIAL_REACH).is_finite()
    }
}

impl Distribution<f64> for Exponential {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        ziggurat::exponential(rng) * self.scale
    }
}

impl Fill<f64> for Exponential {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        ziggurat::fill_exponential(rng, out, self.scale);
    }
}

impl Formulas for Exponential {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        -x / self.scale - ln(self.scale)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(x / self.scale, side)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        self.scale * hazard_of_tail(side, chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.scale, self.scale * self.scale))
    }
}
