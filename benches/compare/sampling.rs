//! The summary of draws.

use crate::race::Race;
use buffon_mcmc::diagnostics::Summary;
use buffon_mcmc::ndarray::Array3;
use buffon_variates::{DefaultRng, Distribution, Normal};
use std::hint::black_box;

pub fn summary() -> Race {
    let mut rng = DefaultRng::new(1);
    let draws =
        Array3::from_shape_simple_fn((4, 1000, 100), || Normal::standard().sample(&mut rng));
    let names = Vec::from_iter((0..100).map(|index| format!("x[{index}]")));
    Race::new(draws.len() as u64, move || {
        black_box(Summary::new(&draws, &names).unwrap());
    })
}
