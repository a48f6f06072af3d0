//! The loop that every sampler by trials shares.

use crate::{Error, Result, Rng, math};
use buffon_core::internal::Grouped;
use std::fmt::{self, Debug};

pub(super) const DEFAULT_TRIALS: u64 = 1_000_000;

/// A sampler whose draws can fail.
pub trait TrySample<T>: Trial<T> {
    /// One draw.
    ///
    /// # Errors
    /// If a bound is violated, your function returns NaN, or no trial is accepted within the
    /// budget, which is a million a draw unless set otherwise.
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> Result<T> {
        Ok(draw(self.budget(), || self.trial(&mut rng))?.0)
    }

    /// Overwrites `out` with independent draws, and reports how many trials they took.
    ///
    /// # Errors
    /// As for [`sample`](Self::sample). The slice is then only partly written.
    fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, out: &mut [T]) -> Result<Acceptance> {
        fill(self.budget(), out, || self.trial(&mut rng))
    }

    /// Sets the budget of trials for each draw.
    #[must_use]
    fn max_trials(mut self, trials: u64) -> Self
    where
        Self: Sized,
    {
        self.set_budget(trials);
        self
    }
}

pub trait Trial<T> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<T>>;
    fn budget(&self) -> u64;
    fn set_budget(&mut self, trials: u64);
}

impl<T, S: Trial<T>> TrySample<T> for S {}

/// The methods of [`Trial`] for a type with a `budget` field.
macro_rules! budget_methods {
    () => {
        fn budget(&self) -> u64 {
            self.budget
        }

        fn set_budget(&mut self, trials: u64) {
            self.budget = trials;
        }
    };
}
pub(super) use budget_methods;

/// `Debug` for a type that holds closures.
macro_rules! opaque_debug {
    ($name:ident<$($parameter:tt),+>) => {
        impl<$($parameter),+> std::fmt::Debug for $name<$($parameter),+> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}
pub(super) use opaque_debug;

/// A draw, and the trials that it took.
pub(super) fn draw<T>(
    budget: u64,
    mut trial: impl FnMut() -> Result<Option<T>>,
) -> Result<(T, u64)> {
    for trials in 1..=budget {
        if let Some(value) = trial()? {
            return Ok((value, trials));
        }
    }
    Err(Error::NothingAccepted { trials: budget })
}

pub(super) fn fill<T>(
    budget: u64,
    out: &mut [T],
    mut trial: impl FnMut() -> Result<Option<T>>,
) -> Result<Acceptance> {
    let mut acceptance = Acceptance { accepted: out.len() as u64, trials: 0 };
    for slot in out {
        let (value, trials) = draw(budget, &mut trial)?;
        *slot = value;
        acceptance.trials += trials;
    }
    Ok(acceptance)
}

/// A sampler from a closure that makes one trial.
pub(crate) struct Sampler<F> {
    trial: F,
    budget: u64,
}

impl<F> Sampler<F> {
    pub(crate) fn new<T>(trial: F) -> Self
    where
        F: Fn(&mut dyn Rng) -> Result<Option<T>>,
    {
        Self { trial, budget: DEFAULT_TRIALS }
    }
}

impl<T, F: Fn(&mut dyn Rng) -> Result<Option<T>>> Trial<T> for Sampler<F> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<T>> {
        (self.trial)(rng)
    }

    budget_methods!();
}

/// How many trials a fill took.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Acceptance {
    accepted: u64,
    trials: u64,
}

impl Acceptance {
    /// The draws that were made.
    pub fn accepted(&self) -> u64 {
        self.accepted
    }

    /// The trials that they took.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// The share of trials that were accepted, or 1 if there were none.
    pub fn rate(&self) -> f64 {
        if self.trials == 0 { 1.0 } else { self.accepted as f64 / self.trials as f64 }
    }

    /// The standard error of the [`rate`](Self::rate).
    pub fn std_error(&self) -> f64 {
        (self.rate() * (1.0 - self.rate()) / self.trials.max(1) as f64).sqrt()
    }

    /// The reciprocal of the [`rate`](Self::rate).
    pub fn trials_per_draw(&self) -> f64 {
        1.0 / self.rate()
    }
}

impl fmt::Display for Acceptance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = buffon_core::internal::Digits::for_error(self.std_error());
        let (rate, error) = (digits.show(self.rate()), digits.show(self.std_error()));
        write!(f, "acceptance {rate} ± {error} ({} trials)", Grouped(self.trials))
    }
}

/// Passes on a log density that is a number or −∞.
pub(super) fn checked(
    function: &'static str,
    at: &(impl Debug + ?Sized),
    value: f64,
) -> Result<f64> {
    if value < f64::INFINITY {
        Ok(value)
    } else {
        Err(Error::InvalidDensity { function, at: format!("{at:?}"), value })
    }
}

/// Checks, to rounding, that one logarithm is at most another.
pub(super) fn check_bound(
    bound: &'static str,
    at: &(impl Debug + ?Sized),
    smaller: f64,
    larger: f64,
) -> Result<()> {
    if smaller <= larger || smaller - larger <= 1e-10 + 1e-14 * smaller.abs() {
        return Ok(());
    }
    Err(Error::BoundViolated { bound, at: format!("{at:?}"), factor: math::exp(smaller - larger) })
}
