//! Multilevel Monte Carlo, on approximations whose limits are known.

use crate::*;
use buffon_montecarlo::{Multilevel, Warning, math};

/// Euler's scheme for dS = S dt + 0.2 S dW over a unit of time, from 1. The mean tends to e.
fn growth(level: usize, rng: &mut DefaultRng) -> [f64; 2] {
    let pairs = 1_u64 << level;
    let dt = 0.5 / pairs as f64;
    let (mut fine, mut coarse) = (1.0, 1.0);
    for _ in 0..pairs {
        let [first, second] = [(); 2].map(|()| dt + 0.2 * dt.sqrt() * normal(rng));
        fine *= (1.0 + first) * (1.0 + second);
        coarse *= 1.0 + first + second;
    }
    [fine, coarse]
}

#[test]
fn the_target_is_met_bias_included() {
    let e = std::f64::consts::E;
    let fits = Vec::from_par_iter((0..400).into_par_iter().map(|index| {
        Multilevel::new(0.01, Seed::new(seed(60)).stream(index)).run(growth).unwrap()
    }));
    assert!(
        fits.iter()
            .all(|fit| fit.estimate().std_error() <= 0.01 && fit.estimate().warnings().is_empty())
    );
    let mse = fits.iter().map(|fit| math::powi(fit.estimate().value() - e, 2)).sum::<f64>() / 400.0;
    assert!(mse.sqrt() < 0.01);

    // Euler's mean after m steps is (1 + 1/m)^m.
    let fine = Multilevel::new(1e-3, seed(60)).run(growth).unwrap();
    let steps = math::powi(2.0, fine.levels().len() as i32);
    // The bias is the last difference over (decay − 1), and the decay adds about as much noise.
    let noise = std::f64::consts::SQRT_2 * fine.levels().last().unwrap().std_error().unwrap();
    let bias = e - math::powf(1.0 + 1.0 / steps, steps);
    println!("bias {} for {bias}, noise {noise}", fine.bias());
    stats::near("bias", fine.bias(), bias, noise).unwrap();
    assert!(fine.gain() > 10.0, "{}", fine.gain());
}

#[test]
fn shortfalls_and_mistakes_are_reported() {
    let settings = Multilevel::new(0.01, seed(61));
    same_on_any_threads(|executor| settings.clone().executor(executor).run(growth));
    assert_eq!(
        settings.clone().max_levels(3).run(growth).unwrap().estimate().warnings(),
        [Warning::BiasRemains]
    );
    let poor = Multilevel::new(1e-6, seed(61)).budget(1e6).run(growth).unwrap();
    assert!(poor.cost() <= 1e6 && !poor.estimate().warnings().is_empty());
    let diverging = settings.run(|level, _| [level as f64, level as f64 - 1.0]).unwrap();
    assert!(diverging.estimate().warnings().contains(&Warning::BiasRemains));
    fails(settings.run(|level, _| [1.0 / (2.0 - level as f64), 0.0]), "returned inf at level 2");
    fails(settings.clone().budget(10.0).run(growth), "budget is 10");
}

#[test]
fn zero_or_slow_differences_are_not_convergence() {
    let digital = Multilevel::new(1e-3, seed(62)).run(|level, rng| {
        let u = uniform(rng);
        let cells = (1_u64 << level) as f64;
        [cells, cells / 2.0].map(|cells| f64::from((u * cells).ceil() / cells <= 0.3))
    });
    agrees(digital.unwrap().estimate(), 0.3);
    let slow = Multilevel::new(0.05, seed(62)).run(|level, rng| {
        let u = uniform(rng);
        [0, 1].map(|back| u + 0.2 * math::powi(0.95, level as i32 - back))
    });
    let slow = slow.unwrap();
    agrees(slow.estimate(), 0.5);
    assert_eq!(slow.estimate().warnings(), [Warning::BiasRemains]);
}

#[test]
fn levels_draw_on_until_they_have_seen_their_rare_differences() {
    // Level 1 adds 100 with a probability of 1e-4, and no other level adds anything.
    let rare = |level: usize, rng: &mut DefaultRng| {
        let base = normal(rng);
        [base + 100.0 * f64::from(level == 1 && uniform(rng) < 1e-4), base]
    };
    let settings = Multilevel::new(1e-3, seed(63)).max_levels(3);
    let fit = settings.clone().run(rare).unwrap();
    assert!(fit.levels()[1].max().unwrap() > 99.0);
    agrees(fit.estimate(), 0.01);

    let fit = Multilevel::new(1.0, seed(63)).min_draws(5000).run(growth).unwrap();
    assert!(fit.levels().iter().all(|level| level.count() >= 5000));
    fails(settings.min_draws(1).run(growth), "min_draws");
}
