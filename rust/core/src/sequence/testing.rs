//! Seeded small instances, brute force, and the properties that hold the engine against it.

use super::auto;
use super::bounds::routes::Routes;
use super::bounds::tree::Tree;
use super::bounds::{self, Rates};
use super::exact::{Answer, Branching, Subsets};
use super::{Changeovers, Dates, Instance, MAX_HORIZON, Machine, NEVER, Parts, Plan, Run, Time, Value};
use crate::{Budget, Goal, Options, Patience, Random};
use std::sync::Arc;

/// Has zeros, flush classes, machines that cannot run a job or are ready too late, and now and then huge times.
fn small_instance(random: &mut Random, has_dates: bool) -> Instance {
    let (jobs, machines) = (1 + random.below(if has_dates { 6 } else { 7 }), 1 + random.below(3));
    let classes = if random.below(3) == 0 { jobs } else { 1 + random.below(jobs) };
    let (columns, tables) = (1 + random.below(machines), 1 + random.below(machines));
    let (longest, heaviest, shortest) = (random.pick(&[3, 10, 60]), random.pick(&[1, 5, 40, 200]), random.below(2));
    let (scale, is_blurred) = (random.pick(&[1, 1, 1, 1, 6, 100_003, 1 << 46]), random.below(2));
    let time = |random: &mut Random, end| random.below(end) as Time * scale + random.below(1 + is_blurred) as Time;
    let mut durations = Vec::new();
    let class_of = |job| if job < classes { job } else { job * job % 7 % classes };
    for job in 0..jobs {
        let is_barred = |random: &mut Random, column| column != class_of(job) % columns && random.below(4) == 0;
        let row = (0..columns).map(|column| {
            if is_barred(random, column) { NEVER } else { shortest as Time * scale + time(random, longest) }
        });
        durations.extend(row);
    }
    let table = |_| {
        let flush = random.below(2 * classes);
        if random.below(4) == 0 {
            return Changeovers::by_class(&(0..classes).map(|_| time(random, heaviest)).collect::<Vec<_>>());
        }
        let cell = |at| time(random, if at / classes == flush || at % classes == flush { 2 } else { heaviest });
        Changeovers::table(&(0..classes * (classes + 2)).map(cell).collect::<Vec<_>>(), classes)
    };
    let tables: Vec<_> = (0..tables).map(table).collect();
    let starts_alike = random.below(3) == 0;
    let machine = |number: usize| {
        let (latest, loaded) =
            if starts_alike { (0, classes) } else { (random.pick(&[0, 10, 300]), random.below(classes + 2)) };
        Machine {
            ready: time(random, latest + 1),
            loaded: loaded as u32,
            column: number % columns,
            table: number % tables.len(),
        }
    };
    let machines = (0..machines).map(machine).collect();
    let (span, latest, has_due) =
        (2 + (longest + heaviest / 2) * jobs / 2, random.pick(&[0, 1, 1]), random.below(5) > 0);
    let dates = |_| Dates {
        release: time(random, 1 + latest * span / 2),
        due: if has_due && random.below(6) > 0 { time(random, span) - 2 * scale } else { NEVER },
        weight: random.pick(&[0, 1, 1, 1, 2, 5, 1 << 40]),
    };
    let dates = (0..if has_dates { jobs } else { 0 }).map(dates).collect();
    let whole = (0..classes).map(|_| random.below(8) == 0).collect();
    let classes = (0..jobs).map(|job| class_of(job) as u32).collect();
    Instance::new(Parts { classes, whole, columns, durations, machines, tables, dates }).unwrap()
}

/// The best value, and the least makespan whatever the tardiness, over every order and every way to cut it.
fn optimum(instance: &Instance) -> (Value, Time) {
    fn place(instance: &Instance, plan: &mut Plan, job: u32, values: &mut Vec<Value>) {
        if job as usize == instance.jobs() {
            return values.extend(Value::of(instance, plan));
        }
        for machine in 0..plan.len() {
            for at in 0..=plan[machine].len() {
                plan[machine].insert(at, job);
                place(instance, plan, job + 1, values);
                plan[machine].remove(at);
            }
        }
    }
    let mut values = Vec::new();
    place(instance, &mut vec![Vec::new(); instance.machines.len()], 0, &mut values);
    (*values.iter().min().unwrap(), values.iter().map(|value| value.makespan).min().unwrap())
}

/// Runs a check on `count` instances, or on `CHANGEOVER_CASES` if that is set, and shows the one that fails.
fn for_small_instances(count: u64, mut check: impl FnMut(&Arc<Instance>, Value, Time)) {
    let count = std::env::var("CHANGEOVER_CASES").map_or(count, |cases| cases.parse().unwrap());
    for seed in 0..count {
        let instance = Arc::new(small_instance(&mut Random::new(seed), seed % 2 == 1));
        let (best, soonest) = optimum(&instance);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&instance, best, soonest)));
        assert!(outcome.is_ok(), "seed {seed}: {instance:?}");
    }
}

