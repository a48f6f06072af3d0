//! How near two values of a statistic must be to count as one value, rounded in two ways.
//!
//! That depends on the rounding in the data, and on what the statistic makes of it. Both are
//! measured, for closures and built-in statistics alike: the data are nudged in their last place,
//! and put in other orders, and the statistic's response is taken as its noise. The line is then
//! drawn where the rearrangements leave the clearest gap, a few times that noise from the data.

use crate::data::Data;
use crate::fit::SumShape;
use buffon_core::internal::{sorted, sorted_quantile};
use buffon_variates::{DefaultRng, Rng, population};

/// The responses of each kind that are measured. It is a choice: they give the noise to ±15%.
const PROBES: usize = 24;
/// Ties end between these multiples of the noise. They are choices: the noise overstates the data's
/// own rounding about twice, and can understate that of a long sum as much.
const MIN_NOISE_MULTIPLE: f64 = 2.0;
const MAX_NOISE_MULTIPLE: f64 = 15.0;
/// A gap whose ends are in this ratio ends the ties, even if a wider one follows. It is a choice.
const CLEAR_GAP: f64 = 6.0;
/// A response is the change from at least this many nudges to one more. A statistic of ranks or thresholds
/// jumps as soon as a nudge breaks a tie, and this leaves such jumps out.
const FIRST_NUDGES: f64 = 16.0;
/// Data that were computed, as by subtracting a baseline, carry more rounding than their last place.
/// They are taken to be this uncertain, relative to their spread. It is a choice: 4,500 roundings.
const INHERITED_ROUNDING: f64 = 1e-12;
/// The roundings of a statistic's last steps, relative to its size: of one that follows the data,
/// and of one that does not, such as a sum of scores. Both are choices.
const LAST_ROUNDING: f64 = 2.0 * f64::EPSILON;
const SCORE_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A response to the order that is above this share of a typical rearrangement's is never taken for
/// rounding on the strength of the data's size alone. It is a choice.
const MAX_ROUNDING_OF_SUMS: f64 = 0.1;
/// How far the bound that decides whether to measure at all errs on the safe side. It is a choice.
const SAFETY_FACTOR: f64 = 64.0;

/// The numbers in a row of type `T`.
pub(super) struct Columns<T> {
    pub(super) count: usize,
    pub(super) cell: fn(&mut T, usize) -> &mut f64,
}

/// Measures the rounding of a statistic of some data.
pub(super) struct Rounding<'r, T> {
    pub(super) data: &'r Data<T>,
    pub(super) columns: &'r Columns<T>,
    /// How many consecutive rows of the data make one observation.
    pub(super) width: usize,
    /// The statistic's components for these rows.
    pub(super) evaluate: &'r dyn Fn(&[T]) -> Vec<f64>,
}

