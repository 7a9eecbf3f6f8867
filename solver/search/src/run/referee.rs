//! Rank 0's second duty: to keep the best tour of the whole run and to judge the stop rules on it.

use std::time::Duration;

use meguri_tsp::TourError;

use crate::options::StopRules;
use crate::outcome::{Improvement, Observer, Outcome, RankStatistics, SearchError, StopReason};

use super::best::report_gap;

/// A valid tour in the user's terms.
pub(super) struct Measured {
    pub elapsed: Duration,
    pub length: f64,
    pub rank: u32,
    pub order: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Referee {
    best: Option<Measured>,
    /// Whether the observer has yet to hear of `best`.
    news: bool,
    next_report: Duration,
    /// What was wrong with the last tour that was not valid.
    fault: Option<TourError>,
    /// Where a stall counts from, once the search is under way.
    last_improvement: Option<Duration>,
    lower_bound: Option<f64>,
    finished: Vec<RankStatistics>,
}

impl Referee {
    pub fn consider(&mut self, tour: Result<Measured, TourError>, now: Duration) {
        match tour {
            Ok(tour)
                if self
                    .best
                    .as_ref()
                    .is_none_or(|best| tour.length < best.length) =>
            {
                self.best = Some(tour);
                self.news = true;
                self.last_improvement = self.last_improvement.and(Some(now));
            }
            Ok(_) => {}
            Err(fault) => self.fault = Some(fault),
        }
    }

    /// Takes the best tour as the shortest there is.
    pub fn declare_optimal(&mut self) {
        self.lower_bound = self.best.as_ref().map(|best| best.length);
    }

    /// Counts a stall from `since`, unless one is counted already; with `None`, counts none.
    pub fn watch_for_stall(&mut self, since: Option<Duration>) {
        self.last_improvement = since.and(self.last_improvement.or(since));
    }

    /// Until there is a valid tour, one with fewer missing edges is progress too.
    pub fn note_cheaper_tour(&mut self, now: Duration) {
        if self.best.is_none() {
            self.last_improvement = self.last_improvement.and(Some(now));
        }
    }

    pub fn raise_bound(&mut self, bound: f64) {
        self.lower_bound = Some(self.lower_bound.map_or(bound, |old| old.max(bound)));
    }

    pub fn rank_finished(&mut self, statistics: RankStatistics) {
        self.finished.push(statistics);
    }

    pub fn ranks_finished(&self) -> usize {
        self.finished.len()
    }

    /// Tells the observer of a new best tour, unless it heard of one only just now.
    pub fn report(&mut self, observer: &mut dyn Observer, now: Duration) {
        if let Some(best) = self
            .best
            .as_ref()
            .filter(|_| self.news && now >= self.next_report)
        {
            let &Measured {
                elapsed,
                length,
                rank,
                ref order,
            } = best;
            observer.improved(&Improvement {
                elapsed,
                length,
                rank,
                order,
                lower_bound: self.lower_bound,
            });
            self.news = false;
            self.next_report = now + report_gap(now, order.len()).max(Duration::from_millis(5));
        }
    }

    /// The length at or below which a tour ends the run.
    pub fn goal(&self, rules: &StopRules) -> Option<f64> {
        let by_bound = self
            .lower_bound
            .map(|bound| bound + bound.abs() * rules.target_gap.unwrap_or(0.0));
        by_bound
            .into_iter()
            .chain(rules.target_length)
            .reduce(f64::max)
    }

    /// The rule that the run's tours have met, if any.
    pub fn verdict(&self, rules: &StopRules, now: Duration) -> Option<StopReason> {
        let meets = |goal: Option<f64>| {
            self.best
                .as_ref()
                .zip(goal)
                .is_some_and(|(best, goal)| best.length <= goal)
        };
        // With fractional distances, a bound stays this far below even the tour that it proves.
        if meets(
            self.lower_bound
                .map(|bound| bound + 1e-9 * bound.abs().min(1e8)),
        ) {
            Some(StopReason::Optimal)
        } else if meets(rules.target_length) {
            Some(StopReason::TargetLength)
        } else if meets(self.goal(rules)) {
            Some(StopReason::TargetGap)
        } else {
            let stalled = rules
                .stall_time
                .zip(self.last_improvement)
                .is_some_and(|(stall, last)| now >= last + stall);
            stalled.then_some(StopReason::Stall)
        }
    }

    pub fn into_outcome(mut self, stop_reason: StopReason) -> Result<Outcome, SearchError> {
        let Some(Measured { length, order, .. }) = self.best else {
            return Err(self
                .fault
                .expect("rank 0 offers a tour before anything can stop it")
                .into());
        };
        self.finished.sort_by_key(|statistics| statistics.rank);
        Ok(Outcome {
            order,
            length,
            lower_bound: self.lower_bound,
            stop_reason,
            ranks: self.finished,
        })
    }
}
