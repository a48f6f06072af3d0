//! Null rules: the coefficients of degrees 15 to 20, from which a segment's error is estimated.
//!
//! A null rule gives zero for every polynomial below some degree, and so measures one coefficient
//! of the function's expansion. The difference of the Gauss and Kronrod rules measures that of
//! degree 20, which can be near zero by accident. Following Berntsen and Espelid (1991), this looks
//! at the six highest.

use super::NODES;
use buffon_core::internal::KRONROD;
use buffon_core::math::hypot;
use buffon_core::vector::dot;
use std::sync::LazyLock;

const RULES: usize = 6;
/// How much the pair of degrees 17 and 18 counts, once carried on to degree 20. It is a choice:
/// more would guard better against two small coefficients, and take more evaluations.
const MIDDLE_PAIR_WEIGHT: f64 = 0.25;

/// Weights that give the coefficients of degrees 15 to 20 in the orthonormal polynomials of the
/// Kronrod rule. On this scale the last is the Gauss–Kronrod difference, to within a factor of 2.
static NULL_RULES: LazyLock<[[f64; NODES]; RULES]> = LazyLock::new(|| {
    let weighted = |values: &[f64; NODES]| -> [f64; NODES] {
        std::array::from_fn(|i| values[i] * KRONROD[i].weight)
    };

    // The polynomials' values at the nodes follow βₖ₊₁pₖ₊₁ = x·pₖ − βₖpₖ₋₁, where β normalises.
    // The weights sum to 2, so p₀ is 1/√2.
    let mut previous = [0.0; NODES];
    let mut current = [std::f64::consts::FRAC_1_SQRT_2; NODES];
    let mut beta = 0.0;
    let mut rules = [[0.0; NODES]; RULES];
    for _degree in 1..NODES {
        let next = std::array::from_fn(|i| KRONROD[i].at * current[i] - beta * previous[i]);
        beta = dot(&weighted(&next), &next).sqrt();
        previous = current;
        current = next.map(|value| value / beta);

        rules.rotate_left(1);
        rules[RULES - 1] = weighted(&current);
    }
    rules
});

/// The high end of a function's expansion in orthonormal polynomials.
#[derive(Clone, Copy)]
pub(super) struct Spectrum {
    /// The size of the coefficient of degree 20, or what its neighbours suggest if that is more.
    pub(super) top_coefficient: f64,
    /// The factor, at most 1, by which coefficients fall every two degrees, judged from degrees 15
    /// to 18.
    pub(super) decay: f64,
}

pub(super) fn spectrum(values: &[f64; NODES]) -> Spectrum {
    let [c15, c16, c17, c18, c19, c20] = NULL_RULES.map(|rule| dot(&rule, values).abs());

    // Degrees are paired, since an even or odd function has only every other coefficient.
    let lower_pair = hypot(c15, c16);
    let middle_pair = hypot(c17, c18);
    // If both pairs are zero, `min` turns the NaN into 1, which assumes no decay.
    let decay = (middle_pair / lower_pair).min(1.0);

    let top_coefficient = c20.max(c19 * decay.sqrt()).max(MIDDLE_PAIR_WEIGHT * middle_pair * decay);
    Spectrum { top_coefficient, decay }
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
