use super::rows::{Rows, check_dimension, impl_vector_distribution};
use crate::algorithms::MAX_TRIES;
use crate::{Categorical, Distribution, Law, Result, Rng, Uniform, math};
use buffon_core::internal::check;
use std::ops::Range;

/// The uniform distribution on a union of boxes, which may overlap.
///
/// For any other region, cover it with boxes and keep the points inside it with
/// [`Conditioned`](crate::from_density::Conditioned).
///
/// ```
/// use buffon_variates::from_density::{Conditioned, TrySample};
/// use buffon_variates::{DefaultRng, multivariate::Boxes};
///
/// let cover = Boxes::new(&[[-1.0..1.0, 0.0..0.75], [-0.75..0.75, 0.75..1.0]])?;
/// let half_disc = Conditioned::new(cover, |x| x[0] * x[0] + x[1] * x[1] <= 1.0);
/// assert!(half_disc.sample(&mut DefaultRng::new(1))?[1] >= 0.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("hyperrectangle", "MultivariateUniform"))]
#[derive(Clone, Debug, PartialEq)]
pub struct Boxes {
    /// For each box, the distribution of each coordinate.
    boxes: Vec<Vec<Uniform>>,
    /// Picks a box by its volume.
    choice: Categorical,
}

impl Boxes {
    /// The union of these boxes, each given as a range for every coordinate.
    ///
    /// # Errors
    /// If there is no box, their dimensions differ, or a range is empty or not finite.
    pub fn new(boxes: &[impl AsRef<[Range<f64>]>]) -> Result<Self> {
        check::at_least("boxes", boxes.len() as u64, 1)?;
        let dimension = check_dimension(boxes[0].as_ref().len())?;

        let mut uniforms: Vec<Vec<Uniform>> = Vec::new();
        for ranges in boxes {
            let ranges = ranges.as_ref();
            check::size("the dimension of a box", ranges.len(), dimension)?;
            let sides = ranges.iter().map(|range| Uniform::new(range.start, range.end));
            uniforms.push(sides.collect::<Result<_>>()?);
        }

        // Volumes are relative to the largest, so that they do not overflow.
        let ln_volumes: Vec<f64> = uniforms.iter().map(|sides| ln_volume(sides)).collect();
        let largest = ln_volumes.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let volumes: Vec<f64> =
            ln_volumes.iter().map(|ln_volume| math::exp(ln_volume - largest)).collect();
        Ok(Self { boxes: uniforms, choice: Categorical::new(&volumes)? })
    }

    /// The boxes, each as a range for every coordinate.
    pub fn boxes(&self) -> Vec<Vec<Range<f64>>> {
        let range = |side: &Uniform| {
            let (low, high) = side.support();
            low..high
        };
        self.boxes.iter().map(|sides| sides.iter().map(range).collect()).collect()
    }
}

fn ln_volume(sides: &[Uniform]) -> f64 {
    // A uniform's log density is minus the logarithm of its width, even where that width overflows.
    let ln_density = |side: &Uniform| {
        let (low, _) = side.support();
        side.ln_density(low)
    };
    -sides.iter().map(ln_density).sum::<f64>()
}

fn contains(sides: &[Uniform], point: &[f64]) -> bool {
    sides.iter().map(Law::support).zip(point).all(|((low, high), x)| (low..high).contains(x))
}

impl Rows<f64> for Boxes {
    fn row_length(&self) -> usize {
        self.boxes[0].len()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        for row in out.chunks_exact_mut(self.row_length()) {
            // A point counts only for the first box that holds it, so overlaps get no extra weight.
            for _ in 0..MAX_TRIES * self.boxes.len() {
                let index = self.choice.sample(rng);
                for (x, side) in row.iter_mut().zip(&self.boxes[index]) {
                    *x = side.sample(rng);
                }
                if !self.boxes[..index].iter().any(|earlier| contains(earlier, row)) {
                    break;
                }
            }
        }
    }
}

impl_vector_distribution!(Boxes, f64);
