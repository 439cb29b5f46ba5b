//! The search without dates: take a few runs or parts of runs out, and put each back where it costs least.
//!
//! It follows the string removals of Christiaens and Vanden Berghe (2020), on runs of a class rather than single jobs,
//! since no one job of a run saves a changeover.

use super::lines::{Batch, Line, Lines};
use super::pressure::Pressure;
use super::{Aim, Orders, Search, falling};
use crate::cooling::Cooling;
use crate::sequence::{Instance, NEVER, Plan, Time};
use crate::{Meter, Random};

/// With more machines than this, a batch is tried on a sample of them.
const MOST_MACHINES: usize = 128;
const SAMPLE: usize = 32;
/// Rounds between changes of the pressure.
const PERIOD: usize = 128;
/// How often a batch may be cut to fit in one round.
const MOST_CUTS: usize = 3;
/// The temperature at the start and the end of a cycle, in typical moves.
const TEMPERATURES: (f64, f64) = (0.7, 0.2);
/// A round takes out at most so many batches, and so many in a row.
const MOST_TAKEN: usize = 7;
const LONGEST_STRING: usize = 3;
/// About how many machines are looked at for the next string.
const TRIES: usize = 10;
/// Chances in a hundred: that a round swaps two stretches of a machine instead; that it begins on a machine above the
/// target; that it takes only part of a run; that this is one job; that a batch is tried even where it can pay only as
/// a flush; and that it is cut to fit.
const EXCHANGE: usize = 12;
const CROWDED: usize = 10;
const PART: usize = 50;
const SINGLE: usize = 50;
const THOROUGH: usize = 20;
const CUT: usize = 50;
/// One place in so many is overlooked, or a batch would too often go straight back.
const BLINK: usize = 32;

pub(in crate::sequence) struct Rebuild<'a> {
    instance: &'a Instance,
    lines: Lines<'a>,
    pressure: Pressure,
    random: Random,
    /// What a tick of each machine's time costs.
    rates: Vec<f64>,
    /// How much the jobs' own time counts beside the setups.
    work_share: f64,
    /// How many machines end after the target, and the setup time of all.
    late_machines: usize,
    setups: Time,
    /// The batches that have been taken out.
    pool: Vec<Batch>,
    sums: Vec<Time>,
    rounds: usize,
    record: Option<Plan>,
    /// The size of a typical move, as of the start of this spell of work.
    typical: f64,
}

impl<'a> Search<'a> for Rebuild<'a> {
    fn new(instance: &'a Instance, plan: &Plan, seed: u64) -> Self {
        Self {
            instance,
            lines: Lines::new(instance, plan),
            pressure: Pressure::new(plan.len()),
            random: Random::new(seed),
            rates: vec![1.0; plan.len()],
            work_share: 1.0,
            late_machines: 0,
            setups: 0,
            pool: Vec::new(),
            sums: Vec::new(),
            rounds: 0,
            record: None,
            typical: 0.0,
        }
    }

    fn adopt(&mut self, plan: &Plan) {
        self.lines = Lines::new(self.instance, plan);
    }

    fn current(&self) -> Plan {
        self.lines.plan()
    }

    fn energy(&self) -> f64 {
        let cost = |(line, rate): (&Line, &f64)| {
            rate * (line.work + line.setups) as f64 + 2.0 * (line.end - self.pressure.target).max(0) as f64
        };
        self.lines.lines.iter().zip(&self.rates).map(cost).sum()
    }

    fn work(&mut self, orders: Orders, meter: &mut Meter) {
        let (instance, is_saving) = (self.instance, orders.aim == Aim::Setups);
        for (rate, machine) in self.rates.iter_mut().zip(&instance.machines) {
            *rate = if is_saving { 1.0 } else { orders.rates.of(machine.column).midpoint(1.0) };
        }
        self.work_share = if is_saving { 0.05 } else { 1.0 };
        self.setups = self.lines.lines.iter().map(|line| line.setups).sum();
        self.aim_at(orders.best.makespan - if is_saving { 0 } else { instance.grain });
        self.typical = self.scale();
        let cooling = Cooling::at(self.typical * falling((TEMPERATURES.0 * orders.heat, TEMPERATURES.1), orders.phase));
        let mut least_setups = orders.best.setups;
        while meter.spend(std::mem::take(&mut self.lines.steps) + 150) {
            if self.late_machines == 0 && (!is_saving || self.setups < least_setups) {
                (self.record, least_setups) = (Some(self.lines.plan()), self.setups);
                self.lines.steps += 2 * instance.jobs() + 30 * self.rates.len();
                if !is_saving {
                    self.aim_at(self.lines.lines.iter().map(|line| line.end).max().unwrap_or(0) - instance.grain);
                }
            }
            self.rounds += 1;
            if self.rounds.is_multiple_of(PERIOD.max(self.rates.len() / 8)) {
                self.pressure.adapt(self.lines.lines.iter().map(|line| line.end));
                self.lines.steps += 3 * self.rates.len();
            }
            self.round(&cooling);
        }
    }

    fn take_record(&mut self) -> Option<Plan> {
        self.record.take()
    }
}

