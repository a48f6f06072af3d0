//! The ways of making paths agree with each other.

use crate::{close, fails_with, has_means};
use buffon_processes::executor::CancelToken;
use buffon_processes::functional::{at_end, fold};
use buffon_processes::math::powi;
use buffon_processes::ndarray::s;
use buffon_processes::*;
use buffon_testkit::{seed, stats};

/// dX = dt + 0.2 dW, for which Euler's steps are exact.
fn drifting(grid: Grid) -> Paths<impl Process<1, 1>, 1, 1> {
    Paths::new(Sde::scalar(|_, _| 1.0, |_, _| 0.2).euler(), [0.0], grid).unwrap()
}

#[test]
fn every_path_has_its_own_noise_on_any_number_of_threads() {
    let paths = drifting(Grid::uniform(1.0, 70).unwrap());
    let ensemble = PathEnsemble::new(&paths, seed(1)).paths(20_011);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    let mut ends = pool.install(|| ensemble.values(at_end(|[x]| x))).unwrap();
    assert_eq!(
        ensemble.clone().executor(Executor::serial()).values(at_end(|[x]| x)).unwrap(),
        ends
    );
    assert_eq!(ensemble.stored().unwrap().slice(s![.., 70, 0]).to_vec(), ends);
    close(
        [&ensemble.mean(at_end(|[x]| x)).unwrap().value()],
        &[ends.iter().sum::<f64>() / 20_011.0],
        1e-13,
    );

    // Paths in neighbouring lanes, vectors and batches are uncorrelated.
    for lag in [1, 8, 64] {
        let products = ends.iter().zip(&ends[lag..]).map(|(a, b)| (a - 1.0) * (b - 1.0));
        stats::mean("product", products, 0.0).unwrap();
    }
    ends.sort_by(f64::total_cmp);
    assert!(ends.len() == 20_011 && ends.windows(2).all(|pair| pair[0] < pair[1]));
}

#[test]
fn a_fold_sees_each_step_of_the_stored_path() {
    let paths = drifting(Grid::new(&[1.0, 1.1, 2.0, 4.0]).unwrap());
    let ensemble = PathEnsemble::new(&paths, seed(2)).paths(3);
    let weighted = fold(
        0.0,
        |sum, step| sum + step.time() * step.duration() * (step.to()[0] - step.from()[0]),
        |sum, _| sum,
    );
    let stored = ensemble.stored().unwrap();
    // Each step's start times its duration is 0.1, 0.99 and 4.
    let expected = stored
        .outer_iter()
        .map(|x| 0.1 * x[[1, 0]] + 0.99 * (x[[2, 0]] - x[[1, 0]]) + 4.0 * (x[[3, 0]] - x[[2, 0]]));
    close(&ensemble.values(weighted).unwrap(), &Vec::from_iter(expected), 1e-13);

    // A mirror image cancels the noise, and leaves the drift over three units of time.
    close(&ensemble.antithetic().values(at_end(|[x]| x)).unwrap(), &[3.0; 3], 1e-14);
}

/// Paths are linear in the normals, so unit vectors give their covariance exactly.
#[test]
fn both_constructions_have_brownian_covariance() {
    let times = [0.0, 0.1, 0.5, 0.6, 1.4, 2.0];
    let motion = Sde::new(|_, _| [0.0; 2], |_, _| [[1.0, 0.0], [0.0, 1.0]]).euler();
    let paths = Paths::new(motion, [0.0; 2], Grid::new(&times).unwrap()).unwrap();
    let unit = |index: usize| Vec::from_iter((0..paths.normals()).map(|k| f64::from(k == index)));
    for construction in [Construction::Increments, Construction::Bridge] {
        let responses =
            Vec::from_iter((0..10).map(|index| paths.driven(&unit(index), construction).unwrap()));
        // A place in a path is a time's index and a coordinate.
        let places = Vec::from_iter((0..times.len()).flat_map(|time| [[time, 0], [time, 1]]));
        for &a in &places {
            for &b in &places {
                let [time_a, coordinate_a] = a;
                let [time_b, coordinate_b] = b;
                let covariance: f64 =
                    responses.iter().map(|path| path.values()[a] * path.values()[b]).sum();
                let expected = f64::from(coordinate_a == coordinate_b) * times[time_a.min(time_b)];
                close([&covariance], &[expected], 1e-15);
            }
        }
    }

    // The bridge's first group alone sets the end, with the standard deviation √2.
    close(
        [&paths.value_driven(at_end(|[_, y]| y), &unit(1), Construction::Bridge).unwrap()],
        &[2.0_f64.sqrt()],
        1e-15,
    );
    fails_with(paths.driven(&[0.0; 9], Construction::Bridge), "normals is 9, but must be 10");
}

#[test]
fn coupled_levels_have_each_grids_mean_and_stay_close() {
    let paths = Paths::new(
        Sde::scalar(|_, x| x, |_, x| 0.5 * x).euler(),
        [1.0],
        Grid::uniform(1.0, 2).unwrap(),
    )
    .unwrap();
    let end = at_end(|[x]| x);
    // Each of n Euler steps multiplies the mean by 1 + 1/n.
    let euler = |steps: i32| powi(1.0 + 1.0 / f64::from(steps), steps);
    has_means(200_000, [euler(2), euler(2), euler(16), euler(16) - euler(8)], |rng| {
        let [fine, coarse] = paths.coupled(rng, &end, 3).unwrap();
        [
            paths.coupled(rng, &end, 0).unwrap()[0],
            paths.coupled(rng, &end, 1).unwrap()[1],
            fine,
            fine - coarse,
        ]
    });
    let [fine, coarse] = paths.coupled(&mut DefaultRng::new(seed(3)), &end, 16).unwrap();
    assert!((fine / coarse - 1.0).abs() < 0.01);
    fails_with(paths.coupled(&mut DefaultRng::new(1), &end, usize::MAX), "too many steps");
}

#[test]
fn targets_limits_and_cancellation() {
    let paths = drifting(Grid::uniform(1.0, 4).unwrap());
    let ensemble = PathEnsemble::new(&paths, seed(4));
    let end = at_end(|[x]| x);

    // A standard deviation of 0.2 needs (0.2 / 0.001)² = 40,000 paths.
    let precise = ensemble.clone().until_std_error(1e-3).mean(&end).unwrap();
    assert!(precise.std_error() <= 1e-3 && precise.draws() < 45_000);
    let patient = ensemble.clone().until_std_error(1e-2).min_paths(20_000).mean(&end).unwrap();
    assert!((20_000..25_000).contains(&patient.draws()));
    fails_with(ensemble.clone().paths(1 << 40).stored(), "too many paths");
    fails_with(ensemble.mean(at_end(|[x]: [f64; 1]| (-x).sqrt())), "functional returned NaN");

    let token = CancelToken::new();
    let executor = Executor::serial().cancel_on(&token).on_progress(move |_| token.cancel());
    let cancelled = ensemble.executor(executor);
    assert!(cancelled.mean(&end).unwrap().warnings().contains(&Warning::Cancelled));
    assert_eq!(cancelled.values(&end), Err(Error::Cancelled));
}
