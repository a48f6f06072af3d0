//! The corrections and warnings of error bars. `cargo xtask coverage` measures how well they work.

use crate::*;
use buffon_resampling::ndarray::{Array1, Array2, s};
use buffon_resampling::variates::{Normal, special};
use buffon_resampling::*;
use buffon_testkit::seed;

/// The normal scores of n ranks, which are as regular as data can be.
fn scores(n: usize) -> Vec<f64> {
    (0..n).map(|rank| special::normal_quantile((rank as f64 + 0.5) / n as f64)).collect()
}

fn warnings(fit: Result<BootstrapFit<'_>>, kind: Interval) -> Vec<Warning> {
    fit.unwrap().interval(kind, 0.95).unwrap().warnings().to_vec()
}

#[test]
fn strata_have_the_unbiased_error_of_survey_sampling() -> Verdict {
    let data = exponential_data(60, Seed::new(seed(1)));
    for sizes in
        [vec![2; 30], [vec![2; 10], vec![3, 7, 30]].concat(), [vec![1; 4], vec![4; 14]].concat()]
    {
        let labels =
            Vec::from_iter(sizes.iter().enumerate().flat_map(|(label, &size)| vec![label; size]));
        // The variance of the total is Σ n s².
        let mut rest = &data[..];
        let strata = sizes.iter().map(|&size| rest.split_off(..size).unwrap());
        let variance: f64 =
            strata.map(|rows| rows.len() as f64 * describe::variance(rows).unwrap_or(0.0)).sum();
        let expected = variance.sqrt() / 60.0;

        let run = Bootstrap::new(&data, seed(2)).replicates(20_000).strata(&labels);
        let vector = run.run(|rows: &[f64]| [mean(&rows[..60])]).unwrap();
        for fit in [&run.run(stat::Mean).unwrap(), &vector[0]] {
            // That of a standard deviation of 20,000 values whose kurtosis is at most 4.
            stats::near("error", fit.std_error(), expected, expected * (0.75 / 20_000_f64).sqrt())?;
            let has_warned = matches!(fit.warnings(), [Warning::SingletonStrata { count: 4, .. }]);
            assert_eq!(has_warned, sizes[0] == 1);
        }
        close(&[vector.covariance().unwrap()[[0, 0]].sqrt()], &[vector[0].std_error()], 1e-12);
    }
    Ok(())
}

#[test]
fn equal_clusters_have_students_interval_of_their_means() -> Result<()> {
    let data = scores(40);
    let labels = Vec::from_iter((0..40).map(|row| row / 4));
    let fit = Bootstrap::new(&data, seed(3)).clusters(&labels).run(stat::Mean)?;
    let plain = describe::std_dev(fit.replicates())?;
    let interval = fit.interval(Interval::Normal, 0.95)?;
    // R's qt(0.975, 9).
    let expected = 2.0 * 2.262157 * plain * (10.0 / 9.0_f64).sqrt();
    close(&[interval.high() - interval.low()], &[expected], 1e-6);

    let dominated = Vec::from_iter((0..40).map(|row| row.max(20)));
    let fit = Bootstrap::new(&data, seed(3)).clusters(&dominated).run(stat::Mean);
    assert!(matches!(warnings(fit, Interval::Bca)[..], [Warning::FewUnits { .. }, ..]));
    Ok(())
}

#[test]
fn each_weakness_of_independent_data_has_its_warning() {
    let regular = scores(100);
    let run = |data: &[f64]| Bootstrap::new(data, seed(4));
    assert_eq!(warnings(run(&regular).run(mean), Interval::Basic), []);
    assert_eq!(warnings(run(&regular).run(stat::Median), Interval::Percentile), []);
    assert_eq!(
        warnings(run(&scores(10)).run_studentized(mean, stat::StdError), Interval::Studentized),
        []
    );
    let few = warnings(run(&scores(10)).run(mean), Interval::Percentile);
    assert!(matches!(few[..], [Warning::FewUnits { effective: 10.0, .. }]));

    let heavy = Vec::from_iter(scores(1000).iter().map(|z| math::exp(2.0 * z)));
    assert_eq!(warnings(run(&heavy).run(stat::Mean), Interval::Bca), [Warning::SkewedStatistic]);
    assert_eq!(warnings(run(&heavy).run(mean), Interval::Percentile), [Warning::SkewedStatistic]);

    let maximum = |rows: &[f64]| rows.iter().copied().fold(f64::MIN, f64::max);
    assert_eq!(warnings(run(&regular).run(maximum), Interval::Basic), [Warning::BeyondData]);
    assert_eq!(
        warnings(run(&regular).run(stat::Quantile(0.99)), Interval::Percentile),
        [Warning::BeyondData]
    );
    assert_eq!(warnings(run(&regular).m_out_of_n(10, 1.0).run(maximum), Interval::Basic), []);

    let clamped = |rows: &[f64]| (mean(rows) - 0.1).max(0.0);
    assert!(warnings(run(&regular).run(clamped), Interval::Bca).contains(&Warning::FlatJackknife));

    // The plug-in variance within pairs is biased by half of itself.
    let labels = Vec::from_iter((0..100).map(|row| row / 2));
    let within = |rows: &[f64]| rows.chunks(2).map(plug_in_variance).sum::<f64>();
    let fit = run(&Vec::from_iter((0..100).map(f64::from))).strata(&labels).run(within);
    assert!(warnings(fit, Interval::Percentile).contains(&Warning::BiasedReplicates));
}

