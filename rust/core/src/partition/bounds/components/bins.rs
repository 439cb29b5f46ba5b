//! The bin packing problem behind the component bound, and the integer check of its prices.

use crate::partition::Instance;
use crate::partition::bounds::classes::setups_needed;

/// Bins of up to so many machines may be priced by a table, and larger ones by the fractional knapsack.
pub(super) const MOST_EXACT: u64 = 20;

/// The packing problem at one guess.
pub(crate) struct Bins {
    /// The least setup.
    pub setup: u64,
    /// What each machine adds to a bin.
    pub stride: u64,
    /// Each class's work and setups, less `setup` for each setup after the first.
    pub weights: Vec<u64>,
}

impl Bins {
    /// The guess must be one that the class bound lets pass. There is no packing problem if no work fits.
    pub fn at(instance: &Instance, guess: u64) -> Option<Self> {
        let setup = instance.classes().iter().map(|class| class.setup).min().filter(|&setup| setup < guess)?;
        let weight = |class: &crate::partition::Class| {
            (setups_needed(instance, class, guess) - 1).checked_mul(class.setup - setup)?.checked_add(class.size())
        };
        let weights: Vec<u64> = instance.classes().iter().map(weight).collect::<Option<_>>()?;
        // Sums of weights, and the largest bin, must stay far from overflow.
        weights
            .iter()
            .try_fold(guess.checked_mul(MOST_EXACT + 1)?, |sum, &weight| sum.checked_add(weight))?
            .checked_mul(2)?;
        Some(Self { setup, stride: guess - setup, weights })
    }

    /// The machines that classes of this weight need.
    pub fn machines_for(&self, weight: u64) -> u64 {
        weight.saturating_sub(self.setup).div_ceil(self.stride).max(1)
    }

    pub(super) fn room(&self, machines: u64) -> u64 {
        machines * self.stride + self.setup
    }
}

/// What is left to pack once each class has taken the machines that it fills alone.
///
/// Only some classes have a row. Each other counts as the heaviest of those that is no heavier, or else not at all.
pub(super) struct Packing {
    pub bins: Bins,
    pub machines: u64,
    /// The weight and count of each row.
    pub items: Vec<(u64, u32)>,
}

impl Packing {
    pub fn at(instance: &Instance, guess: u64, rows: &[usize]) -> Option<Self> {
        let (mut bins, mut machines) = (Bins::at(instance, guess)?, instance.machines() as u64);
        for class in 0..bins.weights.len() {
            let filled = bins.machines_for(bins.weights[class]) - 1;
            bins.weights[class] -= filled * bins.stride;
            machines = machines.saturating_sub(filled);
        }
        let mut items: Vec<_> = rows.iter().map(|&class| (bins.weights[class], 1)).collect();
        let mut ascending: Vec<_> = items.iter().map(|item| item.0).zip(0..).collect();
        ascending.sort_unstable();
        let mut has_row = vec![false; bins.weights.len()];
        rows.iter().for_each(|&class| has_row[class] = true);
        for (&weight, _) in bins.weights.iter().zip(has_row).filter(|class| !class.1) {
            if let Some(&(_, row)) = ascending[..ascending.partition_point(|row| row.0 <= weight)].last() {
                items[row as usize].1 += 1;
            }
        }
        Some(Self { bins, machines, items })
    }

    /// Whether the classes are worth more than the machines can hold, in bins of any size.
    pub fn is_refuted_by(&self, prices: &[i64], exact: u64, unit: u64) -> bool {
        let mut pieces = Vec::new();
        for (&(weight, count), &price) in self.items.iter().zip(prices).filter(|item| *item.1 > 0) {
            let (mut left, mut count) = (i128::from(count), 1);
            while left > 0 {
                count = left.min(count);
                pieces.push((count * i128::from(price), count * i128::from(weight), count as u64 * (weight / unit)));
                (left, count) = (left - count, 2 * count);
            }
        }
        let total: i128 = pieces.iter().map(|piece| piece.0).sum();
        let beats = |value: i128, size: u64| total * i128::from(size) > i128::from(self.machines) * value;
        let cell = |size| (self.bins.room(size) / unit) as usize;

        let mut best = vec![0i64; cell(exact) + 1];
        let mut before = best.clone();
        for &(price, _, cells) in &pieces {
            before.copy_from_slice(&best);
            let cells = best.iter_mut().skip(cells as usize).zip(&before);
            cells.for_each(|(cell, rest)| *cell = (*cell).max(rest + price as i64));
        }
        let small_bins = (1..=exact.min(self.machines)).all(|size| beats(best[cell(size)].into(), size));

        // The fractional value per machine falls as bins grow, so the next size speaks for all larger ones.
        pieces.sort_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
        let (mut room, mut value) = (i128::from(self.bins.room(exact + 1)), 0);
        for (price, weight, _) in pieces {
            value += if weight <= room { price } else { price * room / weight };
            room = (room - weight).max(0);
        }
        small_bins && (self.machines <= exact || beats(value, exact + 1))
    }
}
