//! Compensated summation.
//!
//! The rounding error of each addition is found exactly, and those errors are summed on the side.

/// A running sum that keeps what rounding would lose, for about twice the precision of an `f64`.
///
/// ```
/// use buffon_core::CompensatedSum;
///
/// let sum: CompensatedSum = [1e100, 1.0, -1e100].into_iter().collect();
/// assert_eq!(sum.value(), 1.0);
/// ```
#[doc(alias = "Kahan", alias = "Neumaier", alias = "fsum")]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CompensatedSum {
    rounded: f64,
    lost: f64,
}

crate::impl_plain!(CompensatedSum { rounded, lost });

impl CompensatedSum {
    /// An empty sum.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one term.
    #[inline]
    pub fn push(&mut self, term: f64) {
        // Knuth's two-sum: the rounding error of an addition is itself an f64.
        let sum = self.rounded + term;
        let taken = sum - self.rounded;
        self.lost += (self.rounded - (sum - taken)) + (term - taken);
        self.rounded = sum;
    }

    /// Adds all the terms of another sum.
    pub fn merge(&mut self, other: &Self) {
        self.push(other.rounded);
        self.lost += other.lost;
    }

    /// The sum. Infinite and NaN terms act as in a plain sum.
    #[inline]
    pub fn value(&self) -> f64 {
        if self.rounded.is_finite() { self.rounded + self.lost } else { self.rounded }
    }

    /// The difference of two sums, which keeps the precision of both where they are close.
    pub(super) fn minus(&self, other: &Self) -> f64 {
        (self.rounded - other.rounded) + (self.lost - other.lost)
    }

    pub(super) fn scaled(&self, power_of_two: f64) -> Self {
        Self { rounded: self.rounded * power_of_two, lost: self.lost * power_of_two }
    }
}

impl FromIterator<f64> for CompensatedSum {
    #[inline]
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::new();
        for term in terms {
            sum.push(term);
        }
        sum
    }
}
