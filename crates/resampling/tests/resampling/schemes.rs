//! Each scheme of resampling, against its exact moments or a worked problem.

use crate::*;
use buffon_resampling::ndarray::{Array2, array};
use buffon_resampling::variates::multivariate::MultivariateNormal;
use buffon_resampling::variates::{Distribution, Normal, Uniform, special};
use buffon_resampling::*;
use buffon_testkit::seed;

#[test]
fn exact_bootstraps_give_the_textbook_answers() -> Result<()> {
    // Sums over all C(15, 8) resamples with their multinomial probabilities, checked in R.
    let patch = Bootstrap::pairs(&CHANGES, &EFFECTS, 0).exact().run(stat::Ratio)?;
    assert_eq!(patch.replicates().len(), 6435);
    close(&[patch.std_error(), patch.bias()], &[0.102314, 0.007761], 6e-7);
    let ends = [[-0.2796, 0.1215], [-0.3085, 0.0886], [-0.2312, 0.1659]];
    for (kind, ends) in
        [Interval::Normal, Interval::Basic, Interval::Percentile].into_iter().zip(ends)
    {
        let interval = patch.interval(kind, 0.95)?;
        close(&[interval.low(), interval.high()], &ends, 6e-5);
        assert_eq!(interval.monte_carlo_errors(), Some([0.0; 2]));
        assert!(matches!(interval.warnings(), [Warning::FewUnits { .. }, ..]));
    }

    // With the ties with the estimate, of probability 8!/8⁸, counted as above it, BCa's ends are
    // pinned at −0.2225 and 0.1894. Counting half of them below, as SciPy does, raises both.
    let below = patch
        .replicates()
        .iter()
        .zip(patch.chances().unwrap())
        .filter(|&(&x, _)| x < patch.estimate() - 1e-12);
    let below: f64 = below.map(|(_, probability)| probability).sum();
    let ends = |share: f64| {
        let (bias, z) = (special::normal_quantile(share), special::normal_quantile(0.975));
        let levels =
            [bias - z, bias + z].map(|w| special::normal_cdf(bias + w / (1.0 - 0.024050 * w)));
        levels.map(|p| patch.upper_bound(Interval::Percentile, p).unwrap().high())
    };
    let bca = patch.interval(Interval::Bca, 0.95)?;
    close(&ends(below), &[-0.2225, 0.1894], 6e-5);
    close(&ends(below + 0.5 * 40_320.0 / 16_777_216.0), &[bca.low(), bca.high()], 1e-12);

    // A pinned regression value.
    let bound =
        Bootstrap::new(&HOURS, 0).exact().run(stat::Mean)?.upper_bound(Interval::Basic, 0.95)?;
    assert!((bound.high() - 162.833).abs() < 5e-4 && bound.low() == -f64::INFINITY);

    // The mean's variance is the plug-in variance over n, 0.185. The fifth smallest of ten is 2
    // with probability P(Bin(10, 0.6) ≥ 5) − P(Bin(10, 0.3) ≥ 5).
    let counts = Bootstrap::new(&[2.0, 2.0, 1.0, 1.0, 5.0, 4.0, 4.0, 3.0, 2.0, 1.0], 0).exact();
    let medians = counts.run(|sample: &[f64]| {
        [
            mean(sample),
            describe::quantiles(sample, &[0.5], describe::QuantileRule::InverseCdf).unwrap()[0],
        ]
    })?;
    let at_two = medians[1]
        .replicates()
        .iter()
        .zip(medians[1].chances().unwrap())
        .filter(|&(&median, _)| median == 2.0);
    close(
        &[medians[0].std_error(), at_two.map(|(_, probability)| probability).sum()],
        &[0.430116, 0.683493],
        6e-7,
    );
    close(&[medians.covariance()?[[0, 0]]], &[0.185], 1e-12);

    let tiny = Bootstrap::new(&[1.0, 2.0, 1.0, 4.0], 0).exact().run(plug_in_variance)?;
    close(&[tiny.bias()], &[-0.375], 1e-15);
    assert!(matches!(Bootstrap::new(&LSAT, 0).exact().run(mean), Err(Error::TooMany { .. })));
    Ok(())
}

