//! The warm-up of HMC and NUTS: the settings and memory that they share, and the adaptation that
//! follows each trajectory.

use super::Trajectory;
use super::internal::leapfrog::Leapfrog;
use super::internal::subtree::Subtree;
use super::metric::{MAX_DENSE_DIMENSION, Metric, MetricFactor};
use super::metric_adaptation::fit_metric;
use crate::adaptation::{StepSize, Windows};
use crate::internal::{ImproperCheck, Position, Scratch};
use crate::kernels::{dimension, same_dimension};
use crate::walker::OUTSIDE_SUPPORT;
use crate::{MoveId, Walker};
use buffon_core::internal::check;
use buffon_core::{Error, Result, impl_plain};

/// The default target acceptance for a normal target. It is Stan's default `adapt_delta`.
const BASE_ACCEPTANCE: f64 = 0.8;
/// Curvature that varies from place to place calls for smaller steps. So the default rises with the
/// Fisher divergence that the metric leaves, from 0.8 at 0.2 to 0.86 at 0.5. The three numbers are
/// choices, which trade longer trajectories for fewer divergent ones.
const TOLERATED_FISHER_DIVERGENCE: f64 = 0.2;
const MAX_EXCESS_FISHER_DIVERGENCE: f64 = 0.3;
const ACCEPTANCE_PER_FISHER_DIVERGENCE: f64 = 0.2;

/// The first step size, and the least with which a new metric starts, as shares of
/// [`normal_step_size`]. Both are choices. The floor forgets the tiny steps of a poor metric.
const INITIAL_STEP_SHARE: f64 = 0.5;
const MIN_RESTART_STEP_SHARE: f64 = 0.25;

/// After this many windows, a diagonal metric whose trajectories average fewer steps than
/// `SHORT_TRAJECTORY_STEPS` is not searched for correlations until the last window. Both are
/// choices, which save algebra where little can be gained. A tree of depth 3 has 7 steps.
const WINDOWS_ALWAYS_SEARCHED: u64 = 2;
const SHORT_TRAJECTORY_STEPS: f64 = 7.5;

/// What the user has fixed. Warm-up chooses the rest.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub(super) acceptance: Option<f64>,
    pub(super) metric: Option<Metric>,
    pub(super) step_size: Option<f64>,
}

/// The builder methods of a kernel that has a field `settings`.
macro_rules! shared_settings {
    () => {
        /// The mean acceptance probability that warm-up aims for. By default it is from 0.8 to
        /// 0.86, the higher the less normal the target looks. Raise it, to 0.95 say, against
        /// divergences.
        #[doc(alias("adapt_delta", "target_accept"))]
        pub fn target_acceptance(mut self, acceptance: f64) -> Self {
            self.settings.acceptance = Some(acceptance);
            self
        }

        /// Learns this form of metric, in place of the one that warm-up would choose.
        #[doc(alias("mass matrix", "mass_matrix"))]
        pub fn metric(mut self, metric: Metric) -> Self {
            self.settings.metric = Some(metric);
            self
        }

        /// Turns tuning off: steps have this size, under the unit metric.
        #[doc(alias("stepsize", "epsilon"))]
        pub fn step_size(mut self, step_size: f64) -> Self {
            self.settings.step_size = Some(step_size);
            self
        }
    };
}
pub(super) use shared_settings;

/// The buffers of a trajectory.
#[derive(Debug)]
pub(super) struct Workspace {
    pub(super) leapfrog: Leapfrog,
    /// The stack of NUTS, which plain HMC leaves empty.
    pub(super) subtrees: Vec<Subtree>,
}

#[derive(Debug)]
pub struct Memory {
    kind: MoveId,
    metric: MetricFactor,
    step_size: StepSize,
    pub(super) windows: Windows,
    steps_in_window: u64,
    trajectories_in_window: u64,
    /// How far from normal the target looked in the last window, under the metric fitted to it.
    fisher_divergence: f64,
    improper_check: ImproperCheck,
    workspace: Scratch<Workspace>,
}
impl_plain!(Memory {
    kind,
    metric,
    step_size,
    windows,
    steps_in_window,
    trajectories_in_window,
    fisher_divergence,
    improper_check,
    workspace
});

impl Settings {
    pub(super) fn is_tuning(&self, walker: &Walker<'_, Vec<f64>>) -> bool {
        self.step_size.is_none() && walker.is_warming_up()
    }

    /// `length_limit` is the kernel's own setting: its greatest depth, or number of steps.
    pub(super) fn init(
        &self,
        name: &str,
        length_limit: u32,
        walker: &mut Walker<'_, Vec<f64>>,
    ) -> Result<Memory> {
        let dimension = dimension(walker)?;
        self.check(dimension)?;
        check_start(walker)?;

        let step_size = match self.step_size {
            Some(fixed) => check::positive("step_size", fixed)?,
            None => INITIAL_STEP_SHARE * normal_step_size(dimension),
        };
        let scales = match self.step_size {
            Some(_) => vec![1.0; dimension],
            None => initial_scales(&walker.position.gradient),
        };

        walker.report.is_hamiltonian = true;
        Ok(Memory {
            kind: walker.register(name, &self.to_numbers(length_limit)),
            metric: MetricFactor::diagonal(scales),
            step_size: StepSize::new(step_size),
            windows: Windows::new(&walker.context),
            steps_in_window: 0,
            trajectories_in_window: 0,
            fisher_divergence: 0.0,
            improper_check: ImproperCheck::new(walker.state()),
            workspace: Scratch::empty(),
        })
    }

