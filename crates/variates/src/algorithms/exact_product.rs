//! The part of a product that rounding drops, for differences that would otherwise cancel.

/// a·b − c, with one rounding.
#[expect(clippy::disallowed_methods, reason = "it is exact everywhere, and no draw waits for it")]
pub(crate) fn product_minus(a: f64, b: f64, c: f64) -> f64 {
    a.mul_add(b, -c)
}

/// a·b − c·d, to about an ulp however much cancels.
pub(crate) fn difference_of_products([a, b]: [f64; 2], [c, d]: [f64; 2]) -> f64 {
    let rounded = c * d;
    product_minus(a, b, rounded) - product_minus(c, d, rounded)
}
