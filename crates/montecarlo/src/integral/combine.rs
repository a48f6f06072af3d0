//! From the moments in each stratum to one estimate, corrected by any controls.

use super::control_variates::Fit;
use super::neighbours::{Stratum, dominant_stratum, hidden_jumps, hidden_kinks};
use super::tally::{Pooled, Tally};
use crate::shared::{Reduced, VariancePart, error_of_variance, std_dev_from};
use buffon_core::{Estimate, Moments, Result, Warning, math};

/// Residuals below this share of the integrand's error are rounding: the controls explained all
/// that was drawn. It is a choice, far above rounding and below any gain that can be measured.
const NEGLIGIBLE_RESIDUALS: f64 = 1e-9;

/// An allowance for hidden jumps counts as a variance with so many degrees of freedom. The part of a
/// stratum that its draws miss is about exponential, and its 95% point is then well inside the
/// interval.
const JUMP_DEGREES_OF_FREEDOM: f64 = 2.0;
/// Residuals are held out for up to this many units. It is a choice: beyond it, few have enough
/// leverage to repay the time, and up to it no rows are thinned.
const MAX_HELD_OUT_UNITS: u64 = 1 << 15;
/// The error by held-out residuals replaces the regression's if it is this many times as large. It
/// is a choice: a smaller gap costs under half a point of coverage.
const MAX_HELD_OUT_RATIO: f64 = 1.02;
/// A control's variance rests on a few draws if its excess kurtosis is above this share of them. It
/// is the limit for a mean with a long tail.
const MAX_CONTROL_KURTOSIS_SHARE: f64 = 0.04;
/// Fewer scrambles than this are judged as any draws are, since even normal ones would warn.
const MIN_SOUND_SCRAMBLES: u64 = 21;
/// Nor are they sound if the evaluations' excess kurtosis is above this, at which a mean's tail
/// counts as too long to stop on.
const MAX_SOUND_KURTOSIS: f64 = 20.0;
/// The relative error of the variance is about the share of it that the farthest scramble carries.
/// This limit is from simulations of option prices.
const MAX_SCRAMBLE_ERROR: f64 = 0.8;

/// What the tallies are of.
#[derive(Clone, Copy)]
pub(super) struct Design<'a> {
    pub(super) masses: &'a [f64],
    pub(super) control_means: &'a [f64],
    /// Whether the draws came from a proposal.
    pub(super) is_weighted: bool,
    /// Whether neighbouring strata are slices of one function.
    pub(super) is_ordered: bool,
    pub(super) is_antithetic: bool,
    /// Whether each unit is a scramble.
    pub(super) is_quasi: bool,
}

pub(super) struct Combined {
    pub(super) answer: Reduced,
    /// From the variances within strata alone.
    pub(super) textbook: Estimate,
}

