//! Turns the linear programme's loads into a plan: fix those it uses most, solve again for the rest, and repeat.

use super::relaxation::{Demand, Load, Relaxation};
use crate::Meter;
use crate::lp::Progress;
use crate::partition::simplify::Kind;
use crate::partition::{Instance, schedule};

pub(super) struct Dive<'a> {
    simple: &'a Instance,
    kinds: &'a [Kind],
    demand: Demand,
    guess: u64,
    unit: u64,
    relaxation: Relaxation<'a>,
    plan: Vec<u32>,
    machines_used: usize,
}

impl<'a> Dive<'a> {
    pub fn new(
        simple: &'a Instance,
        kinds: &'a [Kind],
        demand: Demand,
        guess: u64,
        unit: u64,
        relaxation: Relaxation<'a>,
    ) -> Self {
        let demand = Demand { setups: 0, ..demand };
        Self { simple, kinds, demand, guess, unit, relaxation, plan: vec![0; simple.len()], machines_used: 0 }
    }

    /// A plan, once there is one. It may pass the guess on its last machines.
    pub fn resume(&mut self, meter: &mut Meter) -> Option<Vec<u32>> {
        while self.machines_used < self.simple.machines() && self.demand.counts.iter().any(|&count| count > 0) {
            if let Progress::Paused = self.relaxation.resume(f64::INFINITY, meter) {
                return None;
            }
            let mut solution = self.relaxation.solution();
            solution.sort_by(|a, b| b.1.total_cmp(&a.1));
            let before = self.machines_used;
            let quota = 1 + (self.simple.machines() - before) / 10;
            for (load, share) in solution {
                let is_short = self.machines_used - before < quota && (self.machines_used == before || share > 0.5);
                for _ in 0..((share + 0.01) as usize).max(is_short.into()) {
                    self.fix(&load);
                }
            }
            if self.machines_used == before {
                break;
            }
            self.relax_ranges();
            let known = self.relaxation.best_loads();
            self.relaxation =
                Relaxation::new(self.simple, self.kinds, &self.demand, self.guess, self.unit, &known, meter);
        }
        Some(self.complete())
    }

    /// Gives the next machine this load. A job that is gone is replaced by the longest shorter one of its class.
    fn fix(&mut self, load: &Load) {
        if self.machines_used == self.simple.machines() {
            return;
        }
        let mut entered = None;
        for &(wanted, count) in load {
            let class = self.kinds[wanted].class;
            for _ in 0..count {
                let mut shorter = (wanted..self.kinds.len()).take_while(|&kind| self.kinds[kind].class == class);
                let Some(kind) = shorter.find(|&kind| self.demand.counts[kind] > 0) else { break };
                self.demand.counts[kind] -= 1;
                self.plan[self.kinds[kind].first + self.demand.counts[kind] as usize] = self.machines_used as u32;
                if entered.replace(class) != Some(class) {
                    let (least, most) = &mut self.demand.ranges[class];
                    *least = least.saturating_sub(1);
                    *most -= u64::from((1..self.simple.machines() as u64).contains(most));
                }
            }
        }
        self.machines_used += usize::from(entered.is_some());
    }

    /// A class cannot be set up more often than it has jobs left.
    fn relax_ranges(&mut self) {
        for (class, range) in self.demand.ranges.iter_mut().enumerate() {
            let own = self.kinds.partition_point(|kind| kind.class < class)
                ..self.kinds.partition_point(|kind| kind.class <= class);
            range.0 = range.0.min(self.demand.counts[own].iter().map(|&count| u64::from(count)).sum());
        }
    }

    /// Deals out what is left to the least loaded machines.
    fn complete(&mut self) -> Vec<u32> {
        let mut loads = schedule::loads(self.simple, &self.plan);
        for (kind, &count) in self.kinds.iter().zip(&self.demand.counts) {
            for job in kind.first..kind.first + count as usize {
                let machine = (0..loads.len()).min_by_key(|&machine| loads[machine]).unwrap_or(0);
                loads[machine] += kind.duration;
                self.plan[job] = machine as u32;
            }
        }
        std::mem::take(&mut self.plan)
    }
}
