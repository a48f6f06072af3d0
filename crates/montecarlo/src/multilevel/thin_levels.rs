//! Levels that have seen too few of their large differences to know their variance.
//!
//! Draws are shared out by the levels' sample variances. A level that has missed its rare
//! differences shows little variance, so it would get no more draws, and never find them.

use super::level::Level;
use buffon_core::{Moments, Result};

/// A level is thin while its variance has a larger relative error than this. It is a choice, which
/// asks for 25 differences that are not zero, if they are all of one size.
const MAX_VARIANCE_ERROR: f64 = 0.2;
/// By the rule of three, n draws may all miss an event whose probability is this over n.
const UNSEEN_EVENTS: f64 = 3.0;
/// Unseen differences do not matter if they move a level's mean by less than this share of the
/// target. A choice.
const NEGLIGIBLE_SHARE: f64 = 0.1;
/// A thin level stops here, as a mean with a doubtful error does.
const MAX_DRAWS: u64 = 1_000_000;

/// The draws to add at each level: as many again where it is thin, and otherwise none.
pub(super) fn draws_for_thin_levels(levels: &[Level], target: f64) -> Result<Vec<u64>> {
    let mut largest_of_all = 0.0_f64;
    for level in levels {
        largest_of_all = largest_of_all.max(range(level.differences())?);
    }

    let mut extra = Vec::new();
    for level in levels {
        let differences = level.differences();
        // The size of what may have been missed.
        let unseen_size = match differences.relative_error_of_variance() {
            Some(error) if error <= MAX_VARIANCE_ERROR => 0.0,
            Some(_) => range(differences)?,
            // A constant other than zero is a formula's doing, and not a rare event's.
            None if differences.max()? != 0.0 => 0.0,
            None if largest_of_all > 0.0 => largest_of_all,
            None => f64::INFINITY,
        };
        let made = level.count();
        let matters = UNSEEN_EVENTS * unseen_size / made as f64 > NEGLIGIBLE_SHARE * target;
        extra.push(if matters { made.min(MAX_DRAWS.saturating_sub(made)) } else { 0 });
    }
    Ok(extra)
}

fn range(draws: &Moments) -> Result<f64> {
    Ok(draws.max()? - draws.min()?)
}
