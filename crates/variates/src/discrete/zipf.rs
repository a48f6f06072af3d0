use super::toolkit::*;
use crate::math::powf;

/// Zipf's law on the ranks 1, …, n: rank k has a chance in proportion to k⁻ˢ.
///
/// With n = 2⁵³ and s above 1 it is the zeta law, less a tail of about n¹⁻ˢ. Draws are by the
/// rejection-inversion of Hörmann and Derflinger (1996); above about 10¹⁴ they skip some ranks, while
/// every range of ranks keeps its chance.
///
/// ```
/// use buffon_variates::{Law, Zipf};
///
/// assert!((Zipf::new(3, 1.0)?.density(1) - 6.0 / 11.0).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zipf {
    ranks: u64,
    exponent: f64,
    /// The area under x⁻ˢ from 1.5 to n + 0.5, which covers the chances of the ranks from 2 on.
    hat_area: f64,
}

impl Zipf {
    /// The law with this many ranks and exponent s.
    ///
    /// # Errors
    /// Unless the ranks are from 1 to 2⁵³, and the exponent is finite and not negative.
    #[inline]
    pub fn new(ranks: u64, exponent: f64) -> Result<Self> {
        check::that("ranks", ranks, (1..=1 << 53).contains(&ranks), "from 1 to 2^53")?;
        // From here on, rank 2 already has a chance that rounds to zero.
        let exponent = check::non_negative("exponent", exponent)?.min(1100.0);
        Ok(Self { ranks, exponent, hat_area: area(exponent, 1.5, ranks as f64 - 1.0) })
    }
}

impl Distribution<u64> for Zipf {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let (s, rise) = (self.exponent, 1.0 - self.exponent);
        let trial = |_| {
            let spot = unit::open(rng.next_u64()) * (1.0 + self.hat_area);
            if spot >= self.hat_area {
                return Some(1);
            }
            let reach = spot * powf(1.5, -rise);
            let x = 1.5 * exp(if rise == 0.0 { reach } else { ln_1p(rise * reach) / rise });
            let k = ((x + 0.5) as u64).clamp(2, self.ranks);
            // Rank k keeps the upper part of its cell, whose area is exactly its weight.
            let rank = k as f64;
            (x >= rank || area(s, x, rank + 0.5 - x) <= powf(rank, -s) || k > 1 << 40).then_some(k)
        };
        (0..MOST_TRIES).find_map(trial).unwrap_or(1)
    }
}

impl Fill<u64> for Zipf {}

impl Formulas for Zipf {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (1, self.ranks)
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        -self.exponent * ln(k as f64) - ln_1p(power_sum(self.exponent, 2, self.ranks))
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        let (first, last) = side.pick((1, k), (k + 1, self.ranks));
        power_sum(self.exponent, first, last) / power_sum(self.exponent, 1, self.ranks)
    }

    fn point(&self, side: Side, chance: f64) -> u64 {
        search::point_near(self, side, chance, 1)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        // Moments of k − 1, which do not cancel when nearly every draw is 1.
        let [zeroth, first, second] =
            [0.0, 1.0, 2.0].map(|power| power_sum(self.exponent - power, 2, self.ranks));
        let excess = (first - zeroth) / (1.0 + zeroth);
        Ok((1.0 + excess, (second - 2.0 * first + zeroth) / (1.0 + zeroth) - excess * excess))
    }
}

/// The area under x⁻ˢ over `width` from `start`, accurate for s near 1.
fn area(s: f64, start: f64, width: f64) -> f64 {
    let (rise, growth) = (1.0 - s, ln_1p(width / start));
    powf(start, rise) * if rise == 0.0 { growth } else { exp_m1(rise * growth) / rise }
}

/// Σk⁻ˢ from `first` to `last`: the early terms one by one, and the rest by Euler and Maclaurin.
fn power_sum(s: f64, first: u64, last: u64) -> f64 {
    // B₂ⱼ / (2j)!, for the Bernoulli numbers B.
    const CORRECTIONS: [f64; 5] =
        [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30_240.0, -1.0 / 1_209_600.0, 1.0 / 47_900_160.0];
    let smooth = first.max(30 + 4 * s.max(0.0) as u64);
    let early: f64 = (first..smooth.min(last + 1)).rev().map(|k| powf(k as f64, -s)).sum();
    if smooth > last {
        return early;
    }
    let edge = |x: f64, side: f64| {
        let (mut derivative, mut total) = (s / x, 0.5);
        for (correction, order) in CORRECTIONS.into_iter().zip([1.0, 3.0, 5.0, 7.0, 9.0]) {
            total += side * correction * derivative;
            derivative *= (s + order) * (s + order + 1.0) / (x * x);
        }
        total * powf(x, -s)
    };
    early
        + area(s, smooth as f64, (last - smooth) as f64)
        + edge(smooth as f64, 1.0)
        + edge(last as f64, -1.0)
}
