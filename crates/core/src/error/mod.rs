//! The one [`Error`] that all the crates share.
//!
//! Its parts are an offending value (`number`), a solver's failure (`unsolved`) and the caller's
//! own error (`caller`). [`Fallible`] lets the caller's closures return one.

mod caller;
mod fallible;
mod number;
mod unsolved;

pub use caller::CallerError;
pub use fallible::Fallible;
pub use number::Number;
pub use unsolved::{Cause, Unsolved};

use crate::internal::{Digits, Grouped};

/// A result whose error is Buffon's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer. Positions count from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter breaks its rule.
    #[error("{name} is {value}, but must be {rule}")]
    InvalidParameter {
        /// The parameter's name.
        name: &'static str,
        /// The value that was given.
        value: Number,
        /// What it must be.
        rule: &'static str,
    },
    /// There are too few values to work with.
    #[error("too few {name}: found {found}, need at least {needed}")]
    TooFew {
        /// What was counted.
        name: &'static str,
        /// How many there are.
        found: u64,
        /// The least that will do.
        needed: u64,
    },
    /// A size is past its stated limit. Nothing was allocated.
    #[error("too many {name}: {} is past the limit of {}", Grouped(*found), Grouped(*limit))]
    TooMany {
        /// What was counted.
        name: &'static str,
        /// How many there are.
        found: u64,
        /// The most that is accepted.
        limit: u64,
    },
    /// An input holds NaN or an infinity.
    #[error("{name}[{position}] is {value}, but must be finite")]
    NonFiniteData {
        /// The input's name.
        name: &'static str,
        /// The position of the first such value.
        position: u64,
        /// The value.
        value: f64,
    },
    /// A value in an input breaks its rule.
    #[error("{name}[{position}] is {}, but must be {rule}", Number::Real(*value))]
    InvalidData {
        /// The input's name.
        name: &'static str,
        /// The position of the first such value.
        position: u64,
        /// The value.
        value: f64,
        /// What it must be.
        rule: &'static str,
    },
    /// An entry of a matrix breaks its rule.
    #[error("{name}[{row}, {column}] is {}, but must be {rule}", Number::Real(*value))]
    InvalidEntry {
        /// The matrix's name.
        name: &'static str,
        /// The entry's row.
        row: u64,
        /// The entry's column.
        column: u64,
        /// The entry.
        value: f64,
        /// What it must be.
        rule: &'static str,
    },
    /// Two sizes that must agree do not.
    #[error("{name} is {found}, but must be {expected}")]
    SizeMismatch {
        /// Which size, such as "the length of y".
        name: &'static str,
        /// What it is.
        found: u64,
        /// What the other inputs make it.
        expected: u64,
    },
    /// A scalar, a vector or a matrix has a shape that does not suit.
    #[error("{name} is {found}, but must be {expected}")]
    WrongShape {
        /// Which, such as "the right-hand side".
        name: &'static str,
        /// Its shape, in words.
        found: String,
        /// What would suit.
        expected: String,
    },
    /// An index is past the end.
    #[error("the index {index} is past the end of {len} items, which count from zero")]
    IndexOutOfRange {
        /// The index.
        index: u64,
        /// How many there are to choose from.
        len: u64,
    },
    /// A matrix that must be positive semidefinite, such as a covariance, is not.
    #[error(
        "the matrix is indefinite: given the other variables, variable {index} would have a negative variance"
    )]
    Indefinite {
        /// A row at which this shows.
        index: u64,
    },
    /// A matrix that must have full rank does not.
    #[error("the matrix is singular: column {column} is a linear combination of others")]
    Singular {
        /// A column that depends on others.
        column: u64,
    },
    /// A solver found no answer. It says why, and holds the best value so far.
    #[error(transparent)]
    Unsolved(Box<Unsolved>),
    /// A rejection sampler met a point where its bound on the density fails, so that its draws,
    /// earlier ones included, would follow the wrong distribution.
    #[error("{bound} fails at {at}, by a factor of {}; the draws would be wrong", Digits::for_error(0.1 * (factor - 1.0)).show(*factor))]
    BoundViolated {
        /// Which bound, such as "the envelope".
        bound: &'static str,
        /// The point.
        at: String,
        /// The ratio of what should be the smaller side to the larger.
        factor: f64,
    },
    /// A rejection sampler used up its budget on one draw.
    #[error("nothing was accepted in {} trials; choose a closer proposal, or allow more", Grouped(*trials))]
    NothingAccepted {
        /// The budget.
        trials: u64,
    },
    /// The caller's function returned a value that it may not, at this argument.
    #[error("the {function} returned {value} at {at}")]
    InvalidDensity {
        /// The function's role, such as "log density".
        function: &'static str,
        /// Its argument.
        at: String,
        /// What it returned.
        value: f64,
    },
    /// The reader or writer that was handed in failed.
    #[error("input or output failed: {message}")]
    Io {
        /// The kind of failure.
        kind: std::io::ErrorKind,
        /// Its message.
        message: String,
    },
    /// The caller's function returned NaN or an infinity.
    #[error("the {function} returned {value} {place}{}", position.map_or(String::new(), |at| format!(" {at}")))]
    NonFiniteOutput {
        /// The function's role, such as "integrand".
        function: &'static str,
        /// What it was applied to, such as "at draw" or "on the data".
        place: &'static str,
        /// The index of the first such draw, replicate or observation, where there is one.
        position: Option<u64>,
        /// What it returned.
        value: f64,
    },
    /// The quantity does not exist for this input, or does not fit in an `f64`.
    #[error("{quantity} is undefined: {reason}")]
    Undefined {
        /// What was asked for.
        quantity: &'static str,
        /// Why it has no value.
        reason: &'static str,
    },
    /// Every importance weight, or every particle's, is zero.
    #[error("every weight is zero{}: no draw fell where the target is positive; use more, or a closer proposal", step.map_or(String::new(), |step| format!(" at step {step}")))]
    ZeroWeights {
        /// The step of a sequential method at which the last one died.
        step: Option<u64>,
    },
    /// A Markov chain found nowhere to start.
    #[error("chain {chain} cannot start: {reason}")]
    NoStart {
        /// The chain's index.
        chain: u64,
        /// What is wrong, and what to do about it.
        reason: &'static str,
    },
    /// A Markov chain ran off towards infinity.
    #[error(
        "{variable} ran off to {value:.1e}: the target may be improper, so give it a proper prior or bounds; if the value is real, rescale it"
    )]
    Improper {
        /// The variable or coordinate that did.
        variable: String,
        /// Where it got to.
        value: f64,
    },
    /// A density has no peak that a search could find.
    #[error("no mode was found: {reason}")]
    NoMode {
        /// What the search met, and what to do about it.
        reason: String,
    },
    /// The caller's gradient disagrees with finite differences of the caller's density.
    #[error("the gradient is wrong in {variable} (coordinate {coordinate}): it is {}, but finite differences give {:.6e}", Number::Real(*given), expected)]
    WrongGradient {
        /// The name of the first coordinate that disagrees.
        variable: String,
        /// Its position.
        coordinate: u64,
        /// What the gradient has there.
        given: f64,
        /// What it should have.
        expected: f64,
    },
    /// Parts were put together that do not work together.
    #[error("{problem}; {remedy}")]
    Incompatible {
        /// What does not fit.
        problem: &'static str,
        /// What to do instead.
        remedy: &'static str,
    },
    /// A name is unknown, empty or used twice.
    #[error("the name {name:?} {problem}")]
    InvalidName {
        /// The name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// A statement of a model has a mistake.
    #[error("{place}: {cause}")]
    InModel {
        /// Which, such as `in the observation "y"`.
        place: String,
        /// The mistake.
        cause: Box<Error>,
    },
    /// A model's closure made other statements than on its first run.
    #[error(
        "the model changed between runs: where it first had {before}, it now has {now}; make the same named statements on every branch"
    )]
    ModelChanged {
        /// The first run's statement.
        before: String,
        /// This run's.
        now: String,
    },
    /// A checkpoint is damaged, or belongs to another run.
    #[error("the checkpoint is refused: {reason}")]
    CheckpointRefused {
        /// Why.
        reason: String,
    },
    /// Another of MPI's ranks failed. That rank has the error itself.
    #[error("on rank {rank}: {message}")]
    OnRank {
        /// Which.
        rank: u64,
        /// What its error said.
        message: String,
    },
    /// A row of a transition or generator matrix has the wrong sum.
    #[error("row {row} sums to {}, but must sum to {expected}", Number::Real(*sum))]
    RowSum {
        /// Which row.
        row: u64,
        /// Its sum.
        sum: f64,
        /// What that must be.
        expected: f64,
    },
    /// A simulated path became infinite or NaN.
    #[error("a path became infinite or NaN at time {}; check the model, or take smaller or tamed steps", Number::Real(*time))]
    BlowUp {
        /// The first time at which it was.
        time: f64,
    },
    /// A path has more events than its limit.
    #[error("the limit of {} events was reached at time {}; the process may explode", Grouped(*limit), Number::Real(*time))]
    TooManyEvents {
        /// The limit.
        limit: u64,
        /// The time of the first event past it.
        time: f64,
    },
    /// The caller's own error, made by [`Error::caller`].
    #[error("{0}")]
    Caller(CallerError),
    /// The run was cancelled before it had enough for an answer.
    #[error("cancelled before there was enough for an answer")]
    Cancelled,
    /// `BUFFON_SIMD` names no level.
    #[error("BUFFON_SIMD is {value:?}, but must be scalar, avx2 or avx512")]
    UnknownSimdLevel {
        /// The variable's value.
        value: String,
    },
}

impl Error {
    /// Wraps your own error or message, so that a closure can end a run with it.
    pub fn caller(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Caller(CallerError::new(cause.into()))
    }
}

impl Cause {
    #[doc(hidden)]
    pub fn into_error(self, method: &'static str, best: &[f64], evaluations: u64) -> Error {
        Error::Unsolved(Box::new(Unsolved {
            method,
            cause: self,
            best: best.to_vec(),
            evaluations,
        }))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io { kind: error.kind(), message: error.to_string() }
    }
}
