use crate::{Outcome, SEED, reals, words};
use buffon_variates::from_density::*;
use buffon_variates::multivariate::*;
use buffon_variates::*;

fn rows(name: &str, law: impl FillRows<f64>) -> Outcome {
    reals(&format!("multivariate/{name}"), law.sample_rows(&mut DefaultRng::new(SEED), 300)?);
    Ok(())
}

fn trials(name: &str, sampler: impl TrySample<f64>) -> Outcome {
    let mut draws = [0.0; 300];
    sampler.fill(&mut DefaultRng::new(SEED), &mut draws)?;
    reals(&format!("sampler/{name}"), draws);
    Ok(())
}

pub fn record() -> Outcome {
    let (mean, matrix) = ([0.3, 1.7], ndarray::array![[1.0, 0.3], [0.3, 1.0]]);
    rows("normal", MultivariateNormal::new(&mean, &matrix)?)?;
    rows("normal/spectral", MultivariateNormal::spectral(&mean, &matrix)?)?;
    rows("student-t", MultivariateT::new(&mean, &matrix, 4.5)?)?;
    rows("dirichlet", Dirichlet::new(&mean)?)?;
    rows("copula", GaussianCopula::new(&matrix)?)?;
    rows("sphere", UnitSphere::new(40)?)?;
    rows("ball", UnitBall::new(3)?)?;
    rows("boxes", Boxes::new(&[[0.0..2.0, 0.0..2.0], [1.0..3.0, 1.0..3.0]])?)?;
    let rng = &mut DefaultRng::new(SEED);
    words("multivariate/multinomial", Multinomial::new(1000, &mean)?.sample_rows(rng, 100)?);
    reals("multivariate/wishart", Wishart::new(4.5, &matrix)?.sample(rng));

    let ln_density = |x: f64| 2.0 * libm::log(x) - x;
    trials("rejection", Rejection::under(Exponential::with_scale(3.0)?, 4.0, ln_density)?)?;
    trials("ratio-of-uniforms", RatioOfUniforms::new(ln_density, 0.0..f64::INFINITY, 1.0)?)?;
    trials("inversion", Inversion::from_cdf(|x| x * x, 0.0..1.0)?)?;
    trials("normal-tail", textbook::normal_tail(1.7)?)?;
    let mut draws = [0.0; 300];
    AdaptiveRejection::new(ln_density, 0.0..f64::INFINITY, 1.0)?.fill(rng, &mut draws)?;
    reals("sampler/adaptive-rejection", draws);
    reals(
        "sampler/vector-ratio",
        VectorRatioOfUniforms::new(|p| -p[0] * p[0] - libm::cosh(p[1]), &mean)?.sample(rng)?,
    );
    reals(
        "sampler/box-muller-and-polar",
        [textbook::box_muller(rng), textbook::polar().sample(rng)?].concat(),
    );

    let mut items: Vec<u64> = (0..300).collect();
    population::shuffle(rng, &mut items);
    let samples = [
        population::with_replacement(rng, &items, 50)?,
        population::without_replacement(rng, &items, 50)?,
        population::weighted_with_replacement(rng, &items, &draws, 50)?,
        population::weighted_without_replacement(rng, &items, &draws, 50)?,
        population::reservoir(rng, items, 50)?,
    ];
    words("population", samples.concat());
    let mut items: Vec<u64> = (0..300).collect();
    population::partial_shuffle(rng, &mut items, 20);
    words("population/partial", [items, population::distinct_indices(rng, 1 << 40, 20)?].concat());
    let weights = [0.2, 0.0, 1.7, 0.6];
    let mut index_rng = DefaultRng::new(SEED);
    let indices = (0..50)
        .map(|_| population::weighted_index(&mut index_rng, &weights).map(|index| index as u64));
    words("population/weighted-index", indices.collect::<Result<Vec<_>, _>>()?);
    reals(
        "sampler/textbook",
        [
            textbook::binomial_by_sum(rng, 500, 0.3)? as f64,
            textbook::poisson_by_gaps(rng, 200.0)? as f64,
            textbook::chi_square_by_squares(rng, 5)?,
            textbook::gamma_by_sum(rng, 4, 2.0)?,
        ],
    );
    Ok(())
}
