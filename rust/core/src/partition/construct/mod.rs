//! Plans made in one sweep.

mod closest;
mod greedy;
mod pack;
mod peel;
mod shelf;
mod three_halves;

pub use greedy::greedy;
pub(crate) use pack::Packer;
pub use three_halves::three_halves;

use crate::partition::instance::Builder;
use crate::partition::{Instance, Run};

/// A sample of about this many jobs packs in a few milliseconds, and much as the whole does.
const SAMPLE_JOBS: usize = 40_000;
/// With fewer classes or machines than this in it, a sample says little.
const LEAST_IN_SAMPLE: usize = 200;
/// With so many machines and so few jobs on each, local search cannot mend a packing in time, so peeling pays.
const MANY_MACHINES: usize = 1000;
const FEW_JOBS_EACH: usize = 8;
/// So close to the bound, a sample may be wrong by a tick, and that tick matters.
const FEW_TICKS: u64 = 8;

/// How to pack.
#[derive(Clone, Copy)]
enum Way {
    /// Machine after machine, trying up to so many subsets for each fill.
    Chain(usize),
    /// Each class fills machines of its own, and only the rests share.
    Peel,
}

/// Packs one instance in any way.
struct Packers<'a> {
    instance: &'a Instance,
    chain: Packer<'a>,
}

impl<'a> Packers<'a> {
    fn new(instance: &'a Instance, run: &Run) -> Self {
        Self { instance, chain: Packer::new(instance, run.options.seed, &mut run.budget.meter(u64::MAX)) }
    }

    /// The first of the ways that finds a plan, and that plan.
    fn pack(&mut self, capacity: u64, ways: &[Way], run: &Run) -> Option<(Way, Vec<u32>)> {
        let mut try_way = |way| match way {
            Way::Chain(attempts) => self.chain.pack(capacity, attempts, &mut run.budget.meter(u64::MAX)),
            Way::Peel => peel::pack(self.instance, capacity, run.options.threads, &run.budget),
        };
        ways.iter().find_map(|&way| Some((way, try_way(way)?)))
    }
}

/// Packs at ever smaller capacities for up to `steps`, and offers the run each plan.
pub(crate) fn tighten(run: &mut Run, steps: u64) {
    let (instance, end) = (run.instance.clone(), run.budget.spent().saturating_add(steps));
    if run.is_over() {
        return;
    }
    let mut packers = Packers::new(&instance, run);
    // Plain best fit saves the short jobs for later machines, which wins when few jobs share one. Otherwise trying
    // several subsets wins, though on many machines another pass uses the time better than still more subsets would.
    let mut ways = vec![Way::Chain(1), Way::Chain(if instance.machines() <= 20_000 { 16 } else { 4 })];
    if instance.machines() >= MANY_MACHINES && instance.len() <= FEW_JOBS_EACH * instance.machines() {
        ways.push(Way::Peel);
    }
    let (bound, aim) = (run.bound().value, run.good_enough());
    let may_go_on = |run: &Run, capacity| capacity < run.makespan() && run.budget.spent() < end && !run.is_over();
    if let Some((likely, way)) = estimate(run, &ways) {
        // A little above the sample's, so that one pass is usually enough.
        let mut capacity = aim.max(likely + (likely - bound) / 8);
        while may_go_on(run, capacity) {
            match packers.pack(capacity, &[way], run) {
                Some((_, plan)) => _ = run.offer(plan),
                None => capacity += 1 + (capacity - bound) / 3,
            }
        }
        if likely - bound >= FEW_TICKS {
            return;
        }
    }
    let (mut low, mut capacity, floor) = (aim, aim, aim - aim / 4096);
    while may_go_on(run, low) {
        match packers.pack(capacity, &ways, run) {
            Some((way, plan)) => {
                run.offer(plan);
                if matches!(way, Way::Peel) {
                    ways = vec![way];
                }
            }
            None => low = capacity + 1 + (capacity / 200_000).max((capacity - aim) / 8),
        }
        // The answer may lie at any order of magnitude above the bound, so bisect the logarithm of the distance.
        let distance = u128::from(low - floor + 1) * u128::from(run.makespan().saturating_sub(floor));
        capacity = (floor + distance.isqrt() as u64).min(run.makespan() - 1).max(low);
    }
}

/// The least capacity at which a sample of the classes packs on its share of the machines, and in which way.
/// On a large instance this saves most passes. It is `None` if the sample would say little, or is easy to pack close
/// to the aim.
fn estimate(run: &Run, ways: &[Way]) -> Option<(u64, Way)> {
    /// The bisection ends when it knows the distance from the bound to one part in so many.
    const PRECISION: u64 = 24;
    let (instance, bound, aim) = (&run.instance, run.bound().value, run.good_enough());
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
    let mut packers = Packers::new(&sample, run);
    if packers.pack(aim + aim / 512, &ways[..2], run).is_some() {
        return None;
    }
    let (mut low, mut high, mut best) = (bound / 4096, bound / 2, None);
    while high > low + 1 + low / PRECISION {
        let middle = ((u128::from(low) * u128::from(high)).isqrt() as u64).max(low + 1);
        match packers.pack(bound + middle, ways, run) {
            Some((way, _)) => (high, best) = (middle, Some((bound + middle, way))),
            None => low = middle,
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Options, Random};

    #[test]
    fn a_sample_foretells_the_capacity_that_the_whole_needs() {
        let (jobs, mut random) = (4 * SAMPLE_JOBS, Random::new(0));
        let durations: Vec<u64> = (0..jobs).map(|_| 1 + random.below(1_000_000) as u64).collect();
        let classes: Vec<u32> = (0..jobs).map(|_| random.below(jobs / 100) as u32).collect();
        let instance = Instance::new(&durations, &classes, &vec![100_000; jobs / 100], jobs / 3).unwrap();
        let run = Run::new(instance.clone(), Budget::default(), Options::default());
        let mut packers = Packers::new(&instance, &run);
        for ways in [&[Way::Chain(1), Way::Chain(4)][..], &[Way::Chain(1), Way::Chain(4), Way::Peel]] {
            let (likely, way) = estimate(&run, ways).unwrap();
            let margin = (likely - run.bound().value) / 4;
            assert!(packers.pack(likely + margin, &[way], &run).is_some());
            assert!(packers.pack(likely - margin, &[way], &run).is_none());
        }
    }
}
