//! The search for mass that the rule would miss: in pieces where it saw only zeros, and beside breakpoints.
//!
//! Points are laid along rays from each finite end and from 0, over every scale of distance, and
//! evenly across a finite piece. Each sweep halves their spacing. The constants are choices, which
//! trade evaluations against the narrowest peak that is found.

use super::integrand::{Integrand, Sample};
use super::{NODES, Piece};
use buffon_core::math;

/// ln(distance) is this times the sinh of an evenly spaced variable. So the points are densest for
/// distances within e⁸ of 1, and still reach the ends of `f64`.
const DENSE_LN_DISTANCE: f64 = 8.0;
const MIN_DISTANCE: f64 = 1e-300;
const MAX_DISTANCE: f64 = 1e300;
/// The sweeps of a piece when others hold mass, which put 255 points on each ray.
const BRIEF_SWEEPS: u32 = 8;
/// The least sweeps when none does. They go on after a sighting, since there may be several peaks.
const MIN_SWEEPS: u32 = 12;
const MAX_SWEEPS: u32 = 19;
/// The share of the remaining evaluations that may go on the search.
const BUDGET_SHARE: f64 = 0.7;
/// The most stretches with sightings that are cut out. Bisection finds any others from the samples.
const MAX_STRETCHES: usize = 50;
/// Beside an end, points begin at this share of the piece, and each is `LADDER_RATIO` times nearer.
const LADDER_START: f64 = 1e-3;
const LADDER_RATIO: f64 = 16.0;
/// They stop after this many, which span 19 decades, or this near to the end in relative terms.
const LADDER_POINTS: i32 = 16;
const MIN_RELATIVE_DISTANCE: f64 = 1e-12;

enum Ray {
    Even(Piece),
    /// From `origin`, in the `direction` −1 or 1, between two values of the evenly spaced variable.
    Logarithmic {
        origin: f64,
        direction: f64,
        first: f64,
        last: f64,
    },
}

impl Ray {
    fn between(origin: f64, end: f64) -> Self {
        let variable = |distance: f64| {
            math::asinh(math::ln(distance.clamp(MIN_DISTANCE, MAX_DISTANCE)) / DENSE_LN_DISTANCE)
        };
        Self::Logarithmic {
            origin,
            direction: (end - origin).signum(),
            first: variable(f64::EPSILON * origin.abs()),
            last: variable((end - origin).abs()),
        }
    }

    fn all_in(piece: Piece) -> Vec<Self> {
        let Piece { low, high } = piece;
        let mut rays = Vec::new();
        if low.is_finite() && high.is_finite() {
            rays.push(Self::Even(piece));
        }
        for (end, other) in [(low, high), (high, low)] {
            if end.is_finite() {
                rays.push(Self::between(end, other));
            }
            if low < 0.0 && 0.0 < high {
                rays.push(Self::between(0.0, end));
            }
        }
        rays
    }

    /// The point at `share` of the way along.
    fn point(&self, share: f64) -> f64 {
        match *self {
            Self::Even(Piece { low, high }) => low * (1.0 - share) + high * share,
            Self::Logarithmic { origin, direction, first, last } => {
                let variable = first + share * (last - first);
                origin + direction * math::exp(DENSE_LN_DISTANCE * math::sinh(variable))
            }
        }
    }
}

/// The finite values that were seen in each piece, in ascending order of x. Others are passed over,
/// since the caller's arithmetic may overflow at scales that have no mass.
pub(super) fn search(
    integrand: &mut Integrand<'_>,
    pieces: &[Piece],
    is_all_blank: bool,
) -> Vec<Vec<Sample>> {
    let rays: Vec<Vec<Ray>> = pieces.iter().map(|&piece| Ray::all_in(piece)).collect();
    let ray_count = rays.iter().map(Vec::len).sum::<usize>() as u64;
    let budget = (BUDGET_SHARE * integrand.remaining() as f64) as u64;

    let mut seen: Vec<Vec<Sample>> = vec![Vec::new(); pieces.len()];
    for sweep in 1..=if is_all_blank { MAX_SWEEPS } else { BRIEF_SWEEPS } {
        let intervals = 1_u64 << sweep;
        let has_sighting = || seen.iter().flatten().any(|sample| sample.value != 0.0);
        if intervals * ray_count > budget || (sweep > MIN_SWEEPS && has_sighting()) {
            break;
        }

        for ((piece, rays), samples) in pieces.iter().zip(&rays).zip(&mut seen) {
            let shares = (1..intervals).step_by(2).map(|odd| odd as f64 / intervals as f64);
            let points = shares.flat_map(|share| rays.iter().map(move |ray| ray.point(share)));
            let inside = points.filter(|&x| piece.low < x && x < piece.high);
            let values = inside.filter_map(|x| integrand.sample(x).ok());
            samples.extend(values.filter(|sample| sample.value.is_finite()));
        }
    }

    for samples in &mut seen {
        samples.sort_by(|a, b| a.x.total_cmp(&b.x));
        samples.dedup_by_key(|sample| sample.x);
    }
    seen
}

/// The piece, cut on each side of every stretch in which the function was seen. The cut is at the
/// second zero, so that the first can show a jump that the rule's nodes miss.
pub(super) fn cut_around_sightings(piece: Piece, samples: &[Sample]) -> Vec<Piece> {
    let border = |three: &[Sample]| match [0, 1, 2].map(|index| three[index].value == 0.0) {
        [true, true, false] => Some(three[0].x),
        [false, true, true] => Some(three[2].x),
        _ => None,
    };

    let mut cuts = vec![piece.low];
    cuts.extend(samples.windows(3).filter_map(border).take(2 * MAX_STRETCHES));
    cuts.push(piece.high);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    cuts.windows(2).map(|ends| Piece { low: ends[0], high: ends[1] }).collect()
}

/// The finite values at shrinking distances from each finite end, nearer than the rule's own nodes.
pub(super) fn beside_ends(integrand: &mut Integrand<'_>, piece: Piece) -> Vec<Sample> {
    let mut samples = Vec::new();
    for (end, other) in [(piece.low, piece.high), (piece.high, piece.low)] {
        let reach =
            if other.is_finite() { other - end } else { other.signum() * end.abs().max(1.0) };
        for step in 0..LADDER_POINTS {
            let offset = LADDER_START * reach / math::powi(LADDER_RATIO, step);
            let is_usable =
                (end + offset).is_finite() && offset.abs() > MIN_RELATIVE_DISTANCE * end.abs();
            // The rule itself must keep its evaluations.
            if is_usable && integrand.remaining() > NODES as u64 {
                samples.extend(
                    integrand.sample(end + offset).ok().filter(|sample| sample.value.is_finite()),
                );
            }
        }
    }
    samples
}
