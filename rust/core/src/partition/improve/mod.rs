//! Local search. It works towards a target below the best makespan, and counts what lies above that as overload.

mod anneal;
mod groups;
mod layout;
mod overloaded;
mod repack;
mod resplit;
mod swap;

pub(crate) use anneal::Annealer;
pub(crate) use groups::Grouper;

use crate::partition::Part;
use std::ops::RangeInclusive;

/// What the searches know of the run during a round.
pub(crate) struct Standing<'a> {
    /// The best plan, of the simplified instance.
    pub plan: &'a [u32],
    pub makespan: u64,
    /// The makespans that would be an improvement, and are not ruled out.
    pub guesses: RangeInclusive<u64>,
    /// What is switched off, to measure its worth.
    pub without: &'a [Part],
}

impl Standing<'_> {
    fn has(&self, part: Part) -> bool {
        !self.without.contains(&part)
    }
}
