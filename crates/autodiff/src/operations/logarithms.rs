//! Logits, and arithmetic on logarithms that neither overflows nor cancels.

use super::{PullBack, functions};
use crate::internal::lanes::{Logistic, positive_part};
use crate::internal::{Fused, Input, Reduction};
use crate::{Operand, Shape, Tape, Var, math, special};
use buffon_core::internal::kernel::*;
use buffon_core::vector;

functions! {
    /// ln(p / (1 − p)).
    logit = logit, |p, _| 1.0 / (p * (1.0 - p));
    /// ln(1 − eˣ), for x ≤ 0.
    #[doc(alias = "log1mexp")]
    ln_1m_exp = special::ln_1m_exp, |x, _| -1.0 / math::exp_m1(x.abs());
    /// ln(1 + x) − x, accurate near zero.
    ln_1p_minus_x = special::ln_1p_minus_x, |x, _| -x / (1.0 + x);
}

fn logit(p: f64) -> f64 {
    // Near ½ the odds are near 1, and 2p − 1 is exact.
    if p > 0.25 { math::ln_1p((2.0 * p - 1.0) / (1.0 - p)) } else { math::ln(p / (1.0 - p)) }
}

impl<'t> Var<'t> {
    /// The logistic function, 1 / (1 + e⁻ˣ).
    #[doc(alias("logistic", "sigmoid", "expit"))]
    pub fn inv_logit(self) -> Self {
        let term = |[x]: [f64; 1]| {
            let Logistic { probability, complement, .. } = Logistic::of(x);
            (probability, [probability * complement])
        };
        self.vectorised(term, |node| {
            dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x]| {
                let Logistic { probability, complement, .. } = Logistic::of_lanes(x);
                (probability, [probability * complement])
            }));
        })
    }

    /// ln(1 + eˣ). The logarithm of the logistic function is `-(-x).ln_1p_exp()`.
    #[doc(alias("softplus", "log1p_exp"))]
    pub fn ln_1p_exp(self) -> Self {
        let term = |[x]: [f64; 1]| {
            let Logistic { probability, excess, .. } = Logistic::of(x);
            (x.max(0.0) + excess, [probability])
        };
        self.vectorised(term, |node| {
            dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x]| {
                let Logistic { probability, excess, .. } = Logistic::of_lanes(x);
                (positive_part(x) + excess, [probability])
            }));
        })
    }

    /// ln(eˣ + eʸ), element by element.
    #[doc(alias = "logaddexp")]
    pub fn ln_add_exp(self, other: impl Operand<'t>) -> Self {
        ln_add_exp(self.tape, [self.as_input(), other.input(self.tape)])
    }

    /// ln Σeˣ over all elements, which is −∞ for none.
    #[doc(alias("logsumexp", "log_sum_exp"))]
    pub fn ln_sum_exp(self) -> Self {
        self.flatten().row_ln_sum_exp().at(0)
    }

    /// The vector of ln Σeˣ for each row.
    pub fn row_ln_sum_exp(self) -> Self {
        let columns = self.shape().columns();
        let value = |[x]: [&[f64]; 1], totals: &mut [f64]| {
            for (row, total) in totals.iter_mut().enumerate() {
                *total = special::ln_sum_exp(&x[row * columns..][..columns]);
            }
        };
        let shape = Shape::Vector(self.shape().rows());
        self.tape.operation([&self], shape, value, pull_back_ln_sum_exp)
    }

    /// eˣ / Σeˣ within a vector, or within each row of a matrix.
    pub fn softmax(self) -> Self {
        self.ln_softmax().exp()
    }

    /// The logarithm of [`softmax`](Self::softmax), even where that underflows.
    #[doc(alias = "log_softmax")]
    pub fn ln_softmax(self) -> Self {
        let columns = self.shape().columns().max(1);
        let value = |[x]: [&[f64]; 1], results: &mut [f64]| {
            for (row, results) in x.chunks(columns).zip(results.chunks_mut(columns)) {
                subtract_largest(row, results);
                let total = special::ln_sum_exp(results);
                results.iter_mut().for_each(|result| *result -= total);
            }
        };
        self.tape.operation([&self], self.shape(), value, pull_back_ln_softmax)
    }
}

fn ln_add_exp<'t>(tape: &'t Tape<'t>, mut inputs: [Input<'_>; 2]) -> Var<'t> {
    // Equal infinities have a gap of zero, not NaN.
    let term = |[x, y]: [f64; 2]| {
        let gap = if x == y { 0.0 } else { x - y };
        let Logistic { probability, complement, excess } = Logistic::of(gap);
        (x.max(y) + excess, [probability, complement])
    };
    let kernel = |node: &mut Fused<'_, 2>| {
        dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x, y]| {
            let gap = x.simd_eq(y).select(f64x8::splat(simd, 0.0), x - y);
            let Logistic { probability, complement, excess } = Logistic::of_lanes(gap);
            (x.simd_gt(y).select(x, y) + excess, [probability, complement])
        }));
    };
    tape.fuse(&mut inputs, Reduction::Each, term, kernel)
}

/// Writes each value less the largest, which is zero for the largest even if that is infinite.
fn subtract_largest(values: &[f64], results: &mut [f64]) {
    let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    for (result, &value) in results.iter_mut().zip(values) {
        *result = if value == largest { 0.0 } else { value - largest };
    }
}

fn pull_back_ln_sum_exp(step: PullBack<'_>) {
    let columns = step.shapes[0].columns().max(1);
    let rows = step.inputs[0].chunks(columns).zip(step.input_adjoint.chunks_mut(columns));
    for ((row, weights), &adjoint) in rows.zip(&*step.output_adjoint) {
        if adjoint != 0.0 {
            subtract_largest(row, weights);
            vector::exp(weights);
            let scale = adjoint / vector::sum(weights);
            weights.iter_mut().for_each(|weight| *weight *= scale);
        }
    }
}

fn pull_back_ln_softmax(step: PullBack<'_>) {
    let columns = step.shapes[0].columns().max(1);
    step.input_adjoint.copy_from_slice(step.output);
    vector::exp(step.input_adjoint);

    let rows = step.input_adjoint.chunks_mut(columns).zip(step.output_adjoint.chunks(columns));
    for (probabilities, adjoints) in rows {
        let total = vector::sum(adjoints);
        for (result, adjoint) in probabilities.iter_mut().zip(adjoints) {
            *result = adjoint - crate::internal::edge::chain(total, *result);
        }
    }
}
