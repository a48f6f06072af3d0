//! Every distribution of a model: its value against variates, its gradient against finite
//! differences, and its draws against its own density.

use crate::{assert_close, assert_gradient, assert_mean_is_zero};
use buffon_model::distributions::*;
use buffon_model::ndarray::{Array2, Array3};
use buffon_model::variates::multivariate as laws;
use buffon_model::variates::{self as v, Distribution, Law};
use buffon_model::{Bayesian, Context, DefaultRng, DrawTable, Result, Shape, Target, Var, math};
use buffon_testkit::seed;

const INFINITY: f64 = f64::INFINITY;

type Observe<'a> = &'a (dyn for<'t> Fn(&Context<'t, '_>, Var<'t>, Var<'t>) + Sync);

/// An observation x whose distribution is given by a vector of arguments. Both are parameters with
/// flat priors, so that a state is the arguments followed by x.
struct Case<'a> {
    name: &'a str,
    model: Bayesian<'a>,
    arguments: Vec<f64>,
    len: usize,
}

impl<'a> Case<'a> {
    fn new(name: &'a str, arguments: Vec<f64>, shape: Shape, observe: Observe<'a>) -> Self {
        let count = arguments.len();
        let model = Bayesian::new(move |m| {
            let arguments = m.parameters("arguments", count, flat());
            observe(m, m.parameters("value", shape.len(), flat()).reshape(shape), arguments);
        });
        Self { name, model: model.unwrap(), arguments, len: shape.len() }
    }

    fn table(&self, arguments: &[f64], values: &Array2<f64>) -> DrawTable {
        let shape = (1, values.nrows(), arguments.len() + self.len);
        let entry = |(_, draw, at): (usize, usize, usize)| match at.checked_sub(arguments.len()) {
            None => arguments[at],
            Some(at) => values[(draw, at)],
        };
        DrawTable::new(self.model.names(), Array3::from_shape_fn(shape, entry)).unwrap()
    }

    /// A row for each draw.
    fn draws(&self, count: usize) -> Array2<f64> {
        let given = self.table(&self.arguments, &Array2::zeros((count, self.len)));
        let drawn = self.model.posterior_predictive(&given, seed(40)).unwrap();
        drawn.values().to_shape((count, self.len)).unwrap().to_owned()
    }

    fn ln_densities(&self, arguments: &[f64], values: &Array2<f64>) -> Vec<f64> {
        let terms = self.model.ln_likelihoods(&self.table(arguments, values)).unwrap();
        terms.values().iter().copied().collect()
    }

    /// Compares the terms at a draw with those that `expected` gives, and tests the gradient.
    fn check_density(&self, is_smooth_in_x: bool, expected: &dyn Fn(&[f64]) -> Vec<f64>) {
        let values = self.draws(1);
        let expected = expected(values.as_slice().unwrap());
        let found = self.ln_densities(&self.arguments, &values);
        assert_eq!(found.len(), expected.len(), "{}", self.name);
        for (found, expected) in found.iter().zip(&expected) {
            assert_close(*found, *expected, 1e-10, self.name);
        }

        let state = [&self.arguments, values.as_slice().unwrap()].concat();
        assert_close(
            self.model.ln_density(&state).unwrap(),
            expected.iter().sum(),
            1e-10,
            self.name,
        );
        let tested = if is_smooth_in_x { state.len() } else { self.arguments.len() };
        assert_gradient(&self.model, &state, tested, self.name);
    }

    /// Under its own draws, a density's score has mean zero in any argument that leaves the support
    /// alone. That fails if the draws are wrong, or the density's constant is.
    fn check_draws(&self, count: usize, regular_arguments: usize) {
        let values = self.draws(count);
        let centre = self.ln_densities(&self.arguments, &values);
        assert!(centre.iter().all(|term| term.is_finite()), "{}", self.name);
        for index in 0..regular_arguments {
            let mut shifted = self.arguments.clone();
            shifted[index] += 1e-7;
            let moved = self.ln_densities(&shifted, &values);
            let scores = moved.iter().zip(&centre).map(|(moved, centre)| (moved - centre) / 1e-7);
            assert_mean_is_zero(
                &Vec::from_iter(scores),
                &format!("{}, argument {index}", self.name),
            );
        }
    }
}

