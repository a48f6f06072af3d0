use super::*;
use crate::storable;
use buffon_core::ndarray::{AsArray, Ix2};
use buffon_variates::{Categorical, Distribution, Rng};

/// A row's possible next states, and the law that picks among them in constant time.
#[derive(Clone, Debug)]
pub(super) struct Exits(Vec<usize>, Categorical);

impl Exits {
    pub(super) fn new(row: &[f64]) -> Result<Self> {
        let (states, weights): (Vec<usize>, Vec<f64>) =
            row.iter().enumerate().filter(|(_, rate)| **rate > 0.0).unzip();
        Ok(Self(states, Categorical::new(&weights)?))
    }

    #[inline]
    pub(super) fn pick<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        self.0[self.1.sample(rng)]
    }
}

/// A Markov chain on up to 4,096 states, in discrete time. Each step takes constant time.
///
/// ```
/// use buffon_processes::ndarray::array;
/// use buffon_processes::{DefaultRng, MarkovChain};
///
/// let weather = MarkovChain::new(&array![[0.9, 0.1], [0.5, 0.5]])?;
/// assert!((weather.stationary_law()?[0] - 5.0 / 6.0).abs() < 1e-15);
/// assert!((weather.hitting_times(&[1])?[0] - 10.0).abs() < 1e-14);
/// assert_eq!(weather.path(&mut DefaultRng::new(1), 0, 90)?.len(), 91);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MarkovChain {
    pub(super) rows: Rows,
    exits: Vec<Exits>,
}

impl MarkovChain {
    /// From the transition matrix, whose row i is the law of the state after i.
    ///
    /// # Errors
    /// If it is not square, an entry is negative, or a row's sum is more than 10⁻⁷ from 1.
    pub fn new<'a>(matrix: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let rows = checked_rows("matrix", matrix.into(), true)?;
        if let Some((row, sum)) = (0..)
            .zip(rows.iter().map(|row| vector::sum(row)))
            .find(|(_, sum)| (sum - 1.0).abs() > ROUNDING)
        {
            return Err(Error::RowSum { row, sum, expected: 1.0 });
        }
        let rows = Vec::from_iter(rows.into_iter().map(normalised));
        Ok(Self { exits: rows.iter().map(|row| Exits::new(row)).collect::<Result<_>>()?, rows })
    }

    /// A fortune that rises by 1 with chance `win` and otherwise falls by 1, until it is 0 or `total`.
    ///
    /// # Errors
    /// If `win` is outside [0, 1], or there would be too many states.
    pub fn gamblers_ruin(total: usize, win: f64) -> Result<Self> {
        check::chance("win", win)?;
        check::at_most("states", (total as u64).saturating_add(1), MOST_STATES)?;
        Self::new(&Array2::from_shape_fn([total + 1; 2], |(from, to)| match to {
            _ if from == 0 || from == total => f64::from(u8::from(from == to)),
            _ if to == from + 1 => win,
            _ if to + 1 == from => 1.0 - win,
            _ => 0.0,
        }))
    }

    /// The state after `state`.
    ///
    /// # Errors
    /// If there is no such state.
    #[inline]
    pub fn step<R: Rng + ?Sized>(&self, rng: &mut R, state: usize) -> Result<usize> {
        Ok(self.exits[checked_state(state, self.states())?].pick(rng))
    }

    /// The start, and the state after each step.
    ///
    /// # Errors
    /// If there is no such state, or there are more than 2²⁸ steps.
    pub fn path<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        start: usize,
        steps: usize,
    ) -> Result<Vec<usize>> {
        storable("steps", steps as u64, 1)?;
        kernel_path(rng, checked_state(start, self.states())?, steps, |&state, rng| {
            self.exits[state].pick(rng)
        })
    }

    /// The transition matrix of `steps` steps, by repeated squaring.
    pub fn power(&self, steps: u64) -> Array2<f64> {
        to_matrix(&self.advanced(identity(self.states()), steps))
    }

    /// The law of the state `steps` steps after one with the law `start`.
    ///
    /// # Errors
    /// If `start` is not a law on the states.
    pub fn law_after<'a>(&self, start: impl AsArray<'a, f64>, steps: u64) -> Result<Array1<f64>> {
        let start = checked_law(start.into(), self.states())?;
        Ok(to_vector(self.advanced(vec![start], steps).concat()))
    }

    fn advanced(&self, mut laws: Rows, mut steps: u64) -> Rows {
        let mut stride = self.rows.clone();
        // Squaring pays only while the steps left would cost more than it does.
        while steps.saturating_mul(laws.len() as u64) > 2 * self.states() as u64 {
            if steps % 2 == 1 {
                laws = product(&laws, &stride);
            }
            (stride, steps) = (product(&stride, &stride), steps / 2);
        }
        (0..steps).fold(laws, |laws, _| product(&laws, &stride))
    }
}
