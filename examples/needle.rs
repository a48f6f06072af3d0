//! Buffon's needle: π from the share of dropped needles that cross a line.

use buffon_examples::Outcome;
use buffon_examples::plot::{self, Panel};
use buffon_montecarlo::variates::{Distribution, Uniform};
use buffon_montecarlo::{DefaultRng, MonteCarlo, VectorEstimate};
use std::f64::consts::PI;

/// The ends of a needle of length 1 on a floor with lines 1 apart. Its direction comes from a point
/// in a disc, so that π plays no part.
fn drop_needle(rng: &mut DefaultRng) -> [(f64, f64); 2] {
    let mut unit = || Uniform::standard().sample(rng);
    let (x, y) = (5.0 * unit(), 5.0 * unit());
    let tries = std::iter::repeat_with(|| (2.0 * unit() - 1.0, 2.0 * unit() - 1.0));
    let (dx, dy) = tries
        .take(1000)
        .find(|(dx, dy)| (1e-12..1.0).contains(&(dx * dx + dy * dy)))
        .unwrap_or((1.0, 0.0));
    let length = (dx * dx + dy * dy).sqrt();
    [(x, y), (x + dx / length, y + dy / length)]
}

fn crosses([from, to]: [(f64, f64); 2]) -> bool {
    from.1.floor() != to.1.floor()
}

fn main() -> Outcome {
    let run = MonteCarlo::new(1777).draws(1_000_000);
    println!("crossings  {}", run.probability(|rng| crosses(drop_needle(rng)))?);

    let mut path = Vec::new();
    for share in run.running_mean(|rng| f64::from(crosses(drop_needle(rng))))? {
        path.push(VectorEstimate::from(share).delta(|share| 2.0 / share[0])?.estimate().clone());
    }
    let pi = path.last().ok_or("there are no estimates")?;
    println!("pi         {pi}");
    println!("n × variance is {:.3}; in theory, 5.634", 1e6 * pi.std_error() * pi.std_error());

    let mut floor = Panel::new("120 needles", "", "");
    for line in 0..=5 {
        floor = floor.line(2, [(-1.0, f64::from(line)), (6.0, f64::from(line))]);
    }
    let mut rng = DefaultRng::new(1777);
    for needle in std::iter::repeat_with(|| drop_needle(&mut rng)).take(120) {
        floor = floor.line(crosses(needle).into(), needle);
    }
    let mut running = Panel::new("The estimate, two errors to each side", "log10 needles", "pi")
        .curve(2, 1.0..6.0, |_| PI);
    for (colour, errors) in [(1, -2.0), (0, 0.0), (1, 2.0)] {
        running = running.line(
            colour,
            path.iter()
                .map(|pi| (plot::log10(pi.draws() as f64), pi.value() + errors * pi.std_error())),
        );
    }
    plot::save("needle", 2, &[floor, running])
}
