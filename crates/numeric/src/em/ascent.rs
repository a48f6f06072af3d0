//! The state of an EM run, and its plain step, which checks that the likelihood does not fall.

use super::Em;
use crate::{Solution, Stop};
use buffon_core::{Cause, Error, Result, math};

/// A fall of this share of the log-likelihood is put down to rounding. It is a choice, about
/// 45,000 ε: room for the error of a long sum, yet far below the default tolerance.
const MAX_ROUNDING_FALL: f64 = 1e-11;
/// The margin on the projected rise, since the rate drifts and is rounded. It is a choice.
const PROJECTION_MARGIN: f64 = 2.0;
/// A step that closes over half the gap cannot be rounded away, and leaves less than a quarter of the
/// rise. So a run is slow if it leaves more than this share, which allows for rounding.
const MIN_SLOW_SHARE: f64 = 0.15;

type EStep<'a, P, S> = &'a mut dyn FnMut(&P) -> Result<(f64, S)>;
type MStep<'a, P, S> = &'a mut dyn FnMut(S) -> Result<P>;

pub(super) struct Ascent<'a, P, S> {
    settings: Em,
    e_step: EStep<'a, P, S>,
    m_step: MStep<'a, P, S>,
    /// The best so far.
    pub(super) parameters: &'a mut P,
    /// Their log-likelihood.
    pub(super) value: f64,
    /// Their expected statistics, until an M step takes them.
    statistics: Option<S>,
    evaluations: u64,
    remaining: RemainingRise,
}

impl<'a, P, S> Ascent<'a, P, S> {
    pub(super) fn start(
        settings: Em,
        parameters: &'a mut P,
        e_step: EStep<'a, P, S>,
        m_step: MStep<'a, P, S>,
    ) -> Result<Self> {
        settings.check()?;
        let (value, statistics) = e_step(parameters)?;
        if !value.is_finite() {
            return Err(non_finite(value).into_error("EM", &[], 1));
        }

        let statistics = Some(statistics);
        let remaining = RemainingRise::new();
        Ok(Self {
            settings,
            e_step,
            m_step,
            parameters,
            value,
            statistics,
            evaluations: 1,
            remaining,
        })
    }

    pub(super) fn tolerance(&self) -> f64 {
        self.settings.tolerance * (1.0 + self.value.abs())
    }

    /// The M step's update of the parameters.
    pub(super) fn update(&mut self) -> Result<P> {
        self.check_budget()?;
        let statistics = self.statistics.take().ok_or_else(|| self.no_convergence())?;
        (self.m_step)(statistics)
    }

    /// Takes the E step at an update, and moves there. If rounding has ended the progress instead,
    /// it returns the error of the log-likelihood.
    pub(super) fn step_to(&mut self, proposal: P) -> Result<Option<f64>> {
        self.check_budget()?;
        let value = self.value;
        self.evaluations += 1;
        let (next_value, next_statistics) = (self.e_step)(&proposal)?;
        let rise = next_value - value;
        let scale = 1.0 + value.abs();

        if !next_value.is_finite() {
            return Err(non_finite(next_value).into_error("EM", &[value], self.evaluations));
        }
        if rise < -MAX_ROUNDING_FALL * scale {
            let cause = Cause::LikelihoodFell { from: value, to: next_value };
            return Err(cause.into_error("EM", &[value], self.evaluations));
        }
        if rise <= 0.0 {
            // The proposal is not taken.
            return Ok(Some(f64::EPSILON * scale - rise + self.remaining.after_slow_rise()));
        }

        self.move_to(proposal, next_value, next_statistics);
        self.remaining.update(rise);
        Ok(None)
    }

    /// Moves to `point` if it is valid and better, and says whether it did.
    pub(super) fn try_move_to(&mut self, point: P) -> bool {
        self.evaluations += 1;
        match (self.e_step)(&point) {
            Ok((value, statistics)) if value.is_finite() && value > self.value => {
                self.move_to(point, value, statistics);
                self.remaining = RemainingRise::new();
                true
            }
            _ => false,
        }
    }

    fn check_budget(&self) -> Result<()> {
        if self.evaluations < self.settings.max_evaluations {
            Ok(())
        } else {
            Err(self.no_convergence())
        }
    }

    fn no_convergence(&self) -> Error {
        let cause = Cause::NoConvergence { error: self.remaining.latest };
        cause.into_error("EM", &[self.value], self.evaluations)
    }

    fn move_to(&mut self, parameters: P, value: f64, statistics: S) {
        *self.parameters = parameters;
        self.value = value;
        self.statistics = Some(statistics);
    }

    /// The rise still to come, if it is within the tolerance. Two projections in a row must be,
    /// since the rate can change.
    pub(super) fn small_remaining_rise(&self) -> Option<f64> {
        let RemainingRise { latest, previous, .. } = self.remaining;
        (latest.max(previous) <= self.tolerance()).then_some(latest)
    }

    pub(super) fn solution(&self, error: f64) -> Solution {
        let stop = if error <= self.tolerance() { Stop::Converged } else { Stop::RoundingLimit };
        Solution { value: self.value, error, evaluations: self.evaluations, stop }
    }
}

/// The last two projections of how much further the log-likelihood will rise.
struct RemainingRise {
    latest: f64,
    previous: f64,
    last: Rise,
    /// The rises at the last two steps whose numbers are powers of two.
    older_anchor: Rise,
    newer_anchor: Rise,
}

#[derive(Clone, Copy)]
struct Rise {
    step: u64,
    size: f64,
}

impl Rise {
    const NONE: Self = Self { step: 0, size: f64::NAN };

    /// The mean ratio of each rise to the one before, since `earlier`.
    fn rate_since(self, earlier: Self) -> f64 {
        math::powf(self.size / earlier.size, 1.0 / (self.step - earlier.step) as f64)
    }
}

impl RemainingRise {
    fn new() -> Self {
        Self {
            latest: f64::INFINITY,
            previous: f64::INFINITY,
            last: Rise::NONE,
            older_anchor: Rise::NONE,
            newer_anchor: Rise::NONE,
        }
    }

    /// What was projected to follow the last rise, if the rises were shrinking slowly. Rounding can
    /// stop such a run short of the maximum.
    fn after_slow_rise(&self) -> f64 {
        let rest = self.latest - PROJECTION_MARGIN * self.last.size;
        let is_slow = rest > MIN_SLOW_SHARE * self.latest;
        if is_slow { rest } else { 0.0 }
    }

    /// Sums the geometric series that starts at `size`. Rounding blurs the ratio of the last two rises
    /// in a slow run, so the ratio over a long stretch counts if it is larger.
    fn update(&mut self, size: f64) {
        let rise = Rise { step: self.last.step + 1, size };
        let long_rate = Some(rise.rate_since(self.older_anchor)).filter(|&rate| rate < 1.0);
        let short_rate = size / self.last.size;

        self.previous = self.latest;
        self.latest = if short_rate < 1.0 {
            PROJECTION_MARGIN * size / (1.0 - short_rate.max(long_rate.unwrap_or(0.0)))
        } else {
            f64::INFINITY
        };

        self.last = rise;
        if rise.step.is_power_of_two() {
            self.older_anchor = std::mem::replace(&mut self.newer_anchor, rise);
        }
    }
}

fn non_finite(value: f64) -> Cause {
    let reason =
        if value.is_nan() { "the log-likelihood is NaN" } else { "the log-likelihood is infinite" };
    Cause::Stalled { reason }
}
