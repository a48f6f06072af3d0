//! What widens an interval, delays a stop or raises a warning. `cargo xtask coverage` measures how
//! well they work.

use crate::*;
use buffon_montecarlo::quasi::Sequence;
use buffon_montecarlo::{Domain, Moments, Strata, Warning, math};
use std::time::Duration;

#[test]
fn an_interval_reaches_further_on_the_side_of_the_tail() {
    let reaches = |sign: f64| {
        let squares = Vec::from_iter((0..100).map(|at| sign * f64::from(at * at)));
        let mean = Estimate::of_mean(&Moments::of(&squares).unwrap()).unwrap();
        let interval = mean.interval(0.95).unwrap();
        [interval.low(), interval.high()].map(|end| (end - mean.value()).abs() / mean.std_error())
    };
    let [below, above] = reaches(1.0);
    // qt(0.975, 99).
    close(below, 1.984217, 1e-6);
    assert!((2.05..2.15).contains(&above), "{above}");
    close(reaches(-1.0)[0], above, 1e-12);
}

#[test]
fn min_draws_holds_back_every_stopping_rule() {
    let loose = MonteCarlo::new(seed(80)).until_std_error(1.0).min_draws(20_000);
    let unit = || loose.over(Domain::range(0.0, 1.0));
    let counts = [
        loose.mean(normal).unwrap().draws(),
        loose.means(1, |rng, out| out[0] = normal(rng)).unwrap().estimates()[0].draws(),
        loose.probability(|rng| normal(rng) > 0.0).unwrap().draws(),
        loose.quantile(0.5, normal).unwrap().sorted_draws().len() as u64,
        unit().integrate(|x| x[0]).unwrap().estimate().draws(),
    ];
    assert!(counts.iter().all(|count| (20_000..21_000).contains(count)), "{counts:?}");
    assert!(
        unit().quasi(Sequence::Sobol).integrate(|x| x[0]).unwrap().estimate().draws() >= 20_000
    );
    assert!(loose.clone().min_draws(50).mean(uniform).unwrap().draws() < 100);
    fails(loose.draws(100).mean(normal), "min_draws is 20000");
}

#[test]
fn added_rounds_are_saved_and_leave_a_checkpoint_in_step() {
    let path = std::env::temp_dir().join(format!("buffon-unsaved-{}", std::process::id()));
    let program = |executor: Executor, min_draws: u64| {
        let run = MonteCarlo::new(seed(81)).executor(executor);
        // The textbook error of this jump is often met at once, and the one that allows for it later.
        let jump = run.clone().until_std_error(2e-5).over(Domain::range(0.0, 1.0));
        let jump = jump.stratified(Strata::equal(100)).integrate(|x| 0.01 * x[0] + x[0].round())?;
        Ok((jump, run.until_std_error(1.0).min_draws(min_draws).mean(normal)?))
    };
    let saving = || Executor::serial().checkpoint(&path, Duration::ZERO);
    let unbroken: Result<_> = program(Executor::serial(), 2000);
    assert!(unbroken.as_ref().unwrap().0.estimate().draws() > 4096);
    assert_eq!(program(saving(), 2000), unbroken);
    assert_eq!(program(saving().on_progress(|_| panic!("work was redone")), 2000), unbroken);
    fails(program(saving(), 3000), "stopping rule differs");
    std::fs::remove_file(&path).unwrap();
}

#[test]
fn a_jump_that_no_draw_sees_is_inside_the_interval() {
    let at = 0.5 + 1e-9;
    let over = || run(82, 4096).over(Domain::range(0.0, 1.0));
    for design in [over().stratified(Strata::equal(1024)), over().quasi(Sequence::Sobol)] {
        let fit = design.integrate(|x| 1e-9 * x[0] + f64::from(x[0] > at)).unwrap();
        let interval = fit.estimate().interval(0.95).unwrap();
        assert!(interval.contains(1.0 - at + 0.5e-9), "{interval}");
        assert!(interval.high() - interval.low() < 0.003, "{interval}");
    }
}

#[test]
fn warnings_name_the_stratum_or_the_proposal_at_fault() {
    let gaussian = || Domain::law(Normal::standard());
    let strata = run(83, 4000).over(gaussian()).stratified(Strata::equal(1000));
    let fit = strata.integrate(|z| math::exp(2.0 * z[0])).unwrap();
    let names_last = |warning| matches!(warning, &Warning::DominantStratum { stratum: 998.., .. });
    assert!(fit.estimate().warnings().iter().any(names_last), "{fit}");

    let blamed = |std_dev: f64| {
        count_seeds(50, |seed| {
            let domain = gaussian().drawn_from(Normal::new(0.0, std_dev).unwrap());
            let fit = MonteCarlo::new(seed).draws(8000).over(domain).integrate(|z| z[0] * z[0]);
            fit.unwrap().to_string().contains("Pareto k")
        })
    };
    assert!(blamed(0.4) >= 43);
    assert_eq!(blamed(1.5), 0);
}
