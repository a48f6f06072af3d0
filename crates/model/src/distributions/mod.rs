//! The distributions of a [`Bayesian`](crate::Bayesian) model's priors and observations.
//!
//! An argument is any [`Operand`]: a number, data or a [`Var`](crate::Var). A
//! scalar serves every element, and a vector gives each its own. Every log density has all its
//! constants. Import the whole module, which also brings in the methods of [`Density`].
//!
//! | For | Use |
//! |---|---|
//! | Real values | [`normal`], [`student_t`], [`cauchy`], [`laplace`], [`logistic`], [`gumbel`] |
//! | Positive values | [`half_normal`], [`half_cauchy`], [`log_normal`], [`exponential_with_rate`], [`exponential_with_scale`], [`gamma_with_rate`], [`gamma_with_scale`], [`inverse_gamma`], [`chi_square`], [`weibull`], [`pareto`] |
//! | Bounded values | [`beta`], [`uniform`] |
//! | Successes | [`bernoulli`], [`bernoulli_logit`], [`binomial`], [`binomial_logit`], [`beta_binomial`] |
//! | Counts | [`poisson`], [`poisson_log`], [`negative_binomial_with_mean`], [`negative_binomial_log`] |
//! | Categories, counted from zero | [`categorical`], [`categorical_logit`], [`ordered_logistic`] |
//! | Vectors | [`multivariate_normal`], [`multivariate_normal_cholesky`], [`zero_sum_normal`], [`dirichlet`], [`multinomial`](multinomial()), [`multinomial_logit`] |
//! | Matrices | [`lkj`], [`lkj_cholesky`], [`wishart`], [`inverse_wishart`] |
//! | No prior | [`flat`], [`flat_between`], [`flat_on`] |
//! | Mixtures and inflated zeros | [`mixture`], [`point_mass`] |
//! | Truncation, censoring and order | the methods of [`Density`] |
//!
//! Data that break an argument's rule, such as a standard deviation of −1, are an error. A value
//! that does so and depends on the parameters has zero density, which rejects the step.

mod categories;
mod compose;
mod counts;
mod flat;
pub(crate) mod internal;
mod matrices;
mod multinomial;
mod positive;
mod real;
mod vectors;

pub use categories::{categorical, categorical_logit, ordered_logistic};
pub use compose::{Components, mixture};
pub use counts::{
    bernoulli, bernoulli_logit, beta_binomial, binomial, binomial_logit, negative_binomial_log,
    negative_binomial_with_mean, point_mass, poisson, poisson_log,
};
pub use flat::{flat, flat_between, flat_on};
pub use matrices::{inverse_wishart, lkj, lkj_cholesky, wishart};
pub use multinomial::{multinomial, multinomial_logit};
pub use positive::{
    beta, chi_square, exponential_with_rate, exponential_with_scale, gamma_with_rate,
    gamma_with_scale, half_cauchy, half_normal, inverse_gamma, log_normal, pareto, weibull,
};
pub use real::{cauchy, gumbel, laplace, logistic, normal, student_t, uniform};
pub use vectors::{dirichlet, multivariate_normal, multivariate_normal_cholesky, zero_sum_normal};

use crate::Operand;
use compose::{Censored, Ordered, RightCensored, Truncated};
use internal::Formulas;

/// A distribution whose arguments may depend on a model's parameters.
///
/// The trait is sealed. For a density of your own, see [`Context::add`](crate::Context::add).
#[doc(alias("Distribution", "prior", "likelihood"))]
pub trait Density<'t>: Formulas<'t> + Sized {
    /// The distribution given that its value is from `low` to `high`, both included. Either may be
    /// infinite, or depend on parameters. A prior's parameter is kept between them.
    ///
    /// The density is divided by the probability of that range. The derivatives of that probability
    /// in a shape, or in an argument of a discrete distribution, come from finite differences that
    /// are good to about 1e-7. The same holds for censoring.
    fn truncated(self, low: impl Operand<'t>, high: impl Operand<'t>) -> impl Density<'t> {
        Truncated { base: self, low, high }
    }

    /// The distribution of a value that is recorded as `low` if it is at most that, and as `high`
    /// if it is at least that. Either may be infinite, or differ between observations.
    #[doc(alias = "tobit")]
    fn censored(self, low: impl Operand<'t>, high: impl Operand<'t>) -> impl Density<'t> {
        Censored { base: self, low, high }
    }

    /// The likelihood of survival times: where `is_censored` is true or 1, the value is known only
    /// to exceed the one observed. Predictive draws are not censored.
    #[doc(alias = "survival")]
    fn right_censored(self, is_censored: impl Operand<'t>) -> impl Density<'t> {
        RightCensored { base: self, is_censored }
    }

    /// The prior of a vector, given that its elements increase.
    ///
    /// If the elements have different priors, the density lacks its constant, and can be drawn from
    /// only if those priors depend on no parameter.
    fn ordered(self) -> impl Density<'t> {
        Ordered { base: self }
    }

    /// The prior of a vector, given that its elements are positive and increase.
    fn positive_ordered(self) -> impl Density<'t> {
        self.truncated(0.0, f64::INFINITY).ordered()
    }
}

impl<'t, D: Formulas<'t>> Density<'t> for D {}
