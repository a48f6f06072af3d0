use super::poisson::{LARGEST_MEAN, Poisson};
use super::toolkit::*;
use crate::standard_gamma::StandardGamma;

/// The negative binomial law: the wait for a number of successes, or a Poisson count whose mean
/// is a gamma draw.
///
/// The constructor's name says what is counted. A long `fill` builds an alias table.
///
/// ```
/// use buffon_variates::{Law, NegativeBinomial};
///
/// assert_eq!(NegativeBinomial::trials(3, 0.25)?.mean()?, 12.0);
/// assert!((NegativeBinomial::with_mean(2.0, 10.0)?.variance()? - 60.0).abs() < 1e-12);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NegativeBinomial {
    successes: StandardGamma,
    /// The chances of success and of failure.
    chances: [f64; 2],
    first: u64,
}

impl NegativeBinomial {
    /// Counts the failures before this many successes, which need not be whole, as R and SciPy do.
    ///
    /// # Errors
    /// Unless `successes` is positive, p is in (0, 1], and counts stay below about 1e15.
    #[inline]
    pub fn failures(successes: f64, p: f64) -> Result<Self> {
        check::that("p", p, p > 0.0 && p <= 1.0, "above 0, and at most 1")?;
        Self::from_chances(StandardGamma::new("successes", successes)?, [p, 1.0 - p], ("p", p))
    }

    /// Counts the trials up to and including the last of this many successes.
    ///
    /// # Errors
    /// As for [`failures`](Self::failures), or if there are more than 2⁵² successes.
    #[inline]
    pub fn trials(successes: u64, p: f64) -> Result<Self> {
        check::that("successes", successes, successes <= 1 << 52, "at most 2^52")?;
        Ok(Self { first: successes, ..Self::failures(successes as f64, p)? })
    }

    /// The overdispersed count with this mean, and variance mean + mean² / size.
    ///
    /// # Errors
    /// Unless `size` is positive, the mean is not negative, and counts stay below about 1e15.
    #[inline]
    pub fn with_mean(size: f64, mean: f64) -> Result<Self> {
        let (successes, total) =
            (StandardGamma::new("size", size)?, size + check::non_negative("mean", mean)?);
        Self::from_chances(successes, [size / total, mean / total], ("mean", mean))
    }

    fn from_chances(
        successes: StandardGamma,
        chances: [f64; 2],
        (name, value): (&'static str, f64),
    ) -> Result<Self> {
        // The gamma draw passes this with a chance below 10⁻²⁰.
        let reach = successes.shape + 10.0 * successes.shape.sqrt() + 50.0;
        check::that(
            name,
            value,
            reach * chances[1] < LARGEST_MEAN * chances[0],
            "such that counts stay below 1e15",
        )?;
        Ok(Self { successes, chances, first: 0 })
    }
}

impl Distribution<u64> for NegativeBinomial {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let mean = self.successes.sample(rng) * (self.chances[1] / self.chances[0]);
        self.first + Poisson::at_most_largest(mean).sample(rng)
    }
}

impl Fill<u64> for NegativeBinomial {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| {
            let failures = k - self.first as f64;
            (failures + self.successes.shape) * self.chances[1] / (failures + 1.0)
        });
    }
}

impl Formulas for NegativeBinomial {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (self.first, if self.chances[1] == 0.0 { self.first } else { u64::MAX })
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        let (successes, [p, q]) = (self.successes.shape, self.chances);
        match (k - self.first) as f64 {
            0.0 => successes * ln_share(p, q),
            failures => ln_beta_kernel(successes, failures, [p, q]) - ln(failures),
        }
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        beta_tails(self.successes.shape, (k - self.first) as f64 + 1.0, self.chances).on(side)
    }

    fn point(&self, side: Side, chance: f64) -> u64 {
        search::count_point(self, side, chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let failures = self.successes.shape * (self.chances[1] / self.chances[0]);
        Ok((self.first as f64 + failures, failures / self.chances[0]))
    }
}
