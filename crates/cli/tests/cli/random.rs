//! `buffon sample` and `buffon rng`.

use crate::{command, fails_with, json, run};
use buffon_prng::{DefaultRng, Rng};
use buffon_testkit::{seed, stats};
use buffon_variates::{Fill, Gamma};
use std::io::Read;

fn draws(distribution: &str, count: usize) -> Vec<f64> {
    let ran = run(&format!("sample {distribution} -n {count} --seed {}", seed(1)), "");
    assert_eq!((ran.status, ran.out.lines().count()), (0, count), "{distribution}: {}", ran.err);
    ran.out.lines().map(|line| line.parse().unwrap()).collect()
}

/// Each mean is the closed form, such as 1 + 2γ for the Gumbel, 2√(2/π) for the half-normal,
/// 4√(π/2) for the Rayleigh, and (φ(10) − φ(11)) / (Φ(11) − Φ(10)) for the truncated normal.
/// The parameters differ from each other, so that a swap would show.
#[test]
fn every_listed_distribution_has_its_mean() {
    let distributions = [
        ("bernoulli p=0.3", 0.3),
        ("beta a=2 b=6", 0.25),
        ("beta-binomial n=40 a=2 b=6", 10.0),
        ("binomial n=40 p=0.1", 4.0),
        ("categorical weights=1,0,3", 1.5),
        ("cauchy location=7 scale=1e-300", 7.0),
        ("chi-square df=3", 3.0),
        ("discrete-uniform low=-3 high=6", 1.5),
        ("exponential rate=4", 0.25),
        ("exponential scale=4", 4.0),
        ("fisher-f df1=3 df2=12", 1.2),
        ("gamma shape=2.5 rate=5", 0.5),
        ("gamma scale=5 shape=2.5", 12.5),
        ("generalized-extreme-value location=1 scale=2 shape=0.1", 2.372574),
        ("generalized-pareto location=1 scale=3 shape=-0.5", 3.0),
        ("geometric p=0.2", 4.0),
        ("gumbel location=1 scale=2", 2.154431),
        // It has no finite mean, so its median is tested below.
        ("half-cauchy scale=3", f64::INFINITY),
        ("half-normal scale=2", 1.595769),
        ("hypergeometric population=50 marked=10 draws=20", 4.0),
        ("inverse-gamma shape=7 scale=3", 0.5),
        ("inverse-gaussian mean=2 shape=5", 2.0),
        ("laplace location=3 scale=2", 3.0),
        ("log-normal log-mean=-0.125 log-sd=0.5", 1.0),
        ("logistic location=3 scale=2", 3.0),
        ("negative-binomial successes=3 p=0.25", 9.0),
        ("negative-binomial size=3 mean=5", 5.0),
        ("noncentral-chi-square df=2 noncentrality=5", 7.0),
        ("noncentral-f df1=4 df2=22 noncentrality=6", 2.75),
        ("noncentral-t df=9 noncentrality=-2", -2.188483),
        ("normal mean=-4 sd=2", -4.0),
        ("pareto shape=6 minimum=5", 6.0),
        ("poisson mean=50", 50.0),
        ("rayleigh scale=4", 5.013257),
        ("skew-normal location=1 scale=2 shape=-3", -0.513880),
        ("student-t df=5", 0.0),
        ("triangular low=0 mode=1 high=5", 2.0),
        ("truncated-normal mean=0 sd=1 low=10 high=11", 10.0980684),
        ("uniform high=5", 2.5),
        ("von-mises mean=0.5 kappa=20", 0.5),
        ("weibull shape=1 scale=3", 3.0),
        ("zipf ranks=2 exponent=2", 1.2),
    ];
    for (distribution, mean) in distributions.into_iter().filter(|(_, mean)| mean.is_finite()) {
        stats::mean(distribution, draws(distribution, 20_000).into_iter(), mean).unwrap();
    }
    let below_scale = draws("half-cauchy scale=3", 20_000).into_iter().filter(|&x| x < 3.0).count();
    stats::count("half-cauchy", below_scale, 20_000, 0.5).unwrap();

    let help = run("sample --help", "").out;
    let listed = help
        .split("defaults:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next());
    assert!(
        listed.eq(distributions.map(|(distribution, _)| distribution.split(' ').next().unwrap()))
    );
}

#[test]
fn draws_keep_every_bit_and_a_longer_sample_extends_a_shorter() {
    let mut expected = vec![0.0; 4096];
    Gamma::with_rate(0.01, 1.0).unwrap().fill(&mut DefaultRng::new(seed(1)), &mut expected);
    assert_eq!(draws("gamma shape=0.01", 5000)[..4096], expected);
    assert_eq!(draws("gamma shape=0.01", 3), expected[..3]);
    for count in [0, 1, 3] {
        assert_eq!(
            json(&format!("sample poisson mean=2 -n {count}"), "")["values"]
                .as_array()
                .unwrap()
                .len(),
            count
        );
    }
}

#[test]
fn mistakes_list_what_is_possible() {
    fails_with("sample gauss", "", "log-normal, logistic");
    fails_with("sample gamma shape=1 rate=1 scale=1", "", "takes shape= rate=1, or shape= scale=");
    fails_with("sample gamma shape=-1", "", "shape is -1");
    fails_with("sample binomial n=2.5 p=0.5", "", "whole number");
    fails_with("sample normal 3", "", "NAME=VALUE");
    fails_with("sample normal -n 1e15", "", "to 1000000000000");
    fails_with("rng test mersenne", "", "mt19937");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut expected = [0; 1000];
    DefaultRng::new(1).fill_bytes(&mut expected);
    for line in ["rng stream default --seed 1", "sample normal -n 1e11 --seed 1"] {
        let mut child = command(line).spawn().unwrap();
        let mut first = [0; 1000];
        child.stdout.take().unwrap().read_exact(&mut first).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert!(
            ended.status.success()
                && ended.stderr.is_empty()
                && (first == expected) == line.starts_with("rng")
        );
    }
}

#[test]
fn the_battery_sets_the_exit_status() {
    let status = |generator: &str| {
        run(&format!("rng test {generator} --bytes 4194304 --seed {}", seed(2)), "").status
    };
    assert_eq!(["default", "pcg64", "philox4x64", "xoshiro256-plus-plus"].map(status), [0; 4]);
    assert_eq!(["randu", "middle-square", "numerical-recipes"].map(status), [1; 3]);
    let bytes = command(&format!("rng stream default --bytes 2000001 --seed {}", seed(3)))
        .output()
        .unwrap()
        .stdout;
    assert!(bytes.len() == 2_000_001 && json("rng test -", &bytes)["passed"] == true);
    assert_eq!(run("rng test -", vec![0; 1 << 20]).status, 1);
    fails_with("rng test -", "abc", "too few bytes");
}
