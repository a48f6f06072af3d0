//! Operators and functions of one or two numbers, from the middle of their domains to the edges.

use crate::{LENGTHS, Operation, Rng, Sample, check, gradient_of, values_of};
use buffon_autodiff::ndarray::{Array2, ShapeBuilder, array, s};
use buffon_autodiff::{Function, Memory, Shape, Tape, math, special};
use buffon_testkit::reference_rng;
use rand::RngExt;

/// Points on one side of an edge, at distances spread evenly over the powers of ten.
#[derive(Clone, Copy)]
struct Approach {
    edge: f64,
    direction: f64,
    nearest: f64,
    farthest: f64,
}

const fn above(edge: f64, nearest: f64, farthest: f64) -> Approach {
    Approach { edge, direction: 1.0, nearest, farthest }
}

const fn below(edge: f64, nearest: f64, farthest: f64) -> Approach {
    Approach { edge, direction: -1.0, nearest, farthest }
}

/// For a function that varies on the scale of its argument, and for one that does so on a scale of 1.
const WIDE: &[Approach] = &[above(0.0, 1e-100, 1e100), below(0.0, 1e-100, 1e100)];
const NARROW: &[Approach] = &[above(0.0, 1e-9, 5.0), below(0.0, 1e-9, 5.0)];
const EXPONENT: &[Approach] = &[above(0.0, 1e-9, 700.0), below(0.0, 1e-9, 700.0)];
const POSITIVE: &[Approach] = &[above(0.0, 1e-100, 1e100), above(0.0, 0.1, 10.0)];
const SHAPES: &[Approach] = &[above(0.0, 1e-8, 1e8), above(0.0, 1.0, 100.0)];
const NEGATIVE: &[Approach] = &[below(0.0, 1e-100, 500.0), below(0.0, 0.1, 10.0)];
const UNIT: &[Approach] = &[above(0.0, 1e-100, 0.5), above(0.0, 0.01, 0.5), below(1.0, 1e-10, 0.5)];
const SIGNED_UNIT: &[Approach] = &[above(-1.0, 1e-10, 1.0), below(1.0, 1e-10, 1.0)];
const ABOVE_MINUS_ONE: &[Approach] = &[above(-1.0, 1e-10, 1e10), above(0.0, 1e-12, 1.0)];
const MODERATE: &[Approach] = &[above(0.0, 0.01, 20.0), below(0.0, 0.01, 20.0)];

fn sample(rng: &mut Rng, shape: Shape, domain: &[Approach]) -> Sample {
    let mut sample = Sample { shape, values: Vec::new(), steps: Vec::new() };
    for _ in 0..shape.len() {
        let approach = domain[rng.random_range(0..domain.len() as u32) as usize];
        let logarithms = math::ln(approach.nearest)..math::ln(approach.farthest);
        let distance = math::exp(rng.random_range(logarithms));
        sample.values.push(approach.edge + approach.direction * distance);
        sample.steps.push(5e-5 * distance);
    }
    sample
}

fn check_unary(name: &str, operation: Operation<'_>, plain: fn(f64) -> f64, domain: &[Approach]) {
    let rng = &mut reference_rng(2);
    let shapes = [Shape::Scalar; 100].into_iter().chain(LENGTHS.map(Shape::Vector));
    for shape in shapes.chain([Shape::Matrix(3, 4)]) {
        let x = sample(rng, shape, domain);
        let expected = Vec::from_iter(x.values.iter().map(|&x| plain(x)));

        // A small output's derivative would be lost beside a large one's, so each is tested alone.
        for (at, &expected) in expected.iter().enumerate() {
            let element: Operation<'_> = &|x| operation(x).flatten().at(at);
            check(rng, name, element, std::slice::from_ref(&x), &[expected]);
        }
        assert_eq!(values_of(operation, &[x]).len(), shape.len());
    }
}

