//! A leader's work on the candidate set and the lower bound.
//!
//! Both come from the same ascent. It starts short, and goes on between rounds when the schedule
//! says so.

use std::time::Duration;

use meguri_interface::StopRules;
use meguri_parallel::{Stop, Stopped};

use super::ascent::{NEAREST_IN_SPACE, first_ascent, nearest};
use super::message::Rank;
use super::worker::Worker;
use crate::bound::Relaxation;
use crate::candidates::{Candidates, near_edges, nearest_edges};
use crate::construct;
use crate::graph::{Edge, Graph, Node};

/// The share of the time limit that proofs may take.
const PROOF_SHARE: f64 = 0.08;

pub(super) struct Preparation<'a> {
    graph: &'a Graph,
    /// `None` until it is needed, if the candidates came from slabs or from a saved state.
    relaxation: Option<Relaxation<'a>>,
    /// What is left of the proofs' share, and about how long the next would take.
    proof_budget: Duration,
    proof_time: Duration,
}

impl<'a> Preparation<'a> {
    /// For a group of `ranks`, whose time counts together.
    pub fn new(graph: &'a Graph, rules: &StopRules, ranks: usize) -> Self {
        let is_rationed = rules.max_steps.is_none() && rules.target_gap.is_none();
        let limit = rules.time_limit.filter(|_| is_rationed);
        let share = (PROOF_SHARE * ranks as f64).min(0.5);
        Self {
            graph,
            relaxation: None,
            proof_budget: limit.map_or(Duration::MAX, |limit| limit.mul_f64(share)),
            proof_time: Duration::ZERO,
        }
    }

    /// Offers a first tour, and makes the first candidates on this rank alone.
    pub fn begin(&mut self, steps: usize, rank: &mut Rank) -> Result<Candidates<'a>, Stopped> {
        let (graph, started) = (self.graph, rank.elapsed());
        let near = near_edges(graph, &vec![0; graph.len()], nearest(graph), rank)?;
        self.proof_time = rank.elapsed() - started;
        let order = offer_greedy_tour(graph, &near, rank)?;
        let relaxation = self
            .relaxation
            .insert(Relaxation::new(graph, near, &order, rank)?);
        first_ascent(graph, relaxation, steps, rank)?;
        relaxation.candidates(rank)
    }

    /// The first candidates and tour of a spatial graph, when there is no time for an ascent.
    pub fn begin_in_haste(
        &mut self,
        rank: &mut Rank,
    ) -> Result<(Candidates<'a>, Vec<Node>), Stopped> {
        let (graph, started) = (self.graph, rank.elapsed());
        let near = nearest_edges(graph, NEAREST_IN_SPACE, rank)?;
        let order = offer_greedy_tour(graph, &near, rank)?;
        let candidates = Candidates::by_cost(graph, &near, rank)?;
        self.proof_time = rank.elapsed() - started;
        Ok((candidates, order))
    }

    /// Whether a proof is wanted of this rank, and fits in the proofs' share.
    pub fn can_prove(&self, rank: &Rank) -> bool {
        rank.number() == 0 && self.proof_time < self.proof_budget
    }

    /// Goes on from `candidates`, unless the ascent has been on this rank all along.
    pub fn take_over(
        &mut self,
        candidates: &Candidates<'a>,
        tour: &[Node],
        stop: &mut dyn Stop,
    ) -> Result<(), Stopped> {
        if self.relaxation.is_none() {
            self.relaxation = Some(Relaxation::behind(candidates, tour, stop)?);
        }
        Ok(())
    }

    /// Climbs `steps` further, and returns the new candidates.
    pub fn refine(
        &mut self,
        steps: usize,
        worker: &mut Worker,
    ) -> Result<Option<Candidates<'a>>, Stopped> {
        (self.relaxation.iter_mut()).try_for_each(|relaxation| relaxation.climb(steps, worker))?;
        self.prove(worker)?;
        let renew = |relaxation: &mut Relaxation<'a>| {
            relaxation.widen(nearest(self.graph), worker)?;
            relaxation.candidates(worker)
        };
        self.relaxation.as_mut().map(renew).transpose()
    }

    /// On rank 0, proves a bound from the penalties if that fits in the proofs' share.
    pub fn prove(&mut self, worker: &mut Worker) -> Result<(), Stopped> {
        let is_wanted = self.can_prove(worker.rank);
        let Some(relaxation) = self.relaxation.as_mut().filter(|_| is_wanted) else {
            return Ok(());
        };
        let started = worker.rank.elapsed();
        let deadline = started.saturating_add(self.proof_budget);
        if let Ok(Some(proof)) = relaxation.prove(&mut Until { deadline, worker }) {
            worker.rank.raise_bound(proof.bound);
            relaxation.add(proof.edges, worker)?;
        }
        self.proof_time = worker.rank.elapsed() - started;
        self.proof_budget = self.proof_budget.saturating_sub(self.proof_time);
        worker.check()
    }
}

fn offer_greedy_tour(graph: &Graph, near: &[Edge], rank: &mut Rank) -> Result<Vec<Node>, Stopped> {
    let cost = |edge: usize| graph.cost(near[edge].0, near[edge].1);
    let order = construct::greedy(graph, near, cost, rank)?;
    rank.offer(&order, graph.tour_cost(&order));
    Ok(order)
}

/// Stops when the worker does, or at a deadline of its own.
struct Until<'u, 'a, 'r> {
    deadline: Duration,
    worker: &'u mut Worker<'a, 'r>,
}

impl Stop for Until<'_, '_, '_> {
    fn check(&mut self) -> Result<(), Stopped> {
        self.worker.check()?;
        (self.worker.rank.last_poll() <= self.deadline)
            .then_some(())
            .ok_or(Stopped)
    }
}
