//! Each built-in statistic against the closure that it stands for.

use crate::{draws, exponential_data, mean, plug_in_variance};
use approx::assert_relative_eq;
use buffon_resampling::describe::{correlation, quantile, trimmed_mean};
use buffon_resampling::variates::Normal;
use buffon_resampling::*;
use buffon_testkit::seed;

fn agree<T: Clone + Send + Sync>(
    rows: &[T],
    built_in: impl Statistic<[T], Output = f64> + Copy,
    closure: impl Fn(&[T]) -> f64 + Send + Sync + Copy,
) -> Result<()> {
    let labels: Vec<usize> = (0..rows.len()).map(|row| row * row % 5).collect();
    let run = || Bootstrap::rows(rows, seed(1)).replicates(200);
    for run in [run(), run().clusters(&labels), run().m_out_of_n(7, 0.5)] {
        let (fast, plain) = (run.run(built_in)?, run.run(closure)?);
        assert_relative_eq!(
            fast.replicates(),
            plain.replicates(),
            max_relative = 1e-11,
            epsilon = 1e-13
        );
    }
    let (fast, plain) = (Jackknife::rows(rows).run(built_in)?, Jackknife::rows(rows).run(closure)?);
    assert_relative_eq!(
        fast.values(),
        plain.values(),
        max_relative = 1e-9,
        epsilon = 1e-13 * plain.estimate().abs()
    );
    Ok(())
}

fn samples() -> Vec<Vec<f64>> {
    let smooth = |count| exponential_data(count, Seed::new(seed(2)));
    let tied = smooth(40).iter().map(|x| (3.0 * x).round()).collect();
    vec![smooth(10), smooth(11), smooth(301), tied, [smooth(20), vec![1e6]].concat()]
}

#[test]
fn statistics_of_values() -> Result<()> {
    let variance =
        |sample: &[f64]| plug_in_variance(sample) * sample.len() as f64 / (sample.len() - 1) as f64;
    for data in samples() {
        agree(&data, stat::Mean, mean)?;
        agree(&data, stat::Variance, variance)?;
        agree(&data, stat::StdDev, |sample| variance(sample).sqrt())?;
        agree(&data, stat::StdError, |sample| (variance(sample) / sample.len() as f64).sqrt())?;
        agree(&data, stat::Median, |sample| quantile(sample, 0.5).unwrap())?;
        for p in [0.0, 0.1, 0.93, 1.0] {
            agree(&data, stat::Quantile(p), |sample| quantile(sample, p).unwrap())?;
        }
        for share in [0.0, 0.1, 0.25, 0.5] {
            agree(&data, stat::TrimmedMean(share), |sample| trimmed_mean(sample, share).unwrap())?;
        }
    }
    assert!(Bootstrap::new(&[1.0, 2.0], 1).run(stat::Quantile(1.5)).is_err());
    assert!(Jackknife::new(&[1.0, 2.0]).run(stat::TrimmedMean(f64::NAN)).is_err());
    assert!(Bootstrap::rows(&[1.0, f64::NAN], 1).run(stat::Median).is_err());
    Ok(())
}

#[test]
fn statistics_of_pairs() -> Result<()> {
    let columns = |pairs: &[(f64, f64)]| pairs.iter().copied().unzip::<_, _, Vec<_>, Vec<_>>();
    for x in samples() {
        let pairs: Vec<(f64, f64)> = draws(Normal::new(5.0, 1.0)?, x.len(), seed(3))
            .into_iter()
            .zip(x)
            .map(|(y, x)| (x, x + y))
            .collect();
        agree(&pairs, stat::Correlation, |pairs| {
            correlation(&columns(pairs).0, &columns(pairs).1).unwrap_or(f64::NAN)
        })?;
        agree(&pairs, stat::Ratio, |pairs| mean(&columns(pairs).0) / mean(&columns(pairs).1))?;
        agree(&pairs, stat::MeanDifference, |pairs| {
            mean(&pairs.iter().map(|(x, y)| x - y).collect::<Vec<_>>())
        })?;
    }
    Ok(())
}

#[test]
fn differences_of_samples() -> Result<()> {
    let samples = samples();
    let run = Bootstrap::samples(&samples[1..3], seed(4)).replicates(2000);
    let (fast, plain) = (
        run.run(stat::Difference(stat::Mean))?,
        run.run(|two: &[&[f64]]| mean(two[0]) - mean(two[1]))?,
    );
    let [fast, plain] = [fast, plain]
        .map(|fit| fit.interval(Interval::Bca, 0.9).map(|bca| [bca.low(), bca.high()]));
    assert_relative_eq!(fast?[..], plain?[..], epsilon = 1e-10);
    assert!(Bootstrap::samples(&samples, 1).run(stat::Difference(stat::Mean)).is_err());
    Ok(())
}

#[test]
fn a_large_sample_needs_no_quadratic_jackknife() -> Result<()> {
    let data = exponential_data(1_000_000, Seed::new(seed(5)));
    let run = Bootstrap::new(&data, seed(5)).replicates(50);
    for fit in [run.run(stat::Mean)?, run.run(stat::Median)?] {
        let bca = fit.interval(Interval::Bca, 0.5)?;
        assert!(bca.high() - bca.low() < 0.005 && (0.0004..0.002).contains(&fit.std_error()));
    }
    Ok(())
}
