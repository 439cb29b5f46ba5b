//! The last aim: of the plans that end as early as the best, one with little setup time.

use super::bounds::{Reason, classes};
use super::instance::Builder;
use super::{Instance, Run, auto, schedule};
use crate::{Goal, Options, Patience};

/// Up to so many jobs, all ways to share them out are tried.
const MOST_JOBS_TO_TRY: usize = 10;
/// Where the machines are full, whole classes seldom fit. Looking then gets these steps and this share of those spent,
/// and is left out beyond so many jobs.
const BRIEF_STEPS: u64 = 300_000;
const SHARE: u64 = 40;
const MOST_JOBS: usize = 20_000;
/// Where one job fixes the makespan they mostly do, and it gets these steps and so many for each class.
const LONG_STEPS: (u64, u64) = (100_000_000, 500);

/// A plan with less setup time than the run's and no later end, if one turns up.
pub(super) fn find(run: &Run) -> Option<Vec<u32>> {
    let (instance, end) = (&run.instance, run.makespan());
    let is_roomy = matches!(run.bound().reason, Reason::LongestJob(_) | Reason::LongJobs);
    if run.budget.reached().is_some() || instance.len() > MOST_JOBS && !is_roomy {
        return None;
    }
    let volume = |plan: &[u32]| schedule::loads(instance, plan).into_iter().map(u128::from).sum::<u128>();
    let extra = |class| u128::from(classes::setups_needed(instance, class, end) - 1) * u128::from(class.setup);
    let (least, now) =
        (u128::from(instance.total()) + instance.classes().iter().map(extra).sum::<u128>(), volume(run.plan()));
    let plan = match instance.len() {
        _ if now <= least => return None,
        ..=MOST_JOBS_TO_TRY => least_volume(instance, end),
        _ if is_roomy => whole_classes(run, LONG_STEPS.0 + LONG_STEPS.1 * instance.classes().len() as u64)?,
        _ => whole_classes(run, BRIEF_STEPS + run.budget.spent() / SHARE)?,
    };
    (volume(&plan) < now).then_some(plan)
}

/// The plan with the least load in all, of those that end by `end`. There must be one.
fn least_volume(instance: &Instance, end: u64) -> Vec<u32> {
    let (sets, mut loads) = (1usize << instance.len(), vec![0u64]);
    for class in instance.classes() {
        let first = class.jobs().start;
        for (duration, job) in instance.jobs_of(class) {
            (0..1 << job)
                .for_each(|set| loads.push(loads[set] + duration + if set >> first == 0 { class.setup } else { 0 }));
        }
    }
    // For each number of machines and set of jobs: the least load in all, and what the last machine takes.
    let mut table = vec![vec![(u128::MAX, 0); sets]; instance.machines() + 1];
    table.iter_mut().for_each(|row| row[0].0 = 0);
    for machines in 1..table.len() {
        for set in 1..sets {
            // That machine has the set's last job.
            let (last, mut others) = (1 << set.ilog2(), set);
            while others & last != 0 {
                if loads[others] <= end {
                    let total = table[machines - 1][set ^ others].0.saturating_add(loads[others].into());
                    table[machines][set] = table[machines][set].min((total, others));
                }
                others = (others - 1) & set;
            }
        }
    }
    let (mut plan, mut left) = (vec![0; instance.len()], sets - 1);
    for (machine, row) in (0..).zip(table.iter().rev()) {
        (0..plan.len()).filter(|job| row[left].1 >> job & 1 == 1).for_each(|job| plan[job] = machine);
        left ^= row[left].1;
    }
    plan
}

/// A plan that ends as early, and splits only the classes that no machine can hold.
fn whole_classes(run: &Run, steps: u64) -> Option<Vec<u32>> {
    let (instance, end, mut builder) = (&run.instance, run.makespan(), Builder::default());
    for class in instance.classes() {
        match class.size() <= end && class.setup > 0 {
            true => builder.class(class.setup, [(class.work, class.jobs().start)]),
            false => builder.class(class.setup, instance.jobs_of(class)),
        }
    }
    let merged = Some(builder.finish(instance.machines())).filter(|merged| merged.len() < instance.len())?;
    if classes::refute(&merged, end).is_some() {
        return None;
    }
    let options = Options { goal: Goal::Deadline(end), ..run.options };
    let packing = run.within(merged, options, steps, |packing| auto(packing, Patience::Full, &[]));
    let mut plan = Some(vec![u32::MAX; instance.len()]).filter(|_| packing.makespan() <= end)?;
    packing.instance.write_to_origin(packing.plan(), &mut plan);
    (1..plan.len()).for_each(|job| plan[job] = if plan[job] == u32::MAX { plan[job - 1] } else { plan[job] });
    Some(plan)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::testing::{for_small_instances, optimum};

    #[test]
    fn trying_all_ways_finds_the_least_setup_time() {
        for_small_instances(600, |instance| {
            let (end, machines) = (optimum(instance), instance.machines());
            if instance.is_empty() || machines.pow(instance.len() as u32) > 20_000 {
                return;
            }
            let volume = |plan: &[u32]| {
                let loads = schedule::loads(instance, plan);
                loads.iter().all(|&load| load <= end).then(|| loads.into_iter().map(u128::from).sum::<u128>())
            };
            let plan = |number: usize| {
                (0..instance.len() as u32).map(|job| (number / machines.pow(job) % machines) as u32).collect::<Vec<_>>()
            };
            let least = (0..machines.pow(instance.len() as u32)).filter_map(|number| volume(&plan(number))).min();
            assert_eq!(volume(&least_volume(instance, end)), least);
        });
    }
}
