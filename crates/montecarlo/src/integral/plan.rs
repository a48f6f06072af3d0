//! Runs independent units (points, antithetic pairs or scrambles) in each stratum.

use super::combine::{Combined, Design, combine};
use super::strata::{Allocation, Strata, allocate, neyman_shares};
use super::tally::{Tally, Units};
use crate::shared::{blocks, check_storable};
use crate::{MonteCarlo, Reduced};
use buffon_core::executor::{Block, Blocks};
use buffon_core::internal::stopping::{Attempt, Round};
use buffon_core::internal::{Identity, Input, Job, RunStatus, check};
use buffon_core::{Error, Executor, Result, math};
use buffon_variates::{DefaultRng, Seed};
use std::ops::{ControlFlow, Range};

/// How many values are kept for judging the residuals of controls. It is a choice: 32 MB.
const MAX_KEPT_VALUES: u64 = 1 << 22;
/// A pilot takes n to this power of the n points. It is a choice: the pilot grows without limit,
/// while its share of the run vanishes.
const PILOT_EXPONENT: f64 = 2.0 / 3.0;
/// The shares of the points that follow the pilot and the masses. They are a choice: if the pilot
/// misleads, the variance is at most about ten times that of proportional allocation.
const NEYMAN_SHARE: f64 = 0.9;
const PROPORTIONAL_SHARE: f64 = 0.1;

/// Draws and tallies some units.
pub(super) type Sampler<'a> = dyn Fn(&Units, &mut DefaultRng) -> Result<Tally> + Sync + 'a;

/// A design, as far as sharing out and combining its units goes.
pub(super) struct Plan<'a> {
    pub(super) run: &'a MonteCarlo,
    pub(super) strata: &'a Strata,
    /// For a quasi-random design, its number of units.
    pub(super) scrambles: Option<u64>,
    pub(super) evaluations_per_point: u64,
    pub(super) control_means: &'a [f64],
    /// Whether the draws come from a proposal.
    pub(super) is_weighted: bool,
    /// Whether neighbouring strata are slices of one function.
    pub(super) is_ordered: bool,
    /// Adds what the sampler was given to the job's identity.
    pub(super) identify: &'a dyn Fn(Identity) -> Identity,
    pub(super) sampler: &'a Sampler<'a>,
}

/// How one round's points are shared out.
struct RoundSizes {
    units_per_stratum: Vec<u64>,
    points_per_unit: u64,
    pilot_status: RunStatus,
}

/// What a block found in one of the strata that it spans.
struct StratumTally {
    stratum: usize,
    tally: Tally,
}
buffon_core::impl_plain!(StratumTally { stratum, tally });

