//! Vector means, the delta method, proportions, quantiles and sample sizes.

use crate::*;
use buffon_montecarlo::variates::{Exponential, Law, Weibull};
use buffon_montecarlo::*;

#[test]
fn vector_means_hold_at_any_scale() {
    let fit = run(1, 100_000)
        .means(5, |rng, out| {
            let (x, y) = (normal(rng), normal(rng));
            out.copy_from_slice(&[1.0, 1e60, 1e9 + x, 1e200 * (0.6 * x + 0.8 * y), -1e-200 * x]);
        })
        .unwrap();
    let means = fit.estimates();
    assert_eq!(
        [0, 1].map(|at| (means[at].value(), means[at].std_error())),
        [(1.0, 0.0), (1e60, 0.0)]
    );
    close(variance_per_draw(&means[2]), 1.0, 0.03);
    close(fit.correlations()[(2, 3)], 0.6, 0.02);
    close(fit.correlations()[(2, 4)], -1.0, 1e-9);
    assert_eq!(fit.correlations()[(1, 2)], 0.0);
    fails(run(1, 100).means(2, |_, out| out[0] = 1.0), "NaN at draw 0");
    fails(run(1, 100).means(0, |_, _| ()), "width is 0");
}

#[test]
fn the_delta_method_gives_the_error_and_the_bias() {
    // For x⁻², the error is 2σ/x³ and the bias is 3σ²/x⁴.
    let mean = VectorEstimate::from(Estimate::new(659.5313, 2.0, 1000).unwrap());
    let delta = mean.delta(|x| 1.0 / (x[0] * x[0])).unwrap();
    close(delta.estimate().value(), 2.29895e-6, 1e-5);
    close(delta.estimate().std_error(), 4.0 / math::powi(659.5313, 3), 1e-4);
    close(delta.bias(), 12.0 / math::powi(659.5313, 4), 1e-4);
    fails(mean.delta(|x| math::ln(x[0] - 659.0)), "within a standard error");
    assert_eq!(delta.estimate().warnings(), []);
    for bent in [|x: &[f64]| 1.0 / (x[0] - 655.0), |x: &[f64]| x[0] + 1e30] {
        assert_eq!(mean.delta(bent).unwrap().estimate().warnings(), [Warning::NotLinear]);
    }
    covers("a ratio of means", 2.0, |seed| {
        let means = MonteCarlo::new(seed).draws(2000).means(2, |rng, out| {
            let x = 1.0 + normal(rng);
            out.copy_from_slice(&[x, x * x]);
        });
        means.unwrap().delta(|m| m[1] / m[0]).unwrap().estimate().clone()
    });
}

#[test]
fn proportions_have_the_intervals_of_r() {
    // binom.test(7, 20).
    let interval = Proportion::new(7, 20).unwrap().interval(0.95).unwrap();
    close(interval.low(), 0.1539092, 1e-6);
    close(interval.high(), 0.5921885, 1e-6);
    let none = run(2, 1000).probability(|_| false).unwrap();
    close(none.interval(0.95).unwrap().high(), 1.0 - math::powf(0.025, 1e-3), 1e-10);
    assert_eq!(Proportion::new(9, 9).unwrap().interval(0.95).unwrap().high(), 1.0);
    let hits = count_seeds(2000, |seed| {
        let rare = MonteCarlo::new(seed).draws(100).probability(|rng| uniform(rng) < 0.005);
        rare.unwrap().interval(0.95).unwrap().contains(0.005)
    });
    // The interval misses only with 3 hits or more.
    stats::count("rare", hits, 2000, variates::Binomial::new(100, 0.005).unwrap().cdf(2)).unwrap();
}

