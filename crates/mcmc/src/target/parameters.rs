use super::{MOST_VARIABLES, Support, check_names, element_names};
use buffon_core::internal::check;
use buffon_core::{Error, Result};
use std::ops::Range;

/// The names, sizes and supports of a [`Posterior`](super::Posterior)'s parameters. Its closures
/// get their values as one slice, in the order of declaration.
///
/// A number converts to that many real parameters, named `x[1]` and so on.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Parameters(Vec<(String, Option<usize>, Support)>);

impl Parameters {
    /// None so far.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one number.
    pub fn scalar(mut self, name: &str, support: Support) -> Self {
        self.0.push((name.to_owned(), None, support));
        self
    }

    /// Adds `len` numbers, named `name[1]` and so on.
    pub fn vector(mut self, name: &str, len: usize, support: Support) -> Self {
        self.0.push((name.to_owned(), Some(len), support));
        self
    }
}

impl From<usize> for Parameters {
    fn from(len: usize) -> Self {
        Self::new().vector("x", len, Support::Real)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) support: Support,
    pub(super) own: Range<usize>,
    free: Range<usize>,
}

/// Checked parameters, with their places on both scales.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub(super) names: Vec<String>,
    pub(super) groups: Vec<Group>,
    pub(super) free_len: usize,
    pub(super) is_all_real: bool,
}

impl Layout {
    pub(super) fn new(Parameters(declared): Parameters) -> Result<Self> {
        check::at_least("parameters", declared.len() as u64, 1)?;
        let (mut names, mut groups, mut free_len) = (Vec::new(), Vec::new(), 0);
        for (name, len, support) in declared {
            let (start, count) = (names.len(), len.unwrap_or(1));
            support.check(count)?;
            check::at_most(
                "parameters",
                start.saturating_add(count) as u64,
                MOST_VARIABLES as u64,
            )?;
            names.extend(element_names(&name, len));
            let free = free_len..free_len + support.free_len(count);
            free_len = free.end;
            groups.push(Group { support, own: start..names.len(), free });
        }
        check_names(&names)?;
        let is_all_real = groups.iter().all(|group| group.support == Support::Real);
        Ok(Self { names, groups, free_len, is_all_real })
    }

    /// Writes the own values and returns the log Jacobian, or −∞ if one rounded onto its bound.
    #[inline]
    pub(super) fn constrain(&self, free: &[f64], own: &mut [f64]) -> f64 {
        if free.len() == own.len() {
            own.copy_from_slice(free);
        } else {
            for group in &self.groups {
                own[group.own.start..][..group.free.len()]
                    .copy_from_slice(&free[group.free.clone()]);
            }
        }
        let mut total = 0.0;
        for group in self.constrained() {
            let own = &mut own[group.own.clone()];
            total += group.support.constrain(own);
            if !group.support.holds(own) {
                total = f64::NEG_INFINITY;
            }
        }
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }

    #[inline]
    pub(super) fn pull_back(&self, own: &[f64], slopes: &mut [f64]) {
        for Group { support, own: at, .. } in self.constrained() {
            support.pull_back(&own[at.clone()], &mut slopes[at.clone()]);
        }
    }

    /// Copies pulled-back slopes, without the last of each simplex.
    pub(super) fn pack(&self, slopes: &[f64], gradient: &mut [f64]) {
        for Group { own, free, .. } in &self.groups {
            gradient[free.clone()].copy_from_slice(&slopes[own.start..][..free.len()]);
        }
    }

    pub(super) fn against_bound(&self, own: &[f64]) -> Option<usize> {
        self.constrained().find_map(|Group { support, own: at, .. }| {
            let values = &own[at.clone()];
            let is_tight = |&index: &usize| {
                support.room(values, index) < (1e-13 * values[index].abs()).max(1e-290)
            };
            (0..values.len()).find(is_tight).map(|index| at.start + index)
        })
    }

    fn constrained(&self) -> impl Iterator<Item = &Group> {
        self.groups.iter().filter(|group| !matches!(group.support, Support::Real))
    }

    pub(super) fn unconstrain(&self, own: &[f64]) -> Result<Vec<f64>> {
        check::size(
            "the length of the point, one value for each parameter,",
            own.len(),
            self.names.len(),
        )?;
        let mut free = Vec::with_capacity(self.free_len);
        for Group { support, own: at, .. } in &self.groups {
            let values = &own[at.clone()];
            if !support.unconstrain(values, &mut free) {
                let index = (0..values.len()).find(|&index| support.room(values, index) <= 0.0);
                let position = at.start + index.unwrap_or(0);
                let rule = match (index, support) {
                    (None, _) => "part of a simplex that sums to 1",
                    (_, Support::Ordered) => "finite and in strictly increasing order",
                    _ => "finite and strictly inside its declared support",
                };
                let (value, position) = (own[position], position as u64);
                return Err(Error::InvalidData { name: "point", position, value, rule });
            }
        }
        Ok(free)
    }
}
