//! The ratio-of-uniforms method in d dimensions.
//!
//! It is the method of [`RatioOfUniforms`](super::RatioOfUniforms), with a vector v and the root of
//! order d + 1 in place of the square root. Each face of the box is found by its own search.

use super::checks::{check_bound, check_ln_density};
use super::peaks::check_mode_count;
use super::ratio_of_uniforms::{LN_MARGIN, MIN_ACCEPTANCE, VRange, undefined};
use super::trials::{DEFAULT_MAX_TRIALS, Trial, budget_methods, opaque_debug};
use super::vector_peaks::{self, Peak, with_coordinate};
use crate::algorithms::unit_interval;
use crate::{Result, Rng, math};
use buffon_core::internal::check;
use buffon_core::ndarray::Array1;
use buffon_numeric::{Cause, Error, Optimizer};

/// Acceptance falls by about half with each dimension, so the limit is a choice of what is usable.
const MAX_DIMENSIONS: u64 = 10;
/// The halvings of the step that are tried for a search's first point. It is a choice, which finds
/// a support as thin as 2e-9 of the density's scale.
const MAX_HALVINGS: i32 = 30;

/// The ratio of uniforms in up to 10 dimensions, for a bounded density.
///
/// For (u, v) uniform in a box, mode + v/u is kept if uᵈ⁺¹ is at most the density there. The box
/// comes from local searches, and is checked at every trial. Acceptance falls by about half with
/// each dimension.
///
/// Other peaks are searched for along a few lines, but no search can rule one out, and its mass would
/// be left out in silence. Name any that you know of in [`with_modes`](Self::with_modes).
///
/// ```
/// use buffon_variates::DefaultRng;
/// use buffon_variates::from_density::{TrySample, VectorRatioOfUniforms};
///
/// let banana = |p: &[f64]| -p[0] * p[0] - (p[1] - p[0] * p[0]) * (p[1] - p[0] * p[0]);
/// let draw = VectorRatioOfUniforms::new(banana, &[0.0, 0.0])?.sample(&mut DefaultRng::new(1))?;
/// assert_eq!(draw.len(), 2);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("ROU", "MultivariateRatioOfUniforms"))]
#[derive(Clone)]
pub struct VectorRatioOfUniforms<F> {
    ln_density: F,
    mode: Vec<f64>,
    ln_peak: f64,
    v_ranges: Vec<VRange>,
    budget: u64,
}

impl<F: Fn(&[f64]) -> f64> VectorRatioOfUniforms<F> {
    /// For a log density that is −∞ outside its support, from a point inside that.
    ///
    /// # Errors
    /// If the density is NaN or unbounded, its tails are too heavy for any box, or its peaks are so
    /// far apart that fewer than about 1 trial in 50,000 would be accepted.
    pub fn new(ln_density: F, start: &[f64]) -> Result<Self> {
        Self::with_modes(ln_density, &[start])
    }

    /// As [`new`](Self::new), for a density with a peak at or near each of up to 1,000 `modes`.
    ///
    /// # Errors
    /// As for `new`, or if the modes differ in length.
    pub fn with_modes(ln_density: F, modes: &[impl AsRef<[f64]>]) -> Result<Self> {
        check_mode_count(modes.len())?;
        let modes: Vec<&[f64]> = modes.iter().map(AsRef::as_ref).collect();
        let dimensions = modes[0].len();
        check::at_most("dimensions", dimensions as u64, MAX_DIMENSIONS)?;
        for mode in &modes {
            let length = mode.len();
            check::that(
                "a mode's length",
                length as u64,
                length == dimensions,
                "that of the first",
            )?;
        }

        let peaks = vector_peaks::find(&ln_density, &modes)?;
        let mut sampler = Self {
            ln_density,
            mode: peaks[0].point.clone(),
            ln_peak: peaks[0].value + LN_MARGIN,
            v_ranges: Vec::new(),
            budget: DEFAULT_MAX_TRIALS,
        };

        for axis in 0..dimensions {
            let mut range = VRange { min: 0.0, max: 0.0 };
            for peak in &peaks {
                range.min = range.min.min(sampler.extreme_v(axis, -1.0, peak)?);
                range.max = range.max.max(sampler.extreme_v(axis, 1.0, peak)?);
            }
            sampler.v_ranges.push(range);
        }

        if peaks.len() > 1 && sampler.rough_acceptance(&peaks)? < MIN_ACCEPTANCE {
            return Err(undefined(
                "the peaks are too far apart or too unlike for one box; give each a sampler of its \
                 own, and choose among them by their masses",
            ));
        }
        Ok(sampler)
    }

