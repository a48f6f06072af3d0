//! An element-by-element function of several inputs as one node, which finds its partial
//! derivatives along with its value, and may sum its terms as it goes.

use super::edge::{Rule, Weight};
use super::lanes::{LANES, keep_last, load_last, store_last};
use super::slot::{Input, Slot};
use crate::{Tape, Var};
use buffon_core::internal::kernel::*;

/// What becomes of a function's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Each is an element of the output.
    Each,
    /// Their sum is the output.
    Sum,
}

/// The inputs of a node, and room for its results.
///
/// An input has `len` values, or one that serves all terms. A result has room for `len` values, or
/// for their sum, or has none if it is not wanted.
#[derive(Debug)]
pub struct Fused<'a, const N: usize> {
    pub(crate) len: usize,
    pub(crate) inputs: [&'a [f64]; N],
    pub(crate) value: &'a mut [f64],
    pub(crate) partials: [&'a mut [f64]; N],
}

impl<const N: usize> Fused<'_, N> {
    /// The value of an input that is the same for all terms.
    #[inline(always)]
    pub fn shared(&self, input: usize) -> Option<f64> {
        if let [value] = self.inputs[input] { Some(*value) } else { None }
    }

    /// Fills in the results from a function that gives one term and its partial derivatives.
    #[inline]
    pub fn by_elements(&mut self, mut term: impl FnMut([f64; N]) -> (f64, [f64; N])) {
        let len = self.len;
        let write = |results: &mut [f64], index: usize, result: f64| match results {
            [total] if index > 0 => *total += result,
            [] => {}
            _ => results[index] = result,
        };

        if len == 0 {
            self.value.fill(0.0);
            self.partials.iter_mut().for_each(|partials| partials.fill(0.0));
        }
        for index in 0..len {
            let (value, partials) =
                term(self.inputs.map(|input| input[index.min(input.len() - 1)]));
            write(self.value, index, value);
            for (results, partial) in self.partials.iter_mut().zip(partials) {
                write(results, index, partial);
            }
        }
    }

    /// As [`by_elements`](Self::by_elements), eight terms at a time.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "iterator adapters may not be inlined")]
    pub fn by_lanes<S: Simd>(
        &mut self,
        simd: S,
        terms: impl Fn([f64x8<S>; N]) -> (f64x8<S>, [f64x8<S>; N]),
    ) {
        let len = self.len;
        let zero = f64x8::splat(simd, 0.0);
        let mut value_total = zero;
        let mut partial_totals = [zero; N];

        // Copies of the slices stay in registers, where the fields would be read at each step.
        let inputs = self.inputs;
        let value_out = std::mem::take(&mut self.value);
        let partials_out = std::mem::replace(&mut self.partials, no_results());

        // A shared input has no whole vector, so it keeps the value that it gets here.
        let mut arguments = [zero; N];
        for input in 0..N {
            if let [value] = inputs[input] {
                arguments[input] = f64x8::splat(simd, *value);
            }
        }

        for index in 0..len / LANES {
            for input in 0..N {
                if let Some(vector) = inputs[input].as_chunks::<LANES>().0.get(index) {
                    arguments[input] = f64x8::from_slice(simd, vector);
                }
            }
            let (value, partials) = terms(arguments);
            value_total += value;
            store_if_present(value, value_out, index);
            for input in 0..N {
                partial_totals[input] += partials[input];
                store_if_present(partials[input], partials_out[input], index);
            }
        }

        // The last vector overlaps the one before, whose terms must not be counted again.
        let rest = len % LANES;
        if rest > 0 {
            for input in 0..N {
                arguments[input] = load_last(simd, inputs[input]);
            }
            let (value, partials) = terms(arguments);
            value_total += keep_last(value, rest);
            if value_out.len() > 1 {
                store_last(value, value_out);
            }
            for input in 0..N {
                partial_totals[input] += keep_last(partials[input], rest);
                if partials_out[input].len() > 1 {
                    store_last(partials[input], partials_out[input]);
                }
            }
        }

        if let [total] = value_out {
            *total = sum_lanes(value_total);
        }
        for input in 0..N {
            if let [total] = partials_out[input] {
                *total = sum_lanes(partial_totals[input]);
            }
        }
    }
}

#[inline(always)]
fn no_results<'a, const N: usize>() -> [&'a mut [f64]; N] {
    std::array::from_fn(|_| Default::default())
}