type Reference<'a> = &'a dyn Fn(f64, &[f64]) -> Result<f64>;
type ObserveEach<'a> = &'a (dyn for<'t> Fn(&Context<'t, '_>, Var<'t>, &[Var<'t>]) + Sync);

/// Tests a distribution of numbers at generated arguments, each shared or given for every element.
/// The last `limits` arguments move its support.
fn check_univariate(
    name: &str,
    ranges: &[std::ops::Range<f64>],
    limits: usize,
    is_smooth_in_x: bool,
    observe: ObserveEach<'_>,
    reference: Reference<'_>,
) {
    let rng = &mut DefaultRng::new(seed(41));
    let shapes = [Shape::Scalar, Shape::Vector(1), Shape::Vector(3), Shape::Vector(11)];
    let patterns =
        shapes.into_iter().flat_map(|shape| (0..1 << ranges.len()).map(move |bits| (shape, bits)));
    for (shape, bits) in patterns.chain([(Shape::Vector(4_000), 0)]) {
        let shape_of = |index: usize| if bits >> index & 1 == 1 { shape } else { Shape::Scalar };
        let arguments = Vec::from_iter(ranges.iter().enumerate().map(|(index, range)| {
            let law = v::Uniform::new(range.start, range.end).unwrap();
            Vec::from_iter(law.sample_iter(&mut *rng).take(shape_of(index).len()))
        }));

        let split: Observe<'_> = &|m, x, mut rest| {
            let vars = (0..ranges.len()).map(shape_of).map(|shape| {
                let own = rest.slice(..shape.len()).reshape(shape);
                rest = rest.slice(shape.len()..);
                own
            });
            observe(m, x, &Vec::from_iter(vars));
        };
        let case = Case::new(name, arguments.concat(), shape, split);
        if shape.len() > 100 {
            case.check_draws(1, ranges.len() - limits);
            continue;
        }
        case.check_density(is_smooth_in_x, &|values| {
            let at =
                |index: usize| Vec::from_iter(arguments.iter().map(|own| own[index % own.len()]));
            values.iter().enumerate().map(|(index, &x)| reference(x, &at(index)).unwrap()).collect()
        });
    }
}

macro_rules! univariate {
    ($smooth:literal: $([$($name:ident in $range:expr),+; $limits:literal] $ours:expr => |$x:ident| $reference:expr;)+) => {$(
        check_univariate(
            stringify!($ours),
            &[$($range),+],
            $limits,
            $smooth,
            &|m, x, arguments| {
                let [$($name),+] = *arguments else { unreachable!() };
                m.observe("x", x, $ours);
            },
            &|$x, arguments| {
                let [$($name),+] = *arguments else { unreachable!() };
                Ok($reference)
            },
        );
    )+};
}

fn inv_logit(x: f64) -> f64 {
    1.0 / (1.0 + math::exp(-x))
}

#[test]
fn continuous_distributions_agree_with_variates() {
    univariate! { true:
        [a in -9.0..9.0, s in 0.1..9.0; 0] normal(a, s) => |x| v::Normal::new(a, s)?.ln_density(x);
        [a in -9.0..9.0, s in 0.1..9.0; 0] cauchy(a, s) => |x| v::Cauchy::new(a, s)?.ln_density(x);
        [a in -9.0..9.0, s in 0.1..9.0; 0] laplace(a, s) => |x| v::Laplace::new(a, s)?.ln_density(x);
        [a in -9.0..9.0, s in 0.1..9.0; 0] logistic(a, s) => |x| v::Logistic::new(a, s)?.ln_density(x);
        [a in -9.0..9.0, s in 0.1..9.0; 0] gumbel(a, s) => |x| v::Gumbel::new(a, s)?.ln_density(x);
        [n in 1.0..99.0, a in -9.0..9.0, s in 0.1..9.0; 0] student_t(n, a, s)
            => |x| v::StudentT::new(n)?.ln_density((x - a) / s) - math::ln(s);
        [a in -9.0..0.0, b in 1.0..9.0; 2] uniform(a, b) => |x| v::Uniform::new(a, b)?.ln_density(x);
        [s in 0.1..9.0; 0] half_normal(s) => |x| v::HalfNormal::new(s)?.ln_density(x);
        [s in 0.1..9.0; 0] half_cauchy(s) => |x| v::HalfCauchy::new(s)?.ln_density(x);
        [a in -2.0..2.0, s in 0.1..2.0; 0] log_normal(a, s) => |x| v::LogNormal::new(a, s)?.ln_density(x);
        [r in 0.1..9.0; 0] exponential_with_rate(r) => |x| math::ln(r) - r * x;
        [s in 0.1..9.0; 0] exponential_with_scale(s) => |x| -math::ln(s) - x / s;
        [a in 0.5..50.0, r in 0.1..9.0; 0] gamma_with_rate(a, r)
            => |x| v::Gamma::with_rate(a, r)?.ln_density(x);
        [a in 0.5..50.0, s in 0.1..9.0; 0] gamma_with_scale(a, s)
            => |x| v::Gamma::with_scale(a, s)?.ln_density(x);
        [a in 0.5..50.0, s in 0.1..9.0; 0] inverse_gamma(a, s)
            => |x| v::InverseGamma::new(a, s)?.ln_density(x);
        [n in 1.0..50.0; 0] chi_square(n) => |x| v::ChiSquare::new(n)?.ln_density(x);
        [a in 0.5..5.0, s in 0.1..9.0; 0] weibull(a, s) => |x| v::Weibull::new(a, s)?.ln_density(x);
        [a in 0.5..5.0, s in 0.1..9.0; 1] pareto(a, s) => |x| v::Pareto::new(a, s)?.ln_density(x);
        [a in 0.5..50.0, b in 1.0..50.0; 0] beta(a, b) => |x| v::Beta::new(a, b)?.ln_density(x);
    }
}

#[test]
fn discrete_distributions_agree_with_variates() {
    univariate! { false:
        [p in 0.1..0.9; 0] bernoulli(p) => |x| v::Bernoulli::new(p)?.ln_density(x == 1.0);
        [t in -2.0..2.0; 0] bernoulli_logit(t) => |x| v::Bernoulli::new(inv_logit(t))?.ln_density(x == 1.0);
        [p in 0.1..0.9; 0] binomial(30, p) => |x| v::Binomial::new(30, p)?.ln_density(x as u64);
        [t in -3.0..3.0; 0] binomial_logit(30, t)
            => |x| v::Binomial::new(30, inv_logit(t))?.ln_density(x as u64);
        [a in 0.5..50.0, b in 0.5..50.0; 0] beta_binomial(20, a, b)
            => |x| v::BetaBinomial::new(20, a, b)?.ln_density(x as u64);
        [a in 0.5..99.0; 0] poisson(a) => |x| v::Poisson::new(a)?.ln_density(x as u64);
        [t in -1.0..5.0; 0] poisson_log(t) => |x| v::Poisson::new(math::exp(t))?.ln_density(x as u64);
        [r in 0.5..50.0, a in 0.5..99.0; 0] negative_binomial_with_mean(r, a)
            => |x| v::NegativeBinomial::with_mean(r, a)?.ln_density(x as u64);
        [r in 0.5..50.0, t in -1.0..5.0; 0] negative_binomial_log(r, t)
            => |x| v::NegativeBinomial::with_mean(r, math::exp(t))?.ln_density(x as u64);
        [t in -2.0..2.0; 0] ordered_logistic(t, [-1.0, 0.5]) => |x| {
            let cuts = [-INFINITY, -1.0, 0.5, INFINITY];
            math::ln(inv_logit(cuts[x as usize + 1] - t) - inv_logit(cuts[x as usize] - t))
        };
        [a in 0.5..9.0; 0] mixture([0.3, 0.7], (point_mass(0), poisson(a)))
            => |x| math::ln(0.3 * f64::from(x == 0.0) + 0.7 * v::Poisson::new(a)?.density(x as u64));
    }
}

/// Every family's tails, and their derivatives in every argument, are reached through truncation.
#[test]
fn truncated_distributions_agree_with_variates() {
    macro_rules! truncated {
        ($($($name:ident in $range:expr),+; $low:expr, $high:expr; $ours:expr => $law:expr;)+) => {
            univariate! { true: $(
                [$($name in $range),+, low in $low, high in $high; 2] $ours.truncated(low, high)
                    => |x| $law?.truncated(low, high)?.ln_density(x);
            )+ }
        };
    }
    truncated! {
        a in -1.0..1.0, s in 0.5..2.0; -2.0..0.0, 1.0..3.0; normal(a, s) => v::Normal::new(a, s);
        a in -1.0..1.0; 20.0..21.0, 22.0..23.0; normal(a, 1.0) => v::Normal::new(a, 1.0);
        a in -1.0..1.0; -23.0..-22.0, -21.0..-20.0; normal(a, 1.0) => v::Normal::new(a, 1.0);
        n in 1.0..9.0, s in 0.5..2.0; -2.0..0.0, 1.0..3.0; student_t(n, s, s)
            => v::StudentT::new(n)?.affine(s, s);
        s in 0.5..2.0; -2.0..0.0, 1.0..3.0; gumbel(s, s) => v::Gumbel::new(s, s);
        s in 0.5..2.0; -1.0..0.9, 1.0..3.0; half_cauchy(s) => v::HalfCauchy::new(s);
        r in 0.5..2.0; -1.0..0.9, 1.0..3.0; exponential_with_rate(r) => v::Exponential::with_rate(r);
        a in -1.0..1.0, s in 0.5..2.0; -1.0..0.9, 2.0..3.0; log_normal(a, s) => v::LogNormal::new(a, s);
        a in 1.0..9.0, r in 0.5..2.0; -1.0..0.9, 2.0..9.0; gamma_with_rate(a, r) => v::Gamma::with_rate(a, r);
        a in 1.0..9.0, s in 0.5..2.0; 0.1..0.9, 2.0..9.0; inverse_gamma(a, s) => v::InverseGamma::new(a, s);
        n in 2.0..9.0; 0.1..0.9, 2.0..9.0; chi_square(n) => v::ChiSquare::new(n);
        a in 1.0..3.0, s in 0.5..2.0; -1.0..0.9, 2.0..9.0; weibull(a, s) => v::Weibull::new(a, s);
        a in 1.0..3.0, s in 0.1..0.5; 0.6..0.9, 2.0..9.0; pareto(a, s) => v::Pareto::new(a, s);
        a in 1.0..9.0, b in 1.0..9.0; 0.1..0.3, 0.6..0.9; beta(a, b) => v::Beta::new(a, b);
        a in -2.0..-1.0, b in 2.0..3.0; -0.9..0.0, 1.0..1.9; uniform(a, b) => v::Uniform::new(a, b);
    }

    univariate! { false:
        [a in 0.5..9.0; 0] poisson(a).truncated(1, INFINITY)
            => |x| v::Poisson::new(a)?.truncated(1, u64::MAX)?.ln_density(x as u64);
        [p in 0.1..0.9; 0] binomial(9, p).truncated(0, 5.5)
            => |x| v::Binomial::new(9, p)?.truncated(0, 5)?.ln_density(x as u64);
        [r in 0.5..9.0, t in 0.0..2.0; 0] negative_binomial_log(r, t).truncated(2, 7)
            => |x| v::NegativeBinomial::with_mean(r, math::exp(t))?.truncated(2, 7)?.ln_density(x as u64);
        [a in -1.0..1.0; 0] mixture([1.0, 3.0], (normal(a, 1.0), uniform(5.0, 7.0))).truncated(0.0, 6.0)
            => |x| {
                let first = v::Normal::new(a, 1.0)?;
                let density = first.density(x) + 1.5 * f64::from(x >= 5.0);
                math::ln(density / (first.cdf(6.0) - first.cdf(0.0) + 1.5))
            };
    }
}

#[test]
fn censored_distributions_put_their_tails_on_the_limits() {
    fn censored<L: Law>(
        law: &L,
        x: L::Value,
        low: L::Value,
        high: L::Value,
        below_high: L::Value,
    ) -> f64 {
        match x {
            _ if x == low => law.ln_cdf(low),
            _ if x == high => law.ln_survival(below_high),
            _ => law.ln_density(x),
        }
    }
    univariate! { false:
        [a in -1.0..1.0, s in 0.5..2.0; 0] normal(a, s).censored(-0.5, 1.0)
            => |x| censored(&v::Normal::new(a, s)?, x, -0.5, 1.0, 1.0);
        [a in 1.0..3.0, s in 0.5..2.0; 0] gamma_with_scale(a, s).censored(-INFINITY, 2.0)
            => |x| censored(&v::Gamma::with_scale(a, s)?, x, -INFINITY, 2.0, 2.0);
        [a in 1.0..6.0; 0] poisson(a).censored(1, 4) => |x| censored(&v::Poisson::new(a)?, x as u64, 1, 4, 3);
        [a in -1.0..1.0; 0] normal(a, 1.0).truncated(-1.0, 2.0).censored(0.0, 1.0)
            => |x| censored(&v::Normal::new(a, 1.0)?.truncated(-1.0, 2.0)?, x, 0.0, 1.0, 1.0);
    }

    let flags = [false, true, true, false];
    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, weibull(a.at(0), a.at(1)).right_censored(flags));
    let law = v::Weibull::new(1.5, 2.0).unwrap();
    Case::new("right_censored", vec![1.5, 2.0], Shape::Vector(4), observe).check_density(
        true,
        &|x| {
            let term = |(&x, flag): (&f64, bool)| {
                if flag { law.ln_survival(x) } else { law.ln_density(x) }
            };
            x.iter().zip(flags).map(term).collect()
        },
    );
}

