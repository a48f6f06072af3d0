//! Diffusions whose steps, of any length, follow exactly from one normal draw.

use super::Process;
use buffon_core::internal::check;
use buffon_core::{Result, math};

/// Geometric Brownian motion, dS = drift·S dt + volatility·S dW, stepped exactly. Its mean grows as
/// exp(drift·t), and its logarithm at the rate drift − volatility²/2.
///
/// ```
/// use buffon_processes::functional::at_end;
/// use buffon_processes::{GeometricBrownian, Grid, PathEnsemble, Paths};
///
/// let year = Paths::new(GeometricBrownian::new(0.05, 0.2)?, [100.0], Grid::uniform(1.0, 1)?)?;
/// assert!(PathEnsemble::new(&year, 1).mean(at_end(|[price]| price))?.interval(0.9999)?.contains(105.127));
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeometricBrownian {
    growth: f64,
    volatility: f64,
}

impl GeometricBrownian {
    /// # Errors
    /// If a value is not finite, or `volatility` is negative.
    pub fn new(drift: f64, volatility: f64) -> Result<Self> {
        let growth = check::finite("drift", drift)?
            - 0.5 * check::non_negative("volatility", volatility)? * volatility;
        Ok(Self { growth: check::representable("the logarithm's drift", growth)?, volatility })
    }
}

impl Process<1, 1> for GeometricBrownian {
    #[inline(always)]
    fn stepper(&self, _: f64, duration: f64) -> impl Fn([f64; 1], [f64; 1]) -> [f64; 1] {
        #[inline(always)]
        move |[x], [dw]| [x * math::exp(self.growth * duration + self.volatility * dw)]
    }

    #[inline(always)]
    fn is_geometric(&self, _: usize) -> bool {
        true
    }
}

/// The Ornstein–Uhlenbeck process, dX = speed·(level − X) dt + volatility·dW, with exact transitions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrnsteinUhlenbeck {
    speed: f64,
    level: f64,
    volatility: f64,
}

impl OrnsteinUhlenbeck {
    /// # Errors
    /// If a value is not finite, or `speed` or `volatility` is negative.
    pub fn new(speed: f64, level: f64, volatility: f64) -> Result<Self> {
        Ok(Self {
            speed: check::non_negative("speed", speed)?,
            level: check::finite("level", level)?,
            volatility: check::non_negative("volatility", volatility)?,
        })
    }
}

/// The mean of e⁻ˣ from 0 to `x`.
pub(super) fn mean_decay(x: f64) -> f64 {
    if x > 0.0 { -math::exp_m1(-x) / x } else { 1.0 }
}

impl Process<1, 1> for OrnsteinUhlenbeck {
    #[inline(always)]
    fn stepper(&self, _: f64, duration: f64) -> impl Fn([f64; 1], [f64; 1]) -> [f64; 1] {
        let (kept, pull) =
            (math::exp(-self.speed * duration), -math::exp_m1(-self.speed * duration) * self.level);
        let spread = self.volatility * mean_decay(2.0 * self.speed * duration).sqrt();
        #[inline(always)]
        move |[x], [dw]| [kept * x + pull + spread * dw]
    }
}
