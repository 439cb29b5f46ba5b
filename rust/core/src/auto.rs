//! What `"auto"` and `"exact"` run: pack, then let local search, bounds and the complete search share the budget.

use crate::bounds::Reason;
use crate::bounds::components::ComponentBound;
use crate::bounds::configurations::{ConfigurationBound, Prices, TABLE_CELLS};
use crate::exact::{Model, Path, Rules};
use crate::improve::{Annealer, Grouper, Standing};
use crate::simplify::{Kind, kinds, simplify};
use crate::tree::{Search, Status};
use crate::{Instance, Meter, Random, Run, construct, team, tune};

/// How long to go on while plan and bound differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// For a fraction of a second's work: longer while there is more to gain.
    Brief,
    /// Until the budget ends.
    Full,
    /// Until the budget ends, and ever more of it goes to the complete search.
    Exact,
}

/// A part of the search that can be switched off, to measure what it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "docs/search.md describes each")]
pub enum Part {
    Packing, Shifts, Pairs, Batches, Matching, Aiming, Resplitting, LoadWeight, Grouping, Components, Configurations, Search,
}

impl Part {
/// Every part.
pub const ALL: [Self; 12] = [Self::Packing,Self::Shifts,Self::Pairs,Self::Batches,Self::Matching,Self::Aiming,Self::Resplitting,Self::LoadWeight,Self::Grouping,Self::Components,Self::Configurations,Self::Search];
}

enum Worker<'a> {
    Anneal(Annealer<'a>),
    Group(Grouper<'a>),
    Components(ComponentBound),
    Configurations(ConfigurationBound<'a>),
}

impl Worker<'_> {
    fn work(&mut self, instance: &Instance, standing: &Standing, meter: &mut Meter) {
        match self {
            Self::Anneal(annealer) => annealer.work(standing, false, meter),
            Self::Group(grouper) => grouper.work(standing, meter),
            Self::Components(bound) => bound.work(instance, standing.guesses.clone(), meter),
            Self::Configurations(bound) => bound.work(standing.guesses.clone(), meter),
        }
    }
}

struct Prover<'a> {
    simple: &'a Instance,
    kinds: &'a [Kind],
    search: Option<(u64, bool, Search<Path<'a>>)>,
}

impl Prover<'_> {
    fn work(&mut self, run: &mut Run, prices: Option<&Prices>, steps: u64) {
        let end = run.budget.spent() + steps;
        while !run.is_over() && run.budget.spent() < end {
            let guess = *run.open_guesses().end();
            if self.search.as_ref().is_none_or(|search| (search.0, search.1) != (guess, prices.is_some())) {
                run.budget.meter(0).spend(500 + prices.map_or(0, |_| (self.kinds.len() * guess.min(1 << 16) as usize).min(TABLE_CELLS)));
                let model = Model::new(self.simple, self.kinds, guess, prices.map(|prices| (prices, TABLE_CELLS)), Rules::ALL);
                self.search = Some((guess, prices.is_some(), Search::new(Path::new(model))));
            }
            let Some((_, _, search)) = &mut self.search else { return };
            match search.resume(end.saturating_sub(run.budget.spent()), run.options.threads, &run.budget) {
                Status::Found(path) => {
                    let v = run.offer(self.simple.to_origin(&path.plan()));
                    if std::env::var("LOG").is_ok() { eprintln!("    search {v}"); }
                }
                Status::Exhausted => run.refute(guess, Reason::Search),
                Status::Unfinished => return,
            }
        }
    }
}

