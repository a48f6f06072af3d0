//! The rows that evaluate a distribution's density, CDF and quantiles, against statrs.

use crate::row::{CALLS, Calls, Rows};
use buffon_variates::{DefaultRng, Fill, Law, Uniform, Value};
use statrs::distribution::{Continuous, ContinuousCDF, Discrete, DiscreteCDF};
use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};

const PEER: &str = "statrs";
/// Quantiles that take a search are slow, so they get fewer calls.
const QUANTILE_CALLS: usize = 4096;

/// A value of ours, as the type that statrs has for it.
pub trait Comparable: Value {
    type Theirs: Copy + 'static;
    fn theirs(self) -> Self::Theirs;
    fn real(value: Self::Theirs) -> f64;
}

macro_rules! comparable {
    ($($ours:ty => $theirs:ty),+) => {$(
        impl Comparable for $ours {
            type Theirs = $theirs;

            fn theirs(self) -> $theirs {
                self as $theirs
            }

            fn real(value: $theirs) -> f64 {
                value as f64
            }
        }
    )+};
}

comparable!(f64 => f64, u64 => u64, i64 => i64, usize => u64, bool => u64);

pub fn continuous<L, P>(rows: &mut Rows, name: &str, ours: L, theirs: P)
where
    L: Law<Value = f64> + Clone + 'static,
    P: Continuous<f64, f64> + ContinuousCDF<f64, f64> + Clone + 'static,
{
    add(rows, name, ours, theirs, P::ln_pdf, P::cdf, P::inverse_cdf);
}

pub fn discrete<L, P, K>(rows: &mut Rows, name: &str, ours: L, theirs: P)
where
    L: Law<Value: Comparable<Theirs = K>> + Clone + 'static,
    P: Discrete<K, f64> + DiscreteCDF<K, f64> + Clone + 'static,
    K: Copy + Ord + num_traits::Bounded + num_traits::NumAssign + 'static,
{
    add(rows, name, ours, theirs, P::ln_pmf, P::cdf, P::inverse_cdf);
}

/// The functions are evaluated at the distribution's own draws, and at uniform probabilities.
fn add<L, P, K>(
    rows: &mut Rows,
    name: &str,
    ours: L,
    theirs: P,
    ln_density: impl Fn(&P, K) -> f64 + Copy + 'static,
    cdf: impl Fn(&P, K) -> f64 + 'static,
    quantile: impl Fn(&P, f64) -> K + 'static,
) where
    L: Law<Value: Comparable<Theirs = K>> + Clone + 'static,
    P: Clone + 'static,
    K: Copy + 'static,
{
    let mut rng = DefaultRng::new(1);
    let mut values = vec![L::Value::default(); CALLS];
    ours.fill(&mut rng, &mut values);
    let their_values = Vec::from_iter(values.iter().map(|value| value.theirs()));
    let mut probabilities = vec![0.0; QUANTILE_CALLS];
    Uniform::standard().fill(&mut rng, &mut probabilities);
    keep_those_answered(&mut probabilities, |p| quantile(&theirs, p));
    let mut add =
        |call: &str, ours, theirs| rows.add_function(format!("{name} {call}"), ours, PEER, theirs);

    let their_densities = || Calls::each(theirs.clone(), &their_values, ln_density);
    add("ln_density", Calls::each(ours.clone(), &values, L::ln_density), their_densities());
    add(
        "cdf",
        Calls::each(ours.clone(), &values, L::cdf),
        Calls::each(theirs.clone(), &their_values, cdf),
    );

    let our_quantile = |ours: &L, p| L::Value::real(ours.quantile(p).unwrap().theirs());
    let their_quantile = move |theirs: &P, p| L::Value::real(quantile(theirs, p));
    add(
        "quantile",
        Calls::each(ours.clone(), &probabilities, our_quantile),
        Calls::each(theirs.clone(), &probabilities, their_quantile),
    );

    let slice = Calls::all(CALLS, move |out| black_box(&ours).ln_densities(&values, out).unwrap());
    add("ln_densities", slice, their_densities());
}

/// statrs's search for a discrete quantile panics at some probabilities, which are left out.
fn keep_those_answered<K>(probabilities: &mut Vec<f64>, quantile: impl Fn(f64) -> K) {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    probabilities.retain(|&p| panic::catch_unwind(AssertUnwindSafe(|| quantile(p))).is_ok());
    panic::set_hook(hook);
}
