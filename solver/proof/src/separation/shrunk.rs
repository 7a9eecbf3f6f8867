//! The support graph, shrunk so that it keeps a most violated domino-parity cut.
//!
//! The rule is Padberg and Grötschel's: merge the ends of an edge of weight 1 if together they have
//! weight 1 to a third node. Every merged set has weight 2 around it, as a single place does, so a
//! blossom of the shrunk graph is a comb of the whole.

use super::contraction::Contraction;
use super::graph::{Graph, ZERO};
use crate::cuts::{Cut, Form, Label};

pub(crate) struct Shrunk {
    pub graph: Graph,
    /// The end of each run of places that belong to one node, and that node.
    runs: Vec<(u32, u32)>,
    /// The first place of each node. They ascend.
    firsts: Vec<u32>,
}

impl Shrunk {
    pub fn new(support: &Graph, random: &mut fastrand::Rng) -> Self {
        let mut contraction = Contraction::new(support);
        let mut waiting: Vec<u32> = (0..support.len() as u32).collect();
        if random.bool() {
            waiting.reverse();
        }
        while let Some(node) = waiting.pop().filter(|_| contraction.nodes > 4) {
            if let Some(other) = partner(&contraction, node) {
                contraction.merge(node, other);
                waiting.extend(contraction.at(node).iter().map(|arc| arc.0));
                waiting.push(node);
            }
        }
        let mut numbers = vec![u32::MAX; support.len()];
        let (mut runs, mut firsts) = (Vec::<(u32, u32)>::new(), Vec::new());
        for place in 0..support.len() as u32 {
            let number = &mut numbers[contraction.find(place) as usize];
            if *number == u32::MAX {
                *number = firsts.len() as u32;
                firsts.push(place);
            }
            match runs.last_mut() {
                Some(run) if run.1 == *number => run.0 = place + 1,
                _ => runs.push((place + 1, *number)),
            }
        }
        let mut edges = Vec::new();
        for (node, &number) in (0..).zip(&numbers) {
            let arcs = contraction.at(node).iter();
            let ends = arcs.map(|&(other, weight)| ((number, numbers[other as usize]), weight));
            edges.extend(ends.filter(|((a, b), _)| a < b));
        }
        Self {
            graph: Graph::new(firsts.len(), edges),
            runs,
            firsts,
        }
    }

    /// The cut in which each place has the label of its node.
    pub fn expand(&self, form: Form, label: impl Fn(u32) -> Label) -> Option<Cut> {
        Cut::new(
            form,
            self.runs.iter().map(|&(end, node)| (end, label(node))),
        )
    }

    /// Gives each node the label that its first place has in `cut`.
    pub fn project(&self, cut: &Cut, labels: &mut Vec<Label>) {
        labels.clear();
        for &(end, label) in cut.ends() {
            labels.resize(self.firsts.partition_point(|&first| first < end), label);
        }
    }
}

fn partner(graph: &Contraction, node: u32) -> Option<u32> {
    let is_one = |weight: f64| (weight - 1.0).abs() < ZERO;
    let has_third = |a: u32, b: u32| {
        let mut thirds = graph.at(a).iter().filter(|arc| arc.0 != b);
        thirds.any(|&(third, weight)| is_one(weight + graph.weight(b, third)))
    };
    let ones = graph.at(node).iter().filter(|arc| is_one(arc.1));
    (ones.map(|arc| arc.0)).find(|&other| has_third(node, other) || has_third(other, node))
}
