//! The truth here is from closed forms.

use crate::{assert_close, fails_with, normals};
use buffon_core::special::{ln_add_exp, ln_gamma};
use buffon_model::Support::*;
use buffon_model::math::{exp, ln, ln_1p, powi};
use buffon_model::{DefaultRng, Error, ModeSearch, Parameters, Posterior, Result, Support, Target};
use buffon_testkit::{seed, stats};
use std::f64::consts::TAU;

/// The same model with its gradient, and without.
fn both_ways<'a>(
    parameters: impl Into<Parameters>,
    ln_density: impl Fn(&[f64], &mut [f64]) -> f64 + Clone + Send + Sync + 'a,
) -> [Posterior<'a>; 2] {
    let parameters = parameters.into();
    let with = Posterior::with_gradient(parameters.clone(), ln_density.clone());
    let without = Posterior::new(parameters, move |x| ln_density(x, &mut vec![0.0; x.len()]));
    [with.unwrap(), without.unwrap()]
}

fn one(support: Support) -> Parameters {
    Parameters::new().scalar("x", support)
}

/// A target of a user's own, which has only the public methods.
struct Plain<'a>(&'a Posterior<'a>);

impl Target for Plain<'_> {
    type State = Vec<f64>;

    fn ln_density(&self, state: &Vec<f64>) -> Result<f64> {
        self.0.ln_density(state)
    }

    fn start(&self, chain: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.0.start(chain, rng)
    }

    fn names(&self) -> Vec<String> {
        self.0.names()
    }

    fn record(&self, state: &Vec<f64>, values: &mut [f64]) {
        self.0.record(state, values);
    }

    fn ln_density_and_gradient(&self, state: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.0.ln_density_and_gradient(state, gradient)
    }

    fn ln_jacobian(&self, state: &Vec<f64>) -> f64 {
        self.0.ln_jacobian(state)
    }
}

#[test]
fn the_mode_leaves_out_the_jacobian_and_laplace_keeps_it() {
    for rate in [1e-9, 2.0, 1e12] {
        for gamma in both_ways(one(Positive), move |x, gradient| {
            gradient[0] = 199.0 / x[0] - rate;
            199.0 * ln(x[0]) - rate * x[0]
        }) {
            let search = ModeSearch::new(seed(20));
            for mode in [search.mode(&gamma).unwrap(), search.mode(&Plain(&gamma)).unwrap()] {
                assert_close(mode.value("x").unwrap() * rate, 199.0, 1e-5, "the mode");
                assert!(mode.warnings().is_empty(), "{mode}");
            }

            let laplace = search.laplace(&gamma).unwrap();
            assert_close(laplace.centre().values()[0] * rate, 200.0, 1e-5, "the centre");
            // On the log scale, Laplace's method gives Stirling's formula.
            let stirling = 199.5 * ln(200.0) - 200.0 + 0.5 * ln(TAU) - 200.0 * ln(rate);
            assert_close(laplace.ln_evidence() - stirling, 0.0, 1e-4, "the evidence");
            let reweighted = laplace.reweighted_ln_evidence();
            let exact = ln_gamma(200.0) - 200.0 * ln(rate);
            stats::near("reweighted", reweighted.value(), exact, reweighted.std_error()).unwrap();
            assert!(laplace.warnings().is_empty(), "{laplace}");
        }
    }
}

/// Each x is 0.9 times the one before it plus noise, and then all are shifted and rescaled.
#[test]
fn laplace_is_exact_for_a_normal_posterior() {
    for (len, decades) in [(1, 3.0), (4, 2.0), (25, 0.3)] {
        let noise = normals(&mut DefaultRng::new(seed(21)), len);
        let scales = Vec::from_iter(noise.iter().map(|z| exp(decades * z)));
        for normal in both_ways(len, |x, gradient| {
            let z = |i: usize| x[i] / scales[i] - 3.0;
            let mut ln_density = -1e3;
            for i in 0..len {
                let innovation = z(i) - if i > 0 { 0.9 * z(i - 1) } else { 0.0 };
                ln_density -= 0.5 * innovation * innovation + ln(scales[i] * TAU.sqrt());
                gradient[i] -= innovation / scales[i];
                if i > 0 {
                    gradient[i - 1] += 0.9 * innovation / scales[i - 1];
                }
            }
            ln_density
        }) {
            let laplace = ModeSearch::new(seed(22)).starts(2).laplace(&normal).unwrap();
            assert_close(laplace.ln_evidence(), -1e3, 1e-7, "the evidence");
            assert!(laplace.warnings().is_empty(), "{laplace}");

            let draws = laplace.draws(2000, seed(23)).unwrap().array("x").unwrap();
            let squares =
                (0..2000).map(|draw| powi(draws[[0, draw, len - 1]] / scales[len - 1] - 3.0, 2));
            stats::mean("the variance", squares, (1.0 - powi(0.81, len as i32)) / 0.19).unwrap();
        }
    }
}

