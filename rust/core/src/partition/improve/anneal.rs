//! Simulated annealing on the overload above the target, plus a weight on total load so that setups get saved.
//!
//! It runs in cycles of growing length, each from its own random temperature: no one scale suits all instances.
//! The constants come from a random search over instances with few jobs per machine or heavy setups.

use super::Standing;
use super::layout::Layout;
use super::overloaded::Overloaded;
use super::repack::repack;
use super::resplit::resplit;
use super::swap::{MATCHED, Swap};
use crate::cooling::{Cooling, between};
use crate::partition::{Instance, Part};
use crate::{Meter, Random};

/// What one stage of constant temperature tries.
const SWAPS: usize = 512;
const REPACKS: usize = 2;
const STEPS_PER_SWAP: usize = 42;
const STEPS_PER_SHIFT: usize = 45;
/// How many of 256 swaps start from an overloaded machine. The others make room for them.
const FOCUS: usize = 140;
/// The first temperature of a cycle, in mean job lengths: from the best plan, and from a plan that someone suggested,
/// whose structure is to survive.
const HOT: (f64, f64) = (0.0045, 0.11);
const WARM: (f64, f64) = (0.003, 0.014);
const LOAD_WEIGHT: (f64, f64) = (0.035, 0.13);
/// Swaps for each job in the first cycle and in the longest, and the growth after a hot cycle and a warm one.
const LENGTH: (f64, f64) = (70.0, 20_000.0);
const GROWTH: (f64, f64) = (1.22, 1.04);

pub(crate) struct Annealer<'a> {
    layout: Layout<'a>,
    overloaded: Overloaded,
    target: u64,
    random: Random,
    matched: u32,
    cooling: Cooling,
    load_weight: f64,
    /// The swaps in the next cycle.
    length: f64,
    /// The jobs that the next move shifts, with their new machines.
    shifts: Vec<(u32, u32)>,
    /// A plan for the next cycle to start from, in place of the best.
    pub start: Option<Vec<u32>>,
    /// The best plan that it has found since this was last taken, with its makespan.
    pub found: Option<(u64, Vec<u32>)>,
}

impl<'a> Annealer<'a> {
    pub fn new(simple: &'a Instance, seed: u64, without: &[Part]) -> Self {
        Self {
            layout: Layout::new(simple),
            overloaded: Overloaded::default(),
            target: 0,
            random: Random::new(seed),
            matched: if without.contains(&Part::Matching) { 0 } else { MATCHED },
            cooling: Cooling::default(),
            load_weight: 0.0,
            length: LENGTH.0 * simple.len().min(500) as f64,
            shifts: Vec::new(),
            start: None,
            found: None,
        }
    }

    /// Whether it has a suggested plan to start from, or is within a cycle.
    pub fn is_busy(&self) -> bool {
        self.start.is_some() || !self.cooling.is_over()
    }

    /// Whether it has found a plan that leaves nothing to gain.
    pub fn is_done(&self, standing: &Standing) -> bool {
        self.found.as_ref().is_some_and(|found| found.0 <= *standing.guesses.start())
    }

    /// Anneals until the meter runs out, or with `once` until this cycle ends.
    pub fn work(&mut self, standing: &Standing, once: bool, meter: &mut Meter) {
        if *standing.guesses.end() < self.target {
            self.aim(*standing.guesses.end());
        }
        while meter.is_live() && !self.is_done(standing) {
            if self.cooling.is_over() && self.begin_cycle(standing, meter).is_none() {
                return;
            }
            self.stage(standing, meter);
            if !self.cooling.cool() && once {
                return;
            }
        }
    }

    fn begin_cycle(&mut self, standing: &Standing, meter: &mut Meter) -> Option<()> {
        let (simple, start) = (self.layout.instance, self.start.take());
        let best = self.found.as_ref().map_or(standing.plan, |found| &found.1);
        self.layout.load(start.as_deref().unwrap_or(best), meter)?;
        self.aim(self.found.as_ref().map_or(u64::MAX, |found| found.0 - simple.grain()).min(*standing.guesses.end()));
        let work: u64 = simple.classes().iter().map(|class| class.work).sum();
        let job = (work as f64 / simple.len() as f64).max(1.0);
        // Cold enough that a machine rarely stays a tick above the target, or a small part of the gap if ticks are fine.
        let gap = (standing.makespan - standing.guesses.start()) as f64;
        let cold = (0.16 * simple.grain() as f64).max((0.0006 * job).min(0.05 * gap));
        let (heat, growth) = if start.is_some() { (WARM, GROWTH.1) } else { (HOT, GROWTH.0) };
        self.cooling = Cooling::new(job * between(heat, &mut self.random), cold, 2 + self.length as usize / SWAPS);
        self.load_weight = if standing.has(Part::LoadWeight) { between(LOAD_WEIGHT, &mut self.random) } else { 0.0 };
        self.length = (self.length * growth).min(LENGTH.1 * simple.len() as f64);
        Some(())
    }

