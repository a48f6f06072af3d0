//! A mistake is an error at the end, and never a panic.

use crate::{Operation, Sample, variables};
use buffon_autodiff::ndarray::{Array2, Array3, array};
use buffon_autodiff::{Function, Memory, Shape, Tape, Var, matmul};
use buffon_testkit::reference_rng;
use rand::RngExt;

/// The error of an operation on a scalar, vectors of lengths 2 and 3, and a 2 × 3 matrix.
fn error_of(operation: Operation<'_>) -> String {
    let shapes = [Shape::Scalar, Shape::Vector(2), Shape::Vector(3), Shape::Matrix(2, 3)];
    let samples = shapes.map(|shape| Sample::new(shape, vec![1.0; shape.len()]));
    let mut memory = Memory::new();
    let tape = Tape::new(&mut memory);
    let output = operation(&variables(&tape, &samples));
    tape.gradient(output, &mut [0.0; 12]).unwrap_err().to_string()
}

#[test]
fn each_mistake_is_named() {
    let cases: [(Operation<'_>, &str); 16] = [
        (&|x| x[1] + x[2], "an operand is a vector of length 3, but must be a vector of length 2"),
        (&|x| x[2] * [1.0], "a vector of length 1, but must be a vector of length 3"),
        (&|x| x[3] / x[1], "a vector of length 2, but must be a 2 × 3 matrix"),
        (&|x| x[1].at(2).ln() + x[2].at(9), "the index 2 is past the end of 2 items"),
        (&|x| x[2].slice(1..5), "the index 4 is past the end of 3"),
        (&|x| x[2].slice(4..), "the start of a slice is 4"),
        (&|x| x[0].at(0), "what is indexed is a scalar"),
        (&|x| x[2].gather(&[0, usize::MAX]), "is past the end of 3"),
        (&|x| x[3].matmul(x[1]), "the right factor of a product is a vector of length 2"),
        (&|x| x[3].cholesky(), "is a 2 × 3 matrix, but must be a square matrix"),
        (&|x| x[1].dot(x[0]), "the second factor of a dot product is a scalar"),
        (&|x| x[1], "the output is a vector of length 2, but must be a scalar"),
        (&|x| if x[1] > 0.0 { x[0] } else { -x[0] }, "a Var used as a number is a vector"),
        (&|x| x[0].broadcast(Shape::Matrix(usize::MAX, 2)), "too many values on a tape"),
        (&|x| x[0] + Array3::<f64>::zeros((1, 1, 1)), "too many axes"),
        (&|x| x[1].map(|y| ((x[0] * y).value(), 1.0)), "a Var was used inside the closure"),
    ];
    for (operation, expected) in cases {
        let message = error_of(operation);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_var_of_another_tape_is_refused() {
    let (mut first, mut second) = (Memory::new(), Memory::new());
    let (tape, other) = (Tape::new(&mut first), Tape::new(&mut second));
    let far = other.variable([1.0; 100]).at(99);
    let message = tape.gradient(tape.variable(1.0) * far, &mut [0.0]).unwrap_err().to_string();
    assert!(message.contains("another tape"), "{message}");
}

#[test]
fn a_function_names_missing_data_and_wrong_lengths() {
    let mut function = Function::new(|_, x| (x - [1.0, f64::NAN]).sum());
    assert!(function.value(&[0.0; 2]).unwrap_err().to_string().starts_with("data[1] is NaN"));

    let predictors = array![[1.0, 2.0], [f64::NAN, 3.0]];
    let mut function = Function::new(|_, x| matmul(&predictors, x).sum());
    assert!(function.value(&[0.0; 2]).unwrap_err().to_string().starts_with("data[1, 0] is NaN"));

    let predictors = Array2::ones((4, 3));
    let mut function = Function::new(|_, x| matmul(&predictors, x).sum());
    assert!(function.value(&[0.0; 2]).unwrap_err().to_string().contains("a vector of length 3"));
    let message = function.value_and_gradient(&[0.0; 3], &mut [0.0]).unwrap_err().to_string();
    assert_eq!(message, "the length of the gradient is 1, but must be 3");
    assert_eq!(function.value(&[1.0; 3]), Ok(12.0));
}

fn random_step<'t>(choice: u32, a: Var<'t>, b: Var<'t>, n: usize) -> Var<'t> {
    match choice {
        0 => a + b,
        1 => a * b,
        2 => a / b,
        3 => a.powf(b),
        4 => a.ln_add_exp(b),
        5 => a.matmul(b),
        6 => a.outer(b),
        7 => a.solve_lower(b),
        8 => a.solve_lower_transposed(b),
        9 => a.cholesky(),
        10 => a.at(n),
        11 => a.slice(n..),
        12 => a.gather(&[0, 1, 0][..n]),
        13 => a.sum_by_group(&[0, 1, 0][..n], b.len()),
        14 => a.linear_recurrence(b),
        15 => a.broadcast(b.shape()),
        16 => a.reshape(b.shape()),
        17 => a.append(b),
        18 => a.transpose(),
        19 => a.column(n),
        20 => a.diagonal(),
        21 => a.add_diagonal(b),
        22 => a.softmax(),
        23 => a.row_ln_sum_exp(),
        24 => a.row_sums(),
        25 => a.column_sums(),
        26 => a.product(),
        _ => a.largest(),
    }
}

#[test]
fn no_program_panics_whatever_its_shapes() {
    let rng = &mut reference_rng(30);
    let mut shapes = vec![Shape::Scalar];
    for len in 0..3 {
        shapes.push(Shape::Vector(len));
        shapes.extend((0..3).map(|rows| Shape::Matrix(rows, len)));
    }
    let samples = Vec::from_iter(shapes.iter().map(|&shape| Sample::any(rng, shape)));
    let mut gradient = vec![0.0; shapes.iter().map(|shape| shape.len()).sum()];

    let (mut memory, mut successes) = (Memory::new(), 0);
    for _ in 0..50_000 {
        let tape = Tape::new(&mut memory);
        let mut values = variables(&tape, &samples);
        let mut total = tape.constant(0.0);
        for _ in 0..2 {
            let [a, b] =
                [(); 2].map(|()| values[rng.random_range(0..values.len() as u32) as usize]);
            let result =
                random_step(rng.random_range(0..28), a, b, rng.random_range(0..3_u32) as usize);
            values.extend([result; 10]);
            total += result.sum();
        }
        successes += u32::from(tape.gradient(total, &mut gradient).is_ok());
    }
    assert!((5_000..45_000).contains(&successes), "{successes}");
}
