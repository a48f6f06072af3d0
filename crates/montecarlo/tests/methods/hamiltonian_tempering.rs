//! Conjugate models, whose evidence and means have closed forms.

use crate::{agrees, count_seeds, fails, normal, same_on_any_threads};
use buffon_core::special::{ln_add_exp, ln_gamma};
use buffon_montecarlo::math::{exp, ln, powi};
use buffon_montecarlo::model::{LnDensities, PriorAndLikelihood, Target};
use buffon_montecarlo::smc::Smc;
use buffon_montecarlo::variates::{Distribution, Gamma};
use buffon_montecarlo::{DefaultRng, Error, Result, Warning, vector};
use buffon_testkit::{seed, stats};

/// Returns a log density, and adds this multiple of its gradient.
type Term = Box<dyn Fn(&[f64], f64, &mut [f64]) -> f64 + Sync>;
type Draw = Box<dyn Fn(&mut DefaultRng) -> Result<f64> + Sync>;

struct Example {
    len: usize,
    draw: Draw,
    prior: Term,
    likelihood: Term,
    own_scale: fn(f64) -> f64,
}

impl Target for Example {
    type State = Vec<f64>;

    fn ln_density(&self, state: &Vec<f64>) -> Result<f64> {
        let terms = self.ln_densities(state, 1.0, &mut state.clone())?;
        Ok(terms.prior + terms.likelihood)
    }

    fn start(&self, _: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.draw_prior(rng)
    }

    fn names(&self) -> Vec<String> {
        (1..=self.len).map(|index| format!("x[{index}]")).collect()
    }

    fn record(&self, state: &Vec<f64>, values: &mut [f64]) {
        for (value, &free) in values.iter_mut().zip(state) {
            *value = (self.own_scale)(free);
        }
    }
}

impl PriorAndLikelihood for Example {
    fn draw_prior(&self, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        (0..self.len).map(|_| (self.draw)(rng)).collect()
    }

    fn ln_densities(&self, state: &[f64], power: f64, gradient: &mut [f64]) -> Result<LnDensities> {
        gradient.fill(0.0);
        let prior = (self.prior)(state, 1.0, gradient);
        Ok(LnDensities { prior, likelihood: (self.likelihood)(state, power, gradient) })
    }
}

fn with_normal_prior(len: usize, likelihood: Term) -> Example {
    let prior = |x: &[f64], _: f64, gradient: &mut [f64]| {
        for (derivative, x) in gradient.iter_mut().zip(x) {
            *derivative -= x;
        }
        -0.5 * vector::dot(x, x)
    };
    Example {
        len,
        draw: Box::new(|rng| Ok(normal(rng))),
        prior: Box::new(prior),
        likelihood,
        own_scale: |x| x,
    }
}

/// Each x is seen to be 1 with this precision, and so is their mean, very precisely, which
/// correlates them. Returns the log evidence and the mean of each x too.
fn correlated_normal(len: usize, precision: f64) -> (Example, f64, f64) {
    const SHARP: f64 = 1e3;
    let count = len as f64;
    let likelihood = move |x: &[f64], power: f64, gradient: &mut [f64]| {
        let gap = vector::sum(x) / count - 1.0;
        let mut ln_likelihood = -0.5 * SHARP * count * gap * gap;
        for (derivative, x) in gradient.iter_mut().zip(x) {
            ln_likelihood -= 0.5 * precision * (x - 1.0) * (x - 1.0);
            *derivative -= power * (precision * (x - 1.0) + SHARP * gap);
        }
        ln_likelihood
    };
    // In a basis that begins with the mean's direction, the coordinates are independent.
    let along = precision + SHARP;
    let mean = along / (1.0 + along);
    let ln_evidence = -0.5 * (ln(1.0 + along) + count * mean + (count - 1.0) * ln(1.0 + precision));
    (with_normal_prior(len, Box::new(likelihood)), ln_evidence, mean)
}

/// Poisson rates on the log scale, with gamma priors of shape ½, after 3 events in 10 years each.
fn poisson_rates(len: usize) -> (Example, f64, f64) {
    let term = |count: f64, time: f64| -> Term {
        Box::new(move |x, power, gradient| {
            let mut ln_density = 0.0;
            for (derivative, &x) in gradient.iter_mut().zip(x) {
                let expected = time * exp(x);
                ln_density += count * x - expected;
                *derivative += power * (count - expected);
            }
            ln_density
        })
    };
    let gamma = Gamma::with_rate(0.5, 0.1).unwrap();
    let draw = Box::new(move |rng: &mut DefaultRng| Ok(ln(gamma.sample(rng))));
    let model =
        Example { len, draw, prior: term(0.5, 0.1), likelihood: term(3.0, 10.0), own_scale: exp };
    let each = ln_gamma(3.5) - 3.5 * ln(10.1) - ln_gamma(0.5) + 0.5 * ln(0.1);
    (model, len as f64 * each, 3.5 / 10.1)
}

