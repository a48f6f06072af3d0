//! A constructor refuses, or its draws are prompt and in range, even from a stuck generator.

use crate::battery::Judged;
use crate::named::{NAMES, Named, build};
use buffon_testkit::extremes::{config, real};
use buffon_testkit::{Scripted, seed};
use buffon_variates::multivariate::*;
use buffon_variates::*;
use proptest::prelude::*;

fn draws<T: Copy + Default>(law: Result<&impl Fill<T>>) -> Vec<T> {
    let Ok(law) = law else { return Vec::new() };
    let mut draws = Vec::new();
    let mut use_rng = |rng: &mut dyn Rng, count: usize| {
        let mut filled = vec![T::default(); count];
        law.fill(rng, &mut filled);
        draws.extend(filled);
        draws.push(law.sample(rng));
    };
    use_rng(&mut DefaultRng::new(seed(1)), 100);
    for word in [0, u64::MAX, 1 << 63, (1 << 63) - 1024] {
        use_rng(&mut Scripted::new([word]), 1);
    }
    draws
}

/// Checks that nothing about a law is NaN or out of range.
fn is_sound<L: Law<Value: Judged>>(law: &L, probe: L::Value) -> std::result::Result<(), String> {
    let (low, high) = law.support();
    let mut points = draws(Ok(law));
    if let Some(stray) = points.iter().find(|&&x| !(low <= x && x <= high && x.real().is_finite()))
    {
        return Err(format!("drew {stray:?}"));
    }
    let quantiles = [1e-300, 0.3, 0.7].map(|p| law.quantile(p).unwrap());
    if !(low <= quantiles[0] && quantiles[0] <= quantiles[2] && quantiles[2] <= high) {
        return Err(format!("quantiles {quantiles:?}"));
    }
    points.truncate(2);
    points.extend([probe, low, high, quantiles[1], law.upper_quantile(1e-300).unwrap()]);
    for x in points {
        let values = [law.ln_density(x), law.cdf(x), law.survival(x)];
        if values[0].is_nan()
            || (values[1] + values[2] - 1.0).abs() > 1e-6
            || values[1].is_nan()
            || values[2].is_nan()
        {
            return Err(format!("at {x:?}: {values:?}"));
        }
    }
    match (law.mean(), law.variance()) {
        (Ok(_), Ok(0.0..)) => Ok(()),
        (Err(_), Err(_)) if (low.real(), high.real()) == (-f64::INFINITY, f64::INFINITY) => Ok(()),
        moments => Err(format!("moments {moments:?}")),
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn named_laws(parameters in [real(), real(), real(), real()], probe in real(), is_positive: bool) {
        let parameters = if is_positive { parameters.map(f64::abs) } else { parameters };
        let probe = if probe.is_nan() { 0.0 } else { probe };
        let judge = |name: &&str| match build(name, &parameters).ok()? {
            Named::Real(law) => is_sound(&law, probe).err(),
            Named::Count(law) => is_sound(&law, probe as u64).err(),
        }.map(|failure| format!("{name}: {failure}"));
        prop_assert_eq!(NAMES.iter().find_map(judge), None);
    }

    #[test]
    fn other_constructors(a in real(), b in real(), count: u64, shift in 0..64) {
        let uniform = Uniform::new(a, b);
        prop_assert_eq!(uniform.is_ok(), a.is_finite() && b.is_finite() && a < b);
        prop_assert!(draws(uniform.as_ref().map_err(Error::clone)).iter().all(|x| (a..b).contains(x)));
        let reals = [
            Normal::with_variance(a, b).map(Law::boxed),
            Exponential::with_scale(a).map(Law::boxed),
            Gamma::with_scale(a, b).map(Law::boxed),
            LogNormal::with_moments(a, b).map(Law::boxed),
            Normal::standard().truncated(a, b).map(Law::boxed),
            Exponential::standard().affine(a, b).map(Law::boxed),
        ];
        for law in reals.iter().flatten() {
            let (low, high) = law.support();
            prop_assert!(draws(Ok(law)).iter().all(|x| x.is_finite() && (low..=high).contains(x)));
        }
        for law in [NegativeBinomial::with_mean(a, b), NegativeBinomial::trials(count >> shift, a)].iter().flatten() {
            prop_assert_eq!(is_sound(law, 3), Ok(()));
        }
        if let Ok(law) = Categorical::new(&[a, 0.0, b]) {
            prop_assert!(draws(Ok(&law)).iter().all(|&index| [a, 0.0, b][index] > 0.0));
        }
        let coin = Bernoulli::new(a);
        prop_assert!(draws(coin.as_ref().map_err(Error::clone)).iter().all(|&hit| a != f64::from(!hit)));
    }

    #[test]
    fn vector_laws(a in real(), b in real(), c in real()) {
        let (mut rng, [x, y, z]) = (DefaultRng::new(seed(2)), [a, b, c].map(f64::abs));
        if let Ok(law) = Dirichlet::new(&[x, y, z]) {
            prop_assert!((law.sample(&mut rng).sum() - 1.0).abs() < 1e-15);
        }
        if let Ok(law) = Multinomial::new(1 << 53, &[x, y, z]) {
            prop_assert_eq!(law.sample(&mut rng).sum(), 1 << 53);
        }
        let (matrix, mut values) = (ndarray::array![[x, b], [b, z]], Vec::new());
        for law in [MultivariateNormal::new(&[a, c], &matrix), MultivariateNormal::spectral(&[a, c], &matrix), MultivariateNormal::with_precision(&[a, c], &matrix)] {
            values.extend(law.iter().flat_map(|law| law.sample(&mut rng)));
        }
        values.extend(MultivariateT::new(&[a, c], &matrix, y).iter().flat_map(|law| law.sample(&mut rng)));
        values.extend(Wishart::new(1.0 + y, &matrix).iter().flat_map(|law| law.sample(&mut rng)));
        values.extend(Boxes::new(&[[a..b, b..c]]).iter().flat_map(|law| law.sample(&mut rng)));
        prop_assert!(values.iter().all(|value| value.is_finite()), "{:?}", values);
    }

    #[test]
    fn discrete_uniform(low: i64, high: i64, shift in 0..64) {
        let (low, high) = (low >> shift, high >> shift);
        let law = DiscreteUniform::inclusive(low, high);
        prop_assert_eq!(law.is_ok(), low <= high);
        prop_assert!(draws(law.as_ref().map_err(Error::clone)).iter().all(|x| (low..=high).contains(x)));
    }
}
