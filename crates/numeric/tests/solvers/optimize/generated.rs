//! Families with known minima, shifted and scaled in their arguments and their values.
//!
//! No answer may lie outside its stated error, and nearly all must be as accurate as rounding allows.

use buffon_numeric::math::*;
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::{Rng, RngExt};
use std::ops::Range;

const CASES: usize = 60;

/// A function of one variable whose minimum is 0, at 0.
#[derive(Clone, Copy)]
struct Profile {
    name: &'static str,
    value: fn(f64) -> f64,
    slope: fn(f64) -> f64,
    /// The function rises as the distance to this power.
    order: f64,
}

const PARABOLA: Profile =
    Profile { name: "parabola", value: |z| z * z, slope: |z| 2.0 * z, order: 2.0 };
const PROFILES: [Profile; 7] = [
    PARABOLA,
    Profile { name: "quartic", value: |z| powi(z, 4), slope: |z| 4.0 * powi(z, 3), order: 4.0 },
    Profile { name: "cosh", value: |z| cosh(z) - 1.0, slope: sinh, order: 2.0 },
    Profile { name: "skew", value: |z| exp_m1(z) - z, slope: exp_m1, order: 2.0 },
    Profile {
        name: "Cauchy",
        value: |z| ln(1.0 + z * z),
        slope: |z| 2.0 * z / (1.0 + z * z),
        order: 2.0,
    },
    Profile {
        name: "well",
        value: |z| 1.0 - exp(-z * z),
        slope: |z| 2.0 * z * exp(-z * z),
        order: 2.0,
    },
    Profile {
        name: "kink",
        value: |z| z.max(-3.0 * z),
        slope: |z| if z > 0.0 { 1.0 } else { -3.0 },
        order: 1.0,
    },
];

/// Where a coordinate's answer lies, and the function's width there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub(crate) centre: f64,
    pub(crate) width: f64,
}

impl Placement {
    /// A width from 1e-12 to 1e12, and a centre up to 1e12 widths from zero.
    pub(crate) fn random(rng: &mut impl Rng) -> Self {
        let width = if rng.random_bool(0.25) { 1.0 } else { decades(rng, -12.0, 12.0) };
        let shift = if rng.random_bool(0.25) { 0.0 } else { decades(rng, 0.0, 12.0) };
        Self { centre: width * if rng.random() { shift } else { -shift }, width }
    }

    /// The gap between floats at the centre, in widths.
    pub(crate) fn grain(self) -> f64 {
        f64::EPSILON * self.centre.abs() / self.width
    }
}

pub(crate) fn decades(rng: &mut impl Rng, low: f64, high: f64) -> f64 {
    exp(rng.random_range(low..high) * std::f64::consts::LN_10)
}

/// The outcomes of one family.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) right: usize,
    /// Within the stated error, but less accurate than rounding allows.
    pub(crate) rough: usize,
    pub(crate) failed: usize,
    pub(crate) wrong: usize,
    pub(crate) evaluations: u64,
}

impl Tally {
    /// Whether no answer was wrong, and at least this share was right.
    pub(crate) fn passes(&self, name: &str, share: f64) -> bool {
        println!("{name}: {self:?}");
        let total = self.right + self.rough + self.failed + self.wrong;
        self.wrong == 0 && self.right as f64 >= share * total as f64
    }
}

/// How the coordinates are mixed before the profile is applied to each.
#[derive(Clone, Copy, Debug)]
enum Mixing {
    None,
    /// A reflection, with each of its axes stretched by up to this factor.
    Valley(f64),
    /// Rosenbrock's bend.
    Bend,
}

struct Case {
    profile: Profile,
    mixing: Mixing,
    placements: Vec<Placement>,
    normal: Vec<f64>,
    constant: f64,
    unit: f64,
    start: Vec<f64>,
}

