//! Reductions, indexing and recurrences.

use crate::{LENGTHS, Sample, check, gradient_of, values_of};
use buffon_autodiff::{Shape, math};
use buffon_testkit::reference_rng;
use rand::RngExt;

fn ln_sum_exp(values: &[f64]) -> f64 {
    math::ln(values.iter().map(|&x| math::exp(x)).sum())
}

#[test]
fn reductions_have_their_derivatives() {
    let rng = &mut reference_rng(10);
    for len in LENGTHS {
        let both = [Sample::any(rng, Shape::Vector(len)), Sample::any(rng, Shape::Vector(len))];
        let (one, x) = (&both[..1], &both[0].values);
        let sum: f64 = x.iter().sum();
        let dot = x.iter().zip(&both[1].values).map(|(a, b)| a * b).sum();
        check(rng, "sum", &|x| x[0].sum(), one, &[sum]);
        check(rng, "product", &|x| x[0].product(), one, &[x.iter().product()]);
        check(rng, "dot", &|x| x[0].dot(x[1]), &both, &[dot]);
        check(rng, "ln_sum_exp", &|x| x[0].ln_sum_exp(), one, &[ln_sum_exp(x)]);
        if len > 0 {
            check(rng, "mean", &|x| x[0].mean(), one, &[sum / len as f64]);
        }
    }

    let with_zero = [Sample::new(Shape::Vector(4), vec![2.0, 0.0, 5.0, -1.0])];
    check(rng, "product", &|x| x[0].product(), &with_zero, &[0.0]);
    check(rng, "largest", &|x| x[0].largest(), &with_zero, &[5.0]);
    check(rng, "smallest", &|x| x[0].smallest(), &with_zero, &[-1.0]);
}

#[test]
fn operations_on_rows_have_their_derivatives() {
    let rng = &mut reference_rng(11);
    for (rows, columns) in [(0, 3), (1, 1), (3, 1), (2, 9), (9, 2)] {
        let samples = [Sample::any(rng, Shape::Matrix(rows, columns))];
        let values = &samples[0].values;
        let sums = Vec::from_iter(values.chunks(columns).map(|row| row.iter().sum::<f64>()));
        let down = |column| values.iter().skip(column).step_by(columns).sum::<f64>();
        let totals = Vec::from_iter(values.chunks(columns).map(ln_sum_exp));
        let logs = Vec::from_iter((0..values.len()).map(|at| values[at] - totals[at / columns]));
        let shares = Vec::from_iter(logs.iter().map(|&x| math::exp(x)));

        check(rng, "row_sums", &|x| x[0].row_sums(), &samples, &sums);
        let column_sums = Vec::from_iter((0..columns).map(down));
        check(rng, "column_sums", &|x| x[0].column_sums(), &samples, &column_sums);
        check(rng, "row_ln_sum_exp", &|x| x[0].row_ln_sum_exp(), &samples, &totals);
        check(rng, "ln_softmax", &|x| x[0].ln_softmax(), &samples, &logs);
        check(rng, "softmax", &|x| x[0].softmax(), &samples, &shares);
    }
}

#[test]
fn softmax_and_ln_sum_exp_survive_huge_and_infinite_values() {
    let samples = [Sample::new(Shape::Vector(3), vec![1e300, f64::NEG_INFINITY, 1e300])];
    assert_eq!(values_of(&|x| x[0].softmax(), &samples), [0.5, 0.0, 0.5]);
    assert_eq!(gradient_of(&|x| x[0].softmax(), &samples, &[1.0, 5.0, 0.0]), [0.25, 0.0, -0.25]);
    assert_eq!(gradient_of(&|x| x[0].ln_sum_exp(), &samples, &[1.0]), [0.5, 0.0, 0.5]);
}

