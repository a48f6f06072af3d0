//! Poisson processes in space.

use super::point_process::Source;
use crate::size_limits::check_dimension;
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_core::ndarray::Array2;
use buffon_variates::{DefaultRng, Rng};
use std::ops::Range;
use std::sync::Arc;

/// A Poisson process in a region of any dimension. Its points may have up to 2²⁷ coordinates in
/// all, on average and counted before thinning.
///
/// ```
/// use buffon_processes::{DefaultRng, SpatialPoisson};
///
/// let disc = SpatialPoisson::constant(100.0, &[-1.0..1.0, -1.0..1.0])?
///     .restricted(|x| x[0] * x[0] + x[1] * x[1] < 1.0);
/// let points = disc.points(&mut DefaultRng::new(1))?;
/// assert!(points.ncols() == 2 && (230..400).contains(&points.nrows()));
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[doc(alias = "point process", alias = "rpoispp")]
#[derive(Clone, Debug)]
pub struct SpatialPoisson<'a> {
    source: Source<'a>,
    dimension: usize,
}

impl<'a> SpatialPoisson<'a> {
    /// With a constant rate, which may be zero, in the box that has these sides.
    ///
    /// # Errors
    /// If the rate is negative, a side is not finite or runs backwards, or there would be too many
    /// points.
    pub fn constant(rate: f64, sides: &[Range<f64>]) -> Result<Self> {
        Ok(Self { source: Source::uniform(rate, sides)?, dimension: sides.len() })
    }

    /// With `mean_count` times the density of `sampler`, which writes one point. The region may be
    /// unbounded.
    ///
    /// # Errors
    /// If `dimension` is zero, or `mean_count` is negative or too large.
    pub fn from_sampler(
        dimension: usize,
        mean_count: f64,
        sampler: impl Fn(&mut DefaultRng, &mut [f64]) + Send + Sync + 'a,
    ) -> Result<Self> {
        check_dimension(dimension)?;
        check::non_negative("mean_count", mean_count)?;

        let source = Source::Sampled { mean_count, sampler: Arc::new(sampler) };
        Ok(Self { source: source.checked_size(dimension)?, dimension })
    }

    /// With any intensity that this process's own is a bound for, by thinning. A draw that finds it
    /// above the bound is an error.
    ///
    /// # Errors
    /// If this process was made from a sampler.
    pub fn thinned(self, intensity: impl Fn(&[f64]) -> f64 + Send + Sync + 'a) -> Result<Self> {
        Ok(Self { source: self.source.thinned(intensity)?, ..self })
    }

    /// Only the points in a region.
    #[must_use]
    pub fn restricted(self, contains: impl Fn(&[f64]) -> bool + Send + Sync + 'a) -> Self {
        Self { source: self.source.restricted(contains), ..self }
    }

    /// The points of both, independently. The intensities add.
    ///
    /// # Errors
    /// If the dimensions differ, or there would be too many points.
    #[doc(alias = "superposition")]
    pub fn union(self, other: Self) -> Result<Self> {
        check::size("the other dimension", other.dimension, self.dimension)?;
        Ok(Self { source: self.source.union(other.source, self.dimension)?, ..self })
    }

    /// The mean number of points.
    ///
    /// # Errors
    /// After thinning or restriction, when it is not known.
    pub fn mean_count(&self) -> Result<f64> {
        self.source.mean_count()
    }

    /// One realisation, with a row for each point. It may be empty.
    ///
    /// # Errors
    /// If an intensity is negative, not finite or above its bound, or a sampled point is not
    /// finite.
    pub fn points<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Array2<f64>> {
        let mut coordinates = Vec::new();
        self.source.draw(self.dimension, rng, &mut coordinates)?;

        let shape = (coordinates.len() / self.dimension, self.dimension);
        Ok(Array2::from_shape_vec(shape, coordinates).expect("whole points"))
    }

    /// One realisation, and for each point a mark that may depend on it.
    ///
    /// # Errors
    /// As for [`points`](Self::points).
    pub fn marked<M, R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        mut mark: impl FnMut(&[f64], &mut R) -> M,
    ) -> Result<(Array2<f64>, Vec<M>)> {
        let points = self.points(rng)?;
        let coordinates = points.as_slice().expect("the points are made in standard order");
        let marks = coordinates.chunks(self.dimension).map(|point| mark(point, rng)).collect();
        Ok((points, marks))
    }
}
