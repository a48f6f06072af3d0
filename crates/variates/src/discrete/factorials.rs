//! Tables of the factorials that an `f64` can hold.

use buffon_core::internal::ln_of_normal;

/// The largest count whose factorial is finite.
pub(super) const MAX_COUNT: u64 = 170;

static FACTORIALS: [f64; MAX_COUNT as usize + 1] = {
    let mut factorials = [1.0; MAX_COUNT as usize + 1];
    let mut k = 1;
    while k < factorials.len() {
        factorials[k] = factorials[k - 1] * k as f64;
        k += 1;
    }
    factorials
};

/// ln k! for the counts at which it is below 256, and so rounds by at most 2e-14.
pub(super) static LN_FACTORIALS: [f64; 64] = {
    let mut logarithms = [0.0; 64];
    let mut k = 0;
    while k < logarithms.len() {
        logarithms[k] = ln_of_normal(FACTORIALS[k]);
        k += 1;
    }
    logarithms
};

/// n choose k, for k ≤ n ≤ [`MAX_COUNT`].
#[inline]
pub(super) fn choose(n: u64, k: u64) -> f64 {
    FACTORIALS[n as usize] / (FACTORIALS[k as usize] * FACTORIALS[(n - k) as usize])
}
