//! Stores what runs report. Every answer is checked and measured here, whoever sent it.

use std::time::Duration;

use meguri_model::{
    Best, Checkpoint, Ending, Job, JobState, Milestone, Next, RouteTotals, RunId, RunReport,
    RunState, Statistics, Transport,
};
use meguri_tsp::{AnswerError, Score, Task};

use super::transaction::Dispatch;
use crate::columns::{self, Columns, Salvage, damaged, micros};
use crate::error::{Result, StoreError};
use crate::jobs::{JobRow, fetch_job};
use crate::{certificates, problems, states};

/// A checkpoint that is an answer. It is kept if it is no worse than its job's best.
struct Improvement<'a> {
    checkpoint: &'a Checkpoint,
    score: Score,
    routes: Option<RouteTotals>,
}

impl Dispatch<'_> {
    /// Stores news of a run, and says what followed if it has ended.
    ///
    /// News of a run that is not running changes nothing, so a report may come late or twice.
    pub async fn record(&mut self, run: RunId, report: &RunReport) -> Result<Option<Next>> {
        let row = match fetch_job(self.write.connection(), run.job).await {
            Err(StoreError::NotFound(_)) => return Ok(None),
            row => row?,
        };
        let JobRow { job, damage, .. } = row;
        let is_current = job.state == JobState::Running && job.runs == run.number;
        let damage = if is_current && row.can_finish {
            match self.apply(job, run, report).await {
                Err(StoreError::Damaged(damage)) => damage,
                applied => return applied,
            }
        } else if self.is_running(run).await? {
            damage.unwrap_or_else(|| format!("runs: it does not count its run {run}"))
        } else {
            return Ok(None);
        };
        self.fail_damaged(run.job, &damage).await?;
        Ok(Some(Next {
            run: RunState::Failed,
            job: JobState::Failed,
            backoff: None,
        }))
    }

    async fn is_running(&mut self, run: RunId) -> Result<bool> {
        let query = "SELECT 1 FROM runs WHERE job_id = $1 AND number = $2 AND state = 'running'";
        let query = sqlx::query(query).bind(run.job.0);
        let query = query.bind(i64::from(run.number));
        Ok((query.fetch_optional(self.write.connection()).await?).is_some())
    }

    async fn apply(
        &mut self,
        mut job: Job,
        run: RunId,
        report: &RunReport,
    ) -> Result<Option<Next>> {
        let (mut improvement, mut fault) = (None, None);
        if let Some(checkpoint) = &report.checkpoint {
            let best = job.best.map(|best| best.score(job.settings.fleet.goal));
            match Improvement::check(checkpoint, &self.task(&job).await?) {
                Ok(found) if best.is_some_and(|best| best < found.score) => {}
                Ok(found) => improvement = Some(found),
                Err(error @ AnswerError::Routes(_)) => {
                    fault = Some(format!("the solver's routes are not valid: {error}"));
                }
                Err(error) => fault = Some(format!("the solver's tour is not valid: {error}")),
            }
        } else if job.best.is_none() && matches!(report.ending, Some(Ending::Stopped(_))) {
            fault = Some("the solver ended without a tour".into());
        }
        let fault = fault.map(Ending::Failed);
        let ending = fault.as_ref().or(report.ending.as_ref());
        let state = ending.map(|ending| job.after(ending).run);
        let (mut elapsed, transport) = self
            .update_run(run, report, improvement.as_ref(), ending.zip(state))
            .await?;
        if let Some(improvement) = &improvement {
            let first = (ending.and_then(Ending::statistics)).and_then(Statistics::first_best);
            let found_after = job.spent.time + first.map_or(elapsed, |(_, at)| at.min(elapsed));
            job.best = Some(improvement.over(job.best, run, transport, found_after));
        }
        let is_lost = state == Some(RunState::Lost);
        if is_lost || (state == Some(RunState::Suspended) && job.losses > 0) {
            let saved = states::last_saved(self.write.connection(), job.id).await?;
            let own = (saved.filter(|saved| saved.run == run)).map(|saved| saved.elapsed);
            if job.has_progressed(own) {
                job.losses = 0;
            }
            if is_lost && saved.is_some() {
                // The next run does the rest again, so the job is not charged for it.
                elapsed = own.max(job.improved_after()).unwrap_or_default();
                self.set_elapsed(run, elapsed).await?;
            }
        }
        let end = ending.map(|ending| (ending, job.after(ending)));
        if let Some((ending, next)) = end {
            self.settle(&mut job, ending, next, elapsed);
        }
        if let Some(certificate) = report.certificate.as_ref().filter(|_| job.is_proven()) {
            certificates::replace(self.write.connection(), job.id, certificate).await?;
        }
        if improvement.is_some() || end.is_some() {
            self.update_job(&job).await?;
        }
        Ok(end.map(|(_, next)| next))
    }

    async fn set_elapsed(&mut self, run: RunId, elapsed: Duration) -> Result<()> {
        sqlx::query("UPDATE runs SET elapsed = $3 WHERE job_id = $1 AND number = $2")
            .bind(run.job.0)
            .bind(i64::from(run.number))
            .bind(micros(elapsed))
            .execute(self.write.connection())
            .await?;
        Ok(())
    }

    async fn task(&mut self, job: &Job) -> Result<Task> {
        let cache = &self.store.problems;
        let problem = problems::load(self.write.connection(), cache, &job.problem.id).await?;
        job.settings
            .task(problem)
            .map_err(|error| damaged("settings", error))
    }

    /// Returns how long the run has searched, and on which transport.
    async fn update_run(
        &mut self,
        run: RunId,
        report: &RunReport,
        improvement: Option<&Improvement<'_>>,
        end: Option<(&Ending, RunState)>,
    ) -> Result<(Duration, Transport)> {
        let (elapsed, ending) = (report.elapsed, end.map(|(ending, _)| ending));
        let milestone = improvement.map(|found| Milestone {
            elapsed,
            length: found.score.value,
            rank: found.checkpoint.rank,
        });
        let row = sqlx::query(
            "UPDATE runs SET elapsed = CASE WHEN elapsed < $3 THEN $3 ELSE elapsed END,
                 length = COALESCE($4, length), tour = COALESCE($5, tour),
                 state = $6, ended = $7, error = $8, statistics = $9,
                 progress = CASE WHEN CAST($9 AS TEXT) IS NOT NULL THEN ''
                     WHEN length = $4 THEN progress ELSE progress || $10 END,
                 traces = CASE WHEN CAST($9 AS TEXT) IS NULL THEN COALESCE($11, traces) END,
                 warning = COALESCE(warning, $12)
             WHERE job_id = $1 AND number = $2 RETURNING elapsed, transport",
        )
        .bind(run.job.0)
        .bind(i64::from(run.number))
        .bind(micros(elapsed))
        .bind(improvement.map(|found| found.score.length))
        .bind(improvement.map(|found| columns::tour(&found.checkpoint.order)))
        .bind(end.map_or(RunState::Running, |(_, state)| state).name())
        .bind(end.map(|_| self.now().as_microsecond()))
        .bind(ending.and_then(Ending::error).map(columns::error))
        .bind(ending.and_then(Ending::statistics).map(columns::json))
        .bind(milestone.map_or_else(String::new, |it| columns::json(&it) + "\n"))
        .bind((!report.traces.is_empty()).then(|| columns::json(&report.traces)))
        .bind(report.warning.as_deref().map(columns::error))
        .fetch_one(self.write.connection())
        .await?;
        Ok((row.read("elapsed")?, row.read("transport")?))
    }

    /// Brings `job` to where the end of its run leaves it.
    fn settle(&mut self, job: &mut Job, ending: &Ending, next: Next, elapsed: Duration) {
        let (now, statistics) = (self.now(), ending.statistics());
        job.state = next.job;
        job.ended = next.job.has_ended().then_some(now);
        job.held_until = next.backoff.and_then(|pause| now.checked_add(pause).ok());
        job.losses = (job.losses).saturating_add(u32::from(next.run == RunState::Lost));
        job.error = ending.error().map(columns::error);
        job.stop_reason = job.ended.and(statistics).map(|run| run.stop_reason);
        job.has_no_tour = matches!(ending, Ending::NoTour(_)) && job.best.is_none();
        // A lost run that left no tour has done nothing that the next could go on from.
        if job.best.is_some() || next.run != RunState::Lost {
            let steps = statistics.and_then(|run| {
                let steps = run.ranks.iter().map(|rank| rank.counters.steps);
                steps.min()
            });
            job.spent.time += elapsed;
            job.spent.steps = job.spent.steps.saturating_add(steps.unwrap_or(0));
        }
        self.queue_changed |= next.job == JobState::Queued;
    }

    async fn update_job(&mut self, job: &Job) -> Result<()> {
        let tree = job.best.and_then(|best| best.tree);
        let totals = job.best.and_then(|best| best.routes);
        let updated = sqlx::query(
            "UPDATE jobs SET state = $2, held_until = $3, losses = $4, time_spent = $5,
                 steps_spent = $6, length = $7, lower_bound = $8, best_run = $9,
                 best_transport = $10, stop_reason = $11, error = $12, ended = $13,
                 time_to_best = $14, open_nodes = $15, tree_nodes = $16, no_tour = $17,
                 routes = $18, longest = $19, unserved = $20, forgone = $21
             WHERE id = $1 RETURNING lane",
        )
        .bind(job.id.0)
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
        .fetch_all(self.write.connection())
        .await?;
        if job.state == JobState::Queued && job.held_until.is_none() {
            self.write.note_arrivals(&Salvage::lanes(&updated)).await?;
        }
        self.jobs_changed = true;
        Ok(())
    }
}

