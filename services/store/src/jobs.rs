//! Reads jobs and their tours.
//!
//! A row that cannot be read whole still gives a job, so that it can be listed, cancelled and
//! pruned like any other. Its error says what is wrong with it, and it is never run.

use std::time::Duration;

use jiff::Timestamp;
use meguri_interface::Tree;
use meguri_model::{
    Best, Job, JobId, JobState, ProblemSummary, RouteTotals, Schedule, Setup, Spent,
};
use sqlx::any::AnyRow;
use sqlx::{Any, Executor};

use crate::columns::{Columns, Salvage, damaged};
use crate::error::{Result, StoreError};
use crate::store::Store;

/// What [`read_job`] reads, from `jobs` and `problems`.
macro_rules! job_columns {
    () => {
        "jobs.id, batch_id, problem_id, problems.name, problems.cities, owner, priority,
         not_before, daily_window, pinned_to, lane, jobs.state, held_until, cancel_requested,
         jobs.runs, losses, time_spent, steps_spent, jobs.length, lower_bound, best_run,
         best_transport, time_to_best, stop_reason, jobs.created, jobs.started, jobs.ended,
         jobs.error, labels, warnings, settings, open_nodes, tree_nodes, no_tour,
         routes, longest, unserved, forgone"
    };
}
pub(crate) use job_columns;

/// Selects jobs. The arguments follow the `FROM` clause.
macro_rules! select_jobs {
    ($($rest:expr),*) => {
        concat!(
            "SELECT ",
            $crate::jobs::job_columns!(),
            " FROM jobs LEFT JOIN problems ON problems.id = problem_id ",
            $($rest),*
        )
    };
}
pub(crate) use select_jobs;

/// Far above any time limit that is accepted, and far below where sums of them would overflow.
const LONGEST_TIME_LIMIT: Duration = Duration::from_secs(1 << 40);

/// A job as far as its row can be read. Defaults stand in for the rest.
pub(crate) struct JobRow {
    pub job: Job,
    /// The first thing that cannot be read.
    pub damage: Option<String>,
    /// Whether what is needed to store the result of a run is sound all the same.
    pub can_finish: bool,
}

impl JobRow {
    /// The job for a user, who is told of any damage.
    pub fn shown(mut self) -> Job {
        if let Some(damage) = &self.damage {
            tell_of(&mut self.job, damage);
        }
        self.job
    }
}

/// The error of a job that has `damage`.
pub(crate) fn unreadable(job: JobId, damage: &str) -> String {
    format!("job {job} cannot be read from the database: {damage}")
}

fn tell_of(job: &mut Job, damage: &str) {
    let notice = unreadable(job.id, damage);
    if *job.error.get_or_insert_with(|| notice.clone()) != notice {
        job.warnings.push(notice);
    }
}

impl Store {
    /// A job.
    pub async fn job(&self, id: JobId) -> Result<Job> {
        let row = self.mending(|| fetch_job(&self.database.readers, id));
        Ok(row.await?.shown())
    }

    /// The best tour of `job` or its flat routes, which is empty if it has none that can be read.
    ///
    /// Its run may have found a shorter one since it was read, so its length is brought up to date.
    pub async fn tour(&self, job: &mut Job) -> Result<Vec<u32>> {
        let Some(best) = &mut job.best else {
            return Ok(Vec::new());
        };
        let (readers, id, run) = (&self.database.readers, job.id, best.run);
        match self.mending(|| fetch_tour(readers, id, run)).await {
            Ok((length, order)) => {
                best.length = length;
                Ok(order)
            }
            Err(StoreError::Damaged(damage)) => {
                job.best = None;
                tell_of(job, &damage);
                Ok(Vec::new())
            }
            Err(error) => Err(error),
        }
    }
}

pub(crate) async fn fetch_job(
    executor: impl Executor<'_, Database = Any>,
    id: JobId,
) -> Result<JobRow> {
    // Without the sum, SQLite's planner looks at the value, and so plans a join anew for each call.
    let query = sqlx::query(select_jobs!("WHERE jobs.id = $1 + 0")).bind(id.0);
    let row = query.fetch_optional(executor).await?;
    read_job(&row.ok_or_else(|| StoreError::NotFound(format!("job {id}")))?)
}

