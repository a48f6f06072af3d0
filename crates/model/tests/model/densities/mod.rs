//! Every distribution of a model: its value against variates, its gradient against finite
//! differences, and its draws against its own density.

mod joint;
mod univariate;

use crate::{assert_close, assert_gradient, assert_mean_is_zero};
use buffon_model::distributions::flat;
use buffon_model::ndarray::{Array2, Array3};
use buffon_model::{Bayesian, Context, DrawTable, Shape, Target, Var};
use buffon_testkit::seed;

type Observe<'a> = &'a (dyn for<'t> Fn(&Context<'t, '_>, Var<'t>, Var<'t>) + Sync);

/// An observation x whose distribution is given by a vector of arguments. Both are parameters with
/// flat priors, so that a state is the arguments followed by x.
struct Case<'a> {
    name: &'a str,
    model: Bayesian<'a>,
    arguments: Vec<f64>,
    len: usize,
}

impl<'a> Case<'a> {
    fn new(name: &'a str, arguments: Vec<f64>, shape: Shape, observe: Observe<'a>) -> Self {
        let count = arguments.len();
        let model = Bayesian::new(move |m| {
            let arguments = m.parameters("arguments", count, flat());
            observe(m, m.parameters("value", shape.len(), flat()).reshape(shape), arguments);
        });
        Self { name, model: model.unwrap(), arguments, len: shape.len() }
    }

    fn table(&self, arguments: &[f64], values: &Array2<f64>) -> DrawTable {
        let shape = (1, values.nrows(), arguments.len() + self.len);
        let entry = |(_, draw, at): (usize, usize, usize)| match at.checked_sub(arguments.len()) {
            None => arguments[at],
            Some(at) => values[(draw, at)],
        };
        DrawTable::new(self.model.names(), Array3::from_shape_fn(shape, entry)).unwrap()
    }

    /// A row for each draw.
    fn draws(&self, count: usize) -> Array2<f64> {
        let given = self.table(&self.arguments, &Array2::zeros((count, self.len)));
        let drawn = self.model.posterior_predictive(&given, seed(40)).unwrap();
        drawn.values().to_shape((count, self.len)).unwrap().to_owned()
    }

    fn ln_densities(&self, arguments: &[f64], values: &Array2<f64>) -> Vec<f64> {
        let terms = self.model.ln_likelihoods(&self.table(arguments, values)).unwrap();
        terms.values().iter().copied().collect()
    }

    /// Compares the terms at a draw with those that `expected` gives, and tests the gradient.
    fn check_density(&self, is_smooth_in_x: bool, expected: &dyn Fn(&[f64]) -> Vec<f64>) {
        let values = self.draws(1);
        let expected = expected(values.as_slice().unwrap());
        let found = self.ln_densities(&self.arguments, &values);
        assert_eq!(found.len(), expected.len(), "{}", self.name);
        for (found, expected) in found.iter().zip(&expected) {
            assert_close(*found, *expected, 1e-10, self.name);
        }

        let state = [&self.arguments, values.as_slice().unwrap()].concat();
        assert_close(
            self.model.ln_density(&state).unwrap(),
            expected.iter().sum(),
            1e-10,
            self.name,
        );
        let tested = if is_smooth_in_x { state.len() } else { self.arguments.len() };
        assert_gradient(&self.model, &state, tested, self.name);
    }

    /// Under its own draws, a density's score has mean zero in any argument that leaves the support
    /// alone. That fails if the draws are wrong, or the density's constant is.
    fn check_draws(&self, count: usize, regular_arguments: usize) {
        let values = self.draws(count);
        let centre = self.ln_densities(&self.arguments, &values);
        assert!(centre.iter().all(|term| term.is_finite()), "{}", self.name);
        for index in 0..regular_arguments {
            let mut shifted = self.arguments.clone();
            shifted[index] += 1e-7;
            let moved = self.ln_densities(&shifted, &values);
            let scores = moved.iter().zip(&centre).map(|(moved, centre)| (moved - centre) / 1e-7);
            assert_mean_is_zero(
                &Vec::from_iter(scores),
                &format!("{}, argument {index}", self.name),
            );
        }
    }
}
