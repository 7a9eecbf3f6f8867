//! Tightening: moves single nodes among the parts of a cut, to make it more violated.
//!
//! As in Fiduccia and Mattheyses's partitioning, the best move is made even if it gains nothing,
//! each node moves once, and the best cut on the way is kept.

use super::graph::{Graph, ZERO};
use crate::cuts::{HANDLE, Label};

/// No move may lose more than this.
const LARGEST_LOSS: f64 = 0.3;
/// The search ends after this many moves with no better cut.
const PATIENCE: usize = 24;

const ABSENT: u32 = u32::MAX;
const MOVED: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
struct Move {
    node: u32,
    label: Label,
    loss: f64,
}

pub(super) struct Tightener<'a> {
    graph: &'a Graph,
    /// The best move of each node that has been looked at, the latest last. Some are out of date.
    moves: Vec<Move>,
    /// Where each node's move stands in `moves`.
    slots: Vec<u32>,
    /// For each domino, the nodes in each half.
    counts: [[u32; 2]; 64],
}

impl<'a> Tightener<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            moves: Vec::new(),
            slots: vec![ABSENT; graph.len()],
            counts: [[0; 2]; 64],
        }
    }

    /// Changes `labels`, and gives the violation of their cut. One whose violation is below
    /// `hopeless` is left as it is.
    pub fn tighten(&mut self, dominoes: usize, labels: &mut [Label], hopeless: f64) -> f64 {
        let mut violation = (3 * dominoes + 1) as f64 - self.graph.left_side(labels);
        if violation < hopeless {
            return violation;
        }
        self.counts = [[0; 2]; 64];
        labels.iter().for_each(|&label| self.count(label, 1));
        if self.counts[1..=dominoes].as_flattened().contains(&0) {
            return f64::MIN;
        }
        self.moves.clear();
        self.slots.fill(ABSENT);
        for &((a, b), _) in &self.graph.edges {
            if labels[a as usize] != labels[b as usize] {
                for node in [a, b] {
                    if self.slots[node as usize] == ABSENT {
                        self.consider(node, labels);
                    }
                }
            }
        }
        let (mut best, mut undo) = (violation, Vec::new());
        while undo.len() < PATIENCE
            && let Some(Move { node, label, loss }) = self.best_move()
        {
            self.moves[self.slots[node as usize] as usize].loss = f64::MAX;
            let old = labels[node as usize];
            if !self.may_change(old, label) {
                continue;
            }
            self.count(old, -1);
            self.count(label, 1);
            (labels[node as usize], self.slots[node as usize]) = (label, MOVED);
            violation -= loss;
            undo.push((node, old));
            if violation > best + ZERO {
                best = violation;
                undo.clear();
            }
            for arc in self.graph.at(node) {
                self.consider(arc.to, labels);
            }
        }
        for (node, label) in undo {
            labels[node as usize] = label;
        }
        best
    }

    /// Among equal moves the latest wins, so that a level stretch is followed to its end.
    fn best_move(&self) -> Option<Move> {
        let (mut best, mut least) = (None, LARGEST_LOSS);
        for candidate in self.moves.iter().rev() {
            if candidate.loss < least {
                (best, least) = (Some(candidate), candidate.loss - ZERO);
            }
        }
        best.copied()
    }

    /// A node may take the label of a neighbour, or change sides of the handle.
    fn consider(&mut self, node: u32, labels: &[Label]) {
        match self.slots[node as usize] {
            MOVED => return,
            ABSENT => {}
            slot => self.moves[slot as usize].loss = f64::MAX,
        }
        let (arcs, own) = (self.graph.at(node), labels[node as usize]);
        let cost = |label: Label| -> f64 {
            let terms = arcs.iter().map(|arc| (arc.weight, labels[arc.to as usize]));
            (terms.map(|(weight, other)| weight * f64::from(label.coefficient(other)))).sum()
        };
        let across = Label {
            a: own.a ^ HANDLE,
            ..own
        };
        let (mut best, mut least) = (across, cost(across));
        for label in arcs.iter().map(|arc| labels[arc.to as usize]) {
            if label != own && label != best && self.may_change(own, label) {
                let cost = cost(label);
                if cost < least + ZERO {
                    (best, least) = (label, cost);
                }
            }
        }
        self.slots[node as usize] = self.moves.len() as u32;
        self.moves.push(Move {
            node,
            label: best,
            loss: least - cost(own),
        });
    }

    /// Whether each domino would keep all three of its parts.
    #[inline]
    fn may_change(&self, old: Label, new: Label) -> bool {
        bits((old.a ^ new.a) | (old.b ^ new.b)).all(|bit| {
            let [a, b] = self.counts[bit];
            match (old.a >> bit & 1, old.b >> bit & 1) {
                (1, _) => a > 1,
                (_, 1) => b > 1,
                _ => a + b + 1 < self.graph.len() as u32,
            }
        })
    }

    #[inline]
    fn count(&mut self, label: Label, change: i32) {
        for bit in bits(label.a | label.b) {
            let count = &mut self.counts[bit][(label.b >> bit & 1) as usize];
            *count = count.wrapping_add_signed(change);
        }
    }
}

/// The dominoes of a word of a label.
#[inline]
fn bits(word: u64) -> impl Iterator<Item = usize> {
    let mut rest = word & !HANDLE;
    std::iter::from_fn(move || {
        let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
        rest &= rest - 1;
        Some(bit)
    })
}
