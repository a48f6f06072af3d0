//! The LKJ and inverse Wishart distributions, by their known marginals, moments and densities.

use crate::battery::judge;
use buffon_testkit::extremes::{config, real};
use buffon_testkit::stats::{self, Verdict};
use buffon_testkit::{Scripted, seed};
use buffon_variates::math::{exp, ln, powi};
use buffon_variates::multivariate::*;
use buffon_variates::ndarray::{Array2, array};
use buffon_variates::*;
use proptest::prelude::*;
use std::f64::consts::PI;

const DRAWS: usize = 1 << 15;

fn draws(distribution: impl Distribution<Array2<f64>>) -> Vec<Array2<f64>> {
    distribution.sample_iter(DefaultRng::new(seed(1))).take(DRAWS).collect()
}

fn map(draws: &[Array2<f64>], f: impl Fn(&Array2<f64>) -> f64) -> Vec<f64> {
    draws.iter().map(f).collect()
}

fn example_scale() -> Array2<f64> {
    array![[2.0, -0.5, 0.5], [-0.5, 1.0, -0.3], [0.5, -0.3, 3.0]]
}

fn times_transpose(factor: &Array2<f64>) -> Array2<f64> {
    Array2::from_shape_fn(factor.dim(), |(i, j)| (&factor.row(i) * &factor.row(j)).sum())
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    let allowed = 1e-12 * expected.abs().max(1.0);
    assert!((found - expected).abs() <= allowed, "{found} is not {expected}");
}

/// The beta distribution on (−1, 1), with both shapes equal.
fn correlation_beta(shape: f64) -> impl Law<Value = f64> {
    Beta::new(shape, shape).unwrap().affine(-1.0, 2.0).unwrap()
}

#[test]
fn lkj_correlations_and_partial_correlations_are_beta() -> Verdict {
    for (size, concentration) in [(2, 0.6), (3, 1.0), (6, 0.3), (5, 40.0)] {
        let draws = draws(Lkj::new(size, concentration).unwrap());
        assert!(draws.iter().all(|r| r == r.t() && r.diag().iter().all(|&entry| entry == 1.0)));

        // Every pair has one distribution, though the rows are drawn differently.
        let shape = concentration - 1.0 + 0.5 * size as f64;
        let last = size - 1;
        for pair in [[0, 1], [0, last], [last - 1, last]] {
            judge(&correlation_beta(shape), &map(&draws, |r| r[pair]))?;
        }
        if size > 2 {
            // Each variable that is held fixed takes a half from the shape.
            let partial = |r: &Array2<f64>| {
                let unexplained = (1.0 - powi(r[[0, last]], 2)) * (1.0 - powi(r[[1, last]], 2));
                (r[[0, 1]] - r[[0, last]] * r[[1, last]]) / unexplained.sqrt()
            };
            judge(&correlation_beta(shape - 0.5), &map(&draws, partial))?;
        }
    }
    Ok(())
}

#[test]
fn an_lkj_factor_is_that_of_the_matrix_and_its_density_has_the_jacobian() -> Result<()> {
    for (size, concentration) in [(1, 2.0), (2, 3.0), (4, 1.7), (12, 25.0)] {
        let lkj = Lkj::new(size, concentration)?;
        let factor = lkj.sample_cholesky(&mut DefaultRng::new(seed(2)));
        let matrix = lkj.sample(&mut DefaultRng::new(seed(2)));
        assert!((times_transpose(&factor) - &matrix).iter().all(|error| error.abs() < 1e-14));

        // The correlations of a later row with row j have the derivative Lⱼⱼ in its entry j.
        let ln_jacobian: f64 = (0..size).map(|j| (size - 1 - j) as f64 * ln(factor[[j, j]])).sum();
        let difference = lkj.ln_density_of_cholesky(&factor)? - lkj.ln_density(&matrix)?;
        assert!((difference - ln_jacobian).abs() < 1e-9, "{difference} is not {ln_jacobian}");
    }
    Ok(())
}