/// Tests a distribution in each of these shapes, of which the first is that of one draw.
fn check_joint(
    name: &str,
    arguments: &[f64],
    shapes: &[Shape],
    is_smooth_in_x: bool,
    observe: Observe<'_>,
    reference: &dyn Fn(&[f64]) -> Result<f64>,
) {
    let width = shapes[0].len();
    for &shape in shapes {
        let case = Case::new(name, arguments.to_vec(), shape, observe);
        let expected = |x: &[f64]| x.chunks(width).map(|x| reference(x).unwrap()).collect();
        case.check_density(is_smooth_in_x, &expected);
        case.check_draws(1_500, arguments.len());
    }
}

const ROWS: [Shape; 2] = [Shape::Vector(3), Shape::Matrix(2, 3)];
const SQUARE: [Shape; 1] = [Shape::Matrix(3, 3)];
const COVARIANCE: [f64; 9] = [4.0, 2.0, -1.0, 2.0, 2.0, 0.0, -1.0, 0.0, 1.5];
const FACTOR: [f64; 9] = [2.0, 0.0, 0.0, 1.0, 1.0, 0.0, -0.5, 0.5, 1.0];

fn square(entries: &[f64]) -> Array2<f64> {
    Array2::from_shape_vec((3, 3), entries.to_vec()).unwrap()
}

