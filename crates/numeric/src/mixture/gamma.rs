//! Mixtures of gamma distributions.
//!
//! In the M step a component's mean is the weighted mean of the data. Its shape a then solves
//! ln a − ψ(a) = ln(mean) − mean(ln x), where ψ is the digamma function.

use super::fit::{MixtureFit, four_digits};
use super::multi_start::{Search, search_settings};
use super::{COUNT_MARGIN, Family, Responsibilities};
use buffon_core::internal::{check, ln_gamma_kernel};
use buffon_core::ndarray::AsArray;
use buffon_core::special::{digamma, trigamma};
use buffon_core::{Result, math, vector};
use std::fmt;

/// Beyond this shape a component's spread is under 1/3000 of its mean, and it has collapsed.
const MAX_SHAPE: f64 = 1e7;
/// The first guess at a shape is within a factor of 2, and each Newton step about doubles its digits.
const NEWTON_STEPS: usize = 6;

/// Fits a mixture of gamma distributions to positive values, by EM from several starts.
///
/// A start is dropped if a component's weight falls below two observations, or its shape passes
/// 10⁷, since the likelihood is unbounded where a component shrinks onto one value.
///
/// ```
/// use buffon_numeric::GammaMixture;
///
/// // With shape 1, a mixture of exponentials.
/// let waits = [0.2, 0.5, 0.9, 1.4, 300.0, 800.0, 1900.0];
/// let fit = GammaMixture::new(2).shape(1.0).fit(&waits)?;
/// assert!(fit.components()[0].mean() < 1.0 && fit.components()[1].mean() > 900.0);
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[doc(alias = "gammamixEM")]
#[derive(Clone, Debug)]
#[must_use]
pub struct GammaMixture {
    search: Search,
    shape: Option<f64>,
}

impl GammaMixture {
    /// A mixture of this many components, each with its own shape and rate.
    pub fn new(components: usize) -> Self {
        Self { search: Search::new(components), shape: None }
    }

    /// Fixes every component's shape, so that only weights and rates are fitted.
    pub fn shape(mut self, shape: f64) -> Self {
        self.shape = Some(shape);
        self
    }

    search_settings!();

    /// Fits the values.
    ///
    /// # Errors
    /// If a value is not positive and finite, there are too few, or every start fails.
    pub fn fit<'a>(&self, data: impl AsArray<'a, f64>) -> Result<MixtureFit<GammaComponent>> {
        let data = data.into();
        let shape = self.shape.map(|shape| check::positive("shape", shape)).transpose()?;
        self.search.check(data.len(), if shape.is_some() { 1 } else { 2 })?;
        check::each("data", data, |value| value > 0.0, "positive")?;

        let values = data.to_vec();
        check::representable("the sum of the data", vector::sum(&values))?;
        let mut ln_values = values.clone();
        vector::ln(&mut ln_values);
        let mean_ln_value = vector::sum(&ln_values) / values.len() as f64;
        self.search.run(&GammaFamily { values, ln_values, mean_ln_value, fixed_shape: shape })
    }
}

/// A component of a [`GammaMixture`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GammaComponent {
    shape: f64,
    mean: f64,
}

impl GammaComponent {
    /// The shape.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The rate, which is the reciprocal of the scale.
    pub fn rate(&self) -> f64 {
        self.shape / self.mean
    }

    /// The mean, shape / rate.
    pub fn mean(&self) -> f64 {
        self.mean
    }
}

impl fmt::Display for GammaComponent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "shape {}; rate {}", four_digits([self.shape]), four_digits([self.rate()]))
    }
}

struct GammaFamily {
    values: Vec<f64>,
    ln_values: Vec<f64>,
    mean_ln_value: f64,
    fixed_shape: Option<f64>,
}

impl GammaFamily {
    /// r − 1 − ln r for each ratio r of a value to `mean`, which does not cancel when summed.
    fn half_deviances(&self, mean: f64) -> Vec<f64> {
        let ratio = |value: &f64| (value / mean).clamp(f64::MIN_POSITIVE, f64::MAX);
        let mut terms: Vec<f64> = self.values.iter().map(ratio).collect();
        vector::ln(&mut terms);
        for (term, value) in terms.iter_mut().zip(&self.values) {
            *term = (ratio(value) - 1.0) - *term;
        }
        terms
    }

    /// The weighted maximum-likelihood component, or `None` if it has collapsed.
    fn fit_component(&self, weights: &[f64]) -> Option<GammaComponent> {
        let count = vector::sum(weights);
        let mean = vector::dot(weights, &self.values) / count;

        // It takes an observation for each free parameter.
        let shape = match self.fixed_shape {
            Some(shape) if count > 1.0 - COUNT_MARGIN => shape,
            None if count > 2.0 - COUNT_MARGIN => {
                solve_shape(vector::dot(weights, &self.half_deviances(mean)) / count)?
            }
            _ => return None,
        };
        Some(GammaComponent { shape, mean })
    }
}

impl Family for GammaFamily {
    type Component = GammaComponent;

    fn features(&self) -> &[Vec<f64>] {
        std::slice::from_ref(&self.ln_values)
    }

    fn ln_densities(&self, component: &GammaComponent) -> Vec<f64> {
        let GammaComponent { shape, mean } = *component;
        let constant = ln_gamma_kernel(shape, shape);
        let mut terms = self.half_deviances(mean);
        for (term, ln_value) in terms.iter_mut().zip(&self.ln_values) {
            *term = constant - shape * *term - ln_value;
        }
        terms
    }

    fn fit_components(&self, responsibilities: &Responsibilities) -> Option<Vec<GammaComponent>> {
        responsibilities.iter().map(|weights| self.fit_component(weights)).collect()
    }

    fn coordinates(&self, component: &GammaComponent) -> Vec<f64> {
        vec![math::ln(component.shape), math::ln(component.mean) - self.mean_ln_value]
    }

    fn component_at(&self, coordinates: &[f64]) -> Option<GammaComponent> {
        let shape = self.fixed_shape.unwrap_or_else(|| math::exp(coordinates[0]));
        let mean = math::exp(coordinates[1] + self.mean_ln_value);
        let is_valid = |parameter: f64| parameter > 0.0 && parameter.is_finite();
        (is_valid(shape) && is_valid(mean)).then_some(GammaComponent { shape, mean })
    }

    fn ln_unit(&self) -> f64 {
        self.mean_ln_value
    }

    fn sort_key(component: &GammaComponent) -> f64 {
        component.mean
    }

    fn free_parameters(&self, components: usize) -> usize {
        let per_component = if self.fixed_shape.is_some() { 1 } else { 2 };
        components * per_component
    }
}

/// Solves ln a − ψ(a) = `target` by Newton's method in 1/a, in which the left side is nearly
/// linear: it lies between 1/2a and 1/a. It is `None` if a would pass `MAX_SHAPE`.
fn solve_shape(target: f64) -> Option<f64> {
    if target.is_nan() || target <= 0.5 / MAX_SHAPE {
        return None;
    }
    let mut shape = 0.5 / target;
    for _ in 0..NEWTON_STEPS {
        let residual = math::ln(shape) - digamma(shape) - target;
        let step = residual / (shape * (1.0 - shape * trigamma(shape)));
        shape = 1.0 / (1.0 / shape + step);
    }
    Some(shape)
}
