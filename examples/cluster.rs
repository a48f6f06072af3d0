//! Six kinds of job on one executor. Standard output is the same on any number of threads or ranks,
//! and however often the program is killed and run again with the same checkpoint.
//!
//!     cargo run --release --features mpi --example cluster -- [--scale N] [--checkpoint FILE] [--every SECONDS]
//!     mpirun -n 4 target/release/examples/cluster

use buffon_core::{Executor, math, vector};
use buffon_examples::Outcome;
use buffon_examples::hand_gradients::{SCHOOLS, eight_schools};
use buffon_mcmc::{Chains, Nuts};
use buffon_montecarlo::MonteCarlo;
use buffon_montecarlo::study::Study;
use buffon_processes::functional::Barrier;
use buffon_processes::{Grid, PathEnsemble, Paths, Sde};
use buffon_resampling::{Bootstrap, Interval, Permutation, stat};
use buffon_variates::{DefaultRng, Exponential, Fill, Normal};
use std::process::ExitCode;
use std::time::{Duration, Instant};

const USAGE: &str = "usage: cluster [--scale N] [--checkpoint FILE] [--every SECONDS]";

fn main() -> ExitCode {
    buffon_examples::exit_code(run())
}

fn run() -> Outcome {
    // This is the one line that differs.
    #[cfg(feature = "mpi")]
    let mut executor = Executor::mpi()?;
    #[cfg(not(feature = "mpi"))]
    let mut executor = Executor::parallel();

    let (mut scale, mut file, mut every) = (1, None, Duration::from_secs(60));
    for option in Vec::from_iter(std::env::args().skip(1)).chunks(2) {
        match option {
            [flag, value] if flag == "--scale" => scale = u64::from(value.parse::<u16>()?),
            [flag, value] if flag == "--checkpoint" => file = Some(value.clone()),
            [flag, value] if flag == "--every" => {
                every = Duration::try_from_secs_f64(value.parse()?)?
            }
            _ => return Err(USAGE.into()),
        }
    }
    if let Some(file) = file {
        executor = executor.checkpoint(file, every);
    }

    let report =
        |name: &str, job: &dyn Fn(Executor) -> buffon_core::Result<(f64, String)>| -> Outcome {
            let (began, bytes) = (Instant::now(), executor.bytes_exchanged());
            let (value, text) = job(executor.clone())?;
            if executor.rank() == 0 {
                println!("{name:12}{:016x}  {text}", value.to_bits());
                eprintln!(
                    "{name:12}{:.3} s, {} bytes exchanged",
                    began.elapsed().as_secs_f64(),
                    executor.bytes_exchanged() - bytes
                );
            }
            Ok(())
        };
    let mut data = vec![0.0; 2000];
    Exponential::standard().fill(&mut DefaultRng::new(1), &mut data);

    report("integral", &|executor| {
        let mean = MonteCarlo::new(1).draws(100_000_000 * scale).executor(executor).mean_batched(
            |rng, values| {
                Normal::standard().fill(rng, values);
                vector::cos(values);
            },
        )?;
        Ok((mean.value(), mean.to_string()))
    })?;
    report("study", &|executor| {
        let study = Study::new(2).replicates(20_000 * scale).executor(executor);
        let power = study.power(&[0.05], |&shift, rng| {
            let mut sample = [0.0; 4000];
            Normal::new(shift, 1.0)?.fill(rng, &mut sample);
            Ok(vector::sum(&sample).abs() > 1.96 * 4000.0_f64.sqrt())
        })?;
        Ok((power.points()[0].value(), power.points()[0].to_string()))
    })?;
    report("bootstrap", &|executor| {
        let fit = Bootstrap::new(&data, 3)
            .replicates(50_000 * scale)
            .executor(executor)
            .run(stat::Median)?;
        Ok((fit.std_error(), fit.interval(Interval::Bca, 0.95)?.to_string()))
    })?;
    report("permutation", &|executor| {
        let test = Permutation::samples(data.chunks(1000), 4)
            .replicates(100_000 * scale)
            .executor(executor);
        let test = test.run(stat::Difference(stat::Mean))?;
        Ok((test.p_value(), test.to_string()))
    })?;
    report("paths", &|executor| {
        let paths = Paths::new(
            Sde::scalar(|_, x| -x, |_, _| 1.0).euler(),
            [0.0],
            Grid::uniform(5.0, 500)?,
        )?;
        let probability = PathEnsemble::new(&paths, 5)
            .paths(50_000 * scale)
            .executor(executor)
            .mean(Barrier::above(0, 2.5)?.touched())?;
        Ok((probability.value(), probability.to_string()))
    })?;
    let schools = eight_schools(SCHOOLS[0].to_vec(), SCHOOLS[1].to_vec())?;
    report("chains", &|executor| {
        let chains = Chains::new(Nuts::default().target_acceptance(0.97), 6)
            .chains(8)
            .thin(10 * scale)
            .executor(executor);
        let mean = chains.run_resumable(&schools)?.expectation(|x| math::ln(x[1]))?;
        Ok((mean.value(), mean.to_string()))
    })
}
