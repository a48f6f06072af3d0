//! The Kolmogorov–Smirnov test of two samples.
//!
//! If both come from one distribution, every way of labelling the pooled, sorted values is equally
//! likely. The probabilities of the number of x labels so far are carried along them, and the gap
//! between the CDFs is looked at only where a run of ties ends.

use super::band_crossing::{Counts, with_cutoffs};
use super::kolmogorov_p_value::{self, DiscreteTails};
use super::kolmogorov_smirnov::symbol;
use super::{TestResult, sample};
use crate::{Result, Value};
use buffon_core::ndarray::AsArray;
use buffon_core::{Alternative, Warning};

/// The largest product of the sizes for an exact p-value: a choice, to take a second at worst.
const MAX_EXACT_PRODUCT: i64 = 1_000_000_000;

/// Tests whether `x` and `y` come from one distribution, by the largest gap D between their
/// empirical CDFs. [`Alternative::Greater`] looks only for a CDF of `x` *above* that of `y`.
///
/// The p-value is exact, given the ties in the pooled data, while the product of the sizes m and n
/// is at most 10⁹. Beyond that it is the p-value of one sample of mn/(m + n) values from the pooled
/// data. Above 0.001 that is within about 2% of the exact one, or 5% if there are heavy ties.
///
/// ```
/// use buffon_variates::goodness_of_fit::{Alternative, kolmogorov_smirnov_two_samples};
///
/// let test = kolmogorov_smirnov_two_samples(&[1, 2, 2], &[3, 3, 5], Alternative::TwoSided)?;
/// assert!(test.statistic() == 1.0 && (test.p_value() - 0.1).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
///
/// # Errors
/// If a sample is empty or not finite.
#[doc(alias("ks_2samp", "smirnov"))]
pub fn kolmogorov_smirnov_two_samples<'a, 'b, V: Value>(
    x: impl AsArray<'a, V>,
    y: impl AsArray<'b, V>,
    alternative: Alternative,
) -> Result<TestResult> {
    let x = sample::sorted("x", x.into())?;
    let y = sample::sorted("y", y.into())?;
    let pooled = Pooled::new(&x, &y, alternative);
    let product = pooled.x_size * pooled.y_size;
    let d = pooled.observed_gap as f64 / product as f64;

    let mut warnings = Vec::new();
    let exact = (product <= MAX_EXACT_PRODUCT).then(|| pooled.exact_p_value()).flatten();
    let p_value = exact.unwrap_or_else(|| pooled.approximate_p_value(d, &mut warnings));
    Ok(TestResult::new(symbol(alternative), d, p_value, warnings))
}

/// Both samples in one order. Gaps are multiplied by both sizes, which makes them whole numbers.
struct Pooled {
    x_size: i64,
    y_size: i64,
    alternative: Alternative,
    /// The number of values up to the end of each run of ties.
    run_ends: Vec<usize>,
    observed_gap: i64,
}

impl Pooled {
    fn new<V: Value>(x: &[V], y: &[V], alternative: Alternative) -> Self {
        let mut pooled = Self {
            x_size: x.len() as i64,
            y_size: y.len() as i64,
            alternative,
            run_ends: Vec::new(),
            observed_gap: 0,
        };

        let mut x_seen = 0;
        let mut y_seen = 0;
        while x_seen + y_seen < x.len() + y.len() {
            let is_x_next = y_seen == y.len() || (x_seen < x.len() && x[x_seen] < y[y_seen]);
            let value = if is_x_next { x[x_seen] } else { y[y_seen] };
            x_seen += x[x_seen..].iter().take_while(|&&other| other == value).count();
            y_seen += y[y_seen..].iter().take_while(|&&other| other == value).count();

            pooled.run_ends.push(x_seen + y_seen);
            pooled.observed_gap = pooled.observed_gap.max(pooled.gap(x_seen, x_seen + y_seen));
        }
        pooled
    }

    /// The gap after `seen` values, of which `x_seen` are from x.
    fn gap(&self, x_seen: usize, seen: usize) -> i64 {
        let y_seen = seen as i64 - x_seen as i64;
        let difference = x_seen as i64 * self.y_size - y_seen * self.x_size;
        match self.alternative {
            Alternative::TwoSided => difference.abs(),
            Alternative::Less => -difference,
            Alternative::Greater => difference,
        }
    }

    fn exact_p_value(&self) -> Option<f64> {
        if self.observed_gap == 0 {
            return Some(1.0);
        }
        with_cutoffs(|cutoff| Some(self.sum_crossings(cutoff)))
    }

    fn sum_crossings(&self, cutoff: f64) -> f64 {
        let mut x_counts = Counts::zero();
        let mut crossed = 0.0;
        let mut run_start = 0;
        for &run_end in &self.run_ends {
            for seen in run_start..run_end {
                self.label_next(&mut x_counts, seen);
                x_counts.trim(cutoff);
            }
            for (x_seen, probability) in (x_counts.first..).zip(&mut x_counts.probabilities) {
                if self.gap(x_seen, run_end) >= self.observed_gap {
                    crossed += std::mem::take(probability);
                }
            }
            run_start = run_end;
        }
        crossed
    }

    /// Draws one more label, without replacement.
    fn label_next(&self, x_counts: &mut Counts, seen: usize) {
        let left = (self.x_size + self.y_size - seen as i64) as f64;
        let mut x_left = (self.x_size - x_counts.first as i64) as f64;
        let mut carried = 0.0;
        for probability in &mut x_counts.probabilities {
            let per_label = *probability / left;
            *probability = carried + per_label * (left - x_left);
            carried = per_label * x_left;
            x_left -= 1.0;
        }
        x_counts.probabilities.push(carried);
    }

    /// The gaps of one sample of the effective size tend to the same Brownian bridge.
    fn approximate_p_value(&self, d: f64, warnings: &mut Vec<Warning>) -> f64 {
        let total = (self.x_size + self.y_size) as f64;
        let size = (self.x_size as f64 * self.y_size as f64 / total).round();

        // Runs shorter than one step of that sample's CDF make no difference.
        let run_lengths = self.run_ends.windows(2).map(|pair| pair[1] - pair[0]);
        let longest_run = run_lengths.fold(self.run_ends[0], usize::max);
        if longest_run > 1 && longest_run as f64 > total / size {
            let tails = DiscreteTails {
                support: (0, self.run_ends.len() - 1),
                cdf: &|run: usize| self.run_ends[run] as f64 / total,
                survival: &|run: usize| (total - self.run_ends[run] as f64) / total,
            };
            match tails.p_value(size as usize, d, self.alternative) {
                Some(p_value) => return p_value,
                None => warnings.push(Warning::ConservativePValue),
            }
        }
        kolmogorov_p_value::continuous(size as usize, d, self.alternative)
    }
}
