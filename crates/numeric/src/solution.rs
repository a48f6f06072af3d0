//! The answer that root searches, quadrature and EM return, and why a solver stopped.

use buffon_core::internal::{Digits, Grouped};
use std::fmt;

/// A number that a solver found: a root, an integral, or EM's log-likelihood.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solution {
    pub(crate) value: f64,
    pub(crate) error: f64,
    pub(crate) evaluations: u64,
    pub(crate) stop: Stop,
}

impl Solution {
    /// The answer.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// An estimate of its absolute error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// How often the function was called.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Why the solver stopped.
    pub fn stop(&self) -> Stop {
        self.stop
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = WithError { value: self.value, error: self.error };
        let count = Grouped(self.evaluations);
        write!(f, "{value} ({count} evaluations; {})", self.stop)
    }
}

/// Why a solver stopped with an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The error estimate met the tolerance.
    Converged,
    /// The function was zero, or within the tolerance for its value.
    SmallResidual,
    /// Rounding allows no better, though the error estimate is above the tolerance.
    RoundingLimit,
    /// The optimum lies at an end of the interval, or at a bound on a parameter.
    AtBound,
    /// The rule has a fixed number of points.
    FixedRule,
    /// A warning: the integrand was zero wherever it was tried. The integral is 0 unless a narrow
    /// peak lies between those points, so its error is infinite.
    NothingSeen,
    /// A warning: the function is exactly zero over a stretch, perhaps by underflow, so the root
    /// could lie anywhere in it. The error covers that stretch.
    FlatStretch,
    /// The function changes sign by a jump, or too steeply to tell from one, and is not near zero.
    Jump,
    /// A warning: the search ended against a region where the function is infinite. It can stall along
    /// such an edge, so the optimum may be further away than the error says.
    AgainstInfeasible,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::SmallResidual => "the function is zero within tolerance",
            Self::RoundingLimit => "limited by rounding",
            Self::AtBound => "at a bound",
            Self::FixedRule => "fixed rule",
            Self::NothingSeen => {
                "warning: the function was zero wherever it was tried; if it has a peak, name \
                 that as a breakpoint"
            }
            Self::FlatStretch => {
                "warning: the function is zero over a whole stretch; if it underflows, rescale it \
                 or take logarithms"
            }
            Self::Jump => "the function jumps across zero",
            Self::AgainstInfeasible => {
                "warning: the search ended against an infeasible region, and may have stalled; \
                 change variables so that bounds can express the limit"
            }
        })
    }
}

/// Prints `value ± error` with the digits that the error justifies.
pub(crate) struct WithError {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl fmt::Display for WithError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::for_error(self.error);
        write!(f, "{} ± {}", digits.show(self.value), digits.show(self.error))
    }
}
