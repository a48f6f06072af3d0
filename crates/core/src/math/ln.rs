//! Logarithms, from a table and a short series.
//!
//! Write x = 2ᵏ·m with m in [1, 2). The table has a centre c near m, chosen so that 1/c has only
//! ten bits. Then r = m/c − 1 is exact, and ln x = k·ln 2 + ln c + ln(1 + r), where |r| < 2⁻⁹.
//!
//! Nothing here calls another library, so the compiler drops a logarithm that goes unused.
//!
//! The idea of the table is from P. T. P. Tang (1990), "Table-driven implementation of the logarithm
//! function in IEEE floating-point arithmetic", ACM Transactions on Mathematical Software 16.

use super::extended::Extended;
use super::fixed_point::{self, leading, to_f64, trailing};

/// The leading bits of the mantissa that pick a centre.
const INDEX_BITS: u32 = 9;
const TABLE_LEN: usize = 1 << INDEX_BITS;
/// Each 1/c is a whole number of parts in this many.
const RECIPROCAL_PARTS: u64 = 1024;
/// The high parts of ln 2 and ln c have this many places. An exponent has 11 bits, so k·ln 2 + ln c
/// is then exact.
const HIGH_PLACES: u32 = 42;

const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: i64 = 1023;
/// 2⁻⁶⁴.
const WORD_UNIT: f64 = 1.0 / (1_u128 << 64) as f64;

const LN_2: Extended = in_two_parts(fixed_point::LN_2, HIGH_PLACES, 1.0);
// The next two have the 26 leading bits that `Extended::times` asks for.
const LOG2_E: Extended = in_two_parts(fixed_point::LOG4_E, 26, 2.0);
const LOG10_E: Extended = in_two_parts(fixed_point::LOG10_E, 26, 1.0);

const fn in_two_parts(fraction: u128, places: u32, factor: f64) -> Extended {
    Extended {
        high: factor * to_f64(leading(fraction, places)),
        low: factor * to_f64(trailing(fraction, places)),
    }
}

#[derive(Clone, Copy)]
struct Centre {
    /// 2¹²/c. Its product with the integer 2⁵²·m is 2⁶⁴·(1 + r), which wraps round to 2⁶⁴·r.
    scaled_reciprocal: u64,
    ln: Extended,
}

/// The first centre is 1 and the last is 2, so that nothing cancels on either side of x = 1.
static CENTRES: [Centre; TABLE_LEN] = {
    let mut centres = [centre(RECIPROCAL_PARTS, 0); TABLE_LEN];
    let mut index = 1;
    while index < TABLE_LEN - 1 {
        let middle = 1.0 + (index as f64 + 0.5) / TABLE_LEN as f64;
        let parts = (RECIPROCAL_PARTS as f64 / middle + 0.5) as u64;

        // ln c = 2·atanh((c − 1)/(c + 1)).
        let difference = (RECIPROCAL_PARTS - parts) as u128;
        let sum = (RECIPROCAL_PARTS + parts) as u128;
        centres[index] = centre(parts, 2 * fixed_point::atanh(fixed_point::ratio(difference, sum)));
        index += 1;
    }
    centres[index] = centre(RECIPROCAL_PARTS / 2, fixed_point::LN_2);
    centres
};

const fn centre(parts: u64, ln: u128) -> Centre {
    let scale = (1 << (64 - MANTISSA_BITS)) / RECIPROCAL_PARTS;
    Centre { scaled_reciprocal: parts * scale, ln: in_two_parts(ln, HIGH_PLACES, 1.0) }
}

/// A logarithm, as the sum `tabulated` + `r` + `rest`.
pub(super) struct Logarithm {
    /// The high parts of k·ln 2 + ln c.
    tabulated: f64,
    pub(super) r: f64,
    /// The low parts, and the series from −r²/2 to −r⁶/6.
    rest: f64,
}

