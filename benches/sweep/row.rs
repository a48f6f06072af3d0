//! One row of the sweep: a call of Buffon's, and each peer's way to do the same.

use crate::race::Race;
use std::hint::black_box;

/// The calls in one timed pass, each with an argument of its own. They are too many for a branch
/// predictor to learn, and few enough for the cache.
pub const CALLS: usize = 16_384;

/// Collects the rows whose names contain the text that was asked for.
pub struct Rows {
    wanted: String,
    pub chosen: Vec<Row>,
}

pub struct Row {
    pub name: String,
    pub race: Race,
    /// The largest difference of the first peer's results from ours.
    pub difference: Option<f64>,
}

impl Rows {
    pub fn containing(wanted: &str) -> Self {
        Self { wanted: wanted.to_owned(), chosen: Vec::new() }
    }

    pub fn add(&mut self, name: String, race: Race) {
        self.push(Row { name, race, difference: None });
    }

    fn push(&mut self, row: Row) {
        if row.name.contains(&self.wanted) {
            self.chosen.push(row);
        }
    }

    /// A function of one argument, called on each of `arguments`.
    pub fn add_function(
        &mut self,
        name: String,
        mut ours: Calls,
        peer: &'static str,
        mut theirs: Calls,
    ) {
        if !name.contains(&self.wanted) {
            return;
        }
        let mut our_results = vec![0.0; ours.count];
        let mut their_results = vec![0.0; ours.count];
        (ours.write)(&mut our_results);
        (theirs.write)(&mut their_results);
        let difference = our_results.iter().zip(&their_results).map(|(&a, &b)| difference(a, b));
        let difference = difference.max_by(f64::total_cmp);

        let race = Race::new(ours.count as u64, move || (ours.write)(black_box(&mut our_results)))
            .against(peer, move || (theirs.write)(black_box(&mut their_results)));
        self.push(Row { name, race, difference });
    }
}

/// Relative to the larger result, or absolute where both are below 1.
fn difference(a: f64, b: f64) -> f64 {
    if a == b { 0.0 } else { (a - b).abs() / a.abs().max(b.abs()).max(1.0) }
}

type WriteResults = Box<dyn FnMut(&mut [f64])>;

/// A loop that writes a result for each of some arguments.
pub struct Calls {
    count: usize,
    write: WriteResults,
}

impl Calls {
    /// Calls `function` on each argument. The compiler cannot see the values in `subject`, but may take
    /// whatever depends on them alone out of the loop, as it would in a user's program.
    pub fn each<S: 'static, A: Copy + 'static>(
        subject: S,
        arguments: &[A],
        function: impl Fn(&S, A) -> f64 + 'static,
    ) -> Self {
        #[inline(never)]
        fn call_all<S, A: Copy>(
            subject: &S,
            arguments: &[A],
            out: &mut [f64],
            function: &impl Fn(&S, A) -> f64,
        ) {
            for (result, &argument) in out.iter_mut().zip(arguments) {
                *result = function(subject, argument);
            }
        }

        let arguments = arguments.to_vec();
        Self::all(arguments.len(), move |out| {
            call_all(black_box(&subject), &arguments, out, &function)
        })
    }

    pub fn all(count: usize, write: impl FnMut(&mut [f64]) + 'static) -> Self {
        Self { count, write: Box::new(write) }
    }
}
