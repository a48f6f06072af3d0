use super::walk::finite_path;
use crate::storable;
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use buffon_core::{Error, Result, math};
use buffon_variates::{Fill, Normal, Rng};

const MOST_LAGS: u64 = 4096;

/// The AR(p) process: each deviation from the mean is a₁ times the last, plus a₂ times the one
/// before, and so on, plus normal noise.
///
/// ```
/// use buffon_processes::{Autoregression, DefaultRng};
///
/// let process = Autoregression::new(&[0.9], 1.0)?;
/// assert!((process.variance()? - 1.0 / 0.19).abs() < 1e-14);
/// assert_eq!(process.path(&mut DefaultRng::new(1), 500)?.len(), 501);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Autoregression {
    coefficients: Vec<f64>,
    sd: f64,
    mean: f64,
    /// If it is stable, the best predictor from each number of values, and its variance over sd².
    predictors: Option<Vec<(Vec<f64>, f64)>>,
}

/// The sum of each coefficient times the value that many steps back.
fn predict(coefficients: &[f64], past: &[f64]) -> f64 {
    coefficients.iter().zip(past.iter().rev()).map(|(a, x)| a * x).sum()
}

impl Autoregression {
    /// From a₁ to aₚ, and the standard deviation of the noise. The mean is 0.
    ///
    /// # Errors
    /// If a coefficient is not finite, there are more than 4,096, or `sd` is negative.
    pub fn new<'a>(coefficients: impl AsArray<'a, f64>, sd: f64) -> Result<Self> {
        let coefficients = coefficients.into().to_vec();
        check::at_most("coefficients", coefficients.len() as u64, MOST_LAGS)?;
        check::all_finite("coefficients", &coefficients)?;
        // The Levinson–Durbin recursion, run backwards.
        let lower = |(a, variance): &(Vec<f64>, f64)| {
            let (&partial, rest) = a.split_last().filter(|(partial, _)| partial.abs() < 1.0)?;
            let unexplained = (1.0 - partial) * (1.0 + partial);
            let shorter = rest
                .iter()
                .zip(rest.iter().rev())
                .map(|(a, mirror)| (a + partial * mirror) / unexplained);
            Some((shorter.collect(), variance / unexplained))
        };
        let mut predictors =
            Vec::from_iter(std::iter::successors(Some((coefficients.clone(), 1.0)), lower));
        predictors.reverse();
        // A unit root that rounding has nudged inside shows as a vast variance.
        let is_stable = predictors[0].0.is_empty() && predictors[0].1 < 1e14;
        Ok(Self {
            coefficients,
            sd: check::non_negative("sd", sd)?,
            mean: 0.0,
            predictors: is_stable.then_some(predictors),
        })
    }

    /// The same about another mean.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_mean(self, mean: f64) -> Result<Self> {
        Ok(Self { mean: check::finite("mean", mean)?, ..self })
    }

    /// Whether it has a stationary law. The methods that need one fail otherwise.
    pub fn is_stable(&self) -> bool {
        self.predictors.is_some()
    }

    fn predictors(&self) -> Result<&[(Vec<f64>, f64)]> {
        let reason = "the process is not stable; `path_from` still simulates it";
        self.predictors
            .as_deref()
            .ok_or(Error::Undefined { quantity: "the stationary law", reason })
    }

    /// The stationary variance.
    pub fn variance(&self) -> Result<f64> {
        check::representable("the variance", self.predictors()?[0].1 * self.sd * self.sd)
    }

    /// The limit of n times the variance of a mean of n values.
    pub fn long_run_variance(&self) -> Result<f64> {
        self.predictors()?;
        let gain = self.sd / (1.0 - self.coefficients.iter().sum::<f64>());
        check::representable("the variance", math::powi(gain, 2))
    }

    /// The autocorrelations at lags 0 to `max_lag`.
    pub fn autocorrelation(&self, max_lag: usize) -> Result<Vec<f64>> {
        storable("lags", max_lag as u64, 1)?;
        let (predictors, mut correlations) = (self.predictors()?, vec![1.0]);
        for lag in 1..=max_lag {
            correlations
                .push(predict(&predictors[lag.min(self.coefficients.len())].0, &correlations));
        }
        Ok(correlations)
    }

    /// A start drawn exactly from the stationary law, and the value after each step.
    ///
    /// # Errors
    /// If it is not stable, or there are 2²⁸ steps or more.
    pub fn path<R: Rng + ?Sized>(&self, rng: &mut R, steps: usize) -> Result<Vec<f64>> {
        let predictors = self.predictors()?;
        self.extended(Vec::new(), steps.saturating_add(1), rng, |known| {
            let (coefficients, variance) = &predictors[known.min(self.coefficients.len())];
            (coefficients, variance.sqrt())
        })
    }

    /// The `history`, oldest first, and then the value after each step.
    ///
    /// # Errors
    /// If the history is shorter than p or not finite, or the path overflows.
    pub fn path_from<'a, R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        history: impl AsArray<'a, f64>,
        steps: usize,
    ) -> Result<Vec<f64>> {
        let history = history.into();
        check::all_finite("history", history)?;
        check::at_least("values of history", history.len() as u64, self.coefficients.len() as u64)?;
        let deviations = history.iter().map(|x| x - self.mean).collect();
        let mut path = self.extended(deviations, steps, rng, |_| (&self.coefficients, 1.0))?;
        path.iter_mut().zip(history).for_each(|(value, given)| *value = *given);
        Ok(path)
    }

    fn extended<'a, R: Rng + ?Sized>(
        &self,
        mut path: Vec<f64>,
        count: usize,
        rng: &mut R,
        predictor: impl Fn(usize) -> (&'a [f64], f64),
    ) -> Result<Vec<f64>> {
        storable("steps", count as u64, 1)?;
        let known = path.len();
        path.resize(known + count, 0.0);
        Normal::standard().fill(rng, &mut path[known..]);
        for index in known..path.len() {
            let (coefficients, spread) = predictor(index);
            path[index] = predict(coefficients, &path[..index]) + self.sd * spread * path[index];
        }
        path.iter_mut().for_each(|value| *value += self.mean);
        finite_path(path)
    }
}