    fn aim(&mut self, target: u64) {
        self.target = target;
        self.overloaded = Overloaded::new(self.layout.loads.iter().map(|&load| load > target));
    }

    /// Returns `None` if it ends early.
    fn stage(&mut self, standing: &Standing, meter: &mut Meter) -> Option<()> {
        meter.spend(SWAPS * STEPS_PER_SWAP);
        if standing.has(Part::Resplitting) {
            let from = self.pick_overloaded(standing, meter)?;
            if let Some(to) = resplit(&self.layout, from, self.target, &mut self.shifts, &mut self.random, meter) {
                self.apply(&[from, to], meter);
            }
        }
        for _ in 0..SWAPS {
            let overloaded = self.pick_overloaded(standing, meter)?;
            let is_focused = self.random.below(256) < FOCUS;
            let from = if is_focused { overloaded } else { self.random.below(self.layout.loads.len()) as u32 };
            if let Some(pair) = self.try_swap(from) {
                self.apply(&pair, meter);
            }
        }
        for _ in (0..REPACKS).filter(|_| standing.has(Part::Repacking)) {
            let from = self.pick_overloaded(standing, meter)?;
            let Self { layout, target, shifts, random, .. } = self;
            if let Some(machines) = repack(layout, from, *target, shifts, random, meter) {
                self.apply(&machines, meter);
            }
        }
        self.pick_overloaded(standing, meter).map(drop)
    }

    /// If there is none, keeps the plan and lowers the target first. Returns `None` if that ends the work.
    #[inline]
    fn pick_overloaded(&mut self, standing: &Standing, meter: &mut Meter) -> Option<u32> {
        if self.overloaded.members().is_empty() {
            self.record(standing, meter)?;
        }
        Some(self.random.pick(self.overloaded.members()))
    }

    #[cold]
    fn record(&mut self, standing: &Standing, meter: &mut Meter) -> Option<()> {
        let (simple, plan) = (self.layout.instance, self.layout.plan());
        debug_assert_eq!(self.layout.loads, crate::partition::schedule::loads(simple, &plan));
        let makespan = self.layout.loads.iter().copied().max()?;
        self.found = Some((makespan, plan));
        if self.is_done(standing) {
            return None;
        }
        self.aim(makespan - simple.grain());
        meter.spend(2 * simple.len() + 5 * simple.machines()).then_some(())
    }

    /// Makes the listed shifts, which touch only these machines.
    fn apply(&mut self, machines: &[u32], meter: &mut Meter) {
        meter.spend(self.shifts.len() * STEPS_PER_SHIFT);
        self.shifts.drain(..).for_each(|(job, machine)| self.layout.shift(job, machine));
        for machine in machines.iter().map(|&machine| machine as usize) {
            self.overloaded.set(machine, self.layout.loads[machine] > self.target);
        }
    }

    #[inline]
    fn try_swap(&mut self, from: u32) -> Option<[u32; 2]> {
        let Swap { jobs, machines, loads: after } =
            Swap::propose(&self.layout, from, self.target, self.matched, &mut self.random)?;
        let before = machines.map(|machine| self.layout.loads[machine as usize]);
        let above =
            |loads: [u64; 2]| (loads[0].saturating_sub(self.target) + loads[1].saturating_sub(self.target)) as i64;
        let total = |loads: [u64; 2]| (loads[0] + loads[1]) as i64;
        let rise = (above(after) - above(before)) as f64 + self.load_weight * (total(after) - total(before)) as f64;
        self.cooling.accepts(rise, &mut self.random).then(|| {
            self.shifts.extend([(jobs[0], machines[1]), (jobs[1], machines[0])]);
            machines
        })
    }
}
