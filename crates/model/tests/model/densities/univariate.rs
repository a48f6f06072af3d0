//! Distributions of numbers, plain, truncated and censored.

use super::{Case, Observe};
use buffon_model::distributions::*;
use buffon_model::variates::{self as v, Distribution, Law};
use buffon_model::{Bayesian, Context, DefaultRng, Result, Shape, Target, Var, math};
use buffon_testkit::seed;

const INFINITY: f64 = f64::INFINITY;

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
