//! A singular end or a heavy tail, followed on a logarithmic scale.
//!
//! In t = ln(distance) a power law is an exponential, and a cut-off or a plateau is an ordinary
//! feature, however many decades away. The function is tried at rungs of doubling width in t, out to
//! a horizon: the last point that `f64`, or the caller's arithmetic, can reach. The windows between
//! the rungs are integrated like any segment. Only the remainder beyond the horizon is extrapolated.

use super::domain::{Map, Span};
use super::integrand::{Integrand, Sample};
use super::segment::Segment;
use buffon_core::{Cause, math};

/// The width in t of the first window. One rule integrates e⁻ᵗ over it to ten digits.
const FIRST_WIDTH: f64 = 12.0;
/// The range of distances that are followed: a choice, a little inside that of `f64`.
const MIN_DISTANCE: f64 = 1e-305;
const MAX_DISTANCE: f64 = 1e305;
/// The power law at the horizon is measured at three distances, each this many times the last. It is
/// a choice: a wider spacing averages more rounding, and a narrower one is more local.
const SPACING: f64 = 16.0;
/// A tail must span this factor in distance, which leaves room for those three.
const MIN_RANGE: f64 = 2.0 * SPACING * SPACING;
/// The halvings that place a point where the function fails, to within 0.02 in t.
const HORIZON_HALVINGS: u32 = 16;
/// The horizon lies this share of the depth short of a failure. Gradual underflow takes the last 16
/// of 324 decades.
const SETBACK_SHARE: f64 = 0.05;
/// A function that drops to zero this many factors of e from 1, which is 60 decades, has probably
/// overflowed on the way, as x/(1 + x²) does. It is a choice.
const SUSPECT_LN_DISTANCE: f64 = 138.0;
/// A horizon beyond 250 decades is the end of `f64`, where no function can hide a cut-off.
const FINAL_LN_DISTANCE: f64 = 575.0;
/// Within this distance in t of the start, which is a factor of a million, NaN or an infinity is the
/// function's own fault and not that of rounding. It is a choice.
const MIN_EXCUSED_DEPTH: f64 = 14.0;
/// A height below this share of the greatest is lost in the rounding of the integral.
const NEGLIGIBLE_HEIGHT: f64 = 1e-15;
/// A rate of decay in t below this cannot be told from none. It is a choice.
const MIN_RATE: f64 = 1e-5;
/// Heights that fall as a power of t have a rate below this at any horizon. It is a choice.
const SLOW_RATE: f64 = 0.1;
/// For heights t⁻ᵏ, 1/rate grows with slope 1/k, so a slope of 1 diverges. This allows for rounding.
const DIVERGENT_SLOPE: f64 = 0.98;
/// Two rates agree if they differ by less than this. It is a choice.
const RATE_AGREEMENT: f64 = 0.01;
/// The rounding error of a measured rate.
const RATE_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The margin on the remainder's error. It is a choice.
const ERROR_MARGIN: f64 = 2.0;

/// The points origin + unit·eᵗ, from t = 0 to the origin or to infinity.
#[derive(Clone, Copy)]
pub(super) struct Tail {
    origin: f64,
    unit: f64,
    /// The sign of t: 1 towards infinity, and −1 towards the origin.
    direction: f64,
}

/// The area beyond the horizon.
#[derive(Clone, Copy, Default)]
pub(super) struct Remainder {
    pub(super) value: f64,
    pub(super) error: f64,
}

#[derive(Clone, Copy)]
struct Rung {
    /// |t|.
    depth: f64,
    sample: Sample,
    /// The integrand in t: the function times the distance.
    height: f64,
}

impl Rung {
    fn is_usable(&self) -> bool {
        self.height.is_finite() && self.sample.value.is_normal()
    }
}

impl Tail {
    /// The tail that covers a span with one open end, if `f64` has room for it.
    pub(super) fn of(span: Span) -> Option<Self> {
        let (open, closed) =
            if span.is_low_open { (span.low, span.high) } else { (span.high, span.low) };
        let tail = match span.map {
            Map::Linear => Self { origin: open, unit: closed - open, direction: -1.0 },
            // Towards infinity that map is x = (origin − unit) + unit/t.
            Map::Reciprocal { origin, unit } if span.is_low_open => {
                Self { origin: origin - unit, unit: unit / closed, direction: 1.0 }
            }
            map => Self { origin: map.origin(), unit: map.offset(closed), direction: -1.0 },
        };
        (tail.unit.is_finite() && tail.max_depth() > math::ln(MIN_RANGE)).then_some(tail)
    }

