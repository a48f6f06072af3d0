//! Tails and quantiles from the panels. Each tail is summed from its own end.

use super::density::{Density, is_valid};
use super::landmarks::Landmarks;
use super::measure::Measure;
use super::panels::{self, NOT_INTEGRABLE, Panel};
use crate::formulas::Side;
use crate::value::{Ordinal, from_real};
use crate::{Error, Result, Value, math};
use buffon_core::CompensatedSum;

/// Newton's method has converged once a step starts from this relative error, which it squares.
const NEWTON_TOLERANCE: f64 = 1e-8;
/// Enough steps for bisection alone to close any bracket of ranks.
const MAX_NEWTON_STEPS: u32 = 128;
/// A NaN is an error between the quantiles with this tail, or beyond them by up to the distance
/// between those with `SPREAD_TAIL`. Further out it is taken for an overflow. Both are choices.
const SIGNIFICANT_TAIL: f64 = 1e-12;
const SPREAD_TAIL: f64 = 0.01;
/// Nor is it an error within this fraction of the way from an end to the first of those quantiles.
const END_FRACTION: f64 = 0.01;
/// Nor in a speck narrower than this fraction of that distance, as where a formula is 0/0.
const SPECK_FRACTION: f64 = 1e-14;
/// The even steps at which that range is probed, since a panel with no mass may be very wide.
const INVALID_PROBES: u32 = 64;
/// x² overflows between these sizes, which makes a formula's density vanish.
const BEFORE_OVERFLOW: f64 = 1e150;
const AFTER_OVERFLOW: f64 = 1e160;
/// The most probability that may lie between them if it does.
const MAX_OVERFLOW_TAIL: f64 = 1e-9;

pub(super) struct Table<V> {
    pub(super) density: Density<V>,
    pub(super) ln_total: f64,
    pub(super) panels: Vec<Panel>,
    /// The probability before each panel, and then 1.
    below: Vec<f64>,
    /// The probability from each panel on, and then 0.
    above: Vec<f64>,
}

impl<V: Value> Table<V> {
    pub(super) fn new(density: Density<V>, landmarks: &Landmarks) -> Result<Self> {
        let panels = panels::cover(&density, landmarks)?;
        let ln_largest = panels.iter().map(|panel| panel.ln_mass).fold(f64::MIN, f64::max);
        let masses = panels.iter().map(|panel| math::exp(panel.ln_mass - ln_largest));
        let total = masses.clone().collect::<CompensatedSum>().value();

        let probabilities = masses.map(|mass| mass / total);
        let below = running_sums(probabilities.clone());
        let mut above = running_sums(probabilities.rev());
        above.reverse();

        let table = Self { density, ln_total: ln_largest + math::ln(total), panels, below, above };
        table.check_invalid_points()?;
        table.check_overflow()?;
        Ok(table)
    }

    pub(super) fn tail(&self, x: V, side: Side) -> f64 {
        let rank = x.rank();
        let index = self.panels.partition_point(|panel| panel.to <= rank);
        let sums = side.pick(&self.below, &self.above);
        match self.panels.get(index) {
            Some(panel) if panel.from < rank => {
                sums[index + side.pick(0, 1)] + self.part_of(panel, rank, side)
            }
            _ => sums[index],
        }
    }

    /// The value with this tail, for one of at most about ½. An integer may be off by a few.
    pub(super) fn quantile(&self, side: Side, tail: f64) -> V {
        let after = match side {
            Side::Lower => self.below.partition_point(|&below| below < tail),
            Side::Upper => self.above.partition_point(|&above| above > tail),
        };
        let index = after.clamp(1, self.panels.len()) - 1;
        let panel = &self.panels[index];
        let part = tail - side.pick(self.below[index], self.above[index + 1]);
        let fraction = (part / self.probability(panel.ln_mass)).clamp(0.0, 1.0);

        match panel.power_law {
            _ if fraction.is_nan() => V::from_rank(panel.to),
            Some(power_law) => from_real(power_law.quantile(side, fraction)),
            None => {
                let rank = self.solve(panel, side, part, fraction);
                V::from_rank(rank.max(panel.from + i128::from(V::IS_DISCRETE)))
            }
        }
    }

    pub(super) fn probability(&self, ln_mass: f64) -> f64 {
        math::exp(ln_mass - self.ln_total)
    }

    /// The probability within `panel` on one side of `rank`.
    fn part_of(&self, panel: &Panel, rank: i128, side: Side) -> f64 {
        let whole = self.probability(panel.ln_mass);
        if whole == 0.0 {
            return 0.0;
        }
        if let Some(power_law) = panel.power_law {
            return whole * power_law.fraction(f64::from_rank(rank), side);
        }
        let (from, to) = side.pick((panel.from, rank), (rank, panel.to));
        self.probability(Measure::of(&self.density, from, to).ln_mass).min(whole)
    }

