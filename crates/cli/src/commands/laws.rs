//! The laws by name.

use super::whole;
use crate::failure::Outcome;
use crate::output::{listed, shown};
use buffon_variates::*;

/// Draws this many at a time, whatever is asked for, so that a longer sample begins with a shorter.
const CHUNK: usize = 4096;

/// Makes the next draws.
pub type Sampler = Box<dyn Fn(&mut DefaultRng) -> Vec<Draw>>;

#[derive(Clone, Copy)]
pub enum Draw {
    Real(f64),
    Whole(i128),
}

/// The text of a form's parameters, in its order.
struct Values<'a>(Vec<(&'a str, &'a str)>);

impl Values<'_> {
    fn get<T>(&self, index: usize, kind: &str, parse: impl Fn(&str) -> Option<T>) -> Outcome<T> {
        let (name, text) = self.0[index];
        Ok(parse(text).ok_or(format!("{name} is \"{}\", but must be {kind}", shown(text)))?)
    }

    fn real(&self, index: usize) -> Outcome<f64> {
        self.get(index, "a number", |text| text.parse().ok())
    }

    fn count(&self, index: usize) -> Outcome<u64> {
        self.get(index, "a whole number, not negative", whole)
    }

    fn integer(&self, index: usize) -> Outcome<i64> {
        self.get(index, "a whole number", |text| text.parse().ok())
    }

    fn list(&self, index: usize) -> Outcome<Vec<f64>> {
        self.get(index, "numbers with commas between", |text| {
            text.split(',').map(|item| item.trim().parse().ok()).collect()
        })
    }
}

fn sampler<T: Copy + Default + 'static>(
    law: Result<impl Fill<T> + 'static>,
    draw: fn(T) -> Draw,
) -> Outcome<Sampler> {
    let law = law?;
    Ok(Box::new(move |rng| {
        let mut values = [T::default(); CHUNK];
        law.fill(rng, &mut values);
        values.into_iter().map(draw).collect()
    }))
}

fn reals(law: Result<impl Fill<f64> + 'static>) -> Outcome<Sampler> {
    sampler(law, Draw::Real)
}

fn wholes<T: Copy + Default + Into<i128> + 'static>(
    law: Result<impl Fill<T> + 'static>,
) -> Outcome<Sampler> {
    sampler(law, |value| Draw::Whole(value.into()))
}

