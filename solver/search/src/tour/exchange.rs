//! An exchange of edges, and the neighbour lists that it is applied to.

use serde::{Deserialize, Serialize};

use crate::graph::{Cost, Edge, Graph, NO_NODE, Node, edges, sorted};

/// Edges that leave a tour and edges that enter it, equally many at each node.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Exchange {
    pub leaving: Vec<Edge>,
    pub entering: Vec<Edge>,
}

impl Exchange {
    pub fn clear(&mut self) {
        self.leaving.clear();
        self.entering.clear();
    }

    /// Adds the alternating cycle t1, t2, …: (t1, t2) leaves, (t2, t3) enters, and so on round.
    pub fn push_cycle(&mut self, cycle: &[Node]) {
        let mut last = cycle[cycle.len() - 1];
        for pair in cycle.chunks_exact(2) {
            self.entering.push(sorted((last, pair[0])));
            self.leaving.push(sorted((pair[0], pair[1])));
            last = pair[1];
        }
    }

    /// Adds `next`, which is made after this. Then an edge may both leave and enter.
    pub fn append(&mut self, next: &Self) {
        self.leaving.extend(&next.leaving);
        self.entering.extend(&next.entering);
    }

    /// Drops the edges that both leave and enter, which turns a series of exchanges into one.
    pub fn cancel(&mut self) {
        let key = |&(a, b): &Edge| u64::from(a) << 32 | u64::from(b);
        self.leaving.sort_unstable_by_key(key);
        self.entering.sort_unstable_by_key(key);
        let (mut read, mut kept) = (0, 0);
        let entering = &mut self.entering;
        self.leaving.retain(|edge| {
            while entering.get(read).is_some_and(|other| other < edge) {
                entering[kept] = entering[read];
                (read, kept) = (read + 1, kept + 1);
            }
            let cancels = entering.get(read) == Some(edge);
            read += usize::from(cancels);
            !cancels
        });
        entering.drain(kept..read);
    }

    /// The exchange that turns the tour `old` into the tour `new`.
    pub fn between(old: &Adjacency, new: &Adjacency) -> Self {
        let only = |own: &Adjacency, other: &Adjacency| {
            let changed = (0..own.0.len() as Node).filter(|&a| own.of(a) != other.of(a));
            let edges = changed.flat_map(|a| own.of(a).map(|b| (a, b)));
            edges
                .filter(|&(a, b)| a < b && !other.of(a).contains(&b))
                .collect()
        };
        Self {
            leaving: only(old, new),
            entering: only(new, old),
        }
    }

    /// By how much the edges that leave cost more than those that enter.
    pub fn gain(&self, graph: &Graph) -> Cost {
        let cost = |edges: &[Edge]| edges.iter().map(|&(a, b)| graph.cost(a, b)).sum::<Cost>();
        cost(&self.leaving) - cost(&self.entering)
    }

    /// Becomes the exchange that undoes this one.
    pub fn reverse(&mut self) {
        std::mem::swap(&mut self.leaving, &mut self.entering);
    }
}

/// Each node's two neighbours, the smaller first, so that equal pairs compare equal.
/// A node with fewer has [`NO_NODE`] for them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Adjacency(Vec<[Node; 2]>);

impl Adjacency {
    pub fn of_tour(order: &[Node]) -> Self {
        let mut adjacency = Self(vec![[NO_NODE; 2]; order.len()]);
        edges(order).for_each(|edge| adjacency.link(edge));
        adjacency
    }

    pub fn of_fixed_edges(graph: &Graph) -> Self {
        let in_order = |&[a, b]: &[Node; 2]| [a.min(b), a.max(b)];
        Self(graph.fixed().iter().map(in_order).collect())
    }

    #[inline]
    pub fn of(&self, node: Node) -> [Node; 2] {
        self.0[node as usize]
    }

    pub fn all(&self) -> &[[Node; 2]] {
        &self.0
    }

    #[inline]
    pub fn has_room(&self, node: Node) -> bool {
        self.of(node)[1] == NO_NODE
    }

    /// Both ends must have room.
    #[inline]
    pub fn link(&mut self, (a, b): Edge) {
        for (node, new) in [(a, b), (b, a)] {
            let [kept, _] = self.of(node);
            self.0[node as usize] = [kept.min(new), kept.max(new)];
        }
    }

    #[inline]
    fn unlink(&mut self, (a, b): Edge) {
        for (node, old) in [(a, b), (b, a)] {
            let [first, second] = self.of(node);
            self.0[node as usize] = [if first == old { second } else { first }, NO_NODE];
        }
    }

    /// Whether the tour has all the edges that leave in `exchange`, and none of those that enter.
    pub fn suits(&self, exchange: &Exchange) -> bool {
        let has = |&(from, to): &Edge| self.of(from).contains(&to);
        exchange.leaving.iter().all(has) && !exchange.entering.iter().any(has)
    }

    pub fn replace(&mut self, leaving: &[Edge], entering: &[Edge]) {
        leaving.iter().for_each(|&edge| self.unlink(edge));
        entering.iter().for_each(|&edge| self.link(edge));
    }

    /// Applies an exchange from another rank. After `false` the lists are of no further use.
    pub fn try_apply(&mut self, graph: &Graph, exchange: &Exchange) -> bool {
        let is_free = |(a, b): Edge| a < b && (b as usize) < graph.len() && !graph.is_fixed(a, b);
        for &(a, b) in &exchange.leaving {
            if !(is_free((a, b)) && self.of(a).contains(&b)) {
                return false;
            }
            self.unlink((a, b));
        }
        for &(a, b) in &exchange.entering {
            if !(is_free((a, b)) && self.has_room(a) && self.has_room(b) && self.of(a)[0] != b) {
                return false;
            }
            self.link((a, b));
        }
        exchange.leaving.len() == exchange.entering.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{scattered, with_graph};

    #[test]
    fn two_exchanges_in_a_row_cancel_into_one() {
        let mut exchange = Exchange::default();
        exchange.push_cycle(&[0, 1, 4, 3]);
        exchange.push_cycle(&[1, 4, 6, 5]);
        exchange.cancel();
        assert_eq!(exchange.leaving, [(0, 1), (3, 4), (5, 6)]);
        assert_eq!(exchange.entering, [(0, 3), (1, 5), (4, 6)]);
    }

    #[test]
    fn only_a_true_exchange_is_taken_from_another_rank() {
        with_graph(&scattered(8, 1), |graph, _| {
            let takes = |leaving: &[Edge], entering: &[Edge]| {
                let exchange = Exchange {
                    leaving: leaving.to_vec(),
                    entering: entering.to_vec(),
                };
                Adjacency::of_tour(&[0, 1, 2, 3, 4, 5, 6, 7]).try_apply(graph, &exchange)
            };
            assert!(takes(&[(0, 1), (4, 5)], &[(0, 4), (1, 5)]));
            assert!(!takes(&[(0, 1), (4, 5)], &[(0, 4)]));
            assert!(!takes(&[(0, 1), (4, 6)], &[(0, 4), (1, 6)]));
            assert!(!takes(&[(0, 1), (2, 3)], &[(1, 2), (0, 3)]));
            assert!(!takes(&[(0, 99)], &[(0, 99)]));
        });
    }
}
