//! The expected log predictive density, as a sum over observations, with both of its errors.

use crate::internal::{CentredChains, MIN_CHAIN_LEN, effective_size, exp_over_mean};
use buffon_core::internal::{Digits, Grouped, check, write_warnings};
use buffon_core::ndarray::{ArrayView3, Axis};
use buffon_core::{Error, Moments, Result, Warning, vector};
use std::fmt;

/// The fewest draws whose largest fifth gives the five weights that a Pareto fit needs.
const MIN_DRAWS: u64 = 25;
/// A limit on memory, since a view can repeat one value any number of times.
const MAX_DRAWS: u64 = 1 << 27;
const MAX_OBSERVATIONS: u64 = 1 << 27;
/// The square of a difference of log likelihoods up to this size can be summed without overflow.
const MAX_LN_LIKELIHOOD: f64 = 1e140;
/// With fewer effective draws than this, the Monte Carlo error and the Pareto shapes are themselves
/// too noisy. It is the customary least for one chain.
const MIN_EFFECTIVE_DRAWS: f64 = 100.0;

/// An estimate of the expected log predictive density (elpd) of new data like those observed.
/// Higher is better. [`loo`](crate::loo) and [`waic`](crate::waic) make one.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("elpd_loo", "elpd_waic", "ELPDData"))]
pub struct Elpd {
    pub(super) method: &'static str,
    pub(super) pointwise: Vec<f64>,
    pub(super) pareto_k: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
    std_error: f64,
    monte_carlo_error: f64,
    effective_parameters: f64,
    draws: usize,
}

/// What a method makes of one observation.
pub(super) struct Score {
    pub(super) elpd: f64,
    /// The log of its mean likelihood, less `elpd`.
    pub(super) penalty: f64,
}

/// One observation's draws, chain after chain.
pub(super) struct Observation<'a> {
    pub(super) ln_likelihoods: &'a [f64],
    /// The likelihoods over their mean.
    pub(super) relative_likelihoods: &'a [f64],
    pub(super) ln_mean_likelihood: f64,
    pub(super) chain_len: usize,
}

impl Elpd {
    /// `score` also adds each draw's influence to its second argument: numbers whose mean errs as
    /// the score does. All observations share the draws, so their errors are not independent, and
    /// the Monte Carlo error comes from the summed influences.
    pub(super) fn new(
        method: &'static str,
        ln_likelihoods: ArrayView3<'_, f64>,
        score: &mut dyn FnMut(&Observation<'_>, &mut [f64]) -> Score,
    ) -> Result<Self> {
        check_input(ln_likelihoods)?;
        let (chains, chain_len, _) = ln_likelihoods.dim();
        let draws = chains * chain_len;

        let mut pointwise = Vec::new();
        let mut effective_parameters = 0.0;
        let mut influences = vec![0.0; draws];
        for column in ln_likelihoods.axis_iter(Axis(2)) {
            let ln_likelihoods = Vec::from_iter(column.iter().copied());
            let mut relative = ln_likelihoods.clone();
            let ln_mean_likelihood = exp_over_mean(&mut relative);
            let observation = Observation {
                ln_likelihoods: &ln_likelihoods,
                relative_likelihoods: &relative,
                ln_mean_likelihood,
                chain_len,
            };
            let Score { elpd, penalty } = score(&observation, &mut influences);
            pointwise.push(elpd);
            effective_parameters += penalty;
        }

        let effective_draws = draws as f64 * relative_efficiency(&influences, chain_len);
        let mut warnings = Vec::new();
        if effective_draws < MIN_EFFECTIVE_DRAWS {
            warnings.push(Warning::few_effective_draws(vec!["the elpd".into()], effective_draws));
        }
        Ok(Self {
            method,
            std_error: std_error_of_sum(&pointwise)?,
            monte_carlo_error: Moments::of(&influences)?.std_dev()? / effective_draws.sqrt(),
            pointwise,
            pareto_k: Vec::new(),
            warnings,
            effective_parameters,
            draws,
        })
    }

    /// The sum over the observations.
    pub fn value(&self) -> f64 {
        vector::sum(&self.pointwise)
    }

    /// The error that comes from having only these observations. More draws do not shrink it.
    pub fn std_error(&self) -> f64 {
        self.std_error
    }

    /// The standard error that comes from having only these draws, allowing for autocorrelation.
    #[doc(alias = "MCSE")]
    pub fn monte_carlo_error(&self) -> f64 {
        self.monte_carlo_error
    }

    /// How much better the model predicts the data that it was fitted to. Far more than its number
    /// of parameters suggests that it is wrong.
    #[doc(alias("p_loo", "p_waic"))]
    pub fn effective_parameters(&self) -> f64 {
        self.effective_parameters
    }

    /// Each observation's term.
    pub fn pointwise(&self) -> &[f64] {
        &self.pointwise
    }

    /// For leave-one-out, the Pareto shape of each observation's weights; for WAIC, it is empty. A
    /// shape is −∞ if the largest weights are all equal, and ∞ if a few swamp all the others.
    #[doc(alias = "khat")]
    pub fn pareto_k(&self) -> &[f64] {
        &self.pareto_k
    }

    /// Reasons to doubt the value and its errors.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Elpd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::for_error(self.std_error);
        write!(
            f,
            "elpd by {}: {} ± {} (Monte Carlo error {}; {:.1} effective parameters; {} observations, {} draws)",
            self.method,
            digits.show(self.value()),
            digits.show(self.std_error),
            Digits::for_error(self.monte_carlo_error).show(self.monte_carlo_error),
            self.effective_parameters,
            Grouped(self.pointwise.len() as u64),
            Grouped(self.draws as u64),
        )?;
        write_warnings(f, &self.warnings)
    }
}

fn check_input(ln_likelihoods: ArrayView3<'_, f64>) -> Result<()> {
    let (chains, chain_len, observations) = ln_likelihoods.dim();
    check::at_least("observations", observations as u64, 2)?;
    check::at_most("observations", observations as u64, MAX_OBSERVATIONS)?;
    check::at_least("draws", (chains * chain_len) as u64, MIN_DRAWS)?;
    check::at_most("draws", (chains * chain_len) as u64, MAX_DRAWS)?;

    let is_usable = |value: f64| value.abs() <= MAX_LN_LIKELIHOOD;
    match ln_likelihoods.indexed_iter().find(|(_, value)| !is_usable(**value)) {
        None => Ok(()),
        Some(((chain, draw, observation), &value)) => Err(Error::InvalidDensity {
            function: "log likelihood",
            at: format!(
                "observation {observation}, in draw {draw} of chain {chain}, all counted from 0"
            ),
            value,
        }),
    }
}

/// Of independent terms.
pub(super) fn std_error_of_sum(terms: &[f64]) -> Result<f64> {
    Ok(Moments::of(terms)?.std_dev()? * (terms.len() as f64).sqrt())
}

/// The effective sample size of the mean of these chains, over their number of draws. It is 1 if
/// they are constant, or too short to tell.
pub(super) fn relative_efficiency(values: &[f64], chain_len: usize) -> f64 {
    if chain_len < MIN_CHAIN_LEN {
        return 1.0;
    }
    let half_len = chain_len / 2;
    let mut halves = Vec::with_capacity(values.len());
    for chain in values.chunks(chain_len) {
        halves.extend_from_slice(&chain[..half_len]);
        halves.extend_from_slice(&chain[chain_len - half_len..]);
    }
    let size = effective_size(&CentredChains::rescaled(halves, half_len));
    size.map_or(1.0, |size| size.value / values.len() as f64)
}
