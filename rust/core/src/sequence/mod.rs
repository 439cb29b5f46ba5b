//! The engine for real plants, where the order of jobs matters: changeover tables, unlike machines, and dates.
//!
//! A [`Run`] holds the best plan and the bounds. `construct` makes first plans, `improve` searches for better ones,
//! `bounds` and `exact` prove what cannot be done, and [`auto`] shares the budget among them.
//!
//! Nothing here assumes the triangle inequality: taking a job out may lengthen a machine, and running a class twice
//! may shorten it.

mod auto;
pub mod bounds;
mod changeovers;
mod construct;
mod exact;
mod improve;
mod instance;
mod keep_close;
mod plan;
mod run;
#[cfg(test)]
mod testing;

pub use auto::{auto, save_setups};
pub use changeovers::Changeovers;
pub use instance::{Dates, Instance, Machine, Malformed, Parts};
pub use keep_close::Earlier;
pub use plan::{Plan, Value};
pub use run::Run;

/// A time in ticks.
pub type Time = i64;

/// No plan of an instance that is accepted lasts this long.
pub const MAX_HORIZON: Time = 1 << 60;
/// The duration of a job on a machine that cannot run it, and the due date of a job that has none.
pub const NEVER: Time = 1 << 61;
/// The most that a job may weigh. Times the horizon and the most jobs, this fits in 128 bits.
pub const MAX_WEIGHT: i64 = 1 << 40;
