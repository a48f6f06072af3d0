mod several_peaks;

use crate::battery::{DRAWS, judge, judge_paths};
use buffon_testkit::seed;
use buffon_testkit::stats::{self, Verdict};
use buffon_variates::compose::{AnyLaw, Mixture};
use buffon_variates::from_density::*;
use buffon_variates::math::{exp, ln, powi};
use buffon_variates::*;
use std::f64::consts::{E, FRAC_PI_4};
use std::ops::Range;

const LINE: Range<f64> = -f64::INFINITY..f64::INFINITY;
const POSITIVE: Range<f64> = 0.0..f64::INFINITY;

fn fill<T: Clone + Default>(sampler: &impl TrySample<T>) -> Result<(Vec<T>, Acceptance)> {
    let mut draws = vec![T::default(); 1 << 17];
    sampler.fill(&mut DefaultRng::new(seed(1)), &mut draws).map(|acceptance| (draws, acceptance))
}

/// The sampler's draws, if it accepts at the given rate.
pub fn draws_if_rate_is<T: Clone + Default>(
    sampler: &impl TrySample<T>,
    rate: f64,
) -> Result<Vec<T>, String> {
    let (draws, acceptance) = fill(sampler).unwrap();
    stats::near("acceptance", acceptance.rate(), rate, acceptance.std_error()).map(|()| draws)
}

fn range_of(distribution: &AnyLaw<f64>) -> Range<f64> {
    let (low, high) = distribution.support();
    low..high
}

/// The draws alone, from a sampler that should not fail.
fn draws_of<T: Clone + Default>(sampler: &impl TrySample<T>) -> Vec<T> {
    let (draws, _) = fill(sampler).unwrap();
    draws
}

fn log_concave() -> Result<Vec<AnyLaw<f64>>> {
    Ok(vec![
        Normal::standard().boxed(),
        Normal::new(1e4, 0.5)?.boxed(),
        Normal::new(0.0, 1e-30)?.boxed(),
        Gamma::with_scale(2.5, 1e20)?.boxed(),
        Exponential::standard().boxed(),
        Laplace::new(3.0, 2.0)?.boxed(),
        Gumbel::new(0.0, 1.0)?.boxed(),
        Beta::new(2.0, 5.0)?.boxed(),
        Uniform::new(2.0, 3.0)?.boxed(),
        TruncatedNormal::new(0.0, 1.0, 30.0, 31.0)?.boxed(),
    ])
}

/// Bounded densities that are not log-concave.
fn other_bounded() -> Result<Vec<AnyLaw<f64>>> {
    let far = [Normal::new(-8.0, 0.5)?, Normal::new(8.0, 0.9)?];
    let steps = [Uniform::new(0.0, 1.0)?, Uniform::new(0.7, 1.3)?, Uniform::new(2.0, 3.1)?];
    Ok(vec![
        Cauchy::new(0.0, 1.0)?.boxed(),
        LogNormal::new(0.0, 1.0)?.boxed(),
        Mixture::new(&[0.6, 0.4], far)?.boxed(),
        Mixture::new(&[1.0, 1.0, 1.0], steps)?.boxed(),
    ])
}

