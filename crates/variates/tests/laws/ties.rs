//! Discrete quantiles where the probability equals a step of the CDF, against integer arithmetic.

use buffon_variates::compose::Mixture;
use buffon_variates::*;

/// A probability this much past a step, relative to the smaller tail, is no tie.
const CLEAR_MISS: f64 = 1e-11;

fn choose(n: u64, k: u64) -> u128 {
    if k > n {
        return 0;
    }
    (0..k).fold(1, |product, j| product * u128::from(n - j) / u128::from(j + 1))
}

/// Checks both quantiles at each step of a distribution whose probabilities at `first`, `first` + 1
/// and so on are `weights` over `total`.
#[track_caller]
fn assert_ties(
    distribution: &(impl Law<Value = u64> + std::fmt::Debug),
    first: u64,
    weights: &[u128],
    total: u128,
) {
    let mut below = 0;
    for (k, &weight) in (first..).zip(weights) {
        below += weight;
        let lower = below as f64 / total as f64;
        let upper = (total - below) as f64 / total as f64;
        let step = weight as f64 / total as f64;
        if weight == 0 || below == total {
            continue;
        }

        // A probability near 1 cannot tell steps apart that are within its rounding.
        if step > 1e-12 * lower && upper > 1e-12 {
            assert_eq!(distribution.quantile(lower).unwrap(), k, "{distribution:?} at {lower}");
            let past = (lower + CLEAR_MISS * lower.min(upper)).max(lower + 1e-15 * lower);
            assert!(distribution.quantile(past).unwrap() > k, "{distribution:?} past {lower}");
        }
        if step > 1e-12 * upper && lower > 1e-12 {
            assert_eq!(
                distribution.upper_quantile(upper).unwrap(),
                k,
                "{distribution:?} at {upper}"
            );
            let past = (upper - CLEAR_MISS * lower.min(upper)).min(upper - 1e-15 * upper);
            assert!(
                distribution.upper_quantile(past).unwrap() > k,
                "{distribution:?} past {upper}"
            );
        }
    }
}

/// The weights of a binomial whose probability is `hits` in `out_of`.
fn binomial_weights(n: u64, hits: u128, out_of: u128) -> Vec<u128> {
    (0..=n)
        .map(|k| choose(n, k) * hits.pow(k as u32) * (out_of - hits).pow((n - k) as u32))
        .collect()
}

#[test]
fn binomial_steps() -> Result<()> {
    for (hits, out_of, max_trials) in
        [(1, 2, 120), (1, 4, 60), (3, 4, 60), (3, 8, 40), (1, 1024, 12)]
    {
        for n in 1..=max_trials {
            let distribution = Binomial::new(n, hits as f64 / out_of as f64)?;
            assert_ties(&distribution, 0, &binomial_weights(n, hits, out_of), out_of.pow(n as u32));
        }
    }
    Ok(())
}

#[test]
fn symmetric_counts_have_the_lower_median() -> Result<()> {
    for half in (0..500).chain([10_000, 123_456_789, 1 << 40]) {
        assert_eq!(Binomial::new(2 * half + 1, 0.5)?.median(), half);
        assert_eq!(NegativeBinomial::failures(half as f64 + 1.0, 0.5)?.median(), half);
    }
    for half in (0..200).chain([10_000, 1_000_000]) {
        for marked in [2 * half + 1, 2 * half + 50, 1_000_000_007] {
            assert_eq!(Hypergeometric::new(2 * marked, marked, 2 * half + 1)?.median(), half);
        }
    }
    Ok(())
}

#[test]
fn hypergeometric_steps() -> Result<()> {
    for population in (2..=24).chain([52, 100]) {
        for marked in 1..population {
            for draws in 1..population {
                let weight = |k| choose(marked, k) * choose(population - marked, draws - k);
                let weights: Vec<u128> = (0..=draws).map(weight).collect();
                let distribution = Hypergeometric::new(population, marked, draws)?;
                assert_ties(&distribution, 0, &weights, choose(population, draws));
            }
        }
    }
    Ok(())
}

