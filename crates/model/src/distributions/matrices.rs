//! Distributions of correlation and covariance matrices.

use super::Density;
use super::internal::{
    Arguments, Breach, Constraint, Domain, Event, Family, Input, Kind, Limits, Named, Reduction,
    finish, wrong_shape,
};
use super::vectors::positive_or_nan;
use crate::ndarray::Array2;
use crate::variates::Distribution;
use crate::variates::multivariate::{InverseWishart, Lkj, Wishart};
use crate::{DefaultRng, Error, Operand, Result, Shape, Support, Var, math, transforms};
use buffon_core::internal::check;
use std::f64::consts::{LN_2, PI};

/// Half the log determinant of LLᵀ.
pub(super) fn half_ln_det(factor: Var<'_>) -> Var<'_> {
    factor.diagonal().ln().sum()
}

/// The first element from `from` on at which a matrix, or one of its rows, leaves a support.
pub(super) fn breach_of_support(support: Support, x: Var<'_>, from: usize) -> Option<Breach> {
    let len = if support.is_matrix() { x.len() } else { x.shape().columns() };
    let mut free = vec![0.0; transforms::free_len(support, len).ok()?];
    let values = Vec::from_iter(x.values());
    let mut parts = values.chunks(len.max(1)).enumerate().skip(from / len.max(1));
    parts.find_map(|(index, part)| match transforms::unconstrain(support, part, &mut free) {
        Err(Error::InvalidData { position, rule, .. }) => {
            Some(Breach { position: (index * len + position as usize).max(from), rule })
        }
        _ => None,
    })
}

/// Refuses a matrix of another order, or one of data that is outside the support.
pub(super) fn check_square(
    name: &'static str,
    matrix: Var<'_>,
    order: usize,
    support: Support,
) -> Result<()> {
    if matrix.shape() != Shape::Matrix(order, order) {
        return Err(wrong_shape(name, matrix.shape(), Shape::Matrix(order, order)));
    }
    if matrix.as_input().varies() {
        return Ok(());
    }
    breach_of_support(support, matrix, 0)
        .map_or(Ok(()), |breach| Err(breach.into_error(name, matrix)))
}

fn check_value(shape: Shape, expected: Shape) -> Result<()> {
    if shape == expected { Ok(()) } else { Err(wrong_shape("the value", shape, expected)) }
}

/// The vector first, first + step, and so on, of this length.
fn progression(like: Var<'_>, len: usize, first: f64, step: f64) -> Var<'_> {
    like.tape().constant(step).broadcast(Shape::Vector(len)).cumulative_sum() + (first - step)
}

/// The LKJ distribution of correlation matrices with `dimension` rows. It is uniform for a
/// concentration of 1, and a greater one favours small correlations.
#[doc(alias = "lkj_corr")]
pub fn lkj<'t>(dimension: usize, concentration: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&Correlations { support: Support::Correlation }, dimension, concentration)
}

/// The distribution of the Cholesky factor of an [`lkj`] matrix.
#[doc(alias = "lkj_corr_cholesky")]
pub fn lkj_cholesky<'t>(dimension: usize, concentration: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&Correlations { support: Support::CorrelationCholesky }, dimension, concentration)
}

struct Correlations {
    support: Support,
}

