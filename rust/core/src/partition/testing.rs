//! Seeded small instances and brute force, for the property tests.

use crate::partition::Instance;
use crate::{MAX_TICKS, Random};

/// An instance with zeros, equal jobs, light or heavy setups, common or not, and now and then times near the limit.
fn small_instance(random: &mut Random) -> Instance {
    if random.below(12) == 0 {
        return wide_instance(random);
    }
    let (jobs, machines) = (random.below(11), random.pick(&[1, 2, 2, 2, 3, 3, 3, 4, 4, 5]));
    let class_count = 1 + random.below(jobs.max(1));
    let (longest, heaviest) = (random.pick(&[3, 8, 30, 200]), random.pick(&[1, 4, 25, 150]));
    let shortest = random.pick(&[0, 0, 1, longest / 2]);
    let mut durations: Vec<u64> = (0..jobs).map(|_| (shortest + random.below(longest - shortest)) as u64).collect();
    let classes: Vec<u32> = (0..jobs).map(|_| random.below(class_count) as u32).collect();
    let mut setups: Vec<u64> = (0..class_count).map(|_| random.below(heaviest) as u64).collect();
    let common = random.below(2) == 0;
    if random.below(8) == 0 {
        let room = durations.iter().sum::<u64>() + (class_count * heaviest + jobs) as u64;
        for time in durations.iter_mut().chain(&mut setups) {
            *time = *time * ((MAX_TICKS - 1) / room) + random.below(2) as u64;
        }
    }
    if common {
        setups = vec![setups[0]; class_count];
    }
    Instance::new(&durations, &classes, &setups, machines).unwrap()
}

/// One setup takes most of what the limit allows, so the room on all machines together does not fit in 64 bits.
fn wide_instance(random: &mut Random) -> Instance {
    let (jobs, machines) = (7 + random.below(3), 5 + random.below(2));
    let longest = random.pick(&[30, MAX_TICKS / 1000, MAX_TICKS / 50]);
    let durations: Vec<u64> = (0..jobs).map(|_| random.bits() % longest).collect();
    let classes: Vec<u32> = (0..jobs).map(|_| u32::from(random.below(12) == 0)).collect();
    let light = random.bits() % longest;
    let heavy = MAX_TICKS - 1 - light - durations.iter().sum::<u64>();
    if random.below(2) == 0 {
        Instance::new(&durations, &vec![0; jobs], &[heavy], machines).unwrap()
    } else {
        Instance::new(&durations, &classes, &[heavy, light], machines).unwrap()
    }
}

/// The usual number of cases, unless `CHANGEOVER_CASES` is set.
pub fn cases(count: u64) -> u64 {
    std::env::var("CHANGEOVER_CASES").map_or(count, |cases| cases.parse().unwrap())
}

/// Runs a check on about `count` instances, and shows the one that fails.
pub fn for_small_instances(count: u64, mut check: impl FnMut(&Instance)) {
    for seed in 0..cases(count) {
        let instance = small_instance(&mut Random::new(seed));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&instance)));
        assert!(outcome.is_ok(), "seed {seed}: {instance:?}");
    }
}

/// The least makespan over all assignments.
pub fn optimum(instance: &Instance) -> u64 {
    type Job = (u64, usize, u64);
    fn place(jobs: &[Job], machines: &mut [(u64, Option<usize>)], best: &mut u64) {
        let Some((&(duration, class, setup), rest)) = jobs.split_first() else {
            *best = machines.iter().map(|machine| machine.0).max().unwrap_or(0).min(*best);
            return;
        };
        for index in 0..machines.len() {
            let before = machines[index];
            machines[index] = (before.0 + duration + if before.1 == Some(class) { 0 } else { setup }, Some(class));
            if machines[index].0 < *best {
                place(rest, machines, best);
            }
            machines[index] = before;
            if before.1.is_none() {
                break;
            }
        }
    }
    let classes = instance.classes().iter().enumerate();
    let jobs: Vec<Job> = classes
        .flat_map(|(index, class)| instance.jobs_of(class).map(move |job| (job.0, index, class.setup)))
        .collect();
    let mut best = u64::MAX;
    place(&jobs, &mut vec![(0, None); instance.machines()], &mut best);
    best
}
