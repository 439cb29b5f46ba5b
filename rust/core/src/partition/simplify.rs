//! An equivalent instance that shows the searches more symmetry.
//!
//! A class of one job pays its setup wherever that job goes, and a class without a setup never pays. All such jobs
//! become one class with no setup. Jobs are sorted, longest first, so that equal and similar ones are neighbours.

use crate::partition::instance::Builder;
use crate::partition::{Class, Instance};
use crate::{Meter, sort};

/// Each plan of the result costs exactly what it costs in `instance`. Returns `None` if the run is halted.
pub(crate) fn simplify(instance: &Instance, meter: &mut Meter) -> Option<Instance> {
    let is_free = |class: &&Class| class.setup == 0 || class.jobs().len() == 1;
    let free = instance.classes().iter().filter(is_free);
    let free =
        free.flat_map(|class| instance.jobs_of(class).map(|(duration, job)| (class.setup + duration, job as u32)));
    let mut bound: Vec<&Class> = instance.classes().iter().filter(|class| !is_free(class)).collect();
    bound.sort_by_key(|class| std::cmp::Reverse(class.size()));

    let mut builder = Builder::default();
    let mut add = |setup: u64, mut jobs: Vec<(u64, u32)>| {
        sort::ascending(&mut jobs, meter);
        builder.class(setup, jobs.into_iter().rev().map(|(duration, job)| (duration, job as usize)));
        meter.is_live().then_some(())
    };
    for class in bound {
        add(class.setup, instance.jobs_of(class).map(|(duration, job)| (duration, job as u32)).collect())?;
    }
    add(0, free.collect())?;
    Some(builder.finish(instance.machines()).assuming(instance.shape()))
}

/// Equal jobs of one class of a simplified instance.
#[derive(Clone, Debug)]
pub(crate) struct Kind {
    pub class: usize,
    pub duration: u64,
    pub count: u32,
    /// The number of the first such job.
    pub first: usize,
}

/// The kinds, class by class and longest first.
pub(crate) fn kinds(simple: &Instance) -> Vec<Kind> {
    let mut kinds = Vec::new();
    for (index, class) in simple.classes().iter().enumerate() {
        let mut first = class.jobs().start;
        for equal in simple.durations()[class.jobs()].chunk_by(|a, b| a == b) {
            kinds.push(Kind { class: index, duration: equal[0], count: equal.len() as u32, first });
            first += equal.len();
        }
    }
    kinds
}
