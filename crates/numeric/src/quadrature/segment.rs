//! One application of the Gauss–Kronrod rule.

use super::null_rules;
use buffon_core::internal::KRONROD;
use buffon_core::{Cause, math};

pub(super) struct Integrand<'a> {
    pub(super) f: &'a mut dyn FnMut(f64) -> f64,
    pub(super) evaluations: u64,
}

/// A piece of the range, and the variable t in which it is finite.
#[derive(Clone, Copy)]
pub(super) enum Domain {
    Finite(f64, f64),
    /// x = start + direction·(1 − t)/t, for t in (0, 1]: infinity lies at 0, where doubles are
    /// dense.
    Ray {
        start: f64,
        direction: f64,
    },
}

impl Domain {
    pub(super) fn new(low: f64, high: f64) -> Self {
        match (low.is_finite(), high.is_finite()) {
            (true, true) => Self::Finite(low, high),
            (true, false) => Self::Ray { start: low, direction: 1.0 },
            (false, _) => Self::Ray { start: high, direction: -1.0 },
        }
    }

    pub(super) fn ends(self) -> [f64; 2] {
        match self {
            Self::Finite(low, high) => [low, high],
            Self::Ray { .. } => [0.0, 1.0],
        }
    }

    pub(super) fn x(self, t: f64) -> f64 {
        match self {
            Self::Finite(..) => t,
            Self::Ray { start, direction } => start + direction * (1.0 - t) / t,
        }
    }

    fn weigh(self, t: f64, value: f64) -> f64 {
        if matches!(self, Self::Finite(..)) { value } else { value / t / t }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub(super) ends: [f64; 2],
    pub(super) depth: u32,
    pub(super) value: f64,
    pub(super) error: f64,
    /// The part of the error that is rounding, which bisection cannot reduce.
    pub(super) rounding: f64,
}

impl Segment {
    pub(super) fn new(
        integrand: &mut Integrand<'_>,
        domain: Domain,
        ends: [f64; 2],
        depth: u32,
    ) -> Result<Self, Cause> {
        let (centre, half) = (ends[0].midpoint(ends[1]), 0.5 * ends[1] - 0.5 * ends[0]);
        let mut heights = [0.0; 21];
        for (height, node) in heights.iter_mut().zip(KRONROD) {
            let t = centre + half * node.at;
            let (x, value) = (domain.x(t), (integrand.f)(domain.x(t)));
            integrand.evaluations += 1;
            *height = domain.weigh(t, value) * half;
            if !height.is_finite() {
                return Err(if value.is_finite() {
                    Cause::Stalled { reason: "the integral overflows an f64" }
                } else {
                    Cause::NonFinite { at: vec![x], value }
                });
            }
        }
        let rule = |map: &dyn Fn(f64) -> f64| -> f64 {
            heights.iter().zip(KRONROD).map(|(&height, node)| node.weight * map(height)).sum()
        };
        let value = rule(&|height| height);
        let (roughness, decay) = null_rules::roughness(&heights);
        // QUADPACK's estimate takes the Kronrod rule to converge like the Gauss rule to the power
        // 1.5, which is too hopeful where the coefficients fall slowly.
        let variation = rule(&|height| (height - 0.5 * value).abs());
        let ratio = (300.0 * roughness / variation).min(1.0);
        let error = (variation * ratio * ratio.sqrt()).max(4.0 * roughness * math::powi(decay, 4));
        // The values are rounded, and so are the nodes, which counts where the function is steep.
        let travel: f64 = heights.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        let rounding =
            f64::EPSILON * (50.0 * rule(&f64::abs) + 0.5 * travel * (centre / half).abs());
        Ok(Self { ends, depth, value, error: error.max(rounding), rounding })
    }

    /// Whether the nodes of its halves would still be distinct from their ends.
    pub(super) fn can_split(&self, domain: Domain) -> bool {
        let is_wide =
            |[a, b]: [f64; 2]| (b - a).abs() >= 2048.0 * f64::EPSILON * a.abs().min(b.abs());
        let [low, high] = self.ends;
        high - low > 1e-295 && is_wide(self.ends) && is_wide(self.ends.map(|t| domain.x(t)))
    }
}
