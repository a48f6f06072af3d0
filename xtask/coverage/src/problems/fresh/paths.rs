//! Stochastic processes.

use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use crate::problems::montecarlo::integrals::gaussian;
use crate::problems::montecarlo::run;
use crate::problems::processes::{ends_above, ensemble, leaving, paths, price, reaches};
use buffon_core::Executor;
use buffon_core::math::{exp, powi};
use buffon_montecarlo::Multilevel;
use buffon_montecarlo::quasi::Sequence;
use buffon_processes::functional::{Barrier, at_end};
use buffon_processes::{Construction, GeometricBrownian, OrnsteinUhlenbeck, Sde, Tilted};

pub(super) fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "paths: the end of an Ornstein–Uhlenbeck process", |seed| {
            let paths = paths(OrnsteinUhlenbeck::new(2.0, 0.0, 0.5)?, 5)?;
            Outcome::of_estimate(&ensemble(&paths, 150, seed).mean(at_end(|[x]| x))?, exp(-2.0))
        }),
        Problem::new(Hard, "paths: the fourth power of a price", |seed| {
            let mean = ensemble(&price(0.4, 2)?, 3000, seed).mean(at_end(|[x]| powi(x, 4)))?;
            Outcome::of_estimate(&mean, exp(6.0 * 0.16))
        }),
        Problem::new(Hard, "paths: a barrier at 3, to 25%", |seed| {
            let paths = price(0.5, 2)?;
            let ensemble = ensemble(&paths, 20_000, seed).until_relative_error(0.25);
            Outcome::of_estimate(
                &ensemble.mean(Barrier::above(0, 3.0)?.touched())?,
                reaches(0.5, 3.0),
            )
        }),
        Problem::new(Easy, "paths: a far digital, tilted towards it", |seed| {
            let tilted = Tilted::new(GeometricBrownian::new(0.0, 0.25)?, |_, _: [f64; 1]| [3.5]);
            let digital = at_end(|[price]| f64::from(price > 2.5));
            let mean = ensemble(&paths(tilted, 2)?, 1000, seed).mean(digital)?;
            Outcome::of_estimate(&mean, ends_above(0.25, 2.5))
        }),
        Problem::new(Hard, "paths, quasi-random: a digital, by a bridge of 2 steps", |seed| {
            let paths = price(0.3, 2)?;
            let digital = at_end(|[price]| f64::from(price > 0.956));
            let integral = run(seed).draws(512).over(gaussian().repeat(2)).quasi(Sequence::Sobol);
            let fit =
                integral.integrate(|z| paths.value_driven(&digital, z, Construction::Bridge))?;
            Outcome::of_estimate(fit.estimate(), ends_above(0.3, 0.956))
        }),
        Problem::new(Hard, "paths, multilevel: a barrier that is watched at the steps", |seed| {
            let paths = paths(Sde::scalar(|_, _| 0.0, |_, x| 0.3 * x).euler(), 2)?;
            let touched = Barrier::above(0, 1.25)?.discrete().touched();
            let run = Multilevel::new(0.06, seed).max_levels(6).executor(Executor::serial());
            let fit = run.run(|level, rng| paths.coupled(rng, &touched, level))?;
            Outcome::of_estimate(fit.estimate(), reaches(0.3, 1.25))
        }),
        Problem::new(Hard, "Markov chain fit: a probability of 0.93, 40 steps", |seed| {
            leaving(0.93, 40, seed)
        }),
    ]
}
