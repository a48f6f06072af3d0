//! What a scheme knows of its own shortcomings: how far to widen its intervals, and how many units
//! and how much skewness they rest on.
//!
//! A correction acts on the error and the intervals, and never on the replicates. So replicates
//! that were saved in a checkpoint stay valid whatever the correction is.

use buffon_core::Warning;
use buffon_core::special::{normal_quantile, student_t_quantile};

/// At a tail of ½ the quantiles of t and z are both 0, so their ratio is taken here.
const MAX_TAIL: f64 = 0.49;

/// The calibration of one component of a statistic.
#[derive(Clone, Debug)]
pub(crate) struct Calibration {
    /// What the replicates' standard deviation is multiplied by, to give the standard error.
    pub(crate) inflation: f64,
    /// What intervals are widened by besides, which leaves the standard error as it is.
    pub(crate) widening: f64,
    /// How many equal, independent units the data are worth. The error has one degree of freedom
    /// fewer.
    pub(crate) units: f64,
    pub(crate) reference: Reference,
    /// What to do if the units are too few.
    pub(crate) cure: &'static str,
    pub(crate) skewness: Skewness,
    /// The standard deviation that the replicates would have if the statistic were linear.
    pub(crate) linear_sd: Option<f64>,
    /// Whether the influence values have a tail on each side. Their skewness then overstates the
    /// harm, where with one tail it understates it.
    pub(crate) has_two_tails: bool,
    /// If the statistic follows a count of the rows, as a quantile does, that count's standard
    /// deviation.
    pub(crate) count_sd: Option<f64>,
    /// Whether the scheme is a repair for the end of a range.
    pub(crate) suits_extremes: bool,
    /// Whether resamples come from a model, whose pivots need no large sample.
    pub(crate) is_parametric: bool,
    /// How many standard errors off-centre the scheme alone may put the replicates, to no harm.
    pub(crate) harmless_bias: f64,
    /// Doubts about the standard error, and so about every interval.
    pub(crate) warnings: Vec<Warning>,
}

/// The distribution that the width of an interval answers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reference {
    /// The textbook's intervals, which take the error as known.
    Normal,
    /// Intervals that are widened for the error's degrees of freedom.
    Student,
}

/// The skewness of the statistic's linear part, which for a mean is the data's over √n.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Skewness {
    Known(f64),
    /// It is this multiple of the replicates' skewness.
    OfReplicates(f64),
}

impl Calibration {
    /// For the textbook's intervals from this many independent observations.
    pub(crate) fn textbook(units: f64, skewness: Skewness) -> Self {
        Self {
            inflation: 1.0,
            widening: 1.0,
            units,
            reference: Reference::Normal,
            cure: "use the studentised interval, which needs about 8, or get more data",
            skewness,
            linear_sd: None,
            has_two_tails: false,
            count_sd: None,
            suits_extremes: false,
            is_parametric: false,
            harmless_bias: 0.0,
            warnings: Vec::new(),
        }
    }

    /// For intervals that are widened by `inflation`, and from z to Student's t.
    pub(crate) fn widened(inflation: f64, units: f64, skewness: f64, cure: &'static str) -> Self {
        let textbook = Self::textbook(units, Skewness::Known(skewness));
        Self { inflation, reference: Reference::Student, cure, ..textbook }
    }

    /// What the distance from the estimate to the bound at probability p is multiplied by.
    pub(super) fn stretch(&self, p: f64) -> f64 {
        if self.reference == Reference::Normal {
            return self.inflation;
        }
        let tail = p.min(1.0 - p).min(MAX_TAIL);
        let degrees_of_freedom = (self.units - 1.0).max(1.0);
        let inflation = self.inflation * self.widening;
        inflation * student_t_quantile(degrees_of_freedom, tail) / normal_quantile(tail)
    }
}

/// Σd³ / (Σd²)^1.5 and √(Σd²): the skewness and standard deviation of a sum of independent terms,
/// estimated from one centred value of each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SumShape {
    pub(crate) skewness: f64,
    pub(crate) sd: f64,
    /// The share of Σ|d|³ that the shorter tail has.
    pub(crate) shorter_tail: f64,
}

impl SumShape {
    /// All are 0 if every term is.
    pub(crate) fn of(terms: &[f64]) -> Self {
        let largest = terms.iter().fold(0.0, |largest, term| term.abs().max(largest));
        if largest == 0.0 || !largest.is_finite() {
            return Self::default();
        }
        let scaled = terms.iter().map(|term| term / largest);
        let squares: f64 = scaled.clone().map(|term| term * term).sum();
        let cubes: f64 = scaled.clone().map(|term| term * term * term).sum();
        let absolute_cubes: f64 = scaled.map(|term| term * term * term.abs()).sum();
        Self {
            skewness: cubes / (squares * squares.sqrt()),
            sd: largest * squares.sqrt(),
            shorter_tail: 0.5 * (1.0 - cubes.abs() / absolute_cubes),
        }
    }
}

/// (Σw)² / Σw²: how many equal weights these are worth.
pub(crate) fn effective_count(weights: impl Iterator<Item = f64> + Clone) -> f64 {
    let total: f64 = weights.clone().sum();
    1.0 / weights.map(|weight| weight / total).map(|share| share * share).sum::<f64>()
}
