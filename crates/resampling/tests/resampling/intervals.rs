//! Studentised intervals, and the Monte Carlo errors of every interval's ends.

use crate::*;
use buffon_resampling::*;
use buffon_testkit::seed;

const KINDS: [Interval; 5] =
    [Interval::Normal, Interval::Basic, Interval::Percentile, Interval::Studentized, Interval::Bca];

fn streams(label: u64, count: usize) -> impl Iterator<Item = Seed> {
    (0..count as u64).map(move |run| Seed::new(seed(label)).stream(run))
}

#[test]
fn a_parametric_pivot_covers_exactly() -> Verdict {
    let covers = |stream: &Seed| {
        let data = exponential_data(5, *stream);
        let model = Exponential::with_scale(mean(&data)).unwrap();
        let run = Bootstrap::new(&data, *stream)
            .replicates(2000)
            .executor(Executor::serial())
            .parametric(move |rng, x| model.fill(rng, x));
        run.run_studentized(stat::Mean, stat::Mean)
            .unwrap()
            .lower_bound(Interval::Studentized, 0.9)
            .unwrap()
            .contains(1.0)
    };
    stats::count("coverage", streams(1, 12_000).filter(covers).count(), 12_000, 0.9)
}

#[test]
fn nested_errors_agree_with_given_ones() -> Result<()> {
    let run = Bootstrap::new(&HOURS, seed(2)).replicates(20_000);
    let given =
        run.run_studentized(stat::Mean, stat::StdError)?.interval(Interval::Studentized, 0.8)?;
    let nested = run.run_nested(stat::Mean, 200)?.interval(Interval::Studentized, 0.8)?;
    for (side, gap) in
        [given.low() - nested.low(), given.high() - nested.high()].into_iter().enumerate()
    {
        stats::near("end", gap, 0.0, 2.0 * given.monte_carlo_errors().unwrap()[side]).unwrap();
    }

    // Resamples of one repeated value have no standard error.
    let few =
        Bootstrap::new(&[1.0, 2.0, 4.0], seed(2)).run_studentized(stat::Mean, stat::StdError)?;
    assert!(matches!(
        few.interval(Interval::Studentized, 0.5)?.warnings(),
        [Warning::FailedReplicates { .. }, ..]
    ));
    assert!(few.warnings().is_empty() && run.exact().run_nested(stat::Mean, 10).is_err());
    Ok(())
}

#[test]
fn each_end_knows_how_much_it_varies_with_the_seed() -> Result<()> {
    let data: Vec<f64> = (1..=25).map(|rank| math::ln(26.0 / f64::from(rank))).collect();
    let fit = |stream| {
        Bootstrap::new(&data, stream).replicates(4000).run_studentized(stat::Mean, stat::StdError)
    };
    let fits = streams(4, 600).map(fit).collect::<Result<Vec<_>>>()?;
    for (kind, side) in KINDS.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
        let intervals =
            fits.iter().map(|fit| fit.interval(kind, 0.95)).collect::<Result<Vec<_>>>()?;
        let ends: Vec<f64> =
            intervals.iter().map(|interval| [interval.low(), interval.high()][side]).collect();
        let errors: Vec<f64> =
            intervals.iter().map(|interval| interval.monte_carlo_errors().unwrap()[side]).collect();
        stats::near(&format!("{kind:?}"), describe::std_dev(&ends)? / mean(&errors), 1.0, 0.035)
            .unwrap();
        // With 4,000 replicates an end varies by about 1% of the width.
        assert!(
            (0.004..0.025).contains(&(mean(&errors) / (intervals[0].high() - intervals[0].low())))
        );
    }
    Ok(())
}

#[test]
fn a_run_goes_on_until_its_ends_are_precise() -> Result<()> {
    let run = Bootstrap::new(&HOURS, seed(5)).until_interval_error(Interval::Bca, 0.95, 0.5);
    let fit = run.run(stat::Mean)?;
    let errors = fit.interval(Interval::Bca, 0.95)?.monte_carlo_errors().unwrap();
    assert!(
        errors[0] <= 0.5 && (0.25..=0.5).contains(&errors[1]) && fit.warnings().is_empty(),
        "{errors:?}"
    );
    assert_eq!(
        run.clone().executor(Executor::serial()).run(stat::Mean)?.replicates(),
        fit.replicates()
    );
    assert!(matches!(
        run.replicates(5000).run(stat::Mean)?.warnings(),
        [Warning::TargetNotReached { .. }]
    ));
    let unsupported =
        Bootstrap::new(&HOURS, 1).until_interval_error(Interval::Studentized, 0.95, 0.5);
    assert!(matches!(unsupported.run(stat::Mean), Err(Error::Undefined { .. })));
    Ok(())
}
