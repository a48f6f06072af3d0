//! Brownian motion.

mod lazy;
mod sums;

pub use lazy::LazyBrownian;
pub use sums::{ito_sum, stratonovich_sum};

use crate::{Grid, Path};
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{AsArray, Ix2};
use buffon_core::vector::dot;
use buffon_variates::{Distribution, Normal, Rng, Seed};

/// Brownian motion in any dimension, with independent or correlated coordinates.
///
/// ```
/// use buffon_processes::ndarray::array;
/// use buffon_processes::{BrownianMotion, DefaultRng, Grid};
///
/// let motion = BrownianMotion::correlated(&array![[1.0, 0.8], [0.8, 1.0]])?;
/// let (grid, mut rng) = (Grid::uniform(1.0, 250)?, DefaultRng::new(1));
/// assert_eq!(motion.path(&mut rng, &grid)?.values().dim(), (251, 2));
/// assert_eq!(motion.bridge(&mut rng, &[0.0, 0.0], &[1.0, 2.0], &grid)?.end(), array![1.0, 2.0]);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct BrownianMotion {
    dimension: usize,
    /// The rows of a root of the covariance, unless that is the identity.
    factor: Option<Vec<Vec<f64>>>,
}

impl BrownianMotion {
    /// Independent coordinates, each with variance t at time t.
    ///
    /// # Errors
    /// If `dimension` is not from 1 to 2²⁰.
    pub fn standard(dimension: usize) -> Result<Self> {
        check::that("dimension", dimension, (1..=1 << 20).contains(&dimension), "from 1 to 2²⁰")?;
        Ok(Self { dimension, factor: None })
    }

    /// With this covariance per unit of time, which may be singular.
    ///
    /// # Errors
    /// If it is not symmetric and positive semidefinite.
    pub fn correlated<'a>(covariance: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let rows = Vec::from_iter(
            Cholesky::new(covariance)?.factor().rows().into_iter().map(|row| row.to_vec()),
        );
        Ok(Self { dimension: rows.len(), factor: Some(rows) })
    }

    /// A path that is zero at the grid's first time.
    ///
    /// # Errors
    /// If it would hold more than 2²⁸ numbers.
    pub fn path<R: Rng + ?Sized>(&self, rng: &mut R, grid: &Grid) -> Result<Path> {
        let mut noise = Vec::new();
        Path::build(grid, &vec![0.0; self.dimension], |[from, to], point| {
            self.scatter(point, to - from, &mut noise, rng);
            Ok(())
        })
    }

    /// A path from `start` at the grid's first time to `end` at its last. Under a singular
    /// covariance, any part of the gap that the motion cannot make is covered in a straight line.
    ///
    /// # Errors
    /// As for [`path`](Self::path), or if a point has the wrong length or is not finite.
    pub fn bridge<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        start: &[f64],
        end: &[f64],
        grid: &Grid,
    ) -> Result<Path> {
        check::size("the length of start", start.len(), self.dimension)?;
        check::size("the length of end", end.len(), self.dimension)?;
        check::all_finite("end", end)?;
        let (last, mut noise) = (grid.times()[grid.steps()], Vec::new());
        Path::build(grid, start, |[from, to], point| {
            self.between(point, end, [from, to, last], &mut noise, rng);
            Ok(())
        })
    }

    /// One path from zero at time 0, drawn only where it is looked at.
    pub fn lazy(&self, seed: impl Into<Seed>) -> LazyBrownian {
        LazyBrownian::new(self.clone(), seed.into())
    }

    /// Adds an increment over this duration.
    fn scatter<R: Rng + ?Sized>(
        &self,
        point: &mut [f64],
        duration: f64,
        noise: &mut Vec<f64>,
        rng: &mut R,
    ) {
        let sd = duration.sqrt();
        noise.clear();
        noise.resize_with(self.dimension, || sd * Normal::standard().sample(rng));
        for (index, x) in point.iter_mut().enumerate() {
            *x += self.factor.as_ref().map_or(noise[index], |rows| dot(&rows[index], noise));
        }
    }

    /// Moves `point` from the first time to the second, given that it is at `end` at the third.
    fn between<R: Rng + ?Sized>(
        &self,
        point: &mut [f64],
        end: &[f64],
        [from, to, last]: [f64; 3],
        noise: &mut Vec<f64>,
        rng: &mut R,
    ) {
        let (gone, left) = ((to - from) / (last - from), (last - to) / (last - from));
        point.iter_mut().zip(end).for_each(|(x, end)| *x = left * *x + gone * end);
        self.scatter(point, (to - from) * left, noise, rng);
    }
}
