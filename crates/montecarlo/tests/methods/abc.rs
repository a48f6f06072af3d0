//! Rejection ABC and its regression adjustment, on models whose posteriors are known.

use crate::*;
use buffon_montecarlo::variates::{Binomial, Law};
use buffon_montecarlo::{Abc, AbcFit, Warning, describe};

/// A N(0, 1) mean, seen once with N(0, 1) noise, beside a useless summary on a vast scale.
fn gaussian(abc: Abc) -> Result<AbcFit> {
    abc.run(|rng| [normal(rng)], |mean, rng| [mean[0] + normal(rng), 1e6 * normal(rng), 3.0])
}

fn settings(seed: impl Into<Seed>) -> Abc {
    Abc::new(&[2.0, 0.0, 3.0], seed)
}

#[test]
fn exact_matches_follow_the_posterior() {
    // With a uniform prior, each of the 6 counts is equally likely, and 3 of 5 gives Beta(4, 3).
    let fit = |seed: Seed| {
        let abc = Abc::new(&[3.0], seed).draws(4000).tolerance(0.0);
        abc.run(
            |rng| [uniform(rng)],
            |p, rng| [Distribution::<u64>::sample(&Binomial::new(5, p[0]).unwrap(), rng) as f64],
        )
        .unwrap()
    };
    covers("rejection", 4.0 / 7.0, |seed| fit(seed).means()[0].clone());
    let one = fit(seed(50).into());
    stats::count("accepted", one.acceptance().hits() as usize, 4000, 1.0 / 6.0).unwrap();
    let posterior = buffon_montecarlo::variates::Beta::new(4.0, 3.0).unwrap();
    stats::uniform(
        "posterior",
        &Vec::from_iter(one.parameters().iter().map(|&p| posterior.cdf(p))),
    )
    .unwrap();
    close(one.adjusted().unwrap().means()[0].value(), one.means()[0].value(), 1e-12);
}

#[test]
fn scaling_and_adjustment_remove_bias() {
    // The posterior is N(1, ½), and a normal's median absolute deviation is 0.6745 of its sd.
    let scaled = gaussian(settings(seed(51))).unwrap();
    assert_eq!(scaled.parameters().dim(), (1000, 1));
    close(scaled.scales()[1], 0.6745e6, 0.2);
    assert!(scaled.means()[0].value() > 0.85);
    agrees(&gaussian(settings(seed(51)).scales(&[1.0; 3])).unwrap().means()[0], 0.0);
    let wide = gaussian(settings(seed(51)).nearest(50_000)).unwrap();
    assert!(wide.means()[0].value() < 0.6);
    close(describe::variance(wide.adjusted().unwrap().parameters().column(0)).unwrap(), 0.5, 0.035);
    covers("adjusted", 1.0, |seed| {
        gaussian(settings(seed).draws(1000).nearest(300)).unwrap().adjusted().unwrap().means()[0]
            .clone()
    });
}

#[test]
fn threads_change_nothing_and_mistakes_are_named() {
    same_on_any_threads(|executor| gaussian(settings(seed(52)).executor(executor)));
    fails(gaussian(settings(1).tolerance(0.0)), "too few draws within the tolerance: found 0");
    let unreachable = gaussian(Abc::new(&[80.0, 0.0, 3.0], seed(52))).unwrap();
    assert!(unreachable.means()[0].warnings().contains(&Warning::ObservationOutside));
    assert!(gaussian(settings(seed(52))).unwrap().means()[0].warnings().is_empty());
    fails(gaussian(Abc::new(&[1.0], 1)), "the number of summaries is 3, but must be 1");
    fails(settings(1).run(|_| [0.0], |_, _| [f64::NAN; 3]), "the simulator returned NaN at draw 0");
    fails(gaussian(settings(1).nearest(u64::MAX)), "past the limit");
    let stopped = gaussian(settings(1).executor(cancelled_after(5000))).unwrap();
    assert!(stopped.adjusted().unwrap().means()[0].warnings().contains(&Warning::Cancelled));
}

#[test]
fn a_normal_model_has_its_known_cost_and_bias() {
    let abc =
        Abc::new(&[6.989, 52.247], seed(53)).scales(&[1.0, 1.0]).tolerance(0.25).draws(2_000_000);
    let prior = |rng: &mut DefaultRng| {
        [20.0 * uniform(rng) - 10.0, -buffon_montecarlo::math::ln_1p(-uniform(rng))]
    };
    let fit = abc.run(prior, |&[mean, sd], rng| {
        let data = [(); 20].map(|()| mean + sd * normal(rng));
        [data, data.map(|x| x * x)].map(|terms| terms.iter().sum::<f64>() / 20.0)
    });
    let fit = fit.unwrap();
    // Pinned reference values for this tolerance: the trials for each kept draw, and the mean sd.
    stats::count("accepted", fit.acceptance().hits() as usize, 2_000_000, 1.0 / 1076.0).unwrap();
    agrees(&fit.means()[1], 1.063);
}
