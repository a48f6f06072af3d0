//! Random-walk Metropolis (RWM), with an adaptive proposal.
//!
//! The proposal adds a normal step, which is symmetric, so only the ratio of densities decides. It
//! mixes best when the step's covariance is a multiple of the target's. Warm-up estimates that
//! covariance in windows, and steers the multiple by the acceptance rate.
//!
//! For the theory of the best scale, see Roberts and Rosenthal (2001), "Optimal scaling for various
//! Metropolis–Hastings algorithms", *Statistical Science* 16(4), 351–367.

use super::{StateCloner, by_clone, dimension, same_dimension};
use crate::adaptation::{StepSize, Windows, centred_columns};
use crate::internal::{ImproperCheck, Scratch};
use crate::{Kernel, MoveId, Walker};
use buffon_core::internal::check;
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{Array2, AsArray, Ix2};
use buffon_core::vector::dot;
use buffon_core::{Result, impl_plain};
use buffon_variates::{Distribution, Normal};

/// Above this many coordinates, only their scales are learnt. It is a choice: a window holds too
/// few effective draws for a larger covariance.
const MAX_CORRELATED_DIMENSION: usize = 64;

/// On a normal target of high dimension d, steps of ℓ/√d standard deviations are accepted at the
/// rate 2Φ(−ℓ/2). This ℓ maximises the mean squared jump, ℓ²·2Φ(−ℓ/2), and gives the rate below.
const OPTIMAL_SCALE: f64 = 2.38;
const HIGH_DIMENSION_ACCEPTANCE: f64 = 0.234;
/// In one dimension the same ℓ gives (2/π)·atan(2/ℓ), about 0.44, which is this much more. Letting
/// the excess fall as 1/d is a choice.
const ONE_DIMENSION_EXTRA_ACCEPTANCE: f64 = 0.206;

/// Against a window's accepted moves, the old covariance weighs as much as 2d + 3 of them. It is a
/// choice, which keeps the blend definite when a window has moved in fewer than d directions.
const OLD_WEIGHT_PER_DIMENSION: f64 = 2.0;
const OLD_WEIGHT_BASE: f64 = 3.0;

/// Random-walk Metropolis with normal steps.
///
/// By default, warm-up learns the steps' covariance, and their scale for an acceptance rate that
/// falls from 44% in one dimension to 23% in many. Its cost grows with the square of the dimension,
/// so prefer [`Nuts`](crate::Nuts) if you have a gradient.
///
/// ```
/// use buffon_mcmc::{Chains, Posterior, RandomWalk};
///
/// let ridge = Posterior::new(2, |x| -0.5 * x[0] * x[0] - 50.0 * (x[1] - x[0]) * (x[1] - x[0]))?;
/// let draws = Chains::new(RandomWalk::default(), 1).until_ess(1000.0).run(&ridge)?;
/// assert!(draws.summary().warnings().is_empty());
/// # Ok::<(), buffon_mcmc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("RWM", "RWMH", "adaptive Metropolis", "metrop"))]
pub struct RandomWalk {
    steps: Steps,
}

#[derive(Clone, Debug, Default)]
enum Steps {
    #[default]
    Learnt,
    Scale(f64),
    Factor(Vec<Vec<f64>>),
}

impl RandomWalk {
    /// Fixed, independent steps of this standard deviation.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_scale(sd: f64) -> Result<Self> {
        Ok(Self { steps: Steps::Scale(check::positive("sd", sd)?) })
    }

    /// Fixed steps of this covariance. 2.38²/d times the target's, in d dimensions, is about best.
    ///
    /// # Errors
    /// If it is not symmetric and positive definite.
    pub fn with_covariance<'a>(covariance: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        Ok(Self { steps: Steps::Factor(cholesky_rows(covariance)?) })
    }
}

/// The rows of the Cholesky factor, each up to the diagonal.
fn cholesky_rows<'a>(covariance: impl AsArray<'a, f64, Ix2>) -> Result<Vec<Vec<f64>>> {
    let cholesky = Cholesky::new(covariance)?;
    // A singular covariance would confine the walk to a plane.
    cholesky.whiten(&vec![0.0; cholesky.factor().nrows()])?;

    let mut rows = Vec::new();
    for (index, row) in cholesky.factor().outer_iter().enumerate() {
        rows.push(row.iter().take(index + 1).copied().collect());
    }
    Ok(rows)
}

#[derive(Debug)]
pub struct Memory {
    kind: MoveId,
    /// The rows of a lower triangle, each from its first entry that is not zero to the diagonal.
    factor: Vec<Vec<f64>>,
    step_size: StepSize,
    windows: Windows,
    /// The sum of the acceptance probabilities in this window.
    accepted: f64,
    improper_check: ImproperCheck,
    buffers: Scratch<Buffers>,
}
impl_plain!(Memory { kind, factor, step_size, windows, accepted, improper_check, buffers });

#[derive(Debug)]
struct Buffers {
    noise: Vec<f64>,
    proposal: Vec<f64>,
}

fn target_acceptance(len: usize) -> f64 {
    HIGH_DIMENSION_ACCEPTANCE + ONE_DIMENSION_EXTRA_ACCEPTANCE / len as f64
}

