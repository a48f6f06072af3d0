//! How well models predict new data, from each observation's log likelihood at each draw.
//!
//! `loo` and `waic` each score one observation, `elpd` adds the scores up, and `ranking` compares
//! the totals, with weights from `stacking`.

mod elpd;
mod loo;
mod ranking;
mod stacking;
mod waic;

pub use elpd::Elpd;
pub use loo::loo;
pub use ranking::{Comparison, RankedModel, compare};
pub use waic::waic;
