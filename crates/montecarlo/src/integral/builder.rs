//! Chooses an integral's design, and runs it.

use super::domain::{Axis, Domain};
use super::evaluator::{Evaluator, Function, Problem};
use super::plan::Plan;
use super::probes;
use super::strata::Strata;
use super::tally::Units;
use crate::quasi::Sequence;
use crate::{MonteCarlo, Reduced};
use buffon_core::internal::stopping::Estimated;
use buffon_core::internal::{Identity, Input, check};
use buffon_core::{Fallible, Result, Warning};
use buffon_variates::DefaultRng;
use std::fmt;

/// A choice: enough to know the error without a warning, and few enough to keep each scramble long.
const DEFAULT_SCRAMBLES: u64 = 32;
/// Each scramble is a block of its own, so this bounds the work of setting them up. A choice.
const MAX_SCRAMBLES: u64 = 1 << 20;
/// Each unit costs the square of this, for the correlations. A choice.
const MAX_CONTROLS: u64 = 64;

impl MonteCarlo {
    /// Starts an integral, or an expectation, over `domain`.
    pub fn over<'a>(&self, domain: Domain) -> Integral<'a> {
        Integral {
            run: self.clone(),
            domain,
            is_antithetic: false,
            strata: Strata::equal(1),
            sequence: None,
            scrambles: DEFAULT_SCRAMBLES,
            controls: Vec::new(),
            control_means: Vec::new(),
        }
    }
}

/// An integral over a [`Domain`], from [`MonteCarlo::over`].
///
/// Antithetic pairs, controls, the domain's importance sampling, and either strata or a
/// quasi-random sequence can be used in any combination. Draws count evaluations of the integrand.
/// To meet a target error it starts afresh with more draws as often as it must, so that the
/// answer's draws played no part in choosing their own number.
///
/// ```
/// use buffon_montecarlo::{Domain, MonteCarlo, Strata, math};
///
/// let fit = MonteCarlo::new(1)
///     .over(Domain::range(0.0, 1.0))
///     .antithetic()
///     .stratified(Strata::equal(10))
///     .control(1.0 / 3.0, |x| x[0] * x[0])
///     .integrate(|x| math::exp(x[0]))?;
/// assert!(fit.estimate().interval(0.9999)?.contains(std::f64::consts::E - 1.0));
/// assert!(fit.gain() > 1e5);
/// # Ok::<(), buffon_montecarlo::Error>(())
/// ```
#[must_use]
pub struct Integral<'a> {
    run: MonteCarlo,
    domain: Domain,
    is_antithetic: bool,
    strata: Strata,
    sequence: Option<Sequence>,
    scrambles: u64,
    controls: Vec<Box<Function<'a>>>,
    control_means: Vec<f64>,
}

impl<'a> Integral<'a> {
    /// Pairs each point with its mirror image, within its stratum. This helps if the integrand is
    /// monotone, and halves the efficiency if it is symmetric.
    pub fn antithetic(self) -> Self {
        Self { is_antithetic: true, ..self }
    }

    /// Cuts the first coordinate into strata, in ascending order, by the probability of being
    /// drawn.
    ///
    /// A jump in the integrand puts nearly all the variance in one stratum, whose few draws may all
    /// miss it. So where neighbouring strata differ abruptly, the error allows for a jump inside
    /// them. The estimate warns if a stratum or two with few draws decide the error.
    pub fn stratified(self, strata: Strata) -> Self {
        Self { strata, ..self }
    }

    /// Uses independent scrambles of `sequence` in place of random points. Each has a power of two
    /// points, so up to half of the draws may go unused. Every scramble may miss a
    /// jump that lies very near a multiple of 1/n, which makes the error too small. In one
    /// dimension, the interval allows for the jumps that 256 more evaluations show.
    #[doc(alias("QMC", "RQMC", "qmc_quad"))]
    pub fn quasi(self, sequence: Sequence) -> Self {
        Self { sequence: Some(sequence), ..self }
    }

