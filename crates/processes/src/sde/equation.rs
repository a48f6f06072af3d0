use super::schemes::{Euler, LogEuler, Milstein, Tamed};
use super::{Process, each, sum};
use std::fmt;

/// The derivatives of an SDE's noise: `[i][j][k]` is that of entry (i, j) in coordinate k. In one
/// dimension, a plain number will do.
pub trait Slopes<const D: usize, const M: usize> {
    /// As an array.
    fn into_array(self) -> [[[f64; D]; M]; D];
}

impl<const D: usize, const M: usize> Slopes<D, M> for [[[f64; D]; M]; D] {
    #[inline(always)]
    fn into_array(self) -> Self {
        self
    }
}

impl Slopes<1, 1> for f64 {
    #[inline(always)]
    fn into_array(self) -> [[[f64; 1]; 1]; 1] {
        [[[self]]]
    }
}

/// The Itô equation dX = drift(t, X) dt + noise(t, X) dW, in `D` coordinates and `M` independent
/// Brownian motions. Choose a scheme to make it a [`Process`].
///
/// ```
/// use buffon_processes::{DefaultRng, Grid, Paths, Sde};
///
/// // A particle in a double well, whose velocity is jostled.
/// let sde = Sde::new(|_, [x, v]| [v, x * (1.0 - x * x) - v], |_, _| [[0.0], [0.5]]);
/// let paths = Paths::new(sde.tamed(), [0.0, 0.0], Grid::uniform(20.0, 2000)?)?;
/// assert!(paths.sample(&mut DefaultRng::new(1))?.end()[0].abs() < 3.0);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Sde<F, G, const D: usize, const M: usize> {
    pub(super) drift: F,
    pub(super) noise: G,
}

impl Sde<(), (), 1, 1> {
    /// An equation in one coordinate, from functions of the time and the value.
    #[expect(clippy::type_complexity, reason = "closures have no shorter names")]
    pub fn scalar(
        drift: impl Fn(f64, f64) -> f64 + Sync + Copy,
        noise: impl Fn(f64, f64) -> f64 + Sync + Copy,
    ) -> Sde<
        impl Fn(f64, [f64; 1]) -> [f64; 1] + Sync + Copy,
        impl Fn(f64, [f64; 1]) -> [[f64; 1]; 1] + Sync + Copy,
        1,
        1,
    > {
        Sde::new(
            #[inline(always)]
            move |time, [x]| [drift(time, x)],
            #[inline(always)]
            move |time, [x]| [[noise(time, x)]],
        )
    }
}

impl<F, G, const D: usize, const M: usize> Sde<F, G, D, M>
where
    F: Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy,
    G: Fn(f64, [f64; D]) -> [[f64; M]; D] + Sync + Copy,
{
    /// From functions of the time and the state. `noise` gives a row for each coordinate, with an
    /// entry for each Brownian motion. The closures are copied, so borrow any large data.
    pub fn new(drift: F, noise: G) -> Self {
        Self { drift, noise }
    }

    /// Euler–Maruyama: strong order ½, weak order 1.
    pub fn euler(self) -> impl Process<D, M> + Copy {
        Euler(self)
    }

    /// Milstein's scheme, from the noise's [`Slopes`]: strong and weak order 1. It leaves out the
    /// Lévy areas, so with several Brownian motions whose noises do not commute, the strong order is ½.
    pub fn milstein<S: Slopes<D, M>>(
        self,
        slopes: impl Fn(f64, [f64; D]) -> S + Sync + Copy,
    ) -> impl Process<D, M> + Copy {
        Milstein(
            self,
            #[inline(always)]
            move |time, x| slopes(time, x).into_array(),
        )
    }

    /// Euler with each step's drift held below 1 in length (Hutzenthaler, Jentzen and Kloeden, 2012),
    /// for a drift such as −x³ under which Euler blows up. Scale the state so that steps are well
    /// below 1.
    pub fn tamed(self) -> impl Process<D, M> + Copy {
        Tamed(self)
    }

    /// Euler on the logarithm of each coordinate, which keeps it from reaching zero or changing sign.
    pub fn log_euler(self) -> impl Process<D, M> + Copy {
        LogEuler(self)
    }

    /// Reads this equation in Stratonovich's sense, and gives the Itô equation with the same paths.
    pub fn stratonovich_to_ito<S: Slopes<D, M>>(
        self,
        slopes: impl Fn(f64, [f64; D]) -> S + Sync + Copy,
    ) -> Sde<impl Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy, G, D, M> {
        self.corrected(0.5, slopes)
    }

    /// The reverse: its drift is that of the Stratonovich form.
    pub fn ito_to_stratonovich<S: Slopes<D, M>>(
        self,
        slopes: impl Fn(f64, [f64; D]) -> S + Sync + Copy,
    ) -> Sde<impl Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy, G, D, M> {
        self.corrected(-0.5, slopes)
    }

    /// The drift at a time and state.
    pub fn drift(&self, time: f64, state: [f64; D]) -> [f64; D] {
        (self.drift)(time, state)
    }

    fn corrected<S: Slopes<D, M>>(
        self,
        share: f64,
        slopes: impl Fn(f64, [f64; D]) -> S + Sync + Copy,
    ) -> Sde<impl Fn(f64, [f64; D]) -> [f64; D] + Sync + Copy, G, D, M> {
        let drift = move |time, x| {
            let (drift, extra) = (
                (self.drift)(time, x),
                self_drag((self.noise)(time, x), &slopes(time, x).into_array()),
            );
            each(|i| drift[i] + share * extra[i])
        };
        Sde { drift, noise: self.noise }
    }
}

/// For each coordinate i, the sum over j and k of noise(k, j) times the slope of noise(i, j) in k.
#[inline(always)]
pub(super) fn self_drag<const D: usize, const M: usize>(
    noise: [[f64; M]; D],
    slopes: &[[[f64; D]; M]; D],
) -> [f64; D] {
    each(|i| sum::<M>(|j| sum::<D>(|k| noise[k][j] * slopes[i][j][k])))
}

impl<F, G, const D: usize, const M: usize> fmt::Debug for Sde<F, G, D, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Sde<{D}, {M}>")
    }
}
