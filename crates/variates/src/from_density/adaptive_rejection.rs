use super::sampler::{self, Acceptance, DEFAULT_TRIALS, opaque_debug};
use super::survey::Density;
use crate::{Error, Result, Rng, math, unit, ziggurat};
use std::ops::Range;

/// With this many points the envelope is within about 0.1% of the density, and stops learning
/// unless a trial shows it to be far off.
const MOST_POINTS: usize = 128;

/// Adaptive rejection sampling of a log-concave density, without derivatives (Gilks, 1992).
///
/// Chords of the log density lie below it, and their extensions above. Each call of the density
/// tightens both, so later draws seldom need one. Setting up takes a few dozen calls, which suits
/// a Gibbs step. The draws are exact and independent.
///
/// ```
/// use buffon_variates::{DefaultRng, from_density::AdaptiveRejection, math};
///
/// let mut sampler = AdaptiveRejection::new(|x| 3.0 * x - math::exp(x), -f64::INFINITY..f64::INFINITY, 0.0)?;
/// let acceptance = sampler.fill(&mut DefaultRng::new(1), &mut [0.0; 10_000])?;
/// assert!(acceptance.rate() > 0.99);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone)]
pub struct AdaptiveRejection<F> {
    density: Density<F>,
    /// Where the log density is known and finite, in ascending order.
    points: Vec<Point>,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    height: f64,
}

/// A stretch of the envelope, from its higher end.
#[derive(Clone, Copy)]
struct Piece {
    top: Point,
    /// To the other end, which may be infinitely far.
    span: f64,
    /// How fast the logarithm falls towards it.
    rate: f64,
    /// The envelope's area up to and including this piece.
    cumulative: f64,
    /// Halfway between the known points, or ends, on either side.
    middle: f64,
}

impl Piece {
    /// The line with this slope through `anchor`, from there to `other`.
    fn new(anchor: Point, slope: f64, other: f64) -> Self {
        let span = other - anchor.x;
        let top = if slope * span > 0.0 {
            Point { x: other, height: anchor.height + slope * span }
        } else {
            anchor
        };
        Self {
            top,
            span: if top.x == anchor.x { span } else { -span },
            rate: slope.abs(),
            cumulative: 0.0,
            middle: anchor.x.midpoint(other),
        }
    }

    /// The length within which the piece holds `share` of its area, and that area over the top's height.
    fn length(&self, share: f64) -> (f64, f64) {
        let fall = self.rate * self.span.abs();
        if fall < 1e-30 {
            return (share * self.span.abs(), self.span.abs());
        }
        let part = -math::exp_m1(-fall);
        (-math::ln_1p(-share * part) / self.rate, part / self.rate)
    }
}

fn slope(a: Point, b: Point) -> f64 {
    (b.height - a.height) / (b.x - a.x)
}

impl<F: Fn(f64) -> f64> AdaptiveRejection<F> {
    /// For a concave log density on `range`, whose ends may be infinite. `start` is any point
    /// inside it where the density is positive.
    ///
    /// # Errors
    /// If the density is NaN, is seen not to be log-concave, or does not fall towards an infinite end.
    pub fn new(ln_density: F, range: Range<f64>, start: f64) -> Result<Self> {
        let density = Density::new(ln_density, range, start)?;
        let (first, scale) =
            (Point { x: start, height: density.ln_at(start)? }, density.scale(start)?);
        let mut sampler = Self { density, points: vec![first], pieces: Vec::new() };
        for direction in [-1.0, 1.0] {
            sampler.explore(first, direction * scale)?;
        }
        sampler.rebuild()?;
        Ok(sampler)
    }

    /// Walks from `last` in growing steps until the density has clearly fallen, or the range ends.
    fn explore(&mut self, mut last: Point, mut step: f64) -> Result<()> {
        let mut halvings = 0;
        // An f64 spans fewer doublings than this.
        for _ in 0..4400 {
            let end = if step > 0.0 { self.density.range.end } else { self.density.range.start };
            let is_near_end = (end - last.x) / step <= 1.0;
            let x = if is_near_end { last.x.midpoint(end) } else { last.x + step };
            if x == last.x || x == end {
                break;
            }
            let next = Point { x, height: self.density.ln_at(x)? };
            self.learn(next);
            if next.height.is_finite() {
                halvings += u32::from(is_near_end);
                if next.height < last.height - 0.5 || halvings == 2 {
                    break;
                }
                (last, step) = (next, 2.0 * step);
            }
        }
        Ok(())
    }

    /// Adds a point. Where a log-concave density is zero, it is zero beyond too.
    fn learn(&mut self, point: Point) {
        let index = self.points.partition_point(|known| known.x < point.x);
        if point.height.is_finite() && self.points.get(index).is_none_or(|known| known.x > point.x)
        {
            self.points.insert(index, point);
        } else if point.height.is_infinite() && index == 0 {
            self.density.range.start = self.density.range.start.max(point.x);
        } else if point.height.is_infinite() && index == self.points.len() {
            self.density.range.end = self.density.range.end.min(point.x);
        }
    }

