//! The distributions that `buffon sample` knows, by name.

use crate::failure::Outcome;
use crate::options::parse_whole_number;
use crate::output::{name_list, printable};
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

/// One `NAME=VALUE`.
#[derive(Clone, Copy)]
struct Setting<'a> {
    name: &'a str,
    value: &'a str,
}

impl<'a> Setting<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (name, value) = text.split_once('=')?;
        Some(Self { name, value })
    }
}

/// A setting for each of a form's parameters, in its order.
struct Values<'a> {
    settings: Vec<Setting<'a>>,
}

impl Values<'_> {
    fn get<T>(&self, index: usize, kind: &str, parse: impl Fn(&str) -> Option<T>) -> Outcome<T> {
        let Setting { name, value } = self.settings[index];
        Ok(parse(value).ok_or(format!("{name} is \"{}\", but must be {kind}", printable(value)))?)
    }

    fn real(&self, index: usize) -> Outcome<f64> {
        self.get(index, "a number", |text| text.parse().ok())
    }

    fn count(&self, index: usize) -> Outcome<u64> {
        self.get(index, "a whole number, not negative", parse_whole_number)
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
    distribution: Result<impl Fill<T> + 'static>,
    draw: fn(T) -> Draw,
) -> Outcome<Sampler> {
    let distribution = distribution?;
    Ok(Box::new(move |rng| {
        let mut values = [T::default(); CHUNK];
        distribution.fill(rng, &mut values);
        values.into_iter().map(draw).collect()
    }))
}

fn continuous(distribution: Result<impl Fill<f64> + 'static>) -> Outcome<Sampler> {
    sampler(distribution, Draw::Real)
}

fn discrete<T: Copy + Default + Into<i128> + 'static>(
    distribution: Result<impl Fill<T> + 'static>,
) -> Outcome<Sampler> {
    sampler(distribution, |value| Draw::Whole(value.into()))
}

type Constructor = fn(&Values<'_>) -> Outcome<Sampler>;

/// One parameterisation of a distribution.
struct Form {
    name: &'static str,
    /// `NAME=DEFAULT` for each, with nothing after the `=` of one that is required.
    parameters: &'static str,
    construct: Constructor,
}

const fn form(name: &'static str, parameters: &'static str, construct: Constructor) -> Form {
    Form { name, parameters, construct }
}

impl Form {
    /// The given settings with defaults for the rest, or `None` if one is missing or left over.
    fn values<'a>(&self, given: &[Setting<'a>]) -> Option<Values<'a>> {
        let mut unused = given.to_vec();
        let mut settings = Vec::new();
        for default in self.parameters.split(' ').filter_map(Setting::parse) {
            let found =
                unused.iter().position(|other| other.name.eq_ignore_ascii_case(default.name));
            let value = match found {
                Some(index) => unused.remove(index).value,
                None if default.value.is_empty() => return None,
                None => default.value,
            };
            settings.push(Setting { name: default.name, value });
        }
        if unused.is_empty() { Some(Values { settings }) } else { None }
    }
}

