//! The residual and wild bootstraps of a linear model.
//!
//! A resample is the fitted values plus new noise, made by resampling the residuals or by
//! multiplying each by a random number. Least squares is linear, so a replicate is the estimate
//! plus the coefficients of that noise, and the design is factorised only once.

use super::projection::Projection;
use super::settings::{Settings, run_settings};
use crate::fit::{Calibration, FitBuilder, StdErrors, SumShape, VectorFit, effective_count};
use crate::replicate::Worker;
use buffon_core::internal::{Identity, Input, check, kernel};
use buffon_core::linalg::LeastSquares;
use buffon_core::ndarray::{Array2, ArrayView1, ArrayView2, AsArray, Ix2};
use buffon_core::vector::{dot, sum};
use buffon_core::{Error, Result};
use buffon_variates::{Bernoulli, DefaultRng, DiscreteUniform, Distribution, Fill, Normal, Seed};

/// A leverage above this is 1 but for rounding. The margin is a choice, far above the rounding of a
/// well-conditioned design.
const MAX_LEVERAGE: f64 = 1.0 - 1e-10;

/// What the wild bootstrap multiplies each residual by. All have mean 0 and variance 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Multiplier {
    /// ±1, the usual choice.
    Rademacher,
    /// Mammen's two values, (1 ± √5) / 2, which also keep the residuals' skewness.
    Mammen,
    /// A standard normal.
    Normal,
    /// Webb's six equally likely values, ±√½, ±1 and ±√1.5. With few clusters they give far more
    /// distinct resamples than two values can.
    Webb,
}

impl Multiplier {
    /// The values, if they are few and equally likely, and otherwise none.
    pub(super) fn equally_likely_values(self) -> Vec<f64> {
        let squares: &[f64] = match self {
            Self::Rademacher => &[1.0],
            Self::Webb => &[0.5, 1.0, 1.5],
            Self::Mammen | Self::Normal => &[],
        };
        squares.iter().flat_map(|square| [-square.sqrt(), square.sqrt()]).collect()
    }

    pub(super) fn fill(self, rng: &mut DefaultRng, out: &mut [f64]) -> Result<()> {
        let root_5 = 5_f64.sqrt();
        let (probability_of_high, values) = match self {
            Self::Rademacher => (0.5, [-1.0, 1.0]),
            Self::Mammen => (0.5 - 0.5 / root_5, [0.5 - 0.5 * root_5, 0.5 + 0.5 * root_5]),
            Self::Normal => {
                Normal::standard().fill(rng, out);
                return Ok(());
            }
            Self::Webb => {
                let values = self.equally_likely_values();
                let choice = DiscreteUniform::below(values.len() as u32)?;
                out.fill_with(|| values[choice.sample(rng) as usize]);
                return Ok(());
            }
        };
        let is_high = Bernoulli::new(probability_of_high)?;
        out.fill_with(|| values[usize::from(is_high.sample(rng))]);
        Ok(())
    }
}

/// The bootstrap of least-squares coefficients, with the design held fixed.
///
/// Residuals are first divided by √(1 − leverage). The fit has a component for each column of the
/// design, with every interval but BCa; the studentised one is the most accurate. To resample
/// whole cases, use [`Bootstrap::rows`](crate::Bootstrap::rows).
///
/// ```
/// use buffon_resampling::{Interval, Multiplier, RegressionBootstrap, ndarray::Array2};
///
/// // The first column is the intercept, which is not added for you.
/// let design = Array2::from_shape_fn((20, 2), |(row, column)| if column == 0 { 1.0 } else { row as f64 });
/// let response: Vec<f64> = (0..20).map(|row| f64::from(2 * row + row * (row % 3 - 1))).collect();
/// let fit = RegressionBootstrap::new(&design, &response, 1).wild(Multiplier::Rademacher)?;
/// assert!(fit[1].interval(Interval::Studentized, 0.95)?.contains(2.0));
/// # Ok::<(), buffon_resampling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RegressionBootstrap<'d> {
    pub(super) design: ArrayView2<'d, f64>,
    pub(super) response: ArrayView1<'d, f64>,
    pub(super) settings: Settings,
}

impl<'d> RegressionBootstrap<'d> {
    /// For a design with a row for each observation.
    pub fn new(
        design: impl AsArray<'d, f64, Ix2>,
        response: impl AsArray<'d, f64>,
        seed: impl Into<Seed>,
    ) -> Self {
        Self {
            design: design.into(),
            response: response.into(),
            settings: Settings::new(seed.into()),
        }
    }

    run_settings!();

