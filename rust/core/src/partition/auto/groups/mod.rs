//! A complete search over how a few classes form components, each of which is then a small problem of its own.
//!
//! Join machines that share a class. A component of q machines pays at least q − 1 setups beyond one for each class, so
//! near the optimum few ways to group the classes leave room for the work. If each of them has a component that cannot
//! be packed, the guess is refuted; and if one has none, it is a plan.
//!
//! If there is a plan, take one with the most components, and then the fewest machines. Every way to pack one of its
//! components joins all of that one's machines. So the proofs about a component may assume that, at this guess.

mod fills;
mod tree;

use super::{Part, auto};
use crate::partition::bounds::classes::setups_needed;
use crate::partition::bounds::{Bound, Reason};
use crate::partition::instance::{Builder, Shape};
use crate::partition::{Instance, Run, schedule};
use crate::{Goal, Options, Patience};
use fills::Fills;
use std::collections::BTreeMap;
use tree::Tree;

/// It has tables over all sets of classes.
const MOST_CLASSES: usize = 16;
/// Trees are tried for a component of up to so many classes.
const MOST_IN_TREE: u32 = 10;
/// A class may have one fill for so many steps of effort, up to a number that bounds the memory.
const STEPS_PER_FILL: u64 = 150;
const MOST_FILLS: u64 = 1 << 20;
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
    /// The last guess at which no tree was found, though other plans may fit.
    has_no_tree: Option<u64>,
}

impl Known {
    fn refutes(&self, guess: u64) -> bool {
        self.bound > guess || self.refuted == Some(guess)
    }

    fn plan_within(&self, guess: u64) -> Option<&[u32]> {
        self.plan.as_ref().filter(|plan| plan.0 <= guess).map(|plan| &plan.1[..])
    }

    fn is_open(&self, guess: u64) -> bool {
        !self.refutes(guess) && self.plan_within(guess).is_none()
    }

    fn keep(&mut self, makespan: u64, plan: Vec<u32>) {
        self.plan = self.plan.take().into_iter().chain([(makespan, plan)]).min();
    }
}

/// The search at one guess.
struct Pass {
    guess: u64,
    /// Whether it looks only for components that are trees, and whether it has therefore passed over one that might fit.
    is_for_trees: bool,
    has_gaps: bool,
    /// For each set: the fewest machines not ruled out for it as one component, and for it in any grouping.
    as_one: Vec<u32>,
    in_all: Vec<u32>,
}

pub(super) struct Groups {
    known: BTreeMap<(Set, u32), Known>,
    pass: Option<Pass>,
    /// By class, once they have been asked for.
    fills: BTreeMap<usize, Option<Fills>>,
    effort: u64,
    /// The least guess that stayed open at this effort.
    open: u64,
    /// The last guess and effort at which all groupings were tried as trees.
    tried_trees: (u64, u64),
    pub spent: u64,
}

impl Pass {
    fn new(instance: &Instance, guess: u64, is_for_trees: bool) -> Self {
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
        Self { guess, is_for_trees, has_gaps: false, as_one: sums.iter().zip(&in_all).map(as_one).collect(), in_all }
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
        is_suited.then(|| Self {
            known: BTreeMap::new(),
            pass: None,
            fills: BTreeMap::new(),
            effort: FIRST_EFFORT,
            open: u64::MAX,
            tried_trees: (0, 0),
            spent: 0,
        })
    }

