use crate::internal::{Digits, Grouped};
use std::fmt;

/// A reason to doubt an answer. Results carry their warnings, and print them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The run was cancelled, and the answer uses the work done until then.
    Cancelled,
    /// The draws ran out before the standard error reached its target.
    #[non_exhaustive]
    TargetNotReached {
        /// The standard error that was asked for.
        target: f64,
    },
    /// The draws ran out before the standard error reached its target share of the value.
    #[non_exhaustive]
    RelativeTargetNotReached {
        /// The share that was asked for.
        target: f64,
    },
    /// A multilevel estimate ran out of levels or budget while its bias was still too large.
    BiasRemains,
    /// A proposal cannot reach part of the domain, which the answer therefore leaves out.
    PartialSupport,
    /// A function is far from linear over its argument's error, or lost that error to rounding.
    NotLinear,
    /// An observed summary lies to one side of all the simulations that were kept.
    ObservationOutside,
    /// The largest importance weights have a tail so heavy that the estimate converges too slowly.
    #[non_exhaustive]
    HeavyWeights {
        /// The shape of the Pareto law that fits them.
        pareto_k: f64,
    },
    /// A few weights carry nearly all the mass.
    #[non_exhaustive]
    CollapsedWeights {
        /// How many equal weights they are worth.
        effective_size: f64,
    },
    /// Every draw had the same value, so the standard error of zero may hide a rare event.
    ConstantDraws,
    /// A few draws carry most of the variance, so the standard error is itself uncertain.
    #[non_exhaustive]
    UnstableVariance {
        /// The relative standard error of the sample variance.
        relative_error: f64,
    },
    /// Every bootstrap replicate had the same value.
    DegenerateBootstrap,
    /// The statistic was NaN or infinite on some replicates, which the answer leaves out.
    #[non_exhaustive]
    FailedReplicates {
        /// How many failed.
        count: u64,
        /// The index of the first.
        first: u64,
    },
    /// An end of the interval rests on the most extreme replicates.
    ExtremeReplicates,
    /// All the replicates lie on one side of the estimate. BCa is then undefined, and the
    /// percentile interval stands in for it.
    OneSidedReplicates,
    /// The noise of the replicates is larger than the effect that is being measured.
    NoisyReplicates,
}

#[doc(hidden)]
impl Warning {
    pub fn target_not_reached(target: f64) -> Self {
        Self::TargetNotReached { target }
    }

    pub fn relative_target_not_reached(target: f64) -> Self {
        Self::RelativeTargetNotReached { target }
    }

    pub fn heavy_weights(pareto_k: f64) -> Self {
        Self::HeavyWeights { pareto_k }
    }

    pub fn collapsed_weights(effective_size: f64) -> Self {
        Self::CollapsedWeights { effective_size }
    }

    pub fn failed_replicates(count: u64, first: u64) -> Self {
        Self::FailedReplicates { count, first }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Cancelled => write!(f, "cancelled; this is the answer so far"),
            Self::TargetNotReached { target } => write!(
                f,
                "the draws ran out before the error reached {}; allow more",
                Digits::ALL.show(target)
            ),
            Self::RelativeTargetNotReached { target } => write!(
                f,
                "the draws ran out before the error reached {} of the value; allow more",
                Digits::ALL.show(target)
            ),
            Self::PartialSupport => write!(
                f,
                "the proposal cannot reach all of the domain; the answer takes the integrand to \
                 be zero on the rest"
            ),
            Self::NotLinear => write!(
                f,
                "the function is far from linear within the error, or rounds it away, so the delta \
                 method may mislead"
            ),
            Self::ObservationOutside => write!(
                f,
                "an observed summary lies beyond all those that were kept; the model or the prior \
                 may not be able to produce the data"
            ),
            Self::BiasRemains => {
                write!(f, "the bias is still too large; allow more levels or a larger budget")
            }
            Self::HeavyWeights { pareto_k } => write!(
                f,
                "the weights have a heavy tail (Pareto k = {pareto_k:.2}), so neither the value \
                 nor its error can be trusted; use a wider proposal"
            ),
            Self::CollapsedWeights { effective_size } => write!(
                f,
                "the weights have collapsed to an effective {effective_size:.1}, so the error bar \
                 may be too narrow; use a closer proposal, or more particles"
            ),
            Self::ConstantDraws => {
                write!(f, "every draw had the same value; a rare event may have been missed")
            }
            Self::UnstableVariance { relative_error } => write!(
                f,
                "the variance is known only to ±{:.0}% (too few draws, a rare event or a heavy \
                 tail), so the error bar may be too narrow",
                100.0 * relative_error
            ),
            Self::DegenerateBootstrap => write!(
                f,
                "the bootstrap is degenerate: every replicate has the same value, so it says \
                 nothing of the uncertainty"
            ),
            Self::FailedReplicates { count, first } => write!(
                f,
                "the statistic was not finite on {} of the replicates (first on replicate \
                 {first}); they are left out, which may bias the answer",
                Grouped(count)
            ),
            Self::ExtremeReplicates => {
                write!(f, "an end rests on the most extreme replicates; use more replicates")
            }
            Self::NoisyReplicates => {
                write!(f, "the noise of the replicates swamps the answer; use more replicates")
            }
            Self::OneSidedReplicates => write!(
                f,
                "all the replicates lie on one side of the estimate, so BCa is undefined; this is \
                 the percentile interval, and it should not be trusted"
            ),
        }
    }
}

/// Ends a result's `Display` with a line for each warning.
pub fn write_warnings(f: &mut fmt::Formatter<'_>, warnings: &[Warning]) -> fmt::Result {
    warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
}
