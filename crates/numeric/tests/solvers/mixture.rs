//! Mixtures against the fits of `scripts/tables/mixture.py`, and on data with a known truth.

mod families;

use crate::{cause, failure};
use approx::assert_relative_eq;
use buffon_numeric::math::*;
use buffon_numeric::ndarray::{Array2, s};
use buffon_numeric::*;
use buffon_testkit::{reference_rng, rows, stats};
use rand::{Rng, RngExt};
use std::f64::consts::TAU;

fn faithful() -> Array2<f64> {
    rows::<2>(include_str!("../data/faithful.txt")).into()
}

fn exponential(rng: &mut impl Rng) -> f64 {
    -ln(1.0 - rng.random::<f64>())
}

fn normal(rng: &mut impl Rng) -> f64 {
    (2.0 * exponential(rng)).sqrt() * cos(TAU * rng.random::<f64>())
}

fn tight() -> Em {
    Em::new().relative_tolerance(1e-14)
}

#[test]
fn old_faithful_matches_a_direct_search_in_scipy() -> Result<()> {
    let data = faithful();
    let fits = [NormalMixture::new(2), NormalMixture::new(2).shared_covariance()]
        .map(|model| model.em(tight()).fit_rows(&data));
    for (fit, expected) in
        fits.into_iter().zip(rows::<12>(include_str!("../data/faithful_fits.txt")))
    {
        let fit = fit?;
        let mut found = vec![fit.ln_likelihood(), fit.weights()[0]];
        for component in fit.components() {
            found.extend(component.mean());
            found.extend([[0, 0], [0, 1], [1, 1]].map(|entry| component.covariance()[entry]));
        }
        assert_relative_eq!(found[0], expected[0], max_relative = 1e-11);
        assert_relative_eq!(found[..], expected[..], max_relative = 1e-5);
        assert_relative_eq!(
            fit.memberships().column(0).sum() / 272.0,
            fit.weights()[0],
            max_relative = 1e-6
        );
    }
    let fit = NormalMixture::new(2).fit_rows(&data)?;
    // There are 11 free parameters: a weight, and two means and three covariances in each component.
    assert_relative_eq!(fit.bic() - fit.aic(), 11.0 * (ln(272.0) - 2.0), max_relative = 1e-12);
    assert_eq!(NormalMixture::new(2).executor(Executor::serial()).fit_rows(&data)?, fit);
    Ok(())
}

#[test]
fn offsets_and_units_change_nothing() -> Result<()> {
    let waits = faithful().column(1).to_owned();
    let model = NormalMixture::new(2).em(tight());
    let plain = model.fit(&waits)?;
    for moved in [&waits + 1e9, &waits * 1e-100] {
        assert_relative_eq!(model.fit(&moved)?.weights(), plain.weights(), max_relative = 1e-4);
    }
    Ok(())
}

#[test]
fn restarts_find_all_of_six_separate_clusters() -> Result<()> {
    let mut rng = reference_rng(1);
    let data = Array2::from_shape_fn((600, 3), |(row, axis)| {
        normal(&mut rng) + if row % 3 == axis { 30.0 * (row % 2) as f64 - 15.0 } else { 0.0 }
    });
    let fit = NormalMixture::new(6).starts(30).fit_rows(&data)?;
    assert_relative_eq!(fit.weights(), &[1.0 / 6.0; 6][..], max_relative = 1e-6);
    Ok(())
}

#[test]
fn collapsing_components_are_dropped_or_refused() -> Result<()> {
    let spike: Vec<f64> = (0..40).map(|k| if k < 20 { 1.0 } else { f64::from(k) }).collect();
    let refused = failure(NormalMixture::new(2).fit(&spike));
    assert_eq!((refused.cause(), refused.best().len()), (&Cause::Collapsed, 1));
    assert_eq!(cause(GammaMixture::new(2).fit(&spike)), Cause::Collapsed);

    // Waiting times are whole minutes, so some starts of a rich model shrink onto one of them.
    let fit = NormalMixture::new(8).starts(20).fit(faithful().slice(s![..120, 1]))?;
    assert!(fit.failed_starts() > 0 && fit.to_string().contains("of the starts failed"));
    assert!(fit.components().iter().all(|component| component.covariance()[[0, 0]] > 0.01));
    Ok(())
}