    /// The windows up to the horizon, which inherit the `known` samples, and the area beyond it.
    pub(super) fn follow(
        self,
        integrand: &mut Integrand<'_>,
        known: &[Sample],
    ) -> Result<(Vec<Segment>, Remainder), Cause> {
        let mut rungs = self.ladder(integrand)?;
        let known_heights = known.iter().map(|sample| sample.value * (sample.x - self.origin));
        let heights = rungs.iter().map(|rung| rung.height).chain(known_heights);
        let greatest =
            heights.filter(|height| height.is_finite()).map(f64::abs).fold(0.0, f64::max);
        let negligible = NEGLIGIBLE_HEIGHT * greatest;

        let has_failed = self.stop_at_failure(integrand, &mut rungs, negligible)?;
        let horizon = rungs[rungs.len() - 1];
        let mut power = 0.0;
        let mut remainder = Remainder { value: 0.0, error: horizon.height.abs() };
        if horizon.height.abs() > negligible {
            let decay = self.decay_at(integrand, horizon)?;
            remainder = self.remainder(&decay, has_failed)?;
            if self.is_limited_by_spacing() {
                power = (1.0 - decay.rate).clamp(0.0, 1.0);
            }
        }

        let map = Map::Exponential { origin: self.origin, unit: self.unit, power };
        let window = |pair: &[Rung]| {
            let t = |rung: Rung| self.direction * rung.depth;
            let samples = [known, &[pair[0].sample, pair[1].sample]].concat();
            Segment::pending(Span::closed(map, t(pair[0]), t(pair[1])), &samples)
        };
        Ok((rungs.windows(2).map(window).collect(), remainder))
    }

    fn is_limited_by_spacing(self) -> bool {
        self.direction < 0.0 && self.origin != 0.0
    }

    fn max_depth(self) -> f64 {
        let neighbour =
            if self.unit > 0.0 { self.origin.next_up() } else { self.origin.next_down() };
        let least_distance = (neighbour - self.origin).abs().max(MIN_DISTANCE);
        let last_distance = if self.direction > 0.0 { MAX_DISTANCE } else { least_distance };
        self.direction * (math::ln(last_distance) - math::ln(self.unit.abs()))
    }

    fn rung(self, integrand: &mut Integrand<'_>, depth: f64) -> Result<Rung, Cause> {
        let map = Map::Exponential { origin: self.origin, unit: self.unit, power: 0.0 };
        let sample = integrand.sample(map.x(self.direction * depth))?;
        Ok(Rung { depth, sample, height: sample.value * self.distance(sample) })
    }

    fn distance(self, sample: Sample) -> f64 {
        (sample.x - self.origin).abs()
    }

    fn ladder(self, integrand: &mut Integrand<'_>) -> Result<Vec<Rung>, Cause> {
        let mut rungs = Vec::new();
        let mut depth = 0.0;
        while depth < self.max_depth() {
            rungs.push(self.rung(integrand, depth)?);
            depth = 2.0 * depth + FIRST_WIDTH;
        }
        rungs.push(self.rung(integrand, self.max_depth())?);
        Ok(rungs)
    }

