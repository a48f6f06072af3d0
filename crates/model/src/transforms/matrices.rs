//! Correlation and covariance matrices, and their Cholesky factors L, through one construction.
//!
//! Row i of L, counted from zero, has a length σᵢ: the standard deviation, which is 1 for a
//! correlation. Its entry j takes the share tanh(vᵢⱼ), a partial correlation, of the length that the
//! earlier entries left, and leaves the share sech(vᵢⱼ). The diagonal gets what remains.
//!
//! A row's free values are ln σᵢ, if it is free, and then uᵢⱼ = vᵢⱼ·√(k − j), for k rows. Under a
//! uniform distribution of correlation matrices the u then have a spread near 1 whatever k is, so
//! random starts are not nearly singular. Nor do the u depend on the variables' units.

use super::bounds::Bounds;
use super::support::{Breach, EQUALITY_TOLERANCE};
use buffon_core::math::{asinh, exp, hypot, ln, tanh};
use buffon_core::vector::dot;
use std::f64::consts::LN_2;
use std::ops::Range;

/// LLᵀ is singular to within rounding if a variable keeps less of its variance than this, times the
/// number of rows. It is twice what core's Cholesky factorisation takes for zero.
const MIN_PIVOT_PER_ROW: f64 = 64.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub(super) struct MatrixKind {
    /// A covariance, and not a correlation.
    pub(super) has_scales: bool,
    /// L, and not LLᵀ.
    pub(super) is_factor: bool,
}

/// How an entry divides the length that is left in its row.
struct Split {
    /// tanh v.
    taken: f64,
    /// sech v.
    left: f64,
    /// dv/du.
    slope: f64,
}

impl Split {
    fn new(u: f64, column: usize, size: usize) -> Self {
        let slope = column_scale(column, size).recip();
        let decay = exp(-(slope * u).abs());
        Self { taken: tanh(slope * u), left: 2.0 * decay / (1.0 + decay * decay), slope }
    }
}

fn column_scale(column: usize, size: usize) -> f64 {
    ((size - column) as f64).sqrt()
}

impl MatrixKind {
    /// How many free values the rows before this one have.
    pub(super) fn free_before(self, row: usize) -> usize {
        row * row.saturating_sub(1) / 2 + if self.has_scales { row } else { 0 }
    }

    /// Where the free values of a row's partial correlations are.
    fn partials(self, row: usize) -> Range<usize> {
        let end = self.free_before(row + 1);
        end - row..end
    }

    fn ln_scale(self, free: &[f64], row: usize) -> f64 {
        if self.has_scales { free[self.free_before(row)] } else { 0.0 }
    }

    /// The position of the entry that a free value stands for. A scale's is on the diagonal.
    pub(super) fn entry_of(self, free_index: usize, size: usize) -> usize {
        let row = (0..size).find(|&row| free_index < self.free_before(row + 1)).unwrap_or(0);
        row * size + free_index.checked_sub(self.partials(row).start).unwrap_or(row)
    }

    pub(super) fn bounds_of(self, index: usize, size: usize) -> Bounds {
        if index / size == index % size {
            return Bounds { low: 0.0, high: f64::INFINITY };
        }
        let high = if self.has_scales || self.is_factor { f64::INFINITY } else { 1.0 };
        Bounds { low: -high, high }
    }

    /// The power of an entry's sech v in the Jacobian.
    fn partial_power(self, row: usize, column: usize, size: usize) -> f64 {
        match self.is_factor {
            true => (row - column + usize::from(!self.has_scales)) as f64,
            false => (size - column) as f64,
        }
    }

    /// The power of a row's σ in the Jacobian.
    fn scale_power(self, row: usize, size: usize) -> f64 {
        (1 + if self.is_factor { row } else { size }) as f64
    }

    /// Writes the entries of a row of L before its diagonal, and returns the diagonal. `visit` sees
    /// each column's split.
    fn factor_row(
        self,
        free: &[f64],
        size: usize,
        entries: &mut [f64],
        mut visit: impl FnMut(usize, &Split),
    ) -> f64 {
        let row = entries.len();
        let mut length = exp(self.ln_scale(free, row));
        for (column, (entry, &u)) in entries.iter_mut().zip(&free[self.partials(row)]).enumerate() {
            let split = Split::new(u, column, size);
            *entry = length * split.taken;
            length *= split.left;
            visit(column, &split);
        }
        length
    }

    pub(super) fn constrain(self, free: &[f64], values: &mut [f64]) -> f64 {
        let size = values.len().isqrt();
        let mut ln_jacobian = 0.0;
        for (row, entries) in values.chunks_mut(size).enumerate() {
            ln_jacobian += self.scale_power(row, size) * self.ln_scale(free, row);
            entries[row] = self.factor_row(free, size, &mut entries[..row], |column, split| {
                ln_jacobian += self.partial_power(row, column, size) * ln(split.left);
                ln_jacobian += ln(split.slope);
            });
            entries[row + 1..].fill(0.0);
        }

        if self.is_factor {
            return ln_jacobian;
        }
        if !self.multiply_out(values, size) {
            return f64::NEG_INFINITY;
        }
        // Each variance σ² brings a factor of 2.
        ln_jacobian + if self.has_scales { size as f64 * LN_2 } else { 0.0 }
    }

