//! The questions that can be asked of the history.

use std::time::Duration;

use meguri_model::{
    BatchId, Filter, Job, JobId, Labels, Place, ProblemId, Run, RunId, RunState, Setup, Sort,
    TourKind,
};
use meguri_tsp::Goal;
use sqlx::any::AnyRow;

use super::query::{Search, Select};
use crate::columns::{self, Columns};
use crate::error::Result;
use crate::jobs::{read_job, read_totals};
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
    /// The length of its best tour or routes, or of the longest route if that is its goal.
    pub length: f64,
    /// How many stops its routes leave out.
    pub unserved: u32,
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

    /// The labels alone of the oldest jobs after `after`, or with `of_runs` of each run's job.
    /// A job stands as its run 0. Labels that cannot be read count as none, as they do in a job.
    pub async fn labels(
        &self,
        filter: &Filter,
        of_runs: bool,
        after: Option<RunId>,
        limit: u32,
    ) -> Result<Vec<(RunId, Labels)>> {
        let search = Search {
            filter,
            runs: of_runs.then_some(&[]),
            sort: Sort::Oldest,
            after: after.map(Place::of),
            limit,
        };
        let read = |row: &AnyRow| {
            let job = row.read("found_job")?;
            let number = if of_runs { row.read("found_run")? } else { 0 };
            let labels = row.read_json("labels").unwrap_or_default();
            Ok((RunId { job, number }, labels))
        };
        let rows = self.search(search, Select::Labels);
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
            length, time_to_best, routes, longest, unserved, forgone";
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

    /// The first job to have the best answer of this kind, and the length that its goal counts.
    pub async fn best(&self, problem: &ProblemId, kind: &TourKind) -> Result<Option<(JobId, f64)>> {
        macro_rules! best_by {
            ($value:literal, $order:literal) => {
                concat!(
                    "SELECT id, ",
                    $value,
                    " AS value FROM jobs
                     WHERE problem_id = $1 AND length IS NOT NULL AND tour_kind = $2
                     ORDER BY ",
                    $order,
                    ", id LIMIT 1"
                )
            };
        }
        let row = sqlx::query(match kind.routes {
            None => best_by!("length", "length"),
            Some((Goal::Total, _)) => best_by!("length", "forgone, length"),
            Some((Goal::Longest, _)) => best_by!("longest", "forgone, longest, length"),
        })
        .bind(problem.as_str())
        .bind(columns::tour_kind(kind))
        .fetch_optional(&self.database.readers);
        let read = |row: AnyRow| Some((row.read("id").ok()?, row.read("value").ok()?));
        Ok(row.await?.and_then(read))
    }
}

fn read_outcome(row: &AnyRow) -> Result<Option<Outcome>> {
    let Some(length) = row.read("length")? else {
        return Ok(None);
    };
    let (settings, totals) = (row.read_json::<Setup>("settings")?, read_totals(row)?);
    let longest = totals.filter(|_| settings.fleet.goal == Some(Goal::Longest));
    Ok(Some(Outcome {
        problem: row.read("problem_id")?,
        batch: row.read("batch_id")?,
        owner: row.read("owner")?,
        labels: row.read_json("labels")?,
        settings: Setup {
            transport: row.read("best_transport")?,
            ..settings
        },
        length: longest.map_or(length, |it| it.longest),
        unserved: totals.map_or(0, |it| it.unserved),
        found_after: row.read("time_to_best")?,
    }))
}