#[test]
fn inversion_by_formula_by_search_and_by_table() -> Verdict {
    let draws = |sampler: Inversion<'_>| draws_of(&sampler);
    // On [0, 1], the density 3x² has the mean 3/4, and 1.5√x has 3/5.
    stats::mean("3x²", draws(Inversion::new(math::cbrt)).into_iter(), 0.75)?;
    stats::mean("1.5√x", draws(Inversion::new(|u| math::powf(u, 2.0 / 3.0))).into_iter(), 0.6)?;
    judge(&Pareto::new(1.0, 1.0).unwrap(), &draws(Inversion::new(|u| 1.0 / u)))?;

    let logistic = Logistic::new(1.0, 2.0).unwrap();
    judge(&logistic, &draws(Inversion::from_cdf(|x| logistic.cdf(x), LINE).unwrap()))?;

    let stepped_cdf = |x: f64| {
        if x < 0.0 {
            0.0
        } else if x < 1.0 {
            0.6
        } else {
            1.0
        }
    };
    let stepped = Inversion::from_cdf(stepped_cdf, LINE).unwrap();
    assert_eq!([0.1, 0.6, 0.61].map(|u| stepped.quantile(u).unwrap()), [0.0, 0.0, 1.0]);

    let poisson = Poisson::new(800.0).unwrap();
    judge_paths(&DiscreteInversion::new(|k| poisson.density(k)).unwrap(), &poisson, DRAWS)?;
    let tenths = DiscreteInversion::new(|k| if (1..=10).contains(&k) { 0.1 } else { 0.0 }).unwrap();
    assert_eq!([0.0, 1.0].map(|u| tenths.quantile(u).unwrap()), [1, 10]);
    assert!(DiscreteInversion::new(|_| 0.3).is_err());
    assert!(DiscreteInversion::new(|k| powi(0.25, k as i32 + 1)).is_err());
    assert!(fill(&Inversion::new(|u| (0.5 - u).sqrt())).is_err());
    assert!(Inversion::from_cdf(|x| x, 0.0..0.5).is_err());
    Ok(())
}

#[test]
fn numerical_inversion_has_its_u_error() -> Result<()> {
    let awkward = [
        Gamma::with_rate(0.3, 1.0)?.boxed(),
        StudentT::new(0.5)?.boxed(),
        Triangular::new(0.0, 0.3, 1.0)?.boxed(),
    ];
    for (index, distribution) in
        [log_concave()?, other_bounded()?, awkward.to_vec()].concat().iter().enumerate()
    {
        let inverse = NumericalInversion::new(
            |x| distribution.ln_density(x) + 123.0,
            range_of(distribution),
            distribution.quantile(0.3)?,
        );
        let inverse = inverse.unwrap_or_else(|error| panic!("distribution {index}: {error}"));

        let tails = (1..300).map(|step| exp(-0.1 * f64::from(step))).flat_map(|u| [u, 1.0 - u]);
        let points = Uniform::standard()
            .sample_iter(DefaultRng::new(seed(2)))
            .take(20_000)
            .chain(tails)
            .chain([0.0, 1.0]);
        let worst = points
            .map(|u| (distribution.cdf(inverse.quantile(u).unwrap()) - u).abs())
            .fold(0.0, f64::max);
        assert!(worst < 1e-10 && inverse.u_error() < 1e-10, "distribution {index}: {worst:e}");
        assert!((inverse.ln_area() - 123.0).abs() < 1e-10, "distribution {index}");
    }

    let semicircle = NumericalInversion::new(|x| 0.5 * ln(1.0 - x * x), -1.0..1.0, 0.0)?;
    judge_paths(&semicircle, &Beta::new(1.5, 1.5)?.affine(-1.0, 2.0)?, DRAWS).unwrap();
    Ok(())
}

#[test]
fn the_ratio_of_uniforms_finds_its_box() -> Result<()> {
    for (index, distribution) in [log_concave()?, other_bounded()?].concat().iter().enumerate() {
        let sampler = RatioOfUniforms::new(
            |x| distribution.ln_density(x) - 900.0,
            range_of(distribution),
            distribution.quantile(0.3)?,
        );
        let (draws, _) = sampler
            .and_then(|sampler| fill(&sampler))
            .unwrap_or_else(|error| panic!("distribution {index}: {error}"));
        judge(distribution, &draws)
            .unwrap_or_else(|failure| panic!("distribution {index}: {failure}"));
    }

    let assert_box = |(u, v): (Range<f64>, Range<f64>), max_u: f64, expected_v: Range<f64>| {
        assert!((u.end - max_u).abs() < 3e-5, "{u:?}");
        assert!((v.start - expected_v.start).abs() < 3e-5, "{v:?}");
        assert!((v.end - expected_v.end).abs() < 3e-5, "{v:?}");
    };

    // The Cauchy's region is a half disc.
    let cauchy = RatioOfUniforms::new(|x| -math::ln_1p(x * x), LINE, 3.0)?;
    assert_box(cauchy.bounds(), 1.0, -1.0..1.0);
    draws_if_rate_is(&cauchy, FRAC_PI_4).unwrap();

    // u ends at √f(0) = √(1/e + e − 1), and v at the maximum of x√f(x), by R's optimize.
    let mixture = RatioOfUniforms::new(ln_exponential_mixture, POSITIVE, 1.0)?;
    assert_box(mixture.bounds(), 1.444355, 0.0..0.504468);
    Ok(())
}

