//! Particle filters against the Kalman filter, and tempering against conjugate posteriors.

use crate::importance::SCHEMES;
use crate::*;
use buffon_montecarlo::smc::*;
use buffon_montecarlo::variates::{Cauchy, Law};
use buffon_montecarlo::{Error, Warning, math};

/// The local level model, with the variances that Durbin and Koopman fit to the Nile.
struct Level;
const NOISE: f64 = 15_099.0;

fn gaussian(mean: f64, variance: f64) -> Normal {
    Normal::with_variance(mean, variance).unwrap()
}

/// A normal distribution for the level.
#[derive(Clone, Copy)]
struct Belief {
    mean: f64,
    variance: f64,
}

/// The next level, given the one before.
fn predict(previous: Option<&f64>) -> Belief {
    match previous {
        Some(&level) => Belief { mean: level, variance: 1469.1 },
        None => Belief { mean: 1000.0, variance: 40_000.0 },
    }
}

fn update(Belief { mean, variance }: Belief, observation: f64) -> Belief {
    let gain = variance / (variance + NOISE);
    Belief { mean: mean + gain * (observation - mean), variance: gain * NOISE }
}

impl StateSpace for Level {
    type State = f64;
    type Observation = f64;

    fn transition(&self, _: usize, previous: Option<&f64>, rng: &mut DefaultRng) -> f64 {
        let Belief { mean, variance } = predict(previous);
        mean + variance.sqrt() * normal(rng)
    }

    fn ln_likelihood(&self, _: usize, level: &f64, observation: &f64) -> f64 {
        -0.5 * ((observation - level) * (observation - level) / NOISE
            + math::ln(std::f64::consts::TAU * NOISE))
    }
}

impl Guided for Level {
    fn propose(
        &self,
        _: usize,
        previous: Option<&f64>,
        &observation: &f64,
        rng: &mut DefaultRng,
    ) -> (f64, f64) {
        let prior = predict(previous);
        let posterior = update(prior, observation);
        let before = gaussian(prior.mean, prior.variance);
        let after = gaussian(posterior.mean, posterior.variance);
        let level = after.sample(rng);
        (level, before.ln_density(level) - after.ln_density(level))
    }
}

fn nile() -> Vec<f64> {
    buffon_testkit::rows::<1>(include_str!("../data/nile.txt")).concat()
}

/// The exact answers.
struct Kalman {
    means: Vec<f64>,
    ln_evidence: f64,
}

fn kalman(flows: &[f64]) -> Kalman {
    let mut belief = predict(None);
    let mut means = Vec::new();
    let mut ln_evidence = 0.0;
    for &flow in flows {
        ln_evidence += gaussian(belief.mean, belief.variance + NOISE).ln_density(flow);
        let Belief { mean, variance } = update(belief, flow);
        means.push(mean);
        belief = Belief { mean, variance: variance + predict(Some(&mean)).variance };
    }
    Kalman { means, ln_evidence }
}

#[track_caller]
fn matches_kalman(fit: SmcFit<f64>, flows: &[f64]) {
    let Kalman { means, ln_evidence } = kalman(flows);
    agrees(fit.ln_evidence(), ln_evidence);
    assert!(fit.ln_evidence().std_error() < 0.1 && fit.means().len() == flows.len());
    for (found, &mean) in fit.means().iter().zip(&means) {
        agrees(&found[0], mean);
    }
    let last =
        buffon_montecarlo::vector::dot(fit.particles(), fit.weights()) / fit.weights().len() as f64;
    close(last, fit.means()[flows.len() - 1][0].value(), 1e-12);
}

#[test]
fn filters_match_kalman_on_the_nile() {
    let flows = nile();
    let smc = Smc::new(seed(40)).runs(200);
    for scheme in SCHEMES {
        matches_kalman(
            smc.clone().resampling(scheme).bootstrap_filter(&Level, &flows, |&x| [x]).unwrap(),
            &flows,
        );
    }
    matches_kalman(smc.guided_filter(&Level, &flows, |&x| [x]).unwrap(), &flows);
    for (trigger, years) in [
        (Trigger::Every(3), 100),
        (Trigger::EssBelow(1.0), 100),
        (Trigger::Random(0.6), 100),
        (Trigger::Never, 15),
    ] {
        let fit = smc.clone().trigger(trigger).bootstrap_filter(&Level, &flows[..years], |&x| [x]);
        matches_kalman(fit.unwrap(), &flows[..years]);
    }
}

#[test]
fn filter_intervals_cover() {
    let flows = &nile()[..10];
    let Kalman { means, ln_evidence } = kalman(flows);
    let fit =
        |seed| Smc::new(seed).particles(50).bootstrap_filter(&Level, flows, |&x| [x]).unwrap();
    covers("filter evidence", ln_evidence, |seed| fit(seed).ln_evidence().clone());
    covers("filter mean", means[9], |seed| fit(seed).means()[9][0].clone());
    same_on_any_threads(|executor| {
        Smc::new(seed(41)).particles(50).executor(executor).guided_filter(&Level, flows, |&x| [x])
    });
}

