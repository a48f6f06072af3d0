//! Mixtures of normal distributions (Gaussian mixture models).
//!
//! In the M step a component gets the weighted mean and covariance of the data. Log densities come
//! from the Cholesky factor of that covariance, a column of the data at a time.

use super::fit::{MixtureFit, four_digits};
use super::multi_start::{Search, search_settings};
use super::weighted_moments::{WeightedMoments, centred};
use super::{COUNT_MARGIN, Family, Responsibilities};
use buffon_core::internal::{LN_SQRT_TAU, check};
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{Array2, ArrayView1, ArrayView2, AsArray, Axis, Ix2};
use buffon_core::{Error, Result, math};
use std::fmt;

/// A component has collapsed when its spread in some direction is below this share of the data's.
/// It is a choice: a variance 10⁻¹⁴ of the data's is close to what rounding leaves of zero.
const MIN_RELATIVE_SPREAD: f64 = 1e-7;

/// Fits a mixture of normal distributions, in any dimension, by EM from several starts.
///
/// The likelihood is unbounded where a component shrinks onto a few points. A start is dropped if
/// a component's weight falls below d + 1 observations, or its spread in some direction below 1e-7
/// of the data's.
///
/// ```
/// use buffon_numeric::NormalMixture;
///
/// let data = [0.9, 1.0, 1.1, 1.2, 4.8, 5.0, 5.1, 5.3];
/// let fit = NormalMixture::new(2).fit(&data)?;
/// assert!((fit.components()[1].mean()[0] - 5.05).abs() < 1e-9);
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[doc(alias("GaussianMixture", "GMM", "Mclust", "normalmixEM"))]
#[derive(Clone, Debug)]
#[must_use]
pub struct NormalMixture {
    search: Search,
    is_shared: bool,
}

impl NormalMixture {
    /// A mixture of this many components, each with its own covariance.
    pub fn new(components: usize) -> Self {
        Self { search: Search::new(components), is_shared: false }
    }

    /// Gives all components one covariance.
    pub fn shared_covariance(mut self) -> Self {
        self.is_shared = true;
        self
    }

    search_settings!();

    /// Fits single values.
    ///
    /// # Errors
    /// As for [`fit_rows`](Self::fit_rows).
    pub fn fit<'a>(&self, data: impl AsArray<'a, f64>) -> Result<MixtureFit<NormalComponent>> {
        let data = data.into();
        check::all_finite("data", data)?;
        self.fit_rows(data.insert_axis(Axis(1)))
    }

    /// Fits a matrix with a row for each observation.
    ///
    /// # Errors
    /// If the data is not finite, has too few rows, or has a column that is constant or depends
    /// on others; or if every start fails.
    pub fn fit_rows<'a>(
        &self,
        data: impl AsArray<'a, f64, Ix2>,
    ) -> Result<MixtureFit<NormalComponent>> {
        let data = data.into();
        check::at_least("columns", data.ncols() as u64, 1)?;
        check::at_least("observations", data.nrows() as u64, data.ncols() as u64 + 1)?;
        let min_count = if self.is_shared { 1 } else { data.ncols() + 1 };
        self.search.check(data.nrows(), min_count)?;
        check::finite_matrix("data", data)?;

        let columns: Vec<Vec<f64>> =
            data.columns().into_iter().map(|column| column.to_vec()).collect();
        let whole = whole_sample(&columns)?;

        // Far from 0, the rounding of a mean would undo the small gains of EM's last steps.
        let family = NormalFamily {
            columns: centred(&columns, &whole.mean),
            std_devs: whole.covariance.diag().iter().map(|variance| variance.sqrt()).collect(),
            spreads: whole.cholesky.factor().diag().to_vec(),
            min_count,
            is_shared: self.is_shared,
        };
        let mut fit = self.search.run(&family)?;
        for component in &mut fit.components {
            for (mean, centre) in component.mean.iter_mut().zip(&whole.mean) {
                *mean += centre;
            }
        }
        Ok(fit)
    }
}

/// A component of a [`NormalMixture`].
#[derive(Clone, Debug, PartialEq)]
pub struct NormalComponent {
    mean: Vec<f64>,
    covariance: Array2<f64>,
    cholesky: Cholesky,
}

impl NormalComponent {
    /// The mean, with one entry for each column of the data.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// The covariance matrix, which for single values holds just the variance.
    pub fn covariance(&self) -> ArrayView2<'_, f64> {
        self.covariance.view()
    }
}

impl fmt::Display for NormalComponent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sds = self.covariance.diag().into_iter().map(|variance| variance.sqrt());
        write!(f, "mean {}; sd {}", four_digits(self.mean.iter().copied()), four_digits(sds))
    }
}

struct NormalFamily {
    columns: Vec<Vec<f64>>,
    std_devs: Vec<f64>,
    /// The diagonal of the Cholesky factor of the data's covariance.
    spreads: Vec<f64>,
    /// The observations that a component needs.
    min_count: usize,
    is_shared: bool,
}

