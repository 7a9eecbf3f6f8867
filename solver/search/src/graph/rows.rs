//! Finds the nearest of all nodes of a matrix at once, in one pass along its rows.

use meguri_parallel::{Stop, Stopped};

use super::nearest::consider;
use super::node::{Cost, Edge, NO_NODE, Node};
use super::prices::FORBIDDEN;
use super::symmetric::Graph;

/// So many columns are tested at once, with no branch. Few such chunks hold an edge of use.
const CHUNK: usize = 16;

/// For each placed node, the cheapest edges so far.
struct Lists<'a> {
    graph: &'a Graph,
    penalties: &'a [Cost],
    wanted: usize,
    lists: Vec<Vec<(Cost, Node)>>,
}

impl Lists<'_> {
    fn offer(&mut self, (a, b): Edge) {
        let cost = self.graph.cost(a, b);
        for (from, to) in [(a, b), (b, a)] {
            let (list, price) = (
                &mut self.lists[from as usize],
                cost + self.penalties[to as usize],
            );
            if cost != FORBIDDEN && !list.iter().any(|&(_, node)| node == to) {
                consider(self.graph, (from, to), price, self.wanted, list);
            }
        }
    }

    /// The highest price that can still get on the list of `node`.
    fn limit(&self, node: Node) -> f64 {
        let last = self.lists[node as usize].get(self.wanted - 1);
        last.map_or(f64::INFINITY, |&(price, _)| price as f64)
    }
}

/// What [`nearest`](super::nearest) would find under `penalties` for each placed node of a matrix.
/// For a spatial graph there are no lists.
///
/// The pass is about twice as quick if it begins with good lists. They come from `likely` edges, or
/// if there are none, from the nodes with near numbers.
pub(crate) fn nearest_in_matrix(
    graph: &Graph,
    penalties: &[Cost],
    wanted: usize,
    likely: &[Edge],
    stop: &mut dyn Stop,
) -> Result<Vec<Vec<(Cost, Node)>>, Stopped> {
    let Some((matrix, floor)) = graph.prices.matrix_floors() else {
        return Ok(Vec::new());
    };
    let (placed, is_doubled) = (graph.placeless().start, graph.is_doubled());
    let mut found = Lists {
        graph,
        penalties,
        wanted,
        lists: vec![Vec::new(); placed as usize],
    };
    let reach = (wanted * usize::from(likely.is_empty())) << u32::from(is_doubled);
    let near = (0..placed).flat_map(|a| (a + 1..placed).take(reach).map(move |b| (a, b)));
    let likely = likely.iter().copied().filter(|&(a, b)| a.max(b) < placed);
    likely.chain(near).for_each(|edge| found.offer(edge));

    let (departures, others): (Vec<_>, Vec<_>) = (0..placed)
        .zip(graph.cities())
        .filter(|&(node, _)| graph.has_room(node))
        .partition(|&(node, _)| graph.is_departure(node));
    // For each column: its node, that node's penalty, and its limit.
    let width = matrix.row(0).len();
    let mut nodes = vec![NO_NODE; width];
    let (mut charges, mut limits) = (vec![f64::INFINITY; width], vec![f64::NEG_INFINITY; width]);
    for &(node, city) in &others {
        let (city, penalty) = (city as usize, penalties[node as usize] as f64);
        (nodes[city], charges[city], limits[city]) = (node, penalty, found.limit(node));
    }
    for &(a, city) in if is_doubled { &departures } else { &others } {
        stop.check()?;
        let row = &matrix.row(city)[..if is_doubled { width } else { city as usize }];
        let (own_charge, mut own_limit) = (penalties[a as usize] as f64, found.limit(a));
        for (first, chunk) in (0..).step_by(CHUNK).zip(row.chunks(CHUNK)) {
            let is_of_use = |distance: f64, charge: f64, own_limit: f64, limit: f64| {
                (floor(distance) + charge <= own_limit) | (floor(distance) + own_charge <= limit)
            };
            let columns = chunk.iter().zip(&charges[first..]).zip(&limits[first..]);
            if !columns.fold(false, |any, ((&distance, &charge), &limit)| {
                any | is_of_use(distance, charge, own_limit, limit)
            }) {
                continue;
            }
            for (column, &distance) in (first..).zip(chunk) {
                let b = nodes[column];
                if b != NO_NODE && is_of_use(distance, charges[column], own_limit, limits[column]) {
                    found.offer((a, b));
                    (own_limit, limits[column]) = (found.limit(a), found.limit(b));
                }
            }
        }
        if !is_doubled {
            limits[city as usize] = own_limit;
        }
    }
    Ok(found.lists)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Side, edges, nearest};
    use crate::testing::{small_matrices, with_graph};

    /// Adds each placed node's penalty, and leaves the others out.
    struct Penalised<'a>(&'a [Cost]);

    impl Side for Penalised<'_> {
        fn cell_surcharge(&self, _: usize) -> Option<Cost> {
            Some(-FORBIDDEN)
        }

        fn surcharge(&self, node: Node) -> Option<Cost> {
            self.0.get(node as usize).copied()
        }
    }

    #[test]
    fn one_pass_over_a_matrix_finds_what_a_search_from_each_node_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for objective in small_matrices(1) {
            with_graph(&objective, |graph, stop| {
                let penalties: Vec<Cost> = graph.nodes().map(|_| 1024 * rng.i64(-2..3)).collect();
                let lists = nearest_in_matrix(graph, &penalties, 5, &[], stop).unwrap();
                let ring: Vec<_> = edges(&graph.nodes().collect::<Vec<_>>()).collect();
                let hinted = nearest_in_matrix(graph, &penalties, 5, &ring.repeat(2), stop);
                assert_eq!(hinted.unwrap(), lists);
                let (placed, mut found) = (graph.placeless().start, Vec::new());
                for from in 0..placed {
                    let side = Penalised(&penalties[..placed as usize]);
                    nearest(graph, from, 5, &side, &mut found);
                    assert_eq!(lists[from as usize], found);
                }
            });
        }
    }
}