impl<'a> Improvement<'a> {
    fn check(checkpoint: &'a Checkpoint, task: &Task) -> Result<Self, AnswerError> {
        let (score, routes) = match task {
            Task::Tour(_) => (task.score(&checkpoint.order)?, None),
            Task::Routes(_) => {
                let schedule = task.schedule(&checkpoint.order)?;
                (schedule.score, Some((&schedule).into()))
            }
        };
        Ok(Self {
            checkpoint,
            score,
            routes,
        })
    }

    /// The job's new best. A bound that an earlier run proved still holds.
    fn over(
        &self,
        earlier: Option<Best>,
        run: RunId,
        transport: Transport,
        found_after: Duration,
    ) -> Best {
        let (length, routes) = (self.score.length, self.routes);
        let as_short = earlier.filter(|best| (best.length, best.routes) == (length, routes));
        let tree = (self.checkpoint.tree).or(earlier.and_then(|best| best.tree));
        let earlier = earlier.and_then(|best| best.lower_bound);
        let bounds = earlier.into_iter().chain(self.checkpoint.lower_bound);
        Best {
            length,
            routes,
            lower_bound: bounds.reduce(f64::max).map(|bound| bound.min(length)),
            tree,
            run: run.number,
            transport,
            found_after: as_short.map_or(found_after, |best| best.found_after.min(found_after)),
        }
    }
}
