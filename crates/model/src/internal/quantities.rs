//! Named functions of a state, which are recorded with each draw.

use super::MAX_VARIABLES;
use super::names::element_names;

type Writer<'a, S> = Box<dyn Fn(&S, &mut [f64]) + Send + Sync + 'a>;

/// Writes a scalar, or the elements of a vector.
struct Recorder<'a, S: ?Sized> {
    len: usize,
    write: Writer<'a, S>,
}

#[expect(missing_debug_implementations, reason = "it holds closures")]
pub struct Quantities<'a, S: ?Sized> {
    pub names: Vec<String>,
    recorders: Vec<Recorder<'a, S>>,
}

impl<S: ?Sized> Default for Quantities<'_, S> {
    fn default() -> Self {
        Self { names: Vec::new(), recorders: Vec::new() }
    }
}

impl<'a, S: ?Sized> Quantities<'a, S> {
    /// Adds a scalar, or with `len` a vector.
    pub fn add(&mut self, name: &str, len: Option<usize>, write: Writer<'a, S>) {
        let before = self.names.len();
        // One past the limit is enough to be refused, and spares making the rest.
        self.names.extend(element_names(name, len.as_slice()).take(MAX_VARIABLES + 1));
        self.recorders.push(Recorder { len: self.names.len() - before, write });
    }

    pub fn record(&self, state: &S, mut values: &mut [f64]) {
        for Recorder { len, write } in &self.recorders {
            let (head, rest) = values.split_at_mut(*len);
            write(state, head);
            values = rest;
        }
    }
}
