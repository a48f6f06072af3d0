//! Strata, and how draws are shared between them.

use buffon_core::Result;
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;

/// The masses of some strata, and how to share draws between them: in proportion, unless a method
/// says otherwise. Each gets at least two. Mistakes are reported when they are used.
#[derive(Clone, Debug)]
#[must_use]
pub struct Strata {
    pub(super) masses: Result<Vec<f64>>,
    pub(super) allocation: Allocation,
}

#[derive(Clone, Debug)]
pub(super) enum Allocation {
    Proportional,
    Optimal(Vec<f64>),
    TwoStage,
}

impl Strata {
    /// The most strata that there may be.
    pub const MAX: usize = 1 << 16;

    /// Strata of equal mass.
    pub fn equal(count: usize) -> Self {
        match check::at_most("strata", count as u64, Self::MAX as u64) {
            Ok(()) => Self::with_masses(&vec![1.0; count]),
            Err(error) => Self { masses: Err(error), allocation: Allocation::Proportional },
        }
    }

    /// Strata whose masses are in proportion to these positive numbers.
    pub fn with_masses<'a>(masses: impl AsArray<'a, f64>) -> Self {
        let masses = masses.into();
        let normalised = || {
            check::at_least("strata", masses.len() as u64, 1)?;
            check::at_most("strata", masses.len() as u64, Self::MAX as u64)?;
            check::each("masses", masses, |mass| mass > 0.0, "positive")?;
            Ok(shares(check::scaled_weights(masses)?))
        };
        Self { masses: normalised(), allocation: Allocation::Proportional }
    }

    /// Neyman's allocation, given the standard deviation of the integrand in each stratum.
    pub fn optimal<'a>(self, std_devs: impl AsArray<'a, f64>) -> Self {
        Self { allocation: Allocation::Optimal(std_devs.into().to_vec()), ..self }
    }

    /// Neyman's allocation, with standard deviations from a pilot of n^⅔ of the n draws, which is
    /// then discarded. A tenth of the rest is shared in proportion, in case the pilot misleads.
    pub fn two_stage(self) -> Self {
        Self { allocation: Allocation::TwoStage, ..self }
    }
}

pub(super) fn shares(mut weights: Vec<f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}

/// Counts that add up to `total`: `fewest` each, and the rest by `shares`.
pub(super) fn allocate(total: u64, fewest: u64, shares: &[f64]) -> Vec<u64> {
    let spare = total - fewest * shares.len() as u64;
    let (mut sum, mut given) = (0.0, 0);
    let count = |(index, share): (usize, &f64)| {
        sum += share;
        let due = if index + 1 == shares.len() {
            spare
        } else {
            ((sum * spare as f64).round() as u64).min(spare)
        };
        fewest + due - std::mem::replace(&mut given, due)
    };
    shares.iter().enumerate().map(count).collect()
}
