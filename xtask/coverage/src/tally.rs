//! The shares of many runs that cover, warn and miss in silence, and the bounds on them.

use crate::problem::{Difficulty, Limit, Outcome, Problem};
use buffon_testkit::{seed, stats};
use rayon::prelude::*;
use std::fmt;

/// The runs of each problem. With so many, a share fails above 6.7%. That lets a true 5% through but
/// for one time in a million, and catches a true 8% 999 times in 1,000.
pub const RUNS: u64 = 4000;
/// The most silent misses of any problem, and the most warnings of an easy one.
const MAX_SHARE: f64 = 0.05;

/// The outcomes of a problem's runs. An error counts as a miss with a warning.
#[derive(Clone, Debug)]
pub struct Tally {
    name: &'static str,
    difficulty: Difficulty,
    is_fresh: bool,
    limit: Option<Limit>,
    runs: u64,
    covered: u64,
    warned: u64,
    silent_misses: u64,
    /// The first error, if every run gave one.
    only_error: Option<String>,
}

impl Tally {
    /// The heading of the Markdown table whose rows tallies print as.
    pub const HEADING: &str = "| Method | Problem | Kind | Covered % | Warned % | Silent misses % |\n|---|---|---|---|---|---|";

    /// Runs the problem this many times, on all cores.
    pub fn measure(problem: &Problem, runs: u64) -> Self {
        let results: Vec<_> =
            (0..runs).into_par_iter().map(|run| (problem.run)(seed(run))).collect();
        let count = |holds: fn(Outcome) -> bool| {
            let outcome = |result: &Result<Outcome, _>| {
                *result.as_ref().unwrap_or(&Outcome { covers: false, warns: true })
            };
            results.iter().map(outcome).filter(|&outcome| holds(outcome)).count() as u64
        };
        let first_error = results.iter().find_map(|result| result.as_ref().err());
        Self {
            name: problem.name,
            difficulty: problem.difficulty,
            is_fresh: problem.is_fresh,
            limit: problem.limit,
            runs,
            covered: count(|outcome| outcome.covers),
            warned: count(|outcome| outcome.warns),
            silent_misses: count(|outcome| !outcome.covers && !outcome.warns),
            only_error: first_error
                .filter(|_| results.iter().all(Result::is_err))
                .map(ToString::to_string),
        }
    }

    /// Why the tally is out of bounds, if it is.
    pub fn failure(&self) -> Option<String> {
        let reason = if let Some(error) = &self.only_error {
            format!("every run failed: {error}")
        } else if self.is_too_many(self.silent_misses) {
            format!("{}% silent misses", self.percent(self.silent_misses))
        } else if self.difficulty == Difficulty::Easy && self.is_too_many(self.warned) {
            format!("warnings on {}% of the runs of an easy problem", self.percent(self.warned))
        } else {
            return None;
        };
        Some(format!("{}: {reason}", self.name))
    }

    /// The heading of the Markdown table of stated limits.
    pub const LIMITS_HEADING: &str = "| Problem | Bound % | Why |\n|---|---|---|";

    /// Its row of that table, if it is a stated limit.
    pub fn limit_row(&self) -> Option<String> {
        let Limit { max_share, reason } = self.limit?;
        Some(format!("| {} | {:.0} | {reason} |", self.name, 100.0 * max_share))
    }

    fn is_too_many(&self, count: u64) -> bool {
        let max_share = self.limit.map_or(MAX_SHARE, |limit| limit.max_share);
        let std_error = (max_share * (1.0 - max_share) / self.runs as f64).sqrt();
        count as f64 / self.runs as f64 > max_share + stats::Z * std_error
    }

    /// A share and its standard error, in percent.
    fn percent(&self, count: u64) -> String {
        let share = count as f64 / self.runs as f64;
        let std_error = (share * (1.0 - share) / self.runs as f64).sqrt();
        format!("{:.1} ± {:.1}", 100.0 * share, 100.0 * std_error)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (method, problem) = self.name.split_once(": ").unwrap_or((self.name, ""));
        let kind = if self.difficulty == Difficulty::Easy { "easy" } else { "hard" };
        let fresh = if self.is_fresh { ", fresh" } else { "" };
        let limit = if self.limit.is_some() { ", **limit**" } else { "" };
        let shares =
            [self.covered, self.warned, self.silent_misses].map(|count| self.percent(count));
        write!(f, "| {method} | {problem} | {kind}{fresh}{limit} | {} |", shares.join(" | "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use buffon_variates::{Bernoulli, DefaultRng, Distribution};

    /// A method that misses and warns independently, with these probabilities.
    fn failure(difficulty: Difficulty, miss: f64, warn: f64) -> Option<String> {
        let run = move |seed| {
            let mut rng = DefaultRng::new(seed);
            let covers = !Bernoulli::new(miss)?.sample(&mut rng);
            Ok(Outcome { covers, warns: Bernoulli::new(warn)?.sample(&mut rng) })
        };
        Tally::measure(&Problem::new(difficulty, "coin: tosses", run), RUNS).failure()
    }

    #[test]
    fn a_stated_limit_is_held_to_its_own_bound() {
        let tally = |max_share| {
            let run = |seed| Ok(Outcome { covers: seed % 5 != 0, warns: false });
            let problem = Problem::new(Difficulty::Hard, "die: throws", run);
            Tally::measure(&problem.limit(max_share, "It is loaded"), RUNS)
        };
        assert_eq!(tally(0.2).failure(), None);
        assert!(tally(0.1).failure().is_some());
        assert_eq!(tally(0.2).limit_row().unwrap(), "| die: throws | 20 | It is loaded |");
    }

    #[test]
    fn bounds_pass_sound_methods_and_fail_others() {
        assert_eq!(failure(Difficulty::Easy, 0.05, 0.02), None);
        assert_eq!(failure(Difficulty::Hard, 0.5, 0.95), None);
        assert!(failure(Difficulty::Hard, 0.09, 0.0).is_some_and(|why| why.contains("silent")));
        assert!(failure(Difficulty::Easy, 0.0, 0.09).is_some_and(|why| why.contains("easy")));
        assert!(failure(Difficulty::Hard, -1.0, 0.0).is_some_and(|why| why.contains("every run")));
    }
}
