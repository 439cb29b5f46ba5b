//! The search with dates: anneals by moving a piece of a machine's jobs elsewhere, or swapping two.
//!
//! Pieces and their destinations mostly follow the runs of a class, since other moves add setups. Each move first gets
//! a rough look in constant time, which rejects most.

use super::pressure::Pressure;
use super::timeline::{Piece, Timelines, Totals};
use super::{Aim, Orders, Search, falling};
use crate::cooling::Cooling;
use crate::sequence::{Instance, NEVER, Plan, Time};
use crate::{Meter, Random};

/// Moves between changes of the pressure.
const PERIOD: usize = 4096;
/// At the start and the end of a cycle: the temperature for each aim, in jobs of mean length, and what a tick of busy
/// time counts beside one of tardiness.
const TARDINESS_HEAT: (f64, f64) = (7.0, 0.015);
const MAKESPAN_HEAT: (f64, f64) = (0.3, 0.03);
const SETUPS_HEAT: (f64, f64) = (0.1, 0.01);
const BUSY_CHARGE: (f64, f64) = (3.0, 0.01);
/// In this last share of a cycle both fall to almost nothing, so that gains of a single tick are taken.
const QUENCH: f64 = 0.08;
/// Chances in a hundred that a piece is one job, the part of a run to one side of it, or a run. The rest are longer.
const PIECES: [usize; 3] = [20, 20, 40];
/// Chances in a hundred that a piece goes beside another job of its class; failing that, a few places along; and that it
/// is swapped for what is there.
const TO_KIN: usize = 12;
const NEARBY: usize = 20;
const SWAP: usize = 25;
/// The most places of which the one with the least setup is picked.
const PLACES: usize = 5;

/// What a unit of each total adds to the energy.
#[derive(Clone, Copy, Default)]
struct Charges {
    tardiness: f64,
    busy: f64,
    setups: f64,
    /// Scales the pressure.
    end: f64,
}

/// The best plan so far, of which only the machines that have changed are copied.
struct Record {
    plan: Plan,
    value: (f64, Time, Time),
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    is_new: bool,
}

pub(in crate::sequence) struct Shift<'a> {
    instance: &'a Instance,
    timelines: Timelines<'a>,
    pressure: Pressure,
    random: Random,
    rates: Vec<f64>,
    charges: Charges,
    /// While the tardiness is to be held, this scales its charge. It grows while that fails.
    strictness: f64,
    mean_weight: f64,
    tardiness: f64,
    setups: Time,
    /// How many machines end after the record does, and how many just then.
    later: (usize, usize),
    record: Record,
    moves: usize,
    /// Whether it stresses jobs at all, and how often it has in this cycle.
    stresses: (bool, usize),
    scratch: [Vec<u32>; 2],
}