    /// Replaces L by LLᵀ, and returns whether that is clearly positive definite.
    fn multiply_out(self, values: &mut [f64], size: usize) -> bool {
        let mut is_definite = true;
        // An entry needs only L's entries up to its own row and column, so this goes backwards.
        for row in (0..size).rev() {
            let diagonal = row * size + row;
            let pivot = values[diagonal] * values[diagonal];
            for column in (0..=row).rev() {
                let entry =
                    dot(&values[row * size..][..=column], &values[column * size..][..=column]);
                values[row * size + column] = entry;
                values[column * size + row] = entry;
            }

            is_definite &= pivot > MIN_PIVOT_PER_ROW * size as f64 * values[diagonal];
            if !self.has_scales {
                values[diagonal] = 1.0;
            }
        }
        is_definite
    }

    pub(super) fn pull_back(
        self,
        free: &[f64],
        gradient: &mut [f64],
        weight: f64,
        free_gradient: &mut [f64],
    ) {
        let size = gradient.len().isqrt();
        if !self.is_factor {
            self.pull_back_to_factor(free, gradient, free_gradient);
        }

        for (row, derivatives) in gradient.chunks(size).enumerate() {
            let partials = self.partials(row);
            let results = &mut free_gradient[partials.clone()];
            let mut length = exp(self.ln_scale(free, row));
            // The results first hold the length that is left before each entry.
            for (column, result) in results.iter_mut().enumerate() {
                *result = length;
                length *= Split::new(free[partials.start + column], column, size).left;
            }

            // The derivative in the log of the length that is left after an entry.
            let mut in_rest = derivatives[row] * length;
            for (column, result) in results.iter_mut().enumerate().rev() {
                let split = Split::new(free[partials.start + column], column, size);
                let in_share = derivatives[column] * *result;
                let in_ln_left = in_rest + weight * self.partial_power(row, column, size);
                *result =
                    split.slope * (in_share * split.left * split.left - in_ln_left * split.taken);
                in_rest += in_share * split.taken;
            }
            if self.has_scales {
                free_gradient[self.free_before(row)] =
                    in_rest + weight * self.scale_power(row, size);
            }
        }
    }

    /// Replaces the gradient G in LLᵀ by (G + Gᵀ)L, that in L, on and below the diagonal.
    fn pull_back_to_factor(self, free: &[f64], gradient: &mut [f64], scratch: &mut [f64]) {
        let size = gradient.len().isqrt();
        for row in 0..size {
            for column in 0..row {
                let sum = gradient[row * size + column] + gradient[column * size + row];
                gradient[row * size + column] = sum;
                gradient[column * size + row] = sum;
            }
            // A correlation's diagonal is constant, and its derivative would only add rounding.
            let diagonal = &mut gradient[row * size + row];
            *diagonal = if self.has_scales { 2.0 * *diagonal } else { 0.0 };
        }

        // Row m of L uses up column m of G + Gᵀ, and adds only to the columns up to m.
        for m in 0..size {
            let entries = &mut scratch[..m];
            let diagonal = self.factor_row(free, size, entries, |_, _| ());
            for derivatives in gradient.chunks_mut(size) {
                let multiple = derivatives[m];
                for (derivative, entry) in derivatives.iter_mut().zip(&*entries) {
                    *derivative += multiple * entry;
                }
                derivatives[m] = multiple * diagonal;
            }
        }
    }

    /// Of finite values with a positive diagonal.
    pub(super) fn unconstrain(self, values: &[f64], free: &mut [f64]) -> Result<(), Breach> {
        let size = values.len().isqrt();
        // The free values first hold L's entries below the diagonal.
        for row in 0..size {
            for column in 0..row {
                self.check_mirror_entry(values, row, column)?;
                let mut entry = values[row * size + column];
                if !self.is_factor {
                    entry -= dot(&free[self.partials(row)][..column], &free[self.partials(column)]);
                    entry /= self.factor_diagonal(values, free, column)?;
                }
                free[self.partials(row).start + column] = entry;
            }
        }

        for row in 0..size {
            let mut length = self.factor_diagonal(values, free, row)?;
            for (column, slot) in free[self.partials(row)].iter_mut().enumerate().rev() {
                let entry = *slot;
                *slot = asinh(entry / length) * column_scale(column, size);
                length = hypot(length, entry);
            }

            if self.has_scales {
                free[self.free_before(row)] = ln(length);
            } else if (length - 1.0).abs() > EQUALITY_TOLERANCE {
                let rule =
                    if self.is_factor { "in a row of length 1" } else { "1, on the diagonal" };
                return Err(Breach { index: row * size + row, rule });
            }
        }
        Ok(())
    }

    /// Checks the entry above the diagonal that mirrors this one.
    fn check_mirror_entry(self, values: &[f64], row: usize, column: usize) -> Result<(), Breach> {
        let size = values.len().isqrt();
        let index = column * size + row;
        let scale = values[row * size + row].sqrt() * values[column * size + column].sqrt();
        let asymmetry = (values[index] - values[row * size + column]).abs();
        match self.is_factor {
            true if values[index] != 0.0 => Err(Breach { index, rule: "0, above the diagonal" }),
            false if asymmetry > EQUALITY_TOLERANCE * scale => {
                Err(Breach { index, rule: "part of a symmetric matrix" })
            }
            _ => Ok(()),
        }
    }

    /// L's diagonal entry, while `free` holds the rest of its row.
    fn factor_diagonal(self, values: &[f64], free: &[f64], row: usize) -> Result<f64, Breach> {
        let index = row * values.len().isqrt() + row;
        if self.is_factor {
            return Ok(values[index]);
        }
        let entries = &free[self.partials(row)];
        let pivot = values[index] - dot(entries, entries);
        if pivot > 0.0 {
            return Ok(pivot.sqrt());
        }
        Err(Breach { index, rule: "part of a positive definite matrix" })
    }
}
