//! The most valuable load of one machine: a knapsack in which entering a class has a weight and a value of its own.

use std::ops::Add;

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
#[derive(Default)]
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
            self.extend(&mut next, width, after, after, piece.weight, piece.value);
            if self.starts_class(index) {
                let last = index + self.pieces[index..].iter().take_while(|other| other.class == piece.class).count() - 1;
                let (weight, value) = self.entries[piece.class];
                self.offsets[2 * index + 1] = next;
                self.extend(&mut next, width, self.row_after(last), self.offsets[2 * index], weight, value);
            }
        }
        next
    }

    /// Writes the next row: the better of `without`, and `with` after paying `weight` for `value`.
    fn extend(&mut self, next: &mut usize, width: usize, without: usize, with: usize, weight: usize, value: V) {
        let (old, new) = self.cells.split_at_mut(*next);
        let weight = weight.min(width);
        new[..weight].copy_from_slice(&old[without..without + weight]);
        let choices = old[without + weight..without + width].iter().zip(&old[with..with + width - weight]);
        for (cell, (&skip, &take)) in new[weight..width].iter_mut().zip(choices) {
            *cell = larger(take + value, skip);
        }
        *next += width;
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

    /// For each piece, the best load that starts with it: its value, and the piece's index for [`Self::trace`].
    pub fn openings(&self, room: usize) -> impl Iterator<Item = (V, usize)> + '_ {
        self.pieces.iter().enumerate().filter_map(move |(index, piece)| {
            let (weight, value) = self.entries[piece.class];
            let left = room.checked_sub(weight + piece.weight)?;
            Some((self.cells[self.row_after(index) + left] + piece.value + value, index))
        })
    }

    /// The `(kind, count)` pairs of the best load that starts with a piece.
    pub fn trace(&self, first: usize, mut room: usize) -> Vec<(usize, u32)> {
        let mut load: Vec<(usize, u32)> = Vec::new();
        let mut is_entered = true;
        room -= self.entries[self.pieces[first].class].0;
        for (index, piece) in self.pieces.iter().enumerate().skip(first) {
            if index > first && self.starts_class(index) {
                let (weight, value) = self.entries[piece.class];
                let inside = room.checked_sub(weight).map(|left| self.cells[self.offsets[2 * index] + left] + value);
                is_entered = inside == Some(self.cells[self.offsets[2 * index + 1] + room]);
                room -= if is_entered { weight } else { 0 };
            }
            let pays = || self.cells[self.offsets[2 * index] + room] > self.cells[self.row_after(index) + room];
            if index == first || is_entered && pays() {
                room -= piece.weight;
                match load.last_mut().filter(|last| last.0 == piece.kind) {
                    Some(last) => last.1 += piece.count,
                    None => load.push((piece.kind, piece.count)),
                }
            }
        }
        load
    }
}

/// The unit by which weights and room are divided, rounding down, to keep a table of `rows` within `cells`.
/// That lets more loads fit, so the best value can only rise, and a refutation still holds.
pub(crate) fn unit_for(room: u64, grain: u64, rows: usize, cells: usize) -> u64 {
    let width = (cells / rows.max(1)).clamp(256, 1 << 16) as u64;
    grain * (room / grain).div_ceil(width).max(1)
}
