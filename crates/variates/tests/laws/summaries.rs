//! Modes, entropies, skewness and kurtosis, and the parameter getters.
//!
//! The right values of the named distributions are in `data/summaries.txt`, which
//! `scripts/tables/summaries.py` makes. They in turn check the numerical methods.

use crate::battery::TestValue;
use crate::named::{NAMES, Named, build_from_text};
use buffon_variates::compose::{AnyLaw, Mixture, Transformed};
use buffon_variates::*;

/// The mode, entropy, skewness and excess kurtosis, with NaN for an error.
fn summaries<L: Law<Value: TestValue>>(distribution: &L) -> [f64; 4] {
    [
        distribution.mode().as_f64(),
        distribution.entropy().unwrap_or(f64::NAN),
        distribution.skewness().unwrap_or(f64::NAN),
        distribution.excess_kurtosis().unwrap_or(f64::NAN),
    ]
}

fn is_close(found: f64, expected: f64, tolerance: f64) -> bool {
    let allowed = tolerance * expected.abs().clamp(1.0, f64::MAX);
    found == expected
        || (found - expected).abs() <= allowed
        || (found.is_nan() && expected.is_nan())
}

/// A mode that is searched for is placed only to the root of the density's rounding.
const SEARCHED_MODE_TOLERANCE: f64 = 1e-6;
/// The named distributions that have no formula for the mode.
const SEARCHED_MODES: &[&str] = &["noncentral_chi_square", "noncentral_f", "noncentral_t"];

#[track_caller]
fn assert_summaries(found: [f64; 4], expected: [f64; 4]) {
    let tolerances = [SEARCHED_MODE_TOLERANCE, 1e-8, 1e-8, 1e-8];
    let agree = (0..4).all(|index| is_close(found[index], expected[index], tolerances[index]));
    assert!(agree, "{found:?} is not {expected:?}");
}

