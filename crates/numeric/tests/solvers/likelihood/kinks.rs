//! Likelihoods with kinks, against their exact fits and their asymptotic standard errors.

use crate::optimize::generated::{Placement, Tally};
use buffon_numeric::math::*;
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::{Rng, RngExt};

/// A draw whose density falls at the rate `quantile` above 0, and at 1 − `quantile` below.
fn asymmetric_laplace_draw(rng: &mut impl Rng, quantile: f64) -> f64 {
    let size = -ln(rng.random_range(1e-12..1.0));
    if rng.random_bool(quantile) { -size / (1.0 - quantile) } else { size / quantile }
}

fn check_loss(residual: f64, quantile: f64) -> f64 {
    residual * if residual < 0.0 { quantile - 1.0 } else { quantile }
}

/// Whether the ratios of standard errors to their asymptotic values are centred near 1, and nine in
/// ten of them are within a factor of 2. They scatter, since each rests on the data near the fit.
fn are_sensible(name: &str, size: f64, mut ratios: Vec<f64>) -> bool {
    ratios.sort_by(f64::total_cmp);
    let [low, median, high] = [5, 50, 95].map(|percent| ratios[ratios.len() * percent / 100]);
    println!("{name}: standard error ratios {low:.2}, {median:.2}, {high:.2}");
    // The asymptotic value is itself too small for a few draws: by a factor of 1.3 for four.
    low > 0.5 && (0.8..1.2 + 1.0 / size).contains(&median) && high < 2.0
}

#[test]
fn laplace_location_and_scale_for_any_size_and_asymmetry() {
    let mut rng = reference_rng(1831);
    let mut passes = true;
    let families = [
        (4, 0.5),
        (5, 0.5),
        (20, 0.5),
        (100, 0.5),
        (101, 0.5),
        (1001, 0.5),
        (101, 0.2),
        (200, 0.9),
    ];
    for (n, quantile) in families {
        let mut tally = Tally::default();
        let mut ratios = [Vec::new(), Vec::new()];
        for case in 0..60 {
            let Placement { centre, width } = Placement::random(&mut rng);
            let mut data: Vec<f64> = (0..n)
                .map(|_| centre + width * asymmetric_laplace_draw(&mut rng, quantile))
                .collect();
            let start = [data[0], 3.0 * width];
            let count = f64::from(n);
            data.sort_by(f64::total_cmp);
            let loss = |location: f64| {
                data.iter().map(|x| check_loss(x - location, quantile)).sum::<f64>()
            };
            let ln_likelihood = |p: &[f64], score: &mut [f64]| {
                let below = data.iter().filter(|&&x| x < p[0]).count() as f64;
                let loss = loss(p[0]) / p[1];
                score.copy_from_slice(&[(count * quantile - below) / p[1], (loss - count) / p[1]]);
                if p[1] > 0.0 { -count * ln(p[1]) - loss } else { f64::NEG_INFINITY }
            };
            let fit = match case % 2 {
                0 => MaximumLikelihood::new().fit(|p| ln_likelihood(p, &mut [0.0; 2]), &start),
                _ => MaximumLikelihood::new().fit_with_score(ln_likelihood, &start),
            };
            let Ok(fit) = fit.inspect_err(|error| println!("  failed: {error}")) else {
                tally.failed += 1;
                continue;
            };
            tally.evaluations += fit.evaluations();

            // Every location between these two order statistics is a maximum.
            let first = data[(count * quantile - 1e-9).ceil() as usize - 1];
            let last = data[(count * quantile + 1e-9).floor() as usize];
            let scale = loss(first) / count;
            let &[location, found_scale] = fit.estimates() else { unreachable!() };
            let scale_miss = (found_scale - scale).abs();
            let outside = (first - location).max(location - last);
            if (location - first).max(last - location).max(scale_miss) > fit.error() {
                println!("  wrong: {fit} {:e} {first} {last} {scale}", fit.error());
                tally.wrong += 1;
            } else if outside.max(scale_miss) <= 1e-5 * scale + 10.0 * f64::EPSILON * centre.abs() {
                tally.right += 1;
            } else {
                println!(
                    "  rough: {:e} {:e} {:e}",
                    outside / scale,
                    scale_miss / scale,
                    centre / scale
                );
                tally.rough += 1;
            }
            let std_error = scale / count.sqrt();
            ratios[0].push(fit.std_errors()[0] * (quantile * (1.0 - quantile)).sqrt() / std_error);
            ratios[1].push(fit.std_errors()[1] / std_error);
        }
        let name = format!("{n} draws, quantile {quantile}");
        passes &= tally.passes(&name, 0.9);
        for ratios in ratios {
            passes &= are_sensible(&name, f64::from(n), ratios);
        }
    }
    assert!(passes);
}

