//! A call allocates nothing after the first, and its bits depend on nothing but its inputs.

use buffon_autodiff::ndarray::Array2;
use buffon_autodiff::{Function, matmul};

/// A function of three values that uses every kind of edge.
fn everything<'a>(predictors: &'a Array2<f64>, groups: &'a [usize]) -> Function<'a> {
    Function::new(move |tape, x| {
        let fitted = matmul(predictors, x) + x.gather(groups) * predictors.column(1);
        let path = fitted.inv_logit().linear_recurrence(x.at(0).tanh()).sum_by_group(groups, 3);
        let covariance = x.outer(x).add_diagonal(path.exp().sqrt() + [1, 2, 3]);
        let terms = tape.concat(x.iter().map(|each| each.ln_gamma() / x.product()));
        covariance.ln_det() + covariance.solve_positive_definite(terms).softmax().dot(x)
    })
}

#[test]
fn later_calls_allocate_nothing_and_give_the_same_bits() {
    for len in (1..70).chain([300, 1000]) {
        let predictors = Array2::from_shape_fn((len, 3), |(i, j)| (i * j % 5) as f64 / 7.0);
        let groups = Vec::from_iter((0..len).map(|i| i % 3));
        let mut function = everything(&predictors, &groups);
        let (mut first, mut later) = ([0.0; 3], [0.0; 3]);

        let (mut value, mut again) = (f64::NAN, f64::NAN);
        let at_first = allocation_counter::measure(|| {
            value = function.value_and_gradient(&[0.3, 1.2, 0.7], &mut first).unwrap();
        });
        let afterwards = allocation_counter::measure(|| {
            function.value_and_gradient(&[0.1, 0.2, 2.0], &mut later).unwrap();
            again = function.value_and_gradient(&[0.3, 1.2, 0.7], &mut later).unwrap();
        });

        assert!(at_first.count_total > 0 && afterwards.count_total == 0);
        assert!(value.is_finite() && value == again && first == later);
    }
}

#[test]
fn a_call_leaves_nothing_behind_for_one_that_takes_another_branch() {
    let data = vec![2.0; 500];
    let mut function =
        Function::new(
            |_, x| {
                if x.at(0) > 0.0 { (x * &data).sum() } else { (x + x + x).square().sum() }
            },
        );
    let mut gradient = vec![0.0; 500];
    for (x, derivative) in [(1.0, 2.0), (-1.0, -18.0)].repeat(2) {
        function.value_and_gradient(&vec![x; 500], &mut gradient).unwrap();
        assert_eq!(gradient, vec![derivative; 500]);
    }
}
