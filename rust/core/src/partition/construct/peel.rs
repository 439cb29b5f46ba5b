//! Packs few jobs to a machine, where classes span many: each class fills machines of its own, and only the rests share.
//!
//! A class's last fills have the least to choose from, and would make most of the waste. So the early ones pay a little
//! waste to use few and large jobs, which leaves many small ones for the end. Classes do not depend on each other, so
//! threads share them. It is a heuristic: failing proves nothing.

use super::Packer;
use super::closest::Closest;
use crate::partition::instance::Builder;
use crate::partition::{Class, Instance};
use crate::{Budget, Meter, team};

/// A task has about so many jobs.
const STRIP_JOBS: usize = 10_000;
/// A larger class is dealt out in hands of about so many jobs, each with sizes from all over its range.
const HAND_JOBS: usize = 128;
/// So many jobs of one hand go on to the next, which spares it the last fills.
const CARRIED_JOBS: usize = 32;
/// For each number of jobs that a fill tries.
const SEARCH_STEPS: usize = 150;
/// The last fills are easy if so many jobs are left for them.
const SPARE_JOBS: f64 = 9.0;
/// In hundredths of about the distance between neighbouring sizes: the waste that a second or third job must save, its
/// rise as the last fills lack jobs, what a later job must save, and the waste that is good enough.
const EARLY_PRICE: f64 = 15.0;
const LACK_PRICE: f64 = 12.0;
const LATE_PRICE: f64 = 35.0;
const TOLERANCE: f64 = 4.0;
/// The machine of a job that goes with the rests.
const REST: u32 = u32::MAX;

/// Some neighbouring classes, whose machines are numbered from 0.
struct Strip<'a> {
    classes: &'a [Class],
    plan: &'a mut [u32],
    machines: u32,
    is_done: bool,
}

/// A plan with no load above `capacity`, if this finds one.
pub(super) fn pack(instance: &Instance, capacity: u64, threads: usize, budget: &Budget) -> Option<Vec<u32>> {
    if capacity < instance.longest_with_setup() {
        return None;
    }
    let mut plan = vec![REST; instance.len()];
    let (mut strips, mut unshared) = (Vec::new(), plan.as_mut_slice());
    for classes in instance.classes().chunk_by(|a, b| a.jobs().start / STRIP_JOBS == b.jobs().start / STRIP_JOBS) {
        let plan = unshared.split_off_mut(..classes.iter().map(|class| class.jobs().len()).sum())?;
        strips.push(Strip { classes, plan, machines: 0, is_done: false });
    }
    // Each has a share of the steps by its size, so that the outcome does not depend on the threads.
    let per_job = budget.remaining() / instance.len().max(1) as u64;
    let tasks = strips.iter_mut().map(|strip| (budget.meter(per_job * strip.plan.len() as u64), strip)).collect();
    team::share(tasks, threads, 100 * instance.len() as u64, budget, |(mut meter, strip)| {
        strip.is_done = strip.peel(instance, capacity, &mut meter).is_some();
    });
    let mut used = 0;
    for strip in strips {
        strip.is_done.then_some(())?;
        strip.plan.iter_mut().for_each(|machine| *machine = machine.saturating_add(used));
        used += strip.machines;
    }
    let mut rests = Builder::default();
    for class in instance.classes() {
        rests.class(class.setup, instance.jobs_of(class).filter(|&(_, job)| plan[job] == REST));
    }
    let left = instance.machines().checked_sub(used as usize).filter(|&left| left > 0 || rests.len() == 0)?;
    let (rests, meter) = (rests.finish(left), &mut budget.meter(u64::MAX));
    let mut packer = Packer::new(&rests, 0, meter);
    let shared = packer.pack(capacity, 1, meter).or_else(|| packer.pack(capacity, 8, meter))?;
    rests.write_to_origin(&shared.iter().map(|machine| used + machine).collect::<Vec<_>>(), &mut plan);
    Some(plan)
}

