//! The edges of a tape, and the backward pass that applies them.
//!
//! An adjoint of zero passes nothing back, even through an infinite or NaN partial derivative. So a
//! value that the output does not use cannot change its gradient.

use super::lanes::{LANES, keep_last, load_last};
use super::memory::{Memory, line_offset};
use crate::Var;
use crate::linalg::DataMatrix;
use crate::operations::pull_back_recurrence;
use buffon_core::internal::kernel::*;

/// Takes the adjoint of an operation's output back to one of its inputs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) rule: Rule,
    pub(crate) input: u32,
    pub(crate) output: u32,
    /// The number of terms.
    pub(crate) len: u32,
}

/// A partial derivative for each term.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Weight {
    /// The same for all.
    Constant(f64),
    /// In the arena, from this position.
    Stored(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// One value made another, with this derivative.
    Scalar(f64),
    /// Each element made the matching one.
    Elementwise(Weight),
    /// One value went into every element.
    Broadcast(Weight),
    /// Every element went into one value.
    Reduce(Weight),
    /// Each element of the output was read from a position of the input, listed from here.
    Gather(u32),
    /// Each element of the input was added to a position of the output, listed from here.
    Scatter(u32),
    /// Each element of the output went into the next, with these coefficients.
    Recurrence(Weight),
    /// The input was multiplied by this one of the borrowed matrices, which gave `len` values.
    Product(u32),
    /// The input was the one at `index` of an operation that has its own pull-back.
    Operation { operation: u32, index: u32 },
}

impl Memory {
    /// Writes the derivatives of a weighted sum of scalars in all the variables.
    pub(crate) fn backward<'m>(
        &mut self,
        terms: &[(Var<'_>, f64)],
        matrix: &dyn Fn(u32) -> DataMatrix<'m>,
        gradient: &mut [f64],
    ) {
        let mut buffer = std::mem::take(&mut self.adjoints);
        if buffer.len() < self.values.len() + LANES {
            buffer.resize(self.values.len() + LANES, 0.0);
        }
        // Adjoints begin their cache lines where the values do.
        let skew = line_offset(&buffer).wrapping_sub(self.origin) % LANES;
        let adjoints = &mut buffer[skew..skew + self.used];
        let mut cleared = 0;
        for run in &self.constant_runs {
            adjoints[cleared..run.start].fill(0.0);
            cleared = run.end;
        }
        adjoints[cleared..].fill(0.0);
        for (term, weight) in terms.iter().filter(|(term, _)| term.slot.varies()) {
            adjoints[term.slot.start() as usize] += weight;
        }

        dispatch!(simd => {
            for position in (0..self.edges.len()).rev() {
                self.apply(simd, self.edges[position], adjoints, matrix);
            }
        });

        let mut written = 0;
        for variable in &self.variables {
            gradient[written..][..variable.len()].copy_from_slice(&adjoints[variable.range()]);
            written += variable.len();
        }
        self.adjoints = buffer;
    }

    #[inline(always)]
    fn apply<'m, S: Simd>(
        &mut self,
        simd: S,
        edge: Edge,
        adjoints: &mut [f64],
        matrix: &dyn Fn(u32) -> DataMatrix<'m>,
    ) {
        let (input, output, len) = (edge.input as usize, edge.output as usize, edge.len as usize);
        if let Rule::Scalar(partial) = edge.rule {
            adjoints[input] += chain(adjoints[output], partial);
            return;
        }

        // An operation's inputs lie before its output.
        let (earlier, outputs) = adjoints.split_at_mut(output);
        let inputs = &mut earlier[input..];
        match edge.rule {
            Rule::Scalar(_) => {}
            Rule::Elementwise(Weight::Constant(partial)) => {
                add_products(simd, &mut inputs[..len], &outputs[..len], partial);
            }
            Rule::Elementwise(Weight::Stored(at)) => {
                let partials = &self.values[at as usize..][..len];
                add_products(simd, &mut inputs[..len], &outputs[..len], partials);
            }
            Rule::Reduce(Weight::Constant(partial)) => {
                add_products(simd, &mut inputs[..len], outputs[0], partial);
            }
            Rule::Reduce(Weight::Stored(at)) => {
                let partials = &self.values[at as usize..][..len];
                add_products(simd, &mut inputs[..len], outputs[0], partials);
            }
            Rule::Broadcast(Weight::Constant(partial)) => {
                inputs[0] += sum_products(simd, &outputs[..len], partial);
            }
            Rule::Broadcast(Weight::Stored(at)) => {
                let partials = &self.values[at as usize..][..len];
                inputs[0] += sum_products(simd, &outputs[..len], partials);
            }
            Rule::Gather(at) => scatter(&self.indices[at as usize..][..len], outputs, inputs),
            Rule::Scatter(at) => {
                for (adjoint, &index) in inputs.iter_mut().zip(&self.indices[at as usize..][..len])
                {
                    *adjoint += outputs[index as usize];
                }
            }
            Rule::Recurrence(weight) => {
                pull_back_recurrence(&mut outputs[..len], weight, &self.values);
            }
            Rule::Product(index) => {
                if !is_all_zero(&outputs[..len]) {
                    matrix(index).add_transposed_product(&outputs[..len], inputs);
                }
            }
            Rule::Operation { operation, index } => {
                if !is_all_zero(&outputs[..len]) {
                    self.pull_back(operation as usize, index as usize, &outputs[..len], inputs);
                }
            }
        }
    }
}

