//! Writing, such that text from a file stays text.

use crate::failure::Outcome;
use serde_json::Value;
use std::fmt::Display;
use std::io::Write;

const LONGEST_NAME: usize = 80;

/// Whether a terminal might act on it, reorder text around it, or XML forbid it.
fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Text from outside, made harmless and short enough to show.
pub fn shown(text: &str) -> String {
    let mut safe = String::new();
    for (count, character) in text.chars().enumerate() {
        match character {
            _ if count == LONGEST_NAME => return safe + "…",
            active if is_active(active) => safe.extend(active.escape_default()),
            plain => safe.push(plain),
        }
    }
    safe
}

/// The first few names.
pub fn listed<T: AsRef<str>>(names: &[T]) -> String {
    let first = Vec::from_iter(names.iter().take(30).map(|name| shown(name.as_ref()))).join(", ");
    if names.len() > 30 { format!("{first} and {} more", names.len() - 30) } else { first }
}

/// Writes a line to standard error, whose own failure there is no one to tell of.
pub fn tell(kind: &str, message: impl Display) {
    writeln!(std::io::stderr(), "{kind}: {message}").ok();
}

pub fn print(text: impl Display) -> Outcome {
    let mut out = std::io::stdout().lock();
    Ok(writeln!(out, "{text}").and_then(|()| out.flush())?)
}

/// A result's text without the warnings that end it, which go to standard error instead.
pub fn without_warnings(result: &impl Display) -> String {
    let text = result.to_string();
    text.split("\nwarning: ").next().unwrap_or_default().to_owned()
}

/// What a command found.
pub struct Report {
    pub text: String,
    pub json: Value,
    pub warnings: Vec<String>,
}

impl Report {
    pub fn print(mut self, as_json: bool) -> Outcome {
        let printed = if as_json {
            self.json["warnings"] = self.warnings.clone().into();
            let escape = |character| match character {
                '\u{7f}'.. if is_active(character) => format!("\\u{:04x}", u32::from(character)),
                _ => character.into(),
            };
            print(format!("{:#}", self.json).chars().map(escape).collect::<String>())
        } else {
            print(self.text)
        };
        self.warnings.iter().for_each(|warning| tell("warning", warning));
        printed
    }
}
