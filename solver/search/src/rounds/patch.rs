//! Brings another rank's improvement of its region into this rank's tour.
//!
//! The two tours have drifted apart a little, and both ranks have rerouted the way outside the
//! other's region. So parts of the patch may no longer fit, and the rest may leave subtours.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eax::Joiner;
use crate::exchange::Exchange;
use crate::graph::{Edge, Graph, Node};
use crate::guide::Guide;
use crate::sets::Sets;
use crate::solution::Solution;

/// How far along a subtour to look for the place to join it.
const REACH: usize = 2000;

/// Applies what fits of `patch`, if that shortens `solution`.
pub(super) fn absorb(guide: &Guide, solution: &mut Solution, mut patch: Exchange) {
    keep_fitting_parts(guide.graph, solution, &mut patch);
    let (gain, mut joiner) = (patch.gain(guide.graph), Joiner::default());
    if gain > 0
        && let Some(spent) = joiner.join(guide, solution, &mut patch, gain, REACH)
    {
        solution.apply(&patch, gain - spent, &mut joiner.splice);
    }
}

/// Drops each connected part of `patch` that is not an exchange on `solution`.
fn keep_fitting_parts(graph: &Graph, solution: &Solution, patch: &mut Exchange) {
    let mut seen = FxHashSet::default();
    let mut is_free = |&(a, b): &Edge| {
        a < b && (b as usize) < graph.len() && !graph.is_fixed(a, b) && seen.insert((a, b))
    };
    patch.leaving.retain(&mut is_free);
    patch.entering.retain(&mut is_free);

    let mut indices: FxHashMap<Node, u32> = FxHashMap::default();
    let mut parts = Sets::new(2 * (patch.leaving.len() + patch.entering.len()));
    let (mut balances, mut misfits) = (Vec::new(), Vec::new());
    for (edges, leaves) in [(&patch.leaving, true), (&patch.entering, false)] {
        for &(a, b) in edges {
            let ends = [a, b].map(|node| {
                let next = indices.len() as u32;
                *indices.entry(node).or_insert(next)
            });
            balances.resize(indices.len(), 0);
            ends.iter()
                .for_each(|&end| balances[end as usize] += if leaves { 1 } else { -1 });
            parts.unite(ends[0], ends[1]);
            if solution.links.of(a).contains(&b) != leaves {
                misfits.push(ends[0]);
            }
        }
    }
    misfits.extend(
        (0..)
            .zip(&balances)
            .filter(|&(_, &balance)| balance != 0)
            .map(|(index, _)| index),
    );
    let misfits: FxHashSet<u32> = misfits.iter().map(|&index| parts.find(index)).collect();
    let mut fits = |(a, _): &Edge| !misfits.contains(&parts.find(indices[a]));
    patch.leaving.retain(&mut fits);
    patch.entering.retain(&mut fits);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exchange::Adjacency;
    use crate::lk::{self, Effort};
    use crate::rounds::region::{Region, partition};
    use crate::testing::{scattered, with_guide};

    #[test]
    fn patches_made_apart_add_up_and_spoilt_ones_do_no_harm() {
        with_guide(&scattered(2000, 1), |guide, run| {
            let start = Solution::new(guide.graph, guide.greedy_tour(0.0, run).unwrap());
            let (mut whole, mut spoilt, mut gains) = (start.clone(), start.clone(), 0);
            for nodes in partition(guide.graph, 3, 9) {
                let region = Region::new(guide.graph, &start.tour, &nodes);
                let (mut patch, ()) = region.improve(|part| {
                    lk::descend(&region.guide(guide), part, Effort::DEEP, run).unwrap()
                });
                gains += patch.gain(guide.graph);
                absorb(guide, &mut whole, patch.clone());
                patch.leaving.pop();
                patch
                    .entering
                    .extend([(5, 5), (7, 9999), patch.entering[0], (0, 1999)]);
                absorb(guide, &mut spoilt, patch);
            }
            assert!(gains > start.cost / 20 && start.cost - whole.cost > gains * 9 / 10);
            for solution in [whole, spoilt] {
                let order = solution.tour.order();
                assert!(guide.graph.is_tour(order) && solution.cost <= start.cost);
                assert_eq!(
                    (solution.cost, solution.links),
                    (guide.graph.tour_cost(order), Adjacency::of_tour(order))
                );
            }
        });
    }
}
