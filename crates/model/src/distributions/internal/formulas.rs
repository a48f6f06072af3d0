//! The sealed trait behind [`Density`](crate::distributions::Density).

use super::{Input, Reduction, Side, element};
use crate::{DefaultRng, Error, Result, Shape, Support, Tape, Var};

pub(crate) const NOT_UNIVARIATE: Error = Error::Incompatible {
    problem: "this distribution has no CDF, which truncation and censoring need",
    remedy: "apply them to a distribution of numbers or counts, or to a mixture of such",
};

/// What one draw is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Number,
    /// A vector, or each row of a matrix.
    Row,
    Matrix,
}

impl Event {
    /// The shape of the log densities of a value.
    #[inline]
    pub(crate) fn terms_of(self, shape: Shape) -> Shape {
        match (self, shape) {
            (Self::Number, _) => shape,
            (Self::Row, Shape::Matrix(rows, _)) => Shape::Vector(rows),
            _ => Shape::Scalar,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kind {
    pub(crate) event: Event,
    pub(crate) is_discrete: bool,
    pub(crate) is_flat: bool,
}

impl Kind {
    pub(crate) const fn continuous(event: Event) -> Self {
        Self { event, is_discrete: false, is_flat: false }
    }

    pub(crate) const fn discrete(event: Event) -> Self {
        Self { is_discrete: true, ..Self::continuous(event) }
    }
}

/// The least and greatest value, for all elements or for each.
#[derive(Clone, Copy, Debug)]
pub struct Limits<'t> {
    pub(crate) low: Var<'t>,
    pub(crate) high: Var<'t>,
}

impl<'t> Limits<'t> {
    pub(crate) fn fixed(tape: &'t Tape<'t>, low: f64, high: f64) -> Self {
        Self { low: tape.constant(low), high: tape.constant(high) }
    }

    pub(crate) fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub(crate) fn vary(self) -> bool {
        self.low.as_input().varies() || self.high.as_input().varies()
    }

    /// The first element of x, from `from` on, beyond a limit that depends on no parameter.
    pub(crate) fn first_breach(self, x: Var<'t>, from: usize) -> Option<Breach> {
        let is_fixed = |limit: Var<'t>| !limit.as_input().varies();
        (from..x.len()).find_map(|position| {
            let value = element(x, position);
            let rule = if is_fixed(self.low) && value < element(self.low, position) {
                "at least its distribution's lower limit"
            } else if is_fixed(self.high) && value > element(self.high, position) {
                "at most its distribution's upper limit"
            } else {
                return None;
            };
            Some(Breach { position, rule })
        })
    }
}

/// Where a prior keeps its parameter.
#[derive(Clone, Copy, Debug)]
pub enum Constraint<'t> {
    Fixed(Support),
    Between(Limits<'t>),
    OrderedBetween(Limits<'t>),
}

impl<'t> Constraint<'t> {
    /// The limits, if they are all that there is to it.
    pub(crate) fn limits(self, tape: &'t Tape<'t>) -> Option<Limits<'t>> {
        let (low, high) = match self {
            Self::Between(limits) => return Some(limits),
            Self::Fixed(Support::Real) => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Fixed(Support::Positive) => (0.0, f64::INFINITY),
            Self::Fixed(Support::Above(low)) => (low, f64::INFINITY),
            Self::Fixed(Support::Below(high)) => (f64::NEG_INFINITY, high),
            Self::Fixed(Support::Between(low, high)) => (low, high),
            _ => return None,
        };
        Some(Limits::fixed(tape, low, high))
    }
}

/// An element of the data that is impossible whatever the parameters are.
#[derive(Clone, Copy, Debug)]
pub struct Breach {
    pub(crate) position: usize,
    pub(crate) rule: &'static str,
}

impl Breach {
    pub(crate) fn earlier(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        first.into_iter().chain(second).min_by_key(|breach| breach.position)
    }

    pub(crate) fn into_error(self, name: &'static str, x: Var<'_>) -> Error {
        let (value, rule) = (element(x, self.position), self.rule);
        match x.shape() {
            Shape::Scalar => Error::InvalidParameter { name, value: value.into(), rule },
            Shape::Matrix(_, columns) => {
                let (row, column) = (self.position / columns, self.position % columns);
                Error::InvalidEntry { name, row: row as u64, column: column as u64, value, rule }
            }
            _ => Error::InvalidData { name, position: self.position as u64, value, rule },
        }
    }
}

/// Only `ln_density`, `ln_tail` and what a prior needs are called at every step. The checks run
/// once, and again whenever a log density is not finite. None may panic, even if the checks fail.
pub trait Formulas<'t> {
    fn kind(&self) -> Kind;

    /// The shape that its arguments give a value.
    fn shape(&self, tape: &'t Tape<'t>) -> Shape;

    /// It is asked only of a continuous distribution.
    fn constraint(&self, tape: &'t Tape<'t>) -> Result<Constraint<'t>>;

    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t>;

    /// The log probability of a value at most x, or of one above it.
    fn ln_tail(&self, x: Var<'t>, _side: Side) -> Var<'t> {
        x.tape().fail(NOT_UNIVARIATE)
    }

    /// Whether the arguments suit a value of this shape, and those that are data keep their rules.
    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()>;

    /// The first impossible element of data that have passed `check`, from `from` on.
    fn first_breach(&self, x: Var<'t>, from: usize) -> Option<Breach>;

    /// A value of a shape that has passed `check`. Only a distribution with tails is given limits.
    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>>;
}

/// Ends a log density that is composed of tape operations. These give NaN for an argument outside
/// its domain, such as a matrix that is not positive definite, which means a density of zero.
pub(crate) fn finish(terms: Var<'_>, reduction: Reduction) -> Var<'_> {
    let terms = if reduction == Reduction::Sum { terms.sum() } else { terms };
    terms.map(|term| if term.is_nan() { (f64::NEG_INFINITY, 0.0) } else { (term, 1.0) })
}