#[test]
fn a_matrix_mode_comes_in_its_shape() {
    // Ten normal observations with this scatter matrix, whose tenth is the likeliest covariance.
    let (a, b, c) = (20.0, 6.0, 5.0);
    let posterior = Posterior::new(Parameters::new().matrix("Sigma", 2, 2, Covariance), |s| {
        let determinant = s[0] * s[3] - s[1] * s[2];
        -5.0 * ln(determinant) - 0.5 * (a * s[3] - 2.0 * b * s[1] + c * s[0]) / determinant
    });
    let sigma =
        ModeSearch::new(seed(24)).mode(&posterior.unwrap()).unwrap().array("Sigma").unwrap();
    assert_eq!(sigma.shape(), [2, 2]);
    for (&found, scatter) in sigma.iter().zip([a, b, b, c]) {
        assert_close(found, scatter / 10.0, 1e-5, "Sigma");
    }
}

#[test]
fn several_modes_and_poor_approximations_are_flagged() {
    for ln_odds in [0.0, 1.0] {
        let mixture = Posterior::new(1, |x| {
            ln_add_exp(-8.0 * powi(x[0] + 1.0, 2), ln_odds - 8.0 * powi(x[0] - 1.0, 2))
        });
        let mode = ModeSearch::new(seed(25)).starts(40).mode(&mixture.unwrap()).unwrap();
        assert_close(mode.ln_density(), ln_odds, 1e-6, "the higher mode");
        assert!(mode.to_string().contains("2 different modes"), "{mode}");
    }

    let heavy = Posterior::new(8, |x| x.iter().map(|x| -ln_1p(x * x)).sum::<f64>()).unwrap();
    let flat_topped =
        Posterior::new(3, |x| x.iter().map(|x| -0.01 * x * x - powi(*x, 4)).sum::<f64>()).unwrap();
    for poor in [heavy, flat_topped] {
        let laplace = ModeSearch::new(seed(26)).starts(1).laplace(&poor).unwrap();
        assert!(
            laplace.reweighted_ln_evidence().to_string().contains("far from normal"),
            "{laplace}"
        );
    }
}

#[test]
fn a_mode_on_a_bound_is_an_error_that_names_it() {
    // Each peak is at or beyond a bound.
    let cases = [
        (Positive, -1.0),
        (Positive, 0.0),
        (Above(2.0), 1.0),
        (Below(-3.0), 0.0),
        (Between(0.0, 1.0), 1.5),
        (Between(-5.0, 1.0), -5.0),
    ];
    for (support, peak) in cases {
        let parameters = Parameters::new().scalar("other", Real).scalar("x", support);
        for posterior in both_ways(parameters, move |x, gradient| {
            gradient.copy_from_slice(&[-2.0 * (x[0] - 20.0), -2.0 * (x[1] - peak)]);
            -powi(x[0] - 20.0, 2) - powi(x[1] - peak, 2)
        }) {
            println!("{support:?} {peak}");
            fails_with(ModeSearch::new(seed(27)).mode(&posterior), "where x is on its bound");
            // The Jacobian vanishes there, so the free scale has a peak.
            ModeSearch::new(seed(27)).laplace(&posterior).unwrap();
        }
    }

    for support in [Simplex, SymmetricSimplex] {
        for counts in both_ways(Parameters::new().vector("p", 4, support), |p, gradient| {
            gradient.copy_from_slice(&[3.0 / p[0], 0.0, 5.0 / p[2], 1.0 / p[3]]);
            3.0 * ln(p[0]) + 5.0 * ln(p[2]) + ln(p[3])
        }) {
            fails_with(ModeSearch::new(seed(27)).mode(&counts), "where p[2] is on its bound");
        }
    }
}