impl Plan<'_> {
    pub(super) fn estimate(&self) -> Result<Reduced> {
        let masses = self.strata.masses()?;
        check_storable("moments to store", masses.len() as u64, self.width() * self.width())?;

        // A variance needs two units, and a lone stratum needs another for each control.
        let min_per_stratum = if masses.len() == 1 { self.width() as u64 + 1 } else { 2 };
        let min_units = self.scrambles.unwrap_or(min_per_stratum * masses.len() as u64);
        let stages = if matches!(self.strata.allocation, Allocation::TwoStage) { 2 } else { 1 };
        let min_draws = min_units * stages * self.evaluations_per_point;

        let is_quasi = self.scrambles.is_some();
        let design = Design {
            masses,
            control_means: self.control_means,
            is_weighted: self.is_weighted,
            is_ordered: self.is_ordered,
            is_antithetic: self.evaluations_per_point > 1,
            is_quasi,
        };
        self.run.stopping.in_rounds([min_draws, u64::MAX], is_quasi, |round| {
            let Round { index, draws, is_added } = round;
            let executor = &self.run.executor;
            let executor = &if is_added { executor.for_added_jobs() } else { executor.clone() };
            check::at_least("draws", draws, min_draws)?;
            let seed = self.run.seed.stream(index);
            let points = draws / self.evaluations_per_point;

            let sizes =
                self.round_sizes(masses, points, min_per_stratum, seed.stream(0), executor)?;
            let (tallies, status) = self.tally(
                &sizes.units_per_stratum,
                sizes.points_per_unit,
                seed.stream(1),
                executor,
            )?;
            let Combined { answer, textbook } = match combine(&tallies, design) {
                Err(_) if status.is_cancelled() => return Err(Error::Cancelled),
                combined => combined?,
            };
            Ok(Attempt { answer, textbook, status: status.after(sizes.pilot_status) })
        })
    }

    /// The components of a unit: the integrand and the controls.
    fn width(&self) -> usize {
        1 + self.control_means.len()
    }

    fn round_sizes(
        &self,
        masses: &[f64],
        points: u64,
        min_per_stratum: u64,
        pilot_seed: Seed,
        executor: &Executor,
    ) -> Result<RoundSizes> {
        if let Some(scrambles) = self.scrambles {
            return Ok(RoundSizes {
                units_per_stratum: vec![scrambles],
                // A sequence is most even in runs of a power of two.
                points_per_unit: 1 << (points / scrambles).ilog2(),
                pilot_status: RunStatus::COMPLETED,
            });
        }

        let mut pilot_status = RunStatus::COMPLETED;
        let units_per_stratum = match &self.strata.allocation {
            Allocation::Proportional => allocate(points, min_per_stratum, masses),
            Allocation::Optimal(std_devs) => {
                check_std_devs(std_devs, masses.len())?;
                allocate(points, min_per_stratum, &neyman_shares(masses, std_devs)?)
            }
            Allocation::TwoStage => {
                let pilot_points = (math::powf(points as f64, PILOT_EXPONENT) as u64)
                    .min(points / 2)
                    .max(min_per_stratum * masses.len() as u64);
                let (shares, status) =
                    self.pilot_shares(masses, pilot_points, pilot_seed, executor)?;
                pilot_status = status;
                allocate(points - pilot_points, min_per_stratum, &shares)
            }
        };
        Ok(RoundSizes { units_per_stratum, points_per_unit: 1, pilot_status })
    }

    /// Each stratum's share of the points, from a pilot that is spread evenly over them.
    fn pilot_shares(
        &self,
        masses: &[f64],
        points: u64,
        seed: Seed,
        executor: &Executor,
    ) -> Result<(Vec<f64>, RunStatus)> {
        let counts = vec![points / masses.len() as u64; masses.len()];
        let (tallies, status) = self.tally(&counts, 1, seed, executor)?;
        if status.is_cancelled() {
            return Err(Error::Cancelled);
        }

        let std_devs =
            tallies.iter().map(|tally| tally.integrand().std_dev()).collect::<Result<Vec<_>>>()?;
        // A pilot that saw only constants says nothing.
        let neyman = neyman_shares(masses, &std_devs).unwrap_or_else(|_| masses.to_vec());
        let blend = |(share, mass): (&f64, &f64)| NEYMAN_SHARE * share + PROPORTIONAL_SHARE * mass;
        Ok((neyman.iter().zip(masses).map(blend).collect(), status))
    }

    /// Runs `counts` units in each stratum.
    fn tally(
        &self,
        counts: &[u64],
        points_per_unit: u64,
        seed: Seed,
        executor: &Executor,
    ) -> Result<(Vec<Tally>, RunStatus)> {
        // Units are numbered through the strata in turn, so a block may span several.
        let mut spans = Vec::with_capacity(counts.len());
        let mut total = 0;
        for count in counts {
            spans.push(total..total + count);
            total += count;
        }
        let row_stride = total.div_ceil(MAX_KEPT_VALUES / self.width() as u64);

        let job = Job {
            blocks: if self.scrambles.is_some() { Blocks::new(total, 1, 1) } else { blocks(total) },
            identity: &|| {
                let identity = Identity::of("integral")
                    .exact(Input::Seed, &seed)
                    .exact(Input::Size, &(counts.to_vec(), points_per_unit))
                    .in_format_1(&(seed, counts.to_vec(), points_per_unit));
                (self.identify)(identity)
            },
            // Scrambles are too few to compare, but their evaluations are many, and vary no more
            // than independent ones would.
            moments: &|tallies: &Vec<Tally>| {
                tallies.iter().flat_map(|tally| [tally.integrand(), tally.plain]).collect()
            },
        };
        let sampler = self.sampler;
        let tally_block = |(): &mut (), block: Block| {
            let mut rng = seed.stream(block.index()).rng();
            let mut parts = Vec::new();
            for units in units_by_stratum(block.items(), &spans, points_per_unit) {
                let tally = sampler(&units, &mut rng)?.thinned(units.indices.start, row_stride);
                parts.push(StratumTally { stratum: units.stratum, tally });
            }
            Ok(parts)
        };
        let merge = |tallies: &mut Vec<Tally>, parts: Vec<StratumTally>| {
            for part in &parts {
                tallies[part.stratum].merge(&part.tally);
            }
            ControlFlow::Continue(())
        };

        let mut tallies = vec![Tally::new(self.width()); counts.len()];
        let status = executor.fold_job(job, &mut tallies, || (), tally_block, merge)?;
        Ok((tallies, status))
    }
}

/// Cuts a block's units where the strata's `spans` meet.
fn units_by_stratum(
    block: Range<u64>,
    spans: &[Range<u64>],
    points_each: u64,
) -> impl Iterator<Item = Units> {
    let first = spans.partition_point(|span| span.end <= block.start);
    let end = spans.partition_point(|span| span.start < block.end);
    (first..end).map(move |stratum| {
        let span = &spans[stratum];
        let indices = span.start.max(block.start)..span.end.min(block.end);
        Units { stratum, indices, points_each }
    })
}

fn check_std_devs(std_devs: &[f64], strata: usize) -> Result<()> {
    check::size("the number of standard deviations", std_devs.len(), strata)?;
    check::each("std_devs", std_devs, |std_dev| std_dev >= 0.0, "at least 0")?;
    let has_positive = std_devs.iter().any(|&std_dev| std_dev > 0.0);
    check::at_least("positive std_devs", has_positive.into(), 1)
}