impl<'a> Search<'a> for Shift<'a> {
    fn new(instance: &'a Instance, plan: &Plan, seed: u64) -> Self {
        let weights: Vec<_> = instance
            .dates
            .iter()
            .filter(|dates| dates.due < NEVER && dates.weight > 0)
            .map(|dates| dates.weight as f64)
            .collect();
        Self {
            instance,
            timelines: Timelines::new(instance, plan),
            pressure: Pressure::new(plan.len()),
            random: Random::new(seed),
            rates: vec![1.0; plan.len()],
            charges: Charges::default(),
            strictness: 1.0,
            mean_weight: weights.iter().sum::<f64>().max(1.0) / weights.len().max(1) as f64,
            tardiness: 0.0,
            setups: 0,
            later: (0, 0),
            record: Record {
                plan: plan.clone(),
                value: (0.0, 0, 0),
                changed: Vec::new(),
                is_changed: vec![false; plan.len()],
                is_new: false,
            },
            moves: 0,
            stresses: (seed % 2 == 1, 0),
            scratch: Default::default(),
        }
    }

    fn adopt(&mut self, plan: &Plan) {
        self.timelines = Timelines::new(self.instance, plan);
        (0..plan.len()).for_each(|machine| self.record.mark(machine));
    }

    fn current(&self) -> Plan {
        (0..self.rates.len()).map(|machine| self.timelines.jobs_on(machine).collect()).collect()
    }

    fn energy(&self) -> f64 {
        let energy = |machine| {
            let totals = self.timelines.totals(machine);
            let over = self.charges.end * 2.0 * (totals.end - self.pressure.target).max(0) as f64;
            totals.tardiness / self.mean_weight + self.charges.busy * self.rates[machine] * totals.busy as f64 + over
        };
        (0..self.rates.len()).map(energy).sum()
    }

    fn work(&mut self, orders: Orders, meter: &mut Meter) {
        let (instance, machines) = (self.instance, 0..self.rates.len());
        self.stress(orders);
        for (rate, machine) in self.rates.iter_mut().zip(&instance.machines) {
            *rate = 0.2 + 0.8 * orders.rates.of(machine.column);
        }
        let totals: Vec<_> = machines.clone().map(|machine| self.timelines.totals(machine)).collect();
        self.tardiness = totals.iter().map(|totals| totals.tardiness).sum();
        self.setups = totals.iter().map(|totals| totals.setups).sum();
        self.set_record((orders.best.tardiness as f64, orders.best.makespan, orders.best.setups), orders.aim);
        let job = totals.iter().map(|totals| totals.busy as f64).sum::<f64>() / instance.jobs() as f64;
        let (temperature, charges) = match orders.aim {
            Aim::Tardiness => {
                (TARDINESS_HEAT, Charges { busy: falling(BUSY_CHARGE, orders.phase), ..Charges::default() })
            }
            Aim::Makespan => (MAKESPAN_HEAT, Charges { busy: 1.0, end: 1.0, ..Charges::default() }),
            Aim::Setups => (SETUPS_HEAT, Charges { busy: 0.05, setups: 1.0, end: 1.0, tardiness: 0.0 }),
        };
        if orders.aim == Aim::Tardiness {
            self.strictness = 1.0;
        }
        let thaw = if orders.aim == Aim::Tardiness { ((1.0 - orders.phase) / QUENCH).clamp(0.01, 1.0) } else { 1.0 };
        self.charges = Charges { tardiness: self.strictness / self.mean_weight, busy: thaw * charges.busy, ..charges };
        let cooling =
            Cooling::at(thaw * thaw * job * falling((temperature.0 * orders.heat, temperature.1), orders.phase));
        while meter.spend(std::mem::take(&mut self.timelines.steps) + 60) {
            self.moves += 1;
            if orders.aim != Aim::Tardiness && self.moves.is_multiple_of(PERIOD.max(machines.len())) {
                self.pressure.adapt(machines.clone().map(|machine| self.timelines.totals(machine).end));
                let change = if self.tardiness > self.record.value.0 { 1.02 } else { 0.98 };
                self.strictness = (self.strictness * change).clamp(0.2, 1000.0);
                self.charges.tardiness = self.strictness / self.mean_weight;
                self.timelines.steps += 5 * machines.len();
            }
            if let Some((first, second)) = self.propose()
                && self.attempt(first, second, &cooling)
            {
                self.note_record(orders.aim);
            }
        }
    }

    fn take_record(&mut self) -> Option<Plan> {
        std::mem::take(&mut self.record.is_new).then(|| self.record.plan.clone())
    }
}

impl Record {
    fn mark(&mut self, machine: usize) {
        if !std::mem::replace(&mut self.is_changed[machine], true) {
            self.changed.push(machine);
        }
    }
}

