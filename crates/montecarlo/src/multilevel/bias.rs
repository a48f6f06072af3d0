//! The bias of stopping at the last level.
//!
//! If each mean difference is the one before over a factor r, those beyond the last add up to the
//! last over r − 1. The factor is fitted to the levels that were run.

use super::level::Level;
use buffon_core::{Result, math};
use std::f64::consts::SQRT_2;

/// The factor that is assumed when the levels cannot show it: a bias of order ½ in a step that
/// halves. It is a cautious choice, since Euler's scheme usually has order 1. It is also the least
/// factor that a fit to noisy levels may give.
const DEFAULT_DECAY: f64 = SQRT_2;
/// Choices: the least factor keeps the sum finite, and the greatest is that of order 4.
const MIN_DECAY: f64 = 1.01;
const MAX_DECAY: f64 = 16.0;
/// A mean difference is precise beyond this many standard errors. A choice.
const PRECISE_RATIO: f64 = 10.0;
/// One difference may be small by luck, so the last is judged from up to this many. A choice.
const LEVELS_FOR_LAST: usize = 3;

/// A mean difference shows the decay beyond this many standard errors. A choice.
const CLEAR_RATIO: f64 = 3.0;
/// The cautious decay is this many of its standard errors below the fitted one. A choice.
const DECAY_MARGIN: f64 = 2.0;
/// Noise alone takes the cautious decay no lower than this, about that of order ⅓, unless the
/// spreads shrink more slowly still. Even they take it no lower than the next. Both are choices.
const MIN_CAUTIOUS_DECAY: f64 = 1.25;
const MIN_HIDDEN_DECAY: f64 = 1.05;
/// A decay faster than that of order 1 may hide a slower one, so the interval does not count on it.
const MAX_CAUTIOUS_DECAY: f64 = 2.0;
/// With fewer levels it counts on no more than the default, since a few ratios are no rate: the
/// differences may be on their way through zero, or to a slower decay. A choice.
const MIN_LEVELS_FOR_RATE: usize = 6;
/// One factor between spreads is clearly above the next at this ratio. It is a choice: about twice
/// the noise of 1,000 normal draws at each level.
const SLOWING_RATIO: f64 = 1.1;
/// A slow decay is seldom geometric, so the cautious bias is then this multiple of the geometric sum.
/// Differences that fall as 1/l² add up to about twice that sum.
const SLOW_DECAY_MULTIPLE: f64 = 2.0;
/// No mean difference counts as more precise than this in a fit, since the model is not. A choice.
const MIN_RELATIVE_ERROR: f64 = 0.01;

/// The sum of the differences beyond the last level.
pub(super) struct RemainingBias {
    pub(super) size: f64,
    /// The last difference's standard error over r − 1, which ignores the error in r. While the size
    /// may be noise by this measure, adding a level is put off.
    pub(super) std_error: f64,
}

/// One level's mean difference.
#[derive(Clone)]
struct MeanDifference {
    levels_before_last: i32,
    size: f64,
    std_error: f64,
}

impl MeanDifference {
    fn is_clear(&self) -> bool {
        self.size > CLEAR_RATIO * self.std_error
    }
}

/// How the differences' standard deviations shrink. That is known well even where noise hides their
/// means.
struct Spreads {
    /// The factor between the last two levels, or the default if either has no spread.
    decay: f64,
    /// Whether it is clearly less than the one before, as it is for a power of the level.
    is_slowing: bool,
}

impl Spreads {
    fn of(levels: &[Level]) -> Result<Self> {
        let mut finest_first = Vec::new();
        for pair in levels[1..].windows(2).rev() {
            let ratio = pair[0].differences().std_dev()? / pair[1].differences().std_dev()?;
            finest_first.push(if ratio.is_normal() { ratio } else { DEFAULT_DECAY });
        }
        let decay = finest_first[0];
        let is_slowing = finest_first.get(1).is_some_and(|&before| before > SLOWING_RATIO * decay);
        Ok(Self { decay, is_slowing })
    }
}

/// The most that the differences beyond the last level are likely to add up to.
pub(super) struct CautiousBias {
    pub(super) size: f64,
    /// Whether they clearly shrink by less than the factor that is assumed.
    pub(super) is_slow: bool,
}

fn finest_first(levels: &[Level]) -> Result<Vec<MeanDifference>> {
    let mut finest_first = Vec::new();
    for (levels_before_last, level) in (0..).zip(levels[1..].iter().rev()) {
        finest_first.push(MeanDifference {
            levels_before_last,
            size: level.differences().mean()?.abs(),
            std_error: level.differences().std_error()?,
        });
    }
    Ok(finest_first)
}

/// The bias that decides how many levels to run. There must be at least two; a run always has three.
pub(super) fn remaining_bias(levels: &[Level]) -> Result<RemainingBias> {
    let mut finest_first = finest_first(levels)?;
    let last_error = finest_first[0].std_error;

    // A size of zero has no logarithm, and the coarsest third shrink more slowly than the rest.
    finest_first.retain(|difference| difference.size > 0.0);
    finest_first.truncate(finest_first.len() - finest_first.len() / 3);
    let decay = decay_factor(&finest_first);

    let size = tail_sum(&finest_first, decay);
    Ok(RemainingBias { size, std_error: last_error / (decay - 1.0) })
}

