//! Stores what runs report. Every answer is checked and measured here, whoever sent it.

use std::time::Duration;

use meguri_model::{
    Best, Checkpoint, Ending, Job, JobState, Next, RouteTotals, RunId, RunReport, RunState,
    Statistics, Transport,
};
use meguri_tsp::{AnswerError, Score, Task};
use sqlx::any::AnyRow;

use super::run_change::{RunChange, RunChanges};
use super::transaction::Dispatch;
use crate::columns::{self, Columns, Salvage, damaged, micros};
use crate::database::Given;
use crate::error::{Result, StoreError};
use crate::jobs::{JobRow, job_columns, read_job};
use crate::{certificates, problems, states};

/// A checkpoint that is an answer. It is kept if it is no worse than its job's best.
struct Improvement<'a> {
    checkpoint: &'a Checkpoint,
    score: Score,
    routes: Option<RouteTotals>,
}

/// Selects each job of `given` with its run, as far as they exist.
const REPORTED: &str = concat!(
    "SELECT run, runs.state AS run_state, elapsed, transport, ",
    job_columns!(),
    " FROM given CROSS JOIN jobs LEFT JOIN problems ON problems.id = problem_id
         LEFT JOIN runs ON job_id = jobs.id AND number = run
     WHERE jobs.id = job AND jobs.id IN (:ids)"
);

impl Dispatch<'_> {
    /// Stores news of a run, and says what followed if it has ended.
    ///
    /// News of a run that is not running changes nothing, so a report may come late or twice.
    pub async fn record(&mut self, run: RunId, report: &RunReport) -> Result<Option<Next>> {
        Ok(self.record_all(&[(run, report)]).await?.pop().flatten())
    }

    /// As [`Dispatch::record`] for each of several runs, but in fewer statements.
    pub async fn record_all(
        &mut self,
        reports: &[(RunId, &RunReport)],
    ) -> Result<Vec<Option<Next>>> {
        let mut followed = Vec::new();
        for reports in reports.chunks(Given::MOST_ROWS) {
            let (mut given, mut changes) = (Given::new("job, run"), RunChanges::new());
            for (run, _) in reports {
                given.add(run.job.0).add(i64::from(run.number));
            }
            let rows = given.read(&mut self.write, REPORTED).await?;
            let name = |row: &AnyRow| Some((row.read("id").ok()?, row.read("run").ok()?));
            let names: Vec<_> = rows.iter().map(name).collect();
            for &(run, report) in reports {
                let found = names
                    .iter()
                    .position(|&it| it == Some((run.job, run.number)));
                followed.push(match found {
                    Some(index) => {
                        self.consider(run, &rows[index], report, &mut changes)
                            .await?
                    }
                    None => None,
                });
            }
            changes.store(&mut self.write).await?;
        }
        Ok(followed)
    }

    /// Applies `report` if its run is the current one of a sound job. `row` holds both as stored.
    async fn consider(
        &mut self,
        run: RunId,
        row: &AnyRow,
        report: &RunReport,
        changes: &mut RunChanges,
    ) -> Result<Option<Next>> {
        let JobRow {
            job,
            damage,
            can_finish,
        } = read_job(row)?;
        let is_current = job.state == JobState::Running && job.runs == run.number;
        let damage = if is_current && can_finish {
            match self.apply(job, run, row, report, changes).await {
                Err(StoreError::Damaged(damage)) => damage,
                applied => return applied,
            }
        } else if matches!(row.read("run_state"), Ok(RunState::Running)) {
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

    async fn apply(
        &mut self,
        mut job: Job,
        run: RunId,
        row: &AnyRow,
        report: &RunReport,
        changes: &mut RunChanges,
    ) -> Result<Option<Next>> {
        let stored = Duration::from_micros(row.read::<i64>("elapsed")?.max(0).unsigned_abs());
        let mut elapsed = stored.max(Duration::from_micros(micros(report.elapsed).unsigned_abs()));
        let transport = row.read("transport")?;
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
            }
        }
        let end = ending.map(|ending| (ending, job.after(ending)));
        if let Some((ending, next)) = end {
            self.settle(&mut job, ending, next, elapsed);
        }
        if let Some(certificate) = report.certificate.as_ref().filter(|_| job.is_proven()) {
            certificates::replace(self.write.connection(), job.id, certificate).await?;
        }
        let change = RunChange {
            run,
            report,
            elapsed,
            answer: (improvement.as_ref()).map(|found| (found.checkpoint, found.score)),
            end: ending.zip(state),
        };
        changes.add(&change, &job, self.now());
        self.jobs_changed |= change.changes_its_job();
        if job.state == JobState::Queued && job.held_until.is_none() {
            let lanes = Salvage::lanes(std::slice::from_ref(row));
            self.write.note_arrivals(&lanes).await?;
        }
        Ok(end.map(|(_, next)| next))
    }

    async fn task(&mut self, job: &Job) -> Result<Task> {
        let cache = &self.store.problems;
        let problem = problems::load(self.write.connection(), cache, &job.problem.id).await?;
        job.settings
            .task(problem)
            .map_err(|error| damaged("settings", error))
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
