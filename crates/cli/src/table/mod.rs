//! The one reader of data files, which takes them as people really save them.

mod decode;
mod delimiter;
mod header;
mod lines;
mod numbers;
mod records;
#[cfg(test)]
mod tests;

use crate::failure::{Failure, Outcome};
use crate::output::{listed, shown, tell};
use header::Header;
use lines::Lines;
use numbers::{Cell, Numbers};
use records::{Record, Records};
use std::collections::HashMap;
use std::path::Path;

/// The rows from which a file's layout is worked out.
const SAMPLE: usize = 1000;
const MOST_COLUMNS: usize = 100_000;
const MOST_NUMBERS: usize = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Delimiter {
    #[value(alias = ",")]
    Comma,
    #[value(alias = ";")]
    Semicolon,
    #[value(aliases = ["\t", "\\t"])]
    Tab,
    #[value(alias = "|")]
    Bar,
    /// Any run of spaces and tabs
    #[value(alias = " ")]
    Space,
    /// Each line is one value
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

/// What the user says about a file. Whatever is not said is worked out.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading the file (rarely needed)")]
pub struct Dialect {
    /// Skip rows that have a missing value, and say how many
    #[arg(long)]
    pub drop_missing: bool,
    /// What separates the columns
    #[arg(long)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark
    #[arg(long)]
    pub decimal: Option<Decimal>,
    /// The text encoding, such as windows-1251 or shift_jis
    #[arg(long)]
    pub encoding: Option<String>,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header")]
    pub header: bool,
    /// The first row is data
    #[arg(long)]
    pub no_header: bool,
    /// Lines that begin with # are data too
    #[arg(long)]
    pub no_comments: bool,
    /// Ignore this many lines at the top
    #[arg(long, value_name = "LINES", default_value_t = 0)]
    pub skip: usize,
}

pub struct Table {
    source: String,
    lines: Lines,
    delimiter: Delimiter,
    header: Header,
    /// The first rows of data, without any row names.
    sample: Vec<Record>,
    dialect: Dialect,
}

/// The values that were read.
#[derive(Debug, Default, PartialEq)]
pub struct Columns {
    pub numbers: Vec<Vec<f64>>,
    /// The labels, in order of first appearance.
    pub groups: Vec<String>,
    /// For each row, the index of its label.
    pub group_of_row: Vec<u32>,
}

/// Which values to read.
#[derive(Default)]
pub struct Request<'a> {
    pub numbers: &'a [usize],
    pub labels: Option<usize>,
    /// Labels that are real, even if they look like `NA`.
    pub known_labels: &'a [String],
    /// Whether `nan` and `inf` are numbers, as they are in a sampler's output.
    pub allows_non_finite: bool,
    /// Rows above a comment that starts with this are left out.
    pub after_comment: Option<&'a str>,
}

impl Table {
    /// Reads a file, or standard input for `-`. `wanted` are the columns that will be asked for,
    /// which help to tell a header from a title.
    pub fn open(path: &Path, dialect: &Dialect, wanted: &[&str]) -> Outcome<Self> {
        let source = if path == Path::new("-") {
            "standard input".into()
        } else {
            shown(&path.to_string_lossy())
        };
        let bytes = decode::read(path).map_err(|message| format!("{source}: {message}"))?;
        Self::from_bytes(source.clone(), bytes, dialect, wanted)
            .map_err(|message| format!("{source}: {message}").into())
    }

