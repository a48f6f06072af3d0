//! The effective sample size (ESS): the number of draws over their autocorrelation time, 1 + 2Σρ.
//!
//! The autocorrelations ρ are pooled over split chains. Far lags are mostly noise, so they are
//! summed in pairs, which for a reversible chain are positive and falling, up to the first that is
//! not positive. The bulk, tail and quantile sizes apply this to normal scores and to indicators.
//!
//! Source: Vehtari and others (2021), which `rhat.rs` cites in full.

use super::internal::centred_chains::CentredChains;
use super::internal::variable::Variable;
use super::undefined;
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_core::ndarray::{AsArray, Ix2};
pub(super) use buffon_model::internal::MIN_CHAIN_LEN;
use buffon_model::internal::{EffectiveSize, effective_size};
use std::fmt;

/// The customary 100 for each chain. Counting at most four is a choice, so that many short chains
/// are not asked for more than 400 in all.
const MIN_ESS_PER_CHAIN: f64 = 100.0;
const MAX_CHAINS_COUNTED: usize = 4;

/// An effective sample size: how many independent draws would be as precise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("n_eff", "effective sample size"))]
pub struct Ess {
    value: f64,
    is_capped: bool,
}

impl Ess {
    /// The size.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether the draws alternate so strongly that the estimate is unstable. It is then held to
    /// N·log₁₀ N, for N draws.
    pub fn is_capped(&self) -> bool {
        self.is_capped
    }
}

pub(super) const CAPPED: &str = "capped, since the draws alternate too strongly for an estimate";

impl fmt::Display for Ess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0}", self.value)?;
        if self.is_capped { write!(f, " ({CAPPED})") } else { Ok(()) }
    }
}

/// The effective sample size of the draws' ranks, which speaks for the centre of any distribution.
///
/// # Errors
/// If a draw is not finite, a chain has fewer than 6, or all are equal.
#[doc(alias("n_eff", "bulk-ESS"))]
pub fn ess_bulk<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Ess> {
    bulk_ess_of(&Variable::new(draws.into())?)
}

/// The smaller effective sample size of the 5% and 95% quantiles.
///
/// # Errors
/// As for [`ess_bulk`], or if no draw is above one of those quantiles.
pub fn ess_tail<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Ess> {
    tail_ess_of(&Variable::new(draws.into())?)
}

/// The effective sample size of the mean: the number of draws over 1 + 2Σρ.
///
/// # Errors
/// As for [`ess_bulk`], or if the variance overflows.
#[doc(alias("n_eff", "effectiveSize"))]
pub fn ess_mean<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Ess> {
    mean_ess_of(&Variable::new(draws.into())?)
}

/// The effective sample size of the quantile at `p`.
///
/// # Errors
/// As for [`ess_bulk`], or if `p` is outside (0, 1), or no draw is above the quantile.
pub fn ess_quantile<'a>(draws: impl AsArray<'a, f64, Ix2>, p: f64) -> Result<Ess> {
    quantile_ess_of(&Variable::new(draws.into())?, p)
}

/// The effective draws below which diagnostics are unreliable.
pub(super) fn min_reliable_ess(chains: usize) -> f64 {
    MIN_ESS_PER_CHAIN * chains.min(MAX_CHAINS_COUNTED) as f64
}

pub(crate) fn bulk_ess_of(variable: &Variable) -> Result<Ess> {
    variable.check_chain_len("the ESS", MIN_CHAIN_LEN)?;
    basic_ess(variable.bulk_scores())
}

pub(crate) fn tail_ess_of(variable: &Variable) -> Result<Ess> {
    let lower = quantile_ess_of(variable, 0.05)?;
    let upper = quantile_ess_of(variable, 0.95)?;
    Ok(if upper.value < lower.value { upper } else { lower })
}

pub(super) fn mean_ess_of(variable: &Variable) -> Result<Ess> {
    variable.check_chain_len("the ESS", MIN_CHAIN_LEN)?;
    // A mean has no ESS unless the variance is finite.
    variable.std_dev()?;
    let halves = variable.split_chains(&variable.values);
    basic_ess(&CentredChains::rescaled(halves, variable.half_len()))
}

/// That of the indicator of a draw at or below the quantile.
pub(super) fn quantile_ess_of(variable: &Variable, p: f64) -> Result<Ess> {
    check::that("p", p, p > 0.0 && p < 1.0, "strictly between 0 and 1")?;
    variable.check_chain_len("the ESS", MIN_CHAIN_LEN)?;

    // Ranks count from 1 here, so that they round as R's do.
    let rank = (1.0 + p * (variable.values.len() - 1) as f64) as usize;
    let quantile = variable.order_statistic(rank);
    if quantile == variable.moments.max()? && quantile > variable.moments.min()? {
        return undefined("the ESS", "a quantile is the largest value, as few values occur");
    }

    let mut indicators = variable.split_chains(&variable.values);
    for value in &mut indicators {
        *value = f64::from(*value <= quantile);
    }
    basic_ess(&CentredChains::new(indicators, variable.half_len()))
}

/// Of chains that are already split and transformed.
pub(super) fn basic_ess(chains: &CentredChains) -> Result<Ess> {
    match effective_size(chains) {
        Some(EffectiveSize { value, is_capped }) => Ok(Ess { value, is_capped }),
        None => undefined("the ESS", "the draws do not vary"),
    }
}
