//! The linear map under which the target looks most like a standard normal.

use buffon_core::internal::kernel::*;
use buffon_core::{Plain, impl_plain};
use std::fmt;

pub(super) const MOST_DENSE: usize = 1024;

/// The form of a Hamiltonian sampler's metric, or inverse mass matrix.
///
/// Warm-up fits it to the draws and their gradients, by least Fisher divergence from a standard
/// normal (Seyboldt, Carlson and Carpenter). It keeps only the correlations that held-out draws
/// confirm, and then takes whichever form applies them at the least cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// A scale for each coordinate.
    Diagonal,
    /// Scales, and a few directions that are stretched or squeezed.
    LowRank,
    /// A full matrix, for up to 1,024 coordinates.
    Dense,
}

impl Plain for Metric {
    fn write(&self, words: &mut Vec<u64>) {
        (*self as u8).write(words);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        [Self::Diagonal, Self::LowRank, Self::Dense].get(usize::read(words)?).copied()
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Diagonal => "diagonal",
            Self::LowRank => "low-rank",
            Self::Dense => "dense",
        })
    }
}

/// The map A = diag(scales)·(I + Σ excess·u·uᵀ), for orthonormal directions u. The metric is AAᵀ.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub(super) form: Metric,
    pub(super) scales: Vec<f64>,
    pub(super) stretches: Vec<(f64, Vec<f64>)>,
}
impl_plain!(Shape { form, scales, stretches });

impl Shape {
    pub(super) fn diagonal(scales: Vec<f64>) -> Self {
        Self { form: Metric::Diagonal, scales, stretches: Vec::new() }
    }
}

/// Eight coordinates, on a cache line of their own. A vector's last row is padded with zeros.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Row(pub(super) [f64; 8]);

impl Row {
    #[inline(always)]
    pub(super) fn get<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::from_slice(simd, &self.0)
    }

    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, value: f64x8<S>) {
        value.store_slice(&mut self.0);
    }
}

fn rows(values: &[f64]) -> impl Iterator<Item = Row> {
    values.chunks(8).map(|chunk| Row(std::array::from_fn(|lane| *chunk.get(lane).unwrap_or(&0.0))))
}

/// A [`Shape`] laid out for vector arithmetic.
#[derive(Debug)]
pub(super) struct Map {
    pub(super) form: Metric,
    len: usize,
    pub(super) scales: Vec<Row>,
    /// The directions if it is low-rank. If it is dense, the bracket in bands of eight rows.
    vectors: Vec<Row>,
    excesses: Vec<f64>,
}

impl Map {
    pub(super) fn new(shape: &Shape) -> Self {
        let (len, mut vectors) = (shape.scales.len(), Vec::new());
        if shape.form == Metric::Dense {
            vectors.resize(len.div_ceil(8) * len, Row::default());
            for index in 0..len {
                let mut column = vec![0.0; len];
                column[index] = 1.0;
                for (excess, u) in &shape.stretches {
                    // This order of multiplication keeps the matrix exactly symmetric.
                    column
                        .iter_mut()
                        .zip(u)
                        .for_each(|(entry, x)| *entry += excess * (x * u[index]));
                }
                for (band, row) in rows(&column).enumerate() {
                    vectors[band * len + index] = row;
                }
            }
        } else {
            shape.stretches.iter().for_each(|(_, u)| vectors.extend(rows(u)));
        }
        let excesses = shape.stretches.iter().map(|stretch| stretch.0).collect();
        Self { form: shape.form, len, scales: rows(&shape.scales).collect(), vectors, excesses }
    }

    /// Applies the bracket, which is symmetric.
    #[inline(always)]
    pub(super) fn stretch<S: Simd>(&self, simd: S, input: &[Row], output: &mut [Row]) {
        if self.form == Metric::Dense {
            for (band, out) in self.vectors.chunks(self.len).zip(output) {
                let (mut even, mut odd) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
                for (columns, weights) in band.chunks(8).zip(input) {
                    for (column, &weight) in columns.iter().zip(&weights.0) {
                        (even, odd) = (odd, even + column.get(simd) * weight);
                    }
                }
                out.set(even + odd);
            }
            return;
        }
        output.copy_from_slice(input);
        for (u, excess) in self.vectors.chunks(input.len()).zip(&self.excesses) {
            let mut products = f64x8::splat(simd, 0.0);
            for (u, x) in u.iter().zip(input) {
                products += u.get(simd) * x.get(simd);
            }
            let along = excess * sum_lanes(products);
            for (u, out) in u.iter().zip(&mut *output) {
                out.set(out.get(simd) + u.get(simd) * along);
            }
        }
    }
}
