//! The bootstrap, the jackknife and permutation tests, against worked problems, SciPy and theory.

mod bootstrap;
mod designs;
mod doubts;
mod intervals;
mod jackknife;
mod large_bca;
mod permutation;
mod schemes;
mod statistics;
mod ties;
mod wild_clusters;

use buffon_resampling::variates::{Exponential, Fill};
use buffon_resampling::{DefaultRng, Seed};
use buffon_testkit::stats::{self, Verdict};

/// Hours between failures of air-conditioning equipment.
const HOURS: [f64; 12] = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
// The law-school and patch data of Efron and Tibshirani (1993).
const LSAT: [f64; 15] =
    [576., 635., 558., 578., 666., 580., 555., 661., 651., 605., 653., 575., 545., 572., 594.];
const GPA: [f64; 15] =
    [3.39, 3.30, 2.81, 3.03, 3.44, 3.07, 3.00, 3.43, 3.36, 3.13, 3.12, 2.74, 2.76, 2.88, 2.96];
const CHANGES: [f64; 8] = [-1200., 2601., -2705., 1982., -1290., 351., -638., -2719.];
const EFFECTS: [f64; 8] = [8406., 2342., 8187., 8459., 4795., 3516., 4796., 10238.];

fn mean(sample: &[f64]) -> f64 {
    sample.iter().sum::<f64>() / sample.len() as f64
}

fn plug_in_variance(sample: &[f64]) -> f64 {
    let centre = mean(sample);
    sample.iter().map(|x| (x - centre) * (x - centre)).sum::<f64>() / sample.len() as f64
}

fn draws(distribution: impl Fill<f64>, count: usize, seed: impl Into<Seed>) -> Vec<f64> {
    let mut data = vec![0.0; count];
    distribution.fill(&mut DefaultRng::new(seed), &mut data);
    data
}

fn exponential_data(count: usize, seed: Seed) -> Vec<f64> {
    draws(Exponential::standard(), count, seed)
}

/// The replicates have this mean and standard deviation.
fn has_moments(replicates: &[f64], mean: f64, sd: f64) -> Verdict {
    stats::mean("mean", replicates.iter().copied(), mean)?;
    stats::mean("variance", replicates.iter().map(|x| (x - mean) * (x - mean)), sd * sd)
}

#[track_caller]
fn close(found: &[f64], expected: &[f64], tolerance: f64) {
    approx::assert_abs_diff_eq!(found, expected, epsilon = tolerance);
}
