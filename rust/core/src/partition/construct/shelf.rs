//! Items sorted by size, from which subsets that nearly fill some room are taken in close to constant time.

use super::closest::Closest;
use crate::{Meter, Random};

/// Steps for finding one item by its size.
const LOOKUP_STEPS: usize = 45;
/// Only the last few items chosen are traded up, so a fill of many items stays linear.
const TRADES: usize = 6;

/// A thorough fill searches a shelf of up to so many items, for so many steps.
const MOST_TO_SEARCH: usize = 256;
const SEARCH_STEPS: usize = 1500;
/// It keeps so many of a class's smallest jobs back for the last machines, where there is least else to choose from.
const KEPT_BACK: u64 = 5;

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
    closest: Closest,
}

/// How to look for a fill.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    /// Try up to so many subsets, of which all but the first are random.
    Attempts(usize),
    /// Search the subsets of a few items in order. It pays where many machines get a few jobs each.
    Thorough,
}

impl Way {
    pub fn attempts(self) -> usize {
        if let Self::Attempts(attempts) = self { attempts } else { 4 }
    }
}

/// How hard to look for a fill.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub way: Way,
    /// Unused room that is good enough.
    pub tolerance: u64,
    /// The room of a whole machine, for a class that is being shared out over several, and else 0.
    pub full: u64,
}

impl Shelf {
    pub fn new(sizes: Vec<u64>) -> Self {
        let (total, count) = (sizes.iter().sum(), sizes.len());
        Self { present: Positions::all(count), sizes, total, count, ..Self::default() }
    }

    pub fn size(&self, item: usize) -> u64 {
        self.sizes[item]
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn len(&self) -> usize {
        self.count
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
        if effort.way == Way::Thorough && self.count <= MOST_TO_SEARCH && self.total > room {
            return self.search(room, effort, random, meter);
        }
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
            for _ in 1..effort.way.attempts() {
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

    fn search(&mut self, room: u64, effort: Effort, random: &mut Random, meter: &mut Meter) -> (Vec<usize>, u64) {
        let (mut closest, mut items) = (std::mem::take(&mut self.closest), std::mem::take(&mut self.trial));
        for (word, &bits) in self.present.0[0].iter().enumerate() {
            let set = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
                .take_while(|&bits| bits > 0);
            items.extend(set.map(|bits| 64 * word + bits.trailing_zeros() as usize));
        }
        let kept = self.total.checked_div(effort.full).map_or(0, |fills| (fills.saturating_sub(1) * 2).min(KEPT_BACK));
        let kept = (kept as usize).min(items.len() / 2);
        items.drain(..kept);
        closest.sizes.clear();
        closest.sizes.extend(items.iter().map(|&item| self.sizes[item]));
        closest.search(room, room, effort.tolerance, SEARCH_STEPS);
        meter.spend(closest.steps + 3 * items.len() + self.sizes.len() / 64);
        let found: (Vec<_>, _) = (closest.best.iter().map(|&at| items[at]).collect(), closest.waste);
        items.clear();
        (self.closest, self.trial) = (closest, items);
        // Where many small items are needed, taking the largest that fit does better.
        let plain = (found.1 > effort.tolerance
            && (found.0.len() > 5 || self.total / room.max(1) < self.count as u64 / 8))
            .then(|| self.best_fill(room, Effort { way: Way::Attempts(1), ..effort }, random, meter));
        plain.filter(|plain| plain.1 < found.1).unwrap_or(found)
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
