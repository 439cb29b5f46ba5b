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
/// The cost of a column that is in the basis but must leave it.
const BARRED: f64 = 1000.0;
/// The inverse is thrown away once rounding has put a row out by this much.
const DRIFT: f64 = 1e-6;
/// When the programme changes, so many columns for each row are kept.
const KEPT: usize = 5;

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

    /// Whether it uses machines, and is allowed to.
    fn is_real(&self) -> bool {
        self.cost > 0.0 && self.cost < BARRED
    }
}

#[derive(Clone, Default)]
pub(crate) struct Simplex {
    /// A surplus and an artificial column for each row, then the real ones.
    columns: Vec<Column>,
    basis: Vec<usize>,
    /// Column by column.
    inverse: Vec<f64>,
    demand: Vec<f64>,
    values: Vec<f64>,
    duals: Vec<f64>,
    /// The columns that looked best at the last full pricing.
    shortlist: Vec<usize>,
    entries: usize,
}

/// Slightly unequal demands keep degenerate pivots from cycling.
fn perturbed(demand: &[f64]) -> Vec<f64> {
    demand.iter().enumerate().map(|(row, amount)| amount - 1e-7 * (1.0 + (row * 7919 % 1009) as f64 / 1009.0)).collect()
}

impl Simplex {
    pub fn new(demand: &[f64]) -> Self {
        let unit = |row, cost, amount| Column { cost, entries: vec![(row, amount)] };
        let columns = (0..demand.len()).flat_map(|row| [unit(row, 0.0, -1.0), unit(row, ARTIFICIAL_COST, 1.0)]);
        let mut simplex = Self {
            columns: columns.collect(),
            demand: perturbed(demand),
            entries: 2 * demand.len(),
            ..Self::default()
        };
        simplex.restart();
        simplex
    }

    /// Goes back to the basis of surplus and artificial columns.
    fn restart(&mut self) {
        let rows = self.demand.len();
        self.basis = (0..rows).map(|row| 2 * row + usize::from(self.demand[row] > 0.0)).collect();
        self.values = self.demand.iter().map(|amount| amount.abs()).collect();
        self.duals = self.basis.iter().map(|&column| self.columns[column].cost).collect();
        self.inverse = vec![0.0; rows * rows];
        (0..rows).for_each(|row| self.inverse[row * rows + row] = self.demand[row].signum());
    }

    /// Turns to another demand and bars some real columns. The basis stays, which saves most of the pivots.
    pub fn change(&mut self, demand: &[f64], is_allowed: impl Fn(&Column) -> bool, meter: &mut Meter) {
        let rows = self.demand.len();
        meter.spend(2 * rows * rows + 60 * self.columns.len() + 6 * self.entries);
        for column in self.columns[2 * rows..].iter_mut().filter(|column| column.is_real() && !is_allowed(column)) {
            column.cost = BARRED;
        }
        let (has_drifted, old) = (self.has_drifted(), std::mem::replace(&mut self.demand, perturbed(demand)));
        if has_drifted {
            self.restart();
        }
        self.forget_columns();
        let costs: Vec<_> = self.basis.iter().map(|&column| self.columns[column].cost).collect();
        let dual = |column: &[f64]| column.iter().zip(&costs).map(|(cell, cost)| cell * cost).sum();
        self.duals = self.inverse.chunks(rows.max(1)).map(dual).collect();
        let shift: Vec<_> =
            (0..rows).map(|row| (row, self.demand[row] - old[row])).filter(|row| row.1 != 0.0).collect();
        if !has_drifted && !shift.is_empty() {
            self.follow(shift, meter);
        }
    }

    /// Moves the solution towards the new demand as far as the basis allows. A barred column covers the rest.
    fn follow(&mut self, mut shift: Vec<(usize, f64)>, meter: &mut Meter) {
        let size: f64 = shift.iter().map(|row| row.1.abs()).sum();
        shift.iter_mut().for_each(|row| row.1 /= size);
        let column = Column { cost: BARRED, entries: shift };
        let direction = self.direction(&column, meter);
        let falls: Vec<_> = direction.iter().map(|rise| -rise).collect();
        let blocked = self.leaving(&falls).map(|row| (row, self.values[row] / falls[row])).filter(|row| row.1 < size);
        let way = blocked.map_or(size, |row| row.1);
        self.values.iter_mut().zip(&direction).for_each(|(value, rise)| *value = (*value + way * rise).max(0.0));
        if let Some((leaving, _)) = blocked {
            (self.values[leaving], self.basis[leaving]) = (size - way, self.columns.len());
            self.invert(leaving, &direction, column.reduced_cost(&self.duals), meter);
            self.add(column);
        }
    }

    fn has_drifted(&self) -> bool {
        let mut left = self.demand.clone();
        for (&column, value) in self.basis.iter().zip(&self.values) {
            self.columns[column].entries.iter().for_each(|&(row, amount)| left[row] -= amount * value);
        }
        !left.iter().zip(&self.demand).all(|(left, demand)| left.abs() <= DRIFT * (1.0 + demand.abs()))
    }

