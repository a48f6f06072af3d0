//! What the estimators share: block sizes, checks on the caller's output, and stored draws.

use buffon_core::executor::{Blocks, Finish};
use buffon_core::internal::check;
use buffon_core::{Error, Executor, Result};
pub(crate) use buffon_variates::open_unit;
use buffon_variates::{DefaultRng, Seed};
use std::ops::ControlFlow;

/// The most values that any method keeps in memory: 2²⁸.
pub const MOST_STORED: u64 = 1 << 28;

pub(crate) fn blocks(total: u64) -> Blocks {
    Blocks::new(total, 16, 1 << 16)
}

pub(crate) fn storable(name: &'static str, rows: u64, width: usize) -> Result<()> {
    check::at_most(name, rows.saturating_mul(width as u64), MOST_STORED)
}

pub(crate) fn finite(
    function: &'static str,
    place: &'static str,
    at: u64,
    value: f64,
) -> Result<f64> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Error::NonFiniteOutput { function, place, position: Some(at), value })
    }
}

/// Passes a finite log weight, or −∞ for a weight of zero.
pub(crate) fn ln_weight(place: &'static str, at: u64, value: f64) -> Result<f64> {
    if value == f64::NEG_INFINITY { Ok(value) } else { finite("log weight", place, at, value) }
}

pub(crate) const BELOW_ONE: f64 = 1.0 - 0.5 * f64::EPSILON;

/// Hands `keep` the results of `draw(index, rng)`, a block at a time and in order.
pub(crate) fn each_block<T: Send>(
    executor: &Executor,
    seed: Seed,
    blocks: Blocks,
    draw: impl Fn(u64, &mut DefaultRng) -> Result<T> + Sync,
    mut keep: impl FnMut(Vec<T>) + Send,
) -> Result<Finish> {
    executor.run(
        blocks,
        || (),
        |(), block| {
            let mut rng = seed.stream(block.index()).rng();
            block.items().map(|index| draw(index, &mut rng)).collect()
        },
        |block| {
            keep(block);
            ControlFlow::Continue(())
        },
    )
}

/// All the results of `draw`, of which there are at least two even if the run is cancelled.
pub(crate) fn collect<T: Send>(
    executor: &Executor,
    seed: Seed,
    blocks: Blocks,
    draw: impl Fn(u64, &mut DefaultRng) -> Result<T> + Sync,
) -> Result<(Vec<T>, Finish)> {
    storable("draws to store", blocks.total(), size_of::<T>().div_ceil(16).max(1))?;
    let mut all = Vec::new();
    match each_block(executor, seed, blocks, draw, |block| all.extend(block))? {
        Finish::Cancelled if all.len() < 2 => Err(Error::Cancelled),
        finish => Ok((all, finish)),
    }
}
