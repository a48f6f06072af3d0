//! Every family that can be fitted, behind one interface.

use buffon_core::{ConfidenceInterval, Warning};
use buffon_variates::compose::Affine;
use buffon_variates::fit::Fit;
use buffon_variates::*;

/// What is asked of a fit.
#[derive(Clone, Debug, Default)]
pub struct Request<'a> {
    pub data: Vec<f64>,
    pub is_censored: Vec<bool>,
    pub fixed: Vec<(&'a str, f64)>,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub names: Vec<&'static str>,
    pub estimates: Vec<f64>,
    pub std_errors: Vec<f64>,
    pub intervals: Vec<ConfidenceInterval>,
    pub ln_likelihood: f64,
    pub warnings: Vec<Warning>,
}

fn fit_as<L: Fit>(request: &Request<'_>, value: fn(f64) -> L::Value) -> Result<Answer> {
    let mut fitter = L::fitter();
    for &(name, value) in &request.fixed {
        fitter = fitter.fix(name, value);
    }
    if !request.is_censored.is_empty() {
        fitter = fitter.censored(&request.is_censored);
    }

    let fit = fitter.fit(&Vec::from_iter(request.data.iter().map(|&x| value(x))))?;
    assert!(!fit.covariance().iter().any(|entry| entry.is_nan()), "{fit}");
    Ok(Answer {
        names: fit.names(),
        estimates: fit.estimates(),
        std_errors: fit.std_errors(),
        intervals: fit.intervals(0.95)?,
        ln_likelihood: fit.ln_likelihood(),
        warnings: fit.warnings().to_vec(),
    })
}

/// Defines `NAMES`, `fit`, and `draw`, which draws from a family with the parameters `p`.
macro_rules! families {
    ($p:ident; $($name:literal: $family:ty, $value:ty => $make:expr,)+) => {
        pub const NAMES: &[&str] = &[$($name),+];

        pub fn fit(name: &str, request: &Request<'_>) -> Result<Answer> {
            match name {
                $($name => fit_as::<$family>(request, |x| x as $value),)+
                _ => panic!("no family is called {name}"),
            }
        }

        pub fn draw(name: &str, $p: &[f64], count: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
            match name {
                $($name => Ok($make?.sample_iter(rng).take(count).map(|x| x as f64).collect()),)+
                _ => panic!("no family is called {name}"),
            }
        }
    };
}

families! { p;
    "normal": Normal, f64 => Normal::new(p[0], p[1]),
    "log_normal": LogNormal, f64 => LogNormal::new(p[0], p[1]),
    "cauchy": Cauchy, f64 => Cauchy::new(p[0], p[1]),
    "laplace": Laplace, f64 => Laplace::new(p[0], p[1]),
    "logistic": Logistic, f64 => Logistic::new(p[0], p[1]),
    "gumbel": Gumbel, f64 => Gumbel::new(p[0], p[1]),
    "student_t": StudentT, f64 => StudentT::new(p[0]),
    "located_t": Affine<StudentT>, f64 => StudentT::new(p[2])?.affine(p[0], p[1]),
    "skew_normal": SkewNormal, f64 => SkewNormal::new(p[0], p[1], p[2]),
    "generalized_extreme_value": GeneralizedExtremeValue, f64 =>
        GeneralizedExtremeValue::new(p[0], p[1], p[2]),
    "generalized_pareto": GeneralizedPareto, f64 => GeneralizedPareto::new(p[0], p[1], p[2]),
    "truncated_normal": TruncatedNormal, f64 => TruncatedNormal::new(p[0], p[1], p[2], p[3]),
    "uniform": Uniform, f64 => Uniform::new(p[0], p[1]),
    "von_mises": VonMises, f64 => VonMises::new(p[0], p[1]),
    "exponential": Exponential, f64 => Exponential::with_rate(p[0]),
    "half_normal": HalfNormal, f64 => HalfNormal::new(p[0]),
    "half_cauchy": HalfCauchy, f64 => HalfCauchy::new(p[0]),
    "rayleigh": Rayleigh, f64 => Rayleigh::new(p[0]),
    "gamma": Gamma, f64 => Gamma::with_rate(p[0], p[1]),
    "inverse_gamma": InverseGamma, f64 => InverseGamma::new(p[0], p[1]),
    "weibull": Weibull, f64 => Weibull::new(p[0], p[1]),
    "pareto": Pareto, f64 => Pareto::new(p[0], p[1]),
    "inverse_gaussian": InverseGaussian, f64 => InverseGaussian::new(p[0], p[1]),
    "beta": Beta, f64 => Beta::new(p[0], p[1]),
    "chi_square": ChiSquare, f64 => ChiSquare::new(p[0]),
    "noncentral_chi_square": NoncentralChiSquare, f64 => NoncentralChiSquare::new(p[0], p[1]),
    "noncentral_t": NoncentralT, f64 => NoncentralT::new(p[0], p[1]),
    "fisher_f": FisherF, f64 => FisherF::new(p[0], p[1]),
    "noncentral_f": NoncentralF, f64 => NoncentralF::new(p[0], p[1], p[2]),
    "binomial": Binomial, u64 => Binomial::new(p[0] as u64, p[1]),
    "beta_binomial": BetaBinomial, u64 => BetaBinomial::new(p[0] as u64, p[1], p[2]),
    "poisson": Poisson, u64 => Poisson::new(p[0]),
    "geometric": Geometric, u64 => Geometric::failures(p[0]),
    "negative_binomial": NegativeBinomial, u64 => NegativeBinomial::with_mean(p[0], p[1]),
    "zipf": Zipf, u64 => Zipf::new(p[0] as u64, p[1]),
}
