//! Compares a gradient with finite differences, on the scale on which it was written.

use super::explorer::Explorer;
use super::layout::Group;
use super::{NO_GRADIENT, Posterior};
use buffon_core::{Error, Result, math};
use buffon_variates::Seed;
use std::ops::RangeInclusive;

/// Each chain is checked at its start, half way and at its end.
const CHAINS: u64 = 2;
/// A chain makes about this many updates of one coordinate, within these bounds on its sweeps. They
/// are choices, which trade the time of a check for how near it gets to the mode.
const UPDATES_PER_CHAIN: u64 = 20_000;
const MIN_SWEEPS: u64 = 2;
const MAX_SWEEPS: u64 = 100;

/// A derivative may be off by this share of its size, plus this many times the estimated error of
/// the finite difference. Both are choices, which prefer a missed slip to a false alarm.
const RELATIVE_TOLERANCE: f64 = 1e-6;
const ERROR_MARGIN: f64 = 10.0;
/// Steps are these powers of ¼ of a coordinate's scale, from 0.06 to 2e-10. That brackets the best
/// step of a central difference, which is near ∛ε = 6e-6.
const STEP_POWERS: RangeInclusive<i32> = 2..=16;
/// The relative error that is assumed of a log density. A choice, of a few roundings.
const LN_DENSITY_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A number from finite differences, and its estimated error.
#[derive(Clone, Copy, Default)]
struct Approximation {
    value: f64,
    error: f64,
}

impl Posterior<'_> {
    /// Checks the gradient at six points: two starts, and where a slice sampler goes from them,
    /// since far from the mode one term can swamp a mistake in another. A branch that no point
    /// takes goes unchecked.
    ///
    /// ```
    /// use buffon_model::Posterior;
    ///
    /// let slip = Posterior::with_gradient(2, |x, gradient| {
    ///     gradient.copy_from_slice(&[-2.0 * x[0], -x[1]]);
    ///     -x[0] * x[0] - x[1] * x[1]
    /// })?;
    /// assert!(slip.check_gradient(1).unwrap_err().to_string().contains("wrong in x[2]"));
    /// # Ok::<(), buffon_model::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`check_gradient_at`](Self::check_gradient_at), or if no start is found or the target
    /// seems improper.
    pub fn check_gradient(&self, seed: impl Into<Seed>) -> Result<()> {
        let seed = seed.into();
        let sweeps = UPDATES_PER_CHAIN / self.layout.unconstrained_len as u64;
        let sweeps = sweeps.clamp(MIN_SWEEPS, MAX_SWEEPS);

        for index in 0..CHAINS {
            let mut chain = Explorer::new(self, index as usize, seed.stream(index).rng())?;
            self.check_gradient_at(&self.values(chain.state())?)?;
            for _half in 0..2 {
                for _ in 0..sweeps / 2 {
                    chain.sweep()?;
                }
                self.check_gradient_at(&self.values(chain.state())?)?;
            }
        }
        Ok(())
    }

    /// Checks the gradient at a point on the parameters' own scale, to about six digits. For a
    /// correlation or covariance matrix, the derivatives compared are those in its free values.
    ///
    /// # Errors
    /// [`Error::WrongGradient`] names the first coordinate that disagrees. Other errors say that
    /// the point is outside the support, or that the density is not finite around it.
    pub fn check_gradient_at(&self, point: &[f64]) -> Result<()> {
        if !self.has_gradient {
            return Err(NO_GRADIENT);
        }
        let state = self.layout.unconstrain(point)?;

        let mut gradient = vec![0.0; point.len()];
        (self.density)(point, &mut gradient)?;
        for group in &self.layout.groups {
            let own_part = &mut gradient[group.constrained.clone()];
            if group.support.is_matrix() {
                self.check_matrix(group, point, &state[group.unconstrained.clone()], own_part)?;
            } else if !group.unconstrained.is_empty() {
                self.check_group(group, point, own_part)?;
            }
        }
        Ok(())
    }

    /// Checks one parameter's part of the gradient.
    fn check_group(&self, group: &Group, point: &[f64], gradient: &[f64]) -> Result<()> {
        let values = &point[group.constrained.clone()];
        let mut moved = point.to_vec();
        let mut derivatives = Vec::new();
        for (index, &x) in values.iter().enumerate() {
            let scale = group.support.distance_to_bound(values, index).min(x.abs().max(1.0));
            let coordinate = group.constrained.start + index;
            derivatives.push(derivative(x, scale, &mut |x| {
                moved[coordinate] = x;
                self.own_ln_density(&moved)
            })?);
            moved[coordinate] = x;
        }

        // Where the sum is fixed, a constant added to every derivative makes no difference.
        let offset = match group.support.has_fixed_sum() {
            true => median_offset(gradient, &derivatives),
            false => Approximation::default(),
        };
        for (index, (&given, derivative)) in gradient.iter().zip(derivatives).enumerate() {
            self.compare(group.constrained.start + index, given, derivative, offset)?;
        }
        Ok(())
    }

    /// A matrix's entries cannot move alone, so its gradient is checked in its free values.
    fn check_matrix(
        &self,
        group: &Group,
        point: &[f64],
        free: &[f64],
        gradient: &mut [f64],
    ) -> Result<()> {
        let Group { support, constrained, .. } = group;
        let mut given = vec![0.0; free.len()];
        support.pull_back(free, &point[constrained.clone()], gradient, 0.0, &mut given);

        let mut moved = point.to_vec();
        // A slip in one entry also shows in the free values before its own.
        for index in (0..free.len()).rev() {
            let mut moved_free = free.to_vec();
            let derivative = derivative(free[index], 1.0, &mut |u| {
                moved_free[index] = u;
                match support.constrain(&moved_free, &mut moved[constrained.clone()]) {
                    f64::NEG_INFINITY => Ok(f64::NAN),
                    _ => self.own_ln_density(&moved),
                }
            })?;
            let coordinate = constrained.start + support.element_moved_by(index, constrained.len());
            self.compare(coordinate, given[index], derivative, Approximation::default())?;
        }
        Ok(())
    }

    fn own_ln_density(&self, point: &[f64]) -> Result<f64> {
        (self.density)(point, &mut vec![0.0; point.len()])
    }

    fn compare(
        &self,
        coordinate: usize,
        given: f64,
        derivative: Approximation,
        offset: Approximation,
    ) -> Result<()> {
        let expected = derivative.value + offset.value;
        let tolerance = ERROR_MARGIN * (derivative.error + offset.error)
            + RELATIVE_TOLERANCE * derivative.value.abs();
        if !given.is_finite() || (given - expected).abs() > tolerance {
            let variable = self.layout.names[coordinate].clone();
            return Err(Error::WrongGradient {
                variable,
                coordinate: coordinate as u64,
                given,
                expected,
            });
        }
        Ok(())
    }
}

