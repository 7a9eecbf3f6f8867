//! One mating: children of A that each take some AB-cycles from B.
//!
//! A child is only ever an exchange on A. One that is kept replaces A at once, and the next is made
//! from it. The cycles share no edge, so nearly all of them still fit.

use std::cmp::Reverse;

use fastrand::Rng;
use meguri_parallel::Stopped;

use super::blocks::Blocks;
use super::cycles::Cycles;
use super::selection::{Draft, Selection};
use super::subtours::Joiner;
use crate::candidates::Candidates;
use crate::graph::{Cost, Node};
use crate::monitor::Monitor;
use crate::tour::{Adjacency, Exchange, Solution};

/// How many single cycles that gain, or how many blocks, a mating tries.
const SINGLES: usize = 32;
const BLOCKS: usize = 20;
/// How far along a subtour to look for the place to join it.
const REACH: usize = 30;

/// Which AB-cycles a child takes: its E-set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strategy {
    /// One, of those that lie near this node. Such children are cheap and keep the population varied.
    Single(Node),
    /// One, of all that there are.
    EverySingle,
    /// A block of them, for when single cycles no longer help.
    Block,
}

pub(super) struct Mating<'a> {
    candidates: &'a Candidates<'a>,
    cycles: Cycles,
    gains: Vec<Cost>,
    blocks: Blocks,
    /// The cycles that E-sets are formed around, and those of one E-set.
    centres: Vec<usize>,
    e_set: Vec<usize>,
    joiner: Joiner,
    trial: Exchange,
    /// The exchanges of this mating's children, one after another.
    made: Exchange,
}

fn cycle_gain(candidates: &Candidates, cycle: &[Node]) -> Cost {
    let (mut last, mut gain) = (cycle[cycle.len() - 1], 0);
    for pair in cycle.chunks_exact(2) {
        gain += candidates.price(pair[0], pair[1]) - candidates.price(last, pair[0]);
        last = pair[1];
    }
    gain
}

impl<'a> Mating<'a> {
    pub fn new(candidates: &'a Candidates<'a>) -> Self {
        Self {
            candidates,
            cycles: Cycles::default(),
            gains: Vec::new(),
            blocks: Blocks::default(),
            centres: Vec::new(),
            e_set: Vec::new(),
            joiner: Joiner::default(),
            trial: Exchange::default(),
            made: Exchange::default(),
        }
    }

    /// Replaces `a` by each child that `selection` keeps, and says whether that made it shorter.
    pub fn improve(
        &mut self,
        (a, b): (&mut Solution, &Adjacency),
        strategy: Strategy,
        selection: &mut impl Selection,
        rng: &mut Rng,
        monitor: &mut dyn Monitor,
    ) -> Result<bool, Stopped> {
        monitor.count_mating()?;
        let before = a.cost;
        self.made.clear();
        self.trace([&a.links, b], strategy, rng);
        self.centres.clear();
        self.centres.extend(0..self.cycles.len());
        if strategy == Strategy::Block {
            rng.shuffle(&mut self.centres);
            (self.centres).sort_by_key(|&cycle| Reverse(self.cycles.get(cycle).len()));
            self.centres.truncate(BLOCKS);
            self.blocks.survey(&self.cycles, &a.tour);
        }
        for index in 0..self.centres.len() {
            let centre = self.centres[index];
            self.e_set.clear();
            match strategy {
                Strategy::Block => {
                    (self.e_set).extend(self.blocks.around(centre, &self.cycles, rng))
                }
                _ => self.e_set.push(centre),
            }
            self.try_child(a, selection, monitor)?;
        }
        Ok(a.cost < before)
    }

    /// All that the last mating changed, as one exchange.
    pub fn change(&mut self) -> Option<Exchange> {
        self.made.cancel();
        (!self.made.leaving.is_empty()).then(|| self.made.clone())
    }

    fn trace(&mut self, parents: [&Adjacency; 2], strategy: Strategy, rng: &mut Rng) {
        let (first, mut wanted) = match strategy {
            Strategy::Single(near) => (near, SINGLES),
            _ => (rng.u32(self.candidates.graph.nodes()), usize::MAX),
        };
        self.gains.clear();
        self.cycles.trace(parents, first, rng, |cycle| {
            let gain = cycle_gain(self.candidates, cycle);
            self.gains.push(gain);
            wanted -= usize::from(gain > 0);
            wanted > 0
        });
    }

    /// Makes the child of the E-set, and lets it replace `a` if it is kept.
    fn try_child(
        &mut self,
        a: &mut Solution,
        selection: &mut impl Selection,
        monitor: &mut dyn Monitor,
    ) -> Result<(), Stopped> {
        let gain: Cost = self.e_set.iter().map(|&cycle| self.gains[cycle]).sum();
        if gain < 0 {
            return Ok(());
        }
        let trial = &mut self.trial;
        trial.clear();
        (self.e_set.iter()).for_each(|&cycle| trial.push_cycle(self.cycles.get(cycle)));
        // An earlier child may have changed these edges.
        if !self.made.leaving.is_empty() && !a.links.suits(trial) {
            return Ok(());
        }
        let Some(allowance) = selection.allowance(Draft {
            exchange: trial,
            gain,
            is_copy: self.e_set.len() == self.cycles.len(),
        }) else {
            return Ok(());
        };
        monitor.check()?;
        if let Some(spent) = (self.joiner).join(self.candidates, a, trial, allowance, REACH)
            && selection.keeps(trial, gain - spent)
        {
            a.apply(trial, gain - spent, &mut self.joiner.splice);
            self.made.append(trial);
        }
        Ok(())
    }
}
