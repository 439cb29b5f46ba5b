//! Splits jobs over identical machines when every change of class costs a setup, and bounds the best makespan.

#![forbid(unsafe_code)]

pub mod block;
pub mod bounds;
mod budget;
pub mod construct;
mod instance;
mod random;
mod run;
pub mod schedule;
mod sort;
mod team;
#[cfg(test)]
mod testing;
mod tree;

pub use budget::{Budget, Limit, Meter};
pub use instance::{Class, Instance, InstanceError, MAX_JOBS, MAX_TICKS};
pub use random::Random;
pub use run::{Goal, Options, Run};
