//! Decides whether a component fits with the fewest setups that can join its machines.
//!
//! Its classes and machines then form a tree. Hang that from any machine. All that a branch means to the rest is how many
//! machines it uses and what load it puts on the one above, so only the best branch matters for each set of classes.

use super::Set;
use super::fills::{Fills, Jobs, Unfinished};
use crate::Meter;
use crate::partition::bounds::classes::setups_needed;
use crate::partition::{Class, Instance};

/// The best way to place some classes: on so many machines of their own, and with this load on one more.
#[derive(Clone)]
struct Branch {
    closed: u32,
    load: u64,
    shape: Shape,
}

#[derive(Clone)]
enum Shape {
    /// These classes and the others end on the same machine.
    Joined(Set),
    /// This class fills up the machines on which these branches end, then some of its own, and ends on another.
    Topped { class: usize, below: Vec<Set>, fills: Vec<Jobs> },
}

/// What some classes need: their work and setups, those setups beyond each class's first, and the least setup.
#[derive(Clone, Copy)]
struct Need {
    volume: u128,
    further: u64,
    setup: u64,
}

pub(super) struct Tree<'a> {
    classes: Vec<(&'a Class, &'a mut Fills)>,
    machines: u32,
    guess: u64,
    needs: Vec<Need>,
    best: Vec<Option<Branch>>,
}

impl<'a> Tree<'a> {
    pub fn new(instance: &Instance, classes: Vec<(&'a Class, &'a mut Fills)>, machines: u32, guess: u64) -> Self {
        let mut needs = vec![Need { volume: 0, further: 0, setup: guess }];
        for (class, _) in &classes {
            let setups = setups_needed(instance, class, guess);
            let volume = u128::from(class.work) + u128::from(setups) * u128::from(class.setup);
            let with = |own: &Need| Need {
                volume: own.volume + volume,
                further: own.further + setups - 1,
                setup: own.setup.min(class.setup),
            };
            needs.extend(needs.iter().map(with).collect::<Vec<_>>());
        }
        Self { classes, machines, guess, best: vec![None; needs.len()], needs }
    }

    /// Whether there is no room for one setup more, so that every plan that joins all the machines is a tree.
    pub fn is_only_shape(&self) -> bool {
        self.room(self.needs.len() - 1, self.machines, self.machines).is_none()
    }

    /// What is left of some machines once these classes are on them, with at least so many further setups.
    fn room(&self, classes: Set, machines: u32, further: u32) -> Option<u128> {
        let need = self.needs[classes];
        let joins = if classes == 0 { 0 } else { u64::from(further).saturating_sub(need.further) };
        (u128::from(machines) * u128::from(self.guess))
            .checked_sub(need.volume + u128::from(joins) * u128::from(need.setup))
    }

    /// The most load with which a branch on so many machines would be the best yet, and leave room for the other classes.
    fn most_load(&self, set: Set, closed: u32) -> Option<u64> {
        let open = self.machines.checked_sub(closed)?;
        let room = self.room((self.needs.len() - 1) ^ set, open, open.checked_sub(1)?)?.min(self.guess.into()) as u64;
        match &self.best[set] {
            Some(best) if best.closed < closed => None,
            Some(best) if best.closed == closed => Some(room.min(best.load.checked_sub(1)?)),
            _ => Some(room),
        }
    }

    /// Writes the machines of its jobs into the plan, and says so, if it finds that they fit.
    pub fn solve(&mut self, plan: &mut [u32], meter: &mut Meter) -> Result<bool, Unfinished> {
        let all = self.best.len() - 1;
        for set in 1..=all {
            meter.spend(50 + (3 << set.count_ones()));
            for part in parts_with_first(set).filter(|&part| part != set) {
                if let (Some(a), Some(b)) = (&self.best[part], &self.best[set ^ part]) {
                    let (closed, load) = (a.closed + b.closed, a.load + b.load);
                    if self.most_load(set, closed) >= Some(load) {
                        self.best[set] = Some(Branch { closed, load, shape: Shape::Joined(part) });
                    }
                }
            }
            for class in (0..self.classes.len()).filter(|class| set >> class & 1 == 1) {
                self.choose_below(set, class, set ^ 1 << class, &mut Vec::new(), meter)?;
            }
        }
        Ok(self.best[all].is_some().then(|| self.write(all, 0, &mut 1, plan)).is_some())
    }

    /// Tries every way to share the classes that are left among branches below this class.
    fn choose_below(
        &mut self,
        set: Set,
        class: usize,
        left: Set,
        below: &mut Vec<Set>,
        meter: &mut Meter,
    ) -> Result<(), Unfinished> {
        if !meter.spend(20 + (2 << left.count_ones())) {
            return Err(Unfinished);
        } else if left == 0 {
            return self.top(set, class, below, meter);
        }
        let is_enough = |tree: &Self| set == tree.best.len() - 1 && tree.best[set].is_some();
        for part in parts_with_first(left) {
            let has_room = |branch: &Branch| branch.load + self.classes[class].0.setup <= self.guess;
            if self.best[part].as_ref().is_some_and(has_room) && !is_enough(self) {
                below.push(part);
                self.choose_below(set, class, left ^ part, below, meter)?;
                below.pop();
            }
        }
        Ok(())
    }

