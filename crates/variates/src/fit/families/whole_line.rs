//! Distributions on the whole line, with a location and a scale.

use crate::compose::Affine;
use crate::fit::family::{Family, FirstEstimate, Irregularity};
use crate::fit::parameter::{Kind, Parameter, UP_TO_INFINITY};
use crate::fit::sample::Sample;
use crate::{Cauchy, Laplace, Law, Logistic, Normal, Result, SkewNormal, StudentT, math};
use std::f64::consts::{FRAC_2_PI, PI};

pub(super) const LOCATION: Parameter = Kind::Location.named("location");
pub(super) const SCALE: Parameter = Kind::Positive.named("scale");

/// The start for degrees of freedom: a choice, between the Cauchy's 1 and the normal's infinity.
pub(super) const START_DF: f64 = 5.0;
/// The upper quartile of Student's t with that many.
const START_T_QUARTILE: f64 = 0.73;
/// In a small sample, a skew-normal's likelihood often rises for ever with its shape. At this size it
/// differs from the half-normal only within 1% of the scale from its end.
const MAX_SKEW_NORMAL_SHAPE: f64 = 100.0;
/// A sample's skewness is kept below the skew-normal's greatest, 0.9953, for the start.
const MAX_START_SKEWNESS: f64 = 0.95;
/// A shape of 0 is always a stationary point, so the start's skewness is at least this.
const MIN_START_SKEWNESS: f64 = 0.01;

impl Family for Normal {
    const PARAMETERS: &[Parameter] = &[Kind::Location.named("mean"), Kind::Positive.named("sd")];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let mean = fixed[0].unwrap_or_else(|| sample.mean());
        let sd = fixed[1].unwrap_or_else(|| sample.rms_about(mean));
        let n = sample.count();
        FirstEstimate::exact([mean, sd], [sd / n.sqrt(), sd / (2.0 * n).sqrt()])
    }
}

impl Family for Laplace {
    const PARAMETERS: &[Parameter] = &[LOCATION, SCALE];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let location = fixed[0].unwrap_or_else(|| sample.median());
        let scale = fixed[1].unwrap_or_else(|| sample.mean_of(|x| (x - location).abs()));
        FirstEstimate::exact([location, scale], [scale / sample.count().sqrt(); 2])
    }
}

/// A spread that also covers the distance from the data to a fixed location.
pub(super) fn spread_about(sample: &Sample, location: Option<f64>) -> f64 {
    let distance = location.map_or(0.0, |location| (sample.median() - location).abs());
    sample.spread().max(distance)
}

impl Family for Cauchy {
    const PARAMETERS: &[Parameter] = &[LOCATION, SCALE];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        FirstEstimate::start([sample.median(), spread_about(sample, fixed[0])])
    }

    fn lacks_maximum(sample: &Sample, fixed: &[Option<f64>]) -> Option<&'static str> {
        // With exactly half, the likelihood is level along a curve (Copas, 1975, Biometrika 62).
        let is_degenerate = fixed.iter().all(Option::is_none) && sample.tied_share() >= 0.5;
        is_degenerate
            .then_some("one value makes up half of the data or more, so no one scale is best")
    }
}

impl Family for Logistic {
    const PARAMETERS: &[Parameter] = &[LOCATION, SCALE];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        // The quartiles are ln 3 scales from the median.
        FirstEstimate::start([sample.median(), spread_about(sample, fixed[0]) / math::ln(3.0)])
    }
}

impl Family for Affine<StudentT> {
    const PARAMETERS: &[Parameter] = &[LOCATION, SCALE, UP_TO_INFINITY.named("df")];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        StudentT::new(values[2])?.affine(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let scale = spread_about(sample, fixed[0]) / START_T_QUARTILE;
        FirstEstimate::start([sample.median(), scale, START_DF])
    }
}

impl Family for SkewNormal {
    const PARAMETERS: &[Parameter] = &[
        LOCATION,
        SCALE,
        Kind::Between { low: -MAX_SKEW_NORMAL_SHAPE, high: MAX_SKEW_NORMAL_SHAPE }.named("shape"),
    ];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1], values[2])
    }

    /// By the method of moments. With δ = shape/√(1 + shape²), the standard mean is m = δ√(2/π), and
    /// the skewness is (4 − π)/2 times the cube of m/√(1 − m²).
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let shape = fixed[2].unwrap_or_else(|| {
            let skewness = sample.skewness();
            let size = if skewness.is_nan() {
                MIN_START_SKEWNESS
            } else {
                skewness.abs().clamp(MIN_START_SKEWNESS, MAX_START_SKEWNESS)
            };
            let mean_over_sd = math::cbrt(2.0 * size / (4.0 - PI));
            let delta = mean_over_sd / math::hypot(1.0, mean_over_sd) / FRAC_2_PI.sqrt();
            let direction = fixed[0].map_or(skewness, |location| sample.mean() - location);
            (delta / (1.0 - delta * delta).sqrt()).copysign(if direction < 0.0 {
                -1.0
            } else {
                1.0
            })
        });

        let standard_mean = shape / math::hypot(1.0, shape) * FRAC_2_PI.sqrt();
        let scale = match fixed[0] {
            Some(location) => sample.rms_about(location),
            None => sample.sd() / (1.0 - standard_mean * standard_mean).sqrt(),
        };
        let location = sample.mean() - fixed[1].unwrap_or(scale) * standard_mean;
        FirstEstimate::start([location, scale, shape])
    }

    fn irregularity(&self) -> Option<Irregularity> {
        (self.shape().abs() < 1.0).then_some(Irregularity {
            parameter: "shape",
            reason: "a shape near 0 trades against the location, so fit a normal as well",
        })
    }
}
