//! Workloads that run a whole method.

use crate::race::{Race, scale};
use buffon_core::{Executor, vector};
use buffon_mcmc::diagnostics::Summary;
use buffon_mcmc::ndarray::Array3;
use buffon_mcmc::{Chains, Nuts, Posterior};
use buffon_montecarlo::MonteCarlo;
use buffon_montecarlo::quasi::{Points, Sobol};
use buffon_processes::functional::at_end;
use buffon_processes::{Grid, PathEnsemble, Paths, Sde};
use buffon_resampling::{Bootstrap, Interval, Permutation, Statistic, stat};
use buffon_variates::{DefaultRng, Distribution, Exponential, Fill, Normal};
use std::hint::black_box;

const REPLICATES: u64 = 10_000;

fn observations() -> u64 {
    1000 * scale() as u64
}

fn bca(
    statistic: impl Statistic<[f64], Output = f64> + Copy,
    replicates: u64,
    executor: Executor,
) -> impl Fn() + Sync {
    let mut data = vec![0.0; observations() as usize];
    Exponential::standard().fill(&mut DefaultRng::new(1), &mut data);
    move || {
        let run = Bootstrap::new(&data, 2).replicates(replicates).executor(executor.clone());
        black_box(run.run(statistic).unwrap().interval(Interval::Bca, 0.95).unwrap());
    }
}

pub fn bootstrap_mean() -> Race {
    Race::new(observations() * REPLICATES, bca(stat::Mean, REPLICATES, Executor::serial()))
}

pub fn bootstrap_median() -> Race {
    Race::new(observations() * REPLICATES, bca(stat::Median, REPLICATES, Executor::serial()))
}

/// As in SciPy, the time includes making the generator and allocating the array.
pub fn sobol() -> Race {
    let count = scale() << 16;
    Race::new(32 * count as u64, move || {
        black_box(Sobol::scrambled(32, black_box(1)).unwrap().points(count as _).unwrap());
    })
}

pub fn permutation_mean() -> Race {
    let mut data = vec![0.0; 2 * observations() as usize];
    Exponential::standard().fill(&mut DefaultRng::new(1), &mut data);
    Race::new(2 * observations() * REPLICATES, move || {
        let test =
            Permutation::samples(data.chunks(observations() as usize), 2).replicates(REPLICATES);
        black_box(test.executor(Executor::serial()).run(stat::Difference(stat::Mean)).unwrap());
    })
}

pub fn summary() -> Race {
    let mut rng = DefaultRng::new(1);
    let draws = Array3::from_shape_simple_fn((4, 1000 * scale(), 100), || {
        Normal::standard().sample(&mut rng)
    });
    let names = Vec::from_iter((0..100).map(|index| format!("x[{index}]")));
    Race::new(draws.len() as u64, move || {
        black_box(Summary::new(&draws, &names).unwrap());
    })
}

/// Through the general interface, with the same arithmetic as the peer's loop.
pub fn heston() -> Race {
    let sde = Sde::new(
        |_, [price, variance]: [f64; 2]| [0.02 * price, 0.25 - variance.max(0.0)],
        |_, [price, variance]| {
            let root = variance.max(0.0).sqrt();
            [[price * root, 0.0], [-0.5 * root, 0.75_f64.sqrt() * root]]
        },
    );
    let paths = Paths::new(sde.euler(), [1.0, 0.16], Grid::uniform(1.0, 256).unwrap()).unwrap();
    let count = 20_000 * scale() as u64;
    Race::new(count * 256, move || {
        let ensemble = PathEnsemble::new(&paths, 1).paths(count).executor(Executor::serial());
        black_box(ensemble.mean(at_end(|[price, _]| (price - 1.0).max(0.0))).unwrap());
    })
}

pub fn normal100() -> Posterior<'static> {
    let ln_density = |x: &[f64], gradient: &mut [f64]| {
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x);
        -0.5 * vector::dot(x, x)
    };
    Posterior::with_gradient(100, ln_density).unwrap()
}

/// Per step, for the growth check. The race against nuts-rs is per effective draw.
pub fn nuts_steps() -> Race {
    let (posterior, len) = (normal100(), 1000 * scale() as u64);
    let chains =
        Chains::new(Nuts::default(), 1).warm_up(len).draws(len).executor(Executor::serial());
    Race::new(8 * len, move || {
        black_box(chains.run(&posterior).unwrap());
    })
}

pub fn bootstrap_closure() -> Race {
    let mean = |sample: &[f64]| sample.iter().sum::<f64>() / sample.len() as f64;
    Race::new(observations() * REPLICATES, bca(mean, REPLICATES, Executor::serial()))
}

/// BCa of a closure at n = 50,000, against the percentile interval of the same replicates.
pub fn bca_against_percentile() -> Race {
    let (len, replicates) = (50 * observations(), 1000);
    let job = |kind| {
        let mut data = vec![0.0; len as usize];
        Exponential::standard().fill(&mut DefaultRng::new(1), &mut data);
        move || {
            let run = Bootstrap::new(&data, 2).replicates(replicates).executor(Executor::serial());
            let fit = run.run(|sample: &[f64]| sample.iter().sum::<f64>() / sample.len() as f64);
            black_box(fit.unwrap().interval(kind, 0.95).unwrap());
        }
    };
    Race::new(len * replicates, job(Interval::Bca)).against("percentile", job(Interval::Percentile))
}

fn two_threads_against_one<J: Fn() + Sync + 'static>(
    units: u64,
    job: impl Fn(Executor) -> J,
) -> Race {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let parallel = job(Executor::parallel());
    Race::new(units, move || pool.install(&parallel)).against("one thread", job(Executor::serial()))
}

pub fn threads_integrate() -> Race {
    let draws = 20_000_000 * scale() as u64;
    two_threads_against_one(draws, |executor| {
        let run = MonteCarlo::new(1).draws(draws).executor(executor);
        move || {
            let estimate = run.mean_batched(|rng, values| {
                Normal::standard().fill(rng, values);
                vector::cos(values);
            });
            black_box(estimate.unwrap());
        }
    })
}

pub fn threads_bootstrap() -> Race {
    two_threads_against_one(observations() * REPLICATES, |executor| {
        bca(stat::Mean, REPLICATES, executor)
    })
}