    /// Drops the real columns that are barred or far from entering, unless they are in the basis.
    fn forget_columns(&mut self) {
        let first = 2 * self.basis.len();
        let mut is_kept: Vec<_> =
            (0..self.columns.len()).map(|at| at < first || self.columns[at].cost == 0.0).collect();
        let nearest = self.ranked().into_iter().take(KEPT * self.basis.len());
        nearest.chain(self.basis.iter().copied()).for_each(|column| is_kept[column] = true);
        let places: Vec<_> = is_kept
            .iter()
            .scan(0, |next, &is_kept| Some(std::mem::replace(next, *next + usize::from(is_kept))))
            .collect();
        self.basis.iter_mut().for_each(|column| *column = places[*column]);
        let mut is_kept = is_kept.into_iter();
        self.columns.retain(|_| is_kept.next() == Some(true));
        self.entries = self.columns.iter().map(|column| column.entries.len()).sum();
        self.shortlist.clear();
    }

    /// The real columns, those nearest to entering first.
    fn ranked(&self) -> Vec<usize> {
        let real = (2 * self.basis.len()..self.columns.len()).filter(|&column| self.columns[column].is_real());
        let mut ranked: Vec<_> = real.map(|column| (self.columns[column].reduced_cost(&self.duals), column)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|ranked| ranked.1).collect()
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
        used.map(|(&column, &value)| (&self.columns[column], value)).filter(|used| used.0.is_real())
    }

    /// The real columns that are in the basis or nearest to entering it.
    pub fn best_columns(&self, count: usize) -> Vec<Column> {
        self.ranked().into_iter().take(count).map(|column| self.columns[column].clone()).collect()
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
        let direction = self.direction(&self.columns[entering], meter);
        let Some(leaving) = self.leaving(&direction) else {
            // No cost is negative, so only rounding can make a column look unbounded.
            self.columns[entering].cost = f64::INFINITY;
            return;
        };
        let step = self.values[leaving] / direction[leaving];
        self.values.iter_mut().zip(&direction).for_each(|(value, d)| *value = (*value - step * d).max(0.0));
        (self.values[leaving], self.basis[leaving]) = (step, entering);
        self.invert(leaving, &direction, gain, meter);
    }

    /// A column in terms of the basis.
    fn direction(&self, column: &Column, meter: &mut Meter) -> Vec<f64> {
        let rows = self.basis.len();
        let mut direction = vec![0.0; rows];
        for &(row, amount) in &column.entries {
            direction.iter_mut().zip(&self.inverse[row * rows..]).for_each(|(sum, cell)| *sum += amount * cell);
        }
        meter.spend(rows * (14 + column.entries.len() / 2));
        direction
    }

    /// Harris's test: among the rows that nearly tie in reaching 0 first, that with the largest pivot.
    fn leaving(&self, falls: &[f64]) -> Option<usize> {
        let candidates = || (0..falls.len()).filter(|&row| falls[row] > LEAST_PIVOT);
        let limit = candidates().map(|row| (self.values[row] + TOLERANCE) / falls[row]).fold(f64::INFINITY, f64::min);
        let tied = candidates().filter(|&row| self.values[row] / falls[row] <= limit);
        tied.max_by(|&a, &b| falls[a].total_cmp(&falls[b]))
    }

    /// Brings the inverse and the duals up to date with the column that has entered.
    fn invert(&mut self, leaving: usize, direction: &[f64], gain: f64, meter: &mut Meter) {
        let rows = self.basis.len();
        for (column, dual) in self.inverse.chunks_mut(rows).zip(&mut self.duals) {
            if column[leaving].abs() > 1e-13 {
                let factor = column[leaving] / direction[leaving];
                column.iter_mut().zip(direction).for_each(|(cell, d)| *cell -= factor * d);
                column[leaving] = factor;
                *dual += gain * factor;
                meter.spend(8 + rows / 2);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Random};

    #[test]
    fn a_changed_programme_has_the_optimum_of_a_fresh_one() {
        let (budget, random) = (Budget::default(), &mut Random::new(0));
        let meter = &mut budget.meter(u64::MAX);
        for _ in 0..300 {
            let rows = 1 + random.below(8);
            let mut any = |most| (0..rows).map(|_| random.below(most) as f64).collect::<Vec<_>>();
            let column = |amounts: Vec<f64>| Column { cost: 1.0, entries: amounts.into_iter().enumerate().collect() };
            let mut columns: Vec<_> = (0..KEPT * rows).map(|_| column(any(3))).collect();
            let mut warm = Simplex::new(&any(9));
            columns.iter().for_each(|column| warm.add(column.clone()));
            for most in (1..=2 * rows).rev() {
                let is_allowed = |column: &Column| column.entries.iter().map(|row| row.1).sum::<f64>() <= most as f64;
                let demand = any(9);
                let mut fresh = Simplex::new(&demand);
                columns.retain(is_allowed);
                columns.iter().for_each(|column| fresh.add(column.clone()));
                warm.change(&demand, is_allowed, meter);
                assert!(warm.optimise(meter) && fresh.optimise(meter));
                assert!((warm.objective() - fresh.objective()).abs() < 1e-5);
            }
        }
    }
}
