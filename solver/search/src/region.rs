//! A part of a large tour, as a small problem of its own.
//!
//! Wherever the tour leaves the region, a fixed edge stands for its way outside. Any tour of the
//! small problem is therefore a tour of the large one, and it fits in the processor's cache.

use fastrand::Rng;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::candidates::{Candidates, PackedCandidates};
use crate::graph::{Edge, Graph, Node, edges, inverse, sorted};
use crate::tour::{Adjacency, Exchange, PackedNodes, Solution, Tour};

/// The fewest nodes that a region of a round has.
pub(crate) const FEWEST_NODES: usize = 200;

/// Cuts the placed nodes into `count` regions of about one size. Regions that are near each other
/// in the list are near in space. Another `seed` puts the borders elsewhere.
pub(crate) fn partition(graph: &Graph, count: usize, seed: u64) -> Vec<Vec<Node>> {
    let mut nodes: Vec<(f32, Node)> = (0..graph.placeless().start)
        .map(|node| (0.0, node))
        .collect();
    let mut regions = Vec::new();
    bisect(
        graph,
        &mut nodes,
        count,
        &mut Rng::with_seed(seed),
        &mut regions,
    );
    regions
}

fn bisect(
    graph: &Graph,
    nodes: &mut [(f32, Node)],
    count: usize,
    rng: &mut Rng,
    regions: &mut Vec<Vec<Node>>,
) {
    if count == 1 {
        return regions.push(nodes.iter().map(|&(_, node)| node).collect());
    }
    // The longest of a few random chords runs roughly along the part, but differently each time.
    let mut chord = || {
        let [from, to] = [(); 2].map(|()| graph.position(nodes[rng.usize(..nodes.len())].1));
        (from, [0, 1, 2].map(|axis| to[axis] - from[axis]))
    };
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let longer =
        |a: (_, [f64; 3]), b: (_, [f64; 3])| if dot(a.1, a.1) < dot(b.1, b.1) { b } else { a };
    let (from, along) = (0..5).fold(chord(), |longest, _| longer(longest, chord()));
    let (origin, unit) = (dot(from, along), 1.0 / dot(along, along));
    for (key, node) in nodes.iter_mut() {
        *key = ((dot(graph.position(*node), along) - origin) * unit) as f32;
    }
    let first = rng.usize(count.div_ceil(3)..=count - count.div_ceil(3));
    let middle = nodes.len() * first / count;
    nodes.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
    let (low, high) = nodes.split_at_mut(middle);
    bisect(graph, low, first, rng, regions);
    bisect(graph, high, count - first, rng, regions);
}

/// A tour's way through some of its nodes, from which any rank can make the [`Region`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Cut {
    /// In the order of the tour.
    nodes: PackedNodes,
    /// The indices of those from which the step to the next is fixed, or leads outside.
    fixed: PackedNodes,
}

impl Cut {
    pub fn new(graph: &Graph, tour: &Tour, nodes: &[Node]) -> Self {
        // The ends of a path belong to every region, so that they can move into any.
        let all = nodes.iter().copied().chain(graph.placeless());
        let mut positions: Vec<u32> = all.map(|node| tour.position(node) as u32).collect();
        positions.sort_unstable();
        let nodes: Vec<Node> = positions.iter().map(|&at| tour.at(at as usize)).collect();
        let is_fixed = edges(&nodes).map(|(a, b)| tour.next(a) != b || graph.is_fixed(a, b));
        Self::of(&nodes, is_fixed)
    }

    fn of(nodes: &[Node], is_fixed: impl Iterator<Item = bool>) -> Self {
        let fixed = (0..)
            .zip(is_fixed)
            .filter_map(|(index, is)| is.then_some(index));
        Self {
            nodes: PackedNodes::new(nodes),
            fixed: PackedNodes::new(&fixed.collect::<Vec<_>>()),
        }
    }

    /// Its edges that are not fixed, each with its smaller node first.
    pub fn free_edges(&self) -> Vec<Edge> {
        let (nodes, mut fixed) = (self.nodes(), self.fixed.nodes().into_iter().peekable());
        let steps = (0..).zip(edges(&nodes));
        let free = steps.filter(|(index, _)| fixed.next_if_eq(index).is_none());
        free.map(|(_, edge)| sorted(edge)).collect()
    }

    pub fn nodes(&self) -> Vec<Node> {
        self.nodes.nodes()
    }

    /// Whether this, from another rank or a saved state, is a cut of a round on `graph`.
    pub fn suits(&self, graph: &Graph) -> bool {
        let (mut nodes, fixed) = (self.nodes(), self.fixed.nodes());
        nodes.sort_unstable();
        let ascend = |list: &[u32], end: usize| {
            list.is_sorted_by(|a, b| a < b) && list.last().is_none_or(|&last| (last as usize) < end)
        };
        let is_large = graph.is_spatial() && nodes.len() >= FEWEST_NODES / 2;
        is_large && ascend(&nodes, graph.len()) && ascend(&fixed, nodes.len())
    }
}

pub(crate) struct Region {
    graph: Graph,
    /// The large tour's way through it.
    order: Vec<Node>,
    /// Each node's number in the large graph.
    origins: Vec<Node>,
}

impl Region {
    pub fn new(graph: &Graph, cut: &Cut) -> Self {
        let nodes = cut.nodes();
        let step = |index: u32| (index, (index + 1) % nodes.len() as u32);
        let fixed: Vec<Edge> = cut.fixed.nodes().into_iter().map(step).collect();
        let (part, indices) = graph.part(&nodes, &fixed);
        Self {
            graph: part,
            order: inverse(&indices),
            origins: indices.iter().map(|&index| nodes[index as usize]).collect(),
        }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The large tour's way through the region.
    pub fn tour(&self) -> Solution {
        Solution::new(&self.graph, self.order.clone())
    }

    /// `tour`, a tour of the region, in the large graph's numbers.
    pub fn cut(&self, tour: &Tour) -> Cut {
        let nodes: Vec<Node> = tour
            .order()
            .iter()
            .map(|&node| self.origins[node as usize])
            .collect();
        Cut::of(
            &nodes,
            edges(tour.order()).map(|(a, b)| self.graph.is_fixed(a, b)),
        )
    }

    fn inward(&self) -> impl Fn(Node) -> Option<Node> {
        let nodes: FxHashMap<Node, Node> = self.origins.iter().copied().zip(0..).collect();
        move |node| nodes.get(&node).copied()
    }

    /// Those of `whole`, the large problem's candidates, that lie within this region.
    pub fn candidates(&self, whole: &Candidates) -> Candidates<'_> {
        whole.part(&self.graph, &self.origins, self.inward())
    }

    /// The same from the records of the cut's nodes.
    pub fn unpack(&self, packed: &PackedCandidates) -> Option<Candidates<'_>> {
        let names = self.order.iter().map(|&node| self.origins[node as usize]);
        packed.of_part(&self.graph, names, self.inward())
    }

    /// The change from one tour of the region to another, as an exchange on the large tour.
    pub fn patch(&self, old: &Adjacency, new: &Adjacency) -> Exchange {
        let mut exchange = Exchange::between(old, new);
        for edge in exchange.leaving.iter_mut().chain(&mut exchange.entering) {
            *edge = sorted((self.origins[edge.0 as usize], self.origins[edge.1 as usize]));
        }
        exchange
    }
}
