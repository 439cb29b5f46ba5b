//! Items sorted by size, from which subsets that nearly fill some room are taken in close to constant time.

use crate::{Meter, Random};

/// Steps for finding one item by its size.
const LOOKUP_STEPS: usize = 45;
/// Only the last few items chosen are traded up, so a fill of many items stays linear.
const TRADES: usize = 6;

/// A set of positions with fast predecessor queries: a tree of 64-bit words.
#[derive(Default)]
struct Positions(Vec<Vec<u64>>);

impl Positions {
    fn all(mut count: usize) -> Self {
        let mut levels = Vec::new();
        loop {
            let mut words = vec![u64::MAX; count / 64];
            words.push((1 << (count % 64)) - 1);
            let is_top = words.len() == 1;
            levels.push(words);
            if is_top {
                return Self(levels);
            }
            count = count.div_ceil(64);
        }
    }

    fn insert(&mut self, mut position: usize) {
        for level in &mut self.0 {
            level[position / 64] |= 1 << (position % 64);
            position /= 64;
        }
    }

    fn remove(&mut self, mut position: usize) {
        for level in &mut self.0 {
            level[position / 64] &= !(1 << (position % 64));
            position /= 64;
            if level[position] != 0 {
                break;
            }
        }
    }

    fn last_before(&self, mut end: usize) -> Option<usize> {
        for (height, level) in self.0.iter().enumerate() {
            let word = level[end / 64] & ((1 << (end % 64)) - 1);
            if word != 0 {
                let top = end / 64 * 64 + word.ilog2() as usize;
                return Some(self.0[..height].iter().rev().fold(top, |at, level| at * 64 + level[at].ilog2() as usize));
            }
            end /= 64;
        }
        None
    }
}

/// Items known by their position in ascending order of size.
#[derive(Default)]
pub(super) struct Shelf {
    sizes: Vec<u64>,
    present: Positions,
    total: u64,
    count: usize,
    trial: Vec<usize>,
}

/// How hard to look for a fill.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most subsets to try.
    pub attempts: usize,
    /// Unused room that is good enough.
    pub tolerance: u64,
}

impl Shelf {
    pub fn new(sizes: Vec<u64>) -> Self {
        let (total, count) = (sizes.iter().sum(), sizes.len());
        Self { present: Positions::all(count), sizes, total, count, trial: Vec::new() }
    }

    pub fn size(&self, item: usize) -> u64 {
        self.sizes[item]
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The items still here, largest first.
    pub fn descending(&self) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(self.present.last_before(self.sizes.len()), |&item| self.present.last_before(item))
    }

    pub fn take(&mut self, item: usize) {
        self.present.remove(item);
        self.total -= self.sizes[item];
        self.count -= 1;
    }

    pub fn put_back(&mut self, item: usize) {
        self.present.insert(item);
        self.total += self.sizes[item];
        self.count += 1;
    }

    /// The position after the last item before `end` that is no larger than `room`.
    fn fitting(&self, end: usize, room: u64) -> usize {
        if end == 0 || self.sizes[end - 1] <= room {
            end
        } else {
            self.sizes[..end].partition_point(|&size| size <= room)
        }
    }

    /// Finds items that nearly fill `room`, leaves them on the shelf, and returns them with the room left.
    ///
    /// The first attempt takes the largest that fit. Later ones end with random items, which they then trade up.
    pub fn best_fill(
        &mut self,
        room: u64,
        effort: Effort,
        random: &mut Random,
        meter: &mut Meter,
    ) -> (Vec<usize>, u64) {
        let mut trial = std::mem::take(&mut self.trial);
        let mut left = self.extend(&mut trial, room, None);
        let (mut best, mut least) = (trial.clone(), left);
        meter.spend(LOOKUP_STEPS + trial.len() * 15);
        // What the first attempt took early on stays, so that large items do not pile up at the end.
        let kept = trial.len().saturating_sub(2 * TRADES);
        let mut tail = Vec::new();
        if least > effort.tolerance && !self.is_empty() && !trial.is_empty() {
            for item in trial.drain(kept..) {
                self.put_back(item);
                left += self.sizes[item];
            }
            for _ in 1..effort.attempts {
                let rest = self.extend(&mut tail, left, Some(random));
                let rest = self.trade_up(&mut tail, rest, effort.tolerance);
                meter.spend(LOOKUP_STEPS * (1 + 2 * tail.len()));
                if rest < least {
                    least = rest;
                    best.truncate(kept);
                    best.extend(&tail);
                }
                tail.drain(..).for_each(|item| self.put_back(item));
                if least <= effort.tolerance {
                    break;
                }
            }
        }
        trial.drain(..).for_each(|item| self.put_back(item));
        self.trial = trial;
        (best, least)
    }

    fn extend(&mut self, taken: &mut Vec<usize>, mut room: u64, mut random: Option<&mut Random>) -> u64 {
        let mut end = self.fitting(self.sizes.len(), room);
        while let Some(largest) = self.present.last_before(end) {
            // Random picks could go on with tiny items for long.
            let picked = random.as_mut().filter(|_| taken.len() < 3 * TRADES);
            let item =
                picked.and_then(|random| self.present.last_before(1 + random.below(largest + 1))).unwrap_or(largest);
            self.take(item);
            taken.push(item);
            room -= self.sizes[item];
            end = self.fitting(largest + 1, room);
        }
        room
    }

    fn trade_up(&mut self, taken: &mut [usize], mut room: u64, tolerance: u64) -> u64 {
        for item in taken.iter_mut().rev().take(TRADES) {
            if room <= tolerance {
                break;
            }
            let end = self.fitting(self.sizes.len(), self.sizes[*item] + room);
            if let Some(larger) = self.present.last_before(end).filter(|larger| larger > item) {
                room -= self.sizes[larger] - self.sizes[*item];
                self.take(larger);
                self.put_back(std::mem::replace(item, larger));
            }
        }
        room
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn positions_agree_with_an_ordered_set() {
        let mut random = Random::new(0);
        for count in [1, 63, 64, 65, 4095, 4096, 4097] {
            let (mut positions, mut model) = (Positions::all(count), (0..count).collect::<BTreeSet<_>>());
            for _ in 0..8 * count {
                let (position, end) = (random.below(count), random.below(count + 1));
                if random.below(200) == 0 {
                    positions.insert(position);
                    model.insert(position);
                } else {
                    positions.remove(position);
                    model.remove(&position);
                }
                assert_eq!(positions.last_before(end), model.range(..end).next_back().copied());
            }
        }
    }
}
