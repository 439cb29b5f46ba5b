//! First plans, in near-linear time.

mod campaigns;
mod dispatch;
mod shortlist;

use super::bounds::Rates;
use super::{Instance, Plan, Time, Value, plan};

/// The best plan of a few simple rules. No plan ends before `bound`.
pub(super) fn greedy(instance: &Instance, rates: &Rates, bound: Time) -> (Value, Plan) {
    let mut undated = campaigns::plan(instance, rates, bound);
    plan::sort_runs(instance, &mut undated);
    let valued = |plan| (Value::of(instance, &plan).expect("the rules place each job where it can run"), plan);
    dispatch::plans(instance, rates)
        .map(valued)
        .fold(valued(undated), |best, next| if next.0 < best.0 { next } else { best })
}
