//! Monte Carlo standard errors (MCSE) of a mean, a standard deviation and a quantile.
//!
//! Each is the error for independent draws, with an effective sample size in place of their number.
//! The definitions are those of R's posterior package, after Vehtari and others (2021), which
//! `rhat.rs` cites in full.

use super::ess::{MIN_CHAIN_LEN, basic_ess, mean_ess_of, min_reliable_ess, quantile_ess_of};
use super::internal::centred_chains::CentredChains;
use super::internal::variable::Variable;
use super::rhat::{MAX_RHAT, rhat_of};
use buffon_core::ndarray::{AsArray, Ix2};
use buffon_core::{Estimate, Moments, Result, Warning, describe, math, special};

/// Φ(−1) and Φ(1), to the digits that posterior uses.
const ONE_SIGMA_BELOW: f64 = 0.158_655_3;
const ONE_SIGMA_ABOVE: f64 = 0.841_344_7;
/// What a 95% interval leaves out on each side.
const TAIL_95: f64 = 0.025;
/// With 3.7 effective draws expected beyond a quantile, there are none in 2.5% of runs, and the
/// interval cannot reach it. This allows a little for the error of the ESS.
const MIN_DRAWS_BEYOND: f64 = 5.0;
/// The chains are cut into at least this many long batches, whose spread is tested at this level.
/// Both are choices.
const MIN_LONG_BATCHES: usize = 8;
const DRIFT_LEVEL: f64 = 0.1;

/// The mean, with its Monte Carlo standard error (MCSE). It warns if the chains disagree, have
/// too few effective draws, or have too heavy a tail for those. Equal draws give an error of zero, and a warning.
///
/// # Errors
/// If a draw is not finite, a chain has fewer than 6, or the variance overflows.
#[doc(alias("mcse", "mcse_mean"))]
pub fn mean<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Estimate> {
    mean_estimate(&Variable::new(draws.into())?, "the draws")
}

/// The standard deviation, with its Monte Carlo standard error. It warns as [`mean`] does, and its
/// interval allows for the skewness of the squares.
///
/// # Errors
/// As for [`mean`], or if the draws are all equal.
#[doc(alias = "mcse_sd")]
pub fn std_dev<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Estimate> {
    std_dev_estimate(&Variable::new(draws.into())?, "the draws")
}

/// The quantile at `p` (R's type 7), with its Monte Carlo standard error. It warns as [`mean`]
/// does, and if fewer than 5 effective draws lie beyond it.
///
/// # Errors
/// As for [`ess_quantile`](super::ess_quantile).
#[doc(alias = "mcse_quantile")]
pub fn quantile<'a>(draws: impl AsArray<'a, f64, Ix2>, p: f64) -> Result<Estimate> {
    quantile_estimate(&Variable::new(draws.into())?, "the draws", p)
}

pub(super) fn mcse_of_mean(variable: &Variable) -> Result<f64> {
    Ok(variable.std_dev()? / mean_ess_of(variable)?.value().sqrt())
}

/// The squared deviations from the mean, in units of the variance, which keeps their own squares
/// from overflowing.
struct Squares {
    moments: Moments,
    ess: f64,
    /// That of the standard deviation, by the delta method.
    std_error: f64,
}

impl Squares {
    fn of(variable: &Variable) -> Result<Self> {
        variable.check_chain_len("the ESS", MIN_CHAIN_LEN)?;
        let mean = variable.mean()?;
        let unit = variable.std_dev()?.max(f64::MIN_POSITIVE);
        let standardised = variable.values.iter().map(|x| (x - mean) / unit);
        let squares = Vec::from_iter(standardised.map(|z| z * z));

        let moments = Moments::of(&squares)?;
        let halves = CentredChains::new(variable.split_chains(&squares), variable.half_len());
        let ess = basic_ess(&halves)?.value();

        let n = squares.len() as f64;
        let variance_of_mean_square = moments.variance()? * (n - 1.0) / n / ess;
        let std_error = unit * (variance_of_mean_square / moments.mean()? / 4.0).sqrt();
        Ok(Self { moments, ess, std_error })
    }
}

pub(super) fn mcse_of_std_dev(variable: &Variable) -> Result<f64> {
    Ok(Squares::of(variable)?.std_error)
}

pub(crate) fn std_dev_estimate(variable: &Variable, name: &str) -> Result<Estimate> {
    let Squares { moments, ess, std_error } = Squares::of(variable)?;
    let estimate = diagnosed_estimate(variable, name, variable.std_dev()?, std_error, ess)?;
    Ok(estimate.with_dependent_shape_of(&moments, ess))
}

