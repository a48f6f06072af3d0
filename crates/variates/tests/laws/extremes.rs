//! A constructor refuses, or its draws are prompt and in range, even from a stuck generator.

use crate::battery::{TestValue, judge_support};
use crate::named::{NAMES, Named, build};
use buffon_testkit::extremes::{config, real};
use buffon_testkit::{Scripted, seed};
use buffon_variates::multivariate::*;
use buffon_variates::*;
use proptest::prelude::*;

/// Draws from a working generator and from stuck ones, or none if the constructor refused.
fn draws<T: Copy + Default>(distribution: Option<&impl Fill<T>>) -> Vec<T> {
    let Some(distribution) = distribution else { return Vec::new() };
    let mut draws = Vec::new();
    let mut use_rng = |rng: &mut dyn Rng, count: usize| {
        let mut filled = vec![T::default(); count];
        distribution.fill(rng, &mut filled);
        draws.extend(filled);
        draws.push(distribution.sample(rng));
    };

    use_rng(&mut DefaultRng::new(seed(1)), 100);
    for word in [0, u64::MAX, 1 << 63, (1 << 63) - 1024] {
        use_rng(&mut Scripted::new([word]), 1);
    }
    draws
}

/// Checks that nothing about a distribution is NaN or out of range.
fn is_sound<L: Law<Value: TestValue>>(
    distribution: &L,
    probe: L::Value,
) -> std::result::Result<(), String> {
    let (low, high) = distribution.support();
    let mut points = draws(Some(distribution));
    judge_support(distribution, &points)?;

    let quantiles = [1e-300, 0.3, 0.7].map(|p| distribution.quantile(p).unwrap());
    let [far_below, below_median, above_median] = quantiles;
    if !(low <= far_below && far_below <= above_median && above_median <= high) {
        return Err(format!("quantiles {quantiles:?}"));
    }

    points.truncate(2);
    points.extend([probe, low, high, below_median, distribution.upper_quantile(1e-300).unwrap()]);
    for x in points {
        let ln_density = distribution.ln_density(x);
        let cdf = distribution.cdf(x);
        let survival = distribution.survival(x);
        let has_nan = ln_density.is_nan() || cdf.is_nan() || survival.is_nan();
        if has_nan || (cdf + survival - 1.0).abs() > 1e-6 {
            return Err(format!(
                "at {x:?}: log density {ln_density}, CDF {cdf}, survival {survival}"
            ));
        }

        let ln_tails = [distribution.ln_cdf(x), distribution.ln_survival(x)];
        let ln_total = special::ln_add_exp(ln_tails[0], ln_tails[1]);
        if !(ln_tails.iter().all(|&ln_tail| ln_tail <= 0.0) && ln_total.abs() <= 1e-6) {
            return Err(format!("at {x:?}: log tails {ln_tails:?}"));
        }
    }

    // Only two infinite tails can leave the moments undefined.
    let is_whole_line = low.as_f64() == -f64::INFINITY && high.as_f64() == f64::INFINITY;
    match (distribution.mean(), distribution.variance()) {
        (Ok(_), Ok(0.0..)) => Ok(()),
        (Err(_), Err(_)) if is_whole_line => Ok(()),
        moments => Err(format!("moments {moments:?}")),
    }
}

