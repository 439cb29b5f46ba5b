//! The parts of the search that can be switched off, to measure what each is worth.

/// A part of the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The subset-sum packing that gives the first good plan.
    Packing,
    /// Choosing a swap's partner by its size.
    Matching,
    /// Sharing two machines' jobs out again by meeting in the middle.
    Resplitting,
    /// Packing a few machines again from scratch.
    Repacking,
    /// The weight on total load, which rewards saved setups.
    LoadWeight,
    /// Choosing the groups of classes first.
    Grouping,
    /// The component bound.
    Components,
    /// The configuration bound, and the plans that it suggests.
    Configurations,
    /// The complete search.
    Search,
    /// The complete search over the groups that a few classes form.
    GroupSearch,
}

impl Part {
    /// Every part.
    pub const ALL: [Self; 10] = [
        Self::Packing,
        Self::Matching,
        Self::Resplitting,
        Self::Repacking,
        Self::LoadWeight,
        Self::Grouping,
        Self::Components,
        Self::Configurations,
        Self::Search,
        Self::GroupSearch,
    ];
}
