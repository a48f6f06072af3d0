//! Every array that a method takes or gives means the same in any memory layout.

use crate::*;
use buffon_montecarlo::ndarray::{Array1, ArrayView1, Axis, array, s};
use buffon_montecarlo::quasi::{Points, Sobol};
use buffon_montecarlo::{Abc, Strata};

/// `job` gives the same for these values reversed in memory, strided, and as a matrix's column.
#[track_caller]
fn ignores_layout<T: PartialEq + Debug>(values: [f64; 3], job: impl Fn(ArrayView1<'_, f64>) -> T) {
    let [a, b, c] = values;
    let expected = job(ArrayView1::from(&values));

    let mut reversed: Array1<f64> = array![c, b, a];
    reversed.invert_axis(Axis(0));
    assert_eq!(job(reversed.view()), expected);
    assert_eq!(job(array![c, -1.0, b, -1.0, a].slice(s![..;-2])), expected);
    assert_eq!(job(array![[a, -1.0], [b, -1.0], [c, -1.0]].t().row(0)), expected);
}

#[test]
fn strata_take_any_layout() {
    let mean = |strata: Strata| {
        run(70, 600).stratified_mean(&strata, |at, rng| at as f64 + normal(rng)).unwrap()
    };
    ignores_layout([1.0, 2.0, 5.0], |masses| mean(Strata::with_masses(masses)));
    ignores_layout([1.0, 2.0, 5.0], |std_devs| mean(Strata::equal(3).optimal(std_devs)));
}

#[test]
fn abc_takes_any_layout() {
    let adjusted = |abc: Abc| {
        let prior = |rng: &mut DefaultRng| [normal(rng), normal(rng)];
        let fit = abc.draws(2000).run(prior, |&[a, b], rng| [a, b, a].map(|x| x + normal(rng)));
        fit.unwrap().adjusted().unwrap()
    };
    ignores_layout([0.1, 0.5, 0.9], |observed| adjusted(Abc::new(observed, seed(71))));
    ignores_layout([1.0, 2.0, 5.0], |scales| {
        adjusted(Abc::new(&[0.0; 3], seed(71)).scales(scales))
    });
}

#[test]
fn points_come_in_standard_order() {
    assert!(Sobol::new(3).unwrap().points(5).unwrap().is_standard_layout());
}
