use super::{Rows, check_dimension, impl_vector_law};
use crate::{Categorical, Distribution, Law, MOST_TRIES, Result, Rng, Uniform, math};
use buffon_core::internal::check;
use std::ops::Range;

/// The uniform law on a union of boxes, which may overlap.
///
/// For any other region, cover it with boxes and keep the points inside it with
/// [`Conditioned`](crate::from_density::Conditioned).
///
/// ```
/// use buffon_variates::from_density::{Conditioned, TrySample};
/// use buffon_variates::{DefaultRng, multivariate::Boxes};
///
/// let cover = Boxes::new(&[[-1.0..1.0, 0.0..0.75], [-0.75..0.75, 0.75..1.0]])?;
/// let half_disc = Conditioned::new(cover, |point| point[0] * point[0] + point[1] * point[1] <= 1.0);
/// assert!(half_disc.sample(&mut DefaultRng::new(1))?[1] >= 0.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Boxes {
    boxes: Vec<Vec<Uniform>>,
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
        let sides = |ranges: &[Range<f64>]| {
            check::size("the dimension of a box", ranges.len(), dimension)?;
            ranges.iter().map(|range| Uniform::new(range.start, range.end)).collect()
        };
        let boxes = boxes
            .iter()
            .map(|ranges| sides(ranges.as_ref()))
            .collect::<Result<Vec<Vec<Uniform>>>>()?;
        let ln_volume = |sides: &Vec<Uniform>| {
            -sides.iter().map(|side| side.ln_density(side.support().0)).sum::<f64>()
        };
        let largest = boxes.iter().map(ln_volume).fold(f64::NEG_INFINITY, f64::max);
        let volumes: Vec<f64> =
            boxes.iter().map(|sides| math::exp(ln_volume(sides) - largest)).collect();
        Ok(Self { choice: Categorical::new(&volumes)?, boxes })
    }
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
            for _ in 0..MOST_TRIES * self.boxes.len() {
                let index = self.choice.sample(rng);
                row.iter_mut().zip(&self.boxes[index]).for_each(|(x, side)| *x = side.sample(rng));
                if !self.boxes[..index].iter().any(|earlier| contains(earlier, row)) {
                    break;
                }
            }
        }
    }
}

impl_vector_law!(Boxes, f64);
