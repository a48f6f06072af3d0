//! Changes of drift, by Girsanov's theorem.

use super::{Process, Sde, dot, each};
use crate::Path;
use buffon_core::internal::check;
use buffon_core::{Error, Result};
use std::fmt;

/// Importance sampling of paths: the Brownian motions are given a drift, and each path a weight that
/// undoes it. Means are those of the untilted process, exactly so for any scheme and step.
///
/// ```
/// use buffon_processes::functional::at_end;
/// use buffon_processes::{Grid, PathEnsemble, Paths, Sde, Tilted};
///
/// // The chance that Brownian motion ends above 6, which is 9.866 × 10⁻¹⁰.
/// let pushed = Tilted::new(Sde::scalar(|_, _| 0.0, |_, _| 1.0).euler(), |_, _| [6.0]);
/// let paths = Paths::new(pushed, [0.0], Grid::uniform(1.0, 10)?)?;
/// let chance = PathEnsemble::new(&paths, 1).mean(at_end(|[x]| f64::from(x > 6.0)))?;
/// assert!(chance.interval(0.9999)?.contains(9.866e-10) && chance.std_error() < 1e-11);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Tilted<P, U> {
    process: P,
    push: U,
}

impl<P, U> Tilted<P, U> {
    /// `push` gives each Brownian motion's drift, at a time and state. The process's drift changes by
    /// its noise times that. [`Sde::push_to`] finds the push for a drift of your choice.
    pub fn new<const D: usize, const M: usize>(process: P, push: U) -> Self
    where
        P: Process<D, M>,
        U: Fn(f64, [f64; D]) -> [f64; M] + Sync,
    {
        Self { process, push }
    }
}

impl<P, U, const D: usize, const M: usize> Process<D, M> for Tilted<P, U>
where
    P: Process<D, M>,
    U: Fn(f64, [f64; D]) -> [f64; M] + Sync,
{
    #[inline(always)]
    fn stepper(&self, time: f64, duration: f64) -> impl Fn([f64; D], [f64; M]) -> [f64; D] {
        self.process.stepper(time, duration)
    }

    #[inline(always)]
    fn observe(&self, state: [f64; D]) -> [f64; D] {
        self.process.observe(state)
    }

    #[inline(always)]
    fn is_geometric(&self, coordinate: usize) -> bool {
        self.process.is_geometric(coordinate)
    }

    #[inline(always)]
    fn tilt(&self, time: f64, state: [f64; D]) -> Option<[f64; M]> {
        let push = (self.push)(time, self.observe(state));
        Some(self.process.tilt(time, state).map_or(push, |inner| each(|j| push[j] + inner[j])))
    }
}

impl<P, U> fmt::Debug for Tilted<P, U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tilted").finish_non_exhaustive()
    }
}

impl<F, G, const D: usize> Sde<F, G, D, D>
where
    F: Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy,
    G: Fn(f64, [f64; D]) -> [[f64; D]; D] + Sync + Copy,
{
    /// The push under which [`Tilted`] paths have the drift `sampling`. Where the noise is singular
    /// there is none, and a path that gets there blows up.
    pub fn push_to(
        self,
        sampling: impl Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy,
    ) -> impl Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy {
        move |time, x| {
            let (wanted, own) = (sampling(time, x), (self.drift)(time, x));
            solve((self.noise)(time, x), each(|i| wanted[i] - own[i]))
        }
    }

    /// The log likelihood ratio of this equation to one with the drift `sampling`, along a path.
    ///
    /// # Errors
    /// If the path has another dimension, or the noise is singular on it.
    pub fn ln_weight(
        &self,
        sampling: impl Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy,
        path: &Path,
    ) -> Result<f64> {
        let (times, values, push, mut total) =
            (path.times(), path.values(), self.push_to(sampling), 0.0);
        check::size("the path's dimension", values.ncols(), D)?;
        for (step, ends) in times.windows(2).enumerate() {
            let (x, duration) = (each(|i| values[[step, i]]), ends[1] - ends[0]);
            let (drift, push) = ((self.drift)(ends[0], x), push(ends[0], x));
            let dw = solve(
                (self.noise)(ends[0], x),
                each(|i| values[[step + 1, i]] - x[i] - drift[i] * duration),
            );
            total += 0.5 * dot(push, push) * duration - dot(push, dw);
            if !total.is_finite() {
                return Err(Error::InvalidDensity {
                    function: "weight, which needs an invertible noise,",
                    at: format!("time {}", ends[0]),
                    value: total,
                });
            }
        }
        Ok(total)
    }
}

/// Gaussian elimination with partial pivoting.
#[inline(always)]
fn solve<const D: usize>(mut matrix: [[f64; D]; D], mut values: [f64; D]) -> [f64; D] {
    for column in 0..D {
        let size = |row: usize| matrix[row][column].abs();
        let pivot =
            (column..D).fold(column, |best, row| if size(row) > size(best) { row } else { best });
        matrix.swap(column, pivot);
        values.swap(column, pivot);
        for row in (0..D).filter(|&row| row != column) {
            let ratio = matrix[row][column] / matrix[column][column];
            matrix[row] = each(|k| matrix[row][k] - ratio * matrix[column][k]);
            values[row] -= ratio * values[column];
        }
    }
    each(|i| values[i] / matrix[i][i])
}
