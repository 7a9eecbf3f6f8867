//! Hands out a group's tasks, and merges their results into its tour.
//!
//! Nothing here takes long, so a leader can do it between the steps of a task of its own.

use std::rc::Rc;
use std::time::Duration;

use fastrand::Rng;
use meguri_parallel::Stop;

use super::message::{Message, Order, Rank, Report, pass_on};
use super::patch;
use super::roster::Roster;
use super::rounds::{Assignment, Rounds};
use super::saving::Saving;
use super::state::Unfinished;
use super::task::{Scope, Task, TaskId};
use super::work::Method;
use crate::candidates::{Candidates, PackedCandidates};
use crate::eax;
use crate::graph::{Cost, Graph};
use crate::monitor::Monitor;
use crate::tour::{PackedNodes, Solution};

/// Patches in mid-task take about this share of a leader's time at most.
const PATCH_SHARE: f64 = 0.15;

pub(super) struct Leader<'a> {
    pub candidates: Rc<Candidates<'a>>,
    pub best: Solution,
    pub rounds: Rounds<'a>,
    pub roster: Roster,
    pub saving: Saving,
    /// Tasks that an earlier run did not finish. They are handed out first.
    pub unfinished: Vec<Unfinished>,
    /// The method of a round that has ended, until the leader has seen to what follows it.
    pub ended: Option<Method>,
    /// Whether what is done may depend on the clock.
    pub is_timed: bool,
    pub rng: Rng,
}

impl<'a> Leader<'a> {
    fn graph(&self) -> &'a Graph {
        self.candidates.graph
    }

    /// Acts on a report from rank `from`. `None` if it makes no sense.
    pub fn hear(&mut self, from: u32, report: Report, rank: &mut Rank) -> Option<()> {
        match report {
            Report::Tour(order) => {
                let other = Solution::new(self.graph(), order.tour(self.graph())?);
                self.merge(other, rank);
            }
            _ if !self.roster.has(from) => return None,
            Report::Patch(patch, cut) => {
                patch::absorb(&self.candidates, &mut self.best, patch, &cut)
            }
            Report::Done(id, result) => self.end_task(from, id, result, rank)?,
            Report::State(state) => self.saving.add(from, *state),
            Report::OutOfSteps => self.roster.retire(from),
            Report::Left => self.roster.note_left(from),
            Report::Slab(..) => {}
        }
        rank.show(&self.best);
        Some(())
    }

    fn end_task(
        &mut self,
        from: u32,
        id: TaskId,
        result: Option<PackedNodes>,
        rank: &mut Rank,
    ) -> Option<()> {
        self.roster.release(from, id);
        let Some(task) = self.rounds.end(id, from) else {
            return Some(());
        };
        if let Some(order) = result {
            let result = Solution::new(self.graph(), order.tour(self.graph())?);
            self.succeed(task.cost, result, rank);
        }
        if !self.rounds.is_under_way(task.round) {
            self.ended = Some(task.work.method);
        }
        Some(())
    }

    /// Takes in `result`, which was made from the group's tour when that had `cost`.
    pub fn succeed(&mut self, cost: Cost, result: Solution, rank: &mut Rank) {
        if self.best.cost == cost && result.cost <= cost {
            self.best = result;
        } else {
            self.merge(result, rank);
        }
    }

    fn merge(&mut self, other: Solution, rank: &mut Rank) {
        // If this is stopped it still keeps the shorter tour, and the next check passes the stop on.
        let _ = eax::recombine(&self.candidates, &mut self.best, other, &mut self.rng, rank);
    }

    /// Saves the state, with the parts that the ranks have sent.
    pub fn save(&mut self, rank: &mut Rank) {
        (self.saving).save(&self.candidates, &self.rounds, &self.unfinished, rank);
    }

    /// Gives a task to `head` and its block, if `head` is free and there is one.
    /// Returns the leader's copy, if it is in that block.
    pub fn hand_out(&mut self, head: u32, rank: &mut Rank) -> Option<Task> {
        if !self.roster.is_free(head) || rank.check().is_err() {
            return None;
        }
        let unfinished = self.unfinished.pop();
        let assignment = match &unfinished {
            Some(unfinished) => unfinished.assignment.renewed(&self.best),
            None => (self.rounds).next(&self.best, rank.elapsed(), rank.time_left())?,
        };
        let mut task = self.draw_up(head, assignment, rank);
        let (ranks, own) = (task.ranks.clone(), rank.number());
        let others = ranks.strip_prefix(&[own]).unwrap_or(&ranks);
        let mut own_copy = (others.len() < ranks.len()).then(|| task.clone());
        if !others.is_empty() {
            task.candidates = Some(match &task.scope {
                Scope::Whole(_) => PackedCandidates::whole(&self.candidates),
                Scope::Region(cut) => {
                    PackedCandidates::new(&self.candidates, cut.nodes(), |node| node)
                }
            });
        }
        match (unfinished, others) {
            (Some(unfinished), _) => {
                for (place, &to) in ranks.iter().enumerate() {
                    let copy = own_copy.as_mut().filter(|_| to == own).unwrap_or(&mut task);
                    copy.progress = Some(unfinished.share(place, ranks.len()));
                    if to != own {
                        pass_on(rank, &task, &[to]);
                    }
                }
            }
            // A region crosses the leader's link only once, as there are many.
            (None, [first, onward @ ..]) if matches!(task.scope, Scope::Region(_)) => {
                let order = Order::Task(Box::new(task), onward.to_vec());
                rank.send([*first], &Message::Order(order));
            }
            (None, _) => pass_on(rank, &task, others),
        }
        own_copy
    }

    fn draw_up(&mut self, head: u32, assignment: Assignment, rank: &Rank) -> Task {
        let (work, scope) = (assignment.work, assignment.scope.clone());
        let ranks = if work.method.is_shared() {
            self.roster.block_of(head, work.at_once)
        } else {
            vec![head]
        };
        let id = self.rounds.start(head, assignment);
        self.roster.assign(&ranks, id);
        let merging =
            Duration::from_micros(500) + Duration::from_nanos(10) * self.graph().len() as u32;
        let least_gap = (merging * work.at_once).div_f64(PATCH_SHARE);
        Task {
            id,
            method: work.for_block(ranks.len(), self.roster.active().count()),
            scope,
            ranks,
            head,
            candidates: None,
            seed: self.rng.u64(..),
            length: rank.length(),
            patch_gap: self.is_timed.then_some(least_gap),
            progress: None,
            arrived: rank.elapsed(),
        }
    }
}
