//! The prices behind a bound, kept so that someone else can check it. `docs/certificates.md` says how.

use super::classes;
use super::components::ComponentBound;
use super::configurations::{ConfigurationBound, Prices};
use crate::Budget;
use crate::partition::Instance;
use crate::partition::simplify::{kinds, simplify};
use std::sync::Arc;

/// The verifier fills at most so many cells of tables, so larger proofs are not kept.
pub(crate) const MOST_CELLS: u64 = 150_000_000;
/// A search proves nothing on more kinds of job than this, so no prices are looked for afresh.
const MOST_ROWS: usize = 600;

/// A proof that no plan ends by `guess`.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// In ticks.
    pub guess: u64,
    /// A job of each class that has a price, and then the shortest of each kind of job that has.
    pub classes: Vec<u32>,
    /// Empty for the component bound, which has one step.
    pub kinds: Vec<u32>,
    /// For the component bound, the largest bin that its table prices, in machines.
    pub exact: u64,
    /// A tree, with each split before its lower half and that before its upper half.
    pub steps: Vec<Step>,
}

/// A node of a proof's tree.
#[derive(Clone, Debug)]
pub enum Step {
    /// Plans set this class up at most so many times, or more.
    Split(usize, u64),
    /// These prices refute the branch, even when times are rounded down to this unit.
    Priced(Arc<Prices>, u64),
}

/// The best proof that prices give of any guess up to `ceiling`, for a bound that was found in another way.
pub fn find(instance: &Instance, ceiling: u64, budget: &Budget) -> Option<Evidence> {
    let guesses = Some(classes::bound(instance).value..=ceiling).filter(|guesses| !guesses.is_empty())?;
    let mut components = ComponentBound::new(instance);
    components.work(instance, guesses.clone(), &mut budget.meter(budget.remaining() / 4));
    let low = components.refuted.map_or(*guesses.start(), |guess| (guess + 1).next_multiple_of(instance.grain()));
    let simple = simplify(instance, &mut budget.meter(u64::MAX))?;
    let kinds = kinds(&simple);
    if low > ceiling || kinds.len() > MOST_ROWS {
        return components.evidence;
    }
    let mut configurations = ConfigurationBound::new(&simple, &kinds, low..=ceiling);
    configurations.work(low..=ceiling, &mut budget.meter(u64::MAX));
    configurations.evidence().filter(|evidence| evidence.guess >= low).or(components.evidence)
}
