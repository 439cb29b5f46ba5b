//! A complete, parallel, repeatable depth-first search that fills one machine on each level.
//!
//! A fixed number of walkers own disjoint parts of the tree and meet after fixed amounts of work. Only then do they
//! pool the states they have entered, and do idle ones take over untried branches. So threads change only the speed.
//!
//! A state is skipped if some walker has entered it with as many machines left. That walker need not have finished
//! with it: the search says no only when all walkers have, and a state relies only on states with less left to do.

mod key;
mod memo;

pub(crate) use key::KeyWriter;

use crate::{Budget, Meter, team};
use memo::{Memo, Shard, shard_of};

/// Enough to keep a laptop's cores busy, yet few enough that each gets deep into its part.
const WALKERS: usize = 12;
/// When the remembered states take this much they are forgotten, which costs only time.
const MEMO_BYTES: usize = 96 << 20;
const STEPS_TO_POOL: usize = 50;

/// What one move of a walk led to.
pub(crate) enum Move {
    /// Another machine is filled, and there is a new level to try.
    Down,
    /// The deepest level had no fill left and is undone.
    Up,
    /// All jobs are placed.
    Done,
    /// The meter ran out. The next call goes on from the same point.
    Paused,
}

/// A path from the root, with the untried fills of each level.
pub(crate) trait Walk: Clone + Send {
    /// The number of levels; 1 at the root.
    fn depth(&self) -> usize;
    /// Tries the next fill of the deepest level.
    fn advance(&mut self, seen: &mut Seen, meter: &mut Meter) -> Move;
    /// Undoes the deepest level.
    fn retreat(&mut self);
}

/// What one walker knows of the states entered so far.
pub(crate) struct Seen<'a> {
    shared: &'a Memo,
    own: &'a mut Memo,
}

impl Seen<'_> {
    /// Whether the state was entered with at least this many machines left.
    pub fn covers(&self, key: &[u64], machines: usize) -> bool {
        let hash = memo::hash(key);
        [&*self.own, self.shared].iter().any(|memo| memo[shard_of(hash)].covers(key, hash, machines as u32))
    }

    pub fn enter(&mut self, key: &[u64], machines: usize) {
        let hash = memo::hash(key);
        self.own[shard_of(hash)].insert(key, hash, machines as u32);
    }
}

/// Aligned so that neighbours on different threads share no cache line.
#[repr(align(128))]
struct Walker<W> {
    walk: W,
    /// The untried fills of this many levels belong to other walkers.
    floor: usize,
    own: Box<Memo>,
    is_done: bool,
    entered: u64,
}

impl<W: Walk> Walker<W> {
    fn new(walk: W, floor: usize) -> Self {
        Self { walk, floor, own: Box::default(), is_done: false, entered: 0 }
    }

    fn work(&mut self, shared: &Memo, meter: &mut Meter) {
        let mut seen = Seen { shared, own: &mut self.own };
        while self.walk.depth() > self.floor && !self.is_done {
            match self.walk.advance(&mut seen, meter) {
                Move::Down => self.entered += 1,
                Move::Up => {}
                Move::Done => self.is_done = true,
                Move::Paused => break,
            }
        }
    }

    /// Gives away the untried fills of its highest level.
    fn split(&mut self) -> Self {
        let mut walk = self.walk.clone();
        self.floor += 1;
        while walk.depth() > self.floor {
            walk.retreat();
        }
        Self::new(walk, self.floor - 1)
    }
}

/// How a search stands.
pub(crate) enum Status<'a, W> {
    /// This walk has placed all jobs.
    Found(&'a W),
    /// The whole tree holds no plan.
    Exhausted,
    Unfinished,
}

/// A search that can be resumed.
pub(crate) struct Search<W> {
    walkers: Vec<Walker<W>>,
    shared: Box<Memo>,
    entered: u64,
}

impl<W: Walk> Search<W> {
    pub fn new(root: W) -> Self {
        Self { walkers: vec![Walker::new(root, 0)], shared: Box::default(), entered: 1 }
    }

    /// The states entered so far.
    pub fn entered(&self) -> u64 {
        self.entered
    }

    /// Searches for about `steps` more.
    pub fn resume(&mut self, steps: u64, threads: usize, budget: &Budget) -> Status<'_, W> {
        /// Rounds start short, so that a small tree stays on one walker, and grow until meeting costs little.
        const ROUND_STEPS: (u64, u64) = (200_000, 24_000_000);
        let (began, mut round) = (budget.spent(), (self.entered * 1000).clamp(ROUND_STEPS.0, ROUND_STEPS.1));
        loop {
            if let Some(index) = self.walkers.iter().position(|walker| walker.is_done) {
                return Status::Found(&self.walkers[index].walk);
            }
            self.walkers.retain(|walker| walker.walk.depth() > walker.floor);
            let left = steps.saturating_sub(budget.spent() - began);
            if self.walkers.is_empty() {
                return Status::Exhausted;
            } else if left == 0 || budget.reached().is_some() {
                return Status::Unfinished;
            }
            self.share_out();
            let (shared, each) = (&*self.shared, round.min(left).div_ceil(self.walkers.len() as u64));
            team::round(&mut self.walkers, threads, budget, each, |walker, meter| walker.work(shared, meter));
            self.pool(threads, budget);
            round = (2 * round).min(ROUND_STEPS.1);
        }
    }

    fn share_out(&mut self) {
        while self.walkers.len() < WALKERS {
            let can_split = self.walkers.iter_mut().filter(|walker| walker.walk.depth() > walker.floor + 1);
            let Some(highest) = can_split.min_by_key(|walker| walker.floor) else { break };
            let new = highest.split();
            self.walkers.push(new);
        }
    }

    fn pool(&mut self, threads: usize, budget: &Budget) {
        if self.shared.iter().map(Shard::bytes).sum::<usize>() > MEMO_BYTES {
            self.shared.iter_mut().for_each(Shard::clear);
        }
        let mut merges: Vec<_> = self.shared.iter_mut().map(|shard| (shard, Vec::new())).collect();
        let mut states = 0;
        for walker in &mut self.walkers {
            for ((_, news), shard) in merges.iter_mut().zip(walker.own.iter_mut()).filter(|pair| pair.1.len() > 0) {
                states += shard.len();
                news.push(shard);
            }
            self.entered += std::mem::take(&mut walker.entered);
        }
        let steps = STEPS_TO_POOL * states;
        budget.meter(0).spend(steps);
        team::share(merges, threads, steps as u64, budget, |(shard, news)| {
            news.into_iter().for_each(|new| shard.absorb(new))
        });
    }
}
