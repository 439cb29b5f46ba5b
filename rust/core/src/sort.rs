//! A sort of millions of items that can be cancelled.

use crate::Meter;

/// The library sort finishes this many items in a few milliseconds.
const DIRECT: usize = 1 << 16;

/// Sorts `(size, number)` pairs. If the run is halted the order is unspecified.
pub(crate) fn ascending(items: &mut [(u64, u32)], meter: &mut Meter) {
    sort(items, meter);
    meter.spend(30 + 2 * items.len() * (items.len() + 1).ilog2() as usize);
}

fn sort(items: &mut [(u64, u32)], meter: &Meter) {
    let key = |&(size, number): &(u64, u32)| u128::from(size) << 32 | u128::from(number);
    if items.len() <= DIRECT {
        items.sort_unstable_by_key(key);
    } else if !meter.is_halted() {
        let (low, _, high) = items.select_nth_unstable_by_key(items.len() / 2, key);
        sort(low, meter);
        sort(high, meter);
    }
}
