//! Stage 5 (paper §3.3): the nodes of the graph, and their compact keys.
//!
//! The paper counts what is finished. Counting what is left says the same, and is what the search needs.

use super::class_types::ClassType;
use crate::tree::KeyWriter;

/// The one class that is begun but not finished.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpenClass {
    /// Its type.
    pub kind: usize,
    /// How many items of each of the type's sizes are left.
    pub left: Vec<u32>,
}

/// What is left after some machines of a block-schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration {
    /// How many classes of each type are not begun.
    pub untouched: Vec<u32>,
    /// The open class, if any.
    pub open: Option<OpenClass>,
}

/// The fixed part of a search: types, setup and capacity.
pub struct Graph<'a> {
    /// The class types.
    pub types: &'a [ClassType],
    /// The common setup.
    pub setup: u64,
    /// The most that one machine may hold. Each item must fit with its setup.
    pub capacity: u64,
    /// What a whole class of each type costs.
    pub(super) whole: Vec<u64>,
    /// The fewest machines that a class of each type is on.
    pub(super) pieces: Vec<u64>,
    most_classes: Vec<u32>,
    most_items: Vec<u32>,
}

impl<'a> Graph<'a> {
    /// Prepares the graph for one capacity.
    pub fn new(types: &'a [ClassType], setup: u64, capacity: u64) -> Self {
        let mut most_items = vec![0; types.iter().map(|kind| kind.sizes.len()).max().unwrap_or(0)];
        for kind in types {
            most_items.iter_mut().zip(&kind.counts).for_each(|(most, &count)| *most = count.max(*most));
        }
        let whole = types.iter().map(|kind| setup + kind.work).collect();
        let most_classes = types.iter().map(|kind| kind.members.len() as u32).collect();
        let mut graph = Self { types, setup, capacity, whole, pieces: Vec::new(), most_classes, most_items };
        graph.pieces = types.iter().map(|kind| graph.pieces_for(kind.work)).collect();
        graph
    }

    /// The node at which nothing is begun.
    pub fn source(&self) -> Configuration {
        Configuration { untouched: self.most_classes.clone(), open: None }
    }

    /// Writes a key that no other configuration has. All keys of a graph are equally long.
    pub fn encode(&self, untouched: &[u32], open: Option<&OpenClass>, key: &mut Vec<u64>) {
        let mut writer = KeyWriter::new(key);
        for (&count, &most) in untouched.iter().zip(&self.most_classes) {
            writer.push(count, most);
        }
        writer.push(open.map_or(0, |open| open.kind as u32 + 1), self.types.len() as u32);
        let left = open.map_or(&[][..], |open| &open.left);
        for (index, &most) in self.most_items.iter().enumerate() {
            writer.push(left.get(index).copied().unwrap_or(0), most);
        }
    }

    /// The steps for looking once at every count of a configuration.
    pub(super) fn width(&self) -> usize {
        self.types.len() + self.most_items.len()
    }

    pub(super) fn pieces_for(&self, work: u64) -> u64 {
        let room = self.capacity.saturating_sub(self.setup);
        if work <= room { 1 } else { work.div_ceil(room.max(1)) }
    }
}
