//! Chains in discrete time.

use crate::{close, fails_with, has_means};
use buffon_processes::math::powi;
use buffon_processes::ndarray::{Array2, Axis, array};
use buffon_processes::variates::{Distribution, Normal};
use buffon_processes::*;
use buffon_testkit::{seed, stats};

/// A chain and its analysis by R's markovchain package, from `scripts/tables/markov.R`.
struct Reference {
    /// The transition matrix, before its rows are normalised.
    weights: Array2<f64>,
    /// For each state, the first state of its class.
    first_of_class: Vec<f64>,
    /// For each state, its period if it is recurrent, and otherwise 0.
    periods: Vec<f64>,
    sum_of_stationary: Vec<f64>,
    absorption_times: Vec<f64>,
    hitting_probabilities: Array2<f64>,
    seventh_power: Vec<f64>,
}

impl Reference {
    fn parse(line: &str) -> Self {
        let fields = Vec::from_iter(line.split(';'));
        let numbers = |field: usize| {
            Vec::from_iter(fields[field].split(' ').map(|x| x.parse::<f64>().unwrap()))
        };
        let size = numbers(1).len();
        let matrix = |field| Array2::from_shape_vec((size, size), numbers(field)).unwrap();
        Self {
            weights: matrix(0),
            first_of_class: numbers(1),
            periods: numbers(2),
            sum_of_stationary: numbers(3),
            absorption_times: numbers(4),
            hitting_probabilities: matrix(5),
            seventh_power: numbers(6),
        }
    }
}

#[test]
fn analysis_agrees_with_markovchain() {
    for line in include_str!("../data/markov.txt").lines().skip(1) {
        let reference = Reference::parse(line);
        let size = reference.weights.nrows();
        let row_sums = reference.weights.sum_axis(Axis(1)).insert_axis(Axis(1));
        let chain = MarkovChain::new(&(&reference.weights / &row_sums)).unwrap();

        let classes = chain.classes();
        assert_eq!(classes.iter().map(|class| class.states().len()).sum::<usize>(), size);
        for class in &classes {
            let period = if class.is_recurrent() { class.period().unwrap() } else { 0 };
            for &state in class.states() {
                assert_eq!(reference.first_of_class[state], class.states()[0] as f64);
                assert_eq!(reference.periods[state], period as f64);
            }
        }

        close(
            &chain.stationary_laws().unwrap().sum_axis(Axis(0)),
            &reference.sum_of_stationary,
            1e-12,
        );
        close(&chain.absorption_times().unwrap(), &reference.absorption_times, 1e-12);
        close(&chain.power(7), &reference.seventh_power, 1e-14);

        for target in 0..size {
            // On the diagonal, markovchain gives the probability of a return.
            let mut expected = reference.hitting_probabilities.column(target).to_vec();
            expected[target] = 1.0;
            close(&chain.hitting_chances(&[target]).unwrap(), &expected, 1e-12);
        }

        let absorbed = chain.absorption_chances().unwrap();
        let recurrent = classes.iter().filter(|class| class.is_recurrent());
        for (ours, class) in absorbed.columns().into_iter().zip(recurrent) {
            let expected = reference.hitting_probabilities.column(class.states()[0]).to_vec();
            close(ours, &expected, 1e-12);
        }
    }
}

