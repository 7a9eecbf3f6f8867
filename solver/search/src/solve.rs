//! The way into a search, on every rank.

use std::sync::OnceLock;
use std::time::Instant;

use meguri_interface::{Algorithm, Observed, Observer, Outcome, Plan, SearchError};
use meguri_parallel::{Clock, Failure, Message, Transport, WallClock};
use meguri_tsp::Objective;

use crate::graph::{Graph, Reduction};
use crate::rank::Rank;
use crate::{construct, exact, strategy, tabu};

/// With fewer stops than this there is no room for a search's moves, whatever the algorithm.
const FEWEST_STOPS: usize = 8;

/// Runs one rank of a search in real time. Every rank calls this with the same objective and plan.
///
/// `started` is when the run began; the time limit and all reported times count from it. Rank 0
/// returns the outcome once every rank has finished, and the others return `None`. Messages may
/// still be on their way at that point.
pub fn solve(
    objective: &Objective,
    plan: &Plan,
    started: Instant,
    transport: &mut dyn Transport,
    observer: &mut dyn Observer,
) -> Result<Option<Outcome>, SearchError> {
    TourSearch::new(objective.clone(), plan.clone()).solve(&WallClock(started), transport, observer)
}

/// A search for tours. Ranks that are threads share one, and with it what they only read.
pub struct TourSearch {
    objective: Objective,
    plan: Plan,
    reduction: OnceLock<Reduction>,
}

/// An algorithm whose ranks send each other messages of type `M`.
type Method<M> = fn(&Graph, &Plan, &mut Rank<M>);

impl TourSearch {
    /// `plan` must have been made for `objective`.
    pub fn new(objective: Objective, plan: Plan) -> Self {
        Self {
            objective,
            plan,
            reduction: OnceLock::new(),
        }
    }

    /// Runs one rank, as [`solve`] does, by the time of `clock`.
    pub fn solve(
        &self,
        clock: &dyn Clock,
        transport: &mut dyn Transport,
        observer: &mut dyn Observer,
    ) -> Result<Option<Outcome>, SearchError> {
        match self.plan.options().algorithm {
            Algorithm::Tabu => self.solve_by(
                |graph, plan, rank| drop(tabu::search(graph, plan, rank)),
                clock,
                transport,
                observer,
            ),
            _ => self.solve_by(strategy::search, clock, transport, observer),
        }
    }

    fn is_small(&self) -> bool {
        self.objective.problem().cities() <= exact::MOST_CITIES
    }

    fn reduce(&self) -> Reduction {
        let merged = Reduction::new(&self.objective, !self.is_small());
        if exact::stops(&merged.graph) < FEWEST_STOPS && !exact::is_metric(&merged.graph) {
            Reduction::new(&self.objective, false)
        } else {
            merged
        }
    }

    fn solve_by<M: Message<Reduction>>(
        &self,
        method: Method<M>,
        clock: &dyn Clock,
        transport: &mut dyn Transport,
        observer: &mut dyn Observer,
    ) -> Result<Option<Outcome>, SearchError> {
        let settings = self.plan.settings(transport.ranks())?;
        let (reduction, options) = (
            self.reduction.get_or_init(|| self.reduce()),
            self.plan.options(),
        );
        let (graph, lengths) = (&reduction.graph, &self.objective);
        let mut listener = Observed { observer, lengths };
        let mut rank = Rank::new(reduction, settings, clock, transport, &mut listener);
        // A rank that only does its leader's tasks needs no tour of its own.
        let number = rank.number();
        let follows = options.algorithm != Algorithm::Tabu
            && strategy::group_of(&self.plan, number).start != number;
        if let Some(cities) = options.initial_tour.as_ref().filter(|_| !follows) {
            offer_cities(reduction, cities.clone(), &mut rank);
        }
        let is_exact = self.is_small() && options.algorithm == Algorithm::Auto;
        if is_exact || exact::stops(graph) < FEWEST_STOPS {
            offer_cities(
                reduction,
                reduction.cities(&exact::shortest_tour(graph)),
                &mut rank,
            );
            rank.declare_optimal();
        } else {
            let order = construct::any_tour(graph);
            if !follows {
                rank.offer(&order, graph.tour_cost(&order));
            }
            if !graph.lacks_edge_of(&order) || self.objective.unreachable().is_empty() {
                method(graph, &self.plan, &mut rank);
            }
        }
        match rank.finish() {
            Ok(report) => Ok(report.map(|report| Outcome {
                order: report.best.answer,
                length: report.best.length,
                lower_bound: report.lower_bound,
                stop_reason: report.stop_reason,
                ranks: report.ranks,
            })),
            Err(Failure::NoAnswer(fault)) => Err(fault.into()),
            Err(Failure::BadMessage { from }) => Err(SearchError::BadMessage { from }),
        }
    }
}

/// Offers a tour of the problem as it is, since the graph may lengthen or misjudge it.
fn offer_cities<M: Message<Reduction>>(
    reduction: &Reduction,
    mut cities: Vec<u32>,
    rank: &mut Rank<M>,
) {
    let order = reduction.nodes(&cities);
    rank.offer(&order, reduction.graph.tour_cost(&order));
    let start = reduction.objective().start();
    let offset = cities.iter().position(|&city| Some(city) == start);
    cities.rotate_left(offset.unwrap_or(0));
    rank.offer_answer(cities);
}
