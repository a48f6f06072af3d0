//! The functions that the user gives beside the density, and their checks against its table.
//!
//! The tolerances are choices: loose enough for rounding, and tight enough to catch a wrong formula.

use super::density::Function;
use super::table::Table;
use crate::algorithms::quantile_search::least_passing;
use crate::algorithms::unit_interval;
use crate::formulas::Side;
use crate::value::clamp;
use crate::{DefaultRng, Error, Result, Rng, Value, math};
use buffon_core::internal::check;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The most by which a given probability may differ from the table's.
const TOLERANCE: f64 = 1e-6;
/// The checks divide the probability into this many equal parts, and add `PROBED_TAILS`.
const PROBED_PARTS: u32 = 64;
const PROBED_TAILS: [f64; 5] = [1e-9, 1e-6, 1e-5, 1e-4, 1e-3];
/// The rounding allowed for in a real argument or quantile.
const ROUNDING_ULPS: i128 = 4;
/// Subtracting from 1 leaves 13 digits in a tail of this size, so given functions serve that far.
const CENTRAL_TAIL: f64 = 1e-3;
/// They serve further, a power of ten at a time, while they agree with the table to this fraction.
const TRUSTED_ERROR: f64 = 1e-12;
const MAX_TRUSTED_DECADES: u32 = 280;
/// The draws that test a sampler, from a fixed seed so that building is repeatable.
const TEST_DRAWS: usize = 4000;
const TEST_SEED: u64 = 0;
/// By the Dvoretzky–Kiefer–Wolfowitz bound, a right sampler strays this far with probability 2e-11.
const MAX_SAMPLER_GAP: f64 = 0.0563;

type Sampler<V> = Arc<dyn Fn(&mut dyn Rng) -> V + Send + Sync>;

#[derive(Clone, Default)]
pub(super) struct Given<V> {
    pub(super) cdf: Option<Function<V>>,
    pub(super) survival: Option<Function<V>>,
    pub(super) quantile: Option<Arc<dyn Fn(f64) -> V + Send + Sync>>,
    pub(super) sampler: Option<Sampler<V>>,
}

impl<V: Value> Given<V> {
    fn tail_function(&self, side: Side) -> Option<&Function<V>> {
        side.pick(&self.cdf, &self.survival).as_ref()
    }

    /// The tail by its own function, or else by the other's.
    pub(super) fn tail(&self, x: V, side: Side) -> Option<f64> {
        let direct = self.tail_function(side).map(|tail| tail(x));
        direct.or_else(|| self.tail_function(side.other()).map(|other| 1.0 - other(x)))
    }

    pub(super) fn central_quantile(&self, side: Side, probability: f64) -> Option<V> {
        let quantile = self.quantile.as_ref()?;
        let is_central = probability.min(1.0 - probability) >= CENTRAL_TAIL;
        is_central.then(|| quantile(side.pick(probability, 1.0 - probability)))
    }

    pub(super) fn sample(&self, rng: &mut dyn Rng) -> Option<V> {
        match (&self.sampler, &self.quantile) {
            (Some(sampler), _) => Some(sampler(rng)),
            (None, Some(quantile)) => Some(quantile(unit_interval::open(rng.next_u64()))),
            (None, None) => None,
        }
    }

    /// Values that the given functions place among the probability. There are none without a tail or
    /// a quantile function.
    pub(super) fn locate(&self, support: &RangeInclusive<V>) -> Vec<V> {
        let (low, high) = support.clone().into_inner();
        let start = clamp(V::default(), low, high);
        let locate = |p: f64| {
            if let Some(quantile) = &self.quantile {
                return Some(quantile(p));
            }
            self.tail(start, Side::Lower)?;
            // The limits of the type are not tried, and NaN far out counts as the limit on that side.
            let is_past = |x: V| match self.tail(x, Side::Lower) {
                Some(cdf) if !cdf.is_nan() => cdf >= p,
                _ => x > start,
            };
            let last = V::from_rank((high.rank() - 1).max(low.rank()));
            Some(least_passing((low, last), start, is_past))
        };
        let is_usable = |x: &V| x.to_f64().is_finite() && support.contains(x);
        probed_probabilities().filter_map(locate).filter(is_usable).collect()
    }

    /// The ranks at which the given tails are as accurate as the table's.
    pub(super) fn trusted_ranks(&self, table: &Table<V>) -> RangeInclusive<i128> {
        let limit = |side: Side| {
            let mut tail = CENTRAL_TAIL;
            let mut trusted = None;
            for _ in 0..MAX_TRUSTED_DECADES {
                let x = table.quantile(side, tail);
                let expected = table.tail(x, side);
                let agrees = |given: f64| (given - expected).abs() < TRUSTED_ERROR * expected;
                if !(table.density.has(x) && self.tail(x, side).is_some_and(agrees)) {
                    break;
                }
                trusted = Some(x.rank());
                tail /= 10.0;
            }
            // An integer's own tail may be far smaller than the one that led to it.
            trusted.unwrap_or_else(|| table.quantile(side, CENTRAL_TAIL).rank() + side.pick(1, -1))
        };
        limit(Side::Lower)..=limit(Side::Upper)
    }

