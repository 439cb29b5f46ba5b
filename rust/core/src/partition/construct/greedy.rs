//! The paper's greedy rule: lay all classes on one line, each behind its setup, and cut it into equal parts.
//!
//! A job goes to the part in which it ends. A machine then holds its first job, that job's setup and less than one
//! part more, so its load is below the longest job with its setup plus the mean load: at most twice the optimum.

use crate::partition::Instance;

/// A plan within twice the lower bound, in linear time.
pub fn greedy(instance: &Instance) -> Vec<u32> {
    if instance.machines() >= instance.len() {
        return (0..instance.len() as u32).collect();
    }
    let part = instance.total().div_ceil(instance.machines() as u64);
    let mut plan = Vec::with_capacity(instance.len());
    let (mut end, mut cut, mut machine) = (0, part, 0);
    for class in instance.classes() {
        end += class.setup;
        for duration in &instance.durations()[class.jobs()] {
            end += duration;
            while end > cut {
                cut += part;
                machine += 1;
            }
            plan.push(machine);
        }
    }
    plan
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::{schedule::makespan, testing::for_small_instances};

    #[test]
    fn stays_within_the_mean_load_plus_one_job() {
        for_small_instances(4000, |instance| {
            let ceiling = instance.total() / instance.machines() as u64 + instance.longest_with_setup();
            assert!(makespan(instance, &greedy(instance)) <= ceiling);
        });
    }
}
