//! The sampling algorithms that the distributions are built from.
//!
//! | File | Gives |
//! |---|---|
//! | `alias_fill` | Long fills of a count distribution, from a temporary alias table |
//! | `alias_method` | An index with given probabilities, in constant time |
//! | `exact_product` | Differences of products, without cancellation |
//! | `gamma_ratio` | The ratio of two gamma draws, for the beta and F distributions |
//! | `lemire` | Unbiased integers below a bound |
//! | `marsaglia_tsang` | Gamma draws |
//! | `peak_integral` | The logarithm of the integral of a function with one peak |
//! | `quantile_search` | Quantiles that have no formula |
//! | `sequential_search` | Counts with a small mean, by inversion |
//! | `signed_quantile` | Quantiles on the whole line that have no formula |
//! | `smaller_tail` | Both tails from one sum or integral |
//! | `staircase` | Long fills of a log-concave density on [0, 1] |
//! | `unit_interval` | Uniform draws from random words |
//! | `ziggurat` | Normal and exponential draws |
//!
//! A "word" is 64 random bits from the generator.

pub(crate) mod alias_fill;
pub(crate) mod alias_method;
pub(crate) mod exact_product;
pub(crate) mod gamma_ratio;
pub(crate) mod lemire;
pub(crate) mod marsaglia_tsang;
pub(crate) mod peak_integral;
pub(crate) mod quantile_search;
pub(crate) mod sequential_search;
pub(crate) mod signed_quantile;
pub(crate) mod smaller_tail;
pub(crate) mod staircase;
pub(crate) mod unit_interval;
pub(crate) mod ziggurat;

/// The cap on a rejection loop that accepts at least one try in three. A working generator needs
/// more with probability (2/3)²⁵⁶ < 10⁻⁴⁵; a stuck one gets a value in range, in place of a hang.
pub(crate) const MAX_TRIES: usize = 256;
