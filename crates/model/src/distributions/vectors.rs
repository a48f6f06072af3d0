//! Continuous distributions of vectors. Given a matrix, each applies to every row.

use super::internal::{
    Arguments, Breach, Constraint, Domain, Event, Family, Formulas, Input, Kind, Limits, Named,
    Reduction, element, finish, wrong_shape,
};
use super::matrices::{breach_of_support, check_square, half_ln_det};
use super::{Density, normal};
use crate::variates::multivariate::Dirichlet;
use crate::variates::{Distribution, Normal};
use crate::{DefaultRng, Operand, Result, Shape, Support, Var};
use buffon_core::internal::LN_SQRT_TAU;

/// The sum of a vector, or the vector of the sums of a matrix's rows.
pub(super) fn sum_rows(x: Var<'_>) -> Var<'_> {
    if let Shape::Matrix(..) = x.shape() { x.row_sums() } else { x.sum() }
}

/// Refuses a scalar as the value of a distribution of vectors.
pub(super) fn check_rows(shape: Shape) -> Result<()> {
    if shape == Shape::Scalar {
        return Err(wrong_shape("the value", shape, "a vector, or a matrix of such rows"));
    }
    Ok(())
}

/// The values that broadcasting puts in one row of a value with so many columns.
pub(super) fn row_of(x: Var<'_>, row: usize, columns: usize) -> Vec<f64> {
    (0..columns).map(|column| element(x, row * columns + column)).collect()
}

fn standard_normals(rng: &mut DefaultRng, len: usize) -> Vec<f64> {
    Normal::standard().sample_iter(rng).take(len).collect()
}

/// The normal distribution of a vector. Only the lower triangle of the covariance is read.
#[doc(alias("multi_normal", "MvNormal"))]
pub fn multivariate_normal<'t>(
    mean: impl Operand<'t>,
    covariance: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_two(&MultivariateNormal { is_factored: false }, mean, covariance)
}

/// [`multivariate_normal`] with the covariance LLᵀ, for this lower triangular L.
#[doc(alias = "multi_normal_cholesky")]
pub fn multivariate_normal_cholesky<'t>(
    mean: impl Operand<'t>,
    factor: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_two(&MultivariateNormal { is_factored: true }, mean, factor)
}

struct MultivariateNormal {
    is_factored: bool,
}

impl MultivariateNormal {
    fn factor<'t>(&self, arguments: &Arguments<'_, 't>) -> Var<'t> {
        if self.is_factored { arguments.var(1) } else { arguments.var(1).cholesky() }
    }
}

impl Family for MultivariateNormal {
    fn kind(&self) -> Kind {
        Kind::continuous(Event::Row)
    }

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        arguments.input(0).shape().joined(Shape::Vector(arguments.input(1).shape().columns()))
    }

    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let factor = self.factor(arguments);
        let residuals = arguments.tape.keep(x) - arguments.var(0);
        let whitened = factor.solve_lower(residuals.transpose()).transpose();
        let ln_normaliser = half_ln_det(factor) + x.shape().columns() as f64 * LN_SQRT_TAU;
        finish(-0.5 * sum_rows(whitened.square()) - ln_normaliser, reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        check_rows(shape)?;
        Domain::Real.check_for("the mean", arguments.var(0), shape)?;
        if self.is_factored {
            check_square(
                "the factor",
                arguments.var(1),
                shape.columns(),
                Support::CovarianceCholesky,
            )
        } else {
            check_square("the covariance", arguments.var(1), shape.columns(), Support::Covariance)
        }
    }

    fn first_breach<'t>(&self, _: &Arguments<'_, 't>, x: Var<'t>, from: usize) -> Option<Breach> {
        Domain::Real.first_breach(x, from)
    }

    /// The factor is at hand, where variates' distribution would find it again.
    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let (factor, order) = (self.factor(arguments), shape.columns());
        let reason = "its covariance is not positive definite";
        if !half_ln_det(factor).value().is_finite() {
            return Err(crate::Error::Undefined { quantity: "a multivariate normal draw", reason });
        }

        let (means, entries) = (arguments.var(0), Vec::from_iter(factor.values()));
        let mut values = Vec::new();
        for row in 0..shape.rows() {
            let noise = standard_normals(rng, order);
            for (i, mean) in row_of(means, row, order).into_iter().enumerate() {
                values.push(mean + buffon_core::vector::dot(&entries[i * order..][..=i], &noise));
            }
        }
        Ok(values)
    }
}

