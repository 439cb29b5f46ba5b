//! The edges that leave one configuration: every way to fill one more machine, fullest first.
//!
//! A machine runs part of the class that it finds open, then whole classes, and then, if that class is finished,
//! perhaps part of a new one. Each class on it pays one setup. Building edges this way yields only legal ones,
//! which the paper's printed inequality does not.

use super::configuration::{Graph, OpenClass};
use crate::Meter;

/// Steps through the sub-multisets of some items that fit a room, from the greedy one down to the empty one.
#[derive(Clone, Default)]
pub(super) struct Subsets {
    /// The `(index, count)` of what is taken.
    pub picks: Vec<(usize, u32)>,
    size: u64,
    begun: bool,
}

impl Subsets {
    /// Moves to the next subset, keeping `left` up to date. After the last it is ready to start again.
    fn next(&mut self, sizes: &[u64], left: &mut [u32], room: u64) -> bool {
        let mut from = 0;
        if self.begun {
            let Some((index, count)) = self.picks.pop() else {
                self.begun = false;
                return false;
            };
            if count > 1 {
                self.picks.push((index, count - 1));
            }
            left[index] += 1;
            self.size -= sizes[index];
            from = index + 1;
        }
        self.begun = true;
        for index in from..sizes.len() {
            let (size, free) = (sizes[index], room - self.size);
            if left[index] > 0 && size <= free {
                let count = if left[index] == 1 || size == 0 {
                    left[index]
                } else {
                    (free / size).min(left[index].into()) as u32
                };
                left[index] -= count;
                self.size += u64::from(count) * size;
                self.picks.push((index, count));
            }
        }
        true
    }
}

#[derive(Clone, Copy)]
enum Stage {
    Carried,
    Wholes,
    NextType(usize),
    Part,
}

/// The current edge out of a configuration. It changes the shared counts of untouched classes in place.
#[derive(Clone)]
pub(super) struct Edges {
    /// The class found open, with what is left of it after this machine.
    pub carried: Option<OpenClass>,
    pub carried_part: Subsets,
    pub wholes: Subsets,
    /// The class that this machine opens.
    pub opened: Option<OpenClass>,
    pub opened_part: Subsets,
    stage: Stage,
}

fn is_finished(open: &OpenClass) -> bool {
    open.left.iter().all(|&count| count == 0)
}

impl Edges {
    pub fn new(carried: Option<OpenClass>) -> Self {
        let stage = if carried.is_some() { Stage::Carried } else { Stage::Wholes };
        let none = Subsets::default;
        Self { carried, carried_part: none(), wholes: none(), opened: None, opened_part: none(), stage }
    }

    /// The class that is open after this machine.
    pub fn open(&self) -> Option<&OpenClass> {
        self.opened.as_ref().or(self.carried.as_ref().filter(|carried| !is_finished(carried)))
    }

    fn carried_cost(&self, graph: &Graph) -> u64 {
        if self.carried.is_some() { graph.setup + self.carried_part.size } else { 0 }
    }

    /// The load of this machine.
    pub fn cost(&self, graph: &Graph) -> u64 {
        let opened = if self.opened.is_some() { graph.setup + self.opened_part.size } else { 0 };
        self.carried_cost(graph) + self.wholes.size + opened
    }

    /// Moves to the next edge and says whether there is one, or returns `None` to pause.
    pub fn next(&mut self, graph: &Graph, untouched: &mut [u32], meter: &mut Meter) -> Option<bool> {
        while meter.spend(12) {
            match self.stage {
                Stage::Carried => {
                    let Some(carried) = &mut self.carried else { return Some(false) };
                    let sizes = &graph.types[carried.kind].sizes;
                    meter.spend(sizes.len());
                    // A machine that skips the open class could as well come last, so the empty part ends the list.
                    self.carried_part.next(sizes, &mut carried.left, graph.capacity - graph.setup);
                    if self.carried_part.picks.is_empty() {
                        return Some(false);
                    }
                    self.stage = Stage::Wholes;
                }
                Stage::Wholes => {
                    meter.spend(graph.types.len());
                    let room = graph.capacity - self.carried_cost(graph);
                    if !self.wholes.next(&graph.whole, untouched, room) {
                        self.stage = Stage::Carried;
                        continue;
                    }
                    if self.open().is_none() && room - self.wholes.size >= graph.setup {
                        self.stage = Stage::NextType(0);
                    }
                    if self.carried.is_some() || !self.wholes.picks.is_empty() {
                        return Some(true);
                    }
                }
                Stage::NextType(from) => {
                    let room = graph.capacity - self.cost(graph) - graph.setup;
                    let can_open = |&kind: &usize| {
                        let class = &graph.types[kind];
                        untouched[kind] > 0 && class.sizes.last() <= Some(&room) && class.can_split()
                    };
                    let found = (from..graph.types.len()).find(can_open);
                    meter.spend(20 + 2 * (found.unwrap_or(graph.types.len()) - from));
                    self.opened = found.map(|kind| OpenClass { kind, left: graph.types[kind].counts.clone() });
                    self.stage = found.map_or(Stage::Wholes, |kind| {
                        untouched[kind] -= 1;
                        Stage::Part
                    });
                }
                Stage::Part => {
                    let room = graph.capacity - self.carried_cost(graph) - self.wholes.size - graph.setup;
                    let opened = self.opened.as_mut()?;
                    meter.spend(opened.left.len());
                    if !self.opened_part.next(&graph.types[opened.kind].sizes, &mut opened.left, room) {
                        untouched[opened.kind] += 1;
                        self.stage = Stage::NextType(opened.kind + 1);
                        self.opened = None;
                    } else if !self.opened_part.picks.is_empty() && !is_finished(opened) {
                        return Some(true);
                    }
                }
            }
        }
        None
    }

    /// Gives back the untouched classes that the current edge took.
    pub fn undo(&self, untouched: &mut [u32]) {
        for &(kind, count) in &self.wholes.picks {
            untouched[kind] += count;
        }
        if let Some(opened) = &self.opened {
            untouched[opened.kind] += 1;
        }
    }
}