/// Warnings call the variable by `name`.
pub(crate) fn mean_estimate(variable: &Variable, name: &str) -> Result<Estimate> {
    variable.check_chain_len("the MCSE", MIN_CHAIN_LEN)?;
    let std_dev = variable.std_dev()?;
    if std_dev == 0.0 {
        return Estimate::of_mean(&variable.moments);
    }

    let ess = mean_ess_of(variable)?.value();
    let estimate = diagnosed_estimate(variable, name, variable.mean()?, std_dev / ess.sqrt(), ess)?;
    let allowance = slow_drift_allowance(variable, estimate.std_error())?;
    Ok(estimate.with_dependent_shape_of(&variable.moments, ess).with_bias_allowance(allowance))
}

/// The ESS sums autocorrelations until they sink into their noise, and so misses a faint one that
/// lasts. Long batches show it. If their means vary clearly more than `std_error` allows, this is what
/// widens the 95% interval to theirs.
fn slow_drift_allowance(variable: &Variable, std_error: f64) -> Result<f64> {
    let chain_len = variable.values.len() / variable.chains();
    let batch_len = (chain_len / MIN_LONG_BATCHES.div_ceil(variable.chains())).max(1);
    let batches = variable.values.chunks(chain_len).flat_map(|chain| chain.chunks_exact(batch_len));
    let means = Moments::of(&batches.map(describe::mean).collect::<Result<Vec<_>>>()?)?;

    let degrees_of_freedom = (means.count() - 1) as f64;
    let batch_error = means.std_error()?;
    let chi_square = degrees_of_freedom * math::powi(batch_error / std_error, 2);
    if special::gamma_q(0.5 * degrees_of_freedom, 0.5 * chi_square) > DRIFT_LEVEL {
        return Ok(0.0);
    }
    let batch_margin = -special::student_t_quantile(degrees_of_freedom, TAIL_95) * batch_error;
    Ok((batch_margin + special::normal_quantile(TAIL_95) * std_error).max(0.0))
}

/// The share of the target below a sample quantile has about a beta distribution. The error is half
/// the distance between the draws at that distribution's one-sigma points.
pub(crate) fn quantile_estimate(variable: &Variable, name: &str, p: f64) -> Result<Estimate> {
    let ess = quantile_ess_of(variable, p)?.value();
    let count = variable.values.len();
    let rank_at = |probability| {
        count as f64 * special::beta_p_inverse(ess * p + 1.0, ess * (1.0 - p) + 1.0, probability)
    };
    let draw_at = |rank: f64| variable.order_statistic((rank as usize).clamp(1, count));

    let low = draw_at(rank_at(ONE_SIGMA_BELOW).floor());
    let high = draw_at(rank_at(ONE_SIGMA_ABOVE).ceil());
    // Halving first keeps the difference from overflowing.
    let std_error = 0.5 * high - 0.5 * low;
    let value = variable.quantile(p);
    let estimate = diagnosed_estimate(variable, name, value, std_error, ess)?;

    // The draws thin out towards the tail, so the interval takes in those at the 95% points too.
    let below = 0.5 * value - 0.5 * draw_at(rank_at(TAIL_95).floor());
    let above = 0.5 * draw_at(rank_at(1.0 - TAIL_95).ceil()) - 0.5 * value;
    let half_margin = -0.5 * special::normal_quantile(TAIL_95) * std_error;
    let estimate = estimate.with_bias_allowance(2.0 * (below.max(above) - half_margin).max(0.0));

    let draws_beyond = ess * p.min(1.0 - p);
    if draws_beyond < MIN_DRAWS_BEYOND && estimate.warnings().is_empty() {
        let names = vec![format!("the tail of {name}")];
        return Ok(estimate.with_warning(Warning::few_effective_draws(names, draws_beyond)));
    }
    Ok(estimate)
}

/// An estimate that warns if the chains disagree or have too few effective draws.
fn diagnosed_estimate(
    variable: &Variable,
    name: &str,
    value: f64,
    std_error: f64,
    ess: f64,
) -> Result<Estimate> {
    let names = || vec![name.to_owned()];
    let mut estimate = Estimate::new(value, std_error, variable.values.len() as u64)?
        .with_degrees_of_freedom((ess - 1.0).max(1.0));

    let rhat = rhat_of(variable).unwrap_or(f64::INFINITY);
    if rhat > MAX_RHAT {
        estimate = estimate.with_warning(Warning::chains_disagree(names(), rhat));
    }
    if ess < min_reliable_ess(variable.chains()) {
        estimate = estimate.with_warning(Warning::few_effective_draws(names(), ess));
    }
    Ok(estimate)
}
