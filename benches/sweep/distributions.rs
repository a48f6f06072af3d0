//! Every distribution of one variable that a Rust peer has, with parameters that reach its algorithms.
//!
//! A line has a name, its sets of parameters `p`, our distribution, and then each peer's: after `draws`
//! the one that draws, and after `continuous` or `discrete` that of statrs.

use crate::draws::{self, Parameters};
use crate::functions;
use crate::row::Rows;
use buffon_variates::*;
use rand_distr as rd;
use statrs::distribution as st;
use std::hint::black_box;

macro_rules! distributions {
    ($rows:ident, $p:ident; $($name:literal $sets:expr => $ours:expr $(, draws $peer:literal $drawn:expr)? $(, [$kind:ident] $evaluated:expr)?;)+) => {$(
        for set in $sets {
            let name = format!("{}{set:?}", $name);
            let parameters = black_box(padded(&set));
            // Each constructor is in the loop that uses it, as in a user's program.
            let ours = inlined(#[inline(always)] |$p| $ours.unwrap());
            $(draws::add($rows, &name, parameters, ours, $peer, inlined(#[inline(always)] |$p| $drawn.unwrap()));)?
            $(let $p = parameters; functions::$kind($rows, &name, ours(parameters), $evaluated.unwrap());)?
        }
    )+};
}

/// Lets a closure have an attribute, and fixes the type of its argument.
fn inlined<D, F: Fn(Parameters) -> D>(build: F) -> F {
    build
}

fn padded(set: &[f64]) -> Parameters {
    std::array::from_fn(|index| set.get(index).copied().unwrap_or(0.0))
}

/// Weights that fall as 1/rank.
pub fn weights(count: usize) -> Vec<f64> {
    (1..=count).map(|rank| 1.0 / rank as f64).collect()
}

pub fn add(rows: &mut Rows) {
    distributions! { rows, p;
        "uniform" [[0.0, 1.0], [-2.5, 7.0], [1e6, 1e6 + 1.0]] => Uniform::new(p[0], p[1]), draws "rand" rd::Uniform::new(p[0], p[1]), [continuous] st::Uniform::new(p[0], p[1]);
        "normal" [[0.0, 1.0], [1.5, 2.5], [-1e4, 0.01]] => Normal::new(p[0], p[1]), draws "rand_distr" rd::Normal::new(p[0], p[1]), [continuous] st::Normal::new(p[0], p[1]);
        "log-normal" [[0.0, 1.0], [3.0, 0.2], [-1.0, 2.5]] => LogNormal::new(p[0], p[1]), draws "rand_distr" rd::LogNormal::new(p[0], p[1]), [continuous] st::LogNormal::new(p[0], p[1]);
        "skew-normal" [[0.0, 1.0, 1.0], [1.0, 2.0, 4.0], [5.0, 0.5, -0.7]] => SkewNormal::new(p[0], p[1], p[2]), draws "rand_distr" rd::SkewNormal::new(p[0], p[1], p[2]);
        "exponential" [[1.0], [0.02], [3.5]] => Exponential::with_rate(p[0]), draws "rand_distr" rd::Exp::new(p[0]), [continuous] st::Exp::new(p[0]);
        "gamma" [[0.3, 2.0], [1.0, 0.5], [2.5, 1.5], [40.0, 0.1], [3000.0, 3.0]] => Gamma::with_scale(p[0], p[1]), draws "rand_distr" rd::Gamma::new(p[0], p[1]), [continuous] st::Gamma::new(p[0], 1.0 / p[1]);
        "chi-square" [[1.0], [2.0], [7.0], [150.0]] => ChiSquare::new(p[0]), draws "rand_distr" rd::ChiSquared::new(p[0]), [continuous] st::ChiSquared::new(p[0]);
        "inverse-gamma" [[0.7, 1.0], [3.0, 2.0], [50.0, 10.0]] => InverseGamma::new(p[0], p[1]), draws "statrs" st::InverseGamma::new(p[0], p[1]), [continuous] st::InverseGamma::new(p[0], p[1]);
        "beta" [[0.5, 0.5], [0.3, 4.0], [1.0, 3.0], [2.0, 5.0], [400.0, 900.0]] => Beta::new(p[0], p[1]), draws "rand_distr" rd::Beta::new(p[0], p[1]), [continuous] st::Beta::new(p[0], p[1]);
        "t" [[1.0], [1.5], [5.0], [200.0]] => StudentT::new(p[0]), draws "rand_distr" rd::StudentT::new(p[0]), [continuous] st::StudentsT::new(0.0, 1.0, p[0]);
        "f" [[1.0, 10.0], [1.5, 3.0], [5.0, 60.0]] => FisherF::new(p[0], p[1]), draws "rand_distr" rd::FisherF::new(p[0], p[1]), [continuous] st::FisherSnedecor::new(p[0], p[1]);
        "cauchy" [[0.0, 1.0], [2.0, 0.5], [-300.0, 40.0]] => Cauchy::new(p[0], p[1]), draws "rand_distr" rd::Cauchy::new(p[0], p[1]), [continuous] st::Cauchy::new(p[0], p[1]);
        "laplace" [[0.0, 1.0], [2.0, 0.5], [-300.0, 40.0]] => Laplace::new(p[0], p[1]), draws "statrs" st::Laplace::new(p[0], p[1]), [continuous] st::Laplace::new(p[0], p[1]);
        "gumbel" [[0.0, 1.0], [2.0, 0.5], [-300.0, 40.0]] => Gumbel::new(p[0], p[1]), draws "rand_distr" rd::Gumbel::new(p[0], p[1]), [continuous] st::Gumbel::new(p[0], p[1]);
        "frechet" [[1.5], [4.0], [20.0]] => GeneralizedExtremeValue::new(1.0, 1.0 / p[0], 1.0 / p[0]), draws "rand_distr" rd::Frechet::new(0.0, 1.0, p[0]);
        "weibull" [[0.6, 2.0], [1.0, 5.0], [3.5, 100.0]] => Weibull::new(p[0], p[1]), draws "rand_distr" rd::Weibull::new(p[1], p[0]), [continuous] st::Weibull::new(p[0], p[1]);
        "pareto" [[0.8, 1.0], [2.5, 3.0], [12.0, 1000.0]] => Pareto::new(p[0], p[1]), draws "rand_distr" rd::Pareto::new(p[1], p[0]), [continuous] st::Pareto::new(p[1], p[0]);
        "triangular" [[0.0, 0.5, 1.0], [1.0, 2.0, 9.0], [-3.0, 4.0, 4.0]] => Triangular::new(p[0], p[1], p[2]), draws "rand_distr" rd::Triangular::new(p[0], p[2], p[1]), [continuous] st::Triangular::new(p[0], p[2], p[1]);
        "inverse-gaussian" [[1.0, 1.0], [2.0, 0.1], [0.5, 30.0]] => InverseGaussian::new(p[0], p[1]), draws "rand_distr" rd::InverseGaussian::new(p[0], p[1]);
        "bernoulli" [[0.5], [0.01], [0.8]] => Bernoulli::new(p[0]), draws "rand" rd::Bernoulli::new(p[0]), [discrete] st::Bernoulli::new(p[0]);
        "integers" [[1.0, 6.0], [-500.0, 100_000.0], [0.0, 1e12]] => DiscreteUniform::inclusive(p[0] as i64, p[1] as i64), draws "rand" rd::Uniform::new_inclusive(p[0] as i64, p[1] as i64), [discrete] st::DiscreteUniform::new(p[0] as i64, p[1] as i64);
        "binomial" [[20.0, 0.2], [1000.0, 0.001], [100.0, 0.7], [1e6, 0.4]] => Binomial::new(p[0] as u64, p[1]), draws "rand_distr" rd::Binomial::new(p[0] as u64, p[1]), [discrete] st::Binomial::new(p[1], p[0] as u64);
        "poisson" [[0.1], [3.0], [8.0], [50.0], [20_000.0]] => Poisson::new(p[0]), draws "rand_distr" rd::Poisson::new(p[0]), [discrete] st::Poisson::new(p[0]);
        "geometric" [[0.9], [0.3], [0.001]] => Geometric::trials(p[0]), draws "rand_distr" rd::Geometric::new(p[0]), [discrete] st::Geometric::new(p[0]);
        "negative-binomial" [[0.5, 0.2], [4.0, 0.5], [60.0, 0.1]] => NegativeBinomial::failures(p[0], p[1]), draws "statrs" st::NegativeBinomial::new(p[0], p[1]), [discrete] st::NegativeBinomial::new(p[0], p[1]);
        "hypergeometric" [[52.0, 13.0, 5.0], [150.0, 70.0, 40.0], [10_000.0, 3000.0, 800.0]] => Hypergeometric::new(p[0] as u64, p[1] as u64, p[2] as u64), draws "rand_distr" rd::Hypergeometric::new(p[0] as u64, p[1] as u64, p[2] as u64), [discrete] st::Hypergeometric::new(p[0] as u64, p[1] as u64, p[2] as u64);
        "zipf" [[10.0, 2.0], [1000.0, 1.0], [1e5, 1.1], [1e9, 0.6]] => Zipf::new(p[0] as u64, p[1]), draws "rand_distr" rd::Zipf::new(p[0], p[1]);
        "categorical" [[3.0], [20.0], [200.0]] => Categorical::new(&weights(p[0] as usize)), draws "rand_distr" rd::weighted::WeightedAliasIndex::new(weights(p[0] as usize)), [discrete] st::Categorical::new(&weights(p[0] as usize));
    }
}
