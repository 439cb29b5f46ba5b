//! A complete search over how a few classes form components, each of which is then a small problem of its own.
//!
//! Join machines that share a class. A component of q machines pays at least q − 1 setups beyond one for each class, so
//! near the optimum few ways to group the classes leave room for the work. If each of them has a component that cannot
//! be packed, the guess is refuted; and if one has none, it is a plan.
//!
//! If there is a plan, take one with the most components, and then the fewest machines. Every way to pack one of its
//! components joins all of that one's machines. So the proofs about a component may assume that, at this guess.

use super::{Part, auto};
use crate::partition::bounds::classes::setups_needed;
use crate::partition::bounds::{Bound, Reason};
use crate::partition::instance::Builder;
use crate::partition::{Instance, Run};
use crate::{Goal, Options, Patience};
use std::collections::BTreeMap;

/// It has tables over all sets of classes.
const MOST_CLASSES: usize = 16;
/// The steps that a component gets at first, and their growth once all guesses have been tried with them.
const FIRST_EFFORT: u64 = 20_000_000;
const GROWTH: u64 = 4;

/// Classes, as bits.
type Set = usize;

/// What is known of some classes on some number of machines.
#[derive(Default)]
struct Known {
    /// No plan that joins all the machines ends sooner.
    bound: u64,
    /// The last guess that a search refuted. Its shortcuts assume that all plans at that guess do, so it holds for no other.
    refuted: Option<u64>,
    /// The best plan and its makespan. Its machines count from 0, and it is in the order of the jobs.
    plan: Option<(u64, Vec<u32>)>,
    /// The last guess that stayed open, and the effort spent on it.
    tried: (u64, u64),
}

/// The search at one guess.
struct Pass {
    guess: u64,
    /// For each set: the fewest machines not ruled out for it as one component, and for it in any grouping.
    as_one: Vec<u32>,
    in_all: Vec<u32>,
}

pub(super) struct Groups {
    known: BTreeMap<(Set, u32), Known>,
    pass: Option<Pass>,
    effort: u64,
    /// The least guess that stayed open at this effort.
    open: u64,
    pub spent: u64,
}

impl Pass {
    fn new(instance: &Instance, guess: u64) -> Self {
        // For each set: its work and needed setups, those setups beyond each class's first, the most that one class
        // needs, and its least setup.
        let mut sums = vec![(0u128, 0u64, 0u64, u64::MAX)];
        for class in instance.classes() {
            let needed = setups_needed(instance, class, guess);
            let volume = u128::from(class.work) + u128::from(needed) * u128::from(class.setup);
            for set in 0..sums.len() {
                let (total, further, most, least) = sums[set];
                sums.push((total + volume, further + needed - 1, most.max(needed), least.min(class.setup)));
            }
        }
        let capped = |machines: u128| machines.min(instance.machines() as u128 + 1) as u32;
        let in_all: Vec<_> =
            sums.iter().map(|sum| capped(sum.0.div_ceil(guess.max(1).into()).max(sum.2.into()))).collect();
        let as_one = |(&(total, further, _, least), &machines): (&(u128, u64, u64, u64), &u32)| {
            let rest = total.saturating_sub(u128::from(further + 1) * u128::from(least));
            capped(rest.div_ceil(guess.saturating_sub(least).max(1).into())).max(machines)
        };
        Self { guess, as_one: sums.iter().zip(&in_all).map(as_one).collect(), in_all }
    }

    /// Adds components that hold these classes on so many machines, as far as is known, or says that there are none.
    fn group(&mut self, classes: Set, machines: u32, groups: &mut Vec<Set>, steps: &mut u64) -> bool {
        if classes == 0 || self.in_all[classes] > machines {
            return classes == 0;
        }
        let (first, mut others) = (1 << classes.ilog2(), 0);
        loop {
            let (group, rest) = (first | others, classes ^ first ^ others);
            *steps += 3;
            if self.as_one[group] + self.in_all[rest] <= machines
                && self.group(rest, machines - self.as_one[group], groups, steps)
            {
                groups.push(group);
                return true;
            } else if rest == 0 {
                self.in_all[classes] = machines + 1;
                return false;
            }
            others = others.wrapping_sub(classes ^ first) & (classes ^ first);
        }
    }
}

fn part_of(instance: &Instance, set: Set, machines: u32) -> Instance {
    let mut builder = Builder::default();
    for (_, class) in instance.classes().iter().enumerate().filter(|(number, _)| set >> number & 1 == 1) {
        builder.class(class.setup, instance.jobs_of(class));
    }
    builder.finish(machines as usize)
}

impl Groups {
    pub fn new(instance: &Instance) -> Option<Self> {
        let is_suited =
            (2..=MOST_CLASSES).contains(&instance.classes().len()) && instance.classes().len() < instance.len();
        is_suited.then(|| Self { known: BTreeMap::new(), pass: None, effort: FIRST_EFFORT, open: u64::MAX, spent: 0 })
    }

