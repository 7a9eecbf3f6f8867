//! What rank 0 does, from the first stage to the last.

use std::time::Duration;

use meguri_checker::Instance;
use meguri_interface::{Observer, Outcome, Proof, Proven, SearchError, StopReason, Tree};
use meguri_parallel::{Clock, Transport};
use meguri_proof::{Conclusion, Ending, Saved, Start};
use meguri_search::TourSearch;

use super::host::{Halt, Hosting, Judge};
use super::link::{Link, Note};
use super::pausing::Pausing;
use super::record::Record;
use super::schedule::Pause;
use super::stages::Stages;

/// How often the scale of fractional distances may be fitted to a new best tour.
const MOST_RESCALINGS: u32 = 8;

pub(super) fn lead<'a>(
    stages: &'a Stages,
    clock: &'a dyn Clock,
    link: Link<'a>,
    observer: &'a mut dyn Observer,
) -> Result<Outcome, SearchError> {
    let mut lead = Lead {
        stages,
        clock,
        link,
        record: Record::new(&stages.plan, observer),
        rescalings: 0,
    };
    let reason = lead.run();
    lead.link.tell(&Note::End);
    lead.record.into_outcome(reason?)
}

struct Lead<'a> {
    stages: &'a Stages,
    clock: &'a dyn Clock,
    link: Link<'a>,
    record: Record<'a>,
    rescalings: u32,
}

/// How a turn of the branch-and-cut ended.
enum Turn {
    Ended(StopReason),
    Paused,
    /// Its tree is closed, but the scale was too coarse or too fine for the tour that it found.
    Rescaled,
    /// The distances do not fit its integers.
    Unable,
}

