//! The ordinary bootstrap: known answers, failures, cancellation and bad input.

use crate::{HOURS, exponential_data, mean, plug_in_variance};
use approx::assert_relative_eq;
use buffon_resampling::executor::CancelToken;
use buffon_resampling::ndarray::{Array2, s};
use buffon_resampling::*;
use buffon_testkit::seed;
use buffon_testkit::stats::{self, Verdict};

#[test]
fn known_standard_errors_and_biases() -> Verdict {
    let replicates = 200_000;
    let root = (replicates as f64).sqrt();
    let run = Bootstrap::new(&[1.0, 2.0, 1.0, 4.0], seed(1)).replicates(replicates);
    let fit = run.run(stat::Mean).unwrap();
    assert_eq!((fit.estimate(), fit.replicates().len() as u64), (2.0, replicates));
    // The plug-in variance is 1.5, so the mean's error is √(1.5/4) and the variance's bias is
    // −1.5/4.
    stats::near("error", fit.std_error(), 0.612372, 0.612372 / root / 2_f64.sqrt())?;
    let fit = run.run(plug_in_variance).unwrap();
    assert_eq!(fit.estimate(), 1.5);
    stats::near("bias", fit.bias(), -0.375, fit.std_error() / root)?;

    // √(0.64 · 0.36 / 2500) = 0.0096.
    let tosses = [vec![1.0; 1600], vec![0.0; 900]].concat();
    let fit = Bootstrap::new(&tosses, seed(2)).replicates(20_000).run(stat::Mean).unwrap();
    stats::near("error", fit.std_error(), 0.0096, 0.0096 / 200.0)
}

#[test]
fn the_resampled_sum_of_binary_values_is_binomial() -> Verdict {
    let fit =
        Bootstrap::new(&[1.0, 0.0, 0.0, 0.0], seed(3)).replicates(100_000).run(stat::Mean).unwrap();
    // 256 times the probabilities of Binomial(4, ¼).
    for (ways, ones) in [81.0, 108.0, 54.0, 12.0, 1.0].into_iter().zip(0..) {
        let hits = fit.replicates().iter().filter(|&&mean| 4.0 * mean == f64::from(ones)).count();
        stats::count("ones", hits, 100_000, ways / 256.0)?;
    }
    Ok(())
}

#[test]
fn bca_misses_on_each_side_as_often_as_it_should() -> Verdict {
    // For the mean of 50 exponential values. The rates are pinned from an earlier simulation, which
    // gave 0.016 and 0.056 with the acceleration negated.
    let runs = 6000;
    let (mut above, mut below) = (0, 0);
    for run in (0..runs as u64).map(|run| Seed::new(seed(4)).stream(run)) {
        let data = exponential_data(50, run);
        let bootstrap = Bootstrap::new(&data, run).replicates(1000).executor(Executor::serial());
        let bca = bootstrap.run(stat::Mean).unwrap().interval(Interval::Bca, 0.95).unwrap();
        above += usize::from(bca.low() > 1.0);
        below += usize::from(bca.high() < 1.0);
    }
    stats::count("intervals above", above, runs, 0.029)?;
    stats::count("intervals below", below, runs, 0.037)
}

#[test]
fn vector_statistics_keep_their_components_paired() -> Verdict {
    let run = Bootstrap::new(&HOURS, seed(5));
    let both =
        |sample: &[f64]| sample.contains(&3.0).then(|| [mean(sample), 1.0 - 2.0 * mean(sample)]);
    let fit = run.run(both).unwrap();
    let single = run.run(|sample: &[f64]| both(sample).map(|pair| pair[0])).unwrap();
    assert_eq!(
        (fit.len(), fit[0].replicates(), fit[1].warnings()),
        (2, single.replicates(), single.warnings())
    );
    assert_relative_eq!(
        fit.covariance().unwrap()[[0, 1]],
        -2.0 * single.std_error() * single.std_error(),
        max_relative = 1e-12
    );
    assert_eq!(fit.to_string().matches("warning").count(), 1);

    let whole = run.run(|sample: &[f64]| vec![mean(sample), -mean(sample)]).unwrap();
    let [up, down] = [0, 1].map(|component| whole[component].interval(Interval::Bca, 0.9).unwrap());
    assert_relative_eq!(up.low(), -down.high(), max_relative = 1e-9);

    // A replicate has the right length if it starts with one of the 5 values that are at most 50.
    let ragged = run.run(|sample: &[f64]| vec![1.0; 1 + usize::from(sample[0] > 50.0)]).unwrap();
    stats::count("kept", ragged[0].replicates().len(), 10_000, 5.0 / 12.0)
}

#[test]
fn neither_threads_nor_memory_order_change_anything() -> Result<()> {
    let serial = Bootstrap::new(&HOURS, seed(6)).executor(Executor::serial()).run(mean)?;
    let table = Array2::from_shape_fn((12, 3), |(row, _)| HOURS[11 - row]);
    for threads in [1, 2, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let fit = pool.install(|| Bootstrap::new(table.slice(s![..;-1, 1]), seed(6)).run(mean))?;
        assert_eq!(fit.replicates(), serial.replicates());
        assert_eq!(fit.interval(Interval::Bca, 0.95), serial.interval(Interval::Bca, 0.95));
    }
    Ok(())
}

