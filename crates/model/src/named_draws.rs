//! Draws by name, whichever method made them.

use crate::internal::{check_names, gather};
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_core::ndarray::{Array3, ArrayD, ArrayView3};

/// Equally weighted draws of named variables, on their own scale.
///
/// The `Draws` of MCMC are such, and so is the [`DrawTable`] that SMC or a Laplace approximation
/// gives. Elements are named from 1, as `theta[3]` and `Sigma[2,1]`.
pub trait NamedDraws {
    /// The name of each number of a draw.
    fn names(&self) -> &[String];

    /// The draws by chain, draw and name. Those of a chain are in order, and may be correlated.
    fn values(&self) -> ArrayView3<'_, f64>;
}

/// Named draws that belong to no sampler.
///
/// ```
/// use buffon_model::DrawTable;
/// use buffon_model::ndarray::Array3;
///
/// let names = ["mu", "theta[1]", "theta[2]"].map(String::from);
/// let table = DrawTable::new(names.into(), Array3::zeros((4, 100, 3)))?;
/// assert_eq!(table.array("theta")?.shape(), [4, 100, 2]);
/// # Ok::<(), buffon_model::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DrawTable {
    names: Vec<String>,
    values: Array3<f64>,
}

impl DrawTable {
    /// From values by chain, draw and name.
    ///
    /// # Errors
    /// If there is no draw, the last axis has not one entry for each name, or a name is used twice.
    pub fn new(names: Vec<String>, values: Array3<f64>) -> Result<Self> {
        let (chains, draws, width) = values.dim();
        check::at_least("draws", (chains * draws) as u64, 1)?;
        check::size("the number of names", names.len(), width)?;
        check_names(&names)?;
        Ok(Self { names, values })
    }

    /// The name of each number of a draw.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// All the draws, by chain, draw and name.
    pub fn values(&self) -> ArrayView3<'_, f64> {
        self.values.view()
    }

    /// A scalar, vector or matrix, by chain, draw and then its own axes.
    ///
    /// # Errors
    /// If none has this name, or some of its elements are missing.
    pub fn array(&self, name: &str) -> Result<ArrayD<f64>> {
        gather(name, &self.names, self.values.view().into_dyn())
    }
}

impl NamedDraws for DrawTable {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn values(&self) -> ArrayView3<'_, f64> {
        self.values.view()
    }
}
