//! Variance that a stratum's own draws have missed, but that its neighbours give away.
//!
//! If the strata are slices of one function, the steps between their means show how fast it changes.
//! One step that is far larger than those around it is a jump, and it need not lie on the boundary.

use buffon_core::math;
use std::f64::consts::SQRT_2;

/// A step is a jump if it is this many times the scale around it. It is a choice: a straight line
/// steps by 3.5 standard deviations of a stratum.
const JUMP_RATIO: f64 = 8.0;
/// That scale comes from this many steps on each side, so that their median survives a second jump.
const STEPS_EACH_SIDE: usize = 3;
/// The variance of a straight line over a stratum, in squared steps.
const LINE_VARIANCE: f64 = 1.0 / 12.0;
/// With fewer degrees of freedom, normal draws give their variance to no better than 32%, at which
/// any mean warns.
const MIN_DEGREES_OF_FREEDOM: f64 = 20.0;

/// The summary of one stratum's units.
pub(super) struct Stratum {
    pub(super) index: usize,
    pub(super) mass: f64,
    pub(super) units: f64,
    pub(super) mean: f64,
    pub(super) std_dev: f64,
}

impl Stratum {
    /// The root mean square of the mass between an end of the stratum and the nearest draw, whose
    /// share of the stratum is Beta(1, n).
    fn unseen_mass(&self) -> f64 {
        self.mass * (2.0 / ((self.units + 1.0) * (self.units + 2.0))).sqrt()
    }

    /// The root mean square of the area that a unit change of slope adds, if no antithetic pair
    /// straddles it. That is d²/2 at a distance d from an end, and 2d is a Beta(1, n) share.
    fn unseen_area(&self) -> f64 {
        let fourth_moment: f64 =
            [1.0, 2.0, 3.0, 4.0].map(|k| k / (self.units + k)).iter().product();
        self.mass * self.mass * fourth_moment.sqrt() / 8.0
    }
}

/// The size of the step from each stratum's mean to the next.
fn steps(strata: &[Stratum]) -> Vec<f64> {
    strata.windows(2).map(|pair| (pair[1].mean - pair[0].mean).abs().min(f64::MAX)).collect()
}

/// The standard error that comes of not knowing where each jump lies, between the last draw on one
/// side of it and the first on the other.
pub(super) fn hidden_jumps(strata: &[Stratum]) -> f64 {
    let steps = steps(strata);
    let mut error = 0.0;
    for (at, pair) in strata.windows(2).enumerate() {
        let spread = pair[0].std_dev.max(pair[1].std_dev);
        let is_jump = steps[at] > JUMP_RATIO * spread
            && steps[at] > JUMP_RATIO * median_step_around(&steps, at);
        if is_jump {
            let unseen_mass = pair[0].unseen_mass().max(pair[1].unseen_mass());
            error = math::hypot(error, steps[at] * unseen_mass);
        }
    }
    error
}

/// The same for kinks. An antithetic pair cancels a straight line, so only one that straddles a
/// kink shows it, but the slope between the strata's means changes there in any case.
pub(super) fn hidden_kinks(strata: &[Stratum]) -> f64 {
    let slope =
        |pair: &[Stratum]| (pair[1].mean - pair[0].mean) / pair[0].mass.midpoint(pair[1].mass);
    let slopes = Vec::from_iter(strata.windows(2).map(slope));
    let bends =
        Vec::from_iter(slopes.windows(2).map(|pair| (pair[1] - pair[0]).abs().min(f64::MAX)));

    let mut error = 0.0;
    for (at, three) in strata.windows(3).enumerate() {
        // The kink may be what spreads one of the three, so the noise is judged by their median.
        let mut spreads = [0, 1, 2].map(|index| three[index].std_dev);
        spreads.sort_unstable_by(f64::total_cmp);
        let is_kink = bends[at] * three[1].mass > JUMP_RATIO * spreads[1]
            && bends[at] > JUMP_RATIO * median_step_around(&bends, at);
        if is_kink && bends[at] < f64::MAX {
            // A kink by a boundary shares its change of slope between two bends.
            error = math::hypot(error, SQRT_2 * three[1].unseen_area() * bends[at]);
        }
    }
    error
}

/// The lower median of the steps near the one at `at`, or zero if there are none.
fn median_step_around(steps: &[f64], at: usize) -> f64 {
    let before = steps[..at].iter().rev().take(STEPS_EACH_SIDE);
    let after = steps[at + 1..].iter().take(STEPS_EACH_SIDE);
    let mut around = Vec::from_iter(before.chain(after).copied());
    around.sort_unstable_by(f64::total_cmp);
    around.get(around.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

/// The stratum with the most variance, if the error would have too few degrees of freedom once each
/// stratum varied as much as the steps around it suggest.
pub(super) fn dominant_stratum(strata: &[Stratum]) -> Option<usize> {
    let steps = steps(strata);
    let mut std_errors = Vec::new();
    for (at, stratum) in strata.iter().enumerate() {
        // A step on one side alone is a jump, which is allowed for already.
        let sides = steps[at.saturating_sub(1)..].iter().take(if at == 0 { 1 } else { 2 });
        let step = sides.copied().reduce(f64::min)?;
        let std_dev = stratum.std_dev.max(step * LINE_VARIANCE.sqrt());
        std_errors.push(stratum.mass * std_dev / stratum.units.sqrt());
    }

    let whole = std_errors.iter().copied().fold(0.0, math::hypot);
    let inverse_freedom =
        |at: usize| math::powi(std_errors[at] / whole, 4) / (strata[at].units - 1.0);
    let degrees_of_freedom = 1.0 / (0..strata.len()).map(inverse_freedom).sum::<f64>();
    let worst =
        (0..strata.len()).max_by(|&a, &b| inverse_freedom(a).total_cmp(&inverse_freedom(b)))?;
    (whole > 0.0 && degrees_of_freedom < MIN_DEGREES_OF_FREEDOM).then_some(strata[worst].index)
}
