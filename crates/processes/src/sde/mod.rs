//! Processes that are driven by Brownian motion.

mod cir;
mod equation;
mod exact;
mod schemes;
mod tilted;

pub use cir::{Cir, Heston};
pub use equation::{Sde, Slopes};
pub use exact::{GeometricBrownian, OrnsteinUhlenbeck};
pub use tilted::Tilted;

/// A rule that steps `D` coordinates, given the increments of `M` independent Brownian motions: a
/// scheme for an [`Sde`], or an exact solution.
///
/// Many paths run through one rule side by side. It becomes vector code if it is inlined and uses
/// only arithmetic, `sqrt`, `abs`, `min`, `max` and simple choices.
pub trait Process<const D: usize, const M: usize>: Sync {
    /// The map from a state at `time`, and the increments over `duration`, to the next state. Work
    /// that all paths share belongs outside the closure.
    fn stepper(&self, time: f64, duration: f64) -> impl Fn([f64; D], [f64; M]) -> [f64; D];

    /// What a state is reported as, if the scheme keeps more than the process's value.
    #[inline(always)]
    fn observe(&self, state: [f64; D]) -> [f64; D] {
        state
    }

    /// Whether, within a step, it is the logarithm of this coordinate that moves as Brownian motion.
    #[doc(hidden)]
    #[inline(always)]
    fn is_geometric(&self, _coordinate: usize) -> bool {
        false
    }

    /// The drift that [`Tilted`] adds to the Brownian motions.
    #[doc(hidden)]
    #[inline(always)]
    fn tilt(&self, _time: f64, _state: [f64; D]) -> Option<[f64; M]> {
        None
    }
}

/// `std::array::from_fn`, in a form that is always inlined.
#[inline(always)]
pub(crate) fn each<const N: usize>(value: impl Fn(usize) -> f64) -> [f64; N] {
    let mut values = [0.0; N];
    for (index, slot) in values.iter_mut().enumerate() {
        *slot = value(index);
    }
    values
}

/// Starting from −0, which adds nothing, lets the compiler drop that addition.
#[inline(always)]
pub(crate) fn sum<const N: usize>(term: impl Fn(usize) -> f64) -> f64 {
    let mut total = -0.0;
    for index in 0..N {
        total += term(index);
    }
    total
}

#[inline(always)]
pub(crate) fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    sum::<N>(
        #[inline(always)]
        |index| a[index] * b[index],
    )
}

/// The positive part. Unlike `max`, it lets NaN through to be reported.
#[inline(always)]
fn positive(x: f64) -> f64 {
    if x < 0.0 { 0.0 } else { x }
}