/// The bias at the slowest decay that the clear differences support, if that is more than
/// [`remaining_bias`].
pub(super) fn cautious_bias(levels: &[Level]) -> Result<CautiousBias> {
    let all = finest_first(levels)?;
    let mut clear = all.clone();
    clear.retain(MeanDifference::is_clear);
    clear.truncate(clear.len() - clear.len() / 3);

    // The rate may be slowing, so the finest two have their own say.
    let fits = [LnDecay::fit(&clear), clear.get(..2).and_then(LnDecay::fit)];
    let fits = Vec::from_iter(fits.into_iter().flatten());
    let slow = fits.iter().find(|fit| fit.is_slow());

    let size = if let Some(fit) = slow {
        SLOW_DECAY_MULTIPLE * tail_sum(&clear, math::exp(fit.value).max(MIN_DECAY))
    } else {
        let spreads = Spreads::of(levels)?;
        // A mean cannot shrink more slowly than the root mean square for long, but it can as slowly.
        let least = spreads.decay.clamp(MIN_HIDDEN_DECAY, DEFAULT_DECAY);
        let supported = |fit: &LnDecay| fit.slowest().max(least.min(MIN_CAUTIOUS_DECAY));
        let slowest = fits.iter().map(supported).reduce(f64::min).unwrap_or(least);
        let fastest =
            if levels.len() < MIN_LEVELS_FOR_RATE { DEFAULT_DECAY } else { MAX_CAUTIOUS_DECAY };
        let multiple = if spreads.is_slowing { SLOW_DECAY_MULTIPLE } else { 1.0 };

        // Coarser differences are carried at the fitted rate, lest they swamp the last.
        let fitted = fits.first().map_or(DEFAULT_DECAY, |fit| math::exp(fit.value));
        let noise = if all[0].is_clear() { 0.0 } else { all[0].std_error };
        let last = last_size(&all, fitted.max(MIN_CAUTIOUS_DECAY)) + noise;
        multiple * last / (slowest.min(fastest) - 1.0)
    };
    Ok(CautiousBias { size: size.max(remaining_bias(levels)?.size), is_slow: slow.is_some() })
}

/// The sum of the differences beyond the last level, if they shrink by `decay`.
fn tail_sum(finest_first: &[MeanDifference], decay: f64) -> f64 {
    last_size(finest_first, decay) / (decay - 1.0)
}

/// The largest that the last few differences make the last, if they shrink by `decay`.
fn last_size(finest_first: &[MeanDifference], decay: f64) -> f64 {
    let carried_to_last = |difference: &MeanDifference| {
        difference.size / math::powi(decay, difference.levels_before_last)
    };
    finest_first.iter().take(LEVELS_FOR_LAST).map(carried_to_last).fold(0.0, f64::max)
}

/// The logarithm of the factor by which the sizes shrink.
struct LnDecay {
    value: f64,
    std_error: f64,
}

impl LnDecay {
    /// The least factor that the fit leaves likely.
    fn slowest(&self) -> f64 {
        math::exp(self.value - DECAY_MARGIN * self.std_error)
    }

    /// Whether the factor is clearly below the default.
    fn is_slow(&self) -> bool {
        math::exp(self.value + DECAY_MARGIN * self.std_error) < DEFAULT_DECAY
    }

    /// By least squares, with each size weighted by its precision. It takes two sizes or more.
    fn fit(differences: &[MeanDifference]) -> Option<Self> {
        if differences.len() < 2 {
            return None;
        }
        let weight = |each: &MeanDifference| {
            math::powi((each.std_error / each.size).max(MIN_RELATIVE_ERROR), -2)
        };
        let position = |each: &MeanDifference| f64::from(each.levels_before_last);
        let centre = differences.iter().map(|each| weight(each) * position(each)).sum::<f64>()
            / differences.iter().map(weight).sum::<f64>();

        let mut products = 0.0;
        let mut squares = 0.0;
        for difference in differences {
            let offset = position(difference) - centre;
            products += weight(difference) * offset * math::ln(difference.size);
            squares += weight(difference) * offset * offset;
        }
        Some(Self { value: products / squares, std_error: 1.0 / squares.sqrt() })
    }
}

/// The factor by which the sizes shrink at each level, from the least-squares slope of their logs.
fn decay_factor(differences: &[MeanDifference]) -> f64 {
    if differences.len() < 2 {
        return DEFAULT_DECAY;
    }

    let positions = differences.iter().map(|difference| f64::from(difference.levels_before_last));
    let centre = positions.sum::<f64>() / differences.len() as f64;
    let mut products = 0.0;
    let mut squares = 0.0;
    for difference in differences {
        let offset = f64::from(difference.levels_before_last) - centre;
        products += offset * math::ln(difference.size);
        squares += offset * offset;
    }

    // Noise looks like a slow decay, so that is believed only of precise sizes.
    let is_precise = differences.iter().all(|each| each.size > PRECISE_RATIO * each.std_error);
    let min_decay = if is_precise { MIN_DECAY } else { DEFAULT_DECAY };
    math::exp(products / squares).clamp(min_decay, MAX_DECAY)
}
