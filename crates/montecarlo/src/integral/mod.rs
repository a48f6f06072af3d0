//! Integration over a domain, with any mix of variance reduction.
//!
//! Every design is the same computation on independent *units*: a point, an antithetic pair, or a
//! whole scramble of a quasi-random sequence. The `plan` shares units among the `strata`. The
//! `evaluator` maps their points to the `domain` and keeps a `tally` for each stratum. Then
//! `combine` pools the tallies, and regresses out any `control_variates`. A stratum's `neighbours`
//! show variance that its own draws have missed, and `probes` see what the tallies cannot.

mod builder;
mod combine;
mod control_variates;
mod domain;
mod evaluator;
mod neighbours;
mod plan;
mod probes;
mod strata;
mod stratified_mean;
mod tally;

pub use builder::Integral;
pub use domain::Domain;
pub use strata::Strata;
