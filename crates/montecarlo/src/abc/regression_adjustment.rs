//! Linear regression adjustment.
//!
//! Each parameter is regressed on the summaries' offsets from those observed. The intercept is then
//! its mean at an offset of zero, and the intercept plus each residual is an adjusted draw.

use super::fit::AbcFit;
use crate::shared::Z_95;
use buffon_core::linalg::{LeastSquares, LinearFit};
use buffon_core::ndarray::{Array2, Axis, concatenate, s};
use buffon_core::{Estimate, Result, describe};

/// Squares that move the intercept by more than this many errors of that move show a curve. It is a
/// choice, which widens one interval in seven where the fit is truly straight.
const MAX_SHIFT_RATIO: f64 = 1.5;

/// What an interval must add to take in that of a fit with the offsets' squares, if they matter.
fn curvature_allowance(straight: &LinearFit, curved: &LinearFit) -> Result<f64> {
    let shift = (curved.coefficients()[0] - straight.coefficients()[0]).abs();
    let straight_error = straight.std_errors()?[0];
    let curved_error = curved.std_errors()?[0];
    let added_error = (curved_error - straight_error).max(0.0);
    let noise = added_error.sqrt() * (curved_error + straight_error).sqrt();
    Ok(if shift > MAX_SHIFT_RATIO * noise { shift + Z_95 * added_error } else { 0.0 })
}

impl AbcFit {
    /// Regression adjustment (Beaumont, Zhang and Balding, 2002), unweighted: moves each draw along
    /// the linear fit of the parameters on the summaries, to where those are as observed. A draw
    /// may leave the prior's support, so put a bounded parameter on a log or logit scale. The
    /// intervals of the means widen if a fit with squares shows the line to be biased.
    ///
    /// # Errors
    /// If the summaries are collinear, or there are too few draws for the fit.
    #[doc(alias = "loclinear")]
    pub fn adjusted(&self) -> Result<Self> {
        let design = self.design();
        let (rows, columns) = design.dim();
        let solver = LeastSquares::new(&design)?;
        let squares = design.slice(s![.., 1..]).mapv(|offset| offset * offset);
        let curved_design = concatenate![Axis(1), design, squares];
        let curved_solver = LeastSquares::new(&curved_design).ok();

        let mut adjusted = self.clone();
        for (mut draws, mean) in
            adjusted.parameters.columns_mut().into_iter().zip(&mut adjusted.means)
        {
            let fit = solver.fit(draws.view())?;
            let intercept = fit.coefficients()[0];
            let curved = curved_solver.as_ref().and_then(|solver| solver.fit(draws.view()).ok());
            let allowance = curved.and_then(|curved| curvature_allowance(&fit, &curved).ok());
            draws.assign(&(&fit.residuals() + intercept));

            let residuals = describe::moments(fit.residuals())?;
            let estimate = Estimate::new(intercept, fit.std_errors()?[0], rows as u64)?
                .with_degrees_of_freedom((rows - columns) as f64)
                .with_shape_of(&[residuals], &[1.0])
                .with_bias_allowance(allowance.unwrap_or(0.0));
            *mean = self.with_warnings(estimate);
        }
        Ok(adjusted)
    }

    /// A column of ones, and then the offsets of each summary that varies.
    fn design(&self) -> Array2<f64> {
        let offsets = self.offsets();
        let varies =
            |&at: &usize| offsets.column(at).iter().any(|&offset| offset != offsets[(0, at)]);
        let varying = Vec::from_iter((0..offsets.ncols()).filter(varies));

        let mut design = Array2::ones((offsets.nrows(), 1 + varying.len()));
        design.slice_mut(s![.., 1..]).assign(&offsets.select(Axis(1), &varying));
        design
    }
}
