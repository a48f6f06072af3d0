//! Gibbs and reversible-jump problems with known answers.

use crate::{agrees, normal, uniform};
use buffon_mcmc::math::{exp, ln, powi};
use buffon_mcmc::variates::multivariate::MultivariateNormal;
use buffon_mcmc::variates::*;
use buffon_mcmc::{
    Chains, Cycle, Draws, Gibbs, Kernel, Metropolis, Mixture, Model, ReversibleJump, diagnostics,
};
use buffon_testkit::{seed, stats};

const DATA: [f64; 6] = [0.8, 1.1, 1.3, 1.9, 2.4, 3.5];

fn run<S: Send>(kernel: impl Kernel<S, Memory: Send> + Sync, model: &Model<S>) -> Draws {
    Chains::new(kernel, seed(1)).draws(100_000).run(model).unwrap()
}

fn binormal(means: [f64; 2], sds: [f64; 2], rho: f64) -> [Gibbs<'static, [f64; 2]>; 2] {
    [0, 1].map(|i| {
        Gibbs::new(move |x: &mut [f64; 2], rng| {
            let other = (x[1 - i] - means[1 - i]) / sds[1 - i];
            x[i] = means[i] + sds[i] * (rho * other + (1.0 - rho * rho).sqrt() * normal(rng));
        })
    })
}

#[test]
fn gibbs_on_a_normal_pair() {
    let model =
        Model::without_density(|_| [0.0; 2]).vector("x", 2, |x, out| out.copy_from_slice(x));
    for rho in [0.5, 0.9, 0.99] {
        let draws = run(Cycle::new(binormal([0.0; 2], [1.0; 2], rho)), &model);
        let lag_one =
            diagnostics::autocorrelation(draws.variable("x[1]").unwrap().row(0), 1).unwrap()[1];
        stats::near("lag 1", lag_one, rho * rho, ((1.0 - powi(rho, 4)) / 1e5).sqrt()).unwrap();
    }
    let scan = Mixture::new(&[1.0; 2], binormal([0.0, 2.0], [1.0, 0.5], -0.75)).unwrap();
    agrees(run(scan, &model).expectation(|x| x[0] * (x[1] - 2.0)), -0.375);
}

#[test]
fn genetic_linkage_by_data_augmentation() {
    let sweep = Gibbs::new(|theta: &mut f64, rng| {
        let hidden = Binomial::new(125, *theta / (2.0 + *theta))?.sample(rng) as f64;
        *theta = Beta::new(hidden + 35.0, 39.0)?.sample(rng);
        Ok(())
    });
    let ln_density = |&t: &f64| 125.0 * ln(2.0 + t) + 38.0 * ln(1.0 - t) + 34.0 * ln(t);
    let draws = run(sweep, &Model::new(uniform, ln_density).scalar("theta", |theta| *theta));
    agrees(draws.mean("theta"), 0.622806);
    agrees(draws.expectation(|theta| powi(theta[0] - 0.622806, 2)), powi(0.050940, 2));
    assert!((draws.best().unwrap()[0] - 0.626821).abs() < 1e-4);
}

#[test]
fn gibbs_on_the_normal_model() {
    let mean = Gibbs::new(|(mu, variance): &mut (f64, f64), rng| {
        let total = DATA.iter().sum::<f64>();
        *mu = Normal::with_variance(total / (6.0 + *variance), *variance / (6.0 + *variance))?
            .sample(rng);
        Ok(())
    });
    let spread = Gibbs::new(|(mu, variance): &mut (f64, f64), rng| {
        let squares: f64 = DATA.iter().map(|x| powi(x - *mu, 2)).sum();
        *variance = InverseGamma::new(4.0, 1.0 + 0.5 * squares)?.sample(rng);
        Ok(())
    });
    let model =
        Model::without_density(|_| (0.0, 1.0)).scalar("mu", |x| x.0).scalar("variance", |x| x.1);
    let draws = run(Cycle::new((mean, spread)), &model);
    agrees(draws.mean("mu"), 1.494730);
    agrees(draws.mean("variance"), 1.495014);
}

