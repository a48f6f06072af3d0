//! Fills below and around the lengths at which their code changes.

use buffon_testkit::seed;
use buffon_testkit::stats::{self, Verdict};
use buffon_variates::*;

const LENS: [usize; 7] = [1, 3, 10, 31, 32, 100, 161];
const DRAWS: usize = 60_000;

fn in_short_fills<T: Copy + Default>(distribution: &impl Fill<T>, len: usize) -> Vec<T> {
    let mut rng = DefaultRng::new(seed(len as u64));
    let mut draws = vec![T::default(); DRAWS];
    for chunk in draws.chunks_mut(len) {
        distribution.fill(&mut rng, chunk);
    }
    draws
}

#[test]
fn real_draws_follow_their_distributions() -> Verdict {
    let distributions = [
        Uniform::new(-2.0, 5.0).map(Law::boxed),
        Normal::new(1.0, 3.0).map(Law::boxed),
        Exponential::with_rate(3.0).map(Law::boxed),
        LogNormal::new(1.0, 0.5).map(Law::boxed),
        Triangular::new(0.0, 1.0, 4.0).map(Law::boxed),
        Gamma::with_scale(0.3, 2.0).map(Law::boxed),
        ChiSquare::new(1.0).map(Law::boxed),
        ChiSquare::new(2.0).map(Law::boxed),
        Beta::new(0.5, 1.0).map(Law::boxed),
        Beta::new(0.5, 0.7).map(Law::boxed),
        StudentT::new(1.0).map(Law::boxed),
    ];
    for (index, distribution) in distributions.into_iter().enumerate() {
        let distribution = distribution.unwrap();
        for len in LENS {
            let levels = Vec::from_iter(
                in_short_fills(&distribution, len).into_iter().map(|x| distribution.cdf(x)),
            );
            stats::uniform(&format!("distribution {index} in fills of {len}"), &levels)?;
        }
    }
    Ok(())
}

#[test]
fn choices_have_their_probabilities() -> Verdict {
    // One half word in sixteen is drawn again, or else the multiples of 3 would be too common.
    let wide = DiscreteUniform::below(3_u64 << 27).unwrap();
    let weighted = Categorical::new(&[1.0, 3.0]).unwrap();
    for len in LENS {
        let mut remainders = [0; 3];
        for draw in in_short_fills(&wide, len) {
            remainders[draw as usize % 3] += 1;
        }
        stats::chi_square("remainders", &remainders, |_| 1.0 / 3.0)?;
        stats::count("index 1", in_short_fills(&weighted, len).into_iter().sum(), DRAWS, 0.75)?;
        let heads = in_short_fills(&Bernoulli::new(0.2).unwrap(), len)
            .into_iter()
            .filter(|&is_head| is_head);
        stats::count("heads", heads.count(), DRAWS, 0.2)?;
    }
    Ok(())
}