    /// The region's share of the box. Its volume is the density's mass over d + 1.
    fn rough_acceptance(&self, peaks: &[Peak]) -> Result<f64> {
        let ln_box: f64 = self.v_ranges.iter().map(|range| math::ln(range.width())).sum();
        let mut mass = 0.0;
        for peak in peaks {
            mass += math::exp(peak.ln_mass(&self.ln_density)? - self.ln_peak - ln_box);
        }
        Ok(mass / (self.mode.len() + 1) as f64)
    }

    /// The furthest that the region's v reaches near `peak` along `axis`, in the `direction` −1 or 1.
    fn extreme_v(&self, axis: usize, direction: f64, peak: &Peak) -> Result<f64> {
        let centre = self.mode[axis];
        let ln_abs_v = |x: &[f64]| {
            let distance = (direction * (x[axis] - centre)).max(0.0);
            math::ln(distance)
                + ((self.ln_density)(x) - self.ln_peak) / (self.mode.len() + 1) as f64
        };

        // Steps from the peak, and from the start, since the peak may lie in a corner.
        let scale = peak.scale(&self.ln_density, axis)?;
        let mut candidates = Vec::new();
        for halvings in 0..MAX_HALVINGS {
            let x = peak.point[axis] + direction * scale * math::powi(0.5, halvings);
            candidates.push(with_coordinate(&peak.point, axis, x));
            candidates.push(with_coordinate(&peak.start, axis, x));
        }
        candidates.retain(|x| ln_abs_v(x).is_finite());

        let Some(first) = candidates.iter().max_by(|a, b| ln_abs_v(a).total_cmp(&ln_abs_v(b)))
        else {
            // The support ends at the mode on this side, or the peak lies on the other.
            return Ok(0.0);
        };
        let ln_extreme = match Optimizer::maximize().nelder_mead(ln_abs_v, first) {
            // With the heaviest tails that fit in a box, v levels off and has no maximum.
            Err(Error::Unsolved(failure)) if *failure.cause() == Cause::Flat => {
                ln_abs_v(failure.best())
            }
            maximum => maximum?.value(),
        };
        Ok(direction * math::exp(ln_extreme + LN_MARGIN))
    }
}

impl<F: Fn(&[f64]) -> f64> Trial<Array1<f64>> for VectorRatioOfUniforms<F> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<Array1<f64>>> {
        let u = unit_interval::open(rng.next_u64());
        let mut x = self.mode.clone();
        let mut box_u = 1_f64;
        for (coordinate, v_range) in x.iter_mut().zip(&self.v_ranges) {
            let ratio = v_range.sample(rng) / u;
            *coordinate += ratio;
            box_u = box_u.min(v_range.max_u(ratio));
        }

        // Along this ray, the region must end inside the box.
        let ln_density = check_ln_density("log density", &x, (self.ln_density)(&x))?;
        let ln_region_u = (ln_density - self.ln_peak) / (x.len() + 1) as f64;
        check_bound("the box", &x, ln_region_u, math::ln(box_u))?;
        Ok(if math::ln(u) <= ln_region_u { Some(x.into()) } else { None })
    }

    budget_methods!();
}

opaque_debug!(VectorRatioOfUniforms<F>);
