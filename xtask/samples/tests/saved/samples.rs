//! Every committed sample resumes: with today's maths, and with maths that has really changed.
//!
//! The right values are those that each release wrote into its `results.txt`.

use crate::{TempFile, assert_refused, warns};
use buffon_core::executor::CancelToken;
use buffon_core::internal::Contents;
use buffon_core::ndarray::s;
use buffon_core::{Checkpoint, Executor};
use buffon_mcmc::Draws;
use buffon_montecarlo::{MonteCarlo, Multilevel};
use buffon_samples::chains::{self, DRAWS, NamedSampler};
use buffon_samples::jobs::{self, Answer, Job};
use buffon_samples::{Maths, digest};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// An answer may be this many standard errors from the truth: a false alarm in two million.
const MAX_ERRORS: f64 = 5.0;

/// One folder of samples.
struct Samples {
    folder: PathBuf,
    results: BTreeMap<String, String>,
}

impl Samples {
    fn all() -> Vec<Self> {
        let saved = Path::new(env!("CARGO_MANIFEST_DIR")).join("saved");
        saved.read_dir().unwrap().map(|entry| Self::open(entry.unwrap().path())).collect()
    }

    fn open(folder: PathBuf) -> Self {
        let text = std::fs::read_to_string(folder.join("results.txt")).unwrap();
        let pairs = text.lines().map(|line| line.split_once(' ').unwrap());
        Self { folder, results: pairs.map(|(key, value)| (key.into(), value.into())).collect() }
    }

    fn path(&self, name: &str, stage: &str) -> PathBuf {
        self.folder.join(format!("{name}.{stage}.checkpoint"))
    }

    /// The count and the digest of what the unfinished checkpoint holds.
    fn kept(&self, name: &str) -> (usize, &str) {
        let (count, digest) = self.results[&format!("{name}.kept")].split_once(' ').unwrap();
        (count.parse().unwrap(), digest)
    }

    fn jobs(&self) -> impl Iterator<Item = Job> {
        jobs::all().into_iter().filter(|job| self.results.contains_key(job.name))
    }

    fn samplers(&self, maths: Maths) -> impl Iterator<Item = NamedSampler> {
        let all = chains::all(maths).unwrap().into_iter();
        all.filter(|sampler| self.results.contains_key(&format!("kernel-{}", sampler.name)))
    }
}

#[test]
fn every_sample_has_its_program() {
    for samples in Samples::all() {
        let programs = samples.jobs().count() + samples.samplers(Maths::Current).count();
        assert_eq!(samples.results.len(), 2 * programs);
        assert_eq!(samples.folder.read_dir().unwrap().count(), 2 * programs + 1);
    }
}

#[test]
fn every_format_has_a_sample() {
    let format_of = |checkpoint: &Checkpoint| checkpoint.record(Contents::Chains).unwrap().format;
    let mut formats = Vec::new();
    for samples in Samples::all() {
        let sampler = samples.samplers(Maths::Current).next().unwrap();
        let path = samples.path(&format!("kernel-{}", sampler.name), "sampling");
        formats.push(format_of(&Checkpoint::load(path).unwrap().unwrap()));
    }
    let latest = format_of(&Checkpoint::new(Contents::Chains, Vec::new()));
    assert!((1..=latest).all(|format| formats.contains(&format)), "{formats:?}");
}

/// What a job did, when run on some executor.
struct Run {
    answer: Answer,
    blocks: u64,
    has_warned: bool,
}

fn run(job: &Job, executor: Executor, maths: Maths) -> Run {
    let blocks = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&blocks);
    let executor = executor.on_progress(move |_| {
        counter.fetch_add(1, Ordering::Relaxed);
    });
    let answer =
        (job.run)(executor.clone(), maths).unwrap_or_else(|error| panic!("{}: {error}", job.name));

    let has_warned = warns(&executor.warnings());
    if let Some(warnings) = &answer.warnings {
        assert_eq!(warns(warnings), has_warned, "{}: the result and the executor differ", job.name);
    }
    Run { answer, blocks: blocks.load(Ordering::Relaxed), has_warned }
}

/// What came of resuming a job's samples.
struct Resumption {
    /// Whether an unbroken run's answer is no longer the one that was saved.
    has_changed: bool,
    has_warned: bool,
}

