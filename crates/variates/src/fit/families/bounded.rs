//! Distributions on an interval, or on a circle.

use super::whole_line::{LOCATION, SCALE};
use crate::fit::family::{Data, Family, FirstEstimate};
use crate::fit::parameter::{Kind, NOT_NEGATIVE, Parameter, REAL};
use crate::fit::sample::Sample;
use crate::{Beta, Law, Result, TruncatedNormal, Uniform, VonMises, math};
use std::f64::consts::TAU;

/// The least sum of a beta's shapes at the start. It is a choice, for data heaped at both ends.
const MIN_START_SHAPES: f64 = 0.01;

impl Family for Uniform {
    const PARAMETERS: &[Parameter] = &[Kind::LowerEnd.named("low"), Kind::UpperEnd.named("high")];
    const TAKES_CENSORING: bool = false;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        FirstEstimate::exact([sample.least(), sample.greatest()], [0.0; 2])
    }
}

impl Family for Beta {
    const PARAMETERS: &[Parameter] =
        &[Kind::Positive.named("a"), Kind::Proportional { index: 0 }.named("b")];
    const DATA: Data = Data::Proportion;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    /// By the method of moments.
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let mean = sample.mean();
        let sd = sample.sd();
        let total = match *fixed {
            [Some(a), _] => a / mean,
            [_, Some(b)] => b / (1.0 - mean),
            _ => (mean / sd * ((1.0 - mean) / sd) - 1.0).max(MIN_START_SHAPES),
        };
        FirstEstimate::start([mean * total, (1.0 - mean) * total])
    }
}

impl Family for TruncatedNormal {
    const PARAMETERS: &[Parameter] =
        &[LOCATION, SCALE, Kind::Given.named("low"), Kind::Given.named("high")];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1], values[2], values[3])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let location = fixed[0].unwrap_or_else(|| sample.mean());
        FirstEstimate::start([location, sample.rms_about(location), f64::NAN, f64::NAN])
    }
}

impl Family for VonMises {
    const PARAMETERS: &[Parameter] = &[REAL.named("mean"), NOT_NEGATIVE.named("kappa")];
    const TAKES_CENSORING: bool = false;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        // The direction of the mean vector, on the same turn as the median.
        let median = sample.median();
        let sine = sample.mean_of(|x| math::sin(x - median));
        let cosine = sample.mean_of(|x| math::cos(x - median));
        let mean = fixed[0].unwrap_or(median + math::atan2(sine, cosine));

        // For a mean length R, κ is within a factor of 2 of R/(1 − R).
        let shortfall = sample.mean_of(|x| 2.0 * math::powi(math::sin(0.5 * (x - mean)), 2));
        FirstEstimate::start([mean, (1.0 - shortfall).max(0.0) / shortfall])
    }

    fn ln_likelihood_of(&self, angle: f64) -> f64 {
        let (low, high) = self.support();
        let turns = ((angle - self.mode()) / TAU).round();
        self.ln_density((angle - turns * TAU).clamp(low, high))
    }
}
