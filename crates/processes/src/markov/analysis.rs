//! The long-run questions, which have the same answers in discrete and continuous time.

use super::classes::{classes, reaching};
use super::elimination::{stationary, until_exit};
use super::{
    Class, ContinuousChain, MarkovChain, ROUNDING, Rows, checked_law, checked_state, to_matrix,
    to_vector,
};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array1, Array2, AsArray};
use buffon_core::{Error, Result};

fn recurrent(rows: &Rows) -> Vec<Class> {
    classes(rows, false).into_iter().filter(Class::is_recurrent).collect()
}

fn stationary_laws(rows: &Rows) -> Result<Rows> {
    recurrent(rows).iter().map(|class| stationary(rows, class.states())).collect()
}

fn marked(rows: &Rows, targets: &[usize]) -> Result<Vec<bool>> {
    check::at_least("target states", targets.len() as u64, 1)?;
    let mut marks = vec![false; rows.len()];
    targets
        .iter()
        .try_for_each(|&state| checked_state(state, rows.len()).map(|state| marks[state] = true))?;
    Ok(marks)
}

/// From each state, the chance that each of these disjoint sets is the first of them to be entered.
fn first_entry(rows: &Rows, sets: &[&[usize]]) -> Result<Rows> {
    let is_target = marked(rows, &sets.concat())?;
    let can_enter = reaching(rows, &is_target, &is_target);
    let open =
        Vec::from_iter((0..rows.len()).filter(|&state| can_enter[state] && !is_target[state]));
    let inflows =
        |from: usize| sets.iter().map(|set| set.iter().map(|&to| rows[from][to]).sum()).collect();
    let mut chances = vec![vec![0.0; sets.len()]; rows.len()];
    for (&state, solved) in open.iter().zip(until_exit(rows, &open, inflows)?) {
        chances[state] = solved.into_iter().map(|chance| chance.min(1.0)).collect();
    }
    for (index, set) in sets.iter().enumerate() {
        set.iter().for_each(|&state| chances[state][index] = 1.0);
    }
    Ok(chances)
}

fn hitting_times(rows: &Rows, targets: &[usize]) -> Result<Vec<f64>> {
    let is_target = marked(rows, targets)?;
    let is_lost =
        Vec::from_iter(reaching(rows, &is_target, &is_target).into_iter().map(|can| !can));
    let may_miss = reaching(rows, &is_lost, &is_target);
    let sure =
        Vec::from_iter((0..rows.len()).filter(|&state| !may_miss[state] && !is_target[state]));
    let mut times =
        Vec::from_iter(may_miss.iter().map(|&may| if may { f64::INFINITY } else { 0.0 }));
    sure.iter()
        .zip(until_exit(rows, &sure, |_| vec![1.0])?)
        .for_each(|(&state, time)| times[state] = time[0]);
    Ok(times)
}

fn is_balanced(rows: &Rows, law: &[f64]) -> bool {
    let agrees = |i: usize, j: usize| {
        let (forth, back) = (law[i] * rows[i][j], law[j] * rows[j][i]);
        (forth - back).abs() <= ROUNDING * forth.max(back) + 1e-290
    };
    (0..rows.len()).all(|i| (0..i).all(|j| agrees(i, j)))
}

macro_rules! analysis {
    ($chain:ty, $has_periods:expr) => {
        /// The long run. These keep their relative accuracy for nearly decoupled chains, and take
        /// time that is cubic in the number of states. They fail if a result underflows or overflows.
        impl $chain {
            /// The number of states, which count from 0.
            pub fn states(&self) -> usize {
                self.rows.len()
            }

            /// The matrix, with its rounding mended.
            pub fn matrix(&self) -> Array2<f64> {
                to_matrix(&self.rows)
            }

            /// The communicating classes, in order of their first states.
            pub fn classes(&self) -> Vec<Class> {
                classes(&self.rows, $has_periods)
            }

            /// Whether every state can reach every other.
            pub fn is_irreducible(&self) -> bool {
                self.classes().len() == 1
            }

            /// A row for each recurrent class, in order. Every stationary law is a mixture of them.
            pub fn stationary_laws(&self) -> Result<Array2<f64>> {
                Ok(to_matrix(&stationary_laws(&self.rows)?))
            }

            /// The stationary law.
            ///
            /// # Errors
            /// If there are several.
            pub fn stationary_law(&self) -> Result<Array1<f64>> {
                match &recurrent(&self.rows)[..] {
                    [only] => stationary(&self.rows, only.states()).map(to_vector),
                    _ => Err(Error::Undefined {
                        quantity: "the stationary law",
                        reason: "each recurrent class has its own; see `stationary_laws`",
                    }),
                }
            }

            /// From each state (a row), the chance of ending in each recurrent class (a column).
            pub fn absorption_chances(&self) -> Result<Array2<f64>> {
                let classes = recurrent(&self.rows);
                Ok(to_matrix(&first_entry(
                    &self.rows,
                    &Vec::from_iter(classes.iter().map(Class::states)),
                )?))
            }

            /// From each state, the mean time until the chain is in a recurrent class.
            pub fn absorption_times(&self) -> Result<Array1<f64>> {
                self.hitting_times(&Vec::from_iter(
                    recurrent(&self.rows).iter().flat_map(Class::states).copied(),
                ))
            }

            /// From each state, the chance of ever being in one of `targets`: 1 for those themselves.
            ///
            /// # Errors
            /// If there is no target, or one is not a state.
            pub fn hitting_chances(&self, targets: &[usize]) -> Result<Array1<f64>> {
                let marks = marked(&self.rows, targets)?;
                let distinct = Vec::from_iter((0..self.states()).filter(|&state| marks[state]));
                Ok(to_vector(first_entry(&self.rows, &[&distinct])?.concat()))
            }

            /// From each state, the mean time until the chain is in one of `targets`: 0 for those
            /// themselves, and infinite where it may never be.
            ///
            /// # Errors
            /// If there is no target, or one is not a state.
            pub fn hitting_times(&self, targets: &[usize]) -> Result<Array1<f64>> {
                hitting_times(&self.rows, targets).map(to_vector)
            }

            /// Whether every stationary law satisfies detailed balance.
            pub fn is_reversible(&self) -> Result<bool> {
                Ok(stationary_laws(&self.rows)?.iter().all(|law| is_balanced(&self.rows, law)))
            }

            /// Whether `law` satisfies detailed balance to seven digits, which makes it stationary.
            ///
            /// # Errors
            /// If it is not a law on the states.
            pub fn is_balanced_by<'a>(&self, law: impl AsArray<'a, f64>) -> Result<bool> {
                Ok(is_balanced(&self.rows, &checked_law(law.into(), self.states())?))
            }
        }
    };
}

analysis!(MarkovChain, true);
analysis!(ContinuousChain, false);
