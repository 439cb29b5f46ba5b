//! Plans made in one sweep.

mod greedy;
mod pack;
mod shelf;
mod three_halves;

pub use greedy::greedy;
pub(crate) use pack::Packer;
pub use three_halves::three_halves;
