//! The paper's approximation scheme for few machines: a table of rounded load vectors, one layer for each job.
//!
//! Times are rounded *down* to whole units. So the rounded optimum, times the unit, is a lower bound, and a plan that
//! attains it is longer only by what its machines lost to rounding. The unit keeps that below ε times the bound.

use crate::Meter;
use crate::partition::block::Epsilon;
use crate::partition::bounds::Reason;
use crate::partition::instance::Builder;
use crate::partition::{Instance, Run, construct, schedule};
use hashbrown::HashTable;
use rustc_hash::FxHasher;
use std::hash::Hasher;

/// The table gives up at this size. Growing vectors can briefly take half as much again.
const MAX_BYTES: usize = 512 << 20;
/// Beyond this many jobs, looking for a coarser unit would take longer than a run may stay deaf to Ctrl-C.
const MAX_JOBS_TO_COARSEN: usize = 20_000;

/// Makes the run's plan at most 1+ε times its bound, and says whether the budget sufficed.
///
/// With `shortcut`, the table is skipped if packing alone certifies that.
pub fn fptas(run: &mut Run, eps: Epsilon, shortcut: bool) -> bool {
    let is_certified = |run: &Run| run.makespan() <= run.bound().value + eps.of(run.bound().value);
    // A good plan to beat also keeps the table small.
    construct::tighten(run, run.budget.remaining() / 8);
    if shortcut && (is_certified(run) || run.is_over()) {
        return is_certified(run);
    }
    let unit = unit(&run.instance, eps.of(run.bound().value), run.makespan());
    let is_complete = solve_rounded(run, unit).is_some();
    debug_assert!(!is_complete || is_certified(run));
    is_complete
}

/// Offers the run a plan that is optimal for times rounded down to `unit`, and returns its makespan in units.
pub fn solve_rounded(run: &mut Run, unit: u64) -> Option<u64> {
    let mut builder = Builder::default();
    for class in run.instance.classes() {
        builder.class(class.setup / unit, run.instance.jobs_of(class).map(|(duration, job)| (duration / unit, job)));
    }
    let rounded = builder.finish(run.instance.machines());
    let mut best = schedule::makespan(&rounded, run.plan());
    if best > 0 {
        let mut table = Table::new(&rounded, best - 1);
        let filled = table.fill(&mut run.budget.meter(u64::MAX));
        run.count("states", table.choices.iter().map(|layer| layer.len() as u64).sum());
        filled?;
        if let Some(plan) = table.best_plan() {
            best = schedule::makespan(&rounded, &plan);
            run.offer(plan);
        }
    }
    if let Some(guess) = (best * unit).checked_sub(1) {
        run.refute(guess, Reason::Table);
    }
    Some(best)
}

/// A unit with which no machine whose rounded load is within `makespan` loses more than `slack`.
fn unit(instance: &Instance, slack: u64, makespan: u64) -> u64 {
    // Each job and each setup loses less than a unit. Most lose half that, and no machine holds them all.
    let mut unit = slack / (instance.len() + instance.classes().len()).max(1) as u64 + 1;
    while instance.len() <= MAX_JOBS_TO_COARSEN && unit <= slack {
        let coarser = unit + unit / 8 + 1;
        if most_lost(instance, coarser, makespan / coarser) > slack {
            break;
        }
        unit = coarser;
    }
    unit
}

/// At least what a machine with `room` units can lose to rounding: a fractional knapsack.
fn most_lost(instance: &Instance, unit: u64, mut room: u64) -> u64 {
    let times = instance.durations().iter().chain(instance.classes().iter().map(|class| &class.setup));
    let mut terms: Vec<_> = times.map(|time| (time % unit, time / unit)).filter(|term| term.0 > 0).collect();
    terms.sort_unstable_by(|a, b| (u128::from(b.0) * u128::from(a.1)).cmp(&(u128::from(a.0) * u128::from(b.1))));
    let mut total = 0;
    for (lost, units) in terms {
        total += lost;
        let Some(rest) = room.checked_sub(units) else { break };
        room = rest;
    }
    total
}

/// A state is a sorted vector with one entry per machine: twice its load, plus one if it is set up for the current
/// class. Of states that differ only in the largest load, the least is kept.
struct Table<'a> {
    instance: &'a Instance,
    capacity: u64,
    states: Vec<u64>,
    /// For each job and state after it: the state before, and which of that state's entries took the job.
    choices: Vec<Vec<(u32, u32)>>,
}

/// An entry after it takes a job. Without a setup, it does not matter who has the class.
fn place(entry: u64, duration: u64, setup: u64) -> u64 {
    (entry | u64::from(setup > 0)) + 2 * (duration + if entry & 1 == 0 { setup } else { 0 })
}

impl<'a> Table<'a> {
    fn new(instance: &'a Instance, capacity: u64) -> Self {
        Self { instance, capacity, states: vec![0; instance.machines()], choices: Vec::new() }
    }

    fn fill(&mut self, meter: &mut Meter) -> Option<()> {
        let (mut left, mut bytes) = (self.instance.total(), 0);
        let mut index = HashTable::new();
        for class in self.instance.classes() {
            left -= class.setup;
            for (duration, job) in self.instance.jobs_of(class) {
                left -= duration;
                let room = (self.instance.machines() as u128 * u128::from(self.capacity)).checked_sub(left.into());
                let step = Step { duration, setup: class.setup, is_last: job + 1 == class.jobs().end, room };
                index.clear();
                let free = MAX_BYTES.checked_sub(bytes)?;
                // Compiling the layer for each usual number of machines lets the short loops unroll.
                let states = match self.instance.machines() {
                    2 => self.add_layer(2, &step, &mut index, free, meter),
                    3 => self.add_layer(3, &step, &mut index, free, meter),
                    4 => self.add_layer(4, &step, &mut index, free, meter),
                    machines => self.add_layer(machines, &step, &mut index, free, meter),
                };
                bytes += 24 + 8 * states?;
                if self.states.is_empty() {
                    return Some(());
                }
            }
        }
        Some(())
    }

