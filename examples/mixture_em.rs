//! Normal mixtures fitted to Old Faithful by EM, with the number of components chosen by BIC.

use buffon_examples::plot::{self, Panel};
use buffon_examples::{Outcome, column};
use buffon_numeric::linalg::Cholesky;
use buffon_numeric::ndarray::Array2;
use buffon_numeric::{MixtureFit, NormalComponent, NormalMixture, math};
use std::f64::consts::TAU;

const FAITHFUL: &str = include_str!("data/faithful.csv");

fn main() -> Outcome {
    let (eruptions, waits) = (column(FAITHFUL, "eruptions")?, column(FAITHFUL, "waiting")?);
    let data =
        Array2::from_shape_fn((waits.len(), 2), |(row, axis)| [eruptions[row], waits[row]][axis]);

    println!("Eruption and waiting times of Old Faithful, in minutes");
    let mut fits = Vec::new();
    for components in 1..=4 {
        let fit = NormalMixture::new(components).fit_rows(&data)?;
        println!(
            "  k = {components}: log-likelihood {:.2}, BIC {:.1}",
            fit.ln_likelihood(),
            fit.bic()
        );
        fits.push(fit);
    }
    let best =
        fits.iter().min_by(|a, b| a.bic().total_cmp(&b.bic())).ok_or("nothing was fitted")?;
    println!("\nThe fit with the least BIC\n{best}");
    assert!(best.weights().len() == 2 && (best.ln_likelihood() + 1130.264).abs() < 1e-3);

    let waiting = NormalMixture::new(2).fit(&waits)?;
    println!("\nWaiting times alone\n{waiting}");
    let histogram =
        Panel::new("Waiting times", "minutes", "density").histogram(39.5..99.5, 20, &waits);
    let panels =
        [clusters(best, &data)?, histogram.curve(1, 40.0..100.0, |x| density(&waiting, x))];
    plot::save("mixture_em", 2, &panels)
}

fn density(fit: &MixtureFit<NormalComponent>, x: f64) -> f64 {
    let term = |(weight, component): (&f64, &NormalComponent)| {
        let (gap, variance) = (x - component.mean()[0], component.covariance()[[0, 0]]);
        weight * math::exp(-0.5 * gap * gap / variance) / (TAU * variance).sqrt()
    };
    fit.weights().iter().zip(fit.components()).map(term).sum()
}

fn clusters(fit: &MixtureFit<NormalComponent>, data: &Array2<f64>) -> Outcome<Panel> {
    let mut panel = Panel::new("Components and their 95% ellipses", "eruption", "waiting");
    let radius = (-2.0 * math::ln(0.05)).sqrt();
    for (index, component) in fit.components().iter().enumerate() {
        let members = (0..data.nrows()).filter(|&row| fit.memberships()[[row, index]] > 0.5);
        let cholesky = Cholesky::new(component.covariance())?;
        let (mean, factor) = (component.mean(), cholesky.factor());
        let on_ellipse = |step: u32| {
            let angle = TAU * f64::from(step) / 90.0;
            let at = |axis| {
                mean[axis]
                    + radius
                        * (factor[[axis, 0]] * math::cos(angle)
                            + factor[[axis, 1]] * math::sin(angle))
            };
            (at(0), at(1))
        };
        panel = panel.dots(index, 2, members.map(|row| (data[[row, 0]], data[[row, 1]])));
        panel = panel.line(index, (0..=90).map(on_ellipse));
    }
    Ok(panel)
}
