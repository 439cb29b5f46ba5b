//! Proposes that two jobs trade machines.
//!
//! Moves of one job alone, of pairs and of whole batches gain nothing beside resplitting and repacking.

use super::layout::{Batch, Layout};
use crate::Random;

/// How many of 256 swaps choose the second job by its size.
pub(super) const MATCHED: u32 = 130;
/// How many of 256 of those stay within the first job's class.
const WITHIN_CLASS: u32 = 192;

/// A swap that has not been made.
pub(super) struct Swap {
    pub jobs: [u32; 2],
    /// Where the jobs are now.
    pub machines: [u32; 2],
    /// The machines' loads afterwards.
    pub loads: [u64; 2],
}

/// The setup that a machine saves when one job leaves this batch.
#[inline]
fn freed(batch: &Batch) -> u64 {
    if batch.jobs.len() == 1 { batch.setup } else { 0 }
}

/// The setup that a machine pays to take a job from this batch.
#[inline]
fn paid(layout: &Layout, batch: &Batch, machine: u32) -> u64 {
    if batch.setup == 0 || layout.find(batch.class, machine).is_some() { 0 } else { batch.setup }
}

/// A job of about the size of `job`, or of the size that would bring its machine to the target.
#[inline]
fn matching(layout: &Layout, batch: &Batch, job: u32, target: u64, random: &mut Random) -> Option<u32> {
    let bits = random.bits();
    let draw = |shift: u32| u32::from((bits >> shift) as u8);
    let class = if draw(0) < WITHIN_CLASS { batch.class } else { layout.batch_on(batch.machine, random)?.class };
    let jobs = layout.instance.classes()[class as usize].jobs();
    let middle = if class == batch.class && draw(8) < 128 {
        job as usize
    } else {
        let freed = if class == batch.class { 0 } else { freed(batch) };
        let wanted = (target + layout.duration(job) + freed).saturating_sub(layout.loads[batch.machine as usize]);
        jobs.start + layout.instance.durations()[jobs.clone()].partition_point(|&duration| duration > wanted)
    };
    let reach = 2 << (draw(16) & 3).saturating_sub(1);
    (middle + random.below(2 * reach + 1)).checked_sub(reach).filter(|job| jobs.contains(job)).map(|job| job as u32)
}

impl Swap {
    /// `matched` is how many of 256 choose the second job by its size.
    #[inline]
    pub fn propose(layout: &Layout, from: u32, target: u64, matched: u32, random: &mut Random) -> Option<Self> {
        let out = layout.batch_on(from, random)?;
        let first = random.pick(&out.jobs);
        let second = if (random.below(256) as u32) < matched {
            matching(layout, out, first, target, random)?
        } else {
            random.below(layout.instance.len()) as u32
        };
        let back = layout.batch_of(second);
        let to = Some(back.machine).filter(|&to| to != from)?;
        let (mut given, mut taken) = ([layout.duration(first); 2], [layout.duration(second); 2]);
        if back.class != out.class {
            given = [given[0] + freed(out), given[1] + paid(layout, out, to)];
            taken = [taken[0] + paid(layout, back, from), taken[1] + freed(back)];
        }
        let loads =
            [layout.loads[from as usize] - given[0] + taken[0], layout.loads[to as usize] - taken[1] + given[1]];
        Some(Self { jobs: [first, second], machines: [from, to], loads })
    }
}
