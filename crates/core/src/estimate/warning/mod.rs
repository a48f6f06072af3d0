//! Every doubt that a result can carry.

mod advice;
mod constructors;

pub use advice::write_warnings;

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
    /// The runs of a particle filter share a bias that is larger than their spread shows.
    #[non_exhaustive]
    SharedBias {
        /// The earlier step, counted from zero, that adds the most to it.
        step: u64,
    },
    /// The error rests on a stratum or two, whose draws are too few to measure it.
    #[non_exhaustive]
    DominantStratum {
        /// The one that matters most, counted from zero.
        stratum: u64,
    },
    /// A proposal cannot reach part of the domain, which the answer therefore leaves out.
    PartialSupport,
    /// A function is far from linear over its argument's error, or lost that error to rounding.
    NotLinear,
    /// An observed summary lies to one side of all the simulations that were kept.
    ObservationOutside,
    /// The largest importance weights have a tail so heavy that the estimate converges too slowly.
    #[non_exhaustive]
    HeavyWeights {
        /// The shape of the Pareto distribution that fits them.
        pareto_k: f64,
    },
    /// The products of importance weights and values seem to have no finite variance.
    #[non_exhaustive]
    HeavyWeightedValues {
        /// The shape of the Pareto distribution that fits the largest.
        pareto_k: f64,
    },
    /// Leaving out some observations changes the posterior too much for reweighting to follow.
    #[non_exhaustive]
    InfluentialObservations {
        /// Their positions, counted from zero, the worst first.
        observations: Vec<usize>,
        /// The worst Pareto shape.
        pareto_k: f64,
        /// The largest shape that the number of draws can cope with.
        limit: f64,
    },
    /// The log likelihoods of some observations vary too much for WAIC.
    #[non_exhaustive]
    UnreliableWaic {
        /// Their positions, counted from zero, the worst first.
        observations: Vec<usize>,
    },
    /// A posterior is far from the normal distribution that stands in for it.
    #[non_exhaustive]
    PoorApproximation {
        /// The Pareto shape of the weights that would correct it.
        pareto_k: f64,
        /// Their effective number, as a share of the draws.
        effective_share: f64,
    },
    /// Searches from different starts ended on different peaks.
    #[non_exhaustive]
    SeveralModes {
        /// How many were found.
        count: u64,
    },
    /// At some stage of tempering, the moves hardly changed the particles' likelihoods.
    StuckParticles,
    /// A few weights carry nearly all the mass.
    #[non_exhaustive]
    CollapsedWeights {
        /// How many equal weights they are worth.
        effective_size: f64,
    },
    /// Every draw had the same value, so the standard error of zero may hide a rare event.
    ConstantDraws,
    /// The theory behind a fitted parameter's standard error does not apply to its estimate.
    #[non_exhaustive]
    DoubtfulStdError {
        /// The parameter's name.
        parameter: &'static str,
        /// Why, and what to do.
        reason: &'static str,
    },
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
    /// There are too few independent observations or clusters for the stated level to hold.
    #[non_exhaustive]
    FewUnits {
        /// How many equal ones they are worth.
        effective: f64,
        /// What to do.
        cure: &'static str,
    },
    /// The statistic, or the observations' influence on it, is too skewed for the size of the data.
    SkewedStatistic,
    /// An end of the interval is the most extreme value that resampling can give.
    BeyondData,
    /// The statistic moves in jumps, as a quantile does, and the method needs a smooth one.
    RoughStatistic,
    /// The replicates are off-centre, which shifts the percentile interval the wrong way.
    BiasedReplicates,
    /// Leaving out any one observation gives the same value, so the jackknife says nothing.
    FlatJackknife,
    /// Some strata have one row, and so add nothing to the error.
    #[non_exhaustive]
    SingletonStrata {
        /// How many.
        count: u64,
    },
    /// A time series holds too few blocks, or too few independent stretches.
    FewBlocks,
    /// The blocks are too short for the dependence in a time series.
    ShortBlocks,
    /// Rounding hides whether some rearrangements tie with the data in a permutation test.
    UnclearTies,
    /// R-hat is above 1.01: the chains, or their halves, do not have the same distribution.
    #[non_exhaustive]
    ChainsDisagree {
        /// The variables concerned, the worst first.
        variables: Vec<String>,
        /// The worst R-hat.
        rhat: f64,
    },
    /// The bulk or tail effective sample size is too small for R-hat and the errors to be trusted.
    #[non_exhaustive]
    FewEffectiveDraws {
        /// The variables concerned, the worst first.
        variables: Vec<String>,
        /// The smallest effective sample size.
        ess: f64,
    },
    /// A diagnostic of some variables has no value.
    #[non_exhaustive]
    Undiagnosed {
        /// The variables concerned.
        variables: Vec<String>,
        /// Why not.
        reason: &'static str,
    },
    /// The draws ran out before the chains agreed and reached their target effective sample size.
    EssNotReached,
    /// A chain was restarted during warm-up, because it had stalled far below the others.
    ChainRestarted,
    /// Draws came within rounding of a declared bound, beyond which any mass is lost.
    #[non_exhaustive]
    AgainstBound {
        /// A variable that did.
        variable: String,
    },
    /// Hamiltonian trajectories diverged after warm-up.
    #[non_exhaustive]
    Divergences {
        /// How many.
        count: u64,
    },
    /// Trajectories of NUTS were cut off at the greatest tree depth after warm-up.
    #[non_exhaustive]
    DeepTrees {
        /// How many.
        count: u64,
    },
    /// A chain's E-BFMI is below 0.3: fresh momenta change the energy too little.
    #[non_exhaustive]
    SlowEnergy {
        /// The smallest E-BFMI of any chain.
        bfmi: f64,
    },
    /// The log density or a proposal's ratio was NaN after warm-up, and the move was rejected.
    #[non_exhaustive]
    NanDensities {
        /// How often.
        count: u64,
    },
    /// The answer includes work from a checkpoint that this release would have done with other
    /// seeded values. It is valid, but may equal neither release's unbroken run.
    ResumedAcrossReleases,
    /// Data that are tested against a continuous distribution have equal values.
    #[non_exhaustive]
    TiedValues {
        /// How many repeat an earlier one.
        count: u64,
    },
    /// Some of the data have no probability under the distribution that they are tested against.
    #[non_exhaustive]
    ImpossibleValues {
        /// How many.
        count: u64,
    },
    /// Some cells of a chi-square test expect fewer than 5 values.
    #[non_exhaustive]
    SparseCells {
        /// How many.
        count: u64,
    },
    /// The exact p-value for discrete data would take too long, so an upper bound stands in for it.
    ConservativePValue,
    /// The fit failed on some simulated samples, which the p-value leaves out.
    #[non_exhaustive]
    FailedRefits {
        /// How many.
        count: u64,
        /// What the first error said.
        first_error: String,
    },
    /// The log-likelihood is far from a parabola within the reach of a Wald interval.
    SkewedLikelihood,
}
