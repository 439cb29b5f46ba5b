//! The cheapest arcs that reach every node from a root, by Chu, Liu and Edmonds's contraction in quadratic time.

/// The cost of an arc that does not exist. Real costs are far from it, whatever is taken off them.
pub(super) const NO_ARC: i64 = 1 << 61;

/// Each node's predecessor, unless some node cannot be reached.
///
/// `costs` has a row for each node, with the arcs into it: one from each node, and last the one from the root.
pub(super) fn cheapest(costs: &[i64], nodes: usize) -> Option<Vec<usize>> {
    // Groups are the nodes, the root, and then the cycles as they are contracted.
    let root = nodes;
    let mut group_of: Vec<usize> = (0..=nodes).collect();
    let mut parents = vec![usize::MAX; nodes + 1];
    // For each cycle, the cheapest arc from each node and its head; for each group, the arc chosen and its cost.
    let mut merged: Vec<Vec<(i64, usize)>> = Vec::new();
    let mut chosen = vec![(0, 0, 0); nodes + 1];
    let (mut is_reached, mut path) = (vec![false; 2 * nodes + 1], Vec::new());
    is_reached[root] = true;
    let arc = |merged: &[Vec<(i64, usize)>], group: usize, tail: usize| match group.checked_sub(nodes + 1) {
        Some(cycle) => merged[cycle][tail],
        None => (costs[group * (nodes + 1) + tail], group),
    };
    for node in 0..nodes {
        let mut group = group_of[node];
        while !is_reached[group] {
            if let Some(place) = path.iter().rposition(|&earlier| earlier == group) {
                let (cycle, mut row) = (path.split_off(place), vec![(NO_ARC, 0); nodes + 1]);
                group = parents.len();
                for &member in &cycle {
                    let (_, _, paid) = chosen[member];
                    for (tail, best) in row.iter_mut().enumerate() {
                        let (cost, head) = arc(&merged, member, tail);
                        if cost < NO_ARC && cost - paid < best.0 {
                            *best = (cost - paid, head);
                        }
                    }
                    parents[member] = group;
                }
                group_of.iter_mut().filter(|own| parents[**own] == group).for_each(|own| *own = group);
                merged.push(row);
                parents.push(usize::MAX);
                chosen.push((0, 0, 0));
            }
            let outside = (0..=nodes).rev().filter(|&tail| group_of[tail] != group);
            let tail = outside.min_by_key(|&tail| arc(&merged, group, tail).0)?;
            let (cost, head) = Some(arc(&merged, group, tail)).filter(|arc| arc.0 < NO_ARC)?;
            chosen[group] = (tail, head, cost);
            path.push(group);
            group = group_of[tail];
        }
        path.drain(..).for_each(|group| is_reached[group] = true);
    }
    // The arc into a group replaces those of all the groups within it that hold its head.
    let (mut predecessors, mut is_entered) = (vec![root; nodes], vec![false; parents.len()]);
    for group in (0..parents.len()).rev().filter(|&group| group != root) {
        if !is_entered[group] {
            let (tail, mut inner, _) = chosen[group];
            predecessors[inner] = tail;
            while inner != group {
                (is_entered[inner], inner) = (true, parents[inner]);
            }
        }
    }
    Some(predecessors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn it_is_the_cheapest_of_all_trees() {
        for seed in 0..3000 {
            let mut random = Random::new(seed);
            let nodes = 1 + random.below(5);
            let cost = |_| if random.below(6) == 0 { NO_ARC } else { random.below(20) as i64 - 5 };
            let costs: Vec<_> = (0..nodes * (nodes + 1)).map(cost).collect();
            let total = |tree: Vec<usize>| {
                let is_rooted = |node| (0..nodes).fold(node, |at, _| tree.get(at).copied().unwrap_or(at)) == nodes;
                let arcs =
                    (0..nodes).map(|node| Some(costs[node * (nodes + 1) + tree[node]]).filter(|&cost| cost < NO_ARC));
                arcs.sum::<Option<i64>>().filter(|_| (0..nodes).all(is_rooted))
            };
            let digits =
                |code: usize| (0..nodes).map(|node| code / (nodes + 1).pow(node as u32) % (nodes + 1)).collect();
            let best = (0..(nodes + 1).pow(nodes as u32)).map(digits).filter_map(total).min();
            assert_eq!(cheapest(&costs, nodes).map(total), best.map(Some), "seed {seed}");
        }
    }
}
