//! Every method that keeps checkpoints resumes to the bits of an unbroken run.

use buffon_core::executor::CancelToken;
use buffon_core::{Executor, Result, math};
use buffon_mcmc::{Chains, Posterior, Slice};
use buffon_montecarlo::study::{Alternative, Study};
use buffon_montecarlo::{Abc, Domain, MonteCarlo, Multilevel, Strata};
use buffon_processes::functional::at_end;
use buffon_processes::{GeometricBrownian, Grid, PathEnsemble, Paths};
use buffon_resampling::{Bootstrap, Interval, Permutation, stat};
use buffon_variates::{DefaultRng, Distribution, Normal};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

fn normal(rng: &mut DefaultRng) -> f64 {
    Normal::standard().sample(rng)
}

fn lognormal_paths() -> Result<Paths<GeometricBrownian, 1, 1>> {
    Paths::new(GeometricBrownian::new(0.0, 1.0)?, [1.0], Grid::uniform(1.0, 3)?)
}

/// Jobs with stopping rules and several stages, one after another.
fn program(executor: &Executor) -> Result<String> {
    let (executor, data) =
        (|| executor.clone(), [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0]);
    let run = MonteCarlo::new(1).until_std_error(0.02).executor(executor());
    let integral = run.over(Domain::range(0.0, 9.0)).stratified(Strata::equal(3).two_stage());
    let level = |level: usize, rng: &mut DefaultRng| {
        [1.0, 2.0].map(|coarseness| coarseness * math::powi(0.25, level as i32)).map({
            let z = normal(rng);
            move |bias| z + bias
        })
    };
    let bootstrap = Bootstrap::new(&data, 2)
        .until_interval_error(Interval::Percentile, 0.9, 0.5)
        .executor(executor());
    let paths = lognormal_paths()?;
    let (study, target) =
        (Study::new(3).replicates(300).executor(executor()), Posterior::new(1, |x| -x[0].abs())?);
    let results = [
        format!("{:?}", run.running_mean(normal)?),
        format!("{:?}", integral.integrate(|x| x[0])?),
        format!("{:?}", run.quantile(0.5, normal)?.value()),
        format!("{:?}", Multilevel::new(0.05, 4).executor(executor()).run(level)?),
        format!("{:?}", study.estimator(&[1.0], |_| 0.0, |_, rng| normal(rng))?),
        format!("{:?}", study.test(1.0, Alternative::Greater, normal)?),
        format!(
            "{:?}",
            Abc::new(&[1.0], 5)
                .draws(2000)
                .executor(executor())
                .run(|rng| [normal(rng)], |x, rng| [x[0] + normal(rng)])?
                .means()
        ),
        format!("{:?}", bootstrap.run(stat::Mean)?.std_error()),
        format!(
            "{:?}",
            Permutation::samples(data.chunks(5), 6)
                .executor(executor())
                .run(stat::Difference(stat::Mean))?
        ),
        format!(
            "{:?}",
            PathEnsemble::new(&paths, 7)
                .until_std_error(0.03)
                .executor(executor())
                .mean(at_end(|[x]| x))?
        ),
        format!(
            "{:?}",
            Chains::new(Slice::default(), 8)
                .warm_up(200)
                .draws(100)
                .executor(executor())
                .run_resumable(&target)?
                .summary()
        ),
    ];
    Ok(results.join("\n"))
}

fn scratch(name: &str) -> PathBuf {
    let path =
        PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
    std::fs::remove_file(&path).ok();
    path
}

/// Runs the program until it has made this many steps of progress, and says whether it finished.
fn run_for(path: &PathBuf, steps: u64) -> bool {
    let (token, seen) = (CancelToken::new(), AtomicU64::new(0));
    let cancel = token.clone();
    let executor = Executor::parallel()
        .checkpoint(path, Duration::MAX)
        .cancel_on(&token)
        .on_progress(move |_| {
            if seen.fetch_add(1, Ordering::Relaxed) + 1 >= steps {
                cancel.cancel();
            }
        });
    program(&executor).is_ok() && !token.is_cancelled()
}

#[test]
fn a_program_cancelled_again_and_again_ends_with_the_same_results() {
    let path = scratch("again");
    let runs = (0..500).position(|_| run_for(&path, 17)).expect("it makes no headway");
    assert!(runs > 30);
    assert_eq!(
        program(&Executor::serial().checkpoint(&path, Duration::MAX)),
        program(&Executor::serial())
    );
}

#[test]
fn a_stored_checkpoint_resumes() -> Result<()> {
    let path = scratch("stored");
    std::fs::write(&path, include_bytes!("data/format-1.checkpoint")).unwrap();
    assert!(run_for(&path, 30), "the file holds all but the end of the last job");
    let resumed = program(&Executor::serial().checkpoint(&path, Duration::MAX))?;

    // The ensemble had stopped, and stays so, though today's rule would wait longer for its tail.
    const ENSEMBLE_LINE: usize = 9;
    const SAVED_PATHS: u64 = 1856;
    let saved =
        PathEnsemble::new(&lognormal_paths()?, 7).paths(SAVED_PATHS).mean(at_end(|[x]| x))?;
    let mut expected: Vec<String> =
        program(&Executor::serial())?.lines().map(String::from).collect();
    expected[ENSEMBLE_LINE] = format!("{saved:?}");
    assert_eq!(resumed, expected.join("\n"));
    Ok(())
}
