//! The search for the maximum, in coordinates that suit each kind of parameter.

use super::family::{Family, Irregularity};
use super::fitted::{Estimate, Fitted};
use super::likelihood::Likelihood;
use super::parameter::{Kind, Parameter};
use super::sample::Sample;
use crate::math::{binade, exp};
use crate::{Error, Result};
use buffon_core::Cause;
use buffon_core::ndarray::Array2;
use buffon_numeric::{LikelihoodFit, MaximumLikelihood};
use std::ops::RangeInclusive;

/// The most by which a condensed log-likelihood may differ from the whole one. A change of this much
/// over a standard error would move an estimate by a thousandth of that.
const MAX_CONDENSING_ERROR: f64 = 1e-3;
/// A scale this far below the least gap between values describes only one of them. It is a choice.
const MIN_SCALE_PER_GAP: f64 = 1e-3;

/// Maximises the likelihood from `start`, over the parameters that are neither fixed nor ends.
pub(super) fn search<L: Family>(
    likelihood: &Likelihood<L>,
    start: &[f64],
    fixed: &[Option<f64>],
    sample: &Sample,
) -> Result<Fitted<L>> {
    let is_searched =
        |&index: &usize| fixed[index].is_none() && !L::PARAMETERS[index].kind.is_end();
    let spread = sample.spread();
    let coordinates = Coordinates {
        parameters: L::PARAMETERS,
        start,
        searched: (0..start.len()).filter(is_searched).collect(),
        location_unit: if spread.is_normal() { binade(spread) } else { 1.0 },
    };

    let known =
        |index: usize| Estimate::known(L::PARAMETERS[index], start[index], fixed[index].is_some());
    let mut estimates: Vec<Estimate> = (0..start.len()).map(known).collect();
    let mut correlation = Array2::eye(start.len());
    if !coordinates.searched.is_empty() {
        let outcome = match coordinates.maximize_quickly(likelihood) {
            Some(maximum) => Ok(maximum),
            None => coordinates.maximize(likelihood),
        };
        let maximum = coordinates.check::<L>(outcome, sample)?;
        coordinates.read_estimates(&maximum, &mut estimates, &mut correlation);
    }
    Fitted::new(likelihood, estimates, correlation)
}

/// The map from the search's coordinates to the parameters.
struct Coordinates<'a> {
    parameters: &'a [Parameter],
    start: &'a [f64],
    /// The index of each coordinate's parameter.
    searched: Vec<usize>,
    /// A power of two near the spread of the data. Locations are counted in it, which is exact and
    /// keeps their variances from overflowing.
    location_unit: f64,
}