#[test]
fn constant_data_is_flagged_as_degenerate() -> Result<()> {
    let fit = Bootstrap::new(&[10_000.0; 35], seed(7)).run(stat::Mean)?;
    let bca = fit.interval(Interval::Bca, 0.95)?;
    assert_eq!(
        (fit.std_error(), fit.bias(), bca.low(), bca.high()),
        (0.0, 0.0, 10_000.0, 10_000.0)
    );
    assert_eq!(bca.warnings(), [Warning::DegenerateBootstrap]);
    assert!(fit.to_string().starts_with("10000 ± 0 (bias 0, 10,000 replicates)\nwarning: "));
    Ok(())
}

#[test]
fn few_replicates_work_and_warn() -> Result<()> {
    // Among this many runs, some have all ten replicates on one side of the estimate.
    for run in (0..3000).map(|run| Seed::new(seed(8)).stream(run)) {
        let data = exponential_data(25, run);
        let fit = Bootstrap::new(&data, run)
            .replicates(10)
            .executor(Executor::serial())
            .run(stat::Mean)?;
        let bca = fit.interval(Interval::Bca, 0.95)?;
        assert!(bca.low() < bca.high() && bca.warnings().contains(&Warning::ExtremeReplicates));
    }
    let plenty = Bootstrap::new(&HOURS, seed(8)).run(stat::Mean)?;
    assert!(
        !plenty.interval(Interval::Bca, 0.95)?.warnings().contains(&Warning::ExtremeReplicates)
    );
    Ok(())
}

#[test]
fn data_near_the_largest_number_works() -> Result<()> {
    let fit = Bootstrap::new(&HOURS.map(|x| x * 3e305), seed(9)).run(stat::Mean)?;
    let small = Bootstrap::new(&HOURS, seed(9)).run(stat::Mean)?;
    assert_relative_eq!(fit.std_error(), small.std_error() * 3e305, max_relative = 1e-12);
    assert!(fit.interval(Interval::Bca, 0.95)?.high().is_finite());
    Ok(())
}

#[test]
fn failed_replicates_are_counted() -> Verdict {
    let needs_the_outlier =
        |sample: &[f64]| if sample.contains(&487.0) { mean(sample) } else { f64::NAN };
    let fit = Bootstrap::new(&HOURS, seed(10)).run(needs_the_outlier).unwrap();
    let [Warning::FailedReplicates { count, .. }] = *fit.warnings() else { panic!("{fit}") };
    assert_eq!(count as usize + fit.replicates().len(), 10_000);
    let message = fit.interval(Interval::Bca, 0.95).unwrap_err().to_string();
    assert_eq!(message, "the statistic returned NaN without observation 11");
    stats::count("failures", count as usize, 10_000, math::powi(11.0 / 12.0, 12))
}

#[test]
fn cancelling_keeps_the_replicates_so_far() -> Result<()> {
    let token = CancelToken::new();
    let executor = Executor::parallel().cancel_on(&token).on_progress(move |progress| {
        if progress.done() >= 500 {
            token.cancel();
        }
    });
    let run = Bootstrap::new(&HOURS, seed(11)).executor(executor);
    let partial = run.run(mean)?;
    assert_eq!(partial.warnings(), [Warning::Cancelled]);
    let whole = Bootstrap::new(&HOURS, seed(11)).run(mean)?;
    assert!(
        partial.replicates().len() < 600 && whole.replicates().starts_with(partial.replicates())
    );
    assert_eq!(run.run(mean).unwrap_err(), Error::Cancelled);
    Ok(())
}

#[test]
fn bad_input_is_named() {
    let message = |run: Bootstrap<'_, [f64]>| run.run(stat::Mean).unwrap_err().to_string();
    let hours = || Bootstrap::new(&HOURS, 1);
    assert_eq!(message(Bootstrap::new(&[], 1)), "too few data values: found 0, need at least 2");
    assert_eq!(message(Bootstrap::new(&[1.0, f64::NAN], 1)), "data[1] is NaN, but must be finite");
    assert_eq!(message(hours().replicates(0)), "replicates is 0, but must be at least 2");
    assert!(message(hours().replicates(u64::MAX)).ends_with("past the limit of 100,000,000"));

    let never = hours().run(|_: &[f64]| f64::INFINITY).unwrap_err();
    assert_eq!(never.to_string(), "the statistic returned inf on the data");
    let only_on_data = hours().run(|sample: &[f64]| if sample == HOURS { 0.0 } else { f64::NAN });
    assert!(matches!(only_on_data, Err(Error::NonFiniteOutput { position: Some(0), .. })));

    let fit = hours().run(stat::Mean).unwrap();
    for level in [0.0, 1.0, 95.0, f64::NAN] {
        let refused = fit.interval(Interval::Percentile, level);
        assert!(matches!(refused, Err(Error::InvalidParameter { name: "level", .. })));
    }
}
