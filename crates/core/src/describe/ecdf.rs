use super::finite;
use crate::internal::check;
use crate::{CompensatedSum, Result};
use ndarray::AsArray;

/// The empirical distribution function: the share of the data at or below a point.
///
/// [`Weights::ecdf`](super::Weights::ecdf) makes a weighted one.
///
/// ```
/// let ecdf = buffon_core::describe::Ecdf::new(&[1.0, 2.0, 1.0, 4.0])?;
/// assert_eq!((ecdf.cdf(1.0)?, ecdf.quantile(0.51)?), (0.5, 2.0));
/// # Ok::<(), buffon_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Ecdf {
    /// Each distinct value in ascending order, with the share at or below it.
    steps: Vec<(f64, f64)>,
}

impl Ecdf {
    /// The function of equally weighted data.
    pub fn new<'a>(data: impl AsArray<'a, f64>) -> Result<Self> {
        let data = finite("data", data, 1)?;
        Ok(Self::from_weighted(&data, &vec![1.0; data.len()]))
    }

    pub(super) fn from_weighted(data: &[f64], weights: &[f64]) -> Self {
        let pairs = data.iter().copied().zip(weights.iter().copied());
        let mut pairs: Vec<_> = pairs.filter(|&(_, weight)| weight > 0.0).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut steps, mut total) = (Vec::new(), CompensatedSum::new());
        for ties in pairs.chunk_by(|a, b| a.0 == b.0) {
            ties.iter().for_each(|&(_, weight)| total.push(weight));
            steps.push((ties[0].0, total.value()));
        }
        steps.iter_mut().for_each(|(_, share)| *share /= total.value());
        Self { steps }
    }

    /// The share of the data at or below x, which must not be NaN.
    pub fn cdf(&self, x: f64) -> Result<f64> {
        check::that("x", x, !x.is_nan(), "a number")?;
        let count = self.steps.partition_point(|&(value, _)| value <= x);
        Ok(count.checked_sub(1).map_or(0.0, |last| self.steps[last].1))
    }

    /// The least value whose [`cdf`](Self::cdf) is at least p, for p from 0 to 1: R's type 1.
    pub fn quantile(&self, p: f64) -> Result<f64> {
        check::chance("p", p)?;
        Ok(self.steps[self.steps.partition_point(|&(_, share)| share < p)].0)
    }

    /// Each distinct value in ascending order, with the share at or below it.
    pub fn steps(&self) -> &[(f64, f64)] {
        &self.steps
    }
}
