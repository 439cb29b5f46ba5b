//! A plan in a form in which any job can be moved in constant time. Memory is linear: only batches that exist count.

use crate::partition::Instance;
use crate::{Meter, Random};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Short lists stay inline: freeing millions of small allocations would delay the end of a run.
type List = SmallVec<[u32; 4]>;

/// One class's jobs on one machine.
#[derive(Default)]
pub(super) struct Batch {
    pub class: u32,
    pub machine: u32,
    pub setup: u64,
    pub work: u64,
    pub jobs: List,
    /// Its index among its machine's batches.
    place: u32,
}

#[derive(Clone, Copy, Default)]
struct Seat {
    batch: u32,
    place: u32,
}

pub(super) struct Layout<'a> {
    pub instance: &'a Instance,
    pub loads: Vec<u64>,
    pub batches: Vec<Batch>,
    /// Each machine's batches.
    pub on: Vec<List>,
    seats: Vec<Seat>,
    /// Finds a batch by its class and machine.
    index: FxHashMap<u64, u32>,
    unused: Vec<u32>,
}

fn key(class: u32, machine: u32) -> u64 {
    u64::from(class) << 32 | u64::from(machine)
}

impl<'a> Layout<'a> {
    /// A layout with no job placed yet.
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            loads: vec![],
            batches: vec![],
            on: vec![],
            seats: vec![],
            index: FxHashMap::default(),
            unused: vec![],
        }
    }

    /// Takes over a plan. Returns `None`, and must be loaded again, if the run is halted meanwhile.
    pub fn load(&mut self, plan: &[u32], meter: &mut Meter) -> Option<()> {
        let instance = self.instance;
        self.loads = vec![0; instance.machines()];
        self.on.resize(instance.machines(), List::new());
        self.on.iter_mut().for_each(List::clear);
        self.seats.resize(instance.len(), Seat::default());
        self.index.clear();
        self.unused = (0..self.batches.len() as u32).rev().collect();
        self.batches.iter_mut().for_each(|batch| batch.jobs.clear());
        meter.spend(20 * instance.len());
        for (class, jobs) in (0..).zip(instance.classes().iter().map(|class| class.jobs())) {
            for job in jobs {
                if job % 8192 == 8191 && meter.is_halted() {
                    return None;
                }
                self.seat(job as u32, class, plan[job]);
            }
        }
        Some(())
    }

    pub fn plan(&self) -> Vec<u32> {
        self.seats.iter().map(|seat| self.batches[seat.batch as usize].machine).collect()
    }

    #[inline]
    pub fn batch_of(&self, job: u32) -> &Batch {
        &self.batches[self.seats[job as usize].batch as usize]
    }

    #[inline]
    pub fn find(&self, class: u32, machine: u32) -> Option<&Batch> {
        self.index.get(&key(class, machine)).map(|&batch| &self.batches[batch as usize])
    }

    #[inline]
    pub fn duration(&self, job: u32) -> u64 {
        self.instance.durations()[job as usize]
    }

    /// The least loaded of a few random machines.
    pub fn roomy_machine(&self, random: &mut Random) -> u32 {
        let machines = [(); 4].map(|()| random.below(self.loads.len()));
        machines.into_iter().min_by_key(|&machine| self.loads[machine]).unwrap_or(0) as u32
    }

    /// One of the machine's batches, unless it is empty.
    #[inline]
    pub fn batch_on(&self, machine: u32, random: &mut Random) -> Option<&Batch> {
        let batches = &self.on[machine as usize];
        batches.get(random.below(batches.len())).map(|&batch| &self.batches[batch as usize])
    }

    /// The batch of a random job of the class.
    #[inline]
    pub fn batch_in(&self, class: u32, random: &mut Random) -> &Batch {
        let jobs = self.instance.classes()[class as usize].jobs();
        self.batch_of((jobs.start + random.below(jobs.len())) as u32)
    }

    pub fn shift(&mut self, job: u32, machine: u32) {
        let (Seat { batch: number, place }, duration) = (self.seats[job as usize], self.duration(job));
        let batch = &mut self.batches[number as usize];
        let (class, from) = (batch.class, batch.machine as usize);
        batch.jobs.swap_remove(place as usize);
        if let Some(&moved) = batch.jobs.get(place as usize) {
            self.seats[moved as usize].place = place;
        }
        batch.work -= duration;
        self.loads[from] -= duration;
        if batch.jobs.is_empty() {
            let place = batch.place;
            self.loads[from] -= batch.setup;
            self.index.remove(&key(class, from as u32));
            self.unused.push(number);
            self.on[from].swap_remove(place as usize);
            if let Some(&moved) = self.on[from].get(place as usize) {
                self.batches[moved as usize].place = place;
            }
        }
        self.seat(job, class, machine);
    }

    fn seat(&mut self, job: u32, class: u32, machine: u32) {
        let number = *self.index.entry(key(class, machine)).or_insert_with(|| {
            let number = self.unused.pop().unwrap_or_else(|| {
                self.batches.push(Batch::default());
                self.batches.len() as u32 - 1
            });
            let (on, batch) = (&mut self.on[machine as usize], &mut self.batches[number as usize]);
            let (setup, jobs) = (self.instance.classes()[class as usize].setup, std::mem::take(&mut batch.jobs));
            *batch = Batch { class, machine, setup, work: 0, jobs, place: on.len() as u32 };
            on.push(number);
            self.loads[machine as usize] += setup;
            number
        });
        let (duration, batch) = (self.duration(job), &mut self.batches[number as usize]);
        self.seats[job as usize] = Seat { batch: number, place: batch.jobs.len() as u32 };
        batch.jobs.push(job);
        batch.work += duration;
        self.loads[machine as usize] += duration;
    }
}
