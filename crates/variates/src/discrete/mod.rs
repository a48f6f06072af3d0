mod uniform;

pub use uniform::{DiscreteUniform, Integer};
