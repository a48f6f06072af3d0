//! Fits with bounded and fixed parameters, and fits close to the edge of the parameter space.

use approx::assert_relative_eq;
use buffon_numeric::math::*;
use buffon_numeric::*;
use std::ops::RangeInclusive;

const INFINITY: f64 = f64::INFINITY;

/// A normal sample of 8, with mean 3 and variance 4, fitted by both routes.
fn fits(ranges: [RangeInclusive<f64>; 2]) -> Result<[LikelihoodFit; 2]> {
    let ln_likelihood = |p: &[f64], score: &mut [f64]| {
        assert!(ranges[0].contains(&p[0]) && ranges[1].contains(&p[1]), "outside at {p:?}");
        let squares = 8.0 * (4.0 + powi(3.0 - p[0], 2)) / (p[1] * p[1]);
        score.copy_from_slice(&[8.0 * (3.0 - p[0]) / (p[1] * p[1]), (squares - 8.0) / p[1]]);
        -8.0 * ln(p[1]) - 0.5 * squares
    };
    let search = MaximumLikelihood::new().bounds(ranges.clone());
    let direct = search.fit(|p| ln_likelihood(p, &mut [0.0; 2]), &[10.0, 10.0])?;
    Ok([direct, search.fit_with_score(ln_likelihood, &[10.0, 10.0])?])
}

#[test]
fn bounds_that_are_not_reached_change_nothing() -> Result<()> {
    for low in [-INFINITY, 0.0, 2.99, 2.999] {
        for fit in fits([low..=INFINITY, 0.0..=INFINITY])? {
            assert_relative_eq!(fit.estimates(), &[3.0, 2.0][..], max_relative = 1e-6);
            assert_relative_eq!(fit.std_errors(), &[0.5_f64.sqrt(), 0.5][..], max_relative = 1e-5);
            assert!(fit.parameters_at_bounds().is_empty() && fit.stop() != Stop::AtBound);
        }
    }
    Ok(())
}

#[test]
fn an_estimate_on_a_bound_says_that_its_standard_error_does_not_hold() -> Result<()> {
    // With the mean at 4, the variance is 4 + 1.
    let sd = 5_f64.sqrt();
    for fit in fits([4.0..=20.0, 0.0..=INFINITY])? {
        assert_eq!((fit.estimates()[0], fit.stop()), (4.0, Stop::AtBound));
        assert_eq!(fit.parameters_at_bounds(), [0]);
        assert_relative_eq!(fit.estimates()[1], sd, max_relative = 1e-6);
        assert_relative_eq!(fit.std_errors()[1], sd / 4.0, max_relative = 1e-5);
        // The log-likelihood falls by 0.8 (d² + 2d) at a distance d, which is ½ at 0.275.
        assert_relative_eq!(fit.std_errors()[0], 0.275, max_relative = 0.1);
        assert_eq!(fit.intervals(0.95)?[0].low(), 4.0);
        assert!(fit.to_string().contains("standard error does not hold"), "{fit}");
    }
    for low in [3.0 - 1e-5, 3.0] {
        for fit in fits([low..=INFINITY, 0.0..=INFINITY])? {
            assert_eq!(fit.parameters_at_bounds(), [0]);
        }
    }
    Ok(())
}

#[test]
fn a_fixed_parameter_has_no_error_and_costs_nothing() -> Result<()> {
    for fit in fits([4.0..=4.0, 0.0..=INFINITY])? {
        assert_eq!((fit.estimates()[0], fit.std_errors()[0]), (4.0, 0.0));
        assert_relative_eq!(fit.std_errors()[1], 5_f64.sqrt() / 4.0, max_relative = 1e-5);
        assert_eq!(fit.aic(), 2.0 * (1.0 - fit.ln_likelihood()));
        assert!(fit.parameters_at_bounds().is_empty() && fit.stop() != Stop::AtBound);
    }
    for fit in fits([4.0..=4.0, 1.0..=1.0])? {
        assert_eq!((fit.ln_likelihood(), fit.std_errors()), (-20.0, &[0.0, 0.0][..]));
    }
    Ok(())
}

#[test]
fn a_peak_close_to_an_oblique_edge_keeps_its_standard_errors() -> Result<()> {
    for gap in [1.0, 0.1, 0.01, 0.002] {
        // The sum has standard error 1 and the difference 10, so each parameter has √101 / 2.
        let ln_likelihood = |p: &[f64], score: &mut [f64]| {
            let (sum, difference) = (p[0] + p[1], p[0] - p[1]);
            score.copy_from_slice(&[-sum - 0.01 * difference, 0.01 * difference - sum]);
            let is_inside = p[0] + 0.5 * p[1] > -gap;
            if is_inside { -0.5 * sum * sum - 0.005 * difference * difference } else { -INFINITY }
        };
        for start in [[5.0, 3.0], [-4.0, 9.0], [30.0, -59.0]] {
            let search = MaximumLikelihood::new();
            let direct = search.fit(|p| ln_likelihood(p, &mut [0.0; 2]), &start)?;
            for fit in [direct, search.fit_with_score(ln_likelihood, &start)?] {
                assert!(fit.estimates().iter().all(|x| x.abs() <= fit.error().min(1e-5)), "{fit}");
                assert_relative_eq!(fit.std_errors()[0], 0.5 * 101_f64.sqrt(), max_relative = 1e-5);
            }
        }
    }
    Ok(())
}
