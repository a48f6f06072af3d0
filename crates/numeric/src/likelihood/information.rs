//! The inverse of the observed information, from values of the log-likelihood alone.

use crate::optimize::scale_of;
use buffon_core::Cause;
use buffon_core::linalg::SymmetricEigen;
use buffon_core::ndarray::Array2;
use buffon_core::vector::dot;

/// The fall in log-likelihood that a step aims for: a twentieth of a standard error away, near
/// enough to be quadratic and far enough to drown rounding.
const FALL: f64 = 1e-3;

type Axes = Vec<Vec<f64>>;

pub(super) struct Probe<'a> {
    f: &'a mut dyn FnMut(&[f64]) -> f64,
    centre: &'a [f64],
    pub(super) peak: f64,
    pub(super) evaluations: u64,
}

impl<'a> Probe<'a> {
    pub(super) fn new(
        f: &'a mut dyn FnMut(&[f64]) -> f64,
        centre: &'a [f64],
        evaluations: u64,
    ) -> Self {
        Self { peak: f(centre), f, centre, evaluations: evaluations + 1 }
    }

    /// Measures along the coordinates, and then again along the principal axes that this finds,
    /// so that strongly correlated parameters lose no digits.
    pub(super) fn covariance(&mut self) -> Result<Array2<f64>, Cause> {
        if !self.peak.is_finite() {
            return Err(Cause::NonFinite { at: self.centre.to_vec(), value: self.peak });
        }
        let size = self.centre.len();
        let coordinate = |i: usize| {
            (0..size).map(|j| f64::from(i == j) * 1e-4 * scale_of(self.centre[i])).collect()
        };
        let coordinates = (0..size).map(coordinate).collect();
        let (_, axes) = self.principal_axes(coordinates)?;
        let (curvatures, axes) = self.principal_axes(axes)?;
        // Steps were sized for equal curvature, so a much smaller one is a ridge.
        if curvatures[0] < 1e-3 * curvatures[size - 1] {
            return Err(Cause::NoPeak);
        }
        let row = |i: usize| {
            axes.iter()
                .zip(&curvatures)
                .map(|(axis, curvature)| axis[i] / curvature.sqrt())
                .collect()
        };
        let rows: Axes = (0..size).map(row).collect();
        Ok(Array2::from_shape_fn((size, size), |(i, j)| dot(&rows[i], &rows[j])))
    }

    /// The curvatures in ascending order and their axes, from differences along `axes`.
    fn principal_axes(&mut self, mut axes: Axes) -> Result<(Vec<f64>, Axes), Cause> {
        let size = axes.len();
        let mut information = Array2::zeros((size, size));
        for i in 0..size {
            self.resize(&mut axes[i])?;
            let [far, near] = self.curvatures(&axes[i]);
            // Halving the step changes the curvature of a quartic ridge or a kink, not of a peak.
            if !(0.8..1.25).contains(&(near / far)) {
                return Err(Cause::NoPeak);
            }
            information[[i, i]] = (4.0 * near - far) / 3.0;
            for j in 0..i {
                let between: Vec<f64> =
                    axes[i].iter().zip(&axes[j]).map(|(a, b)| 0.5 * (a + b)).collect();
                let [far, near] = self.curvatures(&between);
                let mixed = 2.0 * (4.0 * near - far) / 3.0
                    - 0.5 * (information[[i, i]] + information[[j, j]]);
                (information[[i, j]], information[[j, i]]) = (mixed, mixed);
            }
        }
        let eigen = SymmetricEigen::new(&information).map_err(|_| Cause::NoPeak)?;
        let vectors = eigen.vectors();
        let turned = |k: usize| {
            (0..size).map(|i| (0..size).map(|j| vectors[[j, k]] * axes[j][i]).sum()).collect()
        };
        Ok((eigen.values().to_vec(), (0..size).map(turned).collect()))
    }

    /// Scales `step` until the log-likelihood falls by about the wanted amount on both sides.
    fn resize(&mut self, step: &mut [f64]) -> Result<(), Cause> {
        let rounding = f64::EPSILON * self.peak.abs();
        let mut wanted = FALL.max(1e7 * rounding).min(1.0);
        for _ in 0..100 {
            let fall = self.fall(step, 1.0);
            if (0.25 * wanted..4.0 * wanted).contains(&fall) {
                return Ok(());
            } else if !fall.is_finite() {
                // Close to a boundary, settle for a smaller fall.
                wanted = (0.25 * wanted).max(1e-7).max(1e5 * rounding);
            }
            let factor = if fall.is_finite() {
                (wanted / fall.max(0.0)).sqrt().clamp(0.01, 30.0)
            } else {
                0.2
            };
            step.iter_mut().for_each(|entry| *entry *= factor);
        }
        Err(Cause::NoPeak)
    }

    /// Second differences with the whole step and with half of it, per whole step squared.
    fn curvatures(&mut self, step: &[f64]) -> [f64; 2] {
        [2.0 * self.fall(step, 1.0), 8.0 * self.fall(step, 0.5)]
    }

    /// The mean fall at ±`share`·`step`, which is not finite outside the parameter space.
    fn fall(&mut self, step: &[f64], share: f64) -> f64 {
        self.evaluations += 2;
        let mut at = |share: f64| {
            let x: Vec<f64> =
                self.centre.iter().zip(step).map(|(x, entry)| x + share * entry).collect();
            self.peak - (self.f)(&x)
        };
        0.5 * (at(share) + at(-share))
    }
}
