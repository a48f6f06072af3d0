//! Moments and entropy from the panels, which may hold far too many integers to visit.

use super::density::or_zero;
use super::measure::{BLOCK_LEN, GREGORY_WEIGHTS};
use super::panels::Panel;
use super::table::Table;
use crate::formulas::Side;
use crate::numerical::sums::{is_open_end, power_remainder};
use crate::{Result, Value, math};
use buffon_core::CompensatedSum;
use buffon_core::internal::kronrod;

/// Noise that grows with the integer is this many times smaller where a power is read. It is a choice.
const NOISE_CLEARANCE: i128 = 1 << 20;

impl<V: Value> Table<V> {
    pub(super) fn entropy(&self) -> Result<f64> {
        if V::IS_DISCRETE {
            return Ok(self.expectation(|_, ln_probability| -ln_probability));
        }
        let term = |panel: &Panel| match self.probability(panel.ln_mass) {
            0.0 => 0.0,
            probability => probability * (self.ln_total - panel.mean_ln_density),
        };
        Ok(self.panels.iter().map(term).collect::<CompensatedSum>().value())
    }

    pub(super) fn integer_mean_and_variance(&self) -> Result<(f64, f64)> {
        let shift = self.expectation(|deviation, _| deviation);
        let mean = self.quantile(Side::Lower, 0.5).to_f64() + shift;
        Ok((mean, if mean.is_finite() { self.central_moment(shift, 2) } else { mean.abs() }))
    }

    /// The mean of ((X − mean) / sd)ᵒʳᵈᵉʳ, which is NaN for a single value.
    pub(super) fn integer_standard_moment(&self, order: i32) -> Result<f64> {
        let shift = self.expectation(|deviation, _| deviation);
        let variance = self.central_moment(shift, 2);
        Ok(self.central_moment(shift, order) / variance / math::powi(variance.sqrt(), order - 2))
    }

    fn central_moment(&self, shift: f64, order: i32) -> f64 {
        self.expectation(|deviation, _| math::powi(deviation - shift, order))
    }

    /// The mean of a function of an integer's distance above the median, and its log probability.
    fn expectation(&self, f: impl Fn(f64, f64) -> f64) -> f64 {
        let median = self.quantile(Side::Lower, 0.5).rank();
        let possible = self.panels.iter().filter(|panel| self.probability(panel.ln_mass) > 0.0);
        let sum: CompensatedSum = possible.map(|panel| self.sum_over(panel, median, &f)).collect();

        let ln_density = |rank| or_zero(self.density.ln_at(rank));
        let probability = |rank| self.probability(ln_density(rank));
        let f_at = |rank: i128| f((rank - median) as f64, ln_density(rank) - self.ln_total);
        let remainder = |side: Side| {
            let outermost = side.pick(&self.panels[0], &self.panels[self.panels.len() - 1]);
            let end = side.pick(outermost.from + 1, outermost.to);
            let limit = side.pick(self.density.low, self.density.high);
            if !is_open_end(limit) || self.probability(outermost.ln_mass) == 0.0 {
                return 0.0;
            }
            // A table that stops early with probability left has met noise in the user's formula.
            let reference = if end == limit { end / 2 } else { end / NOISE_CLEARANCE };
            power_remainder(end, reference, probability, f_at)
        };
        sum.value() + remainder(Side::Lower) + remainder(Side::Upper)
    }

    fn sum_over(&self, panel: &Panel, median: i128, f: &impl Fn(f64, f64) -> f64) -> f64 {
        let weighted = |deviation: f64, ln_density: f64| match self.probability(or_zero(ln_density))
        {
            0.0 => 0.0,
            probability => probability * f(deviation, ln_density - self.ln_total),
        };
        let term = |rank: i128| weighted((rank - median) as f64, self.density.ln_at(rank));
        let first = panel.from + 1;
        if panel.to - panel.from <= BLOCK_LEN as i128 {
            return (first..=panel.to).map(term).sum();
        }

        let integral = kronrod(0.0, (panel.to - first) as f64, |distance| {
            let ln_density = self.density.ln_between_integers(first, panel.to, distance);
            weighted((first - median) as f64 + distance, ln_density)
        });
        let correction = |(step, weight)| weight * (term(first + step) + term(panel.to - step));
        integral + (0..).zip(GREGORY_WEIGHTS).map(correction).sum::<f64>()
    }
}
