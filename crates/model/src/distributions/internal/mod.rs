//! What every distribution provides, and the parts that they share.
//!
//! A model's code holds only a distribution's arguments and a pointer to its [`Family`]. The
//! formulas are behind that pointer, so that an edited model compiles quickly.

mod domain;
mod family;
mod formulas;
mod query;
mod univariate;

pub(crate) use buffon_autodiff::internal::{Fused, Input, Reduction};
pub(crate) use buffon_core::internal::Side;
pub(crate) use domain::{Domain, element, wrong_shape};
pub(crate) use family::{Arguments, Family, Named};
pub(crate) use formulas::{
    Breach, Constraint, Event, Formulas, Kind, Limits, NOT_UNIVARIATE, finish,
};
pub(crate) use query::Query;
pub(crate) use univariate::{Parameter, Term, Univariate};
