use super::ratio_of_uniforms::MARGIN;
use super::sampler::{DEFAULT_TRIALS, Trial, budget_methods, check_bound, checked, opaque_debug};
use super::survey::Density;
use crate::{Result, Rng, math, unit};
use buffon_core::internal::check;
use buffon_core::ndarray::Array1;
use buffon_numeric::Optimizer;

/// The ratio of uniforms in up to 10 dimensions, for a bounded density with one peak.
///
/// For (u, v) uniform in a box, mode + v/u is kept if uᵈ⁺¹ is at most the density there. The box
/// comes from local searches, and is checked at every trial. Acceptance falls by about half with
/// each dimension.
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
#[derive(Clone)]
pub struct VectorRatioOfUniforms<F> {
    ln_density: F,
    mode: Vec<f64>,
    ln_peak: f64,
    reaches: Vec<[f64; 2]>,
    budget: u64,
}

impl<F: Fn(&[f64]) -> f64> VectorRatioOfUniforms<F> {
    /// For a log density that is −∞ outside its support, from a point inside that.
    ///
    /// # Errors
    /// If the density is NaN or unbounded, or its tails are too heavy for any box.
    pub fn new(ln_density: F, start: &[f64]) -> Result<Self> {
        check::at_most("dimensions", start.len() as u64, 10)?;
        let peak = Optimizer::maximize().nelder_mead(&ln_density, start)?;
        let (mode, ln_peak) = (peak.point().to_vec(), peak.value() + MARGIN);
        let reach = |axis: usize, direction: f64| -> Result<f64> {
            let moved = |from: &[f64], x: f64| [&from[..axis], &[x], &from[axis + 1..]].concat();
            let line = Density::new(
                |x| ln_density(&moved(&mode, x)),
                f64::NEG_INFINITY..f64::INFINITY,
                mode[axis],
            )?;
            let ln_reach = |x: &[f64]| {
                let gap = (direction * (x[axis] - mode[axis])).max(0.0);
                math::ln(gap) + (ln_density(x) - ln_peak) / (mode.len() + 1) as f64
            };
            // Steps from the mode, and from the start, since the mode may lie in a corner.
            let scale = direction * line.scale(mode[axis])?;
            let steps = (0..30).flat_map(|halvings| {
                [&mode[..], start]
                    .map(|from| moved(from, mode[axis] + scale * math::powi(0.5, halvings)))
            });
            let Some(first) = steps
                .filter(|x| ln_reach(x).is_finite())
                .max_by(|a, b| ln_reach(a).total_cmp(&ln_reach(b)))
            else {
                return Ok(0.0);
            };
            Ok(direction
                * math::exp(Optimizer::maximize().nelder_mead(ln_reach, &first)?.value() + MARGIN))
        };
        let reaches = (0..mode.len())
            .map(|axis| Ok([reach(axis, -1.0)?, reach(axis, 1.0)?]))
            .collect::<Result<_>>()?;
        Ok(Self { ln_density, mode, ln_peak, reaches, budget: DEFAULT_TRIALS })
    }
}

impl<F: Fn(&[f64]) -> f64> Trial<Array1<f64>> for VectorRatioOfUniforms<F> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<Array1<f64>>> {
        let (u, mut ceiling) = (unit::open(rng.next_u64()), 1_f64);
        let coordinate = |(mode, reach): (&f64, &[f64; 2])| {
            let offset = (reach[0] + (reach[1] - reach[0]) * unit::open(rng.next_u64())) / u;
            ceiling = ceiling.min((reach[usize::from(offset > 0.0)] / offset).abs());
            mode + offset
        };
        let x: Vec<f64> = self.mode.iter().zip(&self.reaches).map(coordinate).collect();
        let ln_root = (checked("log density", &x, (self.ln_density)(&x))? - self.ln_peak)
            / (x.len() + 1) as f64;
        check_bound("the box", &x, ln_root, math::ln(ceiling))?;
        Ok((math::ln(u) <= ln_root).then(|| x.into()))
    }

    budget_methods!();
}

opaque_debug!(VectorRatioOfUniforms<F>);
