//! A family of distributions of one number, described by a table.
//!
//! Its functions take a point: the value x, followed by the arguments. `buffon-variates` gives the
//! log density, the tails and the draws, so that a family adds only its derivatives.

use super::{
    Arguments, Breach, Constraint, Domain, Event, Family, Fused, Input, Kind, Limits, Query,
    Reduction, Side, element,
};
use crate::{DefaultRng, Result, Shape, Support, Var, math};

/// The step of a finite difference, as a share of the scale on which a tail changes. A choice: the
/// tails' errors of 1e-12 then move a derivative by 1e-8, and a fourth-order formula far less.
const RELATIVE_STEP: f64 = 1e-4;

pub(crate) struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) domain: Domain,
}

impl Parameter {
    pub(crate) const fn new(name: &'static str, domain: Domain) -> Self {
        Self { name, domain }
    }
}

/// Where the log density comes from, at a point inside the domains.
pub(crate) enum Term<const N: usize> {
    /// From the law. This gives its gradient.
    Gradient(fn([f64; N]) -> [f64; N]),
    /// From this, with its gradient, because the law would lose digits or time.
    Own(fn([f64; N]) -> (f64, [f64; N])),
}

type Derivatives<const N: usize> = fn([f64; N]) -> [Option<f64>; N];

pub(crate) struct Univariate<const N: usize> {
    pub(crate) values: Domain,
    pub(crate) is_discrete: bool,
    pub(crate) parameters: &'static [Parameter],
    /// The indices of the arguments that are the least and the greatest value, if any are.
    pub(crate) low_argument: Option<usize>,
    pub(crate) high_argument: Option<usize>,
    pub(crate) law: fn([f64; N], Query<'_>) -> Result<f64>,
    pub(crate) term: Term<N>,
    /// The derivatives of the CDF, each divided by the density, or `None` where there is no formula.
    pub(crate) cdf_derivatives: Derivatives<N>,
    /// The same as `term` for many points at once, domains included.
    pub(crate) kernel: Option<fn(&mut Fused<'_, N>)>,
}

impl<const N: usize> Univariate<N> {
    pub(crate) const fn continuous(
        values: Domain,
        parameters: &'static [Parameter],
        law: fn([f64; N], Query<'_>) -> Result<f64>,
        term: Term<N>,
        cdf_derivatives: Derivatives<N>,
    ) -> Self {
        Self {
            values,
            is_discrete: false,
            parameters,
            low_argument: None,
            high_argument: None,
            law,
            term,
            cdf_derivatives,
            kernel: None,
        }
    }

    pub(crate) const fn discrete(
        values: Domain,
        parameters: &'static [Parameter],
        law: fn([f64; N], Query<'_>) -> Result<f64>,
        term: Term<N>,
    ) -> Self {
        // The CDF is flat between its steps.
        let flat_in_x: Derivatives<N> = |_| std::array::from_fn(|at| (at == 0).then_some(0.0));
        Self { is_discrete: true, ..Self::continuous(values, parameters, law, term, flat_in_x) }
    }

    #[inline(always)]
    fn inputs<'a>(arguments: &Arguments<'a, '_>, x: Input<'a>) -> [Input<'a>; N] {
        let mut inputs = [x; N];
        // A loop would keep the compiler from seeing which operand each call is of.
        inputs[1] = arguments.input(0);
        if N > 2 {
            inputs[2] = arguments.input(1);
        }
        if N > 3 {
            inputs[3] = arguments.input(2);
        }
        inputs
    }

    #[inline]
    fn admits_arguments(&self, point: &[f64; N]) -> bool {
        let parameters = &self.parameters[..N - 1];
        (1..N).all(|at| parameters[at - 1].domain.contains(point[at]))
    }

    #[inline]
    fn term_at(&self, point: [f64; N]) -> (f64, [f64; N]) {
        if !self.values.contains(point[0]) || !self.admits_arguments(&point) {
            return impossible(point);
        }
        match self.term {
            Term::Own(term) => term(point),
            Term::Gradient(gradient) => match (self.law)(point, Query::LnDensity) {
                Ok(ln_density) if ln_density > f64::NEG_INFINITY => (ln_density, gradient(point)),
                _ => impossible(point),
            },
        }
    }

    #[inline(never)]
    fn terms_at(&self, node: &mut Fused<'_, N>) {
        match self.kernel {
            Some(kernel) => kernel(node),
            None => node.by_elements(|point| self.term_at(point)),
        }
    }

    fn tail_at(&self, point: [f64; N], side: Side, is_wanted: [bool; N]) -> (f64, [f64; N]) {
        if point[0].is_infinite() {
            let is_everything = (point[0] > 0.0) == (side == Side::Lower);
            return (if is_everything { 0.0 } else { f64::NEG_INFINITY }, [0.0; N]);
        }
        if point[0].is_nan() || !self.admits_arguments(&point) {
            return impossible(point);
        }
        let Ok(ln_tail) = (self.law)(point, Query::LnTail(side)) else { return impossible(point) };
        if ln_tail == f64::NEG_INFINITY || !is_wanted.contains(&true) {
            return (ln_tail, [0.0; N]);
        }

        let (ln_density, _) = self.term_at(point);
        let hazard = side.pick(1.0, -1.0) * math::exp(ln_density - ln_tail);
        let derivatives = (self.cdf_derivatives)(point);
        let partials = std::array::from_fn(|at| match derivatives[at] {
            _ if !is_wanted[at] => 0.0,
            Some(_) if hazard == 0.0 => 0.0,
            Some(ratio) => hazard * ratio,
            None => self.tail_difference(point, side, at),
        });
        (ln_tail, partials)
    }

    /// A derivative of the log tail in an argument, by a central difference.
    fn tail_difference(&self, point: [f64; N], side: Side, at: usize) -> f64 {
        let value = point[at];
        let scale = match self.parameters[at - 1].domain {
            Domain::Real => 1.0,
            // A large shape or mean sets a spread of about its square root.
            Domain::Positive | Domain::NonNegative => value.min(value.sqrt()),
            Domain::Fraction | Domain::Probability => value.min(1.0 - value),
            Domain::Count | Domain::Binary => 0.0,
        };
        let step = RELATIVE_STEP * scale;
        if step == 0.0 {
            return 0.0;
        }

        let ln_tail = |steps: f64| {
            let mut shifted = point;
            shifted[at] = value + steps * step;
            (self.law)(shifted, Query::LnTail(side)).unwrap_or(f64::NAN)
        };
        (8.0 * (ln_tail(1.0) - ln_tail(-1.0)) - (ln_tail(2.0) - ln_tail(-2.0))) / (12.0 * step)
    }

    fn limits<'t>(&self, arguments: &Arguments<'_, 't>) -> Limits<'t> {
        let limit = |index: Option<usize>, otherwise: f64| {
            index.map_or_else(|| arguments.tape.constant(otherwise), |index| arguments.var(index))
        };
        Limits {
            low: limit(self.low_argument, f64::NEG_INFINITY),
            high: limit(self.high_argument, f64::INFINITY),
        }
    }

    /// The arguments on the tape, behind a placeholder for x.
    fn vars<'t>(arguments: &Arguments<'_, 't>) -> [Var<'t>; N] {
        let x = arguments.tape.constant(0.0).as_input();
        Self::inputs(arguments, x).map(|input| arguments.tape.keep(&input))
    }
}

/// A log density of −∞, or of NaN if the point has a NaN, so that the sampler counts it.
#[cold]
fn impossible<const N: usize>(point: [f64; N]) -> (f64, [f64; N]) {
    let has_nan = point.iter().any(|value| value.is_nan());
    (if has_nan { f64::NAN } else { f64::NEG_INFINITY }, [0.0; N])
}

impl<const N: usize> Family for Univariate<N> {
    #[inline(always)]
    fn kind(&self) -> Kind {
        Kind { is_discrete: self.is_discrete, ..Kind::continuous(Event::Number) }
    }

    #[inline(always)]
    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        let inputs = Self::inputs(arguments, arguments.input(0));
        inputs.iter().fold(Shape::Scalar, |shape, input| shape.joined(input.shape()))
    }

    #[inline(always)]
    fn constraint<'t>(&self, arguments: &Arguments<'_, 't>) -> Constraint<'t> {
        if self.low_argument.is_some() {
            // A copy, so that the arguments need be in memory only on this path.
            return Constraint::Between(self.limits(&{ *arguments }));
        }
        Constraint::Fixed(match self.values {
            Domain::Positive | Domain::NonNegative => Support::Positive,
            Domain::Fraction => Support::Between(0.0, 1.0),
            _ => Support::Real,
        })
    }

    #[inline(always)]
    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let term = |point| self.term_at(point);
        let kernel = |node: &mut Fused<'_, N>| self.terms_at(node);
        arguments.tape.fuse(&mut Self::inputs(arguments, *x), reduction, term, kernel)
    }

