//! Classic and modern generators through the battery, and RANDU's fifteen planes.

use buffon_examples::Outcome;
use buffon_examples::plot::{self, Panel};
use buffon_prng::battery::Battery;
use buffon_prng::classic::{Lcg, MiddleSquare, MiddleSquareWeyl, ShiftRegister, lag_pairs};
use buffon_prng::{DefaultRng, Mt19937, Pcg64, Philox4x64, Rng, Xoshiro256PlusPlus};
use std::time::Instant;

const SEED: u64 = 1777;

fn main() -> Outcome {
    compare()?;
    println!("\nThe spectral test of RANDU");
    let randu = Lcg::randu(SEED)?;
    for dimension in 2..=8 {
        println!("  {}", randu.spectral_test(dimension)?);
    }
    draw(randu)
}

fn compare() -> Outcome {
    let generators: [(&str, &mut dyn Rng, bool); 13] = [
        ("default", &mut DefaultRng::new(SEED), true),
        ("xoshiro256++", &mut Xoshiro256PlusPlus::new(SEED), true),
        ("PCG64", &mut Pcg64::new(SEED), true),
        ("Philox4x64", &mut Philox4x64::new(SEED), true),
        ("middle-square Weyl", &mut MiddleSquareWeyl::new(SEED), true),
        ("MT19937", &mut Mt19937::new(SEED), false),
        ("NAG", &mut Lcg::nag(SEED)?, false),
        ("MINSTD", &mut Lcg::minstd(SEED)?, false),
        ("Numerical Recipes", &mut Lcg::numerical_recipes(SEED)?, false),
        ("RANDU", &mut Lcg::randu(SEED)?, false),
        ("shift register", &mut ShiftRegister::new(&[28, 31], SEED)?, false),
        ("middle-square", &mut MiddleSquare::new(10, 5_772_156_649)?, false),
        ("counter", &mut Lcg::new(1 << 32, 1, 1, SEED)?, false),
    ];
    println!(
        "{:20}{:>8}  {:9}{:>6}  kinds of test failed",
        "generator", "seconds", "verdict", "failed"
    );
    for (name, rng, is_good) in generators {
        let start = Instant::now();
        let report = Battery::new().test(rng)?;
        let seconds = start.elapsed().as_secs_f64();
        let mut kinds: Vec<&str> =
            report.failures().filter_map(|test| test.name().split(',').next()).collect();
        let (failed, verdict) = (kinds.len(), if report.passed() { "pass" } else { "fail" });
        kinds.dedup();
        let kinds = if kinds.len() > 5 { "most".to_owned() } else { kinds.join(", ") };
        println!(
            "{}",
            format!("{name:20}{seconds:8.1}  {verdict:9}{failed:6}  {kinds}").trim_end()
        );
        assert_eq!(report.passed(), is_good);
    }
    Ok(())
}

fn draw(mut randu: Lcg) -> Outcome {
    // Triples in the unit cube, seen along (0, 1, 6), which lies in RANDU's planes.
    let edge_on = |title: &str, next: &mut dyn FnMut() -> f64| {
        let triples = std::iter::repeat_with(|| [next(), next(), next()]).take(4000);
        Panel::new(title, "x", "(6y − z) / √37").dots(
            0,
            1,
            triples.map(|[x, y, z]| (x, (6.0 * y - z) / 37_f64.sqrt())),
        )
    };
    let (mut good, mut small) = (Pcg64::new(SEED), Lcg::new(1024, 401, 101, 0)?);
    let period: Vec<f64> = (0..=1024).map(|_| small.next_f64()).collect();
    let panels = [
        edge_on("RANDU's triples", &mut || randu.next_f64()),
        edge_on("PCG64's triples", &mut || good.next_f64()),
        Panel::new("Pairs of 401x + 101 mod 1024", "x", "next x").dots(1, 1, lag_pairs(&period, 1)),
    ];
    plot::save("generators", 3, &panels)
}
