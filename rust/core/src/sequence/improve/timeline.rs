//! Machines' jobs with running totals, so that a machine made of pieces of the present ones is quick to judge.

use crate::sequence::{Instance, NEVER, Plan, Time};

/// A job on its machine. The totals include it and all before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Stop {
    pub job: u32,
    pub class: u32,
    pub end: Time,
    due: Time,
    weight: f64,
    tardiness: f64,
    /// The weight of the late jobs.
    late: f64,
    /// The time spent waiting for releases.
    idle: Time,
    setups: Time,
    /// The places at which its run of one class begins and ends.
    pub run: (u32, u32),
}

/// The stops `from..to` of a machine.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub machine: usize,
    pub from: usize,
    pub to: usize,
}

/// What a machine comes to.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub tardiness: f64,
    /// 0 if it has no jobs.
    pub end: Time,
    /// The time in which it works or is set up.
    pub busy: Time,
    pub setups: Time,
}

pub(super) struct Timelines<'a> {
    instance: &'a Instance,
    /// Each begins with a stop that is no job, but the machine's start.
    pub stops: Vec<Vec<Stop>>,
    /// Each job's machine and place.
    pub places: Vec<(u32, u32)>,
    /// What each job's lateness counts here, which may be more than its weight.
    weights: Vec<f64>,
    has_releases: bool,
    /// The steps taken since the caller last reset this.
    pub steps: usize,
}

impl<'a> Timelines<'a> {
    pub fn new(instance: &'a Instance, plan: &Plan) -> Self {
        let start = |machine: &crate::sequence::Machine| {
            vec![Stop { class: machine.loaded, end: machine.ready, run: (0, 1), ..Stop::default() }]
        };
        let (stops, places) = (instance.machines.iter().map(start).collect(), vec![(0, 0); instance.jobs()]);
        let has_releases = instance.dates.iter().any(|dates| dates.release > 0);
        let weights = (0..instance.jobs() as u32).map(|job| instance.dates_of(job).weight as f64).collect();
        let mut own = Self { instance, stops, places, weights, has_releases, steps: 0 };
        plan.iter().enumerate().for_each(|(machine, jobs)| own.rewrite(machine, 1, jobs));
        own
    }

    pub fn jobs(&self, piece: Piece) -> impl Iterator<Item = u32> {
        self.stops[piece.machine][piece.from..piece.to].iter().map(|stop| stop.job)
    }

    pub fn jobs_on(&self, machine: usize) -> impl Iterator<Item = u32> {
        self.stops[machine][1..].iter().map(|stop| stop.job)
    }

    #[inline]
    pub fn totals(&self, machine: usize) -> Totals {
        let stops = &self.stops[machine];
        let last = &stops[stops.len() - 1];
        let end = if stops.len() > 1 { last.end } else { 0 };
        Totals { tardiness: last.tardiness, end, busy: last.end - last.idle - stops[0].end, setups: last.setups }
    }

    /// The job with the most tardiness, and that.
    pub fn tardiest(&self) -> (u32, f64) {
        let jobs = self.stops.iter().flat_map(|stops| stops.windows(2));
        jobs.map(|pair| (pair[1].job, pair[1].tardiness - pair[0].tardiness))
            .fold((0, 0.0), |most, job| if job.1 > most.1 { job } else { most })
    }

    /// Doubles what a job's lateness counts.
    pub fn stress(&mut self, job: u32) {
        self.weights[job as usize] *= 2.0;
        let machine = self.places[job as usize].0 as usize;
        self.rewrite(machine, 1, &self.jobs_on(machine).collect::<Vec<_>>());
    }

