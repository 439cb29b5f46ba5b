//! A plan as runs of one class each, which can be changed and changed back quickly.

use crate::sequence::{Instance, Plan, Time};

/// Some jobs of one class, in no order: a range of the store.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub class: u32,
    first: u32,
    pub len: u32,
}

impl Batch {
    /// Its first `len` jobs, and the others.
    pub fn split_at(self, len: u32) -> (Self, Self) {
        (Self { len, ..self }, Self { first: self.first + len, len: self.len - len, ..self })
    }

    fn range(self) -> std::ops::Range<usize> {
        self.first as usize..(self.first + self.len) as usize
    }
}

/// A batch on a machine.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub batch: Batch,
    /// The setup before it.
    pub entry: Time,
    work: Time,
}

#[derive(Clone, Default)]
pub(super) struct Line {
    pub slots: Vec<Slot>,
    pub work: Time,
    pub setups: Time,
    /// 0 if it has no jobs.
    pub end: Time,
}

pub(super) struct Lines<'a> {
    instance: &'a Instance,
    pub lines: Vec<Line>,
    /// Joined batches are written at its end. Jobs are only ever reordered within a batch, so older ranges stay true.
    store: Vec<u32>,
    stored: usize,
    /// The machines changed since the last `keep` or `undo`, and what they were.
    pub touched: Vec<usize>,
    pub before: Vec<Line>,
    /// The steps taken since the caller last reset this.
    pub steps: usize,
}

impl<'a> Lines<'a> {
    pub fn new(instance: &'a Instance, plan: &Plan) -> Self {
        let (lines, store) = (vec![Line::default(); plan.len()], plan.concat());
        let mut own =
            Self { instance, lines, stored: store.len(), store, touched: Vec::new(), before: Vec::new(), steps: 0 };
        let mut first = 0;
        for (machine, jobs) in plan.iter().enumerate() {
            for run in jobs.chunk_by(|&a, &b| instance.class(a) == instance.class(b)) {
                let batch = Batch { class: instance.class(run[0]), first, len: run.len() as u32 };
                own.insert(machine, own.lines[machine].slots.len(), batch, own.work_of(batch, machine));
                first += batch.len;
            }
            own.touched.clear();
        }
        own
    }

    pub fn plan(&self) -> Plan {
        self.lines
            .iter()
            .map(|line| line.slots.iter().flat_map(|slot| self.jobs(slot.batch)).copied().collect())
            .collect()
    }

    #[inline]
    pub fn jobs(&self, batch: Batch) -> &[u32] {
        &self.store[batch.range()]
    }

    /// For reordering.
    #[inline]
    pub fn jobs_mut(&mut self, batch: Batch) -> &mut [u32] {
        &mut self.store[batch.range()]
    }

    pub fn work_of(&self, batch: Batch, machine: usize) -> Time {
        self.jobs(batch).iter().map(|&job| self.instance.duration(job, machine)).sum()
    }

    /// A machine's state before this place.
    #[inline]
    pub fn state_at(&self, machine: usize, place: usize) -> u32 {
        place
            .checked_sub(1)
            .map_or(self.instance.machines[machine].loaded, |place| self.lines[machine].slots[place].batch.class)
    }

    /// Takes the first `len` jobs out of the batch at a place.
    pub fn take(&mut self, machine: usize, place: usize, len: u32) -> Batch {
        self.touch(machine);
        let slot = self.lines[machine].slots[place];
        let (taken, left) = slot.batch.split_at(len);
        let work = if left.len == 0 { slot.work } else { self.work_of(taken, machine) };
        let line = &mut self.lines[machine];
        line.work -= work;
        if left.len == 0 {
            line.setups -= line.slots.remove(place).entry;
        } else {
            line.slots[place] = Slot { batch: left, work: slot.work - work, ..slot };
        }
        self.mend(machine, place);
        taken
    }

    /// Puts a batch that takes `work` there before this place.
    pub fn insert(&mut self, machine: usize, place: usize, batch: Batch, work: Time) {
        self.touch(machine);
        self.lines[machine].slots.insert(place, Slot { batch, entry: 0, work });
        self.lines[machine].work += work;
        self.mend(machine, place + 1);
        self.mend(machine, place);
    }

    /// Swaps the runs `first..middle` with the runs `middle..last`.
    pub fn exchange(&mut self, machine: usize, [first, middle, last]: [usize; 3]) {
        self.touch(machine);
        self.lines[machine].slots[first..last].rotate_left(middle - first);
        [last, first + last - middle, first].into_iter().for_each(|place| self.mend(machine, place));
    }

    /// Brings the setup before a place and the machine's end up to date, and joins two batches of one class.
    fn mend(&mut self, machine: usize, place: usize) {
        let state = self.state_at(machine, place);
        let line = &mut self.lines[machine];
        if let Some(slot) = line.slots.get_mut(place) {
            let entry = self.instance.table(machine).get(state, slot.batch.class);
            line.setups += entry - std::mem::replace(&mut slot.entry, entry);
            if place > 0 && state == slot.batch.class {
                let (second, joined) = (line.slots.remove(place), &mut line.slots[place - 1]);
                let first = self.store.len() as u32;
                self.store.extend_from_within(joined.batch.range());
                self.store.extend_from_within(second.batch.range());
                joined.batch = Batch { class: state, first, len: joined.batch.len + second.batch.len };
                joined.work += second.work;
                self.steps += 30 + joined.batch.len as usize / 8;
            }
        }
        line.end =
            if line.slots.is_empty() { 0 } else { self.instance.machines[machine].ready + line.work + line.setups };
        self.steps += 25 + line.slots.len() / 4;
    }

    fn touch(&mut self, machine: usize) {
        if !self.touched.contains(&machine) {
            if self.before.len() == self.touched.len() {
                self.before.push(Line::default());
            }
            let (copy, line) = (&mut self.before[self.touched.len()], &self.lines[machine]);
            copy.slots.clone_from(&line.slots);
            (copy.work, copy.setups, copy.end) = (line.work, line.setups, line.end);
            self.touched.push(machine);
            self.steps += 30 + line.slots.len();
        }
    }

    pub fn keep(&mut self) {
        self.touched.clear();
        if self.store.len() > 4 * self.instance.jobs() + 10_000 {
            let mut store = Vec::with_capacity(self.store.len());
            for slot in self.lines.iter_mut().flat_map(|line| &mut line.slots) {
                let range = slot.batch.range();
                slot.batch.first = store.len() as u32;
                store.extend(&self.store[range]);
            }
            self.steps += 3 * store.len() + self.lines.len();
            self.store = store;
        }
        self.stored = self.store.len();
    }

    pub fn undo(&mut self) {
        for (machine, line) in self.touched.drain(..).zip(&mut self.before) {
            std::mem::swap(&mut self.lines[machine], line);
        }
        self.store.truncate(self.stored);
    }
}
