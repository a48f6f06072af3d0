use super::interpolation::{self, Height, Piece};
use super::survey::Density;
use crate::fill::update;
use crate::{Distribution, Error, Fill, Result, Rng, Uniform, math, unit};
use buffon_core::CompensatedSum;
use buffon_core::internal::check;
use std::ops::Range;

/// What each piece aims for, which leaves room under 1e-10 for errors between the points checked.
const TOLERANCE: f64 = 2e-11;
const MOST_PIECES: usize = 100_000;

/// A fast quantile function, built from nothing but an unnormalised density by piecewise
/// polynomials, after Derflinger, Hörmann and Leydold (2010).
///
/// Its u-error, |F(quantile(u)) − u|, is below 1e-10, so tails rarer than that are not resolved.
/// The density may have several peaks, jumps, gaps, heavy tails and a pole at 0. Setting up takes
/// some 50,000 calls; a draw then takes none, and rises with its one uniform, which suits antithetic
/// and quasi-random points.
///
/// ```
/// use buffon_variates::from_density::NumericalInversion;
///
/// let normal = NumericalInversion::new(|x| -0.5 * x * x, -f64::INFINITY..f64::INFINITY, 0.0)?;
/// assert!((normal.quantile(0.975)? - 1.959963985).abs() < 1e-8);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct NumericalInversion {
    pieces: Vec<Piece>,
    /// The share of the area before each piece, and then 1.
    starts: Vec<f64>,
    /// For equal steps of u, the piece to start looking from.
    guide: Vec<u32>,
    u_error: f64,
    ln_area: f64,
}

fn undefined(reason: &'static str) -> Error {
    Error::Undefined { quantity: "the numerical inverse", reason }
}

impl NumericalInversion {
    /// For a log density on `range`, whose ends may be infinite. `start` is any point inside it
    /// where the density is positive.
    ///
    /// # Errors
    /// If the density is NaN or not integrable, or is too sharp somewhere for the spacing of `f64`.
    pub fn new(ln_density: impl Fn(f64) -> f64, range: Range<f64>, start: f64) -> Result<Self> {
        let density = Density::new(ln_density, range, start)?;
        let peak = density.mode(start)?;
        let centre = if peak.is_rising { start } else { peak.x };
        let mut cuts = [density.grid(start, 2)?, density.grid(centre, 4)?].concat();
        cuts.extend([density.range.start, density.range.end].iter().filter(|end| end.is_finite()));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let ln_unit = density.ln_at(centre)?;
        let height = |x: f64| Ok(math::exp(density.ln_at(x)? - ln_unit));

        let cells = cuts.windows(2).map(|pair| interpolation::area(&height, pair[0], pair[1]));
        let mut total = cells.sum::<Result<f64>>()?;
        // The last height times its distance stands for what the grid's end leaves out.
        for (end, cut) in
            [(density.range.start, cuts[0]), (density.range.end, cuts[cuts.len() - 1])]
        {
            if !total.is_normal()
                || end.is_infinite()
                    && height(cut)? * (cut - centre).abs() > 1e-3 * TOLERANCE * total
            {
                return Err(undefined(
                    "the density is not integrable, or a tail is too heavy for f64",
                ));
            }
        }
        // The rough total sets the tolerance, so the work is repeated if it was much too large.
        for _ in 0..4 {
            let (pieces, error) = refine(&height, &cuts, TOLERANCE * total)?;
            let found = pieces.iter().map(|piece| piece.area).collect::<CompensatedSum>().value();
            if found > 0.8 * total {
                return Ok(Self::index(pieces, found, error / found, math::ln(found) + ln_unit));
            }
            total = found;
        }
        Err(undefined("the density's integral does not settle"))
    }

    fn index(pieces: Vec<Piece>, total: f64, u_error: f64, ln_area: f64) -> Self {
        let (mut starts, mut sum) = (vec![0.0], CompensatedSum::new());
        for piece in &pieces {
            sum.push(piece.area);
            starts.push(sum.value() / total);
        }
        let steps = (4 * pieces.len()).next_power_of_two();
        let piece_at = |step: usize| {
            starts[1..pieces.len()].partition_point(|&start| start <= step as f64 / steps as f64)
                as u32
        };
        Self { guide: (0..=steps).map(piece_at).collect(), pieces, starts, u_error, ln_area }
    }

    /// The point with a share u of the area below it.
    ///
    /// # Errors
    /// Unless u is from 0 to 1.
    pub fn quantile(&self, u: f64) -> Result<f64> {
        check::chance("u", u).map(|u| self.at(u))
    }

    /// The largest u-error at the points that were checked.
    pub fn u_error(&self) -> f64 {
        self.u_error
    }

    /// The logarithm of the density's integral: its normalising constant.
    pub fn ln_area(&self) -> f64 {
        self.ln_area
    }

    #[inline]
    fn at(&self, u: f64) -> f64 {
        let mut index = self.guide[(u * (self.guide.len() - 1) as f64) as u32 as usize] as usize;
        while self.starts[index + 1] < u {
            index += 1;
        }
        let (start, end) = (self.starts[index], self.starts[index + 1]);
        self.pieces[index].at(if end > start { (u - start) / (end - start) } else { 0.0 })
    }
}

/// Halves the stretches between `cuts` until each is within `tolerance`, as an area. Returns the
/// pieces in order, and the largest error.
fn refine(height: Height<'_>, cuts: &[f64], tolerance: f64) -> Result<(Vec<Piece>, f64)> {
    let mut pending: Vec<(f64, f64)> =
        cuts.windows(2).rev().map(|pair| (pair[0], pair[1])).collect();
    let (mut pieces, mut worst) = (Vec::new(), 0_f64);
    while let Some((from, to)) = pending.pop() {
        let (area, edge) = (interpolation::area(height, from, to)?, height(from)?.max(height(to)?));
        let middle = from.midpoint(to);
        let is_tiny = to - from < 256.0 * f64::EPSILON * middle.abs().max(1e-290);
        let (piece, error) =
            if area.max(edge * (to - from)) < tolerance * if is_tiny { 1.0 } else { 0.01 } {
                (Piece::line(from, to, area), area)
            } else {
                Piece::fit(height, from, to, area)?
            };
        if error <= tolerance && piece.area.is_finite() {
            worst = worst.max(error);
            pieces.extend((piece.area > 0.0).then_some(piece));
        } else if pieces.len() + pending.len() >= MOST_PIECES
            || to - from < 8.0 * f64::EPSILON * middle.abs().max(1e-290)
        {
            return Err(undefined(
                "the density is too sharp or too rough for a u-error of 1e-10; shift its peak or pole to 0",
            ));
        } else {
            pending.extend([(middle, to), (from, middle)]);
        }
    }
    Ok((pieces, worst))
}

impl Distribution<f64> for NumericalInversion {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.at(unit::open(rng.next_u64()))
    }
}

impl Fill<f64> for NumericalInversion {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        Uniform::standard().fill(rng, out);
        update(out, |u| self.at(u));
    }
}