impl Case {
    fn random(rng: &mut impl Rng, profile: Profile, mixing: Mixing, dimension: usize) -> Self {
        let placements: Vec<_> = (0..dimension).map(|_| Placement::random(rng)).collect();
        let start =
            placements.iter().map(|p| p.centre + p.width * rng.random_range(-1.5..1.5)).collect();
        let normal: Vec<f64> = (0..dimension).map(|_| rng.random_range(-1.0..1.0)).collect();
        let length = normal.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let normal = normal.iter().map(|entry| entry / length).collect();
        let constant = [0.0, 1.0, -decades(rng, 0.0, 12.0)][rng.random_range(0..3)];
        Self {
            profile,
            mixing,
            placements,
            normal,
            constant,
            unit: decades(rng, -12.0, 12.0),
            start,
        }
    }

    fn reflect(&self, z: &mut [f64]) {
        let along: f64 = z.iter().zip(&self.normal).map(|(z, normal)| z * normal).sum();
        for (z, normal) in z.iter_mut().zip(&self.normal) {
            *z -= 2.0 * along * normal;
        }
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let Profile { value, slope, .. } = self.profile;
        let mut z: Vec<f64> =
            x.iter().zip(&self.placements).map(|(x, p)| (x - p.centre) / p.width).collect();
        let mut slopes = vec![0.0; z.len()];
        let mut total = 0.0;
        if let Mixing::Valley(_) = self.mixing {
            self.reflect(&mut z);
        }
        for i in 0..z.len() {
            match self.mixing {
                Mixing::Bend if i % 2 == 1 => {
                    let bend = 10.0 * (z[i] - z[i - 1] * (2.0 + z[i - 1]));
                    total += value(bend);
                    slopes[i] += 10.0 * slope(bend);
                    slopes[i - 1] -= 20.0 * (1.0 + z[i - 1]) * slope(bend);
                }
                _ => {
                    let stretch = if i % 2 == 1 { self.stretch() } else { 1.0 };
                    total += value(z[i] / stretch);
                    slopes[i] += slope(z[i] / stretch) / stretch;
                }
            }
        }
        if let Mixing::Valley(_) = self.mixing {
            self.reflect(&mut slopes);
        }
        for ((entry, slope), placement) in gradient.iter_mut().zip(slopes).zip(&self.placements) {
            *entry = self.unit * slope / placement.width;
        }
        if total.is_nan() { f64::INFINITY } else { self.unit * (total + self.constant) }
    }

    fn stretch(&self) -> f64 {
        match self.mixing {
            Mixing::None => 1.0,
            Mixing::Valley(stretch) => stretch,
            Mixing::Bend => 10.0,
        }
    }

    /// The miss, in widths, that rounding of the value and of the arguments excuses.
    fn allowed_miss(&self) -> f64 {
        let rounding = 100.0 * f64::EPSILON * (1.0 + self.constant.abs());
        let level = exp(ln(rounding) / self.profile.order);
        let grain = self.placements.iter().map(|p| p.grain()).fold(0.0, f64::max);
        self.stretch() * (1e-6 + 4.0 * level + 30.0 * grain)
    }

    fn describe(&self) -> String {
        let Self { profile, mixing, constant, .. } = self;
        format!("{} {mixing:?} + {constant:.0e}, {} coordinates", profile.name, self.start.len())
    }

    fn judge(&self, tally: &mut Tally, found: Result<(Vec<f64>, f64, u64)>) {
        let (point, error, evaluations) = match found {
            Ok(found) => found,
            Err(error) => {
                println!("  failed: {}: {error}", self.describe());
                tally.failed += 1;
                return;
            }
        };
        tally.evaluations += evaluations;
        let misses =
            || point.iter().zip(&self.placements).map(|(x, p)| ((x - p.centre).abs(), p.width));
        let worst = misses().map(|(miss, width)| miss / width).fold(0.0, f64::max);
        if misses().any(|(miss, _)| miss > error) {
            let ratio = misses().map(|(miss, _)| miss / error).fold(0.0, f64::max);
            println!("  wrong: {} by {ratio:.1} errors, {worst:.1e} widths", self.describe());
            tally.wrong += 1;
        } else if worst > self.allowed_miss() {
            println!("  rough: {} by {worst:.1e} widths", self.describe());
            tally.rough += 1;
        } else {
            tally.right += 1;
        }
    }
}

type Method = fn(&Case) -> Result<Optimum<Vec<f64>>>;

