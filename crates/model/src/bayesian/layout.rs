//! The named statements of a model, which every run must repeat.

use crate::internal::{MAX_VARIABLES, check_names, element_names};
use crate::{Error, Result, Shape, Support};
use buffon_core::internal::check;
use std::cell::RefCell;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Parameter,
    Derived,
    Observation,
    /// Log likelihoods that the user computed.
    Likelihood,
}

impl Role {
    /// Whether its values are kept with each draw.
    pub(super) fn is_recorded(self) -> bool {
        matches!(self, Self::Parameter | Self::Derived)
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Parameter => "the parameter",
            Self::Derived => "the derived value",
            Self::Observation => "the observation",
            Self::Likelihood => "the log likelihood",
        })
    }
}

/// All that is fixed about a statement but its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Form {
    pub(super) role: Role,
    pub(super) shape: Shape,
    /// The shape of a parameter's unconstrained values, or of an observation's log likelihoods.
    pub(super) inner: Shape,
}

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub(super) name: String,
    pub(super) form: Form,
    /// The support of a parameter, where that is the same at every state and for every element.
    pub(super) support: Option<Support>,
}

impl Statement {
    /// The names of the elements of a value of this shape.
    pub(super) fn names(&self, shape: Shape) -> Vec<String> {
        let axes = match shape {
            Shape::Scalar => Vec::new(),
            Shape::Matrix(rows, columns) => vec![rows, columns],
            _ => vec![shape.len()],
        };
        element_names(&self.name, &axes).collect()
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?} ({})", self.form.role, self.name, self.form.shape)
    }
}

#[derive(Debug, Default)]
pub(super) struct Layout {
    pub(super) statements: Vec<Statement>,
    /// The length of a state.
    pub(super) free_len: usize,
    /// The number of values kept with each draw.
    pub(super) recorded_len: usize,
}

impl Layout {
    #[cold]
    fn push(&mut self, name: &str, form: Form) -> Result<()> {
        check::at_most("statements", self.statements.len() as u64 + 1, MAX_VARIABLES as u64)?;
        if form.role.is_recorded() {
            self.recorded_len = self.recorded_len.saturating_add(form.shape.len());
            let name = "parameters and derived values";
            check::at_most(name, self.recorded_len as u64, MAX_VARIABLES as u64)?;
        }
        if form.role == Role::Parameter {
            self.free_len += form.inner.len();
        }
        self.statements.push(Statement { name: name.to_owned(), form, support: None });
        Ok(())
    }

    /// Refuses a finished layout that has nothing to sample, or whose names clash.
    pub(super) fn check(&self) -> Result<()> {
        check_names(&Vec::from_iter(self.statements.iter().map(|each| each.name.clone())))?;
        check_names(&self.names(Role::is_recorded))?;
        check::at_least("parameters", self.free_len as u64, 1)
    }

    /// The first of a draw's values that is within rounding of a fixed bound.
    pub(super) fn against_bound(&self, values: &[f64]) -> Option<usize> {
        let mut start = 0;
        for Statement { form, support, .. } in self.with_roles(Role::is_recorded) {
            let own = values.get(start..start + form.shape.len())?;
            if let Some(support) = support.filter(|&support| support != Support::Real) {
                let len = if support.is_matrix() { own.len() } else { form.shape.columns() };
                for (row, part) in own.chunks(len.max(1)).enumerate() {
                    if let Some(index) = support.against_bound(part) {
                        return Some(start + row * len + index);
                    }
                }
            }
            start += own.len();
        }
        None
    }

    /// The names of the elements of the statements with these roles.
    pub(super) fn names(&self, is_wanted: fn(Role) -> bool) -> Vec<String> {
        self.with_roles(is_wanted).flat_map(|each| each.names(each.form.shape)).collect()
    }

    pub(super) fn with_roles(
        &self,
        is_wanted: fn(Role) -> bool,
    ) -> impl Iterator<Item = &Statement> + Clone {
        self.statements.iter().filter(move |each| is_wanted(each.form.role))
    }
}

/// The layout that a run follows, or the one that the first run writes.
#[derive(Clone, Copy)]
pub(super) enum Script<'a> {
    Known(&'a Layout),
    Learning(&'a RefCell<Layout>),
}

impl Script<'_> {
    /// Accepts the statement at this position.
    #[inline(always)]
    pub(super) fn follow(self, position: usize, name: &str, form: Form) -> Result<()> {
        match self {
            Self::Learning(layout) => layout.borrow_mut().push(name, form),
            Self::Known(layout) => match layout.statements.get(position) {
                Some(known) if known.form == form && known.name == name => Ok(()),
                known => Err(replaced(known, name, form)),
            },
        }
    }

    /// Accepts the end of a run that made so many statements.
    #[inline]
    pub(super) fn finish(self, count: usize) -> Result<()> {
        match self {
            Self::Known(layout) if count < layout.statements.len() => {
                Err(changed(layout.statements.get(count), None))
            }
            _ => Ok(()),
        }
    }
}

#[cold]
fn replaced(before: Option<&Statement>, name: &str, form: Form) -> Error {
    changed(before, Some(&Statement { name: name.to_owned(), form, support: None }))
}

#[cold]
fn changed(before: Option<&Statement>, now: Option<&Statement>) -> Error {
    let describe =
        |statement: Option<&Statement>| statement.map_or("its end".into(), ToString::to_string);
    let (before, mut now) = (describe(before), describe(now));
    if before == now {
        now += " with another constraint or kind of distribution";
    }
    Error::ModelChanged { before, now }
}
