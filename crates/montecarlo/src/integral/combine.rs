//! From the moments in each stratum to one estimate, corrected by any controls.

use crate::Reduced;
use crate::joint::Joint;
use crate::reduced::error_of_variance;
use buffon_core::internal::check;
use buffon_core::linalg::SymmetricEigen;
use buffon_core::ndarray::{Array2, s};
use buffon_core::{CompensatedSum, Estimate, Moments, Result, math, vector};

#[derive(Clone)]
pub(super) struct Tally {
    /// The integrand, then the controls, each averaged over a unit.
    pub(super) units: Joint,
    /// Each weighted evaluation over the root of its importance ratio. The mean square of these is
    /// that of plain draws.
    pub(super) plain: Moments,
    /// With controls, some or all of the units, whose residuals show how far to trust the error.
    pub(super) rows: Vec<f64>,
}

buffon_core::impl_plain!(Tally { units, plain, rows });

impl Tally {
    pub(super) fn new(width: usize) -> Self {
        Self { units: Joint::new(width), plain: Moments::new(), rows: Vec::new() }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.units.merge(&other.units);
        self.plain.merge(&other.plain);
        self.rows.extend(&other.rows);
    }

    /// Keeps the rows whose index is a multiple of `stride`, given that of the first.
    pub(super) fn thinned(mut self, first: u64, stride: u64) -> Self {
        let rows = (first..).zip(self.rows.chunks(self.units.margins.len()));
        self.rows = rows
            .filter(|(index, _)| index % stride == 0)
            .flat_map(|(_, row)| row)
            .copied()
            .collect();
        self
    }

    fn residuals(&self, coefficients: &[f64]) -> Result<Moments> {
        let rows = self.rows.chunks(1 + coefficients.len());
        Moments::of(&Vec::from_iter(rows.map(|row| row[0] - vector::dot(&row[1..], coefficients))))
    }
}

/// One component's stratified mean.
struct Pooled {
    mean: f64,
    std_error: f64,
    /// Each stratum's part of the standard error, scaled so that the squares add up to 1.
    parts: Vec<f64>,
}

fn pool(margins: impl Iterator<Item = Moments>, masses: &[f64]) -> Result<Pooled> {
    let (mut offset, mut origin, mut parts) = (CompensatedSum::new(), None, Vec::new());
    for (margin, mass) in margins.zip(masses) {
        // Measuring from one stratum's mean keeps a constant exact.
        offset.push(mass * (margin.mean()? - *origin.get_or_insert(margin.mean()?)));
        parts.push(mass * margin.std_error()?);
    }
    let std_error = parts.iter().copied().fold(0.0, math::hypot);
    parts.iter_mut().filter(|part| **part > 0.0).for_each(|part| *part /= std_error);
    Ok(Pooled { mean: origin.unwrap_or(0.0) + offset.value(), std_error, parts })
}

pub(super) fn combine(
    tallies: &[Tally],
    masses: &[f64],
    control_means: &[f64],
    is_weighted: bool,
) -> Result<Reduced> {
    let pooled = (0..=control_means.len())
        .map(|component| pool(tallies.iter().map(|tally| tally.units.margins[component]), masses))
        .collect::<Result<Vec<_>>>()?;
    let integrand = &pooled[0];
    // Satterthwaite's degrees of freedom.
    let inverse_freedom: f64 = (tallies.iter().zip(&integrand.parts))
        .map(|(tally, part)| math::powi(*part, 4) / (tally.units.count() - 1) as f64)
        .sum();
    let draws = tallies.iter().map(|tally| tally.plain.count()).sum();
    let mut fit = Fit {
        value: integrand.mean,
        std_error: integrand.std_error,
        freedom: (1.0 / inverse_freedom).min(draws as f64 - 1.0),
        coefficients: vec![0.0; control_means.len()],
    };
    let mut residuals = Vec::from_iter(tallies.iter().map(|tally| tally.units.margins[0]));
    if !control_means.is_empty() && integrand.std_error > 0.0 {
        fit.regress(tallies, &pooled, control_means)?;
        residuals = tallies
            .iter()
            .map(|tally| tally.residuals(&fit.coefficients))
            .collect::<Result<_>>()?;
    }
    let parts = Vec::from_iter((residuals.iter().zip(tallies).zip(masses)).map(
        |((residuals, tally), mass)| {
            (
                mass * residuals.std_dev().unwrap_or(0.0) / (tally.units.count() as f64).sqrt(),
                residuals,
            )
        },
    ));
    // Residuals this small are rounding: the controls explained all that was drawn.
    let unsteadiness = error_of_variance(&parts, 1e-9 * integrand.std_error);
    let estimate = Estimate::new(fit.value, fit.std_error, draws)?
        .with_degrees_of_freedom(fit.freedom)
        .with_error_of_variance(unsteadiness);
    let mut reduced =
        Reduced::new(estimate, plain_std_dev(tallies, masses, is_weighted.then_some(fit.value))?);
    reduced.coefficients = fit.coefficients;
    Ok(reduced)
}

