use super::shared_formulas::unless_constant;
use crate::algorithms::{quantile_search, unit_interval, ziggurat};
use crate::fill::CHUNK_LEN;
use crate::formulas::{Formulas, Side};
use crate::math::{exp, exp_m1, ln, ln_1p};
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;

/// A count with a mean above this is drawn in two parts. 2³⁰ is a choice, near the square root of
/// the largest mean, so that an `f64` has digits to spare for each part.
const BLOCK: f64 = (1_u64 << 30) as f64;
/// A cumulative hazard this far from every step of the CDF gives the quantile without a search. It is a
/// choice, a hundred times the rounding that the next limit allows.
const HAZARD_MARGIN: f64 = 1e-8;
/// Nearer to 1, a probability's own rounding can hide a step.
const MAX_CLEAR_PROBABILITY: f64 = 1.0 - 1e-6;

/// The geometric distribution: the wait for the first success, when each trial succeeds with
/// probability p.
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
#[doc(alias("rgeom", "dgeom", "pgeom", "qgeom", "geom"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometric {
    p: f64,
    /// −ln(1 − p).
    hazard: f64,
    ln_p: f64,
    /// The least value: 0 if failures are counted, and 1 if trials are.
    first: u64,
}

impl Geometric {
    /// Counts the failures before the success: 0, 1, 2 and so on, as R does.
    ///
    /// # Errors
    /// Unless p is from 1e-17 to 1, so that no draw overflows.
    #[inline(always)]
    pub fn failures(p: f64) -> Result<Self> {
        check::that("p", p, (1e-17..=1.0).contains(&p), "from 1e-17 to 1")?;
        Ok(Self { p, hazard: -ln_1p(-p), ln_p: ln(p), first: 0 })
    }

    /// Counts the trials up to and including the success: 1, 2, 3 and so on, as SciPy does.
    ///
    /// # Errors
    /// As for [`failures`](Self::failures).
    #[inline(always)]
    pub fn trials(p: f64) -> Result<Self> {
        Ok(Self { first: 1, ..Self::failures(p)? })
    }

    /// The probability of success in each trial.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// The count from an exponential draw. One `f64` has too few digits for a huge count, whose
    /// whole blocks and remainder, which are independent, are then drawn apart.
    #[inline(always)]
    fn count<R: Rng + ?Sized>(&self, exponential: f64, rng: &mut R) -> u64 {
        if self.hazard > 1.0 / BLOCK {
            return self.first + (exponential / self.hazard) as i64 as u64;
        }

        let blocks = (exponential / (self.hazard * BLOCK)) as u64;
        // An exponential truncated to one block, by inversion.
        let u = unit_interval::open(rng.next_u64());
        let remainder = -ln_1p(u * exp_m1(-self.hazard * BLOCK)) / self.hazard;
        self.first + blocks * BLOCK as u64 + remainder as u64
    }

    /// −ln P(X > k).
    #[inline]
    fn cumulative_hazard(&self, k: u64) -> f64 {
        ((k - self.first) as f64 + 1.0) * self.hazard
    }
}

impl Distribution<u64> for Geometric {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        self.count(ziggurat::exponential(rng), rng)
    }
}

impl Fill<u64> for Geometric {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        for chunk in out.chunks_mut(CHUNK_LEN) {
            ziggurat::fill_exponential(rng, bytemuck::cast_slice_mut(chunk), 1.0);
            for slot in chunk {
                *slot = self.count(f64::from_bits(*slot), rng);
            }
        }
    }
}

impl Formulas for Geometric {
    type Value = u64;

    #[inline]
    fn ends(&self) -> (u64, u64) {
        (self.first, if self.p == 1.0 { self.first } else { u64::MAX })
    }

    #[inline]
    fn ln_density_inside(&self, k: u64) -> f64 {
        let failures = k - self.first;
        // At p = 1 the hazard is infinite, and 0 times that would be NaN.
        self.ln_p - failures as f64 * self.hazard.min(f64::MAX)
    }

    #[inline]
    fn tail(&self, k: u64, side: Side) -> f64 {
        let cumulative_hazard = self.cumulative_hazard(k);
        if side == Side::Lower { -exp_m1(-cumulative_hazard) } else { exp(-cumulative_hazard) }
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> u64 {
        let cumulative_hazard =
            if side == Side::Lower { -ln_1p(-probability) } else { -ln(probability) };
        let failures = (cumulative_hazard / self.hazard) as i64;

        let past_step = cumulative_hazard - failures as f64 * self.hazard;
        let is_between_steps = past_step > HAZARD_MARGIN && self.hazard - past_step > HAZARD_MARGIN;
        if is_between_steps && probability < MAX_CLEAR_PROBABILITY {
            return self.first + failures as u64;
        }
        quantile_search::quantile_near(self, side, probability, failures as u64)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean_failures = (1.0 - self.p) / self.p;
        Ok((self.first as f64 + mean_failures, mean_failures / self.p))
    }

    fn ln_far_tail(&self, k: u64, _: Side) -> f64 {
        // The lower tail is at least p, so only the upper one can be far.
        -self.cumulative_hazard(k)
    }

    fn compute_mode(&self) -> u64 {
        self.first
    }

    fn compute_entropy(&self) -> Result<f64> {
        let mean_failures = (1.0 - self.p) / self.p;
        Ok(if self.p == 1.0 { 0.0 } else { mean_failures * self.hazard - ln(self.p) })
    }

    fn compute_skewness(&self) -> Result<f64> {
        let q = 1.0 - self.p;
        Ok(unless_constant(q, (1.0 + q) / q.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let q = 1.0 - self.p;
        Ok(unless_constant(q, 6.0 + self.p * self.p / q))
    }
}
