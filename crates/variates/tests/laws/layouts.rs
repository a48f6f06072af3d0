//! Every array that is taken means the same in any memory layout.

use buffon_testkit::{ignores_layout, seed};
use buffon_variates::fit::Fit;
use buffon_variates::goodness_of_fit::{Alternative, anderson_darling, kolmogorov_smirnov};
use buffon_variates::multivariate::*;
use buffon_variates::ndarray::array;
use buffon_variates::*;

fn draw<T>(distribution: Result<impl Distribution<T>>) -> T {
    distribution.unwrap().sample(&mut DefaultRng::new(seed(1)))
}

#[test]
fn vectors_take_any_layout() {
    let scale = array![[2.0, 0.5, 0.1], [0.5, 1.0, -0.3], [0.1, -0.3, 3.0]];
    ignores_layout(&array![0.1, 0.3, 0.6], |values| {
        let normal = MultivariateNormal::new(values, &scale);
        let densities = [
            normal.as_ref().unwrap().ln_density(values).unwrap(),
            Dirichlet::new(values).unwrap().ln_density(values).unwrap(),
        ];
        (densities, draw(normal), draw(Dirichlet::new(values)), draw(Multinomial::new(99, values)))
    });
}

#[test]
fn matrices_take_any_layout() {
    ignores_layout(&array![[1.0, 0.5, 0.1], [0.5, 1.0, -0.3], [0.1, -0.3, 1.0]], |matrix| {
        let densities = [
            Wishart::new(5.0, matrix).unwrap().ln_density(matrix).unwrap(),
            InverseWishart::new(5.0, matrix).unwrap().ln_density(matrix).unwrap(),
        ];
        let normal = draw(MultivariateNormal::new(&[0.0; 3], matrix));
        (densities, normal, draw(Wishart::new(5.0, matrix)), draw(InverseWishart::new(5.0, matrix)))
    });
}

#[test]
fn fits_and_their_tests_take_any_layout() {
    let is_censored = [false, false, true, false, false, false];
    ignores_layout(&array![0.8, 3.5, 1.1, 1.3, 2.4, 1.9], |data| {
        let known = Exponential::standard();
        let tests = [
            kolmogorov_smirnov(data, &known, Alternative::TwoSided).unwrap().p_value(),
            anderson_darling(data, &known).unwrap().p_value(),
        ];
        (Weibull::fitter().censored(&is_censored).fit(data).unwrap(), tests)
    });
}