    #[inline(always)]
    fn add_layer(
        &mut self,
        machines: usize,
        step: &Step,
        index: &mut HashTable<(u32, u32)>,
        bytes: usize,
        meter: &mut Meter,
    ) -> Option<usize> {
        let last = machines - 1;
        let hash = |state: &[u64]| {
            let mut hasher = FxHasher::default();
            state[..last].iter().chain([&(state[last] & 1)]).for_each(|&entry| hasher.write_u64(entry));
            hasher.finish() as u32
        };
        let (mut states, mut choices, mut next) = (Vec::<u64>::new(), Vec::new(), vec![0; machines]);
        for (parent, state) in self.states.chunks_exact(machines).enumerate() {
            let used: u128 = state.iter().map(|entry| u128::from(entry >> 1)).sum();
            for slot in (0..machines).filter(|&slot| slot == 0 || state[slot] != state[slot - 1]) {
                let entry = place(state[slot], step.duration, step.setup);
                if !meter.spend(25 + 4 * machines) || 8 * (self.states.len() + states.len() + 4 * choices.len()) > bytes
                {
                    return None;
                }
                if entry >> 1 > self.capacity || Some(used + u128::from((entry >> 1) - (state[slot] >> 1))) > step.room
                {
                    continue;
                }
                next.copy_from_slice(state);
                next[slot] = entry;
                step.settle(&mut next[..machines], |entry| entry);
                // The index holds each state's hash beside its number, so growing it need not read the states.
                let (own, spread) = (hash(&next), |hash: u32| u64::from(hash) << 32 | u64::from(hash));
                let is_rival = |&(hash, number): &(u32, u32)| {
                    let other = &states[number as usize * machines..][..machines];
                    hash == own && other[..last] == next[..last] && (other[last] ^ next[last]) & 1 == 0
                };
                if let Some(&(_, rival)) = index.find(spread(own), is_rival) {
                    let load = &mut states[rival as usize * machines + last];
                    if next[last] < *load {
                        (*load, choices[rival as usize]) = (next[last], (parent as u32, slot as u32));
                    }
                } else {
                    index.insert_unique(spread(own), (own, choices.len() as u32), |entry| spread(entry.0));
                    states.extend_from_slice(&next);
                    choices.push((parent as u32, slot as u32));
                }
            }
        }
        choices.shrink_to_fit();
        self.states = states;
        self.choices.push(choices);
        self.choices.last().map(Vec::len)
    }

    /// Follows the choices back from the best final state, then replays them on numbered machines.
    fn best_plan(&self) -> Option<Vec<u32>> {
        let machines = self.instance.machines();
        let mut state = self.states.chunks(machines).enumerate().min_by_key(|(_, state)| state[machines - 1])?.0;
        let mut plan = vec![0; self.instance.len()];
        for (slot, layer) in plan.iter_mut().zip(&self.choices).rev() {
            (state, *slot) = (layer[state].0 as usize, layer[state].1);
        }
        let mut entries: Vec<(u64, u32)> = (0..machines as u32).map(|machine| (0, machine)).collect();
        for class in self.instance.classes() {
            for (duration, job) in self.instance.jobs_of(class) {
                let (entry, machine) = &mut entries[plan[job] as usize];
                (*entry, plan[job]) = (place(*entry, duration, class.setup), *machine);
                let step = Step { duration, setup: class.setup, is_last: job + 1 == class.jobs().end, room: None };
                step.settle(&mut entries, |entry| &mut entry.0);
            }
        }
        Some(plan)
    }
}

struct Step {
    duration: u64,
    setup: u64,
    is_last: bool,
    /// The most that all machines may hold after this job, if the rest is to fit. Sums over machines can pass 64 bits.
    room: Option<u128>,
}

impl Step {
    /// Forgets the setups after a class's last job, and restores the order.
    #[inline(always)]
    fn settle<T: Ord>(&self, entries: &mut [T], entry_of: impl Fn(&mut T) -> &mut u64) {
        if self.is_last {
            entries.iter_mut().for_each(|entry| *entry_of(entry) &= !1);
        }
        // Few entries are out of place.
        for unsorted in 1..entries.len() {
            for at in (1..=unsorted).rev() {
                if entries[at - 1] <= entries[at] {
                    break;
                }
                entries.swap(at - 1, at);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::testing::{for_small_instances, optimum};
    use crate::{Budget, Options};

    /// Packing would mostly leave the table nothing to find, so this starts from the greedy plan.
    #[test]
    fn without_rounding_the_table_finds_the_optimum() {
        for_small_instances(3000, |instance| {
            let mut run = Run::new(instance.clone(), Budget::default(), Options::default());
            assert_eq!(solve_rounded(&mut run, 1), Some(optimum(instance)));
        });
    }

    #[test]
    fn the_table_alone_meets_the_guarantee_with_a_true_bound() {
        let mut proved_by_table = 0;
        for_small_instances(3000, |instance| {
            let best = optimum(instance);
            for eps in [1, 4, 100].map(|parts| Epsilon(10u64.pow(18) / parts)) {
                let mut run = Run::new(instance.clone(), Budget::default(), Options::default());
                assert!(fptas(&mut run, eps, false));
                let bound = run.bound();
                assert!(bound.value <= best && run.makespan() <= bound.value + eps.of(bound.value));
                proved_by_table += usize::from(bound.reason == Reason::Table);
            }
        });
        assert!(proved_by_table > 100);
    }
}
