//! Laws of vectors and matrices, sized at run time.
//!
//! `sample` returns one ndarray. For many draws without an allocation each, use [`FillRows`].
//!
//! ```
//! use buffon_variates::multivariate::{FillRows, MultivariateNormal};
//! use buffon_variates::{DefaultRng, ndarray::array};
//!
//! let returns = MultivariateNormal::new(&[0.05, 0.02], &array![[0.04, 0.01], [0.01, 0.01]])?;
//! let draws = returns.sample_rows(&mut DefaultRng::new(1), 1000)?;
//! assert_eq!(draws.dim(), (1000, 2));
//! let given_a_crash = returns.conditional(&[(0, -0.35)])?;
//! assert!((given_a_crash.mean()[0] + 0.08).abs() < 1e-15);
//! # Ok::<(), buffon_variates::Error>(())
//! ```

mod boxes;
mod conditional;
mod copula;
mod dirichlet;
mod multinomial;
mod normal;
mod sphere;
mod student_t;
mod wishart;

pub use boxes::Boxes;
pub use copula::GaussianCopula;
pub use dirichlet::Dirichlet;
pub use multinomial::Multinomial;
pub use normal::MultivariateNormal;
pub use sphere::{UnitBall, UnitSphere};
pub use student_t::MultivariateT;
pub use wishart::Wishart;

use crate::{Result, Rng};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array1, Array2};

/// The most numbers that one call allocates: 8 GB.
const MOST_ENTRIES: u64 = 1_000_000_000;

/// A law of vectors that can write its draws as rows.
pub trait FillRows<T: Copy + Default>: sealed::Rows<T> {
    /// The length of a draw.
    fn dimension(&self) -> usize {
        self.row_length()
    }

    /// Overwrites `out` with independent draws, one after another. A slice as long as the
    /// dimension takes one.
    ///
    /// # Errors
    /// Unless the slice's length is a multiple of the dimension.
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [T]) -> Result<()> {
        let is_whole = out.len().is_multiple_of(self.dimension());
        check::that("the length of out", out.len(), is_whole, "a multiple of the dimension")?;
        self.write_rows(rng, out);
        Ok(())
    }

    /// A matrix with a draw in each row.
    ///
    /// # Errors
    /// If it would have more than a billion entries.
    fn sample_rows<R: Rng + ?Sized>(&self, rng: &mut R, rows: usize) -> Result<Array2<T>> {
        check::at_most(
            "entries",
            (rows as u64).saturating_mul(self.dimension() as u64),
            MOST_ENTRIES,
        )?;
        let mut draws = Array2::default((rows, self.dimension()));
        self.write_rows(rng, draws.as_slice_mut().expect("a new array is contiguous"));
        Ok(draws)
    }
}

mod sealed {
    pub trait Rows<T> {
        /// At least 1.
        fn row_length(&self) -> usize;
        /// For a whole number of rows.
        fn write_rows<R: crate::Rng + ?Sized>(&self, rng: &mut R, out: &mut [T]);
    }
}
use sealed::Rows;

/// Gives a type that writes rows its public traits.
macro_rules! impl_vector_law {
    ($type:ty, $entry:ty) => {
        impl super::FillRows<$entry> for $type {}

        impl crate::Distribution<buffon_core::ndarray::Array1<$entry>> for $type {
            fn sample<R: crate::Rng + ?Sized>(
                &self,
                rng: &mut R,
            ) -> buffon_core::ndarray::Array1<$entry> {
                super::one_row(self, rng)
            }
        }
    };
}
use impl_vector_law;

fn one_row<T: Copy + Default, R: Rng + ?Sized>(law: &impl Rows<T>, rng: &mut R) -> Array1<T> {
    let mut row = vec![T::default(); law.row_length()];
    law.write_rows(rng, &mut row);
    row.into()
}

fn check_dimension(dimension: usize) -> Result<usize> {
    check::at_least("dimensions", dimension as u64, 1)?;
    check::at_most("dimensions", dimension as u64, MOST_ENTRIES).map(|()| dimension)
}
