//! Numbers computed from a path as it goes, so that it need not be stored.
//!
//! ```
//! use buffon_processes::functional::{Barrier, at_end, fold};
//! use buffon_processes::{GeometricBrownian, Grid, PathEnsemble, Paths};
//!
//! let paths = Paths::new(GeometricBrownian::new(0.0, 0.2)?, [100.0], Grid::uniform(1.0, 50)?)?;
//! let ensemble = PathEnsemble::new(&paths, 1).paths(20_000);
//! let call = |price: f64| (price - 100.0).max(0.0);
//!
//! let european = ensemble.mean(at_end(|[price]| call(price)))?;
//! let asian = ensemble.mean(fold(0.0, |sum, step| sum + step.to()[0] / 50.0, |mean, _| call(mean)))?;
//! let knocked_out = ensemble.mean(Barrier::above(0, 130.0)?.knock_out(|[price]| call(price)))?;
//! assert!(knocked_out.value() < asian.value() && asian.value() < european.value());
//! # Ok::<(), buffon_processes::Error>(())
//! ```

use buffon_core::internal::check;
use buffon_core::{Result, math};

/// One step of a path.
#[derive(Clone, Copy, Debug)]
pub struct Step<const D: usize> {
    pub(super) times: [f64; 2],
    pub(super) states: [[f64; D]; 2],
    /// Of each coordinate's change, or its logarithm's, if the functional needs them.
    pub(super) variances: [f64; D],
    pub(super) is_geometric: [bool; D],
}

impl<const D: usize> Step<D> {
    /// The time at which it begins.
    #[inline(always)]
    pub fn time(&self) -> f64 {
        self.times[0]
    }

    /// Its length in time.
    #[inline(always)]
    pub fn duration(&self) -> f64 {
        self.times[1] - self.times[0]
    }

    /// The state before it.
    #[inline(always)]
    pub fn from(&self) -> [f64; D] {
        self.states[0]
    }

    /// The state after it.
    #[inline(always)]
    pub fn to(&self) -> [f64; D] {
        self.states[1]
    }
}

/// A number computed from a path of `D` coordinates. This module's functions make them.
pub trait Functional<const D: usize>: sealed::Rule<D> {}

impl<R: sealed::Rule<D>, const D: usize> Functional<D> for R {}

pub(super) mod sealed {
    use super::Step;

    pub trait Rule<const D: usize>: Sync {
        type Memory: Copy;
        const NEEDS_VARIANCES: bool = false;

        fn start(&self) -> crate::Result<Self::Memory>;
        fn update(&self, memory: Self::Memory, step: &Step<D>) -> Self::Memory;
        fn value(&self, memory: Self::Memory, end: [f64; D]) -> f64;
    }

    impl<R: Rule<D>, const D: usize> Rule<D> for &R {
        type Memory = R::Memory;
        const NEEDS_VARIANCES: bool = R::NEEDS_VARIANCES;

        fn start(&self) -> crate::Result<R::Memory> {
            R::start(self)
        }

        #[inline(always)]
        fn update(&self, memory: R::Memory, step: &Step<D>) -> R::Memory {
            R::update(self, memory, step)
        }

        #[inline(always)]
        fn value(&self, memory: R::Memory, end: [f64; D]) -> f64 {
            R::value(self, memory, end)
        }
    }
}

struct Fold<A, U, V>(A, U, V);

impl<A, U, V, const D: usize> sealed::Rule<D> for Fold<A, U, V>
where
    A: Copy + Sync,
    U: Fn(A, &Step<D>) -> A + Sync,
    V: Fn(A, [f64; D]) -> f64 + Sync,
{
    type Memory = A;

    fn start(&self) -> Result<A> {
        Ok(self.0)
    }

    #[inline(always)]
    fn update(&self, memory: A, step: &Step<D>) -> A {
        (self.1)(memory, step)
    }

    #[inline(always)]
    fn value(&self, memory: A, end: [f64; D]) -> f64 {
        (self.2)(memory, end)
    }
}

/// Carries a value along the path, from `start` and through `update` at each step. `finish` makes
/// the answer of it and the last state.
pub fn fold<A: Copy + Sync, const D: usize>(
    start: A,
    update: impl Fn(A, &Step<D>) -> A + Sync,
    finish: impl Fn(A, [f64; D]) -> f64 + Sync,
) -> impl Functional<D> {
    Fold(start, update, finish)
}

