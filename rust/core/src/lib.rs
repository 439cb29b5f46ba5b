//! Splits jobs over identical machines when every change of class costs a setup, and bounds the best makespan.

#![forbid(unsafe_code)]

pub mod block;
pub mod bounds;
mod budget;
pub mod construct;
mod auto;
mod exact;
pub mod fptas;
mod improve;
mod simplify;
mod tidy;
mod instance;
mod random;
mod run;
pub mod schedule;
mod sort;
mod team;
#[cfg(test)]
mod testing;
mod tree;

pub use auto::{Part, Patience, auto};
pub use tidy::tidy;
pub use budget::{Budget, Limit, Meter};
pub use instance::{Class, Instance, InstanceError, MAX_JOBS, MAX_TICKS};
pub use random::Random;
pub use run::{Goal, Options, Run};

pub(crate) fn tune(name: &str, default: f64) -> f64 { std::env::var(name).map_or(default, |v| v.parse().unwrap()) }
