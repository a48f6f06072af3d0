//! Permutation tests.
//!
//! Under the null hypothesis some rearrangements of the data are equally likely, so the observed
//! statistic's rank among theirs gives a p-value. The `permuter` lists all the `arrangements` if
//! they are few, and otherwise draws them at random. `restricted` does the same for strata and
//! clusters, and `ties` says which values count as equal.

mod arrangements;
mod builder;
mod driver;
mod max_t;
mod p_value;
mod permuter;
mod restricted;
mod ties;

pub use builder::Permutation;
pub use max_t::MaxTTest;
pub(crate) use p_value::NullDistribution;
pub use p_value::PermutationTest;
