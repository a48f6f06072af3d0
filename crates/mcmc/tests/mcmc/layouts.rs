//! Every array that is taken means the same in any memory layout.

use crate::{normal, standard_normal};
use buffon_mcmc::diagnostics::*;
use buffon_mcmc::ndarray::{Array1, Array2, Array3, array};
use buffon_mcmc::{Chains, DefaultRng, RandomWalk};
use buffon_testkit::{ignores_layout, seed};

#[test]
fn diagnostics_take_any_layout() {
    let mut rng = DefaultRng::new(seed(1));
    ignores_layout(&Array1::from_shape_simple_fn(101, || normal(&mut rng)), |chain| {
        let bfmi = e_bfmi(chain).unwrap();
        (batch_means(chain, 5).unwrap(), autocorrelation(chain, 4).unwrap(), bfmi)
    });
    ignores_layout(&Array2::from_shape_simple_fn((3, 101), || normal(&mut rng)), |draws| {
        let estimates = [mean(draws), std_dev(draws), quantile(draws, 0.3)];
        let sizes = [ess_bulk(draws), ess_tail(draws), ess_mean(draws), ess_quantile(draws, 0.3)];
        let rhats = [rhat(draws), gelman_rubin(draws)];
        (estimates.map(Result::unwrap), sizes.map(Result::unwrap), rhats.map(Result::unwrap))
    });
    ignores_layout(&Array3::from_shape_simple_fn((3, 101, 2), || normal(&mut rng)), |draws| {
        Summary::new(draws, &["a", "b"]).unwrap()
    });
}

#[test]
fn a_random_walk_takes_any_layout() {
    ignores_layout(&array![[2.0, 0.5], [0.5, 1.0]], |covariance| {
        let kernel = RandomWalk::with_covariance(covariance).unwrap();
        Chains::new(kernel, seed(2)).warm_up(0).draws(20).run(&standard_normal(2)).unwrap()
    });
}