/// Under a flat prior, the posterior mean of the coefficients is the least-squares fit.
#[test]
fn block_gibbs_on_an_autoregression() {
    let (mut rng, mut series) = (DefaultRng::new(seed(2)), vec![0.0; 2]);
    (2..80).for_each(|t| series.push(0.9 * series[t - 1] - 0.4 * series[t - 2] + normal(&mut rng)));
    let lags = ndarray::Array2::from_shape_fn((78, 2), |(t, lag)| series[t + 1 - lag]);
    let fit = buffon_core::linalg::LeastSquares::new(&lags).unwrap().fit(&series[2..]).unwrap();
    let gram =
        ndarray::Array2::from_shape_fn((2, 2), |(i, j)| (&lags.column(i) * &lags.column(j)).sum());
    let sweep = Gibbs::new(|state: &mut [f64; 3], rng| {
        let a = MultivariateNormal::with_precision(fit.coefficients(), &(&gram / state[2]))?
            .sample(rng);
        let squares: f64 =
            series.windows(3).map(|x| powi(x[2] - a[0] * x[1] - a[1] * x[0], 2)).sum();
        *state = [a[0], a[1], InverseGamma::new(2.0 + 39.0, 1.0 + 0.5 * squares)?.sample(rng)];
        Ok(())
    });
    let model =
        Model::without_density(|_| [1.0; 3]).vector("x", 3, |x, out| out.copy_from_slice(x));
    let draws = Chains::new(sweep, seed(3)).draws(10_000).run(&model).unwrap();
    agrees(draws.mean("x[2]"), fit.coefficients()[1]);
    agrees(draws.mean("x[3]"), (1.0 + 0.5 * fit.residuals().mapv(|r| r * r).sum()) / 39.0);
}

/// Sweeps a square of spins with a free boundary.
fn ising(side: usize, beta: f64, field: &[f64]) -> Gibbs<'_, Vec<f64>> {
    Gibbs::new(move |spins: &mut Vec<f64>, rng| {
        for site in 0..side * side {
            let near = |other: &usize| {
                (site / side).abs_diff(other / side) + (site % side).abs_diff(other % side) == 1
            };
            let pull = beta * (0..side * side).filter(near).map(|other| spins[other]).sum::<f64>()
                + field[site];
            spins[site] = if uniform(rng) * (1.0 + exp(-2.0 * pull)) < 1.0 { 1.0 } else { -1.0 };
        }
    })
}

#[test]
fn small_ising_models_and_denoising() {
    let model = |sites| {
        Model::without_density(move |_| vec![1.0; sites])
            .vector("s", sites, |s, out| out.copy_from_slice(s))
    };
    let chains = |kernel| Chains::new(kernel, seed(4)).draws(20_000);
    for (beta, agreement, magnetisation) in [(0.3, 7.952223, 0.364503), (0.5, 14.918955, 0.620509)]
    {
        let draws = chains(ising(4, beta, &[0.0; 16])).run(&model(16)).unwrap();
        agrees(
            draws.expectation(|s| {
                (0..12).map(|k| s[k] * s[k + 4] + s[k + k / 3] * s[k + k / 3 + 1]).sum()
            }),
            agreement,
        );
        agrees(draws.expectation(|s| (s.iter().sum::<f64>() / 16.0).abs()), magnetisation);
    }
    let draws = chains(ising(3, 0.5, &[1.0, 1.0, 1.0, 1.0, -0.5, 1.0, -1.0, 0.0, 1.0]))
        .run(&model(9))
        .unwrap();
    agrees(Ok(draws.frequencies("s[5]").unwrap()[1].1.clone()), 0.861906);
    agrees(Ok(draws.frequencies("s[7]").unwrap()[1].1.clone()), 0.387007);
}

