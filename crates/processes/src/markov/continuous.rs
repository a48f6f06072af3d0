use super::finite::Exits;
use super::*;
use crate::{Jumps, storable};
use buffon_core::ndarray::{AsArray, Ix2};
use buffon_variates::{Distribution, Exponential, Rng};

/// Terms of the series for a time in which at most half a jump is expected.
const TERMS: u32 = 20;

/// A Markov chain on up to 4,096 states, in continuous time.
///
/// ```
/// use buffon_processes::ndarray::array;
/// use buffon_processes::{ContinuousChain, DefaultRng};
///
/// // A machine that fails at rate 1, and is mended at rate 9.
/// let machine = ContinuousChain::new(&array![[-1.0, 1.0], [9.0, -9.0]])?;
/// assert!((machine.transition_matrix(100.0)?[[0, 1]] - 0.1).abs() < 1e-15);
/// let path = machine.path(&mut DefaultRng::new(1), 0, 50.0)?;
/// assert!(*path.at(20.0)? < 2);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ContinuousChain {
    pub(super) rows: Rows,
    /// Absent for a state that is never left.
    exits: Vec<Option<Exits>>,
    max_events: u64,
}

impl ContinuousChain {
    /// From the generator matrix: the rates of jumping from row to column, and on the diagonal minus
    /// their sum.
    ///
    /// # Errors
    /// If it is not square, a rate is negative, or a row's sum is not zero to seven digits.
    pub fn new<'a>(generator: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let (mut rows, mut exits) =
            (checked_rows("generator", generator.into(), false)?, Vec::new());
        for (state, row) in rows.iter_mut().enumerate() {
            let diagonal = std::mem::take(&mut row[state]);
            let rate = check::representable("a row's total rate", vector::sum(row))?;
            if (rate + diagonal).abs() > ROUNDING * rate {
                return Err(Error::RowSum {
                    row: state as u64,
                    sum: rate + diagonal,
                    expected: 0.0,
                });
            }
            exits.push((rate > 0.0).then(|| Exits::new(row)).transpose()?);
            row[state] -= rate;
        }
        Ok(Self { rows, exits, max_events: DEFAULT_EVENTS })
    }

    /// The most jumps in a path, up to 2²⁷: ten million by default.
    #[must_use]
    pub fn max_events(self, max_events: u64) -> Self {
        Self { max_events, ..self }
    }

    /// A path from time 0 to `end`.
    ///
    /// # Errors
    /// If there is no such state, `end` is negative, or there are too many jumps.
    pub fn path<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        start: usize,
        end: f64,
    ) -> Result<Jumps<usize>> {
        storable("events to store", self.max_events, 2)?;
        let (mut state, mut time) = (checked_state(start, self.states())?, 0.0);
        let mut path =
            Jumps { times: vec![time], states: vec![state], end: check::non_negative("end", end)? };
        while let Some(exits) = &self.exits[state] {
            time -= Exponential::standard().sample(rng) / self.rows[state][state];
            if time > end {
                break;
            } else if path.times.len() as u64 > self.max_events {
                return Err(Error::TooManyEvents { limit: self.max_events, time });
            }
            state = exits.pick(rng);
            path.times.push(time);
            path.states.push(state);
        }
        Ok(path)
    }

    /// The chance of being in each column's state, `time` after being in each row's.
    ///
    /// # Errors
    /// If `time` is negative, or overflows when multiplied by a rate.
    pub fn transition_matrix(&self, time: f64) -> Result<Array2<f64>> {
        self.exponential(time).map(|rows| to_matrix(&rows))
    }

    /// The law of the state, `time` after one with the law `start`.
    ///
    /// # Errors
    /// As for [`transition_matrix`](Self::transition_matrix), or if `start` is not a law on the states.
    pub fn law_after<'a>(&self, start: impl AsArray<'a, f64>, time: f64) -> Result<Array1<f64>> {
        let start = checked_law(start.into(), self.states())?;
        Ok(to_vector(stepped(&start, &self.exponential(time)?)))
    }

    /// By uniformisation over a short time, whose terms are all positive, and then by squaring.
    fn exponential(&self, time: f64) -> Result<Rows> {
        let size = self.states();
        let fastest =
            (0..size).map(|state| -self.rows[state][state]).fold(f64::MIN_POSITIVE, f64::max);
        let mut jumps = check::representable(
            "a rate times the time",
            fastest * check::non_negative("time", time)?,
        )?;
        let mut halvings = 0;
        while jumps > 0.5 {
            (jumps, halvings) = (0.5 * jumps, halvings + 1);
        }
        let mut one_jump = identity(size);
        for (chances, rates) in one_jump.iter_mut().zip(&self.rows) {
            chances.iter_mut().zip(rates).for_each(|(chance, rate)| *chance += rate / fastest);
        }
        let (mut sum, mut power, mut weight) = (identity(size), identity(size), 1.0);
        for count in 1..=TERMS {
            (power, weight) = (product(&power, &one_jump), weight * jumps / f64::from(count));
            sum.iter_mut().zip(&power).for_each(|(sum, row)| add_scaled(sum, weight, row));
        }
        Ok((0..halvings)
            .fold(sum.into_iter().map(normalised).collect(), |half, _| product(&half, &half)))
    }
}