#[test]
fn blocks_warn_if_too_few_or_too_short() -> Result<()> {
    let mut series = draws(Normal::standard(), 4000, seed(5));
    for time in 1..series.len() {
        series[time] += 0.7 * series[time - 1];
    }
    let run = |length| {
        Bootstrap::new(&series, seed(5)).replicates(200).blocks(BlockScheme::Moving, length)
    };
    assert_eq!(run(2.0).run(stat::Mean)?.warnings(), [Warning::ShortBlocks]);
    assert_eq!(run(60.0).run(stat::Mean)?.warnings(), []);
    assert_eq!(run(3000.0).run(mean)?.warnings(), [Warning::FewBlocks]);
    Ok(())
}

#[test]
fn the_jackknife_has_students_interval_and_knows_a_quantile() -> Result<()> {
    // R's t.test(1:10).
    let interval =
        Jackknife::new(&Vec::from_iter((1..=10).map(f64::from))).run(mean)?.interval(0.95)?;
    close(&[interval.low(), interval.high()], &[3.334149, 7.665851], 1e-6);
    assert_eq!(interval.warnings(), []);

    let cubes = Vec::from_iter(scores(100).iter().map(|z| z * z * z));
    let median = Jackknife::new(&cubes).run(|rows: &[f64]| describe::median(rows))?;
    assert_eq!(median.warnings(), [Warning::RoughStatistic]);
    assert_eq!(Jackknife::new(&[0.0, 1.0].repeat(50)).run(mean)?.warnings(), []);
    Ok(())
}

#[test]
fn memory_order_changes_no_input_or_output() -> Result<()> {
    let straight = |rows: &[f64]| Array1::from(vec![mean(rows), plug_in_variance(rows)]);
    let reversed =
        |rows: &[f64]| Array1::from(vec![plug_in_variance(rows), mean(rows)]).slice_move(s![..;-1]);
    let strided = |rows: &[f64]| {
        Some(Array1::from(vec![mean(rows), 0.0, plug_in_variance(rows)]).slice_move(s![..;2]))
    };
    let backwards = Array1::from_iter(HOURS.iter().rev().copied());
    let hours = backwards.slice(s![..;-1]);

    let expected = Bootstrap::new(&HOURS, 1).replicates(50).run(straight)?;
    let run = Bootstrap::new(hours, 1).replicates(50);
    for fit in [run.run(reversed)?, run.run(strided)?, run.run_studentized(reversed, strided)?] {
        assert_eq!(fit[1].replicates(), expected[1].replicates());
    }
    assert_eq!(Jackknife::new(hours).run(reversed)?, Jackknife::new(&HOURS).run(straight)?);
    assert_eq!(
        BlockScheme::Stationary.optimal_length(hours),
        BlockScheme::Stationary.optimal_length(&HOURS)
    );
    let test = Permutation::samples([hours, hours.slice(s![..;-3])], 1).replicates(50);
    assert_eq!(
        test.run_max_t(|two: &[&[f64]]| reversed(two[0]))?,
        test.run_max_t(|two: &[&[f64]]| straight(two[0]))?
    );

    let design = Array2::from_shape_fn((12, 2), |(row, column)| (row * column + 1) as f64);
    let turned = Array2::from_shape_fn((2, 12), |(column, row)| design[[11 - row, column]]);
    let plain = RegressionBootstrap::new(&design, &HOURS, 1).replicates(50);
    let odd = RegressionBootstrap::new(turned.slice(s![.., ..;-1]).reversed_axes(), hours, 1)
        .replicates(50);
    assert_eq!(odd.residual()?[1].replicates(), plain.residual()?[1].replicates());
    let labels = [0, 1, 2].repeat(4);
    let [odd, plain] = [
        odd.wild_clusters(&labels, Multiplier::Webb),
        plain.wild_clusters(&labels, Multiplier::Webb),
    ];
    assert_eq!(odd.fit()?[1].replicates(), plain.fit()?[1].replicates());
    Ok(())
}
