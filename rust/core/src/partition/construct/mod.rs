//! Plans made in one sweep.

mod closest;
mod greedy;
mod pack;
mod shelf;
mod three_halves;

pub use greedy::greedy;
pub(crate) use pack::Packer;
pub(crate) use shelf::Way;
pub use three_halves::three_halves;

use crate::Meter;
use crate::partition::instance::Builder;
use crate::partition::{Instance, Run};

/// A sample of about this many jobs packs in a few milliseconds, and much as the whole does.
const SAMPLE_JOBS: usize = 40_000;
/// With fewer classes or machines than this in it, a sample says little.
const LEAST_IN_SAMPLE: usize = 200;
/// With so many machines and so few jobs on each, local search cannot mend a packing in time, so a thorough one pays.
const MANY_MACHINES: usize = 1000;
const FEW_JOBS_EACH: usize = 8;

/// Packs at ever smaller capacities for up to `steps`, and offers the run each plan.
pub(crate) fn tighten(run: &mut Run, steps: u64) {
    let (instance, end) = (run.instance.clone(), run.budget.spent().saturating_add(steps));
    if run.is_over() {
        return;
    }
    let mut packer = Packer::new(&instance, run.options.seed, &mut run.budget.meter(u64::MAX));
    // Plain best fit saves the short jobs for later machines, which wins when few jobs share one. Otherwise trying
    // several subsets wins, though on many machines another pass uses the time better than still more subsets would.
    let mut efforts = vec![Way::Attempts(1), Way::Attempts(if instance.machines() <= 20_000 { 16 } else { 4 })];
    if instance.machines() >= MANY_MACHINES && instance.len() <= FEW_JOBS_EACH * instance.machines() {
        efforts.push(Way::Thorough);
    }
    let aim = run.good_enough();
    let (mut low, mut capacity) = (aim, aim);
    if let Some((likely, way)) = estimate(&instance, aim, &efforts, &mut run.budget.meter(u64::MAX)) {
        // A little above the sample's, so that one pass is usually enough.
        low = likely + (likely - aim) / 8;
        (capacity, efforts) = (low, vec![way]);
    }
    let floor = low - low / 4096;
    while low < run.makespan() && run.budget.spent() < end && !run.is_over() {
        match efforts.iter().find_map(|&way| packer.pack(capacity, way, &mut run.budget.meter(u64::MAX))) {
            Some(plan) => _ = run.offer(plan),
            None => low = capacity + 1 + (capacity / 200_000).max((capacity - aim) / 8),
        }
        // The answer may lie at any order of magnitude above the bound, so bisect the logarithm of the distance.
        let distance = u128::from(low - floor + 1) * u128::from(run.makespan().saturating_sub(floor));
        capacity = (floor + distance.isqrt() as u64).min(run.makespan() - 1).max(low);
    }
}

/// The least capacity at which a sample of the classes packs on its share of the machines, and with which effort.
/// On a large instance this saves most passes. It is `None` if the sample packs close to `aim`, or would say little.
fn estimate(instance: &Instance, aim: u64, efforts: &[Way], meter: &mut Meter) -> Option<(u64, Way)> {
    let stride = instance.len() / SAMPLE_JOBS;
    if stride < 4 || instance.classes().len().min(instance.machines()) < stride * LEAST_IN_SAMPLE {
        return None;
    }
    let mut builder = Builder::default();
    for class in instance.classes().iter().step_by(stride) {
        builder.class(class.setup, instance.jobs_of(class));
    }
    let sample = Some(builder.finish(1)).filter(|sample| sample.len() <= 4 * SAMPLE_JOBS)?;
    let share = sample.total() as f64 / instance.total() as f64;
    let sample = sample.with_machines((share * instance.machines() as f64).ceil() as usize);
    let mut packer = Packer::new(&sample, 0, meter);
    let mut effort_at = |capacity| efforts.iter().copied().find(|&way| packer.pack(capacity, way, meter).is_some());
    let (mut low, mut high, mut best) = (aim + aim / 512, aim + aim / 2, None);
    if effort_at(low).is_some() {
        return None;
    }
    while high - low > 1 + low / 2048 {
        let middle = low.midpoint(high);
        match effort_at(middle) {
            Some(way) => (high, best) = (middle, Some((middle, way))),
            None => low = middle,
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Random};

    #[test]
    fn a_sample_foretells_the_capacity_that_the_whole_needs() {
        let (jobs, mut random) = (4 * SAMPLE_JOBS, Random::new(0));
        let durations: Vec<u64> = (0..jobs).map(|_| 1 + random.below(1_000_000) as u64).collect();
        let classes: Vec<u32> = (0..jobs).map(|_| random.below(jobs / 100) as u32).collect();
        let instance = Instance::new(&durations, &classes, &vec![100_000; jobs / 100], jobs / 3).unwrap();
        let budget = Budget::default();
        let meter = &mut budget.meter(u64::MAX);
        let (likely, way) =
            estimate(&instance, instance.total() / (jobs / 3) as u64, &[Way::Attempts(1), Way::Attempts(4)], meter)
                .unwrap();
        let mut packer = Packer::new(&instance, 0, meter);
        assert!(packer.pack(likely + likely / 100, way, meter).is_some());
        assert!(packer.pack(likely - likely / 100, way, meter).is_none());
    }
}