#[test]
fn a_bias_that_all_runs_share_is_traced_to_its_step_and_then_forgotten() {
    let mut flows = vec![1000.0; 60];
    flows[10] = 3000.0;
    let fit = Smc::new(seed(46)).bootstrap_filter(&Level, &flows, |&x| [x]).unwrap();
    let is_blamed = |step: usize| {
        let warnings = fit.means()[step][0].warnings();
        warnings.iter().any(|warning| matches!(warning, Warning::SharedBias { step: 10, .. }))
    };
    assert!(!is_blamed(9) && is_blamed(12) && !is_blamed(59));
    agrees(&fit.means()[59][0], kalman(&flows).means[59]);
}

#[test]
fn a_long_series_keeps_its_means_and_doubts_its_evidence() {
    let flows = nile().repeat(40);
    let fit = Smc::new(seed(42)).particles(200).bootstrap_filter(&Level, &flows, |&x| [x]).unwrap();
    agrees(&fit.means()[3999][0], kalman(&flows).means[3999]);
    assert!(fit.means()[3999][0].std_error() < 2.0);
    assert!(
        fit.ln_evidence()
            .warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::CollapsedWeights { .. }))
    );
}

#[test]
fn bad_weights_and_settings_are_reported() {
    let filter = |smc: Smc, flows: &[f64]| smc.bootstrap_filter(&Level, flows, |&x| [x]);
    let smc = Smc::new(seed(43)).particles(20);
    fails(filter(smc.clone(), &[1000.0, f64::NAN]), "the log weight returned NaN at step 1");
    assert_eq!(
        filter(smc.clone(), &[1000.0, f64::INFINITY, 900.0]),
        Err(Error::ZeroWeights { step: Some(1) })
    );
    fails(filter(smc.clone(), &[]), "too few steps");
    fails(filter(smc.clone().particles(usize::MAX), &[1.0]), "past the limit");
    fails(filter(smc.clone().trigger(Trigger::EssBelow(2.0)), &[1.0]), "the trigger is 2");
    let stopped = filter(smc.executor(cancelled_after(30)), &[1000.0]).unwrap();
    assert!(
        stopped.ln_evidence().draws() == 30
            && stopped.ln_evidence().warnings().contains(&Warning::Cancelled)
    );
}

#[test]
fn tempering_hits_its_effective_size() {
    let prior = Cauchy::new(0.0, 1.0).unwrap();
    // The widest likelihood leaves more than 922 effective draws at full power, in one stage.
    for (sd, target, min_stages) in [(0.5, 922.0, 1), (0.5, 4096.0, 2), (0.05, 922.0, 2)] {
        let likelihood = Normal::new(2.0, sd).unwrap();
        let model = Tempering::new(
            |rng| vec![prior.sample(rng)],
            |x| prior.ln_density(x[0]),
            |x| likelihood.ln_density(x[0]),
        );
        let fit = Smc::new(seed(44))
            .particles(8192)
            .runs(2)
            .temper(&model.ess_share(target / 8192.0))
            .unwrap();
        let (last, others) = fit.stages().split_last().unwrap();
        assert!(
            fit.stages().len() >= min_stages
                && last.power() == 1.0
                && last.effective_size() >= target
        );
        for stage in others {
            close(stage.effective_size(), target, 1e-9);
        }
    }
}

/// Three parameters with N(0, 9) priors, each seen once as 2 with this variance.
fn conjugate(variance: f64) -> Tempering<'static> {
    let sum =
        |distribution: Normal| move |x: &[f64]| x.iter().map(|&x| distribution.ln_density(x)).sum();
    Tempering::new(
        |rng| Vec::from_iter((0..3).map(|_| 3.0 * normal(rng))),
        sum(gaussian(0.0, 9.0)),
        sum(gaussian(2.0, variance)),
    )
}

#[test]
fn tempering_finds_the_posterior_and_its_evidence() {
    // Each observation is N(0, 9 + variance), and the posterior mean is 2 · 9/(9 + variance).
    let ln_evidence = |variance| 3.0 * gaussian(0.0, 9.0 + variance).ln_density(2.0);
    for trigger in [Trigger::EssBelow(0.5), Trigger::EssBelow(0.1), Trigger::Every(1)] {
        let posterior = Smc::new(seed(45)).trigger(trigger).temper(&conjugate(1e-4)).unwrap();
        agrees(posterior.fit().ln_evidence(), ln_evidence(1e-4));
        for mean in posterior.means() {
            agrees(mean, 18.0 / 9.0001);
        }
        assert!(posterior.fit().ln_evidence().std_error() < 0.1);
    }
    let small = conjugate(2.0).moves(2);
    same_on_any_threads(|executor| {
        Smc::new(seed(45)).particles(50).executor(executor).temper(&small)
    });
    let faulty = Tempering::new(
        |rng| vec![uniform(rng)],
        |_| 0.0,
        |x| 30.0 * math::ln(1.0 - x[0]) + x[0].sqrt(),
    );
    fails(Smc::new(seed(45)).temper(&faulty), "NaN at step");
}
