//! Starts a run.

use jiff::Timestamp;
use meguri_model::{Job, RunId, Setup, Task, Transport};

use super::lanes::Head;
use super::transaction::Dispatch;
use crate::columns::{self, Columns, damaged};
use crate::database::both;
use crate::error::{Result, StoreError};
use crate::jobs::fetch_tour;

/// Where and for how long a job is to run.
#[derive(Clone, Debug)]
pub struct Placement {
    /// The launcher's name.
    pub launcher: String,
    /// How its ranks are to be started.
    pub transport: Transport,
    /// When its time limit or its window will have ended it.
    pub due: Option<Timestamp>,
    /// When its window closes.
    pub suspend_at: Option<Timestamp>,
}

impl Dispatch<'_> {
    /// Starts a run of `head`, which must have been read in this transaction. The run goes on from
    /// its job's best tour with what is left of its budget. If that cannot be read, the job fails.
    pub async fn start(&mut self, head: &Head, placement: &Placement) -> Result<Option<Task>> {
        match self.start_run(&head.job, placement).await {
            Err(StoreError::Damaged(damage)) => {
                self.fail_damaged(head.job.id, &damage).await?;
                Ok(None)
            }
            started => started.map(Some),
        }
    }

    async fn start_run(&mut self, job: &Job, placement: &Placement) -> Result<Task> {
        let Placement {
            launcher,
            transport,
            due,
            suspend_at,
        } = placement;
        let now = self.now();
        let run = RunId {
            job: job.id,
            number: job.runs.saturating_add(1),
        };
        let stop = job.spent.left_of(job.settings.search.stop);
        let added = both!(
            self.write,
            "UPDATE jobs SET state = 'running', runs = $2, started = COALESCE(started, $5)
             WHERE id = $1",
            "INSERT INTO runs (job_id, number, launcher, transport, started, due, time_limit,
                 max_steps, follows)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT DO NOTHING
             RETURNING (SELECT initial_tour FROM jobs WHERE id = $1) AS initial_tour",
        )
        .bind(job.id.0)
        .bind(i64::from(run.number))
        .bind(launcher)
        .bind(transport.name())
        .bind(now.as_microsecond())
        .bind(due.map(|time| time.as_microsecond()))
        .bind(stop.time_limit.map(columns::micros))
        .bind(stop.max_steps.map(columns::steps))
        .bind(job.best.map(|best| i64::from(best.run)))
        .fetch_all(self.write.connection())
        .await?;
        let Some(started) = added.first() else {
            return Err(damaged("runs", "it has a run that it does not count"));
        };
        self.jobs_changed = true;

        let mut settings = Setup {
            transport: Some(*transport),
            ..job.settings.clone()
        };
        settings.search.stop = stop;
        settings.search.initial_tour = match job.best {
            Some(best) => {
                let (_, tour) = fetch_tour(self.write.connection(), job.id, best.run).await?;
                Some(tour)
            }
            None => started.read("initial_tour")?,
        };
        Ok(Task {
            run,
            problem: job.problem.id.clone(),
            settings,
            suspend_after: suspend_at.map(|time| time.duration_since(now).unsigned_abs()),
            // A pinned job has only one run.
            keeps_state: job.pinned_to.is_none(),
        })
    }
}
