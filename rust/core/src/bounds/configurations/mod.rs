//! The configuration bound, with branching on how often each class is set up.
//!
//! The branches cover all plans. Each has its own bound, raised only by a checked certificate, and the least of these
//! bounds all plans. The branch with the least bound is always worked on next. One whose programme sets every class
//! up a whole number of times cannot be split further, and suggests a plan instead.

mod certificate;
mod dive;
mod relaxation;

use super::classes::setups_needed;
use super::knapsack::unit_for;
use super::lp::{self, Progress};
use crate::simplify::Kind;
use crate::{Instance, Meter};
use certificate::{Certificate, SetupRange};
pub(crate) use certificate::Prices;
use dive::Dive;
use relaxation::{Demand, Load, Relaxation};
use std::ops::RangeInclusive;
use std::sync::Arc;

pub(crate) const TABLE_CELLS: usize = 1 << 21;
/// More open branches than this are not split, which bounds the memory.
const MAX_BRANCHES: usize = 2000;

struct Branch {
    /// No plan of this branch ends sooner.
    bound: u64,
    depth: usize,
    ranges: Vec<SetupRange>,
    known: Arc<Vec<Load>>,
}

pub(crate) struct ConfigurationBound<'a> {
    simple: &'a Instance,
    kinds: &'a [Kind],
    unit: u64,
    open: Vec<Branch>,
    /// The branch in hand, with its programme and the demand that this was built for.
    current: Option<(Branch, Demand, Relaxation<'a>)>,
    /// The least bound of the branches that are done with.
    closed: u64,
    dive: Option<Dive<'a>>,
    /// The best prices without any branching, once known.
    pub root_prices: Option<Prices>,
    /// Plans to improve on.
    pub suggestions: Vec<Vec<u32>>,
}

impl<'a> ConfigurationBound<'a> {
    /// `guesses` must start at one that the class bound lets pass, and later calls may only narrow them.
    pub fn new(simple: &'a Instance, kinds: &'a [Kind], guesses: RangeInclusive<u64>) -> Self {
        let ranges = vec![(0, simple.machines() as u64); simple.classes().len()];
        let root = Branch { bound: *guesses.start(), depth: 0, ranges, known: Arc::default() };
        let unit = unit_for(*guesses.end(), simple.grain(), kinds.len(), TABLE_CELLS);
        Self { simple, kinds, unit, open: vec![root], current: None, closed: u64::MAX, dive: None, root_prices: None, suggestions: Vec::new() }
    }

    /// No plan ends before this, unless it ends before the guesses.
    pub fn bound(&self) -> u64 {
        self.open.iter().chain(self.current.iter().map(|current| &current.0)).map(|branch| branch.bound).fold(self.closed, u64::min)
    }

    pub fn is_finished(&self) -> bool {
        self.open.is_empty() && self.current.is_none() && self.dive.is_none()
    }

    pub fn work(&mut self, guesses: RangeInclusive<u64>, meter: &mut Meter) {
        while !self.is_finished() && meter.spend(1000 + 5 * self.open.len()) {
            if let Some(dive) = &mut self.dive {
                if let Some(plan) = dive.resume(meter) {
                    self.suggestions.push(plan);
                    self.dive = None;
                }
            } else if let Some((branch, demand, relaxation)) = self.current.take() {
                self.advance(branch, demand, relaxation, *guesses.end(), meter);
            } else if let Some(next) = (0..self.open.len()).min_by_key(|&at| (self.open[at].bound.max(*guesses.start()), usize::MAX - self.open[at].depth)) {
                let mut branch = self.open.swap_remove(next);
                branch.bound = branch.bound.max(*guesses.start());
                if branch.bound > *guesses.end() {
                    self.closed = self.closed.min(branch.bound);
                    continue;
                }
                let demand = self.demand(&branch);
                let relaxation = Relaxation::new(self.simple, self.kinds, &demand, branch.bound, self.unit, &branch.known);
                meter.spend(relaxation.steps());
                self.current = Some((branch, demand, relaxation));
            }
        }
    }

    fn demand(&self, branch: &Branch) -> Demand {
        let classes = self.simple.classes().iter().zip(&branch.ranges);
        let ranges = classes.map(|(class, range)| (range.0.max(setups_needed(self.simple, class, branch.bound)), range.1));
        Demand { counts: self.kinds.iter().map(|kind| kind.count).collect(), ranges: ranges.collect() }
    }