#[test]
fn the_law_schools_by_pairs_and_from_a_fitted_binormal() -> Verdict {
    let run = Bootstrap::pairs(&LSAT, &GPA, seed(1)).replicates(100_000);
    let fit = run.run(stat::Correlation).unwrap();
    // Pinned from an earlier simulation.
    close(&[fit.std_error(), fit.bias()], &[0.1335, -0.006], 0.0025);

    // Under the model, the moments of r are hypergeometric series.
    let r = fit.estimate();
    let model = MultivariateNormal::new(&[0.0; 2], &array![[1.0, r], [r, 1.0]]).unwrap();
    let simulate = |rng: &mut DefaultRng, pairs: &mut Pairs| {
        pairs.fill_with(|| model.sample(rng).into_iter().fold((0.0, 0.0), |(_, x), y| (x, y)));
    };
    has_moments(
        run.parametric(simulate).run(stat::Correlation).unwrap().replicates(),
        r - 0.011879,
        0.119546,
    )
}

#[test]
fn parametric_bounds_for_exponential_failure_times() -> Verdict {
    // A replicate's mean is Gamma(12) with mean 106.4, which gives the bounds. The bias of its
    // reciprocal is 1/(11 · 106.4).
    let model = Exponential::with_scale(106.4).unwrap();
    let run = Bootstrap::new(&[106.4; 12], seed(2))
        .replicates(200_000)
        .parametric(|rng, sample| model.fill(rng, sample));
    let fit = run.run(|sample: &[f64]| [mean(sample), 1.0 / mean(sample)]).unwrap();
    for (kind, expected) in [(Interval::Basic, 151.405), (Interval::Normal, 156.922)] {
        let bound = fit[0].upper_bound(kind, 0.95).unwrap();
        stats::near("bound", bound.high(), expected, 1.1 * bound.monte_carlo_errors().unwrap()[1])?;
    }
    assert!(
        fit[0].interval(Interval::Bca, 0.9).is_err()
            && fit[0].interval(Interval::Studentized, 0.9).is_err()
    );
    stats::near("bias", fit[1].bias(), 8.544e-4, fit[1].std_error() / 200_000_f64.sqrt())
}

#[test]
fn the_maximum_defeats_resampling_but_not_its_repairs() -> Verdict {
    let n = 2000;
    let maximum = stat::Quantile(1.0);
    let data: Vec<f64> = (1..=n).map(|rank| rank as f64 / n as f64).collect();
    let pivots = |run: Bootstrap<'_, [f64]>| {
        run.run(maximum)
            .unwrap()
            .replicates()
            .iter()
            .map(|max| n as f64 * (1.0 - max))
            .collect::<Vec<_>>()
    };
    let run = || Bootstrap::new(&data, seed(3)).replicates(5000);

    // A resample holds the maximum with probability 1 − (1 − 1/n)ⁿ, though the true pivot is
    // nearly a standard exponential.
    stats::count("no gap", pivots(run()).iter().filter(|&&gap| gap == 0.0).count(), 5000, 0.6322)?;
    let simulated = pivots(run().parametric(|rng, sample| Uniform::standard().fill(rng, sample)));
    has_moments(&simulated, 1.0, 1.0)?;
    // The maximum of 40 of the ranks falls short by n/41 − ½ of them on average.
    stats::mean("m out of n", pivots(run().m_out_of_n(40, 1.0)).into_iter(), 40.0 / 41.0 - 0.01)
}

