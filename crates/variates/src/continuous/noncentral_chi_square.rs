use super::gamma::ln_kernel_of_ratio;
use super::toolkit::*;
use crate::{Law, Poisson, search};
use buffon_core::internal::{gamma_quantile, gamma_tails};
use std::f64::consts::LN_2;

/// The noncentral chi-square law: the sum of `df` squared normals with unit variance, whose
/// squared means sum to the noncentrality. It is a chi-square with df + 2J degrees of freedom,
/// for a Poisson J with half the noncentrality as its mean.
///
/// ```
/// use buffon_variates::{Law, NoncentralChiSquare};
///
/// assert_eq!(NoncentralChiSquare::new(3.0, 2.0)?.mean()?, 5.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoncentralChiSquare {
    df: f64,
    noncentrality: f64,
    mixing: Poisson,
    /// Half of the part that is left beside one normal, where df exceeds 1.
    rest: Option<StandardGamma>,
}

impl NoncentralChiSquare {
    /// The law with `df` degrees of freedom, which need not be whole.
    ///
    /// # Errors
    /// Unless `df` is from 1e-300 to 1e15, and the noncentrality from 0 to 1e15.
    #[inline]
    pub fn new(df: f64, noncentrality: f64) -> Result<Self> {
        check::that("df", df, (1e-300..=1e15).contains(&df), "from 1e-300 to 1e15")?;
        check::that(
            "noncentrality",
            noncentrality,
            (0.0..=1e15).contains(&noncentrality),
            "from 0 to 1e15",
        )?;
        let rest = (df > 1.0).then(|| StandardGamma::of_half("df", df - 1.0)).transpose()?;
        Ok(Self { df, noncentrality, mixing: Poisson::new(0.5 * noncentrality)?, rest })
    }

    /// The J that is most likely given the value x.
    fn likeliest(&self, x: f64) -> f64 {
        let (half_df, root) = (0.5 * self.df, self.noncentrality.sqrt() * x.sqrt());
        (0.5 * root * (root / (math::hypot(half_df, root) + half_df))).min(4e15)
    }

    /// ln Σ P(J = j)·term(df/2 + j), summed outwards from near the largest term.
    fn ln_mixture(&self, peak: f64, ln_term: impl Fn(f64) -> f64) -> f64 {
        // Over a wide, smooth peak, every few terms stand for their neighbours to rounding.
        let stride = if peak < 200.0 { 1 } else { (0.25 * peak.sqrt()) as i64 };
        let mut total = f64::NEG_INFINITY;
        for (start, step) in [(peak as i64, stride), (peak as i64 - stride, -stride)] {
            for j in (0..1000).map(|count| start + count * step).take_while(|&j| j >= 0) {
                let term = self.mixing.ln_density(j as u64) + ln_term(0.5 * self.df + j as f64);
                total = special::ln_add_exp(total, term);
                if j > 1 && term <= total - 42.0 {
                    break;
                }
            }
        }
        total + ln(stride as f64)
    }

    #[inline]
    fn mean_and_variance(&self) -> (f64, f64) {
        (self.df + self.noncentrality, 2.0 * self.df + 4.0 * self.noncentrality)
    }
}

impl Distribution<f64> for NoncentralChiSquare {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match self.rest {
            Some(rest) => {
                2.0 * rest.sample(rng) + powi(ziggurat::normal(rng) + self.noncentrality.sqrt(), 2)
            }
            None => {
                2.0 * StandardGamma::of_valid(0.5 * self.df + self.mixing.sample(rng) as f64)
                    .sample(rng)
            }
        }
    }
}

impl Fill<f64> for NoncentralChiSquare {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Some(rest) = self.rest else { return out.fill_with(|| self.sample(rng)) };
        in_passes(out, |gammas, normals| {
            rest.fill(rng, gammas);
            ziggurat::fill_normal(rng, normals, self.noncentrality.sqrt(), 1.0);
            combine(gammas, normals, |gamma, normal| 2.0 * gamma + normal * normal);
        });
    }
}

impl Formulas for NoncentralChiSquare {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            return ln_density_at_end(0.5 * self.df, -LN_2 - 0.5 * self.noncentrality);
        }
        self.ln_mixture(self.likeliest(x), |shape| ln_kernel_of_ratio(shape, x, 2.0)) - ln(x)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (given_x, overall) = (self.likeliest(x), 0.5 * self.noncentrality);
        let peak = side.pick(given_x.min(overall), given_x.max(overall));
        exp(self.ln_mixture(peak, |shape| gamma_tails(shape, 0.5 * x).ln_on(side)))
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        // Patnaik's approximation: the gamma law with the same moments.
        let (mean, variance) = self.mean_and_variance();
        let guess = variance / mean * gamma_quantile(mean * (mean / variance), side, chance);
        search::positive_point(self, side, chance, guess)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.mean_and_variance())
    }
}