impl Shift<'_> {
    /// A long job that has sunk to the end cannot come forward by small moves. So while it is warm, every other search
    /// makes a job count for more if that holds much of the tardiness.
    fn stress(&mut self, orders: Orders) {
        const WARM: std::ops::Range<f64> = 0.15..0.6;
        const SHARE: f64 = 0.3;
        const MOST: usize = 4;
        if orders.aim != Aim::Tardiness || !WARM.contains(&orders.phase) {
            if std::mem::take(&mut self.stresses.1) > 0 {
                self.adopt(&self.current());
            }
        } else if self.stresses.0 && self.stresses.1 < MOST {
            let (job, tardiness) = self.timelines.tardiest();
            if tardiness > SHARE * self.tardiness {
                self.timelines.stress(job);
                self.stresses.1 += 1;
            }
        }
    }

    fn set_record(&mut self, value: (f64, Time, Time), aim: Aim) {
        let ends = (0..self.rates.len()).map(|machine| self.timelines.totals(machine).end);
        self.later = ends
            .fold((0, 0), |count, end| (count.0 + usize::from(end > value.1), count.1 + usize::from(end == value.1)));
        self.pressure.target = value.1 - if aim == Aim::Setups { 0 } else { self.instance.grain };
        self.record.value = value;
    }

    fn note_record(&mut self, aim: Aim) {
        let (tardiness, _, setups) = self.record.value;
        let is_shorter = self.later.0 == 0 && (self.later.1 == 0 || self.setups < setups);
        if self.tardiness < tardiness || self.tardiness == tardiness && is_shorter {
            for machine in self.record.changed.drain(..) {
                self.record.plan[machine].clear();
                self.record.plan[machine].extend(self.timelines.jobs_on(machine));
                self.record.is_changed[machine] = false;
                self.timelines.steps += 2 * self.record.plan[machine].len();
            }
            let makespan = (0..self.rates.len()).map(|machine| self.timelines.totals(machine).end).max().unwrap_or(0);
            self.set_record((self.tardiness, makespan, self.setups), aim);
            self.record.is_new = true;
            self.timelines.steps += 6 * self.rates.len();
        }
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.random.below(100) < percent
    }

    fn place_of(&self, job: u32) -> (usize, usize) {
        let (machine, place) = self.timelines.places[job as usize];
        (machine as usize, place as usize)
    }

    /// The job at a place, its run, the part of that to one side of it, or several runs.
    fn piece_at(&mut self, machine: usize, place: usize) -> Piece {
        let stops = &self.timelines.stops[machine];
        let (first, last) = (stops[place].run.0 as usize, stops[place].run.1 as usize);
        let kind = self.random.below(100);
        if self.instance.class_count() == 1 {
            return Piece { machine, from: place, to: last.min(place + if kind < 80 { 1 } else { 2 + kind % 3 }) };
        }
        let [one, half, run] = PIECES;
        let (from, to) = match kind {
            _ if kind < one => (place, place + 1),
            _ if kind < one + half && kind.is_multiple_of(2) => (first, place + 1),
            _ if kind < one + half => (place, last),
            _ if kind < one + half + run => (first, last),
            _ => {
                let runs = 1 + self.random.below(if kind.is_multiple_of(4) { 16 } else { 3 });
                (first, (0..runs).fold(last, |to, _| stops.get(to).map_or(to, |stop| stop.run.1 as usize)))
            }
        };
        Piece { machine, from, to }
    }

    /// Two pieces to swap, of which the second may be empty.
    fn propose(&mut self) -> Option<(Piece, Piece)> {
        let instance = self.instance;
        let job = self.random.below(instance.jobs()) as u32;
        let (machine, place) = self.place_of(job);
        let piece = self.piece_at(machine, place);
        let (kind, kin) = (self.random.below(100), instance.jobs_of(instance.class(job)));
        let is_to_kin = kind < TO_KIN && kin.len() > 1;
        let (other, place) = if is_to_kin {
            let kin = self.random.pick(kin);
            self.place_of(kin)
        } else if self.chance(NEARBY) {
            let reach = 1 + self.random.below(12);
            let near = if kind % 2 == 0 { piece.from.saturating_sub(reach) } else { piece.to - 1 + reach };
            (machine, near.clamp(1, self.timelines.stops[machine].len() - 1))
        } else {
            self.place_for(job, piece)?
        };
        let Some(stop) = self.timelines.stops[other].get(place).copied() else {
            return Some((piece, Piece { machine: other, from: place, to: place }));
        };
        if self.chance(SWAP) {
            return Some((piece, self.piece_at(other, place)));
        }
        let gap = match self.random.below(if stop.class == instance.class(job) { 4 } else { 2 }) {
            side if instance.class_count() == 1 => place + side % 2,
            0 => stop.run.0 as usize,
            1 => stop.run.1 as usize,
            side => place + side % 2,
        };
        Some((piece, Piece { machine: other, from: gap, to: gap }))
    }

    /// A place on a machine that suits the job, at about its present time or at any, beside a class that is close.
    fn place_for(&mut self, job: u32, piece: Piece) -> Option<(usize, usize)> {
        let (instance, machines) = (self.instance, self.rates.len());
        let cost = |machine: usize| self.rates[machine] * instance.duration(job, machine) as f64;
        let (first, second) = (self.random.below(machines), self.random.below(machines));
        let machine = if cost(first) <= cost(second) { first } else { second };
        if instance.duration(job, machine) == NEVER {
            return None;
        }
        let (stops, own) = (&self.timelines.stops[machine], &self.timelines.stops[piece.machine]);
        let (low, high) = match self.random.below(2) {
            0 if machine != piece.machine => {
                let (then, reach) = (stops.len() * piece.from / own.len(), 2 + stops.len() / 8);
                (then.saturating_sub(reach).max(1), (then + reach).min(stops.len()))
            }
            _ => (1, stops.len()),
        };
        let (table, class) = (instance.table(machine), instance.class(job));
        let mut best = (NEVER, low);
        for _ in 0..1 + self.random.below(PLACES) {
            let place = low + self.random.below(high + 1 - low);
            let setup = table.get(stops[place.min(stops.len() - 1)].class, class);
            best = if setup < best.0 { (setup, place) } else { best };
        }
        Some((machine, best.1))
    }

    /// Whether a swap would part the jobs of a class that must stay whole.
    fn breaks_a_class(&self, first: Piece, second: Piece) -> bool {
        let cuts = |machine: usize, place: usize| {
            let stop = self.timelines.stops[machine].get(place);
            stop.is_some_and(|stop| stop.run.0 as usize != place && self.instance.whole[stop.class as usize])
        };
        let run = self.timelines.stops[first.machine][first.from].run;
        let is_within =
            |piece: Piece| piece.machine == first.machine && run.0 as usize <= piece.from && piece.to <= run.1 as usize;
        [first, second].iter().any(|piece| cuts(piece.machine, piece.from) || cuts(piece.machine, piece.to))
            && !(is_within(first) && is_within(second))
    }

    #[inline]
    fn cost(&self, machine: usize, totals: Totals) -> f64 {
        let Charges { tardiness, busy, setups, end } = self.charges;
        tardiness * totals.tardiness
            + busy * self.rates[machine] * totals.busy as f64
            + setups * totals.setups as f64
            + end * self.pressure.charge(machine, totals.end)
    }

    /// Swaps two pieces if the annealing allows, and says whether it did.
    fn attempt(&mut self, first: Piece, second: Piece, cooling: &Cooling) -> bool {
        let rest = |piece: Piece| Piece { from: piece.to, to: self.timelines.stops[piece.machine].len(), ..piece };
        if self.breaks_a_class(first, second) {
            return false;
        }
        if first.machine != second.machine {
            let changes = [(first, &[second, rest(first)][..]), (second, &[first, rest(second)][..])];
            return self.change([changes[1], changes[0]], cooling);
        }
        let (early, late) =
            if (first.from, first.to) <= (second.from, second.to) { (first, second) } else { (second, first) };
        let is_apart = early.to < late.from || early.to == late.from && second.from < second.to;
        is_apart
            && self.change(
                [(early, &[late, Piece { from: early.to, to: late.from, ..early }, early, rest(late)])],
                cooling,
            )
    }

    /// Each change keeps a machine's jobs before a piece, and goes on with some pieces.
    #[inline]
    fn change<const COUNT: usize>(&mut self, changes: [(Piece, &[Piece]); COUNT], cooling: &Cooling) -> bool {
        let mut spare = cooling.allowance(&mut self.random);
        let mut rough = [(0.0, 0.0); COUNT];
        for (rough, &(at, pieces)) in rough.iter_mut().zip(&changes) {
            let Some(totals) = self.timelines.judge::<true>(at.machine, at.from, pieces, f64::MAX) else {
                return false;
            };
            *rough = (self.cost(at.machine, totals), totals.tardiness);
            spare -= rough.0 - self.cost(at.machine, self.timelines.totals(at.machine));
        }
        for (rough, &(at, pieces)) in rough.iter().zip(&changes) {
            if spare < 0.0 {
                return false;
            }
            let most = rough.1 + spare / self.charges.tardiness;
            let Some(totals) = self.timelines.judge::<false>(at.machine, at.from, pieces, most) else { return false };
            spare -= self.cost(at.machine, totals) - rough.0;
        }
        if spare < 0.0 {
            return false;
        }
        for (jobs, (_, pieces)) in self.scratch.iter_mut().zip(&changes) {
            jobs.clear();
            pieces.iter().for_each(|&piece| jobs.extend(self.timelines.jobs(piece)));
        }
        for (jobs, (at, _)) in self.scratch.iter().zip(&changes) {
            let before = self.timelines.totals(at.machine);
            self.timelines.rewrite(at.machine, at.from, jobs);
            let (after, makespan) = (self.timelines.totals(at.machine), self.record.value.1);
            self.tardiness += after.tardiness - before.tardiness;
            self.setups += after.setups - before.setups;
            self.later.0 = self.later.0 + usize::from(after.end > makespan) - usize::from(before.end > makespan);
            self.later.1 = self.later.1 + usize::from(after.end == makespan) - usize::from(before.end == makespan);
            self.record.mark(at.machine);
        }
        true
    }
}