/// The most trustworthy of ever finer central differences at `x`.
fn derivative(
    x: f64,
    scale: f64,
    ln_density_at: &mut dyn FnMut(f64) -> Result<f64>,
) -> Result<Approximation> {
    let mut previous = f64::NAN;
    let mut best = Approximation { value: f64::NAN, error: f64::INFINITY };
    for power in STEP_POWERS {
        let step = scale * math::powi(0.25, power);
        let low = x - step;
        let high = x + step;
        let ln_density_low = ln_density_at(low)?;
        let ln_density_high = ln_density_at(high)?;
        let value = (ln_density_high - ln_density_low) / (high - low);

        // The change from the last step stands for the error of truncation.
        let magnitude = ln_density_low.abs() + ln_density_high.abs() + 1.0;
        let error = (value - previous).abs() + LN_DENSITY_ROUNDING * magnitude / step;
        if error < best.error {
            best = Approximation { value, error };
        }
        previous = value;
    }

    if best.value.is_finite() {
        return Ok(best);
    }
    Err(Error::Undefined {
        quantity: "the gradient",
        reason: "the density is not finite around the point",
    })
}

/// Of the gaps between the gradient and the finite differences, the one of median size.
fn median_offset(gradient: &[f64], derivatives: &[Approximation]) -> Approximation {
    let mut gaps = Vec::new();
    for (given, derivative) in gradient.iter().zip(derivatives) {
        gaps.push(Approximation { value: given - derivative.value, error: derivative.error });
    }
    gaps.sort_by(|a, b| a.value.abs().total_cmp(&b.value.abs()));
    gaps[(gaps.len() - 1) / 2]
}
