//! Stage 2 (paper §3.2): gather tiny jobs into items, and pool tiny classes into equal placeholders.
//!
//! Afterwards every item but one per class costs at least the threshold, so a machine holds few of them.

use crate::partition::Instance;
use crate::partition::instance::Builder;

/// Marks the jobs of pooled classes in [`Grouped::item_of`].
pub const POOLED: u32 = u32::MAX;

/// An instance whose jobs are items.
pub struct Grouped {
    /// The kept classes, then the placeholders.
    pub items: Instance,
    /// The item that holds each job.
    pub item_of: Vec<u32>,
    /// The number of one-item classes at the end that reserve time for the pooled classes.
    pub placeholders: usize,
}

/// Groups what is below `threshold`. All classes must have the same setup.
pub fn group(instance: &Instance, threshold: u64) -> Grouped {
    let mut builder = Builder::default();
    let mut item_of = vec![POOLED; instance.len()];
    let (mut pooled, mut sizes) = (0, Vec::new());
    for class in instance.classes() {
        if class.size() < threshold {
            pooled += class.size();
            continue;
        }
        let mut gathering = None;
        for (duration, job) in instance.jobs_of(class) {
            let item = gathering.filter(|_| duration < threshold).unwrap_or_else(|| {
                sizes.push(0);
                sizes.len() - 1
            });
            sizes[item] += duration;
            item_of[job] = (builder.len() + item) as u32;
            if duration < threshold {
                gathering = (sizes[item] < threshold).then_some(item);
            }
        }
        builder.class(class.setup, sizes.drain(..).zip(builder.len()..));
    }
    let placeholders = pooled.div_ceil(threshold) as usize;
    for _ in 0..placeholders {
        let setup = instance.classes()[0].setup;
        builder.class(setup, [(threshold - setup, builder.len())]);
    }
    Grouped { items: builder.finish(instance.machines()), item_of, placeholders }
}
