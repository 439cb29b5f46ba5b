//! The component bound. Join machines that share a class: a component of q machines pays at least q − 1 setups
//! beyond one per class. So the classes must pack into bins of size q(T − s) + s at a cost of q, where s is the least
//! setup. Each class first gives up the whole machines that it fills by itself, which keeps the bins that matter small.

use super::classes::setups_needed;
use super::configurations::Prices;
use super::evidence::{Evidence, Step};
use super::knapsack::{Item, Knapsack, unit_for};
use crate::Meter;
use crate::lp::{self, Bisection, Column, Generation, Pricing, Progress};
use crate::partition::Instance;
use std::ops::RangeInclusive;

/// Bins of more machines than this hold so many classes that the fractional knapsack is as good as exact.
const EXACT_MACHINES: u64 = 5;

/// The packing problem at one guess.
pub(crate) struct Bins {
    /// The least setup.
    pub setup: u64,
    /// What each machine adds to a bin.
    pub stride: u64,
    /// Each class's work and setups, less `setup` for each setup after the first.
    pub weights: Vec<u64>,
}

impl Bins {
    /// The guess must be one that the class bound lets pass. There is no packing problem if no work fits.
    pub fn at(instance: &Instance, guess: u64) -> Option<Self> {
        let setup = instance.classes().iter().map(|class| class.setup).min().filter(|&setup| setup < guess)?;
        let weight = |class: &crate::partition::Class| {
            (setups_needed(instance, class, guess) - 1).checked_mul(class.setup - setup)?.checked_add(class.size())
        };
        let weights: Vec<u64> = instance.classes().iter().map(weight).collect::<Option<_>>()?;
        // Sums of weights, and the largest bin, must stay far from overflow.
        weights
            .iter()
            .try_fold(guess.checked_mul(EXACT_MACHINES + 1)?, |sum, &weight| sum.checked_add(weight))?
            .checked_mul(2)?;
        Some(Self { setup, stride: guess - setup, weights })
    }

    /// The machines that classes of this weight need.
    pub fn machines_for(&self, weight: u64) -> u64 {
        weight.saturating_sub(self.setup).div_ceil(self.stride).max(1)
    }

    fn room(&self, machines: u64) -> u64 {
        machines * self.stride + self.setup
    }

    /// Takes from each class the machines that it fills alone, and returns how many of `machines` are left.
    fn reduce(&mut self, machines: usize) -> u64 {
        let mut left = machines as u64;
        for class in 0..self.weights.len() {
            let filled = self.machines_for(self.weights[class]) - 1;
            self.weights[class] -= filled * self.stride;
            left = left.saturating_sub(filled);
        }
        left
    }

    fn unit(&self, cells: usize) -> u64 {
        unit_for(self.room(EXACT_MACHINES), 1, self.weights.len(), cells)
    }
}

/// The integer check: whether the classes are worth more than the machines can hold, in bins of any size.
fn refutes(instance: &Instance, guess: u64, prices: &[i64], cells: usize) -> bool {
    let Some(mut bins) = Bins::at(instance, guess) else { return false };
    let (machines, unit) = (bins.reduce(instance.machines()), bins.unit(cells));
    let mut items: Vec<(i128, i128)> =
        prices.iter().zip(&bins.weights).map(|(&y, &w)| (y.max(0).into(), w.into())).collect();
    let total: i128 = items.iter().map(|item| item.0).sum();
    let beats = |value: i128, size: u64| total * i128::from(size) > i128::from(machines) * value;

    let mut best = vec![0i64; (bins.room(EXACT_MACHINES) / unit) as usize + 1];
    let mut before = best.clone();
    for &(price, weight) in &items {
        before.copy_from_slice(&best);
        let cells = best.iter_mut().skip((weight as u64 / unit) as usize).zip(&before);
        cells.for_each(|(cell, rest)| *cell = (*cell).max(rest + price as i64));
    }
    let small_bins =
        (1..=EXACT_MACHINES.min(machines)).all(|size| beats(best[(bins.room(size) / unit) as usize].into(), size));

    // The fractional value per machine falls as bins grow, so the next size speaks for all larger ones.
    items.retain(|item| item.0 > 0);
    items.sort_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    let (mut room, mut value) = (i128::from(bins.room(EXACT_MACHINES + 1)), 0);
    for (price, weight) in items {
        value += if weight <= room { price } else { price * room / weight };
        room = (room - weight).max(0);
    }
    small_bins && (machines <= EXACT_MACHINES || beats(value, EXACT_MACHINES + 1))
}

