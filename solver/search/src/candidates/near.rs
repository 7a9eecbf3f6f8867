//! The short edges that candidates are chosen from.

use std::ops::Range;

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;

use super::neighbours::Neighbours;
use crate::graph::{Cost, Edge, FORBIDDEN, Graph, Node, Side, nearest, nearest_in_matrix, sorted};

/// The nodes outside `core` that are at most `layers` near edges away from it, in a spatial graph.
pub(crate) fn halo(
    graph: &Graph,
    core: Range<Node>,
    layers: usize,
    wanted: usize,
    stop: &mut dyn Stop,
) -> Result<Vec<Node>, Stopped> {
    let penalties = vec![0; graph.len()];
    let mut neighbours = Neighbours::new(graph, &penalties, wanted);
    let (mut halo, mut seen) = (Vec::new(), FxHashSet::default());
    let mut layer: Vec<Node> = core.clone().collect();
    for _ in 0..layers {
        for from in std::mem::take(&mut layer) {
            stop.check()?;
            let nodes = neighbours.of(from).iter().map(|&(_, node)| node);
            layer.extend(nodes.filter(|node| !core.contains(node) && seen.insert(*node)));
        }
        halo.extend(&layer);
    }
    Ok(halo)
}

/// The edges from each node to its `wanted` nearest under `penalties`, to the nearest in any sector that those
/// leave empty, and to the ends of a path. Each edge comes once.
///
/// The sectors supply the edges between clusters, which plain nearest neighbours miss.
pub(crate) fn near_edges(
    graph: &Graph,
    penalties: &[Cost],
    wanted: usize,
    stop: &mut dyn Stop,
) -> Result<Vec<Edge>, Stopped> {
    near_edges_like(graph, penalties, wanted, &[], stop)
}

/// The same as [`near_edges`], and in a matrix sooner if many of them are among the `likely` ones.
pub(crate) fn near_edges_like(
    graph: &Graph,
    penalties: &[Cost],
    wanted: usize,
    likely: &[Edge],
    stop: &mut dyn Stop,
) -> Result<Vec<Edge>, Stopped> {
    let mut neighbours = Neighbours::new(graph, penalties, wanted);
    let lists = nearest_in_matrix(graph, penalties, wanted, likely, stop)?;
    collect_edges(graph, wanted, stop, |from, found| {
        found.clear();
        found.extend_from_slice(match lists.get(from as usize) {
            Some(list) => list,
            None => neighbours.of(from),
        });
    })
}

/// The same as [`near_edges`] in space, but with no sectors and no penalties, in half the time.
pub(crate) fn nearest_edges(
    graph: &Graph,
    wanted: usize,
    stop: &mut dyn Stop,
) -> Result<Vec<Edge>, Stopped> {
    let placed = Placed(graph.placeless().start);
    collect_edges(graph, wanted, stop, |from, found| {
        nearest(graph, from, wanted, &placed, found)
    })
}

/// The nodes below this one.
struct Placed(Node);

impl Side for Placed {
    fn cell_surcharge(&self, _: usize) -> Option<Cost> {
        Some(0)
    }

    fn surcharge(&self, node: Node) -> Option<Cost> {
        (node < self.0).then_some(0)
    }
}

/// The edges from each placed node to about `wanted` others, which `find` lists, and to the ends of a path.
fn collect_edges(
    graph: &Graph,
    wanted: usize,
    stop: &mut dyn Stop,
    mut find: impl FnMut(Node, &mut Vec<(Cost, Node)>),
) -> Result<Vec<Edge>, Stopped> {
    let mut edges = Vec::with_capacity(graph.len() * wanted * 2 / 3);
    // Node `a` chose `chosen[starts[a]..starts[a + 1]]`.
    let (mut chosen, mut starts, mut found) = (Vec::new(), vec![0], Vec::new());
    for from in 0..graph.placeless().start {
        stop.check()?;
        find(from, &mut found);
        for &(_, to) in &found {
            if to > from || !chosen[starts[to as usize]..starts[to as usize + 1]].contains(&from) {
                edges.push(sorted((from, to)));
            }
        }
        chosen.extend(found.iter().map(|&(_, node)| node));
        starts.push(chosen.len());
        let ends = graph
            .placeless()
            .filter(|&end| graph.is_open(from, end) && graph.cost(from, end) < FORBIDDEN);
        edges.extend(ends.map(|end| (from, end)));
    }
    Ok(edges)
}
