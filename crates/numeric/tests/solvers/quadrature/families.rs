//! Generated integrals with closed forms, shifted by up to 1e12 and scaled by 1e±12 in x and in f.
//! Each result must be within its error, or warn, or be an error, and nearly all must be right.

use super::{INF, assert_within_error};
use buffon_numeric::math::*;
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::{Rng, RngExt};
use std::f64::consts::{PI, TAU};

const CASES: usize = 300;
/// An error is an estimate, and about 1 in 3,000 is a few times too small for a function with a
/// kink. More misses than this in a family have probability 1e-7, and a larger one is a fault.
const MAX_MISSES: u32 = 4;
const MAX_SHORTFALL: f64 = 100.0;
/// The rounding of the closed forms, relative to their size.
const TRUTH_ROUNDING: f64 = 2e-14;

struct Case {
    f: Box<dyn Fn(f64) -> f64>,
    low: f64,
    high: f64,
    breakpoints: Vec<f64>,
    truth: f64,
}

fn case(f: impl Fn(f64) -> f64 + 'static, low: f64, high: f64, truth: f64) -> Case {
    Case { f: Box::new(f), low, high, breakpoints: Vec::new(), truth }
}

/// What a family makes a case from.
#[derive(Clone, Copy, Debug)]
struct Draw {
    /// From 1e-12 to 1e12.
    scale: f64,
    /// 0, or up to 1e12 scales from it.
    shift: f64,
    /// Two uniform numbers.
    u: f64,
    v: f64,
}

fn decades(rng: &mut impl Rng, low: f64, high: f64) -> f64 {
    powf(10.0, rng.random_range(low..high))
}

fn draw(rng: &mut impl Rng) -> Draw {
    let scale = decades(rng, -12.0, 12.0);
    let shift = f64::from(rng.random_range(-1..=1)) * scale * decades(rng, 0.0, 12.0);
    Draw { scale, shift, u: rng.random(), v: rng.random() }
}

fn normal_density(mean: f64, sd: f64) -> impl Fn(f64) -> f64 {
    move |x| exp(-0.5 * powi((x - mean) / sd, 2)) / (sd * TAU.sqrt())
}

/// The integral of x^(a − 1) from `low` to `high`.
fn power_integral(a: f64, low: f64, high: f64) -> f64 {
    let ln_ratio = ln(high / low);
    if a > 0.0 {
        -powf(high, a) * exp_m1(-a * ln_ratio) / a
    } else {
        powf(low, a) * exp_m1(a * ln_ratio) / a
    }
}

/// A result is right if it is within its error, and that error is below 1% or the tolerance.
fn check(name: &str, min_share: f64, family: impl Fn(Draw) -> Case) -> bool {
    let mut rng = reference_rng(name.bytes().map(u64::from).sum());
    let (mut right, mut wrong, mut evaluations) = (0, 0, 0);
    for index in 0..CASES {
        let draw = draw(&mut rng);
        let Case { f, low, high, breakpoints, truth } = family(draw);
        let factor = decades(&mut rng, -12.0, 12.0);
        let truth = factor * truth;
        let absolute = if index % 3 == 0 { 1e-8 * truth.abs() } else { 0.0 };
        let rule = Quadrature::new().absolute_tolerance(absolute).breakpoints(&breakpoints);

        match rule.integrate(|x| factor * f(x), low, high) {
            Ok(found) => {
                evaluations += found.evaluations();
                if (found.value() - truth).abs() > found.error() + TRUTH_ROUNDING * truth.abs() {
                    println!("  WRONG {name}: {found} is not {truth:e} for {draw:?}");
                    assert!(
                        (found.value() - truth).abs() < MAX_SHORTFALL * found.error(),
                        "{name}"
                    );
                    wrong += 1;
                } else if found.error() < 0.01 * truth.abs() {
                    right += 1;
                }
            }
            Err(error) => println!("  refused {name}: {error} for {draw:?}"),
        }
    }
    println!(
        "{name}: {right} right, {wrong} wrong, {} evaluations each",
        evaluations / CASES as u64
    );

    wrong <= MAX_MISSES && f64::from(right) >= min_share * CASES as f64
}

