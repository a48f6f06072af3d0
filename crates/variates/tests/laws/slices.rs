//! Log densities of slices against those of single values, which `named` checks against mpmath.

use crate::named::{NAMES, Named, build};
use buffon_testkit::{reference_rng, seed};
use buffon_variates::compose::AnyLaw;
use buffon_variates::ndarray::{Array1, s};
use buffon_variates::*;
use rand::RngExt;

/// Those with a vector kernel get more cases than the rest.
const VECTORISED: [&str; 8] =
    ["normal", "log_normal", "student_t", "gamma", "chi_square", "beta", "poisson", "binomial"];
const REAL_EDGES: [f64; 13] = [
    0.0,
    -0.0,
    5e-324,
    1e-300,
    1.0,
    1.0 - 1e-16,
    2.0,
    -1.0,
    1e200,
    f64::MAX,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];
const COUNT_EDGES: [u64; 8] = [0, 1, 255, 256, 1 << 53, (1 << 53) + 1, u64::MAX - 1, u64::MAX];

/// `spread(x)` is how far rounding x alone moves the log density.
fn compare<V: Value>(
    case: &str,
    distribution: &AnyLaw<V>,
    values: &[V],
    spread: impl Fn(V) -> f64,
) {
    let mut found = vec![0.0; values.len()];
    distribution.ln_densities(values, &mut found).unwrap();
    for (&x, found) in values.iter().zip(found) {
        let expected = distribution.ln_density(x);
        let allowed = 2e-13 + 4e-15 * expected.abs() + spread(x);
        let is_close =
            found == expected || (found - expected).abs() <= allowed && allowed.is_finite();
        assert!(
            is_close || found.is_nan() && expected.is_nan(),
            "{case} at {x:?}: {found:e}, not {expected:e}"
        );
    }
}

/// The distribution's own draws, points from far in each tail, and `edges`.
fn values_of<V: Value>(distribution: &AnyLaw<V>, is_vectorised: bool, edges: &[V]) -> Vec<V> {
    let mut values = vec![V::default(); 21];
    distribution.fill(&mut DefaultRng::new(seed(1)), &mut values);
    let (low, high) = distribution.support();
    values.extend([low, high]);
    if is_vectorised {
        for tail in [1e-3, 1e-12, 1e-100] {
            values.extend([
                distribution.quantile(tail).unwrap(),
                distribution.upper_quantile(tail).unwrap(),
            ]);
        }
    }
    values.extend(edges);
    values
}

#[test]
fn slices_agree_with_single_values_at_any_parameters() {
    let mut rng = reference_rng(1);
    for &name in NAMES {
        let is_vectorised = VECTORISED.contains(&name);
        let wanted = if is_vectorised { 1500 } else { 3 };
        let mut cases = 0;
        for _ in 0..1000 * wanted {
            let decades = if is_vectorised { [2.0, 8.0, 300.0][cases % 3] } else { 2.0 };
            let parameters =
                [(); 4].map(|()| math::powf(10.0, rng.random_range(-decades..decades)));
            let case = format!("{name} {parameters:?}");
            match build(name, &parameters) {
                Ok(Named::Real(distribution)) => {
                    let spread = |x: f64| {
                        // A lognormal rounds ln x, which is as if x had moved that many ulps.
                        let ulps =
                            if name == "log_normal" { 4.0 + 4.0 * math::ln(x).abs() } else { 4.0 };
                        let step = |sign: f64| {
                            let moved =
                                distribution.ln_density(x * (1.0 + sign * ulps * f64::EPSILON));
                            Some((moved - distribution.ln_density(x)).abs())
                                .filter(|step| step.is_finite())
                        };
                        step(1.0).unwrap_or(0.0).max(step(-1.0).unwrap_or(0.0))
                    };
                    compare(
                        &case,
                        &distribution,
                        &values_of(&distribution, is_vectorised, &REAL_EDGES),
                        spread,
                    );
                }
                Ok(Named::Count(distribution)) => {
                    compare(
                        &case,
                        &distribution,
                        &values_of(&distribution, is_vectorised, &COUNT_EDGES),
                        |_| 0.0,
                    );
                }
                Err(_) => continue,
            }
            cases += 1;
            if cases == wanted {
                break;
            }
        }
        assert_eq!(cases, wanted, "{name}");
    }
}

#[test]
fn certain_counts_and_shifted_distributions() -> Result<()> {
    let counts = [0, 1, 6, 7, 8];
    for p in [0.0, 1e-300, 1.0] {
        compare("binomial", &Binomial::new(7, p)?.boxed(), &counts, |_| 0.0);
        compare("no trials", &Binomial::new(0, p)?.boxed(), &counts, |_| 0.0);
    }
    compare("most trials", &Binomial::new(1 << 53, 0.5)?.boxed(), &COUNT_EDGES, |_| 0.0);
    compare("poisson", &Poisson::new(0.0)?.boxed(), &counts, |_| 0.0);

    for scale in [0.1, -3.0] {
        let t = StudentT::new(4.0)?.affine(2.0, scale)?.boxed();
        compare("t", &t, &values_of(&t, true, &REAL_EDGES), |_| 0.0);
        let beta = Beta::new(1.0, 3.0)?.affine(0.7, scale)?.boxed();
        compare("beta", &beta, &values_of(&beta, true, &REAL_EDGES), |_| 0.0);
    }
    Ok(())
}

#[test]
fn the_likelihood_is_the_sum_at_any_length_and_stride() -> Result<()> {
    let gamma = Gamma::with_rate(2.5, 0.5)?;
    for len in [0, 1, 7, 8, 33, 161, 1024, 1025, 5000] {
        let values = Array1::linspace(0.1, 20.0, len);
        for view in [values.view(), values.slice(s![..;-1]), values.slice(s![..;3])] {
            let expected: f64 = view.iter().map(|&x| gamma.ln_density(x)).sum();
            assert!((gamma.ln_likelihood(view) - expected).abs() <= -1e-13 * expected, "{len}");

            let mut from_view = vec![0.0; view.len()];
            let mut from_copy = vec![0.0; view.len()];
            gamma.ln_densities(view, &mut from_view)?;
            gamma.ln_densities(&view.to_vec(), &mut from_copy)?;
            assert_eq!(from_view, from_copy);
        }
    }
    Ok(())
}

#[test]
fn impossible_values_nan_and_wrong_lengths() -> Result<()> {
    // Its density is infinite at 0.
    let gamma = Gamma::with_rate(0.5, 1.0)?;
    assert_eq!(gamma.ln_likelihood(&[0.0, 1.0]), f64::INFINITY);
    assert_eq!(gamma.ln_likelihood(&[0.0, -1.0]), f64::NEG_INFINITY);
    assert!(gamma.ln_likelihood(&[-1.0, f64::NAN]).is_nan());
    let error = gamma.ln_densities(&[1.0, 2.0], &mut [0.0]).unwrap_err();
    assert!(error.to_string().contains("the length of out"), "{error}");
    Ok(())
}