/// The exponential with rate 1, with probability 1/e, and otherwise that with rate e.
fn ln_exponential_mixture(x: f64) -> f64 {
    ln(exp(-x - 1.0) + (E - 1.0) * exp(-E * x))
}

#[test]
fn the_ratio_of_uniforms_works_for_vectors() -> Verdict {
    // x is gamma, and y is normal about it.
    let ln_density = |p: &[f64]| {
        if p[0] > 0.0 { 2.0 * ln(p[0]) - p[0] - 0.5 * powi(p[1] - p[0], 2) } else { -f64::INFINITY }
    };
    let draws = draws_of(&VectorRatioOfUniforms::new(ln_density, &[1.0, 0.0]).unwrap());
    judge(&Gamma::with_rate(3.0, 1.0).unwrap(), &draws.iter().map(|p| p[0]).collect::<Vec<_>>())?;
    judge(&Normal::standard(), &draws.iter().map(|p| p[1] - p[0]).collect::<Vec<_>>())?;

    let draws = draws_of(&VectorRatioOfUniforms::new(ln_octant_density, &[1.0; 3]).unwrap());
    judge_octant_draws(&draws)
}

/// Under [`ln_octant_density`], P(x² + y² ≤ 2) is 0.881759, by R's integrate.
fn judge_octant_draws(draws: &[ndarray::Array1<f64>]) -> Verdict {
    let in_disc = draws.iter().filter(|p| p[0] * p[0] + p[1] * p[1] <= 2.0).count();
    stats::count("disc", in_disc, draws.len(), 0.881759)
}

/// −x − 2y − 3z − max(x, y, z), where all three are positive.
fn ln_octant_density(p: &[f64]) -> f64 {
    if p.iter().all(|&x| x > 0.0) {
        -p[0] - 2.0 * p[1] - 3.0 * p[2] - p[0].max(p[1]).max(p[2])
    } else {
        -f64::INFINITY
    }
}

#[test]
fn adaptive_rejection_is_exact_from_the_first_draw() -> Result<()> {
    for (index, distribution) in log_concave()?.iter().enumerate() {
        let mut rng = DefaultRng::new(seed(3));
        let mut draws = vec![0.0; 1 << 17];
        let fresh = AdaptiveRejection::new(
            |x| distribution.ln_density(x) + 900.0,
            range_of(distribution),
            distribution.quantile(0.01)?,
        )?;
        let acceptance = fresh
            .clone()
            .fill(&mut rng, &mut draws)
            .unwrap_or_else(|error| panic!("distribution {index}: {error}"));
        assert!(acceptance.rate() > 0.99, "distribution {index}: {acceptance}");
        judge(distribution, &draws)
            .unwrap_or_else(|failure| panic!("distribution {index}: {failure}"));

        let firsts =
            (0..1 << 15).map(|_| fresh.clone().sample(&mut rng)).collect::<Result<Vec<f64>>>()?;
        judge(distribution, &firsts)
            .unwrap_or_else(|failure| panic!("distribution {index}, first draws: {failure}"));
    }

    // A start far out in the tail, and a support that the range does not state.
    let mut far = AdaptiveRejection::new(
        |x| if x < 2.0 { -0.5 * x * x } else { -f64::INFINITY },
        LINE,
        -1e4,
    )?;
    let mut draws = vec![0.0; 1 << 16];
    far.fill(&mut DefaultRng::new(seed(4)), &mut draws)?;
    judge(&TruncatedNormal::new(0.0, 1.0, -f64::INFINITY, 2.0)?, &draws).unwrap();
    Ok(())
}

