//! Stage 7: from a path in the graph back to a plan of the real jobs.

use super::class_types::ClassType;
use super::group::{Grouped, POOLED};
use super::search::Fill;
use crate::partition::Instance;

/// Picks actual classes and items for the counts along a path.
pub fn place_items(rounded: &Instance, types: &[ClassType], fills: &[Fill]) -> Vec<u32> {
    let mut plan = vec![0; rounded.len()];
    let mut members: Vec<_> =
        types.iter().map(|kind| kind.members.iter().map(|&class| rounded.classes()[class])).collect();
    // The unplaced items of the open class, by size.
    let mut open: Vec<Vec<usize>> = Vec::new();
    for (machine, fill) in (0..).zip(fills) {
        place_part(&mut open, &fill.carried, machine, &mut plan);
        for &(kind, count) in &fill.wholes {
            members[kind].by_ref().take(count as usize).for_each(|class| plan[class.jobs()].fill(machine));
        }
        if let Some((kind, part)) = &fill.opened {
            let sizes = &types[*kind].sizes;
            open = vec![Vec::new(); sizes.len()];
            for item in members[*kind].next().into_iter().flat_map(|class| class.jobs()) {
                open[sizes.partition_point(|&size| size > rounded.durations()[item])].push(item);
            }
            place_part(&mut open, part, machine, &mut plan);
        }
    }
    plan
}

fn place_part(open: &mut [Vec<usize>], part: &[(usize, u32)], machine: u32, plan: &mut [u32]) {
    for &(size, count) in part {
        let kept = open[size].len() - count as usize;
        open[size].drain(kept..).for_each(|item| plan[item] = machine);
    }
}

/// Sends each job to its item's machine. A machine takes pooled classes until its placeholders' time is reached, so it
/// passes that time by less than the threshold.
pub fn place_jobs(isolated: &Instance, grouped: &Grouped, item_plan: &[u32]) -> Vec<u32> {
    let mut plan: Vec<u32> =
        grouped.item_of.iter().map(|&item| item_plan.get(item as usize).copied().unwrap_or(0)).collect();
    let mut reserved = vec![0; isolated.machines()];
    for placeholder in grouped.items.classes().iter().rev().take(grouped.placeholders) {
        reserved[item_plan[placeholder.jobs().start] as usize] += placeholder.size();
    }
    let mut machine = 0;
    for class in isolated.classes().iter().filter(|class| grouped.item_of[class.jobs().start] == POOLED) {
        while reserved[machine] == 0 && machine + 1 < reserved.len() {
            machine += 1;
        }
        reserved[machine] = reserved[machine].saturating_sub(class.size());
        plan[class.jobs()].fill(machine as u32);
    }
    isolated.to_origin(&plan)
}