pub(super) fn combine(tallies: &[Tally], design: Design<'_>) -> Result<Combined> {
    let Design { masses, control_means, is_weighted, is_ordered, is_antithetic, is_quasi } = design;
    let pooled = (0..=control_means.len())
        .map(|component| {
            Pooled::of(tallies.iter().map(|tally| tally.units.marginals[component]), masses)
        })
        .collect::<Result<Vec<_>>>()?;
    let integrand = &pooled[0];
    let draws = tallies.iter().map(|tally| tally.plain.count()).sum();

    let mut fit = Fit {
        value: integrand.mean,
        std_error: integrand.std_error,
        degrees_of_freedom: satterthwaite(tallies, &integrand.parts).min(draws as f64 - 1.0),
        coefficients: vec![0.0; control_means.len()],
        whitened_axes: Vec::new(),
    };
    let mut residuals = Vec::from_iter(tallies.iter().map(Tally::integrand));
    if !control_means.is_empty() && integrand.std_error > 0.0 {
        fit.regress(tallies, &pooled, control_means)?;
        residuals = tallies
            .iter()
            .map(|tally| tally.residuals(&fit.coefficients))
            .collect::<Result<_>>()?;
    }

    let parts = variance_parts(&residuals, tallies, masses);
    let negligible = NEGLIGIBLE_RESIDUALS * integrand.std_error;
    let error_of_variance = error_of_variance(&parts, negligible);
    let textbook = Estimate::new(fit.value, fit.std_error, draws)?
        .with_degrees_of_freedom(fit.degrees_of_freedom)
        .with_error_of_variance(error_of_variance);

    let mut std_errors = Vec::from_iter(parts.iter().map(|part| part.std_error));
    let mut doubt_of_controls = None;
    if !fit.whitened_axes.is_empty() && error_of_variance.is_some() {
        let in_sample_error = norm(&std_errors);
        if tallies.iter().map(|tally| tally.units.count()).sum::<u64>() <= MAX_HELD_OUT_UNITS {
            residuals = (tallies.iter().zip(masses))
                .map(|(tally, &mass)| fit.held_out_residuals(tally, mass))
                .collect::<Result<_>>()?;
            let parts = variance_parts(&residuals, tallies, masses);
            std_errors = parts.iter().map(|part| part.std_error).collect();
        }
        let regression_error = fit.std_error;
        allow_for_fitting(&mut fit, tallies, &std_errors, in_sample_error);
        if fit.std_error > regression_error {
            doubt_of_controls = unstable_control(tallies);
        }
    }

    let strata = if is_ordered { strata(&residuals, tallies, masses) } else { Vec::new() };
    let kink_error = if is_antithetic { hidden_kinks(&strata) } else { 0.0 };
    allow_for_jumps(&mut fit, math::hypot(hidden_jumps(&strata), kink_error));
    let mut estimate = Estimate::new(fit.value, fit.std_error, draws)?
        .with_degrees_of_freedom(fit.degrees_of_freedom);
    estimate = match error_of_variance {
        Some(_) if is_quasi && are_sound_scrambles(&residuals[0], &tallies[0].plain) => {
            estimate.with_skewness_of(&residuals[0])
        }
        Some(_) => estimate.with_shape_of(&residuals, &std_errors),
        None => estimate.with_warning(Warning::ConstantDraws),
    };
    // A few scrambles often hide a heavy tail that their many evaluations show. Controls may have
    // removed it, and a proposal has its own check.
    if is_quasi && estimate.warnings().is_empty() && control_means.is_empty() && !is_weighted {
        let doubts = Estimate::of_mean(&tallies[0].plain)?.warnings().to_vec();
        estimate = doubts.into_iter().fold(estimate, Estimate::with_warning);
    }
    if let Some(relative_error) = doubt_of_controls.filter(|_| estimate.warnings().is_empty()) {
        estimate = estimate.with_warning(Warning::unstable_variance(relative_error));
    }
    if let Some(stratum) = dominant_stratum(&strata).filter(|_| error_of_variance.is_some()) {
        estimate = estimate.with_warning(Warning::dominant_stratum(stratum as u64));
    }

    let plain_std_dev = plain_std_dev(tallies, masses, is_weighted, fit.value)?;
    let mut answer = Reduced::new(estimate, plain_std_dev);
    answer.coefficients = fit.coefficients;
    Ok(Combined { answer, textbook })
}

/// Where an integrand is unbounded, the outermost point skews each scramble's mean. An interval that
/// allows for skewness covers then, unless the evaluations have a heavy tail or one scramble
/// carries nearly all the variance.
fn are_sound_scrambles(means: &Moments, evaluations: &Moments) -> bool {
    if evaluations.excess_kurtosis().is_ok_and(|kurtosis| kurtosis > MAX_SOUND_KURTOSIS) {
        return false;
    }
    let error = means.relative_error_of_variance();
    means.count() >= MIN_SOUND_SCRAMBLES && error.is_some_and(|error| error <= MAX_SCRAMBLE_ERROR)
}

/// Satterthwaite's degrees of freedom, given each stratum's part of the standard error, scaled so
/// that the squares add up to 1.
fn satterthwaite(tallies: &[Tally], parts: &[f64]) -> f64 {
    let inverse: f64 = (tallies.iter().zip(parts))
        .map(|(tally, part)| math::powi(*part, 4) / (tally.units.count() - 1) as f64)
        .sum();
    1.0 / inverse
}

