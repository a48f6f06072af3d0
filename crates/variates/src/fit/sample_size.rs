//! How much wider an interval must be in a small sample.
//!
//! A fit takes its errors from its own estimates, and a maximum of the likelihood understates a
//! spread. For a normal mean the cure is exact: n − 1 in place of n, and Student's t in place of z.
//! The same cure, with a degree of freedom lost to each parameter, serves the other families.

use super::parameter::Kind;
use crate::{math, special};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SampleSize {
    /// One parameter of counts, whose information lies in their total and not in their number.
    Irrelevant,
    Finite {
        observed: f64,
        degrees_of_freedom: f64,
    },
}

impl SampleSize {
    /// `observed` leaves out censored values.
    pub(super) fn new(observed: f64, free_parameters: usize, is_discrete: bool) -> Self {
        if is_discrete && free_parameters == 1 {
            return Self::Irrelevant;
        }
        Self::Finite { observed, degrees_of_freedom: (observed - free_parameters as f64).max(1.0) }
    }

    /// The standard errors in half of an interval.
    pub(super) fn margin_multiple(self, level: f64, kind: Kind) -> f64 {
        let tail = 0.5 * (1.0 - level);
        let Self::Finite { observed, degrees_of_freedom } = self else {
            return -special::normal_quantile(tail);
        };
        // Other estimates are biased too, by about as much again where there are several.
        let is_biased = kind != Kind::Location && observed > degrees_of_freedom + 1.0;
        let variance_ratio = observed / degrees_of_freedom;
        let inflation = if is_biased { variance_ratio } else { variance_ratio.sqrt() };
        -inflation * special::student_t_quantile(degrees_of_freedom, tail)
    }

    /// The mean gaps in the interval of an end of the support. The gap is exponential, and over an
    /// estimate of its mean it has Lomax's distribution.
    pub(super) fn gap_multiple(self, level: f64) -> f64 {
        let exponential = -math::ln_1p(-level);
        let Self::Finite { observed, degrees_of_freedom } = self else { return exponential };
        observed * math::exp_m1(exponential / degrees_of_freedom)
    }
}
