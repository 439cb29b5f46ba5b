//! The near-linear bound: count the setups and the machines that each class needs.
//!
//! The test is that of Deppert and Jansen (SPAA 2019), extended to zeros. It is monotone in the guess, and a guess
//! that passes is one for which `construct::three_halves` works.

use super::{Bound, Reason};
use crate::partition::{Class, Instance};

/// How many guesses may follow the mean load, which mostly closes in much faster than halving does.
const HINTS: usize = 8;

/// The machines that `work` of one class fills when each has `room` after the setup.
fn machines_for(work: u64, room: u64) -> u64 {
    if work <= room { 1 } else { work.div_ceil(room) }
}

/// The machines that the class's heavy jobs take for themselves. A job is heavy if it takes over half the guess with
/// its setup, and big if it does so without. No heavy job shares with a big one, or with a heavy one of another class.
fn heavy_machines(instance: &Instance, class: &Class, guess: u64) -> u64 {
    let half = guess / 2;
    if class.setup + class.longest <= half {
        return 0;
    }
    let (mut big, mut medium, mut medium_work) = (0, 0, 0);
    // Counting without branches is several times faster on jobs in random order.
    for &duration in &instance.durations()[class.jobs()] {
        let is_medium = u64::from((duration <= half) & (class.setup + duration > half));
        big += u64::from(duration > half);
        medium += is_medium;
        medium_work += is_medium * duration;
    }
    big + if medium > 0 { machines_for(medium_work, guess - class.setup) } else { 0 }
}

/// The fewest setups of the class in a plan that ends by `guess`, which must hold its longest job.
pub(crate) fn setups_needed(instance: &Instance, class: &Class, guess: u64) -> u64 {
    machines_for(class.work, guess - class.setup).max(heavy_machines(instance, class, guess))
}

/// What any plan that ends by some guess needs.
#[derive(Default)]
struct Demand {
    setups: u64,
    /// The time of the setups and the work.
    volume: u128,
    heavy_machines: u64,
}

impl Demand {
    fn refutes(&self, instance: &Instance, guess: u64) -> Option<Reason> {
        if self.volume > instance.machines() as u128 * u128::from(guess) {
            return Some(Reason::Work(self.setups));
        }
        (self.heavy_machines > instance.machines() as u64).then_some(Reason::LongJobs)
    }
}

fn demand(instance: &Instance, guess: u64) -> Demand {
    let mut demand = Demand::default();
    for class in instance.classes() {
        let heavy = heavy_machines(instance, class, guess);
        let setups = machines_for(class.work, guess - class.setup).max(heavy);
        demand.setups += setups;
        demand.volume += u128::from(class.work) + u128::from(setups) * u128::from(class.setup);
        demand.heavy_machines += heavy;
    }
    demand
}

/// Why no plan ends by `guess`, if this test can tell.
pub fn refute(instance: &Instance, guess: u64) -> Option<Reason> {
    if guess < instance.longest_with_setup() {
        let class = instance.classes().iter().find(|c| c.setup + c.longest == instance.longest_with_setup())?;
        return class.jobs().find(|&job| instance.durations()[job] == class.longest).map(Reason::LongestJob);
    }
    demand(instance, guess).refutes(instance, guess)
}

/// The least multiple of the grain that [`refute`] lets pass.
pub fn bound(instance: &Instance) -> Bound {
    let grain = instance.grain();
    let plain = instance.longest_with_setup().max(instance.total().div_ceil(instance.machines() as u64));
    // Twice the plain bound always passes, and most often the plain bound does itself.
    let (mut low, mut high) = (plain.div_ceil(grain), 2 * plain.div_ceil(grain));
    let (mut guess, mut hints) = (low, 0..HINTS);
    while low < high {
        let demand = demand(instance, guess * grain);
        let is_refuted = demand.refutes(instance, guess * grain).is_some();
        (low, high) = if is_refuted { (guess + 1, high) } else { (low, guess) };
        // Setups only fall as the guess rises, so the mean load that one guess demands lies beyond the answer.
        let mean = demand.volume.div_ceil(instance.machines() as u128 * u128::from(grain));
        let hint = u64::try_from(mean).ok().map(|mean| mean.saturating_sub(u64::from(!is_refuted)));
        guess = hint.filter(|hint| (low..high).contains(hint) && hints.next().is_some()).unwrap_or(low.midpoint(high));
    }
    let value = low * grain;
    let reason = value.checked_sub(grain).and_then(|below| refute(instance, below));
    let reason = match reason {
        Some(Reason::Work(setups_below)) => {
            let Demand { setups, volume, .. } = demand(instance, value);
            let is_full = volume > instance.machines() as u128 * u128::from(value - grain);
            if is_full { Reason::Work(setups) } else { Reason::MoreSetups(setups_below) }
        }
        other => other.unwrap_or(Reason::Work(instance.classes().len() as u64)),
    };
    Bound { value, reason }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::testing::{for_small_instances, optimum};

    #[test]
    fn never_passes_the_optimum_and_every_argument_fires() {
        let mut fired = [0; 4];
        for_small_instances(4000, |instance| {
            let best = optimum(instance);
            assert_eq!(refute(instance, best), None);
            let bound = bound(instance);
            assert!(bound.value <= best);
            match bound.reason {
                Reason::LongestJob(_) => fired[0] += 1,
                Reason::Work(setups) if setups > instance.classes().len() as u64 => fired[1] += 1,
                Reason::MoreSetups(_) => fired[3] += 1,
                Reason::LongJobs => fired[2] += 1,
                _ => {}
            }
        });
        assert!(fired.iter().all(|&count| count > 20), "{fired:?}");
    }
}
