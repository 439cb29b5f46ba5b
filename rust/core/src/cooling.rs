//! A temperature that falls geometrically, and the test of a move against it.

use crate::Random;
use std::sync::LazyLock;

/// Quantiles of the exponential distribution. `libm` gives the same digits on every computer.
static THRESHOLDS: LazyLock<[f64; 256]> =
    LazyLock::new(|| std::array::from_fn(|at| -libm::log((at as f64 + 0.5) / 256.0)));

#[derive(Default)]
pub(crate) struct Cooling {
    temperature: f64,
    factor: f64,
    stages: usize,
}

impl Cooling {
    pub fn new(hot: f64, cold: f64, stages: usize) -> Self {
        Self {
            temperature: hot.max(cold),
            factor: libm::pow((cold / hot).min(1.0), 1.0 / stages.max(1) as f64),
            stages,
        }
    }

    /// A temperature that the caller changes.
    pub fn at(temperature: f64) -> Self {
        Self { temperature, ..Self::default() }
    }

    /// The most that the next move may raise the energy.
    #[inline]
    pub fn allowance(&self, random: &mut Random) -> f64 {
        self.temperature * random.pick(&*THRESHOLDS)
    }

    /// Moves on to the next stage, if there is one.
    pub fn cool(&mut self) -> bool {
        self.temperature *= self.factor;
        self.stages = self.stages.saturating_sub(1);
        self.stages > 0
    }

    pub fn is_over(&self) -> bool {
        self.stages == 0
    }

    /// Whether to make a move that raises the energy by `rise`.
    #[inline]
    pub fn accepts(&self, rise: f64, random: &mut Random) -> bool {
        rise <= 0.0 || rise < 7.0 * self.temperature && rise < self.temperature * random.pick(&*THRESHOLDS)
    }
}

/// A number between `low` and `high` whose logarithm is uniform.
pub(crate) fn between((low, high): (f64, f64), random: &mut Random) -> f64 {
    low * libm::pow(high / low, random.unit())
}
