//! Linear least squares by the Householder QR factorisation.
//!
//! Reflections turn the design into a triangle R. The same reflections of a response leave a
//! triangular system for the coefficients, so XᵀX, which squares the condition number, is not
//! formed.

use super::reflector::Reflector;
use super::triangular::{inverse_of_product, solve_lower, solve_lower_transposed};
use super::{Rows, check_matrix};
use crate::internal::check;
use crate::vector::dot;
use crate::vector::reduce::{Extremes, extremes};
use crate::{Error, Result, math};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, AsArray, Ix2};

/// A column is dependent if less than this share of its length lies outside the earlier ones.
/// It is a choice, at which a coefficient still has about five digits.
const MIN_INDEPENDENT_SHARE: f64 = 1e-11;

/// Least squares by Householder QR. The design is factorised once, for any number of responses.
///
/// ```
/// use buffon_core::{linalg::LeastSquares, ndarray::array};
///
/// // The first column is the intercept, which is not added for you.
/// let design = array![[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]];
/// let fit = LeastSquares::new(&design)?.fit(&[1.0, 2.0, 6.0])?;
/// assert!((fit.coefficients()[1] - 2.5).abs() < 1e-14);
/// # Ok::<(), buffon_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LeastSquares {
    /// The power of two by which each column was divided.
    units: Vec<f64>,
    reflectors: Vec<Reflector>,
    /// Rᵀ.
    triangle: Array2<f64>,
    /// (RᵀR)⁻¹.
    inverse: Array2<f64>,
}

/// The factors of a design whose columns are near 1 in size.
pub(super) struct Factors {
    pub(super) reflectors: Vec<Reflector>,
    /// Rᵀ.
    pub(super) triangle: Rows,
}

impl LeastSquares {
    /// Factorises a design with a row for each observation.
    ///
    /// # Errors
    /// If it is not finite, has fewer rows than columns, or has a column that depends on earlier
    /// ones, which the error names.
    pub fn new<'a>(design: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        Self::with(design.into(), |columns| Ok(householder(columns)))
    }

    pub(super) fn with(
        design: ArrayView2<'_, f64>,
        factorise: fn(Rows) -> Result<Factors>,
    ) -> Result<Self> {
        check::at_least("rows", design.nrows() as u64, design.ncols() as u64)?;
        check_matrix(design)?;

        let (units, columns): (Vec<f64>, Rows) = design.columns().into_iter().map(scaled).unzip();
        let Factors { reflectors, triangle } = factorise(columns)?;
        for (column, row) in triangle.iter().enumerate() {
            if row[column].abs() <= MIN_INDEPENDENT_SHARE * dot(row, row).sqrt() {
                return Err(Error::Singular { column: column as u64 });
            }
        }

        let entry =
            |(row, column): (usize, usize)| triangle[row].get(column).copied().unwrap_or(0.0);
        let triangle = Array2::from_shape_fn((units.len(), units.len()), entry);
        Ok(Self { units, reflectors, inverse: inverse_of_product(&triangle), triangle })
    }

    /// The matrix (XᵀX)⁻¹Xᵀ, which maps a response to its coefficients.
    pub fn pseudo_inverse(&self) -> Array2<f64> {
        let count = self.units.len();
        let observations = self.observations();
        let mut inverse = Array2::zeros((count, observations));
        for (index, mut row) in inverse.rows_mut().into_iter().enumerate() {
            let mut weights = vec![0.0; observations];
            weights[index] = 1.0;
            solve_lower(&self.triangle, &mut weights);
            self.apply_q(&mut weights);
            for (entry, weight) in row.iter_mut().zip(weights) {
                *entry = weight / self.units[index];
            }
        }
        inverse
    }

    /// The coefficients that bring the design closest to `response`.
    ///
    /// # Errors
    /// If the response is not finite or has the wrong length.
    pub fn fit<'a>(&self, response: impl AsArray<'a, f64>) -> Result<LinearFit> {
        let response = response.into();
        check::size("the length of the response", response.len(), self.observations())?;
        check::all_finite("response", response)?;

        let count = self.units.len();
        let (unit, mut rotated) = scaled(response);
        for reflector in &self.reflectors {
            reflector.apply(&mut rotated);
        }

        // The first entries of Qᵀy give the coefficients, and the rest the residuals.
        let mut solution = rotated[..count].to_vec();
        solve_lower_transposed(&self.triangle, &mut solution);
        rotated[..count].fill(0.0);
        let squares = dot(&rotated, &rotated);
        self.apply_q(&mut rotated);

        let coefficients = solution.iter().zip(&self.units).map(|(x, column_unit)| {
            check::representable("a coefficient", x * (unit / column_unit))
        });
        Ok(LinearFit {
            coefficients: coefficients.collect::<Result<_>>()?,
            residuals: rotated.iter().map(|residual| residual * unit).collect(),
            covariance: self.covariance(squares, unit),
        })
    }

    /// s²(XᵀX)⁻¹, from the residual sum of squares of a response that was divided by `unit`.
    fn covariance(&self, squares: f64, unit: f64) -> Option<Array2<f64>> {
        let count = self.units.len();
        let degrees_of_freedom = self.observations() - count;
        if degrees_of_freedom == 0 {
            return None;
        }

        let variance = squares / degrees_of_freedom as f64;
        Some(Array2::from_shape_fn((count, count), |(i, j)| {
            variance * self.inverse[[i, j]] * ((unit / self.units[i]) * (unit / self.units[j]))
        }))
    }

    fn observations(&self) -> usize {
        self.reflectors[0].v.len()
    }

    fn apply_q(&self, x: &mut [f64]) {
        for reflector in self.reflectors.iter().rev() {
            reflector.apply(x);
        }
    }
}

