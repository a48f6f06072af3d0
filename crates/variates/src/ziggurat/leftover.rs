//! The area that a ziggurat's rectangles leave: the tail, a sliver beside each rectangle, and the
//! cap above the last.

use crate::alias::Alias;
use crate::{MOST_TRIES, unit};
use buffon_core::{math, special};
use buffon_prng::Rng;
use std::marker::PhantomData;

/// A density on [0, ∞) that falls from 1.
pub(super) trait Curve {
    fn height(x: f64) -> f64;
    fn area_beyond(x: f64) -> f64;
    /// A bound on the size of the second derivative between `left` and `right`.
    fn bend(left: f64, right: f64) -> f64;
    fn sample_beyond<R: Rng + ?Sized>(start: f64, rng: &mut R) -> f64;
}

pub(super) struct NormalCurve;

impl Curve for NormalCurve {
    fn height(x: f64) -> f64 {
        math::exp(-0.5 * x * x)
    }

    fn area_beyond(x: f64) -> f64 {
        std::f64::consts::TAU.sqrt() * special::normal_cdf(-x)
    }

    fn bend(left: f64, right: f64) -> f64 {
        (right * right - 1.0).max(1.0 - left * left) * Self::height(left)
    }

    /// Marsaglia's method (1964).
    fn sample_beyond<R: Rng + ?Sized>(start: f64, rng: &mut R) -> f64 {
        for _ in 0..MOST_TRIES {
            let excess = ExponentialCurve::sample_beyond(0.0, rng) / start;
            if excess * excess < 2.0 * ExponentialCurve::sample_beyond(0.0, rng) {
                return start + excess;
            }
        }
        start
    }
}

pub(super) struct ExponentialCurve;

impl Curve for ExponentialCurve {
    fn height(x: f64) -> f64 {
        math::exp(-x)
    }

    fn area_beyond(x: f64) -> f64 {
        Self::height(x)
    }

    fn bend(left: f64, _: f64) -> f64 {
        Self::height(left)
    }

    fn sample_beyond<R: Rng + ?Sized>(start: f64, rng: &mut R) -> f64 {
        start - math::ln(unit::open(rng.next_u64()))
    }
}

/// A box whose falling diagonal joins two points of the curve.
struct Sliver {
    left: f64,
    width: f64,
    floor: f64,
    rise: f64,
    /// How far the curve can stray from the diagonal, as a share of `rise`.
    slack: f64,
}

pub(super) struct Leftover<C> {
    slivers: Vec<Sliver>,
    tail_start: f64,
    /// Picks a sliver by its area, or the tail as the index after the last.
    regions: Alias,
    curve: PhantomData<C>,
}

impl<C: Curve> Leftover<C> {
    pub(super) fn new(widths: &[f64]) -> Self {
        let (mut slivers, mut areas) = (Vec::new(), Vec::new());
        for (&right, &left) in widths.iter().zip(widths[1..].iter().chain([&0.0])) {
            let (width, floor) = (right - left, C::height(right));
            let rise = C::height(left) - floor;
            let slack = C::bend(left, right) * width * width / (8.0 * rise);
            slivers.push(Sliver { left, width, floor, rise, slack });
            areas.push(C::area_beyond(left) - C::area_beyond(right) - floor * width);
        }
        areas.push(C::area_beyond(widths[0]));
        Self { slivers, tail_start: widths[0], regions: Alias::new(&areas), curve: PhantomData }
    }

