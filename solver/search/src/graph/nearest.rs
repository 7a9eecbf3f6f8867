//! Finds the nodes nearest to a node.

use meguri_parallel::{Stop, Stopped};

use super::node::{Cost, Edge, Node};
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
    let Some(floor) = graph.prices.matrix_floors() else {
        return Ok(Vec::new());
    };
    let (departures, others): (Vec<_>, Vec<_>) = (0..graph.placeless().start)
        .zip(graph.cities())
        .filter(|&(node, _)| graph.has_room(node))
        .partition(|&(node, _)| graph.is_departure(node));
    let mut lists = vec![Vec::new(); graph.placeless().start as usize];
    // For each node: its penalty, and the highest price that can still get on its list.
    let mut limits: Vec<[f64; 2]> = (penalties.iter())
        .map(|&penalty| [penalty as f64, f64::INFINITY])
        .collect();
    let is_doubled = graph.is_doubled();
    let rows = if is_doubled { &departures } else { &others };
    for (row, &(a, row_city)) in rows.iter().enumerate() {
        stop.check()?;
        let mut columns = if is_doubled { &others } else { &others[..row] }.iter();
        while let Some(&(b, _)) = {
            let [own_penalty, own_limit] = limits[a as usize];
            columns.find(|&&(b, city)| {
                let (floor, [penalty, limit]) = (floor(row_city, city), limits[b as usize]);
                (floor + penalty <= own_limit) | (floor + own_penalty <= limit)
            })
        } {
            let cost = graph.cost(a, b);
            for (from, to) in [(a, b), (b, a)] {
                let (price, list) = (cost + penalties[to as usize], &mut lists[from as usize]);
                consider(graph, (from, to), price, wanted, list);
                if let Some(&(last, _)) = list.get(wanted - 1) {
                    limits[from as usize][1] = last as f64;
                }
            }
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
