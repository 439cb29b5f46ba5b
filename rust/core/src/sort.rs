//! A sort of millions of items that takes about linear time and can be cancelled.

use crate::Meter;

/// Up to this many items, comparing them is quicker than dealing them out.
const DIRECT: usize = 1 << 10;
/// Dealing to more buckets than this at once would leave the processor's cache.
const MOST_BUCKETS: usize = 1 << 11;

type Item = (u64, u32);

/// Sorts `(size, number)` pairs. If the run is halted the order is unspecified.
pub(crate) fn ascending(items: &mut [Item], meter: &mut Meter) {
    let spare = if items.len() > DIRECT { items.len() } else { 0 };
    sort(items, &mut vec![(0, 0); spare], meter);
    meter.spend(30 + 2 * items.len() * (items.len() + 1).min(1 << 16).ilog2() as usize);
}

/// Deals the items into buckets by the leading bits of their sizes, and sorts each of those.
fn sort(items: &mut [Item], spare: &mut [Item], meter: &Meter) {
    let (least, most) = items.iter().fold((u64::MAX, 0), |(least, most), item| (item.0.min(least), item.0.max(most)));
    if items.len() <= DIRECT || least == most {
        return items.sort_unstable_by_key(|&(size, number)| u128::from(size) << 32 | u128::from(number));
    } else if meter.is_halted() {
        return;
    }
    let shift = ((most - least).ilog2() + 1).saturating_sub((items.len() / 2).min(MOST_BUCKETS).ilog2());
    let bucket = |size: u64| ((size - least) >> shift) as usize;
    let mut next = vec![0; bucket(most) + 1];
    items.iter().for_each(|item| next[bucket(item.0)] += 1);
    let mut start = 0;
    for slot in &mut next {
        start += std::mem::replace(slot, start);
    }
    for &item in &*items {
        let slot = &mut next[bucket(item.0)];
        spare[*slot] = item;
        *slot += 1;
    }
    let mut start = 0;
    for end in next {
        let own = std::mem::replace(&mut start, end)..end;
        sort(&mut spare[own.clone()], &mut items[own.clone()], meter);
        items[own.clone()].copy_from_slice(&spare[own]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Random};

    #[test]
    fn agrees_with_the_library_on_even_skewed_and_equal_sizes() {
        let random = &mut Random::new(0);
        for count in [0, 1, DIRECT, DIRECT + 1, 50_000] {
            for (least_shift, shifts) in [(0, 1), (0, 64), (40, 24), (62, 1), (63, 1)] {
                let mut size = || random.bits() >> (least_shift + random.below(shifts));
                let mut items: Vec<Item> = (0..count as u32).rev().map(|number| (size(), number)).collect();
                let mut expected = items.clone();
                expected.sort();
                ascending(&mut items, &mut Budget::default().meter(u64::MAX));
                assert_eq!(items, expected);
            }
        }
    }
}
