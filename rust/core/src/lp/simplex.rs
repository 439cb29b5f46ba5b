//! A small dense revised simplex for `min c·x` subject to `A x ≥ d`, `x ≥ 0`.
//!
//! It only suggests prices, so it need not be exact. It uses nothing but IEEE arithmetic in a fixed order, so it
//! suggests the same on every computer, which no LP library that cargo alone can build promises.

use crate::Meter;

const TOLERANCE: f64 = 1e-9;
/// Smaller pivots would spoil the inverse.
const LEAST_PIVOT: f64 = 1e-6;
/// What covering one unit of a row from nowhere costs, in machines. It gives the first basis, and caps the prices.
const ARTIFICIAL_COST: f64 = 3.0;

/// A way to use `cost` machines, and what it covers as `(row, amount)`.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub cost: f64,
    pub entries: Vec<(usize, f64)>,
}

impl Column {
    pub fn reduced_cost(&self, prices: &[f64]) -> f64 {
        self.entries.iter().fold(self.cost, |cost, &(row, amount)| cost - amount * prices[row])
    }
}

pub(crate) struct Simplex {
    /// A surplus and an artificial column for each row, then the real ones.
    columns: Vec<Column>,
    basis: Vec<usize>,
    /// Column by column.
    inverse: Vec<f64>,
    values: Vec<f64>,
    duals: Vec<f64>,
    /// The columns that looked best at the last full pricing.
    shortlist: Vec<usize>,
    entries: usize,
}

impl Simplex {
    pub fn new(demand: &[f64]) -> Self {
        let rows = demand.len();
        let unit = |row, cost, amount| Column { cost, entries: vec![(row, amount)] };
        let columns = (0..rows).flat_map(|row| [unit(row, 0.0, -1.0), unit(row, ARTIFICIAL_COST, 1.0)]).collect();
        let (inverse, none) = (vec![0.0; rows * rows], Vec::new);
        let mut simplex = Self {
            columns,
            basis: none(),
            inverse,
            values: vec![],
            duals: vec![],
            shortlist: none(),
            entries: 2 * rows,
        };
        for (row, &amount) in demand.iter().enumerate() {
            // Slightly unequal demands keep degenerate pivots from cycling.
            let amount = amount - 1e-7 * (1.0 + (row * 7919 % 1009) as f64 / 1009.0);
            simplex.basis.push(2 * row + usize::from(amount > 0.0));
            simplex.inverse[row * rows + row] = amount.signum();
            simplex.values.push(amount.abs());
            simplex.duals.push(if amount > 0.0 { ARTIFICIAL_COST } else { 0.0 });
        }
        simplex
    }

    pub fn add(&mut self, column: Column) {
        self.entries += column.entries.len();
        self.columns.push(column);
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    pub fn objective(&self) -> f64 {
        self.basis.iter().zip(&self.values).map(|(&column, value)| self.columns[column].cost * value).sum()
    }

    /// The real columns in use, with their values.
    pub fn solution(&self) -> impl Iterator<Item = (&Column, f64)> {
        let used = self
            .basis
            .iter()
            .zip(&self.values)
            .filter(|(column, value)| **column >= 2 * self.basis.len() && **value > 1e-5);
        used.map(|(&column, &value)| (&self.columns[column], value)).filter(|used| used.0.cost > 0.0)
    }

    /// The real columns that are in the basis or nearest to entering it.
    pub fn best_columns(&self, count: usize) -> Vec<Column> {
        let real = self.columns[2 * self.basis.len()..].iter().filter(|column| column.cost > 0.0);
        let mut ranked: Vec<_> = real.map(|column| (column.reduced_cost(&self.duals), column)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().take(count).map(|ranked| ranked.1.clone()).collect()
    }

    /// Pivots until no column improves the solution, and says whether it got there.
    pub fn optimise(&mut self, meter: &mut Meter) -> bool {
        while meter.is_live() {
            let Some((entering, gain)) = self.entering(meter) else { return true };
            self.pivot(entering, gain, meter);
        }
        false
    }

    fn entering(&mut self, meter: &mut Meter) -> Option<(usize, f64)> {
        const SHORTLIST: usize = 24;
        let priced = |column: usize| (column, self.columns[column].reduced_cost(&self.duals));
        let improves = |priced: &(usize, f64)| priced.1 < -TOLERANCE;
        let mut found: Vec<_> = self.shortlist.iter().map(|&column| priced(column)).filter(improves).collect();
        meter.spend(300);
        if found.len() <= self.shortlist.len() / 2 || found.is_empty() {
            meter.spend(5 * self.columns.len() + 2 * self.entries);
            found = (0..self.columns.len()).map(priced).filter(improves).collect();
            let order = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0));
            if found.len() > SHORTLIST {
                found.select_nth_unstable_by(SHORTLIST, order);
                found.truncate(SHORTLIST);
            }
            found.sort_unstable_by(order);
            self.shortlist = found.iter().map(|found| found.0).collect();
        }
        found.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn pivot(&mut self, entering: usize, gain: f64, meter: &mut Meter) {
        let rows = self.basis.len();
        let mut direction = vec![0.0; rows];
        for &(row, amount) in &self.columns[entering].entries {
            direction.iter_mut().zip(&self.inverse[row * rows..]).for_each(|(sum, cell)| *sum += amount * cell);
        }
        meter.spend(rows * (14 + self.columns[entering].entries.len() / 2));
        // Harris's test: among the rows that nearly tie, the largest pivot leaves.
        let candidates = || (0..rows).filter(|&row| direction[row] > LEAST_PIVOT);
        let limit =
            candidates().map(|row| (self.values[row] + TOLERANCE) / direction[row]).fold(f64::INFINITY, f64::min);
        let tied = candidates().filter(|&row| self.values[row] / direction[row] <= limit);
        let Some(leaving) = tied.max_by(|&a, &b| direction[a].total_cmp(&direction[b])) else {
            // No cost is negative, so only rounding can make a column look unbounded.
            self.columns[entering].cost = f64::INFINITY;
            return;
        };
        let step = self.values[leaving] / direction[leaving];
        self.values.iter_mut().zip(&direction).for_each(|(value, d)| *value = (*value - step * d).max(0.0));
        (self.values[leaving], self.basis[leaving]) = (step, entering);
        for (column, dual) in self.inverse.chunks_mut(rows).zip(&mut self.duals) {
            if column[leaving].abs() > 1e-13 {
                let factor = column[leaving] / direction[leaving];
                column.iter_mut().zip(&direction).for_each(|(cell, d)| *cell -= factor * d);
                column[leaving] = factor;
                *dual += gain * factor;
                meter.spend(8 + rows / 2);
            }
        }
    }
}
