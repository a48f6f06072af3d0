//! A problem with a known answer, and the outcome of one run on it.

use buffon_core::{ConfidenceInterval, Estimate, Result};

/// The level of every interval.
pub const LEVEL: f64 = 0.95;

/// What is asked of a method on a problem, besides few silent misses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difficulty {
    /// The method's assumptions hold, so it should seldom warn.
    Easy,
    /// They are strained or broken, so it may warn as often as it needs to.
    Hard,
}

/// What one run gave.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub covers: bool,
    pub warns: bool,
}

impl Outcome {
    pub fn of_interval(interval: &ConfidenceInterval, truth: f64) -> Self {
        Self { covers: interval.contains(truth), warns: !interval.warnings().is_empty() }
    }

    pub fn of_estimate(estimate: &Estimate, truth: f64) -> Result<Self> {
        Ok(Self::of_interval(&estimate.interval(LEVEL)?, truth))
    }
}

/// A method, and a question to which the answer is known.
pub struct Problem {
    pub(crate) name: &'static str,
    pub(crate) difficulty: Difficulty,
    pub(crate) is_quick: bool,
    pub(crate) run: Box<dyn Fn(u64) -> Result<Outcome> + Sync>,
}

impl Problem {
    /// `name` is "method: problem". `run` makes one independent attempt from a seed.
    pub(crate) fn new(
        difficulty: Difficulty,
        name: &'static str,
        run: impl Fn(u64) -> Result<Outcome> + Sync + 'static,
    ) -> Self {
        Self { name, difficulty, is_quick: false, run: Box::new(run) }
    }

    /// Marks a problem that the tests run too. All of its runs should take under half a second.
    pub(crate) fn quick(self) -> Self {
        Self { is_quick: true, ..self }
    }

    /// The method, a colon, and the problem.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the tests run it too.
    pub fn is_quick(&self) -> bool {
        self.is_quick
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
