//! Every array that a method takes or gives means the same in any memory layout.

use crate::*;
use buffon_montecarlo::ndarray::array;
use buffon_montecarlo::quasi::{Points, Sobol};
use buffon_montecarlo::{Abc, Strata};
use buffon_testkit::ignores_layout;

#[test]
fn strata_take_any_layout() {
    let mean = |strata: Strata| {
        run(70, 600).stratified_mean(&strata, |at, rng| at as f64 + normal(rng)).unwrap()
    };
    ignores_layout(&array![1.0, 2.0, 5.0], |masses| mean(Strata::with_masses(masses)));
    ignores_layout(&array![1.0, 2.0, 5.0], |std_devs| mean(Strata::equal(3).optimal(std_devs)));
}

#[test]
fn abc_takes_any_layout() {
    let adjusted = |abc: Abc| {
        let prior = |rng: &mut DefaultRng| [normal(rng), normal(rng)];
        let fit = abc.draws(2000).run(prior, |&[a, b], rng| [a, b, a].map(|x| x + normal(rng)));
        fit.unwrap().adjusted().unwrap()
    };
    ignores_layout(&array![0.1, 0.5, 0.9], |observed| adjusted(Abc::new(observed, seed(71))));
    ignores_layout(&array![1.0, 2.0, 5.0], |scales| {
        adjusted(Abc::new(&[0.0; 3], seed(71)).scales(scales))
    });
}

#[test]
fn points_come_in_standard_order() {
    assert!(Sobol::new(3).unwrap().points(5).unwrap().is_standard_layout());
}
