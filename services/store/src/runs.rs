//! Reads runs.

use meguri_model::{Job, JobId, Run, RunId, RunState, Setup, Transport};
use sqlx::any::AnyRow;

use crate::columns::{Columns, Salvage, damaged};
use crate::error::{Result, StoreError};
use crate::jobs::fetch_tour;
use crate::store::Store;

/// What [`read_run`] reads, under names that a job's columns do not have.
macro_rules! run_columns {
    () => {
        "runs.job_id, number, runs.state AS run_state, launcher, transport,
         runs.started AS run_started, runs.ended AS run_ended, elapsed,
         runs.length AS run_length, runs.error AS run_error, warning"
    };
}
pub(crate) use run_columns;

impl Store {
    /// The runs of a job, oldest first.
    pub async fn runs(&self, job: JobId) -> Result<Vec<Run>> {
        let fetch = || async {
            let query = sqlx::query(concat!(
                "SELECT statistics, progress, traces, ",
                run_columns!(),
                " FROM runs WHERE job_id = $1 ORDER BY number"
            ));
            Ok(query.bind(job.0).fetch_all(&self.database.readers).await?)
        };
        let rows = self.mending(fetch).await?;
        if rows.is_empty() {
            self.job(job).await?;
        }
        rows.iter().map(read_whole_run).collect()
    }

    /// A run of `job`, and the settings that it was given: its transport, what was left of the
    /// budget, and the tour that it started from.
    pub async fn run(&self, job: &Job, number: u32) -> Result<(Run, Setup)> {
        let readers = &self.database.readers;
        let row = sqlx::query(concat!(
            "SELECT statistics, progress, traces, runs.time_limit, max_steps, follows,
                 initial_tour, ",
            run_columns!(),
            " FROM runs JOIN jobs ON id = job_id WHERE job_id = $1 AND number = $2"
        ))
        .bind(job.id.0)
        .bind(i64::from(number))
        .fetch_optional(readers);
        let missing = || StoreError::NotFound(format!("run {}.{number}", job.id));
        let row = row.await?.ok_or_else(missing)?;

        let (run, mut settings) = (read_whole_run(&row)?, job.settings.clone());
        settings.transport = Some(run.transport);
        settings.search.stop.time_limit = row.read("time_limit")?;
        settings.search.stop.max_steps = row.read("max_steps")?;
        settings.search.initial_tour = match row.read("follows")? {
            Some(earlier) => Some(fetch_tour(readers, job.id, earlier).await?.1),
            None => row.read("initial_tour")?,
        };
        Ok((run, settings))
    }
}

pub(crate) fn read_run_id(row: &AnyRow) -> Result<RunId> {
    Ok(RunId {
        job: row.read("job_id")?,
        number: row.read("number")?,
    })
}

/// Reads a run without its statistics, its progress and its traces.
pub(crate) fn read_run(row: &AnyRow) -> Result<Run> {
    read_rest(row, Salvage::of(row))
}

fn read_whole_run(row: &AnyRow) -> Result<Run> {
    let mut columns = Salvage::of(row);
    let progress: String = columns.read("progress");
    let progress: Result<_, _> = progress.lines().map(serde_json::from_str).collect();
    let progress = columns.keep(progress.map_err(|error| damaged("progress", error)));
    Ok(Run {
        statistics: columns.read_json("statistics"),
        progress: progress.unwrap_or_default(),
        traces: (columns.read_json::<Option<_>>("traces")).unwrap_or_default(),
        ..read_rest(row, columns)?
    })
}

/// Defaults stand in for what cannot be read, and the run's error says so.
fn read_rest(row: &AnyRow, mut columns: Salvage<'_>) -> Result<Run> {
    let mut run = Run {
        id: read_run_id(row)?,
        state: (columns.keep(row.read("run_state"))).unwrap_or(RunState::Failed),
        launcher: columns.read("launcher"),
        transport: (columns.keep(row.read("transport"))).unwrap_or(Transport::Threads),
        started: columns.read("run_started"),
        ended: columns.read("run_ended"),
        elapsed: columns.read("elapsed"),
        length: columns.read("run_length"),
        error: columns.read("run_error"),
        statistics: None,
        progress: Vec::new(),
        traces: Vec::new(),
        warning: columns.read("warning"),
    };
    let notice = |damage| format!("run {} cannot be read from the database: {damage}", run.id);
    run.error = run.error.or(columns.damage.map(notice));
    Ok(run)
}
