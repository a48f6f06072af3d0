use crate::formulas::{Formulas, Side};
use crate::{Distribution, Fill, Result, Rng, Value};
use std::fmt;
use std::sync::Arc;

/// A distribution whose type is hidden, from [`Law::boxed`](crate::Law::boxed). It gives the same
/// draws.
#[doc(alias("AnyDistribution", "DynDistribution"))]
#[derive(Clone)]
pub struct AnyLaw<V>(Arc<dyn DynFormulas<V> + Send + Sync>);

/// [`Formulas`] without generic methods, so that it can be a trait object.
trait DynFormulas<V> {
    fn dyn_sample(&self, rng: &mut dyn Rng) -> V;
    fn dyn_fill(&self, rng: &mut dyn Rng, out: &mut [V]);
    fn dyn_ends(&self) -> (V, V);
    fn dyn_ln_density_inside(&self, x: V) -> f64;
    fn dyn_write_ln_densities(&self, values: &[V], out: &mut [f64]);
    fn dyn_tail(&self, x: V, side: Side) -> f64;
    fn dyn_point(&self, side: Side, probability: f64) -> V;
    fn dyn_moments(&self) -> Result<(f64, f64)>;
    fn dyn_ln_far_tail(&self, x: V, side: Side) -> f64;
    fn dyn_mode(&self) -> V;
    fn dyn_entropy(&self) -> Result<f64>;
    fn dyn_skewness(&self) -> Result<f64>;
    fn dyn_excess_kurtosis(&self) -> Result<f64>;
}

impl<L: Formulas> DynFormulas<L::Value> for L {
    fn dyn_sample(&self, rng: &mut dyn Rng) -> L::Value {
        self.sample(rng)
    }

    fn dyn_fill(&self, rng: &mut dyn Rng, out: &mut [L::Value]) {
        self.fill(rng, out);
    }

    fn dyn_ends(&self) -> (L::Value, L::Value) {
        self.ends()
    }

    fn dyn_ln_density_inside(&self, x: L::Value) -> f64 {
        self.ln_density_inside(x)
    }

    fn dyn_write_ln_densities(&self, values: &[L::Value], out: &mut [f64]) {
        self.write_ln_densities(values, out);
    }

    fn dyn_tail(&self, x: L::Value, side: Side) -> f64 {
        self.tail(x, side)
    }

    fn dyn_point(&self, side: Side, probability: f64) -> L::Value {
        self.point(side, probability)
    }

    fn dyn_moments(&self) -> Result<(f64, f64)> {
        self.moments()
    }

    fn dyn_ln_far_tail(&self, x: L::Value, side: Side) -> f64 {
        self.ln_far_tail(x, side)
    }

    fn dyn_mode(&self) -> L::Value {
        self.compute_mode()
    }

    fn dyn_entropy(&self) -> Result<f64> {
        self.compute_entropy()
    }

    fn dyn_skewness(&self) -> Result<f64> {
        self.compute_skewness()
    }

    fn dyn_excess_kurtosis(&self) -> Result<f64> {
        self.compute_excess_kurtosis()
    }
}

impl<V: Value> AnyLaw<V> {
    pub(crate) fn new(distribution: impl Formulas<Value = V> + Send + Sync + 'static) -> Self {
        Self(Arc::new(distribution))
    }
}

impl<V> Distribution<V> for AnyLaw<V> {
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> V {
        let Self(distribution) = self;
        distribution.dyn_sample(&mut rng)
    }
}

impl<V> Fill<V> for AnyLaw<V> {
    fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, out: &mut [V]) {
        let Self(distribution) = self;
        distribution.dyn_fill(&mut rng, out);
    }
}

impl<V: Value> Formulas for AnyLaw<V> {
    type Value = V;

    fn ends(&self) -> (V, V) {
        let Self(distribution) = self;
        distribution.dyn_ends()
    }

    fn ln_density_inside(&self, x: V) -> f64 {
        let Self(distribution) = self;
        distribution.dyn_ln_density_inside(x)
    }

    fn write_ln_densities(&self, values: &[V], out: &mut [f64]) {
        let Self(distribution) = self;
        distribution.dyn_write_ln_densities(values, out);
    }

    fn tail(&self, x: V, side: Side) -> f64 {
        let Self(distribution) = self;
        distribution.dyn_tail(x, side)
    }

    fn point(&self, side: Side, probability: f64) -> V {
        let Self(distribution) = self;
        distribution.dyn_point(side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let Self(distribution) = self;
        distribution.dyn_moments()
    }

    fn ln_far_tail(&self, x: V, side: Side) -> f64 {
        let Self(distribution) = self;
        distribution.dyn_ln_far_tail(x, side)
    }

    fn compute_mode(&self) -> V {
        let Self(distribution) = self;
        distribution.dyn_mode()
    }

    fn compute_entropy(&self) -> Result<f64> {
        let Self(distribution) = self;
        distribution.dyn_entropy()
    }

    fn compute_skewness(&self) -> Result<f64> {
        let Self(distribution) = self;
        distribution.dyn_skewness()
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let Self(distribution) = self;
        distribution.dyn_excess_kurtosis()
    }
}

impl<V> fmt::Debug for AnyLaw<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyLaw").finish_non_exhaustive()
    }
}
