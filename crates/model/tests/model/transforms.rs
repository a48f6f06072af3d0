//! The truth here is from finite differences. mcmc's tests sample known distributions.

use crate::{assert_close, fails_with, normals};
use buffon_core::linalg::Cholesky;
use buffon_core::vector::dot;
use buffon_model::Support::{self, *};
use buffon_model::ndarray::Array2;
use buffon_model::transforms::{constrain, free_len, pull_back, pull_back_to_bounds, unconstrain};
use buffon_model::{DefaultRng, Parameters, Posterior, Target};
use buffon_testkit::seed;

const INF: f64 = f64::INFINITY;
const STEP: f64 = 1e-5;
const MATRICES: [Support; 4] = [Correlation, CorrelationCholesky, Covariance, CovarianceCholesky];

/// Every support, with several numbers of values.
fn cases() -> Vec<(Support, usize)> {
    let bounds = [Real, Positive, Above(-2.0), Below(3.0), Between(-1.0, 4.0)];
    let open = [Between(1.0, INF), Between(-INF, 1.0), Between(-INF, INF), Above(-INF), Below(INF)];
    let vectors = [Ordered, PositiveOrdered, SumToZero, SymmetricSimplex];
    let mut cases = vec![(Simplex, 2), (Simplex, 6)];
    for size in [0, 1, 2, 3, 6] {
        cases.extend([&bounds[..], &open, &vectors].concat().iter().map(|&each| (each, size)));
        cases.extend(MATRICES.map(|each| (each, size * size)));
    }
    cases
}

fn constrained(support: Support, free: &[f64], len: usize) -> (Vec<f64>, f64) {
    let mut values = vec![f64::NAN; len];
    let ln_jacobian = constrain(support, free, &mut values).unwrap();
    (values, ln_jacobian)
}

fn slope(point: &[f64], index: usize, function: impl Fn(&[f64]) -> f64) -> f64 {
    let at = |step: f64| {
        let mut moved = point.to_vec();
        moved[index] += step;
        function(&moved)
    };
    (at(STEP) - at(-STEP)) / (2.0 * STEP)
}

/// The values whose density a Jacobian is for.
fn coordinates(support: Support, len: usize) -> Vec<usize> {
    let size = len.isqrt();
    let is_kept = |index: &usize| match support {
        Simplex | SymmetricSimplex => index + 1 < len,
        Correlation | CorrelationCholesky => index % size < index / size,
        Covariance | CovarianceCholesky => index % size <= index / size,
        _ => true,
    };
    (0..len).filter(is_kept).collect()
}

#[test]
fn jacobians_agree_with_numerical_determinants() {
    let mut rng = DefaultRng::new(seed(1));
    for (support, len) in cases() {
        let free = normals(&mut rng, free_len(support, len).unwrap());
        let free = Vec::from_iter(free.iter().map(|u| 0.4 * u));
        let column = |index| {
            let entry = |row| slope(&free, index, |u| constrained(support, u, len).0[row]);
            Vec::from_iter(coordinates(support, len).into_iter().map(entry))
        };
        let columns = Vec::from_iter((0..free.len()).map(column));
        // The root of det JᵀJ is also the area within a plane.
        let gram =
            Array2::from_shape_fn((free.len(), free.len()), |(i, j)| dot(&columns[i], &columns[j]));
        let expected =
            if free.is_empty() { 0.0 } else { 0.5 * Cholesky::new(&gram).unwrap().ln_det() };
        assert_close(
            constrained(support, &free, len).1,
            expected,
            1e-6,
            &format!("{support:?} {len}"),
        );
    }
}

#[test]
fn pull_backs_agree_with_finite_differences() {
    let mut rng = DefaultRng::new(seed(2));
    for (support, len) in cases() {
        for weight in [0.0, 1.0, -0.3] {
            let free = normals(&mut rng, free_len(support, len).unwrap());
            let free = Vec::from_iter(free.iter().map(|u| 0.7 * u));
            let gradient = normals(&mut rng, len);
            let function = |u: &[f64]| {
                let (values, ln_jacobian) = constrained(support, u, len);
                dot(&values, &gradient) + weight * ln_jacobian
            };

            let (values, _) = constrained(support, &free, len);
            let mut found = vec![f64::NAN; free.len()];
            pull_back(support, &free, &values, &mut gradient.clone(), weight, &mut found).unwrap();
            for (index, &found) in found.iter().enumerate() {
                assert_close(
                    found,
                    slope(&free, index, function),
                    1e-6,
                    &format!("{support:?} {len}"),
                );
            }
        }
    }
}

#[test]
fn derivatives_in_the_bounds_agree_with_finite_differences() {
    let mut rng = DefaultRng::new(seed(3));
    for ends in [[-1.0, 2.5], [1.0, INF], [-INF, 1.0], [-INF, INF]] {
        let (free, gradient) = (normals(&mut rng, 3), normals(&mut rng, 3));
        let function = |ends: &[f64]| {
            let (values, ln_jacobian) = constrained(Between(ends[0], ends[1]), &free, 3);
            dot(&values, &gradient) + 0.7 * ln_jacobian
        };
        let (values, _) = constrained(Between(ends[0], ends[1]), &free, 3);
        let found = pull_back_to_bounds(ends[0], ends[1], &values, &gradient, 0.7).unwrap();
        for (end, found) in found.into_iter().enumerate() {
            assert_close(found, slope(&ends, end, function), 1e-7, &format!("{ends:?}"));
        }
    }
}

