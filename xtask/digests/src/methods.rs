use crate::{Outcome, SEED, reals};
use buffon_core::{Estimate, math, vector};
use buffon_montecarlo::MonteCarlo;
use buffon_resampling::{Bootstrap, BootstrapFit, Interval, Statistic, stat};
use buffon_variates::{Distribution, Fill, Normal};

fn estimate(name: &str, estimate: Estimate) {
    reals(name, [estimate.value(), estimate.std_error(), estimate.draws() as f64]);
}

fn fit(name: &str, fit: BootstrapFit<impl Statistic>) -> Outcome {
    let mut numbers = [fit.replicates(), &[fit.estimate(), fit.bias(), fit.std_error()]].concat();
    for kind in [Interval::Percentile, Interval::Bca] {
        let interval = fit.interval(kind, 0.95)?;
        numbers.extend([interval.low(), interval.high()]);
    }
    reals(name, numbers);
    Ok(())
}

pub fn print() -> Outcome {
    let (run, normal) = (MonteCarlo::new(SEED), Normal::standard());
    estimate("montecarlo/mean", run.mean(|rng| math::cos(normal.sample(rng)))?);
    let batched = run.until_std_error(2e-3).mean_batched(|rng, values| {
        normal.fill(rng, values);
        vector::cos(values);
    });
    estimate("montecarlo/until-std-error", batched?);

    let data: Vec<f64> = (1..=101).map(|rank| math::ln(102.0 / f64::from(rank))).collect();
    let bootstrap = Bootstrap::new(&data, SEED).replicates(999);
    fit("bootstrap/mean", bootstrap.run(stat::Mean)?)?;
    fit("bootstrap/closure", bootstrap.run(|sample: &[f64]| sample.iter().map(|x| x * x).sum())?)
}