/// Checks that the mode lies in the support, and that the other summaries are possible or errors.
fn has_sound_summaries<L: Law<Value: TestValue>>(
    distribution: &L,
) -> std::result::Result<(), String> {
    let (low, high) = distribution.support();
    let mode = distribution.mode();
    if !(low <= mode && mode <= high) {
        return Err(format!("mode {mode:?}"));
    }
    if let Ok(entropy) = distribution.entropy()
        && L::Value::IS_COUNT
        && !(0.0..45.0).contains(&entropy)
    {
        return Err(format!("entropy {entropy}"));
    }

    // Every distribution keeps Pearson's inequality, and those with two values meet it.
    match (distribution.skewness(), distribution.excess_kurtosis()) {
        (Ok(skewness), Ok(excess))
            if excess + 2.0 < skewness * (skewness * (1.0 - 1e-9)) - 1e-9 =>
        {
            Err(format!("skewness {skewness}, excess kurtosis {excess}"))
        }
        _ => Ok(()),
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn summaries_of_named_distributions(parameters in [real(), real(), real(), real()]) {
        for name in NAMES {
            let verdict = match build(name, &parameters.map(f64::abs)) {
                Ok(Named::Real(distribution)) => has_sound_summaries(&distribution),
                Ok(Named::Count(distribution)) => has_sound_summaries(&distribution),
                Err(_) => continue,
            };
            prop_assert_eq!(verdict, Ok(()), "{}", name);
        }
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn named_distributions(
        parameters in [real(), real(), real(), real()],
        probe in real(),
        is_positive: bool,
    ) {
        let parameters = if is_positive { parameters.map(f64::abs) } else { parameters };
        let probe = if probe.is_nan() { 0.0 } else { probe };
        for name in NAMES {
            let verdict = match build(name, &parameters) {
                Ok(Named::Real(distribution)) => is_sound(&distribution, probe),
                Ok(Named::Count(distribution)) => is_sound(&distribution, probe as u64),
                Err(_) => continue,
            };
            prop_assert_eq!(verdict, Ok(()), "{}", name);
        }
    }

    #[test]
    fn other_constructors(a in real(), b in real(), count: u64, shift in 0..64) {
        let uniform = Uniform::new(a, b);
        prop_assert_eq!(uniform.is_ok(), a.is_finite() && b.is_finite() && a < b);
        prop_assert!(draws(uniform.ok().as_ref()).iter().all(|x| (a..b).contains(x)));

        let reals = [
            Normal::with_variance(a, b).map(Law::boxed),
            Exponential::with_scale(a).map(Law::boxed),
            Gamma::with_scale(a, b).map(Law::boxed),
            LogNormal::with_moments(a, b).map(Law::boxed),
            Normal::standard().truncated(a, b).map(Law::boxed),
            Exponential::standard().affine(a, b).map(Law::boxed),
        ];
        for distribution in reals.iter().flatten() {
            let (low, high) = distribution.support();
            let is_in_support = |x: &f64| x.is_finite() && (low..=high).contains(x);
            prop_assert!(draws(Some(distribution)).iter().all(is_in_support));
        }

        let counts =
            [NegativeBinomial::with_mean(a, b), NegativeBinomial::trials(count >> shift, a)];
        for distribution in counts.iter().flatten() {
            prop_assert_eq!(is_sound(distribution, 3), Ok(()));
        }
        let weights = [a, 0.0, b];
        let categorical = Categorical::new(&weights).ok();
        prop_assert!(draws(categorical.as_ref()).iter().all(|&index| weights[index] > 0.0));

        // p = 0 never gives a hit, and p = 1 never a miss.
        let coin = Bernoulli::new(a).ok();
        prop_assert!(draws(coin.as_ref()).iter().all(|&hit| a != f64::from(!hit)));
    }

    #[test]
    fn vector_distributions(a in real(), b in real(), c in real()) {
        let mut rng = DefaultRng::new(seed(2));
        let [x, y, z] = [a, b, c].map(f64::abs);
        if let Ok(distribution) = Dirichlet::new(&[x, y, z]) {
            prop_assert!((distribution.sample(&mut rng).sum() - 1.0).abs() < 1e-15);
        }
        if let Ok(distribution) = Multinomial::new(1 << 53, &[x, y, z]) {
            prop_assert_eq!(distribution.sample(&mut rng).sum(), 1 << 53);
        }
        let matrix = ndarray::array![[x, b], [b, z]];
        let normals = [
            MultivariateNormal::new(&[a, c], &matrix),
            MultivariateNormal::spectral(&[a, c], &matrix),
            MultivariateNormal::with_precision(&[a, c], &matrix),
        ];
        let mut values = Vec::new();
        for normal in normals.iter().flatten() {
            values.extend(normal.sample(&mut rng));
        }
        if let Ok(student_t) = MultivariateT::new(&[a, c], &matrix, y) {
            values.extend(student_t.sample(&mut rng));
        }
        if let Ok(wishart) = Wishart::new(1.0 + y, &matrix) {
            values.extend(wishart.sample(&mut rng));
        }
        if let Ok(boxes) = Boxes::new(&[[a..b, b..c]]) {
            values.extend(boxes.sample(&mut rng));
        }
        prop_assert!(values.iter().all(|value| value.is_finite()), "{:?}", values);
    }

    #[test]
    fn discrete_uniform(low: i64, high: i64, shift in 0..64) {
        let low = low >> shift;
        let high = high >> shift;
        let distribution = DiscreteUniform::inclusive(low, high);
        prop_assert_eq!(distribution.is_ok(), low <= high);
        prop_assert!(draws(distribution.ok().as_ref()).iter().all(|x| (low..=high).contains(x)));
    }
}
