//! The (3/2+ε) algorithm of Mäcker, Malatyali, Meyer auf der Heide and Riechers, for a common setup.
//!
//! In a block-schedule at most one class is open between any machine and the next. [`decide`] is the paper's relaxed
//! decision; `docs/block.md` explains it and each correction.

pub mod class_types;
pub mod configuration;
mod edges;
pub mod group;
pub mod isolate;
pub mod restore;
pub mod round;
pub mod search;

use crate::partition::bounds::{Reason, classes};
use crate::partition::construct::Packer;
use crate::partition::{Instance, Run};
use configuration::Graph;
use round::Precision;
pub use search::Answer;
use search::Rules;

/// The subsets tried for each fill of a dive. Doubling it no longer shortens plans.
const DIVE_ATTEMPTS: usize = 32;

/// The allowed relative error, exactly, in parts of 10^18.
#[derive(Clone, Copy, Debug)]
pub struct Epsilon(pub u64);

impl Epsilon {
    const ONE: u64 = 1_000_000_000_000_000_000;

    /// This share of `value`, rounded down. Shares above 1 count as 1.
    pub fn of(self, value: u64) -> u64 {
        (u128::from(value) * u128::from(self.0.min(Self::ONE)) / u128::from(Self::ONE)) as u64
    }
}

/// Either offers the run a plan within (1+ε)·min(3T/2, T + p − 1) of the guess T, or proves that none ends by T.
///
/// It is undecided if `steps` or the run's budget run out, and if the setups differ.
pub fn decide(run: &mut Run, guess: u64, eps: Epsilon, steps: u64) -> Answer<()> {
    let Some(setup) = run.instance.common_setup() else { return Answer::Undecided };
    let guess = guess.min(run.instance.total());
    run.count("guesses", 1);
    if let Some(reason) = classes::refute(&run.instance, guess) {
        run.refute(guess, reason);
        return Answer::No;
    }
    if !run.budget.meter(u64::MAX).spend(30 * run.instance.len()) {
        return Answer::Undecided;
    }
    let isolated = isolate::isolate(&run.instance, guess);
    let precision = Precision::new(isolated.bound, eps.of(isolated.bound));
    let grouped = group::group(&isolated.instance, precision.threshold);
    let rounded = round::round(&grouped, precision.unit);
    match find_path(run, &rounded, setup, precision.narrowest, precision.widest, steps) {
        Answer::Yes(item_plan) => {
            run.offer(restore::place_jobs(&isolated.instance, &grouped, &item_plan));
            Answer::Yes(())
        }
        Answer::No => {
            run.refute(guess, Reason::Block);
            Answer::No
        }
        Answer::Undecided => Answer::Undecided,
    }
}

/// Looks for a block-schedule of the unrounded jobs within `capacity`, and offers it. Failing proves nothing,
/// since an optimal plan need not be a block-schedule.
pub fn squeeze(run: &mut Run, capacity: u64, steps: u64) -> bool {
    let (instance, capacity) = (run.instance.clone(), capacity.min(run.instance.total()));
    let Some(setup) = instance.common_setup() else { return false };
    let Answer::Yes(plan) = find_path(run, &instance, setup, capacity, capacity, steps) else { return false };
    run.offer(plan);
    true
}

/// Dives by subset sum where a yes is easiest, then searches completely where a no is easiest.
fn find_path(run: &mut Run, items: &Instance, setup: u64, narrowest: u64, widest: u64, steps: u64) -> Answer<Vec<u32>> {
    let mut meter = run.budget.meter(u64::MAX);
    let mut packer = Packer::new(items, run.options.seed, &mut meter);
    let mut dived = packer.pack(widest, DIVE_ATTEMPTS, &mut meter).or_else(|| packer.pack(widest, 1, &mut meter));
    // Dives are random, so a few more may pay.
    for _ in 0..8 {
        if dived.is_none() && meter.used() < steps / 4 {
            dived = packer.pack(widest, DIVE_ATTEMPTS, &mut meter);
        }
    }
    let is_live = meter.spend(40 * items.len()) && !meter.is_halted();
    drop(meter);
    if !is_live {
        return dived.map_or(Answer::Undecided, Answer::Yes);
    }
    let types = class_types::class_types(items);
    run.count("class_types", types.len() as u64);
    if let Some(plan) = dived {
        run.count("configurations", plan.iter().max().map_or(1, |&last| u64::from(last) + 2));
        return Answer::Yes(plan);
    }
    let graph = Graph::new(&types, setup, narrowest);
    let (answer, entered) =
        search::search(&graph, items.machines(), Rules::ALL, steps, run.options.threads, &run.budget);
    run.count("configurations", entered);
    match answer {
        Answer::Yes(fills) => Answer::Yes(restore::place_items(items, &types, &fills)),
        Answer::No => Answer::No,
        Answer::Undecided => Answer::Undecided,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::testing::{for_small_instances, optimum};
    use crate::{Budget, Options};

    #[test]
    fn a_no_is_true_and_a_yes_meets_the_guarantee() {
        let mut refused_by_search = 0;
        for_small_instances(4000, |instance| {
            let (best, bound) = (optimum(instance), classes::bound(instance).value);
            let longest = instance.durations().iter().copied().max().unwrap_or(0).max(1);
            for eps in [1, 2, 10, 1000].map(|parts| Epsilon(Epsilon::ONE / parts)) {
                for guess in [bound, best].into_iter().filter(|_| instance.common_setup().is_some()) {
                    let one_machine = vec![0; instance.len()];
                    let mut run =
                        Run::starting_from(one_machine, instance.clone(), Budget::default(), Options::default());
                    let block = (guess + longest - 1).min(guess + guess / 2);
                    match decide(&mut run, guess, eps, u64::MAX) {
                        Answer::Yes(()) => assert!(run.makespan() <= block + eps.of(block)),
                        Answer::No => refused_by_search += 1,
                        Answer::Undecided => panic!("there is no limit"),
                    }
                    assert!(run.bound().value <= best);
                }
            }
        });
        assert!(refused_by_search > 0);
    }
}