/// The chain rule for one term.
#[inline(always)]
pub(crate) fn chain(adjoint: f64, partial: f64) -> f64 {
    if adjoint == 0.0 { 0.0 } else { adjoint * partial }
}

#[inline(always)]
fn chain_lanes<S: Simd>(adjoints: f64x8<S>, partials: f64x8<S>) -> f64x8<S> {
    adjoints.simd_eq(0.0).select(f64x8::splat(adjoints.simd, 0.0), adjoints * partials)
}

fn is_all_zero(adjoints: &[f64]) -> bool {
    adjoints.iter().all(|&adjoint| adjoint == 0.0)
}

/// Adds each value to the total at its index.
#[inline(never)]
pub(crate) fn scatter(indices: &[u32], values: &[f64], totals: &mut [f64]) {
    for (&index, value) in indices.iter().zip(values) {
        totals[index as usize] += value;
    }
}

/// A slice, or one number that stands for every element of one.
trait Terms: Copy {
    fn vector<S: Simd>(self, simd: S, index: usize) -> f64x8<S>;
    fn last_vector<S: Simd>(self, simd: S) -> f64x8<S>;
    fn element(self, index: usize) -> f64;
}

impl Terms for f64 {
    #[inline(always)]
    fn vector<S: Simd>(self, simd: S, _: usize) -> f64x8<S> {
        f64x8::splat(simd, self)
    }

    #[inline(always)]
    fn last_vector<S: Simd>(self, simd: S) -> f64x8<S> {
        f64x8::splat(simd, self)
    }

    #[inline(always)]
    fn element(self, _: usize) -> f64 {
        self
    }
}

impl Terms for &[f64] {
    #[inline(always)]
    fn vector<S: Simd>(self, simd: S, index: usize) -> f64x8<S> {
        let (vectors, _) = self.as_chunks::<LANES>();
        f64x8::from_slice(simd, &vectors[index])
    }

    #[inline(always)]
    fn last_vector<S: Simd>(self, simd: S) -> f64x8<S> {
        load_last(simd, self)
    }

    #[inline(always)]
    fn element(self, index: usize) -> f64 {
        self[index]
    }
}

#[inline(always)]
fn add_products<S: Simd>(simd: S, totals: &mut [f64], adjoints: impl Terms, partials: impl Terms) {
    let len = totals.len();
    let (vectors, _) = totals.as_chunks_mut::<LANES>();
    for (index, total) in vectors.iter_mut().enumerate() {
        let product = chain_lanes(adjoints.vector(simd, index), partials.vector(simd, index));
        (f64x8::from_slice(simd, total) + product).store_slice(total);
    }
    for (index, total) in totals.iter_mut().enumerate().skip(len - len % LANES) {
        *total += chain(adjoints.element(index), partials.element(index));
    }
}

#[inline(always)]
fn sum_products<S: Simd>(simd: S, adjoints: &[f64], partials: impl Terms) -> f64 {
    let len = adjoints.len();
    let mut total = f64x8::splat(simd, 0.0);
    for index in 0..len / LANES {
        total += chain_lanes(adjoints.vector(simd, index), partials.vector(simd, index));
    }
    if !len.is_multiple_of(LANES) {
        let last = chain_lanes(adjoints.last_vector(simd), partials.last_vector(simd));
        total += keep_last(last, len % LANES);
    }
    sum_lanes(total)
}