fn optimal_step_size(len: usize) -> f64 {
    OPTIMAL_SCALE / (len as f64).sqrt()
}

impl Kernel<Vec<f64>> for RandomWalk {
    type Memory = Memory;

    fn init(&self, walker: &mut Walker<'_, Vec<f64>>) -> Result<Memory> {
        let len = dimension(walker)?;
        let (factor, step_size) = match &self.steps {
            Steps::Learnt => (vec![vec![1.0]; len], optimal_step_size(len)),
            Steps::Scale(sd) => (vec![vec![*sd]; len], 1.0),
            Steps::Factor(factor) => (factor.clone(), 1.0),
        };
        check::size("the side of the covariance", factor.len(), len)?;
        if !matches!(self.steps, Steps::Learnt) {
            walker.report.settings.add_unhashed(&factor.concat());
        }

        Ok(Memory {
            kind: walker.register("random walk", &[]),
            factor,
            step_size: StepSize::new(step_size),
            windows: Windows::new(&walker.context),
            accepted: 0.0,
            improper_check: ImproperCheck::new(walker.state()),
            buffers: Scratch::empty(),
        })
    }

    fn step(&self, memory: &mut Memory, walker: &mut Walker<'_, Vec<f64>>) -> Result<()> {
        let len = memory.factor.len();
        same_dimension(walker, len)?;

        let Buffers { noise, proposal } = memory
            .buffers
            .buffer
            .get_or_insert_with(|| Buffers { noise: vec![0.0; len], proposal: vec![0.0; len] });
        noise.fill_with(|| Normal::standard().sample(walker.rng));
        // Steps shrink with the temperature, as a normal target does.
        let step_size = memory.step_size.value / walker.power().map_or(1.0, f64::sqrt);
        for (index, (row, x)) in memory.factor.iter().zip(walker.state()).enumerate() {
            let first_column = index + 1 - row.len();
            proposal[index] = x + step_size * dot(row, &noise[first_column..]);
        }

        let ln_ratio = if proposal.iter().all(|x| x.is_finite()) { 0.0 } else { f64::NEG_INFINITY };
        let probability = walker.propose(memory.kind, proposal, ln_ratio)?;
        if matches!(self.steps, Steps::Learnt) && walker.is_warming_up() {
            memory.adapt(probability, walker);
        }
        walker.check_proper(&mut memory.improper_check)
    }

    fn state_cloner(&self) -> Option<StateCloner<Vec<f64>>> {
        Some(by_clone)
    }
}

impl Memory {
    #[inline]
    fn adapt(&mut self, acceptance: f64, walker: &Walker<'_, Vec<f64>>) {
        self.step_size.adapt(acceptance - target_acceptance(self.factor.len()));
        self.accepted += acceptance;
        self.windows.offer(&[walker.state()]);
        if let Some(rows) = self.windows.finish(&walker.context) {
            self.refit_covariance(&rows, walker.power().unwrap_or(1.0));
        }
    }

    /// Blends the window's covariance with the one that the present steps suit. The steps stay as
    /// they are if the blend is singular.
    fn refit_covariance(&mut self, rows: &[f64], power: f64) {
        let len = self.factor.len();
        let coordinates = centred_columns(rows, len, 0..len);
        let count = coordinates.ncols() as f64;

        let accepted = std::mem::take(&mut self.accepted);
        let new_share =
            accepted / (accepted + OLD_WEIGHT_PER_DIMENSION * len as f64 + OLD_WEIGHT_BASE);
        let old_scale = self.step_size.value / optimal_step_size(len);
        let blend = |i: usize, j: usize| {
            // The power takes a tempered window's covariance back to that of the target.
            let new = new_share * power * dot(coordinates.row(i), coordinates.row(j)) / count;
            let old = (1.0 - new_share) * old_scale * old_scale * self.factor_product(i, j);
            new + old
        };

        let factor = if len <= MAX_CORRELATED_DIMENSION {
            cholesky_rows(&Array2::from_shape_fn((len, len), |(i, j)| blend(i, j))).ok()
        } else {
            diagonal_rows((0..len).map(|i| blend(i, i)))
        };
        if let Some(factor) = factor {
            self.factor = factor;
            self.step_size = StepSize::new(optimal_step_size(len));
        }
    }

    /// Entry (i, j) of L·Lᵀ, for the factor L.
    fn factor_product(&self, i: usize, j: usize) -> f64 {
        let upper = &self.factor[i.min(j)];
        let lower = &self.factor[i.max(j)];
        let upper_start = i.min(j) + 1 - upper.len();
        let lower_start = i.max(j) + 1 - lower.len();

        let shared_start = upper_start.max(lower_start);
        match upper.get(shared_start - upper_start..) {
            Some(shared) => dot(shared, &lower[shared_start - lower_start..]),
            None => 0.0,
        }
    }
}

/// The factor of a diagonal covariance, unless a variance is zero or out of range.
fn diagonal_rows(variances: impl Iterator<Item = f64>) -> Option<Vec<Vec<f64>>> {
    variances.map(f64::sqrt).map(|sd| if sd.is_normal() { Some(vec![sd]) } else { None }).collect()
}
