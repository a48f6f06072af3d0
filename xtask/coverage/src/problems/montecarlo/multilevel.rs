//! Multilevel Monte Carlo, on options whose prices have closed forms and on slow limits.

use super::normal;
use crate::Difficulty::{self, Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use buffon_core::special::normal_cdf;
use buffon_core::{Executor, math};
use buffon_montecarlo::{DefaultRng, Multilevel};

// A geometric Brownian motion over one year. No payoff is discounted.
const START: f64 = 100.0;
const DRIFT: f64 = 0.05;
const VOLATILITY: f64 = 0.2;
const LN_DRIFT: f64 = DRIFT - 0.5 * VOLATILITY * VOLATILITY;
const BASE_STEPS: u32 = 4;

pub(super) fn problems() -> Vec<Problem> {
    vec![
        limit(Easy, "multilevel: call at the money", 0.3, call_price(100.0), |level, rng| {
            euler(level, rng).map(|path| (path.price - 100.0).max(0.0))
        }),
        limit(Hard, "multilevel: call struck at 180", 0.002, call_price(180.0), |level, rng| {
            euler(level, rng).map(|path| (path.price - 180.0).max(0.0))
        }),
        limit(Hard, "multilevel: digital at 150", 0.01, ends_above(150.0), |level, rng| {
            euler(level, rng).map(|path| f64::from(path.price > 150.0))
        }),
        limit(Hard, "multilevel: barrier at 130", 0.03, reaches(130.0), |level, rng| {
            euler(level, rng).map(|path| f64::from(path.highest > 130.0))
        }),
        limit(Hard, "multilevel: a noisy bias that falls 15% a level", 0.05, 0.0, |level, rng| {
            let (shared, own) = (normal(rng), normal(rng));
            let at = |level: i32| shared + 0.3 * math::powi(0.85, level) * (1.0 + 5.0 * own);
            [at(level as i32), at(level as i32 - 1)]
        }),
        limit(Hard, "multilevel: a bias that changes sign", 0.02, 0.0, |level, rng| {
            let (shared, own) = (normal(rng), normal(rng));
            let at = |l: i32| shared + (0.3 + own) * math::powi(0.6, l) - 0.45 * math::powi(0.3, l);
            [at(level as i32), at(level as i32 - 1)]
        }),
        limit(Hard, "multilevel: a hidden bias that falls 10% a level", 0.05, 0.0, |level, rng| {
            noisy_bias(level, rng, 30.0, |level| 0.15 * math::powf(0.9, level))
        }),
        limit(Hard, "multilevel: differences that fall as 1/l²", 0.05, 0.0, |level, rng| {
            noisy_bias(level, rng, 3.0, |level| 0.4 / (level + 2.0))
        }),
        limit(Hard, "multilevel: a slow rate behind a fast one", 0.03, 0.0, |level, rng| {
            let bias = |level| math::powf(0.25, level) + 0.08 * math::powf(0.9, level);
            noisy_bias(level, rng, 1.0, bias)
        }),
    ]
}

/// A normal draw, plus the level's `bias` with `noise` times as much noise.
pub(in crate::problems) fn noisy_bias(
    level: usize,
    rng: &mut DefaultRng,
    noise: f64,
    bias: fn(f64) -> f64,
) -> [f64; 2] {
    let shared = normal(rng);
    let factor = 1.0 + noise * normal(rng);
    [level as f64, level as f64 - 1.0].map(|level| shared + factor * bias(level))
}

pub(in crate::problems) fn limit(
    difficulty: Difficulty,
    name: &'static str,
    target: f64,
    truth: f64,
    sampler: fn(usize, &mut DefaultRng) -> [f64; 2],
) -> Problem {
    Problem::new(difficulty, name, move |seed| {
        let multilevel = Multilevel::new(target, seed).max_levels(8).executor(Executor::serial());
        Outcome::of_estimate(multilevel.run(sampler)?.estimate(), truth)
    })
}

#[derive(Clone, Copy)]
struct Path {
    price: f64,
    highest: f64,
}

impl Path {
    fn grow(&mut self, change: f64) {
        self.price *= 1.0 + change;
        self.highest = self.highest.max(self.price);
    }
}

/// Euler's scheme at this level and the one before, on one Brownian motion.
fn euler(level: usize, rng: &mut DefaultRng) -> [Path; 2] {
    let steps = BASE_STEPS << level;
    let dt = 1.0 / f64::from(steps);
    let spread = VOLATILITY * dt.sqrt();
    let mut fine = Path { price: START, highest: START };
    let mut coarse = fine;
    for _ in 0..steps / 2 {
        let [first, second] = [(); 2].map(|()| DRIFT * dt + spread * normal(rng));
        fine.grow(first);
        fine.grow(second);
        coarse.grow(first + second);
    }
    [fine, coarse]
}

/// The d₂ of Black and Scholes.
fn d2(strike: f64) -> f64 {
    (math::ln(START / strike) + LN_DRIFT) / VOLATILITY
}

fn ends_above(strike: f64) -> f64 {
    normal_cdf(d2(strike))
}

fn call_price(strike: f64) -> f64 {
    START * math::exp(DRIFT) * normal_cdf(d2(strike) + VOLATILITY) - strike * ends_above(strike)
}

/// By the reflection principle.
fn reaches(barrier: f64) -> f64 {
    let height = math::ln(barrier / START);
    let tilt = math::exp(2.0 * LN_DRIFT * height / (VOLATILITY * VOLATILITY));
    ends_above(barrier) + tilt * normal_cdf(-(height + LN_DRIFT) / VOLATILITY)
}
