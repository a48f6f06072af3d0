//! Prints numbers with the digits that their error justifies.

use std::fmt;

/// Magnitudes outside these powers of ten print in scientific notation.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i32> = -5..=11;
/// Digits after the first that an `f64` can justify.
const MOST_DECIMALS: i32 = 16;

/// How finely to print.
#[derive(Clone, Copy, Debug)]
pub struct Digits {
    /// The power of ten of the last digit, or `None` for as many as identify the value.
    last_place: Option<i32>,
}

impl Digits {
    pub const ALL: Self = Self { last_place: None };

    /// Down to the second significant digit of `error`.
    pub fn for_error(error: f64) -> Self {
        let known = error > 0.0 && error.is_finite();
        Self { last_place: known.then(|| exponent(&format!("{error:.1e}")) - 1) }
    }

    pub fn show(self, value: f64) -> String {
        if !value.is_finite() {
            return value.to_string();
        }
        let leading = exponent(&format!("{value:e}"));
        match self.last_place {
            Some(last) if leading - last <= MOST_DECIMALS => rounded(value, leading, last),
            _ if PLAIN_EXPONENTS.contains(&leading) => value.to_string(),
            _ => format!("{value:e}"),
        }
    }
}

fn rounded(value: f64, leading: i32, last: i32) -> String {
    let negligible = value == 0.0 || leading < last;
    if !PLAIN_EXPONENTS.contains(&if negligible { last + 1 } else { leading }) {
        return if negligible { "0".into() } else { scientific(value, leading - last) };
    }
    if last <= 0 {
        let text = format!("{value:.*}", -last as usize);
        let is_zero = text.bytes().all(|byte| !matches!(byte, b'1'..=b'9'));
        return if is_zero { text.replace('-', "") } else { text };
    }
    let unit = 10_u64.pow(last as u32) as f64;
    ((value / unit).round() * unit + 0.0).to_string()
}

fn scientific(value: f64, decimals: i32) -> String {
    format!("{value:.*e}", decimals as usize)
}

fn exponent(scientific: &str) -> i32 {
    scientific.rsplit('e').next().and_then(|digits| digits.parse().ok()).unwrap_or(0)
}

/// A point for an error message: one number, or its first few coordinates.
pub fn point_text(point: &[f64]) -> String {
    let shown = Vec::from_iter(point.iter().take(6).map(|&x| Digits::ALL.show(x))).join(", ");
    if point.len() == 1 {
        shown
    } else {
        format!("({shown}{})", if point.len() > 6 { ", …" } else { "" })
    }
}

/// A count, printed with thousands separators.
#[derive(Clone, Copy, Debug)]
pub struct Grouped(pub u64);

impl fmt::Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            count @ ..1000 => write!(f, "{count}"),
            count => write!(f, "{},{:03}", Self(count / 1000), count % 1000),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_stop_at_the_second_digit_of_the_error() {
        for (value, error, text) in [
            (0.432_332_4, 0.000_347, "0.43233"),
            (0.432_332_4, 0.000_999_9, "0.4323"),
            (108.083, 37.6, "108"),
            (123_456.0, 2_345.0, "123500"),
            (-3.0, 2_345.0, "0"),
            (-0.000_01, 0.5, "0.00"),
            (0.0, 0.5, "0.00"),
            (1.234_56e-9, 2.3e-12, "1.2346e-9"),
            (1.234_56e200, 2.3e198, "1.235e200"),
            (1e-40, 1e-20, "0"),
            (1e60, 0.0, "1e60"),
            (0.1, 1e-30, "0.1"),
            (10_000.0, 0.0, "10000"),
            (f64::NEG_INFINITY, 1.0, "-inf"),
        ] {
            assert_eq!(Digits::for_error(error).show(value), text, "{value} ± {error}");
        }
    }

    #[test]
    fn counts_are_grouped() {
        let shown = [0, 999, 1000, 12_003_040].map(|count| Grouped(count).to_string());
        assert_eq!(shown, ["0", "999", "1,000", "12,003,040"]);
    }
}
