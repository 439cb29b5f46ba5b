//! Chooses the groups of classes first, then fills each group on its own and anneals the result.
//!
//! With heavy setups the number of split classes decides the makespan, and moving single jobs hardly ever changes it.
//! The constants come from the same random search as the annealer's.

mod fill;
mod partition;

use super::{Annealer, Standing};
use crate::cooling::{Cooling, between};
use crate::partition::bounds::components::Bins;
use crate::partition::{Instance, Part};
use crate::{Meter, Random};
use partition::{Group, Partition, components};

const MOVES_PER_STAGE: usize = 256;
/// Moves for each class in the first cycle and in the longest. Cycles grow only when they fail.
const LENGTH: (f64, f64) = (60.0, 20_000.0);
/// The least and the most of the way to the bound that one cycle aims for.
const STRIDE: (f64, f64) = (0.03, 0.45);
/// A cycle's first temperature, in setups, and the share of it that is left at the end.
const HOT: (f64, f64) = (0.007, 0.065);
const COOLING: f64 = 0.026;
/// The best groups may not suit the real jobs, so this share of cycles looks for others that are slightly worse.
const LOOSE_CYCLES: f64 = 0.26;
/// While records come easily the next soon outdoes the last, so one is filled only after this growth in work.
const FILL_SPACING: f64 = 1.35;

pub(crate) struct Grouper<'a> {
    instance: &'a Instance,
    simple: &'a Instance,
    random: Random,
    partition: Option<Partition>,
    cooling: Cooling,
    length: f64,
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
        let is_of_use =
            (2..=instance.len() / 2).contains(&classes.len()) && classes.iter().all(|class| class.setup > 0);
        let is_safe = instance.total().checked_mul(8 * instance.machines() as u64).is_some();
        (is_of_use && is_safe).then(|| Self {
            instance,
            simple,
            random: Random::new(seed),
            partition: None,
            cooling: Cooling::default(),
            length: LENGTH.0 * classes.len() as f64,
            stride: STRIDE.1 / 1.5,
            spent: 0,
            next_fill: 0,
            best: None,
            polisher: Annealer::new(simple, !seed, without),
        })
    }

    pub fn work(&mut self, standing: &Standing, meter: &mut Meter) {
        while meter.is_live() && !self.polisher.is_done(standing) {
            if self.polisher.is_busy() {
                self.polisher.work(standing, true, meter);
                continue;
            }
            let Some(mut partition) = self.partition.take().or_else(|| self.begin_cycle(standing, meter)) else {
                break;
            };
            partition.anneal(MOVES_PER_STAGE, &self.cooling, &mut self.random, meter);
            if partition.fits() || !self.cooling.cool() {
                self.end_cycle(partition, *standing.guesses.end(), meter);
            } else {
                self.partition = Some(partition);
            }
        }
        self.spent += meter.used();
    }

    fn begin_cycle(&mut self, standing: &Standing, meter: &mut Meter) -> Option<Partition> {
        meter.spend(5 * self.instance.len() + 150 * self.instance.classes().len());
        let (floor, ceiling, random) = (*standing.guesses.start(), *standing.guesses.end(), &mut self.random);
        let (groups, reached) = match &self.best {
            Some((makespan, groups)) if *makespan <= ceiling => (groups.clone(), *makespan),
            _ => (components(self.instance, &self.simple.to_origin(standing.plan)), ceiling),
        };
        let guess = if reached < ceiling && random.unit() < LOOSE_CYCLES {
            reached + (0.7 * random.unit() * (ceiling - reached) as f64) as u64
        } else {
            let share = self.stride * between((0.3, 1.0), random);
            reached.saturating_sub((share * reached.saturating_sub(floor) as f64).ceil() as u64)
        };
        let bins = Bins::at(self.instance, guess.max(floor))?;
        let hot = bins.setup.min(bins.stride) as f64 * between(HOT, random);
        let cold = (hot * COOLING).min(0.2 * (ceiling + 1 - floor) as f64);
        self.cooling = Cooling::new(hot, cold, 2 + self.length as usize / MOVES_PER_STAGE);
        // More groups leave more slack, but are harder to fill. Try about as many as the best has, and rather more.
        let reach = 1.5 + 0.2 * self.stride * groups.len() as f64;
        let wanted = (groups.len() as f64 + 0.35 + reach * (1.7 * random.unit() - 0.7)) as usize;
        let mut partition = Partition::new(bins, groups, wanted, random.below(2), random);
        if partition.fits() {
            partition.shake(random);
        }
        Some(partition)
    }

    fn end_cycle(&mut self, partition: Partition, ceiling: u64, meter: &mut Meter) {
        self.stride = (self.stride * if partition.fits() { 1.5 } else { 0.8 }).clamp(STRIDE.0, STRIDE.1);
        if !partition.fits() {
            self.length = (1.14 * self.length).min(LENGTH.1 * self.instance.classes().len() as f64);
        }
        let (makespan, record) = (partition.makespan(), self.best.as_ref().map_or(u64::MAX, |best| best.0));
        if makespan <= ceiling && (makespan >= record || self.spent + meter.used() >= self.next_fill) {
            let plan = fill::fill(self.instance, &partition.groups, makespan..=ceiling, &mut self.random, meter);
            self.polisher.start = plan.map(|plan| self.simple.from_origin(&plan));
            self.next_fill = ((self.spent + meter.used()) as f64 * FILL_SPACING) as u64;
        }
        if makespan <= record {
            self.best = Some((makespan, partition.groups));
        }
    }
}
