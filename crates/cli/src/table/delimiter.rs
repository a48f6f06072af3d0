//! Works out what separates the columns.

use super::header::{commented, has_row_names, same_name};
use super::lines::Lines;
use super::numbers::{is_missing, looks_numeric};
use super::records::{Record, Records, usual_width};
use super::{Decimal, Delimiter, Dialect};

/// What a delimiter makes of the first rows, if it cuts most of them in the same several pieces.
struct Trial {
    records: Vec<Record>,
    width: usize,
    /// The share of numbers in a row, counting a row of another width as none.
    numeric: f64,
}

impl Trial {
    fn new(text: &str, delimiter: Delimiter) -> Option<Self> {
        let records = Records::sample(text, delimiter).ok()?;
        // Titles come first, so the later rows are the better witnesses.
        let later = &records[records.len() / 2..];
        let width = Some(usual_width(later)).filter(|&width| width > 1)?;
        let cells = records
            .iter()
            .filter(|record| record.cells.len() == width)
            .flat_map(|record| &record.cells);
        // A space inside a number may well be the true delimiter, so it earns less.
        let credit = |cell: &String| if cell.contains(' ') { 0.5 } else { 1.0 };
        let numeric = cells.filter(|cell| looks_numeric(cell)).map(credit).sum::<f64>()
            / (width * records.len()) as f64;
        Some(Self { records, width, numeric })
    }
}

pub fn detect(lines: &Lines, dialect: &Dialect, wanted: &[&str]) -> Result<Delimiter, String> {
    let text = &lines.text;
    let trial = |delimiter| Trial::new(text, delimiter).filter(|trial| trial.numeric > 0.0);
    // These seldom occur inside a value, while commas and spaces often do.
    let strong = [Delimiter::Semicolon, Delimiter::Bar, Delimiter::Tab]
        .into_iter()
        .find_map(|mark| Some((mark, trial(mark)?)));
    Ok(match (strong, trial(Delimiter::Comma), trial(Delimiter::Space)) {
        // Tabs may only be padding, after commas.
        (Some((Delimiter::Tab, tab)), Some(comma), _)
            if comma.numeric > tab.numeric && comma.width == tab.width =>
        {
            Delimiter::Comma
        }
        (Some((mark, _)), ..) => mark,
        (_, Some(comma), Some(space))
            if space.numeric > comma.numeric && !names_match(&comma, wanted) =>
        {
            Delimiter::Space
        }
        (_, Some(comma), _)
            if commented(lines, &comma.records[0], Delimiter::Comma)
                .is_none_or(|names| names.len() < 2)
                && is_one_column(&comma, dialect, wanted)? =>
        {
            Delimiter::None
        }
        (_, Some(_), _) => Delimiter::Comma,
        (_, None, Some(_)) => Delimiter::Space,
        // With no number anywhere, the error is best worded for the likeliest layout.
        _ => [Delimiter::Semicolon, Delimiter::Tab, Delimiter::Comma]
            .into_iter()
            .find(|&mark| Trial::new(text, mark).is_some())
            .unwrap_or(Delimiter::None),
    })
}

fn names_match(trial: &Trial, wanted: &[&str]) -> bool {
    let has = |record: &Record, name: &str| {
        !looks_numeric(name) && record.cells.iter().any(|cell| same_name(cell, name))
    };
    trial.records.iter().any(|record| {
        record.cells.len() == trial.width && wanted.iter().any(|name| has(record, name))
    })
}

/// Whether rows like `3,5` are one number with a comma in it, and not two.
fn is_one_column(comma: &Trial, dialect: &Dialect, wanted: &[&str]) -> Result<bool, String> {
    let first =
        comma.records.iter().position(|record| looks_numeric(&record.cells[0])).unwrap_or(0);
    let (top, rows) = comma.records.split_at(first);
    let is_whole = |cell: &str| {
        cell.trim_start_matches(['-', '+', '−']).bytes().all(|byte| byte.is_ascii_digit())
    };
    let could_be_one = |record: &Record| match &record.cells[..] {
        [_] => true,
        [left, right] => {
            !record.is_named_by_quotes
                && right.starts_with(|c: char| c.is_ascii_digit())
                && looks_numeric(&format!("{left},{right}"))
        }
        _ => false,
    };
    let needs_two = wanted.len() > 1 || wanted.contains(&"2");
    let header_width = top.last().map(|record| record.cells.len());
    if !rows.iter().all(could_be_one) || needs_two || header_width == Some(2) || has_row_names(rows)
    {
        return Ok(false);
    }
    let fractions = || rows.iter().filter_map(|record| record.cells.get(1));
    // A column has a fixed number of decimals or else no trailing zeros, and whole numbers have no leading ones.
    let has_two_signs = (fractions().any(|digits| digits.ends_with('0') && is_whole(digits))
        && fractions().any(|digits| Some(digits.len()) != fractions().next().map(String::len)))
        || rows.iter().any(|record| record.cells.iter().any(|cell| cell.contains('.')));
    let has_one_signs = fractions()
        .any(|digits| digits.len() > 1 && digits.starts_with('0') && is_whole(digits))
        || rows.iter().any(
            |record| matches!(&record.cells[..], [only] if looks_numeric(only) || is_missing(only)),
        );
    let is_named = top
        .last()
        .is_some_and(|record| wanted.iter().any(|name| same_name(&record.cells[0], name)));
    match dialect.decimal {
        Some(Decimal::Comma) => Ok(true),
        _ if is_named => Ok(true),
        _ if has_two_signs && !has_one_signs => Ok(false),
        _ if has_one_signs || header_width == Some(1) => Ok(true),
        Some(Decimal::Point) => Ok(false),
        None => Err(format!(
            "line {} could be two columns, or one number with a decimal comma; give --delimiter comma or --decimal comma",
            rows.first().map_or(1, |record| record.line)
        )),
    }
}