    /// Works until it has had `steps` in all, or somewhat more.
    pub fn work(&mut self, run: &mut Run, steps: u64) {
        while self.spent < steps && !run.is_over() {
            let (before, guesses) = (run.budget.spent(), run.open_guesses());
            let mut pass = self.pass.take().filter(|pass| guesses.contains(&pass.guess)).unwrap_or_else(|| {
                if self.open <= *guesses.start() {
                    (self.open, self.effort) = (u64::MAX, self.effort.saturating_mul(GROWTH));
                    self.fills.retain(|_, fills| fills.is_some());
                }
                run.budget.meter(0).spend(40 << run.instance.classes().len());
                let guess =
                    if self.open > *guesses.end() { *guesses.end() } else { guesses.start().midpoint(self.open - 1) };
                Pass::new(&run.instance, guess, guess == *guesses.end() && self.tried_trees != (guess, self.effort))
            });
            let (mut groups, mut looks) = (Vec::new(), 500);
            let is_grouped = pass.group(pass.as_one.len() - 1, run.instance.machines() as u32, &mut groups, &mut looks);
            run.budget.meter(0).spend(looks as usize);
            if is_grouped {
                self.pass = self.try_groups(run, pass, groups);
            } else if pass.has_gaps {
                self.tried_trees = (pass.guess, self.effort);
            } else {
                run.refute(pass.guess, Reason::Search);
            }
            self.spent += run.budget.spent() - before;
        }
    }