/// Every profile unmixed and in a valley, and the parabola in harder valleys.
fn families() -> Vec<(Profile, Mixing)> {
    let mixed = PROFILES.into_iter().flat_map(|p| [(p, Mixing::None), (p, Mixing::Valley(10.0))]);
    mixed.chain([(PARABOLA, Mixing::Valley(1e3)), (PARABOLA, Mixing::Bend)]).collect()
}

fn tally(
    label: u64,
    method: Method,
    dimensions: Range<usize>,
    cases: usize,
    is_hard: fn(Profile, Mixing) -> bool,
) -> Tally {
    let mut rng = reference_rng(label);
    let mut tally = Tally::default();
    // On a family that is hard for it a method may fail, but must not be wrong.
    let mut excused = Tally::default();
    for (profile, mixing) in families() {
        let is_excused = is_hard(profile, mixing);
        for _ in 0..if is_excused { cases.div_ceil(20) } else { cases } {
            let dimension = rng.random_range(dimensions.clone());
            let case = Case::random(&mut rng, profile, mixing, dimension);
            let found = method(&case).map(|o| (o.point().to_vec(), o.error(), o.evaluations()));
            case.judge(if is_excused { &mut excused } else { &mut tally }, found);
        }
    }
    assert!(excused.passes("hard", 0.0));
    tally
}

#[test]
fn nelder_mead_in_any_units() {
    let method: Method =
        |case| Optimizer::minimize().nelder_mead(|x| case.evaluate(x, &mut []), &case.start);
    assert!(tally(1801, method, 1..5, CASES, |_, _| false).passes("Nelder–Mead", 0.98));
}

#[test]
fn bfgs_in_any_units() {
    let method: Method = |case| Optimizer::minimize().bfgs(|x, g| case.evaluate(x, g), &case.start);
    let has_kinks = |profile: Profile, _| profile.order == 1.0;
    assert!(tally(1802, method, 1..7, CASES, has_kinks).passes("BFGS", 0.98));
}

#[test]
fn lbfgs_in_any_units() {
    let method: Method = |case| {
        // Those that fail would otherwise take most of the time.
        let limit = if case.start.len() > 500 { 4000 } else { 20_000 };
        Optimizer::minimize().max_evaluations(limit).lbfgs(|x, g| case.evaluate(x, g), &case.start)
    };
    // A quartic valley is solved, but slowly, and a step often throws a coordinate out of its well.
    let is_hard = |profile: Profile, mixing| {
        matches!((profile.name, mixing), ("kink" | "well", _) | ("quartic", Mixing::Valley(_)))
    };
    assert!(tally(1803, method, 21..41, CASES / 3, is_hard).passes("L-BFGS", 0.97));

    // Here BFGS cannot take over, and mixed scales in a valley can take more than the limit.
    let is_hard = |profile: Profile, mixing| {
        matches!(profile.name, "kink" | "well") || !matches!(mixing, Mixing::None)
    };
    assert!(tally(1805, method, 501..520, CASES / 10, is_hard).passes("L-BFGS alone", 0.8));
}

#[test]
fn brent_in_any_units() {
    let mut rng = reference_rng(1804);
    let mut passes = true;
    for profile in PROFILES {
        let mut between = Tally::default();
        let mut from_start = Tally::default();
        for _ in 0..5 * CASES {
            let case = Case::random(&mut rng, profile, Mixing::None, 1);
            let Placement { centre, width } = case.placements[0];
            let low = centre - width * decades(&mut rng, -0.5, 2.5);
            let high = centre + width * decades(&mut rng, -0.5, 2.5);
            let f = |x: f64| case.evaluate(&[x], &mut []);
            let parts = |o: Optimum<f64>| (vec![o.point()], o.error(), o.evaluations());
            case.judge(&mut between, Optimizer::minimize().brent(f, low, high).map(parts));
            case.judge(
                &mut from_start,
                Optimizer::minimize().brent_from(f, case.start[0]).map(parts),
            );
        }
        passes &= between.passes(profile.name, 0.97) & from_start.passes(profile.name, 0.97);
    }
    assert!(passes);
}
