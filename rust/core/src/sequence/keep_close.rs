//! For planning again: of equally good plans, finds one that moves few jobs from where an earlier plan had them.
//!
//! A job has moved if it is on another machine, or is not in the longest sequence there that keeps the earlier order.

use super::{Instance, NEVER, Plan, Run, Value};
use crate::{Meter, Random};

/// For putting the new jobs in, and again for moving jobs back.
const STEPS: u64 = 150_000_000;
const TRIES_PER_JOB: usize = 4000;

/// The jobs that an earlier plan and this instance share, where that plan had them.
pub struct Earlier {
    plan: Plan,
    /// Each job's machine and place then, unless it is new.
    homes: Vec<Option<(usize, usize)>>,
}

/// What one machine comes to, unless it cannot run these jobs.
fn value_on(instance: &Instance, machine: usize, jobs: &[u32], meter: &mut Meter) -> Option<Value> {
    let (mut state, mut free, mut value) =
        (instance.machines[machine].loaded, instance.machines[machine].ready, Value::default());
    meter.spend(30 + 8 * jobs.len());
    for &job in jobs {
        value.setups += instance.table(machine).get(state, instance.class(job));
        (state, free) =
            (instance.class(job), Some(instance.end_after(machine, state, free, job)).filter(|&end| end < NEVER)?);
        value.tardiness += instance.dates_of(job).tardiness(free);
        value.makespan = free;
    }
    Some(value)
}

fn total(values: &[Value]) -> Value {
    let add = |sum: Value, own: &Value| Value {
        tardiness: sum.tardiness + own.tardiness,
        makespan: sum.makespan.max(own.makespan),
        setups: sum.setups + own.setups,
    };
    values.iter().fold(Value::default(), add)
}

impl Earlier {
    /// Entries that are no jobs of the instance, or repeat one, are left out.
    pub fn new(instance: &Instance, mut plan: Plan) -> Self {
        let mut homes = vec![None; instance.jobs()];
        plan.resize(instance.machines.len(), Vec::new());
        for (machine, jobs) in plan.iter_mut().enumerate() {
            let mut places = 0..;
            jobs.retain(|&job| match homes.get_mut(job as usize) {
                Some(home @ None) => {
                    *home = places.next().map(|place| (machine, place));
                    true
                }
                _ => false,
            });
        }
        Self { plan, homes }
    }

    /// How many of the jobs that it knows a plan has moved.
    pub fn moved(&self, plan: &Plan) -> usize {
        self.homes.iter().flatten().count()
            - plan.iter().enumerate().map(|(machine, jobs)| self.unmoved(machine, jobs)).sum::<usize>()
    }

    fn unmoved(&self, machine: usize, jobs: &[u32]) -> usize {
        // The least last place of a rising sequence of each length.
        let mut lasts: Vec<usize> = Vec::new();
        for (_, place) in jobs.iter().filter_map(|&job| self.homes[job as usize]).filter(|home| home.0 == machine) {
            match lasts.partition_point(|&last| last < place) {
                length if length == lasts.len() => lasts.push(place),
                length => lasts[length] = place,
            }
        }
        lasts.len()
    }

    /// Offers the earlier plan, with each job that lacks a place put where it does least harm.
    pub fn offer_to(&self, run: &mut Run) {
        let (instance, mut plan) = (run.instance.clone(), self.plan.clone());
        let mut meter = run.budget.meter(STEPS);
        plan.iter_mut()
            .enumerate()
            .for_each(|(machine, jobs)| jobs.retain(|&job| instance.duration(job, machine) < NEVER));
        let mut values: Vec<_> = plan
            .iter()
            .enumerate()
            .filter_map(|(machine, jobs)| value_on(&instance, machine, jobs, &mut meter))
            .collect();
        let is_placed = |job: u32| self.homes[job as usize].is_some_and(|home| instance.duration(job, home.0) < NEVER);
        for job in (0..instance.jobs() as u32).filter(|&job| !is_placed(job)) {
            let mut best = None;
            for (machine, jobs) in plan.iter_mut().enumerate() {
                let before = values[machine];
                for place in 0..=jobs.len() {
                    jobs.insert(place, job);
                    if let Some(value) = value_on(&instance, machine, jobs, &mut meter) {
                        values[machine] = value;
                        best = best.into_iter().chain([(total(&values), machine, place, value)]).min();
                    }
                    jobs.remove(place);
                    if !meter.spend(2 * values.len()) {
                        return;
                    }
                }
                values[machine] = before;
            }
            let Some((_, machine, place, value)) = best else { return };
            plan[machine].insert(place, job);
            values[machine] = value;
        }
        drop(meter);
        run.offer_as_equal(plan);
    }