fn norm(std_errors: &[f64]) -> f64 {
    std_errors.iter().copied().fold(0.0, math::hypot)
}

/// Corrects the regression's error, which takes the residuals to be alike everywhere, given each
/// stratum's part of the error by the held-out residuals.
fn allow_for_fitting(fit: &mut Fit, tallies: &[Tally], std_errors: &[f64], in_sample_error: f64) {
    let held_out_error = norm(std_errors);
    if held_out_error > MAX_HELD_OUT_RATIO * in_sample_error.max(fit.std_error) {
        fit.std_error = held_out_error;
    }
    if tallies.len() > 1 {
        // What the controls leave may lie in far fewer strata than the integrand's variance.
        let parts = Vec::from_iter(std_errors.iter().map(|std_error| std_error / held_out_error));
        fit.degrees_of_freedom = fit.degrees_of_freedom.min(satterthwaite(tallies, &parts));
    }
}

/// The relative error of a control's variance, if a few draws decide its coefficient. The fit then
/// absorbs just those residuals that would have shown the integrand's tail.
fn unstable_control(tallies: &[Tally]) -> Option<f64> {
    let [tally] = tallies else { return None };
    let is_unstable = |control: &&Moments| {
        let kurtosis = control.excess_kurtosis().unwrap_or(0.0);
        kurtosis > MAX_CONTROL_KURTOSIS_SHARE * control.count() as f64
    };
    tally.units.marginals[1..].iter().find(is_unstable)?.relative_error_of_variance()
}

/// Adds an independent error for hidden jumps and kinks.
fn allow_for_jumps(fit: &mut Fit, jump_error: f64) {
    if jump_error == 0.0 {
        return;
    }
    let whole = math::hypot(fit.std_error, jump_error);
    let inverse = math::powi(fit.std_error / whole, 4) / fit.degrees_of_freedom
        + math::powi(jump_error / whole, 4) / JUMP_DEGREES_OF_FREEDOM;
    fit.degrees_of_freedom = fit.degrees_of_freedom.min(1.0 / inverse);
    fit.std_error = whole;
}

/// The strata in order, without any of which thinning has left no residuals.
fn strata(residuals: &[Moments], tallies: &[Tally], masses: &[f64]) -> Vec<Stratum> {
    let stratum = |index: usize| {
        Some(Stratum {
            index,
            mass: masses[index],
            units: tallies[index].units.count() as f64,
            mean: residuals[index].mean().ok()?,
            std_dev: residuals[index].std_dev().unwrap_or(0.0),
        })
    };
    (0..masses.len()).filter_map(stratum).collect()
}

/// What each stratum's residuals add to the standard error.
fn variance_parts<'r>(
    residuals: &'r [Moments],
    tallies: &[Tally],
    masses: &[f64],
) -> Vec<VariancePart<'r>> {
    let mut parts = Vec::new();
    for ((residuals, tally), mass) in residuals.iter().zip(tallies).zip(masses) {
        let std_dev = residuals.std_dev().unwrap_or(0.0);
        let std_error = mass * std_dev / (tally.units.count() as f64).sqrt();
        parts.push(VariancePart { std_error, draws: residuals });
    }
    parts
}

/// The standard deviation of one draw with no variance reduction, whose mean would be `integral`.
fn plain_std_dev(
    tallies: &[Tally],
    masses: &[f64],
    is_weighted: bool,
    integral: f64,
) -> Result<f64> {
    // The variance within strata, plus that between them.
    let centre = Pooled::of(tallies.iter().map(|tally| tally.plain), masses)?.mean;
    let mut std_dev = 0.0;
    for (tally, mass) in tallies.iter().zip(masses) {
        let about_centre = math::hypot(tally.plain.std_dev()?, tally.plain.mean()? - centre);
        std_dev = math::hypot(std_dev, mass.sqrt() * about_centre);
    }
    if !is_weighted {
        return Ok(std_dev);
    }

    // Under a proposal, the tallies share only their mean square with plain draws.
    let root_mean_square = math::hypot(std_dev, centre);
    Ok(std_dev_from(root_mean_square, integral))
}