    fn ln_tail<'t>(&self, arguments: &Arguments<'_, 't>, x: Var<'t>, side: Side) -> Var<'t> {
        let mut inputs = Self::inputs(arguments, x.as_input());
        let is_wanted = inputs.map(|input| input.varies());
        let term = |point| self.tail_at(point, side, is_wanted);
        arguments.tape.fuse(&mut inputs, Reduction::Each, term, |node| node.by_elements(term))
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        let vars = Self::vars(arguments);
        for (parameter, &argument) in self.parameters.iter().zip(&vars[1..]) {
            parameter.domain.check_for(parameter.name, argument, shape)?;
        }

        // The law has rules of its own, such as that a lower limit is below an upper one.
        if !vars.iter().any(|var| var.as_input().varies()) {
            for position in 0..self.shape(arguments).len() {
                (self.law)(vars.map(|var| element(var, position)), Query::LnDensity)?;
            }
        }
        Ok(())
    }

    fn first_breach<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: Var<'t>,
        from: usize,
    ) -> Option<Breach> {
        let beyond_limits = self.limits(arguments).first_breach(x, from);
        Breach::earlier(self.values.first_breach(x, from), beyond_limits)
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let vars = Self::vars(arguments);
        let unlimited = || Limits::fixed(arguments.tape, f64::NEG_INFINITY, f64::INFINITY);
        let limits = limits.unwrap_or_else(unlimited);
        let draw = |position| {
            let point = vars.map(|var| element(var, position));
            for (Parameter { name, domain }, &value) in self.parameters.iter().zip(&point[1..]) {
                buffon_core::internal::check::that(
                    name,
                    value,
                    domain.contains(value),
                    domain.rule(),
                )?;
            }
            let (low, high) = (element(limits.low, position), element(limits.high, position));
            (self.law)(point, Query::Draw { rng, low, high })
        };
        (0..shape.len()).map(draw).collect()
    }
}
