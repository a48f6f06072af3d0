use super::fit::brief;
use super::{Family, Memberships, MixtureFit, Search, search_settings};
use buffon_core::internal::{check, ln_gamma_kernel};
use buffon_core::ndarray::AsArray;
use buffon_core::special::{digamma, trigamma};
use buffon_core::{Result, math, vector};
use std::fmt;

/// Beyond this shape a component's spread is under 1/3000 of its mean, and it has collapsed.
const LARGEST_SHAPE: f64 = 1e7;

/// Fits a mixture of gamma laws to positive values, by EM from several starts.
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
        let (values, mut logs) = (data.to_vec(), data.to_vec());
        check::representable("the sum of the data", vector::sum(&values))?;
        vector::ln(&mut logs);
        self.search.run(&Gammas { values, logs: [logs], shape })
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
        write!(f, "shape {}; rate {}", brief([self.shape]), brief([self.rate()]))
    }
}

struct Gammas {
    values: Vec<f64>,
    logs: [Vec<f64>; 1],
    shape: Option<f64>,
}

impl Gammas {
    /// r − 1 − ln r for each ratio r of a value to `mean`, which does not cancel when summed.
    fn deviances(&self, mean: f64) -> Vec<f64> {
        let ratios =
            || self.values.iter().map(|value| (value / mean).clamp(f64::MIN_POSITIVE, f64::MAX));
        let mut terms: Vec<f64> = ratios().collect();
        vector::ln(&mut terms);
        terms.iter_mut().zip(ratios()).for_each(|(term, ratio)| *term = (ratio - 1.0) - *term);
        terms
    }
}

impl Family for Gammas {
    type Component = GammaComponent;

    fn features(&self) -> &[Vec<f64>] {
        &self.logs
    }

    fn ln_densities(&self, &GammaComponent { shape, mean }: &GammaComponent) -> Vec<f64> {
        let (mut terms, at_mean) = (self.deviances(mean), ln_gamma_kernel(shape, shape));
        terms
            .iter_mut()
            .zip(&self.logs[0])
            .for_each(|(term, log)| *term = at_mean - shape * *term - log);
        terms
    }

    fn refit(&self, memberships: &Memberships) -> Option<Vec<GammaComponent>> {
        let component = |shares: &Vec<f64>| {
            let size = vector::sum(shares);
            let mean = vector::dot(shares, &self.values) / size;
            let shape = match self.shape {
                Some(shape) => (size > 0.5).then_some(shape),
                None if size > 1.5 => best_shape(vector::dot(shares, &self.deviances(mean)) / size),
                None => None,
            };
            Some(GammaComponent { shape: shape?, mean })
        };
        memberships.iter().map(component).collect()
    }

    fn position(component: &GammaComponent) -> f64 {
        component.mean
    }

    fn free_parameters(&self, components: usize) -> usize {
        components * if self.shape.is_some() { 1 } else { 2 }
    }
}

/// Solves ln a − ψ(a) = `gap` by Newton's method in 1/a, in which the left side is nearly linear.
fn best_shape(gap: f64) -> Option<f64> {
    let improve = |shape: f64, _| {
        let miss = math::ln(shape) - digamma(shape) - gap;
        1.0 / (1.0 / shape + miss / (shape * (1.0 - shape * trigamma(shape))))
    };
    (gap > 0.5 / LARGEST_SHAPE).then(|| (0..6).fold(0.5 / gap, improve))
}