#[test]
fn strata_keep_their_places_and_clusters_move_whole() -> Verdict {
    let (labels, rows): (Vec<usize>, Vec<(usize, f64)>) =
        HOURS.iter().enumerate().map(|(row, &x)| (row % 3, (row % 3, x))).unzip();
    let part =
        |label| rows.iter().filter(|row| row.0 == label).map(|row| row.1).collect::<Vec<_>>();
    let run = || Bootstrap::rows(&rows, seed(4)).replicates(100_000);
    let in_place = |rows: &[(usize, f64)]| {
        rows.iter()
            .map(|row| row.0)
            .eq(labels.iter().copied())
            .then(|| rows.iter().map(|row| row.1 / 12.0).sum::<f64>())
    };
    let stratified = run().strata(&labels).run(in_place).unwrap();
    assert_eq!(stratified.warnings(), []);
    let variance: f64 = (0..3).map(|label| plug_in_variance(&part(label)) / 36.0).sum();
    has_moments(stratified.replicates(), mean(&HOURS), variance.sqrt())?;

    let clustered = run()
        .clusters(&labels)
        .run(|rows: &[(usize, f64)]| rows.iter().map(|row| row.1).sum::<f64>() / rows.len() as f64)
        .unwrap();
    let means = [0, 1, 2].map(|label| mean(&part(label)));
    let direct = Bootstrap::new(&means, seed(4)).replicates(100_000).run(stat::Mean).unwrap();
    let [a, b] = [&clustered, &direct].map(|fit| fit.interval(Interval::Bca, 0.5).unwrap());
    // Clusters widen it by √(3/2), and from z to t with 2 degrees of freedom.
    let stretch =
        1.5_f64.sqrt() * special::student_t_quantile(2.0, 0.75) / special::normal_quantile(0.75);
    let widened =
        [b.low(), b.high()].map(|end| direct.estimate() + stretch * (end - direct.estimate()));
    close(&[a.low(), a.high()], &widened, 1e-9);
    assert!(
        run().strata(&labels).clusters(&labels).run(in_place).is_err()
            && run().strata(&[0]).run(in_place).is_err()
    );
    has_moments(clustered.replicates(), mean(&means), (plug_in_variance(&means) / 3.0).sqrt())
}

#[test]
fn two_samples_have_scipys_bca_interval_widened_as_welchs() -> Verdict {
    let fit = Bootstrap::samples([&HOURS[..], &LSAT[..5]], seed(5))
        .replicates(200_000)
        .run(stat::Difference(stat::Mean))
        .unwrap();
    has_moments(
        fit.replicates(),
        fit.estimate(),
        (plug_in_variance(&HOURS) / 12.0 + plug_in_variance(&LSAT[..5]) / 5.0).sqrt(),
    )?;
    let [first, second] =
        [&HOURS[..], &LSAT[..5]].map(|x| describe::variance(x).unwrap() / x.len() as f64);
    let welch =
        (first + second) * (first + second) / (first * first / 11.0 + second * second / 4.0);
    let inflation = ((first + second) / (first * 11.0 / 12.0 + second * 4.0 / 5.0)).sqrt();
    let stretch =
        inflation * special::student_t_quantile(welch, 0.95) / special::normal_quantile(0.95);
    let widened = |end: f64| fit.estimate() + stretch * (end - fit.estimate());

    // SciPy 1.17 with 20 million replicates.
    let bca = fit.interval(Interval::Bca, 0.9).unwrap();
    let errors = bca.monte_carlo_errors().unwrap();
    stats::near("low", bca.low(), widened(-548.80), 1.1 * errors[0])?;
    stats::near("high", bca.high(), widened(-403.08), 1.1 * errors[1])
}

#[test]
fn bayesian_weights_are_uniform_on_the_simplex() -> Verdict {
    let fit =
        Bootstrap::new(&HOURS, seed(6)).replicates(100_000).run_bayesian(vector::dot).unwrap();
    has_moments(fit.replicates(), mean(&HOURS), (plug_in_variance(&HOURS) / 13.0).sqrt())
}

