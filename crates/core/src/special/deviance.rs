//! count·ln(count / mean) + mean − count: the part of a log density whose terms cancel near its peak.

use crate::math::{self, polynomial};

/// With ρ = mean / count, the plain formula is count·(ρ − 1 − ln ρ). Its error is about 2ε times
/// |mean − count|, so up to this difference it stays near 1e-14.
pub const MAX_PLAIN_EXCESS: f64 = 64.0;
/// Rounding ρ also adds about ε² times the count, which is below 1e-16 up to this count.
pub const MAX_PLAIN_COUNT: f64 = 1e15;
/// The series for atanh(v) − v serves up to this |v|, where its 36 terms reach 0.6⁷² ≈ 1e-16.
const MAX_ATANH_ARGUMENT: f64 = 0.6;

/// 1/3, 1/5, 1/7 and so on.
pub(crate) const ODD_RECIPROCALS: [f64; 36] = {
    let mut terms = [0.0; 36];
    let mut index = 0;
    while index < terms.len() {
        terms[index] = 1.0 / (2 * index + 3) as f64;
        index += 1;
    }
    terms
};

/// atanh(v) − v, for |v| ≤ 0.6.
pub(super) fn atanh_excess(v: f64) -> f64 {
    let square = v * v;

    // Enough terms that the square, to that power, is at most about 1e-16. Horner's rule from the
    // last term that matters rounds less than a forward sum.
    let series = match square {
        ..1e-4 => polynomial(square, &ODD_RECIPROCALS[..4]),
        ..0.01 => polynomial(square, &ODD_RECIPROCALS[..9]),
        ..0.12 => polynomial(square, &ODD_RECIPROCALS[..18]),
        _ => polynomial(square, &ODD_RECIPROCALS),
    };
    v * square * series
}

/// The deviance of a positive count, where mean = count + `excess` = `total`·`share`. The caller
/// gives both forms, since each is accurate where the other is not. A small one has an absolute error.
#[inline]
pub fn deviance(count: f64, excess: f64, total: f64, share: f64) -> f64 {
    let mean = total * share;
    let ratio = mean / count;
    let is_in_range = mean >= f64::MIN_POSITIVE && math::is_positive_normal(ratio);
    if excess.abs() <= MAX_PLAIN_EXCESS && count <= MAX_PLAIN_COUNT && is_in_range {
        return count * ((ratio - 1.0) - math::ln_of_normal(ratio));
    }
    careful_deviance(count, excess, total, share)
}

fn careful_deviance(count: f64, excess: f64, total: f64, share: f64) -> f64 {
    // With this v, ln(mean / count) = 2·atanh(v), whose linear term cancels exactly.
    let v = 0.5 * excess / (count + 0.5 * excess);
    if v.abs() <= MAX_ATANH_ARGUMENT {
        return excess * v - count * (2.0 * atanh_excess(v));
    }

    let mean = total * share;
    let ln_ratio = if mean.is_normal() && (count / mean).is_normal() {
        math::ln(count / mean)
    } else {
        math::ln(count) - math::ln(total) - math::ln(share)
    };
    count * ln_ratio + excess
}
