//! Stage 4 (paper §3.3): classes with the same rounded items are interchangeable, so only their number matters.

use crate::partition::Instance;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The classes that have one multiset of sizes.
#[derive(Debug)]
pub struct ClassType {
    /// The distinct sizes, largest first.
    pub sizes: Vec<u64>,
    /// How many items of each size one class has.
    pub counts: Vec<u32>,
    /// The sum of one class's items.
    pub work: u64,
    /// The classes of this type.
    pub members: Vec<usize>,
}

impl ClassType {
    /// Whether a class of this type has more than one item.
    pub fn can_split(&self) -> bool {
        self.counts != [1]
    }
}

/// The types that occur, the most work first.
pub fn class_types(instance: &Instance) -> Vec<ClassType> {
    let mut members: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, class) in instance.classes().iter().enumerate() {
        let mut sizes = instance.durations()[class.jobs()].to_vec();
        sizes.sort_unstable_by_key(|&size| Reverse(size));
        members.entry(Reverse((class.work, sizes))).or_default().push(index);
    }
    let describe = |(Reverse((work, items)), members): (Reverse<(u64, Vec<u64>)>, _)| {
        let (sizes, counts) = items.chunk_by(|a, b| a == b).map(|equal| (equal[0], equal.len() as u32)).unzip();
        ClassType { sizes, counts, work, members }
    };
    members.into_iter().map(describe).collect()
}
