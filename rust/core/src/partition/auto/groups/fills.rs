//! One class by itself: how little of its work is left once some machines have been filled with it.

use crate::Meter;
use crate::partition::{Class, Instance};
use rustc_hash::FxHashMap;

const MOST_REMEMBERED: usize = 1 << 17;

/// Some jobs of the class. Each kind has a field of bits for its count, the longest kind lowest, and a clear bit above it.
pub(super) type Jobs = u64;

struct Kind {
    duration: u64,
    jobs: Vec<usize>,
    shift: u32,
    mask: Jobs,
    /// The fills whose longest job is of this kind.
    fills: Vec<(u64, Jobs)>,
}

/// All sets of a class's jobs that fit one machine, each with its work, and the fullest first.
pub(super) struct Fills {
    kinds: Vec<Kind>,
    fills: Vec<(u64, Jobs)>,
    all: Jobs,
    /// The clear bits.
    guards: Jobs,
    work: u64,
    /// The room of a machine with no other class, for which the following holds.
    room: u64,
    /// For some jobs and a number of such machines, a lower bound on the work that is left.
    least_left: FxHashMap<(Jobs, u32), u64>,
}

/// The steps ran out, so nothing is proved.
pub(super) struct Unfinished;

/// The best way found so far, and the one being tried.
struct Search<'m, 'b> {
    left: u64,
    best: Option<Vec<Jobs>>,
    chosen: Vec<Jobs>,
    meter: &'m mut Meter<'b>,
}

impl Fills {
    /// For guesses up to `ceiling`, unless the class has too many jobs, or more than `most` sets of them fit.
    pub fn new(instance: &Instance, class: &Class, ceiling: u64, most: usize, meter: &mut Meter) -> Option<Self> {
        let mut jobs: Vec<_> = instance.jobs_of(class).collect();
        jobs.sort_unstable_by(|a, b| b.cmp(a));
        let (mut kinds, mut all, mut guards, mut shift) = (Vec::new(), 0, 0, 0);
        for equal in jobs.chunk_by(|a, b| a.0 == b.0) {
            let bits = Some(equal.len().ilog2() + 1).filter(|bits| shift + bits < Jobs::BITS)?;
            let jobs = equal.iter().map(|job| job.1).collect();
            kinds.push(Kind { duration: equal[0].0, jobs, shift, mask: ((1 << bits) - 1) << shift, fills: Vec::new() });
            (all, guards, shift) =
                (all | (equal.len() as Jobs) << shift, guards | 1 << (shift + bits), shift + bits + 1);
        }
        let mut fills = vec![(0, 0)];
        for kind in kinds.iter_mut().rev() {
            for count in 1..=kind.jobs.len() as u64 {
                let with = fills.iter().map(|&(work, jobs)| (work + count * kind.duration, jobs | count << kind.shift));
                kind.fills.extend(with.take_while(|fill| class.setup + fill.0 <= ceiling));
                if fills.len() + kind.fills.len() > most {
                    return None;
                }
            }
            meter.spend(8 * fills.len() + 15 * kind.fills.len());
            kind.fills.sort_by_key(|fill| std::cmp::Reverse(fill.0));
            fills.extend(kind.fills.iter().rev());
            fills.sort_by_key(|fill| fill.0);
        }
        fills.reverse();
        Some(Self { kinds, fills, all, guards, work: class.work, room: 0, least_left: FxHashMap::default() })
    }

    /// Fills some shared machines, which have the given rooms, and then `machines` of its own, which each have `room`.
    /// Returns the least work that is left, with the fills in that order, if it is less than `below`.
    pub fn pack(
        &mut self,
        shared: &[u64],
        (machines, room): (u32, u64),
        below: u64,
        meter: &mut Meter,
    ) -> Result<Option<(u64, Vec<Jobs>)>, Unfinished> {
        if std::mem::replace(&mut self.room, room) != room || self.least_left.len() > MOST_REMEMBERED {
            self.least_left.clear();
        }
        let mut search = Search { left: below, best: None, chosen: Vec::new(), meter };
        self.fill_shared(shared, machines, (self.work, self.all), &mut search)?;
        Ok(search.best.map(|fills| (search.left, fills)))
    }

