//! The limit of the totals that successive levels of bisection give, by Wynn's ε-algorithm.
//!
//! Near a singularity the totals approach the integral as a sum of geometric sequences, which the
//! algorithm removes. It would as readily "sum" a divergent one, so a limit counts only when the
//! totals behave.

/// Columns beyond this hold nothing but rounding.
const MOST_COLUMNS: usize = 21;
/// Two runs of this many steps, with one sign and the later no smaller, mark divergence.
const DIVERGENT_STEPS: usize = 8;

#[derive(Default)]
pub(super) struct Extrapolation {
    totals: Vec<f64>,
    /// The latest rising diagonal of the ε-table.
    diagonal: Vec<f64>,
    limits: Vec<f64>,
}

impl Extrapolation {
    /// Takes the next total, and returns the limit and its error if they can be believed.
    pub(super) fn push(&mut self, total: f64, rounding: f64) -> Option<(f64, f64)> {
        self.totals.push(total);
        if self.is_drifting(rounding) {
            self.forget();
        }
        let limit = self.extend_table(total);
        self.limits.push(limit);
        let [.., a, b, c, _] = self.limits[..] else { return None };
        if !self.is_approaching(limit) {
            self.forget();
            return None;
        }
        // What is left of the error shrinks as slowly as the steps do, so it exceeds its last moves.
        let steps: Vec<f64> = self.steps().take(2).collect();
        let slowness = 1.0 / (1.0 - (steps[0] / steps[1]).abs().min(0.97));
        let error = 4.0 * slowness * ((limit - a).abs() + (limit - b).abs() + (limit - c).abs());
        Some((limit, error.max(rounding)))
    }

    /// Empties the table, whose columns would otherwise keep a false limit alive.
    fn forget(&mut self) {
        self.diagonal.clear();
        self.limits.clear();
    }

    /// Returns the entry of an even column that moved least.
    fn extend_table(&mut self, total: f64) -> f64 {
        let older = std::mem::replace(&mut self.diagonal, vec![total]);
        for (column, &above) in older.iter().enumerate().take(MOST_COLUMNS - 1) {
            let entry = self.diagonal[column];
            let left = if column == 0 { 0.0 } else { older[column - 1] };
            let next = left + 1.0 / (entry - above);
            if (entry - above).abs() <= 4.0 * f64::EPSILON * entry.abs() || !next.is_finite() {
                break;
            }
            self.diagonal.push(next);
        }
        let movement = |column: usize| {
            let neighbour = older.get(column).or(self.diagonal.get(column.saturating_sub(2)));
            neighbour.map_or(0.0, |neighbour| (self.diagonal[column] - neighbour).abs())
        };
        let even = (1..self.diagonal.len().div_ceil(2)).map(|half| 2 * half);
        self.diagonal[even.min_by(|&a, &b| movement(a).total_cmp(&movement(b))).unwrap_or(0)]
    }

    /// The changes between totals, the latest first.
    fn steps(&self) -> impl Iterator<Item = f64> {
        self.totals.windows(2).rev().map(|pair| pair[1] - pair[0])
    }

    /// The steps shrink, or all head for the limit. A divergent sequence heads away from it.
    fn is_approaching(&self, limit: f64) -> bool {
        let steps: Vec<f64> = self.steps().take(3).collect();
        let ahead = limit - self.totals[self.totals.len() - 1];
        let is_ahead = |step: &f64| (0.0..1e6).contains(&(ahead / step));
        steps[0].abs() < 0.999 * steps[2].abs() || steps.iter().all(is_ahead)
    }

    /// Whether the ratio of steps moves ever faster. That marks a function that only looks
    /// singular at this scale, such as 1/√(x + 10⁻⁸), for which the limit would be wrong.
    fn is_drifting(&self, rounding: f64) -> bool {
        let steps: Vec<f64> = self.steps().take(5).collect();
        let ratios: Vec<f64> = steps.windows(2).map(|pair| pair[0] / pair[1]).collect();
        let moves: Vec<f64> = ratios.windows(2).map(|pair| pair[0] - pair[1]).collect();
        moves.len() >= 2
            && moves[0].abs() > rounding / steps[0].abs()
            && moves.windows(2).all(|pair| pair[0] / pair[1] > 1.4)
    }

    pub(super) fn is_divergent(&self) -> bool {
        let steps: Vec<f64> = self.steps().take(2 * DIVERGENT_STEPS).collect();
        let Some((later, earlier)) = steps.split_at_checked(DIVERGENT_STEPS) else { return false };
        let growth = later.iter().sum::<f64>() / earlier.iter().sum::<f64>();
        earlier.len() == later.len()
            && growth > 0.95
            && steps.iter().all(|step| step / steps[0] > 0.0)
    }
}