struct Fit {
    value: f64,
    std_error: f64,
    freedom: f64,
    coefficients: Vec<f64>,
}

impl Fit {
    /// Regresses the integrand on the controls within strata, and predicts at their known means.
    fn regress(&mut self, tallies: &[Tally], pooled: &[Pooled], known: &[f64]) -> Result<()> {
        /// Correlations closer to singular than this are so but for rounding.
        const COLLINEAR: f64 = 1e-12;
        let mut correlations = Array2::<f64>::zeros([pooled.len(); 2]);
        for (stratum, tally) in tallies.iter().enumerate() {
            for ((i, j), within) in tally.units.correlations().indexed_iter() {
                correlations[(i, j)] +=
                    within * (pooled[i].parts[stratum] * pooled[j].parts[stratum]);
            }
        }
        let controls = &pooled[1..];
        let per_error = |control: &Pooled, x: f64| {
            if control.std_error > 0.0 { x / control.std_error } else { 0.0 }
        };
        let axes = SymmetricEigen::new(correlations.slice(s![1.., 1..]))?;
        let (mut unexplained, mut distance, mut rank) = (1.0, 0.0, 0.0);
        for (&spread, axis) in axes
            .values()
            .iter()
            .zip(axes.vectors().columns())
            .filter(|(spread, _)| **spread > COLLINEAR)
        {
            let link: f64 = (0..known.len()).map(|i| axis[i] * correlations[(0, i + 1)]).sum();
            let miss: f64 = (0..known.len())
                .map(|i| axis[i] * per_error(&controls[i], controls[i].mean - known[i]))
                .sum();
            unexplained -= link * link / spread;
            distance += miss * miss / spread;
            rank += 1.0;
            self.value -= self.std_error * link / spread * miss;
            for (i, coefficient) in self.coefficients.iter_mut().enumerate() {
                *coefficient += per_error(&controls[i], self.std_error * link / spread * axis[i]);
            }
        }
        let left = self.freedom - rank;
        check::at_least("degrees of freedom after the controls", (left + 1e-9) as u64, 1)?;
        // Rounding hides any share of the variance below the floor.
        self.std_error *=
            (unexplained.max(16.0 * f64::EPSILON) * (self.freedom + distance) / left).sqrt();
        self.freedom = left;
        Ok(())
    }
}

fn plain_std_dev(tallies: &[Tally], masses: &[f64], weighted_mean: Option<f64>) -> Result<f64> {
    let centre = pool(tallies.iter().map(|tally| tally.plain), masses)?.mean;
    let mut std_dev = 0.0;
    for (tally, mass) in tallies.iter().zip(masses) {
        std_dev = math::hypot(
            std_dev,
            mass.sqrt() * math::hypot(tally.plain.std_dev()?, tally.plain.mean()? - centre),
        );
    }
    Ok(weighted_mean
        .map_or(std_dev, |mean| crate::reduced::std_dev_from(math::hypot(std_dev, centre), mean)))
}
