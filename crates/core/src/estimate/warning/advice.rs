//! What is printed for each warning: its cause, and its cure.

use super::Warning;
use crate::internal::{Digits, Grouped};
use std::fmt;

/// The most variables that a warning names: a choice, to keep it short.
const MAX_NAMES_SHOWN: usize = 3;

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Cancelled => write!(f, "cancelled; this is the answer so far"),
            Self::ResumedAcrossReleases => write!(
                f,
                "this includes work saved by another release, whose seeded values differ; it is \
                 valid if your functions and data are unchanged, but may equal neither release's \
                 result; for one that can be reproduced, delete the checkpoint and run again"
            ),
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
            Self::SharedBias { step } => write!(
                f,
                "the runs share a bias, most of it from step {step}, where too few particles \
                 fitted the observation; use more particles, a guided filter, or a model with \
                 heavier tails"
            ),
            Self::DominantStratum { stratum } => write!(
                f,
                "the error rests on the few draws in and near stratum {stratum}, so the error bar \
                 may be too narrow; use fewer strata, or give those more draws"
            ),
            Self::HeavyWeightedValues { pareto_k } => write!(
                f,
                "the weighted values have a heavy tail (Pareto k = {pareto_k:.2}), so the error \
                 bar may be too narrow; use a proposal with heavier tails"
            ),
            Self::HeavyWeights { pareto_k } => write!(
                f,
                "the weights have a heavy tail (Pareto k = {pareto_k:.2}), so neither the value \
                 nor its error can be trusted; use a wider proposal"
            ),
            Self::InfluentialObservations { ref observations, pareto_k, limit } => write!(
                f,
                "leave-one-out is unreliable, and likely too high, at {} (Pareto k up to \
                 {pareto_k:.2}, above {limit:.2}); refit without each such observation and score \
                 it directly, use K-fold cross-validation, or try a model with heavier tails; \
                 more draws help only below 0.7",
                listed_observations(observations)
            ),
            Self::UnreliableWaic { ref observations } => write!(
                f,
                "WAIC is unreliable at {}, where the log likelihood has a variance above 0.4; use \
                 leave-one-out",
                listed_observations(observations)
            ),
            Self::PoorApproximation { pareto_k, effective_share } => write!(
                f,
                "the posterior is far from normal (Pareto k = {pareto_k:.2}, and the weights are \
                 worth {:.0}% of the draws), as with skew, heavy tails or a funnel, so neither the \
                 draws nor the evidence can be trusted; reparametrise, or use NUTS or SMC",
                100.0 * effective_share
            ),
            Self::SeveralModes { count } => write!(
                f,
                "the starts led to {count} different modes, of which this is the highest; use more \
                 starts to look for a higher one, or SMC to weigh them all"
            ),
            Self::StuckParticles => write!(
                f,
                "the moves hardly mixed the particles at some stage, so the runs may all miss the \
                 same region; reparametrise any funnel, and see that more particles give the same \
                 answer"
            ),
            Self::CollapsedWeights { effective_size } => write!(
                f,
                "the weights have collapsed to an effective {effective_size:.1}, so the error bar \
                 may be too narrow; use a closer proposal, or more particles"
            ),
            Self::DoubtfulStdError { parameter, reason } => {
                write!(f, "the standard error of {parameter} does not hold: {reason}")
            }
            Self::SkewedLikelihood => write!(
                f,
                "the log-likelihood is far from a parabola within two standard errors, so the \
                 intervals may be too short; fit the logarithm of a positive parameter, use a \
                 parametric bootstrap, or get more data"
            ),
            Self::ConstantDraws => write!(
                f,
                "every draw had the same value; a rare event may have been missed, so use more \
                 draws, or importance sampling"
            ),
            Self::UnstableVariance { relative_error } => write!(
                f,
                "the variance is known only to ±{:.0}% (too few draws, a rare event or a heavy \
                 tail), so the error bar may be too narrow; use more draws, scrambles or runs, or \
                 importance sampling",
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
            Self::TiedValues { count } => write!(
                f,
                "ties make up {} of the values, though a continuous distribution gives none, so \
                 the p-value may be too small; for rounded data, use a chi-square test with edges \
                 between the rounded values",
                Grouped(count)
            ),
            Self::ImpossibleValues { count } => write!(
                f,
                "the distribution gives no probability to {} of the values, which refutes it \
                 whatever the p-value; check its support, and whether the data were rounded",
                Grouped(count)
            ),
            Self::SparseCells { count } => write!(
                f,
                "the expected count is below 5 in {} of the cells, so the p-value is rough; pool \
                 them, or simulate it with ParametricBootstrap",
                Grouped(count)
            ),
            Self::ConservativePValue => write!(
                f,
                "the exact p-value for so many discrete values would take too long, so this is an \
                 upper bound; for a sharper test, use chi-square or simulation"
            ),
            Self::FailedRefits { count, ref first_error } => write!(
                f,
                "the fit failed on {} of the simulated samples, which are left out and may bias \
                 the p-value; the first error was: {first_error}",
                Grouped(count)
            ),
            Self::ExtremeReplicates => {
                write!(f, "an end rests on the most extreme replicates; use more replicates")
            }
            Self::NoisyReplicates => {
                write!(f, "the noise of the replicates swamps the answer; use more replicates")
            }
            Self::FewUnits { effective, cure } => write!(
                f,
                "the data are worth only about {effective:.0} independent units, too few for the \
                 stated level to hold; {cure}"
            ),
            Self::SkewedStatistic => write!(
                f,
                "the statistic is too skewed for this much data, or a few observations dominate \
                 it, so the interval may be too short; the studentised one suffers least, and a \
                 log scale, a robust statistic or more data help"
            ),
            Self::BeyondData => write!(
                f,
                "an end is the most extreme value that resampling can give, and the truth may lie \
                 beyond it; use more data, a parametric bootstrap or, for the end of a range, the \
                 basic interval of an m-out-of-n bootstrap"
            ),
            Self::RoughStatistic => write!(
                f,
                "the statistic is not smooth in the data, so this error is unreliable; use the \
                 bootstrap's percentile interval"
            ),
            Self::BiasedReplicates => write!(
                f,
                "the replicates are off-centre, and the percentile interval doubles that bias; \
                 use the BCa, basic or studentised interval"
            ),
            Self::FlatJackknife => write!(
                f,
                "the statistic is the same whichever observation is left out, so the jackknife's \
                 error and BCa's acceleration are 0 for want of evidence; if it is clamped at a \
                 bound, resample it without the clamp, and otherwise use the percentile interval"
            ),
            Self::SingletonStrata { count } => write!(
                f,
                "{} of the strata have one row, so the error leaves out their variance; merge \
                 each with a similar stratum",
                Grouped(count)
            ),
            Self::FewBlocks => write!(
                f,
                "the series is too short for its blocks or its dependence, so the error may be \
                 too small; use shorter blocks if the dependence allows, a longer series, or a \
                 parametric bootstrap of a fitted model"
            ),
            Self::ShortBlocks => write!(
                f,
                "the blocks cut off much of the series' dependence, so the error may be too \
                 small; use longer blocks"
            ),
            Self::UnclearTies => write!(
                f,
                "rounding hides whether some rearrangements tie with the data, which moves the \
                 p-value; subtract any large offset from the data, or give them as whole numbers"
            ),
            Self::OneSidedReplicates => write!(
                f,
                "all the replicates lie on one side of the estimate, so BCa is undefined; this is \
                 the percentile interval, and it should not be trusted"
            ),
            Self::ChainsDisagree { ref variables, rhat } => write!(
                f,
                "the chains disagree on {} (R-hat up to {rhat:.3}), so they have not converged; \
                 run longer, and look for several modes or a stuck chain",
                listed(variables)
            ),
            Self::FewEffectiveDraws { ref variables, ess } => write!(
                f,
                "too few effective draws of {} (down to {ess:.0}) to trust the errors and R-hat; \
                 run longer",
                listed(variables)
            ),
            Self::Undiagnosed { ref variables, reason } => {
                write!(f, "some diagnostics of {} are undefined: {reason}", listed(variables))
            }
            Self::ChainRestarted => write!(
                f,
                "a chain stalled far below the others during warm-up, and was restarted; the \
                 target may have a minor mode, and more chains may find others"
            ),
            Self::AgainstBound { ref variable } => write!(
                f,
                "{variable} comes within rounding of its bound, so mass there is lost; the target \
                 may be improper, or need another scale such as the log or logit"
            ),
            Self::EssNotReached => write!(
                f,
                "the draws ran out before the chains agreed and reached the target ESS; allow more"
            ),
            Self::Divergences { count } => write!(
                f,
                "{} of the trajectories diverged, so part of the target may be missed; raise the \
                 target acceptance, declare any bounds, or reparametrise",
                Grouped(count)
            ),
            Self::DeepTrees { count } => write!(
                f,
                "{} of the trajectories were cut off at the greatest depth, which slows the \
                 chains; check the gradient, warm up longer, or allow more depth",
                Grouped(count)
            ),
            Self::SlowEnergy { bfmi } => write!(
                f,
                "the energy mixes slowly (E-BFMI {bfmi:.2}), so the tails may be missed; \
                 reparametrise"
            ),
            Self::NanDensities { count } => write!(
                f,
                "{} of the moves were rejected for a NaN; return minus infinity where the density \
                 is zero, and look for a fault otherwise",
                Grouped(count)
            ),
        }
    }
}

/// The first few names.
fn listed(names: &[String]) -> String {
    if names.len() <= MAX_NAMES_SHOWN {
        return names.join(", ");
    }
    let (shown, rest) = names.split_at(MAX_NAMES_SHOWN);
    format!("{} and {} more", shown.join(", "), rest.len())
}

/// The first few positions of observations.
fn listed_observations(positions: &[usize]) -> String {
    let noun = if positions.len() == 1 { "observation" } else { "observations" };
    let positions = Vec::from_iter(positions.iter().map(usize::to_string));
    format!("{noun} {}, counted from 0", listed(&positions))
}

/// Ends a result's `Display` with a line for each warning.
pub fn write_warnings(f: &mut fmt::Formatter<'_>, warnings: &[Warning]) -> fmt::Result {
    for warning in warnings {
        write!(f, "\nwarning: {warning}")?;
    }
    Ok(())
}
