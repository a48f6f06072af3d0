//! The integral of a smooth function with one peak, given and returned as logarithms.
//!
//! Gauss–Kronrod panels march away from a point near the peak, doubling in width while they stay
//! accurate, until the function is negligible. Values are relative to the one at that point, so
//! nothing underflows.

use crate::math::{exp, ln};
use buffon_core::internal::KRONROD;

/// By default a march ends where the function has fallen by e⁻⁴² = 6e-19.
const NEGLIGIBLE_LN_FALL: f64 = 42.0;
/// A panel is narrowed, before it is integrated, until the logarithm falls by no more than this
/// across it. So no cliff can hide beyond its last node. The rule integrates e⁻²⁰ˣ to rounding.
const MAX_PANEL_LN_FALL: f64 = 20.0;
/// The share of the area by which a panel's Gauss and Kronrod rules may differ. The Kronrod rule,
/// which is the one kept, is far closer than that.
const TOLERANCE: f64 = 1e-12;
/// The rounding allowed for in the function's logarithm, in ulps. It is a choice.
const LN_ULPS: f64 = 16.0;
/// With more rounding than this in the logarithm, the shape of the peak cannot be seen. Its area is
/// then lost in that rounding too, so its width serves.
const MAX_LN_ROUNDING: f64 = 0.1;
/// A bound on the panels that one march tries: enough to halve across the exponents of `f64`.
const MAX_TRIED_PANELS: usize = 2000;

/// An integral that grows by marches away from 0.
pub(crate) struct PeakIntegral<F> {
    ln_function: F,
    ln_at_zero: f64,
    negligible_ln_fall: f64,
    /// The integral so far, over the function's value at 0.
    area: f64,
}

/// The two estimates of a panel's area.
struct Panel {
    kronrod: f64,
    gauss: f64,
}

impl<F: Fn(f64) -> f64> PeakIntegral<F> {
    /// For a function that nowhere exceeds its value at 0 by a factor near overflow.
    pub(crate) fn new(ln_function: F) -> Self {
        let ln_at_zero = ln_function(0.0);
        Self { ln_function, ln_at_zero, negligible_ln_fall: NEGLIGIBLE_LN_FALL, area: 0.0 }
    }

    /// Marches on further, for a function whose tail may be `length` times as long as its peak.
    pub(crate) fn with_long_tail(self, length: f64) -> Self {
        Self { negligible_ln_fall: NEGLIGIBLE_LN_FALL + ln(length), ..self }
    }

    /// Adds the area between `from` and `to`, which is further from 0 and may be infinite. No
    /// feature beside `from` may be hundreds of times narrower than `first_width`.
    pub(crate) fn march(&mut self, from: f64, to: f64, first_width: f64) {
        let rounding = LN_ULPS * f64::EPSILON * self.ln_at_zero.abs();
        if rounding > MAX_LN_ROUNDING {
            self.area += first_width;
            return;
        }

        let mut start = from;
        let mut ln_start = self.ln_ratio(start);
        let mut width = first_width;
        for _ in 0..MAX_TRIED_PANELS {
            width = width.min((to - start).abs());
            let end = if from < to { (start + width).min(to) } else { (start - width).max(to) };
            if end == start || ln_start < -self.negligible_ln_fall {
                return;
            }

            let ln_end = self.ln_ratio(end);
            if ln_end >= ln_start - MAX_PANEL_LN_FALL {
                let Panel { kronrod, gauss } = self.panel(start, end);
                if (kronrod - gauss).abs() <= TOLERANCE.max(rounding) * (self.area + kronrod) {
                    self.area += kronrod;
                    start = end;
                    ln_start = ln_end;
                    width *= 2.0;
                    continue;
                }
            }
            width *= 0.5;
        }
    }

    /// The logarithm of the integral so far.
    pub(crate) fn ln_value(&self) -> f64 {
        self.ln_at_zero + ln(self.area)
    }

    fn ln_ratio(&self, x: f64) -> f64 {
        (self.ln_function)(x) - self.ln_at_zero
    }

    fn panel(&self, start: f64, end: f64) -> Panel {
        let half_step = 0.5 * (end - start);
        let mut panel = Panel { kronrod: 0.0, gauss: 0.0 };
        for node in &KRONROD {
            let value = exp(self.ln_ratio(start + (1.0 + node.at) * half_step)) * half_step.abs();
            panel.kronrod += node.weight * value;
            panel.gauss += node.gauss_weight * value;
        }
        panel
    }
}