    fn top(&mut self, set: Set, class: usize, below: &[Set], meter: &mut Meter) -> Result<(), Unfinished> {
        let (Class { setup, work, .. }, branches) =
            (*self.classes[class].0, below.iter().flat_map(|&part| &self.best[part]));
        let (room, shared) = (self.guess - setup, branches.clone().map(|branch| branch.closed + 1).sum::<u32>());
        // The least room comes first, since it has the fewest fills.
        let mut order: Vec<_> = branches.map(|branch| room - branch.load).zip(below.iter().copied()).collect();
        order.sort_unstable();
        let (rooms, below): (Vec<_>, Vec<_>) = order.into_iter().unzip();
        let rest = rooms.iter().fold(work, |rest, &room| rest.saturating_sub(room));
        meter.spend(60);
        for own in (rest.saturating_sub(1) / room.max(1)).min(self.machines.into()) as u32.. {
            let Some(most) = self.most_load(set, shared + own).and_then(|load| load.checked_sub(setup)) else { break };
            if rest.saturating_sub(room.saturating_mul(own.into())) > most {
                continue;
            }
            if let Some((left, fills)) = self.classes[class].1.pack(&rooms, (own, room), most + 1, meter)? {
                let shape = Shape::Topped { class, below: below.clone(), fills };
                self.best[set] = Some(Branch { closed: shared + own, load: setup + left, shape });
            }
        }
        Ok(())
    }

    fn write(&self, set: Set, machine: u32, unused: &mut u32, plan: &mut [u32]) {
        match self.best[set].as_ref().map(|branch| &branch.shape) {
            Some(&Shape::Joined(part)) => {
                [part, set ^ part].into_iter().for_each(|own| self.write(own, machine, unused, plan))
            }
            Some(Shape::Topped { class, below, fills }) => {
                let machines: Vec<_> = (*unused..).take(fills.len()).chain([machine]).collect();
                *unused += fills.len() as u32;
                self.classes[*class].1.assign(fills, &machines, plan);
                below.iter().zip(machines).for_each(|(&part, machine)| self.write(part, machine, unused, plan));
            }
            None => {}
        }
    }
}

/// The subsets that hold a set's first class, the whole set first.
fn parts_with_first(set: Set) -> impl Iterator<Item = Set> {
    let (first, others) = (set & set.wrapping_neg(), set & set.wrapping_sub(1));
    std::iter::successors(Some(others), move |&part| Some(part.checked_sub(1)? & others)).map(move |part| first | part)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;
    use crate::partition::auto::groups::tests::can_part;
    use crate::partition::schedule::makespan;
    use crate::partition::testing::for_small_instances;

    /// The least makespan of the plans in which the classes and all machines form one tree, and of all that join them.
    fn brute_force(instance: &Instance) -> [u64; 2] {
        let (jobs, machines, mut least) = (instance.len(), instance.machines(), [u64::MAX; 2]);
        for code in 0..machines.pow(jobs as u32 - 1) {
            let plan: Vec<_> = (0..jobs as u32).map(|job| (code / machines.pow(job) % machines) as u32).collect();
            let used = |class: &Class| plan[class.jobs()].iter().fold(0u32, |used, machine| used | 1 << machine);
            let used: Vec<_> = instance.classes().iter().map(used).collect();
            let spread =
                |reached: u32, _| used.iter().filter(|own| *own & reached != 0).fold(reached, |all, own| all | own);
            if (0..machines).fold(1, spread) == (1 << machines) - 1 {
                let is_tree =
                    used.iter().map(|own| own.count_ones() as usize).sum::<usize>() == used.len() + machines - 1;
                least[usize::from(!is_tree)..]
                    .iter_mut()
                    .for_each(|least| *least = makespan(instance, &plan).min(*least));
            }
        }
        least
    }

    #[test]
    fn it_finds_a_plan_whenever_a_tree_fits_and_knows_when_nothing_else_can() {
        let (mut found, mut refuted) = (0, 0);
        for_small_instances(1500, |instance| {
            if instance.is_empty() || (instance.machines() as u64).pow(instance.len() as u32) > 20_000 {
                return;
            }
            let ([tree, joined], budget) = (brute_force(instance), Budget::default());
            let meter = &mut budget.meter(u64::MAX);
            let guesses = [tree, tree.saturating_sub(1), joined, joined.saturating_sub(1)];
            for guess in
                guesses.into_iter().filter(|guess| (instance.longest_with_setup()..u64::MAX - 1).contains(guess))
            {
                let mut fills: Vec<_> = instance
                    .classes()
                    .iter()
                    .flat_map(|own| Fills::new(instance, own, tree, usize::MAX, meter))
                    .collect();
                let classes = instance.classes().iter().zip(&mut fills).collect();
                let mut search = Tree::new(instance, classes, instance.machines() as u32, guess);
                let mut plan = vec![0; instance.len()];
                if search.solve(&mut plan, meter).ok().unwrap() {
                    assert!(makespan(instance, &plan) <= guess);
                    found += 1;
                } else if !can_part(instance, guess) {
                    assert!(guess < tree && (guess < joined || !search.is_only_shape()));
                    refuted += usize::from(search.is_only_shape());
                }
            }
        });
        assert!(found > 200 && refuted > 50, "{found} {refuted}");
    }
}