    /// The pass goes on if one of these components is refuted. Otherwise they give a plan, or the guess stays open.
    fn try_groups(&mut self, run: &mut Run, mut pass: Pass, mut groups: Vec<Set>) -> Option<Pass> {
        let (instance, guess) = (run.instance.clone(), pass.guess);
        let is_refuted = |set: Set| self.known.get(&(set, pass.as_one[set])).is_some_and(|known| known.refutes(guess));
        groups.sort_by_key(|&set| (!is_refuted(set), pass.as_one[set]));
        run.budget.meter(0).spend(groups.len() * (300 + 6 * instance.len()));
        for method in [Self::try_trees, Self::try_everything].into_iter().take(if pass.is_for_trees { 1 } else { 2 }) {
            for &set in &groups {
                let mut known = self.known.remove(&(set, pass.as_one[set])).unwrap_or_default();
                if known.is_open(guess) && known.tried != (guess, self.effort) {
                    method(self, run, (set, pass.as_one[set]), guess, &mut known);
                }
                let is_skipped = pass.is_for_trees && known.is_open(guess);
                let is_refuted = known.refutes(guess) || is_skipped;
                pass.has_gaps |= is_skipped;
                self.known.insert((set, pass.as_one[set]), known);
                if is_refuted {
                    pass.as_one[set] += 1;
                    return Some(pass);
                }
            }
        }
        let (mut plan, mut first, mut is_decided) = (vec![0; instance.len()], 0, true);
        for (set, machines) in groups.into_iter().map(|set| (set, pass.as_one[set])) {
            match self.known[&(set, machines)].plan_within(guess) {
                Some(own) => {
                    let own: Vec<_> = own.iter().map(|machine| first + machine).collect();
                    part_of(&instance, set, machines).write_to_origin(&own, &mut plan)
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

    fn try_trees(&mut self, run: &Run, (set, machines): (Set, u32), guess: u64, known: &mut Known) {
        let (instance, meter) = (&run.instance, &mut run.budget.meter(self.effort));
        if known.has_no_tree == Some(guess) || set.count_ones() > MOST_IN_TREE {
            return;
        }
        for (number, class) in instance.classes().iter().enumerate().filter(|(number, _)| set >> number & 1 == 1) {
            let most = (self.effort / STEPS_PER_FILL).min(MOST_FILLS) as usize;
            self.fills
                .entry(number)
                .or_insert_with(|| Fills::new(instance, class, *run.open_guesses().end(), most, meter));
        }
        let own = self.fills.iter_mut().filter(|(number, _)| set >> **number & 1 == 1);
        let Some(classes) = own.map(|(&number, fills)| Some((&instance.classes()[number], fills.as_mut()?))).collect()
        else {
            return;
        };
        let (mut tree, mut plan) = (Tree::new(instance, classes, machines, guess), vec![0; instance.len()]);
        match tree.solve(&mut plan, meter) {
            Ok(true) => {
                let part = part_of(instance, set, machines);
                let plan = part.from_origin(&plan);
                known.keep(schedule::makespan(&part, &plan), plan);
            }
            Ok(false) if tree.is_only_shape() => known.refuted = Some(guess),
            Ok(false) => known.has_no_tree = Some(guess),
            Err(_) => {}
        }
    }

    fn try_everything(&mut self, run: &Run, (set, machines): (Set, u32), guess: u64, known: &mut Known) {
        let (part, options) =
            (part_of(&run.instance, set, machines), Options { goal: Goal::Deadline(guess), ..run.options });
        let shape = if known.has_no_tree == Some(guess) { Shape::JoinedWithCycle } else { Shape::Joined };
        let own = run.within(part.assuming(shape), options, self.effort, |own| {
            auto(own, Patience::Full, &[Part::GroupSearch, Part::Components, Part::Grouping])
        });
        known.tried = (guess, self.effort);
        match own.bound() {
            Bound { reason: Reason::Search, .. } => known.refuted = Some(guess),
            Bound { value, .. } if shape == Shape::JoinedWithCycle => known.refuted = (value > guess).then_some(guess),
            Bound { value, .. } => known.bound = known.bound.max(value),
        }
        known.keep(own.makespan(), own.plan().to_vec());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::testing::{cases, for_small_instances, optimum};
    use crate::{Budget, Random};

    /// Whether some plan within the guess leaves a machine empty, or has two components.
    pub(super) fn can_part(instance: &Instance, guess: u64) -> bool {
        let (all, machines) = ((1 << instance.classes().len()) - 1, instance.machines() as u32);
        let fits = |set: Set, machines: u32| set == 0 || optimum(&part_of(instance, set, machines)) <= guess;
        (1..=all).any(|set| (1..machines).any(|own| fits(set, own) && fits(all ^ set, machines - own)))
    }

    /// These are too large for brute force, but have room for deeper trees.
    #[test]
    fn alone_it_agrees_with_the_search_machine_by_machine() {
        for seed in 0..cases(300) {
            let random = &mut Random::new(seed);
            let (jobs, classes, longest) = (10 + random.below(9), 2 + random.below(5), random.pick(&[6, 40, 1000]));
            let durations: Vec<_> = (0..jobs).map(|_| (longest / 4 + random.below(longest)) as u64).collect();
            let labels: Vec<_> = (0..jobs).map(|_| random.below(classes) as u32).collect();
            let (common, spread) = (random.below(longest), random.pick(&[1, longest / 2]));
            let setups: Vec<_> = (0..classes).map(|_| (common + random.below(spread)) as u64).collect();
            let instance = Instance::new(&durations, &labels, &setups, 2 + random.below(6)).unwrap();
            let [mut ours, mut theirs] =
                [(); 2].map(|()| Run::new(instance.clone(), Budget::default(), Options::default()));
            auto(&mut theirs, Patience::Exact, &[Part::GroupSearch]);
            Groups::new(&instance).into_iter().for_each(|mut groups| groups.work(&mut ours, u64::MAX));
            assert!(ours.bound().value <= theirs.makespan());
            assert!(ours.makespan() == theirs.makespan() || instance.classes().len() == 1, "seed {seed}");
        }
    }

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
            let (joined, best) = (instance.assuming(Shape::Joined), optimum(instance));
            if !joined.is_one_component() || instance.is_empty() {
                return;
            }
            for (fired, without) in fired.iter_mut().zip([Part::Search, Part::Configurations]) {
                let options = Options { goal: Goal::Deadline(best), ..Options::default() };
                let mut run = Run::new(joined.clone(), Budget::new(Some(2_000_000), None), options);
                auto(&mut run, Patience::Full, &[without, Part::Packing, Part::GroupSearch, Part::Components]);
                *fired += usize::from(run.bound().value > best);
                assert!(run.bound().value <= best || can_part(instance, best));
            }
        });
        assert!(fired.iter().all(|&count| count > 5), "{fired:?}");
    }
}
