//! The quick problems, with the bounds of the full run.

use buffon_coverage::{RUNS, Tally, all};

#[test]
fn quick_problems_cover_or_warn() {
    let mut problems = all();
    problems.retain(|problem| problem.is_quick());
    assert!(!problems.is_empty());

    let failures: Vec<String> =
        problems.iter().filter_map(|problem| Tally::measure(problem, RUNS).failure()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
