//! Evens out line ends, and takes out comments. Every line keeps its number.

use super::{Delimiter, Dialect};
use clap::ValueEnum;

/// Enough for any sampler's settings.
const MOST_COMMENTS: usize = 10_000;
/// These begin with the comment sign, but are a spreadsheet's values.
const ERROR_VALUES: [&str; 7] = ["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"];

pub struct Lines {
    /// With `\n` ends, and the lines that hold nothing left empty.
    pub text: String,
    /// Each with its line number, and without its sign.
    pub comments: Vec<(usize, String)>,
    /// From Excel's `sep=` line.
    pub declared: Option<Delimiter>,
}

impl Lines {
    pub fn new(raw: &str, dialect: &Dialect) -> Self {
        let mut lines = Self {
            text: String::with_capacity(raw.len() + 1),
            comments: Vec::new(),
            declared: None,
        };
        // Text mode on Windows can double the carriage return.
        let each = raw.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
        for (number, line) in (1..).zip(each) {
            // Files that were joined end to end bring a byte-order mark each.
            let line = line.trim_start_matches('\u{feff}');
            let content = line.trim();
            let declared = line.trim_matches('"').strip_prefix("sep=").filter(|_| number == 1);
            if number <= dialect.skip || content.is_empty() || content.starts_with("```") {
            } else if let Some(mark) =
                declared.and_then(|mark| Delimiter::from_str(mark, true).ok())
            {
                lines.declared = Some(mark);
            } else if content.starts_with('#')
                && !dialect.no_comments
                && !ERROR_VALUES.iter().any(|value| content.starts_with(value))
            {
                if lines.comments.len() < MOST_COMMENTS {
                    lines.comments.push((number, content[1..].trim_start_matches(' ').to_owned()));
                }
            } else {
                lines.text.push_str(line);
            }
            lines.text.push('\n');
        }
        lines
    }
}
