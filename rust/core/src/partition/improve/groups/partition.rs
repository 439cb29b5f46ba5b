//! Whole classes in groups, each with its own machines, as if jobs could be cut anywhere.
//!
//! Each group more saves one setup, but must fill its machines by itself. With the number of groups fixed, annealing
//! exchanges classes between them, along with as many machines as suits, until no group is overloaded.

use crate::cooling::Cooling;
use crate::partition::Instance;
use crate::partition::bounds::components::Bins;
use crate::partition::improve::overloaded::Overloaded;
use crate::{Meter, Random};

#[derive(Clone, Default)]
pub(super) struct Group {
    pub classes: Vec<u32>,
    pub machines: i64,
    /// Its weight less its room.
    excess: i64,
}

pub(super) struct Partition {
    pub groups: Vec<Group>,
    bins: Bins,
    group_of: Vec<u32>,
    /// The classes by what is left of their weight after whole machines.
    by_remainder: Vec<(i64, u32)>,
    overloaded: Overloaded,
}

/// The groups of machines that a plan's split classes join.
pub(super) fn components(instance: &Instance, plan: &[u32]) -> Vec<Group> {
    fn root(parents: &mut [usize], mut machine: usize) -> usize {
        while parents[machine] != machine {
            parents[machine] = parents[parents[machine]];
            machine = parents[machine];
        }
        machine
    }
    let mut parents: Vec<usize> = (0..instance.machines()).collect();
    for pair in instance.classes().iter().flat_map(|class| plan[class.jobs()].windows(2)) {
        let (first, second) = (root(&mut parents, pair[0] as usize), root(&mut parents, pair[1] as usize));
        parents[first] = second;
    }
    let mut groups = vec![Group::default(); instance.machines()];
    (0..instance.machines()).for_each(|machine| groups[root(&mut parents, machine)].machines += 1);
    for (index, class) in (0..).zip(instance.classes()) {
        groups[root(&mut parents, plan[class.jobs().start] as usize)].classes.push(index);
    }
    groups.retain(|group| group.machines > 0);
    groups
}

impl Partition {
    /// Splits or merges the groups until there are `wanted`, but at least `spare` more than the total weight demands.
    pub fn new(bins: Bins, mut groups: Vec<Group>, wanted: usize, spare: usize, random: &mut Random) -> Self {
        let machines: i64 = groups.iter().map(|group| group.machines).sum();
        let over = bins.weights.iter().sum::<u64>().saturating_sub((machines as u64).saturating_mul(bins.stride));
        let count = (over.div_ceil(bins.setup) as usize + spare)
            .max(wanted)
            .clamp(1, bins.weights.len().min(machines as usize));
        while groups.len() > count {
            let Group { classes, machines, .. } = groups.swap_remove(random.below(groups.len()));
            let host = random.below(groups.len());
            groups[host].classes.extend(classes);
            groups[host].machines += machines;
        }
        while groups.len() < count {
            let first = random.below(groups.len());
            let mut around = (0..groups.len()).map(|offset| (first + offset) % groups.len());
            let Some(donor) = around
                .clone()
                .find(|&at| groups[at].machines > 1 && groups[at].classes.len() > 1)
                .or_else(|| around.find(|&at| groups[at].machines > 1))
            else {
                break;
            };
            let donor = &mut groups[donor];
            let classes = donor.classes.split_off(donor.classes.len() / 2);
            let weight = classes.iter().map(|&class| bins.weights[class as usize]).sum();
            let machines = (bins.machines_for(weight) as i64).min(donor.machines - 1);
            donor.machines -= machines;
            groups.push(Group { classes, machines, excess: 0 });
        }
        let mut group_of = vec![0; bins.weights.len()];
        for (index, group) in (0..).zip(&mut groups) {
            group.classes.iter().for_each(|&class| group_of[class as usize] = index);
            let weight: u64 = group.classes.iter().map(|&class| bins.weights[class as usize]).sum();
            group.excess = weight as i64 - bins.setup as i64 - group.machines * bins.stride as i64;
        }
        let mut by_remainder: Vec<_> =
            bins.weights.iter().map(|weight| (weight % bins.stride) as i64).zip(0..).collect();
        by_remainder.sort_unstable();
        let overloaded = Overloaded::new(groups.iter().map(|group| group.excess > 0));
        Self { groups, bins, group_of, by_remainder, overloaded }
    }

