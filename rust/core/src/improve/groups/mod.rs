//! Chooses the groups of classes first, then fills each group on its own and anneals the result.
//!
//! With heavy setups the number of split classes decides the makespan, and moving single jobs hardly ever changes it.

mod partition;

use super::cooling::{Cooling, between};
use super::{Annealer, Standing};
use crate::bounds::components::Bins;
use crate::construct::{Packer, greedy};
use crate::instance::Builder;
use crate::{Instance, Meter, Part, Random, tune};
use partition::{Group, Partition, components};

const MOVES_PER_STAGE: usize = 256;

pub(crate) struct Grouper<'a> {
    instance: &'a Instance,
    simple: &'a Instance,
    random: Random,
    partition: Option<Partition>,
    cooling: Cooling,
    /// The moves in the next cycle.
    length: f64,
    /// The share of the way to the bound that the next cycle may aim for.
    stride: f64,
    spent: u64,
    next_fill: u64,
    /// The best groups so far, and their makespan if jobs could be cut.
    best: Option<(u64, Vec<Group>)>,
    pub polisher: Annealer<'a>,
}

impl<'a> Grouper<'a> {
    /// There is nothing to choose without setups or classes to split. Weights must also fit in signed integers.
    pub fn new(instance: &'a Instance, simple: &'a Instance, seed: u64, without: &[Part]) -> Option<Self> {
        let classes = instance.classes();
        let is_of_use = classes.len() > 1 && classes.iter().all(|class| class.setup > 0) && 2 * classes.len() <= instance.len();
        let is_safe = instance.total().checked_mul(8 * instance.machines() as u64).is_some();
        (is_of_use && is_safe).then(|| Self {
            instance,
            simple,
            random: Random::new(seed),
            partition: None,
            cooling: Cooling::default(),
            length: tune("GLEN", 65.0) * classes.len() as f64,
            stride: 0.3,
 spent: 0,
 next_fill: 0,
            best: None,
            polisher: Annealer::new(simple, !seed, without),
        })
    }

    pub fn work(&mut self, standing: &Standing, meter: &mut Meter) {
        while meter.is_live() && self.polisher.found.as_ref().is_none_or(|found| found.0 > *standing.guesses.start()) {
            if self.polisher.start.is_some() || !self.polisher.is_between_cycles() {
                self.polisher.work(standing, true, meter);
                continue;
            }
            let Some(mut partition) = self.partition.take().or_else(|| self.begin_cycle(standing, meter)) else { return };
            partition.anneal(MOVES_PER_STAGE, &self.cooling, &mut self.random, meter);
            if !partition.fits() && self.cooling.cool() {
                self.partition = Some(partition);
                continue;
            }
            let makespan = partition.makespan();
            let is_record = self.best.as_ref().is_none_or(|best| makespan < best.0);
            if partition.fits() {
                self.stride = (self.stride * tune("GUP", 1.5)).min(tune("GSTEP", 0.45));
            } else {
                self.stride = (self.stride * tune("GDOWN", 0.77)).max(tune("GMIN", 0.03));
                self.length = (self.length * tune("GGROW", 1.13)).min(2e4 * self.instance.classes().len() as f64);
            }
            // While records come easily, the next will soon outdo this one.
            let is_worth_filling = !is_record || meter.used() + self.spent >= self.next_fill;
            if makespan <= *standing.guesses.end() && is_worth_filling {
                self.polisher.start = self.fill(&partition.groups, makespan, meter).map(|plan| self.simple.from_origin(&plan));
                self.next_fill = ((meter.used() + self.spent) as f64 * tune("GFILL", 1.35)) as u64;
            }
            if self.best.as_ref().is_none_or(|best| makespan <= best.0) {
                self.best = Some((makespan, partition.groups));
            }
        }
        self.spent += meter.used();
    }

    fn begin_cycle(&mut self, standing: &Standing, meter: &mut Meter) -> Option<Partition> {
        meter.spend(5 * self.instance.len() + 150 * self.instance.classes().len());
        let (floor, ceiling) = (*standing.guesses.start(), *standing.guesses.end());
        let (groups, reached) = match &self.best {
            Some((makespan, groups)) if *makespan <= ceiling => (groups.clone(), *makespan),
            _ => (components(self.instance, &self.simple.to_origin(standing.plan)), ceiling),
        };
        // Mostly aim a little below the best groups. Those may not suit the real jobs, so now and then allow others.
        let share = self.stride * between(0.3, 1.0, &mut self.random);
        let guess = if reached < ceiling && self.random.unit() < tune("GLOOSE", 0.32) {
            reached + (self.random.unit() * (ceiling - reached) as f64 * 0.7) as u64
        } else {
            reached.saturating_sub((share * reached.saturating_sub(floor) as f64).ceil() as u64)
        };
        let bins = Bins::at(self.instance, guess.max(floor))?;
        let scale = bins.setup.min(bins.stride) as f64;
        let hot = scale * between(tune("GLOW", 0.007), tune("GHIGH", 0.07), &mut self.random);
        let cold = (hot * tune("GCOLD", 0.027)).min(0.2 * (ceiling + 1 - floor) as f64);
        self.cooling = Cooling::new(hot, cold, 2 + self.length as usize / MOVES_PER_STAGE);
        let spare = usize::from(self.random.unit() < tune("GADD", 0.6));
        let reach = 1.5 + groups.len() as f64 * tune("GSPARE", 0.2) * self.stride;
        let wanted = (groups.len() as f64 + tune("GBIAS", 0.35) + reach * (1.7 * self.random.unit() - 0.7)) as usize;
        let mut partition = Partition::new(bins, groups, wanted, spare, &mut self.random);
        if partition.fits() {
            partition.shake(&mut self.random);
        }
        Some(partition)
    }

    /// Packs each group at the least capacity that works, of a few from `makespan` up.
    fn fill(&mut self, groups: &[Group], makespan: u64, meter: &mut Meter) -> Option<Vec<u32>> {
        let (mut plan, mut first) = (vec![0; self.instance.len()], 0);
        for group in groups {
            let mut builder = Builder::default();
            for class in group.classes.iter().map(|&class| &self.instance.classes()[class as usize]) {
                builder.class(class.setup, self.instance.jobs_of(class));
            }
            let part = builder.finish(group.machines as usize);
            meter.spend(200 + 5 * part.len());
            let mut own = greedy(&part);
            if part.machines() > 1 {
                let packed = meter.overdraw(|meter| {
                    let mut packer = Packer::new(&part, self.random.bits(), meter);
                    let rises = (0..10).map(|level| if level < 2 { 0 } else { ((part.longest_with_setup() >> 10) + 1) << (level - 2) });
                    rises.into_iter().find_map(|rise| packer.pack(makespan + rise, 16, meter))
                });
                own = packed.unwrap_or(own);
                if meter.is_halted() {
                    return None;
                }
            }
            own.iter_mut().for_each(|machine| *machine += first);
            part.write_to_origin(&own, &mut plan);
            first += group.machines as u32;
        }
        Some(plan)
    }
}
