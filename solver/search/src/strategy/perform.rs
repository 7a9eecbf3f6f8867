//! Does one task, and reports its result.

use std::time::Duration;

use fastrand::Rng;
use meguri_parallel::{Activity, Stop, Stopped};

use super::message::Report;
use super::partners::Partners;
use super::task::{Scope, Task};
use super::work::Method;
use super::worker::Worker;
use crate::candidates::Candidates;
use crate::construct::randomised_greedy;
use crate::eax::{self, Archive, Peers, Start};
use crate::graph::{Cost, Graph};
use crate::lk::{self, Effort};
use crate::monitor::Monitor;
use crate::region::Region;
use crate::tour::{PackedNodes, Solution};

/// About how long a deep descent takes, for each node.
const DESCENT: Duration = Duration::from_micros(3);

/// What a rank keeps from task to task.
pub(super) struct Performer<'a> {
    pub graph: &'a Graph,
    pub archive: Archive,
    pub rng: Rng,
    /// Whether this rank's last state has been sent, as part of a task that was stopped.
    pub has_saved: bool,
}

impl Performer<'_> {
    /// If the run stops meanwhile, the leader gets what has been gained, and the task stays open.
    pub fn perform(&mut self, task: &Task, worker: &mut Worker) -> Result<(), Stopped> {
        worker.turn_to(Activity::Exchanging);
        let is_in_time = worker.begin(task.id) && !worker.rank.is_out_of_steps();
        let (tour, result) = match &task.scope {
            _ if !is_in_time => {
                worker.end(task, Cost::MIN);
                (None, Ok(()))
            }
            Scope::Whole(order) => self
                .on_whole_tour(task, order, worker)
                .ok_or_else(|| worker.refuse_order())?,
            Scope::Region(cut) if cut.suits(self.graph) => {
                let region = Region::new(self.graph, cut);
                (
                    None,
                    self.on_region(task, &region, worker)
                        .ok_or_else(|| worker.refuse_order())?,
                )
            }
            Scope::Region(_) => return Err(worker.refuse_order()),
        };
        if was_stopped(&result, worker) {
            tour.into_iter()
                .for_each(|order| worker.report(Report::Tour(order)));
            return result;
        }
        if worker.rank.is_out_of_steps() {
            worker.report(Report::OutOfSteps);
        }
        worker.report(Report::Done(task.id, tour));
        Ok(())
    }

    /// Returns the head's tour, and whether the work was stopped. `None` if the task makes no sense.
    fn on_whole_tour(
        &mut self,
        task: &Task,
        order: &PackedNodes,
        worker: &mut Worker,
    ) -> Option<(Option<PackedNodes>, Result<(), Stopped>)> {
        let candidates = match &worker.leader {
            Some(leader) => leader.candidates.clone(),
            None => task.candidates.as_ref()?.of_whole(self.graph)?.into(),
        };
        let mut solution = Solution::new(self.graph, order.tour(self.graph)?);
        let start = start_of(task, self.graph)?;
        let mut partners = Partners::new(worker, task, self.graph, solution.tour.clone(), None);
        let (archive, rng) = (&mut self.archive, &mut self.rng);
        let result = improve(
            &candidates,
            (task, self.graph.len()),
            start,
            archive,
            &mut solution,
            rng,
            &mut partners,
        );
        self.has_saved = partners.has_saved;
        partners.show(&solution);
        let tour = || PackedNodes::new(solution.tour.order());
        if partners.is_head() {
            if !was_stopped(&result, worker) {
                worker.end(task, solution.cost);
            }
            return Some((Some(tour()), result));
        }
        if worker.ending().is_some_and(|cost| solution.cost < cost) {
            worker.report(Report::Tour(tour()));
        }
        Some((None, result))
    }

    fn on_region(
        &mut self,
        task: &Task,
        region: &Region,
        worker: &mut Worker,
    ) -> Option<Result<(), Stopped>> {
        let candidates = match &worker.leader {
            Some(leader) => region.candidates(&leader.candidates),
            None => region.unpack(task.candidates.as_ref()?)?,
        };
        let (graph, mut solution) = (region.graph(), region.tour());
        let reference = solution.tour.clone();
        if let Some(order) = task
            .progress
            .as_ref()
            .and_then(|own| own.incumbent.as_ref())
        {
            solution = Solution::new(graph, order.tour(graph)?);
        }
        let start = start_of(task, graph)?;
        let patched = (task.head == worker.rank.number()).then(|| (region, solution.clone()));
        let mut partners = Partners::new(worker, task, graph, reference, patched);
        partners.archive = Some(&self.archive);
        let (archive, rng) = (&mut Archive::default(), &mut self.rng);
        let result = improve(
            &candidates,
            (task, self.graph.len()),
            start,
            archive,
            &mut solution,
            rng,
            &mut partners,
        );
        self.has_saved = partners.has_saved;
        partners.send_patch(&solution);
        if !was_stopped(&result, worker) {
            worker.end(task, solution.cost);
        }
        Some(result)
    }
}

/// Whether the whole run has stopped, and not only this rank for lack of steps.
fn was_stopped(result: &Result<(), Stopped>, worker: &Worker) -> bool {
    result.is_err() && !worker.rank.is_out_of_steps()
}

/// Where the task's population begins, if it has one.
fn start_of(task: &Task, graph: &Graph) -> Option<Start> {
    let mut start = Start::default();
    if let Some(progress) = &task.progress {
        (start.age, start.members) = (progress.age, progress.members.tours(graph)?);
    }
    Some(start)
}

/// Improves `solution` by the task's method. The whole tour has so many `nodes`.
fn improve(
    candidates: &Candidates,
    (task, nodes): (&Task, usize),
    start: Start,
    archive: &mut Archive,
    solution: &mut Solution,
    rng: &mut Rng,
    partners: &mut Partners,
) -> Result<(), Stopped> {
    (task.length.iter()).for_each(|&length| partners.worker.rank.share_in(length));
    partners.worker.turn_to(Activity::Searching);
    match task.method {
        Method::Descent => {
            // A descent that is cut short leaves whole regions as they were.
            let is_late = (partners.time_left()).is_some_and(|left| left < DESCENT * nodes as u32);
            let effort = if is_late {
                Effort::SHALLOW
            } else {
                Effort::DEEP
            };
            lk::descend(candidates, solution, effort, partners)
        }
        Method::Kicks(rate) => lk::iterate(candidates, solution, rate, rng, partners),
        Method::Trial(rate) => {
            let order = randomised_greedy(candidates, 1.0, rng, partners)?;
            let mut trial = Solution::new(candidates.graph, order);
            lk::descend(candidates, &mut trial, Effort::DEEP, partners)?;
            lk::iterate(candidates, &mut trial, rate, rng, partners)?;
            eax::recombine(candidates, solution, trial, rng, partners)?;
            lk::descend(candidates, solution, Effort::WIDE, partners)
        }
        Method::Population(size) => eax::evolve(
            candidates,
            Start { size, ..start },
            archive,
            solution,
            rng,
            partners,
        ),
    }
}
