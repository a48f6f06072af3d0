//! The weighted mean and scatter of columns of data.

use buffon_core::ndarray::Array2;
use buffon_core::vector;

pub(super) fn centred(columns: &[Vec<f64>], mean: &[f64]) -> Vec<Vec<f64>> {
    columns
        .iter()
        .zip(mean)
        .map(|(column, mean)| column.iter().map(|x| x - mean).collect())
        .collect()
}

pub(super) struct WeightedMoments {
    /// The sum of the weights.
    pub(super) count: f64,
    pub(super) mean: Vec<f64>,
    /// The weighted sums of products about the mean.
    pub(super) scatter: Array2<f64>,
}

impl WeightedMoments {
    pub(super) fn of(columns: &[Vec<f64>], weights: &[f64]) -> Self {
        let count = vector::sum(weights);

        // Measuring from the first observation keeps a large offset out of the sums.
        let mut mean: Vec<f64> = columns.iter().map(|column| column[0]).collect();
        let mut deviations = centred(columns, &mean);
        for (mean, column) in mean.iter_mut().zip(&mut deviations) {
            let shift = vector::dot(column, weights) / count;
            *mean += shift;
            for (deviation, weight) in column.iter_mut().zip(weights) {
                *deviation = (*deviation - shift) * weight.sqrt();
            }
        }

        let shape = (columns.len(), columns.len());
        let scatter =
            Array2::from_shape_fn(shape, |(i, j)| vector::dot(&deviations[i], &deviations[j]));
        Self { count, mean, scatter }
    }
}