fn matrix_from(arguments: Var<'_>, start: usize) -> Var<'_> {
    arguments.slice(start..).reshape(SQUARE[0])
}

#[test]
fn distributions_of_vectors_agree_with_variates() {
    let mean = [1.0, -2.0, 0.5];
    let law = laws::MultivariateNormal::new(&mean, &square(&COVARIANCE)).unwrap();
    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, multivariate_normal(a.slice(..3), matrix_from(a, 3)));
    check_joint("covariance", &[&mean[..], &COVARIANCE].concat(), &ROWS, true, observe, &|x| {
        law.ln_density(x)
    });
    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, multivariate_normal_cholesky(a.slice(..3), matrix_from(a, 3)));
    check_joint("factor", &[&mean[..], &FACTOR].concat(), &ROWS, true, observe, &|x| {
        law.ln_density(x)
    });

    let weights = [2.0, 0.7, 4.0];
    let logits = weights.map(math::ln);
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, dirichlet(a));
    check_joint("dirichlet", &weights, &ROWS, true, observe, &|x| {
        laws::Dirichlet::new(&weights)?.ln_density(x)
    });

    let tally = |x: &[f64]| {
        laws::Multinomial::new(12, &weights)?
            .ln_density(&Vec::from_iter(x.iter().map(|&x| x as u64)))
    };
    check_joint(
        "multinomial",
        &weights,
        &ROWS,
        false,
        &|m, x, a| m.observe("x", x, multinomial(12, a)),
        &tally,
    );
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, multinomial_logit(12, a));
    check_joint("multinomial_logit", &logits, &ROWS, false, observe, &tally);

    // The density of the first two coordinates is that on the plane times √3.
    let covariance = Array2::from_shape_fn((2, 2), |(i, j)| 4.0 * (f64::from(i == j) - 1.0 / 3.0));
    let pair = laws::MultivariateNormal::new(&[0.0; 2], &covariance).unwrap();
    let on_plane = |x: &[f64]| Ok(pair.ln_density(&x[..2])? - 0.5 * math::ln(3.0));
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, zero_sum_normal(a.at(0)));
    check_joint("zero_sum_normal", &[2.0], &ROWS, true, observe, &on_plane);

    let observe: Observe<'_> = &|m, x, a| {
        let components = [a.slice(1..), -a.slice(1..)]
            .map(|mean| multivariate_normal(mean, square(&COVARIANCE)));
        m.observe("x", x, mixture([a.at(0), 1.0 - a.at(0)], components));
    };
    check_joint("mixture of vectors", &[&[0.3], &mean[..]].concat(), &ROWS, true, observe, &|x| {
        let mirrored = Vec::from_iter(x.iter().map(|x| -x));
        Ok(math::ln(
            0.3 * math::exp(law.ln_density(x)?) + 0.7 * math::exp(law.ln_density(&mirrored)?),
        ))
    });
}

