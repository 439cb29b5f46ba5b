//! Moves an exact amount from one machine to another, by meeting in the middle over many jobs and batches at once.
//!
//! Only what can move without a new setup takes part: single jobs of a class that both have, and whole batches of the
//! others. Unlike a table of sums, this costs the same however fine the ticks are.

use super::layout::Layout;
use crate::{Meter, Random};

/// Each half then has at most 2^9 sums.
const MOST_UNITS: usize = 18;

#[derive(Clone, Copy)]
struct Unit {
    /// What the first machine sheds when it moves; negative if it moves the other way.
    size: i64,
    job: u32,
    is_batch: bool,
}

/// The sums of all subsets, in ascending order, each with its subset.
fn sums(units: &[Unit]) -> Vec<(i64, u32)> {
    let (mut sums, mut merged) = (vec![(0, 0)], Vec::new());
    for (bit, unit) in units.iter().enumerate() {
        let mut plain = 0;
        for &(sum, subset) in &sums {
            while plain < sums.len() && sums[plain].0 <= sum + unit.size {
                merged.push(sums[plain]);
                plain += 1;
            }
            merged.push((sum + unit.size, subset | 1 << bit));
        }
        merged.extend(&sums[plain..]);
        std::mem::swap(&mut sums, &mut merged);
        merged.clear();
    }
    sums
}

/// Lists shifts that lower the overload of `from` and a machine with room the most, and returns that machine.
pub(super) fn resplit(
    layout: &Layout,
    from: u32,
    target: u64,
    shifts: &mut Vec<(u32, u32)>,
    random: &mut Random,
    meter: &mut Meter,
) -> Option<u32> {
    let to = Some(layout.roomy_machine(random)).filter(|&to| to != from)?;
    let mut units: Vec<Unit> = Vec::new();
    for attempt in 0..2 * MOST_UNITS {
        let (here, there, sign) = if attempt % 2 == 0 { (from, to, 1) } else { (to, from, -1) };
        let Some(batch) = layout.batch_on(here, random) else { continue };
        let is_batch = batch.setup > 0 && layout.find(batch.class, there).is_none();
        let job = if is_batch { batch.jobs[0] } else { random.pick(&batch.jobs) };
        if units.len() < MOST_UNITS && units.iter().all(|unit| unit.job != job) {
            let size = if is_batch { batch.setup + batch.work } else { layout.duration(job) };
            units.push(Unit { size: sign * size as i64, job, is_batch });
        }
    }
    let (first, second) = units.split_at(units.len() / 2);
    let (low, high) = (sums(first), sums(second));
    meter.spend(900 + 14 * (low.len() + high.len()));
    let (excess, room) =
        (layout.loads[from as usize] as i64 - target as i64, target as i64 - layout.loads[to as usize] as i64);
    let (least, most) = (excess.min(room), excess.max(room));
    // Any amount between the two leaves the least overload possible.
    let (mut best, mut above) = ((least.max(0), 0), high.len());
    for &(sum, subset) in &low {
        while above > 0 && sum + high[above - 1].0 >= least {
            above -= 1;
        }
        for &(other, rest) in &high[above.saturating_sub(1)..high.len().min(above + 1)] {
            let (miss, both) = ((least - (sum + other)).max(sum + other - most).max(0), subset | rest << first.len());
            if miss < best.0 || miss == best.0 && best.1 == 0 {
                best = (miss, both);
            }
        }
    }
    for unit in units.iter().enumerate().filter(|(bit, _)| best.1 >> bit & 1 == 1).map(|pair| pair.1) {
        let batch = layout.batch_of(unit.job);
        let jobs = if unit.is_batch { &batch.jobs[..] } else { std::slice::from_ref(&unit.job) };
        shifts.extend(jobs.iter().map(|&job| (job, from + to - batch.machine)));
    }
    Some(to)
}
