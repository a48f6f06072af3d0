use super::extreme_value_map::ExtremeValueMap;
use super::power_of_exponential::{ln_variance_of_power, shape_of_power};
use super::shared_formulas::{EULER_GAMMA, hazard_of_tail, power_tail_moment, tail_of_hazard};
use crate::algorithms::ziggurat;
use crate::fill::{in_chunks_with_scratch, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln, ln_1p};
use crate::{Distribution, Fill, Result, Rng, vector};
use buffon_core::internal::ln_gamma_step;

/// Below this |ξ|, ln Γ(1 − ξ)/ξ is Euler's constant to rounding.
const MIN_DISTINCT_SHAPE: f64 = 1e-17;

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
            shape if shape.abs() < MIN_DISTINCT_SHAPE => EULER_GAMMA,
            shape => ln_gamma_step(1.0, -shape) / shape,
        }
    }

    /// The order from which moments are infinite.
    fn tail_index(&self) -> f64 {
        if self.shape() > 0.0 { 1.0 / self.shape() } else { f64::INFINITY }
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
        let shape = self.shape();
        if shape >= 1.0 {
            return Ok((f64::INFINITY, f64::INFINITY));
        }

        // The factors of the variance can overflow on their own.
        let ln_variance = if shape < 0.5 { ln_variance_of_power(-shape) } else { f64::INFINITY };
        Ok((self.map.expand(self.reduced_mean()), exp(2.0 * ln(self.scale()) + ln_variance)))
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
        Ok(ln(self.scale()) + EULER_GAMMA * (1.0 + self.shape()) + 1.0)
    }

    fn compute_skewness(&self) -> Result<f64> {
        // Z is minus the variable (Eʰ − 1)/h, for h = −ξ.
        let skewness = -shape_of_power(-self.shape()).skewness;
        Ok(power_tail_moment(self.tail_index(), 3.0, skewness))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let excess_kurtosis = shape_of_power(-self.shape()).excess_kurtosis;
        Ok(power_tail_moment(self.tail_index(), 4.0, excess_kurtosis))
    }
}