macro_rules! unary {
    ($($method:ident($($argument:expr),*) = $plain:expr, $domain:expr;)+) => {$(
        check_unary(stringify!($method), &|x| x[0].$method($($argument),*), $plain, $domain);
    )+};
}

#[test]
fn elementary_functions_have_their_derivatives() {
    unary! {
        exp() = math::exp, EXPONENT;
        exp2() = math::exp2, EXPONENT;
        exp_m1() = math::exp_m1, EXPONENT;
        ln() = math::ln, POSITIVE;
        ln_1p() = math::ln_1p, ABOVE_MINUS_ONE;
        log2() = math::log2, POSITIVE;
        log10() = math::log10, POSITIVE;
        sqrt() = f64::sqrt, POSITIVE;
        cbrt() = math::cbrt, WIDE;
        square() = |x| x * x, WIDE;
        recip() = |x| 1.0 / x, WIDE;
        abs() = f64::abs, WIDE;
        powi(3) = |x| x * x * x, WIDE;
        powi(-2) = |x| 1.0 / (x * x), WIDE;
        powi(0) = |_| 1.0, WIDE;
        sin() = math::sin, NARROW;
        cos() = math::cos, NARROW;
        tan() = math::tan, &[below(std::f64::consts::FRAC_PI_2, 1e-9, 2.0)];
        asin() = math::asin, SIGNED_UNIT;
        acos() = math::acos, SIGNED_UNIT;
        atan() = math::atan, WIDE;
        sinh() = math::sinh, EXPONENT;
        cosh() = math::cosh, EXPONENT;
        tanh() = math::tanh, EXPONENT;
        asinh() = math::asinh, WIDE;
        acosh() = math::acosh, &[above(1.0, 1e-10, 1e200), above(1.0, 1e-10, 10.0)];
        atanh() = math::atanh, SIGNED_UNIT;
        logit() = |p| math::ln(p) - math::ln_1p(-p), UNIT;
        inv_logit() = |x| 1.0 / (1.0 + math::exp(-x)), EXPONENT;
        ln_1p_exp() = |x| math::ln_1p(math::exp(x)), EXPONENT;
        ln_1m_exp() = special::ln_1m_exp, NEGATIVE;
        ln_1p_minus_x() = special::ln_1p_minus_x, ABOVE_MINUS_ONE;
    }
}

#[test]
fn special_functions_have_their_derivatives() {
    const BESSEL: &[Approach] = &[above(0.0, 1e-3, 1e12), below(0.0, 1e-3, 1e12)];
    const TAILS: &[Approach] = &[above(0.0, 1e-3, 15.0), below(0.0, 1e-3, 15.0)];
    unary! {
        gamma() = special::gamma, &[above(0.0, 1e-50, 100.0), above(-1.0, 1e-9, 0.5)];
        ln_gamma() = special::ln_gamma, POSITIVE;
        digamma() = special::digamma, SHAPES;
        trigamma() = special::trigamma, SHAPES;
        erf() = special::erf, TAILS;
        erfc() = special::erfc, TAILS;
        erfcx() = special::erfcx, &[above(0.0, 1e-3, 1e50), above(0.0, 1.0, 100.0), TAILS[1]];
        normal_cdf() = special::normal_cdf, TAILS;
        normal_ln_cdf() = special::normal_ln_cdf, &[TAILS[0], below(0.0, 1e-3, 1e20)];
        normal_quantile() = special::normal_quantile, UNIT;
        normal_quantile_of_ln() = special::normal_quantile_of_ln, NEGATIVE;
        bessel_i0_scaled() = special::bessel_i0_scaled, BESSEL;
        bessel_i1_scaled() = special::bessel_i1_scaled, BESSEL;
        gamma_p(0.3) = |x| special::gamma_p(0.3, x), &[above(0.0, 1e-30, 100.0)];
        gamma_q(7.0) = |x| special::gamma_q(7.0, x), &[above(0.0, 1e-3, 300.0)];
        beta_p(0.5, 3.0) = |x| special::beta_p(0.5, 3.0, x), UNIT;
        beta_q(4.0, 0.7) = |x| special::beta_q(4.0, 0.7, x), UNIT;
        student_t_cdf(2.5) = |t| special::student_t_cdf(2.5, t), BESSEL;
    }
}