#[test]
fn block_bootstraps_of_a_mean_have_their_exact_variances() -> Verdict {
    let n = HOURS.len();
    let centre = mean(&HOURS);
    let run = |scheme| {
        Bootstrap::new(&HOURS, seed(7))
            .replicates(200_000)
            .blocks(scheme, 3.0)
            .run(stat::Mean)
            .unwrap()
    };
    for (scheme, starts) in [(BlockScheme::Moving, 10), (BlockScheme::Circular, 12)] {
        let blocks: Vec<f64> = (0..starts)
            .map(|start| (0..3).map(|step| HOURS[(start + step) % n] / 3.0).sum())
            .collect();
        has_moments(
            run(scheme).replicates(),
            mean(&blocks),
            (plug_in_variance(&blocks) / 4.0).sqrt(),
        )?;
    }

    // Two values are in one block with probability (2/3)^lag, and otherwise independent.
    let circular = |lag: usize| {
        (0..n).map(|at| (HOURS[at] - centre) * (HOURS[(at + lag) % n] - centre) / 12.0).sum::<f64>()
    };
    let lags = (1..n).map(|lag| {
        2.0 * (1.0 - lag as f64 / 12.0) * math::powi(2.0 / 3.0, lag as i32) * circular(lag)
    });
    assert!([0.5, 2.5, 13.0].iter().all(|&length| {
        Bootstrap::new(&HOURS, 1).blocks(BlockScheme::Moving, length).run(mean).is_err()
    }));
    has_moments(
        run(BlockScheme::Stationary).replicates(),
        centre,
        ((circular(0) + lags.sum::<f64>()) / 12.0).sqrt(),
    )
}

#[test]
fn the_automatic_block_length_suits_an_autoregression() -> Result<()> {
    let n = 400_000;
    let noise = draws(Normal::standard(), n, seed(8));
    let mut series = Vec::with_capacity(n);
    let mut level = 0.0;
    for z in &noise {
        level = 0.5 * level + z;
        series.push(level);
    }

    // For AR(1) the optimum is (2ρ / (1 − ρ²))^⅔·n^⅓, and 1.5^⅓ times that for fixed lengths.
    let optimum = math::cbrt(16.0 / 9.0 * n as f64);
    let found = [
        BlockScheme::Stationary.optimal_length(&series)?,
        BlockScheme::Circular.optimal_length(&series)? / math::cbrt(1.5),
    ];
    close(&found, &[optimum; 2], 0.15 * optimum);
    assert!(BlockScheme::Moving.optimal_length(&noise)? < 0.15 * optimum);
    assert_eq!(BlockScheme::Moving.optimal_length(&[1.0; 50])?, 1.0);

    // The long-run standard deviation is 1/(1 − ρ).
    let fit = Bootstrap::new(&series[..20_000], seed(8))
        .replicates(2000)
        .auto_blocks(BlockScheme::Circular)
        .run(stat::Mean)?;
    close(&[fit.std_error() * 20_000_f64.sqrt()], &[2.0], 0.35);
    Ok(())
}

#[test]
fn regression_bootstraps_have_their_exact_variances() -> Verdict {
    let design =
        Array2::from_shape_fn((15, 2), |(row, column)| if column == 0 { 1.0 } else { LSAT[row] });
    let run = RegressionBootstrap::new(&design, &GPA, seed(9)).replicates(200_000);
    // From R: the slope, and the roots of its variance under centred leverage-adjusted residuals
    // and of its HC2 variance.
    let [slope, residual, wild] = [0.0045234772, 0.00100686013, 0.000841161214];
    has_moments(run.residual().unwrap()[1].replicates(), slope, residual)?;
    for multiplier in [Multiplier::Rademacher, Multiplier::Mammen, Multiplier::Normal] {
        has_moments(run.wild(multiplier).unwrap()[1].replicates(), slope, wild)?;
    }
    let lone = array![[1.0, 0.0], [1.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
    let refused = RegressionBootstrap::new(&lone, &GPA[..4], 1).residual().unwrap_err();
    assert!(matches!(refused, Error::InvalidData { name: "leverage", position: 3, .. }));
    Ok(())
}