    pub fn fits(&self) -> bool {
        self.overloaded.members().is_empty()
    }

    /// The least guess at which every group would fit.
    pub fn makespan(&self) -> u64 {
        let rises = self.groups.iter().map(|group| (group.excess + group.machines - 1).div_euclid(group.machines));
        (self.bins.stride + self.bins.setup).saturating_add_signed(rises.max().unwrap_or(0))
    }

    /// Makes a few moves whatever they cost, so that groups which already fit are not simply returned again.
    pub fn shake(&mut self, random: &mut Random) {
        let hot = Cooling::new(self.bins.stride as f64, self.bins.stride as f64, 1);
        (0..8).for_each(|_| _ = self.try_exchange(&hot, random));
    }

    pub fn anneal(&mut self, moves: usize, cooling: &Cooling, random: &mut Random, meter: &mut Meter) {
        for _ in 0..moves {
            if self.fits() {
                break;
            }
            meter.spend(if self.try_exchange(cooling, random).is_some() { 140 } else { 70 });
        }
    }

    /// One group gives up to two classes, and takes up to two, the last of which is chosen to make it about full.
    fn try_exchange(&mut self, cooling: &Cooling, random: &mut Random) -> Option<()> {
        let (bits, stride) = (random.bits(), self.bins.stride as i64);
        let draw = |shift: u32| (bits >> shift) as u8;
        let from = if draw(0) < 64 && !self.fits() {
            random.pick(self.overloaded.members()) as usize
        } else {
            random.below(self.groups.len())
        };
        let pick = |group: usize, random: &mut Random| {
            self.groups[group].classes.get(random.below(self.groups[group].classes.len())).copied()
        };
        let weight = |classes: &[Option<u32>]| {
            classes.iter().flatten().map(|&class| self.bins.weights[class as usize] as i64).sum::<i64>()
        };
        let first = pick(from, random).filter(|_| draw(8) >= 24);
        let out = [first, pick(from, random).filter(|&second| draw(16) < 80 && Some(second) != first)];
        let (to, back) = if draw(24) < 170 {
            let excess = if draw(32) < 190 { self.groups[from].excess } else { 0 };
            let wanted = (weight(&out) - excess).rem_euclid(stride);
            let middle = self.by_remainder.partition_point(|entry| entry.0 < wanted);
            let class = self.by_remainder
                [(middle + 3 * self.by_remainder.len() + random.below(6) - 3) % self.by_remainder.len()]
            .1;
            (self.group_of[class as usize] as usize, [Some(class), None])
        } else {
            let to = random.below(self.groups.len());
            let first = pick(to, random).filter(|_| draw(32) >= 50);
            (to, [first, pick(to, random).filter(|&second| draw(40) < 128 && Some(second) != first)])
        };
        if to == from {
            return None;
        }
        let (source, sink, moved) = (&self.groups[from], &self.groups[to], weight(&out) - weight(&back));
        let (left, right) = (source.excess - moved, sink.excess + moved);
        // Machines go along so as to level the two.
        let given = (right - left + stride).div_euclid(2 * stride).clamp(1 - sink.machines, source.machines - 1);
        let (left, right) = (left + given * stride, right - given * stride);
        let rise = left.max(0) + right.max(0) - source.excess.max(0) - sink.excess.max(0);
        if !cooling.accepts(rise as f64, random) {
            return None;
        }
        for (classes, (old, new), excess, machines) in
            [(out, (from, to), left, -given), (back, (to, from), right, given)]
        {
            for class in classes.into_iter().flatten() {
                let place = self.groups[old].classes.iter().position(|&other| other == class)?;
                self.groups[old].classes.swap_remove(place);
                self.groups[new].classes.push(class);
                self.group_of[class as usize] = new as u32;
            }
            self.groups[old].excess = excess;
            self.groups[old].machines += machines;
            self.overloaded.set(old, excess > 0);
        }
        Some(())
    }
}