    /// How many scrambles [`quasi`](Self::quasi) uses: 32 by default. Fewer give a smaller error,
    /// known less well, and under 22 the estimate warns of that.
    pub fn scrambles(self, scrambles: u64) -> Self {
        Self { scrambles, ..self }
    }

    /// Adds a control variate, up to 64: a function whose integral over the domain is `integral`.
    /// The coefficients are fitted, which adds a bias of order 1/n. Redundant controls do no harm.
    #[doc(alias = "control variate")]
    pub fn control(mut self, integral: f64, function: impl Fn(&[f64]) -> f64 + Sync + 'a) -> Self {
        self.controls.push(Box::new(move |x| Ok(function(x))));
        self.control_means.push(integral);
        self
    }

    /// Estimates the integral of `integrand`, which takes a point's coordinates.
    ///
    /// # Errors
    /// If the integrand or a control is NaN or infinite; if a setting is out of range; if there
    /// are both strata and a sequence; or if there are too few draws for the design.
    pub fn integrate<R: Fallible<f64>>(
        &self,
        integrand: impl Fn(&[f64]) -> R + Sync,
    ) -> Result<Reduced> {
        self.estimate(&|x| integrand(x).into_result())
    }

    fn estimate(&self, integrand: &Function<'_>) -> Result<Reduced> {
        let axes = self.domain.axes.as_ref().map_err(Clone::clone)?;
        let masses = self.strata.masses()?;
        self.check(masses.len())?;

        let problem = Problem {
            integrand,
            controls: &self.controls,
            axes,
            is_antithetic: self.is_antithetic,
            sequence: self.sequence,
        };
        let strata = self.strata.intervals()?;
        let sampler = |units: &Units, rng: &mut DefaultRng| {
            Evaluator::new(problem, strata[units.stratum], units).tally(units, rng)
        };
        let identify = |identity: Identity| {
            let sequence = self.sequence.map(|sequence| sequence as u8);
            identity
                .exact(Input::Design, &(self.is_antithetic, sequence))
                .reals(Input::Design, masses.iter().copied())
                .reals(Input::Design, axes.iter().flat_map(Axis::ends))
        };
        let is_weighted = axes.iter().any(|axis| axis.proposal.is_some());
        let plan = Plan {
            run: &self.run,
            strata: &self.strata,
            scrambles: self.sequence.map(|_| self.scrambles),
            evaluations_per_point: problem.evaluations_per_point(),
            control_means: &self.control_means,
            is_weighted,
            is_ordered: true,
            identify: &identify,
            sampler: &sampler,
        };

        let mut reduced = plan.estimate()?;
        let mut estimate = reduced.estimate().clone();
        if !axes.iter().all(Axis::is_covered) {
            estimate = estimate.with_warning(Warning::PartialSupport);
        }
        let draws = estimate.draws();
        if self.sequence.is_some() {
            let allowance = probes::jump_allowance(&self.run, problem, draws)?;
            estimate = estimate.with_bias_allowance(allowance);
        }
        if is_weighted && let Some(warning) = probes::judge_proposal(&self.run, problem, draws)? {
            estimate = estimate.with_warning(warning);
        }
        *reduced.estimate_mut() = estimate;
        Ok(reduced)
    }

    fn check(&self, strata: usize) -> Result<()> {
        check::at_most("controls", self.controls.len() as u64, MAX_CONTROLS)?;
        check::all_finite("the controls' integrals", &self.control_means)?;
        if self.sequence.is_some() {
            let rule = "1 with a quasi-random sequence, which is stratified already";
            check::that("the number of strata", strata, strata == 1, rule)?;
            check::at_least("scrambles", self.scrambles, 2 + self.controls.len() as u64)?;
            check::at_most("scrambles", self.scrambles, MAX_SCRAMBLES)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Integral<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Integral")
            .field("run", &self.run)
            .field("domain", &self.domain)
            .finish_non_exhaustive()
    }
}
