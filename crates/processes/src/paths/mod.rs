//! A process on a grid: its paths one at a time, or many together.

mod bridge;
mod ensemble;
pub mod functional;
mod lane;
mod study;

pub use bridge::Construction;
pub use ensemble::PathEnsemble;
pub use study::{ErrorStudy, steps_and_paths};

use crate::sde::each;
use crate::{Grid, Path, Process};
use bridge::Plan;
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_variates::{Distribution, Normal, Rng};
use functional::{Functional, at_end};
use lane::Rider;
use std::fmt;
use std::sync::OnceLock;

/// A multilevel path may take this many steps.
const MOST_STEPS: u64 = 1 << 32;

/// The paths of a [`Process`] from one start, over one grid.
///
/// Its methods make one path at a time, which suits the drivers of `buffon-montecarlo`; the
/// `option_pricing` example shows how. A [`PathEnsemble`] is several times faster for each path.
/// Every method fails if a path becomes infinite or NaN, and names the time.
#[derive(Clone)]
pub struct Paths<P, const D: usize, const M: usize> {
    process: P,
    start: [f64; D],
    grid: Grid,
    plan: OnceLock<Plan>,
}

fn normals<const M: usize, R: Rng + ?Sized>(sd: f64, rng: &mut R) -> [f64; M] {
    [(); M].map(|()| sd * Normal::standard().sample(rng))
}

impl<P: Process<D, M>, const D: usize, const M: usize> Paths<P, D, M> {
    /// The paths that are at `start` at the grid's first time.
    ///
    /// # Errors
    /// If the start is not finite or is outside the process's range, or `D` or `M` is not from 1 to 256.
    pub fn new(process: P, start: [f64; D], grid: Grid) -> Result<Self> {
        for (name, count) in
            [("the number of coordinates", D), ("the number of Brownian motions", M)]
        {
            check::that(name, count, (1..=256).contains(&count), "from 1 to 256")?;
        }
        check::all_finite("start", &start)?;
        for (given, seen) in start.into_iter().zip(process.observe(start)) {
            check::that(
                "a coordinate of the start",
                given,
                given == seen,
                "a value that the process can take",
            )?;
        }
        Ok(Self { process, start, grid, plan: OnceLock::new() })
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// One path, stored.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Path> {
        self.stored(|duration| normals(duration.sqrt(), rng))
    }

    /// A functional of one path.
    pub fn value<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        functional: impl Functional<D>,
    ) -> Result<f64> {
        self.evaluated(&functional, |duration| normals(duration.sqrt(), rng))
    }

    /// How many standard normal values drive one path: `M` for each step.
    pub fn normals(&self) -> usize {
        M * self.grid.steps()
    }

    /// The path that these standard normal values drive.
    ///
    /// # Errors
    /// If there are not [`normals`](Self::normals) of them, or one is not finite.
    pub fn driven(&self, normals: &[f64], construction: Construction) -> Result<Path> {
        self.stored(self.increments(normals, construction)?)
    }

    /// A functional of that path.
    ///
    /// # Errors
    /// As for [`driven`](Self::driven).
    pub fn value_driven(
        &self,
        functional: impl Functional<D>,
        normals: &[f64],
        construction: Construction,
    ) -> Result<f64> {
        self.evaluated(&functional, self.increments(normals, construction)?)
    }

    /// For multilevel Monte Carlo: the functional on this grid with each step cut in 2^`level`, and
    /// on the grid half as fine, from one Brownian path. At level 0 both are that of this grid.
    ///
    /// # Errors
    /// If that makes more than 2³² steps.
    pub fn coupled<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        functional: impl Functional<D>,
        level: usize,
    ) -> Result<[f64; 2]> {
        let Some(coarser) = level.checked_sub(1) else {
            return Ok([self.value(rng, functional)?; 2]);
        };
        let pairs = 1_u64 << coarser.min(40);
        check::at_most("steps", (2 * pairs).saturating_mul(self.grid.steps() as u64), MOST_STEPS)?;
        let rider = Rider(&self.process, &functional);
        let [mut fine, mut coarse] = [rider.start(self.start)?; 2];
        for [from, to] in self.grid.intervals() {
            let duration = (to - from) / (2 * pairs) as f64;
            for pair in 0..pairs {
                let [start, middle, end] =
                    [0, 1, 2].map(|part| from + duration * (2 * pair + part) as f64);
                let [first, second]: [[f64; M]; 2] =
                    [(); 2].map(|()| normals(duration.sqrt(), rng));
                rider.advance(&mut fine, [start, middle], first)?;
                rider.advance(&mut fine, [middle, end], second)?;
                rider.advance(&mut coarse, [start, end], each(|j| first[j] + second[j]))?;
            }
        }
        Ok([rider.value(&fine)?, rider.value(&coarse)?])
    }

    /// Each step's Brownian increments in turn, given its duration.
    fn increments(
        &self,
        normals: &[f64],
        construction: Construction,
    ) -> Result<impl FnMut(f64) -> [f64; M] + use<P, D, M>> {
        check::size("the number of normals", normals.len(), self.normals())?;
        check::all_finite("normals", normals)?;
        let given = normals.as_chunks::<M>().0;
        let mut increments = match construction {
            Construction::Bridge => {
                self.plan.get_or_init(|| Plan::new(&self.grid)).increments(given)
            }
            Construction::Increments => {
                let scaled =
                    |(z, [from, to]): (&[f64; M], [f64; 2])| z.map(|z| z * (to - from).sqrt());
                given.iter().zip(self.grid.intervals()).map(scaled).collect()
            }
        }
        .into_iter();
        Ok(move |_| increments.next().unwrap_or([0.0; M]))
    }

    fn evaluated(
        &self,
        functional: &impl Functional<D>,
        mut increments: impl FnMut(f64) -> [f64; M],
    ) -> Result<f64> {
        let rider = Rider(&self.process, functional);
        let mut lane = rider.start(self.start)?;
        self.grid.intervals().try_for_each(|times| {
            rider.advance(&mut lane, times, increments(times[1] - times[0]))
        })?;
        rider.value(&lane)
    }

    fn stored(&self, mut increments: impl FnMut(f64) -> [f64; M]) -> Result<Path> {
        let nothing = at_end(|_| 0.0);
        let rider = Rider(&self.process, &nothing);
        let mut lane = rider.start(self.start)?;
        let mut path = Path::build(&self.grid, &self.start, |times, row| {
            rider.advance(&mut lane, times, increments(times[1] - times[0]))?;
            row.copy_from_slice(&self.process.observe(lane.state));
            Ok(())
        })?;
        path.ln_weight = check::representable("the path's weight", lane.ln_weight)?;
        Ok(path)
    }
}

impl<P, const D: usize, const M: usize> fmt::Debug for Paths<P, D, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Paths")
            .field("start", &self.start)
            .field("steps", &self.grid.steps())
            .finish_non_exhaustive()
    }
}
