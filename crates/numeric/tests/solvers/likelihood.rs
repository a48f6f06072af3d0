//! Maximum likelihood against closed forms and least squares.

mod bounds;
mod generated;
mod kinks;

use crate::{cause, failure};
use approx::assert_relative_eq;
use buffon_numeric::linalg::LeastSquares;
use buffon_numeric::math::*;
use buffon_numeric::ndarray::Array2;
use buffon_numeric::special::{digamma, ln_gamma, trigamma};
use buffon_numeric::*;

const HOURS: [f64; 12] = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];

#[test]
fn an_exponential_rate_by_every_route() -> Result<()> {
    // Two waits that sum to 0.545.
    let ln_likelihood =
        |rate: f64| if rate > 0.0 { 2.0 * ln(rate) - 0.545 * rate } else { -f64::INFINITY };
    let score = |rate: f64| 2.0 / rate - 0.545;
    let with_score = |x: &[f64], gradient: &mut [f64]| {
        gradient[0] = score(x[0]);
        ln_likelihood(x[0])
    };

    let search = MaximumLikelihood::new();
    for fit in [
        search.solve_score(|rate| (ln_likelihood(rate), score(rate)), 1.0, 5.0)?,
        search.fit(|x| ln_likelihood(x[0]), &[1.0])?,
        search.fit_with_score(with_score, &[50.0])?,
    ] {
        let wald = &fit.intervals(0.95)?[0];
        assert_eq!(wald.warnings(), [buffon_core::Warning::SkewedLikelihood]);
        let found = [
            fit.estimates()[0],
            fit.std_errors()[0],
            -2.0 * fit.ln_likelihood(),
            fit.aic(),
            wald.high(),
        ];
        // In closed form the estimate is 2/0.545, and its standard error √2/0.545.
        let expected = [3.669725, 2.594887, -1.200467, 0.799533, 3.669725 + 1.959964 * 2.594887];
        assert_relative_eq!(found[..], expected[..], max_relative = 1e-6);
    }
    Ok(())
}

#[test]
fn a_gamma_fit_has_its_exact_information_in_any_units() -> Result<()> {
    for unit in [1.0, 1e-9, 1e12] {
        let n = 12.0;
        let total = HOURS.iter().sum::<f64>() * unit;
        let logs: f64 = HOURS.iter().map(|x| ln(x * unit)).sum();
        let ln_likelihood = |p: &[f64]| match *p {
            [shape, rate] if shape > 0.0 && rate > 0.0 => {
                n * (shape * ln(rate) - ln_gamma(shape)) + (shape - 1.0) * logs - rate * total
            }
            _ => -f64::INFINITY,
        };
        let fit = MaximumLikelihood::new().fit(ln_likelihood, &[1.0, 0.01 / unit])?;
        let &[shape, rate] = fit.estimates() else { unreachable!() };
        assert_relative_eq!(
            ln(shape) - digamma(shape),
            ln(total / n) - logs / n,
            max_relative = 1e-6
        );
        assert_relative_eq!(shape / rate, total / n, max_relative = 1e-6);
        // The inverse of the Fisher information of a gamma sample.
        let exact = [shape, rate, rate, rate * rate * trigamma(shape)]
            .map(|x| x / (n * (shape * trigamma(shape) - 1.0)));
        assert_relative_eq!(
            fit.covariance().as_slice().unwrap(),
            &exact[..],
            epsilon = 0.0,
            max_relative = 1e-5
        );
    }
    Ok(())
}

#[test]
fn nearly_collinear_coefficients_keep_their_standard_errors() -> Result<()> {
    let design =
        Array2::from_shape_fn((12, 2), |(row, column)| powi(100_000.0 + row as f64, column as i32));
    let exact = LeastSquares::new(&design)?.fit(&HOURS)?;
    let variance = exact.residuals().mapv(|r| r * r).sum() / 10.0;
    let ln_likelihood = |p: &[f64], score: &mut [f64]| {
        let mut total = 0.0;
        for (row, y) in HOURS.iter().enumerate() {
            let residual = y - p[0] - p[1] * design[[row, 1]];
            for (column, entry) in score.iter_mut().enumerate() {
                *entry += residual * design[[row, column]] / variance;
            }
            total += -0.5 * residual * residual / variance;
        }
        total
    };
    let fit = MaximumLikelihood::new().fit_with_score(ln_likelihood, &[0.0, 0.0])?;
    assert_relative_eq!(fit.estimates(), &exact.coefficients().to_vec()[..], max_relative = 1e-6);
    assert_relative_eq!(fit.std_errors(), &exact.std_errors()?.to_vec()[..], max_relative = 1e-5);
    Ok(())
}

#[test]
fn no_standard_errors_without_a_peak() {
    let shapes: [fn(&[f64]) -> f64; 5] = [
        |p| -powi(p[0] + p[1] - 3.0, 2),
        |p| -powi(p[0] * p[1] - 3.0, 2),
        |p| -powi(p[0] - 3.0, 2),
        |p| -(p[0] + p[1] - 3.0).abs(),
        |p| if p[0] >= HOURS[11] { -12.0 * ln(p[0]) - p[1] * p[1] } else { -f64::INFINITY },
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        let found = failure(MaximumLikelihood::new().fit(shape, &[500.0, 2.0]));
        assert_eq!((found.cause(), found.best().len()), (&Cause::NoPeak, 2), "shape {index}");
    }
    let trough = MaximumLikelihood::new().solve_score(|x| (x * x, 2.0 * x), -1.0, 2.0);
    assert_eq!(cause(trough), Cause::NoPeak);
}

#[test]
fn starts_of_the_wrong_size_do_no_harm() -> Result<()> {
    // For a Poisson count of 3, the rate is 3/exposure, with standard error √3/exposure.
    for exposure in [1e8, 1e9, 1e30] {
        let ln_likelihood =
            |p: &[f64]| if p[0] > 0.0 { 3.0 * ln(p[0]) - exposure * p[0] } else { -f64::INFINITY };
        let fit = MaximumLikelihood::new().fit(ln_likelihood, &[1.0])?;
        assert_relative_eq!(fit.estimates()[0] * exposure, 3.0, max_relative = 1e-5);
        assert_relative_eq!(fit.std_errors()[0] * exposure, 3_f64.sqrt(), max_relative = 1e-5);
    }
    // Five values with variance 2 about the centre, so the log of their sd is ln(2)/2.
    for centre in [0.0, 3.0] {
        let normal = |p: &[f64]| {
            (-2..=2)
                .map(|k| -p[1] - 0.5 * powi((centre + f64::from(k) - p[0]) / exp(p[1]), 2))
                .sum()
        };
        let fit = MaximumLikelihood::new().fit(normal, &[1e-14, 1.0])?;
        assert_relative_eq!(fit.estimates(), &[centre, 0.5 * ln(2.0)][..], epsilon = 1e-6);
    }
    let bowl = Optimizer::minimize()
        .nelder_mead(|p| powi(p[0] - 3.0, 2) + powi(p[1] - 1.0, 2), &[0.1 + 0.2 - 0.3, 2.0])?;
    assert!(bowl.value() < 1e-12);
    Ok(())
}