#[test]
fn rejection_has_the_known_acceptance_rates() -> Verdict {
    // The half disc fills π/4 of its box, and x has the variance 1/4 in it.
    let semicircle =
        Rejection::with_chance(Uniform::new(-1.0, 1.0).unwrap(), |x| (1.0 - x * x).sqrt());
    stats::mean("variance", draws_if_rate_is(&semicircle, FRAC_PI_4)?.iter().map(|x| x * x), 0.25)?;

    // The rate is ∫x²e⁻ˣ over [0, 1], or 2 − 5/e, and the mean is (6 − 16/e) over that.
    let cut = Rejection::under(Exponential::standard(), 1.0, |x| {
        if x <= 1.0 { 2.0 * ln(x) - x } else { -f64::INFINITY }
    })
    .unwrap();
    stats::mean("mean", draws_if_rate_is(&cut, 0.160603)?.into_iter(), 0.709383)?;

    // A normalised target is accepted at the rate 1/M.
    let probabilities = [0.1, 0.2, 0.2, 0.2, 0.3];
    let counts =
        Rejection::under(DiscreteUniform::below(5_usize).unwrap(), 1.5, |k| ln(probabilities[k]))
            .unwrap();
    stats::mean("count", draws_if_rate_is(&counts, 1.0 / 1.5)?.iter().map(|&k| k as f64), 2.4)?;

    // The rate is E[exp(−max(X, Y, Z))] for independent exponentials with rates 1, 2 and 3.
    let three = multivariate::GaussianCopula::new(&ndarray::Array2::eye(3)).unwrap();
    let three = three
        .with_marginals([1.0, 2.0, 3.0].map(|rate| Exponential::with_rate(rate).unwrap().boxed()))
        .unwrap();
    let vectors = Rejection::new(
        three,
        |p| ln_octant_density(&p.to_vec()),
        |p| -p[0] - 2.0 * p[1] - 3.0 * p[2],
    );
    let draws = draws_if_rate_is(&vectors, 41.0 / 105.0)?;
    judge_octant_draws(&draws)
}

#[test]
fn the_best_bound_is_found() -> Result<()> {
    let beta = Beta::new(3.0, 2.0)?;
    let gamma = Gamma::with_rate(3.0, 1.0)?;
    let bounds = [
        Rejection::best_bound(&Uniform::standard(), |x| beta.ln_density(x))?,
        Rejection::best_bound(&Exponential::with_scale(3.0)?, |x| gamma.ln_density(x))?,
        Rejection::best_bound(&Exponential::standard(), ln_exponential_mixture)?,
    ];
    // f/g is greatest at 2/3, at 3 and at 0, where it is 16/9, 27/2e² and 1/e + e − 1.
    for (found, known) in bounds.iter().zip([16.0 / 9.0, 1.827026, 2.086161]) {
        assert!((found - known).abs() < 5e-6, "{bounds:?}");
    }

    let sampler =
        Rejection::under(Exponential::with_scale(3.0)?, bounds[1], |x| gamma.ln_density(x))?;
    judge(&gamma, &draws_if_rate_is(&sampler, 1.0 / bounds[1]).unwrap()).unwrap();
    assert!(Rejection::best_bound(&Normal::standard(), |x| -x.abs()).is_err());
    Ok(())
}

#[test]
fn a_squeeze_saves_calls_and_changes_no_draw() -> Result<()> {
    let calls = std::sync::atomic::AtomicU64::new(0);
    let sampler = || {
        let ln_density = |x: &f64| {
            calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            -0.5 * x * x
        };
        Rejection::new(Uniform::new(-1.0, 1.0).unwrap(), ln_density, |_| 0.0)
    };

    let (squeezed, acceptance) = fill(&sampler().squeeze(|x| ln(1.0 - 0.5 * x * x)))?;
    assert!(calls.load(std::sync::atomic::Ordering::Relaxed) < acceptance.trials() / 5);
    assert_eq!(squeezed, draws_of(&sampler()));
    assert!(matches!(
        fill(&sampler().squeeze(|x| -0.1 * x * x)),
        Err(Error::BoundViolated { bound: "the squeeze", .. })
    ));
    Ok(())
}