/// The power of two near the largest value, and the values divided by it.
fn scaled(values: ArrayView1<'_, f64>) -> (f64, Vec<f64>) {
    let mut values = values.to_vec();
    let Extremes { min, max } = extremes(&values);
    let unit = math::binade(max.max(-min));
    for value in &mut values {
        *value *= 1.0 / unit;
    }
    (unit, values)
}

fn householder(mut columns: Rows) -> Factors {
    let mut reflectors = Vec::<Reflector>::new();
    for (index, column) in columns.iter_mut().enumerate() {
        for reflector in &reflectors {
            reflector.apply(column);
        }
        let (reflector, image) = Reflector::onto_first_axis(&column[index..]);
        *column = [&column[..index], &[image]].concat();
        reflectors.push(reflector);
    }
    Factors { reflectors, triangle: columns }
}

/// The result of [`LeastSquares::fit`].
#[derive(Clone, Debug, PartialEq)]
pub struct LinearFit {
    coefficients: Array1<f64>,
    residuals: Array1<f64>,
    covariance: Option<Array2<f64>>,
}

impl LinearFit {
    /// One coefficient for each column of the design.
    pub fn coefficients(&self) -> ArrayView1<'_, f64> {
        self.coefficients.view()
    }

    /// The response less the fitted values.
    pub fn residuals(&self) -> ArrayView1<'_, f64> {
        self.residuals.view()
    }

    /// The coefficients' covariance s²(XᵀX)⁻¹, for independent errors of equal variance.
    ///
    /// # Errors
    /// If there are no more rows than columns, or it overflows.
    pub fn covariance(&self) -> Result<ArrayView2<'_, f64>> {
        let quantity = "the covariance";
        let reason = "there are no more rows than columns";
        let covariance = self.covariance.as_ref().ok_or(Error::Undefined { quantity, reason })?;
        for &entry in covariance {
            check::representable(quantity, entry)?;
        }
        Ok(covariance.view())
    }

    /// The coefficients' standard errors, with the errors of [`covariance`](Self::covariance).
    pub fn std_errors(&self) -> Result<Array1<f64>> {
        Ok(self.covariance()?.diag().mapv(f64::sqrt))
    }
}
