//! Finds the nodes nearest to a node.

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
    fn cell_surcharge(&self, cell: usize) -> Option<Cost>;
    /// What is added to the cost of the edge to `node`, or `None` to leave it out.
    fn surcharge(&self, node: Node) -> Option<Cost>;
}

impl<S: Side> Query for Nearest<'_, &S> {
    #[inline]
    fn skips(&self, cell: usize, _: &Bounds, floor: Cost) -> bool {
        self.side.cell_surcharge(cell).is_none_or(|surcharge| {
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
pub(crate) fn consider(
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