impl Lead<'_> {
    fn run(&mut self) -> Result<StopReason, SearchError> {
        let Stages {
            schedule, first, ..
        } = self.stages;
        let (is_required, rules) = (schedule.proof.is_required(), &schedule.rules);
        let mut pause = schedule.first_pause();
        if is_required && !self.record.states.proof.is_empty() {
            pause.at = Some(Duration::ZERO);
        }
        let ended = self.search(first, pause)?;
        match ended {
            Some(StopReason::Optimal) if schedule.proof == Proof::Certified => {}
            Some(StopReason::TimeLimit) if is_required => {}
            // The search is out of ideas, which only a proof can turn into "there is no tour".
            Some(StopReason::Stall) if self.record.best.is_none() => {}
            Some(reason) => return Ok(reason),
            None => {}
        }
        if is_required {
            self.record.states.search.clear();
        }
        for turns in 0.. {
            let now = self.clock.elapsed();
            if rules.time_limit.is_some_and(|limit| now >= limit) {
                return Ok(StopReason::TimeLimit);
            }
            let (until, mut pause) = schedule.turn(turns, now);
            match self.prove(until)? {
                Turn::Ended(reason) => return Ok(reason),
                Turn::Rescaled => continue,
                _ if is_required || ended.is_some() => break,
                Turn::Unable => pause = Pause::default(),
                Turn::Paused => {}
            }
            let mut options = self.stages.plan.options().clone();
            options.initial_tour = self.record.best.as_ref().map(|(order, _)| order.clone());
            let goals = self.record.gap_goal(rules).filter(|goal| goal.is_finite());
            options.stop.target_length = goals
                .into_iter()
                .chain(rules.target_length)
                .reduce(f64::max);
            self.begin(&Note::Search(options.clone().into()));
            let search = self
                .stages
                .search(options)
                .expect("the options were checked");
            match self.search(&search, pause)? {
                None => {}
                Some(_) if self.record.meets_bound() => return Ok(StopReason::Optimal),
                Some(reason @ StopReason::TargetLength) => {
                    return Ok(self.record.target_met(rules).unwrap_or(reason));
                }
                Some(reason) => return Ok(reason),
            }
        }
        Ok(StopReason::Stall)
    }

    fn begin(&mut self, stage: &Note) {
        self.link.tell(stage);
        self.link.next_stage();
    }

    /// Why the search ended, unless it was paused.
    fn search(
        &mut self,
        search: &TourSearch,
        pause: Pause,
    ) -> Result<Option<StopReason>, SearchError> {
        let mut watcher = Pausing::new(&mut self.record, self.clock, pause);
        let solved = search.solve(self.clock, &mut self.link, &mut watcher);
        let (is_paused, now) = (watcher.is_paused(), self.clock.elapsed());
        let reason = match solved {
            Ok(outcome) => {
                let outcome = outcome.expect("rank 0 has the outcome");
                let reason = outcome.stop_reason;
                self.record.add_search(outcome, now);
                reason
            }
            Err(SearchError::NoTour(fault)) => {
                self.record.fault = Some(fault);
                match self.stages.schedule.rules.time_limit {
                    Some(limit) if now >= limit => StopReason::TimeLimit,
                    _ if is_paused || self.record.observer.cancelled() => StopReason::Cancelled,
                    _ => StopReason::Stall,
                }
            }
            Err(error) => return Err(error),
        };
        Ok(Some(reason).filter(|&reason| !(is_paused && reason == StopReason::Cancelled)))
    }

    fn start(&mut self, instance: &Instance) -> Start {
        let state = &self.record.states.proof;
        let saved =
            (!state.is_empty()).then(|| Saved::read(state, instance, &self.stages.settings()));
        let saved = saved.transpose().unwrap_or_else(|reason| {
            self.record.states.proof.clear();
            self.record.reject_state(&reason);
            None
        });
        Start {
            tour: (self.record.best.as_ref()).map(|(order, _)| instance.nodes_of(order)),
            saved,
        }
    }

    /// Gives the branch-and-cut a turn, which ends at `until` if that is given.
    fn prove(&mut self, until: Option<Duration>) -> Result<Turn, SearchError> {
        let (stages, exponent) = (self.stages, self.record.states.exponent);
        let Some(instance) = stages.instance(exponent) else {
            return Ok(Turn::Unable);
        };
        let start = self.start(&instance);
        self.begin(&Note::Prove(exponent));
        let judge = Judge {
            record: &mut self.record,
            instance: &instance,
            schedule: stages.schedule,
            until,
            tree: Tree::default(),
            halt: None,
        };
        let mut host = Hosting::new(&mut self.link, self.clock, Some(judge));
        let proved = stages.prove(&instance, start, &mut host);
        host.stop_others();
        let (mut judge, mut effort) = (host.judge.expect("it was given one"), host.effort);
        let conclusion = proved?.expect("rank 0 has the conclusion");
        (conclusion.tour.iter()).for_each(|tour| judge.offer(tour, self.clock.elapsed()));
        if conclusion.ending != Ending::Stopped {
            (judge.tree.open_nodes, judge.tree.nodes) = (0, judge.tree.nodes.max(1));
        }
        if judge.tree != Tree::default() {
            judge.report(conclusion.bound);
        }
        let halt = judge.halt;

        effort.usage = self.record.observer.usage();
        self.record.add_effort(0, effort);
        for _ in 1..self.link.ranks() {
            match self.link.next_note(self.clock)? {
                (from, Note::Left(effort)) => self.record.add_effort(from, effort),
                (from, _) => return Err(SearchError::BadMessage { from }),
            }
        }
        Ok(match (&conclusion.ending, halt) {
            (Ending::Optimal | Ending::NoTour, _) => self.conclude(&instance, conclusion),
            _ if self.record.meets_bound() && !stages.settings().certify => {
                Turn::Ended(StopReason::Optimal)
            }
            (_, Some(Halt::Rule(reason))) => Turn::Ended(reason),
            (_, Some(Halt::Pause)) => Turn::Paused,
            (_, None) => Turn::Unable,
        })
    }

    /// Judges a closed tree by the problem's own distances, as the checker will.
    fn conclude(&mut self, instance: &Instance, conclusion: Conclusion) -> Turn {
        let cost = conclusion.tour.and_then(|tour| instance.tour_cost(&tour));
        match &self.record.best {
            None if cost.is_none() => {}
            Some((best, _)) if cost.is_some() && instance.needed(best) <= instance.goal(cost) => {}
            Some((best, _)) if !instance.is_whole() && self.rescalings < MOST_RESCALINGS => {
                self.rescalings += 1;
                self.record.states.exponent = Some(instance.exponent_for(best));
                self.record.states.proof.clear();
                return Turn::Rescaled;
            }
            _ => return Turn::Unable,
        }
        self.record.observer.proved(Proven {
            is_infeasible: cost.is_none(),
            certificate: conclusion.certificate.map(|it| it.to_bytes(instance)),
        });
        Turn::Ended(StopReason::Optimal)
    }
}
