//! Tightening: moves single nodes among the parts of a cut, to make it more violated.
//!
//! As in Fiduccia and Mattheyses's partitioning, the best move is made even if it gains nothing,
//! each node moves once, and the best cut on the way is kept.

use super::graph::{Graph, ZERO};
use crate::cuts::{Form, HANDLE, Label, Tooth};
use crate::sparse::bits;

/// No move may lose more than this, for each handle.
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
    form: Form,
    /// How many nodes are in each half of each domino, or at each level of each tooth.
    counts: Vec<u32>,
}

impl<'a> Tightener<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            moves: Vec::new(),
            slots: vec![ABSENT; graph.len()],
            form: Form::SUBTOUR,
            counts: Vec::new(),
        }
    }

    /// Changes `labels`, and gives the violation of their cut for each handle. One whose violation
    /// is below `hopeless` is left as it is.
    pub fn tighten(&mut self, form: Form, labels: &mut [Label], hopeless: f64) -> f64 {
        self.form = form;
        let Some(right_side) = self.count_all(labels) else {
            return f64::MIN;
        };
        let mut violation = (right_side as f64 - self.graph.left_side(form, labels)) / form.scale();
        if violation < hopeless {
            return violation;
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

    /// A node may take the label of a neighbour, or leave its handle or tooth.
    fn consider(&mut self, node: u32, labels: &[Label]) {
        match self.slots[node as usize] {
            MOVED => return,
            ABSENT => {}
            slot => self.moves[slot as usize].loss = f64::MAX,
        }
        let (form, arcs, own) = (self.form, self.graph.at(node), labels[node as usize]);
        let cost = |label: Label| -> f64 {
            let terms = arcs.iter().map(|arc| (arc.weight, labels[arc.to as usize]));
            (terms.map(|(weight, other)| weight * f64::from(form.coefficient(label, other)))).sum()
        };
        let (mut best, mut least) = (own, f64::MAX);
        let mut offer = |label: Label| {
            if label != own && label != best && self.may_change(own, label) {
                let cost = cost(label);
                if cost < least + ZERO {
                    (best, least) = (label, cost);
                }
            }
        };
        offer(match form {
            Form::Parity { .. } => Label {
                a: own.a ^ HANDLE,
                ..own
            },
            Form::Star { .. } => Label::of_star(own.level(), Tooth::default()),
        });
        for label in arcs.iter().map(|arc| labels[arc.to as usize]) {
            if let Form::Star { .. } = form {
                offer(Label::of_star(label.level(), own.tooth()));
            }
            offer(label);
        }
        self.slots[node as usize] = self.moves.len() as u32;
        self.moves.push(Move {
            node,
            label: best,
            loss: (least - cost(own)) / form.scale(),
        });
    }

    /// Counts the nodes in each part, and gives the right side. `None` if a domino lacks a half.
    fn count_all(&mut self, labels: &[Label]) -> Option<usize> {
        self.counts.clear();
        let (parts, right_side) = match self.form {
            Form::Parity { dominoes } => (
                2 * (usize::from(dominoes) + 1),
                3 * usize::from(dominoes) + 1,
            ),
            Form::Star { handles } => {
                let mut weights = Vec::new();
                for Tooth { number, weight } in labels.iter().map(|label| label.tooth()) {
                    weights.resize(weights.len().max(usize::from(number) + 1), 0);
                    weights[usize::from(number)] = usize::from(weight);
                }
                let (teeth, handles) = (weights.len(), usize::from(handles));
                (
                    teeth * (handles + 1),
                    teeth * handles + 2 * weights.iter().sum::<usize>(),
                )
            }
        };
        self.counts.resize(parts, 0);
        labels.iter().for_each(|&label| self.count(label, 1));
        let lacks_half = matches!(self.form, Form::Parity { .. }) && self.counts[2..].contains(&0);
        (!lacks_half).then_some(right_side)
    }

    /// Whether each domino would keep all three of its parts, or each tooth all its levels.
    #[inline]
    fn may_change(&self, old: Label, new: Label) -> bool {
        if let Form::Star { handles } = self.form {
            return old.tooth().number == 0 || self.counts[level_index(handles, old)] > 1;
        }
        bits(((old.a ^ new.a) | (old.b ^ new.b)) & !HANDLE).all(|bit| {
            let (a, b) = (self.counts[2 * bit], self.counts[2 * bit + 1]);
            match (old.a >> bit & 1, old.b >> bit & 1) {
                (1, _) => a > 1,
                (_, 1) => b > 1,
                _ => a + b + 1 < self.graph.len() as u32,
            }
        })
    }

    #[inline]
    fn count(&mut self, label: Label, change: i32) {
        let mut count =
            |part: usize| self.counts[part] = self.counts[part].wrapping_add_signed(change);
        match self.form {
            Form::Star { handles } => count(level_index(handles, label)),
            Form::Parity { .. } => bits((label.a | label.b) & !HANDLE)
                .for_each(|bit| count(2 * bit + (label.b >> bit & 1) as usize)),
        }
    }
}

#[inline]
fn level_index(handles: u8, label: Label) -> usize {
    usize::from(label.tooth().number) * (usize::from(handles) + 1) + usize::from(label.level())
}
