//! Packs machine after machine, class by class, with subset sums.
//!
//! A machine first continues the class that the last one left open, or starts the largest. It then either closes
//! with whole classes or opens another class, whichever wastes less: opening costs one more setup later. At most one
//! class is open at a time, so the result is a block-schedule. It is a heuristic: failing proves nothing.

use super::shelf::{Effort, Shelf};
use crate::partition::Instance;
use crate::{Meter, Random};

/// How many of the largest classes are considered for opening.
const CANDIDATES: usize = 8;
/// The home of a class that does not stay whole.
const SPLIT: u32 = u32::MAX;

/// A class with some of its jobs placed.
struct Open {
    class: usize,
    jobs: Shelf,
}

/// Packs one instance at any number of capacities, sorting nothing twice and a class's jobs only if it is split.
pub(crate) struct Packer<'a> {
    instance: &'a Instance,
    classes_by_size: Vec<u32>,
    class_sizes: Vec<u64>,
    jobs_by_size: Vec<u32>,
    is_sorted: Vec<bool>,
    random: Random,
    is_varied: bool,
}

/// The state of one attempt.
struct Packing {
    wholes: Shelf,
    open: Option<Open>,
    plan: Vec<u32>,
    /// The machine of each class that stays whole, by size. Its jobs join the plan at the end, in one sweep.
    homes: Vec<u32>,
    machine: u32,
    effort: Effort,
    capacity: u64,
    /// The setups beyond the first that the untouched classes will need.
    forced: u64,
}

impl Packing {
    fn place_wholes(&mut self, items: &[usize]) {
        for &item in items {
            self.wholes.take(item);
            self.homes[item] = self.machine;
        }
    }
}

/// The sizes in ascending order, and the number of each.
fn ascending(items: impl Iterator<Item = (u64, usize)>, meter: &mut Meter) -> (Vec<u64>, Vec<u32>) {
    let mut items: Vec<_> = items.map(|(size, number)| (size, number as u32)).collect();
    crate::sort::ascending(&mut items, meter);
    items.into_iter().unzip()
}

/// The time of the setups after the first that this much work of a class needs.
fn forced_setups(setup: u64, work: u64, capacity: u64) -> u64 {
    (work.saturating_sub(1) / (capacity - setup).max(1)).saturating_mul(setup)
}

impl<'a> Packer<'a> {
    pub fn new(instance: &'a Instance, seed: u64, meter: &mut Meter) -> Self {
        let sizes = instance.classes().iter().enumerate().map(|(index, class)| (class.size(), index));
        let (class_sizes, classes_by_size) = ascending(sizes, meter);
        Self {
            instance,
            classes_by_size,
            class_sizes,
            jobs_by_size: vec![0; instance.len()],
            is_sorted: vec![false; instance.classes().len()],
            random: Random::new(seed),
            is_varied: false,
        }
    }

    /// Takes classes in a random order, not the largest first: worse on average, but better as the best of many.
    pub fn varied(self) -> Self {
        Self { is_varied: true, ..self }
    }

    /// A plan with no load above `capacity`, trying up to `attempts` subsets for each fill.
    pub fn pack(&mut self, capacity: u64, attempts: usize, meter: &mut Meter) -> Option<Vec<u32>> {
        let (classes, machines) = (self.instance.classes(), self.instance.machines());
        if capacity < self.instance.longest_with_setup() || !meter.spend(self.instance.len() + 4 * classes.len()) {
            return None;
        }
        let mut packing = Packing {
            wholes: Shelf::new(self.class_sizes.clone()),
            open: None,
            plan: vec![0; self.instance.len()],
            homes: vec![SPLIT; classes.len()],
            machine: 0,
            effort: Effort { attempts, tolerance: 0 },
            capacity,
            forced: 0,
        };
        let oversized = self
            .classes_by_size
            .iter()
            .rev()
            .map(|&class| &classes[class as usize])
            .take_while(|class| class.size() > capacity);
        packing.forced =
            oversized.map(|class| forced_setups(class.setup, class.work, capacity)).fold(0, u64::saturating_add);
        while !packing.wholes.is_empty() || packing.open.is_some() {
            let left = (machines - packing.machine as usize) as u64;
            let open = packing.open.as_ref().map_or(0, |open| {
                (classes[open.class].setup + open.jobs.total()).saturating_add(forced_setups(
                    classes[open.class].setup,
                    open.jobs.total(),
                    capacity,
                ))
            });
            let mean = packing.wholes.total().saturating_add(open).saturating_add(packing.forced).div_ceil(left.max(1));
            if left == 0 || mean > capacity || !meter.spend(150) {
                return None;
            }
            // Later machines have less to choose from and setups to pay, so this one may waste little of its share.
            packing.effort.tolerance = ((capacity - mean) / 8).min(capacity >> 14);
            self.fill_machine(&mut packing, meter)?;
            packing.machine += 1;
        }
        let mut homes = vec![0; classes.len()];
        self.classes_by_size.iter().zip(packing.homes).for_each(|(&class, home)| homes[class as usize] = home);
        for (class, home) in classes.iter().zip(homes).filter(|pair| pair.1 != SPLIT) {
            packing.plan[class.jobs()].fill(home);
        }
        Some(packing.plan)
    }

