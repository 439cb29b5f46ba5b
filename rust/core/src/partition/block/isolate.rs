//! Stage 1 (paper §3.1): choose the bound on a block-schedule's makespan, and the instance that it holds for.
//!
//! If some plan ends by the guess T, the instance itself has a block-schedule within T + p − 1, where p is the longest
//! job. The instance with its huge jobs, and each class's smallest large job, in classes of their own has one within
//! 3T/2. Neither bound holds for the other instance.

use crate::partition::instance::Builder;
use crate::partition::{Class, Instance};

/// The instance to search.
pub struct Isolated {
    /// Its origins are job numbers of the input.
    pub instance: Instance,
    /// It has a block-schedule this short if the input has a plan within the guess.
    pub bound: u64,
}

/// Isolates jobs where that gives the smaller bound. The guess must hold the longest job with its setup.
pub fn isolate(instance: &Instance, guess: u64) -> Isolated {
    let longest = instance.classes().iter().map(|class| class.longest).max().unwrap_or(0).max(1);
    let (plain, three_halves) = (guess + longest - 1, guess + guess / 2);
    let mut builder = Builder::default();
    for class in instance.classes() {
        let large = smallest_large(instance, class, guess);
        let stands_alone =
            |&(duration, job): &(u64, usize)| plain > three_halves && (2 * duration >= guess || Some(job) == large);
        builder.class(class.setup, instance.jobs_of(class).filter(|job| !stands_alone(job)));
        for job in instance.jobs_of(class).filter(stands_alone) {
            builder.class(class.setup, [job]);
        }
    }
    Isolated { instance: builder.finish(instance.machines()), bound: plain.min(three_halves) }
}

fn smallest_large(instance: &Instance, class: &Class, guess: u64) -> Option<usize> {
    let is_large = |duration: u64| 2 * duration < guess && guess < 2 * (duration + class.setup);
    instance.jobs_of(class).filter(|job| is_large(job.0)).min().map(|job| job.1)
}
