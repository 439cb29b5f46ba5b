//! Jobs, classes and machines in integer ticks, with the jobs of each class side by side.

use crate::{MAX_JOBS, MAX_TICKS};
use std::ops::Range;
use std::sync::Arc;

/// Why some arrays do not describe an instance.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum InstanceError {
    /// The arrays of durations and classes differ in length.
    #[error("{0} durations but {1} classes")]
    Lengths(usize, usize),
    /// A job's class has no setup time.
    #[error("job {0} has class {1}, which has no setup time")]
    UnknownClass(usize, u32),
    /// There is nowhere to run a job.
    #[error("at least one machine is needed")]
    NoMachines,
    /// More than [`MAX_JOBS`] jobs.
    #[error("{0} jobs is past the limit of 50 million")]
    TooManyJobs(usize),
    /// At least [`MAX_TICKS`] of work and setups.
    #[error("all work and setups together are past the limit of 2^62 ticks")]
    TooLong,
}

/// One class: a non-empty run of jobs that share a setup.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    /// The time that a machine needs before it can run these jobs.
    pub setup: u64,
    /// The sum of the durations.
    pub work: u64,
    /// The longest duration.
    pub longest: u64,
    start: u32,
    end: u32,
}

impl Class {
    /// The numbers of its jobs.
    pub fn jobs(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Its cost when one machine runs all of it.
    pub fn size(&self) -> u64 {
        self.setup + self.work
    }
}

/// Collects an instance class by class.
#[derive(Debug, Default)]
pub(crate) struct Builder {
    durations: Vec<u64>,
    origins: Vec<u32>,
    classes: Vec<Class>,
}

impl Builder {
    /// Adds a class of `(duration, origin)` jobs, unless there are none.
    pub fn class(&mut self, setup: u64, jobs: impl IntoIterator<Item = (u64, usize)>) {
        let start = self.durations.len();
        for (duration, origin) in jobs {
            self.durations.push(duration);
            self.origins.push(origin as u32);
        }
        self.close(setup, start..self.durations.len());
    }

    fn close(&mut self, setup: u64, jobs: Range<usize>) {
        let durations = &self.durations[jobs.clone()];
        if let Some(&longest) = durations.iter().max() {
            let (start, end) = (jobs.start as u32, jobs.end as u32);
            self.classes.push(Class { setup, work: durations.iter().sum(), longest, start, end });
        }
    }

    /// The number of jobs so far.
    pub fn len(&self) -> usize {
        self.durations.len()
    }

    pub fn finish(self, machines: usize) -> Instance {
        let times = self.classes.iter().map(|class| &class.setup).chain(&self.durations);
        let mut grain = 0;
        for &time in times {
            grain = gcd(time, grain);
            if grain == 1 {
                break;
            }
        }
        let instance = Instance {
            total: self.classes.iter().map(Class::size).sum(),
            longest_with_setup: self.classes.iter().map(|class| class.setup + class.longest).max().unwrap_or(0),
            grain: grain.max(1),
            machines: 1,
            shape: Shape::Any,
            jobs: Arc::new(self),
        };
        instance.with_machines(machines)
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// A scheduling problem. Cloning is cheap.
///
/// Jobs are renumbered so that each class is contiguous, and classes without jobs are dropped.
/// A *plan* is a slice with the machine of each job in this numbering; [`Instance::to_origin`] translates it back.
#[derive(Clone, Debug)]
pub struct Instance {
    jobs: Arc<Builder>,
    machines: usize,
    total: u64,
    longest_with_setup: u64,
    grain: u64,
    shape: Shape,
}

/// What proofs may assume of every plan. A bound then holds only if that is so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Any,
    /// It uses all machines, and joins them by shared classes.
    Joined,
    /// It does so with more setups than that takes.
    JoinedWithCycle,
}

impl Instance {
    /// Job `j` takes `durations[j]` and needs the setup `setups[classes[j]]`.
    pub fn new(durations: &[u64], classes: &[u32], setups: &[u64], machines: usize) -> Result<Self, InstanceError> {
        if durations.len() != classes.len() {
            return Err(InstanceError::Lengths(durations.len(), classes.len()));
        }
        if durations.len() > MAX_JOBS {
            return Err(InstanceError::TooManyJobs(durations.len()));
        }
        if machines == 0 {
            return Err(InstanceError::NoMachines);
        }
        let mut next = vec![0u32; setups.len()];
        for (job, &class) in classes.iter().enumerate() {
            *next.get_mut(class as usize).ok_or(InstanceError::UnknownClass(job, class))? += 1;
        }
        let used = setups.iter().zip(&next).filter(|(_, count)| **count > 0).map(|(setup, _)| setup);
        if used.chain(durations).map(|&time| u128::from(time)).sum::<u128>() >= u128::from(MAX_TICKS) {
            return Err(InstanceError::TooLong);
        }
        let mut start = 0;
        for slot in &mut next {
            start += std::mem::replace(slot, start);
        }
        let mut origins = vec![0; durations.len()];
        for (job, &class) in classes.iter().enumerate() {
            let slot = &mut next[class as usize];
            origins[*slot as usize] = job as u32;
            *slot += 1;
        }
        let durations = origins.iter().map(|&job| durations[job as usize]).collect();
        let mut builder = Builder { durations, origins, classes: Vec::with_capacity(setups.len()) };
        let mut start = 0;
        for (&setup, &end) in setups.iter().zip(&next) {
            builder.close(setup, start..end as usize);
            start = end as usize;
        }
        Ok(builder.finish(machines))
    }

