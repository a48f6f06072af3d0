//! Where each parameter lies in the constrained and the unconstrained vector, and the transform
//! between the two. They differ in length by one for each simplex.

use super::parameters::{Declaration, Parameters};
use super::{MAX_VARIABLES, Support};
use crate::internal::{check_names, element_names};
use buffon_core::internal::check;
use buffon_core::{Error, Result};
use std::ops::Range;

/// A value is against its bound if it is within this share of its size, a few hundred roundings, or
/// within this distance, which is close to underflow. Both are choices.
const BOUND_RELATIVE_TOLERANCE: f64 = 1e-13;
const BOUND_ABSOLUTE_TOLERANCE: f64 = 1e-290;

/// The elements of one declared parameter.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) support: Support,
    pub(super) constrained: Range<usize>,
    unconstrained: Range<usize>,
}

/// Checked parameters, with their places in both vectors.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub(super) names: Vec<String>,
    pub(super) groups: Vec<Group>,
    pub(super) unconstrained_len: usize,
    pub(super) is_all_real: bool,
}

impl Layout {
    pub(super) fn new(parameters: Parameters) -> Result<Self> {
        check::at_least("parameters", parameters.declarations.len() as u64, 1)?;

        let mut names = Vec::new();
        let mut groups = Vec::new();
        let mut unconstrained_len = 0;
        for Declaration { name, len, support } in parameters.declarations {
            let count = len.unwrap_or(1);
            support.check(count)?;
            let constrained = names.len()..names.len().saturating_add(count);
            check::at_most("parameters", constrained.end as u64, MAX_VARIABLES as u64)?;

            names.extend(element_names(&name, len));
            let unconstrained =
                unconstrained_len..unconstrained_len + support.unconstrained_len(count);
            unconstrained_len = unconstrained.end;
            groups.push(Group { support, constrained, unconstrained });
        }

        check_names(&names)?;
        let is_all_real = groups.iter().all(|group| group.support == Support::Real);
        Ok(Self { names, groups, unconstrained_len, is_all_real })
    }

    /// Writes the constrained values and returns the log Jacobian, or −∞ if one rounded onto its
    /// bound.
    #[inline]
    pub(super) fn constrain(&self, unconstrained: &[f64], constrained: &mut [f64]) -> f64 {
        if unconstrained.len() == constrained.len() {
            constrained.copy_from_slice(unconstrained);
        } else {
            for group in &self.groups {
                let values = &unconstrained[group.unconstrained.clone()];
                constrained[group.constrained.start..][..values.len()].copy_from_slice(values);
            }
        }

        let mut ln_jacobian = 0.0;
        for group in self.transformed_groups() {
            let values = &mut constrained[group.constrained.clone()];
            ln_jacobian += group.support.constrain(values);
            if !group.support.contains(values) {
                ln_jacobian = f64::NEG_INFINITY;
            }
        }
        if ln_jacobian.is_finite() { ln_jacobian } else { f64::NEG_INFINITY }
    }

    /// Applies [`Support::chain_rule`] to each parameter's part of the gradient.
    #[inline]
    pub(super) fn chain_rule(&self, constrained: &[f64], gradient: &mut [f64]) {
        for group in self.transformed_groups() {
            let range = group.constrained.clone();
            group.support.chain_rule(&constrained[range.clone()], &mut gradient[range]);
        }
    }

    /// Copies what the chain rule gave, without the last element of each simplex.
    pub(super) fn pack_gradient(&self, padded: &[f64], gradient: &mut [f64]) {
        for Group { constrained, unconstrained, .. } in &self.groups {
            let kept = &padded[constrained.start..][..unconstrained.len()];
            gradient[unconstrained.clone()].copy_from_slice(kept);
        }
    }

    /// The first value that is within rounding of a bound.
    pub(super) fn against_bound(&self, constrained: &[f64]) -> Option<usize> {
        for group in self.transformed_groups() {
            let values = &constrained[group.constrained.clone()];
            for (index, value) in values.iter().enumerate() {
                let tolerance =
                    (BOUND_RELATIVE_TOLERANCE * value.abs()).max(BOUND_ABSOLUTE_TOLERANCE);
                if group.support.distance_to_bound(values, index) < tolerance {
                    return Some(group.constrained.start + index);
                }
            }
        }
        None
    }

    fn transformed_groups(&self) -> impl Iterator<Item = &Group> {
        self.groups.iter().filter(|group| !matches!(group.support, Support::Real))
    }

    /// The unconstrained values of a point that the user gave.
    pub(super) fn unconstrain(&self, point: &[f64]) -> Result<Vec<f64>> {
        let what = "the length of the point, one value for each parameter,";
        check::size(what, point.len(), self.names.len())?;

        let mut unconstrained = Vec::with_capacity(self.unconstrained_len);
        for group in &self.groups {
            let values = &point[group.constrained.clone()];
            if !group.support.admits(values) {
                return Err(group.outside_support(values));
            }
            group.support.unconstrain(values, &mut unconstrained);
        }
        Ok(unconstrained)
    }
}

impl Group {
    /// The error for values that the support does not admit.
    fn outside_support(&self, values: &[f64]) -> Error {
        let is_outside = |&index: &usize| self.support.distance_to_bound(values, index) <= 0.0;
        let outside = (0..values.len()).find(is_outside);
        let rule = match (outside, self.support) {
            (None, _) => "part of a simplex that sums to 1",
            (_, Support::Ordered) => "finite and in strictly increasing order",
            _ => "finite and strictly inside its declared support",
        };

        let index = outside.unwrap_or(0);
        let position = (self.constrained.start + index) as u64;
        Error::InvalidData { name: "point", position, value: values[index], rule }
    }
}
