//! Strong branching, on edges and on sets.
//!
//! Many candidates get a few pivots on each side, and the best of those get more.

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::relaxation::Relaxation;
use super::task::Split;
use crate::cuts::{Cut, Form, Label, Sense};
use crate::lp::{Bounds, Limits, Variable};
use crate::separation::{Shrunk, Support};
use crate::shared::Shared;

/// How many edges and how many sets are tried.
const EDGES: usize = 6;
const SETS: usize = 12;
/// How many finalists of earlier nodes are tried too.
const RECALLED: usize = 8;
/// The pivots for each side in the first stage.
const FIRST_PIVOTS: u64 = 5;
/// Each stage keeps one candidate in this many.
const NARROWING: usize = 3;
/// How many times the pivots grow from stage to stage.
const GROWTH: u64 = 2;
/// A candidate's value is at least this far from both sides, as a share of the way between them.
const LEAST_FRACTION: f64 = 1e-3;

/// The pivots for each side of the splits that several ranks have chosen, to compare them by.
const LAST_PIVOTS: u64 = 60;

/// A split, and what each side has been seen to add to the objective.
#[derive(Serialize, Deserialize)]
pub(crate) struct Choice {
    pub split: Split,
    gains: [f64; 2],
}

impl Choice {
    pub(super) fn score(&self, gap: f64) -> f64 {
        let gains = self.gains.iter();
        (gains.map(|gain| gain.min(gap).max(0.0) + 1e-4 * gap)).product()
    }

    /// Whether the second side seems to have the lower bound.
    pub(super) fn is_second_better(&self) -> bool {
        self.gains[1] <= self.gains[0]
    }
}

struct Candidate {
    choice: Choice,
    variable: Variable,
    sides: [Bounds; 2],
}

impl Relaxation<'_> {
    /// How far the objective is below `cutoff`.
    pub(super) fn room(&self, cutoff: f64) -> f64 {
        (cutoff - self.lp.objective()).max(1e-3)
    }

    /// The splits of an optimal solution that so many `ranks` should try, the likeliest first.
    pub(super) fn splits<'s>(
        &self,
        finalists: impl Iterator<Item = &'s Split>,
        ranks: usize,
        random: &mut fastrand::Rng,
    ) -> Vec<Split> {
        let support = &mut self.support();
        let recalled = finalists.filter(|split| (self.share(split, support) - 0.5).abs() < 0.4);
        let mut splits: Vec<Split> = recalled.take(RECALLED * ranks).cloned().collect();
        let edges = most_fractional(support.graph.edges.clone(), EDGES * ranks, random);
        let sets = self.sets(support, SETS * ranks, random).into_iter();
        let sets = sets.map(|set| Split::Set(Shared::new(set)));
        let sets = sets.map(|set| (set.clone(), self.share(&set, support)));
        let sets = most_fractional(sets.collect(), SETS * ranks, random);
        for split in edges.into_iter().map(Split::Edge).chain(sets) {
            if !splits.contains(&split) {
                splits.push(split);
            }
        }
        splits
    }

    /// The best of `splits`, and those that passed the first stage. If it `has_rivals` on other
    /// ranks, its gains are measured as theirs are. This leaves more rows than it finds.
    pub(super) fn choose(
        &mut self,
        splits: Vec<Split>,
        cutoff: f64,
        has_rivals: bool,
        stop: &mut dyn Stop,
    ) -> Result<(Option<Choice>, Vec<Split>), Stopped> {
        let (objective, gap) = (self.lp.objective(), self.room(cutoff));
        let mut candidates = Vec::from_iter(splits.into_iter().filter_map(|it| self.candidate(it)));
        let mut probe = |candidate: &mut Candidate, pivots| {
            for (gain, bounds) in candidate.choice.gains.iter_mut().zip(candidate.sides) {
                if *gain < gap {
                    let limits = Limits { pivots, cutoff };
                    *gain = self.lp.probe(candidate.variable, bounds, limits) - objective;
                }
            }
        };
        let (mut pivots, mut finalists) = (FIRST_PIVOTS, Vec::new());
        while candidates.len() > 1 {
            for candidate in &mut candidates {
                stop.check()?;
                probe(candidate, pivots);
                if candidate.choice.gains.iter().all(|&gain| gain >= gap) {
                    let (split, gains) = (candidate.choice.split.clone(), [gap; 2]);
                    return Ok((Some(Choice { split, gains }), finalists));
                }
            }
            candidates.sort_by(|a, b| b.choice.score(gap).total_cmp(&a.choice.score(gap)));
            candidates.truncate((candidates.len() / NARROWING).max(1));
            if finalists.is_empty() {
                finalists.extend(candidates.iter().map(|it| it.choice.split.clone()));
            }
            pivots *= GROWTH;
        }
        let mut best = candidates.pop();
        if has_rivals && let Some(best) = &mut best {
            probe(best, LAST_PIVOTS);
        }
        Ok((best.map(|best| best.choice), finalists))
    }

    /// `None` for an edge with no column.
    fn candidate(&mut self, split: Split) -> Option<Candidate> {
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
        let gains = [0.0; 2];
        Some(Candidate {
            choice: Choice { split, gains },
            variable,
            sides,
        })
    }

    /// How far the solution is on the way from the first side of `split` to the second.
    fn share(&self, split: &Split, support: &mut Support) -> f64 {
        match split {
            Split::Edge(edge) => (self.column_of(*edge))
                .map_or(0.0, |column| self.lp.value(Variable::Column(column))),
            Split::Set(set) => support.left_side(set) / 2.0 - 1.0,
        }
    }

    /// The parts of the cuts that the solution rests on most, and so many `pairs` of the shrunk
    /// graph.
    fn sets(&self, support: &Support, pairs: usize, random: &mut fastrand::Rng) -> FxHashSet<Cut> {
        let mut rows: Vec<usize> = (0..self.rows.len()).collect();
        let scale = |row: usize| self.rows[row].constraint.cut.form().scale();
        let dual = |&row: &usize| self.lp.dual(self.variable(row)) * scale(row);
        rows.retain(|&row| !self.rows[row].constraint.cut.is_subtour());
        rows.sort_by(|a, b| dual(b).total_cmp(&dual(a)));
        let parts = |&row: &usize| self.rows[row].constraint.cut.parts();
        let mut sets: FxHashSet<Cut> = rows.iter().take(4 * SETS).flat_map(parts).collect();
        let shrunk = Shrunk::new(&support.graph, random);
        for (a, b) in most_fractional(shrunk.graph.edges.clone(), pairs, random) {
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
