//! Approximate Bayesian computation for the mean and spread of 20 normal values, where the exact
//! posterior is known.

use buffon_examples::Outcome;
use buffon_examples::plot::{self, Panel};
use buffon_montecarlo::variates::{Distribution, Exponential, Fill, Normal, Uniform};
use buffon_montecarlo::{Abc, AbcFit, math};

fn main() -> Outcome {
    let (mean_prior, observed) =
        (Uniform::new(-10.0, 10.0)?, [6.989, 0.5 * math::ln(52.247 - 6.989 * 6.989)]);
    // On a log scale, the adjustment cannot make the spread negative.
    let fit = Abc::new(&observed, 1).draws(500_000).nearest(10_000).run(
        |rng| [mean_prior.sample(rng), math::ln(Exponential::standard().sample(rng))],
        |&[mean, ln_sd], rng| {
            let mut noise = [0.0; 20];
            Normal::standard().fill(rng, &mut noise);
            let [first, second] =
                [noise, noise.map(|z| z * z)].map(|terms| terms.iter().sum::<f64>() / 20.0);
            [mean + math::exp(ln_sd) * first, ln_sd + 0.5 * math::ln(second - first * first)]
        },
    )?;
    println!("kept {}", fit.acceptance());

    let report = |name: &str, fit: &AbcFit| {
        let [means, ln_sds] = [0, 1].map(|at| fit.parameters().column(at).to_vec());
        let sds = Vec::from_iter(ln_sds.into_iter().map(math::exp));
        println!("{name}\n  mean    {}\n  log sd  {}", fit.means()[0], fit.means()[1]);
        [
            Panel::new(name, "mean", "density").histogram(4.5..9.5, 50, &means),
            Panel::new(name, "sd", "density").histogram(0.5..3.5, 50, &sds),
        ]
    };
    let panels = [report("Rejection", &fit), report("Adjusted", &fit.adjusted()?)];
    println!("The exact posterior has a mean of 6.989 ± 0.434 and an sd of 1.917 ± 0.312.");
    plot::save("abc", 2, panels.as_flattened())
}