#[test]
fn the_examples_of_false_singularities_and_unseen_peaks() {
    let rule = Quadrature::new();
    let cases = [
        case(|x| powf(x, -0.9), 1e-18, 1.0, 9.841_510_680_753_89),
        case(|x| powf(x + 1e-20, -0.9), 0.0, 1.0, 9.9),
        case(|x| powf(x, -1.05), 1.0, 1e18, power_integral(-0.05, 1.0, 1e18)),
        // 10 + 1e15^−0.1·Γ(−0.1), to within 1e-15.
        case(
            |x| powf(x, -1.1) * exp(-x / 1e15),
            1.0,
            INF,
            10.0 - powf(1e15, -0.1) * 10.0 * special::gamma(0.9),
        ),
        case(|x| powf(x, -0.99), 0.0, 1.0, 1.0 / (1.0 - 0.99)),
        case(|x| powf(x, -1.01), 1.0, INF, 1.0 / (1.01 - 1.0)),
        case(normal_density(100.0, 1.0), -INF, INF, 1.0),
        case(normal_density(1e4, 1.0), 0.0, INF, 1.0),
        case(normal_density(0.0, 1.0), -1e6, 1e6, 1.0),
        case(normal_density(100.0, 1.0), -1e300, 1e300, 1.0),
    ];
    for (index, Case { f, low, high, truth, .. }) in cases.into_iter().enumerate() {
        let found = assert_within_error(rule.integrate(f, low, high), truth, index);
        println!("example {index}: {found}");
        assert_eq!(found.stop(), Stop::Converged, "{index}: {found}");
    }
}

#[test]
fn seeing_nothing_warns_and_names_the_cure() -> Result<()> {
    let needle = normal_density(1.234e9, 1.0);
    let found = Quadrature::new().integrate(&needle, -INF, INF)?;
    assert_eq!((found.value(), found.error(), found.stop()), (0.0, INF, Stop::NothingSeen));
    assert!(found.to_string().contains("breakpoint"), "{found}");

    let named = Quadrature::new().breakpoints(&[1.234e9]).integrate(&needle, -INF, INF);
    assert!(assert_within_error(named, 1.0, "named").error() < 1e-5);
    let odd = Quadrature::new().integrate(|x| x * exp(-x * x), -INF, INF);
    assert!(assert_within_error(odd, 0.0, "odd").error() < 1e-9);
    Ok(())
}

#[test]
fn cancellation_and_overflow_in_the_integrand_still_give_an_answer() {
    let cases = [
        case(|x| 1.0 / (exp(x) - 1.0).sqrt(), 0.0, INF, PI),
        case(|x| 1.0 / (2.0 - x * x).sqrt(), 0.0, 2_f64.sqrt().next_down(), PI / 2.0 - 1.8e-8),
        case(|x| sin(x) / (cos(x) - cos(1.0)).sqrt(), 0.0, 1.0, 2.0 * (1.0 - cos(1.0)).sqrt()),
        case(|x| x * powf(1.0 + x * x, -1.1), 0.0, INF, 0.5 / (1.1 - 1.0)),
        case(|x| exp(x / 1e3) / powi(1.0 + exp(x / 1e3), 2), -INF, 0.0, 500.0),
        case(|x| 1.0 / (x * powi(ln(x), 2)), 2.0, INF, 1.0 / ln(2.0)),
        case(|x| ln(1.0 - exp(-x)), 0.0, INF, -PI * PI / 6.0),
    ];
    for (index, Case { f, low, high, truth, .. }) in cases.into_iter().enumerate() {
        let found = assert_within_error(Quadrature::new().integrate(f, low, high), truth, index);
        println!("cancelling {index}: {found}");
        assert!(nearly_equal(found.value(), truth, 1e-5), "{index}: {found}");
    }
}

