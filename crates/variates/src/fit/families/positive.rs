//! Distributions of positive values, such as lifetimes and sizes.

use super::whole_line::SCALE;
use crate::continuous::shared_formulas::ln_ratio;
use crate::fit::family::{Data, Family, FirstEstimate};
use crate::fit::parameter::{Kind, Parameter};
use crate::fit::sample::Sample;
use crate::math::{exp, ln};
use crate::{
    Exponential, Gamma, HalfCauchy, HalfNormal, InverseGamma, InverseGaussian, LogNormal, Normal,
    Pareto, Rayleigh, Result, Weibull, special,
};
use buffon_core::internal::check;
use std::f64::consts::{PI, SQRT_2};

const SHAPE: Parameter = Kind::Positive.named("shape");

impl Family for Exponential {
    const PARAMETERS: &[Parameter] = &[Kind::Positive.named("rate")];
    const DATA: Data = Data::NotNegative;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::with_rate(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let rate = 1.0 / sample.mean();
        FirstEstimate::exact([rate], [rate / sample.count().sqrt()])
    }
}

impl Family for HalfNormal {
    const PARAMETERS: &[Parameter] = &[SCALE];
    const DATA: Data = Data::NotNegative;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let scale = sample.rms_about(0.0);
        FirstEstimate::exact([scale], [scale / (2.0 * sample.count()).sqrt()])
    }
}

impl Family for HalfCauchy {
    const PARAMETERS: &[Parameter] = &[SCALE];
    const DATA: Data = Data::NotNegative;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        FirstEstimate::start([sample.median().max(sample.spread())])
    }
}

impl Family for Rayleigh {
    const PARAMETERS: &[Parameter] = &[SCALE];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let scale = sample.rms_about(0.0) / SQRT_2;
        FirstEstimate::exact([scale], [0.5 * scale / sample.count().sqrt()])
    }
}

impl Family for LogNormal {
    const PARAMETERS: &[Parameter] =
        &[Kind::Location.named("log_mean"), Kind::Positive.named("log_sd")];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        Normal::first_estimate(&sample.map(ln), fixed)
    }
}

/// The gamma shape a for which ln a − ψ(a) is about ln(mean) − mean(ln x), to within 1.5%.
pub(super) fn gamma_shape(sample: &Sample) -> f64 {
    let mean = sample.mean();
    // The terms are x/mean − 1 − ln(x/mean), which are all positive and so do not cancel.
    let gap = sample.mean_of(|x| match (x - mean) / mean {
        excess @ -0.5.. => -special::ln_1p_minus_x(excess),
        excess => excess - ln_ratio(x, mean),
    });
    // This solves the equation with ln a − ψ(a) taken as 1/2a + 1/(12a² + 2a).
    (3.0 - gap + ((gap - 3.0) * (gap - 3.0) + 24.0 * gap).sqrt()) / (12.0 * gap)
}

impl Family for Gamma {
    const PARAMETERS: &[Parameter] = &[SHAPE, Kind::Proportional { index: 0 }.named("rate")];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::with_rate(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let shape = match *fixed {
            [Some(shape), _] => shape,
            [_, Some(rate)] => rate * sample.mean(),
            _ => gamma_shape(sample),
        };
        FirstEstimate::start([shape, shape / sample.mean()])
    }
}

impl Family for InverseGamma {
    const PARAMETERS: &[Parameter] = &[SHAPE, Kind::Proportional { index: 0 }.named("scale")];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        Gamma::first_estimate(&sample.map(f64::recip), fixed)
    }
}

impl Family for Weibull {
    const PARAMETERS: &[Parameter] = &[SHAPE, SCALE];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    /// The logarithm has the standard deviation π/(shape·√6). The scale is the best for that shape.
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let unit = fixed[1].unwrap_or_else(|| sample.greatest());
        let logarithms = sample.map(|x| ln_ratio(x, unit));
        let spread = if fixed[1].is_some() { logarithms.rms_about(0.0) } else { logarithms.sd() };
        let shape = fixed[0].unwrap_or(PI / 6_f64.sqrt() / spread);

        let mean_hazard = logarithms.mean_of(|ln_x| exp(shape * ln_x));
        FirstEstimate::start([shape, unit * exp(ln(mean_hazard) / shape)])
    }
}

impl Family for Pareto {
    const PARAMETERS: &[Parameter] = &[SHAPE, Kind::LowerEnd.named("minimum")];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        let minimum = check::positive("minimum", values[1])?;
        Self::new(values[0], minimum)
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let minimum = fixed[1].unwrap_or_else(|| sample.least_observed());
        // A value below the minimum is censored, or is reported once the shape is valid.
        let shape = 1.0 / sample.mean_of(|x| ln_ratio(x, minimum).abs());
        FirstEstimate::exact([shape, minimum], [shape / sample.count().sqrt(), 0.0])
    }
}

impl Family for InverseGaussian {
    const PARAMETERS: &[Parameter] = &[Kind::Positive.named("mean"), SHAPE];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0], values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let mean = fixed[0].unwrap_or_else(|| sample.mean());
        let mean_over_shape = sample.mean_of(|x| (x - mean) / mean * ((x - mean) / x));
        let shape = fixed[1].unwrap_or(mean / mean_over_shape);

        let n = sample.count();
        FirstEstimate::exact(
            [mean, shape],
            [mean * (mean / shape / n).sqrt(), shape * (2.0 / n).sqrt()],
        )
    }
}
