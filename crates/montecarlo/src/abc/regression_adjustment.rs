//! Linear regression adjustment.
//!
//! Each parameter is regressed on the summaries' offsets from those observed. The intercept is then
//! its mean at an offset of zero, and the intercept plus each residual is an adjusted draw.

use super::fit::AbcFit;
use buffon_core::linalg::LeastSquares;
use buffon_core::ndarray::{Array2, Axis, s};
use buffon_core::{Estimate, Result, describe};

impl AbcFit {
    /// Regression adjustment (Beaumont, Zhang and Balding, 2002), unweighted: moves each draw along
    /// the linear fit of the parameters on the summaries, to where those are as observed. A draw
    /// may leave the prior's support, so put a bounded parameter on a log or logit scale.
    ///
    /// # Errors
    /// If the summaries are collinear, or there are too few draws for the fit.
    #[doc(alias = "loclinear")]
    pub fn adjusted(&self) -> Result<Self> {
        let design = self.design();
        let (rows, columns) = design.dim();
        let solver = LeastSquares::new(&design)?;

        let mut adjusted = self.clone();
        for (mut draws, mean) in
            adjusted.parameters.columns_mut().into_iter().zip(&mut adjusted.means)
        {
            let fit = solver.fit(draws.view())?;
            let intercept = fit.coefficients()[0];
            draws.assign(&(&fit.residuals() + intercept));

            let residuals = describe::moments(fit.residuals())?;
            let estimate = Estimate::new(intercept, fit.std_errors()?[0], rows as u64)?
                .with_degrees_of_freedom((rows - columns) as f64)
                .with_shape_of(&[residuals], &[1.0]);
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
