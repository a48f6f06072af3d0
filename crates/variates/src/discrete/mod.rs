//! Distributions of a count or a choice, a file each.

mod bernoulli;
mod beta_binomial;
mod binomial;
mod categorical;
mod factorials;
mod geometric;
mod hypergeometric;
mod negative_binomial;
mod poisson;
mod shared_formulas;
mod uniform;
mod zipf;

pub use bernoulli::Bernoulli;
pub use beta_binomial::BetaBinomial;
pub use binomial::Binomial;
pub use categorical::Categorical;
pub use geometric::Geometric;
pub use hypergeometric::Hypergeometric;
pub use negative_binomial::NegativeBinomial;
pub use poisson::Poisson;
pub use uniform::DiscreteUniform;
pub use zipf::Zipf;
