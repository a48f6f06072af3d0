//! Every array that is taken means the same in any memory layout.

use buffon_processes::ndarray::array;
use buffon_processes::*;
use buffon_testkit::{ignores_layout, seed};

fn rng() -> DefaultRng {
    DefaultRng::new(seed(1))
}

#[test]
fn chains_take_any_layout() {
    let steps = array![[0.2, 0.8, 0.0], [0.1, 0.3, 0.6], [0.5, 0.25, 0.25]];
    let rates = array![[-1.0, 1.0, 0.0], [2.0, -5.0, 3.0], [0.5, 4.0, -4.5]];
    ignores_layout(&steps, |steps| {
        let chain = MarkovChain::new(steps).unwrap();
        (chain.path(&mut rng(), 0, 50).unwrap(), chain.power(5), chain.stationary_law().unwrap())
    });
    ignores_layout(&rates, |rates| {
        let chain = ContinuousChain::new(rates).unwrap();
        (chain.path(&mut rng(), 0, 5.0).unwrap(), chain.transition_matrix(0.7).unwrap())
    });
    ignores_layout(&array![0.1, 0.3, 0.6], |start| {
        let discrete = MarkovChain::new(&steps).unwrap().law_after(start, 2).unwrap();
        (discrete, ContinuousChain::new(&rates).unwrap().law_after(start, 0.5).unwrap())
    });
}

#[test]
fn paths_take_any_layout() {
    ignores_layout(&array![0.1, 0.2, 0.4], |values| {
        let series = Autoregression::new(values, 1.0).unwrap();
        let times = Grid::new(values).unwrap().times().to_vec();
        (series.path_from(&mut rng(), values, 9).unwrap(), times)
    });
    ignores_layout(&array![[2.0, 0.5], [0.5, 1.0]], |covariance| {
        let motion = BrownianMotion::correlated(covariance).unwrap();
        motion.path(&mut rng(), &Grid::uniform(1.0, 5).unwrap()).unwrap()
    });
}
