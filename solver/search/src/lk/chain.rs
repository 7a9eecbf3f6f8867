//! Lin and Kernighan's search for an improving exchange, with Helsgaun's k-opt steps.
//!
//! (t1, t2) leaves. A step tries every way to bring in a candidate edge (t2, t3), take out (t3, t4),
//! bring in (t4, t5) and so on, while the gain stays positive. If closing up to t1 shortens the
//! tour, that is the answer. If not, the chain takes the step of the highest gain and goes on from
//! its last node. No edge that entered leaves again, and none that left comes back.

use super::path::Path;
use super::patterns::{self, Cut, MOST_EDGES, SHORTFALL};
use crate::candidates::Candidates;
use crate::graph::{Cost, FIXED, Node};
use crate::tour::{Links, Tour};

/// How hard a chain searches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The edges that one step takes out, from 3 to 5.
    edges: usize,
    /// The most steps.
    steps: usize,
}

impl Effort {
    /// The most gain for the time.
    pub const DEEP: Self = Self {
        edges: 3,
        steps: 25,
    };
    /// Most of that gain, in half the time.
    pub const SHALLOW: Self = Self { edges: 3, steps: 1 };
    /// Finds what the others miss, at ten times the cost.
    pub const WIDE: Self = Self { edges: 5, steps: 5 };

