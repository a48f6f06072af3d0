//! Products, factors and solves.

use crate::{LENGTHS, Rng, Sample, assert_close, check, values_of};
use buffon_autodiff::ndarray::{Array2, ArrayView2, ShapeBuilder, s};
use buffon_autodiff::{Function, Shape, matmul};
use buffon_core::linalg::Cholesky;
use buffon_testkit::reference_rng;

fn matrix(sample: &Sample, rows: usize, columns: usize) -> Array2<f64> {
    Array2::from_shape_vec((rows, columns), sample.values.clone()).unwrap()
}

fn product(left: ArrayView2<'_, f64>, right: ArrayView2<'_, f64>) -> Vec<f64> {
    let entry = |(i, j)| (&left.row(i) * &right.column(j)).sum();
    Array2::from_shape_fn((left.nrows(), right.ncols()), entry).into_iter().collect()
}

#[test]
fn products_have_their_derivatives() {
    let rng = &mut reference_rng(20);
    let sizes = [0, 1, 3, 9];
    for (rows, inner) in sizes.into_iter().flat_map(|rows| sizes.map(|inner| (rows, inner))) {
        let lefts = [Shape::Matrix(rows, inner), Shape::Vector(inner)];
        let rights = [0, 1, 2, 10].map(|columns| (Shape::Matrix(inner, columns), columns));
        for (right, columns) in rights.into_iter().chain([(Shape::Vector(inner), 1)]) {
            for left in lefts {
                let samples = [Sample::any(rng, left), Sample::any(rng, right)];
                let a = matrix(&samples[0], left.rows(), inner);
                let expected = product(a.view(), matrix(&samples[1], inner, columns).view());
                check(rng, "matmul", &|x| x[0].matmul(x[1]), &samples, &expected);
            }
        }
    }

    let samples = [Sample::any(rng, Shape::Matrix(3, 3))];
    let a = matrix(&samples[0], 3, 3);
    check(rng, "square", &|x| matmul(x[0], x[0]), &samples, &product(a.view(), a.view()));
}

#[test]
fn data_times_a_vector_is_right_in_every_memory_order() {
    let rng = &mut reference_rng(21);
    for (rows, columns) in LENGTHS.into_iter().flat_map(|rows| LENGTHS.map(|len| (rows, len))) {
        let by_rows = matrix(&Sample::any(rng, Shape::Matrix(rows, columns)), rows, columns);
        let mut by_columns = Array2::zeros((rows, columns).f());
        by_columns.assign(&by_rows);
        let mut spaced = Array2::from_elem((rows, 2 * columns), f64::NAN);
        spaced.slice_mut(s![.., ..;2]).assign(&by_rows);

        // The gradient of wᵀXβ is Xᵀw.
        let beta = matrix(&Sample::any(rng, Shape::Vector(columns)), columns, 1);
        let weights = matrix(&Sample::any(rng, Shape::Vector(rows)), rows, 1);
        let fitted = product(by_rows.view(), beta.view());
        let value: f64 = fitted.iter().zip(&weights).map(|(a, b)| a * b).sum();
        let expected = product(by_rows.t(), weights.view());

        for view in [by_rows.view(), by_columns.view(), spaced.slice(s![.., ..;2])] {
            let mut function = Function::new(|_, beta| matmul(view, beta).dot(weights.column(0)));
            let mut gradient = vec![0.0; columns];
            let found = function.value_and_gradient(beta.as_slice().unwrap(), &mut gradient);
            assert_close("value", &[found.unwrap()], &[value]);
            assert_close("gradient", &gradient, &expected);
        }
    }
}

#[test]
fn a_row_is_not_spoiled_by_an_infinity_in_the_next() {
    let mut data = Array2::ones((9, 3));
    data[(1, 0)] = f64::INFINITY;
    let mut first = Function::new(|_, beta| matmul(&data, beta).at(0));
    assert_eq!(first.value(&[1.0, 2.0, 3.0]), Ok(6.0));
}

#[test]
fn more_matrices_than_a_tape_borrows_are_copied() {
    let matrices =
        Vec::from_iter((1..=40).map(|entry| Array2::from_elem((2, 2), f64::from(entry))));
    let mut function =
        Function::new(|tape, beta| tape.concat(matrices.iter().map(|x| matmul(x, beta))).sum());
    let mut gradient = [0.0; 2];
    function.value_and_gradient(&[1.0, 1.0], &mut gradient).unwrap();
    assert_eq!(gradient, [1640.0; 2]);
}

/// A lower triangular matrix whose diagonal dominates, and its product with its transpose.
fn factor_and_square(rng: &mut Rng, order: usize) -> [Array2<f64>; 2] {
    let entries =
        matrix(&Sample::uniform(rng, Shape::Matrix(order, order), -0.3, 0.3), order, order);
    let factor = Array2::from_shape_fn((order, order), |(i, j)| {
        if j > i { 0.0 } else { entries[(i, j)] + if i == j { 1.5 } else { 0.0 } }
    });
    let square =
        Array2::from_shape_vec((order, order), product(factor.view(), factor.t())).unwrap();
    [factor, square]
}

fn sample_of(matrix: &Array2<f64>) -> Sample {
    Sample::new(Shape::Matrix(matrix.nrows(), matrix.ncols()), matrix.iter().copied().collect())
}

#[test]
fn factors_and_solves_have_their_derivatives() {
    let rng = &mut reference_rng(22);
    for order in [0, 1, 2, 5, 10] {
        let [factor, square] = factor_and_square(rng, order);
        let ln_det = if order == 0 { 0.0 } else { Cholesky::new(&square).unwrap().ln_det() };
        let samples = [sample_of(&square)];
        check(rng, "cholesky", &|x| x[0].cholesky(), &samples, &sample_of(&factor).values);
        check(rng, "ln_det", &|x| x[0].ln_det(), &samples, &[ln_det]);

        let sides = [0, 1, 3].map(|width| (Shape::Matrix(order, width), width));
        for (shape, width) in sides.into_iter().chain([(Shape::Vector(order), 1)]) {
            let solution = Sample::any(rng, shape);
            let system = |given: &Array2<f64>, applied: ArrayView2<'_, f64>| {
                let side = product(applied, matrix(&solution, order, width).view());
                [sample_of(given), Sample::new(shape, side)]
            };
            let x = &solution.values;
            check(rng, "lower", &|x| x[0].solve_lower(x[1]), &system(&factor, factor.view()), x);
            let transposed = system(&factor, factor.t());
            check(rng, "transposed", &|x| x[0].solve_lower_transposed(x[1]), &transposed, x);
            let full = system(&square, square.view());
            check(rng, "full", &|x| x[0].solve_positive_definite(x[1]), &full, x);
        }
    }
}

#[test]
fn a_nearly_singular_matrix_has_its_derivatives_and_an_indefinite_one_gives_nan() {
    let rng = &mut reference_rng(23);
    let correlation = 1.0 - 1.0 / f64::from(1 << 20);
    let mut sample = Sample::new(Shape::Matrix(2, 2), vec![1.0, correlation, correlation, 1.0]);
    sample.steps.fill(1e-8);
    let ln_det = buffon_autodiff::math::ln(1.0 - correlation * correlation);
    check(rng, "ln_det", &|x| x[0].ln_det(), &[sample], &[ln_det]);

    let indefinite = [Sample::new(Shape::Matrix(2, 2), vec![1.0, 2.0, 2.0, 1.0])];
    assert!(values_of(&|x| x[0].cholesky(), &indefinite).iter().all(|entry| entry.is_nan()));
}