struct Pricer {
    bins: Bins,
    machines: u64,
    unit: u64,
    table: Knapsack<f32>,
}

impl Pricer {
    fn holds(&self, column: &Column) -> bool {
        let weight: f64 = column.entries.iter().map(|&(class, share)| share * self.bins.weights[class] as f64).sum();
        weight <= self.bins.room(column.cost as u64) as f64
    }
}

impl Pricing for Pricer {
    fn price(&mut self, prices: &[f64], meter: &mut Meter) -> (f64, Vec<Column>) {
        let (weights, cells) = (&self.bins.weights, |size| (self.bins.room(size) / self.unit) as usize);
        let item =
            |(&weight, &price)| Item { class: 0, weight: (weight / self.unit) as usize, value: price as f32, count: 1 };
        let items = weights.iter().zip(prices).map(|(weight, price): (&u64, &f64)| item((weight, price)));
        let largest = EXACT_MACHINES.min(self.machines);
        meter.spend(self.table.fill(items, vec![(0, 0.0)], cells(largest)) / 3 + 300 * weights.len());
        let (mut most, mut columns) = (0.0f64, Vec::new());
        for size in 1..=largest {
            most = most.max(f64::from(self.table.best(cells(size))) / size as f64);
            for load in self.table.best_loads(cells(size), 4 + weights.len() / 4 / size as usize) {
                meter.spend(8 * weights.len());
                let entries = load.into_iter().map(|(class, _)| (class, 1.0)).collect();
                columns.push(Column { cost: size as f64, entries });
            }
        }
        if self.machines > EXACT_MACHINES {
            let mut order: Vec<usize> = (0..weights.len()).collect();
            let density = |class: usize| prices[class] / (weights[class] as f64 + 1e-9);
            order.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
            let mut column = Column { cost: (EXACT_MACHINES + 1) as f64, entries: Vec::new() };
            let mut room = self.bins.room(EXACT_MACHINES + 1);
            for class in order {
                column
                    .entries
                    .push((class, if weights[class] <= room { 1.0 } else { room as f64 / weights[class] as f64 }));
                let Some(rest) = room.checked_sub(weights[class]) else { break };
                room = rest;
            }
            most = most.max(1.0 - column.reduced_cost(prices) / column.cost);
            columns.push(column);
        }
        (most, columns)
    }
}

/// Bisects for the largest guess that the bound refutes.
#[derive(Default)]
pub(crate) struct ComponentBound {
    state: Option<(u64, Pricer, Generation)>,
    bisection: Bisection,
    /// The largest guess refuted.
    pub refuted: Option<u64>,
    pub evidence: Option<Evidence>,
    pub is_finished: bool,
}

impl ComponentBound {
    pub fn work(&mut self, instance: &Instance, guesses: RangeInclusive<u64>, meter: &mut Meter) {
        while !self.is_finished && meter.is_live() {
            let (low, ceiling) = (self.refuted.map_or(0, |refuted| refuted + 1).max(*guesses.start()), *guesses.end());
            let current = self.state.as_ref().map(|state| state.0);
            let is_open = |guess: &u64| (low..=ceiling).contains(guess) && *guess < self.bisection.sufficient;
            match current.filter(is_open).or(self.bisection.next(low, ceiling)) {
                Some(guess) if self.try_guess(instance, guess, ceiling, meter).is_none() => {
                    self.bisection.sufficient = guess
                }
                Some(_) => {}
                None => {
                    let unit = self.state.as_ref().map_or(1, |state| state.1.unit);
                    self.is_finished = low > ceiling || unit == 1 || !self.bisection.refine(low, unit);
                    self.state.iter_mut().for_each(|state| state.0 = u64::MAX);
                }
            }
        }
    }

