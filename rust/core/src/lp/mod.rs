//! Column generation for "how many machines does it take?". It suggests prices, and proves nothing.

mod simplex;

use crate::Meter;
pub(crate) use simplex::{Column, Simplex};

/// Pricing at a mix of the best prices so far and the current duals converges much faster than at the duals alone.
/// The best prices' share starts here, and falls while moving away from them pays.
const SMOOTHING: f64 = 0.8;
/// Differences in machines below this share are rounding noise.
const NOISE: f64 = 2e-6;

/// Pricing with a table this large takes a few milliseconds.
const MOST_CELLS: usize = 1 << 23;

/// Finds the columns that are worth most at given prices.
pub(crate) trait Pricing {
    /// The most value that any column has per machine, and some of the best columns.
    fn price(&mut self, prices: &[f64], meter: &mut Meter) -> (f64, Vec<Column>);
}

/// Where column generation stands.
pub(crate) enum Progress {
    Paused,
    /// At these prices the demand seems to be worth more than all machines can hold.
    Exceeds(Vec<f64>),
    /// The machines seem to suffice.
    Suffices,
}

#[derive(Clone)]
pub(crate) struct Generation {
    pub simplex: Simplex,
    demand: Vec<f64>,
    /// The best prices so far, scaled so that one machine holds a value of 1.
    pub center: Vec<f64>,
    /// The machines that those prices show to be needed, unless the columns have changed since.
    needed: Option<f64>,
    share: f64,
}

impl Generation {
    pub fn new(demand: Vec<f64>, prices: Vec<f64>, columns: impl IntoIterator<Item = Column>) -> Self {
        let mut simplex = Simplex::new(&demand);
        columns.into_iter().for_each(|column| simplex.add(column));
        Self { simplex, demand, center: prices, needed: None, share: SMOOTHING }
    }

    /// Turns to a similar programme. The basis and the best prices stay.
    pub fn change(&mut self, demand: Vec<f64>, is_allowed: impl Fn(&Column) -> bool, meter: &mut Meter) {
        self.simplex.change(&demand, is_allowed, meter);
        (self.demand, self.needed) = (demand, None);
    }

    pub fn demand(&self) -> &[f64] {
        &self.demand
    }

    /// Generates columns until it is clear whether `machines` suffice, and if they do, until the solution is within
    /// `precision` machines of the best. After `Exceeds` the caller may allow more columns and call again.
    pub fn resume(&mut self, pricing: &mut impl Pricing, machines: f64, precision: f64, meter: &mut Meter) -> Progress {
        while meter.is_live() {
            let share = self.share;
            let prices = match self.needed {
                None => self.center.clone(),
                Some(_) if !self.simplex.optimise(meter) => break,
                Some(needed) => {
                    let objective = self.simplex.objective();
                    if objective <= machines * (1.0 + NOISE) && objective - needed <= precision {
                        return Progress::Suffices;
                    }
                    let mix = |(best, dual): (&f64, &f64)| share * best + (1.0 - share) * dual.max(0.0);
                    self.center.iter().zip(self.simplex.duals()).map(mix).collect()
                }
            };
            let (most, columns) = pricing.price(&prices, meter);
            let is_first = self.needed.is_none();
            let needed =
                prices.iter().zip(&self.demand).map(|(price, demand)| price * demand).sum::<f64>() / most.max(1e-9);
            let is_better = self.needed.is_none_or(|best| needed > best);
            if is_better {
                self.center = prices.iter().map(|price| price / most.max(1e-9)).collect();
                self.needed = Some(needed);
            }
            let mut has_new = is_first;
            for column in columns {
                if is_first || column.reduced_cost(self.simplex.duals()) < -NOISE {
                    self.simplex.add(column);
                    has_new = true;
                }
            }
            self.share = match (has_new, is_better) {
                _ if is_first => SMOOTHING,
                (false, _) => (share - 0.4).max(0.0),
                (true, true) => (share - 0.25).max(0.0),
                (true, false) => share.midpoint(SMOOTHING),
            };
            if needed > machines * (1.0 + NOISE) {
                self.needed = None;
                return Progress::Exceeds(prices);
            } else if !has_new && share == 0.0 {
                return Progress::Suffices;
            }
        }
        Progress::Paused
    }
}

/// Picks the next guess between those that are refuted and those at which the programme is known to suffice.
pub(crate) struct Bisection {
    /// The least guess at which the machines seemed to suffice.
    pub sufficient: u64,
    /// The size of the pricing table. It starts small, which is quick but rounds in the machines' favour.
    pub cells: usize,
}

impl Default for Bisection {
    fn default() -> Self {
        Self { sufficient: u64::MAX, cells: 1 << 19 }
    }
}

impl Bisection {
    /// A guess in `low..=ceiling`, unless there is nothing left worth asking.
    pub fn next(&self, low: u64, ceiling: u64) -> Option<u64> {
        let high = ceiling.min(self.sufficient.checked_sub(1 + (low >> 18))?);
        Some(low + high.checked_sub(low)? / 2)
    }

    /// Starts again with a larger table, a little above `low`, unless the table is at its largest.
    pub fn refine(&mut self, low: u64, unit: u64) -> bool {
        let can_grow = self.cells < MOST_CELLS;
        if can_grow {
            // Each item of a load was rounded by less than a unit.
            (self.cells, self.sufficient) = (4 * self.cells, low.saturating_add(unit.saturating_mul(8)));
        }
        can_grow
    }
}

/// Integer prices in the same proportions, small enough that `total` of the originals stays below 2^30.
pub(crate) fn to_integers(prices: &[f64], total: f64) -> Vec<i64> {
    let scale = f64::from(1 << 30) / total.max(1e-9);
    prices.iter().map(|price| (price * scale).clamp(-1e9, 1e9) as i64).collect()
}

/// The last guess up to `ceiling` that some certificate refutes, by bisection, if it refutes `guess`.
pub(crate) fn last_refuted(guess: u64, ceiling: u64, mut refutes: impl FnMut(u64) -> bool) -> Option<u64> {
    let (mut low, mut high, mut stride) = (Some(guess).filter(|&guess| refutes(guess))?, ceiling, 1 + guess / 8192);
    while low < high {
        let next = low + stride.min((high - low).div_ceil(2));
        if refutes(next) {
            (low, stride) = (next, stride.saturating_mul(2));
        } else {
            high = next - 1;
        }
        // Each try has a cost, and the next certificate will get past what is left.
        if high - low < guess >> 17 {
            break;
        }
    }
    Some(low)
}