fn run(instance: &Arc<Instance>, goal: Goal) -> Run {
    Run::new(instance.clone(), Budget::default(), Options { goal, ..Options::default() })
}

#[test]
fn exact_solving_ends_at_the_optimum_and_mostly_at_its_least_setup_time() {
    let (mut tried, mut least) = (0, 0);
    for_small_instances(1500, |instance, best, soonest| {
        let mut run = run(instance, Goal::Gap(0.0));
        auto::auto(&mut run, Patience::Exact);
        auto::save_setups(&mut run);
        assert_eq!([run.value().tardiness, run.tardiness_bound().0], [best.tardiness; 2]);
        assert_eq!([run.value().makespan, run.bound().value], [best.makespan; 2]);
        assert!(run.bound_of_any_plan().value <= soonest);
        (tried, least) = (tried + 1, least + usize::from(run.value() == best));
    });
    assert!(least * 100 >= tried * 97, "{least} of {tried}");
}

#[test]
fn a_deadline_is_met_on_time_or_proved_impossible() {
    for_small_instances(600, |instance, best, _| {
        for deadline in [best.makespan, (best.makespan - 1).max(0)] {
            let mut run = run(instance, Goal::Deadline(deadline as u64));
            auto::auto(&mut run, Patience::Exact);
            let is_met = run.value().tardiness == 0 && run.value().makespan <= deadline;
            assert_eq!(is_met, best.tardiness == 0 && best.makespan <= deadline);
            assert_eq!(!is_met, run.tardiness_bound().0 > 0 || run.bound().value > deadline);
        }
    });
}

#[test]
fn every_bound_on_the_makespan_is_true_and_often_tight() {
    let (mut tried, mut tight) = (0, [0; 3]);
    for_small_instances(2000, |instance, _, soonest| {
        let (budget, run) = (Budget::default(), run(instance, Goal::Gap(0.0)));
        let (ceiling, rates) = (run.value().makespan, run.rates.tuned(instance, soonest, &mut budget.meter(u64::MAX)));
        let mut tree = Tree::new(instance, &rates, ceiling, run.value().setups as f64).unwrap();
        tree.work(&mut budget.meter(1_000_000));
        let mut routes = Routes::new(instance, &rates, run.plan(), 0, ceiling);
        routes.iter_mut().for_each(|routes| routes.work(&mut budget.meter(1_000_000)));
        let quick = run.bound().value.max(rates.work_bound(instance));
        for (tight, bound) in tight.iter_mut().zip([quick, tree.bound, routes.map_or(0, |routes| routes.bound)]) {
            assert!(bound <= soonest, "{bound} is above {soonest}");
            *tight += usize::from(bound == soonest);
        }
        tried += 1;
    });
    assert!(tight.iter().all(|tight| tight * 20 > tried), "{tight:?} of {tried}");
}

#[test]
fn the_bound_on_tardiness_is_true_and_often_more_than_each_job_alone() {
    let (mut tried, mut raised) = (0, 0);
    for_small_instances(3000, |instance, best, _| {
        let (earliest, rates) = (bounds::earliest_ends(instance), Rates::by_speed(instance));
        let (bound, reason) = bounds::tardiness::bound(
            instance,
            &rates,
            &earliest,
            2 * best.makespan,
            100_000,
            &mut Budget::default().meter(u64::MAX),
        );
        assert!(bound <= best.tardiness);
        (tried, raised) = (tried + 1, raised + usize::from(reason != bounds::Lateness::Alone));
    });
    assert!(raised * 20 > tried, "{raised} of {tried}");
}

#[test]
fn the_complete_searches_find_the_optimum_and_refute_all_below() {
    for_small_instances(3000, |instance, best, soonest| {
        let budget = Budget::default();
        let mut branching = Branching::new(instance, &Rates::by_speed(instance));
        let questions = [
            (best.tardiness, best.makespan, true),
            (best.tardiness, best.makespan - 1, false),
            (best.tardiness - 1, MAX_HORIZON, false),
        ];
        for (tardiness, makespan, is_possible) in questions {
            match branching.work(tardiness, makespan, &mut budget.meter(u64::MAX)) {
                Answer::Found(plan) => assert!(is_possible && Value::of(instance, &plan).unwrap().makespan == makespan),
                _ => assert!(!is_possible),
            }
        }
        if let Some(mut subsets) = Subsets::new(instance) {
            subsets.work(2 * soonest, &mut budget.meter(u64::MAX));
            assert_eq!([subsets.bound, Value::of(instance, &subsets.plan.unwrap()).unwrap().makespan], [soonest; 2]);
        }
    });
}
