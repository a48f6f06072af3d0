//! The sampling distributions of test statistics: chi-square, t and F, and their noncentral forms.

use super::whole_line::START_DF;
use crate::fit::family::{Data, Family, FirstEstimate};
use crate::fit::parameter::{Kind, NOT_NEGATIVE, Parameter, REAL, UP_TO_INFINITY};
use crate::fit::sample::Sample;
use crate::{
    ChiSquare, FisherF, NoncentralChiSquare, NoncentralF, NoncentralT, Result, StudentT, math,
};

const NONCENTRALITY: Parameter = NOT_NEGATIVE.named("noncentrality");
/// A start gives each part of a noncentral mean at least this share, so that neither is on a bound.
const MIN_START_SHARE: f64 = 0.1;

impl Family for ChiSquare {
    const PARAMETERS: &[Parameter] = &[Kind::Positive.named("df")];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        FirstEstimate::start([sample.mean()])
    }
}

impl Family for NoncentralChiSquare {
    const PARAMETERS: &[Parameter] = &[Kind::Positive.named("df"), NONCENTRALITY];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    /// The mean is df + noncentrality, and the variance is twice the mean plus twice the
    /// noncentrality.
    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let mean = sample.mean();
        let share = 0.5 * math::powi(sample.sd(), 2) / mean - 1.0;
        let noncentrality = mean * share.clamp(MIN_START_SHARE, 1.0 - MIN_START_SHARE);
        FirstEstimate::start([mean - noncentrality, noncentrality])
    }
}

impl Family for StudentT {
    const PARAMETERS: &[Parameter] = &[UP_TO_INFINITY.named("df")];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0])
    }

    fn first_estimate(_: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        FirstEstimate::start([START_DF])
    }
}

impl Family for NoncentralT {
    const PARAMETERS: &[Parameter] = &[UP_TO_INFINITY.named("df"), REAL.named("noncentrality")];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        FirstEstimate::start([START_DF, sample.median()])
    }
}

impl Family for FisherF {
    const PARAMETERS: &[Parameter] =
        &[UP_TO_INFINITY.named("numerator_df"), UP_TO_INFINITY.named("denominator_df")];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    /// With equal and large degrees of freedom, the logarithm has the variance 4/df.
    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let df = 1.0 + 4.0 / math::powi(sample.map(math::ln).rms_about(0.0), 2);
        FirstEstimate::start([df, df])
    }
}

impl Family for NoncentralF {
    const PARAMETERS: &[Parameter] = &[
        Kind::Positive.named("numerator_df"),
        UP_TO_INFINITY.named("denominator_df"),
        NONCENTRALITY,
    ];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1], values[2])
    }

    /// The centre is about 1 + noncentrality / numerator_df.
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let numerator_df = fixed[0].unwrap_or(START_DF);
        let noncentrality = numerator_df * (sample.median() - 1.0).max(MIN_START_SHARE);
        FirstEstimate::start([numerator_df, START_DF, noncentrality])
    }
}
