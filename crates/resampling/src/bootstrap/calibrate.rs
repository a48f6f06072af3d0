//! The variance that each scheme loses, and the degrees of freedom that it has.

use super::block_length::Correlogram;
use super::blocks::BlockScheme;
use super::influence::{Influence, StratumInfluence};
use crate::data::{Data, Layout, consecutive_groups};
use crate::fit::{Calibration, MIN_UNITS, Skewness, SumShape, effective_count};
use crate::stat::Evaluate;
use buffon_core::Warning;
use buffon_core::internal::sorted;

/// A stratum with fewer rows often shows far too little variance, and Satterthwaite's rule then
/// overlooks it. It is a choice.
const MIN_STRATUM_SIZE: usize = 5;
/// A series needs this many blocks, and to be worth this many independent values. Both are from
/// simulations of autoregressions.
const MIN_BLOCKS: f64 = 6.0;
const MIN_EFFECTIVE_LENGTH: f64 = 30.0;
/// Blocks that keep less than this share of the variance leave too much to its correction. It is
/// from the same simulations.
const MIN_KEPT_SHARE: f64 = 0.7;
/// Values have two tails if the shorter has this share of their absolute cubes. It is a choice:
/// exponential values have 0.09, and symmetric ones ½.
const MIN_SHORTER_TAIL: f64 = 0.15;
/// An interpolated quantile rests on this many rows, whose influence is like no other's.
const MAX_ODD_ROWS: usize = 2;
/// Choices: the share of influence values that must follow a count, and how many are tried first.
const MIN_COUNTED_SHARE: f64 = 0.9;
const TERMS_TO_SCREEN: usize = 1000;

/// The calibration of each component, for independent rows.
pub(super) fn rows<D: Layout + ?Sized, S: Evaluate<D>>(
    data: &Data<D::Row>,
    statistic: &S,
    estimates: &[f64],
) -> Vec<Calibration> {
    let n = data.rows.len();
    let calibrate = |strata: Vec<StratumInfluence>| {
        let terms = &strata[0].terms;
        if terms.is_empty() {
            return Calibration::textbook(n as f64, Skewness::OfReplicates(1.0));
        }
        let SumShape { skewness, sd, shorter_tail } = SumShape::of(terms);
        Calibration {
            linear_sd: Some(sd),
            has_two_tails: shorter_tail > MIN_SHORTER_TAIL,
            count_sd: count_sd(terms, n / terms.len()),
            ..Calibration::textbook(n as f64, Skewness::Known(skewness))
        }
    };
    let influence = Influence { data, statistic, estimates };
    influence.of_strata(&consecutive_groups([n])).into_iter().map(calibrate).collect()
}

/// A quantile's influence depends only on how many of a group's rows lie above it, so it takes one
/// value for each such count, and a few odd ones for the rows beside the quantile. If that is so, this
/// is the standard deviation of the whole count.
fn count_sd(terms: &[f64], group_size: usize) -> Option<f64> {
    // Most statistics show at once that they are not of this kind.
    let first = sorted(&terms[..terms.len().min(TERMS_TO_SCREEN)]);
    if first.chunk_by(|a, b| a == b).count() > first.len() / 2 {
        return None;
    }

    let mut sizes = Vec::from_iter(sorted(terms).chunk_by(|a, b| a == b).map(<[f64]>::len));
    sizes.retain(|&size| size > MAX_ODD_ROWS);
    let total = sizes.iter().sum::<usize>() as f64;
    let is_count = (2..=group_size + 1).contains(&sizes.len());
    if !is_count || total < MIN_COUNTED_SHARE * terms.len() as f64 {
        return None;
    }

    let counts = || sizes.iter().enumerate().map(|(count, &size)| (count as f64, size as f64));
    let mean = counts().map(|(count, size)| size * count).sum::<f64>() / total;
    Some(counts().map(|(count, size)| size * (count - mean) * (count - mean)).sum::<f64>().sqrt())
}

