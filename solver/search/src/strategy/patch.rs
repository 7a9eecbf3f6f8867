//! Brings the improvement of a region into a tour that has changed since the region was cut.
//!
//! Other ranks have rerouted the way outside the region, so a patch may leave subtours. They may also
//! have worked inside it, so that the patch does not fit. The two tours are then compared piece by
//! piece, and the shorter is taken of each.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::candidates::Candidates;
use crate::eax::Joiner;
use crate::graph::{Edge, Graph, Node, Sets, sorted};
use crate::region::Cut;
use crate::tour::{Exchange, Solution};

/// How far along a subtour to look for the place to join it.
const REACH: usize = 2000;

/// Improves `solution` by `patch`, which led to the region's tour `cut`. Any of either is safe to give.
pub(super) fn absorb(
    candidates: &Candidates,
    solution: &mut Solution,
    mut patch: Exchange,
    cut: &Cut,
) {
    let (graph, edges) = (candidates.graph, patch.leaving.len() + patch.entering.len());
    drop_misfits(graph, solution, &mut patch);
    restore_balance(&mut patch);
    if patch.leaving.len() + patch.entering.len() < edges && cut.suits(graph) {
        patch = difference(solution, cut);
        drop_misfits(graph, solution, &mut patch);
        restore_balance(&mut patch);
        keep_gaining_pieces(graph, &mut patch);
    }
    let (gain, mut joiner) = (patch.gain(candidates.graph), Joiner::default());
    if gain >= 0
        && !patch.leaving.is_empty()
        && let Some(spent) = joiner.join(candidates, solution, &mut patch, gain + 1, REACH)
    {
        solution.apply(&patch, gain - spent, &mut joiner.splice);
    }
}

/// The edges between the nodes of `cut` that only `solution` has, and those that only `cut` has.
fn difference(solution: &Solution, cut: &Cut) -> Exchange {
    let (nodes, mut entering) = (cut.nodes(), cut.free_edges());
    // For each node: whether it is in the region, and whether each of its two edges is in `cut`.
    let mut marks = vec![[false; 3]; solution.tour.len()];
    nodes
        .iter()
        .for_each(|&node| marks[node as usize][2] = true);
    entering.retain(|&(a, b)| {
        let side = solution.links.of(a).iter().position(|&node| node == b);
        side.inspect(|&side| marks[a as usize][side] = true)
            .is_none()
    });
    let mut leaving = Vec::new();
    for a in nodes {
        let ends = solution.links.of(a).into_iter().zip(marks[a as usize]);
        let gone = ends.filter(|&(b, is_kept)| !is_kept && a < b && marks[b as usize][2]);
        leaving.extend(gone.map(|(b, _)| (a, b)));
    }
    Exchange { leaving, entering }
}

/// Drops each connected piece of `patch` that does not shorten the tour.
fn keep_gaining_pieces(graph: &Graph, patch: &mut Exchange) {
    let mut pieces = Sets::new(graph.len());
    for &(a, b) in patch.leaving.iter().chain(&patch.entering) {
        pieces.unite(a, b);
    }
    let mut gains: FxHashMap<Node, i128> = FxHashMap::default();
    for (edges, sign) in [(&patch.leaving, 1), (&patch.entering, -1)] {
        for &(a, b) in edges {
            *gains.entry(pieces.find(a)).or_default() += sign * i128::from(graph.cost(a, b));
        }
    }
    let mut is_gaining = |&(a, _): &Edge| gains[&pieces.find(a)] > 0;
    patch.leaving.retain(&mut is_gaining);
    patch.entering.retain(&mut is_gaining);
}

/// Keeps the leaving edges that `solution` has, and the entering ones that it lacks.
fn drop_misfits(graph: &Graph, solution: &Solution, patch: &mut Exchange) {
    let mut seen = FxHashSet::default();
    for (edges, leave) in [(&mut patch.leaving, true), (&mut patch.entering, false)] {
        edges.retain(|&(a, b)| {
            let is_free = a < b && (b as usize) < graph.len() && !graph.is_fixed(a, b);
            is_free && solution.links.of(a).contains(&b) == leave && seen.insert((a, b))
        });
    }
}

/// Drops edges until each node has as many that leave as enter. From a node that has not, it follows
/// leaving and entering edges in turn to another such node, and drops that path.
fn restore_balance(patch: &mut Exchange) {
    let mut balances: FxHashMap<Node, i32> = FxHashMap::default();
    for (edges, sign) in [(&patch.leaving, 1), (&patch.entering, -1)] {
        for node in edges.iter().flat_map(|&(a, b)| [a, b]) {
            *balances.entry(node).or_default() += sign;
        }
    }
    balances.retain(|_, balance| *balance != 0);
    if balances.is_empty() {
        return;
    }
    // For each node, the other ends of its leaving edges and of its entering ones.
    let mut ends: FxHashMap<(Node, bool), Vec<Node>> = FxHashMap::default();
    for (edges, leave) in [(&patch.leaving, true), (&patch.entering, false)] {
        for (a, b) in edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            ends.entry((a, leave)).or_default().push(b);
        }
    }
    let mut dropped: FxHashSet<Edge> = FxHashSet::default();
    let mut unbalanced: Vec<Node> = balances.keys().copied().collect();
    while let Some(node) = unbalanced.pop() {
        let balance = balances[&node];
        if balance == 0 {
            continue;
        }
        let spare = ends.get_mut(&(node, balance > 0));
        let mut spare = std::iter::from_fn({
            let spare = spare.expect("a node has the edges of which it has too many");
            || spare.pop()
        });
        if let Some(other) = spare.find(|&other| dropped.insert(sorted((node, other)))) {
            for end in [node, other] {
                *balances.entry(end).or_default() -= balance.signum();
                unbalanced.push(end);
            }
        }
    }
    patch.leaving.retain(|edge| !dropped.contains(edge));
    patch.entering.retain(|edge| !dropped.contains(edge));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::construct::randomised_greedy;
    use crate::lk::{self, Effort};
    use crate::region::{Region, partition};
    use crate::testing::{assert_sound, endless, scattered, with_candidates};

    #[test]
    fn patches_made_apart_add_up_and_spoilt_ones_do_no_harm() {
        with_candidates(&scattered(2000, 1), |candidates, rng| {
            let stop = &mut endless();
            let start = Solution::new(
                candidates.graph,
                randomised_greedy(candidates, 0.0, rng, stop).unwrap(),
            );
            let (mut whole, mut spoilt, mut gains) = (start.clone(), start.clone(), 0);
            for nodes in partition(candidates.graph, 3, 9) {
                let cut = Cut::new(candidates.graph, &start.tour, &nodes);
                let region = Region::new(candidates.graph, &cut);
                let mut part = region.tour();
                lk::descend(
                    &region.candidates(candidates),
                    &mut part,
                    Effort::DEEP,
                    stop,
                )
                .unwrap();
                let mut patch = region.patch(&region.tour().links, &part.links);
                gains += patch.gain(candidates.graph);
                let cut = region.cut(&part.tour);
                absorb(candidates, &mut whole, patch.clone(), &cut);
                patch.leaving.pop();
                patch
                    .entering
                    .extend([(5, 5), (7, 9999), patch.entering[0], (0, 1999)]);
                absorb(candidates, &mut spoilt, patch, &cut);
            }
            assert!(gains > start.cost / 20 && start.cost - whole.cost > gains * 9 / 10);
            assert!(start.cost - spoilt.cost > gains / 2);
            for solution in [whole, spoilt] {
                assert_sound(candidates.graph, &solution);
                assert!(solution.cost <= start.cost);
            }
        });
    }
}
