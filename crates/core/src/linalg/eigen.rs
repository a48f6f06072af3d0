//! The symmetric QR algorithm for eigenvalues and eigenvectors.
//!
//! Householder reflections make the matrix tridiagonal. Implicit QR steps with Wilkinson's shift
//! then drive its off-diagonal to zero, and the same rotations turn the basis into the
//! eigenvectors.

use super::reflector::Reflector;
use super::{Rows, add_scaled, max_abs, symmetrised, to_array, to_rows, vectorised};
use crate::internal::check;
use crate::vector::dot;
use crate::{Error, Result, math};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, AsArray, Ix2};

/// An eigenvalue usually takes two or three QR steps. This bound is a choice, far above that.
const MAX_STEPS_PER_EIGENVALUE: usize = 60;
/// An off-diagonal entry below this counts as zero. The entries are scaled to about 1, so it is far
/// below the promised accuracy.
const MIN_COUPLING: f64 = 1e-30;

/// The eigenvalues and eigenvectors of a symmetric matrix, by Householder reduction and implicit
/// QR steps.
///
/// Each eigenvalue is right to a small multiple of 1e-16 times the largest in size.
///
/// ```
/// use buffon_core::{linalg::SymmetricEigen, ndarray::array};
///
/// let eigen = SymmetricEigen::new(&array![[2.0, 1.0], [1.0, 2.0]])?;
/// assert!((eigen.values()[0] - 1.0).abs() < 1e-15 && (eigen.values()[1] - 3.0).abs() < 1e-15);
/// # Ok::<(), buffon_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SymmetricEigen {
    values: Array1<f64>,
    vectors: Array2<f64>,
}

impl SymmetricEigen {
    /// Decomposes `matrix`, which may be asymmetric by rounding.
    ///
    /// # Errors
    /// If it is not square, finite and symmetric.
    pub fn new<'a>(matrix: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let mut matrix = to_rows(symmetrised(matrix.into())?.view());
        let unit = math::binade(max_abs(matrix.iter().flatten()));
        for entry in matrix.iter_mut().flatten() {
            *entry /= unit;
        }

        let mut form = Tridiagonal::reduce(matrix);
        form.diagonalise()?;
        Self::from_pairs(form.diagonal.into_iter().map(|value| value * unit).zip(form.basis))
    }

    /// Puts eigenvalues and their vectors into the standard order and sign.
    pub(super) fn from_pairs(pairs: impl Iterator<Item = (f64, Vec<f64>)>) -> Result<Self> {
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        for (value, vector) in &mut pairs {
            check::representable("an eigenvalue", *value)?;
            let size = max_abs(&*vector);
            if !vector.contains(&size) {
                for entry in vector {
                    *entry = -*entry;
                }
            }
        }
        let (values, vectors): (Vec<f64>, Rows) = pairs.into_iter().unzip();
        Ok(Self { values: values.into(), vectors: to_array(&vectors).reversed_axes() })
    }

    /// The eigenvalues, in ascending order.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    /// The orthonormal eigenvectors, as columns. The largest entry of each is positive.
    pub fn vectors(&self) -> ArrayView2<'_, f64> {
        self.vectors.view()
    }
}

/// The matrix as Σ Tᵢⱼ·basisᵢ·basisⱼᵀ, for a tridiagonal T.
struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry i joins rows i and i + 1.
    off_diagonal: Vec<f64>,
    basis: Rows,
}

impl Tridiagonal {
    fn reduce(mut matrix: Rows) -> Self {
        let size = matrix.len();
        let mut reflectors = Vec::new();
        let mut off_diagonal = Vec::new();
        for next in 1..size {
            let (reflector, image) = Reflector::onto_first_axis(&matrix[next - 1][next..]);

            // Reflecting from both sides subtracts vwᵀ + wvᵀ.
            let v = &reflector.v;
            let mut w: Vec<f64> = matrix[next..].iter().map(|row| dot(&row[next..], v)).collect();
            let projection = 0.5 * dot(&w, v);
            add_scaled(&mut w, -projection, v);
            vectorised(
                v.len(),
                #[inline(always)]
                || {
                    for ((row, &v_i), &w_i) in matrix[next..].iter_mut().zip(v).zip(&w) {
                        for ((entry, v_j), w_j) in row[next..].iter_mut().zip(v).zip(&w) {
                            *entry -= v_i * w_j + w_i * v_j;
                        }
                    }
                },
            );
            reflectors.push(reflector);
            off_diagonal.push(image);
        }

        let axis = |index: usize| {
            let mut vector = vec![0.0; size];
            vector[index] = 1.0;
            for reflector in reflectors[..index].iter().rev() {
                reflector.apply(&mut vector);
            }
            vector
        };
        let diagonal = (0..size).map(|index| matrix[index][index]).collect();
        Self { diagonal, off_diagonal, basis: (0..size).map(axis).collect() }
    }

    fn diagonalise(&mut self) -> Result<()> {
        let size = self.diagonal.len();
        for _ in 0..=MAX_STEPS_PER_EIGENVALUE * size {
            let is_coupled = |i: &usize| {
                let neighbours = self.diagonal[*i].abs() + self.diagonal[i + 1].abs();
                self.off_diagonal[*i].abs() > (0.5 * f64::EPSILON * neighbours).max(MIN_COUPLING)
            };

            // Work on the last block that no zero of the off-diagonal splits.
            let Some(last) = (0..size - 1).rev().find(is_coupled) else { return Ok(()) };
            let first = (0..=last).rev().take_while(is_coupled).last().unwrap_or(last);
            self.qr_step(first, last + 1);
        }
        Err(Error::Undefined { quantity: "the eigendecomposition", reason: "it did not converge" })
    }

    /// One QR step with Wilkinson's shift on rows `first` to `last`, chasing the bulge down.
    fn qr_step(&mut self, first: usize, last: usize) {
        let Self { diagonal, off_diagonal, basis } = self;

        // The eigenvalue of the last 2×2 block that is nearer to the last entry.
        let half_gap = 0.5 * (diagonal[last - 1] - diagonal[last]);
        let corner = off_diagonal[last - 1];
        let root = math::hypot(half_gap, corner).copysign(half_gap);
        let shift = diagonal[last] - corner * corner / (half_gap + root);

        let mut lead = diagonal[first] - shift;
        let mut bulge = off_diagonal[first];
        for i in first..last {
            // The Givens rotation of rows i and i + 1 that zeroes the bulge.
            let length = math::hypot(lead, bulge);
            let (cos, sin) =
                if length == 0.0 { (1.0, 0.0) } else { (lead / length, bulge / length) };
            if i > first {
                off_diagonal[i - 1] = length;
            }

            let gap = diagonal[i + 1] - diagonal[i];
            let coupling = off_diagonal[i];
            let moved = sin * (sin * gap + 2.0 * cos * coupling);
            diagonal[i] += moved;
            diagonal[i + 1] -= moved;
            off_diagonal[i] = cos * sin * gap + (cos * cos - sin * sin) * coupling;
            if i + 1 < last {
                lead = off_diagonal[i];
                bulge = sin * off_diagonal[i + 1];
                off_diagonal[i + 1] *= cos;
            }

            let (above, below) = basis.split_at_mut(i + 1);
            rotate(&mut above[i], &mut below[0], cos, sin);
        }
    }
}

fn rotate(first: &mut [f64], second: &mut [f64], cos: f64, sin: f64) {
    vectorised(
        first.len(),
        #[inline(always)]
        move || {
            for (a, b) in first.iter_mut().zip(&mut *second) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        },
    );
}
