use super::extreme_value_map::ExtremeValueMap;
use super::shared_formulas::{hazard_of_tail, tail_of_hazard};
use crate::algorithms::ziggurat;
use crate::fill::{in_chunks_with_scratch, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, exp_m1, ln, ln_1p, powi};
use crate::{Distribution, Fill, Result, Rng, special, vector};
use buffon_core::CompensatedSum;
use buffon_core::internal::ln_gamma_step;
use std::ops::RangeInclusive;

/// Below this |ξ|, ln Γ(1 − ξ)/ξ is Euler's constant to rounding.
const MIN_DISTINCT_SHAPE: f64 = 1e-17;
/// Below this |ξ|, central moments are integrated, because their gamma functions cancel to the order
/// of ξ⁴. At the switch, that costs the kurtosis two digits.
const MAX_INTEGRATED_SHAPE: f64 = 0.15;
/// The step of the trapezoid rule over the reduced variate. The integrand is analytic within π/2 of
/// the real line, so the error is about exp(−π²/step) = 5e-35 times a power of the step.
const TRAPEZOID_STEP: f64 = 0.125;
/// The steps from y = −4 to 130. Beyond them, the integrand of the fourth moment is below 1e-18.
const TRAPEZOID_NODES: RangeInclusive<i32> = -32..=1040;
/// Past this logarithm of E[W²]/E[W]², the highest raw moment of W is its central one to rounding.
const MAX_LN_MOMENT_RATIO: f64 = 80.0;

/// The generalised extreme value distribution of block maxima, with CDF exp(−(1 + ξz)^(−1/ξ)) for
/// z = (x − location) / scale.
///
/// A positive shape ξ gives Fréchet's power tail, with moments of the orders below 1/ξ, and a lower
/// end at location − scale/ξ. At 0 it is the [`Gumbel`](crate::Gumbel) distribution, and every
/// function is smooth through that. A negative shape gives an upper end, at the same place.
///
/// SciPy's `genextreme` takes c = −ξ, with the opposite sign.
///
/// ```
/// use buffon_variates::{GeneralizedExtremeValue, Law};
///
/// // The level that a year's highest tide passes once a century.
/// let tides = GeneralizedExtremeValue::new(3.87, 0.198, -0.05)?;
/// assert!((tides.upper_quantile(0.01)? - 4.684).abs() < 1e-3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias(
    "GEV",
    "genextreme",
    "rgev",
    "dgev",
    "pgev",
    "qgev",
    "GeneralisedExtremeValue",
    "Frechet"
))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeneralizedExtremeValue {
    map: ExtremeValueMap,
}

impl GeneralizedExtremeValue {
    /// The distribution with this location, scale and shape ξ.
    ///
    /// # Errors
    /// Unless all are finite, `scale` is positive, and `shape` is from −1e100 to 1e100.
    #[inline]
    pub fn new(location: f64, scale: f64, shape: f64) -> Result<Self> {
        Ok(Self { map: ExtremeValueMap::new(location, scale, shape)? })
    }

    /// The location, where the CDF is 1/e.
    pub fn location(&self) -> f64 {
        self.map.location_scale.location
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.map.location_scale.scale
    }

    /// The shape ξ, which is positive for a heavy tail.
    pub fn shape(&self) -> f64 {
        self.map.shape
    }

    /// The reduced variate of the mean, ln Γ(1 − ξ)/ξ, for ξ < 1.
    fn reduced_mean(&self) -> f64 {
        match self.shape() {
            shape if shape.abs() < MIN_DISTINCT_SHAPE => euler_gamma(),
            shape => ln_gamma_step(1.0, -shape) / shape,
        }
    }

    /// ln(E[Wᵏ]/E[W]ᵏ) for the order k, where W = 1 + ξZ has the moments Γ(1 − kξ).
    fn ln_moment_ratio(&self, order: u8) -> f64 {
        let ln_moment = |order| special::ln_gamma(self.map.margin(order));
        ln_moment(order) - f64::from(order) * ln_moment(1)
    }

    fn has_small_shape(&self) -> bool {
        self.shape().abs() < MAX_INTEGRATED_SHAPE
    }