    /// Works until it has had `steps` in all, or somewhat more.
    pub fn work(&mut self, run: &mut Run, steps: u64) {
        while self.spent < steps && !run.is_over() {
            let (before, guesses) = (run.budget.spent(), run.open_guesses());
            let mut pass = self.pass.take().filter(|pass| guesses.contains(&pass.guess)).unwrap_or_else(|| {
                if self.open <= *guesses.start() {
                    (self.open, self.effort) = (u64::MAX, self.effort.saturating_mul(GROWTH));
                }
                run.budget.meter(0).spend(40 << run.instance.classes().len());
                let guess =
                    if self.open > *guesses.end() { *guesses.end() } else { guesses.start().midpoint(self.open - 1) };
                Pass::new(&run.instance, guess)
            });
            let (mut groups, mut looks) = (Vec::new(), 500);
            let is_grouped = pass.group(pass.as_one.len() - 1, run.instance.machines() as u32, &mut groups, &mut looks);
            run.budget.meter(0).spend(looks as usize);
            if is_grouped {
                self.pass = self.try_groups(run, pass, groups);
            } else {
                run.refute(pass.guess, Reason::Search);
            }
            self.spent += run.budget.spent() - before;
        }
    }

    /// The pass goes on if one of these components is refuted. Otherwise they give a plan, or the guess stays open.
    fn try_groups(&mut self, run: &mut Run, mut pass: Pass, mut groups: Vec<Set>) -> Option<Pass> {
        let (instance, guess) = (run.instance.clone(), pass.guess);
        let is_refuted = |known: &Known| known.bound > guess || known.refuted == Some(guess);
        groups
            .sort_by_key(|&set| (!self.known.get(&(set, pass.as_one[set])).is_some_and(is_refuted), pass.as_one[set]));
        let (mut plan, mut first, mut is_decided) = (vec![0; instance.len()], 0, true);
        for &set in &groups {
            let (machines, part) = (pass.as_one[set], part_of(&instance, set, pass.as_one[set]));
            let known = self.known.entry((set, machines)).or_default();
            let fits = |known: &Known| known.plan.as_ref().is_some_and(|plan| plan.0 <= guess);
            run.budget.meter(0).spend(300 + 6 * instance.len());
            if !is_refuted(known) && !fits(known) && known.tried != (guess, self.effort) {
                let options = Options { goal: Goal::Deadline(guess), ..run.options };
                let own = run.within(part.as_one_component(true), options, self.effort, |own| {
                    auto(own, Patience::Full, &[Part::GroupSearch, Part::Components, Part::Grouping])
                });
                known.tried = (guess, self.effort);
                match own.bound() {
                    Bound { reason: Reason::Search, .. } => known.refuted = Some(guess),
                    Bound { value, .. } => known.bound = known.bound.max(value),
                }
                known.plan = known.plan.take().into_iter().chain([(own.makespan(), own.plan().to_vec())]).min();
            }
            if is_refuted(known) {
                pass.as_one[set] += 1;
                return Some(pass);
            }
            match known.plan.as_ref().filter(|_| fits(known)) {
                Some((_, own)) => {
                    part.write_to_origin(&own.iter().map(|machine| first + machine).collect::<Vec<_>>(), &mut plan)
                }
                None => is_decided = false,
            }
            first += machines;
        }
        if is_decided {
            run.offer(plan);
        } else {
            self.open = guess;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;
    use crate::partition::testing::{for_small_instances, optimum};

    #[test]
    fn alone_it_keeps_a_true_bound_and_often_proves_the_optimum() {
        let (mut proofs, mut plans) = (0, 0);
        for_small_instances(3000, |instance| {
            let Some(mut groups) = Groups::new(instance) else { return };
            let mut run = Run::new(instance.clone(), Budget::default(), Options::default());
            let (first, best) = (run.makespan(), optimum(instance));
            groups.work(&mut run, 300_000);
            assert!(run.bound().value <= best);
            proofs += usize::from(run.bound().reason == Reason::Search && run.bound().value == best);
            plans += usize::from(run.makespan() < first);
        });
        assert!(proofs > 100 && plans > 100, "{proofs} {plans}");
    }

    #[test]
    fn assuming_one_component_refutes_more_but_only_where_the_classes_could_part() {
        let mut fired = [0; 2];
        for_small_instances(3000, |instance| {
            let (joined, best) = (instance.as_one_component(true), optimum(instance));
            if !joined.is_one_component() || instance.is_empty() {
                return;
            }
            let (all, machines) = ((1 << instance.classes().len()) - 1, instance.machines() as u32);
            let fits = |set: Set, machines: u32| set == 0 || optimum(&part_of(instance, set, machines)) <= best;
            let can_part =
                || (1..=all).any(|set| (1..machines).any(|own| fits(set, own) && fits(all ^ set, machines - own)));
            for (fired, without) in fired.iter_mut().zip([Part::Search, Part::Configurations]) {
                let options = Options { goal: Goal::Deadline(best), ..Options::default() };
                let mut run = Run::new(joined.clone(), Budget::new(Some(2_000_000), None), options);
                auto(&mut run, Patience::Full, &[without, Part::Packing, Part::GroupSearch, Part::Components]);
                *fired += usize::from(run.bound().value > best);
                assert!(run.bound().value <= best || can_part());
            }
        });
        assert!(fired.iter().all(|&count| count > 5), "{fired:?}");
    }
}
