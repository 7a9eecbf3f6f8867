//! Makes the new members of a population: short tours that differ much from each other.

use fastrand::Rng;
use meguri_parallel::Stopped;

use super::peers::Peers;
use super::population::Population;
use crate::assignment::Elimination;
use crate::candidates::Candidates;
use crate::construct::randomised_greedy;
use crate::lk::{self, Effort};
use crate::long_edges;
use crate::tour::Solution;

/// An edge that more than this many times √*p* of *p* members have kept is not worth a new member's time
/// to question. A large population is after the very optimum, which needs members that differ.
const CONSENSUS: f64 = 1.3;
/// The noise of a member's greedy tour. More makes the members differ more, and each of them longer.
const NOISE: f32 = 0.6;
/// The last edges of a greedy tour are long, and among clusters they decide their order, which neither a
/// descent nor matings put right. So they are searched first, with this many kicks for each end.
const KICKS_AN_END: f32 = 0.1;
/// In a smaller problem that would give nearly all members the same order.
const FEWEST_NODES: usize = 1200;

pub(super) struct Newcomers<'a> {
    candidates: &'a Candidates<'a>,
    /// From the first member on, for as long as it gives tours.
    elimination: Option<Elimination<'a>>,
    is_first: bool,
}

impl<'a> Newcomers<'a> {
    pub fn new(candidates: &'a Candidates<'a>) -> Self {
        Self {
            candidates,
            elimination: None,
            is_first: true,
        }
    }

    /// A tour for `population`, which is to have so many `members`.
    pub fn make(
        &mut self,
        members: u32,
        population: &mut Population,
        incumbent: &Solution,
        rng: &mut Rng,
        peers: &mut dyn Peers,
    ) -> Result<Solution, Stopped> {
        let (candidates, graph) = (self.candidates, self.candidates.graph);
        if std::mem::take(&mut self.is_first) {
            self.elimination = Elimination::new(candidates, peers)?;
        }
        if let Some(elimination) = &mut self.elimination {
            match elimination.tour(rng, peers)? {
                Some(order) => return Ok(Solution::new(graph, order)),
                None => self.elimination = None,
            }
        }
        // A small problem has too few tours near the greedy one to fill a large population.
        let noise = NOISE * (1000.0 / graph.len() as f32).max(1.0).powf(rng.f32());
        let mut member = Solution::new(graph, randomised_greedy(candidates, noise, rng, peers)?);
        if graph.len() >= FEWEST_NODES {
            long_edges::reorder(graph, &mut member, KICKS_AN_END, rng, peers)?;
        }
        population.catch_up(peers);
        if graph.is_doubled() {
            // With asymmetric costs few steps are open to a chain, and a hasty descent ends far too high.
            lk::descend(candidates, &mut member, Effort::DEEP, peers)?;
        } else {
            let effort = Effort::for_members(members as usize, graph.len());
            let rare = (CONSENSUS * (population.len() as f64).sqrt()) as usize;
            // The incumbent counts too, or each rank's first member would question every edge.
            let is_suspect = |(a, b)| {
                population.count((a, b)) + usize::from(incumbent.links.of(a).contains(&b)) <= rare
            };
            lk::descend_where(candidates, &mut member, effort, peers, is_suspect)?;
        }
        Ok(member)
    }
}
