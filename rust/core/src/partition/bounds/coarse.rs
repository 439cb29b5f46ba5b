//! Fewer rows for a linear programme. Shortening jobs cannot lengthen the best plan, so a bound for the shorter ones holds.

use crate::Meter;
use crate::partition::Instance;
use crate::partition::instance::Builder;
use crate::partition::simplify::{Kind, kinds};

/// For each ascending series, the places of the sizes to which the next ones are rounded down. There are at most `most`
/// in all, or one for each series, and each stands for about the same loss.
pub(super) fn representatives(series: &[&[u64]], most: usize, meter: &mut Meter) -> Vec<Vec<usize>> {
    let with_loss = |allowed: u64| -> Vec<Vec<usize>> {
        let firsts = |sizes: &&[u64]| {
            let (mut firsts, mut loss) = (vec![0], 0);
            for (place, size) in sizes.iter().enumerate() {
                loss += size - sizes[firsts[firsts.len() - 1]];
                if loss > allowed {
                    // Equal sizes stay together.
                    firsts.push(sizes[..place].partition_point(|other| other < size));
                    loss = 0;
                }
            }
            firsts
        };
        series.iter().map(firsts).collect()
    };
    let (mut low, mut high) = (0, series.iter().copied().flatten().sum::<u64>());
    while low + low / 16 < high {
        meter.spend(series.iter().map(|sizes| 3 * sizes.len()).sum());
        let middle = (((u128::from(low) + 1) * u128::from(high)).isqrt() as u64).clamp(low, high - 1);
        if with_loss(middle).iter().map(Vec::len).sum::<usize>() <= most { high = middle } else { low = middle + 1 }
    }
    with_loss(high)
}

/// What the configuration bound works on: a simplified instance, or one with shorter jobs of fewer kinds.
pub(crate) struct Rows {
    pub instance: Instance,
    pub kinds: Vec<Kind>,
}

impl Rows {
    /// With more than `most` kinds, there are none if rounding would lose more than the bound could gain.
    pub fn new(simple: &Instance, all: &[Kind], most: usize, meter: &mut Meter) -> Option<Self> {
        /// The bound gains only where jobs are few on a machine, and each class needs several rows.
        const JOBS_PER_MACHINE: usize = 5;
        const ROWS_PER_CLASS: usize = 4;
        if all.len() <= most {
            return Some(Self { instance: simple.clone(), kinds: all.to_vec() });
        }
        // The search for prices has more guesses to go through here, so it gets fewer rows.
        let most = most / 2;
        let is_of_use =
            simple.len() <= JOBS_PER_MACHINE * simple.machines() && ROWS_PER_CLASS * simple.classes().len() <= most;
        is_of_use.then(|| coarse(simple, most, meter)).map(|instance| Self { kinds: kinds(&instance), instance })
    }
}

/// A simplified instance with its jobs in the same order, shortened so that there are about `most` kinds of them.
fn coarse(simple: &Instance, most: usize, meter: &mut Meter) -> Instance {
    let ascending = |class: &crate::partition::Class| simple.durations()[class.jobs()].iter().rev().copied().collect();
    let series: Vec<Vec<u64>> = simple.classes().iter().map(ascending).collect();
    let firsts = representatives(&series.iter().map(Vec::as_slice).collect::<Vec<_>>(), most, meter);
    let mut builder = Builder::default();
    for ((class, sizes), firsts) in simple.classes().iter().zip(&series).zip(firsts) {
        let rounded = |place: usize| sizes[firsts[firsts.partition_point(|&first| first <= place) - 1]];
        let origins = simple.origins()[class.jobs()].iter().map(|&origin| origin as usize);
        builder.class(class.setup, (0..sizes.len()).rev().map(rounded).zip(origins));
    }
    builder.finish(simple.machines())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;
    use crate::partition::simplify::simplify;
    use crate::partition::testing::for_small_instances;

    #[test]
    fn it_only_shortens_jobs_and_no_more_than_it_must() {
        for_small_instances(2000, |instance| {
            let budget = Budget::default();
            let meter = &mut budget.meter(u64::MAX);
            let simple = simplify(instance, meter).unwrap();
            for most in 1..6 {
                let coarse = coarse(&simple, most, meter);
                assert_eq!(coarse.origins(), simple.origins());
                assert!(coarse.durations().iter().zip(simple.durations()).all(|(short, long)| short <= long));
                assert!(kinds(&coarse).len() <= most.max(simple.classes().len()));
                assert!(kinds(&simple).len() > most || coarse.durations() == simple.durations());
            }
        });
    }
}
