use super::fit::brief;
use super::{Family, Memberships, MixtureFit, Search, search_settings};
use buffon_core::internal::{LN_SQRT_TAU, check};
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{Array2, ArrayView1, ArrayView2, AsArray, Axis, Ix2};
use buffon_core::{Error, Result, vector};
use std::fmt;

/// A component has collapsed when its spread in some direction is below this share of the data's.
const LEAST_SPREAD: f64 = 1e-7;

/// Fits a mixture of normal laws, in any dimension, by EM from several starts.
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
        let needed = if self.is_shared { 1 } else { data.ncols() + 1 };
        self.search.check(data.nrows(), needed)?;
        check::finite_matrix("data", data)?;
        let columns: Vec<Vec<f64>> =
            data.columns().into_iter().map(|column| column.to_vec()).collect();
        let (_, scatter) = mean_and_scatter(&columns, &vec![1.0; data.nrows()]);
        check::representable("the data's covariance", scatter.sum())?;
        let whole = Cholesky::new(&(scatter / data.nrows() as f64))?;
        if let Err(singular @ Error::Singular { .. }) = whole.inverse() {
            return Err(singular);
        }
        let least_spreads =
            whole.factor().diag().iter().map(|spread| LEAST_SPREAD * spread).collect();
        self.search.run(&Normals { columns, least_spreads, needed, is_shared: self.is_shared })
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
        write!(f, "mean {}; sd {}", brief(self.mean.iter().copied()), brief(sds))
    }
}

struct Normals {
    columns: Vec<Vec<f64>>,
    least_spreads: Vec<f64>,
    needed: usize,
    is_shared: bool,
}

impl Family for Normals {
    type Component = NormalComponent;

    fn features(&self) -> &[Vec<f64>] {
        &self.columns
    }

    fn ln_densities(&self, component: &NormalComponent) -> Vec<f64> {
        let constant = -0.5 * component.cholesky.ln_det() - self.columns.len() as f64 * LN_SQRT_TAU;
        let mut ln_densities = vec![constant; self.columns[0].len()];
        let (factor, mut whitened) =
            (component.cholesky.factor(), centred(&self.columns, &component.mean));
        for index in 0..whitened.len() {
            let (earlier, rest) = whitened.split_at_mut(index);
            for (column, &entry) in earlier.iter().zip(factor.row(index)) {
                rest[0].iter_mut().zip(column).for_each(|(z, earlier)| *z -= entry * earlier);
            }
            let scale = 1.0 / factor[[index, index]];
            for (z, ln_density) in rest[0].iter_mut().zip(&mut ln_densities) {
                *z *= scale;
                *ln_density -= 0.5 * *z * *z;
            }
        }
        ln_densities
    }

    fn refit(&self, memberships: &Memberships) -> Option<Vec<NormalComponent>> {
        let parts: Vec<_> =
            memberships.iter().map(|shares| mean_and_scatter(&self.columns, shares)).collect();
        let pooled = parts[1..].iter().fold(parts[0].1.clone(), |sum, part| sum + &part.1);
        let component = |((mean, scatter), shares): ((Vec<f64>, Array2<f64>), &Vec<f64>)| {
            let size = vector::sum(shares);
            let covariance =
                if self.is_shared { &pooled / shares.len() as f64 } else { scatter / size };
            let cholesky = Cholesky::new(&covariance).ok()?;
            let is_wide = cholesky
                .factor()
                .diag()
                .iter()
                .zip(&self.least_spreads)
                .all(|(spread, least)| spread > least);
            // The margin lets a component own exactly as many observations as it needs.
            let is_sound =
                is_wide && cholesky.rank() == mean.len() && size > self.needed as f64 - 0.5;
            is_sound.then_some(NormalComponent { mean, covariance, cholesky })
        };
        parts.into_iter().zip(memberships).map(component).collect()
    }

    fn position(component: &NormalComponent) -> f64 {
        component.mean[0]
    }

    fn free_parameters(&self, components: usize) -> usize {
        let size = self.columns.len();
        components * size + size * (size + 1) / 2 * if self.is_shared { 1 } else { components }
    }
}

fn centred(columns: &[Vec<f64>], mean: &[f64]) -> Vec<Vec<f64>> {
    columns
        .iter()
        .zip(mean)
        .map(|(column, mean)| column.iter().map(|x| x - mean).collect())
        .collect()
}

/// The weighted mean, and the weighted sums of products about it.
fn mean_and_scatter(columns: &[Vec<f64>], weights: &[f64]) -> (Vec<f64>, Array2<f64>) {
    // Measuring from the first observation keeps a large offset out of the sums.
    let mut mean: Vec<f64> = columns.iter().map(|column| column[0]).collect();
    let (mut deviations, total) = (centred(columns, &mean), vector::sum(weights));
    for (mean, column) in mean.iter_mut().zip(&mut deviations) {
        let shift = vector::dot(column, weights) / total;
        *mean += shift;
        column.iter_mut().zip(weights).for_each(|(x, weight)| *x = (*x - shift) * weight.sqrt());
    }
    let size = columns.len();
    (
        mean,
        Array2::from_shape_fn((size, size), |(i, j)| vector::dot(&deviations[i], &deviations[j])),
    )
}