#[test]
fn evidence_and_means_are_right_up_to_fifty_dimensions() {
    let cases = [correlated_normal(1, 1e8), correlated_normal(50, 2.0), poisson_rates(10)];
    for (model, ln_evidence, mean) in cases {
        let fit = Smc::new(seed(1)).particles(100).runs(32).temper_hamiltonian(&model).unwrap();
        let estimate = fit.ln_evidence();
        assert!(
            estimate.interval(1.0 - stats::FALSE_ALARM).unwrap().contains(ln_evidence),
            "{estimate}"
        );
        assert!(
            estimate.std_error() < 0.3 && !estimate.warnings().contains(&Warning::StuckParticles),
            "{estimate}"
        );
        let first = fit.mean("x[1]").unwrap();
        assert!(first.interval(1.0 - stats::FALSE_ALARM).unwrap().contains(mean), "{first}");

        let weighted = fit.array("x").unwrap();
        assert_eq!(weighted.shape(), [3200, model.len]);
        let total: f64 = (0..3200).map(|draw| fit.weights()[draw] * weighted[[draw, 0]]).sum();
        assert!((total / 3200.0 - first.value()).abs() < 1e-12);
        let resampled = fit.resample(3200, seed(2)).unwrap().array("x[1]").unwrap();
        stats::near("resampled", resampled.mean().unwrap(), first.value(), first.std_error())
            .unwrap();
    }
}

#[test]
fn the_evidence_has_an_honest_interval() {
    const REPEATS: usize = 150;
    let (model, ln_evidence, _) = poisson_rates(2);
    let hits = count_seeds(REPEATS, |seed| {
        let fit = Smc::new(seed).particles(30).runs(24).temper_hamiltonian(&model).unwrap();
        fit.ln_evidence().interval(0.9).unwrap().contains(ln_evidence)
    });
    stats::count("coverage", hits, REPEATS, 0.9).unwrap();
}

#[test]
fn separate_modes_get_their_shares() {
    // Narrow peaks at ±1, of which the positive has three times the mass.
    let likelihood = |x: &[f64], power: f64, gradient: &mut [f64]| {
        let (left, right) = (-200.0 * powi(x[0] + 1.0, 2), ln(3.0) - 200.0 * powi(x[0] - 1.0, 2));
        let total = ln_add_exp(left, right);
        gradient[0] -= power * 400.0 * (x[0] + exp(left - total) - exp(right - total));
        total
    };
    let fit = Smc::new(seed(3))
        .particles(100)
        .temper_hamiltonian(&with_normal_prior(1, Box::new(likelihood)))
        .unwrap();
    agrees(fit.ln_evidence(), ln(4.0) - 0.5 * ln(401.0) - 200.0 / 401.0);
    agrees(&fit.mean("x[1]").unwrap(), 0.5 * 400.0 / 401.0);
}

#[test]
fn moves_that_fail_are_reported() {
    // The gradient points the wrong way, and is far too large.
    let wrong = |x: &[f64], power: f64, gradient: &mut [f64]| {
        gradient[0] += power * 1e9;
        -50.0 * x[0] * x[0]
    };
    let fit = Smc::new(seed(4))
        .particles(10)
        .runs(2)
        .temper_hamiltonian(&with_normal_prior(1, Box::new(wrong)));
    assert!(fit.unwrap().ln_evidence().warnings().contains(&Warning::StuckParticles));
}

#[test]
fn threads_do_not_change_the_result() {
    let (model, ..) = poisson_rates(2);
    same_on_any_threads(|executor| {
        Smc::new(seed(5)).particles(20).runs(8).executor(executor).temper_hamiltonian(&model)
    });
}

#[test]
fn improper_priors_and_faults_are_errors() {
    let smc = Smc::new(seed(6)).particles(1000).runs(8);
    let model = || correlated_normal(2, 1.0).0;
    fails(
        smc.temper_hamiltonian(&Example { prior: Box::new(|_, _, _| 0.0), ..model() }),
        "improper",
    );
    // This is flat on a positive parameter.
    let on_log_scale: Term = Box::new(|x, _, _| x[0] - 0.5 * x[1] * x[1]);
    fails(smc.temper_hamiltonian(&Example { prior: on_log_scale, ..model() }), "improper");

    let nan: Term = Box::new(|x, _, _| ln(x[0]));
    fails(
        smc.temper_hamiltonian(&Example { likelihood: nan, ..model() }),
        "log likelihood returned NaN",
    );
    // This is so rare that it mostly strikes after the pilot.
    let draw = |rng: &mut DefaultRng| match normal(rng) {
        3.6.. => Err(Error::caller("a rare fault")),
        x => Ok(x),
    };
    fails(
        smc.clone().runs(64).temper_hamiltonian(&Example { draw: Box::new(draw), ..model() }),
        "a rare fault",
    );
    fails(smc.temper_hamiltonian(&Example { len: 0, ..model() }), "too few parameters");
    let impossible: Term = Box::new(|_, _, _| f64::NEG_INFINITY);
    fails(
        smc.temper_hamiltonian(&Example { likelihood: impossible, ..model() }),
        "every weight is zero",
    );
}
