//! The settings of a fit, the checks of its input, and the choice between a formula and a search.

use super::family::{Family, FirstEstimate};
use super::fitted::{Estimate, Fitted};
use super::likelihood::Likelihood;
use super::parameter::Kind;
use super::sample::Sample;
use super::search::search;
use crate::value::Ordinal;
use crate::{Error, Result};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array2, ArrayView1, AsArray};
use std::marker::PhantomData;

/// A distribution that can be fitted to data. The [module](super) lists them.
#[doc(alias("fitdistr", "fitdist", "mle"))]
pub trait Fit: Family {
    /// Fits every parameter by maximum likelihood.
    ///
    /// # Errors
    /// As for [`Fitter::fit`].
    fn fit<'a>(data: impl AsArray<'a, Self::Value>) -> Result<Fitted<Self>> {
        Self::fitter().fit(data)
    }

    /// A fit to which fixed parameters and censoring can be added.
    fn fitter() -> Fitter<Self> {
        Fitter { fixed: Vec::new(), is_censored: None, family: PhantomData }
    }
}

impl<L: Family> Fit for L {}

/// The settings of a fit, from [`Fit::fitter`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Fitter<L> {
    fixed: Vec<(String, f64)>,
    is_censored: Option<Vec<bool>>,
    family: PhantomData<L>,
}

impl<L: Fit> Fitter<L> {
    /// Holds a parameter at a known value. The [module](super) lists their names.
    #[doc(alias("floc", "fscale", "fix.arg"))]
    pub fn fix(mut self, name: &str, value: f64) -> Self {
        self.fixed.push((name.to_owned(), value));
        self
    }

    /// Marks the values that are right-censored: where the flag is `true`, the true value is known
    /// only to be greater than the one in the data.
    ///
    /// R's `Surv` takes the opposite flags, which mark the events.
    #[doc(alias("right_censored", "CensoredData", "fitdistcens", "survreg"))]
    pub fn censored<'a>(mut self, is_censored: impl AsArray<'a, bool>) -> Self {
        self.is_censored = Some(is_censored.into().to_vec());
        self
    }

    /// Fits the parameters that are not fixed, by maximum likelihood.
    ///
    /// # Errors
    /// If a value is not finite or lies outside the support, there are fewer values than parameters
    /// to fit, or all are censored. If a fixed parameter is unknown or invalid, or one that must be
    /// fixed is not. If the likelihood has no maximum, as when the values are all equal.
    pub fn fit<'a>(&self, data: impl AsArray<'a, L::Value>) -> Result<Fitted<L>> {
        let data = data.into();
        let fixed = self.fixed_values()?;
        let is_censored = self.flags(data.len())?;
        let free_count = fixed.iter().filter(|value| value.is_none()).count();
        check::at_least("values", data.len() as u64, free_count.max(1) as u64)?;

        let sample = checked_sample::<L>(data, &is_censored)?;
        let mut first = L::first_estimate(&sample, &fixed);
        for (value, fixed) in first.values.iter_mut().zip(&fixed) {
            *value = fixed.unwrap_or(*value);
        }

        let likelihood = Likelihood::<L>::new(data, &is_censored);
        likelihood.make_feasible(&mut first, &fixed, &sample)?;
        let is_complete = !is_censored.contains(&true);
        if let Some(reason) = L::lacks_maximum(&sample, &fixed).filter(|_| is_complete) {
            return Err(Error::Undefined { quantity: "the fit", reason });
        }

        match exact_estimates::<L>(&first, &fixed) {
            Some(estimates) if is_complete => {
                Fitted::new(&likelihood, estimates, Array2::eye(fixed.len()))
            }
            _ => search(&likelihood, &first.values, &fixed, &sample),
        }
    }

    /// The value of each parameter that is fixed.
    fn fixed_values(&self) -> Result<Vec<Option<f64>>> {
        let invalid =
            |name: &str, problem: String| Error::InvalidName { name: name.into(), problem };

        let mut values = vec![None; L::PARAMETERS.len()];
        for (name, value) in &self.fixed {
            let Some(index) = L::PARAMETERS.iter().position(|known| known.name == name) else {
                let names: Vec<_> = L::PARAMETERS.iter().map(|known| known.name).collect();
                return Err(invalid(
                    name,
                    format!("is not one of the parameters: {}", names.join(", ")),
                ));
            };
            L::PARAMETERS[index].check(*value)?;
            if values[index].replace(*value).is_some() {
                return Err(invalid(name, "is fixed twice".into()));
            }
        }

        for (parameter, value) in L::PARAMETERS.iter().zip(&values) {
            if parameter.kind == Kind::Given && value.is_none() {
                let problem = "is a parameter that is not estimated; give it with `fitter().fix`";
                return Err(invalid(parameter.name, problem.into()));
            }
        }
        Ok(values)
    }

    /// Whether each of this many values is censored.
    fn flags(&self, count: usize) -> Result<Vec<bool>> {
        let flags = self.is_censored.clone().unwrap_or_else(|| vec![false; count]);
        check::size("the number of censoring flags", flags.len(), count)?;
        if flags.contains(&true) && !L::TAKES_CENSORING {
            return Err(Error::Incompatible {
                problem: "this distribution cannot be fitted to censored values",
                remedy: "write its log-likelihood for MaximumLikelihood",
            });
        }
        Ok(flags)
    }
}

/// The values that first estimates are made from. A censored one below the support says nothing.
fn checked_sample<L: Family>(
    data: ArrayView1<'_, L::Value>,
    is_censored: &[bool],
) -> Result<Sample> {
    let values: Vec<f64> = data.iter().map(|x| x.to_f64()).collect();
    check::all_finite("data", &values)?;

    let mut usable = Vec::with_capacity(values.len());
    let mut least_observed = f64::INFINITY;
    for (position, (&value, &is_censored)) in (0..).zip(values.iter().zip(is_censored)) {
        if L::DATA.allows(value) {
            // A censored count is at least one more.
            usable.push(value + f64::from(is_censored && L::Value::IS_DISCRETE));
        } else if !(is_censored && value == 0.0) {
            return Err(Error::InvalidData { name: "data", position, value, rule: L::DATA.rule() });
        }
        if !is_censored {
            least_observed = least_observed.min(value);
        }
    }
    check::at_least("values that are not censored", u64::from(least_observed.is_finite()), 1)?;
    Ok(Sample::new(&usable, least_observed))
}

/// The estimates that a formula gives. One on a bound has no usable formula for its error.
fn exact_estimates<L: Family>(
    first: &FirstEstimate,
    fixed: &[Option<f64>],
) -> Option<Vec<Estimate>> {
    let std_errors = first.std_errors.as_ref()?;
    let estimate = |index: usize| {
        let parameter = L::PARAMETERS[index];
        let value = first.values[index];
        if fixed[index].is_some() || parameter.kind.is_end() {
            return Some(Estimate::known(parameter, value, fixed[index].is_some()));
        }
        let link_error = std_errors[index] / parameter.kind.derivative(value).abs();
        (link_error > 0.0).then_some(Estimate::regular(parameter, value, link_error))
    };
    (0..fixed.len()).map(estimate).collect()
}
