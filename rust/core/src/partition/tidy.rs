//! Makes a plan one that a planner would not want to mend, without making it longer.
//!
//! Afterwards no class's whole share of one machine fits, within the makespan, on another machine set up for it, and
//! no machine is empty while another holds two classes. It ends because each change removes a setup, or fills an
//! empty machine and adds none.

use crate::partition::{Instance, schedule};
use std::collections::BinaryHeap;

/// One class's jobs on one machine.
struct Share {
    work: u64,
    /// Where they were at the start of this pass, and where they are now.
    from: u32,
    machine: u32,
}

/// Tidies the plan in place, and returns its makespan if it changed.
pub(crate) fn tidy(instance: &Instance, plan: &mut [u32]) -> Option<u64> {
    let mut loads = schedule::loads(instance, plan);
    let mut classes_on = vec![0u32; instance.machines()];
    let mut sweep = Sweep { instance, slot: vec![0; instance.machines()], shares: Vec::new() };
    let mut is_due = vec![false; instance.classes().len()];
    // Split classes with their machines, but for each machine's first class, which is kept apart.
    let (mut first_on, mut others_on) = (vec![0; instance.machines()], Vec::new());
    for (class, is_due) in is_due.iter_mut().enumerate() {
        sweep.collect(class, plan);
        *is_due = sweep.shares.len() > 1;
        for machine in sweep.shares.iter().map(|share| share.machine as usize) {
            classes_on[machine] += 1;
            match classes_on[machine] {
                1 => first_on[machine] = class as u32,
                _ if *is_due => others_on.push((machine as u32, class as u32)),
                _ => {}
            }
        }
    }
    others_on.sort_unstable();
    // A class is looked at again only if it has changed, or one of its machines has gained room.
    let note_change = |sweep: &Sweep, class: usize, is_due: &mut [bool]| {
        is_due[class] = true;
        for from in sweep.shares.iter().filter(|share| share.machine != share.from).map(|share| share.from) {
            let others =
                others_on[others_on.partition_point(|own| own.0 < from)..].iter().take_while(|own| own.0 == from);
            others.map(|own| own.1).chain([first_on[from as usize]]).for_each(|other| is_due[other as usize] = true);
        }
    };
    let mut was_changed = false;
    loop {
        let mut changed = false;
        let makespan = loads.iter().copied().max().unwrap_or(0);
        for class in 0..is_due.len() {
            if std::mem::take(&mut is_due[class]) {
                sweep.collect(class, plan);
                if sweep.merge(class, makespan, &mut loads, &mut classes_on) {
                    sweep.apply(class, plan);
                    note_change(&sweep, class, &mut is_due);
                    changed = true;
                }
            }
        }
        let mut empty: Vec<u32> = (0..loads.len() as u32).rev().filter(|&at| classes_on[at as usize] == 0).collect();
        for class in 0..instance.classes().len() {
            if empty.is_empty() {
                break;
            }
            sweep.collect(class, plan);
            if sweep.spread(class, &mut empty, &mut loads, &mut classes_on) {
                sweep.apply(class, plan);
                note_change(&sweep, class, &mut is_due);
                changed = true;
            }
        }
        if !changed {
            return was_changed.then(|| schedule::makespan(instance, plan));
        }
        was_changed = true;
    }
}

struct Sweep<'a> {
    instance: &'a Instance,
    /// Each machine's index in `shares`, if the share there says so.
    slot: Vec<u32>,
    shares: Vec<Share>,
}

impl Sweep<'_> {
    fn collect(&mut self, class: usize, plan: &[u32]) {
        self.shares.clear();
        for (duration, job) in self.instance.jobs_of(&self.instance.classes()[class]) {
            let (machine, slot) = (plan[job], &mut self.slot[plan[job] as usize]);
            if self.shares.get(*slot as usize).is_none_or(|share| share.from != machine) {
                *slot = self.shares.len() as u32;
                self.shares.push(Share { work: 0, from: machine, machine });
            }
            self.shares[*slot as usize].work += duration;
        }
    }

    /// Moves each share that fits to the machine of this class with the most room.
    fn merge(&mut self, class: usize, makespan: u64, loads: &mut [u64], classes_on: &mut [u32]) -> bool {
        let least = self.shares.iter().map(|share| share.work).min().unwrap_or(0);
        let rooms = self.shares.iter().map(|share| makespan - loads[share.from as usize]).zip(0..);
        let mut hosts: BinaryHeap<(u64, usize)> = rooms.filter(|host| host.0 >= least).collect();
        let (mut changed, mut is_host) = (false, vec![false; self.shares.len()]);
        for guest in 0..self.shares.len() {
            let (work, from) = (self.shares[guest].work, self.shares[guest].from as usize);
            if is_host[guest] || hosts.peek().is_none_or(|host| host.0 < work) {
                continue;
            }
            let mut own = None;
            while hosts
                .peek()
                .is_some_and(|&(_, host)| host == guest || self.shares[host].machine != self.shares[host].from)
            {
                own = hosts.pop().filter(|entry| entry.1 == guest).or(own);
            }
            if let Some(mut host) = hosts.peek_mut().filter(|host| host.0 >= work) {
                let machine = self.shares[host.1].machine;
                (host.0, is_host[host.1], changed) = (host.0 - work, true, true);
                self.shares[guest].machine = machine;
                loads[machine as usize] += work;
                loads[from] -= work + self.instance.classes()[class].setup;
                classes_on[from] -= 1;
            }
            hosts.extend(own);
        }
        changed
    }

    /// Moves shares of machines with several classes to empty machines.
    fn spread(&mut self, class: usize, empty: &mut Vec<u32>, loads: &mut [u64], classes_on: &mut [u32]) -> bool {
        let before = empty.len();
        for share in &mut self.shares {
            if let Some(machine) = empty.pop_if(|_| classes_on[share.from as usize] > 1) {
                let size = self.instance.classes()[class].setup + share.work;
                loads[share.from as usize] -= size;
                classes_on[share.from as usize] -= 1;
                (loads[machine as usize], classes_on[machine as usize], share.machine) = (size, 1, machine);
            }
        }
        empty.len() < before
    }

    fn apply(&self, class: usize, plan: &mut [u32]) {
        for machine in &mut plan[self.instance.classes()[class].jobs()] {
            *machine = self.shares[self.slot[*machine as usize] as usize].machine;
        }
    }
}
