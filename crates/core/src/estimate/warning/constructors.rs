//! Other crates cannot build a `non_exhaustive` variant themselves, so they call these.

use super::Warning;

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

    pub fn unstable_variance(relative_error: f64) -> Self {
        Self::UnstableVariance { relative_error }
    }

    pub fn heavy_weighted_values(pareto_k: f64) -> Self {
        Self::HeavyWeightedValues { pareto_k }
    }

    pub fn shared_bias(step: u64) -> Self {
        Self::SharedBias { step }
    }

    pub fn dominant_stratum(stratum: u64) -> Self {
        Self::DominantStratum { stratum }
    }

    pub fn influential_observations(observations: Vec<usize>, pareto_k: f64, limit: f64) -> Self {
        Self::InfluentialObservations { observations, pareto_k, limit }
    }

    pub fn unreliable_waic(observations: Vec<usize>) -> Self {
        Self::UnreliableWaic { observations }
    }

    pub fn poor_approximation(pareto_k: f64, effective_share: f64) -> Self {
        Self::PoorApproximation { pareto_k, effective_share }
    }

    pub fn several_modes(count: u64) -> Self {
        Self::SeveralModes { count }
    }

    pub fn collapsed_weights(effective_size: f64) -> Self {
        Self::CollapsedWeights { effective_size }
    }

    pub fn doubtful_std_error(parameter: &'static str, reason: &'static str) -> Self {
        Self::DoubtfulStdError { parameter, reason }
    }

    pub fn failed_replicates(count: u64, first: u64) -> Self {
        Self::FailedReplicates { count, first }
    }

    pub fn few_units(effective: f64, cure: &'static str) -> Self {
        Self::FewUnits { effective, cure }
    }

    pub fn singleton_strata(count: u64) -> Self {
        Self::SingletonStrata { count }
    }

    pub fn tied_values(count: u64) -> Self {
        Self::TiedValues { count }
    }

    pub fn impossible_values(count: u64) -> Self {
        Self::ImpossibleValues { count }
    }

    pub fn sparse_cells(count: u64) -> Self {
        Self::SparseCells { count }
    }

    pub fn failed_refits(count: u64, first_error: String) -> Self {
        Self::FailedRefits { count, first_error }
    }

    pub fn chains_disagree(variables: Vec<String>, rhat: f64) -> Self {
        Self::ChainsDisagree { variables, rhat }
    }

    pub fn few_effective_draws(variables: Vec<String>, ess: f64) -> Self {
        Self::FewEffectiveDraws { variables, ess }
    }

    pub fn undiagnosed(variables: Vec<String>, reason: &'static str) -> Self {
        Self::Undiagnosed { variables, reason }
    }

    pub fn against_bound(variable: String) -> Self {
        Self::AgainstBound { variable }
    }

    pub fn divergences(count: u64) -> Self {
        Self::Divergences { count }
    }

    pub fn deep_trees(count: u64) -> Self {
        Self::DeepTrees { count }
    }

    pub fn slow_energy(bfmi: f64) -> Self {
        Self::SlowEnergy { bfmi }
    }

    pub fn nan_densities(count: u64) -> Self {
        Self::NanDensities { count }
    }
}
