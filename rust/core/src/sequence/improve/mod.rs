//! Searches for better plans. Both anneal: one takes runs out and puts them back, and one, for dates, moves pieces.

mod lines;
mod pressure;
mod rebuild;
mod shift;
mod timeline;

use super::bounds::Rates;
use super::{Instance, Plan, Value};
use crate::Meter;
pub(super) use rebuild::Rebuild;
pub(super) use shift::Shift;

/// What a search tries to lower. It holds the aims that come before that one where they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    Tardiness,
    Makespan,
    Setups,
}

/// What all searches are told at the start of a round.
#[derive(Clone, Copy)]
pub(super) struct Orders<'a> {
    pub aim: Aim,
    /// From 0, the hottest, to 1.
    pub phase: f64,
    /// Scales the temperature at which this cycle begins.
    pub heat: f64,
    /// The value to beat.
    pub best: Value,
    pub rates: &'a Rates,
}

/// A search that can pause.
pub(super) trait Search<'a>: Send {
    fn new(instance: &'a Instance, plan: &Plan, seed: u64) -> Self;

    /// Goes on from this plan.
    fn adopt(&mut self, plan: &Plan);

    /// Where it stands now.
    fn current(&self) -> Plan;

    /// How good that is by the present aim. It only serves to compare searches.
    fn energy(&self) -> f64;

    fn work(&mut self, orders: Orders, meter: &mut Meter);

    /// The best plan that it has seen since it was last asked, if that beat the orders'.
    fn take_record(&mut self) -> Option<Plan>;
}

/// A number between `hot` and `cold` whose logarithm follows the phase.
fn falling((hot, cold): (f64, f64), phase: f64) -> f64 {
    hot * libm::pow(cold / hot, phase)
}
