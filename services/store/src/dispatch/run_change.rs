//! Writes what a report changes in the rows of its run and its job, in one round trip.

use std::time::Duration;

use jiff::Timestamp;
use meguri_model::{Checkpoint, Ending, Job, Milestone, RunId, RunReport, RunState};
use meguri_tsp::Score;
use sqlx::Any;
use sqlx::any::AnyArguments;

use crate::columns::{self, micros};
use crate::database::{Write, both};
use crate::error::Result;

type Query = sqlx::query::Query<'static, Any, AnyArguments>;

macro_rules! update_run {
    () => {
        "UPDATE runs SET elapsed = $3, length = COALESCE($4, length), tour = COALESCE($5, tour),
             state = $6, ended = $7, error = $8, statistics = $9,
             progress = CASE WHEN CAST($9 AS TEXT) IS NOT NULL THEN ''
                 WHEN length = $4 THEN progress ELSE progress || $10 END,
             traces = CASE WHEN CAST($9 AS TEXT) IS NULL THEN COALESCE($11, traces) END,
             warning = COALESCE(warning, $12)
         WHERE job_id = $1 AND number = $2"
    };
}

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
    /// Stores it, and with it `job` if that has changed too.
    pub async fn store(&self, write: &mut Write, job: Option<&Job>) -> Result<()> {
        let query = match job {
            None => self.bind(sqlx::query(update_run!()), write.now),
            Some(job) => {
                let query = both!(
                    write,
                    update_run!(),
                    "UPDATE jobs SET state = $13, held_until = $14, losses = $15, time_spent = $16,
                         steps_spent = $17, length = $18, lower_bound = $19, best_run = $20,
                         best_transport = $21, stop_reason = $22, error = $23, ended = $24,
                         time_to_best = $25, open_nodes = $26, tree_nodes = $27, no_tour = $28,
                         routes = $29, longest = $30, unserved = $31, forgone = $32
                     WHERE id = $1",
                );
                bind_job(self.bind(query, write.now), job)
            }
        };
        query.execute(write.connection()).await?;
        Ok(())
    }

    fn bind(&self, query: Query, now: Timestamp) -> Query {
        let (report, answer, end) = (self.report, self.answer, self.end);
        let ending = end.map(|(ending, _)| ending);
        let milestone = answer.map(|(checkpoint, score)| Milestone {
            elapsed: report.elapsed,
            length: score.value,
            rank: checkpoint.rank,
        });
        query
            .bind(self.run.job.0)
            .bind(i64::from(self.run.number))
            .bind(micros(self.elapsed))
            .bind(answer.map(|(_, score)| score.length))
            .bind(answer.map(|(checkpoint, _)| columns::tour(&checkpoint.order)))
            .bind(end.map_or(RunState::Running, |(_, state)| state).name())
            .bind(end.map(|_| now.as_microsecond()))
            .bind(ending.and_then(Ending::error).map(columns::error))
            .bind(ending.and_then(Ending::statistics).map(columns::json))
            .bind(milestone.map_or_else(String::new, |it| columns::json(&it) + "\n"))
            .bind((!report.traces.is_empty()).then(|| columns::json(&report.traces)))
            .bind(report.warning.as_deref().map(columns::error))
    }
}

fn bind_job(query: Query, job: &Job) -> Query {
    let tree = job.best.and_then(|best| best.tree);
    let totals = job.best.and_then(|best| best.routes);
    query
        .bind(job.state.name())
        .bind(job.held_until.map(|time| time.as_microsecond()))
        .bind(i64::from(job.losses))
        .bind(micros(job.spent.time))
        .bind(columns::steps(job.spent.steps))
        .bind(job.best.map(|best| best.length))
        .bind(job.best.and_then(|best| best.lower_bound))
        .bind(job.best.map(|best| i64::from(best.run)))
        .bind(job.best.map(|best| best.transport.name()))
        .bind(job.stop_reason.as_ref().map(columns::variant))
        .bind(&job.error)
        .bind(job.ended.map(|time| time.as_microsecond()))
        .bind(job.best.map(|best| micros(best.found_after)))
        .bind(tree.map(|tree| columns::steps(tree.open_nodes)))
        .bind(tree.map(|tree| columns::steps(tree.nodes)))
        .bind(i64::from(job.has_no_tour))
        .bind(totals.map(|it| i64::from(it.routes)))
        .bind(totals.map(|it| it.longest))
        .bind(totals.map(|it| i64::from(it.unserved)))
        .bind(totals.map(|it| columns::steps(it.forgone)))
}
