use super::toolkit::*;

/// The Weibull law, with survival function exp(−(x / scale)ˢʰᵃᵖᵉ) for x ≥ 0.
///
/// ```
/// use buffon_variates::{Law, Weibull};
///
/// assert!((Weibull::new(2.0, 100.0)?.mean()? - 88.6227).abs() < 1e-4);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weibull {
    shape: f64,
    scale: f64,
}

impl Weibull {
    /// The law with this shape and scale.
    ///
    /// # Errors
    /// Unless both are positive and finite.
    #[inline]
    pub fn new(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            shape: check::positive("shape", shape)?,
            scale: check::positive("scale", scale)?,
        })
    }

    fn ln_hazard(&self, x: f64) -> f64 {
        self.shape * ln_ratio(x, self.scale)
    }

    fn at_hazard(&self, hazard: f64) -> f64 {
        self.scale * exp(ln(hazard) / self.shape)
    }
}

impl Distribution<f64> for Weibull {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.at_hazard(ziggurat::exponential(rng)))
    }
}

impl Fill<f64> for Weibull {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |chunk, _| {
            ziggurat::fill_exponential(rng, chunk, 1.0);
            vector::ln(chunk);
            update(chunk, |ln_hazard| ln_hazard / self.shape);
            vector::exp(chunk);
            update(chunk, |x| saturate(self.scale * x));
        });
    }
}

impl Formulas for Weibull {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            return ln_density_at_end(self.shape, -ln(self.scale));
        }
        let ln_hazard = saturate(self.ln_hazard(x));
        ln(self.shape) - ln(x) + ln_hazard - exp(ln_hazard)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(exp(self.ln_hazard(x)), side)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        self.at_hazard(hazard_of_tail(side, chance))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let step = 1.0 / self.shape;
        if step > 1000.0 {
            return Ok((f64::INFINITY, f64::INFINITY));
        }
        // ln Γ(1 + 2h) − 2 ln Γ(1 + h) as an integral of trigamma, which does not cancel for small h.
        let bend =
            |u: f64| u * (special::trigamma(1.0 + u) + special::trigamma(1.0 + 2.0 * step - u));
        let ln_mean = special::ln_gamma(1.0 + step);
        let excess = if step < 0.5 {
            kronrod(0.0, step, bend)
        } else {
            special::ln_gamma(1.0 + 2.0 * step) - 2.0 * ln_mean
        };
        let mean = self.scale * exp(ln_mean);
        Ok((mean, mean * (mean * exp_m1(excess))))
    }
}