    /// For the members of a population of `size`. Many members do best when they are quick to make
    /// and far apart; a few for a large problem must each be good.
    pub fn for_members(size: usize, nodes: usize) -> Self {
        Self {
            edges: 3,
            steps: (nodes / (40 * size)).clamp(10, Self::DEEP.steps),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Step {
    /// (t3, t4), (t5, t6), …
    pairs: [[Node; 2]; MOST_EDGES - 1],
    cuts: [Cut; MOST_EDGES - 1],
    /// How many of those are in use.
    len: usize,
    gain: Cost,
}

#[derive(Default)]
pub(super) struct Chain {
    /// t1, t2, t3, …
    pub nodes: Vec<Node>,
    path: Path,
    /// What the edges that left were worth. Meanwhile they pass for fixed, so none leaves twice.
    worths: Vec<Cost>,
}

impl Chain {
    /// Looks for an improving exchange that takes out (t1, t2), and says if `nodes` now is one.
    pub fn search(
        &mut self,
        candidates: &Candidates,
        tour: &Tour,
        links: &mut [Links],
        effort: Effort,
        t1: Node,
        t2: Node,
    ) -> bool {
        let Some(worth) = links[t1 as usize]
            .worth_of(t2)
            .filter(|&worth| worth > candidates.cheapest(t2))
        else {
            return false;
        };
        self.nodes.clear();
        self.worths.clear();
        self.path
            .open(tour.len(), tour.position(t1), tour.position(t2));
        self.take_out(links, [t1, t2]);
        let (mut gain, mut closed) = (worth, false);
        let reach = reach(candidates, t1, worth);
        for taken in 1..=effort.steps {
            let mut search = StepSearch {
                candidates,
                tour,
                links,
                path: &self.path,
                shortfall: &SHORTFALL,
                t1,
                cheapest_closing: candidates.cheapest(t1).min(worth),
                most: effort.edges - 1,
                trial: Step::default(),
                best: Step {
                    gain: Cost::MIN,
                    ..Step::default()
                },
            };
            let free = self.nodes[self.nodes.len() - 1];
            if search.extend::<0>(0, free, gain) {
                let step = search.trial;
                self.nodes.extend(step.pairs[..step.len].as_flattened());
                closed = true;
                break;
            }
            let step = search.best;
            if step.len == 0 || taken == effort.steps {
                break;
            }
            let freed = step.pairs[step.len - 1][1];
            if reach.is_some_and(|reach| candidates.price(freed, t1) - step.gain > reach) {
                break;
            }
            for &pair in &step.pairs[..step.len] {
                self.take_out(links, pair);
                let offset = |node| self.path.offset(tour.position(node));
                self.path.split(offset(pair[0]).max(offset(pair[1])));
            }
            self.path.rearrange(&step.cuts[..step.len]);
            gain = step.gain;
        }
        for (pair, &worth) in self.nodes.chunks_exact(2).zip(&self.worths) {
            set_worth(links, [pair[0], pair[1]], worth);
        }
        closed
    }

    fn take_out(&mut self, links: &mut [Links], pair: [Node; 2]) {
        self.nodes.extend(pair);
        self.worths.push(set_worth(links, pair, FIXED));
    }
}

/// How much a chain from `t1` may fall short of closing up. In space, one that has strayed further
/// seldom comes back. Its first edge was `worth` so much.
fn reach(candidates: &Candidates, t1: Node, worth: Cost) -> Option<Cost> {
    /// In spreads of the prices at t1. Less saves time, and misses more exchanges.
    const SPREADS: Cost = 5;
    let dearest = candidates.of(t1).last()?.price.max(worth);
    (candidates.graph.is_spatial()).then(|| SPREADS * (dearest - candidates.cheapest(t1)))
}

/// Returns what the edge was worth before.
#[inline]
fn set_worth(links: &mut [Links], [a, b]: [Node; 2], worth: Cost) -> Cost {
    links[a as usize].replace(b, b, worth);
    links[b as usize].replace(a, a, worth)
}

struct StepSearch<'a> {
    candidates: &'a Candidates<'a>,
    tour: &'a Tour,
    links: &'a [Links],
    path: &'a Path,
    shortfall: &'a [[u8; 384]; MOST_EDGES - 1],
    t1: Node,
    cheapest_closing: Cost,
    /// The most cuts.
    most: usize,
    trial: Step,
    best: Step,
}

impl StepSearch<'_> {
    /// Whether `gain` is more than the edge from `freed` back to t1 costs.
    #[inline(always)]
    fn pays_to_close(&self, freed: Node, gain: Cost) -> bool {
        gain > self.cheapest_closing && gain > self.candidates.price(freed, self.t1)
    }

    /// Tries each further cut after the first `DONE` of the trial, which left `from` free with
    /// `gain`. True if one closes up to a shorter tour; the trial is then that step.
    fn extend<const DONE: usize>(&mut self, pattern: usize, from: Node, gain: Cost) -> bool {
        let neighbours = self.links[from as usize].to;
        for candidate in self.candidates.of(from) {
            let (joined, gain) = (candidate.node, gain - candidate.price);
            if gain <= 0 {
                break;
            }
            if neighbours.contains(&joined) {
                continue;
            }
            let Links { to, worth } = self.links[joined as usize];
            // Most last cuts gain too little, which in a plane is quicker to see than where they lie.
            if DONE + 1 == self.most && self.candidates.graph.is_straight(joined, self.t1) {
                let gains = worth.map(|worth| gain + worth);
                if gains[0].max(gains[1]) <= self.best.gain
                    && !(self.pays_to_close(to[0], gains[0]) | self.pays_to_close(to[1], gains[1]))
                {
                    continue;
                }
            }
            let offset = self.path.offset(self.tour.position(joined));
            let stretch = self.path.stretch(offset);
            let here = stretch.place(offset);
            for (freed, worth) in to.into_iter().zip(worth) {
                let gain = gain + worth;
                if worth == FIXED {
                    continue;
                }
                let there = stretch.place(self.path.offset(self.tour.position(freed)));
                let cut = Cut {
                    place: here.max(there),
                    forward: there > here,
                };
                let earlier = &self.trial.cuts[..DONE];
                let rank = earlier
                    .iter()
                    .filter(|other| other.place < cut.place)
                    .count();
                let pattern = patterns::extend(pattern, DONE, rank, cut.forward);
                let shortfall = usize::from(self.shortfall[DONE][pattern]);
                if DONE + shortfall >= self.most
                    || earlier.iter().any(|other| other.place == cut.place)
                {
                    continue;
                }
                (self.trial.cuts[DONE], self.trial.pairs[DONE]) = (cut, [joined, freed]);
                if shortfall == 0 && self.pays_to_close(freed, gain) {
                    self.trial.len = DONE + 1;
                    return true;
                }
                if DONE + 1 == self.most {
                    if gain > self.best.gain && gain > self.candidates.cheapest(freed) {
                        self.best = Step {
                            len: DONE + 1,
                            gain,
                            ..self.trial
                        };
                    }
                } else if match DONE {
                    0 => self.extend::<1>(pattern, freed, gain),
                    1 => self.extend::<2>(pattern, freed, gain),
                    _ => self.extend::<3>(pattern, freed, gain),
                } {
                    return true;
                }
            }
        }
        false
    }
}
