//! The statistic without each observation, or each group of them.

use crate::data::{Data, Layout};
use crate::replicate::{ReplicateLoop, Worker, bad_output};
use crate::stat::{Evaluate, Numbers};
use buffon_core::internal::Input;
use buffon_core::{Error, Executor, Result, Warning};

/// What [`shifts`] found.
pub(crate) struct LeaveOutShifts {
    pub(crate) by_component: Vec<Vec<f64>>,
    pub(crate) warnings: Vec<Warning>,
}

/// For each component of the statistic, how far leaving out each group moves it from `estimates`.
/// Without `groups`, each row is its own.
pub(crate) fn shifts<D: Layout + ?Sized>(
    data: &Data<D::Row>,
    statistic: &impl Evaluate<D>,
    estimates: &[f64],
    groups: Option<&[Vec<u32>]>,
    executor: &Executor,
) -> Result<LeaveOutShifts> {
    let write_shifts = |index: usize, sample: &mut Vec<D::Row>, out: &mut [f64]| {
        let single_row = [index as u32];
        let left_out = groups.map_or(&single_row[..], |groups| &groups[index]);
        let lengths = without(data, left_out, sample);
        statistic.evaluate(sample, &lengths).write(out);
        if let Some(&bad) = out.iter().find(|value| !value.is_finite()) {
            let place = if groups.is_some() { "without group" } else { "without observation" };
            return Err(bad_output(bad, place, Some(index as u64)));
        }
        for (value, estimate) in out.iter_mut().zip(estimates) {
            *value -= estimate;
        }
        Ok(())
    };

    // A built-in statistic has a formula, and is evaluated only where that would lose digits.
    if groups.is_none()
        && let Some(mut shifts) = statistic.leave_one_out_shifts(&data.rows, &data.lengths)
    {
        for (index, shift) in shifts.iter_mut().enumerate() {
            if !shift.is_finite() {
                write_shifts(index, &mut Vec::new(), std::slice::from_mut(shift))?;
            }
        }
        return Ok(LeaveOutShifts { by_component: vec![shifts], warnings: Vec::new() });
    }

    let width = estimates.len();
    let worker = || -> Worker<'_> {
        let mut sample = Vec::new();
        Box::new(move |_, replicate, out| write_shifts(replicate.index as usize, &mut sample, out))
    };
    let replicates = ReplicateLoop {
        seed: 0.into(),
        executor,
        count: groups.map_or(data.rows.len(), <[_]>::len) as u64,
        width,
        cost: data.rows.len() as u64,
        is_random: false,
        identity: &|| {
            data.identity("jackknife", estimates).exact(Input::Design, &groups.map(<[_]>::to_vec))
        },
    };
    let (numbers, status) = replicates.collect(&worker)?;
    if status.is_cancelled() {
        return Err(Error::Cancelled);
    }

    let column = |component: usize| numbers[component..].iter().step_by(width).copied().collect();
    Ok(LeaveOutShifts {
        by_component: (0..width).map(column).collect(),
        warnings: status.warnings(),
    })
}

/// Makes `sample` the rows that are not at the ascending positions `left_out`, and returns the
/// lengths of its samples.
pub(super) fn without<T: Clone>(
    data: &Data<T>,
    left_out: &[u32],
    sample: &mut Vec<T>,
) -> Vec<usize> {
    sample.clear();
    let mut from = 0;
    for &position in left_out {
        sample.extend_from_slice(&data.rows[from..position as usize]);
        from = position as usize + 1;
    }
    sample.extend_from_slice(&data.rows[from..]);

    let mut lengths = Vec::with_capacity(data.lengths.len());
    let mut start = 0;
    for &length in &data.lengths {
        let span = start..start + length;
        let removed = left_out.iter().filter(|&&position| span.contains(&(position as usize)));
        lengths.push(length - removed.count());
        start = span.end;
    }
    lengths
}
