//! The distributions of maxima, and of excesses over a threshold.

use super::whole_line::{LOCATION, SCALE, spread_about};
use crate::fit::family::{Family, FirstEstimate, Irregularity};
use crate::fit::parameter::{Kind, Parameter};
use crate::fit::sample::Sample;
use crate::math::{exp, ln};
use crate::{GeneralizedExtremeValue, GeneralizedPareto, Gumbel, Result};
use std::f64::consts::LN_2;

/// Below a shape of −1 the density is infinite at the upper end, and so the likelihood has no maximum.
/// The bound is a little short of that, so that the end stays clear of the greatest value. The
/// likelihood also grows without limit for a huge shape, with the lower end at the least value. The upper
/// bound is a choice, far beyond the shapes of real data.
const SHAPE: Parameter = Kind::Between { low: -0.95, high: 4.0 }.named("shape");
/// Below this shape the information is infinite (Smith, 1985, Biometrika 72, 67–90).
const MIN_REGULAR_SHAPE: f64 = -0.5;
/// The standard Gumbel's median distance from its median.
const GUMBEL_SPREAD: f64 = 0.767;
/// Its standard deviation, π/√6.
const GUMBEL_SD: f64 = 1.283;

fn short_tail(shape: f64) -> Option<Irregularity> {
    (shape < MIN_REGULAR_SHAPE).then_some(Irregularity {
        parameter: "shape",
        reason: "estimates of a shape below −0.5 are not normal even in large samples, so bootstrap them",
    })
}

/// The Gumbel location that maximises the likelihood at this scale.
fn gumbel_location(sample: &Sample, scale: f64) -> f64 {
    let least = sample.least();
    least - scale * ln(sample.mean_of(|x| exp((least - x) / scale)))
}

impl Family for Gumbel {
    const PARAMETERS: &[Parameter] = &[LOCATION, SCALE];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        // The tails are light, so an outlier must widen the start as it does the estimate.
        let centre = fixed[0].unwrap_or_else(|| sample.mean());
        let scale = fixed[1].unwrap_or_else(|| sample.rms_about(centre) / GUMBEL_SD);
        FirstEstimate::start([gumbel_location(sample, scale), scale])
    }
}

impl Family for GeneralizedExtremeValue {
    const PARAMETERS: &[Parameter] = &[LOCATION, SCALE, SHAPE];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1], values[2])
    }

    /// From a Gumbel distribution, under which any data are possible.
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let scale = fixed[1].unwrap_or_else(|| spread_about(sample, fixed[0]) / GUMBEL_SPREAD);
        let location = match (fixed[1], fixed[2]) {
            // The location is within the support, so these put every value on its unbounded side.
            (Some(_), Some(shape)) if shape > 0.0 => sample.least(),
            (Some(_), Some(shape)) if shape < 0.0 => sample.greatest(),
            (Some(_), _) => gumbel_location(sample, scale),
            (None, _) => sample.median() + scale * ln(LN_2),
        };
        FirstEstimate::start([location, scale, 0.0])
    }

    fn irregularity(&self) -> Option<Irregularity> {
        short_tail(self.shape())
    }
}

impl Family for GeneralizedPareto {
    const PARAMETERS: &[Parameter] = &[Kind::LowerEnd.named("location"), SCALE, SHAPE];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1], values[2])
    }

    /// From an exponential distribution, under which any excesses are possible.
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let location = fixed[0].unwrap_or_else(|| sample.least_observed());
        FirstEstimate::start([location, spread_about(sample, Some(location)) / LN_2, 0.0])
    }

    fn irregularity(&self) -> Option<Irregularity> {
        short_tail(self.shape())
    }
}
