//! The makespan is flat: most moves do not change it. So the searches lower the machines' loads instead, and charge
//! for what is above a target. The charge grows on a machine that stays above it, and fades on the others.

use crate::sequence::{Time, tune};

pub(super) struct Pressure {
    pub target: Time,
    charges: Vec<f64>,
    /// The machines that were above the target at the last look.
    pub crowded: Vec<usize>,
    p: [f64; 4],
}

impl Pressure {
    pub fn new(machines: usize) -> Self {
        let p = [1.0 + tune("UP", 0.03), 1.0 - tune("UP", 0.03) * tune("DOWN", 0.1), tune("LEAST", 0.5), tune("MOST", 50.0)];
        Self { target: 0, charges: vec![2.0; machines], crowded: Vec::new(), p }
    }

    /// What it costs that a machine ends then.
    #[inline]
    pub fn charge(&self, machine: usize, end: Time) -> f64 {
        self.charges[machine] * (end - self.target).max(0) as f64
    }

    pub fn adapt(&mut self, ends: impl Iterator<Item = Time>) {
        self.crowded.clear();
        for (machine, (end, charge)) in ends.zip(&mut self.charges).enumerate() {
            *charge = (*charge * if end > self.target { self.p[0] } else { self.p[1] }).clamp(self.p[2], self.p[3]);
            if end > self.target {
                self.crowded.push(machine);
            }
        }
    }
}