    fn check(&self, dimension: usize) -> Result<()> {
        if let Some(acceptance) = self.acceptance {
            let is_valid = acceptance > 0.0 && acceptance < 1.0;
            check::that("target_acceptance", acceptance, is_valid, "strictly between 0 and 1")?;
        }
        if self.metric == Some(Metric::Dense) {
            let limit = MAX_DENSE_DIMENSION as u64;
            check::at_most("coordinates for a dense metric", dimension as u64, limit)?;
        }
        Ok(())
    }

    /// The numbers by which a checkpoint knows the settings, so they cannot change.
    fn to_numbers(&self, length_limit: u32) -> [f64; 4] {
        [
            length_limit.into(),
            self.acceptance.unwrap_or(BASE_ACCEPTANCE),
            self.metric.map_or(-1.0, |metric| f64::from(metric as u8)),
            self.step_size.unwrap_or(0.0),
        ]
    }

    /// Makes the kernel's `transition`, reports it, and adapts to it during warm-up.
    pub(super) fn step(
        &self,
        memory: &mut Memory,
        walker: &mut Walker<'_, Vec<f64>>,
        transition: impl FnOnce(&mut Workspace, &mut Walker<'_, Vec<f64>>) -> Result<Trajectory>,
    ) -> Result<()> {
        same_dimension(walker, memory.metric.dimension())?;
        ensure_gradient(walker)?;

        let workspace = memory.workspace.buffer.get_or_insert_with(|| Workspace {
            leapfrog: Leapfrog::new(&memory.metric),
            subtrees: Vec::new(),
        });
        let power = walker.power()?;
        workspace.leapfrog.power = power;
        // Steps shrink with the temperature, as a normal target does.
        workspace.leapfrog.step_size = memory.step_size.value / power.sqrt();
        let trajectory = transition(workspace, walker)?;

        walker.count_move(memory.kind, trajectory.acceptance);
        if walker.context.rung == 0 {
            walker.report.note_trajectory(trajectory, memory.metric.form);
        }
        if self.is_tuning(walker) {
            self.adapt(memory, &trajectory, walker);
        }
        walker.check_proper(&mut memory.improper_check)
    }

    fn adapt(&self, memory: &mut Memory, trajectory: &Trajectory, walker: &Walker<'_, Vec<f64>>) {
        let target = self.acceptance.unwrap_or(default_acceptance(memory.fisher_divergence));
        memory.step_size.adapt(trajectory.acceptance - target);

        memory.steps_in_window += u64::from(trajectory.steps);
        memory.trajectories_in_window += 1;
        memory.windows.offer(&[&walker.position.state, &walker.position.gradient]);
        if let Some(rows) = memory.windows.finish(&walker.context) {
            memory.refit_metric(&rows, self.metric);
        }
    }
}

impl Memory {
    /// Fits the metric to the window that has just ended, and restarts the step size's adaptation.
    fn refit_metric(&mut self, rows: &[f64], mut form: Option<Metric>) {
        if form.is_none() && self.can_put_off_correlations() {
            form = Some(Metric::Diagonal);
        }
        let fit = fit_metric(rows, &self.metric.scales, form, self.steps_in_window);
        self.metric = fit.metric;
        self.fisher_divergence = fit.fisher_divergence;
        if let Some(workspace) = &mut self.workspace.buffer {
            workspace.leapfrog.set_metric(&self.metric);
        }

        let min_step_size = MIN_RESTART_STEP_SHARE * normal_step_size(self.metric.dimension());
        self.step_size = StepSize::new(self.step_size.value.max(min_step_size));
        self.steps_in_window = 0;
        self.trajectories_in_window = 0;
    }

    fn can_put_off_correlations(&self) -> bool {
        let steps_if_short = SHORT_TRAJECTORY_STEPS * self.trajectories_in_window as f64;
        self.metric.form == Metric::Diagonal
            && self.windows.completed > WINDOWS_ALWAYS_SEARCHED
            && self.windows.is_open()
            && (self.steps_in_window as f64) < steps_if_short
    }
}

fn default_acceptance(fisher_divergence: f64) -> f64 {
    let excess = fisher_divergence - TOLERATED_FISHER_DIVERGENCE;
    let excess = excess.clamp(0.0, MAX_EXCESS_FISHER_DIVERGENCE);
    BASE_ACCEPTANCE + ACCEPTANCE_PER_FISHER_DIVERGENCE * excess
}

/// About the step that suits a standard normal target. The variance of the energy error grows as
/// dimension·step⁴, which this holds constant.
fn normal_step_size(dimension: usize) -> f64 {
    1.0 / (dimension as f64).sqrt().sqrt()
}

/// A guess from one gradient: a unit away from the mode of a normal target, it is 1/variance. A
/// small gradient may only mean a start near the mode, so no scale is above 1.
fn initial_scales(gradient: &[f64]) -> Vec<f64> {
    gradient.iter().map(|derivative| 1.0 / derivative.abs().max(1.0).sqrt()).collect()
}

fn check_start(walker: &mut Walker<'_, Vec<f64>>) -> Result<()> {
    ensure_gradient(walker)?;
    if walker.position.gradient.iter().all(|derivative| derivative.is_finite()) {
        return Ok(());
    }
    let reason = "the gradient is not finite at its start; check the gradient, or start elsewhere";
    Err(Error::NoStart { chain: walker.context.chain as u64, reason })
}

/// Evaluates the gradient at the chain's state, unless it is cached.
fn ensure_gradient(walker: &mut Walker<'_, Vec<f64>>) -> Result<()> {
    let Position { state, ln_density, gradient } = &mut *walker.position;
    if !gradient.is_empty() {
        return Ok(());
    }

    gradient.resize(state.len(), 0.0);
    let value = walker.target.ln_density_and_gradient(state, gradient)?;
    let value = walker.report.check_evaluation(value)?;
    if !value.is_finite() {
        return Err(OUTSIDE_SUPPORT);
    }
    *ln_density = Some(value);
    Ok(())
}
