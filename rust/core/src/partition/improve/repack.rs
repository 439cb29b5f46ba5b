//! Packs an overloaded machine and a few others again from scratch, which can change many setups at once.

use super::layout::Layout;
use crate::partition::construct::Packer;
use crate::partition::instance::Builder;
use crate::{Meter, Random};

/// Beyond this many jobs, packing costs more than a stage of annealing, and single moves are fine enough.
const MOST_JOBS: usize = 200;
/// Packings of more machines almost never succeed.
const MOST_MACHINES: usize = 11;
/// Subsets tried for each fill. Many quick packings beat a few careful ones.
const ATTEMPTS: usize = 7;

/// Lists shifts that bring all the chosen machines within the target, if packing finds some. Returns the machines.
pub(super) fn repack(
    layout: &Layout,
    from: u32,
    target: u64,
    shifts: &mut Vec<(u32, u32)>,
    random: &mut Random,
    meter: &mut Meter,
) -> Option<Vec<u32>> {
    let count = 2 + random.below(MOST_MACHINES - 1);
    let mut machines = vec![from];
    // Mostly follow shared classes. A stranger is picked for its room.
    for _ in 0..4 * count {
        let batch = layout.batch_on(random.pick(&machines), random).filter(|_| random.below(4) > 0);
        let next = match batch {
            Some(batch) => layout.batch_in(batch.class, random).machine,
            None => layout.roomy_machine(random),
        };
        if machines.len() < count && !machines.contains(&next) {
            machines.push(next);
        }
    }
    let on_machines = machines.iter().flat_map(|&machine| &layout.on[machine as usize]);
    let mut batches: Vec<_> = on_machines.take(MOST_JOBS + 1).map(|&batch| &layout.batches[batch as usize]).collect();
    let jobs: usize = batches.iter().map(|batch| batch.jobs.len()).sum();
    meter.spend(400 + 10 * batches.len());
    if jobs > MOST_JOBS {
        return None;
    }
    batches.sort_by_key(|batch| batch.class);
    let mut builder = Builder::default();
    for same in batches.chunk_by(|a, b| a.class == b.class) {
        builder.class(
            same[0].setup,
            same.iter().flat_map(|batch| &batch.jobs).map(|&job| (layout.duration(job), job as usize)),
        );
    }
    let part = builder.finish(machines.len());
    meter.spend(600 + 15 * jobs);
    let plan =
        meter.overdraw(|meter| Packer::new(&part, random.bits(), meter).varied().pack(target, ATTEMPTS, meter))?;
    shifts.extend(part.origins().iter().zip(plan).map(|(&job, machine)| (job, machines[machine as usize])));
    Some(machines)
}
