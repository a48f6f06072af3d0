//! Stochastic integrals of one sampled path against another.

use buffon_core::internal::check;
use buffon_core::ndarray::{ArrayView1, AsArray};
use buffon_core::{CompensatedSum, Result};

/// The Itô sum for ∫X dY, which takes X at the start of each step.
///
/// ```
/// use buffon_processes::{BrownianMotion, DefaultRng, Grid, ito_sum};
///
/// let path = BrownianMotion::standard(1)?.path(&mut DefaultRng::new(1), &Grid::uniform(1.0, 100_000)?)?;
/// let (values, end) = (path.values(), path.end()[0]);
/// assert!((ito_sum(values.column(0), values.column(0))? - 0.5 * (end * end - 1.0)).abs() < 0.02);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
///
/// # Errors
/// If the lengths differ, a value is not finite, or the sum overflows.
pub fn ito_sum<'a>(
    integrand: impl AsArray<'a, f64>,
    integrator: impl AsArray<'a, f64>,
) -> Result<f64> {
    weighted_sum(integrand.into(), integrator.into(), 0.0)
}

/// The Stratonovich sum for ∫X ∘ dY, which takes the mean of X at the two ends of each step.
///
/// # Errors
/// As for [`ito_sum`].
pub fn stratonovich_sum<'a>(
    integrand: impl AsArray<'a, f64>,
    integrator: impl AsArray<'a, f64>,
) -> Result<f64> {
    weighted_sum(integrand.into(), integrator.into(), 0.5)
}

fn weighted_sum(x: ArrayView1<'_, f64>, y: ArrayView1<'_, f64>, later: f64) -> Result<f64> {
    check::size("the length of the integrator", y.len(), x.len())?;
    check::all_finite("integrand", x)?;
    check::all_finite("integrator", y)?;
    let terms = (1..x.len()).map(|i| ((1.0 - later) * x[i - 1] + later * x[i]) * (y[i] - y[i - 1]));
    check::representable("the sum", terms.collect::<CompensatedSum>().value())
}
