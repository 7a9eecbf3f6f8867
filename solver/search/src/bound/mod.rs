//! The Held-Karp lower bound, and the [`Candidates`] that come out of the same 1-trees.
//!
//! The ascent works on a sparse set of edges, so its values prove nothing. Only
//! [`Relaxation::prove`] looks at all edges, and it finds those that the sparse set lacked.

mod ascent;
mod one_tree;
mod proof;

use meguri_parallel::{Stop, Stopped};

use crate::assignment::assign;
use crate::candidates::{Candidates, near_edges_like};
use crate::graph::{Cost, Edge, Graph, Node, edges};
use ascent::MOST_PENALTY;
use one_tree::OneTree;
use proof::Proof;

pub(crate) struct Relaxation<'a> {
    graph: &'a Graph,
    penalties: Vec<Cost>,
    /// Always the cheapest under `penalties`.
    tree: OneTree,
    /// Empty for a whole graph.
    rim: Vec<bool>,
}

impl<'a> Relaxation<'a> {
    /// Starts from the `near` edges and those of `tour`, which keep the graph connected.
    pub fn new(
        graph: &'a Graph,
        mut near: Vec<Edge>,
        tour: &[Node],
        stop: &mut dyn Stop,
    ) -> Result<Self, Stopped> {
        near.extend(edges(tour));
        let penalties = vec![0; graph.len()];
        Ok(Self {
            graph,
            tree: OneTree::new(graph, near, &penalties, stop)?,
            penalties,
            rim: Vec::new(),
        })
    }

    /// Goes on from the penalties and the edges of `candidates`.
    pub fn behind(
        candidates: &Candidates<'a>,
        tour: &[Node],
        stop: &mut dyn Stop,
    ) -> Result<Self, Stopped> {
        let graph = candidates.graph;
        let onward = |from| {
            let nodes = candidates.of(from).iter().map(|candidate| candidate.node);
            nodes.filter(move |&to| from < to).map(move |to| (from, to))
        };
        let near = graph.nodes().flat_map(onward).chain(edges(tour)).collect();
        let penalties: Vec<_> = graph.nodes().map(|node| candidates.penalty(node)).collect();
        Ok(Self {
            graph,
            tree: OneTree::new(graph, near, &penalties, stop)?,
            penalties,
            rim: Vec::new(),
        })
    }

    /// Starts again from the assignment problem's duals. For asymmetric costs only.
    pub fn assign(&mut self, stop: &mut dyn Stop) -> Result<(), Stopped> {
        assign(self.graph, &self.tree.edges, &mut self.penalties, stop)?;
        for penalty in &mut self.penalties {
            *penalty = (*penalty).clamp(-MOST_PENALTY, MOST_PENALTY);
        }
        self.tree.choose(&self.penalties, stop)
    }

    /// Improves the penalties by `steps` steps.
    pub fn climb(&mut self, steps: usize, stop: &mut dyn Stop) -> Result<(), Stopped> {
        ascent::climb(&mut self.tree, &mut self.penalties, &self.rim, steps, stop)
    }

    /// Says which nodes lie on the rim of a graph that is part of a larger one. A cluster with such a
    /// node goes on outside, so it does not step as a whole: that would part it from its other half.
    pub fn set_rim(&mut self, is_on_rim: Vec<bool>) {
        self.rim = is_on_rim;
    }

    /// Adds each node's `wanted` cheapest edges under the penalties, and its sectors' cheapest.
    pub fn widen(&mut self, wanted: usize, stop: &mut dyn Stop) -> Result<(), Stopped> {
        let near = near_edges_like(self.graph, &self.penalties, wanted, &self.tree.edges, stop)?;
        self.add(near, stop)
    }

    /// The bound that the penalties prove, and the edges of its 1-tree, to [`Relaxation::add`].
    pub fn prove(&self, stop: &mut dyn Stop) -> Result<Option<Proof>, Stopped> {
        proof::prove(self.graph, &self.penalties, &self.tree.edges, stop)
    }

    /// Adds edges to the sparse set.
    pub fn add(&mut self, more: Vec<Edge>, stop: &mut dyn Stop) -> Result<(), Stopped> {
        let mut all = std::mem::take(&mut self.tree).edges;
        all.extend(more);
        self.tree = OneTree::new(self.graph, all, &self.penalties, stop)?;
        Ok(())
    }

    /// Each node's α-nearest edges.
    pub fn candidates(&self, stop: &mut dyn Stop) -> Result<Candidates<'a>, Stopped> {
        let nearness = self.tree.nearness(&self.penalties);
        stop.check()?;
        Candidates::new(
            self.graph,
            self.penalties.clone(),
            &self.tree.edges,
            &nearness,
            stop,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::candidates::near_edges;
    use crate::construct::any_tour;
    use crate::exact::shortest_tour;
    use crate::testing::{scattered, with_graph};

    #[test]
    fn the_ascent_raises_the_bound_close_to_the_optimum_and_never_past_it() {
        for seed in 0..5 {
            with_graph(&scattered(14, seed), |graph, stop| {
                let near = near_edges(graph, &vec![0; graph.len()], 13, stop).unwrap();
                let mut relaxation = Relaxation::new(graph, near, &any_tour(graph), stop).unwrap();
                let plain = relaxation.prove(stop).unwrap().unwrap().bound;
                relaxation.climb(200, stop).unwrap();
                let raised = relaxation.prove(stop).unwrap().unwrap().bound;
                let optimum = graph.tour_cost(&shortest_tour(graph));
                assert!(plain < raised && (optimum / 100 * 98..=optimum).contains(&raised));
            });
        }
    }
}
