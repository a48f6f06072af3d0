//! The caller's function, with a count of its calls and a limit on them.

use buffon_core::Cause;

/// A point at which the function was called.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) x: f64,
    pub(super) value: f64,
}

impl Sample {
    pub(super) fn non_finite(self) -> Cause {
        Cause::NonFinite { at: vec![self.x], value: self.value }
    }
}

pub(super) struct Integrand<'a> {
    pub(super) f: &'a mut dyn FnMut(f64) -> f64,
    pub(super) evaluations: u64,
    pub(super) max_evaluations: u64,
}

impl Integrand<'_> {
    /// Fails only when the evaluations have run out. The value may be NaN or infinite.
    pub(super) fn sample(&mut self, x: f64) -> Result<Sample, Cause> {
        if self.remaining() == 0 {
            return Err(Cause::NoConvergence { error: f64::INFINITY });
        }
        self.evaluations += 1;
        Ok(Sample { x, value: (self.f)(x) })
    }

    pub(super) fn remaining(&self) -> u64 {
        self.max_evaluations.saturating_sub(self.evaluations)
    }
}
