//! The paper's problem: identical machines and a setup for each class, so that only who runs where matters.
//!
//! Make an [`Instance`], start a [`Run`] on it, and hand that to [`auto()`], [`block::decide`] or [`fptas::fptas`].
//! The run always holds a valid plan and a true lower bound, whatever its [`Budget`](crate::Budget).
//!
//! ```
//! use changeover_core::partition::{Instance, Run, auto};
//! use changeover_core::{Budget, Options, Patience};
//!
//! let instance = Instance::new(&[7, 4, 4, 9], &[0, 0, 1, 1], &[3, 3], 2)?;
//! let mut run = Run::new(instance, Budget::default(), Options::default());
//! auto(&mut run, Patience::Brief, &[]);
//! assert_eq!((run.makespan(), run.bound().value), (16, 16));
//! let machine_of_each_job = run.instance.to_origin(run.plan());
//! assert_eq!(machine_of_each_job[0], machine_of_each_job[1]);
//! # Ok::<(), changeover_core::partition::InstanceError>(())
//! ```

mod auto;
pub mod block;
pub mod bounds;
pub mod construct;
mod exact;
mod fewer_setups;
pub mod fptas;
mod improve;
mod instance;
mod run;
pub mod schedule;
mod simplify;
#[cfg(test)]
mod testing;
mod tidy;

pub use auto::{Part, auto};
pub use instance::{Class, Instance, InstanceError};
pub use run::Run;
