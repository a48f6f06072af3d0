//! Distributions of categories, which count from zero.

use super::Density;
use super::internal::{
    Arguments, Breach, Domain, Event, Family, Input, Kind, Limits, Named, Reduction, element,
    finish, wrong_shape,
};
use super::vectors::{row_of, sum_rows};
use crate::variates::special::ln_1m_exp;
use crate::variates::{self, Categorical, Distribution};
use crate::{DefaultRng, Operand, Result, Shape, Var, math};
use buffon_autodiff::PullBack;
use buffon_autodiff::internal::lanes::Logistic;
use buffon_core::internal::check;

/// How a vector, or each row of a matrix, gives the probabilities of the categories.
#[derive(Clone, Copy)]
pub(super) enum Weights {
    Proportional,
    Logits,
}

impl Weights {
    pub(super) fn ln_probabilities(self, weights: Var<'_>) -> Var<'_> {
        match self {
            Self::Proportional => weights.ln().ln_softmax(),
            Self::Logits => weights.ln_softmax(),
        }
    }

    /// Refuses weights that are not one vector, or a row for each of so many terms.
    pub(super) fn check(self, weights: Var<'_>, terms: usize) -> Result<()> {
        let (name, domain) = match self {
            Self::Proportional => ("the weights", Domain::NonNegative),
            Self::Logits => ("the logits", Domain::Real),
        };
        check_table(name, weights, terms)?;
        check::at_least("categories", weights.shape().columns() as u64, 1)?;
        domain.check(name, weights)?;

        if matches!(self, Self::Proportional) && !weights.as_input().varies() {
            Domain::Positive.check("the sum of the weights", sum_rows(weights))?;
        }
        Ok(())
    }
}

fn check_table(name: &'static str, table: Var<'_>, terms: usize) -> Result<()> {
    match table.shape() {
        Shape::Vector(_) => Ok(()),
        Shape::Matrix(rows, _) if rows == terms => Ok(()),
        shape => {
            Err(wrong_shape(name, shape, format_args!("a vector, or a matrix of {terms} rows")))
        }
    }
}

/// Where the entry for a category lies in a table of one row, or of a row for each position.
fn entry_of(table: Shape, position: usize, category: f64) -> Option<usize> {
    let is_known = Domain::Count.contains(category) && category < table.columns() as f64;
    let row = position.checked_rem(table.rows())?;
    is_known.then(|| row * table.columns() + category as usize)
}

/// Each category's entry in the table, or −∞ if it has none.
fn pick<'t>(table: Var<'t>, categories: Var<'t>) -> Var<'t> {
    let shape = table.shape();
    let value = |[table, categories]: [&[f64]; 2], picked: &mut [f64]| {
        for (position, (picked, &category)) in picked.iter_mut().zip(categories).enumerate() {
            *picked = entry_of(shape, position, category).map_or(f64::NEG_INFINITY, |at| table[at]);
        }
    };
    table.tape().operation([&table, &categories], categories.shape(), value, pull_back_pick)
}

fn pull_back_pick(step: PullBack<'_>) {
    if step.index != 0 {
        return;
    }
    for (position, (adjoint, &category)) in
        step.output_adjoint.iter().zip(step.inputs[1]).enumerate()
    {
        if let Some(at) = entry_of(step.shapes[0], position, category) {
            step.input_adjoint[at] += adjoint;
        }
    }
}

fn first_unknown_category(x: Var<'_>, from: usize, count: usize) -> Option<Breach> {
    let is_unknown =
        |&position: &usize| entry_of(Shape::Vector(count), 0, element(x, position)).is_none();
    let rule = "a category, counted from 0 to one less than their number";
    (from..x.len()).find(is_unknown).map(|position| Breach { position, rule })
}

/// A category, with a probability in proportion to its weight. A matrix of weights has a row for
/// each observation.
pub fn categorical<'t>(weights: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&Choice { weights: Weights::Proportional }, weights)
}

