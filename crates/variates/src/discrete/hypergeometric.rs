use super::toolkit::*;
use std::f64::consts::E;

/// The hypergeometric law: the marked items in a sample drawn without replacement.
///
/// Draws are by Stadlober's ratio of uniforms (1990), and a long `fill` builds an alias table. A tail
/// is a sum, whose time grows with the standard deviation.
///
/// ```
/// use buffon_variates::{Hypergeometric, Law};
///
/// // Aces in a hand of five cards.
/// assert!((Hypergeometric::new(52, 4, 5)?.density(0) - 0.658842).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hypergeometric {
    population: u64,
    marked: u64,
    draws: u64,
}

impl Hypergeometric {
    /// The law for `draws` items from a population of which `marked` are marked.
    ///
    /// # Errors
    /// If either exceeds the population, or that exceeds 10¹².
    #[inline]
    pub fn new(population: u64, marked: u64, draws: u64) -> Result<Self> {
        check::that("population", population, population <= 1_000_000_000_000, "at most 10^12")?;
        check::that("marked", marked, marked <= population, "at most the population")?;
        check::that("draws", draws, draws <= population, "at most the population")?;
        Ok(Self { population, marked, draws })
    }

    fn ratio(&self, k: f64) -> f64 {
        let (marked, draws) = (self.marked as f64, self.draws as f64);
        (marked - k) * (draws - k)
            / ((k + 1.0) * (self.population as f64 - marked - draws + k + 1.0))
    }

    fn mode(&self) -> u64 {
        (u128::from(self.marked + 1) * u128::from(self.draws + 1) / u128::from(self.population + 2))
            as u64
    }

    /// For at most half the population marked, and at most half drawn.
    fn sample_small<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let ((mean, variance), mode, high) = (self.mean_and_variance(), self.mode(), self.ends().1);
        let width = 2.0 * (2.0 / E).sqrt() * (variance + 0.5).sqrt() + 3.0 - 2.0 * (3.0 / E).sqrt();
        let trial = |_| {
            let (u, v) = (unit::open(rng.next_u64()), unit::open(rng.next_u64()));
            let k = u64::try_from(floor(mean + 0.5 + width * (v - 0.5) / u)).ok()?;
            (k <= high && u * u <= relative_chance(self, k, mode, |k| self.ratio(k))).then_some(k)
        };
        (0..4 * MOST_TRIES).find_map(trial).unwrap_or(mode)
    }

    #[inline]
    fn mean_and_variance(&self) -> (f64, f64) {
        let population = self.population.max(1) as f64;
        let mean = self.draws as f64 * self.marked as f64 / population;
        let [unmarked, left] =
            [self.marked, self.draws].map(|count| (self.population - count) as f64);
        (mean, mean * unmarked / population * left / (population - 1.0).max(1.0))
    }
}

impl Distribution<u64> for Hypergeometric {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let fewer = |count: u64| count.min(self.population - count);
        let small = Self { marked: fewer(self.marked), draws: fewer(self.draws), ..*self };
        let count = small.sample_small(rng);
        let count = if small.marked == self.marked { count } else { small.draws - count };
        if small.draws == self.draws { count } else { self.marked - count }
    }
}

impl Fill<u64> for Hypergeometric {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| self.ratio(k));
    }
}

impl Formulas for Hypergeometric {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        ((self.marked + self.draws).saturating_sub(self.population), self.marked.min(self.draws))
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        let (drawn, left) = (self.draws as f64, (self.population - self.draws) as f64);
        let chances = [drawn, left].map(|part| part / (drawn + left).max(1.0));
        let (hits, missed) = (k as f64, (self.marked - k) as f64);
        ln_binomial(hits, missed, chances) + ln_binomial(drawn - hits, left - missed, chances)
            - ln_binomial(drawn, left, chances)
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        let (low, high) = self.ends();
        let outer_side = if k < self.mode() { Side::Lower } else { Side::Upper };
        let (first, count) = outer_side.pick((k, k - low), (k + 1, high - k - 1));
        let (mut sum, mut term) = (1.0, 1.0);
        for step in 0..count {
            term *= if outer_side == Side::Lower {
                1.0 / self.ratio((first - step - 1) as f64)
            } else {
                self.ratio((first + step) as f64)
            };
            sum += term;
            if term < 1e-20 * sum {
                break;
            }
        }
        let outer = exp(self.ln_density_inside(first) + ln(sum));
        if side == outer_side { outer } else { 1.0 - outer }
    }

    fn point(&self, side: Side, chance: f64) -> u64 {
        search::count_point(self, side, chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.mean_and_variance())
    }
}