#[test]
fn distributions_of_matrices_agree_with_variates() {
    let law = laws::Lkj::new(3, 2.5).unwrap();
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, lkj(3, a.at(0)));
    check_joint("lkj", &[2.5], &SQUARE, true, observe, &|x| law.ln_density(&square(x)));
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, lkj_cholesky(3, a.at(0)));
    check_joint("lkj_cholesky", &[2.5], &SQUARE, true, observe, &|x| {
        law.ln_density_of_cholesky(&square(x))
    });

    let (arguments, scale) = ([&[7.5], &COVARIANCE[..]].concat(), square(&COVARIANCE));
    let observe: Observe<'_> = &|m, x, a| m.observe("x", x, wishart(a.at(0), matrix_from(a, 1)));
    check_joint("wishart", &arguments, &SQUARE, true, observe, &|x| {
        laws::Wishart::new(7.5, &scale)?.ln_density(&square(x))
    });
    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, inverse_wishart(a.at(0), matrix_from(a, 1)));
    check_joint("inverse_wishart", &arguments, &SQUARE, true, observe, &|x| {
        laws::InverseWishart::new(7.5, &scale)?.ln_density(&square(x))
    });
}

#[test]
fn weights_may_be_shared_or_have_a_row_for_each_observation() {
    let table = [2.0, 0.7, 4.0, 1.0, 3.0, 0.5];
    for shape in [Shape::Vector(3), Shape::Matrix(2, 3)] {
        let weights = &table[..shape.len()];
        let share = |position: usize, category: usize| {
            let row = weights.chunks(3).cycle().nth(position).unwrap();
            row[category] / row.iter().sum::<f64>()
        };
        let of_category = |position, x: f64| math::ln(share(position, x as usize));
        let of_mixture = |position, x: f64| {
            let density = |k: usize| v::Normal::new(2.0 * k as f64, 1.0).unwrap().density(x);
            math::ln((0..3).map(|k| share(position, k) * density(k)).sum())
        };

        let check = |name, observe: Observe<'_>, term: &dyn Fn(usize, f64) -> f64| {
            let case = Case::new(name, weights.to_vec(), Shape::Vector(2), observe);
            case.check_density(false, &|x| vec![term(0, x[0]), term(1, x[1])]);
            case.check_draws(1_500, weights.len());
        };
        check(
            "categorical",
            &|m, x, a| m.observe("x", x, categorical(a.reshape(shape))),
            &of_category,
        );
        check(
            "logits",
            &|m, x, a| m.observe("x", x, categorical_logit(a.reshape(shape).ln())),
            &of_category,
        );
        let components = || Vec::from_iter((0..3).map(|k| f64::from(2 * k)));
        let observe: Observe<'_> = &|m, x, a| {
            let components = Vec::from_iter(components().into_iter().map(|mean| normal(mean, 1.0)));
            m.observe("x", x, mixture(a.reshape(shape), components));
        };
        check("mixture", observe, &of_mixture);
    }

    let observe: Observe<'_> =
        &|m, x, a| m.observe("x", x, ordered_logistic(a.at(0), a.slice(1..)));
    let case = Case::new("cut points", vec![0.3, -1.0, 0.0, 2.0], Shape::Vector(20), observe);
    case.check_draws(200, 4);
    let state = [&case.arguments, case.draws(1).as_slice().unwrap()].concat();
    assert_gradient(&case.model, &state, 4, "cut points");
}

#[test]
fn logit_and_log_forms_keep_their_digits_far_out() {
    for len in [1, 9] {
        let model = Bayesian::new(|m| {
            let t = m.parameter("t", flat());
            m.observe("a", vec![0; len], bernoulli_logit(t));
            m.observe("b", vec![0; len], binomial_logit(2, t));
            m.observe("c", vec![1; len], poisson_log(-t));
            m.observe("d", vec![0; len], ordered_logistic(t, [0.0]));
        });
        let mut gradient = [0.0];
        let ln_density = model.unwrap().ln_density_and_gradient(&[1e4], &mut gradient);
        assert_eq!((ln_density, gradient), (Ok(-5e4 * len as f64), [-5.0 * len as f64]));
    }
}
