//! Where each parameter lies in the constrained and the unconstrained vector, and the transform
//! between the two. The first is longer if a support has equalities, as a simplex does.

use super::parameters::Parameters;
use super::{MAX_VARIABLES, Support};
use crate::internal::{check_names, element_count, element_names};
use buffon_core::Result;
use buffon_core::internal::check;
use std::ops::Range;

/// The elements of one declared parameter.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) support: Support,
    pub(super) constrained: Range<usize>,
    pub(super) unconstrained: Range<usize>,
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
        let mut names = Vec::new();
        let mut groups = Vec::new();
        let mut unconstrained_len = 0;
        for declaration in parameters.declarations {
            declaration.check_shape()?;
            let count = element_count(&declaration.shape);
            let constrained = names.len()..names.len().saturating_add(count);
            check::at_most("parameters", constrained.end as u64, MAX_VARIABLES as u64)?;

            let support = declaration.support.checked(count)?;
            names.extend(element_names(&declaration.name, &declaration.shape));
            let unconstrained =
                unconstrained_len..unconstrained_len + support.unconstrained_len(count);
            unconstrained_len = unconstrained.end;
            groups.push(Group { support, constrained, unconstrained });
        }

        check::at_least("parameters", unconstrained_len as u64, 1)?;
        check_names(&names)?;
        let is_all_real = groups.iter().all(|group| group.support == Support::Real);
        Ok(Self { names, groups, unconstrained_len, is_all_real })
    }

    /// Writes the constrained values and returns the log Jacobian, or −∞ if one rounded onto its
    /// bound.
    #[inline]
    pub(super) fn constrain(&self, unconstrained: &[f64], constrained: &mut [f64]) -> f64 {
        let mut ln_jacobian = 0.0;
        for group in &self.groups {
            let free = &unconstrained[group.unconstrained.clone()];
            let values = &mut constrained[group.constrained.clone()];
            if matches!(group.support, Support::Real) {
                values.copy_from_slice(free);
            } else {
                ln_jacobian += group.support.constrain(free, values);
            }
        }
        if ln_jacobian.is_finite() { ln_jacobian } else { f64::NEG_INFINITY }
    }

    /// Applies [`pull_back`](crate::transforms::pull_back) to each parameter's part of the gradient.
    #[inline]
    pub(super) fn pull_back(
        &self,
        unconstrained: &[f64],
        constrained: &[f64],
        gradient: &mut [f64],
        jacobian_weight: f64,
        free_gradient: &mut [f64],
    ) {
        for group in &self.groups {
            group.support.pull_back(
                &unconstrained[group.unconstrained.clone()],
                &constrained[group.constrained.clone()],
                &mut gradient[group.constrained.clone()],
                jacobian_weight,
                &mut free_gradient[group.unconstrained.clone()],
            );
        }
    }

    /// The first value that is within rounding of a bound.
    pub(super) fn against_bound(&self, constrained: &[f64]) -> Option<usize> {
        for group in self.transformed_groups() {
            let values = &constrained[group.constrained.clone()];
            if let Some(index) = group.support.against_bound(values) {
                return Some(group.constrained.start + index);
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

        let mut unconstrained = vec![0.0; self.unconstrained_len];
        for group in &self.groups {
            let values = &point[group.constrained.clone()];
            let outcome =
                group.support.unconstrain(values, &mut unconstrained[group.unconstrained.clone()]);
            outcome
                .map_err(|breach| breach.into_error("point", values, group.constrained.start))?;
        }
        Ok(unconstrained)
    }
}
