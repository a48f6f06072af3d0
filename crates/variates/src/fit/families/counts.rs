//! Distributions of counts.

use crate::fit::family::{Data, Family, FirstEstimate};
use crate::fit::parameter::{Kind, NOT_NEGATIVE, PROBABILITY, Parameter, UP_TO_INFINITY};
use crate::fit::sample::Sample;
use crate::{
    Bernoulli, BetaBinomial, Binomial, Geometric, NegativeBinomial, Poisson, Result, Zipf, math,
};
use buffon_core::internal::check;

const P: Parameter = PROBABILITY.named("p");
const TRIALS: Parameter = Kind::Given.named("trials");
const MEAN: Parameter = NOT_NEGATIVE.named("mean");

/// The least overdispersion at the start: a choice, which keeps it off its bound.
const MIN_START_DISPERSION: f64 = 0.01;
/// A beta-binomial whose first shape is this large stands for its limit, the binomial.
const MAX_BETA_SHAPE: f64 = 1e12;

/// A count that was given as a parameter.
fn whole(name: &'static str, value: f64) -> Result<u64> {
    let count = value as u64;
    check::that(name, value, count as f64 == value, "a whole number, and not negative")?;
    Ok(count)
}

impl Family for Bernoulli {
    const PARAMETERS: &[Parameter] = &[P];
    const TAKES_CENSORING: bool = false;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let p = sample.mean();
        FirstEstimate::exact([p], [(p * (1.0 - p) / sample.count()).sqrt()])
    }
}

impl Family for Binomial {
    const PARAMETERS: &[Parameter] = &[TRIALS, P];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        let trials = whole("trials", values[0])?;
        Self::new(check::that("trials", trials, trials > 0, "at least 1")?, values[1])
    }

    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let trials = fixed[0].unwrap_or_default();
        // A count above the trials is reported once p is valid.
        let p = (sample.mean() / trials).min(1.0);
        FirstEstimate::exact([trials, p], [0.0, (p * (1.0 - p) / (trials * sample.count())).sqrt()])
    }
}

impl Family for BetaBinomial {
    const PARAMETERS: &[Parameter] = &[
        TRIALS,
        Kind::Reciprocal { max: MAX_BETA_SHAPE }.named("a"),
        Kind::Proportional { index: 1 }.named("b"),
    ];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(whole("trials", values[0])?, values[1], values[2])
    }

    /// The variance is the binomial's times 1 + (trials − 1)/(a + b + 1).
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate {
        let trials = fixed[0].unwrap_or_default();
        // Half of a success and half of a failure keep p from 0 and 1.
        let half = 0.5 / sample.count();
        let p = (sample.mean().min(trials) + half) / (trials + 2.0 * half);

        let inflation = math::powi(sample.sd(), 2) / (trials * p * (1.0 - p));
        let total = match *fixed {
            [_, Some(a), _] => a / p,
            [_, _, Some(b)] => b / (1.0 - p),
            _ => ((trials - 1.0) / (inflation - 1.0).max(MIN_START_DISPERSION) - 1.0)
                .max(MIN_START_DISPERSION),
        };
        FirstEstimate::start([trials, (p * total).min(MAX_BETA_SHAPE), (1.0 - p) * total])
    }
}

impl Family for Poisson {
    const PARAMETERS: &[Parameter] = &[MEAN];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let mean = sample.mean();
        FirstEstimate::exact([mean], [(mean / sample.count()).sqrt()])
    }
}

impl Family for Geometric {
    const PARAMETERS: &[Parameter] = &[P];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::failures(values[0])
    }

    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let p = 1.0 / (1.0 + sample.mean());
        FirstEstimate::exact([p], [p * ((1.0 - p) / sample.count()).sqrt()])
    }
}

impl Family for NegativeBinomial {
    const PARAMETERS: &[Parameter] = &[UP_TO_INFINITY.named("size"), MEAN];

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::with_mean(values[0], values[1])
    }

    /// The variance is the mean times 1 + mean / size.
    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        let mean = sample.mean().max(0.5 / sample.count());
        let dispersion = math::powi(sample.sd(), 2) / mean - 1.0;
        FirstEstimate::start([mean / dispersion.max(MIN_START_DISPERSION), mean])
    }
}

impl Family for Zipf {
    const PARAMETERS: &[Parameter] = &[Kind::Given.named("ranks"), NOT_NEGATIVE.named("exponent")];
    const DATA: Data = Data::Positive;

    fn from_parameters(values: &[f64]) -> Result<Self> {
        Self::new(whole("ranks", values[0])?, values[1])
    }

    /// As for a Pareto distribution from ½, rounded to whole numbers.
    fn first_estimate(sample: &Sample, _: &[Option<f64>]) -> FirstEstimate {
        FirstEstimate::start([f64::NAN, 1.0 + 1.0 / sample.mean_of(|rank| math::ln(2.0 * rank))])
    }
}
