use crate::law::{Formulas, Side};
use crate::{Distribution, Fill, Result, Rng, Value};
use std::fmt;
use std::sync::Arc;

/// A law whose type is hidden, from [`Law::boxed`](crate::Law::boxed). It gives the same draws.
#[derive(Clone)]
pub struct AnyLaw<V>(Arc<dyn Erased<V> + Send + Sync>);

/// [`Formulas`] without generic methods, so that it can be a trait object.
trait Erased<V> {
    fn draw(&self, rng: &mut dyn Rng) -> V;
    fn draw_many(&self, rng: &mut dyn Rng, out: &mut [V]);
    fn range(&self) -> (V, V);
    fn ln_height(&self, x: V) -> f64;
    fn chance(&self, x: V, side: Side) -> f64;
    fn inverse(&self, side: Side, chance: f64) -> V;
    fn summary(&self) -> Result<(f64, f64)>;
}

impl<L: Formulas> Erased<L::Value> for L {
    fn draw(&self, rng: &mut dyn Rng) -> L::Value {
        self.sample(rng)
    }

    fn draw_many(&self, rng: &mut dyn Rng, out: &mut [L::Value]) {
        self.fill(rng, out);
    }

    fn range(&self) -> (L::Value, L::Value) {
        self.ends()
    }

    fn ln_height(&self, x: L::Value) -> f64 {
        self.ln_density_inside(x)
    }

    fn chance(&self, x: L::Value, side: Side) -> f64 {
        self.tail(x, side)
    }

    fn inverse(&self, side: Side, chance: f64) -> L::Value {
        self.point(side, chance)
    }

    fn summary(&self) -> Result<(f64, f64)> {
        self.moments()
    }
}

impl<V: Value> AnyLaw<V> {
    pub(crate) fn new(law: impl Formulas<Value = V> + Send + Sync + 'static) -> Self {
        Self(Arc::new(law))
    }
}

impl<V> Distribution<V> for AnyLaw<V> {
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> V {
        self.0.draw(&mut rng)
    }
}

impl<V> Fill<V> for AnyLaw<V> {
    fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, out: &mut [V]) {
        self.0.draw_many(&mut rng, out);
    }
}

impl<V: Value> Formulas for AnyLaw<V> {
    type Value = V;

    fn ends(&self) -> (V, V) {
        self.0.range()
    }

    fn ln_density_inside(&self, x: V) -> f64 {
        self.0.ln_height(x)
    }

    fn tail(&self, x: V, side: Side) -> f64 {
        self.0.chance(x, side)
    }

    fn point(&self, side: Side, chance: f64) -> V {
        self.0.inverse(side, chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        self.0.summary()
    }
}

impl<V> fmt::Debug for AnyLaw<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyLaw").finish_non_exhaustive()
    }
}
