//! The most valuable bins of each size.

use super::bins::Packing;
use crate::Meter;
use crate::lp::{Column, Pricing};
use crate::partition::bounds::knapsack::{Item, Knapsack};

pub(super) struct Pricer {
    pub packing: Packing,
    /// The largest bin that the table prices, in machines.
    pub exact: u64,
    pub unit: u64,
    pub table: Knapsack<f32>,
}

impl Pricer {
    /// Whether this pricer could have made the column.
    pub fn allows(&self, column: &Column) -> bool {
        let (items, size) = (&self.packing.items, column.cost as u64);
        let unit = if size <= self.exact { self.unit } else { 1 };
        let weight: f64 = column.entries.iter().map(|&(row, count)| count * (items[row].0 / unit) as f64).sum();
        let is_possible = |&(row, count): &(usize, f64)| {
            count <= f64::from(items[row].1) && (size > self.exact || count.fract() == 0.0)
        };
        weight <= (self.packing.bins.room(size) / unit) as f64 * (1.0 + 1e-12) && column.entries.iter().all(is_possible)
    }

    /// The best bin of the next size, if classes may be cut.
    fn fractional(&self, prices: &[f64]) -> Column {
        let items = &self.packing.items;
        let density = |row: usize| prices[row] / (items[row].0 as f64 + 1e-9);
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
        let mut column = Column { cost: (self.exact + 1) as f64, entries: Vec::new() };
        let mut room = self.packing.bins.room(self.exact + 1);
        for (row, (weight, count)) in order.into_iter().map(|row| (row, items[row])) {
            let rest = room.checked_sub(weight * u64::from(count));
            column.entries.push((row, if rest.is_some() { count.into() } else { room as f64 / weight as f64 }));
            let Some(rest) = rest else { break };
            room = rest;
        }
        column
    }
}

impl Pricing for Pricer {
    fn price(&mut self, prices: &[f64], meter: &mut Meter) -> (f64, Vec<Column>) {
        let (Packing { bins, machines, items }, unit) = (&self.packing, self.unit);
        let (cells, largest) = (|size| (bins.room(size) / unit) as usize, self.exact.min(*machines));
        let item = |(&(weight, count), &price): (&(u64, u32), &f64)| Item {
            class: 0,
            weight: (weight / unit) as usize,
            value: price as f32,
            count,
        };
        let filled = self.table.fill(items.iter().zip(prices).map(item), vec![(0, 0.0)], cells(largest));
        meter.spend(filled / 3 + 60 * items.len() * largest as usize);
        let (mut most, mut columns) = (0.0f64, Vec::new());
        for size in 1..=largest {
            most = most.max(f64::from(self.table.best(cells(size))) / size as f64);
            for load in self.table.best_loads(cells(size), 4 + items.len() / 4 / size as usize) {
                meter.spend(8 * items.len());
                let entries = load.into_iter().map(|(row, count)| (row, count.into())).collect();
                columns.push(Column { cost: size as f64, entries });
            }
        }
        if *machines > self.exact {
            let column = self.fractional(prices);
            most = most.max(1.0 - column.reduced_cost(prices) / column.cost);
            columns.push(column);
        }
        (most, columns)
    }
}
