use super::logistic::{from_odds, logistic};
use super::toolkit::*;
use crate::staircase::{LogConcave, SHORTEST_FILL, Staircase};
use buffon_core::internal::{beta_quantile, beta_tails, ln_beta_kernel};

/// The beta law, with density proportional to xᵃ⁻¹(1 − x)ᵇ⁻¹ on [0, 1].
///
/// A draw is one gamma's share of two. Small shapes go through logarithms, so that even subnormal
/// ones pick each end with the right chance.
///
/// ```
/// use buffon_variates::{Beta, Law};
///
/// assert_eq!(Beta::new(2.0, 6.0)?.mean()?, 0.25);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beta(GammaPair);

impl Beta {
    /// The law with shapes a and b.
    ///
    /// # Errors
    /// Unless both are positive and at most 1e300.
    #[inline]
    pub fn new(a: f64, b: f64) -> Result<Self> {
        Ok(Self(GammaPair(StandardGamma::new("a", a)?, StandardGamma::new("b", b)?)))
    }
}

impl Distribution<f64> for Beta {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        if self.0.is_small() {
            return logistic(self.0.sample_ln_ratio(rng));
        }
        let first = self.0.0.sample(rng);
        first / (first + self.0.1.sample(rng))
    }
}

impl Fill<f64> for Beta {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if out.len() >= SHORTEST_FILL
            && let Some((density, stairs)) = self.staircase()
        {
            return stairs.fill(&density, rng, out);
        }
        if !self.0.is_small() {
            return self.0.fill_share(rng, out, 1.0);
        }
        in_passes(out, |ln_odds, lesser_odds| {
            self.0.fill_ln_ratio(rng, ln_odds);
            combine(lesser_odds, ln_odds, |_, z| -z.abs());
            vector::exp(lesser_odds);
            combine(ln_odds, lesser_odds, from_odds);
        });
    }
}

impl Beta {
    /// Past these shapes, the density's terms cancel too much for a staircase.
    fn staircase(&self) -> Option<(Hump, Staircase)> {
        let (a, b) = self.0.shapes();
        if a.min(b) <= 1.0 || a.max(b) > 1000.0 {
            return None;
        }
        let hump = Hump { powers: [a - 1.0, b - 1.0], ln_area: crate::special::ln_beta(a, b) };
        Some((hump, Staircase::new(&hump, self.moments().ok()?.1.sqrt())?))
    }
}

/// The density, for shapes above 1.
#[derive(Clone, Copy)]
struct Hump {
    powers: [f64; 2],
    ln_area: f64,
}

impl LogConcave for Hump {
    fn mode(&self) -> f64 {
        self.powers[0] / (self.powers[0] + self.powers[1])
    }

    fn ln_densities(&self, points: &mut [f64]) {
        let mut rests = Vec::from_iter(points.iter().map(|x| 1.0 - x));
        vector::ln(points);
        vector::ln(&mut rests);
        combine(points, &rests, |left, right| {
            self.powers[0] * left + self.powers[1] * right - self.ln_area
        });
    }

    #[inline]
    fn ln_density_at(&self, x: f64) -> f64 {
        self.powers[0] * ln(x) + self.powers[1] * ln(1.0 - x) - self.ln_area
    }
}

impl Formulas for Beta {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        (0.0, 1.0)
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let (a, b) = self.0.shapes();
        match x {
            0.0 => ln_density_at_end(a, ln(b)),
            1.0 => ln_density_at_end(b, ln(a)),
            _ => ln_beta_kernel(a, b, [x, 1.0 - x]) - ln(x) - ln_1p(-x),
        }
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (a, b) = self.0.shapes();
        beta_tails(a, b, [x, 1.0 - x]).on(side)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (a, b) = self.0.shapes();
        beta_quantile(a, b, side, chance)[0]
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (a, b) = self.0.shapes();
        Ok((a / (a + b), a / (a + b) * (b / (a + b)) / (a + b + 1.0)))
    }
}
