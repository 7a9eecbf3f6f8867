//! One mating: children of A that each take some AB-cycles from B, and the choice among them.
//!
//! A child is only ever an exchange on A. The one that is kept gains the most length for the
//! entropy that it costs the population. Failing that, it is one as long as A that adds entropy,
//! which keeps the many equal tours of a lattice in play.

use std::ops::Range;

use fastrand::Rng;
use meguri_parallel::Stopped;

use super::blocks::Blocks;
use super::cycles::Cycles;
use super::entropy::EdgeCounts;
use super::subtours::Joiner;
use crate::candidates::Candidates;
use crate::graph::{Cost, Edge, Node};
use crate::monitor::Monitor;
use crate::tour::{Adjacency, Exchange, Solution};

/// How many single cycles that gain, or how many blocks, a mating chooses from.
const SINGLES: usize = 32;
const BLOCKS: usize = 20;
/// Joining subtours seldom multiplies a draft's merit by more than this.
const HOPE: f32 = 2.5;
/// How far along a subtour to look for the place to join it.
const REACH: usize = 30;
/// A smaller loss of entropy counts as this much.
const LEAST_LOSS: f32 = 0.2;

/// Which AB-cycles a child takes: its E-set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strategy {
    /// One. Such children are cheap and keep the population varied.
    Single,
    /// A block of them, for when single cycles no longer help.
    Block,
}

/// An intermediate solution: a child before its subtours are joined.
struct Draft {
    merit: f32,
    gain: Cost,
    /// Its part of `Mating::chosen`.
    cycles: Range<usize>,
}

pub(super) struct Mating<'a> {
    candidates: &'a Candidates<'a>,
    cycles: Cycles,
    gains: Vec<Cost>,
    blocks: Blocks,
    chosen: Vec<usize>,
    drafts: Vec<Draft>,
    joiner: Joiner,
    trial: Exchange,
    child: Exchange,
}

fn cycle_gain(candidates: &Candidates, cycle: &[Node]) -> Cost {
    let (mut last, mut gain) = (cycle[cycle.len() - 1], 0);
    for pair in cycle.chunks_exact(2) {
        gain += candidates.price(pair[0], pair[1]) - candidates.price(last, pair[0]);
        last = pair[1];
    }
    gain
}

/// How good a child is, and whether it is any better than its parent.
fn judge(gain: Cost, exchange: &Exchange, counts: Option<&EdgeCounts>) -> (f32, bool) {
    let loss = counts.map_or(1.0, |counts| counts.loss(exchange));
    (
        (gain + 1) as f32 / loss.max(LEAST_LOSS),
        gain > 0 || loss < 0.0,
    )
}

impl<'a> Mating<'a> {
    pub fn new(candidates: &'a Candidates<'a>) -> Self {
        Self {
            candidates,
            cycles: Cycles::default(),
            gains: Vec::new(),
            blocks: Blocks::default(),
            chosen: Vec::new(),
            drafts: Vec::new(),
            joiner: Joiner::default(),
            trial: Exchange::default(),
            child: Exchange::default(),
        }
    }