/// [`categorical`] with these logarithms of its weights, as in a softmax regression.
pub fn categorical_logit<'t>(logits: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&Choice { weights: Weights::Logits }, logits)
}

struct Choice {
    weights: Weights,
}

impl Family for Choice {
    fn kind(&self) -> Kind {
        Kind::discrete(Event::Number)
    }

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        Event::Row.terms_of(arguments.input(0).shape())
    }

    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let x = arguments.tape.keep(x).broadcast(x.shape().joined(self.shape(arguments)));
        finish(pick(self.weights.ln_probabilities(arguments.var(0)), x), reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        self.weights.check(arguments.var(0), shape.len())
    }

    fn first_breach<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: Var<'t>,
        from: usize,
    ) -> Option<Breach> {
        first_unknown_category(x, from, arguments.input(0).shape().columns())
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let probabilities = self.weights.ln_probabilities(arguments.var(0)).exp();
        let draw = |position| {
            let weights = row_of(probabilities, position, probabilities.shape().columns());
            Ok(Categorical::new(&weights)?.sample(rng) as f64)
        };
        (0..shape.len()).map(draw).collect()
    }
}

/// How many of the increasing cut points lie below the predictor plus logistic noise: a category
/// from 0 to their number.
pub fn ordered_logistic<'t>(
    predictor: impl Operand<'t>,
    cut_points: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_two(&OrderedLogistic, predictor, cut_points)
}

struct OrderedLogistic;

/// ln(σ(a) − σ(b)) is ln σ(a) + ln σ(−b) + ln(1 − e^(b − a)), in which nothing cancels.
fn ln_logistic_between([predictor, lower, upper]: [f64; 3]) -> (f64, [f64; 3]) {
    let (past_upper, short_of_lower) = (predictor - upper, lower - predictor);
    let (above, below) = (Logistic::of(past_upper), Logistic::of(short_of_lower));
    let of_tails = past_upper.max(0.0) + above.excess + short_of_lower.max(0.0) + below.excess;
    let by_width = 1.0 / math::exp_m1(upper - lower);
    let partials = [
        below.probability - above.probability,
        -below.probability - by_width,
        above.probability + by_width,
    ];
    (ln_1m_exp(lower - upper) - of_tails, partials)
}

impl Family for OrderedLogistic {
    fn kind(&self) -> Kind {
        Kind::discrete(Event::Number)
    }

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        arguments.input(0).shape()
    }

    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let (x, predictor, cuts) = (arguments.tape.keep(x), arguments.var(0), arguments.var(1));
        let lower = pick(cuts.prepend(f64::NEG_INFINITY), x);
        let upper = pick(cuts.append(f64::INFINITY), x);
        let terms = arguments.tape.elementwise([&predictor, &lower, &upper], ln_logistic_between);

        // The order matters even beside a category that the data lack.
        let is_ordered = cuts.values().is_sorted();
        finish(if is_ordered { terms } else { terms + f64::NEG_INFINITY }, reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        Domain::Real.check_for("the predictor", arguments.var(0), shape)?;
        let (name, cuts) = ("the cut points", arguments.var(1));
        if cuts.shape() != Shape::Vector(cuts.len()) {
            return Err(wrong_shape(name, cuts.shape(), "a vector"));
        }
        if cuts.as_input().varies() {
            return Ok(());
        }
        let breach = super::matrices::breach_of_support(crate::Support::Ordered, cuts, 0);
        breach.map_or(Ok(()), |breach| Err(breach.into_error(name, cuts)))
    }

    fn first_breach<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: Var<'t>,
        from: usize,
    ) -> Option<Breach> {
        first_unknown_category(x, from, arguments.input(1).shape().len() + 1)
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let (predictor, cuts) = (arguments.var(0), Vec::from_iter(arguments.var(1).values()));
        let draw = |position| {
            let latent = variates::Logistic::new(element(predictor, position), 1.0)?.sample(rng);
            Ok(cuts.iter().filter(|&&cut| cut < latent).count() as f64)
        };
        (0..shape.len()).map(draw).collect()
    }
}