    /// Draws from the region that `word` picks.
    #[inline]
    pub(super) fn sample<R: Rng + ?Sized>(&self, word: u64, rng: &mut R) -> f64 {
        let Some(sliver) = self.slivers.get(self.regions.pick(word)) else {
            return C::sample_beyond(self.tail_start, rng);
        };
        for _ in 0..MOST_TRIES {
            // A uniform point of the triangle under the diagonal, enlarged to cover the curve.
            let (a, b) = (rng.next_u64(), rng.next_u64());
            let across = unit::open(a.min(b)) * (1.0 + sliver.slack);
            let up = unit::open(a.abs_diff(b)) * (1.0 + sliver.slack);
            let x = sliver.left + across * sliver.width;
            if across + up < 1.0 - sliver.slack || sliver.floor + up * sliver.rise < C::height(x) {
                return x;
            }
        }
        sliver.left + 0.5 * sliver.width
    }
}

#[cfg(test)]
mod tests {
    use super::super::{EXPONENTIAL_REACH, NORMAL_REACH, SLOTS, widths};
    use super::*;
    use buffon_testkit::{Scripted, reference_rng, stats};

    /// The leftover is too small a part of the law for the battery to judge, so it is tested alone.
    fn follows_its_law<C: Curve>(widths: &[f64]) -> stats::Verdict {
        let (leftover, mut rng) = (Leftover::<C>::new(widths), reference_rng(1));
        let rectangle = C::area_beyond(0.0) / SLOTS as f64;
        let total = rectangle * (SLOTS - widths.len()) as f64;
        // The leftover's area beyond x is the curve's, less the parts of the rectangles there.
        let mut parts = vec![(0.0, 0.0)];
        for width in widths {
            let (area, height) = parts[parts.len() - 1];
            parts.push((area + rectangle, height + rectangle / width));
        }
        let share_beyond = |x: f64| {
            let (area, height) = parts[widths.partition_point(|&width| width > x)];
            (C::area_beyond(x) - (area - height * x)) / total
        };
        let draws: Vec<f64> =
            (0..4_000_000).map(|_| leftover.sample(rng.next_u64(), &mut rng)).collect();
        let shares: Vec<f64> = draws.iter().map(|&x| share_beyond(x)).collect();
        stats::uniform("leftover", &shares)?;
        let mut cells = vec![0; 20_000];
        shares.iter().for_each(|share| cells[(share * 20_000.0) as usize] += 1);
        stats::chi_square("leftover", &cells, |_| 1.0 / 20_000.0)?;
        let far = widths[0] * 1.4;
        let hits = draws.iter().filter(|&&x| x > far).count();
        stats::count("far tail", hits, draws.len(), share_beyond(far))
    }

    #[test]
    fn leftovers_follow_their_laws() -> stats::Verdict {
        follows_its_law::<NormalCurve>(&widths::NORMAL)?;
        follows_its_law::<ExponentialCurve>(&widths::EXPONENTIAL)
    }

    fn is_well_built<C: Curve>(widths: &[f64]) {
        let mut floor = 0.0;
        for &width in widths {
            let share = width * (C::height(width) - floor) / C::area_beyond(0.0);
            assert!((share * SLOTS as f64 - 1.0).abs() < 1e-12, "rectangle of width {width}");
            floor = C::height(width);
        }
        for sliver in Leftover::<C>::new(widths).slivers {
            for across in (0..=64).map(|step| f64::from(step) / 64.0) {
                let height = C::height(sliver.left + across * sliver.width);
                let stray = (height - sliver.floor) / sliver.rise - (1.0 - across);
                assert!(stray.abs() <= sliver.slack + 1e-12, "sliver at {}", sliver.left);
            }
        }
    }

    #[test]
    fn rectangles_are_equal_and_slivers_bound_the_curve() {
        is_well_built::<NormalCurve>(&widths::NORMAL);
        is_well_built::<ExponentialCurve>(&widths::EXPONENTIAL);
    }

    #[test]
    fn no_draw_passes_the_stated_reach() {
        let deepest = ExponentialCurve::sample_beyond(0.0, &mut Scripted::new([0]));
        assert!(widths::EXPONENTIAL[0] + deepest < EXPONENTIAL_REACH);
        assert!(widths::NORMAL[0] + (2.0 * deepest).sqrt() < NORMAL_REACH);
    }
}
