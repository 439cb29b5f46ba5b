//! The block algorithm's stages one by one, so that the tests can hold each against the reference.

use crate::problem::Problem;
use changeover_core::Budget;
use changeover_core::partition::Instance;
use changeover_core::partition::block::configuration::{Configuration, Graph, OpenClass};
use changeover_core::partition::block::search::{self, Rules};
use changeover_core::partition::block::{Epsilon, class_types::class_types, group::group, isolate::isolate, round};
use pyo3::prelude::*;

type Node = (Vec<u32>, Option<(usize, Vec<u32>)>);

/// What each stage of the reduction gives, with instances as lists of classes.
#[derive(IntoPyObject)]
pub struct Reduction {
    bound: u64,
    capacity: u64,
    isolated: Vec<Vec<u64>>,
    grouped: Vec<Vec<u64>>,
    rounded: Vec<Vec<u64>>,
    /// The sizes, their counts and the number of classes.
    types: Vec<(Vec<u64>, Vec<u32>, usize)>,
}

fn classes(instance: &Instance) -> Vec<Vec<u64>> {
    instance.classes().iter().map(|class| instance.durations()[class.jobs()].to_vec()).collect()
}

#[pyfunction]
pub fn block_reduction(problem: &Problem, guess: u64, eps: u64) -> Reduction {
    let isolated = isolate(&problem.instance, guess);
    let precision = round::Precision::new(isolated.bound, Epsilon(eps).of(isolated.bound));
    let grouped = group(&isolated.instance, precision.threshold);
    let rounded = round::round(&grouped, precision.unit);
    Reduction {
        bound: isolated.bound,
        capacity: precision.narrowest,
        isolated: classes(&isolated.instance),
        grouped: classes(&grouped.items),
        rounded: classes(&rounded),
        types: class_types(&rounded).into_iter().map(|kind| (kind.sizes, kind.counts, kind.members.len())).collect(),
    }
}

#[pyfunction]
pub fn block_edges(problem: &Problem, capacity: u64, node: Node) -> Vec<(Node, u64)> {
    let types = class_types(&problem.instance);
    let graph = Graph::new(&types, problem.instance.common_setup().unwrap_or(0), capacity);
    let from = Configuration { untouched: node.0, open: node.1.map(|(kind, left)| OpenClass { kind, left }) };
    let edges = search::successors(&graph, &from).into_iter();
    edges.map(|(to, cost)| ((to.untouched, to.open.map(|open| (open.kind, open.left))), cost)).collect()
}

/// The complete search alone: its answer and the number of configurations that it entered.
#[pyfunction]
pub fn block_search(
    py: Python,
    problem: &Problem,
    machines: usize,
    capacity: u64,
    steps: u64,
    threads: usize,
) -> (Option<bool>, u64) {
    py.detach(|| {
        let types = class_types(&problem.instance);
        let graph = Graph::new(&types, problem.instance.common_setup().unwrap_or(0), capacity);
        let (answer, entered) = search::search(&graph, machines, Rules::ALL, steps, threads, &Budget::default());
        (crate::run::verdict(answer), entered)
    })
}
