use super::toolkit::*;
use crate::Uniform;

/// The triangular law, whose density rises in a line from `low` to `mode` and falls to `high`.
///
/// ```
/// use buffon_variates::{Law, Triangular};
///
/// assert_eq!(Triangular::new(0.0, 1.0, 5.0)?.mean()?, 2.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangular {
    low: f64,
    mode: f64,
    high: f64,
}

impl Triangular {
    /// The law with these corners.
    ///
    /// # Errors
    /// Unless low ≤ mode ≤ high, and the width is positive and finite.
    #[inline]
    pub fn new(low: f64, mode: f64, high: f64) -> Result<Self> {
        let width = check::finite("high", high)? - check::finite("low", low)?;
        check::that(
            "high",
            high,
            width > 0.0 && width.is_finite(),
            "above low, by a finite amount",
        )?;
        check::that("mode", mode, (low..=high).contains(&mode), "from low to high")?;
        Ok(Self { low, mode, high })
    }

    /// The draw from two uniforms: a blend of their least and greatest (Stein and Keblis, 2009).
    #[inline]
    fn blend(&self, u: f64, v: f64) -> f64 {
        (self.low + (self.high - self.mode) * u.min(v) + (self.mode - self.low) * u.max(v))
            .min(self.high)
    }

    /// The end on `side`, and the other.
    fn ends_from(&self, side: Side) -> (f64, f64) {
        side.pick((self.low, self.high), (self.high, self.low))
    }
}

impl Distribution<f64> for Triangular {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.blend(Uniform::standard().sample(rng), Uniform::standard().sample(rng))
    }
}

impl Fill<f64> for Triangular {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |first, second| {
            Uniform::standard().fill(rng, first);
            Uniform::standard().fill(rng, second);
            combine(first, second, |u, v| self.blend(u, v));
        });
    }
}

impl Formulas for Triangular {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let end = if x < self.mode { self.low } else { self.high };
        let height = if x == self.mode { 1.0 } else { (x - end) / (self.mode - end) };
        ln(2.0 * height) - ln(self.high - self.low)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (near, far) = self.ends_from(side);
        let share = |x: f64| (x - near) / (far - near);
        if sign(side) * x < sign(side) * self.mode {
            return share(x) * ((x - near) / (self.mode - near));
        }
        // The whole near slope, and a trapezium of the far one.
        share(self.mode) + (x - self.mode) / (far - near) * (1.0 + (far - x) / (far - self.mode))
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (side, chance) = side.smaller(chance);
        let (near, far) = self.ends_from(side);
        let (peak, rest) = ((self.mode - near) / (far - near), (far - self.mode) / (far - near));
        if chance <= peak {
            return near + (far - near) * chance.sqrt() * peak.sqrt();
        }
        self.mode + (far - near) * (chance - peak) / (1.0 + ((1.0 - chance) / rest).sqrt())
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (rise, fall) = (self.mode - self.low, self.high - self.mode);
        Ok((self.mode + (fall - rise) / 3.0, (rise * rise + rise * fall + fall * fall) / 18.0))
    }
}
