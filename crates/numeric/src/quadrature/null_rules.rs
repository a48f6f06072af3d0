//! How far a segment's values are from a polynomial that the rule integrates exactly.
//!
//! The difference of the Gauss and Kronrod rules measures one coefficient, of degree 20, which is
//! near zero by chance in about one integral in 10⁴. Following Berntsen and Espelid (1991), this
//! looks at the six highest.

use buffon_core::internal::KRONROD;
use buffon_core::math::hypot;
use buffon_core::vector::dot;
use std::sync::LazyLock;

/// Weights that give the coefficients of degrees 15 to 20 in the orthonormal polynomials of the
/// Kronrod rule. On this scale the last is the Gauss–Kronrod difference, to within a factor of 2.
static NULL_RULES: LazyLock<[[f64; 21]; 6]> = LazyLock::new(|| {
    let weighted = |values: &[f64; 21]| std::array::from_fn(|i| values[i] * KRONROD[i].weight);
    let (mut lower, mut current, mut coupling) =
        ([0.0; 21], [std::f64::consts::FRAC_1_SQRT_2; 21], 0.0);
    let mut rules = [[0.0; 21]; 6];
    for _ in 1..=20 {
        let next: [f64; 21] =
            std::array::from_fn(|i| KRONROD[i].at * current[i] - coupling * lower[i]);
        let rule: [f64; 21] = weighted(&next);
        coupling = dot(&rule, &next).sqrt();
        (lower, current) = (current, next.map(|value| value / coupling));
        rules.rotate_left(1);
        rules[5] = weighted(&current);
    }
    rules
});

/// The size of the coefficient of degree 20, or what its neighbours suggest if that is more; and
/// the factor, at most 1, by which coefficients fall every two degrees.
pub(super) fn roughness(heights: &[f64; 21]) -> (f64, f64) {
    let [c15, c16, c17, c18, c19, c20] = NULL_RULES.map(|rule| dot(&rule, heights).abs());
    let middle = hypot(c17, c18);
    let decay = (middle / hypot(c15, c16)).min(1.0);
    (c20.max(c19 * decay.sqrt()).max(0.25 * middle * decay), decay)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_rule_is_the_gauss_kronrod_difference() {
        let scale = (KRONROD[0].weight / NULL_RULES[5][0]).abs();
        assert!((1.0..2.0).contains(&scale), "{scale}");
        for (node, weight) in KRONROD.iter().zip(NULL_RULES[5]) {
            assert!((node.weight - node.gauss_weight - scale * weight).abs() < 1e-12);
        }
    }
}