    pub(super) fn check(&self, table: &Table<V>) -> Result<()> {
        let quantile = |p: f64| {
            let (side, tail) = Side::Lower.smaller(p);
            table.quantile(side, tail)
        };
        let mut probes: Vec<V> = probed_probabilities().map(quantile).collect();
        probes.retain(|&x| table.density.has(x));
        probes.retain(|x| !table.density.is_beside_singularity(x.rank()));

        for side in [Side::Lower, Side::Upper] {
            if let Some(function) = self.tail_function(side) {
                check_tail(&**function, side, table, &probes)?;
            }
        }
        if let Some(quantile) = &self.quantile {
            check_quantile(&**quantile, table)?;
        }
        if let Some(sampler) = &self.sampler {
            check_sampler(sampler, table, &probes)?;
        }
        Ok(())
    }
}

/// In ascending order.
fn probed_probabilities() -> impl Iterator<Item = f64> {
    let central = (1..PROBED_PARTS).map(|part| f64::from(part) / f64::from(PROBED_PARTS));
    PROBED_TAILS.into_iter().chain(central).chain(PROBED_TAILS.into_iter().rev().map(|q| 1.0 - q))
}

/// The table's CDF from `before` ranks below x to `after` ranks above it, widened by the tolerance.
fn cdf_range<V: Value>(table: &Table<V>, x: V, before: i128, after: i128) -> RangeInclusive<f64> {
    let cdf = |rank: i128| match rank {
        _ if rank < table.density.low => 0.0,
        _ if rank >= table.density.high => 1.0,
        _ => table.tail(V::from_rank(rank), Side::Lower),
    };
    cdf(x.rank() - before) - TOLERANCE..=cdf(x.rank() + after) + TOLERANCE
}

fn check_tail<V: Value>(
    function: &dyn Fn(V) -> f64,
    side: Side,
    table: &Table<V>,
    probes: &[V],
) -> Result<()> {
    let name = side.pick("CDF", "survival function");
    let mistake = |x: V, complaint: &str| Error::InvalidDensity {
        function: name,
        at: format!("{x:?}, {complaint}"),
        value: function(x),
    };
    let as_cdf = |x: V| side.pick(function(x), 1.0 - function(x));

    let mut highest = 0.0;
    for &x in probes {
        let cdf = as_cdf(x);
        if !(-TOLERANCE..=1.0 + TOLERANCE).contains(&cdf) {
            return Err(mistake(x, "but must be from 0 to 1"));
        }
        if cdf < highest - TOLERANCE {
            return Err(mistake(x, side.pick("but must never fall", "but must never rise")));
        }
        highest = cdf.max(highest);
    }

    let is_normalised = table.ln_total.abs() <= TOLERANCE;
    let rule = "1 if a CDF or survival function is given; check its constant and its support";
    check::that("the total of the density", math::exp(table.ln_total), is_normalised, rule)?;

    let rounding = if V::IS_DISCRETE { 0 } else { ROUNDING_ULPS };
    let is_wrong = |&x: &V| !cdf_range(table, x, rounding, rounding).contains(&as_cdf(x));
    // The outermost probes come first, since a wrong limit is the plainer mistake.
    let limits = probes.first().into_iter().chain(probes.last());
    match limits.chain(probes).copied().find(is_wrong) {
        Some(x) => {
            let definition = side.pick("P(X ≤ x)", "P(X > x)");
            let expected = table.tail(x, side);
            Err(mistake(x, &format!("but by the density {definition} is {expected:.8}")))
        }
        None => Ok(()),
    }
}

fn check_quantile<V: Value>(quantile: &dyn Fn(f64) -> V, table: &Table<V>) -> Result<()> {
    let (before, after) = if V::IS_DISCRETE { (1, 0) } else { (ROUNDING_ULPS, ROUNDING_ULPS) };
    for p in probed_probabilities() {
        let x = quantile(p);
        let complaint = if x.to_f64().is_nan() {
            "but must be a number".to_owned()
        } else if cdf_range(table, x, before, after).contains(&p) {
            continue;
        } else {
            format!("but must invert the CDF, which is {:.8} there", table.tail(x, Side::Lower))
        };
        let at = format!("{p}, {complaint}");
        return Err(Error::InvalidDensity { function: "quantile function", at, value: x.to_f64() });
    }
    Ok(())
}

fn check_sampler<V: Value>(sampler: &Sampler<V>, table: &Table<V>, probes: &[V]) -> Result<()> {
    let mut rng = DefaultRng::new(TEST_SEED);
    let draws: Vec<V> = (0..TEST_DRAWS).map(|_| sampler(&mut rng)).collect();
    for &x in &draws {
        let rule = "finite, and within the support";
        check::that("a draw of the sampler", x.to_f64(), table.density.has(x), rule)?;
    }

    // A real draw may have been rounded down to x.
    let rounding = if V::IS_DISCRETE { 0 } else { ROUNDING_ULPS };
    for &x in probes {
        let fraction = draws.iter().filter(|&&draw| draw <= x).count() as f64 / TEST_DRAWS as f64;
        let (least, most) = cdf_range(table, x, 0, rounding).into_inner();
        if fraction < least - MAX_SAMPLER_GAP || fraction > most + MAX_SAMPLER_GAP {
            return Err(Error::Incompatible {
                problem: "the sampler's draws do not follow the density",
                remedy: "check that both have the same parameters",
            });
        }
    }
    Ok(())
}
