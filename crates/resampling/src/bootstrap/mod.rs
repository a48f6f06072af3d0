//! The bootstrap (Efron, 1979): the sample stands in for the population, so the spread of a
//! statistic over resamples estimates its sampling distribution.
//!
//! [`Bootstrap`] holds the data, a `scheme` and the `settings`. The `driver` gives each thread a
//! `resampler`, and turns the replicates into fits. `calibrate` says what a scheme loses, from the
//! `influence` of its units. The other files are a method each, or a regression's model.

mod acceleration;
mod bayesian;
mod block_length;
mod blocks;
mod calibrate;
mod clustered_model;
mod driver;
mod exact;
mod influence;
mod jackknife_after;
mod projection;
mod regression;
mod resampler;
mod scheme;
mod settings;
mod studentized;
mod wild_clusters;

pub use blocks::BlockScheme;
pub use jackknife_after::AfterBootstrap;
pub use regression::{Multiplier, RegressionBootstrap};
pub use wild_clusters::WildClusters;

use crate::data::{Data, Layout, Pairs, Samples, consecutive_groups, groups};
use crate::stat::Numbers;
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use buffon_core::{Error, Result, math};
use buffon_variates::{DefaultRng, Seed};
use scheme::Scheme;
use settings::{Settings, run_settings};
use std::sync::Arc;

/// The fit that a statistic with this output gives.
type Fit<'s, O> = <O as Numbers>::Fit<'s>;

/// What is resampled, and how.
#[derive(Clone)]
struct Design<'a, T> {
    data: Data<T>,
    scheme: Scheme<'a, T>,
}

/// The bootstrap (Efron, 1979): the statistic of many resamples of the data.
///
/// Choose the data with a constructor, at most one scheme, and then a `run` method. With no scheme,
/// it draws n of the n observations with replacement, which assumes that they are independent.
///
/// | The data is | Scheme |
/// |---|---|
/// | Sampled within groups | [`strata`](Self::strata) |
/// | Correlated within groups | [`clusters`](Self::clusters) |
/// | A time series | [`blocks`](Self::blocks), [`auto_blocks`](Self::auto_blocks) |
/// | From a fitted model | [`parametric`](Self::parametric) |
/// | Used for an extreme, such as the maximum | [`m_out_of_n`](Self::m_out_of_n) |
/// | Tiny | [`exact`](Self::exact) |
///
/// A seed is a `u64` or a [`Seed`]. Mistakes in the data or the settings are reported by `run`.
/// Memory is O(n) a thread, plus the replicates.
///
/// ```
/// use buffon_resampling::{Bootstrap, Interval};
///
/// #[derive(Clone)]
/// struct Sale { shop: u8, price: f64 }
/// let sales: Vec<Sale> = (0..60).map(|i| Sale { shop: i / 5, price: f64::from(i % 7 + i / 5) }).collect();
/// let shops: Vec<u8> = sales.iter().map(|sale| sale.shop).collect();
///
/// let mean_price = |sales: &[Sale]| sales.iter().map(|sale| sale.price).sum::<f64>() / sales.len() as f64;
/// let fit = Bootstrap::rows(&sales, 7).clusters(&shops).run(mean_price)?;
/// assert!(fit.interval(Interval::Bca, 0.95)?.contains(fit.estimate()));
/// # Ok::<(), buffon_resampling::Error>(())
/// ```
#[doc(alias = "boot")]
#[must_use]
pub struct Bootstrap<'a, D: Layout + ?Sized> {
    design: Result<Design<'a, D::Row>>,
    settings: Settings,
}

impl<'a> Bootstrap<'a, [f64]> {
    /// For values: a borrowed slice, `Vec`, array or one-dimensional ndarray with any stride.
    pub fn new<'d>(data: impl AsArray<'d, f64>, seed: impl Into<Seed>) -> Self {
        Self::of(Data::of_values(data.into()), seed.into())
    }

    /// Resamples a time series in blocks of the [optimal length](BlockScheme::optimal_length).
    #[doc(alias = "tsboot")]
    pub fn auto_blocks(self, scheme: BlockScheme) -> Self {
        self.with_scheme(|data| {
            let length = scheme.optimal_length(&data.rows[..])?;
            Ok(Scheme::Blocks { scheme, length })
        })
    }
}

impl Bootstrap<'_, Pairs> {
    /// For paired values, which stay together.
    pub fn pairs<'d>(
        x: impl AsArray<'d, f64>,
        y: impl AsArray<'d, f64>,
        seed: impl Into<Seed>,
    ) -> Self {
        Self::of(Data::of_pairs(x.into(), y.into()), seed.into())
    }
}

impl Bootstrap<'_, Samples> {
    /// For two or more independent samples, each of which is resampled on its own.
    pub fn samples<'d>(
        samples: impl IntoIterator<Item: AsArray<'d, f64>>,
        seed: impl Into<Seed>,
    ) -> Self {
        Self::of(Data::of_samples(samples, 2), seed.into())
            .with_scheme(|data| Ok(Scheme::Strata(consecutive_groups(data.lengths.clone()).into())))
    }
}

impl<'a, T: Clone + Send + Sync> Bootstrap<'a, [T]> {
    /// For rows of any type, which are cloned into each resample. Large rows are cheaper as
    /// references or indices.
    pub fn rows(rows: &[T], seed: impl Into<Seed>) -> Self {
        Self::of(Data::of_rows(rows), seed.into())
    }

