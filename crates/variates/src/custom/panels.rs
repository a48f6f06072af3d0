//! Cuts the support into panels, on each of which the mass is known to nearly all its digits.
//!
//! The first cuts double in distance from each landmark. Panels are then halved until their error is
//! small beside their own mass, not the total, which is what keeps far tails accurate. The constants
//! without a derivation are choices.

use super::density::{Density, MAX_REAL, MIN_DISTANCE};
use super::landmarks::{Landmarks, MIN_INTEGER_WALK, NEGLIGIBLE_LN_MASS};
use super::measure::{BLOCK_LEN, Measure};
use super::power_law::PowerLaw;
use crate::formulas::Side;
use crate::value::Ordinal;
use crate::{Error, Result, Value, math};

/// The relative error that a panel aims for.
const TOLERANCE: f64 = 1e-13;
/// The rounding allowed for in a log density, in ulps.
const LN_DENSITY_ULPS: f64 = 4.0;
/// Cuts begin where the log density has changed by this much from its value at a landmark.
const FIRST_LN_CHANGE: f64 = 0.1;
/// Halving a smooth panel shrinks its error a millionfold, and a jump or a kink leaves one half
/// smooth. If both halves keep this fraction of the error, it is the function's own noise.
const STALLED_FRACTION: f64 = 0.125;
/// Noise is told from steepness only where the log density varies by less than this.
const MAX_NOISY_LN_RANGE: f64 = 4.0;
/// Among integers it is also told by a half keeping this fraction of that range, as no slope does.
const KEPT_RANGE: f64 = 0.75;
/// Noise is accepted up to this fraction of the panel's mass.
const MAX_NOISE: f64 = 1e-7;
/// More could be many true jumps, so they are resolved while panels are few. Past each of these
/// numbers of panels, noise is accepted up to this fraction of the whole mass.
const NOISE_IN_TOTAL: [(usize, f64); 2] = [(20_000, 1e-15), (100_000, 1e-11)];
/// The most by which the mass beyond the range of `f64` may be in doubt, as a fraction of the whole.
const MAX_DOUBT: f64 = 1e-8;
/// A real panel of this many ulps is not halved.
const MIN_ULPS: i128 = 4;
/// The most error in such panels together, as a fraction of the whole.
const MAX_UNRESOLVED: f64 = 1e-4;
/// Integers this near an origin are summed, since a rule could miss a single unusual one.
const SUMMED_RADIUS: i128 = 1 << 16;
/// So are panels of up to this many, where Gregory's formula may not be accurate.
const MAX_SUMMED_PANEL: i128 = 1024;
/// Bounds the time and memory. With `BLOCK_LEN` integers in each, it is about ten million.
const MAX_PANELS: usize = 320_000;
/// A power law that diverges is put down to noise if its edge has e⁻⁶⁰ ≈ 1e-26 of the mass.
const NEGLIGIBLE_LN_EDGE: f64 = 60.0;

/// The ranks above `from` and up to `to`.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub(super) from: i128,
    pub(super) to: i128,
    pub(super) ln_mass: f64,
    pub(super) mean_ln_density: f64,
    /// What stands in for the density, if that is not integrated itself.
    pub(super) power_law: Option<PowerLaw>,
    /// A rank at which the function was NaN or +∞.
    pub(super) invalid: Option<i128>,
}

pub(super) fn undefined(reason: &'static str) -> Error {
    Error::Undefined { quantity: "the custom distribution", reason }
}

pub(super) const NOT_INTEGRABLE: &str =
    "the density has no finite integral, or a tail too heavy for f64; check it and its support";
const NOT_FOUND: &str = "the log density was −∞ or NaN wherever it was tried; name a mode";
const TOO_NARROW: &str =
    "the density is too sharp for the spacing of f64; name its poles as modes, or shift it to 0";
const TOO_ROUGH: &str = "the density is too rough to integrate, or has over ten million values to \
                         sum; narrow its support";

/// A panel that may yet be halved.
#[derive(Clone, Copy)]
struct Candidate {
    from: i128,
    to: i128,
    measure: Measure,
}

impl Candidate {
    fn new<V: Value>(density: &Density<V>, from: i128, to: i128) -> Self {
        Self { from, to, measure: Measure::of(density, from, to) }
    }

    fn into_panel(self) -> Panel {
        let Measure { ln_mass, mean_ln_density, invalid, .. } = self.measure;
        Panel { from: self.from, to: self.to, ln_mass, mean_ln_density, power_law: None, invalid }
    }
}

