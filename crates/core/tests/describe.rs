//! Descriptive statistics against R 4.2, on the law-school data of Efron and Tibshirani (1993).

use approx::assert_relative_eq;
use buffon_core::describe::*;
use buffon_core::ndarray::{Array1, s};
use buffon_core::{Error, Result};

const LSAT: [f64; 15] =
    [576., 635., 558., 578., 666., 580., 555., 661., 651., 605., 653., 575., 545., 572., 594.];
const GPA: [f64; 15] =
    [3.39, 3.30, 2.81, 3.03, 3.44, 3.07, 3.00, 3.43, 3.36, 3.13, 3.12, 2.74, 2.76, 2.88, 2.96];

#[track_caller]
fn same(found: &[f64], expected: &[f64]) {
    assert_relative_eq!(found, expected, max_relative = 1e-13);
}

#[test]
fn summaries_match_r() -> Result<()> {
    same(
        &[mean(&LSAT)?, variance(&LSAT)?, std_dev(&LSAT)?],
        &[600.2666666666667, 1746.780952380952, 41.79450863906588],
    );
    same(
        &[covariance(&LSAT, &GPA)?, correlation(&LSAT, &GPA)?],
        &[7.901523809523811, 0.776374491289407],
    );
    same(&[trimmed_mean(&LSAT, 0.2)?, median(&GPA)?], &[596.2222222222222, 3.07]);
    let levels = [0.0, 0.1, 0.2, 0.5, 0.93, 1.0];
    same(
        &quantiles(&LSAT, &levels, QuantileRule::Linear)?,
        &[545.0, 556.2, 569.2, 580.0, 661.1, 666.0],
    );
    same(
        &quantiles(&LSAT, &levels, QuantileRule::InverseCdf)?,
        &[545.0, 555.0, 558.0, 580.0, 661.0, 666.0],
    );
    assert_eq!(trimmed_mean(&LSAT[..14], 0.5)?, median(&LSAT[..14])?);
    assert_eq!(median(Array1::from(LSAT.to_vec()).slice(s![..;-2]))?, 585.0);
    Ok(())
}

#[test]
fn weighted_summaries_match_cov_wt_at_any_scale_of_weights() -> Result<()> {
    for scale in [1.0, 1e307, 1e-310] {
        let weights = Weights::new(&(0..15).map(|k| f64::from(k) * scale).collect::<Vec<_>>())?;
        same(
            &[weights.mean(&LSAT)?, weights.variance(&LSAT)?],
            &[598.152380952381, 1746.1002997002995],
        );
        same(
            &[weights.covariance(&LSAT, &GPA)?, weights.correlation(&LSAT, &GPA)?],
            &[8.5507972027972, 0.87829939195219],
        );
        same(&[weights.effective_size()], &[105.0 * 105.0 / 1015.0]);
    }
    // For two values the divisor cancels the weights, however unequal.
    same(&[Weights::new(&[1.0, 1e-30])?.variance(&[0.0, 2.0])?], &[2.0]);
    same(&[Weights::new(&[1.0, 1.0, 0.0])?.variance(&[0.0, 2.0, 1e300])?], &[2.0]);
    Ok(())
}

#[test]
fn correlation_ignores_offsets_and_units() -> Result<()> {
    let expected = correlation(&LSAT, &GPA)?;
    same(&[correlation(&LSAT.map(|x| x + 1e15), &GPA.map(|y| y * 1e-300))?], &[expected]);
    same(&[correlation(&LSAT.map(|x| x * 2e305), &GPA)?], &[expected]);
    Ok(())
}

#[test]
fn the_ecdf_keeps_ties_and_inverts_exactly() -> Result<()> {
    let ecdf = Ecdf::new(&[1.0, 2.0, 1.0, 4.0])?;
    assert_eq!(ecdf.steps(), [(1.0, 0.5), (2.0, 0.75), (4.0, 1.0)]);
    assert_eq!([ecdf.cdf(0.9)?, ecdf.cdf(3.0)?, ecdf.cdf(f64::INFINITY)?], [0.0, 0.75, 1.0]);
    assert_eq!(Weights::new(&[2.0, 0.0, 1.0, 1.0])?.ecdf(&[1.0, 0.0, 2.0, 4.0])?, ecdf);
    let ranks: Vec<f64> = (1..=100).map(f64::from).collect();
    for &rank in &ranks {
        assert_eq!(Ecdf::new(&ranks)?.quantile(rank / 100.0)?, rank);
    }
    Ok(())
}

#[test]
fn bad_input_is_named() -> Result<()> {
    let messages = [
        median(&[]).unwrap_err(),
        mean(&[1.0, f64::INFINITY]).unwrap_err(),
        quantile(&GPA, 1.5).unwrap_err(),
        correlation(&LSAT, &GPA[1..]).unwrap_err(),
        correlation(&LSAT, &[0.1; 15]).unwrap_err(),
        Weights::new(&[1.0, -2.0]).unwrap_err(),
        Weights::new(&[0.0, 0.0]).unwrap_err(),
    ];
    let expected = [
        "too few values: found 0, need at least 1",
        "data[1] is inf, but must be finite",
        "p is 1.5, but must be from 0 to 1",
        "the length of y is 14, but must be 15",
        "the correlation is undefined: x or y is constant",
        "weights[1] is -2, but must be at least 0",
        "too few positive weights: found 0, need at least 1",
    ];
    assert_eq!(messages.map(|error| error.to_string()), expected);
    assert!(matches!(Weights::new(&[1.0, 0.0])?.variance(&[1.0, 2.0]), Err(Error::TooFew { .. })));
    assert!(Ecdf::new(&GPA)?.cdf(f64::NAN).is_err() && trimmed_mean(&GPA, 0.6).is_err());
    Ok(())
}

#[test]
fn summaries_take_any_layout() {
    buffon_testkit::ignores_layout(&Array1::from_iter(LSAT), |data| {
        let weights = Weights::new(data).unwrap();
        let summaries = [
            mean(data),
            variance(data),
            quantile(data, 0.3),
            trimmed_mean(data, 0.2),
            correlation(data, &GPA),
            covariance(&GPA, data),
            Ecdf::new(data).unwrap().cdf(600.0),
            weights.mean(&GPA),
            weights.correlation(&GPA, data),
            Weights::new(&GPA).unwrap().variance(data),
        ];
        summaries.map(Result::unwrap)
    });
}
