//! Climbs from several starts, and keeps the highest peak.

use super::diagnosis::{is_false_peak, no_mode};
use super::objective::{Objective, RealTarget};
use super::{Laplace, Mode};
use crate::Target;
use crate::internal::{NO_DENSITY, check_names, find_start};
use buffon_core::internal::check;
use buffon_core::{Cause, Result, Warning};
use buffon_variates::Seed;

/// A choice: a mode that draws in a third of the starts is then missed one time in 25.
const DEFAULT_STARTS: usize = 8;
/// A limit on time and memory, since the end of each climb is kept and compared with the others.
const MAX_CLIMBS: u64 = 1000;
/// Log densities count as equal within this, plus the second share of their size. Both are choices,
/// well above what an optimiser leaves and below any difference that matters.
const LN_DENSITY_TOLERANCE: f64 = 1e-4;
const LN_DENSITY_ROUNDING: f64 = 1e-11;

/// Finds the [`mode`](Self::mode) of a target over real parameters, or its
/// [`laplace`](Self::laplace) approximation. It uses the gradient if there is one.
///
/// ```
/// use buffon_model::{ModeSearch, Parameters, Posterior, Support, math};
///
/// // A rate, after 70 events in 20 years.
/// let rate = Parameters::new().scalar("rate", Support::Positive);
/// let posterior = Posterior::new(rate, |x| 70.0 * math::ln(x[0]) - 20.0 * x[0])?;
/// assert!((ModeSearch::new(1).mode(&posterior)?.value("rate")? - 3.5).abs() < 1e-5);
///
/// let draws = ModeSearch::new(1).laplace(&posterior)?.draws(1000, 2)?;
/// assert_eq!(draws.array("rate")?.shape(), [1, 1000]);
/// # Ok::<(), buffon_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
#[doc(alias("find_MAP", "optimizing"))]
pub struct ModeSearch {
    seed: Seed,
    starts: usize,
}

/// Where one climb ended.
struct Summit {
    start: Vec<f64>,
    state: Vec<f64>,
    value: f64,
    /// Why it is no peak.
    failure: Option<Cause>,
}

impl ModeSearch {
    /// From 8 of the target's starts.
    pub fn new(seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), starts: DEFAULT_STARTS }
    }

    /// How many starts to climb from, up to 1,000. More find more modes.
    pub fn starts(self, starts: usize) -> Self {
        Self { starts, ..self }
    }

    /// The highest point of the density on the parameters' own scale, so without the Jacobian. It
    /// warns if the starts led to several modes.
    ///
    /// # Errors
    /// [`NoMode`](crate::Error::NoMode) if the highest climb ended at a bound, in a funnel, on level ground or at
    /// no limit. Other errors are the target's own, or say that it has no density or no start.
    pub fn mode(&self, target: &dyn Target<State = Vec<f64>>) -> Result<Mode> {
        Ok(self.search(target, false)?.0)
    }

    /// The normal distribution that has the density's peak and curvature on the unconstrained
    /// scale, so with the Jacobian.
    ///
    /// # Errors
    /// As for [`mode`](Self::mode), or if there are more than 2,000 parameters.
    pub fn laplace<'a>(
        &self,
        target: &'a (dyn Target<State = Vec<f64>> + Sync + 'a),
    ) -> Result<Laplace<'a>> {
        let (peak, objective) = self.search(target, true)?;
        Laplace::new(target, &objective, peak, self.seed.stream(1))
    }

    fn search<'a>(
        &self,
        target: &'a RealTarget<'a>,
        has_jacobian: bool,
    ) -> Result<(Mode, Objective<'a>)> {
        check::at_least("starts", self.starts as u64, 1)?;
        check::at_most("starts", self.starts as u64, MAX_CLIMBS)?;
        if !target.has_density() {
            return Err(NO_DENSITY);
        }
        let names = target.names();
        check_names(&names)?;

        let start = |index: usize| {
            let mut rng = self.seed.stream(0).stream(index as u64).rng();
            find_start(target, index, &mut rng).map(|start| start.state)
        };
        let first_start = start(0)?;
        if has_jacobian {
            check::at_most("parameters", first_start.len() as u64, super::laplace::MAX_PARAMETERS)?;
        }
        let objective = Objective::new(target, f64::from(has_jacobian), &first_start)?;

        let mut summits = Vec::new();
        for index in 0..self.starts {
            let start = start(index)?;
            check::size("the length of a start", start.len(), first_start.len())?;
            summits.push(climb(&objective, &start)?);
        }
        summits.sort_by(|a, b| b.value.total_cmp(&a.value));

        let best = highest_peak(&objective, &summits)?;

        let count = count_peaks(&objective, &summits)?;
        let mode = Mode {
            values: objective.record(&best.state, names.len()),
            names,
            state: best.state.clone(),
            ln_density: best.value,
            warnings: Vec::from_iter((count > 1).then(|| Warning::several_modes(count as u64))),
        };
        Ok((mode, objective))
    }
}

pub(super) fn is_below(value: f64, other: f64) -> bool {
    other - value > LN_DENSITY_TOLERANCE + LN_DENSITY_ROUNDING * value.abs().min(other.abs())
}

fn climb(objective: &Objective<'_>, start: &[f64]) -> Result<Summit> {
    let (state, failure) = match objective.maximize(start)? {
        Ok(optimum) => (optimum.point().to_vec(), None),
        Err(unsolved) => {
            let best = if unsolved.best().is_empty() { start } else { unsolved.best() };
            (best.to_vec(), Some(unsolved.cause().clone()))
        }
    };
    Ok(Summit { start: start.to_vec(), value: objective.value(&state)?, state, failure })
}

/// Of summits that come highest first. A failed climb does not count against a peak that is as high.
fn highest_peak<'a>(objective: &Objective<'_>, summits: &'a [Summit]) -> Result<&'a Summit> {
    let highest = &summits[0];
    let is_peak =
        |summit: &&Summit| summit.failure.is_none() && !is_below(summit.value, highest.value);
    let best = summits.iter().find(is_peak).unwrap_or(highest);
    if best.failure.is_some() || is_false_peak(objective, &best.start, &best.state)? {
        return Err(no_mode(objective, &best.start, &best.state, best.failure.as_ref()));
    }
    Ok(best)
}

/// Peaks are distinct if their heights differ, or the density dips between them.
fn count_peaks(objective: &Objective<'_>, summits: &[Summit]) -> Result<usize> {
    let mut peaks: Vec<&Summit> = Vec::new();
    for summit in summits.iter().filter(|summit| summit.failure.is_none()) {
        let mut is_new = true;
        for peak in peaks.iter().filter(|peak| !is_below(summit.value, peak.value)) {
            let ends = peak.state.iter().zip(&summit.state);
            let middle = Vec::from_iter(ends.map(|(&a, &b)| f64::midpoint(a, b)));
            is_new &= is_below(objective.value(&middle)?, summit.value);
        }
        if is_new {
            peaks.push(summit);
        }
    }
    Ok(peaks.len())
}
