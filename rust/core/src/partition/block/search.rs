//! Stage 6 (paper §3.3): is there a path of at most m edges through the configuration graph?
//!
//! The search is depth first and complete. Each pruning rule keeps some path whenever there is one.

use super::configuration::{Configuration, Graph, OpenClass};
use super::edges::Edges;
use crate::tree::{Move, Search, Seen, Status, Walk};
use crate::{Budget, Meter};

/// The pruning rules, each of which the tests switch on alone.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// Skip a fill to which a whole class or an item of the open class could be added: doing so never hurts later.
    pub maximal: bool,
    /// The work left, and the setups that it needs, must fit the machines left.
    pub bound: bool,
    /// Skip a configuration that was reached as early before.
    pub memory: bool,
    /// Skip one that was reached as early with a further item of the open class done.
    pub dominance: bool,
    /// Once no class can be split the machines are interchangeable, so the next one takes the largest class.
    pub symmetry: bool,
}

impl Rules {
    /// Every rule on.
    pub const ALL: Self = Self { maximal: true, bound: true, memory: true, dominance: true, symmetry: true };
}

/// What one machine of a path runs, as `(index, count)` pairs.
#[derive(Debug)]
pub struct Fill {
    /// Items of the class that it finds open, by size.
    pub carried: Vec<(usize, u32)>,
    /// Whole classes, by type.
    pub wholes: Vec<(usize, u32)>,
    /// The type of the class that it opens, and its items by size.
    pub opened: Option<(usize, Vec<(usize, u32)>)>,
}

/// The answer of a search.
#[derive(Debug)]
pub enum Answer<T> {
    /// There is a plan.
    Yes(T),
    /// It is proved that there is none.
    No,
    /// The budget ran out, which proves nothing.
    Undecided,
}

#[derive(Clone)]
struct Level {
    edges: Edges,
    /// The type that this machine must hold.
    forced: Option<usize>,
}

#[derive(Clone)]
struct Path<'a> {
    graph: &'a Graph<'a>,
    rules: Rules,
    machines: usize,
    untouched: Vec<u32>,
    levels: Vec<Level>,
    key: Vec<u64>,
}

impl Path<'_> {
    fn descend(&mut self, open: Option<OpenClass>) {
        let mut kinds = (0..self.untouched.len()).filter(|&kind| self.untouched[kind] > 0);
        let is_symmetric = open.is_none() && kinds.clone().all(|kind| !self.graph.types[kind].can_split());
        let forced = kinds.next().filter(|_| self.rules.symmetry && is_symmetric);
        self.levels.push(Level { edges: Edges::new(open), forced });
    }

    fn is_maximal(&self, edges: &Edges) -> bool {
        let room = self.graph.capacity - edges.cost(self.graph);
        let smallest_fits = |sizes: &[u64], left: &[u32]| {
            sizes.iter().zip(left).rev().take_while(|(size, _)| **size <= room).any(|(_, &count)| count > 0)
        };
        !smallest_fits(&self.graph.whole, &self.untouched)
            && !edges.open().is_some_and(|open| smallest_fits(&self.graph.types[open.kind].sizes, &open.left))
    }

    fn can_fit(&self, open: Option<&OpenClass>, machines: usize) -> bool {
        let graph = self.graph;
        let (mut work, mut pieces) = (0, 0);
        for ((&count, kind), &each) in self.untouched.iter().zip(graph.types).zip(&graph.pieces) {
            work += u64::from(count) * kind.work;
            pieces += u64::from(count) * each;
        }
        if let Some(open) = open {
            let sizes = graph.types[open.kind].sizes.iter();
            let rest = sizes.zip(&open.left).map(|(size, &count)| size * u64::from(count)).sum();
            work += rest;
            pieces += graph.pieces_for(rest);
        }
        let most_pieces = graph.capacity.checked_div(graph.setup).unwrap_or(u64::MAX).saturating_mul(machines as u64);
        let volume = u128::from(work) + u128::from(pieces) * u128::from(graph.setup);
        pieces <= most_pieces && volume <= machines as u128 * u128::from(graph.capacity)
    }

    /// Enters the configuration, unless it or a better one was entered before.
    fn is_new(&mut self, open: &mut Option<OpenClass>, machines: usize, seen: &mut Seen, meter: &mut Meter) -> bool {
        let lookup = 60 + 2 * self.graph.width();
        if self.rules.memory {
            meter.spend(lookup);
            self.graph.encode(&self.untouched, open.as_ref(), &mut self.key);
            if seen.covers(&self.key, machines) {
                return false;
            }
        }
        if let Some(open) = open.as_mut().filter(|_| self.rules.dominance) {
            for size in 0..open.left.len() {
                if open.left[size] > 0 {
                    meter.spend(lookup);
                    open.left[size] -= 1;
                    self.graph.encode(&self.untouched, Some(open), &mut self.key);
                    open.left[size] += 1;
                    if seen.covers(&self.key, machines) {
                        return false;
                    }
                }
            }
        }
        self.graph.encode(&self.untouched, open.as_ref(), &mut self.key);
        seen.enter(&self.key, machines);
        meter.spend(150 + lookup);
        true
    }

    fn fills(&self) -> Vec<Fill> {
        let describe = |Level { edges, .. }: &Level| Fill {
            carried: edges.carried_part.picks.clone(),
            wholes: edges.wholes.picks.clone(),
            opened: edges.opened.as_ref().map(|open| (open.kind, edges.opened_part.picks.clone())),
        };
        self.levels.iter().map(describe).collect()
    }
}