    fn rebuild(&mut self) -> Result<()> {
        let undefined = |reason| Error::Undefined { quantity: "the envelope", reason };
        let (points, range) = (&self.points, &self.density.range);
        let slopes: Vec<f64> = points.windows(2).map(|pair| slope(pair[0], pair[1])).collect();
        let [first, .., last] = slopes[..] else {
            return Err(undefined("the density is positive at too few numbers"));
        };
        for three in points.windows(3) {
            let chord = three[0].height + slope(three[0], three[2]) * (three[1].x - three[0].x);
            check_concave(
                three[1].x,
                chord,
                three[1].height,
                three[0].height.abs().max(three[2].height.abs()),
            )?;
        }
        if range.start.is_infinite() && first <= 0.0 || range.end.is_infinite() && last >= 0.0 {
            return Err(undefined("the density does not fall towards an infinite end"));
        }
        let mut pieces = vec![
            Piece::new(points[0], first, range.start),
            Piece::new(points[slopes.len()], last, range.end),
        ];
        for (index, pair) in points.windows(2).enumerate() {
            let (before, after) = (
                index.checked_sub(1).map(|earlier| slopes[earlier]),
                slopes.get(index + 1).copied(),
            );
            // Where the chords on either side, extended, meet.
            let share = match (before, after) {
                (Some(before), Some(after)) if before > after => {
                    ((slopes[index] - after) / (before - after)).clamp(0.0, 1.0)
                }
                _ => f64::from(before.is_some()),
            };
            let meeting = pair[0].x + share * (pair[1].x - pair[0].x);
            let middle = pair[0].x.midpoint(pair[1].x);
            pieces.extend(
                before.map(|slope| Piece { middle, ..Piece::new(pair[0], slope, meeting) }),
            );
            pieces
                .extend(after.map(|slope| Piece { middle, ..Piece::new(pair[1], slope, meeting) }));
        }
        let (peak, mut total) =
            (pieces.iter().map(|piece| piece.top.height).fold(f64::MIN, f64::max), 0.0);
        for piece in &mut pieces {
            total += math::exp(piece.top.height - peak) * piece.length(0.0).1;
            piece.cumulative = total;
        }
        buffon_core::internal::check::representable("the envelope's area", total)?;
        self.pieces = pieces;
        Ok(())
    }

    fn trial<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<Option<f64>> {
        let spot = unit::below_one(rng.next_u64()) * self.pieces[self.pieces.len() - 1].cumulative;
        let piece = self.pieces[self
            .pieces
            .partition_point(|piece| piece.cumulative <= spot)
            .min(self.pieces.len() - 1)];
        let length = piece.length(unit::open(rng.next_u64())).0;
        let (x, envelope) =
            (piece.top.x + length.copysign(piece.span), piece.top.height - piece.rate * length);
        let level = envelope - ziggurat::exponential(rng);

        let index = self.points.partition_point(|known| known.x < x);
        let neighbours = index.checked_sub(1).and_then(|before| self.points.get(before..=index));
        let squeeze = neighbours.map_or(f64::NEG_INFINITY, |pair| {
            pair[0].height + slope(pair[0], pair[1]) * (x - pair[0].x)
        });
        if level < squeeze {
            return Ok(Some(x));
        }
        let height = self.density.ln_at(x)?;
        let size = envelope.abs().max(piece.top.height.abs());
        check_concave(x, height, envelope, size)?;
        check_concave(x, squeeze, height, size)?;
        let is_steep = envelope > height + 5.0;
        if self.points.len() < MOST_POINTS * if is_steep { 32 } else { 1 } {
            // A steep envelope piles its trials against a known point, where they teach nothing.
            self.learn(match piece.middle {
                x if is_steep && x.is_finite() => Point { x, height: self.density.ln_at(x)? },
                _ => Point { x, height },
            });
            self.rebuild()?;
        }
        Ok((level < height).then_some(x))
    }

    /// One draw.
    ///
    /// # Errors
    /// If the density is NaN or turns out not to be log-concave, or a million trials fail.
    pub fn sample<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64> {
        Ok(sampler::draw(DEFAULT_TRIALS, || self.trial(rng))?.0)
    }

    /// Overwrites `out` with independent draws, and reports how many trials they took.
    ///
    /// # Errors
    /// As for [`sample`](Self::sample).
    pub fn fill<R: Rng + ?Sized>(&mut self, rng: &mut R, out: &mut [f64]) -> Result<Acceptance> {
        sampler::fill(DEFAULT_TRIALS, out, || self.trial(rng))
    }
}

/// Extended chords magnify the rounding of log densities of this `size`, which is allowed for.
fn check_concave(x: f64, smaller: f64, larger: f64, size: f64) -> Result<()> {
    sampler::check_bound("log-concavity", &x, smaller - 1e-8 - 1e-11 * size, larger)
}

opaque_debug!(AdaptiveRejection<F>);
