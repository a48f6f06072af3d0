//! Splits text into rows of trimmed cells.

use super::{Delimiter, MOST_COLUMNS, SAMPLE};
use std::borrow::Cow;
use std::io::Cursor;

/// A sample stops at this many cells, once it has a few rows.
const SAMPLE_CELLS: usize = 200_000;

#[derive(Clone, Debug, Default)]
pub struct Record {
    pub line: usize,
    pub cells: Vec<String>,
    /// Whether it quotes its first cell as a name, and not because it quotes everything.
    pub is_named_by_quotes: bool,
    pub is_all_quoted: bool,
}

pub struct Records<'a> {
    text: &'a [u8],
    reader: csv::Reader<Cursor<Cow<'a, [u8]>>>,
    fields: csv::StringRecord,
    delimiter: Delimiter,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: Delimiter) -> Self {
        let (byte, bytes) = match delimiter {
            Delimiter::Comma => (b',', text.as_bytes().into()),
            Delimiter::Semicolon => (b';', text.as_bytes().into()),
            Delimiter::Tab => (b'\t', text.as_bytes().into()),
            Delimiter::Bar => (b'|', text.as_bytes().into()),
            Delimiter::Space => (b' ', text.replace('\t', " ").into_bytes().into()),
            Delimiter::None => (0, text.as_bytes().into()),
        };
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(byte)
            .from_reader(Cursor::new(bytes));
        Self { text: text.as_bytes(), reader, fields: csv::StringRecord::new(), delimiter }
    }

    /// The first rows. A fault after the very first ends them, and is left for the full reading.
    pub fn sample(text: &'a str, delimiter: Delimiter) -> Result<Vec<Record>, String> {
        let (mut records, mut record, mut sample, mut cells) =
            (Self::new(text, delimiter), Record::default(), Vec::new(), 0);
        while sample.len() < SAMPLE && (cells < SAMPLE_CELLS || sample.len() < 20) {
            match records.next(&mut record) {
                Ok(true) => sample.push(record.clone()),
                Err(fault) if sample.is_empty() => return Err(fault),
                _ => break,
            }
            cells += record.cells.len();
        }
        Ok(sample)
    }

    /// Reads the next row that is not just delimiters, and says whether there was one.
    pub fn next(&mut self, record: &mut Record) -> Result<bool, String> {
        loop {
            let before = self.reader.position().clone();
            if !self.reader.read_record(&mut self.fields).map_err(|error| error.to_string())? {
                return Ok(false);
            }
            let raw = &self.text[before.byte() as usize..self.reader.position().byte() as usize];
            let blank_lines = raw.iter().take_while(|&&byte| byte == b'\n').count();
            record.line = before.line() as usize + blank_lines;
            let starts_quoted = raw.get(blank_lines) == Some(&b'"');
            let filled = || self.fields.iter().filter(|field| !field.is_empty()).count();
            record.is_all_quoted =
                starts_quoted && raw.iter().filter(|&&byte| byte == b'"').count() >= 2 * filled();
            record.is_named_by_quotes = starts_quoted && !record.is_all_quoted;
            self.check_quotes(record.line, raw)?;

            let mut count = 0;
            for field in self
                .fields
                .iter()
                .filter(|field| self.delimiter != Delimiter::Space || !field.is_empty())
            {
                if count == MOST_COLUMNS {
                    return Err(format!(
                        "line {} has more than 100,000 columns, the limit",
                        record.line
                    ));
                } else if count == record.cells.len() {
                    record.cells.push(String::new());
                }
                // After a delimiter and a space, quotes are still on.
                let cell = field.trim();
                let bare = cell
                    .strip_prefix('"')
                    .and_then(|rest| rest.strip_suffix('"'))
                    .filter(|_| field.starts_with(' '));
                bare.map_or(cell, str::trim).clone_into(&mut record.cells[count]);
                count += 1;
            }
            record.cells.truncate(count);
            if record.cells.iter().any(|cell| !cell.is_empty()) || count == 1 {
                return Ok(true);
            }
        }
    }

    /// A quote that is never closed, or is closed by a stray one, would swallow rows unseen.
    fn check_quotes(&self, line: usize, raw: &[u8]) -> Result<(), String> {
        if !self.fields.as_slice().contains('\n') {
            return Ok(());
        }
        let is_edge = |byte: Option<&u8>| byte.is_none_or(|byte| b",;\t| \n\"".contains(byte));
        let quotes = Vec::from_iter((0..raw.len()).filter(|&at| raw[at] == b'"'));
        if quotes.len() % 2 == 0
            && quotes.iter().skip(1).step_by(2).all(|&closing| is_edge(raw.get(closing + 1)))
        {
            return Ok(());
        }
        Err(format!("line {line} opens a quote that it does not close"))
    }
}

/// The most common number of cells in a row; the larger, if there is a tie.
pub fn usual_width(records: &[Record]) -> usize {
    let mut widths = Vec::from_iter(records.iter().map(|record| record.cells.len()));
    widths.sort_unstable();
    widths.chunk_by(usize::eq).max_by_key(|same| same.len()).map_or(0, |same| same[0])
}
