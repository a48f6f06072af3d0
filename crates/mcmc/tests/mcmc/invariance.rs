//! Chains that start at exact draws must end at exact draws.

use crate::{agrees, normal};
use buffon_mcmc::math::{exp, ln};
use buffon_mcmc::variates::{Distribution, Exponential, Gamma, Law, LogNormal};
use buffon_mcmc::*;
use buffon_testkit::{seed, stats};

/// x is Gamma(3) and y is N(x, 1).
struct Pair;

impl Target for Pair {
    type State = Vec<f64>;

    fn ln_density(&self, state: &Vec<f64>) -> Result<f64> {
        self.ln_density_and_gradient(state, &mut [0.0; 2])
    }

    fn ln_density_and_gradient(&self, state: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let (x, gap) = (state[0], state[1] - state[0]);
        gradient.copy_from_slice(&[2.0 / x - 1.0 + gap, -gap]);
        Ok(if x > 0.0 { 2.0 * ln(x) - x - 0.5 * gap * gap } else { f64::NEG_INFINITY })
    }

    fn start(&self, _: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        let x = Gamma::with_rate(3.0, 1.0)?.sample(rng);
        Ok(vec![x, x + normal(rng)])
    }

    fn names(&self) -> Vec<String> {
        vec!["x".into(), "y".into()]
    }

    fn record(&self, state: &Vec<f64>, values: &mut [f64]) {
        values.copy_from_slice(state);
    }
}

fn keeps_the_target(kernel: impl Kernel<Vec<f64>>) -> stats::Verdict {
    const CHAINS: u64 = 40_000;
    let (gamma, mut moved) = (Gamma::with_rate(3.0, 1.0).unwrap(), 0);
    let ends = Vec::from_iter((0..CHAINS).map(|index| {
        let mut chain = Chain::new(&kernel, &Pair, 0, Seed::new(seed(1)).stream(index)).unwrap();
        let start = chain.state().clone();
        (0..6).try_for_each(|_| chain.step().map(drop)).unwrap();
        moved += u64::from(*chain.state() != start);
        [chain.state()[0], chain.state()[1] - chain.state()[0]]
    }));
    assert!(moved > CHAINS / 2, "standing still proves nothing");
    stats::uniform("x", &Vec::from_iter(ends.iter().map(|end| gamma.cdf(end[0]))))?;
    stats::uniform("y", &Vec::from_iter(ends.iter().map(|end| special::normal_cdf(end[1]))))?;
    stats::mean("variance", ends.iter().map(|end| end[1] * end[1]), 1.0)?;
    stats::mean("product", ends.iter().map(|end| end[0] * end[1]), 0.0)
}

fn scaling(jacobian: f64) -> Metropolis<'static, Vec<f64>> {
    Metropolis::new(move |state: &mut Vec<f64>, rng| {
        let step = 0.5 * normal(rng);
        state[0] *= exp(step);
        jacobian * step
    })
}

fn draw_y() -> Gibbs<'static, Vec<f64>> {
    Gibbs::new(|state: &mut Vec<f64>, rng| state[1] = state[0] + normal(rng))
}

fn independence(hastings: f64) -> Metropolis<'static, Vec<f64>> {
    let law = Exponential::with_scale(4.0).unwrap();
    Metropolis::independence(
        move |rng| [law.sample(rng)].map(|x| vec![x, x + normal(rng)])[0].clone(),
        move |state| {
            hastings * (law.ln_density(state[0]) - 0.5 * math::powi(state[1] - state[0], 2))
        },
    )
}

