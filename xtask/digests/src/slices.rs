use crate::{Outcome, SEED, reals};
use buffon_core::linalg::{self, Cholesky};
use buffon_core::ndarray::Array2;
use buffon_variates::multivariate::{FillRows, MultivariateNormal};
use buffon_variates::*;

fn ln_densities<L: Law>(name: &str, distributions: [Result<L>; 2]) -> Outcome {
    let mut results = Vec::new();
    for distribution in distributions {
        let distribution = distribution?;
        let mut values = [L::Value::default(); 203];
        distribution.fill(&mut DefaultRng::new(SEED), &mut values);
        let mut out = [0.0; 203];
        distribution.ln_densities(&values, &mut out)?;
        results.extend(out);
        results.push(distribution.ln_likelihood(&values));
    }
    reals(&format!("ln-densities/{name}"), results);
    Ok(())
}

pub fn record() -> Outcome {
    ln_densities("normal", [Normal::new(1.0, 3.0), Normal::new(0.0, 1e200)])?;
    ln_densities("log-normal", [LogNormal::new(1.0, 3.0), LogNormal::new(-2.0, 0.1)])?;
    ln_densities("student-t", [StudentT::new(3.0), StudentT::new(1e4)])?;
    ln_densities("gamma", [Gamma::with_rate(0.3, 2.0), Gamma::with_rate(1e5, 0.1)])?;
    ln_densities("beta", [Beta::new(0.3, 2.0), Beta::new(1e5, 3e4)])?;
    ln_densities("poisson", [Poisson::new(2.0), Poisson::new(1e5)])?;
    ln_densities("binomial", [Binomial::new(9, 0.3), Binomial::new(100_000, 0.6)])?;

    // Large enough for several panels, with rows and columns left over from every size of tile.
    let mut rng = DefaultRng::new(SEED);
    let data = Array2::from_shape_simple_fn((70, 59), || Uniform::standard().sample(&mut rng));
    let gram = linalg::product(data.t(), &data)?;
    let cholesky = Cholesky::new(&gram)?;
    reals("linalg/product", gram.iter().copied());
    reals("linalg/cholesky/blocked", cholesky.factor().iter().copied().chain(cholesky.inverse()?));
    let normal = MultivariateNormal::new(data.row(0), &gram)?;
    reals("multivariate/normal/wide", normal.sample_rows(&mut rng, 53)?);
    Ok(())
}
