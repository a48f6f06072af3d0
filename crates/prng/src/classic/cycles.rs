use buffon_core::internal::check;
use buffon_core::{Error, Result};

const MOST_STATES: u64 = 100_000_000;

/// The shape of a sequence that repeats: a tail, and then a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    tail: u64,
    period: u64,
}

impl Cycle {
    /// How many states, the start included, come before the cycle.
    pub fn tail(&self) -> u64 {
        self.tail
    }

    /// The length of the cycle.
    pub fn period(&self) -> u64 {
        self.period
    }
}

/// Follows `step` from `start` until a state repeats, in constant memory, by Brent's method. That
/// takes up to three times tail + period steps, and as many again to measure the tail.
///
/// # Errors
/// If no repeat shows within `max_steps`, or `step` does not depend on the state alone.
pub fn find_cycle<T: Clone + PartialEq>(
    start: T,
    mut step: impl FnMut(&mut T),
    max_steps: u64,
) -> Result<Cycle> {
    let undefined = |reason| Error::Undefined { quantity: "the cycle", reason };
    let (mut marker, mut runner, mut marked_at) = (start.clone(), start.clone(), 0);
    let meets = |steps: u64| {
        step(&mut runner);
        if runner == marker {
            return Some(steps - marked_at);
        } else if steps.is_power_of_two() {
            (marker, marked_at) = (runner.clone(), steps);
        }
        None
    };
    let period =
        (1..=max_steps).find_map(meets).ok_or(undefined("no state repeated within max_steps"))?;
    let (mut behind, mut ahead) = (start.clone(), start);
    (0..period).for_each(|_| step(&mut ahead));
    for tail in 0..=marked_at {
        if behind == ahead {
            return Ok(Cycle { tail, period });
        }
        step(&mut behind);
        step(&mut ahead);
    }
    Err(undefined("the step does not depend on the state alone"))
}

/// Every cycle of a map on 0, …, `states` − 1, each from its least state, in ascending order.
///
/// ```
/// let cycles = buffon_prng::classic::all_cycles(100, |x| x * x / 10 % 100)?;
/// assert_eq!(cycles, [vec![0], vec![10], vec![24, 57], vec![50], vec![60]]);
/// # Ok::<(), buffon_prng::Error>(())
/// ```
///
/// # Errors
/// If there are more than 100 million states, or the map leaves them.
pub fn all_cycles(states: u64, mut map: impl FnMut(u64) -> u64) -> Result<Vec<Vec<u64>>> {
    check::at_most("states", states, MOST_STATES)?;
    let (mut is_seen, mut cycles) = (vec![false; states as usize], Vec::new());
    for mut state in 0..states {
        let mut path = Vec::new();
        while !std::mem::replace(&mut is_seen[state as usize], true) {
            path.push(state);
            state = map(state);
            check::that("a value of the map", state, state < states, "below the number of states")?;
        }
        if let Some(entry) = path.iter().position(|&earlier| earlier == state) {
            let mut cycle = path.split_off(entry);
            let least = (0..cycle.len()).min_by_key(|&index| cycle[index]).unwrap_or(0);
            cycle.rotate_left(least);
            cycles.push(cycle);
        }
    }
    cycles.sort_unstable();
    Ok(cycles)
}
