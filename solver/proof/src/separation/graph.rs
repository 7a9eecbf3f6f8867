//! The graph of the edges that a solution uses.

use crate::cuts::{Cut, Form, Incidence, Label};
use crate::places::Edge;
use crate::sparse::Packed;

/// A value this near to zero, or to one, is taken for it.
pub(crate) const ZERO: f64 = 1e-6;

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Arc {
    pub to: u32,
    pub edge: u32,
    pub weight: f64,
}

pub(crate) struct Graph {
    pub edges: Vec<(Edge, f64)>,
    arcs: Packed<Arc>,
}

impl Graph {
    pub fn new(nodes: usize, edges: Vec<(Edge, f64)>) -> Self {
        let arcs = (0..).zip(&edges).flat_map(|(edge, &((a, b), weight))| {
            [(a, b), (b, a)].map(|(from, to)| (from, Arc { to, edge, weight }))
        });
        Self {
            arcs: Packed::grouped(nodes, arcs),
            edges,
        }
    }

    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    #[inline]
    pub fn at(&self, node: u32) -> &[Arc] {
        self.arcs.list(node as usize)
    }

    /// The nodes of each component of the edges whose weights are `chosen`.
    pub fn components(&self, chosen: impl Fn(f64) -> bool) -> Packed<u32> {
        let (mut components, mut is_seen) = (Packed::default(), vec![false; self.len()]);
        let mut stack = Vec::new();
        for first in 0..self.len() as u32 {
            if std::mem::replace(&mut is_seen[first as usize], true) {
                continue;
            }
            stack.push(first);
            while let Some(node) = stack.pop() {
                components.push(node);
                for arc in self.at(node).iter().filter(|arc| chosen(arc.weight)) {
                    if !std::mem::replace(&mut is_seen[arc.to as usize], true) {
                        stack.push(arc.to);
                    }
                }
            }
            components.close();
        }
        components
    }

    /// The left side of the cut in which the nodes have `labels`.
    pub fn left_side(&self, form: Form, labels: &[Label]) -> f64 {
        let ends =
            (self.edges.iter()).map(|&((a, b), x)| (labels[a as usize], labels[b as usize], x));
        (ends
            .filter(|(a, b, _)| a != b)
            .map(|(a, b, x)| x * f64::from(form.coefficient(a, b))))
        .sum()
    }
}

/// A solution, as the graph of its edges that are not zero.
pub(crate) struct Support {
    pub graph: Graph,
    incidence: Incidence,
}

impl Support {
    pub fn new(size: u32, edges: Vec<(Edge, f64)>) -> Self {
        Self {
            incidence: Incidence::new(size, edges.iter().map(|used| used.0)),
            graph: Graph::new(size as usize, edges),
        }
    }

    pub fn left_side(&mut self, cut: &Cut) -> f64 {
        let (mut sum, edges) = (0.0, &self.graph.edges[..]);
        (self.incidence).for_each_in(cut, |edge, times| sum += edges[edge].1 * f64::from(times));
        sum
    }

    pub fn violation(&mut self, cut: &Cut) -> f64 {
        cut.violation(self.left_side(cut))
    }

    /// The coefficients of `cut` on these edges, by their indices.
    pub fn coefficients(&mut self, cut: &Cut) -> Vec<(u32, f32)> {
        let mut coefficients = Vec::new();
        (self.incidence).for_each_in(cut, |edge, times| {
            coefficients.push((edge as u32, times as f32))
        });
        coefficients
    }

    pub fn is_integral(&self) -> bool {
        self.graph.edges.iter().all(|used| used.1 > 1.0 - ZERO)
    }

    /// The places in order, if the solution is a tour.
    pub fn tour(&self) -> Option<Vec<u32>> {
        let (mut order, mut previous, mut place) = (Vec::new(), u32::MAX, 0);
        while order.is_empty() || place != 0 {
            let [a, b] = self.graph.at(place) else {
                return None;
            };
            order.push(place);
            (previous, place) = (place, if a.to == previous { b.to } else { a.to });
        }
        (order.len() == self.graph.len()).then_some(order)
    }
}
