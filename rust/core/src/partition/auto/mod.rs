//! What `"auto"` and `"exact"` run: pack, then let local search, the bounds and the complete search share the budget.

mod crew;
mod groups;
mod part;
mod prover;

pub use part::Part;

use crate::partition::bounds::coarse::Rows;
use crate::partition::simplify::{kinds, simplify};
use crate::partition::{Run, construct};
use crate::{Goal, Patience};
use crew::Crew;
use groups::Groups;
use prover::Prover;

/// The complete search closes most instances of a dozen or two jobs in this many steps, before anything else starts.
const FIRST_PROOF_STEPS: u64 = 1_000_000;
/// Each worker's steps in a round. Short rounds spread early news fast; long ones keep the threads busy.
const ROUND_STEPS: (u64, u64) = (400_000, 16_000_000);
/// The most kinds of job with which the configuration bound gets anywhere in a brief run, and in a long one.
const LP_ROWS: (usize, usize) = (250, 600);
/// About what preparing the search costs.
const STEPS_PER_JOB: u64 = 1_000;

/// The steps after which patience ends.
fn allowed_steps(patience: Patience, run: &Run) -> u64 {
    /// For a gap of nothing, and for one of `WIDE_GAP` or more.
    const BRIEF_STEPS: (f64, f64) = (2.0e8, 8.0e8);
    const WIDE_GAP: f64 = 0.004;
    /// Small instances are mostly proved if they get a little longer, however narrow their gap.
    const SMALL: (usize, f64) = (300, 0.45);
    let gap = (run.makespan() - run.bound().value) as f64 / run.makespan() as f64;
    let share = gap / WIDE_GAP + if run.instance.len() <= SMALL.0 { SMALL.1 } else { 0.0 };
    match patience {
        Patience::Brief => (BRIEF_STEPS.0 + (BRIEF_STEPS.1 - BRIEF_STEPS.0) * share.min(1.0)) as u64,
        Patience::Full | Patience::Exact => u64::MAX,
    }
}

/// The complete search's steps for each step of one other worker.
fn proof_share(patience: Patience, run: &Run, has_groups: bool) -> f64 {
    /// For a search that will probably not end, but now and then finds a plan.
    const LONG_SHOT: f64 = 0.3;
    let (jobs, seconds) = (run.instance.len(), run.budget.spent() as f64 / 1e9);
    // It rarely ends on more than 60 jobs, unless few share a machine and prices guide it.
    // Where the search over groups runs, that is far more likely to.
    let may_end =
        if has_groups { jobs <= 40 } else { jobs <= 60 || jobs <= 300 && jobs <= 6 * run.instance.machines() };
    match (patience, may_end) {
        // It would not reach its first leaf in the time that there is.
        (Patience::Brief, _) if jobs > 300 => 0.0,
        (Patience::Full, _) if jobs > 10_000 => 0.0,
        (Patience::Brief | Patience::Full, false) => LONG_SHOT,
        (Patience::Brief, true) => 1.0,
        // The longer the others have had, the less they still find.
        (Patience::Full, true) => (1.0 + seconds).min(4.0),
        (Patience::Exact, true) => (1.0 + seconds).min(16.0),
        (Patience::Exact, false) => (LONG_SHOT + seconds / 10.0).min(16.0),
    }
}

/// The steps that the search over groups may have had by now. It begins once the others have found a good plan, and
/// gets more as they find less. A deadline is the one guess that it would otherwise have to find.
fn group_steps(run: &Run, its_own: u64) -> u64 {
    const HEAD_START: u64 = 20_000_000;
    let others = (run.budget.spent() - its_own).saturating_sub(HEAD_START) as f64;
    let share = if matches!(run.options.goal, Goal::Deadline(_)) { 1.5 } else { (0.35 + others / 4e9).min(1.5) };
    (others * share) as u64
}

/// Improves the run's plan and bound until its goal is met, or patience or the budget ends.
pub fn auto(run: &mut Run, patience: Patience, without: &[Part]) {
    let (instance, jobs) = (run.instance.clone(), run.instance.len() as u64);
    if !without.contains(&Part::Packing) {
        construct::tighten(run, 30_000_000 + 800 * jobs);
    }
    let may_spend = |run: &Run, steps: u64| !run.is_over() && run.budget.spent() + steps < allowed_steps(patience, run);
    if !may_spend(run, STEPS_PER_JOB * jobs) {
        return;
    }
    let Some(simple) = simplify(&instance, &mut run.budget.meter(u64::MAX)) else { return };
    let kinds = kinds(&simple);
    let mut prover = (!without.contains(&Part::Search)).then(|| Prover::new(&simple, &kinds));
    if let Some(prover) = prover.as_mut().filter(|_| jobs <= 100) {
        prover.work(run, None, FIRST_PROOF_STEPS);
    }
    if run.is_over() {
        return;
    }
    let most_rows = if patience == Patience::Brief { LP_ROWS.0 } else { LP_ROWS.1 };
    let rows = Rows::new(&simple, &kinds, most_rows, &mut run.budget.meter(u64::MAX));
    let mut crew = Crew::new(run, &instance, &simple, rows.as_ref(), without);
    let mut groups = Groups::new(&instance).filter(|_| !without.contains(&Part::GroupSearch));
    let mut steps = ROUND_STEPS.0;
    while may_spend(run, 0) {
        crew.work(run, steps + 100 * jobs);
        if let Some(prover) = &mut prover {
            let prices = crew.prices.take().filter(|prices| prices.jobs.len() == kinds.len());
            prover.work(run, prices, (steps as f64 * proof_share(patience, run, groups.is_some())) as u64);
        }
        if let Some(groups) = &mut groups {
            groups.work(run, group_steps(run, groups.spent));
        }
        steps = (steps + steps / 4).min(ROUND_STEPS.1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::testing::{for_small_instances, optimum};
    use crate::{Budget, Options};

    #[test]
    fn exact_solving_ends_at_the_optimum() {
        for_small_instances(4000, |instance| {
            let mut run = Run::new(instance.clone(), Budget::default(), Options::default());
            auto(&mut run, Patience::Exact, &[]);
            assert_eq!([run.bound().value, run.makespan()], [optimum(instance); 2]);
        });
    }

    /// The complete search would settle these before the others began.
    #[test]
    fn the_other_workers_keep_a_true_bound_and_mostly_find_the_optimum() {
        let (mut tried, mut found) = (0, 0);
        for_small_instances(1500, |instance| {
            let mut run = Run::new(instance.clone(), Budget::new(Some(1_500_000), None), Options::default());
            auto(&mut run, Patience::Full, &[Part::Search, Part::Packing]);
            let best = optimum(instance);
            assert!(run.bound().value <= best);
            tried += 1;
            found += usize::from(run.makespan() == best);
        });
        assert!(found * 100 >= tried * 95, "{found} of {tried}");
    }
}
