//! The cumulants of the noncentral t, in forms that do not cancel at many degrees of freedom.
//!
//! T = (Z + δ)·R·√(ν/(ν − 2)), where R is an inverse chi variable scaled to E[R²] = 1. Every moment of R
//! is rational in ν but for one ratio of gamma functions, which is Brouncker's continued fraction:
//!
//! 4Γ(ν/2)² / Γ((ν − 1)/2)² = n + K, with n = 2ν − 3 and K = 1²/(2n + 3²/(2n + 5²/(2n + …))).
//!
//! Written in K and its tail, the cumulants of R have their leading terms cancelled by algebra.

use crate::math::powi;

/// From this n on, `FRACTION_DEPTH` levels of the fraction reach rounding.
const MIN_FRACTION_N: f64 = 40.0;
const FRACTION_DEPTH: u32 = 14;

/// The mean, for more than 1 degree of freedom.
pub(super) fn mean(df: f64, noncentrality: f64) -> f64 {
    // The fraction for ν + 1 has no pole at ν = 1.
    let n = 2.0 * df - 1.0;
    noncentrality * (df.sqrt() * (0.5 * (n + fraction(n))).sqrt() / (df - 1.0))
}

/// The distribution of (Z + δ)·R, for more than 2 degrees of freedom.
pub(super) struct Cumulants {
    df: f64,
    noncentrality: f64,
    n: f64,
    /// K.
    fraction: f64,
}

impl Cumulants {
    pub(super) fn new(df: f64, noncentrality: f64) -> Self {
        let n = 2.0 * df - 3.0;
        Self { df, noncentrality, n, fraction: fraction(n) }
    }

    /// The variance of T itself.
    pub(super) fn variance(&self) -> f64 {
        self.df / (self.df - 2.0) * self.second()
    }

    /// For more than 3 degrees of freedom.
    pub(super) fn skewness(&self) -> f64 {
        let Self { df, noncentrality, n, fraction } = *self;
        let mean_of_r = (1.0 - self.variance_of_r()).sqrt();
        let from_r = (3.0 + (4.0 - n) * fraction) / (n + fraction);

        let third =
            noncentrality * mean_of_r * (3.0 + powi(noncentrality, 2) * from_r) / (df - 3.0);
        third / powi(self.second().sqrt(), 3)
    }

    /// For more than 4 degrees of freedom.
    pub(super) fn excess_kurtosis(&self) -> f64 {
        let Self { df, noncentrality, n, fraction } = *self;
        let square = powi(noncentrality, 2);

        // The fourth cumulant of R is this, times n / 4(ν − 3)(ν − 4)(n + K)².
        let polynomial = 68.0 - 90.0 / n
            + fraction * (148.0 - 160.0 / n - n * (40.0 + 2.0 * fraction_tail(n)))
            + fraction * fraction * (20.0 - 42.0 / n - 2.0 * n);
        let from_r = 0.25 * polynomial * (n / (n + fraction)) / (n + fraction);
        let from_both = 12.0 * (1.0 + self.variance_of_r() * (df - 4.0));

        let fourth = (6.0 + square * (from_both + square * from_r) / (df - 3.0)) / (df - 4.0);
        fourth / powi(self.second(), 2)
    }

    fn second(&self) -> f64 {
        1.0 + powi(self.noncentrality, 2) * self.variance_of_r()
    }

    fn variance_of_r(&self) -> f64 {
        (1.0 + self.fraction) / (self.n + self.fraction)
    }
}

/// K, for n ≥ 1.
fn fraction(n: f64) -> f64 {
    if n >= MIN_FRACTION_N {
        return 1.0 / (2.0 * n + fraction_tail(n));
    }
    // Γ(x + 1) = x·Γ(x) makes the product of n + K at n and at n + 2 equal to (n + 1)².
    let next = fraction(n + 2.0);
    (1.0 - n * next) / (n + 2.0 + next)
}

/// 1/K − 2n, which is the fraction from 3² on.
fn fraction_tail(n: f64) -> f64 {
    if n < MIN_FRACTION_N {
        return 1.0 / fraction(n) - 2.0 * n;
    }
    let levels = (1..=FRACTION_DEPTH).rev();
    levels.fold(0.0, |tail, level| powi(f64::from(2 * level + 1), 2) / (2.0 * n + tail))
}
