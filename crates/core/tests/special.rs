//! Special functions against mpmath.

use approx::assert_relative_eq;
use buffon_core::special::*;
use buffon_testkit::rows;

#[test]
fn normal_cdf_and_quantile() {
    for [x, cdf] in rows(include_str!("data/normal_cdf.txt")) {
        assert_relative_eq!(normal_cdf(x), cdf, epsilon = 0.0, max_relative = 1e-12);
    }
    for [p, z] in rows(include_str!("data/normal_quantile.txt")) {
        assert_relative_eq!(normal_quantile(p), z, epsilon = 0.0, max_relative = 2e-15);
    }
    assert_eq!([0.0, 0.5, 1.0].map(normal_quantile), [f64::NEG_INFINITY, 0.0, f64::INFINITY]);
    assert!([-0.1, 1.1, f64::NAN].map(normal_quantile).iter().all(|z| z.is_nan()));
}