impl Strip<'_> {
    /// Gives up if the meter runs out.
    fn peel(&mut self, instance: &Instance, capacity: u64, meter: &mut Meter) -> Option<()> {
        let first = self.classes.first()?.jobs().start;
        let (mut closest, mut jobs, mut hand) = (Closest::default(), Vec::new(), Vec::new());
        for class in self.classes.iter().filter(|class| class.size() > capacity) {
            jobs.clear();
            jobs.extend(instance.jobs_of(class).map(|(duration, job)| (duration, (job - first) as u32)));
            crate::sort::ascending(&mut jobs, meter);
            let hands = ((jobs.len() + HAND_JOBS / 2) / HAND_JOBS).max(1);
            hand.clear();
            for number in 0..hands {
                if hand.len() > CARRIED_JOBS {
                    hand.clear(); // what could not be placed goes with the rests
                }
                hand.extend(jobs.iter().skip(number).step_by(hands));
                hand.sort();
                let kept = if number + 1 < hands { CARRIED_JOBS } else { 0 };
                self.fill(&mut hand, kept, class.setup, capacity - class.setup, &mut closest, meter)?;
            }
        }
        Some(())
    }

    /// Fills machines from a sorted hand, until `kept` jobs are left, one machine holds the rest, or the waste is large.
    fn fill(
        &mut self,
        hand: &mut Vec<(u64, u32)>,
        kept: usize,
        setup: u64,
        room: u64,
        closest: &mut Closest,
        meter: &mut Meter,
    ) -> Option<()> {
        let unit = room as f64 / (100 * hand.len()) as f64;
        let mut work: u64 = hand.iter().map(|job| job.0).sum();
        while work > room && hand.len() > kept {
            let (fills, jobs) = (work as f64 / room as f64, hand.len() as f64);
            let price = |count: usize| {
                // How many jobs the last fills would lack if all took one more than this.
                let lack = (SPARE_JOBS + (count + 1) as f64 * fills - jobs).max(0.0);
                let units = if count < 3 { EARLY_PRICE + LACK_PRICE * lack * lack } else { LATE_PRICE };
                if fills < 2.0 { 0 } else { (units * unit) as u64 }
            };
            closest.search(hand.iter().map(|job| job.0), room, (TOLERANCE * unit) as u64, SEARCH_STEPS, price);
            meter.spend(4 * closest.steps).then_some(())?;
            if closest.best.is_empty() || closest.waste > setup.max(room / 16) {
                break;
            }
            for &position in &closest.best {
                self.plan[hand.remove(position).1 as usize] = self.machines;
            }
            work -= room - closest.waste;
            self.machines += 1;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::partition::bounds::classes;
    use crate::partition::schedule::makespan;
    use crate::partition::testing::{for_small_instances, optimum};

    #[test]
    fn respects_the_capacity_and_often_reaches_the_optimum() {
        let (mut tried, mut packed) = (0, 0);
        for_small_instances(3000, |instance| {
            let best = optimum(instance);
            tried += 1;
            if let Some(plan) = pack(instance, best, 1, &Budget::default()) {
                assert_eq!(makespan(instance, &plan), best);
                packed += 1;
            }
            assert!(best == 0 || pack(instance, best - 1, 1, &Budget::default()).is_none());
        });
        assert!(packed * 10 > tried * 7, "{packed} of {tried}");
    }

    #[test]
    fn three_jobs_to_a_machine_come_close_to_the_bound_on_any_threads() {
        let (jobs, mut random) = (4 * STRIP_JOBS, Random::new(0));
        let durations: Vec<u64> = (0..jobs).map(|_| 1 + random.below(1_000_000) as u64).collect();
        for count in [jobs / 100, 7] {
            let labels: Vec<u32> = (0..jobs).map(|_| random.below(count) as u32).collect();
            let instance = Instance::new(&durations, &labels, &vec![100_000; count], jobs / 3).unwrap();
            let capacity = classes::bound(&instance).value * 1002 / 1000;
            let plan = pack(&instance, capacity, 1, &Budget::default()).unwrap();
            assert!(makespan(&instance, &plan) <= capacity);
            assert_eq!(pack(&instance, capacity, 3, &Budget::default()), Some(plan));
            assert_eq!(pack(&instance, capacity, 3, &Budget::new(Some(100_000), None)), None);
        }
    }
}
