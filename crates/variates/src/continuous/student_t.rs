use super::toolkit::*;

/// Student's t law: a normal over the root of an independent chi-square per degree of freedom.
///
/// For a location and scale, use [`affine`](crate::Law::affine).
///
/// ```
/// use buffon_variates::{Law, StudentT};
///
/// assert!((StudentT::new(9.0)?.quantile(0.975)? - 2.262157).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StudentT(StandardGamma);

impl StudentT {
    /// The law with `df` degrees of freedom, which need not be whole.
    ///
    /// # Errors
    /// Unless `df` is positive and at most 1e300.
    #[inline]
    pub fn new(df: f64) -> Result<Self> {
        StandardGamma::of_half("df", df).map(Self)
    }

    fn df(&self) -> f64 {
        2.0 * self.0.shape
    }
}

impl Distribution<f64> for StudentT {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.0.sample_t_spread(rng) * ziggurat::normal(rng))
    }
}

impl Fill<f64> for StudentT {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |spreads, normals| {
            if self.0.is_small() {
                let ln_shape = ln(self.0.shape);
                self.0.fill_ln(rng, spreads, 1.0);
                update(spreads, |ln_gamma| 0.5 * (ln_shape - ln_gamma));
                vector::exp(spreads);
            } else {
                self.0.fill(rng, spreads);
                update(spreads, |gamma| (self.0.shape / gamma).sqrt());
            }
            ziggurat::fill_normal(rng, normals, 0.0, 1.0);
            combine(spreads, normals, |spread, z| saturate(z * saturate(spread)));
        });
    }
}

impl Formulas for StudentT {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let root = self.df().sqrt();
        let ln_base = if x.abs() < 1e100 * root {
            ln_1p(powi(x / root, 2))
        } else {
            2.0 * ln_ratio(x.abs(), root)
        };
        -special::ln_beta(self.0.shape, 0.5) - ln(root) - (self.0.shape + 0.5) * ln_base
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        special::student_t_cdf(self.df(), sign(side) * x)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        sign(side) * special::student_t_quantile(self.df(), chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let df = self.df();
        Ok(if df > 1.0 { (0.0, df / (df - 2.0).max(0.0)) } else { (f64::NAN, f64::NAN) })
    }
}
