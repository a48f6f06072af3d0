use super::MultivariateNormal;
use crate::Result;
use crate::vector::dot;
use buffon_core::internal::check;
use buffon_core::ndarray::Array2;

/// A coordinate with less than this share of its spread left is settled by those already known.
const SETTLED: f64 = 1e-7;

impl MultivariateNormal {
    /// The law of the other coordinates, in their order, given pairs of (index, value).
    ///
    /// # Errors
    /// If an index is out of range or repeated, a value is not finite, no coordinate is left, or a
    /// singular covariance rules the values out.
    pub fn conditional(&self, known: &[(usize, f64)]) -> Result<Self> {
        let mut mean = self.mean().to_vec();
        let mut rows: Vec<Vec<f64>> =
            self.cholesky.factor().rows().into_iter().map(|row| row.to_vec()).collect();
        let sds: Vec<f64> = rows.iter().map(|row| dot(row, row).sqrt()).collect();
        let mut free: Vec<usize> = (0..mean.len()).collect();
        for &(index, value) in known {
            check::that(
                "an index",
                index,
                free.contains(&index),
                "below the dimension, and given once",
            )?;
            check::finite("a known value", value)?;
            free.retain(|&other| other != index);
            let (spread, gap) = (dot(&rows[index], &rows[index]).sqrt(), value - mean[index]);
            if spread <= SETTLED * sds[index] {
                let is_possible = gap.abs() <= 10.0 * SETTLED * sds[index] + 1e-12 * value.abs();
                check::that(
                    "a known value",
                    value,
                    is_possible,
                    "the one that the singular covariance and the other values imply",
                )?;
                continue;
            }
            // Knowing this coordinate fixes z along its row, so that direction is projected out.
            let direction: Vec<f64> = rows[index].iter().map(|entry| entry / spread).collect();
            for &other in &free {
                let along = dot(&rows[other], &direction);
                mean[other] += along * (gap / spread);
                rows[other]
                    .iter_mut()
                    .zip(&direction)
                    .for_each(|(entry, unit)| *entry -= along * unit);
            }
        }
        check::at_least("free coordinates", free.len() as u64, 1)?;
        for &index in &free {
            if dot(&rows[index], &rows[index]).sqrt() <= 1e-14 * sds[index] {
                rows[index].fill(0.0);
            }
        }
        let covariance = Array2::from_shape_fn((free.len(), free.len()), |(i, j)| {
            dot(&rows[free[i]], &rows[free[j]])
        });
        Self::new(&free.iter().map(|&index| mean[index]).collect::<Vec<_>>(), &covariance)
    }
}