#[inline(always)]
fn store_if_present<S: Simd>(vector: f64x8<S>, results: &mut [f64], index: usize) {
    let (vectors, _) = results.as_chunks_mut::<LANES>();
    if let Some(place) = vectors.get_mut(index) {
        vector.store_slice(place);
    }
}

impl<'t> Tape<'t> {
    /// Records a function whose `term` serves when all inputs are scalars, and `kernel` otherwise.
    #[doc(hidden)]
    #[inline(always)]
    pub fn fuse<const N: usize>(
        &'t self,
        inputs: &mut [Input<'_>; N],
        reduction: Reduction,
        term: impl FnOnce([f64; N]) -> (f64, [f64; N]),
        mut kernel: impl FnMut(&mut Fused<'_, N>),
    ) -> Var<'t> {
        if inputs.iter().all(|input| input.slot.is_scalar()) {
            self.fuse_scalars(inputs, term)
        } else {
            self.fuse_arrays(inputs, reduction, &mut kernel)
        }
    }

    /// Records a function of scalars.
    #[doc(hidden)]
    #[inline(always)]
    pub fn fuse_scalars<const N: usize>(
        &'t self,
        inputs: &[Input<'_>; N],
        term: impl FnOnce([f64; N]) -> (f64, [f64; N]),
    ) -> Var<'t> {
        self.record(|memory| {
            let (value, partials) =
                term(std::array::from_fn(|at| inputs[at].first(&memory.values)));
            let output = memory.push_scalar(value, inputs.iter().any(Input::varies))?;
            for (input, partial) in inputs.iter().zip(partials) {
                memory.push_edge(Rule::Scalar(partial), input.slot, output, 1);
            }
            Ok(output)
        })
    }

    #[inline(never)]
    pub(crate) fn fuse_arrays<const N: usize>(
        &'t self,
        inputs: &mut [Input<'_>; N],
        reduction: Reduction,
        kernel: &mut dyn FnMut(&mut Fused<'_, N>),
    ) -> Var<'t> {
        let terms = self.broadcast_together(inputs);
        let inputs = &*inputs;
        let len = terms.len();
        let is_summed = reduction == Reduction::Sum;
        self.record(|memory| {
            let like = if is_summed { Slot::NAN } else { terms };
            let output = memory.allocate(like, inputs.iter().any(Input::varies))?;
            let output_end = memory.used;

            // A summed function has one derivative in a scalar, and otherwise one for each term.
            let partials_len =
                |input: &Input<'_>| if is_summed && input.slot.is_scalar() { 1 } else { len };
            let mut starts = [0; N];
            for (start, input) in starts.iter_mut().zip(inputs) {
                if input.varies() {
                    *start = memory.reserve_constants(partials_len(input))?;
                }
            }

            let (earlier, later) = memory.values.split_at_mut(output.start() as usize);
            let (value, mut later) = later.split_at_mut(output_end - earlier.len());
            let mut position = output_end;
            let mut node = Fused { len, inputs: [&[]; N], value, partials: no_results() };
            for (at, input) in inputs.iter().enumerate() {
                node.inputs[at] = input.values(earlier);
                if input.varies() {
                    let from_start = &mut later[starts[at] - position..];
                    (node.partials[at], later) = from_start.split_at_mut(partials_len(input));
                    position = starts[at] + partials_len(input);
                }
            }
            kernel(&mut node);

            for (input, start) in inputs.iter().zip(starts).filter(|(input, _)| input.varies()) {
                let partials = Weight::Stored(start as u32);
                let rule = match (input.slot.is_scalar(), is_summed) {
                    (true, true) => Rule::Scalar(memory.values[start]),
                    (true, false) => Rule::Broadcast(partials),
                    (false, true) => Rule::Reduce(partials),
                    (false, false) => Rule::Elementwise(partials),
                };
                memory.push_edge(rule, input.slot, output, len);
            }
            Ok(output)
        })
    }

    /// Gives all inputs but scalars one shape, which it returns.
    #[inline]
    pub(crate) fn broadcast_together(&'t self, inputs: &mut [Input<'_>]) -> Slot {
        let mut common = Slot::NAN;
        for input in &*inputs {
            if input.slot.has_more_axes_than(common) {
                common = input.slot;
            }
        }
        for input in inputs {
            if !input.slot.is_scalar() && !input.slot.has_shape_of(common) {
                self.stretch(input, common);
            }
        }
        common
    }

    #[cold]
    fn stretch(&'t self, input: &mut Input<'_>, common: Slot) {
        *input = Input::on_tape(self.keep(input).broadcast(common.shape()).slot);
    }
}
