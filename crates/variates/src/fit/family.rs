//! The sealed trait through which each distribution says how it is fitted.

use super::parameter::Parameter;
use super::sample::Sample;
use crate::{Law, Result};

/// A named distribution, as a function of its parameters.
pub trait Family: Law + Copy {
    /// The parameters, in the order of their values everywhere else.
    const PARAMETERS: &[Parameter];
    /// The data for which the likelihood has a maximum.
    const DATA: Data = Data::Any;
    /// Whether values can be censored.
    const TAKES_CENSORING: bool = true;

    /// The distribution with these values of the parameters.
    fn from_parameters(values: &[f64]) -> Result<Self>;

    /// Estimates that treat every value as observed. `fixed` has the parameters that are known.
    fn first_estimate(sample: &Sample, fixed: &[Option<f64>]) -> FirstEstimate;

    /// Why the likelihood of observed values has no single maximum, where a search would not notice.
    fn lacks_maximum(_sample: &Sample, _fixed: &[Option<f64>]) -> Option<&'static str> {
        None
    }

    /// What one observed value adds to the log-likelihood.
    fn ln_likelihood_of(&self, x: Self::Value) -> f64 {
        self.ln_density(x)
    }

    /// Why the usual theory of standard errors fails for this member of the family, if it does.
    fn irregularity(&self) -> Option<Irregularity> {
        None
    }
}

/// A rule for observed values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Data {
    Any,
    NotNegative,
    Positive,
    Proportion,
}

impl Data {
    pub(super) fn allows(self, x: f64) -> bool {
        match self {
            Self::Any => true,
            Self::NotNegative => x >= 0.0,
            Self::Positive => x > 0.0,
            Self::Proportion => x > 0.0 && x < 1.0,
        }
    }

    pub(super) fn rule(self) -> &'static str {
        match self {
            Self::Any => "finite",
            Self::NotNegative => "at least 0 for this distribution",
            Self::Positive => "positive for this distribution",
            Self::Proportion => "strictly between 0 and 1 for this distribution",
        }
    }
}

/// A value for each parameter.
#[derive(Debug)]
pub struct FirstEstimate {
    pub(super) values: Vec<f64>,
    /// The standard errors, if the values are the exact maximum, and uncorrelated.
    pub(super) std_errors: Option<Vec<f64>>,
}

impl FirstEstimate {
    /// A start for the search.
    pub(super) fn start<const N: usize>(values: [f64; N]) -> Self {
        Self { values: values.to_vec(), std_errors: None }
    }

    /// The maximum, when no value is censored.
    pub(super) fn exact<const N: usize>(values: [f64; N], std_errors: [f64; N]) -> Self {
        Self { values: values.to_vec(), std_errors: Some(std_errors.to_vec()) }
    }
}

/// A parameter whose standard error does not hold, and why.
#[derive(Debug)]
pub struct Irregularity {
    pub(super) parameter: &'static str,
    pub(super) reason: &'static str,
}
