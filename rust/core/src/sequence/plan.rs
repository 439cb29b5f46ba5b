//! A plan, and what it is worth.

use super::{Instance, NEVER, Time};

/// Each machine's jobs, in running order. Every job starts as soon as it can.
pub type Plan = Vec<Vec<u32>>;

/// The aims, in the order in which they count. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    /// The sum of weight times lateness.
    pub tardiness: i128,
    /// When the last job ends.
    pub makespan: Time,
    /// The time that all setups take.
    pub setups: Time,
}

impl Value {
    /// Works a plan's value out from nothing, unless it breaks a rule.
    pub fn of(instance: &Instance, plan: &Plan) -> Option<Self> {
        let (mut value, mut is_placed) = (Self::default(), vec![false; instance.jobs()]);
        let mut has_run = vec![false; instance.class_count()];
        if plan.len() != instance.machines.len() {
            return None;
        }
        for (machine, jobs) in plan.iter().enumerate() {
            let (mut state, mut free) = (instance.machines[machine].loaded, instance.machines[machine].ready);
            for (place, &job) in jobs.iter().enumerate() {
                let is_repeat = std::mem::replace(is_placed.get_mut(job as usize)?, true);
                let class = instance.class(job);
                let is_split = (place == 0 || class != state) && std::mem::replace(&mut has_run[class as usize], true);
                if is_repeat || instance.duration(job, machine) == NEVER || is_split && instance.whole[class as usize] {
                    return None;
                }
                value.setups += instance.table(machine).get(state, class);
                (state, free) = (class, instance.end_after(machine, state, free, job));
                value.tardiness += instance.dates_of(job).tardiness(free);
                value.makespan = value.makespan.max(free);
            }
        }
        (!is_placed.contains(&false)).then_some(value)
    }
}

/// Orders the jobs within each run of a class by their dates, which changes no setup.
pub(super) fn sort_runs(instance: &Instance, plan: &mut Plan) {
    for run in plan.iter_mut().flat_map(|jobs| jobs.chunk_by_mut(|&a, &b| instance.class(a) == instance.class(b))) {
        run.sort_unstable_by_key(|&job| (instance.dates_of(job).due, instance.dates_of(job).release, job));
    }
}
