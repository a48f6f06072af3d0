//! A problem with a known answer, and the outcome of one run on it.

use buffon_core::{ConfidenceInterval, Estimate, Result, Warning, special};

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

    /// For a result that has a standard error and no interval, as its user would make one.
    pub fn of_error(miss: f64, std_error: f64, warnings: &[Warning]) -> Self {
        let z = special::normal_quantile(0.5 * (1.0 + LEVEL));
        Self { covers: miss.abs() <= z * std_error, warns: !warnings.is_empty() }
    }
}

/// A failure that is known, and that the docs state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    /// What stands in for the 5% that other problems are held to.
    pub(crate) max_share: f64,
    pub(crate) reason: &'static str,
}

/// A method, and a question to which the answer is known.
pub struct Problem {
    pub(crate) name: &'static str,
    pub(crate) difficulty: Difficulty,
    pub(crate) is_quick: bool,
    pub(crate) is_fresh: bool,
    pub(crate) limit: Option<Limit>,
    pub(crate) run: Box<dyn Fn(u64) -> Result<Outcome> + Sync>,
}

impl Problem {
    /// `name` is "method: problem". `run` makes one independent attempt from a seed.
    pub(crate) fn new(
        difficulty: Difficulty,
        name: &'static str,
        run: impl Fn(u64) -> Result<Outcome> + Sync + 'static,
    ) -> Self {
        Self { name, difficulty, is_quick: false, is_fresh: false, limit: None, run: Box::new(run) }
    }

    /// Marks a problem that the tests run too. All of its runs should take under half a second.
    pub(crate) fn quick(self) -> Self {
        Self { is_quick: true, ..self }
    }

    /// Marks a problem that was written after the methods were tuned.
    pub(crate) fn fresh(self) -> Self {
        Self { is_fresh: true, ..self }
    }

    /// Marks a problem on which the method is known to fail, in at most this share of the runs.
    pub(crate) fn limit(self, max_share: f64, reason: &'static str) -> Self {
        Self { limit: Some(Limit { max_share, reason }), ..self }
    }

    /// Whether its name contains `text`, or it is fresh and `text` is "fresh".
    pub fn matches(&self, text: &str) -> bool {
        self.name.contains(text) || (self.is_fresh && text == "fresh")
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
