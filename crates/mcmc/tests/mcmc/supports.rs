//! Known distributions, sampled through each support. A wrong Jacobian would move their moments.

use crate::assert_agrees;
use buffon_mcmc::diagnostics::ess_bulk;
use buffon_mcmc::math::ln;
use buffon_mcmc::{Chains, Draws, Nuts, Parameters, Posterior, Support, vector};
use buffon_testkit::seed;

fn sample(
    parameters: Parameters,
    ln_density: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync,
) -> Draws {
    let posterior = Posterior::with_gradient(parameters, ln_density).unwrap();
    Chains::new(Nuts::default(), seed(1)).draws(2000).run(&posterior).unwrap()
}

fn standard_normal(x: &[f64], gradient: &mut [f64]) -> f64 {
    for (derivative, x) in gradient.iter_mut().zip(x) {
        *derivative = -x;
    }
    -0.5 * vector::dot(x, x)
}

#[test]
fn every_part_of_a_flat_dirichlet_mixes_alike() {
    let draws = sample(Parameters::new().vector("p", 200, Support::SymmetricSimplex), |_, _| 0.0);
    for part in [0, 100, 199] {
        let name = &draws.names()[part];
        assert_agrees(draws.mean(name), 1.0 / 200.0);
        assert_agrees(draws.expectation(|p| p[part] * p[part]), 2.0 / (200.0 * 201.0));
        let ess = ess_bulk(draws.variable(name).unwrap()).unwrap().value();
        println!("ESS of {name}: {ess}");
        assert!(ess > 2000.0);
    }
}

#[test]
fn exponential_order_statistics_have_harmonic_means() {
    let draws =
        sample(Parameters::new().vector("x", 4, Support::PositiveOrdered), |x, gradient| {
            gradient.fill(-1.0);
            -vector::sum(x)
        });
    let mut mean = 0.0;
    for (rank, name) in draws.names().iter().enumerate() {
        mean += 1.0 / (4 - rank) as f64;
        assert_agrees(draws.mean(name), mean);
    }
}

#[test]
fn normals_that_sum_to_zero_lose_one_variance_between_them() {
    let draws = sample(Parameters::new().vector("x", 5, Support::SumToZero), standard_normal);
    for index in 0..5 {
        assert_agrees(draws.expectation(|x| x[index] * x[index]), 0.8);
    }
}

/// Under LKJ(η) with k rows, a correlation has the variance 1/(2η + k − 1).
#[test]
fn lkj_correlations_have_their_variance() {
    let uniform = sample(Parameters::new().matrix("R", 4, 4, Support::Correlation), |_, _| 0.0);
    let factor =
        sample(Parameters::new().matrix("L", 4, 4, Support::CorrelationCholesky), |l, gradient| {
            // For η = 2, the diagonal of row i from 0 has the power k − 1 − i + 2(η − 1).
            let mut ln_density = 0.0;
            for row in 1..4 {
                gradient[5 * row] = (5 - row) as f64 / l[5 * row];
                ln_density += (5 - row) as f64 * ln(l[5 * row]);
            }
            ln_density
        });
    for (i, j) in [(1, 0), (2, 1), (3, 0), (3, 2)] {
        assert_agrees(uniform.expectation(|r| r[4 * i + j] * r[4 * j + i]), 1.0 / 5.0);
        let correlation = |l: &[f64]| vector::dot(&l[4 * i..][..4], &l[4 * j..][..4]);
        assert_agrees(factor.expectation(|l| correlation(l) * correlation(l)), 1.0 / 7.0);
    }

    let array = factor.array("L").unwrap();
    assert_eq!(array.shape(), [4, 2000, 4, 4]);
    assert_eq!(array[[3, 7, 1, 0]], factor.variable("L[2,1]").unwrap()[[3, 7]]);
}

/// With ν = k + 1 and the identity for a scale, the Wishart's log density is −½ the trace. Its
/// diagonal has the mean ν, and its other entries the variance ν.
#[test]
fn wishart_matrices_have_their_moments() {
    let draws = sample(Parameters::new().matrix("S", 3, 3, Support::Covariance), |s, gradient| {
        for diagonal in [0, 4, 8] {
            gradient[diagonal] = -0.5;
        }
        -0.5 * (s[0] + s[4] + s[8])
    });
    for (diagonal, other) in [(0, 3), (4, 6), (8, 7)] {
        assert_agrees(draws.expectation(|s| s[diagonal]), 4.0);
        assert_agrees(draws.expectation(|s| s[other] * s[other]), 4.0);
    }

    // The entries of this factor are independent normals, folded on the diagonal.
    let draws =
        sample(Parameters::new().matrix("L", 3, 3, Support::CovarianceCholesky), standard_normal);
    for entry in [0, 3, 4, 6, 7, 8] {
        assert_agrees(draws.expectation(|l| l[entry] * l[entry]), 1.0);
    }
}