#[test]
fn broken_assumptions_are_errors() -> Result<()> {
    let beta = Beta::new(3.0, 2.0)?;
    let low =
        fill(&Rejection::under(Uniform::standard(), 1.7, |x| beta.ln_density(x))?).unwrap_err();
    assert!(low.to_string().starts_with("the envelope fails at 0."), "{low}");
    let nothing = Rejection::with_chance(Uniform::standard(), |_| 0.0);
    assert_eq!(fill(&nothing).unwrap_err(), Error::NothingAccepted { trials: 1_000_000 });
    assert!(matches!(
        fill(&Rejection::with_chance(Normal::standard(), |&z| z.min(1.0))),
        Err(Error::InvalidDensity { .. })
    ));

    // Four that are not integrable, one that is NaN below 0, and one that is zero everywhere.
    type Case = (fn(f64) -> f64, Range<f64>);
    let hopeless: [Case; 6] = [
        (|_| 0.0, LINE),
        (|x| x, POSITIVE),
        (|x| -ln(x), 0.0..2.0),
        (|x| -ln(math::hypot(1.0, x)), LINE),
        (|x| ln(x) - x, LINE),
        (|_| -f64::INFINITY, LINE),
    ];
    for (index, (ln_density, range)) in hopeless.into_iter().enumerate() {
        assert!(NumericalInversion::new(ln_density, range.clone(), 1.0).is_err(), "case {index}");
        assert!(RatioOfUniforms::new(ln_density, range.clone(), 1.0).is_err(), "case {index}");
        let adaptive = AdaptiveRejection::new(ln_density, range, 1.0);
        assert!(
            adaptive
                .and_then(|mut s| s.fill(&mut DefaultRng::new(seed(5)), &mut [0.0; 10_000]))
                .is_err(),
            "case {index}"
        );
    }

    for distribution in &other_bounded()?[..2] {
        let adaptive =
            AdaptiveRejection::new(|x| distribution.ln_density(x), range_of(distribution), 1.0);
        let refused =
            adaptive.and_then(|mut s| s.fill(&mut DefaultRng::new(seed(5)), &mut [0.0; 10_000]));
        assert!(
            matches!(refused, Err(Error::BoundViolated { bound: "log-concavity", .. })),
            "{refused:?}"
        );
    }

    // A pole; a pole too far from 0 to resolve; and tails too heavy for a box.
    assert!(RatioOfUniforms::new(|x| -0.5 * ln(x), 0.0..1.0, 0.5).is_err());
    assert!(NumericalInversion::new(|x| -0.5 * ln(1.0 - x), 0.0..1.0, 0.5).is_err());
    assert!(
        VectorRatioOfUniforms::new(|p| -math::ln_1p(p[0] * p[0] + p[1] * p[1]), &[1.0, 1.0])
            .and_then(|s| fill(&s))
            .is_err()
    );
    Ok(())
}

#[test]
fn a_start_far_out_in_a_steep_tail_does_no_harm() -> Result<()> {
    let gumbel = Gumbel::new(0.0, 1.0)?.boxed();
    let inverse_gamma = InverseGamma::new(499.0, 5e12)?.boxed();
    for (distribution, start) in
        [(&gumbel, -30.0), (&gumbel, -100.0), (&gumbel, 1e12), (&inverse_gamma, 0.01)]
    {
        let ln_density = |x| distribution.ln_density(x);
        judge(
            distribution,
            &draws_of(&RatioOfUniforms::new(ln_density, range_of(distribution), start)?),
        )
        .unwrap();
        let inverse = NumericalInversion::new(ln_density, range_of(distribution), start)?;
        assert!((distribution.cdf(inverse.quantile(0.3)?) - 0.3).abs() < 1e-10);
    }

    for start in [-30.0, -100.0, 1e12] {
        let mut draws = vec![0.0; 1 << 16];
        AdaptiveRejection::new(|x| gumbel.ln_density(x), LINE, start)?
            .fill(&mut DefaultRng::new(seed(6)), &mut draws)?;
        judge(&gumbel, &draws).unwrap();
    }

    let underflow =
        Rejection::best_bound(&Normal::new(0.0, 2.0)?, |x| -743.0 - x * x / 2.0).unwrap_err();
    assert!(underflow.to_string().ends_with("add a constant to the log density"));
    Ok(())
}
