//! Distributions whose values or arguments are vectors and matrices.

use super::{Case, Observe};
use crate::assert_gradient;
use buffon_model::distributions::*;
use buffon_model::ndarray::Array2;
use buffon_model::variates::{self as v, Law, multivariate as laws};
use buffon_model::{Result, Shape, Var, math};

/// Tests a distribution in each of these shapes, of which the first is that of one draw.
fn check_joint(
    name: &str,
    arguments: &[f64],
    shapes: &[Shape],
    is_smooth_in_x: bool,
    observe: Observe<'_>,
    reference: &dyn Fn(&[f64]) -> Result<f64>,
) {
    let width = shapes[0].len();
    for &shape in shapes {
        let case = Case::new(name, arguments.to_vec(), shape, observe);
        let expected = |x: &[f64]| x.chunks(width).map(|x| reference(x).unwrap()).collect();
        case.check_density(is_smooth_in_x, &expected);
        case.check_draws(1_500, arguments.len());
    }
}

const ROWS: [Shape; 2] = [Shape::Vector(3), Shape::Matrix(2, 3)];
const SQUARE: [Shape; 1] = [Shape::Matrix(3, 3)];
const COVARIANCE: [f64; 9] = [4.0, 2.0, -1.0, 2.0, 2.0, 0.0, -1.0, 0.0, 1.5];
const FACTOR: [f64; 9] = [2.0, 0.0, 0.0, 1.0, 1.0, 0.0, -0.5, 0.5, 1.0];

fn square(entries: &[f64]) -> Array2<f64> {
    Array2::from_shape_vec((3, 3), entries.to_vec()).unwrap()
}

fn matrix_from(arguments: Var<'_>, start: usize) -> Var<'_> {
    arguments.slice(start..).reshape(SQUARE[0])
}

#[test]
fn distributions_of_vectors_agree_with_variates() {
    let mean = [1.0, -2.0, 0.5];
    let law = laws::MultivariateNormal::new(&mean, &square(&COVARIANCE)).unwrap();
    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, multivariate_normal(a.slice(..3), matrix_from(a, 3)));
    check_joint("covariance", &[&mean[..], &COVARIANCE].concat(), &ROWS, true, observe, &|x| {
        law.ln_density(x)
    });
    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, multivariate_normal_cholesky(a.slice(..3), matrix_from(a, 3)));
    check_joint("factor", &[&mean[..], &FACTOR].concat(), &ROWS, true, observe, &|x| {
        law.ln_density(x)
    });

    let weights = [2.0, 0.7, 4.0];
    let logits = weights.map(math::ln);
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, dirichlet(a));
    check_joint("dirichlet", &weights, &ROWS, true, observe, &|x| {
        laws::Dirichlet::new(&weights)?.ln_density(x)
    });

    let tally = |x: &[f64]| {
        laws::Multinomial::new(12, &weights)?
            .ln_density(&Vec::from_iter(x.iter().map(|&x| x as u64)))
    };
    check_joint(
        "multinomial",
        &weights,
        &ROWS,
        false,
        &|m, x, a| m.observe("x", x, multinomial(12, a)),
        &tally,
    );
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, multinomial_logit(12, a));
    check_joint("multinomial_logit", &logits, &ROWS, false, observe, &tally);

    // The density of the first two coordinates is that on the plane times √3.
    let covariance = Array2::from_shape_fn((2, 2), |(i, j)| 4.0 * (f64::from(i == j) - 1.0 / 3.0));
    let pair = laws::MultivariateNormal::new(&[0.0; 2], &covariance).unwrap();
    let on_plane = |x: &[f64]| Ok(pair.ln_density(&x[..2])? - 0.5 * math::ln(3.0));
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, zero_sum_normal(a.at(0)));
    check_joint("zero_sum_normal", &[2.0], &ROWS, true, observe, &on_plane);

    let observe: Observe<'_> = &|m, x, a| {
        let components = [a.slice(1..), -a.slice(1..)]
            .map(|mean| multivariate_normal(mean, square(&COVARIANCE)));
        m.observe("x", x, mixture([a.at(0), 1.0 - a.at(0)], components));
    };
    check_joint("mixture of vectors", &[&[0.3], &mean[..]].concat(), &ROWS, true, observe, &|x| {
        let mirrored = Vec::from_iter(x.iter().map(|x| -x));
        Ok(math::ln(
            0.3 * math::exp(law.ln_density(x)?) + 0.7 * math::exp(law.ln_density(&mirrored)?),
        ))
    });
}

