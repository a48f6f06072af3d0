//! Square-root diffusions.

use super::exact::mean_decay;
use super::{Process, positive};
use crate::{Grid, Path};
use buffon_core::internal::check;
use buffon_core::{Result, math};
use buffon_variates::{Distribution, NoncentralChiSquare, Rng};

/// The Cox–Ingersoll–Ross process, dV = speed·(level − V) dt + volatility·√V dW.
///
/// [`path`](Self::path) and [`step`](Self::step) are exact. For ensembles, there is
/// [`full_truncation`](Self::full_truncation).
///
/// ```
/// use buffon_processes::{Cir, DefaultRng, Grid};
///
/// let rates = Cir::new(0.1, 0.1, 0.5)?.path(&mut DefaultRng::new(1), 0.1, &Grid::uniform(10.0, 120)?)?;
/// assert!(rates.values().iter().all(|&rate| rate >= 0.0));
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cir {
    speed: f64,
    level: f64,
    volatility: f64,
}

impl Cir {
    /// The process may touch zero: Feller's condition need not hold.
    ///
    /// # Errors
    /// If a value is not positive and finite, or the volatility is too small to matter.
    pub fn new(speed: f64, level: f64, volatility: f64) -> Result<Self> {
        let (speed, level) = (check::positive("speed", speed)?, check::positive("level", level)?);
        let process = Self { speed, level, volatility: check::positive("volatility", volatility)? };
        let df = process.degrees_of_freedom();
        let rule = "a number of degrees of freedom that a noncentral chi-square law can have";
        check::that(
            "4·speed·level/volatility²",
            df,
            NoncentralChiSquare::new(df, 0.0).is_ok(),
            rule,
        )
        .map(|_| process)
    }

    fn degrees_of_freedom(&self) -> f64 {
        4.0 * self.speed * self.level / (self.volatility * self.volatility)
    }

    /// The value `duration` after `value`, from its noncentral chi-square law.
    ///
    /// # Errors
    /// If `value` is negative or `duration` is not positive, or it is too short for that law.
    pub fn step<R: Rng + ?Sized>(&self, rng: &mut R, value: f64, duration: f64) -> Result<f64> {
        let decay = self.speed * check::positive("duration", duration)?;
        let scale = 0.25 * self.volatility * self.volatility * duration * mean_decay(decay);
        let centre = check::non_negative("value", value)? * math::exp(-decay) / scale;
        check::representable(
            "the value",
            scale * NoncentralChiSquare::new(self.degrees_of_freedom(), centre)?.sample(rng),
        )
    }

    /// An exact path.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn path<R: Rng + ?Sized>(&self, rng: &mut R, start: f64, grid: &Grid) -> Result<Path> {
        Path::build(grid, &[check::non_negative("start", start)?], |[from, to], value| {
            self.step(rng, value[0], to - from).map(|next| value[0] = next)
        })
    }

    /// Euler steps with full truncation (Lord, Koekkoek and van Dijk, 2010): the state may go below
    /// zero, and its positive part is what is used and reported. Clamping the state itself would bias
    /// it far more.
    pub fn full_truncation(self) -> impl Process<1, 1> + Copy {
        FullTruncation(self)
    }

    #[inline(always)]
    fn truncated_step(&self, state: f64, duration: f64, dw: f64) -> f64 {
        let value = positive(state);
        state + self.speed * (self.level - value) * duration + self.volatility * value.sqrt() * dw
    }
}

#[derive(Clone, Copy)]
struct FullTruncation(Cir);

impl Process<1, 1> for FullTruncation {
    #[inline(always)]
    fn stepper(&self, _: f64, duration: f64) -> impl Fn([f64; 1], [f64; 1]) -> [f64; 1] {
        #[inline(always)]
        move |[state], [dw]| [self.0.truncated_step(state, duration, dw)]
    }

    #[inline(always)]
    fn observe(&self, [state]: [f64; 1]) -> [f64; 1] {
        [positive(state)]
    }
}

/// Heston's model of a price and its variance: dS = rate·S dt + √V·S dW, where V is a [`Cir`] process
/// whose noise is correlated with W. The state is `[S, V]`.
///
/// The variance takes Euler steps with full truncation, and the price takes them on its logarithm, so
/// that it stays positive and its mean is exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heston {
    rate: f64,
    variance: Cir,
    correlation: f64,
}

impl Heston {
    /// # Errors
    /// If `rate` is not finite, or `correlation` is outside [−1, 1].
    pub fn new(rate: f64, variance: Cir, correlation: f64) -> Result<Self> {
        check::that("correlation", correlation, correlation.abs() <= 1.0, "from -1 to 1")?;
        Ok(Self { rate: check::finite("rate", rate)?, variance, correlation })
    }
}

impl Process<2, 2> for Heston {
    #[inline(always)]
    fn stepper(&self, _: f64, duration: f64) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
        let own_share = (1.0 - self.correlation * self.correlation).sqrt();
        #[inline(always)]
        move |[price, state], [shared, own]| {
            let variance = positive(state);
            let growth = (self.rate - 0.5 * variance) * duration + variance.sqrt() * shared;
            let dw = self.correlation * shared + own_share * own;
            [price * math::exp(growth), self.variance.truncated_step(state, duration, dw)]
        }
    }

    #[inline(always)]
    fn observe(&self, [price, state]: [f64; 2]) -> [f64; 2] {
        [price, positive(state)]
    }

    #[inline(always)]
    fn is_geometric(&self, coordinate: usize) -> bool {
        coordinate == 0
    }
}
