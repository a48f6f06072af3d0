//! Models with known estimates and information, on data in any units and at any origin.

use crate::optimize::generated::{Placement, Tally, decades};
use buffon_numeric::math::*;
use buffon_numeric::special::{digamma, ln_gamma, trigamma};
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::{Rng, RngExt};

const CASES: usize = 80;
const OUTSIDE: f64 = f64::NEG_INFINITY;

type LnLikelihood = Box<dyn Fn(&[f64], &mut [f64]) -> f64>;

/// A log-likelihood with its score, and the right fit.
struct Model {
    ln_likelihood: LnLikelihood,
    estimates: Vec<f64>,
    std_errors: Vec<f64>,
    start: Vec<f64>,
}

pub(super) fn normal_draw(rng: &mut impl Rng) -> f64 {
    special::normal_quantile(rng.random_range(1e-9..1.0))
}

fn sample_size(rng: &mut impl Rng) -> usize {
    decades(rng, 0.7, 2.3) as usize
}

/// The root of an increasing function, by bisection to the last bit.
fn root(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..100 {
        let middle = low.midpoint(high);
        *(if f(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The standard errors from the information matrix of two parameters.
fn std_errors(first: f64, mixed: f64, second: f64) -> Vec<f64> {
    let determinant = first * second - mixed * mixed;
    vec![(second / determinant).sqrt(), (first / determinant).sqrt()]
}

fn normal(rng: &mut impl Rng, is_sd_known: bool) -> Model {
    let Placement { centre, width } = Placement::random(rng);
    let data: Vec<f64> = (0..sample_size(rng)).map(|_| centre + width * normal_draw(rng)).collect();
    let n = data.len() as f64;
    let offset = data.iter().map(|x| x - centre).sum::<f64>() / n;
    let sample_sd = (data.iter().map(|x| powi(x - centre - offset, 2)).sum::<f64>() / n).sqrt();
    let sd = if is_sd_known { width } else { sample_sd };
    let first_mean = [data[0], centre + 20.0 * width][rng.random_range(0..2)];

    let count = if is_sd_known { 1 } else { 2 };
    Model {
        estimates: [centre + offset, sd][..count].to_vec(),
        std_errors: [sd / n.sqrt(), sd / (2.0 * n).sqrt()][..count].to_vec(),
        start: [first_mean, width * decades(rng, -1.0, 1.0)][..count].to_vec(),
        ln_likelihood: Box::new(move |p, score| {
            let sd = if is_sd_known { width } else { p[1] };
            if sd <= 0.0 {
                return OUTSIDE;
            }
            let residuals = || data.iter().map(|x| (x - p[0]) / sd);
            let squares: f64 = residuals().map(|z| z * z).sum();
            score.copy_from_slice(&[residuals().sum::<f64>() / sd, (squares - n) / sd][..count]);
            -n * ln(sd) - 0.5 * squares
        }),
    }
}

fn gamma(rng: &mut impl Rng) -> Model {
    let unit = decades(rng, -12.0, 12.0);
    let spread = decades(rng, -1.0, 0.3);
    let data: Vec<f64> =
        (0..sample_size(rng)).map(|_| unit * exp(spread * normal_draw(rng))).collect();
    let n = data.len() as f64;
    let mean = data.iter().sum::<f64>() / n;
    let mean_ln = data.iter().map(|&x| ln(x)).sum::<f64>() / n;
    let gap = -data.iter().map(|&x| ln(x / mean)).sum::<f64>() / n;
    let shape = root(|shape| gap + digamma(shape) - ln(shape), 1e-3, 1e7);
    let rate = shape / mean;
    Model {
        estimates: vec![shape, rate],
        std_errors: std_errors(n * trigamma(shape), -n / rate, n * shape / (rate * rate)),
        start: vec![1.0, decades(rng, -1.0, 1.0) / unit],
        ln_likelihood: Box::new(move |p, score| {
            let &[shape, rate] = p else { unreachable!() };
            if shape <= 0.0 || rate <= 0.0 {
                return OUTSIDE;
            }
            score.copy_from_slice(&[
                n * (ln(rate) - digamma(shape) + mean_ln),
                n * (shape / rate - mean),
            ]);
            n * (shape * ln(rate) - ln_gamma(shape) + (shape - 1.0) * mean_ln - rate * mean)
        }),
    }
}

fn weibull(rng: &mut impl Rng) -> Model {
    let unit = decades(rng, -12.0, 12.0);
    let power = decades(rng, -1.0, 0.3);
    let ln_data: Vec<f64> =
        (0..sample_size(rng)).map(|_| power * ln(-ln(rng.random_range(1e-9..1.0)))).collect();
    let n = ln_data.len() as f64;
    let moment = |shape: f64, centre: f64, order: i32| {
        ln_data.iter().map(|y| exp(shape * (y - centre)) * powi(y - centre, order)).sum::<f64>()
    };
    let top = ln_data.iter().copied().fold(OUTSIDE, f64::max);
    let equation =
        |k: f64| moment(k, top, 1) / moment(k, top, 0) - moment(0.0, top, 1) / n - 1.0 / k;
    let shape = root(equation, 1e-3, 1e4);
    let ln_scale = top + ln(moment(shape, top, 0) / n) / shape;
    let scale = unit * exp(ln_scale);
    Model {
        estimates: vec![shape, scale],
        std_errors: std_errors(
            n / (shape * shape) + moment(shape, ln_scale, 2),
            -shape / scale * moment(shape, ln_scale, 1),
            n * powi(shape / scale, 2),
        ),
        start: vec![1.0, unit * decades(rng, -1.0, 1.0)],
        ln_likelihood: Box::new(move |p, score| {
            let &[shape, scale] = p else { unreachable!() };
            if shape <= 0.0 || scale <= 0.0 {
                return OUTSIDE;
            }
            let mut total = 0.0;
            for y in ln_data.iter().map(|y| y - ln(scale / unit)) {
                let hazard = exp(shape * y);
                score[0] += 1.0 / shape + y * (1.0 - hazard);
                score[1] += shape / scale * (hazard - 1.0);
                total += ln(shape / scale) + (shape - 1.0) * y - hazard;
            }
            total
        }),
    }
}

/// Logistic regression on a covariate with two values, where the fit matches each group's odds.
fn logistic(rng: &mut impl Rng) -> Model {
    let width = decades(rng, -12.0, 12.0);
    let low = width * decades(rng, -1.0, 3.0);
    let covariates = [low, low + width];
    let successes = [(); 2].map(|()| decades(rng, 0.0, 3.0).round());
    let failures = [(); 2].map(|()| decades(rng, 0.0, 3.0).round());
    let logits = [0, 1].map(|i| ln(successes[i] / failures[i]));
    let variances = [0, 1].map(|i| 1.0 / successes[i] + 1.0 / failures[i]);
    let slope = (logits[1] - logits[0]) / width;
    let intercept_variance = variances[0] * powi(covariates[1], 2) + variances[1] * low * low;
    Model {
        estimates: vec![logits[0] - slope * low, slope],
        std_errors: vec![
            intercept_variance.sqrt() / width,
            (variances[0] + variances[1]).sqrt() / width,
        ],
        start: vec![0.0, 0.0],
        ln_likelihood: Box::new(move |p, score| {
            let softplus = |t: f64| t.max(0.0) + ln_1p(exp(-t.abs()));
            let mut total = 0.0;
            for i in 0..2 {
                let logit = p[0] + p[1] * covariates[i];
                let residual = successes[i] - (successes[i] + failures[i]) / (1.0 + exp(-logit));
                score[0] += residual;
                score[1] += residual * covariates[i];
                total -= successes[i] * softplus(-logit) + failures[i] * softplus(logit);
            }
            total
        }),
    }
}

fn judge(tally: &mut Tally, model: &Model, constant: f64, fit: Result<LikelihoodFit>) {
    let fit = match fit {
        Ok(fit) => fit,
        Err(error) => {
            println!(
                "  failed: {error}; {:?} from {:?}, {constant:e}",
                model.estimates, model.start
            );
            tally.failed += 1;
            return;
        }
    };
    tally.evaluations += fit.evaluations();

    let indices = || 0..model.estimates.len();
    let miss = |i: usize| (fit.estimates()[i] - model.estimates[i]).abs();
    // The right answer is itself rounded.
    let doubt = |i: usize| f64::EPSILON * model.estimates[i].abs() + 1e-10 * model.std_errors[i];
    let grain = indices().map(|i| doubt(i) / model.std_errors[i]).fold(0.0, f64::max);
    let level = (f64::EPSILON * constant.abs()).sqrt();
    let std_error_miss = indices()
        .map(|i| (fit.std_errors()[i] / model.std_errors[i] - 1.0).abs())
        .fold(0.0, f64::max);
    let worst = indices().map(|i| miss(i) / model.std_errors[i]).fold(0.0, f64::max);

    if indices().any(|i| miss(i) > fit.error() + doubt(i)) || std_error_miss > 0.25 {
        println!(
            "  wrong: {worst:e} {std_error_miss:e} {:?} {:e} {:?} {:?}, {constant:e}",
            fit.estimates(),
            fit.error(),
            model.estimates,
            model.std_errors
        );
        tally.wrong += 1;
    } else if worst.max(std_error_miss) <= 1e-4 + 10.0 * (grain + level) {
        tally.right += 1;
    } else {
        println!("  rough: {worst:e} {std_error_miss:e} {grain:e} {constant:e}");
        tally.rough += 1;
    }
}

#[test]
fn smooth_models_by_every_route_in_any_units() {
    let mut rng = reference_rng(1821);
    let mut passes = true;
    for name in ["mean", "normal", "gamma", "Weibull", "logistic"] {
        let [mut direct, mut with_score, mut by_root] = [(); 3].map(|()| Tally::default());
        for _ in 0..CASES {
            let model = match name {
                "mean" | "normal" => normal(&mut rng, name == "mean"),
                "gamma" => gamma(&mut rng),
                "Weibull" => weibull(&mut rng),
                _ => logistic(&mut rng),
            };
            let constant = if rng.random_bool(0.3) { -decades(&mut rng, 0.0, 12.0) } else { 0.0 };
            let f = |p: &[f64], score: &mut [f64]| (model.ln_likelihood)(p, score) + constant;
            let search = MaximumLikelihood::new();
            let fit = search.fit(|p| f(p, &mut vec![0.0; p.len()]), &model.start);
            judge(&mut direct, &model, constant, fit);
            judge(&mut with_score, &model, constant, search.fit_with_score(f, &model.start));

            if let [estimate] = model.estimates[..] {
                let both = |x: f64| {
                    let mut score = [0.0];
                    (f(&[x], &mut score), score[0])
                };
                let reach = model.std_errors[0] * decades(&mut rng, 0.0, 13.0);
                let fit = search.solve_score(both, estimate - reach, estimate + 0.3 * reach);
                judge(&mut by_root, &model, constant, fit);
            }
        }
        for tally in [direct, with_score, by_root] {
            passes &= tally.passes(name, 0.9);
        }
    }
    assert!(passes);
}

#[test]
fn a_mean_far_from_zero() -> Result<()> {
    let data = [1.0, 2.0, 9.0, 12.0].map(|x| 1.7e9 + x);
    let ln_likelihood = |p: &[f64]| data.iter().map(|x| -0.5 * powi(x - p[0], 2)).sum();
    for start in [1.7e9, 0.0, 1.0, -1e15] {
        let fit = MaximumLikelihood::new().fit(ln_likelihood, &[start])?;
        assert!((fit.estimates()[0] - 1_700_000_006.0).abs() <= fit.error() && fit.error() < 1e-5);
        assert!((fit.std_errors()[0] - 0.5).abs() < 1e-6, "{fit}");
    }
    Ok(())
}
