//! A plan within 3/2 of the class bound, for any setups, after Deppert and Jansen (SPAA 2019).
//!
//! Heavy jobs open machines for their class, which take further jobs of it until they pass the guess. What is left is
//! light, and is poured over the room that remains. Either way a machine passes the guess by one item of at most half
//! of it. `docs/algorithms.md` shows why the machines suffice.

use crate::partition::Instance;
use crate::partition::bounds::classes;

/// A plan within 3/2 of `guess`, which must be one that [`classes::refute`] lets pass.
pub fn three_halves(instance: &Instance, guess: u64) -> Vec<u32> {
    debug_assert!(classes::refute(instance, guess).is_none());
    const UNPLACED: u32 = u32::MAX;
    let (half, durations) = (guess / 2, instance.durations());
    let mut plan = vec![UNPLACED; instance.len()];
    let mut loads: Vec<u64> = Vec::new();
    for class in instance.classes().iter().filter(|class| class.setup + class.longest > half) {
        let mut accepting = loads.len();
        for job in class.jobs().filter(|&job| durations[job] > half) {
            plan[job] = loads.len() as u32;
            loads.push(class.setup + durations[job]);
        }
        let is_heavy = |job: &usize| class.setup + durations[*job] > half;
        let medium = class.jobs().filter(|job| is_heavy(job) && durations[*job] <= half);
        for job in medium.chain(class.jobs().filter(|job| !is_heavy(job))) {
            while loads.get(accepting).is_some_and(|&load| load > guess) {
                accepting += 1;
            }
            if accepting == loads.len() {
                if !is_heavy(&job) {
                    break;
                }
                loads.push(class.setup);
            }
            loads[accepting] += durations[job];
            plan[job] = accepting as u32;
        }
    }
    let room_on = |machine: usize| guess.saturating_sub(loads.get(machine).copied().unwrap_or(0));
    let (mut machine, mut room) = (0, room_on(0));
    for class in instance.classes() {
        let mut setup = class.setup;
        for (slot, duration) in plan[class.jobs()].iter_mut().zip(&durations[class.jobs()]) {
            if *slot == UNPLACED {
                let mut size = duration + std::mem::take(&mut setup);
                while size > room {
                    size -= room;
                    machine += 1;
                    room = room_on(machine);
                }
                room -= size;
                *slot = machine as u32;
            }
        }
    }
    plan
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::{schedule::makespan, testing::for_small_instances};

    #[test]
    fn meets_its_guarantee_at_every_guess_that_passes() {
        for_small_instances(4000, |instance| {
            let bound = classes::bound(instance).value;
            for guess in bound..bound + 4 {
                assert!(makespan(instance, &three_halves(instance, guess)) <= guess + guess / 2);
            }
        });
    }
}
