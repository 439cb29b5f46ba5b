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
    /// The subsets tried for each fill. More cost time that the local search spends better.
    const ATTEMPTS: usize = 16;
    let (instance, end) = (run.instance.clone(), run.budget.spent().saturating_add(steps));
    if run.is_over() {
        return;
    }
    let mut packer = Packer::new(&instance, run.options.seed, &mut run.budget.meter(u64::MAX));
    let (mut low, mut capacity) = (run.good_enough(), run.good_enough());
    while low < run.makespan() && run.budget.spent() < end && !run.is_over() {
        let packed = packer.pack(capacity, ATTEMPTS, &mut run.budget.meter(u64::MAX));
        match packed {
            Some(plan) => _ = run.offer(plan),
            None => low = capacity + 1 + capacity / 200_000,
        }
        // The answer lies much nearer the bound than the greedy plan.
        capacity = low + run.makespan().saturating_sub(low) / 3;
    }
}
