use super::toolkit::*;
use crate::fill::PASS;

/// The geometric law: the wait for the first success, when each trial succeeds with chance p.
///
/// The constructor's name says whether the success itself is counted.
///
/// ```
/// use buffon_variates::{Geometric, Law};
///
/// assert_eq!(Geometric::trials(0.25)?.mean()?, 4.0);
/// assert_eq!(Geometric::failures(0.25)?.mean()?, 3.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometric {
    p: f64,
    /// −ln(1 − p).
    hazard: f64,
    first: u64,
}

impl Geometric {
    /// Counts the failures before the success: 0, 1, 2 and so on, as R does.
    ///
    /// # Errors
    /// Unless p is from 1e-17 to 1, so that no draw overflows.
    #[inline]
    pub fn failures(p: f64) -> Result<Self> {
        check::that("p", p, (1e-17..=1.0).contains(&p), "from 1e-17 to 1")?;
        Ok(Self { p, hazard: -ln_1p(-p), first: 0 })
    }

    /// Counts the trials up to and including the success: 1, 2, 3 and so on, as SciPy does.
    ///
    /// # Errors
    /// As for [`failures`](Self::failures).
    #[inline]
    pub fn trials(p: f64) -> Result<Self> {
        Ok(Self { first: 1, ..Self::failures(p)? })
    }

    /// The count from an exponential draw. One `f64` has too few digits for a huge count, whose
    /// whole blocks and remainder, which are independent, are then drawn apart.
    #[inline]
    fn count<R: Rng + ?Sized>(&self, wait: f64, rng: &mut R) -> u64 {
        const BLOCK: f64 = (1_u64 << 30) as f64;
        if self.hazard > 1.0 / BLOCK {
            return self.first + (wait / self.hazard) as u64;
        }
        let remainder =
            -ln_1p(unit::open(rng.next_u64()) * exp_m1(-self.hazard * BLOCK)) / self.hazard;
        self.first + (wait / (self.hazard * BLOCK)) as u64 * BLOCK as u64 + remainder as u64
    }
}

impl Distribution<u64> for Geometric {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        self.count(ziggurat::exponential(rng), rng)
    }
}

impl Fill<u64> for Geometric {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        for chunk in out.chunks_mut(PASS) {
            ziggurat::fill_exponential(rng, bytemuck::cast_slice_mut(chunk), 1.0);
            chunk.iter_mut().for_each(|slot| *slot = self.count(f64::from_bits(*slot), rng));
        }
    }
}

impl Formulas for Geometric {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (self.first, if self.p == 1.0 { self.first } else { u64::MAX })
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        ln(self.p) - if k == self.first { 0.0 } else { (k - self.first) as f64 * self.hazard }
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        let hazard = ((k - self.first) as f64 + 1.0) * self.hazard;
        if side == Side::Lower { -exp_m1(-hazard) } else { exp(-hazard) }
    }

    fn point(&self, side: Side, chance: f64) -> u64 {
        let hazard = if side == Side::Lower { -ln_1p(-chance) } else { -ln(chance) };
        search::point_near(self, side, chance, (hazard / self.hazard) as u64)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let failures = (1.0 - self.p) / self.p;
        Ok((self.first as f64 + failures, failures / self.p))
    }
}
