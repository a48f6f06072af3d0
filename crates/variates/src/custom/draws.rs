//! Draws by inversion, with tables that spare most of them a quantile.
//!
//! Each table is made when first needed, and depends only on the distribution, so the draws do not
//! depend on which came before.

use super::Custom;
use crate::algorithms::alias_method::AliasTable;
use crate::algorithms::unit_interval;
use crate::fill::saturate;
use crate::formulas::{Formulas, Side};
use crate::value::from_real;
use crate::{Law, Rng, Value, math};
use std::f64::consts::PI;
use std::sync::OnceLock;

/// Polynomials cover this many halvings of each tail from ½, which leaves out 1 draw in 4,096.
const OCTAVES: usize = 12;
/// The leading bits of a tail's mantissa that pick one of the pieces of an octave.
const PIECE_BITS: u32 = 4;
/// The rest of the mantissa is the position within the piece.
const POSITION_BITS: u32 = f64::MANTISSA_DIGITS - 1 - PIECE_BITS;
const PIECES_PER_SIDE: usize = OCTAVES << PIECE_BITS;
/// Over so short a piece, this degree fits a power or a logarithm to about 1e-13.
const DEGREE: usize = 7;
/// The error allowed, as a fraction of a piece. The widest holds 1/64, so the CDF is off by 2e-11.
const TOLERANCE: f64 = 1e-9;
/// The rounding allowed for in a fitted quantile, in ulps. It is a choice.
const ROUNDING_ULPS: f64 = 4.0;
/// The alias table leaves out tails of this size. It is a choice.
const WINDOW_TAIL: f64 = 1e-4;
/// It reaches at most this far from the median, which bounds it to 8 MB.
const MAX_WINDOW_RADIUS: i128 = 1 << 18;

pub(super) enum Draws {
    /// The lower side's pieces and then the upper's. One that no polynomial fits holds `None`.
    Real(Vec<OnceLock<Option<Polynomial>>>),
    Integer(OnceLock<Window>),
}

impl Draws {
    pub(super) fn new<V: Value>() -> Self {
        if V::IS_DISCRETE {
            Self::Integer(OnceLock::new())
        } else {
            Self::Real((0..2 * PIECES_PER_SIDE).map(|_| OnceLock::new()).collect())
        }
    }

    pub(super) fn sample<V: Value, R: Rng + ?Sized>(&self, custom: &Custom<V>, rng: &mut R) -> V {
        match self {
            Self::Real(pieces) => from_real(saturate(sample_real(custom, pieces, rng.next_u64()))),
            Self::Integer(window) => window.get_or_init(|| Window::new(custom)).sample(custom, rng),
        }
    }
}

fn sample_real<V: Value>(
    custom: &Custom<V>,
    pieces: &[OnceLock<Option<Polynomial>>],
    word: u64,
) -> f64 {
    // The lowest bit picks a half, so that both tails are resolved equally finely.
    let half = (word & 1) as usize;
    let quantile =
        |tail: f64| custom.point_anywhere([Side::Lower, Side::Upper][half], tail).to_f64();
    let tail = 0.5 * unit_interval::open(word);

    let leading_bits = tail.to_bits() >> POSITION_BITS;
    let index = ((0.5_f64.to_bits() >> POSITION_BITS) - 1 - leading_bits) as usize;
    if index >= PIECES_PER_SIDE {
        return quantile(tail);
    }
    let start = f64::from_bits(leading_bits << POSITION_BITS);
    let width = f64::from_bits((leading_bits + 1) << POSITION_BITS) - start;
    let fit = || Polynomial::fit(|position| quantile(start + position * width));
    match pieces[half * PIECES_PER_SIDE + index].get_or_init(fit) {
        Some(polynomial) => polynomial.at((tail - start) / width),
        None => quantile(tail),
    }
}

/// A monotone function on [0, 1], in Newton's form at Chebyshev's points.
pub(super) struct Polynomial {
    nodes: [f64; DEGREE + 1],
    differences: [f64; DEGREE + 1],
    least: f64,
    greatest: f64,
}

impl Polynomial {
    /// The polynomial, if it also matches `function` halfway between its nodes.
    fn fit(function: impl Fn(f64) -> f64) -> Option<Self> {
        let nodes: [f64; DEGREE + 1] =
            std::array::from_fn(|node| 0.5 - 0.5 * math::cos(PI * node as f64 / DEGREE as f64));
        let mut differences = nodes.map(&function);
        let least = differences[0].min(differences[DEGREE]);
        let greatest = differences[0].max(differences[DEGREE]);
        for order in 1..=DEGREE {
            for node in (order..=DEGREE).rev() {
                let span = nodes[node] - nodes[node - order];
                differences[node] = (differences[node] - differences[node - 1]) / span;
            }
        }

        let polynomial = Self { nodes, differences, least, greatest };
        let rounding = ROUNDING_ULPS * f64::EPSILON * least.abs().max(greatest.abs());
        let allowed = TOLERANCE * (greatest - least) + rounding;
        let is_close = |pair: &[f64]| {
            let position = pair[0].midpoint(pair[1]);
            (polynomial.at(position) - function(position)).abs() <= allowed
        };
        let is_finite = differences.iter().all(|difference| difference.is_finite());
        (is_finite && nodes.windows(2).all(is_close)).then_some(polynomial)
    }

    fn at(&self, position: f64) -> f64 {
        let terms = self.differences.iter().zip(&self.nodes).rev();
        let value = terms.fold(0.0, |sum, (difference, node)| difference + (position - node) * sum);
        value.clamp(self.least, self.greatest)
    }
}

/// An alias table of the tail below a window of integers, each of them, and the tail above.
pub(super) struct Window {
    alias: AliasTable,
    first: i128,
    last: i128,
    below: f64,
    above: f64,
}

impl Window {
    fn new<V: Value>(custom: &Custom<V>) -> Self {
        let median = custom.median().rank();
        let first = custom.point_anywhere(Side::Lower, WINDOW_TAIL).rank();
        let first = first.max(median - MAX_WINDOW_RADIUS);
        let last = custom.point_anywhere(Side::Upper, WINDOW_TAIL).rank();
        let last = last.min(median + MAX_WINDOW_RADIUS);

        let below =
            if first > custom.low.rank() { custom.cdf(V::from_rank(first - 1)) } else { 0.0 };
        let above = custom.survival(V::from_rank(last));
        let within = (first..=last).map(|rank| custom.density(V::from_rank(rank)));
        let weights: Vec<f64> = [below].into_iter().chain(within).chain([above]).collect();
        Self { alias: AliasTable::new(&weights), first, last, below, above }
    }

    fn sample<V: Value, R: Rng + ?Sized>(&self, custom: &Custom<V>, rng: &mut R) -> V {
        let rank = self.first - 1 + self.alias.pick(rng.next_u64()) as i128;
        if rank < self.first {
            custom.point_anywhere(Side::Lower, self.below * unit_interval::open(rng.next_u64()))
        } else if rank > self.last {
            custom.point_anywhere(Side::Upper, self.above * unit_interval::open(rng.next_u64()))
        } else {
            V::from_rank(rank)
        }
    }
}
