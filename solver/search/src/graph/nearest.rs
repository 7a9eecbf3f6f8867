//! Finds the nodes nearest to a node.

use meguri_parallel::{Stop, Stopped};

use super::node::{Cost, Edge, NO_NODE, Node};
use super::prices::FORBIDDEN;
use super::symmetric::Graph;
use super::tree::{Bounds, Query};

/// The `wanted` cheapest edges from one node that a tour could add, among those that `Side` admits.
struct Nearest<'a, S> {
    graph: &'a Graph,
    from: Node,
    wanted: usize,
    side: S,
    found: &'a mut Vec<(Cost, Node)>,
}

/// Narrows or reprices a search for neighbours.
pub(crate) trait Side {
    /// The least that is added to the cost of an edge into `cell`, or `None` to leave it out.
    fn cell_surcharge(&self, cell: usize, bounds: &Bounds) -> Option<Cost>;
    /// What is added to the cost of the edge to `node`, or `None` to leave it out.
    fn surcharge(&self, node: Node) -> Option<Cost>;
}

impl<S: Side> Query for Nearest<'_, &S> {
    #[inline]
    fn skips(&self, cell: usize, bounds: &Bounds, floor: Cost) -> bool {
        self.side
            .cell_surcharge(cell, bounds)
            .is_none_or(|surcharge| {
                self.found
                    .get(self.wanted - 1)
                    .is_some_and(|&(worst, _)| floor + surcharge >= worst)
            })
    }

    #[inline]
    fn visit(&mut self, node: Node) {
        if let Some(surcharge) = self.side.surcharge(node) {
            let cost = self.graph.cost(self.from, node);
            if cost != FORBIDDEN {
                let edge = (self.from, node);
                consider(self.graph, edge, cost + surcharge, self.wanted, self.found);
            }
        }
    }
}

/// Puts `to` in `found` if its `price` is among the `wanted` lowest from `from`.
///
/// `found` is sorted by price, then by how far ahead of `from` a node's number is. That spreads ties
/// over the graph, where the lowest number would make every node choose the same few.
#[inline]
fn consider(
    graph: &Graph,
    (from, to): Edge,
    price: Cost,
    wanted: usize,
    found: &mut Vec<(Cost, Node)>,
) {
    let key = |price: Cost, node: Node| (price, node.wrapping_sub(from));
    let is_ahead = |&(other_price, other): &(Cost, Node)| key(other_price, other) < key(price, to);
    if !found.get(wanted - 1).is_some_and(is_ahead) && graph.is_open(from, to) {
        found.truncate(wanted - 1);
        let place = found
            .iter()
            .rposition(is_ahead)
            .map_or(0, |ahead| ahead + 1);
        found.insert(place, (price, to));
    }
}

/// Fills `found` with up to `wanted` neighbours of `from` and their prices, the cheapest first.
pub(crate) fn nearest(
    graph: &Graph,
    from: Node,
    wanted: usize,
    side: &impl Side,
    found: &mut Vec<(Cost, Node)>,
) {
    found.clear();
    if graph.has_room(from) {
        graph.search(
            from,
            &mut Nearest {
                graph,
                from,
                wanted,
                side,
                found,
            },
        );
    }
}

/// What [`nearest`] would find under `penalties` for each placed node of a matrix, from one pass along
/// its rows. For a spatial graph there are no lists.
pub(crate) fn nearest_in_matrix(
    graph: &Graph,
    penalties: &[Cost],
    wanted: usize,
    stop: &mut dyn Stop,
) -> Result<Vec<Vec<(Cost, Node)>>, Stopped> {
    /// So many columns are tested at once, with no branch. Few such chunks hold an edge of use.
    const CHUNK: usize = 16;
    let Some((matrix, floor)) = graph.prices.matrix_floors() else {
        return Ok(Vec::new());
    };
    let (departures, others): (Vec<_>, Vec<_>) = (0..graph.placeless().start)
        .zip(graph.cities())
        .filter(|&(node, _)| graph.has_room(node))
        .partition(|&(node, _)| graph.is_departure(node));
    let mut lists = vec![Vec::new(); graph.placeless().start as usize];
    // The highest price that can still get on a list.
    let limit = |list: &[(Cost, Node)]| {
        (list.get(wanted - 1)).map_or(f64::INFINITY, |&(price, _)| price as f64)
    };
    // For each column: its node, that node's penalty, and its limit.
    let width = matrix.row(0).len();
    let mut nodes = vec![NO_NODE; width];
    let (mut charges, mut limits) = (vec![f64::INFINITY; width], vec![f64::NEG_INFINITY; width]);
    for &(node, city) in &others {
        let (city, penalty) = (city as usize, penalties[node as usize] as f64);
        (nodes[city], charges[city], limits[city]) = (node, penalty, f64::INFINITY);
    }
    let is_doubled = graph.is_doubled();
    for &(a, city) in if is_doubled { &departures } else { &others } {
        stop.check()?;
        let row = &matrix.row(city)[..if is_doubled { width } else { city as usize }];
        let own_charge = penalties[a as usize] as f64;
        let mut own_limit = limit(&lists[a as usize]);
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
                    let cost = graph.cost(a, b);
                    [own_limit, limits[column]] = [(a, b), (b, a)].map(|(from, to)| {
                        let list = &mut lists[from as usize];
                        consider(
                            graph,
                            (from, to),
                            cost + penalties[to as usize],
                            wanted,
                            list,
                        );
                        limit(list)
                    });
                }
            }
        }
        if !is_doubled {
            limits[city as usize] = own_limit;
        }
    }
    Ok(lists)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{small_matrices, with_graph};

    /// Adds each placed node's penalty, and leaves the others out.
    struct Penalised<'a>(&'a [Cost]);

    impl Side for Penalised<'_> {
        fn cell_surcharge(&self, _: usize, _: &Bounds) -> Option<Cost> {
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
                let lists = nearest_in_matrix(graph, &penalties, 5, stop).unwrap();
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