impl Walk for Path<'_> {
    fn depth(&self) -> usize {
        self.levels.len()
    }

    fn advance(&mut self, seen: &mut Seen, meter: &mut Meter) -> Move {
        let (top, machines) = (self.levels.len() - 1, self.machines - self.levels.len());
        loop {
            let Some(has_next) = self.levels[top].edges.next(self.graph, &mut self.untouched, meter) else {
                return Move::Paused;
            };
            let Level { edges, forced } = &self.levels[top];
            // Fills come in descending order, so after the first without the forced class none has it.
            if !has_next || forced.is_some_and(|kind| edges.wholes.picks.first().is_none_or(|pick| pick.0 != kind)) {
                self.retreat();
                return Move::Up;
            }
            meter.spend(15);
            if self.rules.maximal && !self.is_maximal(edges) {
                continue;
            }
            meter.spend(15 + self.graph.width());
            if edges.open().is_none() && self.untouched.iter().all(|&count| count == 0) {
                return Move::Done;
            }
            if machines == 0 || self.rules.bound && !self.can_fit(edges.open(), machines) {
                continue;
            }
            let mut open = edges.open().cloned();
            if self.is_new(&mut open, machines, seen, meter) {
                self.descend(open);
                return Move::Down;
            }
        }
    }

    fn retreat(&mut self) {
        if let Some(level) = self.levels.pop() {
            level.edges.undo(&mut self.untouched);
        }
    }
}

/// Searches for up to `steps`. Returns the answer and the number of configurations entered.
pub fn search(
    graph: &Graph,
    machines: usize,
    rules: Rules,
    steps: u64,
    threads: usize,
    budget: &Budget,
) -> (Answer<Vec<Fill>>, u64) {
    if graph.types.is_empty() {
        return (Answer::Yes(Vec::new()), 1);
    }
    let untouched = graph.source().untouched;
    let mut root = Path { graph, rules, machines, untouched, levels: Vec::new(), key: Vec::new() };
    let has_oversized = graph.types.iter().any(|kind| graph.setup + kind.sizes[0] > graph.capacity);
    if has_oversized || rules.bound && !root.can_fit(None, machines) {
        return (Answer::No, 1);
    }
    root.descend(None);
    let mut search = Search::new(root);
    let answer = match search.resume(steps, threads, budget) {
        Status::Found(path) => Answer::Yes(path.fills()),
        Status::Exhausted => Answer::No,
        Status::Unfinished => Answer::Undecided,
    };
    (answer, search.entered())
}

/// Every edge out of a configuration with its cost, unpruned: what the tests hold against the paper's formula.
pub fn successors(graph: &Graph, from: &Configuration) -> Vec<(Configuration, u64)> {
    let (mut edges, mut untouched, mut found) = (Edges::new(from.open.clone()), from.untouched.clone(), Vec::new());
    let budget = Budget::default();
    while edges.next(graph, &mut untouched, &mut budget.meter(u64::MAX)) == Some(true) {
        found.push((Configuration { untouched: untouched.clone(), open: edges.open().cloned() }, edges.cost(graph)));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::block::{class_types::class_types, restore::place_items};
    use crate::partition::testing::{for_small_instances, optimum};
    use crate::partition::{Instance, schedule::loads};

    const NONE: Rules = Rules { maximal: false, bound: false, memory: false, dominance: false, symmetry: false };

    /// The least makespan of a block-schedule, from the definition, if it is at most `capacity`.
    fn has_block_schedule(instance: &Instance, capacity: u64) -> bool {
        let (jobs, machines) = (instance.len() as u32, instance.machines() as u32);
        (0..machines.pow(jobs)).any(|code| {
            let plan: Vec<u32> = (0..jobs).map(|job| code / machines.pow(job) % machines).collect();
            let is_open = |class: &&crate::partition::Class, cut| {
                plan[class.jobs()].iter().any(|&at| at < cut) && plan[class.jobs()].iter().any(|&at| at >= cut)
            };
            (1..machines).all(|cut| instance.classes().iter().filter(|class| is_open(class, cut)).count() <= 1)
                && loads(instance, &plan).iter().all(|&load| load <= capacity)
        })
    }

    #[test]
    fn each_rule_alone_keeps_the_answer_and_prunes() {
        let sets = [
            NONE,
            Rules { maximal: true, ..NONE },
            Rules { bound: true, ..NONE },
            Rules { memory: true, ..NONE },
            Rules { dominance: true, ..NONE },
            Rules { symmetry: true, ..NONE },
            Rules::ALL,
        ];
        let mut entered = [0; 7];
        for_small_instances(2500, |instance| {
            let is_small = instance.machines().pow(instance.len() as u32) <= 7000;
            let Some(setup) = instance.common_setup().filter(|_| is_small) else { return };
            let (types, best) = (class_types(instance), optimum(instance));
            for capacity in [best.saturating_sub(1), best, best + 1] {
                let (graph, expected) = (Graph::new(&types, setup, capacity), has_block_schedule(instance, capacity));
                for (rules, total) in sets.iter().zip(&mut entered) {
                    let (answer, count) = search(&graph, instance.machines(), *rules, u64::MAX, 1, &Budget::default());
                    *total += count;
                    match answer {
                        Answer::Yes(fills) => {
                            let loads = loads(instance, &place_items(instance, &types, &fills));
                            assert!(expected && loads.iter().all(|&load| load <= capacity), "{rules:?}");
                        }
                        Answer::No => assert!(!expected, "{rules:?} at {capacity}"),
                        Answer::Undecided => panic!("there is no limit"),
                    }
                }
            }
        });
        assert!(entered[1..].iter().all(|&count| count < entered[0]), "{entered:?}");
    }
}
