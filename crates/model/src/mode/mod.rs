//! The posterior mode, and the normal distribution around it.
//!
//! `search` climbs an `objective` from several starts, and `diagnosis` says why a climb found no
//! peak. `laplace` adds the `curvature` there.

mod curvature;
mod diagnosis;
mod laplace;
mod objective;
mod search;

pub use laplace::Laplace;
pub use search::ModeSearch;

use crate::internal::{gather, position_of};
use buffon_core::internal::write_warnings;
use buffon_core::ndarray::{ArrayD, aview1};
use buffon_core::{Result, Warning};
use std::fmt;

/// The highest point of a density that a [`ModeSearch`] found.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("MAP", "maximum a posteriori"))]
pub struct Mode {
    names: Vec<String>,
    values: Vec<f64>,
    state: Vec<f64>,
    ln_density: f64,
    warnings: Vec<Warning>,
}

impl Mode {
    /// The variables' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Their values, on their own scale.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// One number, such as `mu` or `theta[2]`.
    ///
    /// # Errors
    /// If none has this name.
    pub fn value(&self, name: &str) -> Result<f64> {
        Ok(self.values[position_of(name, self.names.iter().map(String::as_str))?])
    }

    /// A whole vector or matrix, such as `theta`, in its shape.
    ///
    /// # Errors
    /// If none has this name, or some of its elements are missing.
    pub fn array(&self, name: &str) -> Result<ArrayD<f64>> {
        gather(name, &self.names, aview1(&self.values).into_dyn())
    }

    /// The log density that was maximised.
    pub fn ln_density(&self) -> f64 {
        self.ln_density
    }

    /// Reasons to doubt that this is the highest point.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn write_values(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        for (name, value) in self.names.iter().zip(&self.values) {
            write!(f, "\n{name:width$} {value:>13.5e}")?;
        }
        Ok(())
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "log density {:.4} at", self.ln_density)?;
        self.write_values(f)?;
        write_warnings(f, &self.warnings)
    }
}
