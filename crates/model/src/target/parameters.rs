//! The declaration of a posterior's parameters.

use super::Support;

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
    /// `None` for a scalar.
    pub(super) len: Option<usize>,
    pub(super) support: Support,
}

impl Parameters {
    /// None so far.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one number.
    pub fn scalar(mut self, name: &str, support: Support) -> Self {
        self.declarations.push(Declaration { name: name.to_owned(), len: None, support });
        self
    }

    /// Adds `len` numbers, named `name[1]` and so on.
    pub fn vector(mut self, name: &str, len: usize, support: Support) -> Self {
        self.declarations.push(Declaration { name: name.to_owned(), len: Some(len), support });
        self
    }
}

impl From<usize> for Parameters {
    fn from(len: usize) -> Self {
        Self::new().vector("x", len, Support::Real)
    }
}
