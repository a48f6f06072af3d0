//! Linear systems of a chain, by removing one state at a time (Grassmann, Taksar and Heyman, 1985).
//!
//! Only the entries off the diagonal are read, so transition and generator matrices are alike.
//! Nothing is subtracted, so every result has a small relative error, however weak the couplings.

use super::{Rows, add_scaled, normalised};
use buffon_core::internal::{binade, check};
use buffon_core::{Error, Result, vector};

/// Removes the states from the last down to `kept`. Row k ends as the law of the next visit below k,
/// followed by its `exits` and further columns; the returned rate is that of making such a move.
fn eliminate(rows: &mut Rows, kept: usize, exits: usize) -> Result<Vec<f64>> {
    let size = rows.len();
    let mut rates = vec![0.0; size];
    for state in (kept..size).rev() {
        let (earlier, rest) = rows.split_at_mut(state);
        let (inner, outer) = rest[0].split_at_mut(size);
        let rate = vector::sum(&inner[..state]) + vector::sum(&outer[..exits]);
        if rate < f64::MIN_POSITIVE {
            return Err(Error::Undefined {
                quantity: "the answer",
                reason: "a chance of leaving some states underflows an f64",
            });
        }
        inner[..state].iter_mut().chain(&mut *outer).for_each(|entry| *entry /= rate);
        for row in earlier {
            let through = row[state];
            add_scaled(&mut row[..state], through, inner);
            add_scaled(&mut row[size..], through, outer);
        }
        rates[state] = rate;
    }
    Ok(rates)
}

fn among(rows: &Rows, states: &[usize]) -> Rows {
    states.iter().map(|&from| states.iter().map(|&to| rows[from][to]).collect()).collect()
}

/// The stationary law of one recurrent class, over all the states.
pub(super) fn stationary(rows: &Rows, class: &[usize]) -> Result<Vec<f64>> {
    let mut reduced = among(rows, class);
    let rates = eliminate(&mut reduced, 1, 0)?;
    let mut weights = vec![1.0];
    for (state, rate) in rates.iter().enumerate().skip(1) {
        let inflow: f64 =
            weights.iter().zip(&reduced).map(|(weight, row)| weight * row[state]).sum();
        // The weights may span more than an f64 does, so the largest is kept near 1.
        let shrink = (binade(*rate) / binade(inflow)).min(1.0);
        weights.iter_mut().for_each(|weight| *weight *= shrink);
        weights.push(if shrink < 1.0 {
            inflow / binade(inflow) / (rate / binade(*rate))
        } else {
            inflow / rate
        });
    }
    let mut law = vec![0.0; rows.len()];
    class.iter().zip(normalised(weights)).for_each(|(&state, chance)| law[state] = chance);
    Ok(law)
}

/// For each of `states`, the mean totals of what `gains` pays per unit of time until the chain
/// leaves them, which it must be able to do from each.
pub(super) fn until_exit(
    rows: &Rows,
    states: &[usize],
    gains: impl Fn(usize) -> Vec<f64>,
) -> Result<Rows> {
    let (size, mut reduced, mut is_inside) =
        (states.len(), among(rows, states), vec![false; rows.len()]);
    states.iter().for_each(|&state| is_inside[state] = true);
    for (row, &from) in reduced.iter_mut().zip(states) {
        row.push(
            rows[from]
                .iter()
                .zip(&is_inside)
                .filter(|(_, inside)| !**inside)
                .map(|(rate, _)| rate)
                .sum(),
        );
        row.extend(gains(from));
    }
    eliminate(&mut reduced, 0, 1)?;
    let mut totals = Rows::new();
    for row in &reduced {
        let mut total = row[size + 1..].to_vec();
        row.iter().zip(&totals).for_each(|(&chance, later)| add_scaled(&mut total, chance, later));
        total.iter().try_for_each(|&value| check::representable("a mean time", value).map(drop))?;
        totals.push(total);
    }
    Ok(totals)
}
