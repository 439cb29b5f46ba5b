//! Splits jobs over identical machines when every change of class costs a setup, and bounds the best makespan.
//!
//! Make an [`Instance`], start a [`Run`] on it, and hand that to [`auto()`], [`block::decide`] or [`fptas::fptas`].
//! The run always holds a valid plan and a true lower bound, whatever its [`Budget`].
//!
//! ```
//! use changeover_core::{Budget, Instance, Options, Patience, Run, auto};
//!
//! let instance = Instance::new(&[7, 4, 4, 9], &[0, 0, 1, 1], &[3, 3], 2)?;
//! let mut run = Run::new(instance, Budget::default(), Options::default());
//! auto(&mut run, Patience::Brief, &[]);
//! assert_eq!((run.makespan(), run.bound().value), (16, 16));
//! let machine_of_each_job = run.instance.to_origin(run.plan());
//! assert_eq!(machine_of_each_job[0], machine_of_each_job[1]);
//! # Ok::<(), changeover_core::InstanceError>(())
//! ```

#![forbid(unsafe_code)]

mod auto;
pub mod block;
pub mod bounds;
mod budget;
pub mod construct;
mod exact;
pub mod fptas;
mod improve;
mod instance;
mod random;
mod run;
pub mod schedule;
mod simplify;
mod sort;
mod team;
#[cfg(test)]
mod testing;
mod tidy;
mod tree;

pub use auto::{Part, Patience, auto};
pub use budget::{Budget, Limit, Meter};
pub use instance::{Class, Instance, InstanceError, MAX_JOBS, MAX_TICKS};
pub use random::Random;
pub use run::{Goal, Options, Run};
