//! Both tails of a distribution from one costly sum or integral.

use buffon_core::internal::{Side, Tails};

/// Up to this, a tail is subtracted from 1 to give the other, at a cost of two bits at most.
const MAX_COMPLEMENTED_TAIL: f64 = 0.75;

/// The tails that `compute` finds from the side that is likely to hold less, or else from the other.
pub(crate) fn from_smaller_tail(likely_smaller: Side, compute: impl Fn(Side) -> Tails) -> Tails {
    let tails = compute(likely_smaller);
    if tails.on(likely_smaller) <= MAX_COMPLEMENTED_TAIL {
        tails
    } else {
        compute(likely_smaller.other())
    }
}
