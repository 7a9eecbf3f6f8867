//! Subtour cuts, exactly: Padberg and Rinaldi's shrinking between Nagamochi and Ibaraki's orderings.

use std::collections::BinaryHeap;

use super::contraction::Contraction;
use super::graph::{Graph, ZERO};

/// A set is violated when less than this leaves it.
const ENOUGH: f64 = 2.0 - 1e-4;

/// Violated sets of a connected graph. There is one at least if any set is violated.
pub(super) fn violated_sets(graph: &Graph) -> Vec<Vec<u32>> {
    let mut search = Search {
        graph: Contraction::new(graph),
        waiting: (0..graph.len() as u32).collect(),
        attached: vec![0.0; graph.len()],
        sets: Vec::new(),
    };
    search.shrink();
    while search.graph.nodes > 2 {
        for (a, b) in search.order() {
            let (a, b) = (search.graph.find(a), search.graph.find(b));
            if a != b {
                search.merge(a, b);
            }
        }
        search.shrink();
    }
    search.sets
}

struct Search {
    graph: Contraction,
    /// The nodes at which shrinking may have become possible.
    waiting: Vec<u32>,
    /// In an ordering, the weight from each node to those before it. Negative once it is placed.
    attached: Vec<f64>,
    sets: Vec<Vec<u32>>,
}

impl Search {
    fn merge(&mut self, a: u32, b: u32) {
        let degrees = &self.graph.degrees;
        // A set that only adds to a violated one would repeat its cut.
        let known = degrees[a as usize].min(degrees[b as usize]) - 1e-4;
        let is_larger = self.graph.at(a).len() >= self.graph.at(b).len();
        let (kept, gone) = if is_larger { (a, b) } else { (b, a) };
        self.graph.merge(kept, gone);
        self.waiting.push(kept);
        if self.graph.degrees[kept as usize] < known.min(ENOUGH) && self.graph.nodes > 1 {
            self.sets.push(self.graph.members(kept).collect());
        }
    }

    /// Merges the ends of each edge that has half the weight at one of them.
    fn shrink(&mut self) {
        while let Some(node) = self.waiting.pop() {
            let degree = |node: u32| self.graph.degrees[node as usize];
            let is_heavy = |arc: &&(u32, f64)| {
                2.0 * arc.1 + ZERO >= degree(node).max(2.0).min(degree(arc.0).max(2.0))
            };
            if let Some(&(other, _)) = self.graph.at(node).iter().find(is_heavy) {
                self.merge(node, other);
            }
        }
    }

    /// Orders the nodes by maximum adjacency, and gives pairs that no violated set still to be
    /// found separates.
    fn order(&mut self) -> Vec<(u32, u32)> {
        let (mut order, mut pairs) = (Vec::with_capacity(self.graph.nodes), Vec::new());
        let mut heap = BinaryHeap::from([(0, self.graph.find(0))]);
        let (mut leaving, mut least) = (0.0, (ENOUGH, 0));
        while let Some((_, node)) = heap.pop() {
            let attached = std::mem::replace(&mut self.attached[node as usize], -1.0);
            if attached < 0.0 {
                continue;
            }
            order.push(node);
            leaving += self.graph.degrees[node as usize] - 2.0 * attached;
            if leaving < least.0 && (2..self.graph.nodes - 1).contains(&order.len()) {
                least = (leaving, order.len());
            }
            for &(other, weight) in self.graph.at(node) {
                let attached = &mut self.attached[other as usize];
                if *attached >= 0.0 {
                    *attached += weight;
                    heap.push((attached.to_bits(), other));
                    pairs.extend((*attached >= ENOUGH).then_some((node, other)));
                }
            }
        }
        order
            .iter()
            .for_each(|&node| self.attached[node as usize] = 0.0);
        let known = order.iter().map(|&node| self.graph.degrees[node as usize]);
        if least.1 > 0 && least.0 < known.fold(2.0, f64::min) - 1e-4 {
            let members = order[..least.1]
                .iter()
                .flat_map(|&node| self.graph.members(node));
            self.sets.push(members.collect());
        }
        pairs.push((order[order.len() - 2], order[order.len() - 1]));
        pairs
    }
}
