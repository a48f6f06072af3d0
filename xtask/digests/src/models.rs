use crate::{Outcome, SEED, reals};
use buffon_core::ndarray::Array3;
use buffon_core::vector::dot;
use buffon_mcmc::model::*;
use buffon_montecarlo::smc::Smc;
use buffon_variates::{Distribution, Normal};

const DATA: [f64; 6] = [-1.2, -0.3, 0.1, 0.4, 1.1, 4.0];

pub fn record() -> Outcome {
    let mut rng = DefaultRng::new(SEED);
    for support in [
        Support::PositiveOrdered,
        Support::SumToZero,
        Support::SymmetricSimplex,
        Support::Correlation,
        Support::CorrelationCholesky,
        Support::Covariance,
        Support::CovarianceCholesky,
    ] {
        let mut free = normals(&mut rng, transforms::free_len(support, 16)?);
        let mut values = vec![0.0; 16];
        let ln_jacobian = transforms::constrain(support, &free, &mut values)?;
        let mut gradient = free.clone();
        transforms::pull_back(
            support,
            &free,
            &values,
            &mut normals(&mut rng, 16),
            1.0,
            &mut gradient,
        )?;
        transforms::unconstrain(support, &values, &mut free)?;
        let name = format!("transforms/{support:?}").to_lowercase();
        reals(&name, [values, gradient, free, vec![ln_jacobian]].concat());
    }

    record_closure_model()?;

    let search = ModeSearch::new(SEED);
    reals("model/mode", search.mode(&Spread)?.values().to_vec());
    let laplace = search.laplace(&Spread)?;
    let draws = laplace.draws(400, SEED)?;
    let checks = [laplace.reweighted_ln_evidence().value(), laplace.pareto_k()];
    reals("model/laplace", draws.values().iter().copied().chain(checks));

    let values = draws.values();
    let ln_likelihoods = Array3::from_shape_fn((1, 400, DATA.len()), |(chain, draw, at)| {
        ln_likelihood(DATA[at], values[[chain, draw, 0]], values[[chain, draw, 1]])
    });
    let (elpd, wider) = (loo(&ln_likelihoods)?, loo(&(&ln_likelihoods * 0.5 - 1.0))?);
    reals("model/loo", [elpd.pointwise(), elpd.pareto_k(), &[elpd.monte_carlo_error()]].concat());
    reals("model/waic", waic(&ln_likelihoods)?.pointwise().to_vec());
    let comparison = compare(&[("narrow", &elpd), ("wide", &wider)])?;
    reals("model/stacking", comparison.models().iter().map(RankedModel::weight));

    let fit = Smc::new(SEED).particles(50).runs(8).temper_hamiltonian(&Spread)?;
    let resampled = fit.resample(100, SEED)?;
    reals("smc/hamiltonian", resampled.values().iter().copied().chain([fit.ln_evidence().value()]));
    Ok(())
}

fn normals(rng: &mut DefaultRng, len: usize) -> Vec<f64> {
    Normal::standard().sample_iter(rng).take(len).collect()
}

fn ln_likelihood(y: f64, mean: f64, ln_scale: f64) -> f64 {
    -0.5 * math::powi((y - mean) * math::exp(-ln_scale), 2) - ln_scale
}

/// Normal data, with standard normal priors on their mean and their log scale.
struct Spread;

impl Target for Spread {
    type State = Vec<f64>;

    fn ln_density(&self, state: &Vec<f64>) -> Result<f64> {
        self.ln_density_and_gradient(state, &mut [0.0; 2])
    }

    fn ln_density_and_gradient(&self, state: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let terms = self.ln_densities(state, 1.0, gradient)?;
        Ok(terms.prior + terms.likelihood)
    }

    fn start(&self, _: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.draw_prior(rng)
    }

    fn names(&self) -> Vec<String> {
        vec!["mean".into(), "ln_scale".into()]
    }

    fn record(&self, state: &Vec<f64>, values: &mut [f64]) {
        values.copy_from_slice(state);
    }
}

impl PriorAndLikelihood for Spread {
    fn draw_prior(&self, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        Ok(normals(rng, 2))
    }

    fn ln_densities(&self, state: &[f64], power: f64, gradient: &mut [f64]) -> Result<LnDensities> {
        let (mean, ln_scale) = (state[0], state[1]);
        let precision = math::exp(-2.0 * ln_scale);
        gradient.copy_from_slice(&[-mean, -ln_scale]);
        let mut likelihood = 0.0;
        for y in DATA {
            likelihood += ln_likelihood(y, mean, ln_scale);
            gradient[0] += power * precision * (y - mean);
            gradient[1] += power * (precision * (y - mean) * (y - mean) - 1.0);
        }
        Ok(LnDensities { prior: -0.5 * dot(state, state), likelihood })
    }
}

/// A model that goes through every vector kernel of the tape.
fn record_closure_model() -> Outcome {
    use distributions::*;

    let mut rng = DefaultRng::new(SEED);
    let x = ndarray::Array2::from_shape_vec((21, 11), normals(&mut rng, 231))?;
    let y = normals(&mut rng, 21);
    let signs = Vec::from_iter(y.iter().map(|&y| y > 0.0));
    let model = Bayesian::new(|m| {
        let beta = m.parameters("beta", 11, student_t(4.0, 0.0, 0.3));
        let shares = m.parameters("shares", 2, dirichlet(2.0));
        let correlations = m.parameter("correlations", lkj(11, 2.0));
        let fitted = matmul(&x, beta).linear_recurrence(shares.at(0));
        let scales = (fitted / 9.0).exp().sqrt();
        m.observe("y", &y, mixture(shares, (normal(fitted, 1.0), normal(0.0, scales))));
        m.observe("signs", &signs, bernoulli_logit(fitted));
        m.observe(
            "totals",
            matmul(x.t(), fitted.inv_logit()),
            multivariate_normal(beta, correlations),
        );
    })?;

    let state = model.draw_prior(&mut rng)?;
    let mut gradient = state.clone();
    let ln_density = model.ln_density_and_gradient(&state, &mut gradient)?;
    reals("model/gradient", gradient.into_iter().chain([ln_density]));
    reals("model/prior-predictive", model.prior_predictive(5, SEED)?.values().iter().copied());
    Ok(())
}