    /// Resamples the centred residuals, for errors of equal variance. It studentises by the
    /// classical standard errors.
    ///
    /// # Errors
    /// If an input is not finite, the sizes differ, there are no more rows than columns, a column
    /// depends on others, or a row has leverage 1.
    pub fn residual(&self) -> Result<VectorFit<'static>> {
        self.run(None)
    }

    /// Multiplies each residual by a random number (Wu, 1986), for errors of unequal variance. It
    /// studentises by the HC2 standard errors.
    ///
    /// # Errors
    /// As for [`residual`](Self::residual).
    pub fn wild(&self, multiplier: Multiplier) -> Result<VectorFit<'static>> {
        self.run(Some(multiplier))
    }

    /// The wild bootstrap or, with no multiplier, the residual one.
    fn run(&self, multiplier: Option<Multiplier>) -> Result<VectorFit<'static>> {
        let (n, columns) = self.design.dim();
        check::at_least("rows", n as u64, columns as u64 + 1)?;
        check::at_most("rows", n as u64, u32::MAX.into())?;

        let solver = LeastSquares::new(self.design)?;
        let fit = solver.fit(self.response)?;
        let model = &Model::new(self.design, &solver.pseudo_inverse(), multiplier.is_some())?;
        let mut std_errors = vec![0.0; columns];
        model.studentize(&mut fit.residuals().to_vec(), &mut std_errors);
        let builder = FitBuilder {
            std_errors: StdErrors::Given(std_errors),
            ..FitBuilder::plain(
                fit.coefficients().to_vec(),
                model.calibrations(&fit.residuals().to_vec()),
            )
        };

        let mut residuals = fit.residuals().to_vec();
        model.adjust_for_leverage(&mut residuals);
        if multiplier.is_none() {
            let mean = sum(&residuals) / n as f64;
            for residual in &mut residuals {
                *residual -= mean;
            }
        }

        let residuals = &residuals;
        let estimates = &builder.estimates;
        let worker = || -> Worker<'_> {
            let mut noise = vec![0.0; n];
            let mut indices = vec![0; n];
            Box::new(move |rng, _, out| {
                if let Some(multiplier) = multiplier {
                    multiplier.fill(rng, &mut noise)?;
                    for (noise, residual) in noise.iter_mut().zip(residuals) {
                        *noise *= residual;
                    }
                } else {
                    DiscreteUniform::below(n as u32)?.fill(rng, &mut indices);
                    kernel::gather(residuals, &indices, &mut noise);
                }

                let (coefficients, std_errors) = out.split_at_mut(columns);
                model.projection.project_out(&mut noise, coefficients);
                for (coefficient, estimate) in coefficients.iter_mut().zip(estimates) {
                    *coefficient += estimate;
                }
                model.studentize(&mut noise, std_errors);
                Ok(())
            })
        };

        let identity = || {
            Identity::of("regression bootstrap")
                .exact(Input::Design, &multiplier.map(|multiplier| multiplier as u8))
                .reals(Input::Data, self.design.iter().copied())
                .reals(Input::Data, self.response.iter().copied())
        };
        self.settings.run(&identity, &builder, (n * columns) as u64, &worker).map(VectorFit)
    }
}

/// What every replicate needs of the design.
struct Model {
    projection: Projection,
    /// 1/√(1 − leverage).
    inflations: Vec<f64>,
    /// Whether standard errors are HC2, and not classical.
    is_robust: bool,
}

impl Model {
    fn new(design: ArrayView2<'_, f64>, inverse: &Array2<f64>, is_robust: bool) -> Result<Self> {
        let mut inflations = Vec::with_capacity(design.nrows());
        for row in 0..design.nrows() {
            let leverage = dot(&design.row(row).to_vec(), &inverse.column(row).to_vec());
            if leverage < MAX_LEVERAGE {
                inflations.push(1.0 / (1.0 - leverage).sqrt());
            } else {
                return Err(Error::InvalidData {
                    name: "leverage",
                    position: row as u64,
                    value: leverage,
                    rule: "below 1, for the row to have a residual",
                });
            }
        }

        Ok(Self { projection: Projection::new(design, inverse), inflations, is_robust })
    }

    /// Under equal error variances, this gives each residual the variance of its error.
    fn adjust_for_leverage(&self, residuals: &mut [f64]) {
        for (residual, inflation) in residuals.iter_mut().zip(&self.inflations) {
            *residual *= inflation;
        }
    }

    /// The adjusted residuals lose no variance, so only the degrees of freedom widen an interval.
    fn calibrations(&self, residuals: &[f64]) -> Vec<Calibration> {
        let rows = residuals.len() as f64;
        let pooled_units = rows - self.projection.weights.len() as f64 + 1.0;
        let error_skewness = SumShape::of(residuals).skewness * rows.sqrt();
        let calibrate = |weights: &Vec<f64>| {
            let shape = SumShape::of(weights);
            let parts =
                weights.iter().map(|weight| weight / shape.sd).map(|weight| weight * weight);
            // A robust error rests only on the rows that have weight.
            let units = if self.is_robust { effective_count(parts) } else { pooled_units };
            let cure = "get more rows, above all where the design has few";
            Calibration::widened(
                1.0,
                units.min(pooled_units),
                shape.skewness * error_skewness,
                cure,
            )
        };
        self.projection.weights.iter().map(calibrate).collect()
    }

    /// Writes the standard errors that these residuals give, and uses the residuals up.
    fn studentize(&self, residuals: &mut [f64], errors: &mut [f64]) {
        // Each residual becomes an estimate of its error's standard deviation, up to sign.
        if self.is_robust {
            self.adjust_for_leverage(residuals);
        } else {
            let degrees_of_freedom = (residuals.len() - errors.len()) as f64;
            let pooled_sd = (dot(residuals, residuals) / degrees_of_freedom).sqrt();
            residuals.fill(pooled_sd);
        }

        for (error, weights) in errors.iter_mut().zip(&self.projection.weights) {
            let terms = weights.iter().zip(&*residuals).map(|(weight, sd)| weight * sd);
            *error = terms.map(|term| term * term).sum::<f64>().sqrt();
        }
    }
}