/// The stationary distributions solve πP = π. The others are the start times a power of P, with the
/// tenth powers from NumPy's `matrix_power`.
#[test]
fn worked_distributions() {
    let chain =
        MarkovChain::new(&array![[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [1.0, 0.0, 0.0]]).unwrap();
    close(&chain.stationary_law().unwrap(), &[0.4, 0.4, 0.2], 1e-15);
    assert!(chain.is_irreducible() && !chain.is_reversible().unwrap());

    let chain =
        MarkovChain::new(&array![[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.2, 0.0, 0.8]]).unwrap();
    let after = |steps| chain.law_after(&[1.0, 0.0, 0.0], steps).unwrap();
    close(&after(3), &[0.175, 0.375, 0.45], 1e-15);
    close(&after(10), &[0.222957, 0.222188, 0.554855], 5e-7);
    close(&after(u64::MAX), &[2.0 / 9.0, 2.0 / 9.0, 5.0 / 9.0], 1e-15);

    let rows = array![
        [2.0 / 3.0, 1.0 / 3.0, 0.0, 0.0],
        [0.1, 0.9, 0.0, 0.0],
        [0.1, 0.0, 0.9, 0.0],
        [0.1, 0.0, 0.0, 0.9]
    ];
    let chain = MarkovChain::new(&rows).unwrap();
    close(
        &chain.law_after(&[0.25; 4], 10).unwrap(),
        &[0.2308349, 0.5948259, 0.0871696, 0.0871696],
        5e-8,
    );
    close(&chain.stationary_law().unwrap(), &[3.0 / 13.0, 10.0 / 13.0, 0.0, 0.0], 1e-15);
    close(
        &chain.hitting_times(&[2]).unwrap(),
        &[f64::INFINITY, f64::INFINITY, 0.0, f64::INFINITY],
        0.0,
    );
}

#[test]
fn a_reversible_chain_and_its_long_run_variance() {
    let chain =
        MarkovChain::new(&array![[0.5, 0.5, 0.0], [0.25, 0.5, 0.25], [0.0, 0.5, 0.5]]).unwrap();
    assert!(chain.is_reversible().unwrap() && chain.is_balanced_by(&[0.25, 0.5, 0.25]).unwrap());
    assert!(!chain.is_balanced_by(&[0.3, 0.4, 0.3]).unwrap());
    // The indicator of state 2 has the variance 1/8 along the eigenvalue ½, which counts
    // (1 + ½)/(1 − ½) = 3 times in the long run, and 1/16 along the eigenvalue 0.
    has_means(10_000, [7.0 / 16.0], |rng| {
        let visits = chain.path(rng, 1, 1999).unwrap().iter().filter(|&&state| state == 2).count();
        [powi(visits as f64 - 500.0, 2) / 2000.0]
    });
}

#[test]
fn gamblers_ruin() {
    // A fair game from k of n is won with probability k/n, and lasts k(n − k) steps on average.
    let fair = MarkovChain::gamblers_ruin(20, 0.5).unwrap();
    close(fair.absorption_chances().unwrap().row(10), &[0.5, 0.5], 1e-15);
    close([&fair.absorption_times().unwrap()[10]], &[100.0], 1e-12);
    fails_with(fair.stationary_law(), "each recurrent class");

    // At odds of 9 to 1 against, a game from 1 is won with probability (9 − 1)/(9³⁰⁰ − 1).
    let hopeless =
        MarkovChain::gamblers_ruin(300, 0.1).unwrap().hitting_chances(&[300, 300]).unwrap();
    close([&(hopeless[1] * powi(9.0, 300) / 8.0)], &[1.0], 1e-12);
}

#[test]
fn nearly_decoupled_and_steep_chains_keep_their_digits() {
    // Detailed balance gives the ratios 3 : 3 : 1. Half of the time before the jump is spent in
    // state 0, so it takes 2 / 1e-30 steps.
    let chain =
        MarkovChain::new(&array![[0.5, 0.5, 1e-30], [0.5, 0.5, 0.0], [3e-30, 0.0, 1.0]]).unwrap();
    close(&chain.stationary_law().unwrap(), &[3.0 / 7.0, 3.0 / 7.0, 1.0 / 7.0], 1e-15);
    close([&(chain.hitting_times(&[2]).unwrap()[0] / 2e30)], &[1.0], 1e-15);

    // Each state is nine times as likely as the one before, over more than the range of an f64.
    let steep = Array2::from_shape_fn((1000, 1000), |(from, to)| {
        0.9 * f64::from(to == (from + 1).min(999)) + 0.1 * f64::from(to == from.saturating_sub(1))
    });
    let steep = MarkovChain::new(&steep).unwrap();
    let distribution = steep.stationary_law().unwrap();
    close([&distribution[999], &(distribution[699] * powi(9.0, 300))], &[8.0 / 9.0; 2], 1e-12);
    assert!(steep.is_reversible().unwrap());
    fails_with(steep.hitting_times(&[0]), "an f64");
}

#[test]
fn a_fit_recovers_the_chain() {
    let rows = array![[0.2, 0.8, 0.0], [0.1, 0.3, 0.6], [0.5, 0.25, 0.25]];
    let path =
        MarkovChain::new(&rows).unwrap().path(&mut DefaultRng::new(seed(1)), 0, 300_000).unwrap();
    let fit = MarkovChain::fit(3, [&path]).unwrap();
    let found = fit.chain().unwrap().matrix();
    let errors = fit.std_errors().unwrap();
    for (at, &truth) in rows.indexed_iter() {
        stats::near("probability", found[at], truth, errors[at]).unwrap();
    }
    assert_eq!(fit.counts().sum(), 300_000);

    let sparse = MarkovChain::fit(3, [vec![0, 1], vec![], vec![1, 2]]).unwrap();
    fails_with(sparse.chain(), "from state[2] is 0");
    // One step of one has the interval from 0.025 to 1, and none of none says nothing.
    for (from, to, ends) in [(0, 1, [0.025, 1.0]), (0, 2, [0.0, 0.975]), (2, 0, [0.0, 1.0])] {
        let interval = sparse.interval(from, to, 0.95).unwrap();
        close([&interval.low(), &interval.high()], &ends, 1e-12);
    }
    assert!(sparse.interval(0, 3, 0.95).is_err());
    close(sparse.smoothed(1.0).unwrap().matrix().row(0), &[0.25, 0.5, 0.25], 0.0);
}

#[test]
fn kernels_and_walks() {
    // The stationary variance 1/(1 − ½²), the mean 20·(0.4 − 0.2), and the variance 10·0.96.
    has_means(50_000, [4.0 / 3.0, 4.0, 9.6], |rng| {
        let halving =
            kernel_path(rng, 0.0, 40, |x, rng| 0.5 * x + Normal::standard().sample(rng)).unwrap();
        let lazy = RandomWalk::lazy(0.4, 0.2).unwrap().path(rng, 0.0, 20).unwrap()[20];
        let normal = RandomWalk::new(Normal::new(0.0, 0.96_f64.sqrt()).unwrap())
            .path(rng, 0.0, 10)
            .unwrap()[10];
        [powi(halving[40], 2), lazy, normal * normal]
    });
}

#[test]
fn autoregressions_start_in_their_stationary_distribution() {
    // AR(1) has the variance 1/(1 − a²), and the long-run variance 1/(1 − a)².
    let first = Autoregression::new(&[0.9], 1.0).unwrap();
    close(
        [&first.variance().unwrap(), &first.long_run_variance().unwrap()],
        &[1.0 / 0.19, 100.0],
        1e-12,
    );

    // The Yule–Walker equations fix the correlations.
    let third = Autoregression::new(&[0.5, -0.3, 0.2], 2.0).unwrap();
    let ours = third.autocorrelation(4).unwrap();
    for lag in 1..5 {
        let predicted: f64 =
            (1..4_usize).zip([0.5, -0.3, 0.2]).map(|(k, a)| a * ours[k.abs_diff(lag)]).sum();
        close([&ours[lag]], &[predicted], 1e-15);
    }
    let variance = 4.0 / (1.0 - 0.5 * ours[1] + 0.3 * ours[2] - 0.2 * ours[3]);
    close([&third.variance().unwrap()], &[variance], 1e-14);

    let shifted = third.with_mean(7.0).unwrap();
    has_means(
        200_000,
        [variance, variance, variance * ours[1], variance * ours[2], 0.5 + 0.3 + 0.6],
        |rng| {
            let x = Vec::from_iter(shifted.path(rng, 5).unwrap().iter().map(|x| x - 7.0));
            let next = shifted.path_from(rng, &[10.0, 6.0, 8.0], 1).unwrap()[3] - 7.0;
            [x[0] * x[0], x[5] * x[5], x[0] * x[1], x[0] * x[2], next]
        },
    );

    for unstable in [&[1.0][..], &[0.7, 0.3], &[0.1, 0.2, 0.7], &[0.0, -1.1]] {
        fails_with(
            Autoregression::new(unstable, 1.0).unwrap().path(&mut DefaultRng::new(1), 1),
            "not stable",
        );
    }
    fails_with(
        Autoregression::new(&[2.0], 0.0).unwrap().path_from(&mut DefaultRng::new(1), &[1.0], 2000),
        "at time 1024",
    );
}

#[test]
fn bad_matrices_name_their_row() {
    fails_with(MarkovChain::new(&array![[0.5, 0.5], [0.33, 0.66]]), "row 1 sums to 0.99");
    fails_with(MarkovChain::new(&array![[1.5, -0.5], [0.0, 1.0]]), "matrix[0, 1] is -0.5");
    fails_with(MarkovChain::new(&array![[1.0, 0.0], [f64::NAN, 1.0]]), "matrix[1, 0] is NaN");
    fails_with(MarkovChain::new(&array![[1.0, 0.0]]), "columns is 2");
    fails_with(MarkovChain::gamblers_ruin(usize::MAX, 0.5), "too many states");

    let chain = MarkovChain::new(&Array2::from_elem((3, 3), 0.333_333_33)).unwrap();
    let mut rng = DefaultRng::new(1);
    fails_with(chain.step(&mut rng, 3), "a state is 3");
    fails_with(chain.path(&mut rng, 0, usize::MAX), "too many steps");
    fails_with(chain.law_after(&[0.5; 3], 1), "sum of the distribution is 1.5");
    fails_with(RandomWalk::lazy(0.6, 0.6), "up + down");
}