#[test]
fn singular_and_nearly_singular_ends() {
    let verdicts = [
        check("offset power", 0.99, |Draw { scale, u, v, .. }| {
            let (a, offset) = (2.0 * u - 1.0, scale * powf(10.0, -60.0 * v));
            let truth = power_integral(a, offset, scale + offset);
            case(move |x| powf(offset - x, a - 1.0), -scale, 0.0, truth)
        }),
        check("power short of 0", 0.99, |Draw { scale, u, v, .. }| {
            let (a, low) = (2.0 * u - 1.0, scale * powf(10.0, -1.0 - 60.0 * v));
            case(move |x| powf(x, a - 1.0), low, scale, power_integral(a, low, scale))
        }),
        check("shifted offset power", 0.75, |Draw { scale, shift, u, v }| {
            let (a, offset) = (0.05 + 0.9 * u, scale * powf(10.0, -40.0 * v));
            let truth = power_integral(a, offset, (shift + scale) - shift + offset);
            case(move |x| powf(x - shift + offset, a - 1.0), shift, shift + scale, truth)
        }),
        check("plateau at a breakpoint", 0.99, |Draw { scale, u, v, .. }| {
            let (a, edge) = (1.5 * u - 0.5, scale * powf(10.0, -1.0 - 40.0 * v));
            let truth = 2.0 * (power_integral(a, edge, scale) + powf(edge, a));
            let f = move |x: f64| powf(x.abs().max(edge), a - 1.0);
            Case { breakpoints: vec![0.0], ..case(f, -scale, scale, truth) }
        }),
        check("offset logarithm", 0.95, |Draw { scale, shift, v, .. }| {
            let (offset, width) = (powf(10.0, -1.0 - 20.0 * v), (shift + scale) - shift);
            let truth = width * ((1.0 + offset) * ln_1p(offset) - offset * ln(offset) - 1.0);
            case(move |x| ln((x - shift) / width + offset), shift, shift + scale, truth)
        }),
        check("shifted beta", 0.85, |Draw { scale, shift, u, v }| {
            let (a, b, high) = (0.2 + 2.0 * u, 0.2 + 2.0 * v, shift + scale);
            let truth = exp(special::ln_beta(a, b)) * powf(high - shift, a + b - 1.0);
            case(move |x| powf(x - shift, a - 1.0) * powf(high - x, b - 1.0), shift, high, truth)
        }),
        check("inner power", 0.85, |Draw { scale, shift, u, v }| {
            let (a, at, high) = (0.2 + 2.0 * u, shift + v * scale, shift + scale);
            let truth = (powf(at - shift, a) + powf(high - at, a)) / a;
            case(move |x| powf((x - at).abs(), a - 1.0), shift, high, truth)
        }),
        check("inner logarithm", 0.99, |Draw { scale, u, .. }| {
            let truth = scale * (u * ln(u) + (1.0 - u) * ln_1p(-u) - 1.0);
            case(move |x| ln((x / scale - u).abs()), 0.0, scale, truth)
        }),
        check("inner jump", 0.9, |Draw { scale, shift, v, .. }| {
            let (at, high) = (shift + (0.01 + 0.98 * v) * scale, shift + scale);
            let truth = (at - shift) + 3.0 * (high - at);
            case(move |x| if x < at { 1.0 } else { 3.0 }, shift, high, truth)
        }),
    ];
    assert!(verdicts.iter().all(|&holds| holds), "{verdicts:?}");
}