#[test]
fn waiting_time_steps() -> Result<()> {
    const TRIALS: u32 = 60;
    for hits in [1_u128, 2, 3] {
        let p = hits as f64 / 4.0;
        for successes in 1..=20 {
            let weight = |failures: u32| {
                let orders = choose(u64::from(failures + successes - 1), u64::from(failures));
                let unused = 4_u128.pow(TRIALS - successes - failures);
                orders * hits.pow(successes) * (4 - hits).pow(failures) * unused
            };
            let weights: Vec<u128> = (0..=TRIALS - successes).map(weight).collect();
            let total = 4_u128.pow(TRIALS);
            assert_ties(
                &NegativeBinomial::trials(successes.into(), p)?,
                successes.into(),
                &weights,
                total,
            );
            if successes == 1 {
                assert_ties(&Geometric::failures(p)?, 0, &weights, total);
            }
        }
    }
    Ok(())
}

#[test]
fn uniform_and_power_steps() -> Result<()> {
    for count in 1..=200 {
        let weights = vec![1; count as usize];
        assert_ties(&DiscreteUniform::inclusive(1, count)?, 1, &weights, count.into());
        assert_ties(&Zipf::new(count, 0.0)?, 1, &weights, count.into());
    }
    for ranks in 1..=20 {
        let factorial: u128 = (1..=u128::from(ranks)).product();
        let weights: Vec<u128> = (1..=u128::from(ranks)).map(|rank| factorial / rank).collect();
        assert_ties(&Zipf::new(ranks, 1.0)?, 1, &weights, weights.iter().sum());
    }

    // Steps as small as the allowance for rounding are still told apart.
    let fine = DiscreteUniform::below(1_u64 << 50)?;
    let step = 1.0 / (1_u64 << 50) as f64;
    assert_eq!(fine.quantile(0.25 + 0.25 * step)?, 1 << 48);
    Ok(())
}

#[test]
fn composed_steps() -> Result<()> {
    for n in 4..=40 {
        let weights = binomial_weights(n, 1, 2);
        for low in 1..n - 1 {
            for high in low + 1..=n {
                let kept = &weights[low as usize..=high as usize];
                assert_ties(
                    &Binomial::new(n, 0.5)?.truncated(low, high)?,
                    low,
                    kept,
                    kept.iter().sum(),
                );
            }
        }

        // A gap between the components, all of whose values share one tail.
        let gap = 5;
        let beyond = DiscreteUniform::inclusive(n + gap, n + gap)?;
        let mixture = Mixture::new(&[7.0, 3.0], [Binomial::new(n, 0.5)?.boxed(), beyond.boxed()])?;
        let mut mixed: Vec<u128> = weights.iter().map(|weight| 7 * weight).collect();
        mixed.resize((n + gap) as usize, 0);
        mixed.push(3 << n);
        assert_ties(&mixture, 0, &mixed, 10 << n);
    }

    // Decimal weights, whose sums round either way.
    let tenths = Categorical::new(&[0.1, 0.0, 0.7, 0.0, 0.1, 0.1])?;
    assert_eq!([0.1, 0.8, 0.9].map(|p| tenths.quantile(p).unwrap()), [0, 2, 4]);
    assert!(!Bernoulli::new(0.9)?.quantile(0.1)?);
    Ok(())
}

#[test]
fn beta_binomial_ties() {
    for n in [1, 2, 5, 9, 15, 24, 39] {
        for (a, b) in [(1, 1), (2, 2), (1, 4), (7, 3), (20, 20)] {
            // The ways to add k balls to a urns, and the rest to b others.
            let ways = |balls: u64, urns: u64| choose(balls + urns - 1, balls);
            let weights: Vec<u128> = (0..=n).map(|k| ways(k, a) * ways(n - k, b)).collect();
            let distribution = BetaBinomial::new(n, a as f64, b as f64).unwrap();
            assert_ties(&distribution, 0, &weights, ways(n, a + b));
        }
    }
}