#[test]
fn every_kernel_keeps_the_target() {
    let walk = || RandomWalk::with_scale(1.0).unwrap();
    let covariance = ndarray::array![[3.0, 2.5], [2.5, 4.0]];
    let multiplicative = Metropolis::multiplicative(LogNormal::new(0.1, 0.3).unwrap()).unwrap();
    let verdicts = [
        keeps_the_target(scaling(1.0)),
        keeps_the_target(independence(1.0)),
        keeps_the_target(multiplicative),
        keeps_the_target(walk()),
        keeps_the_target(RandomWalk::with_covariance(&covariance).unwrap()),
        keeps_the_target(Slice::default()),
        keeps_the_target(Slice::with_width(0.02).unwrap()),
        keeps_the_target(Ensemble::new(4).stretch(3.0)),
        keeps_the_target(Hmc::new(5).step_size(0.8)),
        keeps_the_target(Nuts::default().step_size(0.9)),
        keeps_the_target(Nuts::default().step_size(0.25)),
        keeps_the_target(Nuts::default().step_size(0.3).max_depth(2)),
        keeps_the_target(Cycle::new((draw_y(), Block::coordinates(walk(), [0])))),
        keeps_the_target(Cycle::new((
            draw_y(),
            Block::coordinates(Nuts::default().step_size(0.7), [0]),
        ))),
        keeps_the_target(
            Mixture::new(
                &[1.0, 2.0, 1.0],
                (draw_y(), scaling(1.0), Nuts::default().step_size(0.7)),
            )
            .unwrap(),
        ),
        keeps_the_target(
            Block::scalar(Hmc::new(3).step_size(1.2), |state: &mut Vec<f64>| &mut state[1])
                .with_gradient(|state, gradient| gradient[0] = state[0] - state[1]),
        ),
        keeps_the_target(
            ReversibleJump::new()
                .within(|state: &Vec<f64>| state[0] * state[0], scaling(1.0))
                .within(|_| 3.0, independence(1.0)),
        ),
    ];
    assert!(verdicts.iter().all(Result::is_ok), "{verdicts:#?}");
}

#[test]
fn a_dropped_hastings_term_or_jacobian_is_caught() {
    assert!(keeps_the_target(scaling(0.0)).is_err());
    assert!(keeps_the_target(independence(0.0)).is_err());
}

fn has_the_moments<K: Kernel<Vec<f64>, Memory: Send> + Sync>(kernel: K, draws: u64) {
    let draws = Chains::new(kernel, seed(2)).draws(draws).run(&Pair).unwrap();
    agrees(draws.mean("y"), 3.0);
    agrees(draws.expectation(|v| v[0] * v[1]), 12.0);
    agrees(draws.expectation(|v| math::powi(v[1] - v[0], 2)), 1.0);
}

#[test]
fn tuned_kernels_and_tempering_have_the_targets_moments() {
    has_the_moments(RandomWalk::default(), 100_000);
    has_the_moments(Slice::default(), 50_000);
    has_the_moments(Ensemble::new(6), 30_000);
    has_the_moments(Hmc::new(8), 50_000);
    for metric in [Metric::Diagonal, Metric::LowRank, Metric::Dense] {
        has_the_moments(Nuts::default().metric(metric), 50_000);
    }
    has_the_moments(ParallelTempering::geometric(RandomWalk::default(), 4, 0.1).unwrap(), 50_000);
    has_the_moments(ParallelTempering::new(Nuts::default(), &[1.0, 0.4]).unwrap(), 30_000);
    let hot_gibbs = Gibbs::tempered(|state: &mut Vec<f64>, power, rng| {
        state[1] = state[0] + normal(rng) / power.sqrt()
    });
    let sweep = Cycle::new((hot_gibbs, Block::coordinates(Slice::default(), [0])));
    has_the_moments(ParallelTempering::new(sweep, &[1.0, 0.5, 0.2]).unwrap(), 30_000);
}

#[test]
fn tempering_weighs_distant_modes() {
    let ln_density = |x: &[f64]| {
        special::ln_add_exp(
            ln(0.7 / 0.5) - 2.0 * math::powi(x[0] + 8.0, 2),
            ln(0.3) - 0.5 * math::powi(x[0] - 8.0, 2),
        )
    };
    let target = Posterior::new(1, ln_density).unwrap().starts([[8.0]]).unwrap();
    let kernel = ParallelTempering::geometric(Slice::default(), 5, 0.01).unwrap();
    let draws = Chains::new(kernel, seed(3)).draws(20_000).run(&target).unwrap();
    agrees(draws.expectation(|x| f64::from(x[0] < 0.0)), 0.7);
}

/// The errors, divided by their stated size, have a mean square of 1.
#[test]
fn error_bars_have_the_right_size() {
    fn check<K: Kernel<Vec<f64>, Memory: Send> + Sync + Clone>(kernel: K, draws: u64) {
        let squares = (0..300).map(|run| {
            let chains = Chains::new(kernel.clone(), Seed::new(seed(4)).stream(run));
            let draws =
                chains.warm_up(300).draws(draws).executor(Executor::serial()).run(&Pair).unwrap();
            let mean = draws.mean("y").unwrap();
            math::powi((mean.value() - 3.0) / mean.std_error(), 2)
        });
        stats::near("mean square", squares.sum::<f64>() / 300.0, 1.0, (2.0_f64 / 300.0).sqrt())
            .unwrap();
    }
    check(RandomWalk::default(), 2000);
    check(Nuts::default(), 500);
    check(Ensemble::new(8), 2000);
}
