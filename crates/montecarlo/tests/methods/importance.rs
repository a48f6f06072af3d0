//! Weighted samples: their estimates, Pareto smoothing and resampling.

use crate::*;
use buffon_montecarlo::variates::{Exponential, Law};
use buffon_montecarlo::*;

pub const SCHEMES: [Resampling; 4] =
    [Resampling::Multinomial, Resampling::Systematic, Resampling::Stratified, Resampling::Residual];

/// The posterior of X ~ Exp(1), given that Y ~ N(0, X) is 4, drawn from Exp(¼).
fn posterior(run: MonteCarlo) -> WeightedSample<f64> {
    let proposal = Exponential::with_rate(0.25).unwrap();
    run.importance(|rng| {
        let x: f64 = proposal.sample(rng);
        (x, -0.5 * math::ln(x) - 8.0 / x - x - proposal.ln_density(x) - 1000.0)
    })
    .unwrap()
}

#[test]
fn self_normalised_estimates_cover() {
    // The posterior is generalised inverse Gaussian, with mean ½ + 2√2 and variance ½ + √2.
    let mean = 3.328427;
    let root_2 = std::f64::consts::SQRT_2;
    let sample = |seed| posterior(MonteCarlo::new(seed).draws(2000));
    covers("self-normalised", mean, |seed| sample(seed).mean(|&x| x).unwrap().estimate().clone());
    covers("smoothed", mean, |seed| {
        sample(seed).smoothed().mean(|&x| x).unwrap().estimate().clone()
    });
    let constant = 0.5 * math::ln(std::f64::consts::PI) - 4.0 * root_2 - 1000.0;
    covers("constant", constant, |seed| sample(seed).ln_constant().unwrap());

    let large = posterior(run(30, 400_000));
    let fit = large.mean(|&x| x).unwrap();
    close(fit.gain() * variance_per_draw(fit.estimate()), 0.5 + root_2, 0.02);
    assert!(fit.estimate().warnings().is_empty());
    close(
        large.ecdf(|&x| x).unwrap().cdf(3.0).unwrap(),
        large.mean(|&x| f64::from(x <= 3.0)).unwrap().estimate().value(),
        1e-10,
    );
    stats::mean(
        "resampled",
        large.resample(Resampling::Systematic, 5000, seed(30)).unwrap().into_iter(),
        mean,
    )
    .unwrap();
    fails(large.plain_mean(|&x| x), "the log of the mean weight");
}

#[test]
fn plain_weights_have_their_known_variance_and_size() {
    let shifted = |shift: f64| {
        let propose = |rng: &mut DefaultRng| {
            let z = shift + normal(rng);
            (z, shift * (0.5 * shift - z))
        };
        run(31, 1_000_000).importance(propose).unwrap()
    };
    // The mean is p = Φ(4) − Φ(3), a plain draw's variance is p(1 − p), and the weighted one is
    // from quadrature.
    let fit = shifted(3.5).plain_mean(|z| (3.0..4.0).contains(z).into()).unwrap();
    agrees(fit.estimate(), 0.001318227);
    assert_eq!(fit.estimate().warnings(), []);
    close(variance_per_draw(fit.estimate()), 6.6483e-6, 0.015);
    close(fit.gain(), 0.00131649 / 6.6483e-6, 0.015);
    // The weights' mean square is exp(shift²).
    close(shifted(0.5).effective_size(), 1e6 * math::exp(-0.25), 0.005);
}

#[test]
fn pareto_k_finds_the_tail() {
    // U^−k has a Pareto tail of shape k, which is fitted to the largest 3√n weights.
    for k in [0.2, 0.5, 1.0] {
        let sample =
            run(32, 1_000_000).importance(|rng| ((), -k * math::ln_1p(-uniform(rng)))).unwrap();
        stats::near("k", sample.pareto_k().unwrap(), k, (1.0 + k) / 3000.0_f64.sqrt()).unwrap();
        let warnings = sample.ln_constant().unwrap().warnings().to_vec();
        assert_eq!(
            warnings.iter().any(|warning| matches!(warning, Warning::HeavyWeights { .. })),
            k > 0.7
        );
    }
    assert_eq!(WeightedSample::new(vec![0; 100], vec![3.0; 100]).unwrap().pareto_k(), None);
}

#[test]
fn smoothing_equals_that_of_loo() {
    let table = buffon_testkit::rows::<3>(include_str!("../data/pareto.txt"));
    let sample =
        WeightedSample::new(vec![(); table.len()], table.iter().map(|row| row[0]).collect())
            .unwrap();
    close(sample.pareto_k().unwrap(), table[0][2], 1e-10);
    for (&weight, row) in sample.smoothed().weights().iter().zip(&table) {
        close(weight, row[1] * table.len() as f64, 1e-10);
    }
}

#[test]
fn bad_weights_are_reported() {
    let sample = |odd: f64, rest: f64| {
        WeightedSample::new(
            Vec::from_iter(0..20),
            Vec::from_iter((0..20).map(|at| if at == 7 { odd } else { rest })),
        )
    };
    fails(sample(f64::NAN, 0.0), "the log weight returned NaN at draw 7");
    fails(sample(f64::INFINITY, 0.0), "at draw 7");
    assert_eq!(
        sample(f64::NEG_INFINITY, f64::NEG_INFINITY),
        Err(Error::ZeroWeights { step: None })
    );
    let lone = sample(0.0, -1e4).unwrap().mean(|&at| at.into()).unwrap();
    assert!(
        lone.estimate()
            .warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::CollapsedWeights { .. }))
    );
}

#[test]
fn every_scheme_is_unbiased_and_skips_zero_weights() {
    let weights = [0.0, 0.37, 0.0, 0.05, 0.33, 0.25, 0.0];
    let sample = WeightedSample::new(Vec::from_iter(0..7), weights.map(math::ln).to_vec()).unwrap();
    for scheme in SCHEMES {
        let copies =
            Vec::from_iter((0..20_000).map(|index| {
                sample.resample(scheme, 10, Seed::new(seed(33)).stream(index)).unwrap()
            }));
        assert!(
            copies
                .iter()
                .all(|copies| copies.len() == 10 && copies.iter().all(|&at| weights[at] > 0.0))
        );
        for at in [1, 3, 4, 5] {
            let expected = 10.0 * weights[at];
            let counts = copies
                .iter()
                .map(|copies| copies.iter().filter(|&&copy| copy == at).count() as f64);
            stats::mean("copies", counts.clone(), expected).unwrap();
            let keeps_the_whole_part = counts.clone().all(|count| count >= expected.floor());
            assert!(
                keeps_the_whole_part
                    || !matches!(scheme, Resampling::Systematic | Resampling::Residual)
            );
        }
    }
}