    /// The same jobs on another number of machines.
    pub fn with_machines(&self, machines: usize) -> Self {
        Self { machines: machines.min(self.len()).max(1), ..self.clone() }
    }

    /// It has no effect if some class is free to go anywhere, since the searches merge those.
    pub(crate) fn assuming(&self, shape: Shape) -> Self {
        let can_be = self.classes().iter().all(|class| class.setup > 0 && class.jobs().len() > 1);
        Self { shape: if can_be { shape } else { Shape::Any }, ..self.clone() }
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    pub(crate) fn is_one_component(&self) -> bool {
        self.shape != Shape::Any
    }

    /// The setups that proofs may assume of any plan, beyond what each class needs.
    pub(crate) fn least_setups(&self) -> u64 {
        let in_tree = (self.classes().len() + self.machines - 1) as u64;
        match self.shape {
            Shape::Any => 0,
            Shape::Joined => in_tree,
            Shape::JoinedWithCycle => in_tree + 1,
        }
    }

    /// The number of jobs.
    pub fn len(&self) -> usize {
        self.jobs.len()
    }

    /// Whether there are no jobs.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The machines that can be of use: at least one, and otherwise no more than there are jobs.
    pub fn machines(&self) -> usize {
        self.machines
    }

    /// Each job's duration.
    pub fn durations(&self) -> &[u64] {
        &self.jobs.durations
    }

    /// The classes, in the order of their jobs.
    pub fn classes(&self) -> &[Class] {
        &self.jobs.classes
    }

    /// Each job's position in the arrays, or the instance, that this one was made from.
    pub fn origins(&self) -> &[u32] {
        &self.jobs.origins
    }

    /// All work plus one setup per class.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The longest job, counted with its setup.
    pub fn longest_with_setup(&self) -> u64 {
        self.longest_with_setup
    }

    /// The greatest common divisor of all times, and so of every load.
    pub fn grain(&self) -> u64 {
        self.grain
    }

    /// The setup time, if all classes have the same.
    pub fn common_setup(&self) -> Option<u64> {
        let setup = self.classes().first().map_or(0, |class| class.setup);
        self.classes().iter().all(|class| class.setup == setup).then_some(setup)
    }

    /// A plan in the order of the [origins](Self::origins).
    pub fn to_origin(&self, plan: &[u32]) -> Vec<u32> {
        let mut translated = vec![0; plan.len()];
        self.write_to_origin(plan, &mut translated);
        translated
    }

    /// The reverse of [`Self::to_origin`].
    pub fn from_origin(&self, plan: &[u32]) -> Vec<u32> {
        self.origins().iter().map(|&origin| plan[origin as usize]).collect()
    }

    /// Writes the plan of an instance that holds some of another's jobs into the other's plan.
    pub(crate) fn write_to_origin(&self, plan: &[u32], whole: &mut [u32]) {
        for (&origin, &machine) in self.origins().iter().zip(plan) {
            whole[origin as usize] = machine;
        }
    }

    /// The `(duration, number)` of each job of a class, as [`Builder::class`] takes them.
    pub(crate) fn jobs_of(&self, class: &Class) -> impl Iterator<Item = (u64, usize)> + Clone + '_ {
        class.jobs().map(|job| (self.durations()[job], job))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_jobs_and_drops_empty_classes() {
        let instance = Instance::new(&[2, 4, 6], &[2, 0, 2], &[8, 99, 10], 7).unwrap();
        assert_eq!(instance.durations(), [4, 2, 6]);
        assert_eq!(instance.to_origin(&[0, 1, 2]), [1, 0, 2]);
        assert_eq!((instance.total(), instance.grain(), instance.machines()), (30, 2, 3));
    }

    #[test]
    fn refuses_bad_arrays() {
        assert_eq!(Instance::new(&[1], &[], &[], 1).unwrap_err(), InstanceError::Lengths(1, 0));
        assert_eq!(Instance::new(&[1], &[1], &[0], 1).unwrap_err(), InstanceError::UnknownClass(0, 1));
        assert_eq!(Instance::new(&[1], &[0], &[0], 0).unwrap_err(), InstanceError::NoMachines);
        assert_eq!(Instance::new(&[u64::MAX], &[0], &[1], 1).unwrap_err(), InstanceError::TooLong);
    }
}