#[test]
fn distributions_of_matrices_agree_with_variates() {
    let law = laws::Lkj::new(3, 2.5).unwrap();
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, lkj(3, a.at(0)));
    check_joint("lkj", &[2.5], &SQUARE, true, observe, &|x| law.ln_density(&square(x)));
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, lkj_cholesky(3, a.at(0)));
    check_joint("lkj_cholesky", &[2.5], &SQUARE, true, observe, &|x| {
        law.ln_density_of_cholesky(&square(x))
    });

    let (arguments, scale) = ([&[7.5], &COVARIANCE[..]].concat(), square(&COVARIANCE));
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, wishart(a.at(0), matrix_from(a, 1)));
    check_joint("wishart", &arguments, &SQUARE, true, observe, &|x| {
        laws::Wishart::new(7.5, &scale)?.ln_density(&square(x))
    });
    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, inverse_wishart(a.at(0), matrix_from(a, 1)));
    check_joint("inverse_wishart", &arguments, &SQUARE, true, observe, &|x| {
        laws::InverseWishart::new(7.5, &scale)?.ln_density(&square(x))
    });
}

#[test]
fn weights_may_be_shared_or_have_a_row_for_each_observation() {
    let table = [2.0, 0.7, 4.0, 1.0, 3.0, 0.5];
    for shape in [Shape::Vector(3), Shape::Matrix(2, 3)] {
        let weights = &table[..shape.len()];
        let share = |position: usize, category: usize| {
            let row = weights.chunks(3).cycle().nth(position).unwrap();
            row[category] / row.iter().sum::<f64>()
        };
        let of_category = |position, x: f64| math::ln(share(position, x as usize));
        let of_mixture = |position, x: f64| {
            let density = |k: usize| v::Normal::new(2.0 * k as f64, 1.0).unwrap().density(x);
            math::ln((0..3).map(|k| share(position, k) * density(k)).sum())
        };

        let check = |name, observe: Observe<'_>, term: &dyn Fn(usize, f64) -> f64| {
            let case = Case::new(name, weights.to_vec(), Shape::Vector(2), observe);
            case.check_density(false, &|x| vec![term(0, x[0]), term(1, x[1])]);
            case.check_draws(1_500, weights.len());
        };
        check(
            "categorical",
            &|m, x, a| m.observe("x", x, categorical(a.reshape(shape))),
            &of_category,
        );
        check(
            "logits",
            &|m, x, a| m.observe("x", x, categorical_logit(a.reshape(shape).ln())),
            &of_category,
        );
        let components = || Vec::from_iter((0..3).map(|k| f64::from(2 * k)));
        let observe: Observe<'_> = &|m, x, a| {
            let components = Vec::from_iter(components().into_iter().map(|mean| normal(mean, 1.0)));
            m.observe("x", x, mixture(a.reshape(shape), components));
        };
        check("mixture", observe, &of_mixture);
    }

    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, ordered_logistic(a.at(0), a.slice(1..)));
    let case = Case::new("cut points", vec![0.3, -1.0, 0.0, 2.0], Shape::Vector(20), observe);
    case.check_draws(200, 4);
    let state = [&case.arguments, case.draws(1).as_slice().unwrap()].concat();
    assert_gradient(&case.model, &state, 4, "cut points");
}