fn check_binary(
    name: &str,
    operation: Operation<'_>,
    plain: fn(f64, f64) -> f64,
    domain: &[Approach],
) {
    let rng = &mut reference_rng(3);
    let mut pairs = vec![[Shape::Scalar; 2]; 100];
    for vector in LENGTHS.map(Shape::Vector) {
        let matrix = Shape::Matrix(2, vector.len());
        pairs.extend([[vector, vector], [Shape::Scalar, vector], [vector, Shape::Scalar]]);
        pairs.extend([
            [matrix, matrix],
            [matrix, vector],
            [vector, matrix],
            [Shape::Scalar, matrix],
        ]);
    }

    for [left, right] in pairs {
        let (a, b) = (sample(rng, left, domain), sample(rng, right, domain));
        let len = if left.is_empty() || right.is_empty() { 0 } else { left.len().max(right.len()) };
        let terms = a.values.iter().cycle().zip(b.values.iter().cycle()).take(len);
        let expected = Vec::from_iter(terms.map(|(&a, &b)| plain(a, b)));
        check(rng, name, operation, &[a, b], &expected);
    }
}

#[test]
fn functions_of_two_broadcast_and_have_their_derivatives() {
    check_binary("+", &|x| x[0] + x[1], |a, b| a + b, MODERATE);
    check_binary("-", &|x| x[0] - x[1], |a, b| a - b, MODERATE);
    check_binary("*", &|x| x[0] * -x[1], |a, b| a * -b, WIDE);
    check_binary("/", &|x| x[0] / x[1], |a, b| a / b, WIDE);
    check_binary("powf", &|x| x[0].powf(x[1]), math::powf, &[above(0.0, 1e-6, 20.0)]);
    check_binary("hypot", &|x| x[0].hypot(x[1]), math::hypot, WIDE);
    check_binary("atan2", &|x| x[0].atan2(x[1]), math::atan2, MODERATE);
    check_binary("ln_beta", &|x| x[0].ln_beta(x[1]), special::ln_beta, SHAPES);
    check_binary("ln_add_exp", &|x| x[0].ln_add_exp(x[1]), special::ln_add_exp, EXPONENT);
}

#[test]
fn max_and_min_follow_the_one_that_they_choose() {
    let a = Sample::new(Shape::Vector(3), vec![1.0, -2.0, 0.5]);
    let b = Sample::new(Shape::Scalar, vec![0.0]);
    let (rng, samples) = (&mut reference_rng(4), [a, b]);
    check(rng, "max", &|x| x[0].max(x[1]), &samples, &[1.0, 0.0, 0.5]);
    check(rng, "min", &|x| x[0].min(x[1]), &samples, &[0.0, -2.0, 0.0]);
    assert!(
        values_of(&|x| x[0].max(f64::NAN).append(x[0].min(f64::NAN)), &samples)
            .iter()
            .all(|x| x.is_nan())
    );
}