/// Independent normal values with mean zero and this standard deviation, given that they sum to
/// zero. It suits group effects beside an intercept. Each of n has variance sd² × (n − 1) / n.
#[doc(alias("sum_to_zero", "ZeroSumNormal"))]
pub fn zero_sum_normal<'t>(sd: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&ZeroSumNormal, sd)
}

struct ZeroSumNormal;

impl Family for ZeroSumNormal {
    fn kind(&self) -> Kind {
        Kind::continuous(Event::Row)
    }

    fn shape(&self, _: &Arguments<'_, '_>) -> Shape {
        Shape::Scalar
    }

    fn constraint<'t>(&self, _: &Arguments<'_, 't>) -> Constraint<'t> {
        Constraint::Fixed(Support::SumToZero)
    }

    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let sd = arguments.var(0);
        let terms = sum_rows(normal(0.0, sd).ln_density(arguments.tape, x, Reduction::Each));
        // The plane has one dimension fewer, and so one normalising factor fewer.
        let lost = f64::from(x.shape().columns() > 0);
        finish(terms + lost * (sd.ln() + LN_SQRT_TAU), reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        check_rows(shape)?;
        Domain::Positive.check_for("the sd", arguments.var(0), Shape::Scalar)
    }

    fn first_breach<'t>(&self, _: &Arguments<'_, 't>, x: Var<'t>, from: usize) -> Option<Breach> {
        breach_of_support(Support::SumToZero, x, from)
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let law = Normal::new(0.0, arguments.var(0).value())?;
        let mut values = Vec::from_iter(law.sample_iter(rng).take(shape.len()));
        for row in values.chunks_mut(shape.columns().max(1)) {
            let mean = buffon_core::vector::sum(row) / row.len() as f64;
            row.iter_mut().for_each(|value| *value -= mean);
        }
        Ok(values)
    }
}

/// The Dirichlet distribution of positive shares that sum to 1. A scalar concentration serves every
/// share.
#[doc(alias = "simplex")]
pub fn dirichlet<'t>(concentrations: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&Shares, concentrations)
}

struct Shares;

impl Family for Shares {
    fn kind(&self) -> Kind {
        Kind::continuous(Event::Row)
    }

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        arguments.input(0).shape()
    }

    fn constraint<'t>(&self, _: &Arguments<'_, 't>) -> Constraint<'t> {
        Constraint::Fixed(Support::SymmetricSimplex)
    }

    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let x = arguments.tape.keep(x);
        if x.is_empty() {
            return finish(sum_rows(x), reduction);
        }
        let concentrations = positive_or_nan(arguments.var(0)).broadcast(x.shape());
        let of_shares = (concentrations - 1.0) * x.ln() - concentrations.ln_gamma();
        finish(sum_rows(of_shares) + sum_rows(concentrations).ln_gamma(), reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        check_rows(shape)?;
        Domain::Positive.check_for("the concentration", arguments.var(0), shape)
    }

    fn first_breach<'t>(&self, _: &Arguments<'_, 't>, x: Var<'t>, from: usize) -> Option<Breach> {
        breach_of_support(Support::SymmetricSimplex, x, from)
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        if shape.columns() < 2 {
            return Ok(vec![1.0; shape.len()]);
        }
        let (concentrations, mut values) = (arguments.var(0), Vec::new());
        for row in 0..shape.rows() {
            values
                .extend(Dirichlet::new(&row_of(concentrations, row, shape.columns()))?.sample(rng));
        }
        Ok(values)
    }
}

/// Marks values that are not positive, at which ln Γ would still give a number.
pub(super) fn positive_or_nan(x: Var<'_>) -> Var<'_> {
    x.map(|value| (if value > 0.0 { value } else { f64::NAN }, 1.0))
}
