//! Runs independent draws on an executor, and folds or stores them.

use super::checks::check_storable;
use buffon_core::executor::{Block, Blocks};
use buffon_core::internal::{Identity, Input, Job, RunStatus};
use buffon_core::{Error, Executor, Moments, Plain, Result};
use buffon_variates::{DefaultRng, Seed};
use std::ops::ControlFlow;

/// Blocks start small, so that a few costly draws still spread over threads, and grow until
/// scheduling costs little even for the cheapest. Both sizes are choices, and seeded values depend
/// on them.
const MIN_BLOCK_DRAWS: u64 = 16;
const MAX_BLOCK_DRAWS: u64 = 1 << 16;
/// A stored draw counts against the limit as one value for each this many bytes: a number and its
/// weight.
const BYTES_PER_VALUE: usize = 16;

pub(crate) fn blocks(total: u64) -> Blocks {
    Blocks::new(total, MIN_BLOCK_DRAWS, MAX_BLOCK_DRAWS)
}

fn draw_block<T>(
    seed: Seed,
    block: Block,
    draw: &impl Fn(u64, &mut DefaultRng) -> Result<T>,
) -> Result<Vec<T>> {
    let mut rng = seed.stream(block.index()).rng();
    block.items().map(|index| draw(index, &mut rng)).collect()
}

/// The identity of a job that makes independent draws from a seed. `settings` are all that
/// format 1 knew of it besides.
pub(crate) fn identity(method: &str, seed: Seed, settings: &[f64]) -> Identity {
    Identity::of(method).exact(Input::Seed, &seed).in_format_1(&seed).list_in_format_1(settings)
}

/// The moments of finite draws, as a [`Job`] reports them.
pub(crate) fn moments_of(draws: impl Iterator<Item = f64>) -> Moments {
    Moments::of(&Vec::from_iter(draws)).unwrap_or_default()
}

/// Makes each draw, given its index, and hands each block of them to `keep`, in order.
pub(crate) fn fold_draws<T: Plain + Send, Total: Plain + Send>(
    executor: &Executor,
    seed: Seed,
    job: Job<'_, Total>,
    total: &mut Total,
    draw: impl Fn(u64, &mut DefaultRng) -> Result<T> + Sync,
    keep: impl Fn(&mut Total, Vec<T>) + Sync,
) -> Result<RunStatus> {
    let merge = |total: &mut Total, block| {
        keep(total, block);
        ControlFlow::Continue(())
    };
    executor.fold_job(job, total, || (), |(), block| draw_block(seed, block, &draw), merge)
}

/// All the draws: at least two, if the run is cancelled.
pub(crate) fn collect<T: Plain + Send>(
    executor: &Executor,
    seed: Seed,
    job: Job<'_, Vec<T>>,
    draw: impl Fn(u64, &mut DefaultRng) -> Result<T> + Sync,
) -> Result<(Vec<T>, RunStatus)> {
    storing(job.blocks.total(), |all| fold_draws(executor, seed, job, all, draw, Vec::extend))
}

/// As [`collect`], for draws of the caller's own type, which can be neither sent nor saved.
pub(crate) fn collect_locally<T: Send>(
    executor: &Executor,
    seed: Seed,
    blocks: Blocks,
    draw: impl Fn(u64, &mut DefaultRng) -> Result<T> + Sync,
) -> Result<(Vec<T>, RunStatus)> {
    storing(blocks.total(), |all| {
        let keep = |block| {
            all.extend(block);
            ControlFlow::Continue(())
        };
        Ok(executor.run(blocks, || (), |(), block| draw_block(seed, block, &draw), keep)?.into())
    })
}

/// Lets `run` store `count` draws, if there is room for them.
fn storing<T>(
    count: u64,
    run: impl FnOnce(&mut Vec<T>) -> Result<RunStatus>,
) -> Result<(Vec<T>, RunStatus)> {
    check_storable("draws to store", count, size_of::<T>().div_ceil(BYTES_PER_VALUE).max(1))?;

    let mut all = Vec::new();
    let status = run(&mut all)?;
    if status.is_cancelled() && all.len() < 2 {
        return Err(Error::Cancelled);
    }
    Ok((all, status))
}
