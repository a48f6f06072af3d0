//! Works out where the data begin, and what the columns are called.

use super::lines::Lines;
use super::numbers::{is_missing, looks_numeric, non_finite};
use super::records::{Record, Records, usual_width};
use super::{Delimiter, Dialect};
use crate::output::tell;
use std::collections::HashSet;

pub struct Header {
    pub names: Vec<String>,
    pub is_named: bool,
    /// The line on which the data begin.
    pub first_line: usize,
    /// 1 if each row begins with its own name, which is not a column.
    pub row_names: usize,
}

pub fn same_name(a: &str, b: &str) -> bool {
    let words = |name: &str| Vec::from_iter(name.split_whitespace().map(str::to_lowercase));
    words(a) == words(b)
}

fn is_text(cell: &str) -> bool {
    !looks_numeric(cell) && !is_missing(cell) && non_finite(cell).is_none()
}

/// Whether the first cells are distinct, and are quoted, text, or a count of the rows.
pub fn has_row_names(rows: &[Record]) -> bool {
    let mut seen = HashSet::new();
    let counts = rows.len() > 3
        && (1..).zip(rows).all(|(count, row): (usize, _)| row.cells[0].parse() == Ok(count));
    counts
        || rows.iter().all(|row| {
            seen.insert(&row.cells[0]) && (row.is_named_by_quotes || is_text(&row.cells[0]))
        })
}

/// The first rows of a file, and which of their columns hold numbers.
struct Survey<'a> {
    records: &'a [Record],
    width: usize,
    numeric: Vec<usize>,
}

impl<'a> Survey<'a> {
    fn new(records: &'a [Record]) -> Self {
        let later = &records[records.len() / 2..];
        let width = usual_width(later);
        let count = |column: usize, is: fn(&str) -> bool| {
            later.iter().filter(|row| row.cells.get(column).is_some_and(|cell| is(cell))).count()
        };
        let numeric = (0..width)
            .filter(|&column| count(column, looks_numeric) >= count(column, is_text).max(1))
            .collect();
        Self { records, width, numeric }
    }

    /// Whether the row could be data, but for a fault or two.
    fn has_numbers(&self, row: &Record) -> bool {
        row.cells.len() >= self.width
            && self.numeric.iter().any(|&column| looks_numeric(&row.cells[column]))
    }

    fn has_text_for_numbers(&self, row: &Record) -> bool {
        self.numeric.iter().any(|&column| row.cells.get(column).is_some_and(|cell| is_text(cell)))
    }

    /// Whether the row at `index` has a cell for each column, or each but the row names.
    fn fits(&self, index: usize) -> bool {
        let (cells, below) = (&self.records[index].cells, &self.records[index + 1..]);
        let filled = |row: &[String]| {
            row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
        };
        let used = below
            .iter()
            .filter(|row| row.cells.len() == self.width)
            .map(|row| filled(&row.cells))
            .max()
            .unwrap_or(0);
        (used..=self.width).contains(&filled(cells))
            || (filled(cells) + 1 == used && self.is_offset(index))
    }

    fn is_offset(&self, index: usize) -> bool {
        let rows = Vec::from_iter(
            self.records[index + 1..].iter().filter(|row| row.cells.len() == self.width).cloned(),
        );
        self.records[index].cells.len() + 1 == self.width
            && has_row_names(&rows)
            && rows.iter().any(|row| row.cells.last().is_some_and(|cell| !cell.is_empty()))
    }

    /// The index of the header, or else of the first row of data.
    fn locate(&self, wanted: &[&str]) -> Result<Result<usize, usize>, String> {
        let names = Vec::from_iter(
            wanted
                .iter()
                .filter(|name| !name.parse().is_ok_and(|number: usize| number <= self.width)),
        );
        let is_named = |row: &Record| {
            names.iter().all(|name| row.cells.iter().any(|cell| same_name(cell, name)))
        };
        let is_clean = |row: &Record| self.has_numbers(row) && !self.has_text_for_numbers(row);
        let first_clean = self.records.iter().position(is_clean).unwrap_or(0);
        // A preamble may hold a few rows like "count,272" above the header.
        let by_name = (0..self.records.len().min(first_clean + 20))
            .filter(|&index| !names.is_empty() && is_named(&self.records[index]));
        if let Some(index) = by_name
            .clone()
            .rfind(|&index| index <= first_clean && self.fits(index))
            .or(by_name.clone().next())
        {
            return Ok(Ok(index));
        }
        let first = self.records.iter().position(|row| self.has_numbers(row)).unwrap_or(1);
        let is_wordy =
            |row: &Record| !self.has_numbers(row) && row.cells.iter().any(|cell| is_text(cell));
        let above = (0..first.max(first_clean))
            .filter(|&index| is_wordy(&self.records[index]) && self.fits(index));
        if let Some(index) = above.max_by_key(|&index| {
            self.records[index].cells.iter().filter(|cell| !cell.is_empty()).count()
        }) {
            return Ok(Ok(index));
        }
        let Some(row) = self.records.get(first) else { return Ok(Err(0)) };
        // pandas numbers its columns from 0, and leaves the corner above its index empty.
        let counts_from = |start: u32, cells: &[String]| {
            (start..).zip(cells).all(|(count, cell)| cell.parse() == Ok(count))
        };
        let below = &self.records[first + 1..];
        let is_set_apart =
            row.is_all_quoted && !below.is_empty() && !below.iter().any(|row| row.is_all_quoted);
        let values = Vec::from_iter(
            self.numeric.iter().filter_map(|&column| row.cells.get(column).cloned()),
        );
        let has_fractions = below
            .iter()
            .any(|row| row.cells.iter().take(2).filter(|cell| cell.contains('.')).count() == 2);
        let is_count = counts_from(0, &row.cells) && (self.width > 2 || has_fractions);
        let is_years = values.len() > 1
            && values[0]
                .parse()
                .is_ok_and(|year| (1900..2100).contains(&year) && counts_from(year, &values));
        if is_set_apart
            || (self.width > 1 && row.cells[0].is_empty() && counts_from(0, &row.cells[1..]))
        {
            return Ok(Ok(first));
        } else if self.has_text_for_numbers(row) || is_count || is_years {
            return Err(format!(
                "line {} could be the header or data; give --header or --no-header",
                row.line
            ));
        }
        // Rows of nothing but missing values are data too.
        let is_blank = |row: &&Record| {
            row.cells.len() == self.width
                && !self.has_text_for_numbers(row)
                && self.numeric.iter().any(|&column| !row.cells[column].is_empty())
        };
        Ok(Err(first - self.records[..first].iter().rev().take_while(is_blank).count()))
    }
}

