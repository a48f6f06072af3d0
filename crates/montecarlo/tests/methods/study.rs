//! Simulation studies of estimators, intervals and tests whose behaviour is known.

use crate::*;
use buffon_montecarlo::study::*;
use buffon_montecarlo::variates::{Exponential, Poisson};
use buffon_montecarlo::{Proportion, describe, math};

fn study(label: u64) -> Study {
    Study::new(seed(label)).replicates(100_000)
}

fn share(found: &Proportion, truth: f64) {
    stats::count("the share", found.hits() as usize, found.draws() as usize, truth).unwrap();
}

fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let moments = describe::moments(values).unwrap();
    (moments.mean().unwrap(), moments.std_error().unwrap())
}

#[test]
fn estimators_have_their_known_bias_and_error() {
    let correlation = |&rho: &f64, rng: &mut DefaultRng| {
        let x = [(); 10].map(|()| normal(rng));
        describe::correlation(&x, &x.map(|x| rho * x + (1.0 - rho * rho).sqrt() * normal(rng)))
            .unwrap()
    };
    let curve = study(70).estimator(&[0.5, -0.691722], |&rho| rho, correlation).unwrap();
    // From the hypergeometric series for the mean of r.
    agrees(curve.points()[0].bias(), -0.021341);
    agrees(curve.points()[1].bias(), 0.021705);

    // n over a Gamma(n) sum is inverse gamma, whose moments have closed forms.
    let rate = |&n: &u32, rng: &mut DefaultRng| {
        f64::from(n) / (0..n).map(|_| Exponential::standard().sample(rng)).sum::<f64>()
    };
    let at =
        |seed: Seed| Study::new(seed).replicates(500).estimator(&[40, 41], |_| 1.0, rate).unwrap();
    let mse = |n: f64| (n + 2.0) / ((n - 1.0) * (n - 2.0));
    covers("bias", 1.0 / 39.0, |seed| at(seed).points()[0].bias().clone());
    covers("sd", 40.0 / 39.0 / 38.0_f64.sqrt(), |seed| at(seed).points()[0].std_dev().clone());
    covers("mse", mse(40.0), |seed| at(seed).points()[0].mse().clone());
    covers("difference", mse(40.0) - mse(41.0), |seed| at(seed).difference(0, 1).unwrap());
    let curve = at(seed(70).into());
    assert!(
        curve.difference(0, 1).unwrap().std_error() < 0.5 * curve.points()[0].mse().std_error()
    );
}

#[test]
fn ranges_hold_their_share() {
    let curve = study(71)
        .estimator(&[()], |()| 1.0, |(), rng| Exponential::standard().sample(rng))
        .unwrap();
    let (central_low, central_high) = curve.points()[0].central_range(0.9).unwrap();
    let (shortest_low, shortest_high) = curve.points()[0].shortest_range(0.9).unwrap();
    // The exponential's quantile is −ln(1 − p), and its shortest range starts at zero.
    close(central_high, math::ln(20.0), 0.025);
    close(shortest_high, math::ln(10.0), 0.025);
    assert!(shortest_low < 0.01 && central_low > 0.045);
}

#[test]
fn the_t_interval_has_its_known_coverage_on_counts() {
    let interval = |&rate: &f64, rng: &mut DefaultRng| {
        let distribution = Poisson::new(rate).unwrap();
        let (mean, error) = mean_and_error(
            &[(); 10].map(|()| Distribution::<u64>::sample(&distribution, rng) as f64),
        );
        (mean - 2.262157 * error, mean + 2.262157 * error)
    };
    let curve = study(72).coverage(&[0.025, 0.1, 0.25, 0.5, 1.0], |&rate| rate, interval).unwrap();
    // Pinned reference values.
    for (point, truth) in curve.points().iter().zip([0.22113, 0.63106, 0.91610, 0.95325, 0.94161]) {
        share(point.covered(), truth);
    }
    // Ten zeros, of probability exp(−10 · 0.025), give an interval that is only 0.
    share(curve.points()[0].too_low(), math::exp(-0.25));
    agrees(&curve.difference(1, 0).unwrap(), 0.63106 - 0.22113);
}

#[test]
fn z_and_t_tests_have_their_known_power() {
    let rejects = |&(mean, is_t): &(f64, bool), rng: &mut DefaultRng| {
        let (mean, error) = mean_and_error(&[(); 20].map(|()| mean + 10.0 * normal(rng)));
        mean - 500.0 > if is_t { 1.729133 * error } else { 1.644854 * 5.0_f64.sqrt() }
    };
    let grid = [(500.0, false), (500.0, true), (510.0, false), (510.0, true)];
    let curve = study(73).power(&grid, rejects).unwrap();
    // Φ(√20 − 1.644854), and the tail of Student's t with noncentrality √20.
    for (point, truth) in curve.points().iter().zip([0.05, 0.05, 0.997653, 0.996103]) {
        share(point, truth);
    }
    same_on_any_threads(|executor| {
        study(73).replicates(2000).executor(executor).power(&grid, rejects)
    });
    assert_eq!(study(73).power(&grid[2..3], rejects).unwrap().points()[0], curve.points()[2]);
}

#[test]
fn monte_carlo_tests_have_exact_size() {
    for (alternative, replicates) in
        [(Alternative::Greater, 19), (Alternative::Less, 19), (Alternative::TwoSided, 39)]
    {
        let rejections = count_seeds(40_000, |seed| {
            let study = Study::new(seed.stream(0)).replicates(replicates);
            study.test(normal(&mut seed.stream(1).rng()), alternative, normal).unwrap().p_value()
                <= 0.05
        });
        stats::count("size", rejections, 40_000, 0.05).unwrap();
    }
    let p =
        |alternative| study(74).replicates(99).test(9.0, alternative, normal).unwrap().p_value();
    assert_eq!(
        [Alternative::Greater, Alternative::TwoSided, Alternative::Less].map(p),
        [0.01, 0.02, 1.0]
    );
    assert_eq!(study(74).test(0.1 + 0.2, Alternative::Greater, |_| 0.3).unwrap().p_value(), 1.0);
}

#[test]
fn mistakes_are_named() {
    fails(
        study(75).estimator(&[1], |_| 0.0, |_, _| f64::NAN),
        "the estimator returned NaN on replicate 0",
    );
    fails(study(75).coverage(&[1], |_| 0.0, |_, _| (1.0, 0.0)), "widths[0] is -1");
    fails(study(75).power(&[(); 0], |(), _| true), "too few grid points");
    fails(study(75).replicates(u64::MAX).power(&[1], |_, _| true), "past the limit");
}