#[test]
fn a_funnel_is_an_error() {
    const EFFECTS: [f64; 8] = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
    let parameters =
        Parameters::new().scalar("mu", Real).scalar("tau", Positive).vector("theta", 8, Real);
    for schools in both_ways(parameters, |x, gradient| {
        let (mu, tau) = (x[0], x[1]);
        let mut ln_density = -(mu * mu + tau * tau) / 50.0;
        gradient[..2].copy_from_slice(&[-mu / 25.0, -tau / 25.0]);
        for (school, effect) in EFFECTS.into_iter().enumerate() {
            let theta = x[2 + school];
            let z = (theta - mu) / tau;
            ln_density -= 0.5 * z * z + ln(tau) + powi(theta - effect, 2) / 288.0;
            gradient[0] += z / tau;
            gradient[1] += (z * z - 1.0) / tau;
            gradient[2 + school] = -z / tau - (theta - effect) / 144.0;
        }
        ln_density
    }) {
        let search = ModeSearch::new(seed(28)).starts(2);
        fails_with(search.mode(&schools), "tau nears its bound, as in a funnel");
        fails_with(search.laplace(&schools), "tau nears its bound, as in a funnel");
    }
}

#[test]
fn densities_without_a_peak_are_errors() {
    type LnDensity = fn(&[f64], &mut [f64]) -> f64;
    let rising: LnDensity = |x, gradient| {
        gradient.copy_from_slice(&[1.0, -2.0 * x[1]]);
        x[0] - x[1] * x[1]
    };
    let ridge: LnDensity = |x, gradient| {
        gradient.fill(-2.0 * (x[0] + x[1]));
        -powi(x[0] + x[1], 2)
    };
    let separated: LnDensity = |x, gradient| {
        gradient.copy_from_slice(&[1.0 / (1.0 + exp(x[0])), -2.0 * x[1]]);
        -ln_1p(exp(-x[0])) - x[1] * x[1]
    };
    for ln_density in [rising, ridge, separated, |_, _| 0.0] {
        for posterior in both_ways(2, ln_density) {
            let search = ModeSearch::new(seed(29)).starts(2);
            fails_with(search.mode(&posterior), "no mode was found");
            fails_with(search.laplace(&posterior), "no mode was found");
        }
    }
}

#[test]
fn bad_input_is_refused() {
    let search = ModeSearch::new(seed(30));
    let failing = |x: &[f64]| if x[0] > 5.0 { Err(Error::caller("too far")) } else { Ok(x[0]) };
    fails_with(search.mode(&Posterior::new(1, failing).unwrap()), "too far");
    fails_with(search.mode(&Posterior::new(1, |_| f64::NAN).unwrap()), "NaN");

    let bowl = |len: usize| Posterior::new(len, |x| -x[0] * x[0]).unwrap();
    fails_with(search.starts(0).mode(&bowl(1)), "too few starts");
    fails_with(search.laplace(&bowl(2001)), "too many parameters");
    fails_with(search.laplace(&bowl(1)).unwrap().draws(usize::MAX, 1), "too many");
    fails_with(search.laplace(&bowl(1)).unwrap().draws(0, 1), "too few draws");
}

/// Peaks that are very near a bound, very wide or very many are still peaks.
#[test]
fn awkward_modes_are_not_taken_for_bounds() {
    let search = ModeSearch::new(seed(31)).starts(2);
    for (a, b) in [(1.0, 1e7), (1e7, 2.0), (0.05, 0.05)] {
        for beta in both_ways(one(Between(0.0, 1.0)), move |x, gradient| {
            gradient[0] = a / x[0] - b / (1.0 - x[0]);
            a * ln(x[0]) + b * ln_1p(-x[0])
        }) {
            let mode = search.mode(&beta).unwrap().values()[0];
            assert_close(ln(mode / (1.0 - mode)), ln(a / b), 1e-3, "the log odds");
        }
    }

    let [many, _] = both_ways(Parameters::new().vector("x", 3000, Positive), |x, gradient| {
        for (derivative, x) in gradient.iter_mut().zip(x) {
            *derivative = 0.5 / x - 1.0;
        }
        x.iter().map(|&x| 0.5 * ln(x) - x).sum()
    });
    assert!(search.mode(&many).unwrap().values().iter().all(|x| (x - 0.5).abs() < 1e-4));
}