/// A law's name, its parameters with any defaults, and its constructor.
type Form = (&'static str, &'static str, fn(&Values<'_>) -> Outcome<Sampler>);

#[rustfmt::skip]
const FORMS: &[Form] = &[
    ("bernoulli", "p=", |v| wholes(Bernoulli::new(v.real(0)?))),
    ("beta", "a= b=", |v| reals(Beta::new(v.real(0)?, v.real(1)?))),
    ("binomial", "n= p=", |v| wholes(Binomial::new(v.count(0)?, v.real(1)?))),
    ("categorical", "weights=", |v| sampler(Categorical::new(&v.list(0)?), |index| Draw::Whole(index as i128))),
    ("cauchy", "location=0 scale=1", |v| reals(Cauchy::new(v.real(0)?, v.real(1)?))),
    ("chi-square", "df=", |v| reals(ChiSquare::new(v.real(0)?))),
    ("discrete-uniform", "low= high=", |v| wholes(DiscreteUniform::inclusive(v.integer(0)?, v.integer(1)?))),
    ("exponential", "rate=1", |v| reals(Exponential::with_rate(v.real(0)?))),
    ("exponential", "scale=", |v| reals(Exponential::with_scale(v.real(0)?))),
    ("fisher-f", "df1= df2=", |v| reals(FisherF::new(v.real(0)?, v.real(1)?))),
    ("gamma", "shape= rate=1", |v| reals(Gamma::with_rate(v.real(0)?, v.real(1)?))),
    ("gamma", "shape= scale=", |v| reals(Gamma::with_scale(v.real(0)?, v.real(1)?))),
    ("geometric", "p=", |v| wholes(Geometric::failures(v.real(0)?))),
    ("gumbel", "location=0 scale=1", |v| reals(Gumbel::new(v.real(0)?, v.real(1)?))),
    ("half-normal", "scale=1", |v| reals(HalfNormal::new(v.real(0)?))),
    ("hypergeometric", "population= marked= draws=", |v| wholes(Hypergeometric::new(v.count(0)?, v.count(1)?, v.count(2)?))),
    ("inverse-gamma", "shape= scale=", |v| reals(InverseGamma::new(v.real(0)?, v.real(1)?))),
    ("inverse-gaussian", "mean= shape=", |v| reals(InverseGaussian::new(v.real(0)?, v.real(1)?))),
    ("laplace", "location=0 scale=1", |v| reals(Laplace::new(v.real(0)?, v.real(1)?))),
    ("log-normal", "log-mean=0 log-sd=1", |v| reals(LogNormal::new(v.real(0)?, v.real(1)?))),
    ("logistic", "location=0 scale=1", |v| reals(Logistic::new(v.real(0)?, v.real(1)?))),
    ("negative-binomial", "successes= p=", |v| wholes(NegativeBinomial::failures(v.real(0)?, v.real(1)?))),
    ("negative-binomial", "size= mean=", |v| wholes(NegativeBinomial::with_mean(v.real(0)?, v.real(1)?))),
    ("noncentral-chi-square", "df= noncentrality=", |v| reals(NoncentralChiSquare::new(v.real(0)?, v.real(1)?))),
    ("normal", "mean=0 sd=1", |v| reals(Normal::new(v.real(0)?, v.real(1)?))),
    ("pareto", "shape= minimum=1", |v| reals(Pareto::new(v.real(0)?, v.real(1)?))),
    ("poisson", "mean=", |v| wholes(Poisson::new(v.real(0)?))),
    ("rayleigh", "scale=1", |v| reals(Rayleigh::new(v.real(0)?))),
    ("student-t", "df=", |v| reals(StudentT::new(v.real(0)?))),
    ("triangular", "low= mode= high=", |v| reals(Triangular::new(v.real(0)?, v.real(1)?, v.real(2)?))),
    ("truncated-normal", "mean=0 sd=1 low=-inf high=inf", |v| reals(TruncatedNormal::new(v.real(0)?, v.real(1)?, v.real(2)?, v.real(3)?))),
    ("uniform", "low=0 high=1", |v| reals(Uniform::new(v.real(0)?, v.real(1)?))),
    ("von-mises", "mean=0 kappa=", |v| reals(VonMises::new(v.real(0)?, v.real(1)?))),
    ("weibull", "shape= scale=1", |v| reals(Weibull::new(v.real(0)?, v.real(1)?))),
    ("zipf", "ranks= exponent=", |v| wholes(Zipf::new(v.count(0)?, v.real(1)?))),
];

pub fn help() -> String {
    let forms = String::from_iter(
        FORMS.iter().map(|(law, parameters, _)| format!("  {law:23}{parameters}\n")),
    );
    format!(
        "Laws and their parameters, with any defaults:\n{forms}\ngeometric and negative-binomial count \
         failures. categorical takes weights=1,2,7 and counts from 0.\ndiscrete-uniform includes both ends."
    )
}

pub fn sampler_for(law: &str, settings: &[String]) -> Outcome<Sampler> {
    let forms = Vec::from_iter(FORMS.iter().filter(|form| form.0.eq_ignore_ascii_case(law)));
    if forms.is_empty() {
        let mut laws = Vec::from_iter(FORMS.iter().map(|form| form.0));
        laws.dedup();
        return Err(format!(
            "there is no law \"{}\"; the laws are {}",
            shown(law),
            laws.join(", ")
        )
        .into());
    }
    let given = settings
        .iter()
        .map(|text| text.split_once('=').ok_or(format!("write \"{}\" as NAME=VALUE", shown(text))));
    let given = given.collect::<Result<Vec<_>, _>>()?;
    for (_, parameters, build) in &forms {
        let mut unused = given.clone();
        let value = |(name, default): (&'static str, &'static str)| match unused
            .iter()
            .position(|setting| setting.0.eq_ignore_ascii_case(name))
        {
            Some(index) => Some((name, unused.remove(index).1)),
            None => (!default.is_empty()).then_some((name, default)),
        };
        let values: Option<Vec<_>> = parameters
            .split(' ')
            .filter_map(|parameter| parameter.split_once('='))
            .map(value)
            .collect();
        if let Some(values) = values.filter(|_| unused.is_empty()) {
            return build(&Values(values));
        }
    }
    let takes = Vec::from_iter(forms.iter().map(|form| form.1)).join(", or ");
    let given = if settings.is_empty() { "nothing".into() } else { listed(settings) };
    Err(format!("{} takes {takes}; it was given {given}", forms[0].0).into())
}
