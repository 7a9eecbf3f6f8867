//! Strong branching, on edges and on sets.
//!
//! Many candidates get a few pivots on each side, and the best of those get more.

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;

use super::relaxation::Relaxation;
use super::task::Split;
use crate::cuts::{Cut, Form, Label, Sense};
use crate::lp::{Bounds, Limits, Variable};
use crate::separation::{Shrunk, Support};
use crate::shared::Shared;

/// How many edges and how many sets are tried.
const EDGES: usize = 6;
const SETS: usize = 12;
/// How many finalists of earlier nodes are tried too, and how many are remembered.
const RECALLED: usize = 8;
const REMEMBERED: usize = 300;
/// The pivots for each side in the first stage.
const FIRST_PIVOTS: u64 = 5;
/// Each stage keeps one candidate in this many.
const NARROWING: usize = 3;
/// How many times the pivots grow from stage to stage.
const GROWTH: u64 = 2;
/// A candidate's value is at least this far from both sides, as a share of the way between them.
const LEAST_FRACTION: f64 = 1e-3;

struct Candidate {
    split: Split,
    variable: Variable,
    sides: [Bounds; 2],
    /// What each side has been seen to add to the objective.
    gains: [f64; 2],
}

impl Candidate {
    fn score(&self, gap: f64) -> f64 {
        self.gains
            .iter()
            .map(|gain| gain.min(gap).max(0.0) + 1e-4 * gap)
            .product()
    }
}

impl Relaxation<'_> {
    /// The best split of an optimal solution, and whether its second side has the lower bound.
    /// This leaves more rows than it finds.
    pub(super) fn choose_split(
        &mut self,
        cutoff: f64,
        random: &mut fastrand::Rng,
        stop: &mut dyn Stop,
    ) -> Result<Option<(Split, bool)>, Stopped> {
        let objective = self.lp.objective();
        let gap = (cutoff - objective).max(1e-3);
        let mut candidates = self.candidates(&mut self.support(), random);
        let mut pivots = FIRST_PIVOTS;
        while candidates.len() > 1 {
            for candidate in &mut candidates {
                stop.check()?;
                for (gain, bounds) in candidate.gains.iter_mut().zip(candidate.sides) {
                    if *gain < gap {
                        let limits = Limits { pivots, cutoff };
                        *gain = self.lp.probe(candidate.variable, bounds, limits) - objective;
                    }
                }
                if candidate.gains.iter().all(|&gain| gain >= gap) {
                    return Ok(Some((candidate.split.clone(), true)));
                }
            }
            candidates.sort_by(|a, b| b.score(gap).total_cmp(&a.score(gap)));
            candidates.truncate((candidates.len() / NARROWING).max(1));
            if pivots == FIRST_PIVOTS {
                let splits = || candidates.iter().map(|candidate| &candidate.split);
                self.finalists.retain(|old| splits().all(|new| new != old));
                self.finalists.extend(splits().rev().cloned());
                self.finalists
                    .drain(..self.finalists.len().saturating_sub(REMEMBERED));
            }
            pivots *= GROWTH;
        }
        Ok((candidates.pop()).map(|best| (best.split, best.gains[1] <= best.gains[0])))
    }

    fn candidates(&mut self, support: &mut Support, random: &mut fastrand::Rng) -> Vec<Candidate> {
        let mut splits = self.finalists.clone();
        splits.retain(|split| (self.share(split, support) - 0.5).abs() < 0.4);
        splits.drain(..splits.len().saturating_sub(RECALLED));
        splits.reverse();
        let edges = most_fractional(support.graph.edges.clone(), EDGES, random);
        let sets = self.sets(support, random).into_iter();
        let sets = sets.map(|set| Split::Set(Shared::new(set)));
        let sets = sets.map(|set| (set.clone(), self.share(&set, support)));
        let sets = most_fractional(sets.collect(), SETS, random);
        for split in edges.into_iter().map(Split::Edge).chain(sets) {
            if !splits.contains(&split) {
                splits.push(split);
            }
        }
        let candidate = |split: Split| {
            let (variable, sides) = match &split {
                Split::Edge(edge) => (
                    Variable::Column(self.column_of(*edge)?),
                    [[0.0; 2], [1.0; 2]],
                ),
                Split::Set(set) => {
                    let index = self.row_for(set);
                    let bounds = |sense| self.rows[index].constraint.bounds(sense);
                    (
                        self.variable(index),
                        [Sense::AtMostTwo, Sense::AtLeastFour].map(bounds),
                    )
                }
            };
            Some(Candidate {
                split,
                variable,
                sides,
                gains: [0.0; 2],
            })
        };
        splits.into_iter().filter_map(candidate).collect()
    }

    /// How far the solution is on the way from the first side of `split` to the second.
    fn share(&self, split: &Split, support: &mut Support) -> f64 {
        match split {
            Split::Edge(edge) => (self.column_of(*edge))
                .map_or(0.0, |column| self.lp.value(Variable::Column(column))),
            Split::Set(set) => support.left_side(set) / 2.0 - 1.0,
        }
    }

    /// The parts of the cuts that the solution rests on most, and the pairs of
    /// the shrunk graph.
    fn sets(&self, support: &Support, random: &mut fastrand::Rng) -> FxHashSet<Cut> {
        let mut rows: Vec<usize> = (0..self.rows.len()).collect();
        let scale = |row: usize| self.rows[row].constraint.cut.form().scale();
        let dual = |&row: &usize| self.lp.dual(self.variable(row)) * scale(row);
        rows.retain(|&row| !self.rows[row].constraint.cut.is_subtour());
        rows.sort_by(|a, b| dual(b).total_cmp(&dual(a)));
        let parts = |&row: &usize| self.rows[row].constraint.cut.parts();
        let mut sets: FxHashSet<Cut> = rows.iter().take(4 * SETS).flat_map(parts).collect();
        let shrunk = Shrunk::new(&support.graph, random);
        for (a, b) in most_fractional(shrunk.graph.edges.clone(), SETS, random) {
            let label = |node| Label::of_side(node == a || node == b);
            sets.extend(shrunk.expand(Form::SUBTOUR, label));
        }
        sets
    }
}

/// Up to `count` of the items whose values are nearest to a half, with near ties drawn by lot.
fn most_fractional<T>(
    mut items: Vec<(T, f64)>,
    count: usize,
    random: &mut fastrand::Rng,
) -> Vec<T> {
    items.retain(|item| (item.1 - 0.5).abs() < 0.5 - LEAST_FRACTION);
    (items.iter_mut()).for_each(|item| item.1 = (item.1 - 0.5).abs() + 0.1 * random.f64());
    items.sort_by(|a, b| a.1.total_cmp(&b.1));
    items.into_iter().take(count).map(|item| item.0).collect()
}
