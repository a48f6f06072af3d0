//! Times contenders in alternation, so that a change in the machine's speed hits them all.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// A round is at least this long, far above the clock's resolution.
const ROUND: Duration = Duration::from_millis(2);
const MIN_ROUNDS: usize = 3;
const RACE: Duration = Duration::from_millis(600);

/// How many times its usual size each workload is.
pub fn scale() -> usize {
    std::env::var("BUFFON_BENCH_SCALE").ok().and_then(|scale| scale.parse().ok()).unwrap_or(1)
}

type Job = Box<dyn FnMut()>;

/// A job that calls `work` on data that the compiler cannot see, and keeps it from dropping the result.
pub fn repeat<D, T>(mut data: D, mut work: impl FnMut(&mut D) -> T) -> impl FnMut() {
    move || {
        black_box(work(black_box(&mut data)));
    }
}

pub struct Race {
    units: f64,
    contenders: Vec<Contender>,
}

struct Contender {
    name: &'static str,
    job: Job,
    /// Its best round so far, in nanoseconds per unit.
    best: f64,
}

impl Race {
    /// A race in which each call of a job does `units` units of work, and `ours` is Buffon's.
    pub fn new(units: u64, ours: impl FnMut() + 'static) -> Self {
        Self { units: units as f64, contenders: Vec::new() }.against("buffon", ours)
    }

    pub fn against(mut self, peer: &'static str, job: impl FnMut() + 'static) -> Self {
        self.contenders.push(Contender { name: peer, job: Box::new(job), best: f64::MAX });
        self
    }

    pub fn alone(mut self) -> Self {
        self.contenders.truncate(1);
        self
    }

    /// Each contender's best round, in nanoseconds per unit.
    pub fn run(mut self) -> Vec<(&'static str, f64)> {
        self.run_for(RACE);
        self.best_times()
    }

    pub fn run_for(&mut self, time: Duration) {
        let (start, mut rounds) = (Instant::now(), 0);
        while rounds < MIN_ROUNDS || start.elapsed() < time {
            for Contender { job, best, .. } in &mut self.contenders {
                *best = best.min(nanoseconds_per_call(job) / self.units);
            }
            rounds += 1;
        }
    }

    pub fn best_times(&self) -> Vec<(&'static str, f64)> {
        self.contenders.iter().map(|contender| (contender.name, contender.best)).collect()
    }
}

fn nanoseconds_per_call(job: &mut Job) -> f64 {
    let (start, mut calls, mut batch) = (Instant::now(), 0, 1);
    while start.elapsed() < ROUND {
        (0..batch).for_each(|_| job());
        calls += batch;
        batch = calls;
    }
    start.elapsed().as_nanos() as f64 / f64::from(calls)
}
