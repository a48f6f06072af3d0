use super::sampler::{DEFAULT_TRIALS, Trial, budget_methods, check_bound, opaque_debug};
use super::survey::{Density, highest};
use crate::{Error, Result, Rng, math, unit};
use std::ops::Range;

/// What a box is widened by, in logarithms, to cover the error of the search for it.
pub(super) const MARGIN: f64 = 1e-5;

/// The ratio of uniforms (Kinderman and Monahan, 1977), with its box found automatically.
///
/// For (u, v) uniform in a box, mode + v/u is kept if u² is at most the density there. The draws
/// are exact. The density must be bounded, with tails no heavier than x⁻²; one with a single peak
/// accepts at least about half its trials.
#[derive(Clone)]
pub struct RatioOfUniforms<F> {
    density: Density<F>,
    mode: f64,
    ln_peak: f64,
    /// The extremes of (x − mode)·√(density / peak).
    reach: [f64; 2],
    budget: u64,
}

impl<F: Fn(f64) -> f64> RatioOfUniforms<F> {
    /// For a log density on `range`, whose ends may be infinite. `start` is any point inside it
    /// where the density is positive.
    ///
    /// # Errors
    /// If the density is NaN, has a pole, or has too heavy a tail.
    pub fn new(ln_density: F, range: Range<f64>, start: f64) -> Result<Self> {
        let undefined = |reason| Error::Undefined { quantity: "the ratio-of-uniforms box", reason };
        let density = Density::new(ln_density, range, start)?;
        let peak = density.mode(start)?;
        if peak.is_rising {
            return Err(undefined("the density is unbounded"));
        }
        let (mode, ln_peak) = (peak.x, peak.value + MARGIN);
        let mut points = [density.grid(mode, 32)?, density.grid(start, 32)?].concat();
        points.sort_by(f64::total_cmp);
        points.dedup();
        let ln_reach =
            |x: f64| Ok(math::ln((x - mode).abs()) + 0.5 * (density.ln_at(x)? - ln_peak));
        let reach = |side: &[f64], end: f64| match highest(side, &ln_reach)? {
            peak if peak.is_rising && end.is_infinite() => {
                Err(undefined("a tail is heavier than 1/x²"))
            }
            peak => Ok(math::exp(peak.value + MARGIN)),
        };
        let (middle, range) = (points.partition_point(|&x| x < mode), &density.range);
        let reach =
            [-reach(&points[..=middle], range.start)?, reach(&points[middle..], range.end)?];
        if reach[1] - reach[0] <= 64.0 * f64::EPSILON * mode.abs() {
            return Err(undefined(
                "the density is too narrow for the spacing of f64; centre the variable",
            ));
        }
        Ok(Self { density, mode, ln_peak, reach, budget: DEFAULT_TRIALS })
    }

    /// The point that the ratio is measured from.
    pub fn mode(&self) -> f64 {
        self.mode
    }

    /// The box: the range of u, and that of v.
    pub fn bounds(&self) -> (Range<f64>, Range<f64>) {
        let height = math::exp(0.5 * self.ln_peak);
        (0.0..height, self.reach[0] * height..self.reach[1] * height)
    }
}

impl<F: Fn(f64) -> f64> Trial<f64> for RatioOfUniforms<F> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<f64>> {
        let u = unit::open(rng.next_u64());
        let offset =
            (self.reach[0] + (self.reach[1] - self.reach[0]) * unit::open(rng.next_u64())) / u;
        let x = self.mode + offset;
        let ln_root = 0.5 * (self.density.ln_at(x)? - self.ln_peak);
        // The largest u that the box allows along this ray.
        let ceiling = (self.reach[usize::from(offset > 0.0)] / offset).abs().min(1.0);
        let root = math::exp(ln_root);
        if root > ceiling {
            check_bound("the box", &x, ln_root, math::ln(ceiling))?;
        }
        Ok((u <= root).then_some(x))
    }

    budget_methods!();
}

opaque_debug!(RatioOfUniforms<F>);