fn check_job(samples: &Samples, job: &Job, maths: Maths) -> Resumption {
    let name = job.name;
    let unbroken = run(job, Executor::serial(), maths);
    let has_changed = unbroken.answer.digest() != samples.results[name];

    let file = TempFile::copy_of(&samples.path(name, "finished"));
    let finished = run(job, file.executor(), maths);
    assert_eq!(finished.answer.digest(), samples.results[name], "{name}: its bits changed");
    assert_eq!(finished.blocks, 0, "{name}: finished work was redone");

    let file = TempFile::copy_of(&samples.path(name, "half"));
    let resumed = run(job, file.executor(), maths);
    let (count, kept) = samples.kept(name);
    assert_eq!(digest(resumed.answer.replicates[..count].iter().copied()), kept, "{name}");
    assert!(resumed.blocks > 0, "{name}: the sample has nothing left to do");

    let has_warned = finished.has_warned || resumed.has_warned;
    if has_changed {
        assert!(finished.has_warned && resumed.has_warned, "{name} did not warn");
        let gap = (resumed.answer.value - unbroken.answer.value).abs();
        let error = resumed.answer.error + unbroken.answer.error;
        assert!(gap <= MAX_ERRORS * error, "{name} is {gap} off, with an error of {error}");
    } else {
        assert_eq!(resumed.answer.digest(), samples.results[name], "{name}");
        assert!(resumed.blocks < unbroken.blocks, "{name} began afresh");
        // A list of replicates shows every saved digit. A mean can hide a changed one.
        if maths == Maths::Current && !unbroken.answer.replicates.is_empty() {
            assert!(!has_warned, "{name} warned of nothing");
        }
    }

    // The file is now this release's. It must give the same answer, and remember its warning.
    let again = run(job, file.executor(), maths);
    assert_eq!(again.answer.digest(), resumed.answer.digest(), "{name}");
    assert_eq!((again.blocks, again.has_warned), (0, resumed.has_warned), "{name}");
    Resumption { has_changed, has_warned }
}

#[test]
fn every_job_resumes() {
    for samples in Samples::all() {
        let all =
            Vec::from_iter(samples.jobs().map(|job| check_job(&samples, &job, Maths::Current)));
        let has_any_changed = all.iter().any(|each| each.has_changed);
        assert_eq!(all.iter().any(|each| each.has_warned), has_any_changed);
    }
}

/// This also covers the programs that no release has saved yet.
#[test]
fn every_job_is_saved_and_not_run_again() {
    for job in jobs::all() {
        let file = TempFile::new();
        let first = run(&job, file.executor(), Maths::Current);
        let again = run(&job, file.executor(), Maths::Current);
        assert!(first.blocks > 0 && again.blocks == 0, "{}", job.name);
        assert_eq!(again.answer.digest(), first.answer.digest(), "{}", job.name);
    }
}

#[test]
fn every_job_resumes_after_its_values_have_changed() {
    let mut changed = 0;
    for samples in Samples::all() {
        changed += samples
            .jobs()
            .filter(|job| check_job(&samples, job, Maths::Replaced).has_changed)
            .count();
    }
    assert!(changed >= 30, "only {changed} jobs saw the change");
}

#[test]
fn a_job_that_has_crossed_a_release_still_knows_its_function() {
    let samples = Samples::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("saved/0.1.0"));
    let job = samples.jobs().find(|job| job.name == "mean").unwrap();
    let whole = TempFile::copy_of(&samples.path("mean", "half"));
    let expected = run(&job, whole.executor(), Maths::Replaced).answer;

    // Cancelled before it adds a block, it is saved with only the other release's work.
    let file = TempFile::copy_of(&samples.path("mean", "half"));
    let token = CancelToken::new();
    token.cancel();
    (job.run)(file.executor().cancel_on(&token), Maths::Replaced).unwrap();

    assert_refused((job.run)(file.executor(), Maths::Current), "function or data differ");
    let resumed = run(&job, file.executor(), Maths::Replaced);
    assert!(resumed.has_warned && resumed.answer.digest() == expected.digest());
}

fn digest_of(draws: &Draws, count: usize) -> String {
    digest(draws.values().slice(s![.., ..count, ..]).iter().copied())
}

/// These kernels have changed in their last digits since 0.1.0. A short run may not show that, but a
/// longer one could, so they always warn.
fn uses_changed_kernel(draws: &Draws) -> bool {
    draws.reports()[0].moves().iter().any(|each| ["NUTS", "HMC"].contains(&each.name()))
}

