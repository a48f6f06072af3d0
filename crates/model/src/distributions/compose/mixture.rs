//! Finite mixtures, with the choice of component summed out.

use super::Composite;
use super::truncated::ln_mass;
use crate::distributions::Density;
use crate::distributions::categories::Weights;
use crate::distributions::internal::{
    Breach, Constraint, Event, Formulas, Input, Kind, Limits, Reduction, Side, element, finish,
    wrong_shape,
};
use crate::variates::{Categorical, Distribution};
use crate::{DefaultRng, Error, Operand, Result, Shape, Tape, Var, math};
use buffon_core::internal::check;

const UNLIKE_COMPONENTS: Error = Error::Incompatible {
    problem: "the components of a mixture are flat, or describe different kinds of value",
    remedy: "mix proper distributions that are all of numbers, or all of the same vectors or matrices",
};

/// For each observation, one of the components, with a probability in proportion to its weight.
///
/// The components are an array or a `Vec` of one kind of distribution, or a tuple of two to five
/// kinds. The weights are a vector, or a matrix with a row for each observation.
///
/// ```
/// use buffon_model::Bayesian;
/// use buffon_model::distributions::*;
///
/// let catches = [0, 0, 3, 0, 5, 2];
/// let inflated = Bayesian::new(|m| {
///     let idle = m.parameter("idle", beta(1.0, 1.0));
///     let rate = m.parameter("rate", gamma_with_rate(2.0, 0.5));
///     m.observe("catches", catches, mixture([idle, 1.0 - idle], (point_mass(0), poisson(rate))));
/// })?;
/// # Ok::<(), buffon_model::Error>(())
/// ```
#[doc(alias = "log_mix")]
pub fn mixture<'t>(weights: impl Operand<'t>, components: impl Components<'t>) -> impl Density<'t> {
    Mixture { weights, components }
}

/// The components of a [`mixture`]: an array, a `Vec` or a tuple of distributions.
///
/// The trait is sealed.
pub trait Components<'t> {
    /// The one at this index, unless that is past the end.
    #[doc(hidden)]
    fn component(&self, index: usize) -> Option<&dyn Formulas<'t>>;
}

impl<'t, D: Density<'t>, const N: usize> Components<'t> for [D; N] {
    fn component(&self, index: usize) -> Option<&dyn Formulas<'t>> {
        Some(self.get(index)?)
    }
}

impl<'t, D: Density<'t>> Components<'t> for Vec<D> {
    fn component(&self, index: usize) -> Option<&dyn Formulas<'t>> {
        Some(self.get(index)?)
    }
}

macro_rules! tuples {
    ($(($($type:ident $field:tt),+))+) => {$(
        impl<'t, $($type: Density<'t>),+> Components<'t> for ($($type,)+) {
            fn component(&self, index: usize) -> Option<&dyn Formulas<'t>> {
                [$(&self.$field as &dyn Formulas<'t>),+].get(index).copied()
            }
        }
    )+};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4));

struct Mixture<W, C> {
    weights: W,
    components: C,
}

impl<'t, W: Operand<'t>, C: Components<'t>> Composite<'t> for Mixture<W, C> {
    fn view<'a>(&'a self) -> impl Formulas<'t>
    where
        't: 'a,
    {
        MixtureView { weights: &self.weights, components: &self.components }
    }
}

struct MixtureView<'a, 't> {
    weights: &'a dyn Operand<'t>,
    components: &'a dyn Components<'t>,
}

impl<'t> MixtureView<'_, 't> {
    fn components(&self) -> impl Iterator<Item = &dyn Formulas<'t>> {
        (0..).map_while(|index| self.components.component(index))
    }

    fn weights(&self, tape: &'t Tape<'t>) -> Var<'t> {
        tape.keep(&self.weights.input(tape))
    }

    /// Each component with the logarithm of its probability, for all observations or for each.
    fn weighted(&self, tape: &'t Tape<'t>) -> impl Iterator<Item = (&dyn Formulas<'t>, Var<'t>)> {
        let table = Weights::Proportional.ln_probabilities(self.weights(tape));
        let has_rows = matches!(table.shape(), Shape::Matrix(..));
        let ln_weight = move |index| if has_rows { table.column(index) } else { table.at(index) };
        self.components().zip((0..).map(ln_weight))
    }

    /// The logarithm of the weighted sum of what `ln_term` gives for each component.
    fn mix(&self, tape: &'t Tape<'t>, ln_term: impl Fn(&dyn Formulas<'t>) -> Var<'t>) -> Var<'t> {
        let terms =
            self.weighted(tape).map(|(component, ln_weight)| ln_term(component) + ln_weight);
        terms.reduce(Var::ln_add_exp).unwrap_or_else(|| tape.constant(f64::NEG_INFINITY))
    }

    /// The component of each of so many terms, given that its value is within the limits.
    fn choose(
        &self,
        tape: &'t Tape<'t>,
        terms: usize,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<usize>> {
        let ln_weights = Vec::from_iter(self.weighted(tape).map(|(component, ln_weight)| {
            limits.map_or(ln_weight, |limits| ln_weight + ln_mass(component, limits))
        }));
        let choose = |position| {
            let row = ln_weights.iter().map(|&ln_weight| element(ln_weight, position));
            let largest = row.clone().fold(f64::NEG_INFINITY, f64::max);
            let weights = Vec::from_iter(row.map(|ln_weight| math::exp(ln_weight - largest)));
            Ok(Categorical::new(&weights)?.sample(rng))
        };
        (0..terms).map(choose).collect()
    }
}