    /// Puts each job on the machine of its fill, and the others on the last machine.
    pub fn assign(&self, fills: &[Jobs], machines: &[u32], plan: &mut [u32]) {
        for kind in &self.kinds {
            let count = |fill: Jobs| ((fill & kind.mask) >> kind.shift) as usize;
            let mut places = fills.iter().zip(machines).flat_map(|(&fill, &own)| std::iter::repeat_n(own, count(fill)));
            kind.jobs.iter().for_each(|&job| plan[job] = places.next().unwrap_or(machines[machines.len() - 1]));
        }
    }

    /// The next fill from `at` on that is among these jobs and has more work than `least`, if that is given.
    fn next(
        &self,
        fills: &[(u64, Jobs)],
        at: &mut usize,
        jobs: Jobs,
        least: Option<u64>,
        meter: &mut Meter,
    ) -> Option<(u64, Jobs)> {
        let (first, guarded) = (*at, jobs | self.guards);
        let is_last = |fill: &(u64, Jobs)| Some(fill.0) <= least || (guarded - fill.1) & self.guards == self.guards;
        *at += fills[first..].iter().position(is_last).map_or(fills.len() - first, |found| found + 1);
        meter.spend(10 + *at - first);
        fills[first..*at].last().copied().filter(|fill| Some(fill.0) > least && is_last(fill))
    }

    fn fill_shared(
        &mut self,
        rooms: &[u64],
        machines: u32,
        (work, jobs): (u64, Jobs),
        search: &mut Search,
    ) -> Result<(), Unfinished> {
        let Some((&room, others)) = rooms.split_first() else {
            return self.fill_own(machines, (work, jobs), 0, search);
        };
        let later =
            others.iter().fold(self.room.saturating_mul(machines.into()), |sum, &room| sum.saturating_add(room));
        let mut at = self.fills.partition_point(|fill| fill.0 > room);
        search.meter.spend(40);
        while search.left > 0
            && let Some(fill) =
                self.next(&self.fills, &mut at, jobs, work.checked_sub(later.saturating_add(search.left)), search.meter)
        {
            search.chosen.push(fill.1);
            self.fill_shared(others, machines, (work - fill.0, jobs - fill.1), search)?;
            search.chosen.pop();
        }
        Ok(())
    }

    /// The longest job either goes on the next machine, or is passed over with all its equals.
    fn fill_own(
        &mut self,
        machines: u32,
        (work, jobs): (u64, Jobs),
        passed: u64,
        search: &mut Search,
    ) -> Result<(), Unfinished> {
        if !search.meter.spend(30) {
            return Err(Unfinished);
        } else if passed + work.saturating_sub(self.room.saturating_mul(machines.into())) >= search.left {
            return Ok(());
        }
        let Some(kind) = self.kinds.iter().position(|kind| jobs & kind.mask != 0).filter(|_| machines > 0) else {
            (search.left, search.best) = (passed + work, Some(search.chosen.clone()));
            return Ok(());
        };
        if self.least_left.get(&(jobs, machines)).is_some_and(|least| passed + least >= search.left) {
            return Ok(());
        }
        let later = self.room.saturating_mul((machines - 1).into());
        let mut at = self.kinds[kind].fills.partition_point(|fill| fill.0 > self.room);
        while search.left > passed
            && let least = (passed + work).checked_sub(later.saturating_add(search.left))
            && let Some(fill) = self.next(&self.kinds[kind].fills, &mut at, jobs, least, search.meter)
        {
            search.chosen.push(fill.1);
            self.fill_own(machines - 1, (work - fill.0, jobs - fill.1), passed, search)?;
            search.chosen.pop();
        }
        let Kind { duration, shift, mask, .. } = self.kinds[kind];
        let own = duration * ((jobs & mask) >> shift);
        self.fill_own(machines, (work - own, jobs & !mask), passed + own, search)?;
        search.meter.spend(70);
        if self.least_left.len() < 2 * MOST_REMEMBERED {
            self.least_left.insert((jobs, machines), search.left - passed);
        }
        Ok(())
    }
}
