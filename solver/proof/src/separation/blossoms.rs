//! Blossoms, by the method of Letchford, Reinelt and Theis.
//!
//! A blossom is a handle and an odd number of the edges that leave it, its teeth. It is violated if
//! the other leaving edges, and what the teeth lack of 1, sum to less than 1. The best handle is a
//! cut of the Gomory-Hu tree for the weights `min(x, 1 − x)`.

use meguri_checker::MOST_DOMINOES;
use rustc_hash::FxHashSet;

use super::graph::{Graph, ZERO};
use crate::cuts::{Form, HANDLE, Label};

/// A blossom whose sum is above this is not worth tightening.
const LARGEST_SUM: f64 = 1.0 - 1e-3;

/// In a larger component the flows take too long. The handles tried there are the components that
/// are left as its edges fall away, by steps of this much.
const LARGEST_EXACT: usize = 60;
const STEP: f64 = 0.08;

fn capacity(weight: f64) -> f64 {
    weight.min(1.0 - weight)
}

/// Visits violated blossoms, as their forms and the nodes' labels.
pub(super) fn for_each_blossom(graph: &Graph, mut visit: impl FnMut(Form, &mut [Label])) {
    let components = graph.components(|weight| capacity(weight) > ZERO);
    let mut labels = vec![Label::default(); graph.len()];
    let mut flow = Flow {
        graph,
        flows: vec![0.0; graph.edges.len()],
        used: Vec::new(),
        reached: Vec::new(),
        arrivals: vec![None; graph.len()],
    };
    let mut try_handle = |handle: &[u32]| {
        if let Some(dominoes) = label_blossom(graph, handle, &mut labels) {
            visit(Form::Parity { dominoes }, &mut labels);
            labels.fill(Label::default());
        }
        (handle.iter()).for_each(|&node| labels[node as usize] = Label::default());
    };
    let (mut parents, mut has_large) = (vec![0; graph.len()], false);
    for nodes in (0..components.len()).map(|index| components.list(index)) {
        if nodes.len() < 3 {
            continue;
        }
        try_handle(nodes);
        if nodes.len() > LARGEST_EXACT {
            has_large = true;
            continue;
        }
        // Gusfield's method, which needs no contraction.
        (nodes.iter()).for_each(|&node| parents[node as usize] = nodes[0]);
        for &source in &nodes[1..] {
            let sink = parents[source as usize];
            if !flow.has_small_cut(source, sink) {
                continue;
            }
            for &node in &flow.reached[1..] {
                if parents[node as usize] == sink {
                    parents[node as usize] = source;
                }
            }
            if flow.arrivals[parents[sink as usize] as usize].is_some() {
                parents[source as usize] = parents[sink as usize];
                parents[sink as usize] = source;
            }
            if flow.reached.len() >= 3 {
                try_handle(&flow.reached);
            }
        }
    }
    let mut tried = FxHashSet::default();
    let thresholds = (1..).map(|step| f64::from(step) * STEP);
    for least in thresholds.take_while(|&least| has_large && least < 0.5) {
        let components = graph.components(|weight| capacity(weight) > least);
        for nodes in (0..components.len()).map(|index| components.list(index)) {
            if nodes.len() >= 3 && tried.insert((nodes[0], nodes.len())) {
                try_handle(nodes);
            }
        }
    }
}

/// Labels the handle, and the best teeth for it if they make a violated blossom.
fn label_blossom(graph: &Graph, handle: &[u32], labels: &mut [Label]) -> Option<u8> {
    (handle.iter()).for_each(|&node| labels[node as usize].a = HANDLE);
    let (mut teeth, mut sum, mut nearest_half) = (Vec::new(), 0.0, (f64::MAX, (0, 0)));
    for &node in handle {
        for arc in (graph.at(node).iter()).filter(|arc| labels[arc.to as usize].a == 0) {
            sum += capacity(arc.weight);
            teeth.extend((arc.weight > 0.5).then_some((node, arc.to)));
            if (1.0 - 2.0 * arc.weight).abs() < nearest_half.0 {
                nearest_half = ((1.0 - 2.0 * arc.weight).abs(), (node, arc.to));
            }
        }
    }
    if teeth.len() % 2 == 0 {
        sum += nearest_half.0;
        match teeth.iter().position(|&tooth| tooth == nearest_half.1) {
            Some(place) => drop(teeth.swap_remove(place)),
            None => teeth.push(nearest_half.1),
        }
    }
    if sum > LARGEST_SUM || !(3..=MOST_DOMINOES).contains(&teeth.len()) {
        return None;
    }
    for (bit, &(inside, outside)) in (1..).zip(&teeth) {
        labels[inside as usize].a |= 1 << bit;
        labels[outside as usize].b |= 1 << bit;
    }
    Some(teeth.len() as u8)
}

/// Maximum flows by shortest augmenting paths.
struct Flow<'a> {
    graph: &'a Graph,
    /// From the lower end of each edge to the higher.
    flows: Vec<f64>,
    used: Vec<u32>,
    /// The nodes that the last search reached, and for each the node and the edge that it came by.
    reached: Vec<u32>,
    arrivals: Vec<Option<(u32, u32)>>,
}

impl Flow<'_> {
    /// Whether a cut that could be a handle separates them. If so, `reached` is the source's side.
    fn has_small_cut(&mut self, source: u32, sink: u32) -> bool {
        (self.used.drain(..)).for_each(|edge| self.flows[edge as usize] = 0.0);
        let mut total = 0.0;
        while total <= LARGEST_SUM {
            if !self.search(source, sink) {
                return true;
            }
            let step = |&(_, to, _): &(u32, u32, u32)| {
                let (from, edge) = self.arrivals[to as usize].filter(|_| to != source)?;
                Some((to, from, edge))
            };
            let path = std::iter::successors(step(&(0, sink, 0)), step);
            let rooms = path
                .clone()
                .map(|(to, from, edge)| self.room(from, to, edge));
            let amount = rooms.fold(1.0, f64::min);
            for (to, from, edge) in path {
                self.flows[edge as usize] += if from < to { amount } else { -amount };
                self.used.push(edge);
            }
            total += amount;
        }
        false
    }

    #[inline]
    fn room(&self, from: u32, to: u32, edge: u32) -> f64 {
        let flow = self.flows[edge as usize];
        capacity(self.graph.edges[edge as usize].1) - if from < to { flow } else { -flow }
    }

    fn search(&mut self, source: u32, sink: u32) -> bool {
        (self.reached.drain(..)).for_each(|node| self.arrivals[node as usize] = None);
        self.reached.push(source);
        self.arrivals[source as usize] = Some((source, 0));
        let mut next = 0;
        while let Some(&node) = self.reached.get(next) {
            next += 1;
            for arc in self.graph.at(node) {
                if self.arrivals[arc.to as usize].is_none()
                    && self.room(node, arc.to, arc.edge) > ZERO
                {
                    self.arrivals[arc.to as usize] = Some((node, arc.edge));
                    self.reached.push(arc.to);
                    if arc.to == sink {
                        return true;
                    }
                }
            }
        }
        false
    }
}