#[test]
fn tails_that_are_cut_off_or_change_far_out() {
    let verdicts = [
        check("gamma kernel", 0.99, |Draw { scale, u, v, .. }| {
            let (a, scale) = (0.02 + 3.0 * u * u, scale * powf(10.0, 20.0 * v));
            let truth = special::gamma(a) * powf(scale, a);
            case(move |x| powf(x, a - 1.0) * exp(-x / scale), 0.0, INF, truth)
        }),
        check("cut tail", 0.99, |Draw { scale, u, v, .. }| {
            let (a, end) = (u - 0.7, scale * powf(10.0, 1.0 + 30.0 * v));
            let f = move |x: f64| if x < end { powf(x, a - 1.0) } else { 0.0 };
            case(f, scale, INF, power_integral(a, scale, end))
        }),
        check("bent tail", 0.99, |Draw { scale, u, v, .. }| {
            let (a, bend) = (0.6 * u - 0.4, scale * powf(10.0, 1.0 + 40.0 * v));
            let f = move |x: f64| powf(-x, a - 1.0) * powf((-x / bend).max(1.0), -0.5);
            case(f, -INF, -scale, power_integral(a, scale, bend) + powf(bend, a) / (0.5 - a))
        }),
        check("shifted Lomax", 0.95, |Draw { scale, shift, u, .. }| {
            let a = 0.03 + 2.0 * u;
            case(move |x| powf(1.0 + (x - shift) / scale, -a - 1.0), shift, INF, scale / a)
        }),
    ];
    assert!(verdicts.iter().all(|&holds| holds), "{verdicts:?}");
}

#[test]
fn far_and_narrow_peaks() {
    let verdicts = [
        check("normal within 3,000 sd", 0.99, |Draw { scale, u, v, .. }| {
            let mean = (scale * powf(10.0, 5.0 * u - 1.5)).copysign(v - 0.5);
            case(normal_density(mean, scale), -INF, INF, 1.0)
        }),
        check("normal anywhere", 0.4, |Draw { scale, shift, .. }| {
            case(normal_density(shift, scale), -INF, INF, 1.0)
        }),
        check("named normal", 0.95, |Draw { scale, shift, .. }| Case {
            breakpoints: vec![shift],
            ..case(normal_density(shift, scale), -INF, INF, 1.0)
        }),
        check("normal in a huge range", 0.99, |Draw { scale, u, v, .. }| {
            let reach = scale * powf(10.0, 4.0 + 30.0 * v);
            case(normal_density(500.0 * u * scale, scale), -reach, (0.5 + u) * reach, 1.0)
        }),
        check("Cauchy", 0.9, |Draw { scale, shift, .. }| {
            case(move |x| 1.0 / (1.0 + powi((x - shift) / scale, 2)), -INF, INF, PI * scale)
        }),
        check("box", 0.99, |Draw { scale, u, .. }| {
            let end = scale * (1.1 + 5.0 * u);
            case(move |x| f64::from(scale < x && x < end), 0.0, INF, end - scale)
        }),
    ];
    assert!(verdicts.iter().all(|&holds| holds), "{verdicts:?}");
}

#[test]
fn fixed_rules_know_their_error_at_any_shift_and_scale() -> Result<()> {
    let mut rng = reference_rng(5);
    for _ in 0..2000 {
        let Draw { scale, shift, u, v } = draw(&mut rng);
        let factor = decades(&mut rng, -12.0, 12.0);
        let intervals = 2 * rng.random_range(10..200);
        let high = shift + scale;
        let width = high - shift;

        let (rate, frequency) = (8.0 * u - 4.0, 1.0 + 9.0 * v);
        let shapes: [(&dyn Fn(f64) -> f64, f64); 3] = [
            (&|z| exp(rate * z), exp_m1(rate) / rate),
            (&|z| 2.0 + cos(frequency * z), 2.0 + sin(frequency) / frequency),
            (&|z| 1.0 / (1.0 + u + z), ln((2.0 + u) / (1.0 + u))),
        ];
        for (shape, area) in shapes {
            let f = |x: f64| factor * shape((x - shift) / width);
            let truth = factor * width * area;
            for found in
                [trapezoid(f, shift, high, intervals)?, simpson(f, shift, high, intervals)?]
            {
                // The error is the leading term of a series, and not a bound.
                let allowed = 1.1 * found.error() + TRUTH_ROUNDING * truth;
                assert!((found.value() - truth).abs() <= allowed, "{found} is not {truth:e}");
                assert!(found.error() < 0.01 * truth, "{found}");
            }
        }
    }
    Ok(())
}
