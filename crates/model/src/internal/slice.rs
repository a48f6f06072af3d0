//! Univariate slice sampling, by stepping out and shrinkage.
//!
//! An update draws a level uniformly below the current density; the slice is where the density is
//! above it. An interval around the current point steps out until its ends leave the slice. Points
//! are then drawn from it, each miss becoming a new end, until one is in the slice.
//!
//! Source: Neal (2003), "Slice sampling", *The Annals of Statistics* 31(3), 705–767.

use buffon_core::{Result, math};

/// The most widths that an interval grows to. The random split of this budget keeps the step exact.
/// The number is a choice, which bounds the cost of a width that is far too small.
const MAX_WIDTHS: u32 = 64;
/// Each shrinkage takes a random share, so this many pass through all the exponents of an `f64`.
const MAX_SHRINKAGES: usize = 10_000;

/// Two uniform points of an interval are on average a third of its width apart.
const WIDTH_PER_DISTANCE: f64 = 3.0;
/// At iteration t, the newest move has the weight 4/(t + 8) in a width's running mean, but at least
/// 2%. These are choices: the start is soon forgotten, and the width can still follow a drift.
const RATE_SCALE: f64 = 4.0;
const RATE_DELAY: f64 = 8.0;
const MIN_RATE: f64 = 0.02;

/// What an update needs of the chain that it moves.
pub trait SliceWalker {
    /// A draw from the open unit interval.
    fn uniform(&mut self) -> f64;

    /// The log density, with −∞ for NaN.
    #[expect(clippy::ptr_arg, reason = "a target takes its own type of state")]
    fn evaluate(&mut self, state: &Vec<f64>) -> Result<f64>;
}

/// A running mean of the slice's width, as the distance that a coordinate moved suggests it.
#[inline]
pub fn adapted_width(width: f64, tempered_width: f64, distance: f64, iteration: u64) -> f64 {
    let rate = (RATE_SCALE / (iteration as f64 + RATE_DELAY)).max(MIN_RATE);
    let factor = 1.0 - rate + rate * WIDTH_PER_DISTANCE * distance / tempered_width;
    width * factor
}

/// Moves one coordinate of `trial` within its slice, and returns the log density there. The
/// slice is that of the density raised to `power`.
#[inline]
pub fn update_coordinate(
    walker: &mut impl SliceWalker,
    trial: &mut Vec<f64>,
    index: usize,
    width: f64,
    start_ln_density: f64,
    power: f64,
) -> Result<f64> {
    let start = trial[index];
    let relative_level = math::ln(walker.uniform()) / power;
    let mut slice = CoordinateSlice { trial, index, start_ln_density, relative_level };

    let low = start - width * walker.uniform();
    let high = low + width;
    let steps_down = (f64::from(MAX_WIDTHS) * walker.uniform()) as u32;
    let steps_up = MAX_WIDTHS - 1 - steps_down;
    let mut ends = [
        slice.step_out(walker, low, -width, steps_down)?,
        slice.step_out(walker, high, width, steps_up)?,
    ];

    for _ in 0..MAX_SHRINKAGES {
        let [low, high] = ends;
        let x = low + walker.uniform() * (high - low);
        if let Some(ln_density) = slice.try_point(walker, x)? {
            return Ok(ln_density);
        }
        // The miss replaces the end on its own side, without a branch to mispredict.
        ends[usize::from(x > start)] = x;
    }

    trial[index] = start;
    Ok(start_ln_density)
}

/// The values of one coordinate at which the density is above a level.
struct CoordinateSlice<'a> {
    trial: &'a mut Vec<f64>,
    index: usize,
    start_ln_density: f64,
    /// The log of the level, less `start_ln_density`.
    relative_level: f64,
}

impl CoordinateSlice<'_> {
    /// Sets the coordinate to `x`, and returns the log density if that is in the slice.
    #[inline]
    fn try_point(&mut self, walker: &mut impl SliceWalker, x: f64) -> Result<Option<f64>> {
        self.trial[self.index] = x;
        let ln_density =
            if x.is_finite() { walker.evaluate(self.trial)? } else { f64::NEG_INFINITY };
        let is_inside = ln_density - self.start_ln_density > self.relative_level;
        Ok(if is_inside { Some(ln_density) } else { None })
    }

    /// Moves an end of the interval until it leaves the slice or has taken `max_steps`.
    #[inline]
    fn step_out(
        &mut self,
        walker: &mut impl SliceWalker,
        mut end: f64,
        step: f64,
        max_steps: u32,
    ) -> Result<f64> {
        for _ in 0..max_steps {
            if self.try_point(walker, end)?.is_none() {
                break;
            }
            end += step;
        }
        Ok(end)
    }
}
