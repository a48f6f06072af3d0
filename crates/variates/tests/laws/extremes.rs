//! A constructor refuses, or its draws are prompt and in range, even from a stuck generator.

use buffon_testkit::extremes::{config, real};
use buffon_testkit::{Scripted, seed};
use buffon_variates::*;
use proptest::prelude::*;

fn draws<T: Copy + Default>(law: Result<impl Fill<T>>) -> Vec<T> {
    let Ok(law) = law else { return Vec::new() };
    let mut draws = Vec::new();
    let mut use_rng = |rng: &mut dyn Rng| {
        let mut filled = [T::default(); 19];
        law.fill(rng, &mut filled);
        draws.extend(filled);
        draws.extend((0..5).map(|_| law.sample(rng)));
    };
    use_rng(&mut DefaultRng::new(seed(1)));
    for word in [0, u64::MAX, 1 << 63, (1 << 63) - 1024] {
        use_rng(&mut Scripted::new([word]));
    }
    draws
}

proptest! {
    #![proptest_config(config(4000))]

    #[test]
    fn uniform(low in real(), high in real()) {
        let law = Uniform::new(low, high);
        prop_assert_eq!(law.is_ok(), low.is_finite() && high.is_finite() && low < high);
        prop_assert!(draws(law).iter().all(|x| (low..high).contains(x)));
    }

    #[test]
    fn normal(mean in real(), spread in real()) {
        for law in [Normal::new(mean, spread), Normal::with_variance(mean, spread)] {
            prop_assert!(draws(law).iter().all(|x| x.is_finite()));
        }
    }

    #[test]
    fn exponential(parameter in real()) {
        for law in [Exponential::with_rate(parameter), Exponential::with_scale(parameter)] {
            prop_assert!(draws(law).iter().all(|x| (0.0..f64::INFINITY).contains(x)));
        }
    }

    #[test]
    fn discrete_uniform(low: i64, high: i64, shift in 0..64) {
        let (low, high) = (low >> shift, high >> shift);
        let law = DiscreteUniform::inclusive(low, high);
        prop_assert_eq!(law.is_ok(), low <= high);
        prop_assert!(draws(law).iter().all(|x| (low..=high).contains(x)));
    }
}