/// The panels in ascending order, without gaps.
pub(super) fn cover<V: Value>(density: &Density<V>, landmarks: &Landmarks) -> Result<Vec<Panel>> {
    let mut candidates = Vec::new();
    let mut stretches = unbounded_stretches(density, landmarks);
    for pair in first_cuts(density, landmarks)?.windows(2) {
        let [from, to] = [pair[0], pair[1]];
        let fit = |origin, edge, side| PowerLaw::fit(density, f64::from_rank(origin), edge, side);
        if density.singularities.contains(&from) {
            stretches.push(stretch(from, to, fit(from, to, Side::Lower)));
        } else if density.singularities.contains(&to) {
            stretches.push(stretch(from, to, fit(to, from, Side::Upper)));
        } else {
            candidates.push(Candidate::new(density, from, to));
        }
    }

    let ln_masses = candidates.iter().map(|candidate| candidate.measure.ln_mass);
    let ln_largest = ln_masses.fold(f64::NEG_INFINITY, f64::max);
    if ln_largest == f64::NEG_INFINITY && !V::IS_DISCRETE {
        return Err(undefined(NOT_FOUND));
    }
    for power_law in stretches.iter().filter_map(|panel| panel.power_law) {
        if power_law.ln_mass().is_none() && power_law.ln_edge_mass > ln_largest - NEGLIGIBLE_LN_EDGE
        {
            return Err(undefined(NOT_INTEGRABLE));
        }
        if power_law.ln_doubt(density) > ln_largest + math::ln(MAX_DOUBT) {
            return Err(undefined(NOT_INTEGRABLE));
        }
    }

    let mut panels = Refiner { density, landmarks, ln_largest }.refine(candidates)?;
    panels.extend(stretches);
    panels.sort_by_key(|panel| panel.from);
    if panels.iter().all(|panel| panel.ln_mass == f64::NEG_INFINITY) {
        return Err(undefined(NOT_FOUND));
    }
    Ok(panels)
}

fn stretch(from: i128, to: i128, power_law: PowerLaw) -> Panel {
    let ln_mass = power_law.ln_mass().filter(|mass| mass.is_finite()).unwrap_or(f64::NEG_INFINITY);
    let mean_ln_density = power_law.mean_ln_density();
    Panel { from, to, ln_mass, mean_ln_density, power_law: Some(power_law), invalid: None }
}

/// The panels beyond `MAX_REAL`, on each side where the density lasts that long.
fn unbounded_stretches<V: Value>(density: &Density<V>, landmarks: &Landmarks) -> Vec<Panel> {
    let limit = MAX_REAL.rank();
    let mut stretches = Vec::new();
    if !V::IS_DISCRETE && landmarks.first == -limit && density.low < -limit {
        stretches.push(stretch(
            density.low,
            -limit,
            PowerLaw::fit(density, 0.0, -limit, Side::Lower),
        ));
    }
    if !V::IS_DISCRETE && landmarks.last == limit && density.high > limit {
        stretches.push(stretch(
            limit,
            density.high,
            PowerLaw::fit(density, 0.0, limit, Side::Upper),
        ));
    }
    stretches
}

fn first_cuts<V: Value>(density: &Density<V>, landmarks: &Landmarks) -> Result<Vec<i128>> {
    let mut anchors = landmarks.peaks.clone();
    anchors.extend([landmarks.first, landmarks.last]);
    anchors.retain(|&rank| !density.is_beside_singularity(rank));
    anchors.extend(&density.singularities);
    anchors.retain(|rank| (landmarks.first..=landmarks.last).contains(rank));
    anchors.sort_unstable();
    anchors.dedup();

    let mut cuts = anchors.clone();
    for pair in anchors.windows(2) {
        let half = 0.5 * Density::<V>::distance(pair[0], pair[1]);
        cuts.push(Density::<V>::offset(pair[0], half));
        add_cuts_from(density, pair[0], half, &mut cuts)?;
        add_cuts_from(density, pair[1], -half, &mut cuts)?;
    }
    if V::IS_DISCRETE {
        cuts.push(landmarks.first - 1);
    }
    cuts.sort_unstable();
    cuts.dedup();
    Ok(cuts)
}

/// Adds cuts at doubling distances from `anchor`, short of the signed distance `reach`.
fn add_cuts_from<V: Value>(
    density: &Density<V>,
    anchor: i128,
    reach: f64,
    cuts: &mut Vec<i128>,
) -> Result<()> {
    let rank_at = |distance: f64| Density::<V>::offset(anchor, distance.copysign(reach));
    let mut distance = Density::<V>::margin(anchor);
    if density.singularities.contains(&anchor) {
        if distance >= reach.abs() {
            return Err(undefined(TOO_NARROW));
        }
        cuts.push(rank_at(distance));
    }

    let at_anchor = density.ln_or_zero(rank_at(distance));
    let mut has_changed = V::IS_DISCRETE;
    while distance < reach.abs() {
        let rank = rank_at(distance);
        has_changed = has_changed || (density.ln_or_zero(rank) - at_anchor).abs() > FIRST_LN_CHANGE;
        if has_changed {
            cuts.push(rank);
        }
        distance *= 2.0;
    }
    Ok(())
}