#[test]
fn named_distributions_match_mpmath() {
    let mut failures = Vec::new();
    let mut untested = NAMES.to_vec();
    for line in include_str!("../data/summaries.txt").lines().skip(1) {
        let (title, values) = line.split_once(": ").unwrap();
        let (name, parameters) = title.split_once(' ').unwrap();
        untested.retain(|&other| other != name);

        let expected: [f64; 4] = buffon_testkit::rows(values)[0];
        let found = match build_from_text(name, parameters) {
            Named::Real(distribution) => summaries(&distribution),
            Named::Count(distribution) => summaries(&distribution),
        };
        let is_searched = SEARCHED_MODES.contains(&name);
        let mode_tolerance = if is_searched { SEARCHED_MODE_TOLERANCE } else { 1e-15 };
        let tolerances = [mode_tolerance, 1e-12, 1e-12, 1e-12];
        if !(0..4).all(|index| is_close(found[index], expected[index], tolerances[index])) {
            failures.push(format!("{title}: {found:?}, not {expected:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(untested.is_empty(), "the table has no case of {untested:?}");
}

fn varied_reals() -> Result<Vec<AnyLaw<f64>>> {
    Ok(vec![
        Normal::new(-3.0, 2.0)?.boxed(),
        Gamma::with_rate(2.5, 0.5)?.boxed(),
        Gamma::with_rate(0.5, 2.0)?.boxed(),
        Beta::new(2.0, 5.0)?.boxed(),
        Laplace::new(1.0, 3.0)?.boxed(),
        Gumbel::new(1.0, 2.0)?.boxed(),
        LogNormal::new(0.3, 0.5)?.boxed(),
        Triangular::new(0.0, 1.0, 5.0)?.boxed(),
        Weibull::new(3.0, 2.0)?.boxed(),
        // Heavy tails, whose moments are infinite or undefined from some order on.
        StudentT::new(7.0)?.boxed(),
        StudentT::new(3.5)?.boxed(),
        StudentT::new(2.5)?.boxed(),
        Cauchy::new(0.0, 1.0)?.boxed(),
        Pareto::new(2.5, 1.0)?.boxed(),
        Pareto::new(3.5, 1.0)?.boxed(),
        InverseGamma::new(6.0, 2.0)?.boxed(),
    ])
}

#[test]
fn numerical_summaries_match_the_formulas() -> Result<()> {
    for distribution in varied_reals()? {
        for scale in [1.0, -3.0, 1e12] {
            let mapped = Transformed::new(
                distribution.clone(),
                |x| scale * x,
                |y| (y / scale, 1.0 / scale),
            )?;
            let mut found = summaries(&mapped);
            let mut expected = summaries(&distribution.clone().affine(0.0, scale)?);
            found[0] /= scale;
            expected[0] /= scale;
            assert_summaries(found, expected);
        }

        let twice = Mixture::new(&[1.0, 2.0], [distribution.clone(), distribution.clone()])?;
        assert_summaries(summaries(&twice), summaries(&distribution));
    }
    Ok(())
}

#[test]
fn truncations_match_the_truncated_normal() -> Result<()> {
    let ranges = [(-1.0, 1.7), (2.0, f64::INFINITY), (-21.0, -20.0), (30.0, 90.0), (0.5, 0.6)];
    for (low, high) in ranges {
        let general = Normal::standard().truncated(low, high)?;
        let special = TruncatedNormal::new(0.0, 1.0, low, high)?;
        assert_summaries(summaries(&general), summaries(&special));

        for x in [low.next_up(), low + 0.05, low + 12.0, low + 59.999, high.next_down()] {
            assert!(is_close(general.ln_cdf(x), special.ln_cdf(x), 1e-11), "{low}, {x}");
            assert!(is_close(general.ln_survival(x), special.ln_survival(x), 1e-11), "{low}, {x}");
        }
    }
    Ok(())
}

#[test]
fn mixtures_have_the_summaries_of_their_densities() -> Result<()> {
    // Far apart, the entropy is the components' mean plus that of the choice, and the moments are
    // nearly a coin's. The lighter component has the higher peak.
    let parts = [Normal::new(0.0, 1.0)?, Normal::new(1e9, 1e-4)?];
    let far_apart = Mixture::new(&[0.999, 0.001], parts)?;
    let coin = Bernoulli::new(0.001)?;
    assert_eq!(far_apart.mode(), 1e9);
    assert!(is_close(far_apart.skewness()?, coin.skewness()?, 1e-12));
    assert!(is_close(far_apart.excess_kurtosis()?, coin.excess_kurtosis()?, 1e-12));
    let ln_tail = math::ln(0.999) + parts[0].ln_cdf(-50.0);
    assert!(is_close(far_apart.ln_cdf(-50.0), ln_tail, 1e-15));

    let parts = [Normal::new(0.0, 1.0)?, Normal::new(100.0, 2.0)?];
    let entropy = 0.999 * parts[0].entropy()? + 0.001 * parts[1].entropy()? + coin.entropy()?;
    assert!(is_close(Mixture::new(&[0.999, 0.001], parts)?.entropy()?, entropy, 1e-12));

    // The CDF is level to rounding between them, and the tails underflow, yet the quantile is sharp.
    for distance in [20.0, 100.0, 1e4] {
        let parts = [Normal::new(0.0, 1.0)?, Normal::new(distance, 1.0)?];
        assert!(is_close(Mixture::new(&[1.0, 1.0], parts)?.median(), 0.5 * distance, 1e-14));
        let balanced = 0.5 * distance + math::ln(3.0 / 7.0) / distance;
        assert!(is_close(Mixture::new(&[3.0, 7.0], parts)?.upper_quantile(0.7)?, balanced, 1e-4));
    }

    // Close together, they merge into one peak in the middle.
    let merged = Mixture::new(&[1.0, 1.0], [Normal::new(1.0, 1.0)?, Normal::new(2.0, 1.0)?])?;
    assert!(is_close(merged.mode(), 1.5, SEARCHED_MODE_TOLERANCE));
    Ok(())
}

#[test]
fn composed_counts_match_the_table_of_their_probabilities() -> Result<()> {
    let poisson = |mean| Poisson::new(mean).map(Law::boxed);
    let counts = [
        Mixture::new(&[0.3, 0.7], [poisson(0.0)?, poisson(6.5)?])?.boxed(),
        Mixture::new(&[0.2, 0.8], [poisson(2.5)?, poisson(90.5)?])?.boxed(),
        Poisson::new(0.5)?.truncated(1, u64::MAX)?.boxed(),
        Binomial::new(300, 0.3)?.truncated(100, 200)?.boxed(),
        DiscreteUniform::inclusive(3_u64, 40)?.boxed(),
    ];
    for distribution in counts {
        let probabilities: Vec<f64> = (0..400).map(|k| distribution.density(k)).collect();
        let table = Categorical::new(&probabilities)?;
        let mode = table.mode() as f64;
        let expected = [mode, table.entropy()?, table.skewness()?, table.excess_kurtosis()?];
        assert_summaries(summaries(&distribution), expected);
    }

    let coin = Bernoulli::new(0.3)?;
    let found =
        [f64::from(coin.mode()), coin.entropy()?, coin.skewness()?, coin.excess_kurtosis()?];
    assert_summaries(found, summaries(&Binomial::new(1, 0.3)?));
    Ok(())
}

#[test]
fn limits_are_the_distributions_that_they_tend_to() -> Result<()> {
    assert!(
        crate::battery::judge_paths(&StudentT::new(f64::INFINITY)?, &Normal::standard(), 1 << 16)
            .is_ok()
    );
    assert_eq!(StudentT::new(f64::INFINITY)?.df(), f64::INFINITY);

    let limit = NegativeBinomial::with_mean(f64::INFINITY, 3.5)?;
    assert_eq!(summaries(&limit), summaries(&Poisson::new(3.5)?));
    assert!(is_close(limit.cdf(2), NegativeBinomial::with_mean(1e15, 3.5)?.cdf(2), 1e-13));

    let limit = NoncentralF::new(3.0, f64::INFINITY, 2.0)?;
    assert!(is_close(limit.cdf(2.0), NoncentralF::new(3.0, 1e15, 2.0)?.cdf(2.0), 1e-12));

    let scale = ndarray::array![[2.0, 1.0], [1.0, 3.0]];
    let limit = multivariate::MultivariateT::new(&[0.0, 1.0], &scale, f64::INFINITY)?;
    let normal = multivariate::MultivariateNormal::new(&[0.0, 1.0], &scale)?;
    assert_eq!(limit.ln_density(&[3.0, -2.0])?, normal.ln_density(&[3.0, -2.0])?);
    assert_eq!(limit.sample(&mut DefaultRng::new(1)), normal.sample(&mut DefaultRng::new(1)));

    assert!(FisherF::new(f64::INFINITY, f64::INFINITY).is_err());
    assert!(StudentT::new(f64::NAN).is_err());
    Ok(())
}

#[test]
fn getters_give_back_the_parameters() -> Result<()> {
    macro_rules! check {
        ($make:path; $($getter:ident = $value:expr),+) => {{
            let distribution = $make($($value),+)?;
            $(assert_eq!(distribution.$getter(), $value, stringify!($make, $getter));)+
        }};
    }
    check!(Uniform::new; low = -1.0, high = 3.0);
    check!(Normal::new; mode = -1.0, sd = 3.0);
    check!(TruncatedNormal::new; location = -1.0, scale = 3.0, low = 4.0, high = 5.0);
    check!(HalfNormal::new; scale = 3.0);
    check!(LogNormal::new; log_mean = -1.0, log_sd = 3.0);
    check!(Exponential::with_rate; rate = 4.0);
    check!(Exponential::with_scale; scale = 3.0);
    check!(Gamma::with_rate; shape = 0.3, rate = 4.0);
    check!(Gamma::with_scale; shape = 0.3, scale = 3.0);
    check!(InverseGamma::new; shape = 0.3, scale = 3.0);
    check!(Beta::new; a = 0.3, b = 3.0);
    check!(ChiSquare::new; df = 3.0);
    check!(NoncentralChiSquare::new; df = 3.0, noncentrality = 0.3);
    check!(StudentT::new; df = 3.0);
    check!(FisherF::new; numerator_df = 3.0, denominator_df = 7.0);
    check!(Cauchy::new; location = -1.0, scale = 3.0);
    check!(Laplace::new; location = -1.0, scale = 3.0);
    check!(Logistic::new; location = -1.0, scale = 3.0);
    check!(Gumbel::new; location = -1.0, scale = 3.0);
    check!(Weibull::new; shape = 0.3, scale = 3.0);
    check!(Pareto::new; shape = 0.3, minimum = 3.0);
    check!(Rayleigh::new; scale = 3.0);
    check!(Triangular::new; low = -1.0, mode = 0.3, high = 3.0);
    assert_eq!(InverseGaussian::new(0.3, 7.0)?.shape(), 7.0);
    check!(VonMises::new; mode = 0.3, kappa = 3.0);
    check!(NoncentralT::new; df = 3.0, noncentrality = -0.3);
    check!(NoncentralF::new; numerator_df = 3.0, denominator_df = 7.0, noncentrality = 0.3);
    check!(GeneralizedExtremeValue::new; location = -1.0, scale = 3.0, shape = 0.3);
    check!(GeneralizedPareto::new; location = -1.0, scale = 3.0, shape = 0.3);
    check!(SkewNormal::new; location = -1.0, scale = 3.0, shape = 0.3);
    check!(HalfCauchy::new; scale = 3.0);
    check!(BetaBinomial::new; trials = 7, a = 0.3, b = 3.0);
    check!(Bernoulli::new; p = 0.3);
    check!(DiscreteUniform::inclusive; low = -1_i8, high = 3_i8);
    check!(Binomial::new; trials = 7, p = 0.3);
    check!(Geometric::trials; p = 0.3);
    check!(NegativeBinomial::failures; successes = 2.5, p = 0.3);
    check!(Hypergeometric::new; population = 52, marked = 4, draws = 5);
    check!(Zipf::new; ranks = 7, exponent = 2000.0);
    Ok(())
}

#[test]
fn truncated_power_tails_have_their_finite_moments() -> Result<()> {
    // From the closed form, in mpmath.
    let variance = Pareto::new(2.05, 1.0)?.truncated(1.0, 1e9)?.variance()?;
    assert!(is_close(variance, 22.640_859_660_908_44, 1e-10), "{variance}");

    // Nearly all of this mean is owed to one draw in 10²⁰.
    let remote = Mixture::new(&[1.0, 1e-20], [Normal::new(0.0, 1.0)?, Normal::new(1e30, 1e29)?])?;
    assert!(is_close(remote.truncated(-50.0, 1e31)?.mean()?, 1e10, 1e-9));

    for shape in [0.3, 1.05, 1.9, 2.05, 3.5] {
        for high in [1e3, 1e9, 1e18, 1e40] {
            let raw = |order: f64| {
                shape * math::exp_m1((order - shape) * math::ln(high)) / (order - shape)
            };
            let mean = raw(1.0) / raw(0.0);
            let cut = Pareto::new(shape, 1.0)?.truncated(1.0, high)?;
            assert!(is_close(cut.mean()?, mean, 1e-9), "{shape}, {high}");
            assert!(
                is_close(cut.variance()?, raw(2.0) / raw(0.0) - mean * mean, 1e-9),
                "{shape}, {high}"
            );
        }
    }
    Ok(())
}

#[test]
fn counts_too_many_to_visit_are_summed_smoothly_or_refused() -> Result<()> {
    let wide = Poisson::new(1e15)?;
    assert!(is_close(wide.truncated(0, u64::MAX)?.variance()?, 1e15, 1e-9));

    // The zeta distribution's mean is ζ(s − 1) / ζ(s), and its second moment ζ(s − 2) / ζ(s).
    let zeta =
        |s: f64| Custom::builder(move |k: u64| -s * math::ln(k as f64), 1..=u64::MAX).build();
    let (zeta_1_2, zeta_2_2, zeta_3_2) =
        (5.591_582_441_177_751, 1.490_543_256_506_893_5, 1.166_773_370_984_467);
    let mean = zeta_2_2 / zeta_3_2;
    for distribution in [zeta(3.2)?.boxed(), zeta(3.2)?.truncated(1, u64::MAX)?.boxed()] {
        assert!(is_close(distribution.mean()?, mean, 1e-9));
        assert!(is_close(distribution.variance()?, zeta_1_2 / zeta_3_2 - mean * mean, 1e-9));
        assert_eq!(distribution.skewness()?, f64::INFINITY);
    }
    assert_eq!(zeta(3.0)?.variance()?, f64::INFINITY);

    let far_peak = Mixture::new(&[0.9, 0.1], [Poisson::new(3.0)?, Poisson::new(1e12)?])?;
    assert!(far_peak.truncated(0, u64::MAX)?.mean().unwrap_err().to_string().contains("smooth"));
    Ok(())
}

#[test]
fn quantiles_that_overflow_leave_the_entropy() -> Result<()> {
    // The logarithm of the Jacobian has mean 0.
    let t = StudentT::new(5.0)?;
    let log_t = Transformed::new(t, math::exp, |y| (math::ln(y), 1.0 / y))?;
    assert!(is_close(log_t.entropy()?, t.entropy()?, 1e-8));
    assert!(log_t.skewness().unwrap_err().to_string().contains("variance"));
    Ok(())
}
