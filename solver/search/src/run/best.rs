//! The best tour that a rank has had, and how it comes before the referee.

use std::time::Duration;

use meguri_tsp::TourError;

use super::Run;
use super::message::Message;
use super::referee::Measured;
use crate::graph::{Cost, Node, Reduction};
use crate::outcome::{StopReason, TracePoint};

/// How long to wait between reports of a tour, which each take time in proportion to its size.
pub(super) fn report_gap(elapsed: Duration, nodes: usize) -> Duration {
    (elapsed / 50)
        .min(Duration::from_secs(1))
        .max(Duration::from_micros(2) * nodes as u32)
}

#[derive(Default)]
pub(super) struct Best {
    order: Vec<Node>,
    cost: Cost,
    found: Duration,
    reported: bool,
    next_report: Duration,
}

impl Best {
    pub fn none() -> Self {
        Self {
            cost: Cost::MAX,
            reported: true,
            ..Self::default()
        }
    }
}

impl Run<'_> {
    pub fn best(&self) -> &[Node] {
        &self.best.order
    }

    pub fn best_cost(&self) -> Cost {
        self.best.cost
    }

    /// Keeps the tour `order` if it is this rank's cheapest yet, and says whether it is.
    pub fn offer(&mut self, order: &[Node], cost: Cost) -> bool {
        if cost >= self.best.cost {
            return false;
        }
        debug_assert_eq!(cost, self.reduction.graph.tour_cost(order));
        self.best.order.clear();
        self.best.order.extend_from_slice(order);
        (self.best.cost, self.best.found, self.best.reported) = (cost, self.elapsed(), false);
        if let Some(referee) = &mut self.referee {
            referee.note_cheaper_tour(self.best.found);
        }
        self.report_if_goal();
        true
    }

    fn report_if_goal(&mut self) {
        if self.is_goal(self.best.cost) {
            self.best.next_report = Duration::ZERO;
            self.poll();
        }
    }

    /// Offers a tour of the problem as it is, since the graph may lengthen or misjudge it.
    pub fn offer_cities(&mut self, cities: &[u32]) {
        let order = self.reduction.nodes(cities);
        self.offer(&order, self.reduction.graph.tour_cost(&order));
        let mut cities = cities.to_vec();
        let start = self.reduction.objective().start();
        let offset = cities
            .iter()
            .position(|&city| Some(city) == start)
            .unwrap_or(0);
        cities.rotate_left(offset);
        self.record(cities, self.elapsed());
    }

    /// Ends the run: the best tour that was offered is the shortest there is.
    pub fn declare_optimal(&mut self) {
        self.report_best();
        if let Some(referee) = &mut self.referee {
            referee.declare_optimal();
        }
        self.stop_all(StopReason::Optimal);
    }

    /// Records that no tour costs less than `cost`. Only rank 0's proofs count.
    pub fn raise_bound(&mut self, cost: Cost) {
        if let Some(referee) = &mut self.referee {
            referee.raise_bound(self.reduction.length_floor(cost));
            let goal = referee.goal(&self.rules);
            self.goal = goal.map_or(self.goal, |length| self.reduction.cost_ceiling(length));
            self.report_if_goal();
        }
    }

    /// Whether a tour of this cost may end the run, so that it should be offered at once.
    pub fn is_goal(&self, cost: Cost) -> bool {
        cost <= self.goal
    }

    pub(super) fn report_if_due(&mut self, now: Duration) {
        // Explaining why a tour is no answer takes a pass over the matrix, so that waits for the end.
        if now >= self.best.next_report
            && !self.best.reported
            && !self.reduction.graph.lacks_edge_of(&self.best.order)
        {
            self.report_best();
        }
    }

    /// Adds this rank's best tour to its trace and brings it before the referee.
    pub(super) fn report_best(&mut self) {
        if std::mem::replace(&mut self.best.reported, true) {
            return;
        }
        self.record(self.reduction.cities(&self.best.order), self.best.found);
        if self.referee.is_none() {
            let progress = Message::Progress {
                elapsed: self.best.found,
                order: self.best.order.clone(),
            };
            self.send(0, progress.encode());
        }
        let now = self.elapsed();
        // A tour that is held back must not look like a stall.
        let longest = self
            .rules
            .stall_time
            .map_or(Duration::MAX, |stall| stall / 4);
        self.best.next_report = now + report_gap(now, self.best.order.len()).min(longest);
    }

    fn record(&mut self, cities: Vec<u32>, elapsed: Duration) {
        let (tour, now) = (
            measure(self.reduction, cities, elapsed, self.rank()),
            self.elapsed(),
        );
        if let Ok(Measured { length, .. }) = tour {
            self.trace.push(TracePoint { elapsed, length });
        }
        if let Some(referee) = &mut self.referee {
            referee.consider(tour, now);
        }
    }
}

pub(super) fn measure(
    reduction: &Reduction,
    order: Vec<u32>,
    elapsed: Duration,
    rank: u32,
) -> Result<Measured, TourError> {
    Ok(Measured {
        elapsed,
        length: reduction.objective().measure(&order)?,
        rank,
        order,
    })
}