    /// Ends the ladder where the caller's arithmetic overflows or underflows, and says if it does.
    fn stop_at_failure(
        self,
        integrand: &mut Integrand<'_>,
        rungs: &mut Vec<Rung>,
        negligible: f64,
    ) -> Result<bool, Cause> {
        let first_non_finite = rungs.iter().position(|rung| !rung.height.is_finite());
        let finite = &rungs[..first_non_finite.unwrap_or(rungs.len())];
        if finite.is_empty() {
            return Err(rungs[0].sample.non_finite());
        }
        let last_usable = finite.iter().rposition(Rung::is_usable).unwrap_or(0);
        let Some(&(mut bad)) = rungs.get(last_usable + 1) else { return Ok(false) };

        let mut good = rungs[last_usable];
        for _ in 0..HORIZON_HALVINGS {
            if good.height.abs() <= negligible && bad.height.is_finite() {
                break;
            }
            let middle = self.rung(integrand, good.depth.midpoint(bad.depth))?;
            if middle.is_usable() { good = middle } else { bad = middle }
        }
        let further = rungs.split_off(last_usable + 1);

        // A function that fades away, or is cut off at an ordinary distance, has simply ended.
        let is_finite = bad.height.is_finite();
        let is_far = math::ln(self.distance(bad.sample)).abs() > SUSPECT_LN_DISTANCE;
        let is_suspect = is_far || first_non_finite.is_some();
        let has_faded = good.height.abs() <= negligible;
        if has_faded || !is_suspect {
            rungs.push(good);
            let beyond = std::iter::once(bad).chain(further);
            rungs.extend(beyond.take_while(|rung| rung.height.is_finite()));
            rungs.dedup_by_key(|rung| rung.depth);
            return Ok(false);
        }
        if !is_finite && bad.depth < MIN_EXCUSED_DEPTH {
            return Err(bad.sample.non_finite());
        }

        // The last values before a failure have few digits, so the horizon is set back.
        let setback = math::ln(SPACING).max(SETBACK_SHARE * good.depth);
        let horizon = self.rung(integrand, (good.depth - setback).max(0.0))?;
        rungs.retain(|rung| rung.depth < horizon.depth);
        rungs.push(horizon);
        Ok(true)
    }

    fn decay_at(self, integrand: &mut Integrand<'_>, horizon: Rung) -> Result<Decay, Cause> {
        let step = math::ln(SPACING).min(0.5 * horizon.depth);
        let middle = self.rung(integrand, horizon.depth - step)?;
        let first = self.rung(integrand, horizon.depth - 2.0 * step)?;
        let rate = |from: Rung, to: Rung| {
            let ln_distance_ratio = math::ln(self.distance(to.sample) / self.distance(from.sample));
            math::ln(from.height / to.height) / ln_distance_ratio.abs()
        };
        Ok(Decay { horizon, step, rate: rate(first, middle), last_rate: rate(middle, horizon) })
    }

    /// Sums the power law beyond the horizon.
    fn remainder(self, decay: &Decay, has_failed: bool) -> Result<Remainder, Cause> {
        let Decay { horizon, step, rate, last_rate } = *decay;
        let drift = (last_rate - rate).abs();
        let slope = if rate < SLOW_RATE { (1.0 / last_rate - 1.0 / rate) / step } else { 0.0 };

        let is_decaying = rate > MIN_RATE && slope < DIVERGENT_SLOPE && drift.is_finite();
        if !is_decaying {
            return Err(if drift < RATE_AGREEMENT {
                let infinity = f64::INFINITY.copysign(self.unit);
                Cause::Divergent { near: if self.direction > 0.0 { infinity } else { self.origin } }
            } else {
                let reason = "the function does not settle towards an end within the reach of f64; \
                              if it is singular there, shift that end to 0";
                Cause::Stalled { reason }
            });
        }

        let value = horizon.height / rate / (1.0 - slope);
        let is_final = math::ln(self.distance(horizon.sample)).abs() > FINAL_LN_DISTANCE;
        let share_in_doubt = if is_final {
            slope.abs() + (drift + RATE_ROUNDING) / rate
        } else if has_failed {
            1.0
        } else {
            // A singularity that lies a share s of the last distance beyond the end moves the rate
            // by about s·power/step, and takes the share s^rate of the remainder with it.
            let hidden_offset = (drift + RATE_ROUNDING) * step / (1.0 - rate).abs();
            math::powf(hidden_offset.min(1.0), rate.min(1.0))
        };
        Ok(Remainder { value, error: ERROR_MARGIN * share_in_doubt * value.abs() })
    }
}

/// How fast the heights fall with depth, over the last two steps to the horizon.
#[derive(Clone, Copy)]
struct Decay {
    horizon: Rung,
    step: f64,
    /// Over the earlier step, where rounding matters less.
    rate: f64,
    last_rate: f64,
}
