//! From groups of classes to a plan of real jobs.

use super::partition::Group;
use crate::partition::Instance;
use crate::partition::construct::{Packer, greedy};
use crate::partition::instance::Builder;
use crate::{Meter, Random};
use std::ops::RangeInclusive;

/// A group that must be nearly full takes many random packings. Large groups have enough choice to need few.
const MOST_PACKINGS: usize = 40;
const JOBS_TO_PACK: usize = 40_000;
const ATTEMPTS: usize = 16;

/// Packs each group at the least of the capacities that has worked so far, or as little beyond them as it can.
/// Returns `None` if the run is halted.
pub(super) fn fill(
    instance: &Instance,
    groups: &[Group],
    capacities: RangeInclusive<u64>,
    random: &mut Random,
    meter: &mut Meter,
) -> Option<Vec<u32>> {
    let (mut plan, mut first) = (vec![0; instance.len()], 0);
    let (mut capacity, ceiling) = capacities.into_inner();
    for group in groups {
        let mut builder = Builder::default();
        for class in group.classes.iter().map(|&class| &instance.classes()[class as usize]) {
            builder.class(class.setup, instance.jobs_of(class));
        }
        let part = builder.finish(group.machines as usize);
        meter.spend(200 + 5 * part.len());
        let packed =
            (part.machines() > 1).then(|| meter.overdraw(|meter| pack(&part, &mut capacity, ceiling, random, meter)));
        if packed == Some(None) && meter.is_halted() {
            return None;
        }
        let mut own = packed.flatten().unwrap_or_else(|| greedy(&part));
        own.iter_mut().for_each(|machine| *machine += first);
        part.write_to_origin(&own, &mut plan);
        first += group.machines as u32;
    }
    Some(plan)
}

fn pack(part: &Instance, capacity: &mut u64, ceiling: u64, random: &mut Random, meter: &mut Meter) -> Option<Vec<u32>> {
    let mut packer = Packer::new(part, random.bits(), meter);
    if let Some(plan) = packer.pack(*capacity, ATTEMPTS, meter) {
        return Some(plan);
    }
    let mut packer = packer.varied();
    for packing in 1..(JOBS_TO_PACK / part.len()).min(MOST_PACKINGS) {
        if packing % 4 == 0 {
            *capacity += (ceiling - *capacity).div_ceil(3);
        }
        if let Some(plan) = packer.pack(*capacity, ATTEMPTS, meter) {
            return Some(plan);
        }
    }
    let mut rises = (0..10).map(|level| ((part.longest_with_setup() >> 10) + 1) << level);
    rises.find_map(|rise| packer.pack(*capacity + rise, ATTEMPTS, meter))
}