    /// Resamples within the groups that share a label, and keeps each group in its places. The error
    /// and the intervals make up for the share 1/n of the variance that is lost in a group of n.
    pub fn strata<L: Ord>(self, labels: &[L]) -> Self {
        self.with_scheme(|data| labelled(data, labels).map(Scheme::Strata))
    }

    /// Resamples whole groups that share a label. A resample's size varies if theirs do.
    pub fn clusters<L: Ord>(self, labels: &[L]) -> Self {
        self.with_scheme(|data| {
            let clusters = labelled(data, labels)?;
            check::at_least("clusters", clusters.len() as u64, 2)?;

            let largest_cluster = clusters.iter().map(Vec::len).max().unwrap_or(0) as u64;
            let largest_resample = largest_cluster * clusters.len() as u64;
            check::at_most("rows in the largest resample", largest_resample, u32::MAX.into())?;
            Ok(Scheme::Clusters(clusters))
        })
    }

    /// Resamples a time series in blocks of this length, from 1 to n. For the stationary scheme it
    /// is their mean length, and need not be whole.
    #[doc(alias = "tsboot")]
    pub fn blocks(self, scheme: BlockScheme, length: f64) -> Self {
        self.with_scheme(|data| {
            let is_in_range = (1.0..=data.rows.len() as f64).contains(&length);
            check::that("the block length", length, is_in_range, "from 1 to the number of rows")?;
            if scheme != BlockScheme::Stationary {
                check::that("the block length", length, length.fract() == 0.0, "a whole number")?;
            }
            Ok(Scheme::Blocks { scheme, length })
        })
    }

    /// Draws `size` rows for each resample, which repairs the bootstrap for extremes and other
    /// irregular statistics if it is much smaller than n.
    ///
    /// Each replicate's deviation from the estimate is multiplied by (size / n)^`rate`, for a
    /// statistic whose error falls as n^−rate: 0.5 for most, 1 for the end of a range, and 0 to
    /// leave the replicates as they are.
    pub fn m_out_of_n(self, size: usize, rate: f64) -> Self {
        self.with_scheme(|data| {
            check::that("size", size, (1..=1_000_000_000).contains(&size), "from 1 to a billion")?;
            check::that("rate", rate, (0.0..=10.0).contains(&rate), "from 0 to 10")?;
            let shrink = math::powf(size as f64 / data.rows.len() as f64, rate);
            Ok(Scheme::MOutOfN { size, shrink })
        })
    }

    /// Takes every distinct resample once, with its probability, for at most 13 rows and a
    /// statistic that ignores their order. There is no Monte Carlo error, and the seed and the
    /// number of replicates are not used.
    pub fn exact(self) -> Self {
        self.with_scheme(|data| {
            check::at_most("rows for an exact bootstrap", data.rows.len() as u64, exact::MAX_ROWS)?;
            Ok(Scheme::Exact)
        })
    }

    /// Draws each resample from a fitted model: `simulate` overwrites a copy of the data.
    ///
    /// ```
    /// use buffon_resampling::variates::{Exponential, Fill};
    /// use buffon_resampling::{Bootstrap, describe, stat};
    ///
    /// let hours = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
    /// let model = Exponential::with_scale(describe::mean(&hours)?)?;
    /// let fit = Bootstrap::new(&hours, 1).parametric(move |rng, sample| model.fill(rng, sample)).run(stat::Mean)?;
    /// assert!((fit.std_error() - 31.2).abs() < 1.5);
    /// # Ok::<(), buffon_resampling::Error>(())
    /// ```
    pub fn parametric(
        self,
        simulate: impl Fn(&mut DefaultRng, &mut [T]) + Send + Sync + 'a,
    ) -> Self {
        self.with_scheme(|_| Ok(Scheme::Parametric(Arc::new(simulate))))
    }
}

impl<'a, D: Layout + ?Sized> Bootstrap<'a, D> {
    fn of(data: Result<Data<D::Row>>, seed: Seed) -> Self {
        let design = data.map(|data| Design { data, scheme: Scheme::Ordinary });
        Self { design, settings: Settings::new(seed) }
    }

    fn with_scheme(self, scheme: impl FnOnce(&Data<D::Row>) -> Result<Scheme<'a, D::Row>>) -> Self {
        let design = self.design.and_then(|Design { data, scheme: earlier }| match earlier {
            Scheme::Ordinary => scheme(&data).map(|scheme| Design { data, scheme }),
            _ => Err(undefined("two schemes were chosen, and they do not combine")),
        });
        Self { design, ..self }
    }

    /// The design, or the first mistake that was made in choosing it.
    fn design(&self) -> Result<&Design<'a, D::Row>> {
        self.design.as_ref().map_err(Clone::clone)
    }

    run_settings!();
}

/// The rows that share each label.
fn labelled<T, L: Ord>(data: &Data<T>, labels: &[L]) -> Result<Arc<[Vec<u32>]>> {
    check::size("the number of labels", labels.len(), data.rows.len())?;
    Ok(groups(labels).into())
}

fn undefined(reason: &'static str) -> Error {
    Error::Undefined { quantity: "this bootstrap", reason }
}

impl<D: Layout + ?Sized> Clone for Bootstrap<'_, D> {
    fn clone(&self) -> Self {
        Self { design: self.design.clone(), settings: self.settings.clone() }
    }
}

impl<D: Layout + ?Sized> std::fmt::Debug for Bootstrap<'_, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Bootstrap").field("settings", &self.settings).finish_non_exhaustive()
    }
}