/// A function of the last state.
pub fn at_end<const D: usize>(function: impl Fn([f64; D]) -> f64 + Sync) -> impl Functional<D> {
    fold((), |(), _| (), move |(), end| function(end))
}

/// The integral over time of a function of the time and the state, by the trapezoid rule.
pub fn integral<const D: usize>(
    function: impl Fn(f64, [f64; D]) -> f64 + Sync,
) -> impl Functional<D> {
    let add = move |sum: f64, step: &Step<D>| {
        sum + 0.5
            * step.duration()
            * (function(step.times[0], step.from()) + function(step.times[1], step.to()))
    };
    fold(0.0, add, |sum, _| sum)
}

/// A level that one coordinate may touch.
///
/// A path can cross between grid times and come back, and to miss that biases a chance by the root of
/// the step. So each step counts with the chance that a Brownian bridge of its own variance crosses,
/// which leaves a bias in proportion to the step, and none for Brownian or geometric Brownian motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Barrier {
    coordinate: usize,
    level: f64,
    /// 1 if the barrier is above, and −1 if below.
    side: f64,
    is_bridged: bool,
}

impl Barrier {
    /// Touched when the coordinate is at or above `level`.
    ///
    /// # Errors
    /// If `level` is not finite.
    pub fn above(coordinate: usize, level: f64) -> Result<Self> {
        Ok(Self { coordinate, level: check::finite("level", level)?, side: 1.0, is_bridged: true })
    }

    /// Touched when the coordinate is at or below `level`.
    ///
    /// # Errors
    /// If `level` is not finite.
    pub fn below(coordinate: usize, level: f64) -> Result<Self> {
        Ok(Self { side: -1.0, ..Self::above(coordinate, level)? })
    }

    /// Watched only at the grid's times.
    #[must_use]
    pub fn discrete(self) -> Self {
        Self { is_bridged: false, ..self }
    }

    /// The chance of touching it.
    pub fn touched<const D: usize>(self) -> impl Functional<D> {
        self.knock_in(|_| 1.0)
    }

    /// A function of the last state if it was touched, and otherwise zero.
    pub fn knock_in<const D: usize>(
        self,
        payoff: impl Fn([f64; D]) -> f64 + Sync,
    ) -> impl Functional<D> {
        Watched(self, move |touched: f64, end| touched * payoff(end))
    }

    /// A function of the last state if it was never touched, and otherwise zero.
    pub fn knock_out<const D: usize>(
        self,
        payoff: impl Fn([f64; D]) -> f64 + Sync,
    ) -> impl Functional<D> {
        Watched(
            self,
            move |touched: f64, end| {
                if touched < 1.0 { (1.0 - touched) * payoff(end) } else { 0.0 }
            },
        )
    }
}

/// A function of the chance so far of having touched, and of the last state.
struct Watched<V>(Barrier, V);

impl<V: Fn(f64, [f64; D]) -> f64 + Sync, const D: usize> sealed::Rule<D> for Watched<V> {
    type Memory = f64;
    const NEEDS_VARIANCES: bool = true;

    fn start(&self) -> Result<f64> {
        let coordinate = self.0.coordinate;
        check::that("the barrier's coordinate", coordinate, coordinate < D, "below the dimension")
            .map(|_| 0.0)
    }

    #[inline(always)]
    fn update(&self, touched: f64, step: &Step<D>) -> f64 {
        let Barrier { coordinate, level, side, is_bridged } = self.0;
        let (before, after) =
            (side * (level - step.from()[coordinate]), side * (level - step.to()[coordinate]));
        // A level of the other sign is out of a geometric process's reach, and gives NaN here.
        let logarithm = |state: [f64; D]| math::ln(level / state[coordinate]);
        let gaps = if step.is_geometric[coordinate] {
            logarithm(step.from()) * logarithm(step.to())
        } else {
            before * after
        };
        let (distance, variance) = (2.0 * gaps, step.variances[coordinate]);
        if before <= 0.0 || after <= 0.0 {
            1.0
        } else if is_bridged && distance < 600.0 * variance {
            touched + (1.0 - touched) * math::exp(-distance / variance)
        } else {
            touched
        }
    }

    #[inline(always)]
    fn value(&self, touched: f64, end: [f64; D]) -> f64 {
        (self.1)(touched, end)
    }
}
