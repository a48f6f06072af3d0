//! Where points come from, in any dimension.

use crate::storable;
use buffon_core::internal::{check, point_text};
use buffon_core::{Error, Result};
use buffon_variates::{DefaultRng, Distribution, Poisson, Rng, Seed, open_unit};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// An intensity may pass its bound by this share, for rounding.
const SLACK: f64 = 1e-12;

type AtPoint<'a, T> = Arc<dyn Fn(&[f64]) -> T + Send + Sync + 'a>;
type Sampler<'a> = Arc<dyn Fn(&mut DefaultRng, &mut [f64]) + Send + Sync + 'a>;

#[derive(Clone)]
pub(super) enum Source<'a> {
    /// A constant rate in a box.
    Uniform(f64, Vec<Range<f64>>),
    /// Rates between breaks on the line.
    Steps(Vec<f64>, Vec<f64>),
    /// A mean count, and the law of each point.
    Sampled(f64, Sampler<'a>),
    Thinned(Box<Self>, AtPoint<'a, f64>),
    Restricted(Box<Self>, AtPoint<'a, bool>),
    Union(Vec<Self>),
}

const UNKNOWN_INTENSITY: Error = Error::Incompatible {
    problem: "a process given by its sampler or its inverse has no known intensity to thin",
    remedy: "thin a constant or stepwise one",
};

pub(super) fn checked_range(range: &Range<f64>) -> Result<f64> {
    check::finite("the start of a range", range.start)?;
    check::non_negative("the end of a range less its start", range.end - range.start)
}

impl<'a> Source<'a> {
    pub(super) fn uniform(rate: f64, ranges: &[Range<f64>]) -> Result<Self> {
        check::at_least("dimensions", ranges.len() as u64, 1)?;
        ranges.iter().try_for_each(|range| checked_range(range).map(drop))?;
        Self::Uniform(check::non_negative("rate", rate)?, ranges.to_vec()).storable(ranges.len())
    }

    pub(super) fn thinned(
        self,
        intensity: impl Fn(&[f64]) -> f64 + Send + Sync + 'a,
    ) -> Result<Self> {
        if self.has_intensity() {
            Ok(Self::Thinned(Box::new(self), Arc::new(intensity)))
        } else {
            Err(UNKNOWN_INTENSITY)
        }
    }

    pub(super) fn union(self, other: Self, dimension: usize) -> Result<Self> {
        let mut parts = match self {
            Self::Union(parts) => parts,
            single => vec![single],
        };
        parts.push(other);
        Self::Union(parts).storable(dimension)
    }

    pub(super) fn storable(self, dimension: usize) -> Result<Self> {
        storable("points on average", self.proposals().ceil().min(f64::MAX) as u64, 2 * dimension)
            .map(|()| self)
    }

    /// The mean number of points, before any is dropped.
    fn proposals(&self) -> f64 {
        match self {
            Self::Uniform(rate, ranges) => {
                ranges.iter().fold(*rate, |mass, range| mass * (range.end - range.start))
            }
            Self::Steps(breaks, rates) => {
                breaks.windows(2).zip(rates).map(|(ends, rate)| rate * (ends[1] - ends[0])).sum()
            }
            Self::Sampled(mean, _) => *mean,
            Self::Thinned(base, _) | Self::Restricted(base, _) => base.proposals(),
            Self::Union(parts) => parts.iter().map(Self::proposals).sum(),
        }
    }

    pub(super) fn mean_count(&self) -> Result<f64> {
        match self {
            Self::Thinned(..) | Self::Restricted(..) => Err(Error::Undefined {
                quantity: "the mean count",
                reason: "after thinning or restriction it is not known; integrate the intensity",
            }),
            Self::Union(parts) => parts.iter().map(Self::mean_count).sum(),
            _ => Ok(self.proposals()),
        }
    }

    fn has_intensity(&self) -> bool {
        match self {
            Self::Sampled(..) => false,
            Self::Restricted(base, _) => base.has_intensity(),
            Self::Union(parts) => parts.iter().all(Self::has_intensity),
            _ => true,
        }
    }

    fn intensity(&self, point: &[f64]) -> f64 {
        match self {
            Self::Uniform(rate, ranges)
                if ranges.iter().zip(point).all(|(range, x)| range.contains(x)) =>
            {
                *rate
            }
            Self::Steps(breaks, rates) => {
                let piece = breaks.partition_point(|&start| start <= point[0]).checked_sub(1);
                piece.and_then(|piece| rates.get(piece)).copied().unwrap_or(0.0)
            }
            Self::Thinned(base, intensity) if base.intensity(point) > 0.0 => intensity(point),
            Self::Restricted(base, contains) if contains(point) => base.intensity(point),
            Self::Union(parts) => parts.iter().map(|part| part.intensity(point)).sum(),
            _ => 0.0,
        }
    }

    /// Appends the coordinates of one realisation's points.
    pub(super) fn draw<R: Rng + ?Sized>(
        &self,
        dimension: usize,
        rng: &mut R,
        out: &mut Vec<f64>,
    ) -> Result<()> {
        let first = out.len();
        match self {
            Self::Uniform(_, ranges) => scatter(self.proposals(), ranges, rng, out),
            Self::Steps(breaks, rates) => {
                breaks.windows(2).zip(rates).try_for_each(|(ends, rate)| {
                    scatter(
                        rate * (ends[1] - ends[0]),
                        std::slice::from_ref(&(ends[0]..ends[1])),
                        rng,
                        out,
                    )
                })
            }
            Self::Sampled(mean, sampler) => {
                out.resize(first + count(*mean, rng)? * dimension, f64::NAN);
                let mut own = Seed::draw(rng).rng();
                out[first..].chunks_mut(dimension).for_each(|point| sampler(&mut own, point));
                out[first..].iter().find(|x| !x.is_finite()).map_or(Ok(()), |&value| {
                    Err(Error::NonFiniteOutput {
                        function: "sampler",
                        place: "for a point",
                        position: None,
                        value,
                    })
                })
            }
            Self::Thinned(base, intensity) => {
                base.draw(dimension, rng, out)?;
                retain(out, first, dimension, |point| {
                    let (value, bound, at) =
                        (intensity(point), base.intensity(point), || point_text(point));
                    if value < 0.0 || !value.is_finite() {
                        return Err(Error::InvalidDensity {
                            function: "intensity",
                            at: at(),
                            value,
                        });
                    } else if value > bound * (1.0 + SLACK) {
                        return Err(Error::BoundViolated {
                            bound: "the intensity's bound",
                            at: at(),
                            factor: value / bound,
                        });
                    }
                    Ok(open_unit(rng.next_u64()) * bound < value)
                })
            }
            Self::Restricted(base, contains) => {
                base.draw(dimension, rng, out)?;
                retain(out, first, dimension, |point| Ok(contains(point)))
            }
            Self::Union(parts) => parts.iter().try_for_each(|part| part.draw(dimension, rng, out)),
        }
    }
}

fn count<R: Rng + ?Sized>(mean: f64, rng: &mut R) -> Result<usize> {
    Ok(if mean > 0.0 { Poisson::new(mean)?.sample(rng) as usize } else { 0 })
}

fn scatter<R: Rng + ?Sized>(
    mean: f64,
    ranges: &[Range<f64>],
    rng: &mut R,
    out: &mut Vec<f64>,
) -> Result<()> {
    for _ in 0..count(mean, rng)? {
        // Rounding must not put a point on the open end, which belongs to the next piece.
        out.extend(ranges.iter().map(|Range { start, end }| {
            (start + open_unit(rng.next_u64()) * (end - start)).min(end.next_down())
        }));
    }
    Ok(())
}

/// Keeps those of the points from `first` on that pass.
fn retain(
    points: &mut Vec<f64>,
    first: usize,
    dimension: usize,
    mut keep: impl FnMut(&[f64]) -> Result<bool>,
) -> Result<()> {
    let mut end = first;
    for start in (first..points.len()).step_by(dimension) {
        if keep(&points[start..start + dimension])? {
            points.copy_within(start..start + dimension, end);
            end += dimension;
        }
    }
    points.truncate(end);
    Ok(())
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("proposals", &self.proposals()).finish_non_exhaustive()
    }
}