    /// A central moment of the standardised value Z, for a small shape.
    fn integrated_moment(&self, order: u8) -> f64 {
        let standard = self.map.standard();
        let mean = standard.expand(self.reduced_mean());
        let term = |node| {
            let y = f64::from(node) * TRAPEZOID_STEP;
            powi(standard.expand(y) - mean, order.into()) * exp(-y - exp(-y))
        };
        TRAPEZOID_STEP * TRAPEZOID_NODES.map(term).collect::<CompensatedSum>().value()
    }

    /// The mean of ((X − mean) / sd)ᵒʳᵈᵉʳ, for the order 3 or 4.
    fn standard_moment(&self, order: u8) -> f64 {
        if self.map.margin(2) == 0.0 {
            return f64::NAN;
        }
        if self.map.margin(order) == 0.0 {
            return f64::INFINITY;
        }
        if self.has_small_shape() {
            let sd = self.integrated_moment(2).sqrt();
            return self.integrated_moment(order) / powi(sd, order.into());
        }

        // Z falls as W rises if ξ is negative.
        let sign = powi(self.shape().signum(), order.into());
        let ln_second = self.ln_moment_ratio(2);
        if ln_second > MAX_LN_MOMENT_RATIO {
            return sign * exp(self.ln_moment_ratio(order) - 0.5 * f64::from(order) * ln_second);
        }

        let excess = |order| exp_m1(self.ln_moment_ratio(order));
        let central = match order {
            3 => excess(3) - 3.0 * excess(2),
            _ => excess(4) - 4.0 * excess(3) + 6.0 * excess(2),
        };
        sign * central / powi(excess(2).sqrt(), order.into())
    }
}

impl Distribution<f64> for GeneralizedExtremeValue {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let (low, high) = self.ends();
        let gumbel = -ln(ziggurat::exponential(rng).max(f64::MIN_POSITIVE));
        saturate(self.map.expand(gumbel).clamp(low, high))
    }
}

impl Fill<f64> for GeneralizedExtremeValue {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_chunks_with_scratch(out, |chunk, scratch| {
            ziggurat::fill_positive_exponential(rng, chunk);
            vector::ln(chunk);
            update(chunk, |ln_exponential| -ln_exponential);
            self.map.expand_draws(chunk, scratch, self.ends());
        });
    }
}

impl Formulas for GeneralizedExtremeValue {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        self.map.range()
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let y = self.map.reduce(x);
        match exp(-y) {
            f64::INFINITY => f64::NEG_INFINITY,
            minus_ln_cdf => self.map.ln_exponential_density(y) - minus_ln_cdf,
        }
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        // exp(−Y) is a standard exponential that falls as Y rises, so the tails change sides.
        tail_of_hazard(exp(-self.map.reduce(x)), side.other())
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.map.expand(-ln(hazard_of_tail(side.other(), probability)))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        if self.map.margin(1) == 0.0 {
            return Ok((f64::INFINITY, f64::INFINITY));
        }

        let variance = if self.map.margin(2) == 0.0 {
            f64::INFINITY
        } else if self.has_small_shape() {
            self.integrated_moment(2) * self.scale() * self.scale()
        } else {
            // (scale/ξ)²·E[W²]·(1 − E[W]²/E[W²]), whose factors can overflow on their own.
            let ln_second_moment = special::ln_gamma(self.map.margin(2));
            exp(2.0 * self.map.ln_reach() + ln_second_moment) * -exp_m1(-self.ln_moment_ratio(2))
        };
        Ok((self.map.expand(self.reduced_mean()), variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let y = self.map.reduce(x);
        side.pick(-exp(-y), -y)
    }

    fn compute_mode(&self) -> f64 {
        let (low, high) = self.ends();
        match self.shape() {
            ..=-1.0 => high,
            shape => self.map.expand(-ln_1p(shape)).clamp(low, high),
        }
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(ln(self.scale()) + euler_gamma() * (1.0 + self.shape()) + 1.0)
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(self.standard_moment(3))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(self.standard_moment(4) - 3.0)
    }
}

fn euler_gamma() -> f64 {
    -special::digamma(1.0)
}
