//! Tells a root from a jump or a pole, by what the values do as the bracket closes.
//!
//! The rise across the bracket falls at a root, stays at a jump and grows at a pole. The constants
//! are choices: smaller ones could take a steep or rough root for something else.

use super::bracket::{Bracket, Point};

/// The last bracket is compared with the latest that was this many times as wide.
const WIDTH_RATIO: f64 = 1000.0;
/// The rise has stayed if it is within this factor of that bracket's, and has grown if it is beyond.
const RISE_RATIO: f64 = 2.0;
/// A pole also takes values that grow this many times in a row.
const POLE_STEPS: u32 = 4;
/// A jump below this share of the greatest rise is rounding.
const MIN_JUMP_SHARE: f64 = 1e-9;

pub(super) enum Crossing {
    Root,
    Jump,
    Pole,
}

#[derive(Clone, Copy)]
struct Stage {
    width: f64,
    /// The mean size of the values at the ends, which is half the rise.
    height: f64,
    /// The smaller of them.
    residual: f64,
}

impl Stage {
    fn of(bracket: &Bracket) -> Self {
        let residual = bracket.best.value.abs();
        Self {
            width: bracket.width(),
            height: residual.midpoint(bracket.other.value.abs()),
            residual,
        }
    }
}

pub(super) struct Closing {
    stages: Vec<Stage>,
    growing_steps: u32,
}

impl Closing {
    pub(super) fn new(bracket: &Bracket) -> Self {
        Self { stages: vec![Stage::of(bracket)], growing_steps: 0 }
    }

    /// Notes the bracket in which `new` has taken the place of `replaced`.
    pub(super) fn record(&mut self, bracket: &Bracket, new: Point, replaced: Point) {
        self.stages.push(Stage::of(bracket));
        if new.value.is_finite() {
            let has_grown = new.value.abs() > replaced.value.abs();
            self.growing_steps = if has_grown { self.growing_steps + 1 } else { 0 };
        }
    }

    pub(super) fn crossing(&self) -> Crossing {
        let last = self.stages[self.stages.len() - 1];
        let wider = self.stages.iter().rfind(|stage| stage.width >= WIDTH_RATIO * last.width);

        let earlier_residual = wider.unwrap_or(&self.stages[0]).residual;
        let has_grown = last.residual >= RISE_RATIO * earlier_residual;
        let has_overflowed = last.residual.is_infinite() && self.stages[0].residual.is_finite();
        if (self.growing_steps >= POLE_STEPS && has_grown) || has_overflowed {
            return Crossing::Pole;
        }

        let heights = self.stages.iter().map(|stage| stage.height);
        let greatest = heights.filter(|height| height.is_finite()).fold(0.0, f64::max);
        let has_stayed = wider.is_some_and(|wider| RISE_RATIO * last.height >= wider.height);
        if has_stayed && last.height > MIN_JUMP_SHARE * greatest {
            Crossing::Jump
        } else {
            Crossing::Root
        }
    }
}
