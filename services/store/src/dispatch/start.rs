//! Starts runs, and takes back one that never began.

use jiff::Timestamp;
use meguri_model::{Job, JobId, RunId, Setup, Task, Transport};
use sqlx::any::AnyRow;

use super::lanes::Head;
use super::transaction::Dispatch;
use crate::columns::{self, Columns, Salvage, damaged};
use crate::database::Given;
use crate::error::{Result, StoreError};
use crate::jobs::fetch_tour;

const COLUMNS: &str = "job, number, launcher, transport, started, due, time_limit, max_steps, \
    follows, is_early";
const UPDATE_JOBS: &str = "UPDATE jobs
    SET state = 'running', runs = number, started = COALESCE(jobs.started, given.started)
    FROM given WHERE id = job AND id IN (:ids)";
const INSERT_RUNS: &str = "INSERT INTO runs (job_id, number, launcher, transport, started, due,
        time_limit, max_steps, follows, is_early)
    SELECT * FROM given WHERE true ON CONFLICT DO NOTHING
    RETURNING job_id, (SELECT initial_tour FROM jobs WHERE id = job_id) AS initial_tour";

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
    /// Whether the launcher has no slot free for it yet, but expects one in a moment.
    pub is_early: bool,
}

fn next_run(job: &Job) -> RunId {
    RunId {
        job: job.id,
        number: job.runs.saturating_add(1),
    }
}

impl Dispatch<'_> {
    /// Starts a run of each head, which must have been read in this transaction. A run goes on from
    /// its job's best tour with what is left of its budget. If that cannot be read, the job fails
    /// and has no task.
    pub async fn start(&mut self, starts: &[(Head, Placement)]) -> Result<Vec<Option<Task>>> {
        let mut tasks = Vec::new();
        for starts in starts.chunks(Given::MOST_ROWS) {
            let added = self.add_runs(starts).await?;
            for (Head { job, .. }, placement) in starts {
                let is_its = |row: &&AnyRow| row.read::<JobId>("job_id").ok() == Some(job.id);
                let task = self.task_of(job, placement, added.iter().find(is_its));
                tasks.push(match task.await {
                    Err(StoreError::Damaged(damage)) => {
                        self.fail_damaged(job.id, &damage).await?;
                        None
                    }
                    task => Some(task?),
                });
            }
        }
        Ok(tasks)
    }

    /// Undoes the start of an early run that its launcher never began, so that no trace of it is
    /// left. It must be among the occupants of this transaction.
    pub async fn take_back(&mut self, run: RunId) -> Result<()> {
        let mut given = Given::new("job, run");
        given.add(run.job.0).add(i64::from(run.number));
        let queued = given.change(
            &mut self.write,
            "DELETE FROM runs WHERE job_id IN (:ids) AND number = (SELECT run FROM given)",
            "UPDATE jobs
             SET state = 'queued', runs = run - 1, started = CASE WHEN run > 1 THEN started END
             FROM given WHERE id IN (:ids) AND state = 'running' RETURNING lane",
        );
        let lanes = Salvage::lanes(&queued.await?);
        (self.jobs_changed, self.queue_changed) = (true, true);
        self.write.note_arrivals(&lanes).await
    }

    /// Returns a row for each run that was not there already.
    async fn add_runs(&mut self, starts: &[(Head, Placement)]) -> Result<Vec<AnyRow>> {
        let mut given = Given::new(COLUMNS);
        for (Head { job, .. }, placement) in starts {
            let stop = job.spent.left_of(job.settings.search.stop);
            (given.add(job.id.0))
                .add(i64::from(next_run(job).number))
                .add(&placement.launcher)
                .add(placement.transport.name())
                .add(self.now().as_microsecond())
                .add(placement.due.map(|time| time.as_microsecond()))
                .add(stop.time_limit.map(columns::micros))
                .add(stop.max_steps.map(columns::steps))
                .add(job.best.map(|best| i64::from(best.run)))
                .add(i64::from(placement.is_early));
        }
        self.jobs_changed = true;
        (given.change(&mut self.write, UPDATE_JOBS, INSERT_RUNS)).await
    }

    async fn task_of(
        &mut self,
        job: &Job,
        placement: &Placement,
        added: Option<&AnyRow>,
    ) -> Result<Task> {
        let added = added.ok_or_else(|| damaged("runs", "it has a run that it does not count"))?;
        let mut settings = Setup {
            transport: Some(placement.transport),
            ..job.settings.clone()
        };
        settings.search.stop = job.spent.left_of(settings.search.stop);
        settings.search.initial_tour = match job.best {
            Some(best) => {
                let (_, tour) = fetch_tour(self.write.connection(), job.id, best.run).await?;
                Some(tour)
            }
            None => added.read("initial_tour")?,
        };
        let until = |time: Timestamp| time.duration_since(self.now()).unsigned_abs();
        Ok(Task {
            run: next_run(job),
            problem: job.problem.id.clone(),
            settings,
            suspend_after: placement.suspend_at.map(until),
            // A pinned job has only one run.
            keeps_state: job.pinned_to.is_none(),
        })
    }
}
