//! The names of recorded variables.

use buffon_core::{Error, Result};
use std::collections::HashSet;

/// The most names that an error lists. A choice, for a message that can be read.
const MAX_NAMES_LISTED: usize = 20;

/// `name` for a scalar, whose shape is empty; `name[1]` and so on for a vector; and `name[1,1]`,
/// `name[1,2]` and so on for a matrix, by rows.
pub fn element_names(name: &str, shape: &[usize]) -> impl Iterator<Item = String> {
    (0..element_count(shape)).map(move |mut position| {
        let mut indices = Vec::new();
        for len in shape.iter().rev() {
            indices.insert(0, (position % len + 1).to_string());
            position /= len;
        }
        if shape.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) }
    })
}

/// It saturates, so that a limit can refuse it.
pub fn element_count(shape: &[usize]) -> usize {
    shape.iter().fold(1, |count, &len| count.saturating_mul(len))
}

pub fn check_names(names: &[String]) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        let problem = match name {
            _ if name.is_empty() => "is empty",
            _ if name.ends_with("__") => "ends in two underscores, which mark a sampler's columns",
            _ if !seen.insert(name) => "is used twice",
            _ => continue,
        };
        return Err(Error::InvalidName { name: name.clone(), problem: problem.into() });
    }
    Ok(())
}

/// The index of `name`, or an error that lists the names.
pub fn position_of<'a>(name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    if let Some(index) = names.clone().position(|known| known == name) {
        return Ok(index);
    }

    let listed = Vec::from_iter(names.clone().take(MAX_NAMES_LISTED)).join(", ");
    let more = if names.count() > MAX_NAMES_LISTED { ", …" } else { "" };
    Err(Error::InvalidName {
        name: name.to_owned(),
        problem: format!("is not among {listed}{more}"),
    })
}
