//! Seeded property tests over the values that break constructors.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A proptest configuration that follows `BUFFON_TEST_SEED` and writes no files.
pub fn config(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(crate::seed(0));
    Config { cases, rng_seed, failure_persistence: None, ..Config::default() }
}

/// Any `f64`, with zeros, subnormals, the largest values, infinities and NaN made common.
pub fn real() -> impl Strategy<Value = f64> {
    let edges = vec![0.0, 5e-324, f64::MIN_POSITIVE, f64::EPSILON, 1.0, f64::MAX, f64::INFINITY];
    let near_edge = (proptest::sample::select(edges), -2_i64..=2)
        .prop_map(|(edge, steps)| f64::from_bits(edge.to_bits().wrapping_add_signed(steps)));
    let magnitude =
        prop_oneof![near_edge, any::<u64>().prop_map(f64::from_bits), 0.0..100.0, 0.0..1.0];
    (magnitude, any::<bool>()).prop_map(|(value, negate)| if negate { -value } else { value })
}