/// Improves the run's plan and bound until they meet, or patience or the budget ends.
pub fn auto(run: &mut Run, patience: Patience, without: &[Part]) {
    let has = |part| !without.contains(&part);
    let instance = run.instance.clone();
    if has(Part::Packing) {
        construct::tighten(run, 30_000_000 + 500 * instance.len() as u64);
    }
    if run.is_over() {
        return;
    }
    let Some(simple) = simplify(&instance, &mut run.budget.meter(u64::MAX)) else { return };
    let kinds = kinds(&simple);
    let mut prover = Prover { simple: &simple, kinds: &kinds, search: None };
    let is_small = simple.len() <= 300 && has(Part::Search);
    if is_small {
        prover.work(run, None, 1_000_000);
    }
    if run.is_over() {
        return;
    }
    let mut random = Random::new(run.options.seed);
    let mut workers = Vec::new();
    let brief = patience == Patience::Brief;
    if has(Part::Configurations) && kinds.len() <= if brief { 250 } else { 600 } {
        workers.push(Worker::Configurations(ConfigurationBound::new(&simple, &kinds, run.open_guesses())));
    }
    if has(Part::Components) && instance.classes().len() <= if brief { 160 } else { 600 } && instance.classes().len() < instance.len() {
        workers.push(Worker::Components(ComponentBound::default()));
    }
    if has(Part::Grouping) {
        workers.extend(Grouper::new(&instance, &simple, random.bits(), without).map(Worker::Group));
    }
    let (mut steps, mut prices, mut starts) = (500_000, None, Vec::new());
    let base = tune("BASE", 450e6) as u64;
    while !run.is_over() && !(brief && run.budget.spent() > base) {
        while workers.len() < 4 {
            workers.push(Worker::Anneal(Annealer::new(&simple, random.bits(), without)));
        }
        let plan = simple.from_origin(run.plan());
        let standing = Standing { plan: &plan, makespan: run.makespan(), guesses: run.open_guesses(), without };
        team::round(&mut workers, run.options.threads, &run.budget, steps, |worker, meter| {
            let t = std::time::Instant::now();
            worker.work(&instance, &standing, meter);
            if std::env::var("CAL").is_ok() { eprintln!("CAL {} {} {}", match worker { Worker::Anneal(_) => "anneal", Worker::Group(_) => "group", Worker::Components(_) => "comp", _ => "conf" }, meter.used(), t.elapsed().as_nanos()); }
        });
        for worker in &mut workers {
            match worker {
                Worker::Anneal(annealer) | Worker::Group(Grouper { polisher: annealer, .. }) => {
                    if let Some((_, plan)) = annealer.found.take() {
                        run.offer(simple.to_origin(&plan));
                    }
                }
                Worker::Components(bound) => bound.refuted.into_iter().for_each(|guess| run.refute(guess, Reason::Components)),
                Worker::Configurations(bound) => {
                    if bound.bound() > *standing.guesses.start() {
                        run.refute(bound.bound() - 1, Reason::Configurations);
                    }
                    prices = prices.or(bound.root_prices.take());
                    for plan in bound.suggestions.drain(..) {
                        let v = run.offer(simple.to_origin(&plan));
                        if std::env::var("LOG").is_ok() { eprintln!("    dive {v}"); }
                        starts.push(plan);
                    }
                }
            }
        }
        for worker in &mut workers {
            if let Worker::Anneal(annealer) = worker && annealer.start.is_none() {
                annealer.start = starts.pop();
            }
        }
        workers.retain(|worker| match worker {
            Worker::Components(bound) => !bound.is_finished,
            Worker::Configurations(bound) => !bound.is_finished(),
            _ => true,
        });
        if is_small || patience == Patience::Exact {
            let (t, w) = (std::time::Instant::now(), run.budget.spent());
            prover.work(run, prices.as_ref(), (steps as f64 * tune("XS", 1.0)) as u64);
            if std::env::var("CAL").is_ok() { eprintln!("CAL search {} {}", run.budget.spent() - w, t.elapsed().as_nanos()); }
        }
        if std::env::var("LOG").is_ok() { eprintln!("round {}M {}..{}", run.budget.spent() / 1000000, run.bound().value, run.makespan()); }
        steps = (steps * 3 / 2).min(8_000_000);
    }
}
