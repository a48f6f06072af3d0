use super::toolkit::*;

/// Below this mean, searching up from zero is faster than rejection.
const SMALL_MEAN: f64 = 10.0;

/// The binomial law: the successes in n independent trials, each with chance p.
///
/// Draws are by inversion where fewer than 10 of the rarer outcome are expected, and otherwise by
/// Hörmann's transformed rejection (1993). A long `fill` builds an alias table.
///
/// ```
/// use buffon_variates::{Binomial, Law};
///
/// assert!((Binomial::new(4, 0.5)?.density(2) - 0.375).abs() < 1e-14);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binomial {
    trials: u64,
    p: f64,
}

impl Binomial {
    /// The law for this many trials.
    ///
    /// # Errors
    /// Unless p is from 0 to 1, and the trials are at most 2⁵³, up to which an `f64` is exact.
    #[inline]
    pub fn new(trials: u64, p: f64) -> Result<Self> {
        check::that("trials", trials, trials <= 1 << 53, "at most 2^53")?;
        Ok(Self { trials, p: check::chance("p", p)? })
    }

    pub(crate) fn of_valid(trials: u64, p: f64) -> Self {
        Self { trials, p }
    }

    #[inline]
    fn ratio(&self, k: f64) -> f64 {
        (self.trials as f64 - k) * (self.p / (1.0 - self.p)) / (k + 1.0)
    }

    /// For p of at most ½.
    #[inline]
    fn sample_rare<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let (mean, variance) = self.mean_and_variance();
        if mean < SMALL_MEAN {
            return search_from_zero(rng, exp(self.trials as f64 * ln_1p(-self.p)), |k| {
                self.ratio(k)
            });
        }
        let sd = variance.sqrt();
        let b = 1.15 + 2.53 * sd;
        let (a, squeeze) = (-0.0873 + 0.0248 * b + 0.01 * self.p, 0.92 - 4.2 / b);
        let mode = (mean + self.p) as u64;
        for _ in 0..MOST_TRIES {
            let (u, v) = (unit::open(rng.next_u64()) - 0.5, unit::open(rng.next_u64()));
            let margin = 0.5 - u.abs();
            // An offset from the mode keeps its low digits even when the mean is huge.
            let offset = floor((2.0 * a / margin + b) * u + (mean - mode as f64 + 0.5));
            let Some(k) = mode.checked_add_signed(offset).filter(|&k| k <= self.trials) else {
                continue;
            };
            let height = || v * (2.83 + 5.1 / b) * sd / (a / (margin * margin) + b);
            if margin >= 0.07 && v <= squeeze
                || height() <= relative_chance(self, k, mode, |k| self.ratio(k))
            {
                return k;
            }
        }
        mode
    }

    #[inline]
    fn mean_and_variance(&self) -> (f64, f64) {
        let mean = self.trials as f64 * self.p;
        (mean, mean * (1.0 - self.p))
    }
}

impl Distribution<u64> for Binomial {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        if self.p <= 0.5 {
            self.sample_rare(rng)
        } else {
            self.trials - Self { p: 1.0 - self.p, ..*self }.sample_rare(rng)
        }
    }
}

impl Fill<u64> for Binomial {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| self.ratio(k));
    }
}

impl Formulas for Binomial {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (if self.p == 1.0 { self.trials } else { 0 }, if self.p == 0.0 { 0 } else { self.trials })
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        ln_binomial(k as f64, (self.trials - k) as f64, [self.p, 1.0 - self.p])
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        beta_tails(k as f64 + 1.0, (self.trials - k) as f64, [self.p, 1.0 - self.p])
            .on(side.other())
    }

    fn point(&self, side: Side, chance: f64) -> u64 {
        search::count_point(self, side, chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.mean_and_variance())
    }
}
