//! Plans made in one sweep.

mod greedy;
mod pack;
mod shelf;
mod three_halves;

pub use greedy::greedy;
pub(crate) use pack::Packer;
pub use three_halves::three_halves;

use crate::Run;

/// Packs at ever smaller capacities for up to `steps`, and offers the run each plan.
pub(crate) fn tighten(run: &mut Run, steps: u64) {
    let (instance, end) = (run.instance.clone(), run.budget.spent().saturating_add(steps));
    if run.is_over() {
        return;
    }
    let mut packer = Packer::new(&instance, run.options.seed, &mut run.budget.meter(u64::MAX));
    let (mut low, mut capacity) = (run.good_enough(), run.good_enough());
    // More subsets for each fill would cost time that the local search, or on many machines another pass, uses better.
    let attempts = if instance.machines() <= 20_000 { 16 } else { 4 };
    let floor = low - low / 4096;
    while low < run.makespan() && run.budget.spent() < end && !run.is_over() {
        let packed = packer.pack(capacity, attempts, &mut run.budget.meter(u64::MAX));
        match packed {
            Some(plan) => _ = run.offer(plan),
            None => low = capacity + 1 + capacity / 200_000,
        }
        // The answer may lie at any order of magnitude above the bound, so bisect the logarithm of the distance.
        let distance = u128::from(low - floor + 1) * u128::from(run.makespan().saturating_sub(floor));
        capacity = (floor + distance.isqrt() as u64).min(run.makespan() - 1).max(low);
    }
}
