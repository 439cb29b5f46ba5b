//! The subset of a few sizes that comes closest to filling some room.

/// Few items do best, and more than this are seldom needed.
const MOST_ITEMS: usize = 7;
/// One item alone uses up no small ones, so it may leave this many times the tolerance.
const LENIENCE: u64 = 6;

/// A search that can be used again without allocating.
#[derive(Default)]
pub(super) struct Closest {
    /// Ascending.
    pub sizes: Vec<u64>,
    /// The positions of the best subset so far, and the room that it leaves.
    pub best: Vec<usize>,
    pub waste: u64,
    pub steps: usize,
    sums: Vec<u64>,
    taken: Vec<usize>,
    tolerance: u64,
    most_steps: usize,
}

impl Closest {
    /// Looks for a subset that leaves less than `waste`, until one leaves at most `tolerance`. It prefers few items of
    /// similar size, which keeps the small ones for the last fills, where they give the most choice.
    pub fn search(&mut self, room: u64, waste: u64, tolerance: u64, most_steps: usize) {
        (self.waste, self.tolerance, self.steps, self.most_steps) = (waste, tolerance, 0, most_steps);
        self.best.clear();
        self.sums.clear();
        self.sums.push(0);
        self.sizes.iter().for_each(|size| self.sums.push(self.sums[self.sums.len() - 1] + size));
        (1..=MOST_ITEMS.min(self.sizes.len()))
            .any(|count| self.choose(count, self.sizes.len(), room) || count == 1 && self.waste / LENIENCE < tolerance);
    }

    /// Takes `count` more of the items before `end`. Says whether the search is over.
    fn choose(&mut self, count: usize, end: usize, room: u64) -> bool {
        if self.sums[count] > room || self.sums[end] - self.sums[end - count] + self.waste <= room {
            return false;
        }
        // The largest of them is at least about their mean.
        let even = self.sizes[..end].partition_point(|&size| size <= room / count as u64);
        self.steps += 12;
        if count == 1 {
            return self.note(&[even - 1], room - self.sizes[even - 1]);
        }
        let mut partner = end;
        for largest in even.saturating_sub(1).max(count - 1)..end {
            let Some(rest) = room.checked_sub(self.sizes[largest]).filter(|&rest| rest >= self.sums[count - 1]) else {
                break;
            };
            let is_over = if count == 2 {
                partner = partner.min(largest);
                while self.sizes[partner - 1] > rest {
                    partner -= 1;
                }
                self.steps += 3;
                let is_over = self.note(&[largest, partner - 1], rest - self.sizes[partner - 1]);
                partner += usize::from(partner == largest);
                is_over
            } else {
                self.taken.push(largest);
                let is_over = self.choose(count - 1, largest, rest);
                self.taken.pop();
                is_over
            };
            if is_over {
                return true;
            }
        }
        self.steps >= self.most_steps
    }

    #[inline]
    fn note(&mut self, last: &[usize], waste: u64) -> bool {
        if waste < self.waste {
            self.waste = waste;
            self.best.clear();
            self.best.extend(self.taken.iter().chain(last));
        }
        self.waste <= self.tolerance
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn with_enough_steps_it_finds_the_best_subset() {
        let (mut random, mut closest) = (Random::new(0), Closest::default());
        for _ in 0..3000 {
            closest.sizes = (0..random.below(8)).map(|_| random.below(60) as u64).collect();
            closest.sizes.sort_unstable();
            let (room, sizes) = (random.below(150) as u64, closest.sizes.clone());
            let sum = |set: usize| (0..sizes.len()).filter(|item| set >> item & 1 == 1).map(|item| sizes[item]).sum();
            closest.search(room, room, 0, usize::MAX);
            assert_eq!(Some(closest.waste), (0..1 << sizes.len()).filter_map(|set| room.checked_sub(sum(set))).min());
            assert_eq!(sum(closest.best.iter().map(|item| 1 << item).sum()) + closest.waste, room);
        }
    }
}
