//! The result of fitting a distribution.

use super::family::{Family, Irregularity};
use super::likelihood::Likelihood;
use super::parameter::{Kind, Parameter};
use super::sample_size::SampleSize;
use crate::value::{Ordinal, from_real};
use crate::{Number, Result, math};
use buffon_core::internal::{Digits, check, write_warnings};
use buffon_core::ndarray::Array2;
use buffon_core::{ConfidenceInterval, Warning};
use std::fmt;

/// With this standard error in its logarithm, a 95% interval spans over three orders of magnitude.
const MAX_LN_ERROR: f64 = 2.0;

/// One parameter of a fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Estimate {
    parameter: Parameter,
    value: f64,
    /// The standard error of the parameter's link.
    link_error: f64,
    is_fixed: bool,
    pub(super) is_at_bound: bool,
}

impl Estimate {
    /// A parameter that is fixed, or an end of the support.
    pub(super) fn known(parameter: Parameter, value: f64, is_fixed: bool) -> Self {
        Self { parameter, value, link_error: 0.0, is_fixed, is_at_bound: false }
    }

    pub(super) fn regular(parameter: Parameter, value: f64, link_error: f64) -> Self {
        Self { parameter, value, link_error, is_fixed: false, is_at_bound: false }
    }

    /// The standard error, with the sign of the parameter's derivative by its link.
    fn signed_error(&self) -> f64 {
        if self.is_fixed {
            0.0
        } else {
            self.link_error * self.parameter.kind.derivative(self.value)
        }
    }

    fn interval(&self, level: f64, size: SampleSize) -> [f64; 2] {
        // The gap between an end and the nearest value is on one side only.
        let gap = size.gap_multiple(level) * self.link_error;
        let margin = size.margin_multiple(level, self.parameter.kind) * self.link_error;
        match self.parameter.kind {
            _ if self.is_fixed => [self.value; 2],
            Kind::LowerEnd => [self.value - gap, self.value],
            Kind::UpperEnd => [self.value, self.value + gap],
            kind => {
                let one_end = kind.moved(self.value, -margin);
                let other_end = kind.moved(self.value, margin);
                [one_end.min(other_end), one_end.max(other_end)]
            }
        }
    }
}

/// A distribution fitted by maximum likelihood, from [`Fit`](super::Fit).
///
/// Standard errors come from the information in the data, and so are approximations for large
/// samples. `Display` prints each parameter, and any warnings.
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted<L> {
    distribution: L,
    estimates: Vec<Estimate>,
    /// Between the links of the parameters.
    correlation: Array2<f64>,
    ln_likelihood: f64,
    count: f64,
    size: SampleSize,
    warnings: Vec<Warning>,
}

impl<L: Family> Fitted<L> {
    pub(super) fn new(
        likelihood: &Likelihood<L>,
        mut estimates: Vec<Estimate>,
        correlation: Array2<f64>,
    ) -> Result<Self> {
        let values: Vec<f64> = estimates.iter().map(|estimate| estimate.value).collect();
        let distribution = L::from_parameters(&values)?;
        let count = likelihood.count();

        let mut warnings = Vec::new();
        for estimate in estimates.iter_mut().filter(|estimate| !estimate.is_fixed) {
            if estimate.parameter.kind.is_end() {
                // The mean gap between the end and the nearest of the values.
                let ln_density = distribution.ln_density(from_real(estimate.value));
                estimate.link_error = math::exp(-ln_density) / count;
            }
            let is_logarithmic =
                matches!(estimate.parameter.kind, Kind::Positive | Kind::Proportional { .. });
            if is_logarithmic && estimate.link_error > MAX_LN_ERROR {
                let reason = "the data hardly determine it; fix it, or fit a simpler distribution";
                warnings.push(Warning::doubtful_std_error(estimate.parameter.name, reason));
            } else if estimate.is_at_bound {
                let reason =
                    "it is at a limit of its range; fix it there, or fit a simpler distribution";
                warnings.push(Warning::doubtful_std_error(estimate.parameter.name, reason));
            }
        }
        if let Some(Irregularity { parameter, reason }) = distribution.irregularity()
            && estimates
                .iter()
                .any(|estimate| estimate.parameter.name == parameter && !estimate.is_fixed)
        {
            warnings.push(Warning::doubtful_std_error(parameter, reason));
        }

        let ln_likelihood = likelihood.of(&distribution);
        let free = estimates.iter().filter(|estimate| !estimate.is_fixed).count();
        let size = SampleSize::new(likelihood.observed_count(), free, L::Value::IS_DISCRETE);
        Ok(Self { distribution, estimates, correlation, ln_likelihood, count, size, warnings })
    }

