//! A planar stand-in for the support graph, and its dual.
//!
//! An edge that would cross others is taken out, and its weight added along a short path between its
//! ends. No cut gets lighter by that, so a cut that is violated here is violated there.

use super::contraction::Contraction;
use super::graph::Graph;
use super::planarity::Planarity;
use crate::places::Edge;

/// After this many edges have been taken out one by one, so are all lighter ones.
const MOST_CROSSINGS: usize = 48;

pub(super) struct Planar {
    /// The edges that are left, with the weights that they had.
    pub primal: Graph,
    /// Its nodes are the faces. Its edges have the numbers and the weights of those they cross.
    pub dual: Graph,
    /// A spanning tree from node 0, parents first: each node, its parent, and the edge between.
    pub tree: Vec<(u32, u32, u32)>,
}

impl Planar {
    /// `graph` is connected.
    pub fn new(graph: &Graph, random: &mut fastrand::Rng) -> Option<Self> {
        let (mut edges, mut planar_up_to) = heaviest_tree_first(graph, random);
        let mut crossing = Vec::new();
        let embedding = loop {
            let ends: Vec<Edge> = edges.iter().map(|edge| edge.0).collect();
            if let Some(embedding) = Planarity::test(graph.len(), &ends) {
                break embedding;
            }
            let mut fails_at = ends.len();
            while planar_up_to + 1 < fails_at {
                let middle = planar_up_to.midpoint(fails_at);
                match Planarity::test(graph.len(), &ends[..middle]) {
                    Some(_) => planar_up_to = middle,
                    None => fails_at = middle,
                }
            }
            let end = if crossing.len() < MOST_CROSSINGS {
                fails_at
            } else {
                ends.len()
            };
            crossing.extend(edges.drain(planar_up_to..end));
        };
        let primal = Graph::new(graph.len(), edges);
        let (sides, faces) = embedding.faces();
        let weights = primal.edges.iter().map(|edge| edge.1);
        let mut dual_edges: Vec<(Edge, f64)> = sides.into_iter().zip(weights).collect();
        for ((a, b), weight) in crossing {
            let (from, mut end) = if random.bool() { (a, b) } else { (b, a) };
            for (node, parent, edge) in breadth_first(&primal, from, Some(end)).into_iter().rev() {
                if node == end {
                    dual_edges[edge as usize].1 += weight;
                    end = parent;
                }
            }
        }
        (graph.len() + faces == dual_edges.len() + 2).then(|| Self {
            dual: Graph::new(faces, dual_edges),
            tree: breadth_first(&primal, 0, None),
            primal,
        })
    }
}

/// The edges of a heaviest spanning tree and then the rest, the heavier first, and the tree's size.
fn heaviest_tree_first(graph: &Graph, random: &mut fastrand::Rng) -> (Vec<(Edge, f64)>, usize) {
    let mut edges = graph.edges.clone();
    random.shuffle(&mut edges);
    edges.sort_by_key(|edge| std::cmp::Reverse((edge.1 * 1e4) as u32));
    let mut forest = Contraction::new(&Graph::new(graph.len(), Vec::new()));
    let (mut tree, rest): (Vec<_>, Vec<_>) = edges.into_iter().partition(|&((a, b), _)| {
        let (a, b) = (forest.find(a), forest.find(b));
        if a != b {
            forest.merge(a, b);
        }
        a != b
    });
    let size = tree.len();
    tree.extend(rest);
    (tree, size)
}

/// Each node that a search from `root` reaches, up to `goal`, with its parent and the edge between.
fn breadth_first(graph: &Graph, root: u32, goal: Option<u32>) -> Vec<(u32, u32, u32)> {
    let (mut reached, mut is_seen) = (Vec::new(), vec![false; graph.len()]);
    let (mut node, mut next) = (root, 0);
    is_seen[root as usize] = true;
    loop {
        for arc in graph.at(node) {
            if !std::mem::replace(&mut is_seen[arc.to as usize], true) {
                reached.push((arc.to, node, arc.edge));
            }
        }
        match reached.get(next) {
            Some(step) if Some(node) != goal => (node, next) = (step.0, next + 1),
            _ => return reached,
        }
    }
}
