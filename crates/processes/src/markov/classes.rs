//! What depends only on which moves are possible.

use super::Rows;

/// A communicating class: states that can all reach each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    states: Vec<usize>,
    is_recurrent: bool,
    period: Option<usize>,
}

impl Class {
    /// Its states, ascending.
    pub fn states(&self) -> &[usize] {
        &self.states
    }

    /// Whether the chain never leaves it. Otherwise it is transient.
    pub fn is_recurrent(&self) -> bool {
        self.is_recurrent
    }

    /// The greatest common divisor of the times at which a return is possible. A single state that
    /// is left at once for ever has none, and nor has a class in continuous time.
    pub fn period(&self) -> Option<usize> {
        self.period
    }
}

/// The states that can reach one of `sources` without passing through a `blocked` one.
pub(super) fn reaching(rows: &Rows, sources: &[bool], blocked: &[bool]) -> Vec<bool> {
    let mut found = sources.to_vec();
    let mut pending = Vec::from_iter((0..rows.len()).filter(|&state| sources[state]));
    while let Some(to) = pending.pop() {
        for from in 0..rows.len() {
            if !found[from] && !blocked[from] && rows[from][to] > 0.0 {
                found[from] = true;
                pending.push(from);
            }
        }
    }
    found
}

/// By Kosaraju's two searches, in order of each class's first state.
pub(super) fn classes(rows: &Rows, has_periods: bool) -> Vec<Class> {
    let size = rows.len();
    let (mut finished, mut seen) = (Vec::new(), vec![false; size]);
    for root in 0..size {
        let mut stack =
            Vec::from_iter((!std::mem::replace(&mut seen[root], true)).then_some((root, 0)));
        while let Some((from, tried)) = stack.pop() {
            match (tried..size).find(|&to| !seen[to] && rows[from][to] > 0.0) {
                Some(to) => {
                    seen[to] = true;
                    stack.extend([(from, to + 1), (to, 0)]);
                }
                None => finished.push(from),
            }
        }
    }
    // A state's class, and the length of some route from it to that class's root.
    let (mut places, mut classes) = (vec![None; size], Vec::new());
    for root in finished.into_iter().rev() {
        if places[root].is_some() {
            continue;
        }
        places[root] = Some((root, 0_usize));
        let (mut states, mut next, mut period) = (vec![root], 0, 0);
        while let Some(&to) = states.get(next) {
            let length = places[to].map_or(0, |place| place.1) + 1;
            for from in (0..size).filter(|&from| rows[from][to] > 0.0) {
                match places[from] {
                    Some((class, other)) if class == root => {
                        period = gcd(period, length.abs_diff(other))
                    }
                    Some(_) => {}
                    None => {
                        places[from] = Some((root, length));
                        states.push(from);
                    }
                }
            }
            next += 1;
        }
        states.sort_unstable();
        let is_inside = |to: usize| places[to].is_some_and(|place| place.0 == root);
        let is_recurrent =
            states.iter().all(|&from| (0..size).all(|to| rows[from][to] <= 0.0 || is_inside(to)));
        classes.push(Class {
            states,
            is_recurrent,
            period: (has_periods && period > 0).then_some(period),
        });
    }
    classes.sort_by_key(|class| class.states[0]);
    classes
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