    fn advance(&mut self, mut branch: Branch, demand: Demand, mut relaxation: Relaxation<'a>, ceiling: u64, meter: &mut Meter) {
        if branch.bound > ceiling {
            self.closed = self.closed.min(branch.bound);
            return;
        }
        let refuted = match relaxation.resume(self.simple.machines() as f64, crate::tune("BPREC", 0.02), meter) {
            Progress::Paused => return self.current = Some((branch, demand, relaxation)),
            Progress::Suffices => None,
            Progress::Exceeds(prices) => {
                let prices = relaxation.integer_prices(Some(&prices));
                meter.spend(self.kinds.len() * (ceiling / self.unit) as usize);
                let certificate = Certificate::new(self.simple, self.kinds, &prices, self.unit, ceiling);
                lp::last_refuted(branch.bound, ceiling, |guess| certificate.refutes(guess, &branch.ranges))
            }
        };
        let Some(refuted) = refuted else { return self.split(branch, demand, relaxation) };
        branch.bound = (refuted + 1).next_multiple_of(self.simple.grain());
        if branch.bound <= ceiling && self.demand(&branch).ranges == demand.ranges {
            relaxation.raise_guess(branch.bound);
            self.current = Some((branch, demand, relaxation));
        } else {
            self.open.push(Branch { known: relaxation.best_loads().into(), ..branch });
        }
    }

    /// Branches on the class whose fraction of a setup costs most.
    fn split(&mut self, branch: Branch, demand: Demand, relaxation: Relaxation<'a>) {
        let mut setups = vec![0.0; branch.ranges.len()];
        for (load, share) in relaxation.solution() {
            for batch in load.chunk_by(|a, b| self.kinds[a.0].class == self.kinds[b.0].class) {
                setups[self.kinds[batch[0].0].class] += share;
            }
        }
        let stake = |class: usize| {
            let (count, (least, most)): (f64, _) = (setups[class], demand.ranges[class]);
            let fraction = (count - count.round()).abs();
            let is_inside = fraction > 0.02 && count > least as f64 && count < most as f64;
            if is_inside { fraction * self.simple.classes()[class].setup as f64 } else { 0.0 }
        };
        let chosen = (0..setups.len()).max_by(|&a, &b| stake(a).total_cmp(&stake(b)));
        let chosen = chosen.filter(|&class| stake(class) > 0.0 && self.open.len() < MAX_BRANCHES);
        if std::env::var("LOG").is_ok() { eprintln!("  branch depth {} bound {} chosen {chosen:?} open {}", branch.depth, branch.bound, self.open.len()); }
        if let Some(class) = chosen {
            let (known, below, (least, most)) = (Arc::new(relaxation.best_loads()), setups[class] as u64, branch.ranges[class]);
            for range in [(least, below), (below + 1, most)] {
                let mut ranges = branch.ranges.clone();
                ranges[class] = range;
                self.open.push(Branch { bound: branch.bound, depth: branch.depth + 1, ranges, known: known.clone() });
            }
        } else {
            self.closed = self.closed.min(branch.bound);
        }
        if branch.depth == 0 {
            self.root_prices = Some(relaxation.integer_prices(None));
        }
        if branch.depth == 0 || chosen.is_none() {
            self.dive = Some(Dive::new(self.simple, self.kinds, demand, branch.bound, self.unit, relaxation));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounds::classes;
    use crate::simplify::{kinds, simplify};
    use crate::testing::{for_small_instances, optimum};
    use crate::{Budget, Random, schedule};

    #[test]
    fn never_passes_the_optimum_and_both_prices_and_branches_fire() {
        let (mut by_prices, mut by_branches, mut random) = (0, 0, Random::new(0));
        for_small_instances(1500, |instance| {
            let (budget, best, start) = (Budget::default(), optimum(instance), classes::bound(instance).value);
            let simple = simplify(instance, &mut budget.meter(u64::MAX)).unwrap();
            let (kinds, guesses) = (kinds(&simple), start.max(1)..=best + 2);
            let mut bound = ConfigurationBound::new(&simple, &kinds, guesses.clone());
            // A coarse table is quick, and is where rounding could go wrong.
            bound.unit = unit_for(best + 2, simple.grain(), 1, 0);
            while bound.root_prices.is_none() && !bound.is_finished() && budget.spent() < 20_000_000 {
                bound.work(guesses.clone(), &mut budget.meter(20_000));
            }
            let at_root = bound.bound();
            bound.work(guesses, &mut budget.meter(20_000_000));
            assert!(bound.bound() <= best.max(1));
            assert!(bound.suggestions.iter().all(|plan| schedule::makespan(&simple, plan) >= best));
            by_prices += usize::from(at_root > start.max(1));
            by_branches += usize::from(bound.bound() > at_root);

            let mut any = |count| (0..count).map(|_| random.below(12) as i64 - 2).collect();
            let prices = Prices { jobs: any(kinds.len()), setups: any(simple.classes().len()) };
            let ranges = vec![(0, simple.machines() as u64); simple.classes().len()];
            assert!(!Certificate::new(&simple, &kinds, &prices, bound.unit, best).refutes(best, &ranges));
        });
        assert!(by_prices > 100 && by_branches > 3, "{by_prices} {by_branches}");
    }
}
