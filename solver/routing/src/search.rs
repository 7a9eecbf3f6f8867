//! The way into a search for routes, on every rank.

use std::sync::OnceLock;

use meguri_interface::{Lengths, Observed, Observer, Outcome, Plan, SearchError};
use meguri_parallel::{Clock, Failure, Found, Transport};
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
        let mut settings = self.plan.settings(transport.ranks())?;
        let space = (self.answers).get_or_init(|| Answers::new(Instance::new(&self.routing)));
        let target = &mut settings.rules.target_length;
        *target = target.map(|it| space.reachable(it));
        let mut listener = Observed {
            observer,
            lengths: space,
        };
        let mut rank = Rank::new(space, settings, clock, transport, &mut listener);
        let mut reporter = Reporter::new(space, settings.rules);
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

impl Lengths for Answers {
    fn of_answer(&self, found: &Found<Vec<u32>>, _: Option<f64>) -> (f64, Option<f64>) {
        (score(&self.instance.routing, &found.answer).length, None)
    }

    fn of_trace(&self, merit: f64) -> f64 {
        self.value(merit)
    }
}
