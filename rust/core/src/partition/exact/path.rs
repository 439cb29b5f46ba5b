//! One walker's way through the fills of successive machines.

use super::model::{Model, Quota};
use crate::Meter;
use crate::tree::{KeyWriter, Move, Seen, Walk};
use std::sync::Arc;

/// A machine being filled. Its jobs are the picks from `first` on, in the order of their kinds.
#[derive(Clone, Copy)]
struct Level {
    first: usize,
    quota: Quota,
}

/// The machine after one more job.
#[derive(Clone, Copy)]
struct Partial {
    load: u64,
    value: i64,
    /// The first kind not yet tried as the job after this one.
    next: usize,
    /// Whether the fill that ends here has had its turn, which comes after all longer ones.
    was_offered: bool,
}

#[derive(Clone)]
pub(crate) struct Path<'a> {
    model: Arc<Model<'a>>,
    left: Vec<u32>,
    levels: Vec<Level>,
    picks: Vec<usize>,
    partials: Vec<Partial>,
    /// The most that the kinds from each one on can add to the deepest level's load.
    reach: Vec<u64>,
    key: Vec<u64>,
}

impl<'a> Path<'a> {
    /// The root of the search. There must be at least one job.
    pub fn new(model: Model<'a>) -> Self {
        let left: Vec<u32> = model.kinds.iter().map(|kind| kind.count).collect();
        let quota = model.quota(&left, model.simple.machines());
        let mut path = Self {
            model: Arc::new(model),
            left,
            levels: vec![],
            picks: vec![],
            partials: vec![],
            reach: vec![],
            key: vec![],
        };
        if let Some(quota) = quota {
            path.descend(quota);
        }
        path
    }

    /// The plan, once all jobs are placed.
    pub fn plan(&self) -> Vec<u32> {
        let (mut plan, mut placed) = (vec![0; self.picks.len()], vec![0; self.left.len()]);
        for (pick, &kind) in self.picks.iter().enumerate() {
            plan[self.model.kinds[kind].first + placed[kind]] =
                self.levels.partition_point(|level| level.first <= pick) as u32 - 1;
            placed[kind] += 1;
        }
        plan
    }

    fn descend(&mut self, quota: Quota) {
        let Some(pivot) = self.left.iter().position(|&count| count > 0) else { return };
        self.reach.clear();
        self.levels.push(Level { first: self.picks.len(), quota });
        self.push(pivot, self.with(Partial { load: 0, value: 0, next: 0, was_offered: false }, pivot, true));
    }

    /// Keeping this for every level would take memory for machines times kinds.
    fn measure_reach(&mut self, first: usize) {
        let kinds = self.model.kinds;
        self.reach.resize(kinds.len() + 1, 0);
        self.picks[first + 1..].iter().for_each(|&kind| self.reach[kind] += kinds[kind].duration);
        for (index, kind) in kinds.iter().enumerate().skip(self.picks[first]).rev() {
            let is_last = index + 1 == self.model.class_ends[kind.class];
            let setup = if is_last { self.model.simple.classes()[kind.class].setup } else { 0 };
            self.reach[index] += self.reach[index + 1] + kind.duration * u64::from(self.left[index]) + setup;
        }
    }

    fn with(&self, before: Partial, kind: usize, enters: bool) -> Partial {
        let (job, priced) = (&self.model.kinds[kind], self.model.priced.as_ref());
        let setup = if enters { self.model.simple.classes()[job.class].setup } else { 0 };
        let value = priced.map_or(0, |priced| priced.jobs[kind] + if enters { priced.setups[job.class] } else { 0 });
        Partial {
            load: before.load + setup + job.duration,
            value: before.value + i64::from(value),
            next: kind,
            was_offered: false,
        }
    }

    fn push(&mut self, kind: usize, partial: Partial) {
        self.left[kind] -= 1;
        self.picks.push(kind);
        self.partials.push(partial);
    }

    fn pop(&mut self) {
        if let Some(kind) = self.picks.pop() {
            self.left[kind] += 1;
            self.partials.pop();
        }
    }

    /// Adds the next job that fits and leaves the quota within reach, if there is one.
    fn extend(&mut self, meter: &mut Meter) -> bool {
        let (model, top, level) = (&*self.model, self.picks.len() - 1, &self.levels[self.levels.len() - 1]);
        let (before, class) = (self.partials[top], model.kinds[self.picks[top]].class);
        let mut kind = before.next;
        let mut found = None;
        while found.is_none() && kind < self.left.len() && before.load + self.reach[kind] >= level.quota.load {
            meter.spend(3);
            if self.left[kind] > 0 {
                let own = model.kinds[kind].class;
                let after = self.with(before, kind, own != class);
                let shortest = model.kinds[model.class_ends[own] - 1].duration;
                if after.load <= model.guess {
                    let best_rest = |priced: &super::model::Priced| {
                        priced.table.best_from(kind, ((model.guess - after.load) / priced.unit) as usize)
                    };
                    meter.spend(6);
                    let is_promising = model
                        .priced
                        .as_ref()
                        .is_none_or(|priced| after.value + i64::from(best_rest(priced)) >= level.quota.value);
                    found = is_promising.then_some((kind, after));
                } else if after.load - model.kinds[kind].duration + shortest > model.guess {
                    kind = model.class_ends[own] - 1;
                }
            }
            kind += 1;
        }
        self.partials[top].next = if found.is_some() { kind } else { self.left.len() };
        found.map(|(kind, after)| self.push(kind, after)).is_some()
    }

    /// Enters the state after this fill, unless it is hopeless or was entered before.
    fn try_descend(&mut self, seen: &mut Seen, meter: &mut Meter) -> bool {
        let machines = self.model.simple.machines() - self.levels.len();
        meter.spend(60 + 4 * self.left.len());
        let Some(quota) = self.model.quota(&self.left, machines) else { return false };
        if self.model.rules.memory {
            let mut writer = KeyWriter::new(&mut self.key);
            self.left.iter().zip(self.model.kinds).for_each(|(&count, kind)| writer.push(count, kind.count));
            if seen.covers(&self.key, machines) {
                return false;
            }
            seen.enter(&self.key, machines);
        }
        meter.spend(150 + 3 * self.left.len());
        self.descend(quota);
        true
    }
}

impl Walk for Path<'_> {
    fn depth(&self) -> usize {
        self.levels.len()
    }

    fn advance(&mut self, seen: &mut Seen, meter: &mut Meter) -> Move {
        let Level { first, quota } = self.levels[self.levels.len() - 1];
        if self.reach.is_empty() && self.picks.len() > first {
            self.measure_reach(first);
        }
        while self.picks.len() > first {
            if !meter.spend(10) {
                return Move::Paused;
            } else if self.extend(meter) {
                continue;
            }
            let top = self.picks.len() - 1;
            let Partial { load, value, was_offered, .. } = self.partials[top];
            self.partials[top].was_offered = true;
            if !was_offered && load >= quota.load && value >= quota.value {
                meter.spend(30 + 2 * self.model.class_ends.len() + 8 * (top - first));
                if self.picks.len() == self.model.simple.len() {
                    return Move::Done;
                }
                if !self.model.is_dominated(&self.picks[first..], &self.left, self.model.guess - load)
                    && self.try_descend(seen, meter)
                {
                    return Move::Down;
                }
            }
            self.pop();
        }
        self.retreat();
        meter.spend(2 * self.left.len());
        Move::Up
    }

    fn retreat(&mut self) {
        self.reach.clear();
        let first = self.levels.pop().map_or(0, |level| level.first);
        while self.picks.len() > first {
            self.pop();
        }
    }
}
