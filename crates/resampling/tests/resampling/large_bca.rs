//! BCa with a closure on many observations, where the jackknife leaves out groups.

use crate::mean;
use buffon_resampling::variates::{Fill, LogNormal};
use buffon_resampling::{Bootstrap, DefaultRng, Executor, Interval, Result, stat};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

const REPLICATES: u64 = 1000;

fn skewed(len: usize) -> Vec<f64> {
    let mut data = vec![0.0; len];
    LogNormal::new(0.0, 1.5)
        .unwrap()
        .fill(&mut DefaultRng::new(buffon_testkit::seed(1)), &mut data);
    data
}

/// The calls of the closure that the interval takes, beyond those of the percentile interval.
fn extra_calls(bootstrap: Bootstrap<'_, [f64]>) -> Result<u64> {
    let calls = AtomicU64::new(0);
    let fit = bootstrap.replicates(REPLICATES).run(|sample: &[f64]| {
        calls.fetch_add(1, Ordering::Relaxed);
        mean(sample)
    })?;
    fit.interval(Interval::Percentile, 0.95)?;
    let before = calls.load(Ordering::Relaxed);
    fit.interval(Interval::Bca, 0.95)?;
    Ok(calls.load(Ordering::Relaxed) - before)
}

#[test]
fn the_jackknife_takes_fewer_calls_than_the_replicates() -> Result<()> {
    let data = skewed(6000);
    assert!(extra_calls(Bootstrap::new(&data, 1))? <= REPLICATES / 2);
    for size in [2, 30, 3000] {
        let labels = Vec::from_iter((0..data.len()).map(|row| row / size));
        assert!(extra_calls(Bootstrap::new(&data, 1).strata(&labels))? <= 3 * REPLICATES / 4);
    }
    let pairs = Vec::from_iter((0..data.len()).map(|row| row / 2));
    assert!(extra_calls(Bootstrap::new(&data, 1).clusters(&pairs))? <= REPLICATES / 2);

    // A small sample keeps the exact jackknife.
    assert_eq!(extra_calls(Bootstrap::new(&data[..1000], 1))?, 1000);
    Ok(())
}

#[test]
fn the_interval_is_within_its_monte_carlo_error_of_the_exact_jackknifes() -> Result<()> {
    let mut data = skewed(5000);
    data[17] = 3000.0;
    let bootstrap = Bootstrap::new(&data, 1).replicates(REPLICATES);
    let exact = bootstrap.run(stat::Mean)?.interval(Interval::Bca, 0.9)?;
    let grouped = bootstrap.run(mean)?.interval(Interval::Bca, 0.9)?;

    let errors = exact.monte_carlo_errors().unwrap();
    assert!((grouped.low() - exact.low()).abs() < errors[0], "{grouped} against {exact}");
    assert!((grouped.high() - exact.high()).abs() < errors[1], "{grouped} against {exact}");
    Ok(())
}

/// 0.1.0 saved this program's three jobs, of which the second left out each of the 1,001 values.
#[test]
fn a_checkpoint_that_holds_the_exact_jackknife_resumes() -> Result<()> {
    let name = format!("large-bca-{}.checkpoint", std::process::id());
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, include_bytes!("../data/large-bca.checkpoint")).unwrap();
    let executor = Executor::serial().checkpoint(&path, Duration::ZERO);

    let data = Vec::from_iter((0..1001).map(|i| f64::from(i * i % 97)));
    let sum = |sample: &[f64]| sample.iter().sum::<f64>();
    let run =
        |seed| Bootstrap::new(&data, seed).replicates(100).executor(executor.clone()).run(sum);
    run(1)?.interval(Interval::Bca, 0.9)?;
    assert_eq!(run(2)?.std_error(), 885.0025541251736);
    std::fs::remove_file(path).unwrap();
    Ok(())
}