/// Resampling keeps (n − 1)/n of the variance of a stratum of n. Each stratum's part is restored,
/// and the parts' degrees of freedom are pooled by Satterthwaite's rule, as in Welch's test.
pub(super) fn strata(measured: &[StratumInfluence], strata: &[Vec<u32>]) -> Calibration {
    let terms = Vec::from_iter(measured.iter().flat_map(|stratum| &stratum.terms).copied());
    let shape = SumShape::of(&terms);
    let varying = || measured.iter().filter(|stratum| stratum.size > 1);
    let is_known = shape.sd > 0.0 && varying().all(|stratum| !stratum.terms.is_empty());

    let mut kept = 0.0;
    let mut restored = 0.0;
    let mut noise = 0.0;
    for stratum in varying() {
        let degrees_of_freedom = (stratum.size - 1) as f64;
        // Without influence values, all rows are taken to be alike.
        let part = if is_known {
            stratum.terms.iter().map(|term| term / shape.sd).map(|term| term * term).sum()
        } else {
            degrees_of_freedom
        };
        let whole = part * stratum.size as f64 / degrees_of_freedom;
        kept += part;
        restored += whole;
        noise += whole * whole / degrees_of_freedom;
    }

    let cure = "get more data in the smallest strata or samples, or merge similar strata";
    let mut calibration = Calibration::widened(1.0, 1.0, shape.skewness, cure);
    if kept > 0.0 {
        calibration.inflation = (restored / kept).sqrt();
        calibration.units += restored * restored / noise;
    }
    if is_known && measured.len() == strata.len() {
        calibration.linear_sd = Some(shape.sd);
    }

    let singletons = strata.iter().filter(|rows| rows.len() == 1).count();
    if singletons > 0 {
        calibration.warnings.push(Warning::singleton_strata(singletons as u64));
    }
    // Many small strata average their errors out, and a few do not.
    let small = Vec::from_iter(varying().filter(|stratum| stratum.size < MIN_STRATUM_SIZE));
    let small_units = 1.0 + small.iter().map(|stratum| stratum.size - 1).sum::<usize>() as f64;
    let may_dominate = !small.is_empty() && (strata.len() as f64) < MIN_UNITS;
    if may_dominate && small_units < MIN_UNITS && calibration.units >= MIN_UNITS {
        calibration.warnings.push(Warning::few_units(small_units, cure));
    }
    calibration
}

/// Resampling keeps (G − 1)/G of the variance of G equal clusters. Unequal ones count as they would
/// if each were perfectly correlated within, when its variance goes as its size squared.
pub(super) fn clusters(influence: &StratumInfluence, clusters: &[Vec<u32>]) -> Calibration {
    let sizes = clusters.iter().map(|rows| rows.len() as f64);
    let by_size = effective_count(sizes.clone()).max(2.0);
    let by_variance = effective_count(sizes.map(|size| size * size));
    let inflation = (by_size / (by_size - 1.0)).sqrt();
    let cure = "get more clusters, of more equal sizes, or analyse one summary of each";
    Calibration::widened(inflation, by_variance, SumShape::of(&influence.terms).skewness, cure)
}

/// Blocks lose variance in two ways: they cut the dependence between one block and the next, and
/// they vary about the series' own mean, of which each is a large part. `shifts` are the influence
/// of a stretch of the n rows.
pub(super) fn blocks(shifts: &[f64], n: usize, scheme: BlockScheme, length: f64) -> Calibration {
    let n = n as f64;
    let correlogram = Correlogram::new(shifts.into()).unwrap_or_default();
    let autoregressive = correlogram.autoregressive(shifts.len());
    let total_of = |correlogram: &Correlogram| correlogram.weighted_sum(|_| 1.0);
    // Both tend to miss some dependence, so the one that finds more is taken.
    let is_longer = total_of(&autoregressive) > total_of(&correlogram);
    let longer = if is_longer { &autoregressive } else { &correlogram };
    let total = total_of(longer);
    let kept = longer.weighted_sum(|lag| scheme.probability_together(lag, length));
    let kept_share = if 0.0 < kept && kept < total { kept / total } else { 1.0 };

    // Geometric blocks join pairs of values over twice the distance that fixed ones do.
    let span = if scheme == BlockScheme::Stationary { 2.0 * length - 1.0 } else { length };
    let centring = (1.0 - span / n).max(1.0 / n);
    let inflation = (kept_share * centring).sqrt().recip();

    let effective_length = n / total.max(1.0);
    let skewness = correlogram.skewness / effective_length.sqrt();
    let units = n / span.max(correlogram.window() as f64).max(1.0);
    let cure = "use shorter blocks if the dependence allows, or a longer series";
    let mut calibration = Calibration::widened(inflation, units, skewness, cure);
    if scheme == BlockScheme::Moving {
        // The two ends get too little weight, which moves the centre with variance 2l/3n.
        calibration.harmless_bias = 2.0 * (2.0 * length / (3.0 * n)).sqrt();
    }
    if n / length < MIN_BLOCKS || effective_length < MIN_EFFECTIVE_LENGTH {
        calibration.warnings.push(Warning::FewBlocks);
    }
    if kept_share < MIN_KEPT_SHARE {
        calibration.warnings.push(Warning::ShortBlocks);
    }
    calibration
}
