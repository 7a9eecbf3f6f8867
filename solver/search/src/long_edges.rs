//! Improves the order of the paths between a tour's longest edges.
//!
//! To visit tight clusters in another order, an exchange must take out several long edges. Their
//! ends are seldom each other's candidates, so neither chains nor kicks find it. Among those ends
//! alone they are near neighbours, and the same search does.

use fastrand::Rng;
use meguri_parallel::Stopped;

use crate::candidates::{Candidates, near_edges};
use crate::graph::{Edge, Graph, Node, edges};
use crate::lk::{self, Effort};
use crate::monitor::{Hidden, Monitor};
use crate::region::{Cut, Region};
use crate::tour::{Solution, Splice};

/// One edge counts as long for this many nodes, within the two limits.
const NODES_AN_EDGE: usize = 50;
const FEWEST_EDGES: usize = 8;
const MOST_EDGES: usize = 4000;
const NEAREST: usize = 8;
const KICKS_A_NODE: f32 = 0.5;

/// Puts the paths in a better order, and then improves the way through each near its ends.
pub(crate) fn improve(
    candidates: &Candidates,
    solution: &mut Solution,
    rng: &mut Rng,
    monitor: &mut dyn Monitor,
) -> Result<(), Stopped> {
    let ends = reorder(candidates.graph, solution, KICKS_A_NODE, rng, monitor)?;
    if ends.is_empty() {
        return Ok(());
    }
    let is_end = |node| ends.binary_search(&node).is_ok();
    lk::descend_where(candidates, solution, Effort::DEEP, monitor, |(a, b)| {
        is_end(a) || is_end(b)
    })
}

/// Searches the order of the paths, with so many `kicks` for each end of one.
/// Returns those ends in ascending order, or none if the tour is as it was.
pub(crate) fn reorder(
    graph: &Graph,
    solution: &mut Solution,
    kicks: f32,
    rng: &mut Rng,
    monitor: &mut dyn Monitor,
) -> Result<Vec<Node>, Stopped> {
    let Some(mut ends) = ends_of_longest_edges(graph, solution) else {
        return Ok(Vec::new());
    };
    let region = Region::new(graph, &Cut::new(graph, &solution.tour, &ends));
    let small = region.graph();
    let near = near_edges(small, &vec![0; small.len()], NEAREST, monitor)?;
    let coarse = Candidates::by_cost(small, &near, monitor)?;

    let mut part = region.tour();
    let before = part.links.clone();
    let result = lk::descend(&coarse, &mut part, Effort::DEEP, monitor)
        .and_then(|()| lk::iterate(&coarse, &mut part, kicks, rng, &mut Hidden(monitor)));
    let exchange = region.patch(&before, &part.links);
    solution.apply(&exchange, exchange.gain(graph), &mut Splice::default());
    if exchange.entering.is_empty() {
        ends.clear();
    }
    result.map(|()| ends)
}

/// In ascending order. `None` if there are too few to rearrange.
fn ends_of_longest_edges(graph: &Graph, solution: &Solution) -> Option<Vec<Node>> {
    let is_free = |&(a, b): &Edge| a.max(b) < graph.placeless().start && !graph.is_fixed(a, b);
    let mut free: Vec<_> = edges(solution.tour.order())
        .filter(is_free)
        .map(|(a, b)| (-graph.cost(a, b), [a, b]))
        .collect();
    let count = (free.len() / NODES_AN_EDGE).min(MOST_EDGES);
    (count >= FEWEST_EDGES).then(|| {
        let (longest, ..) = free.select_nth_unstable(count);
        let mut ends: Vec<Node> = longest.iter().flat_map(|&(_, ends)| ends).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use meguri_tsp::{Norm, Objective, Problem, Rounding, Variant};

    use super::*;
    use crate::graph::Reduction;
    use crate::testing::{assert_sound, endless, with_candidates};

    /// 1,000 points in 16 tight clusters.
    fn clusters() -> Vec<[f64; 3]> {
        let mut rng = fastrand::Rng::with_seed(3);
        let centres: Vec<_> = (0..16)
            .map(|_| [1e6 * rng.f64(), 1e6 * rng.f64()])
            .collect();
        let near = |[x, y]: [f64; 2]| [x + 100.0 * rng.f64(), y + 100.0 * rng.f64(), 0.0];
        centres.into_iter().cycle().take(1000).map(near).collect()
    }

    #[test]
    fn clusters_in_a_bad_order_are_put_in_a_better_one() {
        let points = clusters();
        let uphill = |index: usize| {
            let ([x, y, _], [to_x, to_y, _]) = (points[index / 1000], points[index % 1000]);
            (to_x - x).hypot(to_y - y) + (to_y - y).max(0.0)
        };
        let hills = Problem::from_matrix(1000, (0..1_000_000).map(uphill).collect()).unwrap();
        let plane = Problem::from_points(Norm::Euclidean, Rounding::Nearest, points).unwrap();
        let cities: Vec<u32> = (0..16)
            .flat_map(|first| (first..1000).step_by(16))
            .collect();
        for problem in [plane, hills].map(Arc::new) {
            for open in [false, true] {
                let variant = Variant {
                    open,
                    ..Variant::default()
                };
                let objective = Objective::new(problem.clone(), &variant).unwrap();
                let order = Reduction::new(&objective, true).nodes(&cities);
                with_candidates(&objective, |candidates, rng| {
                    let mut solution = Solution::new(candidates.graph, order);
                    let before = solution.cost;
                    improve(candidates, &mut solution, rng, &mut endless()).unwrap();
                    assert_sound(candidates.graph, &solution);
                    assert!(
                        solution.cost < before / 10 * 6,
                        "{} of {before}",
                        solution.cost
                    );
                });
            }
        }
    }
}
