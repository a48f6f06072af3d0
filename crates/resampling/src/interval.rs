use buffon_core::special::{normal_cdf, normal_quantile};

/// A kind of bootstrap confidence interval.
///
/// Ends are interpolated between replicates (R's quantile type 7), and ties with the estimate
/// count half in BCa's bias correction, both as in SciPy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interval {
    /// The central quantiles of the replicates. It undercovers when they are biased or skewed.
    Percentile,
    /// Bias-corrected and accelerated (Efron, 1987): the usual choice for a smooth statistic.
    ///
    /// The first use runs a jackknife, which calls a closure once for each of the n values, and
    /// so takes time of order n². For a built-in statistic it takes time of order n.
    Bca,
}

/// BCa's bias correction z₀, or `None` if all the replicates lie on one side of the estimate.
pub(crate) fn bias_correction(sorted: &[f64], estimate: f64) -> Option<f64> {
    let below = sorted.partition_point(|&value| value < estimate);
    let not_above = sorted.partition_point(|&value| value <= estimate);
    let bias = normal_quantile((below + not_above) as f64 / (2 * sorted.len()) as f64);
    bias.is_finite().then_some(bias)
}

/// Moves the percentile interval's quantile levels to BCa's.
pub(crate) fn bca_levels(tail: f64, bias: f64, acceleration: f64) -> [f64; 2] {
    let z = normal_quantile(tail);
    // Past the formula's pole, an end stays at the extreme that it was heading for.
    [bias + z, bias - z].map(|w| normal_cdf(bias + w / (1.0 - acceleration * w).max(0.0)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn ends_do_not_wrap_round_past_the_pole() {
        let [low, high] = super::bca_levels(1e-12, 0.0, 0.16);
        assert!(low < 0.001 && high == 1.0);
    }
}