impl Rebuild<'_> {
    /// The size of a typical move: a setup, and part of a job.
    fn scale(&self) -> f64 {
        let lines = &self.lines.lines;
        let runs = lines.iter().map(|line| line.slots.len()).sum::<usize>().max(1);
        let job = lines.iter().map(|line| line.work as f64).sum::<f64>() / self.instance.jobs() as f64;
        self.setups as f64 / runs as f64 + 0.3 * job
    }

    fn aim_at(&mut self, target: Time) {
        self.pressure.target = target;
        self.late_machines = self.lines.lines.iter().filter(|line| line.end > target).count();
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.random.below(100) < percent
    }

    fn cost(&self, machine: usize, line: &Line) -> f64 {
        self.rates[machine] * (line.setups as f64 + self.work_share * line.work as f64)
            + self.pressure.charge(machine, line.end)
    }

    fn rise(&self) -> f64 {
        let changes = self.lines.touched.iter().zip(&self.lines.before);
        changes
            .map(|(&machine, before)| self.cost(machine, &self.lines.lines[machine]) - self.cost(machine, before))
            .sum()
    }

    fn round(&mut self, cooling: &Cooling) {
        let allowed = cooling.allowance(&mut self.random);
        if self.instance.tables[0].is_table() && self.chance(EXCHANGE) {
            let machine = self.random.below(self.rates.len());
            let Some(cuts) = self.best_exchange(machine) else { return };
            self.lines.exchange(machine, cuts);
        } else {
            self.take_out();
        }
        let mut cuts = 0;
        while !self.pool.is_empty() {
            // Putting back seldom lowers the cost, so a round that is already too dear is given up.
            if self.rise() > allowed + self.typical {
                self.pool.clear();
                return self.lines.undo();
            }
            let batch = self.pool.swap_remove(self.random.below(self.pool.len()));
            self.put_back(batch, &mut cuts);
        }
        if self.rise() > allowed {
            return self.lines.undo();
        }
        for (&machine, before) in self.lines.touched.iter().zip(&self.lines.before) {
            let (line, target) = (&self.lines.lines[machine], self.pressure.target);
            self.late_machines = self.late_machines + usize::from(line.end > target) - usize::from(before.end > target);
            self.setups += line.setups - before.setups;
        }
        self.lines.keep();
    }

    /// Two neighbouring stretches of a machine's runs that are cheap to swap, of which the first begins at a random place.
    fn best_exchange(&mut self, machine: usize) -> Option<[usize; 3]> {
        const REACH: usize = 60;
        let (slots, table) = (&self.lines.lines[machine].slots, self.instance.table(machine));
        let first = self.random.below(slots.len());
        let (state, end) = (self.lines.state_at(machine, first), slots.len().min(first + REACH));
        let into =
            |from: u32, place: usize| slots.get(place).map_or(0, |slot| table.get(from, slot.batch.class) - slot.entry);
        let mut steps = 3 * (end - first);
        // The second stretch comes first, so it should follow the state cheaply.
        let mut nearest = [(NEVER, 0); 3];
        for (middle, slot) in slots.iter().enumerate().take(end).skip(first + 1) {
            let found = (table.get(state, slot.batch.class), middle);
            if found < nearest[2] {
                nearest[2] = found;
                nearest.sort_unstable();
            }
        }
        let mut best = (NEVER, None);
        for (_, middle) in nearest.into_iter().filter(|found| found.0 < NEVER) {
            let (opening, tail) = (into(state, middle), slots[middle - 1].batch.class);
            for last in middle + 1..=end {
                let added = opening + into(slots[last - 1].batch.class, first) + into(tail, last);
                if added < best.0 {
                    best = (added, Some([first, middle, last]));
                }
            }
            steps += 4 * (end - middle);
        }
        self.lines.steps += steps;
        best.1
    }

    /// Takes out a string of runs, and further strings from where the jobs already out would fit well.
    fn take_out(&mut self) {
        let machines = self.rates.len();
        let is_crowded = !self.pressure.crowded.is_empty() && self.chance(CROWDED);
        let mut machine =
            if is_crowded { self.random.pick(&self.pressure.crowded) } else { self.random.below(machines) };
        let mut place = self.random.below(self.lines.lines[machine].slots.len());
        let wanted = 2 + self.random.below(MOST_TAKEN - 1);
        for _ in 0..wanted {
            for _ in 0..(1 + self.random.below(LONGEST_STRING)).min(wanted - self.pool.len()) {
                place += usize::from(self.take_at(machine, place));
                if self.pool.len() >= wanted {
                    return;
                }
            }
            (machine, place) = self.related_place();
        }
    }

    /// Takes all or part of the run at a place, if there is one. Says whether some of it is still there.
    fn take_at(&mut self, machine: usize, place: usize) -> bool {
        let Some(batch) = self.lines.lines[machine].slots.get(place).map(|slot| slot.batch) else { return false };
        let mut len = batch.len;
        if len > 1 && !self.instance.whole[batch.class as usize] && self.chance(PART) {
            let most = if self.chance(SINGLE) { 1 } else { len as usize - 1 };
            len = 1 + self.random.below(most) as u32;
            self.shuffle(batch, len);
        }
        self.pool.push(self.lines.take(machine, place, len));
        len < batch.len
    }

    /// Makes a batch's first `len` jobs a random choice.
    fn shuffle(&mut self, batch: Batch, len: u32) {
        let jobs = self.lines.jobs_mut(batch);
        for at in 0..len as usize {
            jobs.swap(at, at + self.random.below(jobs.len() - at));
        }
        self.lines.steps += 6 * len as usize;
    }

    /// Of a few random machines, the one where a job that is out would be quickest, and its best place there.
    fn related_place(&mut self) -> (usize, usize) {
        let machines = self.rates.len();
        let mut best = (f64::MAX, self.random.below(machines));
        if self.pool.is_empty() {
            return (best.1, self.random.below(self.lines.lines[best.1].slots.len()));
        }
        let batch = self.random.pick(&self.pool);
        let job = self.lines.jobs(batch)[0];
        for _ in 0..1 + self.random.below(TRIES.min(machines)) + TRIES.min(machines) / 2 {
            let machine = self.random.below(machines);
            let cost = self.rates[machine] * self.instance.duration(job, machine) as f64;
            if cost < best.0 {
                best = (cost, machine);
            }
        }
        let (machine, table) = (best.1, self.instance.table(best.1));
        let places = self.lines.lines[machine].slots.len();
        let mut nearest = (NEVER, 0);
        for _ in 0..1 + self.random.below(places.min(64)) {
            let place = self.random.below(places);
            let class = self.lines.lines[machine].slots.get(place).map(|slot| slot.batch.class);
            let time = if class == Some(batch.class) {
                0
            } else {
                table.get(self.lines.state_at(machine, place), batch.class)
            };
            nearest = nearest.min((time, place));
            self.lines.steps += 8;
        }
        self.lines.steps += 60;
        (machine, nearest.1)
    }

    fn put_back(&mut self, batch: Batch, cuts: &mut usize) {
        let instance = self.instance;
        let (mut sums, jobs) = (std::mem::take(&mut self.sums), self.lines.jobs(batch));
        let times = if let [job] = *jobs {
            instance.row(job)
        } else {
            instance.sum_rows(jobs, &mut sums);
            &sums
        };
        self.lines.steps += 30 + batch.len as usize * (4 + instance.columns);
        let best = self.best_place(batch, times);
        self.sums = sums;
        let Some(Place { machine, place, work, end }) = best else {
            unreachable!("a batch fits the machine that it came from, which is always tried")
        };
        let may_cut =
            end > self.pressure.target && batch.len > 1 && *cuts < MOST_CUTS && !instance.whole[batch.class as usize];
        if may_cut && self.chance(CUT) {
            let (part, rest) = self.cut(batch, machine, self.pressure.target - (end - work));
            if part.len > 0 {
                *cuts += 1;
                self.pool.push(rest);
                return self.lines.insert(machine, place, part, self.lines.work_of(part, machine));
            }
        }
        self.lines.insert(machine, place, batch, work);
    }

    /// Random jobs of a batch that fill this room on a machine, and the others.
    fn cut(&mut self, batch: Batch, machine: usize, mut room: Time) -> (Batch, Batch) {
        self.shuffle(batch, batch.len);
        let (jobs, mut fitting) = (self.lines.jobs_mut(batch), 0);
        for at in 0..jobs.len() {
            let time = self.instance.duration(jobs[at], machine);
            if time <= room {
                jobs.swap(fitting, at);
                (room, fitting) = (room - time, fitting + 1);
            }
        }
        batch.split_at(fitting as u32)
    }

    fn best_place(&mut self, batch: Batch, times: &[Time]) -> Option<Place> {
        let (mut best, machines) = ((f64::MAX, None), self.rates.len());
        // Where runs were taken out, a batch may shorten the setups. Elsewhere that is rare, unless it is a flush.
        for at in 0..self.lines.touched.len() {
            self.try_machine(self.lines.touched[at], batch.class, times, true, &mut best);
        }
        let is_thorough = self.instance.may_split(batch.class) && self.chance(THOROUGH);
        let (first, count) = (self.random.below(machines), if machines > MOST_MACHINES { SAMPLE } else { machines });
        for machine in (first..machines).chain(0..first).take(count) {
            self.try_machine(machine, batch.class, times, is_thorough, &mut best);
        }
        self.lines.steps += 4 * count;
        best.1
    }

    #[inline(always)]
    fn try_machine(
        &mut self,
        machine: usize,
        class: u32,
        times: &[Time],
        is_thorough: bool,
        best: &mut (f64, Option<Place>),
    ) {
        let (own, line) = (&self.instance.machines[machine], &self.lines.lines[machine]);
        let (work, rate) = (times[own.column], self.rates[machine]);
        let base = rate * self.work_share * work as f64;
        if work == NEVER || !is_thorough && base >= best.0 {
            return;
        }
        let (end, charged) = (own.ready + line.work + line.setups + work, self.pressure.charge(machine, line.end));
        let cost = |setup: Time| base + rate * setup as f64 + self.pressure.charge(machine, end + setup) - charged;
        if !is_thorough && (cost(0) >= best.0 || self.lines.touched.contains(&machine)) {
            return;
        }
        let (table, mut state) = (&self.instance.tables[own.table], own.loaded);
        let skipped = self.random.below(BLINK + 1);
        let mut least = (NEVER, 0);
        for (place, slot) in line.slots.iter().enumerate() {
            let added = table.get(state, class) + table.get(class, slot.batch.class) - slot.entry;
            if added < least.0 && place % BLINK != skipped {
                least = (added, place);
            }
            state = slot.batch.class;
        }
        let (setup, place) = least.min((table.get(state, class), line.slots.len()));
        if cost(setup) < best.0 {
            *best = (cost(setup), Some(Place { machine, place, work, end: end + setup }));
        }
        self.lines.steps += 20 + 3 * line.slots.len();
    }
}

/// Where a batch could go, what it would take there, and when the machine would then end.
#[derive(Clone, Copy)]
struct Place {
    machine: usize,
    place: usize,
    work: Time,
    end: Time,
}
