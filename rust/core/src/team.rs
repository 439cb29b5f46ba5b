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
    let steps = steps.min(budget.remaining().div_ceil(count.max(1) as u64));
    let meters: Vec<_> = (0..count).map(|_| budget.meter(steps)).collect();
    let queue = Mutex::new(workers.iter_mut().zip(meters));
    let next = || queue.lock().ok()?.next();
    let serve = || {
        while let Some((worker, mut meter)) = next() {
            work(worker, &mut meter);
        }
    };
    let threads = if steps.saturating_mul(count as u64) < STEPS_WORTH_A_THREAD { 1 } else { threads.min(count) };
    std::thread::scope(|scope| {
        let (helping, helpers) = mpsc::channel::<()>();
        for helping in vec![helping; threads.max(1) - 1] {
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
