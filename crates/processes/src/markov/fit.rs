//! Estimates a transition matrix from observed paths, by counting their transitions.

use super::discrete_time::MarkovChain;
use super::validation::{MAX_STATES, checked_state};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array2, ArrayView2};
use buffon_core::{ConfidenceInterval, Error, Result, special};

impl MarkovChain {
    /// Counts the transitions in observed paths over `states` states.
    ///
    /// ```
    /// use buffon_processes::MarkovChain;
    ///
    /// let fit = MarkovChain::fit(2, [[0, 0, 1, 0, 0, 0, 1, 1]])?;
    /// assert_eq!(fit.chain()?.matrix()[[0, 1]], 0.4);
    /// # Ok::<(), buffon_processes::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a value is not a state, or `states` is not from 1 to 4,096.
    #[doc(alias = "markovchainFit")]
    pub fn fit(states: usize, paths: impl IntoIterator<Item: AsRef<[usize]>>) -> Result<MarkovFit> {
        check::at_least("states", states as u64, 1)?;
        check::at_most("states", states as u64, MAX_STATES)?;

        let mut counts = Array2::zeros([states; 2]);
        for path in paths {
            let path = path.as_ref();
            for &state in path {
                checked_state(state, states)?;
            }
            for pair in path.windows(2) {
                counts[[pair[0], pair[1]]] += 1;
            }
        }
        Ok(MarkovFit { counts })
    }
}

/// The transitions that were observed, from [`MarkovChain::fit`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MarkovFit {
    counts: Array2<u64>,
}

impl MarkovFit {
    /// How often each row's state was followed by each column's.
    pub fn counts(&self) -> ArrayView2<'_, u64> {
        self.counts.view()
    }

    /// The chain of maximum likelihood.
    ///
    /// # Errors
    /// If no step was seen from some state. [`smoothed`](Self::smoothed) then still works.
    pub fn chain(&self) -> Result<MarkovChain> {
        self.smoothed(0.0)
    }

    /// The chain with `pseudo_count` added to every count: the posterior mean under Dirichlet
    /// priors.
    ///
    /// # Errors
    /// If it is negative, or as for [`chain`](Self::chain) if it is zero.
    pub fn smoothed(&self, pseudo_count: f64) -> Result<MarkovChain> {
        check::non_negative("pseudo_count", pseudo_count)?;
        MarkovChain::new(&self.map_shares(pseudo_count, |share, _| share)?)
    }

    /// The standard error of each of [`chain`](Self::chain)'s probabilities, √(p(1 − p)/n). It is
    /// too small where a count is below about 5, so prefer [`interval`](Self::interval).
    ///
    /// # Errors
    /// As for [`chain`](Self::chain).
    pub fn std_errors(&self) -> Result<Array2<f64>> {
        self.map_shares(0.0, |share, total| (share * (1.0 - share) / total).sqrt())
    }

    /// Clopper and Pearson's interval for the probability of a step from one state to another. It
    /// suits small counts, and is from 0 to 1 if no step was seen from that state.
    ///
    /// # Errors
    /// If either is not a state, or `level` is outside (0, 1).
    #[doc(alias = "confint")]
    pub fn interval(&self, from: usize, to: usize, level: f64) -> Result<ConfidenceInterval> {
        checked_state(from, self.counts.nrows())?;
        checked_state(to, self.counts.nrows())?;
        let tail = 0.5 * (1.0 - check::level(level)?);

        let hits = self.counts[[from, to]] as f64;
        let misses = self.counts.row(from).sum() as f64 - hits;
        let lower_end = |count: f64, others: f64| {
            if count == 0.0 { 0.0 } else { special::beta_p_inverse(count, others + 1.0, tail) }
        };
        let low = lower_end(hits, misses);
        let high = 1.0 - lower_end(misses, hits);
        Ok(ConfidenceInterval::new(low, high, level, Vec::new()))
    }

    /// The matrix of `entry(share, total)`, for each count's share of its row and that row's total.
    fn map_shares(&self, pseudo_count: f64, entry: fn(f64, f64) -> f64) -> Result<Array2<f64>> {
        let mut entries = self.counts.mapv(|count| count as f64 + pseudo_count);
        for (position, mut row) in (0..).zip(entries.rows_mut()) {
            let total = check::representable("a row's total", row.iter().sum())?;
            if total == 0.0 {
                let rule = "at least 1; use `smoothed`, or leave that state out";
                return Err(Error::InvalidData {
                    name: "the steps seen from state",
                    position,
                    value: total,
                    rule,
                });
            }
            row.mapv_inplace(|count| entry(count / total, total));
        }
        Ok(entries)
    }
}
