//! The way into a search for routes, on every rank.

use std::sync::OnceLock;

use meguri_interface::{Improvement, Observer, Outcome, Plan, SearchError};
use meguri_parallel::{
    Checkpoints, Clock, Failure, Found, Listener, Settings, TracePoint, Transport, Usage,
};
use meguri_tsp::{Goal, Routes, Routing, Score};

use crate::exact;
use crate::instance::Instance;
use crate::solution::NO_SCORE;
use crate::strategy::{self, Answers, Rank, Reporter};

/// A search for routes. Ranks that are threads share one, and with it what they only read.
pub struct RouteSearch {
    routing: Routing,
    plan: Plan,
    answers: OnceLock<Answers>,
}

impl RouteSearch {
    /// `plan` must have been made for `routing`.
    pub fn new(routing: Routing, plan: Plan) -> Self {
        Self {
            routing,
            plan,
            answers: OnceLock::new(),
        }
    }

    /// Runs the rank at this end of `transport`, by the time of `clock`.
    ///
    /// Rank 0 returns the outcome once every rank has finished, and the others return `None`. An
    /// order is [flat routes](Routes::flatten), and its length their total. Traces and the target
    /// are in the goal's value, and the target counts only when every stop is served.
    pub fn solve(
        &self,
        clock: &dyn Clock,
        transport: &mut dyn Transport,
        observer: &mut dyn Observer,
    ) -> Result<Option<Outcome>, SearchError> {
        let (planned, started) = (self.plan.groups().ranks(), transport.ranks());
        if planned != started {
            return Err(SearchError::WrongRanks { planned, started });
        }
        let space = (self.answers).get_or_init(|| Answers::new(Instance::new(&self.routing)));
        let options = self.plan.options();
        let mut rules = options.stop;
        rules.target_length = rules.target_length.map(|it| space.reachable(it));
        let settings = Settings {
            groups: self.plan.groups(),
            rules,
            seed: options.seed,
        };
        let mut listener = Observed { observer, space };
        let mut rank = Rank::new(space, settings, clock, transport, &mut listener);
        let mut reporter = Reporter::new(space, rules);
        self.search(&mut reporter, &mut rank);
        let report = match rank.finish() {
            Ok(Some(report)) => report,
            Ok(None) => return Ok(None),
            Err(Failure::BadMessage { from }) => return Err(SearchError::BadMessage { from }),
            Err(Failure::NoAnswer(_)) => {
                unreachable!("only answers that pass the check are offered")
            }
        };
        // The ranks' one number cannot tell equal values apart by their totals.
        let (order, score) = match score(&self.routing, &report.best.answer) {
            score if score < reporter.score => (report.best.answer, score),
            _ => (reporter.answer, reporter.score),
        };
        let mut ranks = report.ranks;
        for point in ranks.iter_mut().flat_map(|rank| &mut rank.trace) {
            point.length = space.value(point.length);
        }
        let is_proven = report.lower_bound.is_some() && self.routing.goal() == Goal::Total;
        Ok(Some(Outcome {
            order,
            length: score.length,
            lower_bound: is_proven.then_some(score.length),
            stop_reason: report.stop_reason,
            ranks,
        }))
    }

    fn search<'a>(&self, reporter: &mut Reporter<'a>, rank: &mut Rank<'a>) {
        let (instance, number) = (&reporter.space.instance, rank.number());
        let ranks = match self.plan.options().cooperation.tours {
            true => self.plan.groups().members(number),
            false => number..number + 1,
        };
        if let Some(best) = exact::best(instance)
            && reporter.report(&best, rank)
        {
            return rank.declare_optimal();
        }
        if ranks.start != number {
            return strategy::work(instance, ranks.start, rank);
        }
        if let Some(flat) = &self.plan.options().initial_tour {
            reporter.report_answer(&Routes::from_flat(flat), rank);
        }
        strategy::lead(&self.plan, ranks, reporter, rank);
        if reporter.answer.is_empty() {
            reporter.report_answer(&Routes::default(), rank);
        }
    }
}

fn score(routing: &Routing, flat: &[u32]) -> Score {
    let schedule = routing.check(&Routes::from_flat(flat));
    schedule.map_or(NO_SCORE, |schedule| schedule.score)
}

/// An observer as the listener of a search whose answers are routes.
struct Observed<'a> {
    observer: &'a mut dyn Observer,
    space: &'a Answers,
}

impl Listener<Vec<u32>> for Observed<'_> {
    fn improved(&mut self, found: &Found<Vec<u32>>, _: Option<f64>) {
        self.observer.improved(&Improvement {
            elapsed: found.elapsed,
            length: score(&self.space.instance.routing, &found.answer).length,
            rank: found.rank,
            order: &found.answer,
            lower_bound: None,
        });
    }

    fn cancelled(&self) -> bool {
        self.observer.cancelled()
    }

    fn usage(&self) -> Usage {
        self.observer.usage()
    }

    fn traced(&mut self, rank: u32, point: TracePoint) {
        let length = self.space.value(point.length);
        self.observer.traced(rank, TracePoint { length, ..point });
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        self.observer.checkpoints()
    }
}
