//! The same array in every memory layout.

use ndarray::{Array, ArrayView, Axis, Dimension, ShapeBuilder, Slice};
use std::fmt::Debug;

/// `job` gives the same for `values` in column order, reversed in memory, and with gaps of NaN.
#[track_caller]
pub fn ignores_layout<D: Dimension, T: PartialEq + Debug>(
    values: &Array<f64, D>,
    job: impl Fn(ArrayView<'_, f64, D>) -> T,
) {
    let expected = job(values.view());
    for step in [1_isize, -1, 2, -3] {
        for is_by_column in [false, true] {
            let mut shape = values.raw_dim();
            shape.slice_mut().iter_mut().for_each(|len| *len *= step.unsigned_abs());
            let mut copy = Array::from_elem(shape.set_f(is_by_column), f64::NAN);
            for axis in 0..values.ndim() {
                copy.slice_axis_inplace(Axis(axis), Slice::new(0, None, step));
            }
            copy.assign(values);
            assert_eq!(job(copy.view()), expected, "step {step}, by column: {is_by_column}");
        }
    }
}
