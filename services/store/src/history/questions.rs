//! The questions that can be asked of the history.

use std::time::Duration;

use meguri_model::{
    BatchId, Filter, Job, JobId, Labels, Place, ProblemId, Run, RunId, RunState, Setup, Sort,
    TourKind,
};
use sqlx::any::AnyRow;

use super::query::{Search, Select};
use crate::columns::{self, Columns};
use crate::error::Result;
use crate::jobs::read_job;
use crate::runs::read_run;
use crate::store::Store;

/// As much of a job with a tour as a summary needs.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// What it solved.
    pub problem: ProblemId,
    /// The batch that it came in.
    pub batch: Option<BatchId>,
    /// Whose it is.
    pub owner: String,
    /// The user's notes.
    pub labels: Labels,
    /// Its options, with the transport that it ran on.
    pub settings: Setup,
    /// The length of its best tour.
    pub length: f64,
    /// How long it had searched when it first reached that length.
    pub found_after: Duration,
}

fn for_jobs(filter: &Filter, sort: Sort, after: Option<Place<JobId>>, limit: u32) -> Search<'_> {
    let after = after.map(|Place { id: job, length }| Place {
        id: RunId { job, number: 0 },
        length,
    });
    Search {
        filter,
        runs: None,
        sort,
        after,
        limit,
    }
}

impl Store {
    /// Up to `limit` jobs. `after` has a length exactly if they are sorted by that.
    pub async fn jobs(
        &self,
        filter: &Filter,
        sort: Sort,
        after: Option<Place<JobId>>,
        limit: u32,
    ) -> Result<Vec<Job>> {
        let rows = self.search(for_jobs(filter, sort, after, limit), Select::Whole);
        let read = |row| Ok(read_job(row)?.shown());
        rows.await?.iter().map(read).collect()
    }

    /// As [`Store::jobs`], for runs in any of `states`. They come without statistics or progress.
    pub async fn search_runs(
        &self,
        filter: &Filter,
        states: &[RunState],
        sort: Sort,
        after: Option<Place<RunId>>,
        limit: u32,
    ) -> Result<Vec<(Run, Job)>> {
        let search = Search {
            filter,
            runs: Some(states),
            sort,
            after,
            limit,
        };
        let rows = self.search(search, Select::Whole);
        let read = |row| Ok((read_run(row)?, read_job(row)?.shown()));
        rows.await?.iter().map(read).collect()
    }

    /// Hands `take` every job that passes `filter` and has a tour, until it returns false. A job
    /// that cannot be read is left out.
    pub async fn outcomes(
        &self,
        filter: &Filter,
        mut take: impl FnMut(Outcome) -> bool,
    ) -> Result<()> {
        const PAGE: u32 = 2500;
        let columns = "jobs.id, problem_id, batch_id, owner, labels, settings, best_transport,
            length, time_to_best";
        let mut after = None;
        loop {
            let search = for_jobs(filter, Sort::Oldest, after, PAGE);
            let rows = self.search(search, Select::OfJobs(columns)).await?;
            for row in &rows {
                let outcome = read_outcome(row).unwrap_or_else(|error| {
                    let job = row.read::<i64>("id").ok();
                    tracing::warn!(job, "left out of a summary: {error}");
                    None
                });
                if !outcome.is_none_or(&mut take) {
                    return Ok(());
                }
            }
            let Some(last) = rows.get(PAGE as usize - 1) else {
                return Ok(());
            };
            after = Some(Place::of(last.read("id")?));
        }
    }

    /// The first job to have the shortest tour of this kind, and its length.
    pub async fn best(&self, problem: &ProblemId, kind: &TourKind) -> Result<Option<(JobId, f64)>> {
        let row = sqlx::query(
            "SELECT id, length FROM jobs
             WHERE problem_id = $1 AND length IS NOT NULL AND tour_kind = $2
             ORDER BY length, id LIMIT 1",
        )
        .bind(problem.as_str())
        .bind(columns::tour_kind(kind))
        .fetch_optional(&self.database.readers);
        let read = |row: AnyRow| Some((row.read("id").ok()?, row.read("length").ok()?));
        Ok(row.await?.and_then(read))
    }
}

fn read_outcome(row: &AnyRow) -> Result<Option<Outcome>> {
    let Some(length) = row.read("length")? else {
        return Ok(None);
    };
    Ok(Some(Outcome {
        problem: row.read("problem_id")?,
        batch: row.read("batch_id")?,
        owner: row.read("owner")?,
        labels: row.read_json("labels")?,
        settings: Setup {
            transport: row.read("best_transport")?,
            ..row.read_json("settings")?
        },
        length,
        found_after: row.read("time_to_best")?,
    }))
}
