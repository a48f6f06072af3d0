//! The leave-one-out values behind the BCa interval.

use crate::{Statistic, VALUES_PER_BLOCK};
use buffon_core::executor::{Block, Blocks, Finish};
use buffon_core::{Error, Executor, Moments, Result};
use std::ops::ControlFlow;

/// Efron's acceleration, Σd³ / 6(Σd²)^1.5, where d is the mean of the leave-one-out values less
/// each of them. It is zero if they are all equal.
pub(crate) fn acceleration(
    data: &[f64],
    statistic: &impl Statistic,
    executor: &Executor,
) -> Result<f64> {
    // Skewness ignores a constant, so shifts serve as well as values.
    let values = match statistic.leave_one_out_shifts(data) {
        Some(shifts) => shifts,
        None => leave_one_out(data, &|sample| statistic.evaluate(sample), executor)?,
    };
    let skewness = Moments::of(&values)?.skewness().unwrap_or(0.0);
    Ok(-skewness / (6.0 * (data.len() as f64).sqrt()))
}

fn leave_one_out(
    data: &[f64],
    statistic: &(dyn Fn(&[f64]) -> f64 + Sync),
    executor: &Executor,
) -> Result<Vec<f64>> {
    let evaluate = |sample: &mut Vec<f64>, block: Block| {
        let first = block.items().start as usize;
        sample.clear();
        sample.extend(&data[..first]);
        sample.extend(&data[first + 1..]);
        let without = |left_out: u64| {
            let (index, value) = (left_out as usize, statistic(sample));
            // Putting this value back in place of the next one prepares the next sample.
            if let Some(next) = sample.get_mut(index) {
                *next = data[index];
            }
            let (function, place, position) = ("statistic", "without observation", Some(left_out));
            let failure = Error::NonFiniteOutput { function, place, position, value };
            if value.is_finite() { Ok(value) } else { Err(failure) }
        };
        block.items().map(without).collect::<Result<Vec<f64>>>()
    };
    let count = data.len() as u64;
    let mut values = Vec::with_capacity(data.len());
    let blocks = Blocks::new(count, 1, VALUES_PER_BLOCK / count);
    let finish = executor.run(blocks, Vec::new, evaluate, |block| {
        values.extend(block);
        ControlFlow::Continue(())
    })?;
    if finish == Finish::Cancelled { Err(Error::Cancelled) } else { Ok(values) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stat::Mean;

    #[test]
    fn the_acceleration_of_a_mean_has_the_sign_of_the_skewness() -> Result<()> {
        let (data, serial) = ([1.0, 2.0, 1.0, 4.0], Executor::serial());
        let closure = |sample: &[f64]| sample.iter().sum::<f64>() / sample.len() as f64;
        for found in [acceleration(&data, &Mean, &serial)?, acceleration(&data, &closure, &serial)?]
        {
            assert!((found - 0.068041).abs() < 5e-7, "{found}");
        }
        Ok(())
    }

    #[test]
    fn each_value_is_left_out_in_turn_and_order_is_kept() -> Result<()> {
        let data: Vec<f64> = (0..300).map(f64::from).collect();
        let first_gap = |sample: &[f64]| {
            assert!(sample.is_sorted_by(|a, b| a < b) && sample.len() == 299);
            sample.iter().zip(0..).take_while(|&(&value, at)| value == f64::from(at)).count() as f64
        };
        assert_eq!(leave_one_out(&data, &first_gap, &Executor::parallel())?, data);
        Ok(())
    }
}