    /// Replaces a machine's jobs from this place on.
    pub fn rewrite(&mut self, machine: usize, from: usize, jobs: &[u32]) {
        let (instance, stops) = (self.instance, &mut self.stops[machine]);
        stops.truncate(from);
        let (table, mut last) = (instance.table(machine), stops[from - 1]);
        for &job in jobs {
            let (class, dates, place) = (instance.class(job), instance.dates_of(job), stops.len() as u32);
            let setup = table.get(last.class, class);
            let wait = (dates.release - last.end - setup).max(0);
            let (end, weight) = (last.end + setup + wait + instance.duration(job, machine), self.weights[job as usize]);
            last = Stop {
                job,
                class,
                end,
                due: dates.due,
                weight,
                tardiness: last.tardiness + weight * (end - dates.due).max(0) as f64,
                late: last.late + if end > dates.due { weight } else { 0.0 },
                idle: last.idle + wait,
                setups: last.setups + setup,
                run: (if class == last.class && place > 1 { last.run.0 } else { place }, 0),
            };
            self.places[job as usize] = (machine as u32, place);
            stops.push(last);
        }
        let (mut run, first) = ((u32::MAX, 0), stops[from - 1].run.0.max(1) as usize);
        for (place, stop) in stops.iter_mut().enumerate().skip(first).rev() {
            run = if stop.run.0 == run.0 { run } else { (stop.run.0, place as u32 + 1) };
            stop.run = run;
        }
        self.steps += 30 + 12 * jobs.len() + 2 * (from - first.min(from));
    }

    /// What a machine would come to if it kept its stops before `kept` and went on with these pieces, unless it
    /// cannot run them or the tardiness passes `most`.
    ///
    /// A rough look takes the machine's own pieces as wholes, and may come out too low but never too high.
    #[inline]
    pub fn judge<const IS_ROUGH: bool>(
        &mut self,
        machine: usize,
        kept: usize,
        pieces: &[Piece],
        most: f64,
    ) -> Option<Totals> {
        let (instance, own) = (self.instance, &self.stops[machine]);
        let (table, column, last) = (instance.table(machine), instance.machines[machine].column, &own[kept - 1]);
        let (mut state, mut end, mut has_jobs) = (last.class, last.end, kept > 1);
        let mut totals =
            Totals { tardiness: last.tardiness, end: 0, busy: last.end - last.idle - own[0].end, setups: last.setups };
        for piece in pieces.iter().filter(|piece| piece.from < piece.to) {
            let (stops, is_own) = (&self.stops[piece.machine][piece.from..piece.to], piece.machine == machine);
            let walked = if is_own && (IS_ROUGH || !self.has_releases) { &stops[..1] } else { stops };
            for stop in walked {
                let (setup, time) = (table.get(state, stop.class), instance.row(stop.job)[column]);
                if time == NEVER || totals.tardiness > most {
                    return None;
                }
                let start = if self.has_releases {
                    (end + setup).max(instance.dates[stop.job as usize].release)
                } else {
                    end + setup
                };
                (state, end) = (stop.class, start + time);
                totals.tardiness += stop.weight * (end - stop.due).max(0) as f64;
                (totals.busy, totals.setups) = (totals.busy + setup + time, totals.setups + setup);
                self.steps += 6;
            }
            if walked.len() < stops.len() {
                let (first, last) = (&stops[0], &stops[stops.len() - 1]);
                let (delay, idle) = (end - first.end, last.idle - first.idle);
                let passed_on = if delay > 0 { (delay - idle).max(0) } else { delay };
                if IS_ROUGH || delay == 0 || delay < 0 && last.late == first.late {
                    // Lateness is convex in the delay, so its tangent is below it.
                    totals.tardiness +=
                        (last.tardiness - first.tardiness + passed_on as f64 * (last.late - first.late)).max(0.0);
                } else {
                    for chunk in stops[1..].chunks(8) {
                        totals.tardiness += chunk
                            .iter()
                            .map(|stop| stop.weight * (stop.end + delay - stop.due).max(0) as f64)
                            .sum::<f64>();
                        self.steps += 2 * chunk.len();
                        if totals.tardiness > most {
                            return None;
                        }
                    }
                }
                (state, end) = (last.class, last.end + passed_on);
                totals.busy += last.end - first.end - idle;
                totals.setups += last.setups - first.setups;
                self.steps += 6;
            }
            has_jobs = true;
        }
        Some(Totals { end: if has_jobs { end } else { 0 }, ..totals })
    }
}
