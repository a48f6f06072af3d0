//! How a numerical solver reports that it found no answer.

use super::number::Number;
use crate::internal::{Digits, Grouped};
use std::fmt;

/// The most coordinates of a point that a message shows: a choice, to keep it to one line.
const MAX_COORDINATES_SHOWN: usize = 6;

/// A solver's failure: why it stopped, and the best that it had found.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Unsolved {
    pub(super) method: &'static str,
    pub(super) cause: Cause,
    pub(super) best: Vec<f64>,
    pub(super) evaluations: u64,
}

impl Unsolved {
    /// Why the solver stopped.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// The best answer so far: one number for a root or an integral, the coordinates of the best
    /// point for an optimiser, and the log-likelihood for EM. It is empty if there is none.
    pub fn best(&self) -> &[f64] {
        &self.best
    }

    /// How often the function was called.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }
}

impl fmt::Display for Unsolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { method, cause, best, evaluations } = self;
        write!(f, "{method} failed after {} evaluations: {cause}", Grouped(*evaluations))?;
        if !best.is_empty() {
            write!(f, " (best so far: {})", show_point(best))?;
        }
        Ok(())
    }
}

/// Why a solver found no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The ends of the interval do not bracket a root.
    #[error("no bracket: the function is {} and {} at the ends, which must differ in sign", Number::Real(*at_low), Number::Real(*at_high))]
    NoBracket {
        /// The function at the lower end.
        at_low: f64,
        /// The function at the upper end.
        at_high: f64,
    },
    /// The function changes sign by going through infinity.
    #[error("the function changes sign at a pole, not at a root")]
    Pole,
    /// The function returned NaN, or an infinity where that cannot be used.
    #[error("the function returned {value} at {}", show_point(at))]
    NonFinite {
        /// Its argument.
        at: Vec<f64>,
        /// What it returned.
        value: f64,
    },
    /// The integral grows without limit.
    #[error("the integral appears to diverge near {}", Number::Real(*near))]
    Divergent {
        /// Where.
        near: f64,
    },
    /// The objective improves without limit.
    #[error("the objective improves without limit, so it has no optimum")]
    Unbounded,
    /// The limit on evaluations was reached.
    #[error("no convergence within the limit on evaluations; the error is about {}", Digits::for_error(*error).show(*error))]
    NoConvergence {
        /// The error estimate at that time, or infinity.
        error: f64,
    },
    /// More evaluations would not help.
    #[error("no convergence: {reason}")]
    Stalled {
        /// The likely reason.
        reason: &'static str,
    },
    /// An EM step lowered the likelihood, which a correct one cannot do.
    #[error("the log-likelihood fell from {from} to {to}, so the E or the M step is wrong")]
    LikelihoodFell {
        /// The log-likelihood before the step.
        from: f64,
        /// The log-likelihood after it.
        to: f64,
    },
    /// The likelihood is not curved like a peak in every direction.
    #[error(
        "the likelihood has no clear peak, so there are no standard errors: a parameter is not identified, or lies on a boundary"
    )]
    NoPeak,
    /// A mixture component shrank onto a point or a plane, where the likelihood is unbounded.
    #[error(
        "a component collapsed onto too few values, or is narrower than 1e-7 of the data's spread; fit fewer components, or fit distant groups apart"
    )]
    Collapsed,
    /// The search ended on level ground that nothing encloses, so no point there is an optimum.
    #[error(
        "the function is flat there in some direction, so no optimum can be placed; start elsewhere, or remove a parameter that has no effect"
    )]
    Flat,
}

/// A number, or the first few coordinates of a point.
fn show_point(coordinates: &[f64]) -> String {
    let first_few = coordinates.iter().take(MAX_COORDINATES_SHOWN);
    let shown: Vec<String> = first_few.map(|&x| Digits::ALL.show(x)).collect();
    match coordinates.len() {
        1 => shown.concat(),
        ..=MAX_COORDINATES_SHOWN => format!("[{}]", shown.join(", ")),
        _ => format!("[{}, …]", shown.join(", ")),
    }
}
