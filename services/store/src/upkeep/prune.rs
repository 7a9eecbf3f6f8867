//! Deletes old history, a little at a time, so that the queue goes on meanwhile.

use std::collections::HashMap;

use jiff::Timestamp;
use meguri_model::{Filter, Job, JobId, Place, ProblemId, Sort, TourKind};
use sqlx::AssertSqlSafe;

use crate::columns::Columns;
use crate::database::BULK;
use crate::error::Result;
use crate::history::keys::{self, Facts};
use crate::store::Store;

const JOBS_A_TRANSACTION: u32 = 500;

/// What to delete.
#[derive(Clone, Copy, Debug)]
pub struct Pruning {
    /// The jobs that ended before this time go, with their runs.
    pub before: Timestamp,
    /// Whether even the job with a problem's best tour goes.
    pub best_too: bool,
    /// Whether the jobs are only counted.
    pub dry_run: bool,
}

/// How much was deleted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pruned {
    /// The jobs.
    pub jobs: u64,
    /// The old jobs that stay, because each holds a best tour.
    pub kept: u64,
    /// The old batches that had no job left.
    pub batches: u64,
    /// The old problems that had no job left.
    pub problems: u64,
}

impl Store {
    /// Deletes old jobs, and then the old batches and problems that no job needs.
    pub async fn prune(&self, pruning: Pruning) -> Result<Pruned> {
        let filter = Filter {
            until: Some(pruning.before),
            ..Filter::default()
        };
        let (mut pruned, mut records, mut after) = (Pruned::default(), HashMap::new(), None);
        loop {
            let jobs = (self.jobs(&filter, Sort::Oldest, after, JOBS_A_TRANSACTION)).await?;
            let Some(last) = jobs.last() else { break };
            after = Some(Place::of(last.id));
            let mut doomed = Vec::new();
            for job in jobs {
                if job.ended.is_none_or(|ended| ended >= pruning.before) {
                    continue;
                } else if !pruning.best_too && self.holds_record(&job, &mut records).await? {
                    pruned.kept += 1;
                } else {
                    doomed.push(job);
                }
            }
            pruned.jobs += match pruning.dry_run || doomed.is_empty() {
                true => doomed.len() as u64,
                false => self.delete_jobs(&doomed, pruning.before).await?,
            };
        }
        if !pruning.dry_run {
            pruned.batches = (self.delete_unused("batches", "batch_id", pruning.before)).await?;
            pruned.problems =
                (self.delete_unused("problems", "problem_id", pruning.before)).await?;
        }
        Ok(pruned)
    }

    async fn holds_record(
        &self,
        job: &Job,
        records: &mut HashMap<(ProblemId, TourKind), Option<JobId>>,
    ) -> Result<bool> {
        let key = (job.problem.id.clone(), (&job.settings).into());
        if !records.contains_key(&key) {
            let best = self.best(&key.0, &key.1).await?;
            records.insert(key.clone(), best.map(|(job, _)| job));
        }
        Ok(records[&key] == Some(job.id))
    }

    /// Deletes those of `jobs` that have not been retried since they were read.
    async fn delete_jobs(&self, jobs: &[Job], before: Timestamp) -> Result<u64> {
        let ids: Vec<_> = jobs.iter().map(|job| job.id.to_string()).collect();
        let sql = format!(
            "DELETE FROM jobs WHERE id IN ({}) AND ended < {} RETURNING id",
            ids.join(", "),
            before.as_microsecond()
        );
        let mut write = self.database.write_queue().await?;
        let delete = sqlx::query(AssertSqlSafe(sql)).persistent(false);
        let rows = delete.fetch_all(write.connection().allowing(BULK)).await?;
        let ids = (rows.iter().map(|row| row.read("id"))).collect::<Result<Vec<JobId>>>()?;
        let gone = jobs.iter().filter(|job| ids.contains(&job.id));
        let gone: Vec<_> = gone.map(|job| (job.id, Facts::of_job(job))).collect();
        if !gone.is_empty() {
            keys::delete(&mut write, &gone).await?;
        }
        write.commit().await.map(|()| gone.len() as u64)
    }

    async fn delete_unused(&self, table: &str, column: &str, before: Timestamp) -> Result<u64> {
        let mut write = self.database.write().await?;
        let deleted = sqlx::query(AssertSqlSafe(format!(
            "DELETE FROM {table} WHERE created < $1
                 AND NOT EXISTS (SELECT 1 FROM jobs WHERE {column} = {table}.id)"
        )))
        .bind(before.as_microsecond())
        .execute(write.connection().allowing(BULK))
        .await?;
        write.commit().await.map(|()| deleted.rows_affected())
    }
}
