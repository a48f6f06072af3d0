use crate::{Outcome, SEED, reals};
use buffon_core::Estimate;
use buffon_montecarlo::MonteCarlo;
use buffon_resampling::*;
use buffon_variates::{Distribution, Fill, Normal};

fn estimate(name: &str, estimate: Estimate) {
    reals(name, [estimate.value(), estimate.std_error(), estimate.draws() as f64]);
}

fn fit(name: &str, fit: BootstrapFit<'_>) -> Outcome {
    let mut numbers = [fit.replicates(), &[fit.estimate(), fit.bias(), fit.std_error()]].concat();
    for kind in [Interval::Percentile, Interval::Bca] {
        let interval = fit.interval(kind, 0.95)?;
        numbers.extend([interval.low(), interval.high()]);
    }
    reals(name, numbers);
    Ok(())
}

pub fn record() -> Outcome {
    let (run, normal) = (MonteCarlo::new(SEED), Normal::standard());
    estimate("montecarlo/mean", run.mean(|rng| libm::cos(normal.sample(rng)))?);
    let batched = run.until_std_error(2e-3).mean_batched(|rng, values| {
        normal.fill(rng, values);
        vector::cos(values);
    });
    estimate("montecarlo/until-std-error", batched?);

    let data: Vec<f64> = (1..=101).map(|rank| libm::log(102.0 / f64::from(rank))).collect();
    let bootstrap = Bootstrap::new(&data, SEED).replicates(999);
    fit("bootstrap/mean", bootstrap.run(stat::Mean)?)?;
    fit(
        "bootstrap/closure",
        bootstrap.run(|sample: &[f64]| sample.iter().map(|x| x * x).sum::<f64>())?,
    )?;
    fit("bootstrap/median", bootstrap.run(stat::Median)?)?;
    fit("bootstrap/trimmed-mean", bootstrap.run(stat::TrimmedMean(0.1))?)?;
    fit("bootstrap/sd", bootstrap.run(stat::StdDev)?)?;
    let long: Vec<f64> = (1..=1500).map(|rank| libm::log(1501.0 / f64::from(rank))).collect();
    let sum = |sample: &[f64]| sample.iter().sum::<f64>();
    fit("bootstrap/grouped-bca", Bootstrap::new(&long, SEED).replicates(200).run(sum)?)?;
    resampling_schemes(&data)?;
    permutations(&data)?;
    designs(&data)
}

fn resampling_schemes(data: &[f64]) -> Outcome {
    let (run, labels) = (
        || Bootstrap::new(data, SEED).replicates(99),
        (0..data.len()).map(|row| row % 7).collect::<Vec<_>>(),
    );
    fit("bootstrap/strata", run().strata(&labels).run(stat::Mean)?)?;
    fit("bootstrap/clusters", run().clusters(&labels).run(stat::Mean)?)?;
    fit(
        "bootstrap/exact",
        Bootstrap::pairs(&data[..6], &data[6..12], SEED).exact().run(stat::Ratio)?,
    )?;
    let design =
        ndarray::Array2::from_shape_fn((data.len(), 2), |(row, column)| (row * column + 1) as f64);
    let regression = RegressionBootstrap::new(&design, data, SEED).replicates(99);
    let fits = [
        ("m-out-of-n", run().m_out_of_n(10, 0.5).run(stat::Mean)?),
        ("moving", run().auto_blocks(BlockScheme::Moving).run(stat::Mean)?),
        ("circular", run().blocks(BlockScheme::Circular, 5.0).run(stat::Mean)?),
        ("stationary", run().auto_blocks(BlockScheme::Stationary).run(stat::Mean)?),
        (
            "parametric",
            run().parametric(|rng, sample| Normal::standard().fill(rng, sample)).run(stat::Mean)?,
        ),
        ("bayesian", run().run_bayesian(vector::dot)?),
    ];
    fits.iter()
        .for_each(|(name, fit)| reals(&format!("bootstrap/{name}"), fit.replicates().to_vec()));
    let studentized = [
        ("nested", run().run_nested(stat::Mean, 5)?),
        ("residual", regression.residual()?[1].clone()),
        ("wild", regression.wild(Multiplier::Mammen)?[1].clone()),
    ];
    for (name, fit) in studentized {
        reals(
            &format!("bootstrap/{name}"),
            [fit.std_error(), fit.interval(Interval::Studentized, 0.9)?.low()],
        );
    }
    reals(
        "bootstrap/jackknife-after",
        run().jackknife_after(stat::Mean)?.std_errors_without().to_vec(),
    );
    Ok(())
}

fn permutations(data: &[f64]) -> Outcome {
    let (x, y) = (&data[..50], &data[50..100]);
    let tests = [
        ("samples", Permutation::samples([x, y], SEED).replicates(99).run(stat::AnovaF)?),
        ("paired", Permutation::paired(x, y, SEED).replicates(99).run(stat::MeanDifference)?),
        (
            "independence",
            Permutation::independence(x, y, SEED).replicates(99).run(stat::Correlation)?,
        ),
    ];
    tests
        .iter()
        .for_each(|(name, test)| reals(&format!("permutation/{name}"), test.replicates().to_vec()));
    Ok(())
}

fn designs(data: &[f64]) -> Outcome {
    let data = &data[..96];
    let strata = Vec::from_iter((0..96).map(|row| row % 3));
    let clusters = Vec::from_iter((0..96).map(|row| row / 8));
    let samples = || Permutation::samples(data.chunks(48), SEED).replicates(99);
    let design = ndarray::Array2::from_shape_fn((96, 2), |(row, column)| (row * column + 1) as f64);
    let regression = RegressionBootstrap::new(&design, data, SEED).replicates(99);
    let wild = regression.wild_clusters(&clusters, Multiplier::Webb);
    let tests = [
        ("permutation/strata", samples().strata(&strata).run(stat::AnovaF)?),
        ("permutation/clusters", samples().clusters(&clusters).run(stat::AnovaF)?),
        ("bootstrap/wild-cluster-test", wild.test(1, 0.0, Alternative::TwoSided)?),
    ];
    for (name, test) in tests {
        reals(name, [test.replicates(), &[test.p_value()]].concat());
    }

    let slope = &wild.fit()?[1];
    let low = slope.interval(Interval::Studentized, 0.9)?.low();
    reals("bootstrap/wild-clusters", [slope.std_error(), low]);

    let table =
        ndarray::Array2::from_shape_fn((48, 2), |(row, column)| data[(row * 37 + column) % 96]);
    let tables = Permutation::tables(table.axis_chunks_iter(ndarray::Axis(0), 24), SEED);
    let sums =
        |two: &[&[f64]]| [0, 1].map(|column| two[0][column..].iter().step_by(2).sum::<f64>());
    let max_t = tables.replicates(99).alternative(Alternative::Greater).run_max_t(sums)?;
    reals("permutation/max-t", [max_t.p_values(), max_t.unadjusted_p_values()].concat());
    Ok(())
}