impl Coordinates<'_> {
    fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.searched.iter().map(|&index| self.parameters[index].kind)
    }

    fn ranges(&self) -> Vec<RangeInclusive<f64>> {
        self.kinds().map(Kind::link_range).collect()
    }

    /// The coordinates of the start.
    fn origin(&self) -> Vec<f64> {
        let coordinate = |(&index, kind): (&usize, Kind)| match kind {
            Kind::Location => self.start[index] / self.location_unit,
            Kind::Positive | Kind::Proportional { .. } => 0.0,
            Kind::Reciprocal { .. } => 1.0 / self.start[index],
            _ => self.start[index],
        };
        self.searched.iter().zip(self.kinds()).map(coordinate).collect()
    }

    fn values_at(&self, point: &[f64]) -> Vec<f64> {
        let mut values = self.start.to_vec();
        for (&index, &coordinate) in self.searched.iter().zip(point) {
            values[index] = match self.parameters[index].kind {
                Kind::Location => coordinate * self.location_unit,
                Kind::Positive => self.start[index] * exp(coordinate),
                Kind::Proportional { index: leader } => {
                    self.start[index] * exp(coordinate) * (values[leader] / self.start[leader])
                }
                Kind::Reciprocal { .. } => 1.0 / coordinate,
                _ => coordinate,
            };
        }
        values
    }

    /// The derivative of each searched parameter's link (a row) by each coordinate, but for the unit
    /// of locations.
    fn jacobian(&self, values: &[f64]) -> Array2<f64> {
        let mut jacobian = Array2::eye(self.searched.len());
        for (row, kind) in self.kinds().enumerate() {
            if let Kind::Proportional { index: leader } = kind
                && let Some(column) = self.searched.iter().position(|&index| index == leader)
            {
                let derivative = self.parameters[leader].kind.derivative(values[leader]);
                jacobian[[row, column]] = derivative / values[leader];
            }
        }
        jacobian
    }

    /// Carries the estimates and their covariance over to the links, by the delta method.
    fn read_estimates(
        &self,
        maximum: &LikelihoodFit,
        estimates: &mut [Estimate],
        correlation: &mut Array2<f64>,
    ) {
        let values = self.values_at(maximum.estimates());
        let jacobian = self.jacobian(&values);
        let covariance = |first: usize, second: usize| -> f64 {
            let mut sum = 0.0;
            for ((i, j), entry) in maximum.covariance().indexed_iter() {
                let weight = jacobian[[first, i]] * jacobian[[second, j]];
                // An infinite variance must not turn into NaN where it has no part.
                if weight != 0.0 {
                    sum += weight * entry;
                }
            }
            sum
        };
        let sds: Vec<f64> =
            (0..self.searched.len()).map(|row| covariance(row, row).sqrt()).collect();

        for (row, &index) in self.searched.iter().enumerate() {
            let parameter = self.parameters[index];
            let unit = if parameter.kind == Kind::Location { self.location_unit } else { 1.0 };
            estimates[index] = Estimate::regular(parameter, values[index], unit * sds[row]);
            estimates[index].is_at_bound = maximum.parameters_at_bounds().contains(&row);
            for (column, &other) in self.searched.iter().enumerate() {
                if sds[row].is_finite() && sds[column].is_finite() {
                    correlation[[index, other]] = covariance(row, column) / sds[row] / sds[column];
                }
            }
        }
    }

    fn maximize<L: Family>(&self, likelihood: &Likelihood<L>) -> Result<LikelihoodFit> {
        let search = MaximumLikelihood::new().bounds(self.ranges());
        search.fit(|point| likelihood.at(&self.values_at(point)), &self.origin())
    }

    /// The maximum of the condensed likelihood, if there is one and the whole one agrees there. A kink
    /// in the density or a gap in the data can keep it from doing so.
    fn maximize_quickly<L: Family>(&self, likelihood: &Likelihood<L>) -> Option<LikelihoodFit> {
        let maximum = self.maximize(&likelihood.condensed()?).ok()?;
        let whole = likelihood.at(&self.values_at(maximum.estimates()));
        ((whole - maximum.ln_likelihood()).abs() < MAX_CONDENSING_ERROR).then_some(maximum)
    }

    /// Refuses a search that found no proper maximum, and names the cause where it can.
    fn check<L: Family>(
        &self,
        result: Result<LikelihoodFit>,
        sample: &Sample,
    ) -> Result<LikelihoodFit> {
        let undefined = |reason| Error::Undefined { quantity: "the fit", reason };
        let values = match &result {
            Ok(maximum) => self.values_at(maximum.estimates()),
            Err(Error::Unsolved(failure)) => self.values_at(failure.best()),
            Err(_) => return result,
        };

        let has_location = self.parameters[0].name == "location";
        let is_scale = |&&index: &&usize| has_location && self.parameters[index].name == "scale";
        let scale = self.searched.iter().find(is_scale).map(|&index| values[index]);
        if scale.is_some_and(|scale| scale < MIN_SCALE_PER_GAP * sample.least_gap()) {
            return Err(undefined(
                "the likelihood grows without limit as the scale shrinks onto one value; fix the \
                 shape or the degrees of freedom, or fit a simpler distribution",
            ));
        }

        match result {
            Ok(maximum) if !has_usable_errors(&maximum) => {
                Err(undefined("the data span too many orders of magnitude to give standard errors"))
            }
            Err(Error::Unsolved(failure)) => {
                let best = L::from_parameters(&values).ok();
                let cause = match best.and_then(|best| best.irregularity()) {
                    Some(Irregularity { reason, .. }) => Cause::Stalled { reason },
                    None => failure.cause().clone(),
                };
                Err(cause.into_error("the fit", &values, failure.evaluations()))
            }
            result => result,
        }
    }
}

/// Whether no standard error has underflowed or overflowed. At a bound, an infinite one says that the
/// data leave the whole range open.
fn has_usable_errors(maximum: &LikelihoodFit) -> bool {
    let is_open =
        |index, error| error == f64::INFINITY && maximum.parameters_at_bounds().contains(&index);
    maximum
        .std_errors()
        .iter()
        .enumerate()
        .all(|(index, &error)| error.is_normal() || is_open(index, error))
}
