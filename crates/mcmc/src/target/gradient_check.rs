//! Compares a gradient with finite differences, on the scale on which it was written.

use super::{NO_GRADIENT, Posterior, Support};
use crate::walker::Context;
use crate::{Chain, Slice};
use buffon_core::{Error, Result, math};
use buffon_variates::Seed;

const CHAINS: u64 = 2;
const RELATIVE_TOLERANCE: f64 = 1e-6;

impl Posterior<'_> {
    /// Checks the gradient at six points: two starts, and where a slice sampler goes from them, since
    /// far from the mode one term can swamp a mistake in another. A branch that no point takes goes
    /// unchecked.
    ///
    /// ```
    /// use buffon_mcmc::Posterior;
    ///
    /// let slip = Posterior::with_gradient(2, |x, gradient| {
    ///     gradient.copy_from_slice(&[-2.0 * x[0], -x[1]]);
    ///     -x[0] * x[0] - x[1] * x[1]
    /// })?;
    /// assert!(slip.check_gradient(1).unwrap_err().to_string().contains("wrong in x[2]"));
    /// # Ok::<(), buffon_mcmc::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`check_gradient_at`](Self::check_gradient_at), or if no start is found or the target seems improper.
    pub fn check_gradient(&self, seed: impl Into<Seed>) -> Result<()> {
        let (seed, slice) = (seed.into(), Slice::default());
        let sweeps = (20_000 / self.layout.free_len as u64).clamp(2, 100);
        (0..CHAINS).try_for_each(|index| {
            let mut chain = Chain::in_context(
                &slice,
                self,
                Context::new(index as usize, sweeps),
                seed.stream(index),
            )?;
            for _ in 0..2 {
                self.check_gradient_at(&self.values(chain.state())?)?;
                (0..sweeps / 2).try_for_each(|_| chain.step().map(drop))?;
            }
            self.check_gradient_at(&self.values(chain.state())?)
        })
    }

    /// Checks the gradient at a point on the parameters' own scale, to about six digits.
    ///
    /// # Errors
    /// [`Error::WrongGradient`] names the first coordinate that disagrees. Other errors say that the
    /// point is outside the support, or that the density is not finite around it.
    pub fn check_gradient_at(&self, point: &[f64]) -> Result<()> {
        if !self.has_gradient {
            return Err(NO_GRADIENT);
        }
        self.layout.unconstrain(point)?;
        let mut given = vec![0.0; point.len()];
        (self.density)(point, &mut given)?;
        for group in &self.layout.groups {
            let (values, given) = (&point[group.own.clone()], &given[group.own.clone()]);
            let mut found = Vec::new();
            for (index, &x) in values.iter().enumerate() {
                let room = group.support.room(values, index).min(x.abs().max(1.0));
                found.push(self.slope(point, group.own.start + index, room)?);
            }
            // On a simplex, a constant added to every slope makes no difference.
            let mut gaps = Vec::from_iter(found.iter().zip(given).map(|(f, g)| (g - f.0, f.1)));
            gaps.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
            let (offset, offset_error) = if group.support == Support::Simplex {
                gaps[(gaps.len() - 1) / 2]
            } else {
                (0.0, 0.0)
            };
            for ((coordinate, &given), (slope, error)) in group.own.clone().zip(given).zip(found) {
                let expected = slope + offset;
                let allowed = 10.0 * (error + offset_error) + RELATIVE_TOLERANCE * slope.abs();
                if !given.is_finite() || (given - expected).abs() > allowed {
                    let variable = self.layout.names[coordinate].clone();
                    let coordinate = coordinate as u64;
                    return Err(Error::WrongGradient { variable, coordinate, given, expected });
                }
            }
        }
        Ok(())
    }

    /// The most trustworthy of ever finer central differences, and its error.
    fn slope(&self, point: &[f64], index: usize, room: f64) -> Result<(f64, f64)> {
        let (mut moved, mut unused) = (point.to_vec(), vec![0.0; point.len()]);
        let (mut previous, mut best) = (f64::NAN, (f64::NAN, f64::INFINITY));
        for step in (2..=16).map(|power| room * math::powi(0.25, power)) {
            let (ends, mut heights) = ([point[index] - step, point[index] + step], [0.0; 2]);
            for (height, end) in heights.iter_mut().zip(ends) {
                moved[index] = end;
                unused.fill(0.0);
                *height = (self.density)(&moved, &mut unused)?;
            }
            let slope = (heights[1] - heights[0]) / (ends[1] - ends[0]);
            let rounding = 8.0 * f64::EPSILON * (heights[0].abs() + heights[1].abs() + 1.0) / step;
            let error = (slope - previous).abs() + rounding;
            best = if error < best.1 { (slope, error) } else { best };
            previous = slope;
        }
        if best.0.is_finite() {
            return Ok(best);
        }
        Err(Error::Undefined {
            quantity: "the gradient",
            reason: "the density is not finite around the point",
        })
    }
}