#[test]
fn lkj_densities_match_closed_forms() -> Result<()> {
    // In two dimensions it is the beta of its one correlation.
    for (concentration, r) in [(0.01, 0.9), (1.0, -0.3), (7.5, 0.5), (1e12, 1.0 / 1_048_576.0)] {
        let found = Lkj::new(2, concentration)?.ln_density(&array![[1.0, r], [r, 1.0]])?;
        assert_close(found, correlation_beta(concentration).ln_density(r));
    }

    // The volumes of the sets of correlation matrices.
    let volumes = [1.0, 2.0, PI * PI / 2.0, 32.0 * PI * PI / 27.0, 3.0 * powi(PI, 6) / 128.0];
    for (size, volume) in (1..).zip(volumes) {
        assert_close(Lkj::new(size, 1.0)?.ln_density(&Array2::eye(size))?, -ln(volume));
    }
    Ok(())
}

/// Under a normalised density, the ratio of another to it has the mean 1.
#[test]
fn densities_are_normalised_and_agree_with_the_draws() -> Verdict {
    let [proposal, target] = [1.5, 2.7].map(|concentration| Lkj::new(5, concentration).unwrap());
    let ratio =
        |r: &Array2<f64>| exp(target.ln_density(r).unwrap() - proposal.ln_density(r).unwrap());
    stats::mean("LKJ", draws(proposal).iter().map(ratio), 1.0)?;

    // Points of a cube find the constant itself, which a ratio of two such densities cannot.
    let lkj = Lkj::new(4, 1.5).unwrap();
    let mut rng = DefaultRng::new(seed(3));
    let side = Uniform::new(-1.0, 1.0).unwrap();
    let volume_times_density = |_| {
        let entries = Array2::from_shape_simple_fn((4, 4), || side.sample(&mut rng));
        let entry =
            |(i, j): (usize, usize)| if i == j { 1.0 } else { entries[[i.max(j), i.min(j)]] };
        64.0 * exp(lkj.ln_density(&Array2::from_shape_fn((4, 4), entry)).unwrap())
    };
    stats::mean("LKJ over a cube", (0..DRAWS).map(volume_times_density), 1.0)?;

    let proposal = InverseWishart::new(6.0, &example_scale()).unwrap();
    let target = InverseWishart::new(7.5, &(example_scale() + Array2::<f64>::eye(3))).unwrap();
    let ratio =
        |x: &Array2<f64>| exp(target.ln_density(x).unwrap() - proposal.ln_density(x).unwrap());
    stats::mean("inverse Wishart", draws(&proposal).iter().map(ratio), 1.0)
}

#[test]
fn inverse_wishart_quadratic_forms_are_inverse_gamma() -> Verdict {
    for df in [2.3, 5.0, 1e6] {
        let draws = draws(InverseWishart::new(df, &example_scale()).unwrap());
        assert!(draws.iter().all(|x| x == x.t()));
        for weights in [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 2.0, -1.0]] {
            let form = |matrix: &Array2<f64>| -> f64 {
                matrix.indexed_iter().map(|((i, j), entry)| weights[i] * weights[j] * entry).sum()
            };
            let truth = InverseGamma::new(0.5 * (df - 2.0), 0.5 * form(&example_scale())).unwrap();
            judge(&truth, &map(&draws, form))?;
        }
    }
    Ok(())
}

#[test]
fn inverse_wishart_entries_have_their_means_and_variances() -> Verdict {
    let scale = example_scale();
    let draws = draws(InverseWishart::new(30.0, &scale).unwrap());
    // The degrees of freedom less the size.
    let m = 27.0;
    for ((i, j), &entry) in scale.indexed_iter() {
        let mean = entry / (m - 1.0);
        let spread = (m + 1.0) * entry * entry + (m - 1.0) * scale[[i, i]] * scale[[j, j]];
        let variance = spread / (m * powi(m - 1.0, 2) * (m - 3.0));
        stats::mean("mean", draws.iter().map(|x| x[[i, j]]), mean)?;
        stats::mean("variance", draws.iter().map(|x| powi(x[[i, j]] - mean, 2)), variance)?;
    }
    Ok(())
}

