use crate::{Outcome, SEED, reals, words};
use buffon_variates::*;

fn law<T: Copy + Default>(name: &str, law: impl Fill<T>, bits: fn(T) -> u64) {
    let (mut rng, mut draws) = (DefaultRng::new(SEED), vec![T::default(); 20_011]);
    words(&format!("law/{name}/sample"), (0..5000).map(|_| bits(law.sample(&mut rng))));
    let (short, long) = draws.split_at_mut(5);
    law.fill(&mut rng, short);
    law.fill(&mut rng, long);
    words(&format!("law/{name}/fill"), draws.into_iter().map(bits));
}

fn real(name: &str, real: impl Fill<f64>) {
    law(name, real, f64::to_bits);
}

fn count(name: &str, count: impl Fill<u64>) {
    law(name, count, u64::from);
}

pub fn record() -> Outcome {
    real("uniform", Uniform::standard());
    real("uniform/shifted", Uniform::new(-0.3, 7.1)?);
    real("uniform/narrow", Uniform::new(1e9, 1e9 + 1.0)?);
    real("normal", Normal::new(0.3, 1.7)?);
    real("exponential", Exponential::with_rate(1.7)?);
    count("discrete-uniform", DiscreteUniform::below(500_000_000)?);
    count("discrete-uniform/wide", DiscreteUniform::below(u64::MAX / 5 * 2)?);
    real("truncated-normal", TruncatedNormal::new(0.3, 1.7, 4.0, 9.0)?);
    real("half-normal", HalfNormal::new(1.7)?);
    real("log-normal", LogNormal::new(0.3, 1.7)?);
    real("gamma", Gamma::with_rate(2.5, 1.7)?);
    real("gamma/small", Gamma::with_rate(0.3, 1.0)?);
    real("inverse-gamma", InverseGamma::new(2.5, 1.7)?);
    real("beta", Beta::new(2.0, 5.0)?);
    real("beta/small", Beta::new(0.3, 0.02)?);
    real("chi-square", ChiSquare::new(3.0)?);
    real("noncentral-chi-square", NoncentralChiSquare::new(3.0, 1.7)?);
    real("noncentral-chi-square/small", NoncentralChiSquare::new(0.3, 1.7)?);
    real("student-t", StudentT::new(4.5)?);
    real("student-t/small", StudentT::new(0.7)?);
    real("fisher-f", FisherF::new(3.0, 10.0)?);
    real("cauchy", Cauchy::new(0.3, 1.7)?);
    real("laplace", Laplace::new(0.3, 1.7)?);
    real("logistic", Logistic::new(0.3, 1.7)?);
    real("gumbel", Gumbel::new(0.3, 1.7)?);
    real("weibull", Weibull::new(0.3, 1.7)?);
    real("pareto", Pareto::new(0.3, 1.7)?);
    real("rayleigh", Rayleigh::new(1.7)?);
    real("triangular", Triangular::new(-1.0, 0.3, 1.7)?);
    real("inverse-gaussian", InverseGaussian::new(0.3, 1.7)?);
    real("von-mises", VonMises::new(0.3, 1.7)?);
    real("noncentral-t", NoncentralT::new(4.5, 1.7)?);
    real("noncentral-f", NoncentralF::new(3.0, 10.0, 1.7)?);
    real("noncentral-f/small", NoncentralF::new(0.3, 0.7, 1.7)?);
    real("generalized-extreme-value", GeneralizedExtremeValue::new(0.3, 1.7, 0.25)?);
    real("generalized-pareto", GeneralizedPareto::new(0.3, 1.7, -0.25)?);
    real("skew-normal", SkewNormal::new(0.3, 1.7, 2.5)?);
    real("half-cauchy", HalfCauchy::new(1.7)?);
    law("bernoulli", Bernoulli::new(0.3)?, u64::from);
    law("categorical", Categorical::new(&[0.3, 1.7, 0.0, 2.5])?, |index| index as u64);
    count("binomial", Binomial::new(100, 0.7)?);
    count("binomial/small", Binomial::new(100, 0.03)?);
    count("poisson", Poisson::new(50.0)?);
    count("poisson/small", Poisson::new(1.7)?);
    count("geometric", Geometric::failures(0.3)?);
    count("geometric/long", Geometric::failures(1e-12)?);
    count("negative-binomial", NegativeBinomial::failures(2.5, 0.3)?);
    count("hypergeometric", Hypergeometric::new(100, 70, 20)?);
    count("zipf", Zipf::new(1000, 1.7)?);
    count("beta-binomial", BetaBinomial::new(100, 2.5, 1.7)?);
    count("beta-binomial/small", BetaBinomial::new(1_000_000, 0.3, 0.7)?);
    real("truncated", Laplace::new(0.0, 1.0)?.truncated(1.0, 3.0)?);
    real(
        "mixture",
        compose::Mixture::new(&[0.3, 1.7], [Normal::standard(), Normal::new(3.0, 1.0)?])?,
    );
    real("sum", compose::Sum::new(Uniform::standard(), 3)?);
    real("numerical-inversion", from_density::NumericalInversion::new(|x| -x * x, 0.0..3.0, 1.0)?);

    let rng = &mut DefaultRng::new(SEED);
    let lkj = multivariate::Lkj::new(5, 1.7)?;
    reals("multivariate/lkj", lkj.sample(rng));
    reals("multivariate/lkj/cholesky", lkj.sample_cholesky(rng));
    let scale = ndarray::array![[1.7, 0.3], [0.3, 2.5]];
    reals(
        "multivariate/inverse-wishart",
        multivariate::InverseWishart::new(4.5, &scale)?.sample(rng),
    );
    Ok(())
}