struct Refiner<'a, V> {
    density: &'a Density<V>,
    landmarks: &'a Landmarks,
    /// The largest mass between the first cuts, which stands for the whole.
    ln_largest: f64,
}

impl<V: Value> Refiner<'_, V> {
    fn refine(&self, mut pending: Vec<Candidate>) -> Result<Vec<Panel>> {
        let mut panels = Vec::new();
        let mut unresolved = 0.0;
        while let Some(candidate) = pending.pop() {
            if panels.len() + pending.len() > MAX_PANELS {
                return Err(undefined(TOO_ROUGH));
            }

            let Candidate { from, to, measure } = candidate;
            let width = Density::<V>::distance(from, to);
            if self.is_negligible(&candidate) {
                panels.push(candidate.into_panel());
            } else if self.must_be_summed(&candidate) {
                let block = |start: i128| (start + BLOCK_LEN as i128).min(to);
                let starts = (from..to).step_by(BLOCK_LEN);
                panels.extend(
                    starts.map(|at| Candidate::new(self.density, at, block(at)).into_panel()),
                );
            } else if is_accurate(&measure) {
                panels.push(candidate.into_panel());
            } else if to - from <= MIN_ULPS || width < MIN_DISTANCE {
                // The mass itself may have been missed, so its bound is used.
                let ln_bound = measure.max_ln_density + math::ln(width);
                unresolved += self.error_in_total(&Measure { ln_mass: ln_bound, ..measure });
                panels.push(candidate.into_panel());
            } else {
                let middle = Density::<V>::offset(from, 0.5 * width);
                let halves = [(from, middle), (middle, to)]
                    .map(|(from, to)| Candidate::new(self.density, from, to));
                if halves.iter().all(|half| self.is_noise(half, &measure, panels.len())) {
                    panels.extend(halves.map(Candidate::into_panel));
                } else {
                    pending.extend(halves);
                }
            }
        }
        if unresolved > MAX_UNRESOLVED { Err(undefined(TOO_NARROW)) } else { Ok(panels) }
    }

    /// A panel in which nothing was seen is not negligible, since it may hold isolated integers.
    fn is_negligible(&self, &Candidate { from, to, measure }: &Candidate) -> bool {
        let ln_bound = measure.max_ln_density + math::ln(Density::<V>::distance(from, to));
        ln_bound.is_finite() && ln_bound < self.ln_largest - NEGLIGIBLE_LN_MASS
    }

    fn must_be_summed(&self, &Candidate { from, to, .. }: &Candidate) -> bool {
        let is_near = |&origin: &i128| (to - origin).max(origin - from) <= SUMMED_RADIUS;
        let is_short_support = self.density.high - self.density.low <= MIN_INTEGER_WALK as i128;
        V::IS_DISCRETE
            && (to - from <= MAX_SUMMED_PANEL
                || is_short_support
                || self.landmarks.origins.iter().any(is_near))
    }

    fn error_in_total(&self, measure: &Measure) -> f64 {
        measure.error * math::exp(measure.ln_mass - self.ln_largest)
    }

    /// Whether the error of a half is noise that more halving would not remove, and can be borne.
    fn is_noise(
        &self,
        &Candidate { from, to, measure }: &Candidate,
        whole: &Measure,
        panels: usize,
    ) -> bool {
        let ln_range = measure.ln_range();
        let keeps_range = ln_range.is_finite() && ln_range > KEPT_RANGE * whole.ln_range();
        let is_level = ln_range < MAX_NOISY_LN_RANGE || (V::IS_DISCRETE && keeps_range);
        let has_stalled = is_level && measure.error > STALLED_FRACTION * whole.error;
        // The user's own arithmetic on x may be off by a rank.
        let rounding = if V::IS_DISCRETE { 0.0 } else { ln_range / (to - from) as f64 };
        let is_bearable = measure.error < MAX_NOISE + rounding
            || NOISE_IN_TOTAL
                .iter()
                .any(|&(count, noise)| panels > count && self.error_in_total(&measure) < noise);
        has_stalled && is_bearable
    }
}

fn is_accurate(measure: &Measure) -> bool {
    measure.error <= TOLERANCE + LN_DENSITY_ULPS * f64::EPSILON * measure.max_ln_density.abs()
}
