//! The textbook constructions, by name, for teaching and for comparison.
//!
//! Each is exact, but slower or shorter in the tails than the law of the same name. Those that
//! reject are samplers, so that they report how often they accept. A sum of more than a million
//! terms is refused.
//!
//! | Construction | Here |
//! |---|---|
//! | Any law by its quantile function | [`by_inversion`] |
//! | Box–Muller; Marsaglia's polar method | [`box_muller`], [`polar`] |
//! | Half-normal, normal and normal tail from exponentials | [`half_normal_by_rejection`], [`normal_by_rejection`], [`normal_tail`] |
//! | Cauchy as a ratio in a half disc | [`cauchy_by_ratio`] |
//! | Gamma and chi-square as sums | [`gamma_by_sum`], [`chi_square_by_squares`] |
//! | Binomial as a sum; Poisson by counting gaps | [`binomial_by_sum`], [`poisson_by_gaps`] |
//!
//! ```
//! use buffon_variates::{DefaultRng, from_density::TrySample, textbook};
//!
//! let mut draws = [0.0; 10_000];
//! let acceptance = textbook::normal_tail(3.0)?.fill(&mut DefaultRng::new(1), &mut draws)?;
//! assert!((acceptance.trials_per_draw() - 1.0944).abs() < 0.02);
//! # Ok::<(), buffon_variates::Error>(())
//! ```

use crate::fill::saturate;
use crate::from_density::{Sampler, TrySample};
use crate::law::Side;
use crate::value::Ordinal;
use crate::{Bernoulli, Distribution, Law, Result, Rng, math, unit};
use buffon_core::internal::check;
use std::f64::consts::TAU;

const MOST_TERMS: u64 = 1_000_000;

fn uniform<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    unit::open(rng.next_u64())
}

fn exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    -math::ln(uniform(rng))
}

/// The law's quantile at a uniform: −ln(1 − U)/λ for the exponential, σ√(−2 ln(1 − U)) for
/// Rayleigh's law, ⌈ln(1 − U)/ln(1 − p)⌉ for the geometric, and so on.
pub fn by_inversion<L: Law, R: Rng + ?Sized>(rng: &mut R, law: &L) -> L::Value {
    let x = law.point_anywhere(Side::Lower, uniform(rng));
    if L::Value::IS_DISCRETE { x } else { Ordinal::from_rank(saturate(x.to_f64()).rank()) }
}

/// Two independent standard normals, at radius √(−2 ln U₁) and angle 2πU₂.
pub fn box_muller<R: Rng + ?Sized>(rng: &mut R) -> [f64; 2] {
    let (radius, angle) = ((2.0 * exponential(rng)).sqrt(), TAU * uniform(rng));
    [radius * math::cos(angle), radius * math::sin(angle)]
}

/// Two independent standard normals from a point of the unit disc, with no sine or cosine.
pub fn polar() -> impl TrySample<[f64; 2]> {
    Sampler::new(|rng| {
        let point = [2.0 * uniform(rng) - 1.0, 2.0 * uniform(rng) - 1.0];
        let w = point[0] * point[0] + point[1] * point[1];
        Ok((w < 1.0).then(|| point.map(|v| v * (-2.0 * math::ln(w) / w).sqrt())))
    })
}

fn half_normal_trial(rng: &mut dyn Rng) -> Option<f64> {
    let x = exponential(rng);
    (uniform(rng) <= math::exp(-0.5 * (x - 1.0) * (x - 1.0))).then_some(x)
}

/// The half-normal with scale σ, from the exponential with rate 1/σ, which is the best.
///
/// # Errors
/// Unless the scale is positive and finite.
pub fn half_normal_by_rejection(scale: f64) -> Result<impl TrySample<f64>> {
    check::positive("scale", scale)?;
    Ok(Sampler::new(move |rng| Ok(half_normal_trial(rng).map(|x| saturate(scale * x)))))
}

/// The standard normal, as a half-normal by rejection with a random sign.
pub fn normal_by_rejection() -> impl TrySample<f64> {
    Sampler::new(|rng| Ok(half_normal_trial(rng).map(|x| x.copysign(uniform(rng) - 0.5))))
}

/// The standard normal given that it is at least `start`, from start + Exp(start). It is poor for
/// a small start.
///
/// # Errors
/// Unless `start` is positive and finite.
pub fn normal_tail(start: f64) -> Result<impl TrySample<f64>> {
    check::positive("start", start)?;
    Ok(Sampler::new(move |rng| {
        let excess = exponential(rng) / start;
        Ok((uniform(rng) <= math::exp(-0.5 * excess * excess)).then_some(start + excess))
    }))
}

/// The standard Cauchy, as the slope of a uniform point of the half disc.
pub fn cauchy_by_ratio() -> impl TrySample<f64> {
    Sampler::new(|rng| {
        let (across, up) = (uniform(rng), 2.0 * uniform(rng) - 1.0);
        Ok((across * across + up * up <= 1.0).then_some(up / across))
    })
}

/// The gamma law with a whole shape, as a sum of that many exponentials.
///
/// # Errors
/// Unless the rate is positive and finite.
pub fn gamma_by_sum<R: Rng + ?Sized>(rng: &mut R, shape: u64, rate: f64) -> Result<f64> {
    check::at_most("terms", shape, MOST_TERMS)?;
    check::positive("rate", rate)?;
    Ok(saturate((0..shape).fold(0.0, |sum, _| sum + exponential(rng)) / rate))
}

/// Chi-square, as a sum of `df` squared normals.
pub fn chi_square_by_squares<R: Rng + ?Sized>(rng: &mut R, df: u64) -> Result<f64> {
    check::at_most("terms", df, MOST_TERMS)?;
    Ok((0..df).fold(0.0, |sum, _| sum + math::powi(box_muller(rng)[0], 2)))
}

/// The binomial, as a sum of Bernoulli trials.
///
/// # Errors
/// Unless p is from 0 to 1.
pub fn binomial_by_sum<R: Rng + ?Sized>(rng: &mut R, trials: u64, p: f64) -> Result<u64> {
    check::at_most("terms", trials, MOST_TERMS)?;
    let trial = Bernoulli::new(p)?;
    Ok((0..trials).map(|_| u64::from(trial.sample(rng))).sum())
}

/// The Poisson, as the number of exponential gaps with rate `mean` that fit in [0, 1].
///
/// # Errors
/// Unless the mean is from 0 to a million.
pub fn poisson_by_gaps<R: Rng + ?Sized>(rng: &mut R, mean: f64) -> Result<u64> {
    let mut left =
        check::that("mean", mean, (0.0..=MOST_TERMS as f64).contains(&mean), "from 0 to 1e6")?;
    let fits = |_: &u64| {
        left -= exponential(rng);
        left >= 0.0
    };
    Ok((0..2 * mean as u64 + 200).take_while(fits).count() as u64)
}