/// The length and the cities of the tour that a run holds.
pub(crate) async fn fetch_tour(
    executor: impl Executor<'_, Database = Any>,
    job: JobId,
    run: u32,
) -> Result<(f64, Vec<u32>)> {
    let row = sqlx::query("SELECT length, tour FROM runs WHERE job_id = $1 AND number = $2")
        .bind(job.0)
        .bind(i64::from(run))
        .fetch_one(executor)
        .await?;
    Ok((row.read("length")?, row.read("tour")?))
}

pub(crate) fn read_problem(row: &AnyRow) -> Result<ProblemSummary> {
    Ok(ProblemSummary {
        id: row.read("problem_id")?,
        name: row.read("name")?,
        cities: row.read("cities")?,
    })
}

pub(crate) fn read_job(row: &AnyRow) -> Result<JobRow> {
    // The second gathers the columns that say nothing of how a run's result is stored.
    let (mut vital, mut other) = (Salvage::of(row), Salvage::of(row));
    let job = Job {
        id: row.read("id")?,
        settings: vital.keep(read_settings(row)).unwrap_or_else(|| Setup {
            ranks: 1,
            transport: None,
            variant: Default::default(),
            search: Default::default(),
            proof: Default::default(),
            fleet: Default::default(),
        }),
        problem: (vital.keep(read_problem(row))).unwrap_or_else(|| ProblemSummary {
            id: [0; 32].into(),
            name: String::new(),
            cities: 0,
        }),
        batch: other.read("batch_id"),
        owner: other.read("owner"),
        labels: other.read_json("labels"),
        schedule: Schedule {
            priority: other.read("priority"),
            not_before: other.read("not_before"),
            window: other.read("daily_window"),
        },
        pinned_to: vital.read("pinned_to"),
        state: vital.keep(row.read("state")).unwrap_or(JobState::Failed),
        cancel_requested: vital.read("cancel_requested"),
        held_until: other.read("held_until"),
        runs: vital.read("runs"),
        losses: vital.read("losses"),
        spent: Spent {
            time: vital.read("time_spent"),
            steps: vital.read("steps_spent"),
        },
        best: vital.keep(read_best(row)).flatten(),
        stop_reason: other.read("stop_reason"),
        has_no_tour: other.read("no_tour"),
        error: other.read("error"),
        warnings: other.read_json("warnings"),
        created: other.read::<Timestamp>("created"),
        started: other.read("started"),
        ended: other.read("ended"),
    };
    Ok(JobRow {
        job,
        can_finish: vital.damage.is_none(),
        damage: vital.damage.or(other.damage),
    })
}

fn read_best(row: &AnyRow) -> Result<Option<Best>> {
    let Some(length) = row.read("length")? else {
        return Ok(None);
    };
    let tree = Option::zip(row.read("open_nodes")?, row.read("tree_nodes")?);
    Ok(Some(Best {
        length,
        lower_bound: row.read("lower_bound")?,
        tree: tree.map(|(open_nodes, nodes)| Tree { open_nodes, nodes }),
        routes: read_totals(row)?,
        run: row.read("best_run")?,
        transport: row.read("best_transport")?,
        found_after: row.read("time_to_best")?,
    }))
}

pub(crate) fn read_totals(row: &AnyRow) -> Result<Option<RouteTotals>> {
    let Some(routes) = row.read("routes")? else {
        return Ok(None);
    };
    Ok(Some(RouteTotals {
        routes,
        longest: row.read("longest")?,
        unserved: row.read("unserved")?,
        forgone: row.read("forgone")?,
    }))
}

/// Also checks the two values that a scheduler reckons with.
fn read_settings(row: &AnyRow) -> Result<Setup> {
    let settings: Setup = row.read_json("settings")?;
    if !(1..=Setup::MOST_RANKS).contains(&settings.ranks) {
        return Err(damaged("settings", "its ranks are out of range"));
    }
    if settings.search.stop.time_limit > Some(LONGEST_TIME_LIMIT) {
        return Err(damaged("settings", "its time limit is out of range"));
    }
    Ok(settings)
}