    /// Moves jobs of the run's plan back, as far as that costs nothing.
    pub fn approach(&self, run: &mut Run) {
        let (instance, mut plan, mut random) =
            (run.instance.clone(), run.plan().clone(), Random::new(run.options.seed));
        let mut meter = run.budget.meter(0);
        meter.overdraw(|meter| {
            let mut values: Vec<_> = plan
                .iter()
                .enumerate()
                .filter_map(|(machine, jobs)| value_on(&instance, machine, jobs, meter))
                .collect();
            let (mut moved, has_whole) = (self.moved(&plan), instance.whole.contains(&true));
            for _ in 0..TRIES_PER_JOB * instance.jobs() {
                if moved == 0 || meter.used() > STEPS || !meter.spend(150 + 4 * plan.len()) {
                    break;
                }
                let (machines, saved) = self.change(&instance, &mut plan, &mut random);
                let (before, old_total) = (machines.map(|machine| values[machine]), total(&values));
                let count = if machines[0] == machines[1] { 1 } else { 2 };
                let unmoved =
                    |lines: [&[u32]; 2]| (0..count).map(|at| self.unmoved(machines[at], lines[at])).sum::<usize>();
                let mut judge = |&machine: &usize| {
                    value_on(&instance, machine, &plan[machine], meter).map(|value| values[machine] = value).is_some()
                };
                let is_as_good = machines[..count].iter().all(&mut judge) && total(&values) <= old_total;
                let gain = is_as_good
                    .then(|| {
                        unmoved(machines.map(|machine| &*plan[machine])).checked_sub(unmoved([&saved[0], &saved[1]]))
                    })
                    .flatten();
                meter.spend(if is_as_good {
                    20 * saved[0].len() + usize::from(has_whole) * 10 * instance.jobs()
                } else {
                    0
                });
                if let Some(gain) = gain.filter(|_| !has_whole || Value::of(&instance, &plan).is_some()) {
                    moved -= gain;
                } else {
                    for ((machine, jobs), value) in machines.into_iter().zip(saved).zip(before) {
                        (plan[machine], values[machine]) = (jobs, value);
                    }
                }
            }
        });
        drop(meter);
        run.offer_as_equal(plan);
    }

    /// Swaps two stretches of jobs, mostly so that one goes home. Returns the two machines, and their jobs before.
    fn change(&self, instance: &Instance, plan: &mut Plan, random: &mut Random) -> ([usize; 2], [Vec<u32>; 2]) {
        let stretch = |jobs: &[u32], from: usize, random: &mut Random| {
            let run = jobs[from..].iter().take_while(|&&job| instance.class(job) == instance.class(jobs[from])).count();
            from..jobs.len().min(from + random.pick(&[0, 1, 1, 2, run, run, jobs.len()]))
        };
        let first = random.below(plan.len());
        let from = random.below(plan[first].len());
        let home = plan[first].get(from).and_then(|&job| self.homes[job as usize]).filter(|_| random.below(4) > 0);
        let second = home.map_or_else(|| random.below(plan.len()), |home| home.0);
        let saved = [plan[first].clone(), plan[second].clone()];
        let (own, other) =
            (stretch(&saved[0], from, random), stretch(&saved[1], random.below(saved[1].len() + 1), random));
        if first != second {
            plan[first].splice(own.clone(), saved[1][other.clone()].iter().copied());
            plan[second].splice(other, saved[0][own].iter().copied());
        } else if own.end <= other.start || other.end <= own.start {
            let (early, late) = if own.end <= other.start { (own, other) } else { (other, own) };
            plan[first].splice(late.clone(), saved[0][early.clone()].iter().copied());
            plan[first].splice(early, saved[0][late].iter().copied());
        } else {
            plan[first][own].sort_by_key(|&job| self.homes[job as usize]);
        }
        ([first, second], saved)
    }
}