impl Family for Correlations {
    fn kind(&self) -> Kind {
        Kind::continuous(Event::Matrix)
    }

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        let order = arguments.var(0).value() as usize;
        Shape::Matrix(order, order)
    }

    fn constraint<'t>(&self, _: &Arguments<'_, 't>) -> Constraint<'t> {
        Constraint::Fixed(self.support)
    }

    /// Row i of the factor, counted from zero, is a point on a half sphere whose last coordinate
    /// has the power 2(a − 1), where a = η + (order − 1 − i)/2. That integrates to
    /// π^(i/2)·Γ(a)/Γ(a + i/2).
    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let (x, concentration) = (arguments.tape.keep(x), positive_or_nan(arguments.var(1)));
        let order = x.shape().rows();
        let steps = order.saturating_sub(1) as f64;
        let shapes = concentration + progression(x, order, 0.5 * steps, -0.5);

        let ln_kernel = if self.support == Support::Correlation {
            (concentration - 1.0) * x.ln_det()
        } else {
            2.0 * (shapes - 1.0).dot(x.diagonal().ln())
        };
        let of_spheres = 0.25 * steps * order as f64 * math::ln(PI);
        let of_gammas = (shapes.ln_gamma() - (concentration + 0.5 * steps).ln_gamma()).sum();
        finish(ln_kernel - of_gammas - of_spheres, reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        check_value(shape, self.shape(arguments))?;
        Domain::Positive.check_for("the concentration", arguments.var(1), Shape::Scalar)
    }

    fn first_breach<'t>(&self, _: &Arguments<'_, 't>, x: Var<'t>, from: usize) -> Option<Breach> {
        breach_of_support(self.support, x, from)
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        if shape.is_empty() {
            return Ok(Vec::new());
        }
        let law = Lkj::new(shape.rows(), arguments.var(1).value())?;
        let is_factor = self.support == Support::CorrelationCholesky;
        let matrix = if is_factor { law.sample_cholesky(rng) } else { law.sample(rng) };
        Ok(matrix.iter().copied().collect())
    }
}

/// The Wishart distribution of covariance matrices, whose mean is df × scale.
pub fn wishart<'t>(df: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&Covariances { is_inverse: false }, df, scale)
}

/// The distribution of a matrix whose inverse is [`wishart`] with the inverse of this scale.
#[doc(alias = "inv_wishart")]
pub fn inverse_wishart<'t>(df: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&Covariances { is_inverse: true }, df, scale)
}

struct Covariances {
    is_inverse: bool,
}

impl Family for Covariances {
    fn kind(&self) -> Kind {
        Kind::continuous(Event::Matrix)
    }

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        let order = arguments.input(1).shape().columns();
        Shape::Matrix(order, order)
    }

    fn constraint<'t>(&self, _: &Arguments<'_, 't>) -> Constraint<'t> {
        Constraint::Fixed(Support::Covariance)
    }

    /// Both densities are |R|^(df/2)·exp(−tr R / 2) / |x|^((order + 1)/2) over one constant. R is
    /// scale⁻¹·x for the Wishart distribution, and x⁻¹·scale for its inverse.
    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let (df, order) = (arguments.var(0), x.shape().rows());
        let of_value = arguments.tape.keep(x).cholesky();
        let of_scale = arguments.var(1).cholesky();
        let ratio = if self.is_inverse {
            of_value.solve_lower(of_scale)
        } else {
            of_scale.solve_lower(of_value)
        };

        let size = order as f64;
        let ln_kernel = df * half_ln_det(ratio)
            - 0.5 * ratio.square().sum()
            - (size + 1.0) * half_ln_det(of_value);
        let shapes = positive_or_nan(0.5 * df + progression(df, order, 0.0, -0.5));
        let ln_multivariate_gamma =
            shapes.ln_gamma().sum() + 0.25 * size * (size - 1.0) * math::ln(PI);
        finish(ln_kernel - df * (0.5 * size * LN_2) - ln_multivariate_gamma, reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        check_value(shape, self.shape(arguments))?;
        check_square("the scale", arguments.var(1), shape.rows(), Support::Covariance)?;

        let (name, df) = ("the degrees of freedom", arguments.var(0));
        Domain::Positive.check_for(name, df, Shape::Scalar)?;
        let is_enough = df.as_input().varies() || df > shape.rows() as f64 - 1.0;
        check::that(name, df.value(), is_enough, "above the number of rows less 1").map(drop)
    }

    fn first_breach<'t>(&self, _: &Arguments<'_, 't>, x: Var<'t>, from: usize) -> Option<Breach> {
        breach_of_support(Support::Covariance, x, from)
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        if shape.is_empty() {
            return Ok(Vec::new());
        }
        let (df, given) = (arguments.var(0).value(), arguments.var(1));
        let lower_entry = |(i, j): (usize, usize)| given.at(i.max(j)).at(i.min(j)).value();
        let scale = Array2::from_shape_fn((shape.rows(), shape.rows()), lower_entry);
        let matrix = if self.is_inverse {
            InverseWishart::new(df, &scale)?.sample(rng)
        } else {
            Wishart::new(df, &scale)?.sample(rng)
        };
        Ok(matrix.iter().copied().collect())
    }
}
