use super::extreme_value_map::ExtremeValueMap;
use super::shared_formulas::{hazard_of_tail, ln_ratio, tail_of_hazard};
use crate::algorithms::exact_product::product_minus;
use crate::algorithms::ziggurat;
use crate::fill::{in_chunks_with_scratch, saturate};
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::{Distribution, Fill, Result, Rng};

/// The generalised Pareto distribution of values over a high threshold, with survival function
/// (1 + ξz)^(−1/ξ) for z = (x − location) / scale ≥ 0.
///
/// A positive shape ξ gives a power tail, with moments of the orders below 1/ξ. At 0 it is the
/// exponential distribution, and every function is smooth through that. A negative shape gives an
/// upper end at location − scale/ξ. SciPy's `genpareto` has the same sign.
///
/// ```
/// use buffon_variates::{GeneralizedPareto, Law};
///
/// let losses = GeneralizedPareto::new(10.0, 2.0, 0.5)?;
/// assert!((losses.upper_quantile(0.01)? - 46.0).abs() < 1e-12);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("GPD", "genpareto", "rgpd", "dgpd", "pgpd", "qgpd", "GeneralisedPareto", "Lomax"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeneralizedPareto {
    map: ExtremeValueMap,
}

impl GeneralizedPareto {
    /// The distribution above `location`, with this scale and shape ξ.
    ///
    /// # Errors
    /// Unless all are finite, `scale` is positive, and `shape` is from −1e100 to 1e100.
    #[inline]
    pub fn new(location: f64, scale: f64, shape: f64) -> Result<Self> {
        Ok(Self { map: ExtremeValueMap::new(location, scale, shape)? })
    }

    /// The location: the threshold, and the least value.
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

    /// 1 − order·ξ, which is positive if the moment of that order is finite. Otherwise it is 0, so
    /// that dividing by it gives ∞.
    fn margin(&self, order: u8) -> f64 {
        let margin = product_minus(-f64::from(order), self.shape(), -1.0);
        if margin > 0.0 { margin } else { 0.0 }
    }
}

impl Distribution<f64> for GeneralizedPareto {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let (low, high) = self.ends();
        saturate(self.map.expand(ziggurat::exponential(rng)).clamp(low, high))
    }
}

impl Fill<f64> for GeneralizedPareto {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_chunks_with_scratch(out, |chunk, scratch| {
            ziggurat::fill_exponential(rng, chunk, 1.0);
            self.map.expand_draws(chunk, scratch, self.ends());
        });
    }
}

impl Formulas for GeneralizedPareto {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        let (_, high) = self.map.range();
        (self.location(), high)
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        self.map.ln_exponential_density(self.map.reduce(x))
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(self.map.reduce(x), side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.map.expand(hazard_of_tail(side, probability))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean_excess = self.scale() / self.margin(1);
        let sd = mean_excess / self.margin(2).sqrt();
        Ok((self.location() + mean_excess, sd * sd))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        match side {
            // So near the location, the CDF is z.
            Side::Lower => ln_ratio(x - self.location(), self.scale()),
            Side::Upper => -self.map.reduce(x),
        }
    }

    fn compute_mode(&self) -> f64 {
        let (low, high) = self.ends();
        match self.shape() {
            -1.0 => low + 0.5 * self.scale(),
            ..-1.0 => high,
            _ => low,
        }
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(ln(self.scale()) + (1.0 + self.shape()))
    }

    fn compute_skewness(&self) -> Result<f64> {
        // Where the variance is infinite, this is 0/0.
        Ok(2.0 * (1.0 + self.shape()) * self.margin(2).sqrt() / self.margin(3))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        // Where the variance is infinite, this is 0/0.
        let shape = self.shape();
        let quadratic = 3.0 + shape * (1.0 + 2.0 * shape);
        Ok(3.0 * self.margin(2) / self.margin(3) * quadratic / self.margin(4) - 3.0)
    }
}
