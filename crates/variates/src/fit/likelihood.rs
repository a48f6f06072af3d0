//! The log-likelihood of data, some of which may be censored, and a start at which it is finite.

use super::condense::{Weighted, condense};
use super::family::{Family, FirstEstimate};
use super::parameter::Kind;
use super::sample::Sample;
use crate::value::{Ordinal, from_real};
use crate::{Error, Result};
use buffon_core::CompensatedSum;
use buffon_core::ndarray::ArrayView1;

/// A start's scale is multiplied by this until the data are possible.
const WIDENING: f64 = 4.0;
/// So many widenings cross the range of `f64`.
const MAX_WIDENINGS: u32 = 1100;
/// With this many distinct values, condensing them saves three quarters of the time or more.
const MIN_CONDENSED_VALUES: usize = 8000;

/// Equal observations, which share one evaluation.
struct Group<V> {
    value: V,
    is_censored: bool,
    count: f64,
    /// The position in the data of the first.
    position: usize,
}

pub(super) struct Likelihood<L: Family> {
    /// In order of value, so that the fit does not depend on the order of the data.
    groups: Vec<Group<L::Value>>,
}

impl<L: Family> Likelihood<L> {
    pub(super) fn new(data: ArrayView1<'_, L::Value>, is_censored: &[bool]) -> Self {
        let key = |position: usize| (data[position].rank(), is_censored[position]);
        let mut order: Vec<usize> = (0..data.len()).collect();
        order.sort_by_cached_key(|&position| key(position));

        let group = |equal: &[usize]| {
            let position = equal[0];
            let count = equal.len() as f64;
            Group { value: data[position], is_censored: is_censored[position], count, position }
        };
        Self { groups: order.chunk_by(|&a, &b| key(a) == key(b)).map(group).collect() }
    }

    /// A quicker likelihood that is nearly the same, if there are enough real values to gain by it.
    pub(super) fn condensed(&self) -> Option<Self> {
        if L::Value::IS_DISCRETE || self.groups.len() < MIN_CONDENSED_VALUES {
            return None;
        }

        let mut groups = Vec::new();
        for is_censored in [false, true] {
            let alike = self.groups.iter().filter(|group| group.is_censored == is_censored);
            let points: Vec<_> = alike
                .map(|group| Weighted { x: group.value.to_f64(), weight: group.count })
                .collect();
            for Weighted { x, weight } in condense(&points) {
                groups.push(Group { value: from_real(x), is_censored, count: weight, position: 0 });
            }
        }
        Some(Self { groups })
    }

    pub(super) fn count(&self) -> f64 {
        self.groups.iter().map(|group| group.count).sum()
    }

    /// That of the values that are not censored.
    pub(super) fn observed_count(&self) -> f64 {
        self.groups.iter().filter(|group| !group.is_censored).map(|group| group.count).sum()
    }

    /// The log-likelihood of a distribution, which is −∞ unless it is finite.
    pub(super) fn of(&self, distribution: &L) -> f64 {
        let terms = self.groups.iter().map(|group| group.count * term(distribution, group));
        let sum = terms.collect::<CompensatedSum>().value();
        if sum.is_finite() { sum } else { f64::NEG_INFINITY }
    }

    /// The log-likelihood of values of the parameters, which is −∞ if they are invalid.
    pub(super) fn at(&self, values: &[f64]) -> f64 {
        L::from_parameters(values).map_or(f64::NEG_INFINITY, |distribution| self.of(&distribution))
    }

    /// Mends a first estimate under which the data are impossible, or says why that cannot be done.
    pub(super) fn make_feasible(
        &self,
        first: &mut FirstEstimate,
        fixed: &[Option<f64>],
        sample: &Sample,
    ) -> Result<()> {
        if self.at(&first.values).is_finite() {
            return Ok(());
        }

        // Equal values leave a spread of zero, and so a scale of 0 or an infinite shape.
        let needs_spread = |index: usize| {
            let is_lost = match L::PARAMETERS[index].kind {
                Kind::Positive | Kind::Proportional { .. } => !first.values[index].is_normal(),
                Kind::UpperEnd => true,
                _ => first.values[index].is_infinite(),
            };
            is_lost && fixed[index].is_none()
        };
        if sample.least() == sample.greatest() && (0..fixed.len()).any(needs_spread) {
            let reason = "the values are all equal, so the likelihood has no maximum";
            return Err(Error::Undefined { quantity: "the fit", reason });
        }

        let distribution = L::from_parameters(&first.values)?;
        let is_free_scale =
            |&index: &usize| L::PARAMETERS[index].name == "scale" && fixed[index].is_none();
        let is_start = first.std_errors.is_none();
        match (0..fixed.len()).find(is_free_scale) {
            Some(scale) if is_start && self.widen(&mut first.values, scale) => Ok(()),
            _ => Err(self.impossible_value(&distribution)),
        }
    }

    /// Raises the parameter at the index `scale` until the data are possible, and says whether they are.
    fn widen(&self, values: &mut [f64], scale: usize) -> bool {
        let mut last_support = None;
        for _ in 0..MAX_WIDENINGS {
            values[scale] *= WIDENING;
            let Ok(wider) = L::from_parameters(values) else { return false };
            if self.of(&wider).is_finite() {
                return true;
            }
            // A support that does not move with the scale will never take in what lies outside it.
            if last_support == Some(wider.support()) && self.is_outside(&wider) {
                return false;
            }
            last_support = Some(wider.support());
        }
        false
    }

    /// Whether some observed value lies outside the support.
    fn is_outside(&self, distribution: &L) -> bool {
        let (low, high) = distribution.support();
        self.groups.iter().any(|group| !group.is_censored && !(low..=high).contains(&group.value))
    }

    /// The error for the first value whose term is not finite.
    fn impossible_value(&self, distribution: &L) -> Error {
        let impossible = self.groups.iter().filter(|group| !term(distribution, group).is_finite());
        match impossible.min_by_key(|group| group.position) {
            Some(group) => Error::InvalidData {
                name: "data",
                position: group.position as u64,
                value: group.value.to_f64(),
                rule: "within the support that the fixed parameters allow",
            },
            None => {
                Error::Undefined { quantity: "the fit", reason: "the log-likelihood overflows" }
            }
        }
    }
}

fn term<L: Family>(distribution: &L, group: &Group<L::Value>) -> f64 {
    if group.is_censored {
        distribution.ln_survival(group.value)
    } else {
        distribution.ln_likelihood_of(group.value)
    }
}
