//! What rank 0 knows across the stages, and what it passes on to the observer.

use std::time::Duration;

use meguri_interface::{
    Improvement, Observer, Outcome, Plan, RankStatistics, SearchError, StopReason, StopRules,
    TracePoint,
};
use meguri_tsp::TourError;

use super::link::Effort;
use super::states::States;

pub(super) struct Record<'a> {
    pub observer: &'a mut dyn Observer,
    /// The best tour and its length.
    pub best: Option<(Vec<u32>, f64)>,
    /// When that was found.
    pub found: Duration,
    pub bound: Option<f64>,
    /// What was wrong with the best attempt of a search that found no tour.
    pub fault: Option<TourError>,
    pub ranks: Vec<RankStatistics>,
    /// The last length that the observer heard of, for each rank.
    traced: Vec<f64>,
    pub states: States,
    /// Whether the observer keeps states for a later run.
    pub keeps_state: bool,
    /// Whether the states hold something that the observer lacks.
    pub has_unsaved: bool,
}

impl<'a> Record<'a> {
    pub fn new(plan: &Plan, observer: &'a mut dyn Observer) -> Self {
        let groups = plan.groups();
        let statistics = |rank| RankStatistics {
            rank,
            group: groups.group_of(rank),
            leader: groups.is_leader(rank),
            ..RankStatistics::default()
        };
        let states = observer.checkpoints().and_then(|checkpoints| {
            let read = States::read(checkpoints.load()?);
            read.inspect_err(|reason| checkpoints.reject(reason)).ok()
        });
        Self {
            keeps_state: observer.checkpoints().is_some(),
            observer,
            best: None,
            found: Duration::ZERO,
            bound: None,
            fault: None,
            ranks: (0..groups.ranks()).map(statistics).collect(),
            traced: vec![f64::INFINITY; groups.ranks() as usize],
            states: states.unwrap_or_default(),
            has_unsaved: false,
        }
    }

    pub fn length(&self) -> Option<f64> {
        self.best.as_ref().map(|&(_, length)| length)
    }

    pub fn raise_bound(&mut self, bound: Option<f64>) {
        self.bound = self.bound.into_iter().chain(bound).reduce(f64::max);
    }

    /// Keeps a tour and passes it on, if it is the shortest yet.
    pub fn offer(&mut self, tour: &Improvement<'_>) {
        self.raise_bound(tour.lower_bound);
        if self.length().is_none_or(|length| tour.length < length) {
            (self.best, self.found) = (Some((tour.order.to_vec(), tour.length)), tour.elapsed);
            self.observer.improved(&Improvement {
                lower_bound: self.bound,
                ..*tour
            });
        }
    }

    /// Passes a point on, unless its rank had one as short in an earlier stage.
    pub fn trace(&mut self, rank: u32, point: TracePoint) {
        let last = self.traced.get_mut(rank as usize);
        if let Some(last) = last.filter(|last| point.length < **last) {
            *last = point.length;
            self.observer.traced(rank, point);
        }
    }

    /// Takes in how a search ended.
    pub fn add_search(&mut self, outcome: Outcome, now: Duration) {
        self.raise_bound(outcome.lower_bound);
        if self.length().is_none_or(|length| outcome.length < length) {
            let last = |rank: &&RankStatistics| rank.trace.last().map(|point| point.length);
            let mut finders = (outcome.ranks.iter()).filter(|it| last(it) == Some(outcome.length));
            self.offer(&Improvement {
                elapsed: now,
                length: outcome.length,
                rank: finders.next().map_or(0, |finder| finder.rank),
                order: &outcome.order,
                lower_bound: None,
            });
        }
        for (total, stage) in self.ranks.iter_mut().zip(outcome.ranks) {
            let last = total.trace.last().map_or(f64::INFINITY, |it| it.length);
            (total.trace).extend(stage.trace.iter().filter(|point| point.length < last));
            total.counters += stage.counters;
            (total.seed, total.usage) = (stage.seed, stage.usage);
        }
    }

    pub fn add_effort(&mut self, rank: u32, effort: Effort) {
        let RankStatistics {
            counters, usage, ..
        } = &mut self.ranks[rank as usize];
        counters.messages_sent = counters.messages_sent.saturating_add(effort.messages_sent);
        counters.bytes_sent = counters.bytes_sent.saturating_add(effort.bytes_sent);
        *usage = effort.usage;
    }

    /// The length at or below which a tour is within the target gap.
    pub fn gap_goal(&self, rules: &StopRules) -> Option<f64> {
        Some(self.bound? + self.bound?.abs() * rules.target_gap?)
    }

    /// The target that the best tour has met, if any.
    pub fn target_met(&self, rules: &StopRules) -> Option<StopReason> {
        let length = self.length()?;
        let meets = |goal: Option<f64>| goal.is_some_and(|goal| length <= goal);
        (meets(rules.target_length).then_some(StopReason::TargetLength))
            .or(meets(self.gap_goal(rules)).then_some(StopReason::TargetGap))
    }

    pub fn meets_bound(&self) -> bool {
        (self.length().zip(self.bound)).is_some_and(|(length, bound)| length <= bound)
    }

    /// Gives the states to the observer, unless they were saved only for a `pause`.
    pub fn save(&mut self, is_pause: bool) {
        self.has_unsaved = is_pause;
        if let Some(checkpoints) = self.observer.checkpoints().filter(|_| !is_pause) {
            checkpoints.save(self.states.write());
        }
    }

    pub fn reject_state(&mut self, reason: &str) {
        (self.observer.checkpoints().into_iter()).for_each(|it| it.reject(reason));
    }

    pub fn into_outcome(mut self, stop_reason: StopReason) -> Result<Outcome, SearchError> {
        if stop_reason == StopReason::Cancelled && self.has_unsaved {
            self.save(false);
        }
        let Some((order, length)) = self.best else {
            let fault = self.fault.expect("a search ends with a tour or a fault");
            return Err(fault.into());
        };
        Ok(Outcome {
            order,
            length,
            lower_bound: match stop_reason {
                StopReason::Optimal => Some(length),
                _ => self.bound.map(|bound| bound.min(length)),
            },
            stop_reason,
            ranks: self.ranks,
        })
    }
}