#[test]
fn gathers_and_sums_by_group_have_their_derivatives() {
    let rng = &mut reference_rng(12);
    for len in LENGTHS.into_iter().chain([50]) {
        let groups = Vec::from_iter((0..len).map(|_| rng.random_range(0..5_u32) as usize));
        for shape in [Shape::Vector(5), Shape::Matrix(5, 3)] {
            let effects = [Sample::any(rng, shape)];
            let rows = Vec::from_iter(effects[0].values.chunks(shape.len() / 5));
            let expected = Vec::from_iter(groups.iter().map(|&group| rows[group])).concat();
            check(rng, "gather", &|x| x[0].gather(&groups), &effects, &expected);
        }

        let members = [Sample::any(rng, Shape::Vector(len))];
        let mut totals = [0.0; 5];
        groups.iter().zip(&members[0].values).for_each(|(&group, value)| totals[group] += value);
        check(rng, "sum_by_group", &|x| x[0].sum_by_group(&groups, 5), &members, &totals);
    }
}

#[test]
fn parts_and_wholes_have_their_derivatives() {
    let rng = &mut reference_rng(13);
    let samples = [
        Sample::new(Shape::Matrix(2, 3), vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
        Sample::new(Shape::Vector(2), vec![7.0, 8.0]),
    ];
    let mut case = |name, operation: crate::Operation<'_>, expected: &[f64]| {
        check(rng, name, operation, &samples, expected);
    };
    case("at", &|x| x[0].at(1).at(2), &[6.0]);
    case("slice", &|x| x[0].slice(1..).flatten().slice(..=1), &[4.0, 5.0]);
    case("empty slice", &|x| x[1].slice(2..), &[]);
    case("transpose", &|x| x[0].transpose(), &[1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    case("column", &|x| x[0].column(1), &[2.0, 5.0]);
    case("diagonal", &|x| x[0].diagonal(), &[1.0, 5.0]);
    case("diagonal_matrix", &|x| x[1].diagonal_matrix(), &[7.0, 0.0, 0.0, 8.0]);
    case("outer", &|x| x[1].outer(x[0].at(0)), &[7.0, 14.0, 21.0, 8.0, 16.0, 24.0]);
    case("add_diagonal", &|x| x[1].outer(x[1]).add_diagonal(x[1].at(0)), &[56.0, 56.0, 56.0, 71.0]);
    case("broadcast", &|x| x[1].broadcast(Shape::Matrix(2, 2)), &[7.0, 8.0, 7.0, 8.0]);
    case("append", &|x| x[1].append(x[0].at(0)).prepend(0.0), &[0.0, 7.0, 8.0, 1.0, 2.0, 3.0]);
    case(
        "nested concat",
        &|x| x[0].tape().concat(x[1].iter().map(|each| each.square().append(each))),
        &[49.0, 7.0, 64.0, 8.0],
    );
}

#[test]
fn recurrences_have_their_derivatives() {
    let rng = &mut reference_rng(14);
    for vector in LENGTHS.map(Shape::Vector) {
        let terms = Sample::any(rng, vector);
        let run = |coefficients: &[f64]| {
            let mut level = 0.0;
            let steps = terms.values.iter().zip(coefficients.iter().cycle());
            Vec::from_iter(steps.map(|(term, coefficient)| {
                level = term + coefficient * level;
                level
            }))
        };

        let sums = run(&[1.0]);
        check(
            rng,
            "cumulative_sum",
            &|x| x[0].cumulative_sum(),
            std::slice::from_ref(&terms),
            &sums,
        );
        for shape in [Shape::Scalar, vector] {
            let coefficient = Sample::uniform(rng, shape, -1.1, 1.1);
            let expected = run(&coefficient.values);
            let samples = [terms.clone(), coefficient];
            check(rng, "recurrence", &|x| x[0].linear_recurrence(x[1]), &samples, &expected);
            let fixed: crate::Operation<'_> =
                &|x| x[0].tape().constant(&terms.values).linear_recurrence(x[0]);
            check(rng, "recurrence of data", fixed, &samples[1..], &expected);
        }
    }
}
