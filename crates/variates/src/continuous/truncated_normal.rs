use super::toolkit::*;
use crate::{MOST_TRIES, search, unit};

/// A normal law given that its value lies in a range, however far out in a tail that is.
///
/// Everything is measured from the point of the range nearest the mean, so nothing underflows.
/// Draws are by rejection from a normal, uniform or exponential, after Robert (1995).
///
/// ```
/// use buffon_variates::{Law, TruncatedNormal};
///
/// let far = TruncatedNormal::new(0.0, 1.0, 100.0, 101.0)?;
/// assert!((far.mean()? - 100.009998).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TruncatedNormal {
    low: f64,
    high: f64,
    /// The point of the range nearest the mean.
    peak: f64,
    sd: f64,
    /// How many standard deviations the peak is from the mean.
    depth: f64,
}

impl TruncatedNormal {
    /// The normal law with this mean and standard deviation, cut to [low, high]. Either end may be
    /// infinite.
    ///
    /// # Errors
    /// Unless the mean is finite, `sd` is positive and finite, the range is more than 1e-150
    /// standard deviations wide, and it begins within 1e150 of them of the mean.
    #[inline]
    pub fn new(mean: f64, sd: f64, low: f64, high: f64) -> Result<Self> {
        check::finite("mean", mean)?;
        check::positive("sd", sd)?;
        check::that("low", low, low < f64::INFINITY, "a number or −∞")?;
        check::that("high", high, (high - low) / sd > 1e-150, "above low, by more than 1e-150 sd")?;
        let peak = mean.clamp(low, high);
        let depth = (peak - mean).abs() / sd;
        check::that("mean", mean, depth <= 1e150, "within 1e150 sd of the range")?;
        Ok(Self { low, high, peak, sd, depth })
    }

    /// A value's signed distance from the peak, in standard deviations.
    #[inline]
    fn offset(&self, x: f64) -> f64 {
        (x - self.peak) / self.sd
    }

    /// How far the log density at this distance from the peak is below the peak's.
    #[inline]
    fn fall(&self, distance: f64) -> f64 {
        distance * (self.depth + 0.5 * distance)
    }

    /// The area under exp(−fall) between two values, in standard deviations.
    fn area(&self, from: f64, to: f64) -> f64 {
        if from < self.peak && self.peak < to {
            return self.area(from, self.peak) + self.area(self.peak, to);
        }
        let near = self.offset(from).abs().min(self.offset(to).abs());
        let (height, width, slope) =
            (exp(-self.fall(near)), (to - from) / self.sd, self.depth + near);
        let drop = |t: f64| t * (slope + 0.5 * t);
        if height == 0.0 || from == to {
            0.0
        } else if drop(width) < 1.0 {
            height * kronrod(0.0, width, |t| exp(-drop(t)))
        } else {
            height * (mills_ratio(slope) - exp(-drop(width)) * mills_ratio(slope + width))
        }
    }

    /// One trial, as an offset from the peak.
    #[inline]
    fn trial<R: Rng + ?Sized>(&self, rng: &mut R, below: f64, above: f64) -> Option<f64> {
        let farthest = above.max(-below);
        let (offset, misfit) = if self.fall(farthest) < 1.5 {
            let offset = below + (above - below) * unit::open(rng.next_u64());
            (offset, self.fall(offset.abs()))
        } else if below < 0.0 && above > 0.0 {
            (ziggurat::normal(rng), 0.0)
        } else {
            let lead = 1.0 / (0.5 * self.depth + (0.25 * self.depth * self.depth + 1.0).sqrt());
            let distance = ziggurat::exponential(rng) * lead;
            (if above > 0.0 { distance } else { -distance }, 0.5 * powi(distance - lead, 2))
        };
        ((below..=above).contains(&offset)
            && (misfit == 0.0 || ziggurat::exponential(rng) > misfit))
            .then_some(offset)
    }
}

impl Distribution<f64> for TruncatedNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let (below, above) = (self.offset(self.low), self.offset(self.high));
        let offset = (0..MOST_TRIES).find_map(|_| self.trial(rng, below, above)).unwrap_or(0.0);
        saturate(self.peak + self.sd * offset).clamp(self.low, self.high)
    }
}

impl Fill<f64> for TruncatedNormal {}

impl Formulas for TruncatedNormal {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let distance = self.offset(x).abs();
        -self.fall(distance) - ln(self.area(self.low, self.high)) - ln(self.sd)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (from, to) = side.pick((self.low, x), (x, self.high));
        self.area(from, to) / self.area(self.low, self.high)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (side, chance) = side.smaller(chance);
        // In the frame where the range lies above the mean, invert the untruncated upper tail.
        let (turn, outward) =
            if self.peak == self.high { (-1.0, Side::Lower) } else { (1.0, Side::Upper) };
        let (near, far) = outward.pick((self.high, self.low), (self.low, self.high));
        let [ln_near, ln_far] =
            [near, far].map(|end| special::normal_ln_cdf(-self.depth - turn * self.offset(end)));
        let share = if side == outward { chance } else { 1.0 - chance };
        let ln_tail = special::ln_add_exp(ln(share) + ln_near, ln_1p(-share) + ln_far);
        let guess =
            self.peak + turn * self.sd * (-special::normal_quantile_of_ln(ln_tail) - self.depth);
        search::point_near(self, side, chance, guess)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        // Beyond this distance the density is below e⁻⁴⁵ of the peak's.
        let reach = 90.0 / (self.depth + (self.depth * self.depth + 90.0).sqrt());
        let spans = [self.offset(self.low).max(-reach), self.offset(self.high).min(reach)];
        let unit = spans[1] - spans[0];
        let integral = |weight: &dyn Fn(f64) -> f64| -> f64 {
            let panel = |span: f64, index: u32| {
                let width = 0.25 * span / unit;
                let weighted = |t: f64| weight(t) * exp(-self.fall(unit * t.abs()));
                kronrod(f64::from(index) * width, width, weighted) * span.signum()
            };
            spans.iter().flat_map(|&span| (0..4).map(move |index| panel(span, index))).sum()
        };
        let total = integral(&|_| 1.0);
        let mean = integral(&|t| t) / total;
        let spread = self.sd * unit * (integral(&|t| powi(t - mean, 2)) / total).sqrt();
        Ok((self.peak + self.sd * (unit * mean), spread * spread))
    }
}
