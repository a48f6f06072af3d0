//! From a seed to an answer with its error: an integral, and a bootstrap of real data.
//!
//! It prints the same digits under any `RAYON_NUM_THREADS` and `BUFFON_SIMD`.

use buffon_core::vector::SimdLevel;
use buffon_examples::{Outcome, column};
use buffon_montecarlo::{MonteCarlo, Seed, math, vector};
use buffon_resampling::{Bootstrap, Interval, stat};
use buffon_variates::{Distribution, Exponential, Fill, Normal};

fn main() -> Outcome {
    eprintln!("(vector level: {})", SimdLevel::active()?);
    let seed = Seed::new(1777);
    integrate(seed.stream(0))?;
    bootstrap(seed.stream(1))
}

fn integrate(seed: Seed) -> Outcome {
    let exact = math::exp(-0.5);
    println!("The mean of cos Z for a standard normal Z, to a standard error of 0.0001");
    let cosine =
        MonteCarlo::new(seed.stream(0)).until_std_error(1e-4).mean_batched(|rng, values| {
            Normal::standard().fill(rng, values);
            vector::cos(values);
        })?;
    println!("  estimate  {cosine}\n  exact     {exact:.5}");
    assert!((cosine.value() - exact).abs() < 5.0 * cosine.std_error());

    println!("\nAn answer says when to doubt it: exp(2X) has no mean for an exponential X");
    let wait = Exponential::standard();
    let hopeless = MonteCarlo::new(seed.stream(1)).mean(|rng| math::exp(2.0 * wait.sample(rng)))?;
    println!("  estimate  {}", hopeless.to_string().replace('\n', "\n  "));
    assert!(!hopeless.warnings().is_empty());
    Ok(())
}

fn bootstrap(seed: Seed) -> Outcome {
    let hours = column(include_str!("data/aircondit.csv"), "hours")?;
    println!("\nMean hours between {} failures of an aircraft's air conditioning", hours.len());
    let fit = Bootstrap::new(&hours, seed).replicates(100_000).run(stat::Mean)?;
    println!("  estimate    {fit}");
    println!("  percentile  {}", fit.interval(Interval::Percentile, 0.95)?);
    println!("  BCa         {}", fit.interval(Interval::Bca, 0.95)?);
    Ok(())
}