impl Header {
    pub fn find(
        records: &[Record],
        lines: &Lines,
        delimiter: Delimiter,
        dialect: &Dialect,
        wanted: &[&str],
    ) -> Result<Self, String> {
        if records.is_empty() {
            return Err("it is empty".into());
        }
        let survey = Survey::new(records);
        let found = match dialect {
            Dialect { header: true, .. } => Ok(0),
            Dialect { no_header: true, .. } => Err(0),
            _ => survey.locate(wanted)?,
        };
        let (Ok(top) | Err(top)) = found;
        let is_bare = |row: &&Record| row.cells.iter().all(|cell| looks_numeric(cell));
        if let Some(row) = records[..top].iter().find(is_bare) {
            return Err(format!(
                "line {} holds numbers, but does not fit the rows below; mend it, or give --skip",
                row.line
            ));
        } else if top > 0 {
            tell(
                "note",
                format!(
                    "the text above line {} was taken for a title, and skipped",
                    records[top].line
                ),
            );
        }
        let (names, first_line) = match found {
            Ok(index) => (Some(records[index].cells.clone()), records[index].line + 1),
            Err(index) => (
                commented(lines, &records[index], delimiter).filter(|_| !dialect.no_header),
                records[index].line,
            ),
        };
        let (is_named, is_offset) =
            (names.is_some(), found.is_ok_and(|index| survey.is_offset(index)));
        if !is_named && !dialect.no_header {
            tell(
                "note",
                format!("there seems to be no header, so line {first_line} was read as data"),
            );
        } else if is_offset {
            tell(
                "note",
                "the rows have one more value than the header, so the first was taken for a row name",
            );
        }
        let mut names = names.unwrap_or_else(|| vec![String::new(); survey.width]);
        let has_corner = is_named && names.len() > 1 && names[0].is_empty() && !is_offset;
        names.drain(..usize::from(has_corner));
        let row_names = usize::from(is_offset || has_corner);
        // A delimiter at the end of every line adds no column.
        let is_unused = |column: usize| {
            records[top..].iter().all(|row| row.cells.get(column).is_none_or(String::is_empty))
        };
        while names.len() > 1
            && names[names.len() - 1].is_empty()
            && is_unused(row_names + names.len() - 1)
        {
            names.pop();
        }
        for (number, name) in (1..).zip(&mut names).filter(|(_, name)| name.is_empty()) {
            *name = format!("column {number}");
        }
        Ok(Self { names, is_named, first_line, row_names })
    }

    /// A row's values, if it has one for each column.
    pub fn cells<'a>(&self, record: &'a Record) -> Result<&'a [String], String> {
        let (found, expected) = (record.cells.len(), self.row_names + self.names.len());
        match record.cells.split_at_checked(expected) {
            Some((cells, extra)) if extra.iter().all(String::is_empty) => {
                Ok(&cells[self.row_names..])
            }
            _ => Err(format!(
                "line {} has {found} {}, where {expected} are expected; mend it, or check --delimiter",
                record.line,
                if found == 1 { "value" } else { "values" }
            )),
        }
    }
}

/// NumPy and gnuplot write the header as a comment, just above the data.
pub fn commented(lines: &Lines, first: &Record, delimiter: Delimiter) -> Option<Vec<String>> {
    let (_, comment) = lines.comments.iter().find(|comment| comment.0 + 1 == first.line)?;
    let cells = Records::sample(comment, delimiter).ok()?.pop()?.cells;
    (cells.len() == first.cells.len() && !cells.iter().any(|cell| looks_numeric(cell)))
        .then_some(cells)
}