#[test]
fn hit_or_miss_has_its_known_variance() {
    // The variance of a draw is I(bound − I), for an integral I.
    let circle = |x: f64| 4.0 * (1.0 - x * x).sqrt();
    let pi = run(3, 1_000_000).hit_or_miss(&Uniform::standard(), 4.0, circle).unwrap();
    stats::near("pi", pi.value(), std::f64::consts::PI, pi.std_error()).unwrap();
    close(pi.std_error() * pi.std_error() * 1e6, 2.696766, 0.01);
    fails(run(3, 1000).hit_or_miss(&Uniform::standard(), 3.0, circle), "the envelope fails");
    fails(run(3, 1000).hit_or_miss(&Uniform::standard(), 3.0, |_| f64::NAN), "integrand is NaN");

    // The envelope is x exp(−x²), whose integral is (1 − exp(−π²))/2. The area is from quadrature.
    let bound = 0.499974;
    let rayleigh = Weibull::new(2.0, 1.0).unwrap().truncated(0.0, std::f64::consts::PI).unwrap();
    let area = run(3, 1_000_000)
        .hit_or_miss(&rayleigh, bound + 1e-6, |x| x * math::sin(x).sqrt() * math::exp(-x * x))
        .unwrap();
    stats::near("area", area.value(), 0.406629, area.std_error()).unwrap();
    close(area.std_error() * area.std_error() * 1e6, 0.037957, 0.015);
}

#[test]
fn quantiles_cover_and_know_their_error() {
    let draw = |rng: &mut DefaultRng| -> f64 { Exponential::standard().sample(rng) };
    let upper = run(4, 1_000_000).quantile(0.9, draw).unwrap();
    assert_eq!(upper.value(), upper.sorted_draws()[899_999]);
    // √(p(1 − p)/n) over the density at the quantile, which is ln 10.
    close(upper.std_error(), (0.09_f64 / 1e6).sqrt() / 0.1, 0.16);
    let hits = count_seeds(2000, |seed| {
        let quantile = MonteCarlo::new(seed).draws(5000).quantile(0.9, draw).unwrap();
        quantile.interval(0.95).unwrap().contains(std::f64::consts::LN_10)
    });
    stats::count("quantile", hits, 2000, 0.95).unwrap();
    let extreme = run(4, 100).quantile(0.999, draw).unwrap();
    assert_eq!(extreme.interval(0.95).unwrap().high(), f64::INFINITY);
    assert_eq!(extreme.warnings(), [Warning::ExtremeReplicates]);
    assert!(
        MonteCarlo::new(seed(4)).until_std_error(0.003).quantile(0.5, draw).unwrap().std_error()
            <= 0.003
    );
    fails(run(4, 1 << 40).quantile(0.5, draw), "past the limit");
}

#[test]
fn plans_match_the_formulas() {
    // (1/0.01)², and (1.959964/0.01)² rounded up.
    assert_eq!(draws_for_std_error(1.0, 0.01), Ok(10_000));
    assert_eq!(draws_for_interval(1.0, 0.01, 0.95), Ok(38_415));
    fails(draws_for_std_error(1.0, 1e-300), "draws needed");
}

#[test]
fn a_relative_target_waits_for_a_rare_event() {
    let relative = MonteCarlo::new(seed(5)).until_relative_error(0.05);
    let rare = relative.probability(|rng| uniform(rng) < 1e-4).unwrap();
    assert!(rare.std_error() <= 0.05 * rare.value() && (400..450).contains(&rare.hits()), "{rare}");
    let never = relative.draws(2_000_000).probability(|_| false).unwrap();
    assert_eq!(never.draws(), 2_000_000);
    assert!(matches!(never.warnings(), [Warning::RelativeTargetNotReached { .. }]));
}

#[test]
fn running_means_end_at_the_mean() {
    let path = run(6, 100_000).running_mean(normal).unwrap();
    assert!(path.len() > 10 && path.is_sorted_by_key(Estimate::draws));
    assert_eq!(path.last(), run(6, 100_000).mean(normal).ok().as_ref());
}

#[test]
fn threads_change_nothing() {
    same_on_any_threads(|executor| {
        let run = run(7, 50_000).executor(executor);
        (
            run.means(2, |rng, out| out.fill_with(|| normal(rng))),
            run.quantile(0.3, normal),
            run.importance(|rng| (normal(rng), uniform(rng))),
        )
    });
}
