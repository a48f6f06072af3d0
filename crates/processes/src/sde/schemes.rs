//! The stepping rules of an [`Sde`].

use super::equation::self_drag;
use super::{Process, Sde, dot, each, sum};
use buffon_core::math;

/// Defines a scheme by its step, given the state, the increments, and the drift and noise there.
macro_rules! scheme {
    ($name:ident, is_geometric = $is_geometric:literal: |$duration:ident, $x:ident, $dw:ident, $drift:ident, $noise:ident| $next:expr) => {
        #[derive(Clone, Copy)]
        pub(super) struct $name<E>(pub(super) E);

        impl<F, G, const D: usize, const M: usize> Process<D, M> for $name<Sde<F, G, D, M>>
        where
            F: Fn(f64, [f64; D]) -> [f64; D] + Sync,
            G: Fn(f64, [f64; D]) -> [[f64; M]; D] + Sync,
        {
            #[inline(always)]
            fn stepper(
                &self,
                time: f64,
                $duration: f64,
            ) -> impl Fn([f64; D], [f64; M]) -> [f64; D] {
                #[inline(always)]
                move |$x, $dw| {
                    let ($drift, $noise) = ((self.0.drift)(time, $x), (self.0.noise)(time, $x));
                    $next
                }
            }

            #[inline(always)]
            fn is_geometric(&self, _: usize) -> bool {
                $is_geometric
            }
        }
    };
}

scheme!(Euler, is_geometric = false: |duration, x, dw, drift, noise| each(|i| x[i] + drift[i] * duration + dot(noise[i], dw)));

scheme!(Tamed, is_geometric = false: |duration, x, dw, drift, noise| {
    // The sum of magnitudes serves as the length, and cannot overflow as early as squares do.
    let tamed = duration / (1.0 + duration * sum::<D>(|i| drift[i].abs()));
    each(|i| x[i] + drift[i] * tamed + dot(noise[i], dw))
});

scheme!(LogEuler, is_geometric = true: |duration, x, dw, drift, noise| each(|i| {
    let relative: [f64; M] = each(|j| noise[i][j] / x[i]);
    x[i] * math::exp((drift[i] / x[i] - 0.5 * dot(relative, relative)) * duration + dot(relative, dw))
}));

#[derive(Clone, Copy)]
pub(super) struct Milstein<E, H>(pub(super) E, pub(super) H);

impl<F, G, H, const D: usize, const M: usize> Process<D, M> for Milstein<Sde<F, G, D, M>, H>
where
    F: Fn(f64, [f64; D]) -> [f64; D] + Sync,
    G: Fn(f64, [f64; D]) -> [[f64; M]; D] + Sync,
    H: Fn(f64, [f64; D]) -> [[[f64; D]; M]; D] + Sync,
{
    #[inline(always)]
    fn stepper(&self, time: f64, duration: f64) -> impl Fn([f64; D], [f64; M]) -> [f64; D] {
        #[inline(always)]
        move |x, dw| {
            let (drift, noise, slopes) =
                ((self.0.drift)(time, x), (self.0.noise)(time, x), (self.1)(time, x));
            let (shock, drag): ([f64; D], _) =
                (each(|i| dot(noise[i], dw)), self_drag(noise, &slopes));
            each(|i| {
                let second = sum::<M>(|j| dot(slopes[i][j], shock) * dw[j]) - drag[i] * duration;
                x[i] + drift[i] * duration + shock[i] + 0.5 * second
            })
        }
    }
}