impl Logarithm {
    /// The logarithm of x/2ⁿ for n = `shift`, where x is positive and normal.
    #[inline(always)]
    pub(super) const fn of(x: f64, shift: i64) -> Self {
        let bits = x.to_bits();
        let k = ((bits >> MANTISSA_BITS) as i64 - EXPONENT_BIAS - shift) as f64;
        let centre = &CENTRES[(bits >> (MANTISSA_BITS - INDEX_BITS)) as usize % TABLE_LEN];
        let mantissa = (bits & ((1 << MANTISSA_BITS) - 1)) | (1 << MANTISSA_BITS);
        let r = mantissa.wrapping_mul(centre.scaled_reciprocal) as i64 as f64 * WORD_UNIT;

        // ln(1 + r) − r by its Taylor series, in groups of terms that do not wait for each other.
        let square = r * r;
        let last_terms = (r * (1.0 / 5.0) - 0.25) - square * (1.0 / 6.0);
        let series = square * ((r * (1.0 / 3.0) - 0.5) + square * last_terms);
        Self {
            tabulated: k * LN_2.high + centre.ln.high,
            r,
            rest: (k * LN_2.low + centre.ln.low) + series,
        }
    }

    #[inline(always)]
    const fn rounded(&self) -> f64 {
        self.tabulated + (self.r + self.rest)
    }

    #[inline(always)]
    pub(super) fn extended(&self) -> Extended {
        let leading_terms = Extended::sum(self.tabulated, self.r);
        Extended { high: leading_terms.high, low: leading_terms.low + self.rest }
    }
}

/// Whether x is positive, finite and not subnormal, by one comparison.
#[inline(always)]
pub fn is_positive_normal(x: f64) -> bool {
    let least = f64::MIN_POSITIVE.to_bits();
    x.to_bits().wrapping_sub(least) < f64::INFINITY.to_bits() - least
}

/// `finish` of the natural logarithm, which changes its base and rounds it.
#[inline(always)]
fn logarithm(x: f64, finish: impl Fn(Logarithm) -> f64) -> f64 {
    if is_positive_normal(x) { finish(Logarithm::of(x, 0)) } else { rare_logarithm(x, finish) }
}

#[cold]
#[inline]
fn rare_logarithm(x: f64, finish: impl Fn(Logarithm) -> f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        f64::INFINITY => x,
        // Multiplying by 2⁶⁴ makes a subnormal number normal.
        0.0.. => finish(Logarithm::of(x / WORD_UNIT, 64)),
        _ => f64::NAN,
    }
}

/// The natural logarithm.
#[doc(alias = "log")]
#[inline]
pub fn ln(x: f64) -> f64 {
    logarithm(x, |ln| ln.rounded())
}

/// [`ln`] of a number that is known to be positive and normal.
#[inline(always)]
pub const fn ln_of_normal(x: f64) -> f64 {
    Logarithm::of(x, 0).rounded()
}

/// The logarithm to base 2.
#[inline]
pub fn log2(x: f64) -> f64 {
    logarithm(x, |ln| ln.extended().times(LOG2_E).rounded())
}

/// The logarithm to base 10.
#[inline]
pub fn log10(x: f64) -> f64 {
    logarithm(x, |ln| ln.extended().times(LOG10_E).rounded())
}

/// ln(1 + x), accurate near zero.
#[doc(alias = "log1p")]
#[inline]
pub fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    if sum == 1.0 {
        return x;
    }
    // What the sum rounded off, times the derivative, restores the digits of a small x.
    let correction = (x - (sum - 1.0)) / sum;
    logarithm(sum, |ln| ln.tabulated + (ln.r + (ln.rest + correction)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remainder_is_small_enough_to_be_exact() {
        for index in 0..TABLE_LEN {
            let first = 1.0 + index as f64 / TABLE_LEN as f64;
            let last = (first + 1.0 / TABLE_LEN as f64).next_down();
            for m in [first, last] {
                assert!(Logarithm::of(m, 0).r.abs() < 1.0 / 512.0, "{m}");
            }
        }
    }
}
