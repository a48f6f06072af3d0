//! Numbers in any locale's spelling.

use super::{Decimal, Delimiter};
use crate::output::shown;

const MISSING: [&str; 6] = ["n/a", "#n/a", "#nv", "nan", "null", "none"];
/// Marks that only ever group thousands.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub enum Cell {
    Number(f64),
    Missing,
}

/// Whether a label is missing. "None" can well be a group's name.
pub fn is_absent(cell: &str) -> bool {
    matches!(cell, "" | "NA" | "<NA>" | "#N/A")
}

pub fn is_missing(cell: &str) -> bool {
    is_absent(cell)
        || cell.eq_ignore_ascii_case("na")
        || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub fn non_finite(cell: &str) -> Option<f64> {
    cell.ends_with(['f', 'n', 'y', 'F', 'N', 'Y']).then(|| cell.parse().ok())?
}

pub fn looks_numeric(cell: &str) -> bool {
    read(cell, Decimal::Point).or_else(|| read(cell, Decimal::Comma)).is_some()
}

/// The value, if it is a finite number with this decimal mark and any grouping is in threes.
fn read(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if decimal == Decimal::Point
        && let Ok(value) = cell.parse::<f64>()
    {
        return value.is_finite().then_some(value);
    }
    let narrow = |character| match character {
        '−' => '-',
        // East Asian keyboards type these wide forms of ASCII.
        '！'..='～' => char::from((u32::from(character) - 0xfee0) as u8),
        _ => character,
    };
    let cell = String::from_iter(cell.chars().map(narrow));
    let (whole, rest) = cell.split_at(cell.find([mark, 'e', 'E']).unwrap_or(cell.len()));
    let mut groups = whole
        .trim_start_matches(['-', '+'])
        .split(|c| c == other || GROUPING.contains(&c))
        .peekable();
    let first = groups.next()?;
    let is_grouped = (1..=3).contains(&first.len()) && !first.starts_with('0');
    if (groups.peek().is_some() && !(is_grouped && groups.all(|group| group.len() == 3)))
        || rest.contains(other)
    {
        return None;
    }
    let plain =
        whole.replace(|c| c == other || GROUPING.contains(&c), "") + &rest.replace(mark, ".");
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Reads one column's numbers.
pub struct Numbers {
    /// Unknown until a value shows it.
    decimal: Option<Decimal>,
    /// What to take `1.234` or `1,234` for, if nothing shows it.
    presumed: Option<Decimal>,
}

impl Numbers {
    /// The decimal mark, if some of the cells show it and those agree.
    pub fn evidence<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Decimal> {
        let mut shown = cells.filter_map(|cell| {
            match (read(cell, Decimal::Point), read(cell, Decimal::Comma)) {
                (Some(_), None) => Some(Decimal::Point),
                (None, Some(_)) => Some(Decimal::Comma),
                _ => None,
            }
        });
        shown.next().filter(|&first| shown.all(|next| next == first))
    }

    pub fn new<'a>(
        sample: impl Iterator<Item = &'a str> + Clone,
        file_evidence: Option<Decimal>,
        delimiter: Delimiter,
        given: Option<Decimal>,
    ) -> Self {
        // Between semicolons either mark may group thousands, but then small values would have none.
        let all_have = |mark: char| {
            sample.clone().filter(|cell| looks_numeric(cell)).all(|cell| cell.contains(mark))
        };
        let presumed = match delimiter {
            Delimiter::Semicolon if all_have(',') => Some(Decimal::Comma),
            Delimiter::Semicolon if !all_have('.') => None,
            _ if sample.clone().any(|cell| cell.contains(',')) => None,
            _ => Some(Decimal::Point),
        };
        // A comma inside a column of points might be either, whatever other columns do.
        let borrowed = file_evidence.filter(|&mark| {
            mark == Decimal::Comma || !sample.clone().any(|cell| cell.contains(','))
        });
        Self { decimal: given.or(Self::evidence(sample.clone())).or(borrowed), presumed }
    }

    pub fn parse(&mut self, cell: &str) -> Result<Cell, String> {
        if let Some(value) = self.decimal.and_then(|decimal| read(cell, decimal)) {
            return Ok(Cell::Number(value));
        }
        let is_plain = !cell.contains([',', '.', '，', '．']);
        let (point, comma) =
            (read(cell, Decimal::Point), (!is_plain).then(|| read(cell, Decimal::Comma)).flatten());
        let (decimal, value) = match (self.decimal, point, comma) {
            (_, None, None) if is_missing(cell) => return Ok(Cell::Missing),
            (_, None, None) if cell.parse::<f64>().is_ok() => {
                return Err(format!("\"{}\" is not finite", shown(cell)));
            }
            (_, None, None) => return Err(format!("\"{}\" is not a number", shown(cell))),
            (Some(_), ..) => {
                return Err(format!(
                    "\"{}\" has another decimal mark than expected; mend it, or check --decimal",
                    shown(cell)
                ));
            }
            (_, Some(value), _) if is_plain => return Ok(Cell::Number(value)),
            (_, Some(value), None) => (Decimal::Point, value),
            (_, None, Some(value)) => (Decimal::Comma, value),
            (_, Some(value), _) if self.presumed == Some(Decimal::Point) && cell.contains('.') => {
                (Decimal::Point, value)
            }
            (_, _, Some(value)) if self.presumed == Some(Decimal::Comma) && cell.contains(',') => {
                (Decimal::Comma, value)
            }
            (_, Some(point), Some(comma)) => {
                return Err(format!(
                    "\"{}\" could be {point} or {comma}; give --decimal point or --decimal comma",
                    shown(cell)
                ));
            }
        };
        self.decimal = Some(decimal);
        Ok(Cell::Number(value))
    }
}
