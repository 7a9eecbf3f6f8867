//! How a leader comes by its first tour and candidates: afresh, or from a saved state.

use std::time::Duration;

use fastrand::Rng;
use meguri_interface::{Algorithm, Plan};
use meguri_parallel::{Stop, Stopped};

use super::ascent::first_steps;
use super::gathering::Gathering;
use super::leader::Leader;
use super::message::{Message, Order, Rank};
use super::perform::Performer;
use super::preparation::Preparation;
use super::roster::Roster;
use super::rounds::Rounds;
use super::saving::Saving;
use super::schedule::Schedule;
use super::slabs;
use super::state::{self, Resumed};
use crate::assignment::Elimination;
use crate::candidates::Candidates;
use crate::construct::{nearest_neighbour, randomised_greedy};
use crate::eax::Archive;
use crate::graph::{Graph, Node};
use crate::long_edges;
use crate::monitor::Monitor;
use crate::tour::Solution;

/// Above this many nodes the tour is searched by regions, and its first candidates take long.
const LARGE: usize = 20_000;
/// With time for fewer steps of ascent, a large tour gains more from plain nearest neighbours.
const FEWEST_STEPS: usize = 3;
/// For each node. With less time even those may not be found, so a rough tour is offered first.
const HASTE: Duration = Duration::from_micros(3);

/// For each node. They limit the guess at a new member's time, where the preparation was done in haste or
/// many ranks had little to prepare.
const SHORTEST_PACE: Duration = Duration::from_micros(3);
const LONGEST_PACE: Duration = Duration::from_micros(10);

/// The steps of the first ascent, for a group of `ranks`.
pub(super) fn ascent_steps(graph: &Graph, plan: &Plan, ranks: usize) -> usize {
    let limit = plan.options().stop.time_limit.unwrap_or(Duration::MAX);
    let ranks = if slabs::are_worthwhile(graph, ranks) {
        ranks
    } else {
        1
    };
    first_steps(graph, limit.as_secs_f64() * ranks as f64)
}

pub(super) fn take_lead<'a>(
    plan: &Plan,
    roster: &mut Roster,
    preparation: &mut Preparation<'a>,
    performer: &mut Performer<'a>,
    rank: &mut Rank,
) -> Result<Leader<'a>, Stopped> {
    let (graph, options, started) = (performer.graph, plan.options(), rank.elapsed());
    let mut resumed = load(graph, options.algorithm, rank);
    let ranks = roster.others().len() + 1;
    let steps = ascent_steps(graph, plan, ranks);
    let saved = resumed.as_mut().and_then(|state| state.candidates.take());
    let mut preparers = 1;
    let (candidates, order) = match saved {
        Some(candidates) => (candidates, None),
        None if is_large(graph) && steps < FEWEST_STEPS => {
            if rank
                .time_left()
                .is_some_and(|left| left < HASTE * graph.len() as u32)
            {
                let order = nearest_neighbour(graph, 0, rank)?;
                rank.offer(&order, graph.tour_cost(&order));
            }
            let (candidates, order) = preparation.begin_in_haste(rank)?;
            (
                candidates,
                Some(with_long_edges_in_order(graph, order, rank)?),
            )
        }
        None if slabs::are_worthwhile(graph, ranks) => {
            preparers = ranks as u32;
            let (candidates, order) = from_slabs(graph, steps, roster, rank)?;
            (candidates, Some(order))
        }
        None => (preparation.begin(steps, rank)?, None),
    };
    let first = match (&options.initial_tour, order) {
        (Some(_), _) => rank.best().to_vec(),
        (None, Some(order)) => order,
        (None, None) => first_tour(&candidates, &mut performer.rng, rank)?,
    };
    // A new member takes about half as long as the preparation would on one rank.
    let pace = ((rank.elapsed() - started) / 2).max(SHORTEST_PACE * graph.len() as u32 / preparers);
    let pace = (pace * preparers).min(pace.max(LONGEST_PACE * graph.len() as u32));
    let schedule = Schedule::new(options, graph, roster.active().count(), pace);
    let seed = options.seed ^ u64::from(plan.groups().group_of(rank.number()));
    let runs = resumed
        .as_ref()
        .map_or(1, |state| state.head.runs.saturating_add(1));
    let mut leader = Leader {
        candidates: candidates.into(),
        best: Solution::new(graph, first),
        rounds: Rounds::new(graph, schedule, seed),
        roster: roster.clone(),
        saving: Saving::new(options.algorithm, runs, rank),
        unfinished: Vec::new(),
        ended: None,
        is_timed: options.stop.max_steps.is_none(),
        rng: Rng::with_seed(rank.seed().rotate_left(17) ^ u64::from(runs)),
    };
    rank.show(&leader.best);
    if let Some(state) = resumed {
        performer.rng = leader.rng.fork();
        performer.archive = deal_archive(&state.archive, roster, rank);
        leader.rounds.seed = state.head.seed;
        leader.rounds.schedule.past = state.head.history;
        (state.head.round.into_iter()).for_each(|round| leader.rounds.enter(round, rank.elapsed()));
        leader.unfinished = state.tasks;
    }
    Ok(leader)
}

