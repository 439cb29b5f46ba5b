//! Simulated annealing on the overload above the target, plus a weight on total load so that setups get saved.
//!
//! It runs in cycles of growing length, each from its own random temperature: no one scale suits all instances.

use super::Standing;
use super::cooling::{Cooling, between};
use super::layout::Layout;
use super::moves::{Exchange, Mix};
use super::overloaded::Overloaded;
use super::resplit::resplit;
use crate::{Instance, Meter, Part, Random, tune};

const MOVES_PER_STAGE: usize = 512;
const STEPS_PER_MOVE: usize = 55;
const STEPS_PER_SHIFT: usize = 45;

pub(crate) struct Annealer<'a> {
    layout: Layout<'a>,
    overloaded: Overloaded,
    target: u64,
    random: Random,
    cooling: Cooling,
    load_weight: f64,
    /// The moves in the next cycle.
    length: f64,
    shifts: Vec<(u32, u32)>,
    mix: Mix,
    focus: usize,
    resplits: usize,
    /// A plan for the next cycle to start from, in place of the best.
    pub start: Option<Vec<u32>>,
    /// The best plan that it has found since this was last taken.
    pub found: Option<(u64, Vec<u32>)>,
}

impl<'a> Annealer<'a> {
    pub fn new(simple: &'a Instance, seed: u64, without: &[Part]) -> Self {
        let rate = |part, rate: f64| if without.contains(&part) { 0 } else { rate as u32 };
        let mix = Mix {
            batch: rate(Part::Batches, tune("BATCH", 34.0)),
            pair: rate(Part::Pairs, tune("PAIR", 44.0)),
            matched: rate(Part::Matching, tune("MATCH", 102.0)),
            aimed: rate(Part::Aiming, tune("AIM", 80.0)),
            shift: rate(Part::Shifts, tune("SHIFT", 38.0)),
        };
        Self {
            layout: Layout::new(simple),
            overloaded: Overloaded::default(),
            target: 0,
            random: Random::new(seed),
            cooling: Cooling::default(),
            load_weight: 0.0,
            length: tune("LEN", 70.0) * simple.len().min(500) as f64,
            shifts: Vec::new(),
            mix,
            focus: tune("FOCUS", 115.0) as usize,
            resplits: rate(Part::Resplitting, tune("RESPLIT", 1.0)) as usize,
            start: None,
            found: None,
        }
    }

    pub fn is_between_cycles(&self) -> bool {
        self.cooling.is_over()
    }

    /// Anneals until the meter runs out, or with `once` until this cycle ends.
    pub fn work(&mut self, standing: &Standing, once: bool, meter: &mut Meter) {
        if *standing.guesses.end() < self.target {
            self.aim(*standing.guesses.end());
        }
        while meter.is_live() && self.found.as_ref().is_none_or(|found| found.0 > *standing.guesses.start()) {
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
        let simple = self.layout.instance;
        let start = self.start.take();
        self.layout.load(start.as_deref().or(self.found.as_ref().map(|found| &found.1[..])).unwrap_or(standing.plan), meter)?;
        self.aim(self.found.as_ref().map_or(u64::MAX, |found| found.0 - simple.grain()).min(*standing.guesses.end()));
        let work: u64 = simple.classes().iter().map(|class| class.work).sum();
        let job = (work as f64 / simple.len() as f64).max(1.0);
        let gap = (standing.makespan - standing.guesses.start()) as f64;
        let cold = (tune("COLD", 0.17) * simple.grain() as f64).max((tune("COLDG", 0.0006) * job).min(gap * 0.05));
        let (low, high) = if start.is_some() { (tune("PLOW", 0.003), tune("PHIGH", 0.016)) } else { (tune("LOW", 0.0045), tune("HIGH", 0.12)) };
        let hot = job * between(low, high, &mut self.random);
        self.load_weight = between(tune("WLOW", 0.03), tune("WHIGH", 0.16), &mut self.random);
        if standing.without.contains(&Part::LoadWeight) {
            self.load_weight = 0.0;
        }
        self.cooling = Cooling::new(hot, cold, 2 + self.length as usize / MOVES_PER_STAGE);
        self.length = (self.length * if start.is_some() { tune("PGROW", 1.03) } else { tune("GROW", 1.3) }).min(tune("MAXLEN", 2e4) * simple.len() as f64);
        Some(())
    }

    fn aim(&mut self, target: u64) {
        self.target = target;
        self.overloaded = Overloaded::new(self.layout.loads.iter().map(|&load| load > target));
    }

    fn stage(&mut self, standing: &Standing, meter: &mut Meter) {
        let machines = self.layout.loads.len();
        meter.spend(MOVES_PER_STAGE * STEPS_PER_MOVE);
        for number in 0..MOVES_PER_STAGE {
            if self.overloaded.members().is_empty() && !self.record(standing, meter) {
                return;
            }
            let is_resplit = number < self.resplits;
            let is_focused = is_resplit || self.random.below(256) < self.focus;
            let from = if is_focused { self.random.pick(self.overloaded.members()) } else { self.random.below(machines) as u32 };
            let pair = if is_resplit { self.try_resplit(from, meter) } else { self.try_exchange(from) };
            if let Some(pair) = pair {
                meter.spend(self.shifts.len() * STEPS_PER_SHIFT);
                self.shifts.drain(..).for_each(|(job, machine)| self.layout.shift(job, machine));
                for machine in pair.map(|machine| machine as usize) {
                    self.overloaded.set(machine, self.layout.loads[machine] > self.target);
                }
            }
        }
        debug_assert_eq!(self.layout.loads, crate::schedule::loads(self.layout.instance, &self.layout.plan()));
    }

    #[inline]
    fn try_exchange(&mut self, from: u32) -> Option<[u32; 2]> {
        let exchange = Exchange::propose(&self.layout, from, self.target, &self.mix, &mut self.random)?;
        let before = exchange.machines.map(|machine| self.layout.loads[machine as usize]);
        let above = |loads: [u64; 2]| (loads[0].saturating_sub(self.target) + loads[1].saturating_sub(self.target)) as i64;
        let total = |loads: [u64; 2]| (loads[0] + loads[1]) as i64;
        let rise = (above(exchange.loads) - above(before)) as f64 + self.load_weight * (total(exchange.loads) - total(before)) as f64;
        self.cooling.accepts(rise, &mut self.random).then(|| {
            exchange.list(&mut self.shifts);
            exchange.machines
        })
    }

    fn try_resplit(&mut self, from: u32, meter: &mut Meter) -> Option<[u32; 2]> {
        let loads = &self.layout.loads;
        let to = (0..4).map(|_| self.random.below(loads.len())).min_by_key(|&machine| loads[machine])? as u32;
        (to != from).then(|| {
            resplit(&self.layout, [from, to], self.target, &mut self.shifts, &mut self.random, meter);
            [from, to]
        })
    }

    /// Keeps a plan that has met the target, lowers the target, and says whether there is more to gain.
    fn record(&mut self, standing: &Standing, meter: &mut Meter) -> bool {
        let makespan = self.layout.loads.iter().copied().max().unwrap_or(0);
        meter.spend(2 * self.layout.instance.len() + 5 * self.layout.loads.len());
        self.found = Some((makespan, self.layout.plan()));
        let has_more = makespan > *standing.guesses.start();
        if has_more {
            self.aim(makespan - self.layout.instance.grain());
        }
        has_more && meter.is_live()
    }
}
