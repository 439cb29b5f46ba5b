//! Runs a round of independent workers on some threads.
//!
//! Workers share nothing that changes during a round, so the outcome does not depend on the number of threads.
//! Threads end with the round: there is no pool for a forked child to inherit. The caller works too, which lets it
//! watch for signals.

use crate::budget::{Budget, Meter};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

/// Starting a thread costs tens of microseconds, so rounds shorter than this stay on one.
const STEPS_WORTH_A_THREAD: u64 = 400_000;

/// Lets each worker spend up to `steps`.
pub(crate) fn round<W: Send>(
    workers: &mut [W],
    threads: usize,
    budget: &Budget,
    steps: u64,
    work: impl Fn(&mut W, &mut Meter) + Sync,
) {
    let count = workers.len();
    let each = budget.remaining().div_ceil(count.max(1) as u64);
    let steps = steps.min(each);
    // Steps only approximate time. If the run need not be repeatable, equal times keep all threads busy to the end.
    let turn = (budget.is_timed() && steps >= STEPS_WORTH_A_THREAD).then(|| Duration::from_nanos(steps));
    let allowed = if turn.is_some() { each } else { steps };
    let tasks: Vec<_> = workers.iter_mut().map(|worker| (worker, budget.meter(allowed))).collect();
    share(tasks, threads, steps.saturating_mul(count as u64), budget, |(worker, mut meter)| {
        turn.into_iter().for_each(|turn| meter.expire_after(turn));
        work(worker, &mut meter);
    });
}

/// Does tasks that take about `steps` in all.
pub(crate) fn share<T: Send>(tasks: Vec<T>, threads: usize, steps: u64, budget: &Budget, work: impl Fn(T) + Sync) {
    let threads = threads.min(tasks.len());
    if threads <= 1 || steps < STEPS_WORTH_A_THREAD {
        return tasks.into_iter().for_each(work);
    }
    let queue = Mutex::new(tasks.into_iter());
    let serve = || std::iter::from_fn(|| queue.lock().ok()?.next()).for_each(&work);
    std::thread::scope(|scope| {
        let (helping, helpers) = mpsc::channel::<()>();
        for helping in vec![helping; threads - 1] {
            // If the system has no thread to give, the others do this one's share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                serve();
                drop(helping);
            });
        }
        serve();
        // Asking the budget keeps the watch going until the last helper is done.
        while helpers.recv_timeout(Duration::from_millis(10)) == Err(mpsc::RecvTimeoutError::Timeout) {
            budget.reached();
        }
    });
}
