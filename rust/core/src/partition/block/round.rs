//! Stage 3 (paper §3.2): share the allowed error among the stages, and round the items up.
//!
//! The slack is cut in fifths. Grouping may cost three, undoing the placeholders one, and rounding the rest.

use super::group::Grouped;
use crate::partition::Instance;
use crate::partition::instance::Builder;

/// How coarse the reduction may be.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// Jobs and classes below this are tiny.
    pub threshold: u64,
    /// Items are rounded up to multiples of this.
    pub unit: u64,
    /// A block-schedule within the bound stays within this when reduced, so a no at this capacity is a proof.
    pub narrowest: u64,
    /// A reduced plan within this restores to one within the bound plus the slack.
    pub widest: u64,
}

impl Precision {
    /// The coarsest reduction that adds at most `slack` to `bound`.
    pub fn new(bound: u64, slack: u64) -> Self {
        let fifth = slack / 5;
        let (threshold, grouped) = (fifth + 1, bound + 3 * fifth);
        let items_per_machine = (grouped / threshold).saturating_add(1).saturating_mul(2);
        let error = (slack - 4 * fifth) / items_per_machine;
        Self {
            threshold,
            unit: error + 1,
            narrowest: grouped + items_per_machine * error,
            widest: bound + slack - fifth,
        }
    }
}

/// Rounds all items but the placeholders. Setups stay as they are.
pub fn round(grouped: &Grouped, unit: u64) -> Instance {
    let items = &grouped.items;
    let mut builder = Builder::default();
    for (index, class) in items.classes().iter().enumerate() {
        let unit = if index + grouped.placeholders < items.classes().len() { unit } else { 1 };
        builder.class(class.setup, items.jobs_of(class).map(|(size, item)| (size.next_multiple_of(unit), item)));
    }
    builder.finish(items.machines())
}
