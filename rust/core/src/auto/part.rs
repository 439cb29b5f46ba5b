//! The parts of the search that can be switched off, to measure what each is worth.

/// A part of the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The subset-sum packing that gives the first good plan.
    Packing,
    /// Moving jobs without taking any back.
    Shifts,
    /// Moving two jobs together.
    Pairs,
    /// Moving a whole batch.
    Batches,
    /// Choosing a swap's partner by its size.
    Matching,
    /// Choosing a machine that already has the class.
    Aiming,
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
}

impl Part {
    /// Every part.
    pub const ALL: [Self; 13] = [
        Self::Packing,
        Self::Shifts,
        Self::Pairs,
        Self::Batches,
        Self::Matching,
        Self::Aiming,
        Self::Resplitting,
        Self::Repacking,
        Self::LoadWeight,
        Self::Grouping,
        Self::Components,
        Self::Configurations,
        Self::Search,
    ];
}
