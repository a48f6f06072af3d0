use crate::fill::saturate;
use crate::standard_gamma::StandardGamma;
use crate::{Distribution, Error, Result, Rng, math, special, vector, ziggurat};
use buffon_core::internal::check;
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{Array2, AsArray, Ix2};

/// The Wishart law of matrices: for whole `df`, the sum of xxᵀ over that many centred normal
/// vectors whose covariance is the scale matrix. Its mean is df times that matrix.
///
/// Draws use Bartlett's decomposition, and are exactly symmetric.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::Wishart, ndarray::array};
///
/// let scatter = Wishart::new(5.0, &array![[1.0, 0.5], [0.5, 2.0]])?.sample(&mut DefaultRng::new(1));
/// assert_eq!(scatter, scatter.t());
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Wishart {
    df: f64,
    scale: Cholesky,
}

impl Wishart {
    /// The law with these degrees of freedom and this scale matrix.
    ///
    /// # Errors
    /// Unless the matrix is symmetric and positive semidefinite, and `df` exceeds its size less 1
    /// and is at most 1e100.
    pub fn new<'a>(df: f64, scale: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let scale = Cholesky::new(scale)?;
        let is_enough = df > (scale.factor().nrows() - 1) as f64 && df <= 1e100;
        Ok(Self {
            df: check::that(
                "df",
                df,
                is_enough,
                "above the matrix's size less 1, and at most 1e100",
            )?,
            scale,
        })
    }

    /// The log density at a symmetric matrix, which is −∞ unless that is positive definite.
    ///
    /// # Errors
    /// If the scale matrix is singular, or x is not symmetric, finite and of the right size.
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64, Ix2>) -> Result<f64> {
        let (x, size) = (x.into(), self.scale.factor().nrows());
        check::size("the number of rows of x", x.nrows(), size)?;
        let precision = self.scale.inverse()?;
        let ln_det = match Cholesky::new(x) {
            Ok(factor) if factor.rank() == size => factor.ln_det(),
            Ok(_) | Err(Error::Indefinite { .. }) => return Ok(f64::NEG_INFINITY),
            Err(error) => return Err(error),
        };
        let trace: f64 = precision.iter().zip(x).map(|(a, b)| a * b).sum();
        let (df, p) = (self.df, size as f64);
        let gammas: f64 = (0..size).map(|index| special::ln_gamma(0.5 * (df - index as f64))).sum();
        let constant = gammas + 0.25 * p * (p - 1.0) * math::ln(std::f64::consts::PI);
        let volume = df * (p * std::f64::consts::LN_2 + self.scale.ln_det());
        Ok(0.5 * ((df - p - 1.0) * ln_det - trace - volume) - constant)
    }
}

impl Distribution<Array2<f64>> for Wishart {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Array2<f64> {
        let (factor, size) = (self.scale.factor(), self.scale.factor().nrows());
        // The rows of L·B over a power of two, which keeps their products from overflowing.
        let units: Vec<f64> = factor
            .rows()
            .into_iter()
            .map(|row| {
                buffon_core::internal::binade(
                    row.iter().fold(0.0, |size, entry| entry.abs().max(size)),
                )
            })
            .collect();
        let mut product = vec![vec![0.0; size]; size];
        for k in 0..size {
            let mut bartlett: Vec<f64> = (0..k).map(|_| ziggurat::normal(rng)).collect();
            bartlett.push(
                (2.0 * StandardGamma::of_valid((0.5 * (self.df - k as f64)).max(5e-324))
                    .sample(rng))
                .sqrt(),
            );
            for (i, row) in product.iter_mut().enumerate() {
                let weight = factor[[i, k]] / units[i];
                row.iter_mut().zip(&bartlett).for_each(|(entry, b)| *entry += weight * b);
            }
        }
        Array2::from_shape_fn((size, size), |(i, j)| {
            saturate(vector::dot(&product[i], &product[j]) * (units[i] * units[j]))
        })
    }
}
