//! The subset of a few sizes that comes closest to filling some room, where each item used has a price.

/// What it costs to begin a level of the search.
const LEVEL_STEPS: usize = 10;

/// A search that can be used again without allocating.
#[derive(Default)]
pub(super) struct Closest {
    /// Ascending.
    sizes: Vec<u64>,
    /// Of the smallest so many sizes.
    sums: Vec<u64>,
    taken: Vec<usize>,
    /// The positions of the best subset so far, descending, and the room that it leaves.
    pub best: Vec<usize>,
    pub waste: u64,
    /// The waste that another subset must stay below.
    bar: u64,
    tolerance: u64,
    pub steps: usize,
    last_step: usize,
}

impl Closest {
    /// Looks at ever more items, and for each number of them for up to `steps`, the largest items first. One more than
    /// `count` must save `price(count)` of waste. It ends when at most `tolerance` is left to save.
    pub fn search(
        &mut self,
        sizes: impl Iterator<Item = u64>,
        room: u64,
        tolerance: u64,
        steps: usize,
        price: impl Fn(usize) -> u64,
    ) {
        /// So many numbers of items are tried, from the first that can nearly fill the room.
        const COUNTS: usize = 5;
        self.sizes.clear();
        self.sizes.extend(sizes);
        let mut total = 0;
        self.sums.clear();
        self.sums.push(0);
        self.sums.extend(self.sizes.iter().map(|size| {
            total += size;
            total
        }));
        self.best.clear();
        let all = self.sizes.len();
        (self.waste, self.bar, self.tolerance, self.steps) = (room, room, tolerance, all);
        let most = self.sums.partition_point(|&sum| sum <= room) - 1;
        let least = (1..most).find(|count| total - self.sums[all - count] > room - room / 8).unwrap_or(most.max(1));
        for count in (least..=most).take(COUNTS) {
            self.last_step = self.steps.saturating_add(steps);
            self.choose(count, all, room);
            self.bar = self.bar.saturating_sub(price(count));
            if self.bar <= tolerance {
                break;
            }
        }
    }

    /// Takes `count` more of the items before `end`.
    fn choose(&mut self, count: usize, end: usize, room: u64) {
        self.steps += LEVEL_STEPS;
        let end = self.sizes[..end].partition_point(|&size| size + self.sums[count - 1] <= room);
        match count {
            _ if end < count => {}
            1 => self.note(&[end - 1], room - self.sizes[end - 1]),
            2 => self.choose_two(end, room),
            _ => {
                for largest in (count - 1..end).rev() {
                    if self.sums[largest + 1] - self.sums[largest + 1 - count] + self.bar <= room {
                        break;
                    }
                    self.taken.push(largest);
                    self.choose(count - 1, largest, room - self.sizes[largest]);
                    self.taken.pop();
                    if self.bar <= self.tolerance || self.steps >= self.last_step {
                        break;
                    }
                }
            }
        }
    }

    /// Closes in from both ends, without branches. Of the pairs that are good enough it takes the most alike, which
    /// keeps small items for later.
    fn choose_two(&mut self, end: usize, room: u64) {
        let (sizes, mut high) = (&self.sizes[..end], end - 1);
        let mut low = sizes[..high].partition_point(|&size| size + sizes[high] + self.bar <= room);
        self.steps += high - low;
        let (mut least, mut best) = (self.bar, [0, 0]);
        while low < high {
            // A pair that is too large wraps around to a huge waste.
            let (waste, is_over) = room.overflowing_sub(sizes[low] + sizes[high]);
            let is_better = waste < least.max(self.tolerance);
            (least, best) = std::hint::select_unpredictable(is_better, (waste, [high, low]), (least, best));
            (low, high) = (low + usize::from(!is_over), high - usize::from(is_over));
        }
        self.note(&best, least);
    }

    fn note(&mut self, last: &[usize], waste: u64) {
        if waste < self.bar {
            (self.waste, self.bar) = (waste, waste);
            self.best.clear();
            self.best.extend(self.taken.iter().chain(last));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn with_enough_steps_it_finds_the_best_subset_of_a_few_items() {
        let (mut random, mut closest) = (Random::new(0), Closest::default());
        for _ in 0..3000 {
            let mut sizes: Vec<_> = (0..random.below(8)).map(|_| random.below(60) as u64).collect();
            sizes.sort_unstable();
            let room = random.below(150) as u64;
            let sum = |set: usize| -> u64 {
                (0..sizes.len()).filter(|item| set >> item & 1 == 1).map(|item| sizes[item]).sum()
            };
            closest.search(sizes.iter().copied(), room, 0, usize::MAX, |_| 0);
            let sets = |count: u32| (0..1usize << sizes.len()).filter(move |set| set.count_ones() == count);
            let least = |count| sets(count).filter_map(|set| room.checked_sub(sum(set))).min();
            // It tries five numbers of items, from the first that could nearly fill the room or is the most that fit.
            let is_first =
                |&count: &u32| least(count + 1).is_none() || sets(count).any(|set| sum(set) > room - room / 8);
            let first = (1..).find(is_first).unwrap();
            assert_eq!(closest.waste, (first..first + 5).filter_map(least).min().unwrap_or(room));
            let best = (0..8).filter_map(least).min().unwrap();
            assert!(sizes.len() > 5 || closest.waste == best || best >= room / 8);
            assert_eq!(sum(closest.best.iter().map(|item| 1 << item).sum()) + closest.waste, room);
        }
    }

    #[test]
    fn a_further_item_must_earn_its_price() {
        let mut closest = Closest::default();
        for (price, best) in [(1, vec![2, 1, 0]), (2, vec![3, 2])] {
            closest.search([20, 35, 45, 53].into_iter(), 100, 0, usize::MAX, |_| price);
            assert_eq!(closest.best, best);
        }
    }
}
