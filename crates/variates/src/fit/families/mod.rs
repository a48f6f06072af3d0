//! The parameters and first estimates of each distribution that can be fitted.
//!
//! A start need only be near enough for the search, so its constants are rough. An exact estimate comes
//! with the standard errors of the Fisher information.

mod bounded;
mod counts;
mod extreme_values;
mod positive;
mod sampling;
mod whole_line;