#[test]
fn gamma_shapes_and_rates_are_recovered() -> stats::Verdict {
    let mut rng = reference_rng(2);
    let mut gamma =
        |shape: usize, rate: f64| (0..shape).map(|_| exponential(&mut rng)).sum::<f64>() / rate;
    let data: Vec<f64> =
        (0..8000).map(|k| if k % 4 == 0 { gamma(3, 1000.0) } else { gamma(20, 2.0) }).collect();
    let fit = GammaMixture::new(2).fit(&data).unwrap();
    assert_relative_eq!(fit.weights(), &[0.25, 0.75][..], max_relative = 1e-6);

    // The standard errors come from the Fisher information of a gamma sample of size n.
    let truths = [(3.0, 1000.0, 2000.0), (20.0, 2.0, 6000.0)];
    for (found, (shape, rate, n)) in fit.components().iter().zip(truths) {
        let information = n * (shape * special::trigamma(shape) - 1.0);
        let shape_error = (shape / information).sqrt();
        let rate_error = rate * (special::trigamma(shape) / information).sqrt();
        stats::near("shape", found.shape(), shape, shape_error)?;
        stats::near("rate", found.rate(), rate, rate_error)?;
    }
    Ok(())
}

#[test]
fn a_weakly_identified_gamma_mixture_by_em_and_by_simplex() -> Result<()> {
    let mut rng = reference_rng(3);
    let data: Vec<f64> =
        (0..2000).map(|k| [0.6, 0.25, 0.15][k % 3] * powi(normal(&mut rng), 2)).collect();
    let ln_likelihood = |weights: [f64; 3], means: [f64; 3]| -> f64 {
        let density = |x: f64| {
            (0..3)
                .map(|k| weights[k] * exp(-0.5 * x / means[k]) / (TAU * means[k] * x).sqrt())
                .sum()
        };
        data.iter().map(|&x| ln(density(x))).sum()
    };
    let constrained = |p: &[f64]| {
        let weights = [p[0], p[1], 1.0 - p[0] - p[1]];
        let means = [p[2], p[3], 1.0 - p[2] - p[3]];
        let is_feasible = weights.iter().chain(&means).all(|&value| value > 0.0);
        if is_feasible { ln_likelihood(weights, means) } else { -f64::INFINITY }
    };
    let simplex = Optimizer::maximize()
        .relative_tolerance(1e-4)
        .nelder_mead(constrained, &[0.3, 0.3, 0.5, 0.3])?;
    let fit = GammaMixture::new(3)
        .shape(0.5)
        .starts(4)
        .em(Em::new().relative_tolerance(1e-5))
        .fit(&data)?;

    let means = std::array::from_fn(|k| fit.components()[k].mean());
    assert_relative_eq!(
        fit.ln_likelihood(),
        ln_likelihood(fit.weights().try_into().unwrap(), means),
        max_relative = 1e-10
    );
    // Both beat the truth, by less than half the 1e-6 point of chi-square with 5 degrees of freedom.
    let truth = ln_likelihood([1.0 / 3.0; 3], [0.6, 0.25, 0.15]);
    for found in [simplex.value(), fit.ln_likelihood() + fit.error()] {
        assert!((truth..truth + 18.0).contains(&found), "{found} against {truth}");
    }
    Ok(())
}

#[test]
fn the_driver_projects_a_slow_rise_and_catches_a_wrong_step() -> Result<()> {
    let e_step = |&x: &f64| Ok((-x * x, x));
    let mut slow = 1.0;
    let found = Em::new().run(&mut slow, e_step, |x| Ok(0.999 * x))?;
    assert!(
        -found.value() <= found.error() && found.error() < 2e-8 && found.value() == -slow * slow
    );

    let mut best = 1.0;
    let wrong = Em::new().run(&mut best, e_step, |x| Ok(x - 0.75));
    assert_eq!((cause(wrong), best), (Cause::LikelihoodFell { from: -0.0625, to: -0.25 }, 0.25));
    let endless =
        failure(Em::new().max_evaluations(50).run(&mut 0.0, |&x| Ok((x, x)), |x| Ok(x + 1.0)));
    assert!(matches!(endless.cause(), Cause::NoConvergence { .. }) && endless.best() == [49.0]);
    assert!(matches!(
        cause(Em::new().run(&mut 1.0, e_step, |_| Ok(f64::NAN))),
        Cause::Stalled { .. }
    ));
    Ok(())
}

#[test]
fn bad_input_is_named() {
    let message = |model: NormalMixture, data: &[f64]| model.fit(data).unwrap_err().to_string();
    assert_eq!(
        message(NormalMixture::new(0), &[1.0, 2.0]),
        "components is 0, but must be at least 1"
    );
    assert_eq!(
        message(NormalMixture::new(2), &[1.0, 2.0, 3.0]),
        "too few observations: found 3, need at least 4"
    );
    assert_eq!(
        message(NormalMixture::new(1), &[1.0, f64::NAN]),
        "data[1] is NaN, but must be finite"
    );
    assert!(
        message(NormalMixture::new(1), &[0.1; 9]).starts_with("the matrix is singular: column 0")
    );
    let negative = GammaMixture::new(1).fit(&[1.0, 0.0]).unwrap_err();
    assert_eq!(negative.to_string(), "data[1] is 0, but must be positive");
}
