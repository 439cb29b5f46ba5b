//! Moves prices uphill along noisy slopes, with momentum and a stride for each price (Kingma and Ba's Adam).

pub(super) struct Ascent {
    /// The recent mean of each slope, and of its square.
    moments: Vec<(f64, f64)>,
    /// Falls from 1 towards 0 over each climb.
    stride: f64,
    step: usize,
    steps: usize,
    climbs: usize,
}

/// The stride at the end of a climb.
const LAST_STRIDE: f64 = 0.01;
/// Each climb takes this many times the steps of the last, from half its first stride.
const GROWTH: usize = 3;

impl Ascent {
    pub fn new(prices: usize, steps: usize) -> Self {
        Self { moments: vec![(0.0, 0.0); prices], stride: 1.0, step: 0, steps, climbs: 0 }
    }

    /// How many climbs have ended.
    pub fn climbs(&self) -> usize {
        self.climbs
    }

    /// Begins the next step, and says whether it is the last of its climb.
    pub fn advance(&mut self) -> bool {
        if self.step == self.steps {
            (self.step, self.steps, self.climbs) = (0, self.steps * GROWTH, self.climbs + 1);
        }
        self.step += 1;
        self.stride = libm::pow(0.5, self.climbs as f64) * libm::pow(LAST_STRIDE, self.step as f64 / self.steps as f64);
        self.step == self.steps
    }

    /// How far to move a price, as a share of its longest stride.
    #[inline]
    pub fn shift(&mut self, price: usize, slope: f64) -> f64 {
        /// Keeps rare slopes from making long strides, and the moments from becoming denormal.
        const FLOOR: f64 = 1e-3;
        let (mean, square) = &mut self.moments[price];
        *mean += 0.15 * (slope - *mean) + 1e-30;
        *square += 0.02 * (slope * slope + FLOOR - *square);
        self.stride * *mean / square.sqrt()
    }
}
