//! The declaration of a posterior's parameters.

use super::Support;
use buffon_core::{Error, Result};

/// The names, sizes and supports of a [`Posterior`](super::Posterior)'s parameters. Its closures
/// get their values as one slice, in the order of declaration.
///
/// A number converts to that many real parameters, named `x[1]` and so on.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Parameters {
    pub(super) declarations: Vec<Declaration>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Declaration {
    pub(super) name: String,
    /// Empty for a scalar.
    pub(super) shape: Vec<usize>,
    pub(super) support: Support,
}

impl Parameters {
    /// None so far.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one number.
    pub fn scalar(self, name: &str, support: Support) -> Self {
        self.declare(name, &[], support)
    }

    /// Adds `len` numbers, named `name[1]` and so on. There may be none.
    pub fn vector(self, name: &str, len: usize, support: Support) -> Self {
        self.declare(name, &[len], support)
    }

    /// Adds all the entries of a matrix by rows, named `name[1,1]`, `name[1,2]` and so on. Its
    /// support is a bound on each entry, or one for square matrices, such as
    /// [`Support::Covariance`].
    pub fn matrix(self, name: &str, rows: usize, columns: usize, support: Support) -> Self {
        self.declare(name, &[rows, columns], support)
    }

    fn declare(mut self, name: &str, shape: &[usize], support: Support) -> Self {
        self.declarations.push(Declaration {
            name: name.to_owned(),
            shape: shape.to_vec(),
            support,
        });
        self
    }
}

impl Declaration {
    /// Refuses a support that is for another shape.
    pub(super) fn check_shape(&self) -> Result<()> {
        let problem = match self.shape[..] {
            _ if self.support.is_elementwise() => return Ok(()),
            [rows, columns] if self.support.is_matrix() && rows == columns => return Ok(()),
            _ if self.support.is_matrix() => "must be declared as a square matrix",
            [_, _] => "must be declared as a vector",
            _ => return Ok(()),
        };
        let problem = format!("has the support {:?}, so it {problem}", self.support);
        Err(Error::InvalidName { name: self.name.clone(), problem })
    }
}

impl From<usize> for Parameters {
    fn from(len: usize) -> Self {
        Self::new().vector("x", len, Support::Real)
    }
}