#[rustfmt::skip]
const FORMS: &[Form] = &[
    form("bernoulli", "p=", |v| discrete(Bernoulli::new(v.real(0)?))),
    form("beta", "a= b=", |v| continuous(Beta::new(v.real(0)?, v.real(1)?))),
    form("beta-binomial", "n= a= b=", |v| discrete(BetaBinomial::new(v.count(0)?, v.real(1)?, v.real(2)?))),
    form("binomial", "n= p=", |v| discrete(Binomial::new(v.count(0)?, v.real(1)?))),
    form("categorical", "weights=", |v| sampler(Categorical::new(&v.list(0)?), |index| Draw::Whole(index as i128))),
    form("cauchy", "location=0 scale=1", |v| continuous(Cauchy::new(v.real(0)?, v.real(1)?))),
    form("chi-square", "df=", |v| continuous(ChiSquare::new(v.real(0)?))),
    form("discrete-uniform", "low= high=", |v| discrete(DiscreteUniform::inclusive(v.integer(0)?, v.integer(1)?))),
    form("exponential", "rate=1", |v| continuous(Exponential::with_rate(v.real(0)?))),
    form("exponential", "scale=", |v| continuous(Exponential::with_scale(v.real(0)?))),
    form("fisher-f", "df1= df2=", |v| continuous(FisherF::new(v.real(0)?, v.real(1)?))),
    form("gamma", "shape= rate=1", |v| continuous(Gamma::with_rate(v.real(0)?, v.real(1)?))),
    form("gamma", "shape= scale=", |v| continuous(Gamma::with_scale(v.real(0)?, v.real(1)?))),
    form("generalized-extreme-value", "location=0 scale=1 shape=", |v| continuous(GeneralizedExtremeValue::new(v.real(0)?, v.real(1)?, v.real(2)?))),
    form("generalized-pareto", "location=0 scale=1 shape=", |v| continuous(GeneralizedPareto::new(v.real(0)?, v.real(1)?, v.real(2)?))),
    form("geometric", "p=", |v| discrete(Geometric::failures(v.real(0)?))),
    form("gumbel", "location=0 scale=1", |v| continuous(Gumbel::new(v.real(0)?, v.real(1)?))),
    form("half-cauchy", "scale=1", |v| continuous(HalfCauchy::new(v.real(0)?))),
    form("half-normal", "scale=1", |v| continuous(HalfNormal::new(v.real(0)?))),
    form("hypergeometric", "population= marked= draws=", |v| discrete(Hypergeometric::new(v.count(0)?, v.count(1)?, v.count(2)?))),
    form("inverse-gamma", "shape= scale=", |v| continuous(InverseGamma::new(v.real(0)?, v.real(1)?))),
    form("inverse-gaussian", "mean= shape=", |v| continuous(InverseGaussian::new(v.real(0)?, v.real(1)?))),
    form("laplace", "location=0 scale=1", |v| continuous(Laplace::new(v.real(0)?, v.real(1)?))),
    form("log-normal", "log-mean=0 log-sd=1", |v| continuous(LogNormal::new(v.real(0)?, v.real(1)?))),
    form("logistic", "location=0 scale=1", |v| continuous(Logistic::new(v.real(0)?, v.real(1)?))),
    form("negative-binomial", "successes= p=", |v| discrete(NegativeBinomial::failures(v.real(0)?, v.real(1)?))),
    form("negative-binomial", "size= mean=", |v| discrete(NegativeBinomial::with_mean(v.real(0)?, v.real(1)?))),
    form("noncentral-chi-square", "df= noncentrality=", |v| continuous(NoncentralChiSquare::new(v.real(0)?, v.real(1)?))),
    form("noncentral-f", "df1= df2= noncentrality=", |v| continuous(NoncentralF::new(v.real(0)?, v.real(1)?, v.real(2)?))),
    form("noncentral-t", "df= noncentrality=", |v| continuous(NoncentralT::new(v.real(0)?, v.real(1)?))),
    form("normal", "mean=0 sd=1", |v| continuous(Normal::new(v.real(0)?, v.real(1)?))),
    form("pareto", "shape= minimum=1", |v| continuous(Pareto::new(v.real(0)?, v.real(1)?))),
    form("poisson", "mean=", |v| discrete(Poisson::new(v.real(0)?))),
    form("rayleigh", "scale=1", |v| continuous(Rayleigh::new(v.real(0)?))),
    form("skew-normal", "location=0 scale=1 shape=", |v| continuous(SkewNormal::new(v.real(0)?, v.real(1)?, v.real(2)?))),
    form("student-t", "df=", |v| continuous(StudentT::new(v.real(0)?))),
    form("triangular", "low= mode= high=", |v| continuous(Triangular::new(v.real(0)?, v.real(1)?, v.real(2)?))),
    form("truncated-normal", "mean=0 sd=1 low=-inf high=inf", |v| continuous(TruncatedNormal::new(v.real(0)?, v.real(1)?, v.real(2)?, v.real(3)?))),
    form("uniform", "low=0 high=1", |v| continuous(Uniform::new(v.real(0)?, v.real(1)?))),
    form("von-mises", "mean=0 kappa=", |v| continuous(VonMises::new(v.real(0)?, v.real(1)?))),
    form("weibull", "shape= scale=1", |v| continuous(Weibull::new(v.real(0)?, v.real(1)?))),
    form("zipf", "ranks= exponent=", |v| discrete(Zipf::new(v.count(0)?, v.real(1)?))),
];

pub fn help() -> String {
    let mut help = String::from("Distributions and their parameters, with any defaults:\n");
    for Form { name, parameters, .. } in FORMS {
        help += &format!("  {name:27}{parameters}\n");
    }
    help + "\ngeometric and negative-binomial count failures. categorical takes weights=1,2,7 and \
            counts from 0.\ndiscrete-uniform includes both ends.\nA positive shape gives the two \
            generalized distributions a heavy tail."
}

/// The sampler for the first form of this name that the `NAME=VALUE` arguments fit.
pub fn sampler_for(name: &str, arguments: &[String]) -> Outcome<Sampler> {
    let forms = Vec::from_iter(FORMS.iter().filter(|form| form.name.eq_ignore_ascii_case(name)));
    if forms.is_empty() {
        let mut names = Vec::from_iter(FORMS.iter().map(|form| form.name));
        names.dedup();
        let name = printable(name);
        let names = names.join(", ");
        return Err(
            format!("there is no distribution \"{name}\"; the distributions are {names}").into()
        );
    }

    let mut settings = Vec::new();
    for text in arguments {
        let setting = Setting::parse(text);
        settings.push(setting.ok_or(format!("write \"{}\" as NAME=VALUE", printable(text)))?);
    }
    for form in &forms {
        if let Some(values) = form.values(&settings) {
            return (form.construct)(&values);
        }
    }

    let accepted = Vec::from_iter(forms.iter().map(|form| form.parameters)).join(", or ");
    let given = if arguments.is_empty() { "nothing".into() } else { name_list(arguments) };
    Err(format!("{} takes {accepted}; it was given {given}", forms[0].name).into())
}
