//! Fits of the named distributions: against SciPy, on generated data, and on bad input.

mod families;
mod generated;
mod refusals;
mod scipy;