impl<T: Clone> Rounding<'_, T> {
    /// Whether a replicate differs from the observed value so slightly that rounding could be why,
    /// even in a statistic that squares the data before it centres them.
    pub(super) fn could_matter(&self, observed: f64, replicates: &[f64]) -> bool {
        let condition = self.condition();
        let relative = INHERITED_ROUNDING.max(f64::EPSILON * condition * condition);

        let distances = distances(observed, replicates).filter(|&distance| distance > 0.0);
        let nearest = distances.clone().fold(f64::INFINITY, f64::min);
        let farthest = distances.fold(0.0, f64::max);
        let per_row = relative * farthest + f64::EPSILON * observed.abs();
        nearest.is_finite() && nearest <= SAFETY_FACTOR * self.data.rows.len() as f64 * per_row
    }

    /// The tolerance of each component. `replicates` holds one rearrangement after another.
    pub(super) fn tolerances(&self, observed: &[f64], replicates: &[f64]) -> Vec<f64> {
        let mut rng = DefaultRng::new(0);
        let nudged =
            Vec::from_iter((0..self.columns.count).map(|column| self.nudged(&mut rng, column)));
        let reordered = self.reordered(&mut rng, observed);

        let rows = self.data.rows.len() as f64;
        let rounding_of_sums = (rows * f64::EPSILON * self.condition()).min(MAX_ROUNDING_OF_SUMS);

        let tolerance = |(component, &value): (usize, &f64)| {
            if !value.is_finite() {
                return 0.0;
            }
            let by_column = nudged.iter().map(|responses| noise(responses, component));
            let of_data = SumShape::of(&Vec::from_iter(by_column)).sd;
            let own = replicates.iter().copied().skip(component).step_by(observed.len());
            let distances = sorted(&Vec::from_iter(distances(value, &Vec::from_iter(own))));
            let typical = median(&distances);

            // A running sum rounds more than nudges reveal: about √n times, and more if it absorbs
            // them. A still larger response to the order means that the statistic depends on it.
            let max_of_order = (2.0 * rows.sqrt() * of_data).max(rounding_of_sums * typical);
            let of_order = noise(&reordered, component);
            let noise = if of_order <= max_of_order { of_data.max(of_order) } else { of_data };

            let floor = if of_data == 0.0 {
                (SCORE_ROUNDING * value.abs()).max(INHERITED_ROUNDING * typical)
            } else {
                LAST_ROUNDING * value.abs()
            };
            clearest_gap(&distances, noise).max(floor)
        };
        observed.iter().enumerate().map(tolerance).collect()
    }

    /// The data's size over their spread, in the column where that is greatest.
    fn condition(&self) -> f64 {
        let of_column = |column: usize| {
            let values = self.column(column);
            values.iter().fold(0.0, |size, x| x.abs().max(size)) / spread(&values)
        };
        (0..self.columns.count).map(of_column).filter(|ratio| ratio.is_finite()).fold(1.0, f64::max)
    }

    fn column(&self, column: usize) -> Vec<f64> {
        self.data.rows.iter().map(|row| *(self.columns.cell)(&mut row.clone(), column)).collect()
    }

    /// The responses to moving each value of a column up or down by its rounding.
    fn nudged(&self, rng: &mut DefaultRng, column: usize) -> Vec<Vec<f64>> {
        let values = self.column(column);
        let spread = spread(&values);
        let rounding = |value: &f64| {
            let size = value.abs();
            (size - size.next_down().max(0.0)).max(INHERITED_ROUNDING * size.min(spread))
        };
        let mut nudges = Vec::from_iter(values.iter().map(rounding));

        let mut rows = self.data.rows.to_vec();
        let mut after = |count: f64, nudges: &[f64]| {
            for ((row, value), nudge) in rows.iter_mut().zip(&values).zip(nudges) {
                *(self.columns.cell)(row, column) = value + count * nudge;
            }
            (self.evaluate)(&rows)
        };
        let probe = |index: usize| {
            // Each probe starts elsewhere on the coarse grid of a running sum.
            let count = FIRST_NUDGES + index as f64;
            for nudge in &mut nudges {
                *nudge *= if rng.next_u32() & 1 == 0 { 1.0 } else { -1.0 };
            }
            differences(&after(count + 1.0, &nudges), &after(count, &nudges))
        };
        (0..PROBES).map(probe).collect()
    }

    /// The responses to shuffling the observations within each sample.
    fn reordered(&self, rng: &mut DefaultRng, observed: &[f64]) -> Vec<Vec<f64>> {
        let mut observations = Vec::from_iter(self.data.rows.chunks(self.width));
        let probe = |_| {
            let mut start = 0;
            for length in &self.data.lengths {
                let end = start + length / self.width;
                population::shuffle(rng, &mut observations[start..end]);
                start = end;
            }
            differences(&(self.evaluate)(&observations.concat()), observed)
        };
        (0..PROBES).map(probe).collect()
    }
}

/// The middle, on a log scale, of the first clear gap in ascending `distances`, or else the widest.
fn clearest_gap(distances: &[f64], noise: f64) -> f64 {
    if noise == 0.0 {
        return 0.0;
    }
    // Distances are in units of the noise.
    let mut widest_ratio = 0.0;
    let mut middle = MIN_NOISE_MULTIPLE;
    let mut below = 1.0;
    for above in distances.iter().map(|distance| distance / noise) {
        if above > MIN_NOISE_MULTIPLE && above / below > widest_ratio {
            widest_ratio = above / below;
            middle = (above * below).sqrt();
        }
        if above > MAX_NOISE_MULTIPLE || widest_ratio >= CLEAR_GAP {
            break;
        }
        below = above.max(1.0);
    }
    noise * middle.min(MAX_NOISE_MULTIPLE)
}

fn differences(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(first, second)| first - second).collect()
}

/// The root mean square of a component's responses, of those that are finite.
fn noise(responses: &[Vec<f64>], component: usize) -> f64 {
    let own = responses.iter().map(|response| response[component]);
    let finite = Vec::from_iter(own.filter(|response| response.is_finite()));
    SumShape::of(&finite).sd / (finite.len().max(1) as f64).sqrt()
}

/// The finite distances from `centre`.
fn distances(centre: f64, values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    values.iter().map(move |value| (value - centre).abs()).filter(|distance| distance.is_finite())
}

/// It is 0 if there are no values.
fn median(values: &[f64]) -> f64 {
    if values.is_empty() { 0.0 } else { sorted_quantile(&sorted(values), 0.5) }
}

/// The median distance from the median, of the values that differ from it.
fn spread(values: &[f64]) -> f64 {
    median(&Vec::from_iter(distances(median(values), values).filter(|&distance| distance > 0.0)))
}