    /// The distribution at the estimates.
    pub fn distribution(&self) -> L {
        self.distribution
    }
}

impl<L> Fitted<L> {
    /// The names of the parameters, fixed ones included, in the order of the other lists.
    pub fn names(&self) -> Vec<&'static str> {
        self.estimates.iter().map(|estimate| estimate.parameter.name).collect()
    }

    /// The values of the parameters.
    #[doc(alias = "coef")]
    pub fn estimates(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.value).collect()
    }

    /// Their standard errors. That of a fixed parameter is 0, and that of an infinite estimate is
    /// infinite.
    pub fn std_errors(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.signed_error().abs()).collect()
    }

    /// Their covariance.
    #[doc(alias = "vcov")]
    pub fn covariance(&self) -> Array2<f64> {
        let errors: Vec<f64> = self.estimates.iter().map(Estimate::signed_error).collect();
        Array2::from_shape_fn(self.correlation.dim(), |(row, column)| {
            // An infinite error is uncorrelated with the others, and must not turn that 0 into NaN.
            match self.correlation[[row, column]] {
                0.0 => 0.0,
                correlation => correlation * errors[row] * errors[column],
            }
        })
    }

    /// A confidence interval for each parameter, which stays within its range.
    ///
    /// They are Wald intervals for the logarithm of a positive parameter, and for ln(1 + 1/x) of
    /// one that can be infinite. They are widened for a small sample, as Student's interval is, and
    /// away from a bound, as Wilson's is. That for an end of the support lies wholly beyond the data.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    #[doc(alias = "confint")]
    pub fn intervals(&self, level: f64) -> Result<Vec<ConfidenceInterval>> {
        check::level(level)?;
        let interval = |estimate: &Estimate| {
            let [low, high] = estimate.interval(level, self.size);
            ConfidenceInterval::new(low, high, level, self.warnings.clone())
        };
        Ok(self.estimates.iter().map(interval).collect())
    }

    /// The log-likelihood at the estimates.
    #[doc(alias("logLik", "log_likelihood"))]
    pub fn ln_likelihood(&self) -> f64 {
        self.ln_likelihood
    }

    /// The number of parameters that were estimated.
    pub fn free_parameters(&self) -> usize {
        self.estimates.iter().filter(|estimate| !estimate.is_fixed).count()
    }

    /// Akaike's criterion: −2 ln L, plus 2 for each free parameter.
    pub fn aic(&self) -> f64 {
        2.0 * self.free_parameters() as f64 - 2.0 * self.ln_likelihood
    }

    /// Schwarz's criterion: −2 ln L, plus ln n for each free parameter. Censored values count in n.
    pub fn bic(&self) -> f64 {
        math::ln(self.count) * self.free_parameters() as f64 - 2.0 * self.ln_likelihood
    }

    /// Doubts about the standard errors.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<L> fmt::Display for Fitted<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for estimate in &self.estimates {
            let name = estimate.parameter.name;
            let error = estimate.signed_error().abs();
            let digits = Digits::for_error(error);
            if estimate.is_fixed {
                writeln!(f, "{name} = {} (fixed)", Number::Real(estimate.value))?;
            } else if estimate.is_at_bound {
                writeln!(f, "{name} = {} (at a limit)", Number::Real(estimate.value))?;
            } else {
                writeln!(f, "{name} = {} ± {}", digits.show(estimate.value), digits.show(error))?;
            }
        }
        write!(f, "log-likelihood {:.4}, AIC {:.2}", self.ln_likelihood, self.aic())?;
        write_warnings(f, &self.warnings)
    }
}
