//! The error bars of `buffon-core`.

use super::data::{draws, normals};
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use buffon_core::linalg::LeastSquares;
use buffon_core::ndarray::Array2;
use buffon_core::{Estimate, Moments, Result, math};
use buffon_variates::{Exponential, LogNormal};

pub(super) fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "moments: 200 normal values about 10⁹, merged from halves", |seed| {
            let data = Vec::from_iter(normals(200, seed).into_iter().map(|z| z + 1e9));
            let mut moments = Moments::of(&data[..100])?;
            moments.merge(&Moments::of(&data[100..])?);
            Outcome::of_estimate(&Estimate::of_mean(&moments)?, 1e9)
        })
        .quick(),
        Problem::new(Hard, "moments: 25 exponential values", |seed| {
            mean_of(&draws(Exponential::standard(), 25, seed), 1.0)
        })
        .quick(),
        Problem::new(Hard, "moments: 100 lognormal values", |seed| {
            mean_of(&draws(LogNormal::new(0.0, 1.0)?, 100, seed), math::exp(0.5))
        })
        .quick(),
        Problem::new(Easy, "least squares: slope from 200 rows", |seed| {
            let design = Array2::from_shape_fn((200, 2), |(row, column)| (row * column + 1) as f64);
            let fit = LeastSquares::new(&design)?.fit(&normals(200, seed))?;
            Ok(Outcome::of_error(fit.coefficients()[1], fit.std_errors()?[1], &[]))
        })
        .quick(),
    ]
}

pub(super) fn mean_of(data: &[f64], truth: f64) -> Result<Outcome> {
    Outcome::of_estimate(&Estimate::of_mean(&Moments::of(data)?)?, truth)
}