    /// Replaces `a` by its best child if that is better, and returns the exchange that made it.
    /// Without `counts`, the best is the shortest.
    pub fn improve(
        &mut self,
        counts: Option<&EdgeCounts>,
        a: &mut Solution,
        b: &Adjacency,
        strategy: Strategy,
        rng: &mut Rng,
        monitor: &mut dyn Monitor,
    ) -> Result<Option<&Exchange>, Stopped> {
        monitor.count_mating()?;
        let candidates = self.candidates;
        self.drafts.clear();
        self.gains.clear();
        let mut wanted = if strategy == Strategy::Single {
            SINGLES
        } else {
            usize::MAX
        };
        self.cycles.trace([&a.links, b], rng, |cycle| {
            let gain = cycle_gain(candidates, cycle);
            self.gains.push(gain);
            wanted -= usize::from(gain > 0);
            wanted > 0
        });
        self.chosen.clear();
        self.chosen.extend(0..self.cycles.len());
        match strategy {
            Strategy::Single => {
                (0..self.cycles.len()).for_each(|cycle| self.draft(cycle..cycle + 1, counts))
            }
            Strategy::Block => self.draft_blocks(counts, a, rng),
        }
        self.drafts
            .sort_unstable_by(|a, b| b.merit.total_cmp(&a.merit));
        self.drafts.dedup_by_key(|draft| (draft.gain, draft.merit));

        let (mut best_merit, mut best_gain) = (0.0, None);
        for index in 0..self.drafts.len() {
            let Draft {
                merit,
                gain,
                ref cycles,
            } = self.drafts[index];
            let to_spare = 1.0 - best_merit / (HOPE * merit);
            if to_spare <= 0.0 {
                break;
            }
            monitor.check()?;
            self.assemble(cycles.clone());
            let allowance = gain.min((gain as f32 * to_spare) as Cost) + 1;
            let Some(spent) = self
                .joiner
                .join(candidates, a, &mut self.trial, allowance, REACH)
            else {
                continue;
            };
            let (merit, is_better) = judge(gain - spent, &self.trial, counts);
            if is_better && merit > best_merit {
                (best_merit, best_gain) = (merit, Some(gain - spent));
                std::mem::swap(&mut self.child, &mut self.trial);
            }
        }
        Ok(best_gain.map(|gain| {
            a.apply(&self.child, gain, &mut self.joiner.splice);
            &self.child
        }))
    }

    /// Gives `a` every single AB-cycle of `b` that shortens it.
    pub fn take_gaining_cycles(
        &mut self,
        a: &mut Solution,
        b: &Adjacency,
        rng: &mut Rng,
        monitor: &mut dyn Monitor,
    ) -> Result<(), Stopped> {
        monitor.count_mating()?;
        let candidates = self.candidates;
        self.cycles.trace([&a.links, b], rng, |_| true);
        for index in 0..self.cycles.len() {
            let cycle = self.cycles.get(index);
            let gain = cycle_gain(candidates, cycle);
            if gain <= 0 {
                continue;
            }
            monitor.check()?;
            self.trial.clear();
            self.trial.push_cycle(cycle);
            // An earlier cycle's joins may have changed these edges.
            let has = |&(from, to): &Edge| a.links.of(from).contains(&to);
            if self.trial.leaving.iter().all(has)
                && !self.trial.entering.iter().any(has)
                && let Some(spent) = self
                    .joiner
                    .join(candidates, a, &mut self.trial, gain, REACH)
            {
                a.apply(&self.trial, gain - spent, &mut self.joiner.splice);
            }
        }
        Ok(())
    }

    /// Drafts a block around each of the largest cycles.
    fn draft_blocks(&mut self, counts: Option<&EdgeCounts>, a: &Solution, rng: &mut Rng) {
        rng.shuffle(&mut self.chosen);
        self.chosen
            .sort_by_key(|&cycle| std::cmp::Reverse(self.cycles.get(cycle).len()));
        self.blocks.survey(&self.cycles, &a.tour);
        for index in 0..self.cycles.len().min(BLOCKS) {
            let start = self.chosen.len();
            self.chosen
                .extend(self.blocks.around(self.chosen[index], &self.cycles, rng));
            self.draft(start..self.chosen.len(), counts);
        }
    }

    fn draft(&mut self, cycles: Range<usize>, counts: Option<&EdgeCounts>) {
        let gain: Cost = self.chosen[cycles.clone()]
            .iter()
            .map(|&cycle| self.gains[cycle])
            .sum();
        // All the cycles together would only make a second B.
        let is_copy = cycles.len() == self.cycles.len() && counts.is_some();
        if gain >= 0 && !is_copy {
            self.assemble(cycles.clone());
            let (merit, _) = judge(gain, &self.trial, counts);
            self.drafts.push(Draft {
                merit,
                gain,
                cycles,
            });
        }
    }

    fn assemble(&mut self, cycles: Range<usize>) {
        self.trial.clear();
        for &cycle in &self.chosen[cycles] {
            self.trial.push_cycle(self.cycles.get(cycle));
        }
    }
}
