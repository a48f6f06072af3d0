mod mt19937;
mod numpy_seed;
mod pcg64;
pub(crate) mod philox;
mod xoshiro;

pub use mt19937::Mt19937;
pub use pcg64::Pcg64;
pub use philox::Philox4x64;
pub use xoshiro::Xoshiro256PlusPlus;
