//! The most valuable load of one machine: a knapsack in which entering a class has a weight and a value of its own.

use std::cmp::Ordering;
use std::ops::{Add, Range};

/// Jobs of one kind that are taken together or not at all. Any count is a sum of such pieces.
#[derive(Clone, Copy)]
struct Piece<V> {
    kind: usize,
    count: u32,
    class: usize,
    weight: usize,
    value: V,
}

/// One kind of item, with weights already divided by the table's unit.
pub(crate) struct Item<V> {
    pub class: usize,
    pub weight: usize,
    pub value: V,
    pub count: u32,
}

/// For each kind and room, the best value from that kind on, given that its class is entered.
#[derive(Clone, Default)]
pub(crate) struct Knapsack<V> {
    pieces: Vec<Piece<V>>,
    /// Each class's weight and value.
    entries: Vec<(usize, V)>,
    first_piece: Vec<usize>,
    /// Row `2i` holds the values from piece `i` on, and row `2i + 1`, for a class's first piece, the same before
    /// entering it. Rows that are not needed take no room.
    offsets: Vec<usize>,
    cells: Vec<V>,
}

fn larger<V: PartialOrd>(a: V, b: V) -> V {
    if a > b { a } else { b }
}

impl<V: Copy + Default + PartialOrd + Add<Output = V>> Knapsack<V> {
    /// Fills the table for rooms up to `room`, and returns the number of cells. Items come class by class.
    pub fn fill(&mut self, items: impl Iterator<Item = Item<V>>, entries: Vec<(usize, V)>, room: usize) -> usize {
        self.entries = entries;
        self.pieces.clear();
        self.first_piece.clear();
        for (kind, item) in items.enumerate() {
            self.first_piece.push(self.pieces.len());
            let mut left = item.count.min(room.checked_div(item.weight).map_or(u32::MAX, |most| most as u32));
            let mut count = 1;
            while left > 0 {
                count = left.min(count);
                let value = (0..count).fold(V::default(), |sum, _| sum + item.value);
                self.pieces.push(Piece { kind, count, class: item.class, weight: count as usize * item.weight, value });
                (left, count) = (left - count, 2 * count);
            }
        }
        let (width, end) = (room + 1, self.pieces.len());
        let rows = 1 + end + (0..end).filter(|&piece| self.starts_class(piece)).count();
        self.cells.resize(rows * width, V::default());
        self.cells[..width].fill(V::default());
        self.offsets = vec![0; 2 * end + 2];
        let mut next = width;
        for index in (0..end).rev() {
            let (piece, after) = (self.pieces[index], self.row_after(index));
            self.offsets[2 * index] = next;
            self.cells.copy_within(after..after + width, next);
            self.improve(next, width, after, piece.weight, piece.value);
            next += width;
            if self.starts_class(index) {
                let (own, (weight, value)) = (self.class_from(index), self.entries[piece.class]);
                let beyond = self.row_after(own.end - 1);
                self.offsets[2 * index + 1] = next;
                self.cells.copy_within(beyond..beyond + width, next);
                if value > V::default() {
                    // Entering must not pay without a job, so each piece is tried as the first.
                    for first in own {
                        let piece = self.pieces[first];
                        self.improve(next, width, self.row_after(first), weight + piece.weight, value + piece.value);
                    }
                } else {
                    self.improve(next, width, self.offsets[2 * index], weight, value);
                }
                next += width;
            }
        }
        next
    }

    /// Lets the newest row also pay `weight` for `value` and go on with an older one.
    fn improve(&mut self, row: usize, width: usize, rest: usize, weight: usize, value: V) {
        let (old, new) = self.cells.split_at_mut(row);
        for (cell, &rest) in new[weight.min(width)..width].iter_mut().zip(&old[rest..]) {
            *cell = larger(rest + value, *cell);
        }
    }

    /// The pieces of one class, from this one on.
    fn class_from(&self, piece: usize) -> Range<usize> {
        piece..piece + self.pieces[piece..].partition_point(|other| other.class == self.pieces[piece].class)
    }

    fn starts_class(&self, piece: usize) -> bool {
        piece == 0 || self.pieces.get(piece).is_none_or(|own| own.class != self.pieces[piece - 1].class)
    }

    fn row_after(&self, piece: usize) -> usize {
        self.offsets[2 * (piece + 1) + usize::from(self.starts_class(piece + 1))]
    }

    /// The best value of any load within `room`.
    pub fn best(&self, room: usize) -> V {
        self.cells[self.offsets[1] + room]
    }

    /// The best value from this kind on, with its class entered. The kind must fit the table's room.
    pub fn best_from(&self, kind: usize, room: usize) -> V {
        self.cells[self.offsets[2 * self.first_piece[kind]] + room]
    }

    /// The value of the best load that starts with this piece, if it fits.
    fn opening(&self, index: usize, room: usize) -> Option<V> {
        let (piece, (weight, value)) = (self.pieces[index], self.entries[self.pieces[index].class]);
        Some(self.cells[self.row_after(index) + room.checked_sub(weight + piece.weight)?] + (value + piece.value))
    }

    /// Some of the best loads, each starting with another piece, as `(kind, count)` pairs.
    pub fn best_loads(&self, room: usize, count: usize) -> impl Iterator<Item = Vec<(usize, u32)>> + '_ {
        let mut openings: Vec<_> =
            (0..self.pieces.len()).filter_map(|first| Some((self.opening(first, room)?, first))).collect();
        openings.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
        openings.into_iter().take(count).map(move |opening| self.trace(opening.1, room))
    }

    fn trace(&self, first: usize, mut room: usize) -> Vec<(usize, u32)> {
        let (mut load, mut next) = (Vec::<(usize, u32)>::new(), Some(first));
        while let Some(first) = next {
            let own = self.class_from(first);
            room -= self.entries[self.pieces[first].class].0;
            for (index, piece) in own.clone().map(|index| (index, self.pieces[index])) {
                if index == first
                    || self.cells[self.offsets[2 * index] + room] > self.cells[self.row_after(index) + room]
                {
                    room -= piece.weight;
                    match load.last_mut().filter(|last| last.0 == piece.kind) {
                        Some(last) => last.1 += piece.count,
                        None => load.push((piece.kind, piece.count)),
                    }
                }
            }
            let (mut best, later) = (Some(V::default()), own.end..self.pieces.len());
            next = None;
            for index in later {
                let value = self.opening(index, room);
                if value > best {
                    (best, next) = (value, Some(index));
                }
            }
        }
        load
    }
}

/// The unit by which weights and room are divided, rounding down, to keep a table of `rows` within `cells`.
/// That lets more loads fit, so the best value can only rise, and a refutation still holds.
pub(crate) fn unit_for(room: u64, grain: u64, rows: usize, cells: usize) -> u64 {
    let width = (cells / rows.max(1)).clamp(256, (cells >> 5).max(256)) as u64;
    grain * (room / grain).div_ceil(width).max(1)
}