#[test]
fn round_trips_return_the_free_values() {
    let mut rng = DefaultRng::new(seed(4));
    for (support, len) in cases().into_iter().chain(MATRICES.map(|each| (each, 40 * 40))) {
        let free = normals(&mut rng, free_len(support, len).unwrap());
        let mut back = vec![f64::NAN; free.len()];
        unconstrain(support, &constrained(support, &free, len).0, &mut back).unwrap();
        for (&back, &free) in back.iter().zip(&free) {
            assert_close(back, free, 1e-6, &format!("{support:?} {len}"));
        }
    }
}

#[test]
fn extreme_free_values_are_rejected_or_usable() {
    let mut rng = DefaultRng::new(seed(5));
    for (support, len) in cases() {
        for scale in [0.0, 1e-300, 1.0, 10.0, 40.0, 800.0, 1e300, INF, f64::NAN] {
            let free = normals(&mut rng, free_len(support, len).unwrap());
            let free = Vec::from_iter(free.iter().map(|u| scale * u));
            let (values, ln_jacobian) = constrained(support, &free, len);
            let what = format!("{support:?} {free:?}");
            if ln_jacobian == -INF {
                assert!(scale > 1.0 || scale.is_nan(), "{what}");
                continue;
            }
            assert!(ln_jacobian.is_finite() && values.iter().all(|x| x.is_finite()), "{what}");
            let mut found = vec![f64::NAN; free.len()];
            pull_back(support, &free, &values, &mut vec![1e-3; len], 1.0, &mut found).unwrap();
            assert!(found.iter().all(|x| x.is_finite()), "{what}");
        }
    }
}

#[test]
fn values_outside_the_support_are_named() {
    let refused: [(Support, &[f64], &str); 11] = [
        (PositiveOrdered, &[-1.0, 2.0], "values[0] is -1"),
        (Ordered, &[-1e308, 1e308], "than 1e308"),
        (SumToZero, &[1.0, -0.9], "sums to 0"),
        (SymmetricSimplex, &[0.5, 0.6], "sums to 1"),
        (Correlation, &[1.0, 0.5, 0.4, 1.0], "symmetric"),
        (Correlation, &[1.0, 0.5, 0.5, 2.0], "values[3] is 2"),
        (Covariance, &[1.0, 2.0, 2.0, 1.0], "positive definite"),
        (Covariance, &[1.0, f64::NAN, 0.0, 1.0], "values[1] is NaN"),
        (CorrelationCholesky, &[1.0, 0.0, 0.5, 0.5], "length 1"),
        (CovarianceCholesky, &[1.0, 0.1, 0.5, 0.5], "above the diagonal"),
        (CovarianceCholesky, &[1.0, 0.0, 0.5, -0.5], "values[3] is -0.5"),
    ];
    for (support, values, words) in refused {
        let mut free = vec![0.0; free_len(support, values.len()).unwrap()];
        fails_with(unconstrain(support, values, &mut free), words);
    }
    fails_with(free_len(Covariance, 5), "a square");
    fails_with(free_len(Above(INF), 1), "a bound is inf");
    fails_with(constrain(SumToZero, &[0.0; 2], &mut [0.0; 2]), "number of free values");
}

#[test]
fn matrices_and_empty_vectors_are_declared() {
    let flat = |parameters| Posterior::new(parameters, |_| 0.0);
    let declared =
        Parameters::new().vector("none", 0, Ordered).matrix("L", 2, 2, CorrelationCholesky);
    let posterior = flat(declared).unwrap();
    assert_eq!(posterior.names(), ["L[1,1]", "L[1,2]", "L[2,1]", "L[2,2]"]);
    assert_eq!(posterior.values(&[0.0]).unwrap(), [1.0, 0.0, 0.0, 1.0]);

    fails_with(flat(Parameters::new().matrix("S", 2, 3, Covariance)), "square matrix");
    fails_with(flat(Parameters::new().vector("S", 4, Covariance)), "square matrix");
    fails_with(flat(Parameters::new().matrix("p", 2, 2, Simplex)), "as a vector");
    fails_with(flat(Parameters::new().matrix("B", usize::MAX, 2, Real)), "too many");
    fails_with(flat(Parameters::new().vector("none", 0, Real)), "too few parameters");
}

#[test]
fn the_gradient_check_covers_every_support() {
    for (support, len) in cases().into_iter().filter(|&(_, len)| len == 3 || len == 9) {
        let parameters = Parameters::new().vector("none", 0, SumToZero);
        let (parameters, slipped) = match len {
            3 => (parameters.vector("x", 3, support), 2),
            _ => (parameters.matrix("x", 3, 3, support), 7),
        };
        let posterior = |slip: f64| {
            let ln_density = move |x: &[f64], gradient: &mut [f64]| {
                for (derivative, x) in gradient.iter_mut().zip(x) {
                    *derivative = -2.0 * x;
                }
                gradient[slipped] += slip;
                -dot(x, x)
            };
            Posterior::with_gradient(parameters.clone(), ln_density).unwrap()
        };
        posterior(0.0).check_gradient(seed(6)).unwrap();
        let name = if len == 3 { "wrong in x[3]" } else { "wrong in x[3,2]" };
        fails_with(posterior(0.1).check_gradient(seed(6)), name);
    }
}