    /// Returns `None` if the bound cannot refute this guess.
    fn try_guess(&mut self, instance: &Instance, guess: u64, ceiling: u64, meter: &mut Meter) -> Option<()> {
        if self.state.as_ref().is_none_or(|state| state.0 != guess) {
            self.move_to(instance, guess, meter)?;
        }
        let (_, pricer, generation) = self.state.as_mut()?;
        let prices = match generation.resume(pricer, pricer.machines as f64, f64::INFINITY, meter) {
            Progress::Paused => return Some(()),
            Progress::Suffices => return None,
            Progress::Exceeds(prices) => lp::to_integers(&prices, prices.iter().sum()),
        };
        let cells = prices.len() * (pricer.bins.room(EXACT_MACHINES) / pricer.unit) as usize;
        let check = |guess| {
            meter.spend(1000 + cells);
            !meter.is_halted() && refutes(instance, guess, &prices, self.bisection.cells)
        };
        let guess = lp::last_refuted(guess, ceiling, check)?;
        let unit = Bins::at(instance, guess)?.unit(self.bisection.cells);
        let classes = instance.classes().iter().map(|class| class.jobs().start as u32).collect();
        let steps = vec![Step::Priced(Prices { jobs: Vec::new(), setups: prices }.into(), unit)];
        (self.refuted, self.evidence) = (Some(guess), Some(Evidence { guess, classes, kinds: Vec::new(), steps }));
        Some(())
    }

    /// Columns stay valid as the guess grows, unless a class comes to fill fewer machines by itself.
    fn move_to(&mut self, instance: &Instance, guess: u64, meter: &mut Meter) -> Option<()> {
        meter.spend(instance.classes().len() * (1000 + instance.classes().len()));
        let mut bins = Bins::at(instance, guess)?;
        let machines = bins.reduce(instance.machines());
        let mut pricer = Pricer { unit: bins.unit(self.bisection.cells), bins, machines, table: Knapsack::default() };
        let rows = pricer.bins.weights.len();
        let fresh = |pricer: &Pricer, columns: Vec<Column>| {
            let prices = pricer.bins.weights.iter().map(|&weight| weight as f64 / guess as f64).collect();
            Generation::new(vec![1.0; rows], prices, columns.into_iter().filter(|column| pricer.holds(column)))
        };
        let generation = match self.state.take() {
            Some((before, old, generation))
                if before < guess && old.machines == machines && old.unit <= pricer.unit =>
            {
                pricer.table = old.table;
                generation
            }
            Some((_, _, generation)) => fresh(&pricer, generation.simplex.best_columns(4 * rows)),
            None => fresh(&pricer, Vec::new()),
        };
        self.state = Some((guess, pricer, generation));
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::bounds::classes;
    use crate::partition::testing::{for_small_instances, optimum};
    use crate::{Budget, Random};

    #[test]
    fn never_refutes_the_optimum_and_often_beats_the_class_bound() {
        let (mut fired, mut random) = (0, Random::new(0));
        for_small_instances(2000, |instance| {
            let (best, mut bound) = (optimum(instance), ComponentBound::default());
            bound.work(instance, classes::bound(instance).value..=best + 2, &mut Budget::default().meter(10_000_000));
            assert!(bound.refuted < Some(best));
            fired += usize::from(bound.refuted.is_some());
            let any_prices: Vec<i64> = instance.classes().iter().map(|_| random.below(9) as i64 - 1).collect();
            assert!(!refutes(instance, best, &any_prices, 0));
        });
        assert!(fired > 100, "{fired}");
    }

    /// Brute force cannot reach bins of many machines, so these plans are planted with every machine full.
    #[test]
    fn never_refutes_a_planted_plan_on_many_machines() {
        for seed in 0..150 {
            let random = &mut Random::new(seed);
            let (machines, setup, guess) = (6 + random.below(20), 1 + random.below(30) as u64, 100);
            let (mut durations, mut classes, mut class) = (Vec::new(), Vec::new(), 0);
            for _ in 0..machines {
                let mut room = guess;
                class += u32::from(random.below(8) == 0);
                while room > 0 {
                    let work = 1 + random.below((room - setup) as usize) as u64;
                    let work = if room - setup - work <= setup { room - setup } else { work };
                    durations.push(work);
                    classes.push(class);
                    room -= setup + work;
                    class += u32::from(room > 0);
                }
            }
            let instance = Instance::new(&durations, &classes, &vec![setup; class as usize + 1], machines).unwrap();
            let mut bound = ComponentBound::default();
            bound.work(&instance, classes::bound(&instance).value..=guess, &mut Budget::default().meter(10_000_000));
            assert!(bound.refuted < Some(guess), "seed {seed}");
        }
    }
}