    /// The rank at which [`part_of`](Self::part_of) is `part`, which is this `fraction` of the panel,
    /// by Newton's method within a bracket.
    fn solve(&self, panel: &Panel, side: Side, part: f64, fraction: f64) -> i128 {
        let mut low = panel.from;
        let mut high = panel.to;
        let width = Density::<V>::distance(low, high);
        let direction = side.pick(1.0, -1.0);
        let mut rank = Density::<V>::offset(side.pick(low, high), direction * fraction * width);

        for _ in 0..MAX_NEWTON_STEPS {
            rank = rank.clamp(low, high);
            let shortfall = direction * (part - self.part_of(panel, rank, side));
            if shortfall == 0.0 {
                break;
            } else if shortfall > 0.0 {
                low = rank;
            } else {
                high = rank;
            }

            // The density alone could underflow, where its product with the width does not.
            let slope = self.probability(self.density.ln_or_zero(rank) + math::ln(width));
            let step = (shortfall / slope).clamp(-1.0, 1.0) * width;
            let next = Density::<V>::offset(rank, step);
            if next == rank || high - low <= 1 || shortfall.abs() <= NEWTON_TOLERANCE * part {
                return if slope > 0.0 { next.clamp(low, high) } else { rank };
            }
            rank = if low < next && next < high { next } else { low.midpoint(high) };
        }
        rank.clamp(low, high)
    }

    /// Refuses a function that is NaN or +∞ among, or near, the likely values.
    fn check_invalid_points(&self) -> Result<()> {
        let quantile = |side, tail| self.quantile(side, tail).rank();
        let spread = Density::<V>::distance(
            quantile(Side::Lower, SPREAD_TAIL),
            quantile(Side::Upper, SPREAD_TAIL),
        );
        let limit = |side: Side| {
            let likely = quantile(side, SIGNIFICANT_TAIL);
            let room =
                Density::<V>::distance(likely, side.pick(self.density.low, self.density.high));
            let reach = (spread + f64::from(V::IS_DISCRETE)).min((1.0 - END_FRACTION) * room.abs());
            Density::<V>::offset(likely, side.pick(-1.0, 1.0) * reach.min(f64::MAX))
        };

        let significant = limit(Side::Lower)..=limit(Side::Upper);
        let step = Density::<V>::distance(*significant.start(), *significant.end())
            / f64::from(INVALID_PROBES);
        let probes = (0..INVALID_PROBES)
            .map(|index| Density::<V>::offset(*significant.start(), f64::from(index) * step))
            .filter(|&rank| self.density.has(V::from_rank(rank)))
            .filter(|&rank| !self.density.is_beside_singularity(rank))
            .filter(|&rank| !is_valid(self.density.ln_at(rank)));
        let mut invalid = self.panels.iter().filter_map(|panel| panel.invalid).chain(probes);
        let is_speck = |rank: i128| {
            let is_valid_at =
                |distance| is_valid(self.density.ln_at(Density::<V>::offset(rank, distance)));
            let radius = SPECK_FRACTION * spread;
            self.density.ln_at(rank).is_nan() && is_valid_at(-radius) && is_valid_at(radius)
        };
        match invalid.find(|&rank| significant.contains(&rank) && !is_speck(rank)) {
            Some(rank) => Err(Error::InvalidDensity {
                function: "log density",
                at: format!("{:?}", V::from_rank(rank)),
                value: self.density.ln_at(rank),
            }),
            None => Ok(()),
        }
    }

    /// Refuses a density whose integral is finite only because its formula overflows.
    fn check_overflow(&self) -> Result<()> {
        let is_cut_off = |side: Side| {
            let tail = |size: f64| self.tail(from_real(side.pick(-size, size)), side);
            tail(BEFORE_OVERFLOW) > MAX_OVERFLOW_TAIL && tail(AFTER_OVERFLOW) == 0.0
        };
        if !V::IS_DISCRETE && (is_cut_off(Side::Lower) || is_cut_off(Side::Upper)) {
            return Err(panels::undefined(NOT_INTEGRABLE));
        }
        Ok(())
    }
}

/// Zero, and then the sum after each term. It never falls, so it can be searched.
fn running_sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    let mut sum = CompensatedSum::new();
    for term in terms {
        sum.push(term);
        sums.push(sum.value().max(sums[sums.len() - 1]));
    }
    sums
}
