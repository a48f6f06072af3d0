use super::toolkit::*;
use crate::Gamma;
use crate::law::delegate_law;

/// The chi-square law: the sum of `df` squared standard normals, which is the gamma law with shape
/// df / 2 and scale 2.
///
/// ```
/// use buffon_variates::{ChiSquare, Law};
///
/// assert!((ChiSquare::new(15.0)?.quantile(0.975)? - 27.488).abs() < 1e-3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChiSquare(Gamma);

impl ChiSquare {
    /// The law with `df` degrees of freedom, which need not be whole.
    ///
    /// # Errors
    /// Unless `df` is positive and at most 1e300.
    #[inline]
    pub fn new(df: f64) -> Result<Self> {
        Ok(Self(Gamma { standard: StandardGamma::of_half("df", df)?, scale: 2.0 }))
    }
}

delegate_law!(ChiSquare, f64);
