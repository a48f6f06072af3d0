//! Every operation against plain arithmetic for its value, and finite differences for its gradient.

mod allocation;
mod arrays;
mod elementwise;
mod linalg;
mod mistakes;

use buffon_autodiff::{Memory, Shape, Tape, Var};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

type Rng = Xoshiro256PlusPlus;
type Operation<'a> = &'a dyn for<'t> Fn(&[Var<'t>]) -> Var<'t>;

/// Lengths on both sides of every size at which a kernel changes its course.
const LENGTHS: [usize; 11] = [0, 1, 2, 3, 4, 7, 8, 9, 13, 16, 27];

/// An input, with a step for each element that is small beside its distance to any singularity.
#[derive(Clone, Debug)]
struct Sample {
    shape: Shape,
    values: Vec<f64>,
    steps: Vec<f64>,
}

impl Sample {
    fn new(shape: Shape, values: Vec<f64>) -> Self {
        Self { shape, steps: vec![1e-3; values.len()], values }
    }

    fn uniform(rng: &mut Rng, shape: Shape, low: f64, high: f64) -> Self {
        Self::new(shape, (0..shape.len()).map(|_| rng.random_range(low..high)).collect())
    }

    fn any(rng: &mut Rng, shape: Shape) -> Self {
        Self::uniform(rng, shape, -2.0, 2.0)
    }
}

fn variables<'t>(tape: &'t Tape<'t>, samples: &[Sample]) -> Vec<Var<'t>> {
    samples.iter().map(|sample| tape.variable(&sample.values).reshape(sample.shape)).collect()
}

fn values_of(operation: Operation<'_>, samples: &[Sample]) -> Vec<f64> {
    let mut memory = Memory::new();
    let tape = Tape::new(&mut memory);
    let values = operation(&variables(&tape, samples)).values().collect();
    tape.check().unwrap();
    values
}

/// The gradient of a weighted sum of the outputs.
fn gradient_of(operation: Operation<'_>, samples: &[Sample], weights: &[f64]) -> Vec<f64> {
    let mut memory = Memory::new();
    let tape = Tape::new(&mut memory);
    let total = operation(&variables(&tape, samples)).flatten().dot(weights);
    let mut gradient = vec![f64::NAN; samples.iter().map(|sample| sample.values.len()).sum()];
    tape.gradient(total, &mut gradient).unwrap();
    gradient
}

#[track_caller]
fn assert_close(name: &str, found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{name}");
    for (found, expected) in found.iter().zip(expected) {
        let is_close = (found - expected).abs() <= 1e-12 * (1.0 + expected.abs());
        assert!(found == expected || is_close, "{name}: {found} is not {expected}");
    }
}

/// The first derivative that disagrees with a fourth-order central difference.
fn wrong_derivative(rng: &mut Rng, operation: Operation<'_>, samples: &[Sample]) -> Option<String> {
    let centre = values_of(operation, samples);
    let weights = Sample::uniform(rng, Shape::Vector(centre.len()), 0.5, 1.5).values;
    let mut gradient = gradient_of(operation, samples, &weights).into_iter();

    for (input, sample) in samples.iter().enumerate() {
        for (element, (&value, &step)) in sample.values.iter().zip(&sample.steps).enumerate() {
            // A power of two makes the shifted points exact.
            let step = f64::from_bits(step.to_bits() >> 52 << 52);
            let [far_left, left, right, far_right] = [-2.0, -1.0, 1.0, 2.0].map(|multiple| {
                let mut shifted = samples.to_vec();
                shifted[input].values[element] = value + multiple * step;
                values_of(operation, &shifted)
            });

            let given = gradient.next().unwrap();
            let (mut expected, mut tolerance) = (0.0, 1e-6 * given.abs());
            for (at, weight) in weights.iter().enumerate() {
                let difference = 8.0 * (right[at] - left[at]) - (far_right[at] - far_left[at]);
                let term = weight * difference / (12.0 * step);
                expected += term;
                // The difference's own errors: curvature, and the rounding of the values.
                let curvature = (far_right[at] + far_left[at] - right[at] - left[at]).abs();
                tolerance +=
                    1e-6 * term.abs() + (1e-4 * curvature + 1e-13 * centre[at].abs()) / step;
            }
            if !given.is_finite() || (given - expected).abs() > tolerance || expected.is_nan() {
                return Some(format!("{input}[{element}] = {value}: {given} is not {expected}"));
            }
        }
    }
    None
}

/// Tests an operation's values against these, and its gradient against finite differences.
#[track_caller]
fn check(
    rng: &mut Rng,
    name: &str,
    operation: Operation<'_>,
    samples: &[Sample],
    expected: &[f64],
) {
    assert_close(name, &values_of(operation, samples), expected);
    if let Some(fault) = wrong_derivative(rng, operation, samples) {
        let shapes = Vec::from_iter(samples.iter().map(|sample| sample.shape));
        panic!("{name} of {shapes:?}, in input {fault}");
    }
}

#[test]
fn a_derivative_that_is_slightly_wrong_is_caught() {
    let rng = &mut buffon_testkit::reference_rng(1);
    let samples = [Sample::uniform(rng, Shape::Vector(9), 1.0, 2.0)];
    let right: Operation<'_> = &|x| x[0].map(|x| (x * x, 2.0 * x));
    let wrong: Operation<'_> = &|x| x[0].map(|x| (x * x, 2.0001 * x));
    assert_eq!(wrong_derivative(rng, right, &samples), None);
    assert!(wrong_derivative(rng, wrong, &samples).is_some());
}
