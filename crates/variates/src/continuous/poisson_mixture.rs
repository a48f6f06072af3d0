//! The sum over a Poisson index J that makes a central distribution noncentral.

use crate::formulas::Side;
use crate::math::{exp, ln};
use crate::{Distribution, Poisson, Result, Rng};
use buffon_core::internal::check;

/// From this index on, the mixture's terms form so wide and smooth a peak that every few stand for
/// their neighbours, to rounding. The index is a choice, which trades terms for a safety margin.
const MIN_STRIDED_INDEX: f64 = 200.0;
/// The stride there, over √index, which is the order of the peak's width.
const STRIDE_PER_WIDTH: f64 = 0.25;
/// A bound on the terms that are summed on each side of the peak, far more than are needed.
const MAX_TERMS: u32 = 1000;
/// A term this far below the largest, in logarithms, is under 1e-18 of the sum.
const NEGLIGIBLE_LN_RATIO: f64 = 42.0;

/// The gamma shapes df/2 + J, for a Poisson J with half the noncentrality as its mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PoissonMixture {
    half_df: f64,
    mean_index: f64,
    index: Poisson,
}

impl PoissonMixture {
    #[inline]
    pub(super) fn new(df: f64, noncentrality: f64) -> Result<Self> {
        let is_in_range = (0.0..=1e15).contains(&noncentrality);
        check::that("noncentrality", noncentrality, is_in_range, "from 0 to 1e15")?;
        let mean_index = 0.5 * noncentrality;
        Ok(Self { half_df: 0.5 * df, mean_index, index: Poisson::new(mean_index)? })
    }

    #[inline]
    pub(super) fn sample_shape<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.half_df + self.index.sample(rng) as f64
    }

    /// The logarithm of a tail at a point, from that for each shape and the likeliest J at the point.
    pub(super) fn ln_tail(&self, side: Side, likeliest: f64, ln_tail: impl Fn(f64) -> f64) -> f64 {
        // A lower tail favours small J and an upper tail large J, but no further than the point does.
        let peak = side.pick(likeliest.min(self.mean_index), likeliest.max(self.mean_index));
        self.ln_mean(peak, ln_tail)
    }

    /// ln Σ P(J = j)·term(df/2 + j), summed outwards from near the largest term.
    pub(super) fn ln_mean(&self, peak: f64, ln_term: impl Fn(f64) -> f64) -> f64 {
        let stride =
            if peak < MIN_STRIDED_INDEX { 1.0 } else { (STRIDE_PER_WIDTH * peak.sqrt()).floor() };

        // The sum is held over its largest term, since adding logarithms would round each time.
        let mut ln_largest = f64::MIN;
        let mut sum = 0.0;
        let mut add_terms = |start: f64, step: f64| {
            for count in 0..MAX_TERMS {
                let j = start + f64::from(count) * step;
                if j < 0.0 {
                    break;
                }

                let ln_weighted = self.index.ln_probability(j) + ln_term(self.half_df + j);
                if ln_weighted > ln_largest {
                    sum *= exp(ln_largest - ln_weighted);
                    ln_largest = ln_weighted;
                }
                sum += exp(ln_weighted - ln_largest);
                if j > 1.0 && ln_weighted <= ln_largest - NEGLIGIBLE_LN_RATIO {
                    break;
                }
            }
        };
        add_terms(peak.floor(), stride);
        add_terms(peak.floor() - stride, -stride);

        ln_largest + ln(sum * stride)
    }
}