impl NormalFamily {
    /// The component, unless it has collapsed onto too thin a region.
    fn component(&self, mean: Vec<f64>, covariance: Array2<f64>) -> Option<NormalComponent> {
        let cholesky = Cholesky::new(&covariance).ok()?;
        let spreads = cholesky.factor().into_diag();
        let mut pairs = spreads.iter().zip(&self.spreads);
        let is_wide = pairs.all(|(&spread, whole)| spread > MIN_RELATIVE_SPREAD * whole);
        let has_full_rank = cholesky.rank() == mean.len();
        (is_wide && has_full_rank).then_some(NormalComponent { mean, covariance, cholesky })
    }
}

impl Family for NormalFamily {
    type Component = NormalComponent;

    fn features(&self) -> &[Vec<f64>] {
        &self.columns
    }

    fn ln_densities(&self, component: &NormalComponent) -> Vec<f64> {
        let dimension = self.columns.len();
        let constant = -0.5 * component.cholesky.ln_det() - dimension as f64 * LN_SQRT_TAU;
        let mut ln_densities = vec![constant; self.columns[0].len()];

        // Forward substitution solves Lz = x − mean, for all observations at once.
        let factor = component.cholesky.factor();
        let mut whitened = centred(&self.columns, &component.mean);
        for index in 0..dimension {
            let (solved, unsolved) = whitened.split_at_mut(index);
            let column = &mut unsolved[0];
            for (solved_column, &entry) in solved.iter().zip(factor.row(index)) {
                for (z, solved_z) in column.iter_mut().zip(solved_column) {
                    *z -= entry * solved_z;
                }
            }

            let scale = 1.0 / factor[[index, index]];
            for (z, ln_density) in column.iter_mut().zip(&mut ln_densities) {
                *z *= scale;
                *ln_density -= 0.5 * *z * *z;
            }
        }
        ln_densities
    }

    fn fit_components(&self, responsibilities: &Responsibilities) -> Option<Vec<NormalComponent>> {
        let moments: Vec<WeightedMoments> = responsibilities
            .iter()
            .map(|weights| WeightedMoments::of(&self.columns, weights))
            .collect();

        let mut pooled_scatter = moments[0].scatter.clone();
        for other in &moments[1..] {
            pooled_scatter += &other.scatter;
        }

        let observations = self.columns[0].len() as f64;
        let mut components = Vec::with_capacity(moments.len());
        for WeightedMoments { count, mean, scatter } in moments {
            let covariance =
                if self.is_shared { &pooled_scatter / observations } else { scatter / count };
            let has_enough_data = count > self.min_count as f64 - COUNT_MARGIN;
            components.push(self.component(mean, covariance).filter(|_| has_enough_data)?);
        }
        Some(components)
    }

    fn coordinates(&self, component: &NormalComponent) -> Vec<f64> {
        let sds = &self.std_devs;
        let means = component.mean.iter().zip(sds).map(|(mean, sd)| mean / sd);
        let entries = component.covariance.indexed_iter();
        means.chain(entries.map(|((i, j), entry)| entry / (sds[i] * sds[j]))).collect()
    }

    fn component_at(&self, coordinates: &[f64]) -> Option<NormalComponent> {
        let sds = &self.std_devs;
        let dimension = sds.len();
        let (means, entries) = coordinates.split_at(dimension);
        let mean = means.iter().zip(sds).map(|(mean, sd)| mean * sd).collect();
        let entry = |(i, j): (usize, usize)| entries[i * dimension + j] * (sds[i] * sds[j]);
        self.component(mean, Array2::from_shape_fn((dimension, dimension), entry))
    }

    fn ln_unit(&self) -> f64 {
        self.spreads.iter().map(|&spread| math::ln(spread)).sum()
    }

    fn sort_key(component: &NormalComponent) -> f64 {
        component.mean[0]
    }

    fn free_parameters(&self, components: usize) -> usize {
        let dimension = self.columns.len();
        let covariances = if self.is_shared { 1 } else { components };
        components * dimension + dimension * (dimension + 1) / 2 * covariances
    }
}

/// The one normal that fits all the data. It fails if the data is singular.
fn whole_sample(columns: &[Vec<f64>]) -> Result<NormalComponent> {
    let weights = vec![1.0; columns[0].len()];
    let WeightedMoments { count, mean, scatter } = WeightedMoments::of(columns, &weights);
    check::representable("the data's covariance", scatter.sum())?;

    let covariance = scatter / count;
    let cholesky = Cholesky::new(&covariance)?;
    if let Err(singular @ Error::Singular { .. }) = cholesky.inverse() {
        return Err(singular);
    }
    Ok(NormalComponent { mean, covariance, cholesky })
}
