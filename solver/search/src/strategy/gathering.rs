//! Hands out the slabs, and puts their candidates and their tours together.
//!
//! The tours are joined as in Karp's partitioning. A slab that has parts of several clusters goes to
//! and fro between them, and no region sees enough of that to mend it. So the long edges of the
//! joined tour are put in order before it is cut into regions.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use meguri_parallel::{Activity, Stop, Stopped};

use super::message::{Message, Order, Rank, Report, Slab};
use super::roster::Roster;
use super::slabs::{self, FEWEST_NODES};
use crate::candidates::{Candidates, PackedCandidates};
use crate::construct::restore_fixed_edges;
use crate::eax::Joiner;
use crate::graph::{Edge, Graph, MISSING, Node, sorted};
use crate::lk::{self, Effort};
use crate::long_edges;
use crate::tour::{Exchange, Solution};

/// With several slabs a rank, a slow rank holds up the others less.
const SLABS_A_RANK: usize = 3;
/// Slabs are cut smaller than this only to give each rank one. Every border lengthens the joined tour.
const USUAL_NODES: usize = 1300;
/// How far along the tour of a slab to look for the place to join it.
const REACH: usize = 150;

/// A leader that is handing out slabs.
pub(super) struct Gathering<'g, 'r> {
    rank: &'g mut Rank<'r>,
    roster: &'g mut Roster,
    pending: Vec<Range<Node>>,
    /// By the first node of each slab.
    results: BTreeMap<Node, (Range<Node>, Option<Slab>)>,
}

impl<'g, 'r> Gathering<'g, 'r> {
    pub fn start(graph: &Graph, rank: &'g mut Rank<'r>, roster: &'g mut Roster) -> Self {
        let ranks = roster.active().count();
        let [least, most] = [ranks, SLABS_A_RANK * ranks].map(usize::next_power_of_two);
        let wanted = (graph.len() / USUAL_NODES).clamp(least, most);
        let pending = graph
            .tree()
            .level(wanted.min(graph.len() / FEWEST_NODES).ilog2());
        let mut gathering = Self {
            results: (pending
                .iter()
                .map(|slab| (slab.start, (slab.clone(), None))))
            .collect(),
            pending,
            rank,
            roster,
        };
        (gathering.roster.others()).for_each(|to| gathering.hand_out(to));
        gathering
    }

    fn hand_out(&mut self, to: u32) {
        if let Some(slab) = self.pending.pop() {
            self.rank.send([to], &Message::Order(Order::Slab(slab)));
        }
    }

    /// `None` if `slab` is none of those that were handed out.
    fn keep(&mut self, slab: Slab) -> Option<()> {
        let (nodes, result) = self.results.get_mut(&slab.nodes.start)?;
        let mut visited = slab.tour.nodes();
        visited.sort_unstable();
        visited.into_iter().eq(nodes.clone()).then_some(())?;
        *result = Some(slab);
        Some(())
    }

    pub fn rank(&mut self) -> &mut Rank<'r> {
        self.rank
    }

    /// Does the slabs that no other rank takes, waits for the rest, and puts them together.
    pub fn finish<'a>(
        mut self,
        graph: &'a Graph,
        steps: usize,
    ) -> Result<(Candidates<'a>, Vec<Node>), Stopped> {
        while let Some(slab) = self.pending.pop() {
            let slab = slabs::prepare(graph, slab, steps, &mut self)?;
            self.keep(slab);
        }
        let since = self.rank.elapsed();
        while self
            .check()
            .map(|()| self.results.values().any(|(_, slab)| slab.is_none()))?
        {
            self.rank.wait(since);
        }
        self.rank.turn_to(Activity::Preparing);
        let slabs = self.results.into_values().filter_map(|(_, slab)| slab);
        let (parts, tours): (Vec<_>, Vec<_>) = slabs
            .map(|slab| (slab.candidates, slab.tour.nodes()))
            .unzip();
        let Some(candidates) =
            PackedCandidates::joined(parts, graph.placeless().len()).of_whole(graph)
        else {
            self.rank.refuse(self.roster.others().start);
            return Err(Stopped);
        };
        let mut joined = join(&candidates, &tours, self.rank)?;
        // The other ranks are waiting, so there are no kicks.
        long_edges::reorder(graph, &mut joined, 0.0, &mut Rng::with_seed(0), self.rank)?;
        Ok((candidates, joined.tour.order().to_vec()))
    }
}

impl Stop for Gathering<'_, '_> {
    #[inline]
    fn check(&mut self) -> Result<(), Stopped> {
        self.rank.check()?;
        while let Some((from, message)) = self.rank.receive() {
            match message {
                Message::Report(Report::Slab(slab)) => match self.keep(slab) {
                    Some(()) => self.hand_out(from),
                    None => self.rank.refuse(from),
                },
                Message::Report(Report::Left) if self.roster.has(from) => {
                    self.roster.note_left(from)
                }
                // Another group may be ahead, and will send another tour.
                _ => {}
            }
        }
        Ok(())
    }
}

/// One tour from `tours`, which together have each placed node once.
fn join(
    candidates: &Candidates,
    tours: &[Vec<Node>],
    stop: &mut dyn Stop,
) -> Result<Solution, Stopped> {
    let graph = candidates.graph;
    let mut solution = Solution::new(
        graph,
        tours
            .concat()
            .into_iter()
            .chain(graph.placeless())
            .collect(),
    );
    // The end of a path is part of the last tour.
    let (order, mut closing, mut start) = (solution.tour.order(), Exchange::default(), 0);
    for (index, tour) in tours.iter().enumerate() {
        let end = if index + 1 < tours.len() {
            start + tour.len()
        } else {
            order.len()
        };
        closing
            .leaving
            .push(sorted((order[end - 1], solution.tour.at(end))));
        closing
            .entering
            .push(sorted((order[start], order[end - 1])));
        start = end;
    }
    let mut joiner = Joiner::default();
    // A short look finds a place to join nearly always.
    for reach in [REACH, usize::MAX] {
        let mut exchange = closing.clone();
        if (joiner.join(candidates, &mut solution, &mut exchange, MISSING, reach)).is_some() {
            solution.apply(&exchange, exchange.gain(graph), &mut joiner.splice);
            break;
        }
    }
    if graph.fixed_edges().next().is_some() {
        // A fixed edge between two slabs makes a detour, which only a descent on the whole tour removes.
        let order = restore_fixed_edges(graph, solution.tour.order().iter().copied());
        let joined = std::mem::replace(&mut solution, Solution::new(graph, order)).links;
        let is_new = |(a, b): Edge| !joined.of(a).contains(&b);
        lk::descend_where(candidates, &mut solution, Effort::DEEP, stop, is_new)?;
    }
    Ok(solution)
}