    fn from_bytes(
        source: String,
        bytes: Vec<u8>,
        dialect: &Dialect,
        wanted: &[&str],
    ) -> Result<Self, String> {
        let lines =
            Lines::new(&decode::text(bytes, dialect.encoding.as_deref(), &source)?, dialect);
        let delimiter = match dialect.delimiter.or(lines.declared) {
            Some(given) => given,
            None => delimiter::detect(&lines, dialect, wanted)?,
        };
        let mut sample = Records::sample(&lines.text, delimiter)?;
        let header = Header::find(&sample, &lines, delimiter, dialect, wanted)?;
        sample.retain(|record| record.line >= header.first_line);
        sample.iter_mut().for_each(|record| {
            drop(record.cells.drain(..header.row_names.min(record.cells.len())))
        });
        Ok(Self { source, lines, delimiter, header, sample, dialect: dialect.clone() })
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn names(&self) -> &[String] {
        &self.header.names
    }

    /// Whether any of the column's first values is a number.
    pub fn has_numbers(&self, column: usize) -> bool {
        self.cells(column)
            .any(|cell| numbers::looks_numeric(cell) || numbers::non_finite(cell).is_some())
    }

    pub fn comments(&self) -> impl Iterator<Item = &str> {
        self.lines.comments.iter().map(|comment| comment.1.as_str())
    }

    /// The column with this name, in any case, or else this number, counting from 1.
    pub fn column(&self, selector: &str) -> Outcome<usize> {
        let (names, selector) = (self.names(), selector.trim());
        let matching = |same: &dyn Fn(&str) -> bool| {
            Vec::from_iter((0..names.len()).filter(|&index| same(&names[index])))
        };
        let mut found = matching(&|name| name == selector);
        if found.is_empty() {
            found = matching(&|name| header::same_name(name, selector));
        }
        match (&found[..], selector.parse::<usize>()) {
            (&[only], _) => Ok(only),
            ([], Ok(number)) if (1..=names.len()).contains(&number) => Ok(number - 1),
            ([], _) if !self.header.is_named => Err(self.failure(format!(
                "there is no column \"{}\": the file has no header, so give a number from 1 to {}",
                shown(selector),
                names.len()
            ))),
            ([], _) => Err(self.failure(format!(
                "there is no column \"{}\"; the columns are {}",
                shown(selector),
                listed(names)
            ))),
            ([first, second, ..], _) => Err(self.failure(format!(
                "columns {} and {} are both named \"{}\"; give the number instead",
                first + 1,
                second + 1,
                shown(selector)
            ))),
        }
    }

    pub fn read(&self, request: &Request<'_>) -> Outcome<Columns> {
        let evidence = Numbers::evidence(
            self.sample.iter().flat_map(|record| &record.cells).map(String::as_str),
        );
        let parser = |&column: &usize| {
            Numbers::new(self.cells(column), evidence, self.delimiter, self.dialect.decimal)
        };
        let mut parsers = Vec::from_iter(request.numbers.iter().map(parser));
        let mut columns =
            Columns { numbers: vec![Vec::new(); parsers.len()], ..Columns::default() };
        let marker = self.lines.comments.iter().find(|comment| {
            request.after_comment.is_some_and(|start| comment.1.starts_with(start))
        });
        let first_line = self.header.first_line.max(marker.map_or(0, |comment| comment.0));

        let (mut records, mut record, mut row) =
            (Records::new(&self.lines.text, self.delimiter), Record::default(), Vec::new());
        let (mut known, mut kept, mut dropped, mut total) = (HashMap::new(), 0, 0, None);
        while records.next(&mut record).map_err(|message| self.failure(message))? {
            if record.line < first_line {
                continue;
            }
            let cells = self.header.cells(&record).map_err(|message| self.failure(message))?;
            let fault = |column: usize, problem: String| {
                self.failure(format!(
                    "line {}, column {}: {problem}",
                    record.line,
                    self.describe(column)
                ))
            };
            let mut missing = request.labels.filter(|&column| {
                numbers::is_absent(&cells[column]) && !request.known_labels.contains(&cells[column])
            });
            row.clear();
            for (&column, parser) in request.numbers.iter().zip(&mut parsers) {
                let special = if request.allows_non_finite {
                    numbers::non_finite(&cells[column])
                } else {
                    None
                };
                match special
                    .map_or_else(|| parser.parse(&cells[column]), |value| Ok(Cell::Number(value)))
                {
                    Ok(Cell::Number(value)) => row.push(value),
                    Ok(Cell::Missing) => missing = missing.or(Some(column)),
                    Err(problem) => return Err(fault(column, problem)),
                }
            }
            match missing {
                Some(_) if self.dialect.drop_missing => dropped += 1,
                Some(column) => {
                    return Err(fault(
                        column,
                        "the value is missing; --drop-missing skips such rows".into(),
                    ));
                }
                None if (kept + 1) * row.len() > MOST_NUMBERS => {
                    return Err(
                        self.failure("it has more than 100,000,000 numbers, the limit".into())
                    );
                }
                None => {
                    columns
                        .numbers
                        .iter_mut()
                        .zip(&row)
                        .for_each(|(column, &value)| column.push(value));
                    if let Some(label) = request.labels.map(|column| &cells[column]) {
                        if !known.contains_key(label) {
                            known.insert(label.clone(), columns.groups.len() as u32);
                            columns.groups.push(label.clone());
                        }
                        columns.group_of_row.push(known[label]);
                    }
                    total = record.cells[0]
                        .trim_end_matches(':')
                        .eq_ignore_ascii_case("total")
                        .then_some(record.line)
                        .or(total);
                    kept += 1;
                }
            }
        }
        if let Some(line) = self.commented_row(request, first_line) {
            tell(
                "warning",
                format!(
                    "{}: line {line} looks like data, but was skipped for its #; --no-comments reads such lines",
                    self.source
                ),
            );
        }
        if dropped > 0 {
            tell(
                "warning",
                format!(
                    "{}: skipped {dropped} of {} rows for a missing value",
                    self.source,
                    kept + dropped
                ),
            );
        }
        if let Some(line) = total {
            tell(
                "warning",
                format!("{}: line {line} looks like a total, but was read as data", self.source),
            );
        }
        if kept == 0 { Err(self.failure("there are no rows of data".into())) } else { Ok(columns) }
    }

    /// The first comment among the data that would do as a row.
    fn commented_row(&self, request: &Request<'_>, first_line: usize) -> Option<usize> {
        let would_do = |text: &str| {
            let record = Records::sample(text, self.delimiter).ok()?.pop()?;
            let cells = self.header.cells(&record).ok()?;
            request
                .numbers
                .iter()
                .all(|&column| numbers::looks_numeric(&cells[column]))
                .then_some(())
        };
        self.lines
            .comments
            .iter()
            .find(|(line, text)| *line >= first_line && would_do(text).is_some())
            .map(|comment| comment.0)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().filter_map(move |record| Some(record.cells.get(column)?.as_str()))
    }

    fn describe(&self, column: usize) -> String {
        let name = if self.header.is_named {
            format!(" (\"{}\")", shown(&self.names()[column]))
        } else {
            String::new()
        };
        format!("{}{name}", column + 1)
    }

    fn failure(&self, message: String) -> Failure {
        format!("{}: {message}", self.source).into()
    }
}
