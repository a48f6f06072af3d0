//! The distribution of the counts of each category.

use super::Density;
use super::categories::Weights;
use super::internal::{
    Arguments, Breach, Domain, Event, Family, Input, Kind, Limits, Named, Reduction, element,
    finish,
};
use super::vectors::{check_rows, row_of, sum_rows};
use crate::variates::Distribution;
use crate::variates::multivariate::Multinomial;
use crate::variates::special::ln_gamma;
use crate::{DefaultRng, Operand, Result, Shape, Var};

/// The counts of each category in so many [`categorical`](super::categorical) trials. For a matrix
/// of counts, `trials` may have a number, and `weights` a row, for each of its rows.
pub fn multinomial<'t>(trials: impl Operand<'t>, weights: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&Tallies { weights: Weights::Proportional }, trials, weights)
}

/// [`multinomial`] with these logarithms of its weights.
pub fn multinomial_logit<'t>(
    trials: impl Operand<'t>,
    logits: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_two(&Tallies { weights: Weights::Logits }, trials, logits)
}

struct Tallies {
    weights: Weights,
}

impl Family for Tallies {
    fn kind(&self) -> Kind {
        Kind::discrete(Event::Row)
    }

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape {
        arguments.input(1).shape()
    }

    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t> {
        let (tape, x) = (arguments.tape, arguments.tape.keep(x));
        let ln_probabilities = self.weights.ln_probabilities(arguments.var(1));
        let of_categories =
            tape.elementwise([&x, &ln_probabilities], |[count, ln_p]| match count {
                0.0 => (0.0, [0.0; 2]),
                _ if Domain::Count.contains(count) => {
                    (count * ln_p - ln_gamma(count + 1.0), [0.0, count])
                }
                _ => (f64::NEG_INFINITY, [0.0; 2]),
            });
        let of_orders = tape.elementwise([&sum_rows(x), &arguments.var(0)], |[total, trials]| {
            (if total == trials { ln_gamma(trials + 1.0) } else { f64::NEG_INFINITY }, [0.0; 2])
        });
        finish(sum_rows(of_categories) + of_orders, reduction)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()> {
        check_rows(shape)?;
        let terms = Event::Row.terms_of(shape);
        Domain::Count.check_for("the number of trials", arguments.var(0), terms)?;
        self.weights.check(arguments.var(1), shape.rows())?;
        Domain::check_shape("the weights", arguments.var(1), shape)
    }

    fn first_breach<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: Var<'t>,
        from: usize,
    ) -> Option<Breach> {
        let (totals, trials, columns) = (sum_rows(x), arguments.var(0), x.shape().columns());
        let has_other_total = |&position: &usize| {
            element(totals, position / columns) != element(trials, position / columns)
        };
        let rule = "in a row whose counts sum to the number of trials";
        let of_total =
            (from..x.len()).find(has_other_total).map(|position| Breach { position, rule });
        Domain::Count.first_breach(x, from).or(of_total)
    }

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let probabilities = self.weights.ln_probabilities(arguments.var(1)).exp();
        let (trials, mut values) = (arguments.var(0), Vec::new());
        for row in 0..shape.rows() {
            let weights = row_of(probabilities, row, shape.columns());
            let counts = Multinomial::new(element(trials, row) as u64, &weights)?.sample(rng);
            values.extend(counts.iter().map(|&count| count as f64));
        }
        Ok(values)
    }
}
