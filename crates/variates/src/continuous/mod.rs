mod exponential;
mod normal;
mod uniform;

pub use exponential::Exponential;
pub use normal::Normal;
pub use uniform::Uniform;