fn load<'a>(graph: &'a Graph, algorithm: Algorithm, rank: &mut Rank) -> Option<Resumed<'a>> {
    (rank.number() == 0).then_some(())?;
    let checkpoints = rank.listener().checkpoints()?;
    let bytes = checkpoints.load()?;
    let read = state::read(&bytes, graph, state::fingerprint(graph, algorithm));
    read.inspect_err(|reason| checkpoints.reject(reason)).ok()
}

/// The first candidates and tour, made by all ranks. Meanwhile the leader offers a rough tour.
fn from_slabs<'a>(
    graph: &'a Graph,
    steps: usize,
    roster: &mut Roster,
    rank: &mut Rank,
) -> Result<(Candidates<'a>, Vec<Node>), Stopped> {
    let mut gathering = Gathering::start(graph, rank, roster);
    let order = nearest_neighbour(graph, 0, &mut gathering)?;
    gathering.rank().offer(&order, graph.tour_cost(&order));
    gathering.finish(graph, steps)
}

fn first_tour(
    candidates: &Candidates,
    rng: &mut Rng,
    rank: &mut Rank,
) -> Result<Vec<Node>, Stopped> {
    if let Some(mut elimination) = Elimination::new(candidates, rank)?
        && let Some(order) = elimination.tour(rng, rank)?
    {
        return Ok(order);
    }
    let order = randomised_greedy(candidates, 0.0, rng, rank)?;
    if is_large(candidates.graph) {
        return with_long_edges_in_order(candidates.graph, order, rank);
    }
    Ok(order)
}

fn is_large(graph: &Graph) -> bool {
    graph.is_spatial() && graph.len() > LARGE
}

/// The last edges of a `greedy` tour are very long, and would stay if they led from region to region.
fn with_long_edges_in_order(
    graph: &Graph,
    greedy: Vec<Node>,
    rank: &mut Rank,
) -> Result<Vec<Node>, Stopped> {
    let mut solution = Solution::new(graph, greedy);
    long_edges::reorder(graph, &mut solution, 0.0, &mut Rng::with_seed(0), rank)?;
    Ok(solution.tour.order().to_vec())
}

/// Sends each active rank its share of `tours`, and returns the leader's.
fn deal_archive(tours: &[Vec<Node>], roster: &Roster, rank: &mut Rank) -> Archive {
    let (ranks, mut own) = (roster.active().count(), Vec::new());
    for (place, to) in roster.active().enumerate() {
        if to == rank.number() {
            own = tours.iter().skip(place).step_by(ranks).cloned().collect();
        } else {
            let order = Order::Archive(state::deal(tours, place, ranks));
            rank.send([to], &Message::Order(order));
        }
    }
    Archive::of(own)
}
