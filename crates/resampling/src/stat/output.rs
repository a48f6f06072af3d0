//! What a statistic may return, and which kind of fit each output gives.

use crate::fit::{BootstrapFit, VectorFit};
use crate::replicate::bad_output;
use crate::{JackknifeFit, Result};
use buffon_core::internal::check;
use buffon_core::ndarray::Array1;
use std::borrow::Cow;

/// What a statistic can return: an `f64`; an array, `Vec` or `Array1` of them; or an `Option` or
/// `Result` of one of those.
///
/// A number gives a [`BootstrapFit`] or a [`JackknifeFit`]. A vector gives a [`VectorFit`] or a
/// `Vec` of jackknife fits. `None`, an error, NaN, an infinity or a vector of the wrong length is
/// a failure, which a bootstrap counts and reports.
pub trait Output: Numbers {}

impl<O: Numbers> Output for O {}

/// The sealed half of [`Output`].
pub trait Numbers {
    /// What a bootstrap of this output gives.
    type Fit<'a>;
    /// What a jackknife of it gives.
    type Jackknife;

    /// Empty for a failure.
    fn numbers(&self) -> Cow<'_, [f64]>;
    fn fit(components: Vec<BootstrapFit<'_>>) -> Self::Fit<'_>;
    fn jackknife(components: Vec<JackknifeFit>) -> Self::Jackknife;

    /// Copies the numbers to `out`, or fills it with NaN if they are not as many.
    fn write(&self, out: &mut [f64]) {
        let numbers = self.numbers();
        if numbers.len() == out.len() { out.copy_from_slice(&numbers) } else { out.fill(f64::NAN) }
    }
}

/// The statistic of the data itself, which must not fail.
pub(crate) fn checked_estimates(output: &impl Numbers) -> Result<Vec<f64>> {
    let numbers = output.numbers();
    let numbers = if numbers.is_empty() { &[f64::NAN] } else { &numbers[..] };
    check::at_most("components of the statistic", numbers.len() as u64, 1_000_000)?;
    match numbers.iter().find(|number| !number.is_finite()) {
        Some(&bad) => Err(bad_output(bad, "on the data", None)),
        None => Ok(numbers.to_vec()),
    }
}

impl Numbers for f64 {
    type Fit<'a> = BootstrapFit<'a>;
    type Jackknife = JackknifeFit;

    fn numbers(&self) -> Cow<'_, [f64]> {
        std::slice::from_ref(self).into()
    }

    fn fit(mut components: Vec<BootstrapFit<'_>>) -> BootstrapFit<'_> {
        components.swap_remove(0)
    }

    fn jackknife(mut components: Vec<JackknifeFit>) -> JackknifeFit {
        components.swap_remove(0)
    }
}

/// Each line is `[generics] type as the output whose fits it shares: |value| its numbers;`.
macro_rules! outputs {
    ($([$($generics:tt)*] $type:ty as $like:ty: |$this:ident| $numbers:expr;)+) => {$(
        impl<$($generics)*> Numbers for $type {
            type Fit<'a> = <$like as Numbers>::Fit<'a>;
            type Jackknife = <$like as Numbers>::Jackknife;

            fn numbers(&self) -> Cow<'_, [f64]> {
                let $this = self;
                $numbers
            }

            fn fit(components: Vec<BootstrapFit<'_>>) -> Self::Fit<'_> {
                <$like>::fit(components)
            }

            fn jackknife(components: Vec<JackknifeFit>) -> Self::Jackknife {
                <$like>::jackknife(components)
            }
        }
    )+};
}

outputs! {
    [const N: usize] [f64; N] as Vec<f64>: |array| array.into();
    [] Array1<f64> as Vec<f64>: |array| array.as_slice().map_or_else(|| array.to_vec().into(), Cow::from);
    [O: Numbers] Option<O> as O: |option| option.as_ref().map_or(Cow::Borrowed(&[]), O::numbers);
    [O: Numbers, E] Result<O, E> as O: |result| result.as_ref().map_or(Cow::Borrowed(&[]), O::numbers);
}

impl Numbers for Vec<f64> {
    type Fit<'a> = VectorFit<'a>;
    type Jackknife = Vec<JackknifeFit>;

    fn numbers(&self) -> Cow<'_, [f64]> {
        self.into()
    }

    fn fit(components: Vec<BootstrapFit<'_>>) -> VectorFit<'_> {
        VectorFit(components)
    }

    fn jackknife(components: Vec<JackknifeFit>) -> Vec<JackknifeFit> {
        components
    }
}