/// Resumes a sampler's two samples, and returns whether its values have changed since.
fn check_chains(samples: &Samples, named: &NamedSampler, maths: Maths) -> bool {
    let name = &format!("kernel-{}", named.name);
    let sampler = &named.sampler;
    let unbroken = sampler.finish(None, DRAWS).unwrap();
    let has_changed = digest_of(&unbroken, DRAWS as usize) != samples.results[name];

    for stage in ["warm-up", "sampling"] {
        let saved = Checkpoint::load(samples.path(name, stage)).unwrap().unwrap();
        let resumed = sampler.finish(Some(&saved), DRAWS);
        let resumed = resumed.unwrap_or_else(|error| panic!("{name}, {stage}: {error}"));
        if stage == "sampling" {
            let (count, kept) = samples.kept(name);
            assert_eq!(digest_of(&resumed, count), kept, "{name}: kept draws changed");
            assert_eq!(digest_of(&Draws::from_checkpoint(&saved).unwrap(), count), kept, "{name}");
        }

        if has_changed {
            assert!(warns(resumed.warnings()), "{name}, {stage}: no warning");
            check_validity(named, &saved);
        } else {
            assert_eq!(
                digest_of(&resumed, DRAWS as usize),
                samples.results[name],
                "{name}, {stage}"
            );
            let may_warn = maths == Maths::Replaced || uses_changed_kernel(&unbroken);
            assert!(!warns(resumed.warnings()) || may_warn, "{name}, {stage}");
            assert_eq!(resumed.reports(), unbroken.reports(), "{name}, {stage}");
        }

        // Saving again under this release, at once or a step later, changes nothing.
        for steps in [0, 1] {
            let saved_again = sampler.save(Some(&saved), steps).unwrap();
            let again = sampler.finish(Some(&saved_again), DRAWS).unwrap();
            assert_eq!(digest_of(&again, DRAWS as usize), digest_of(&resumed, DRAWS as usize));
            assert_eq!(warns(again.warnings()), warns(resumed.warnings()), "{name}, {stage}");
        }
    }
    has_changed
}

/// A longer run from the checkpoint is tuned, and finds the first variable's mean of 0 and variance
/// of 1.
fn check_validity(named: &NamedSampler, saved: &Checkpoint) {
    let draws = named.sampler.finish(Some(saved), 10_000).unwrap();
    let mean = draws.expectation(|x| x[0]).unwrap();
    let square = draws.expectation(|x| x[0] * x[0]).unwrap();
    let name = named.name;
    // This is an effective sample size of 100, which an untuned kernel is far from.
    assert!(mean.std_error() < 0.1, "{name}: {mean}");
    assert!(mean.value().abs() < MAX_ERRORS * mean.std_error(), "{name}: {mean}");
    assert!((square.value() - 1.0).abs() < MAX_ERRORS * square.std_error(), "{name}: {square}");
}

#[test]
fn every_kernel_resumes() {
    for samples in Samples::all() {
        for sampler in samples.samplers(Maths::Current) {
            check_chains(&samples, &sampler, Maths::Current);
        }
    }
}

#[test]
fn every_kernel_resumes_after_its_values_or_its_memory_have_changed() {
    let mut changed = 0;
    for samples in Samples::all() {
        let samplers = samples.samplers(Maths::Replaced);
        changed +=
            samplers.filter(|sampler| check_chains(&samples, sampler, Maths::Replaced)).count();
    }
    assert!(changed >= 10, "only {changed} kernels saw the change");
}

/// A multilevel run that needs rounds beyond the textbook's, and then a mean.
fn rare_differences_then_a_mean(executor: Executor) -> buffon_core::Result<[f64; 2]> {
    let run = Multilevel::new(0.05, 3).max_levels(3).executor(executor.clone());
    let fit = run.run(|level, rng| {
        let z = Maths::Current.normal(rng);
        [z + 10.0 * f64::from(level > 0 && z > 4.0), z]
    })?;
    assert!(fit.levels()[1].count() > 2000);
    let mean =
        MonteCarlo::new(1).draws(100).executor(executor).mean(|rng| Maths::Current.normal(rng))?;
    Ok([fit.estimate().value(), mean.value()])
}

#[test]
fn rounds_beyond_the_textbooks_are_saved() {
    let file = TempFile::new();
    let unbroken = rare_differences_then_a_mean(Executor::serial()).unwrap();
    assert_eq!(rare_differences_then_a_mean(file.executor()).unwrap(), unbroken);
    let watching = file.executor().on_progress(|_| panic!("finished work was redone"));
    assert_eq!(rare_differences_then_a_mean(watching).unwrap(), unbroken);
}

#[test]
fn added_jobs_take_no_place_among_the_records_of_format_1() {
    let samples = Samples::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("saved/0.1.0"));
    let job = samples.jobs().find(|job| job.name == "mean").unwrap();
    // The release finished the first job, but this one finishes the second.
    for (stage, is_saved) in [("finished", false), ("half", true)] {
        let file = TempFile::copy_of(&samples.path("mean", stage));
        let added_blocks = || {
            let executor = file.executor();
            run(&job, executor.clone(), Maths::Current);
            run(&job, executor.for_added_jobs(), Maths::Current).blocks
        };
        assert!(added_blocks() > 0);
        assert_eq!(added_blocks() == 0, is_saved, "{stage}");
    }
}