impl<'t> Formulas<'t> for MixtureView<'_, 't> {
    fn kind(&self) -> Kind {
        let first = self.components().next().map(Formulas::kind);
        let is_discrete = self.components().any(|component| component.kind().is_discrete);
        let event = first.map_or(Event::Number, |kind| kind.event);
        Kind { is_discrete, ..Kind::continuous(event) }
    }

    fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        self.components()
            .fold(Shape::Scalar, |shape, component| shape.joined(component.shape(tape)))
    }

    /// The constraint that all components share, or else the least range that holds theirs.
    fn constraint(&self, tape: &'t Tape<'t>) -> Result<Constraint<'t>> {
        let mut constraints = self.components().map(|component| component.constraint(tape));
        let first = constraints.next().ok_or(UNLIKE_COMPONENTS)??;
        constraints.try_fold(first, |so_far, next| match (so_far, next?) {
            (Constraint::Fixed(a), Constraint::Fixed(b)) if a == b => Ok(so_far),
            (_, next) => {
                let (a, b) = so_far.limits(tape).zip(next.limits(tape)).ok_or(UNLIKE_COMPONENTS)?;
                Ok(Constraint::Between(Limits { low: a.low.min(b.low), high: a.high.max(b.high) }))
            }
        })
    }

    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t> {
        let terms = self.mix(tape, |component| component.ln_density(tape, x, Reduction::Each));
        finish(terms, reduction)
    }

    fn ln_tail(&self, x: Var<'t>, side: Side) -> Var<'t> {
        finish(self.mix(x.tape(), |component| component.ln_tail(x, side)), Reduction::Each)
    }

    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        let (weights, event) = (self.weights(tape), self.kind().event);
        let terms = event.terms_of(shape);
        Weights::Proportional.check(weights, terms.len())?;
        check::size("the number of weights", weights.shape().columns(), self.components().count())?;
        if matches!(weights.shape(), Shape::Matrix(..)) && !matches!(terms, Shape::Vector(_)) {
            return Err(wrong_shape("the weights", weights.shape(), "a vector"));
        }

        for component in self.components() {
            if component.kind().event != event || component.kind().is_flat {
                return Err(UNLIKE_COMPONENTS);
            }
            component.check(tape, shape)?;
        }
        Ok(())
    }

    /// An element is impossible only if it is so for every component.
    fn first_breach(&self, x: Var<'t>, mut from: usize) -> Option<Breach> {
        while from < x.len() {
            let mut latest: Option<Breach> = None;
            for component in self.components() {
                let breach = component.first_breach(x, from)?;
                latest = latest.filter(|other| other.position > breach.position).or(Some(breach));
            }
            if latest?.position == from {
                return latest;
            }
            from = latest?.position;
        }
        None
    }

    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let terms = self.kind().event.terms_of(shape).len();
        let choices = self.choose(tape, terms, limits, rng)?;
        let width = shape.len().checked_div(terms).unwrap_or(0);

        let mut values = vec![0.0; shape.len()];
        for (index, component) in self.components().enumerate() {
            let is_chosen = |position: usize| choices[position / width] == index;
            // Where it is not chosen, a component may have no value within the limits.
            let own_limits = limits.map(|limits| {
                let end = |limit: Var<'t>, otherwise: f64| {
                    let ends = (0..shape.len())
                        .map(|at| if is_chosen(at) { element(limit, at) } else { otherwise });
                    tape.constant(Vec::from_iter(ends)).reshape(shape)
                };
                Limits {
                    low: end(limits.low, f64::NEG_INFINITY),
                    high: end(limits.high, f64::INFINITY),
                }
            });

            let drawn = component.draw(tape, shape, own_limits, rng)?;
            for position in (0..shape.len()).filter(|&position| is_chosen(position)) {
                values[position] = drawn[position];
            }
        }
        Ok(values)
    }
}