#[test]
fn derivatives_on_an_edge_are_their_limits() {
    let infinity = f64::INFINITY;
    let cases: [(Operation<'_>, f64, f64, f64); 13] = [
        (&|x| x[0].sqrt(), 0.0, 0.0, infinity),
        (&|x| x[0].ln(), 0.0, -infinity, infinity),
        (&|x| x[0].exp(), -infinity, 0.0, 0.0),
        (&|x| x[0].abs(), 0.0, 0.0, 0.0),
        (&|x| x[0].powf(2.0), 0.0, 0.0, 0.0),
        (&|x| x[0].powf(0.0), 0.0, 1.0, 0.0),
        (&|x| x[0].powi(1), 0.0, 0.0, 1.0),
        (&|x| x[0].inv_logit(), infinity, 1.0, 0.0),
        (&|x| x[0].ln_1p_exp(), 1e300, 1e300, 1.0),
        (&|x| x[0].ln_1m_exp(), 0.0, -infinity, -infinity),
        (&|x| x[0].ln_add_exp(-infinity), -infinity, -infinity, 0.5),
        (&|x| x[0].gamma_p(1.0), 0.0, 0.0, 1.0),
        (&|x| x[0].beta_p(3.0, 1.0), 1.0, 1.0, 3.0),
    ];
    for (case, (operation, x, value, derivative)) in cases.into_iter().enumerate() {
        for shape in [Shape::Scalar, Shape::Vector(9)] {
            let samples = [Sample::new(shape, vec![x; shape.len()])];
            assert_eq!(values_of(operation, &samples), vec![value; shape.len()], "case {case}");
            let gradient = gradient_of(operation, &samples, &vec![1.0; shape.len()]);
            assert_eq!(gradient, vec![derivative; shape.len()], "case {case}");
        }
    }
}

#[test]
fn a_value_that_is_not_used_leaves_the_gradient_alone() {
    for len in [1, 5, 20] {
        let mut function = Function::new(|_, x| {
            let undefined = (-x).sqrt() * x.at(0);
            undefined.outer(undefined).cholesky().ln_softmax();
            undefined.linear_recurrence(undefined.at(0)).sum().ln();
            x.sum()
        });
        let mut gradient = vec![0.0; len];
        function.value_and_gradient(&vec![1.0; len], &mut gradient).unwrap();
        assert_eq!(gradient, vec![1.0; len]);
    }
}

#[test]
fn every_kind_of_data_stands_on_either_side() {
    let (list, table) = (vec![2.0, 3.0], array![[2.0, 9.0], [3.0, 9.0]]);
    let reversed = array![3.0, 2.0];
    let mut memory = Memory::new();
    let tape = Tape::new(&mut memory);
    let x = tape.variable([5.0, 7.0]);
    let products = [
        x * &list,
        &list * x,
        &list[..] * x,
        [2.0, 3.0] * x,
        x * [2, 3],
        x * vec![2_u64, 3],
        x * table.column(0),
        table.column(0) * x,
        &array![2.0, 3.0] * x,
        x * reversed.slice(s![..;-1]),
        x * [tape.constant(2), tape.constant(3.0)],
        x * 2.0 + x * [false, true],
    ];
    for product in products {
        let mut gradient = [0.0; 2];
        assert_eq!(tape.gradient(product.sum(), &mut gradient), Ok(31.0));
        assert_eq!(gradient, [2.0, 3.0]);
    }

    let by_columns = Array2::from_shape_vec((2, 2).f(), vec![1.0, 3.0, 2.0, 4.0]).unwrap();
    assert!((&by_columns - x).values().eq([-4.0, -5.0, -2.0, -3.0]));
    assert!((70.0 / x).values().eq([14.0, 10.0]));

    let mut total = x.at(0);
    total += 1.0;
    total *= x.at(1);
    total -= 2;
    total /= 8.0;
    assert!(total == 5.0 && total < x.at(1));
}

#[test]
fn a_constant_passes_no_derivative_back() {
    let samples = [Sample::new(Shape::Scalar, vec![3.0])];
    assert_eq!(gradient_of(&|x| x[0] * x[0].tape().constant(x[0]), &samples, &[1.0]), [3.0]);

    let mut frozen = Function::new(|tape, x| tape.constant(x.at(0)));
    let mut gradient = [f64::NAN];
    assert_eq!(frozen.value_and_gradient(&[3.0], &mut gradient), Ok(3.0));
    assert_eq!(gradient, [0.0]);
}
