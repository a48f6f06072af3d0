//! Did British coal mines get safer? Disasters from 1851 to 1962, against Poisson processes.

use buffon_examples::plot::{self, Panel};
use buffon_examples::{Outcome, column};
use buffon_montecarlo::study::{Alternative, Study};
use buffon_processes::math::{exp, ln, powi};
use buffon_processes::{DefaultRng, PoissonProcess, SpatialPoisson};

const START: f64 = 1851.0;
const END: f64 = 1963.0;

/// The best year for the rate to change in, and the log likelihood that this gains.
fn best_change(times: &[f64]) -> (f64, f64) {
    let fit = |count: usize, years: f64| {
        if count == 0 { 0.0 } else { count as f64 * ln(count as f64 / years) }
    };
    let gain = |year: f64| {
        let before = times.partition_point(|&time| time < year);
        fit(before, year - START) + fit(times.len() - before, END - year)
            - fit(times.len(), END - START)
    };
    let years = (START as u32 + 1..END as u32).map(f64::from);
    years
        .map(|year| (year, gain(year)))
        .fold((START, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

fn running_count(times: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    times.iter().copied().zip((1..).map(f64::from))
}

fn main() -> Outcome {
    let dates = column(include_str!("data/coal.csv"), "date")?;
    let ((year, gain), total) = (best_change(&dates), dates.len() as f64);
    let before = dates.partition_point(|&date| date < year) as f64;
    let rates = [before / (year - START), (total - before) / (END - year)];
    println!("{total} disasters: {:.2} a year until {year}, and {:.2} after", rates[0], rates[1]);

    let constant = PoissonProcess::constant(total / (END - START), START..END)?;
    let test = Study::new(1)
        .replicates(9999)
        .test(gain, Alternative::Greater, |rng| Ok(best_change(&constant.times(rng)?).1))?;
    println!("could a constant rate show such a change? {test}");

    let (stepwise, mut rng) =
        (PoissonProcess::stepwise(&[START, year, END], &rates)?, DefaultRng::new(2));
    let mut panels = Vec::new();
    for (title, process) in [("A constant rate", &constant), ("One change", &stepwise)] {
        let mut panel = Panel::new(title, "year", "disasters so far");
        for _ in 0..19 {
            panel = panel.dots(0, 1, running_count(&process.times(&mut rng)?));
        }
        panels.push(panel.line(1, running_count(&dates)));
    }

    let hills = |x: &[f64]| {
        100.0
            * (exp(-0.5 * (x[0] * x[0] + x[1] * x[1]))
                + exp(-powi(x[0] - 4.0, 2) - powi(x[1] - 2.0, 2)))
    };
    let points = SpatialPoisson::constant(101.0, &[-6.0..6.0, -4.0..4.0])?
        .thinned(hills)?
        .points(&mut rng)?;
    println!("\nin the plane, by thinning: {} points, where 941 are expected", points.nrows());
    panels.push(Panel::new("Two hills of intensity", "x", "y").dots(
        0,
        1,
        points.outer_iter().map(|x| (x[0], x[1])),
    ));
    plot::save("poisson_process", 3, &panels)
}
