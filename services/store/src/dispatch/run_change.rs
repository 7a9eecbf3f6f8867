//! Writes what reports change in the rows of their runs and jobs, in one round trip.

use std::time::Duration;

use jiff::Timestamp;
use meguri_model::{Checkpoint, Ending, Job, Milestone, RunId, RunReport, RunState};
use meguri_tsp::Score;

use crate::columns::{self, micros};
use crate::database::{Given, Write};
use crate::error::Result;

const COLUMNS: &str = "job, run, run_elapsed, run_length, run_tour, run_state, run_ended, \
    run_error, run_statistics, milestone, run_traces, run_warning, has_job_changed, \
    state, held_until, losses, time_spent, steps_spent, length, lower_bound, best_run, \
    best_transport, stop_reason, error, ended, time_to_best, open_nodes, tree_nodes, no_tour, \
    routes, longest, unserved, forgone";
const UPDATE_RUNS: &str = "UPDATE runs
    SET elapsed = run_elapsed, length = COALESCE(run_length, runs.length),
        tour = COALESCE(run_tour, tour), state = run_state, ended = run_ended, error = run_error,
        statistics = run_statistics,
        progress = CASE WHEN run_statistics IS NOT NULL THEN ''
            WHEN runs.length = run_length THEN progress ELSE progress || milestone END,
        traces = CASE WHEN run_statistics IS NULL THEN COALESCE(run_traces, traces) END,
        warning = COALESCE(warning, run_warning)
    FROM given WHERE job_id = job AND number = run AND job_id IN (:ids)";
const UPDATE_JOBS: &str = "UPDATE jobs
    SET state = given.state, held_until = given.held_until, losses = given.losses,
        time_spent = given.time_spent, steps_spent = given.steps_spent, length = given.length,
        lower_bound = given.lower_bound, best_run = given.best_run,
        best_transport = given.best_transport, stop_reason = given.stop_reason,
        error = given.error, ended = given.ended, time_to_best = given.time_to_best,
        open_nodes = given.open_nodes, tree_nodes = given.tree_nodes, no_tour = given.no_tour,
        routes = given.routes, longest = given.longest, unserved = given.unserved,
        forgone = given.forgone
    FROM given WHERE id = job AND has_job_changed = 1 AND id IN (:ids)";

/// A report that has been checked.
pub(super) struct RunChange<'a> {
    pub run: RunId,
    pub report: &'a RunReport,
    /// How long the run has searched, as far as its job is charged for that.
    pub elapsed: Duration,
    /// The answer that is to be kept.
    pub answer: Option<(&'a Checkpoint, Score)>,
    pub end: Option<(&'a Ending, RunState)>,
}

impl RunChange<'_> {
    pub fn changes_its_job(&self) -> bool {
        self.answer.is_some() || self.end.is_some()
    }
}

/// Changes that have yet to be stored, each of another job.
pub(super) struct RunChanges(Given);

impl RunChanges {
    pub fn new() -> Self {
        Self(Given::new(COLUMNS))
    }

    /// Adds a `change`, and the `job` as that leaves it.
    pub fn add(&mut self, change: &RunChange<'_>, job: &Job, now: Timestamp) {
        self.add_run(change, now);
        self.add_job(job);
    }

    pub async fn store(self, write: &mut Write) -> Result<()> {
        let stored = self.0.change(write, UPDATE_RUNS, UPDATE_JOBS);
        stored.await.map(drop)
    }

    fn add_run(&mut self, change: &RunChange<'_>, now: Timestamp) {
        let (report, answer, end) = (change.report, change.answer, change.end);
        let ending = end.map(|(ending, _)| ending);
        let milestone = answer.map(|(checkpoint, score)| Milestone {
            elapsed: report.elapsed,
            length: score.value,
            rank: checkpoint.rank,
        });
        (self.0.add(change.run.job.0))
            .add(i64::from(change.run.number))
            .add(micros(change.elapsed))
            .add(answer.map(|(_, score)| score.length))
            .add(answer.map(|(checkpoint, _)| columns::tour(&checkpoint.order)))
            .add(end.map_or(RunState::Running, |(_, state)| state).name())
            .add(end.map(|_| now.as_microsecond()))
            .add(ending.and_then(Ending::error).map(columns::error))
            .add(ending.and_then(Ending::statistics).map(columns::json))
            .add(milestone.map_or_else(String::new, |it| columns::json(&it) + "\n"))
            .add((!report.traces.is_empty()).then(|| columns::json(&report.traces)))
            .add(report.warning.as_deref().map(columns::error))
            .add(i64::from(change.changes_its_job()));
    }

    fn add_job(&mut self, job: &Job) {
        let tree = job.best.and_then(|best| best.tree);
        let totals = job.best.and_then(|best| best.routes);
        (self.0.add(job.state.name()))
            .add(job.held_until.map(|time| time.as_microsecond()))
            .add(i64::from(job.losses))
            .add(micros(job.spent.time))
            .add(columns::steps(job.spent.steps))
            .add(job.best.map(|best| best.length))
            .add(job.best.and_then(|best| best.lower_bound))
            .add(job.best.map(|best| i64::from(best.run)))
            .add(job.best.map(|best| best.transport.name()))
            .add(job.stop_reason.as_ref().map(columns::variant))
            .add(&job.error)
            .add(job.ended.map(|time| time.as_microsecond()))
            .add(job.best.map(|best| micros(best.found_after)))
            .add(tree.map(|tree| columns::steps(tree.open_nodes)))
            .add(tree.map(|tree| columns::steps(tree.nodes)))
            .add(i64::from(job.has_no_tour))
            .add(totals.map(|it| i64::from(it.routes)))
            .add(totals.map(|it| it.longest))
            .add(totals.map(|it| i64::from(it.unserved)))
            .add(totals.map(|it| columns::steps(it.forgone)));
    }
}