#[test]
fn inverse_wishart_densities_match_scipy_and_the_inverse_gamma() -> Result<()> {
    // From scipy.stats.invwishart.logpdf.
    let x = array![[1.0, 0.2, 0.1], [0.2, 0.7, -0.4], [0.1, -0.4, 2.0]];
    for (df, expected) in
        [(2.5, -6.975553794982218), (7.0, -9.121259370418919), (300.0, -1888.010894243269)]
    {
        assert_close(InverseWishart::new(df, &example_scale())?.ln_density(&x)?, expected);
    }

    for (df, scale, x) in [(0.01, 1e-200, 1e200), (3.0, 2.0, 0.7), (1e12, 1e12, 1.0)] {
        let found = InverseWishart::new(df, &array![[scale]])?.ln_density(&array![[x]])?;
        assert_close(found, InverseGamma::new(0.5 * df, 0.5 * scale)?.ln_density(x));
    }
    Ok(())
}

#[test]
fn bad_input_is_refused_and_impossible_matrices_have_no_density() -> Result<()> {
    let message = |error: Error| error.to_string();
    assert!(message(Lkj::new(0, 1.0).unwrap_err()).contains("dimensions"));
    assert!(message(Lkj::new(10_001, 1.0).unwrap_err()).contains("dimensions"));
    assert!(message(Lkj::new(3, 0.0).unwrap_err()).contains("concentration"));
    assert!(message(InverseWishart::new(2.0, &example_scale()).unwrap_err()).contains("df"));
    let singular = array![[1.0, 1.0], [1.0, 1.0]];
    assert!(matches!(InverseWishart::new(5.0, &singular), Err(Error::Singular { .. })));

    let lkj = Lkj::new(2, 2.0)?;
    let inverse_wishart = InverseWishart::new(5.0, &Array2::eye(2))?;
    for x in [singular, array![[1.0, 2.0], [2.0, 1.0]]] {
        assert_eq!(lkj.ln_density(&x)?, f64::NEG_INFINITY);
        assert_eq!(inverse_wishart.ln_density(&x)?, f64::NEG_INFINITY);
    }
    assert_eq!(lkj.ln_density(&array![[1.0, 0.0], [0.0, 2.0]])?, f64::NEG_INFINITY);
    let upper = array![[0.6, 0.8], [0.0, 1.0]];
    for factor in [upper.clone(), array![[1.0, 0.0], [0.6, -0.8]], array![[1.0, 0.0], [0.6, 0.9]]] {
        assert_eq!(lkj.ln_density_of_cholesky(&factor)?, f64::NEG_INFINITY);
    }

    for x in [Array2::eye(3), Array2::ones((2, 3)), Array2::from_elem((2, 2), f64::NAN)] {
        assert!(lkj.ln_density(&x).is_err() && lkj.ln_density_of_cholesky(&x).is_err());
        assert!(inverse_wishart.ln_density(&x).is_err());
    }
    assert!(lkj.ln_density(&upper).is_err() && inverse_wishart.ln_density(&upper).is_err());
    Ok(())
}

/// A working generator, and stuck ones.
fn generators() -> Vec<Box<dyn Rng>> {
    let mut generators: Vec<Box<dyn Rng>> = vec![Box::new(DefaultRng::new(seed(4)))];
    for word in [0, u64::MAX, 1 << 63] {
        generators.push(Box::new(Scripted::new([word])));
    }
    generators
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn extreme_parameters_give_sound_draws(a in real(), b in real(), c in real(), size in 1..6_usize) {
        for rng in &mut generators() {
            if let Ok(lkj) = Lkj::new(size, a.abs()) {
                let matrix = lkj.sample(rng);
                prop_assert!(matrix.iter().all(|entry| entry.abs() <= 1.0));
                prop_assert!(!lkj.ln_density(&matrix).unwrap().is_nan());
                let factor = lkj.sample_cholesky(rng);
                prop_assert!(lkj.ln_density_of_cholesky(&factor).unwrap().is_finite());
            }

            let covariance = 0.5 * b.abs().sqrt() * c.abs().sqrt();
            let scale = array![[b.abs(), covariance], [covariance, c.abs()]];
            if let Ok(inverse_wishart) = InverseWishart::new(1.0 + a.abs(), &scale) {
                let draw = inverse_wishart.sample(rng);
                prop_assert!(draw.iter().all(|entry| entry.is_finite()), "{}", draw);
                for x in [&draw, &scale, &Array2::eye(2)] {
                    prop_assert!(inverse_wishart.ln_density(x).unwrap() < f64::INFINITY);
                }
            }
        }
    }
}
