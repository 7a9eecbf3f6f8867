//! The first candidates and the first tour of a spatial graph, made by all the ranks of a group.
//!
//! A slab is a cell of the k-d tree. A rank treats its slab and a halo of the nodes around it as a
//! problem of their own, and keeps what it finds for the slab.

use std::ops::Range;

use fastrand::Rng;
use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashMap;

use super::ascent::{NEAREST_IN_SPACE, first_ascent};
use super::message::Slab;
use crate::bound::Relaxation;
use crate::candidates::{Candidates, PackedCandidates, halo, near_edges};
use crate::construct::{greedy, randomised_greedy};
use crate::graph::{Edge, Graph, NO_NODE, Node, inverse};
use crate::lk::{self, Effort};
use crate::tour::{PackedNodes, Solution};

/// Smaller slabs spend too much on their halos.
pub(super) const FEWEST_NODES: usize = 600;
/// How many near edges deep the halo is.
const HALO_LAYERS: usize = 2;

/// Whether a group of `ranks` gains by slabs.
pub(super) fn are_worthwhile(graph: &Graph, ranks: usize) -> bool {
    graph.is_spatial() && ranks > 1 && graph.len() >= 4 * FEWEST_NODES
}

/// The ascent takes so many `steps`.
pub(super) fn prepare(
    graph: &Graph,
    slab: Range<Node>,
    steps: usize,
    stop: &mut dyn Stop,
) -> Result<Slab, Stopped> {
    let around = halo(graph, slab.clone(), HALO_LAYERS, NEAREST_IN_SPACE, stop)?;
    let nodes: Vec<Node> = slab.clone().chain(around).collect();
    let (part, indices) = graph.part(&nodes, &fixed_among(graph, &nodes));
    let near = near_edges(&part, &vec![0; part.len()], NEAREST_IN_SPACE, stop)?;
    let order = greedy(
        &part,
        &near,
        |edge| part.cost(near[edge].0, near[edge].1),
        stop,
    )?;
    let mut relaxation = Relaxation::new(&part, near, &order, stop)?;
    relaxation.set_rim(
        indices
            .iter()
            .map(|&index| index as usize >= slab.len())
            .collect(),
    );
    first_ascent(&part, &mut relaxation, steps, stop)?;
    let candidates = relaxation.candidates(stop)?;
    let own = &inverse(&indices)[..slab.len()];
    let name = |node: Node| nodes[indices[node as usize] as usize];
    let tour: Vec<Node> = tour_of(&candidates, own, stop)?
        .into_iter()
        .map(name)
        .collect();
    Ok(Slab {
        candidates: PackedCandidates::new(&candidates, own.iter().copied(), name),
        tour: PackedNodes::new(&tour),
        nodes: slab,
    })
}

/// A Lin-Kernighan tour of `nodes` alone.
fn tour_of(
    candidates: &Candidates,
    nodes: &[Node],
    stop: &mut dyn Stop,
) -> Result<Vec<Node>, Stopped> {
    let (part, indices) = candidates
        .graph
        .part(nodes, &fixed_among(candidates.graph, nodes));
    let origins: Vec<Node> = indices.iter().map(|&index| nodes[index as usize]).collect();
    let mut inward = vec![None; candidates.graph.len()];
    (0..)
        .zip(&origins)
        .for_each(|(node, &origin)| inward[origin as usize] = Some(node));
    let candidates = candidates.part(&part, &origins, |node| inward[node as usize]);
    let order = randomised_greedy(&candidates, 0.0, &mut Rng::with_seed(0), stop)?;
    let mut solution = Solution::new(&part, order);
    lk::descend(&candidates, &mut solution, Effort::DEEP, stop)?;
    Ok(solution
        .tour
        .order()
        .iter()
        .map(|&node| origins[node as usize])
        .collect())
}

/// The fixed edges between `nodes`, as pairs of indices.
fn fixed_among(graph: &Graph, nodes: &[Node]) -> Vec<Edge> {
    let fixed = |node: Node| graph.fixed()[node as usize];
    let ends = (0..)
        .zip(nodes)
        .filter(|&(_, &node)| fixed(node)[0] != NO_NODE);
    let indices: FxHashMap<Node, u32> = ends.clone().map(|(index, &node)| (node, index)).collect();
    let edges = ends
        .flat_map(|(index, &node)| fixed(node).map(|other| Some((index, *indices.get(&other)?))));
    edges.flatten().collect()
}