    fn fill_machine(&mut self, packing: &mut Packing, meter: &mut Meter) -> Option<()> {
        let mut room = packing.capacity;
        if packing.open.is_none() {
            let rank = if self.is_varied { self.random.below(CANDIDATES / 2) } else { 0 };
            let largest = packing.wholes.descending().take(rank + 1).last()?;
            if packing.wholes.size(largest) <= room {
                room -= packing.wholes.size(largest);
                packing.place_wholes(&[largest]);
            } else {
                packing.open = Some(self.open(largest, meter)?);
                self.take_to_split(packing, largest);
            }
        }
        if let Some(mut open) = packing.open.take() {
            let longest = open.jobs.descending().next()?;
            room -= self.instance.classes()[open.class].setup + open.jobs.size(longest);
            self.place_jobs(packing, &mut open, &[longest]);
            let (jobs, left) = open.jobs.best_fill(room, packing.effort, &mut self.random, meter);
            self.place_jobs(packing, &mut open, &jobs);
            room = left;
            packing.open = (!open.jobs.is_empty()).then_some(open);
        }
        let (wholes, waste) = packing.wholes.best_fill(room, packing.effort, &mut self.random, meter);
        let may_open = packing.open.is_none() && waste > packing.effort.tolerance && waste < packing.wholes.total();
        if !(may_open && self.open_instead(packing, room, waste, meter).is_some()) {
            packing.place_wholes(&wholes);
        }
        Some(())
    }

    /// Fills `room` with the largest classes and part of another, if that loses less than `waste`.
    fn open_instead(&mut self, packing: &mut Packing, mut room: u64, waste: u64, meter: &mut Meter) -> Option<()> {
        let (mut wholes, mut candidates) = (Vec::new(), Vec::new());
        for item in packing.wholes.descending() {
            let class = &self.instance.classes()[self.classes_by_size[item] as usize];
            if candidates.is_empty() && class.size() <= room && room - class.size() > class.setup {
                room -= class.size();
                wholes.push(item);
            } else if candidates.len() < CANDIDATES {
                candidates.push((class, item));
            } else {
                break;
            }
        }
        meter.spend(20 * (wholes.len() + candidates.len()));
        candidates.retain(|(class, _)| class.jobs().len() > 1 && class.setup < waste.min(room) && class.size() > room);
        if self.is_varied {
            let turn = self.random.below(candidates.len());
            candidates.rotate_left(turn);
        } else {
            candidates.sort_by_key(|(class, _)| class.setup);
        }
        let (mut least, mut best) = (waste, None);
        for (class, item) in candidates.into_iter().take(packing.effort.attempts.div_ceil(8)) {
            if class.setup + packing.effort.tolerance >= least && best.is_some() {
                break;
            }
            let mut open = self.open(item, meter)?;
            let (jobs, left) = open.jobs.best_fill(room - class.setup, packing.effort, &mut self.random, meter);
            if !jobs.is_empty() && class.setup + left < least {
                (least, best) = (class.setup + left, Some((item, open, jobs)));
            }
        }
        let (item, mut open, jobs) = best?;
        packing.place_wholes(&wholes);
        self.take_to_split(packing, item);
        self.place_jobs(packing, &mut open, &jobs);
        packing.open = Some(open);
        Some(())
    }

    fn open(&mut self, item: usize, meter: &mut Meter) -> Option<Open> {
        let index = self.classes_by_size[item] as usize;
        let class = &self.instance.classes()[index];
        let jobs = &mut self.jobs_by_size[class.jobs()];
        let sizes = if self.is_sorted[index] {
            jobs.iter().map(|&job| self.instance.durations()[job as usize]).collect()
        } else {
            let (sizes, numbers) = ascending(self.instance.jobs_of(class), meter);
            jobs.copy_from_slice(&numbers);
            self.is_sorted[index] = meter.is_live();
            sizes
        };
        meter.spend(100 + 3 * jobs.len()).then(|| Open { class: index, jobs: Shelf::new(sizes) })
    }

    fn take_to_split(&self, packing: &mut Packing, item: usize) {
        let class = &self.instance.classes()[self.classes_by_size[item] as usize];
        packing.wholes.take(item);
        packing.forced = packing.forced.saturating_sub(forced_setups(class.setup, class.work, packing.capacity));
    }

    fn place_jobs(&self, packing: &mut Packing, open: &mut Open, items: &[usize]) {
        let jobs = &self.jobs_by_size[self.instance.classes()[open.class].jobs()];
        for &item in items {
            open.jobs.take(item);
            packing.plan[jobs[item] as usize] = packing.machine;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;
    use crate::partition::schedule::makespan;
    use crate::partition::testing::{for_small_instances, optimum};

    #[test]
    fn respects_the_capacity_and_mostly_reaches_the_optimum() {
        let (mut tried, mut packed) = (0, 0);
        for_small_instances(3000, |instance| {
            let (budget, best) = (Budget::default(), optimum(instance));
            let meter = &mut budget.meter(u64::MAX);
            tried += 1;
            if let Some(plan) = Packer::new(instance, 0, meter).pack(best, 16, meter) {
                assert_eq!(makespan(instance, &plan), best);
                packed += 1;
            }
        });
        assert!(packed * 10 > tried * 8, "{packed} of {tried}");
    }
}