#[test]
fn least_absolute_deviations() -> Result<()> {
    let mut rng = reference_rng(1832);
    let mut ratios = Vec::new();
    let mut rough = 0;
    for case in 0..60 {
        let n = 40 + case;
        let origin = [0.0, 10.0, 2000.0][case % 3];
        let xs: Vec<f64> = (0..n).map(|_| origin + rng.random_range(-1.0..1.0)).collect();
        let ys: Vec<f64> = xs
            .iter()
            .map(|x| 2.0 + 3.0 * x + 0.5 * asymmetric_laplace_draw(&mut rng, 0.5))
            .collect();
        let loss =
            |p: &[f64]| xs.iter().zip(&ys).map(|(x, y)| (y - p[0] - p[1] * x).abs()).sum::<f64>();
        let count = n as f64;
        let ln_likelihood = |p: &[f64]| {
            if p[2] > 0.0 { -count * ln(p[2]) - loss(p) / p[2] } else { f64::NEG_INFINITY }
        };
        let fit = MaximumLikelihood::new().fit(ln_likelihood, &[0.0, 0.0, 1.0])?;

        // The best line passes through two of the points.
        let line = |(i, j): (usize, usize)| {
            let slope = (ys[i] - ys[j]) / (xs[i] - xs[j]);
            [ys[i] - slope * xs[i], slope]
        };
        let lines = (0..n).flat_map(|i| (0..i).map(move |j| (i, j))).map(line);
        let best = lines.min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap();
        let scale = loss(&best) / count;
        for (found, exact) in fit.estimates().iter().zip([best[0], best[1], scale]) {
            assert!(
                (found - exact).abs() <= fit.error(),
                "{case}: {found} for {exact}, {:e}",
                fit.error()
            );
        }
        rough += usize::from(loss(fit.estimates()) - loss(&best) > 1e-7);

        let mean = xs.iter().sum::<f64>() / count;
        let spread = xs.iter().map(|x| powi(x - mean, 2)).sum::<f64>().sqrt();
        ratios.push(fit.std_errors()[1] * spread / scale);
    }
    assert!(rough <= 3, "{rough} fits stopped short, though within their errors");
    assert!(are_sensible("slope", 40.0, ratios));
    Ok(())
}

#[test]
fn a_median_from_its_score() -> Result<()> {
    for n in [100, 101] {
        // Evenly spaced values, 0.02 apart, have the density at the median of a Laplace of scale 1.
        let data: Vec<f64> =
            (0..n).map(|k| 0.02 * (f64::from(k) - 0.5 * f64::from(n - 1))).collect();
        let both = |location: f64| {
            let residuals = || data.iter().map(|x| x - location);
            (-residuals().map(f64::abs).sum::<f64>(), residuals().map(f64::signum).sum())
        };
        let fit = MaximumLikelihood::new().solve_score(both, -3.0, 2.0)?;
        let half_width = if n % 2 == 0 { 0.01 } else { 0.0 };
        assert!(fit.estimates()[0].abs() + half_width <= fit.error(), "{fit}");
        assert!(
            fit.error() < 1e-9 + 10.0 * half_width && (fit.std_errors()[0] - 0.1).abs() < 0.005
        );
    }
    Ok(())
}
