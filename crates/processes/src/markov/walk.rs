use crate::storable;
use buffon_core::internal::check;
use buffon_core::{Error, Result};
use buffon_variates::{Distribution, Rng, open_unit};

/// A path of any Markov chain: the start, and then what `kernel` makes of each state in turn.
///
/// ```
/// use buffon_processes::variates::{Distribution, Uniform};
/// use buffon_processes::{DefaultRng, kernel_path};
///
/// let halfway = |x: &f64, rng: &mut DefaultRng| 0.5 * (x + Uniform::standard().sample(rng));
/// assert_eq!(kernel_path(&mut DefaultRng::new(1), 0.0, 10, halfway)?.len(), 11);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
///
/// # Errors
/// If the path would take more than 2 GB.
pub fn kernel_path<S, R: Rng + ?Sized>(
    rng: &mut R,
    start: S,
    steps: usize,
    mut kernel: impl FnMut(&S, &mut R) -> S,
) -> Result<Vec<S>> {
    storable("steps", steps as u64, size_of::<S>().div_ceil(8))?;
    let mut path = Vec::with_capacity(steps + 1);
    path.push(start);
    (0..steps).for_each(|step| path.push(kernel(&path[step], rng)));
    Ok(path)
}

/// The path, unless it left the finite numbers.
pub(super) fn finite_path(path: Vec<f64>) -> Result<Vec<f64>> {
    match path.iter().position(|value| !value.is_finite()) {
        Some(step) => Err(Error::BlowUp { time: step as f64 }),
        None => Ok(path),
    }
}

/// Running sums of independent steps.
///
/// ```
/// use buffon_processes::{DefaultRng, RandomWalk};
///
/// let path = RandomWalk::lazy(0.3, 0.3)?.path(&mut DefaultRng::new(1), 0.0, 100)?;
/// assert!(path.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 1.0));
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RandomWalk<L>(L);

impl<L: Distribution<f64>> RandomWalk<L> {
    /// With steps of this law.
    pub fn new(steps: L) -> Self {
        Self(steps)
    }

    /// The start, and the position after each step.
    ///
    /// # Errors
    /// If a position is not finite, or there are more than 2²⁸ steps.
    pub fn path<R: Rng + ?Sized>(&self, rng: &mut R, start: f64, steps: usize) -> Result<Vec<f64>> {
        finite_path(kernel_path(rng, check::finite("start", start)?, steps, |x, rng| {
            x + self.0.sample(rng)
        })?)
    }
}

/// The steps of [`RandomWalk::lazy`].
#[derive(Clone, Copy, Debug)]
pub struct UnitSteps {
    up: f64,
    down: f64,
}

impl RandomWalk<UnitSteps> {
    /// Steps of +1 and −1 with these chances, and otherwise of 0.
    ///
    /// # Errors
    /// If a chance is negative, or they sum to more than 1.
    pub fn lazy(up: f64, down: f64) -> Result<Self> {
        let total = check::chance("up", up)? + check::chance("down", down)?;
        check::that("up + down", total, total <= 1.0 + f64::EPSILON, "at most 1")?;
        Ok(Self(UnitSteps { up, down }))
    }
}

impl Distribution<f64> for UnitSteps {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let pick = open_unit(rng.next_u64());
        f64::from(u8::from(pick < self.up)) - f64::from(u8::from(1.0 - pick < self.down))
    }
}