/// One parameter is an exponential model; two are its rival. Every prior is Exp(1).
fn against_exponential(
    rival: fn(f64, f64, f64) -> f64,
    up: Metropolis<'static, Vec<f64>>,
    down: Metropolis<'static, Vec<f64>>,
) -> buffon_mcmc::Estimate {
    let ln_density = move |state: &Vec<f64>| {
        let each = |&x: &f64| match state[..] {
            [first, second] => rival(first, second, x),
            _ => ln(state[0]) - state[0] * x,
        };
        DATA.iter().map(each).sum::<f64>() - state.iter().sum::<f64>()
    };
    let within = Metropolis::multiplicative(LogNormal::new(0.0, 0.3).unwrap()).unwrap();
    let has = |len: usize, weight: f64| {
        move |state: &Vec<f64>| if state.len() == len { weight } else { 0.0 }
    };
    let kernel =
        ReversibleJump::new().within(|_| 1.0, within).between(has(1, 2.0), up, has(2, 0.7), down);
    let model = Model::new(|_| vec![1.0], ln_density).scalar("k", |state| state.len() as f64);
    run(kernel, &model).frequencies("k").unwrap().remove(1).1
}

#[test]
fn exponential_against_gamma_needs_its_jacobian() {
    let with_jacobian = |power: f64| {
        let auxiliary = Gamma::with_rate(2.0, 1.0).unwrap();
        let term = move |u: f64| power * ln(u) - auxiliary.ln_density(u);
        let up = Metropolis::new(move |state: &mut Vec<f64>, rng| {
            let u = auxiliary.sample(rng);
            *state = vec![u, state[0] * u];
            term(u)
        });
        let down = Metropolis::new(move |state: &mut Vec<f64>, _| {
            let u = state[0];
            *state = vec![state[1] / u];
            -term(u)
        });
        against_exponential(
            |shape, rate, x| Gamma::with_rate(shape, rate).unwrap().ln_density(x),
            up,
            down,
        )
    };
    agrees(Ok(with_jacobian(1.0)), 0.557581);
    let wrong = with_jacobian(0.0);
    assert!(stats::near("no Jacobian", wrong.value(), 0.557581, wrong.std_error()).is_err());
}

#[test]
fn exponential_against_pareto() {
    let term = |rate: f64, u: f64| ln(u / (rate * rate * (u + 1.0))) + u;
    let up = Metropolis::new(move |state: &mut Vec<f64>, rng| {
        let (rate, u) = (state[0], Exponential::standard().sample(rng));
        *state = vec![u / (rate * (u + 1.0)), u + 1.0];
        term(rate, u)
    });
    let down = Metropolis::new(move |state: &mut Vec<f64>, _| {
        let u = state[1] - 1.0;
        *state = vec![u / (state[0] * state[1])];
        if u > 0.0 { -term(state[0], u) } else { f64::NEG_INFINITY }
    });
    let pareto = |scale: f64, shape: f64, x: f64| {
        if x < scale { f64::NEG_INFINITY } else { ln(shape / x) + shape * ln(scale / x) }
    };
    agrees(Ok(against_exponential(pareto, up, down)), 0.471766);
}

#[test]
fn splits_and_merges_recover_a_poisson_prior() {
    let (count, law) = (Poisson::new(3.0).unwrap(), Normal::standard());
    let ln_density = |x: &Vec<f64>| {
        count.ln_density(x.len() as u64 - 1) + x.iter().map(|&x| law.ln_density(x)).sum::<f64>()
    };
    let split = Metropolis::new(|x: &mut Vec<f64>, rng| {
        let (last, u) = (x.pop().unwrap(), normal(rng));
        x.extend([last + u, last - u]);
        ln(2.0) - law.ln_density(u)
    });
    let merge = Metropolis::new(|x: &mut Vec<f64>, _| {
        let (low, high) = (x.pop().unwrap(), x.pop().unwrap());
        x.push(0.5 * (high + low));
        law.ln_density(0.5 * (high - low)) - ln(2.0)
    });
    let jiggle = Metropolis::symmetric(|x: &mut Vec<f64>, rng| x[0] += normal(rng));
    let rotate = Gibbs::new(|x: &mut Vec<f64>, _| x.rotate_left(1));
    let jumps = ReversibleJump::new().within(|_| 0.4, jiggle).between(
        |_| 0.3,
        split,
        |x| f64::from(x.len() > 1),
        merge,
    );
    let model = Model::new(|_| vec![0.0], ln_density).scalar("k", |x| x.len() as f64);
    let draws = run(Cycle::new((jumps, rotate)), &model);
    for (k, chance) in draws.frequencies("k").unwrap().into_iter().take(7) {
        agrees(Ok(chance), count.density(k as u64 - 1));
    }
}
