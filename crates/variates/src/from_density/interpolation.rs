//! The inverse of a density's integral over one stretch, as a polynomial.

use crate::Result;
use buffon_core::internal::kronrod;

/// The extremes of Chebyshev's polynomial of degree 5, moved to [0, 1].
const NODES: [f64; 6] =
    [0.0, 0.09549150281252627, 0.3454915028125263, 0.6545084971874737, 0.9045084971874737, 1.0];

pub(super) type Height<'a> = &'a dyn Fn(f64) -> Result<f64>;

pub(super) fn area(height: Height<'_>, from: f64, to: f64) -> Result<f64> {
    let mut failure = None;
    let area = kronrod(from, to - from, |x| {
        height(x).map_err(|error| failure = Some(error)).unwrap_or(0.0)
    });
    failure.map_or(Ok(area), Err)
}

/// Newton's form of the map from a share of the stretch's area to a point in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) area: f64,
    shares: [f64; 4],
    differences: [f64; 5],
}

impl Piece {
    /// The straight line, which misplaces no more than the stretch's own area.
    pub(super) fn line(from: f64, to: f64, area: f64) -> Self {
        Self { from, to, area, shares: [0.0; 4], differences: [to - from, 0.0, 0.0, 0.0, 0.0] }
    }

    /// The polynomial, and the most area by which it is off between its nodes. `whole` is the
    /// stretch's area by one rule, which checks the sum of its parts.
    pub(super) fn fit(height: Height<'_>, from: f64, to: f64, whole: f64) -> Result<(Self, f64)> {
        let (xs, mut areas) = (NODES.map(|node| from + node * (to - from)), [0.0; 6]);
        for index in 1..6 {
            areas[index] = areas[index - 1] + area(height, xs[index - 1], xs[index])?;
        }
        let (shares, mut table) = (areas.map(|part| part / areas[5]), xs.map(|x| x - from));
        for order in 1..6 {
            for index in (order..6).rev() {
                table[index] =
                    (table[index] - table[index - 1]) / (shares[index] - shares[index - order]);
            }
        }
        let piece = Self {
            from,
            to,
            area: areas[5],
            shares: std::array::from_fn(|index| shares[index + 1]),
            differences: std::array::from_fn(|index| table[index + 1]),
        };
        let mut error = (whole - areas[5]).abs();
        // No rule has a node at an end, so a jump beside one shows only in the height there.
        for (end, share) in [(from, 1e-3), (to, -1e-3)] {
            let [at_end, near, beyond] =
                [1e-9, 1.0, 2.0].map(|steps| height(end + steps * share * (to - from)));
            let (at_end, near, beyond) = (at_end?, near?, beyond?);
            let jump = (at_end - near).abs() - 4.0 * (near - beyond).abs();
            error = error.max(jump * 1e-3 * (to - from));
        }
        for index in 0..5 {
            let share = shares[index].midpoint(shares[index + 1]);
            let x = piece.at(share);
            if !(xs[index] < x && x < xs[index + 1]) {
                return Ok((piece, f64::INFINITY));
            }
            error =
                error.max((areas[index] + area(height, xs[index], x)? - share * areas[5]).abs());
        }
        Ok((piece, error))
    }

    #[inline]
    pub(super) fn at(&self, share: f64) -> f64 {
        let terms = self.differences.iter().zip(&self.shares).rev();
        let slope = terms.fold(self.differences[4], |inner, (difference, node)| {
            difference + (share - node) * inner
        });
        (self.from + share * slope).clamp(self.from, self.to)
    }
}
