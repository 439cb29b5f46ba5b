//! Proposes exchanges between two machines. Each side gives nothing, a job, a pair of jobs or a whole batch.

use super::layout::{Batch, Layout};
use crate::{Part, Random};

#[derive(Clone, Copy)]
enum Jobs {
    One(u32),
    Two(u32, u32),
    All,
}

/// Some jobs of one batch.
#[derive(Clone, Copy)]
struct Bundle<'a> {
    batch: &'a Batch,
    jobs: Jobs,
    work: u64,
}

impl<'a> Bundle<'a> {
    #[inline]
    fn one(layout: &'a Layout, job: u32) -> Self {
        Self { batch: layout.batch_of(job), jobs: Jobs::One(job), work: layout.duration(job) }
    }

    #[inline]
    fn pick(layout: &Layout, batch: &'a Batch, mix: &Mix, random: &mut Random) -> Self {
        let (count, draw) = (batch.jobs.len(), random.below(256) as u32);
        if draw < mix.batch && batch.setup > 0 {
            return Self { batch, jobs: Jobs::All, work: batch.work };
        }
        let place = random.below(count);
        let first = batch.jobs[place];
        if draw >= 256 - mix.pair && count > 1 {
            let other = random.below(count - 1);
            let second = batch.jobs[other + usize::from(other >= place)];
            return Self {
                batch,
                jobs: Jobs::Two(first, second),
                work: layout.duration(first) + layout.duration(second),
            };
        }
        Self { batch, jobs: Jobs::One(first), work: layout.duration(first) }
    }

    /// The setup that its machine saves when it leaves.
    #[inline]
    fn freed(&self) -> u64 {
        let count = match self.jobs {
            Jobs::One(_) => 1,
            Jobs::Two(..) => 2,
            Jobs::All => self.batch.jobs.len(),
        };
        if count == self.batch.jobs.len() { self.batch.setup } else { 0 }
    }

    /// The setup that another machine pays to take it.
    #[inline]
    fn paid(&self, layout: &Layout, machine: u32) -> u64 {
        if self.batch.setup == 0 || layout.find(self.batch.class, machine).is_some() { 0 } else { self.batch.setup }
    }

    fn list(&self, machine: u32, shifts: &mut Vec<(u32, u32)>) {
        match self.jobs {
            Jobs::One(job) => shifts.push((job, machine)),
            Jobs::Two(first, second) => shifts.extend([(first, machine), (second, machine)]),
            Jobs::All => shifts.extend(self.batch.jobs.iter().map(|&job| (job, machine))),
        }
    }
}

/// How often each choice is made, in 256ths.
#[derive(Clone, Copy)]
pub(super) struct Mix {
    batch: u32,
    pair: u32,
    /// Swap for a job of about the size that suits the first machine.
    matched: u32,
    /// Otherwise, go to a machine that already has the class.
    aimed: u32,
    /// And take nothing back.
    shift: u32,
}

impl Mix {
    pub fn without(parts: &[Part]) -> Self {
        let rate = |part, rate| if parts.contains(&part) { 0 } else { rate };
        Self {
            batch: rate(Part::Batches, 26),
            pair: rate(Part::Pairs, 42),
            matched: rate(Part::Matching, 130),
            aimed: rate(Part::Aiming, 66),
            shift: rate(Part::Shifts, 36),
        }
    }
}

/// A move that has not been made.
pub(super) struct Exchange<'a> {
    out: Bundle<'a>,
    back: Option<Bundle<'a>>,
    pub machines: [u32; 2],
    /// The machines' loads afterwards.
    pub loads: [u64; 2],
}

impl<'a> Exchange<'a> {
    #[inline]
    pub fn propose(layout: &'a Layout, from: u32, target: u64, mix: &Mix, random: &mut Random) -> Option<Self> {
        let out = Bundle::pick(layout, layout.batch_on(from, random)?, mix, random);
        let bits = random.bits();
        let draw = |shift: u32| u32::from((bits >> shift) as u8);
        let (to, back) = if draw(0) < mix.matched {
            let class = if draw(8) < 192 { out.batch.class } else { layout.batch_on(from, random)?.class };
            let jobs = layout.instance.classes()[class as usize].jobs();
            let middle = match out.jobs {
                Jobs::One(job) if class == out.batch.class && draw(16) < 128 => job as usize,
                _ => {
                    let freed = if class == out.batch.class { 0 } else { out.freed() };
                    let wanted = (target + out.work + freed).saturating_sub(layout.loads[from as usize]);
                    jobs.start
                        + layout.instance.durations()[jobs.clone()].partition_point(|&duration| duration > wanted)
                }
            };
            let reach = 2 << (draw(24) & 3).saturating_sub(1);
            let job = (middle + random.below(2 * reach + 1)).checked_sub(reach).filter(|job| jobs.contains(job))?;
            let back = Bundle::one(layout, job as u32);
            (back.batch.machine, Some(back))
        } else {
            let (to, kin) = if draw(8) < mix.aimed {
                let kin = layout.batch_in(out.batch.class, random);
                (kin.machine, Some(kin).filter(|_| draw(16) < 100))
            } else {
                (random.below(layout.loads.len()) as u32, None)
            };
            let batch = if draw(24) < mix.shift { None } else { kin.or_else(|| layout.batch_on(to, random)) };
            (to, batch.map(|batch| Bundle::pick(layout, batch, mix, random)))
        };
        if to == from {
            return None;
        }
        let mut loads = [layout.loads[from as usize] - out.work, layout.loads[to as usize] + out.work];
        if let Some(back) = &back {
            loads = [loads[0] + back.work, loads[1] - back.work];
        }
        if back.is_none_or(|back| back.batch.class != out.batch.class) {
            loads = [loads[0] - out.freed(), loads[1] + out.paid(layout, to)];
            if let Some(back) = &back {
                loads = [loads[0] + back.paid(layout, from), loads[1] - back.freed()];
            }
        }
        Some(Self { out, back, machines: [from, to], loads })
    }

    /// Adds each job that moves, with its new machine.
    pub fn list(&self, shifts: &mut Vec<(u32, u32)>) {
        self.out.list(self.machines[1], shifts);
        if let Some(back) = &self.back {
            back.list(self.machines[0], shifts);
        }
    }
}
