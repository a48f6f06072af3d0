//! The power of the t test and the sign test on 20 values, with light tails and with heavy ones.

use buffon_examples::Outcome;
use buffon_examples::plot::{self, Panel};
use buffon_montecarlo::describe;
use buffon_montecarlo::study::Study;
use buffon_montecarlo::variates::{Distribution, Law, Normal, StudentT};

/// Both tests are one-sided, and have a size of 0.0577 on normal data.
fn rejects(is_sign_test: bool, data: &[f64; 20], t_limit: f64) -> bool {
    if is_sign_test {
        return data.iter().filter(|&&x| x > 0.0).count() >= 14;
    }
    describe::moments(data)
        .and_then(|moments| Ok(moments.mean()? > t_limit * moments.std_error()?))
        .unwrap_or(false)
}

fn main() -> Outcome {
    let t_limit = StudentT::new(19.0)?.upper_quantile(0.057659)?;
    let shifts = Vec::from_iter((0..=12).map(|tenths| f64::from(tenths) / 10.0));
    let grid = Vec::from_iter(
        [false, true].into_iter().flat_map(|test| shifts.iter().map(move |&shift| (test, shift))),
    );
    let mut panels = Vec::new();
    for (name, noise) in
        [("Normal noise", Normal::standard().boxed()), ("t(2) noise", StudentT::new(2.0)?.boxed())]
    {
        let curve = Study::new(1).power(&grid, |&(test, shift), rng| {
            rejects(test, &[(); 20].map(|()| shift + noise.sample(rng)), t_limit)
        })?;
        let (t, sign) = curve.points().split_at(shifts.len());
        println!("{name}\n  size of t     {}\n  size of sign  {}", t[0], sign[0]);
        println!(
            "  power of t less that of sign, at 0.5: {}",
            curve.difference(5, shifts.len() + 5)?
        );
        let mut panel = Panel::new(name, "shift (t in blue, sign in orange)", "power");
        for (colour, powers) in [t, sign].into_iter().enumerate() {
            panel = panel.line(
                colour,
                shifts.iter().zip(powers).map(|(&shift, power)| (shift, power.value())),
            );
        }
        panels.push(panel);
    }
    plot::save("power_study", 2, &panels)
}
