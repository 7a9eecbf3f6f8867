//! The keys under which a job is found: one for each fact about it that a filter can name.
//!
//! One narrow table holds them all, in the order of key and job. So any one fact gives its jobs in
//! the order of a list, and any other costs one probe a job. None of the facts ever changes, so
//! running a job does not touch the table.

use meguri_interface::Algorithm;
use meguri_model::{BatchId, Filter, Job, JobId, Labels, ProblemSummary};
use sqlx::AssertSqlSafe;

use crate::columns::hash;
use crate::database::Write;
use crate::error::Result;

/// The facts of a job, or those that a filter asks for.
pub(crate) struct Facts<'a> {
    labels: &'a Labels,
    batch: Option<BatchId>,
    problem: Vec<&'a str>,
    owner: Option<&'a str>,
    algorithm: Option<Algorithm>,
}

impl<'a> Facts<'a> {
    pub fn new(
        batch: Option<BatchId>,
        owner: &'a str,
        problem: &'a ProblemSummary,
        algorithm: Algorithm,
        labels: &'a Labels,
    ) -> Self {
        Self {
            labels,
            batch,
            problem: vec![problem.id.as_str(), &problem.name],
            owner: Some(owner),
            algorithm: Some(algorithm),
        }
    }

    pub fn of_job(job: &'a Job) -> Self {
        let algorithm = job.settings.search.algorithm;
        Self::new(job.batch, &job.owner, &job.problem, algorithm, &job.labels)
    }

    pub fn of_filter(filter: &'a Filter) -> Self {
        Self {
            labels: &filter.labels,
            batch: filter.batch,
            problem: filter.problem.as_deref().into_iter().collect(),
            owner: filter.owner.as_deref(),
            algorithm: filter.algorithm,
        }
    }

    /// Their keys, those that fewer jobs tend to share first. The texts are part of the format.
    pub fn keys(&self) -> Vec<i64> {
        let texts = (self.batch.iter().map(|batch| format!("batch {batch}")))
            .chain((self.labels.iter()).map(|(key, value)| format!("label {key}={value}")))
            .chain(self.problem.iter().map(|text| format!("problem {text}")))
            .chain(self.owner.map(owner_text))
            .chain(self.algorithm.map(|it| format!("algorithm {}", it.name())));
        texts.map(|text| hash(&text)).collect()
    }
}

fn owner_text(owner: &str) -> String {
    format!("owner {owner}")
}

/// The key that all of an owner's jobs have.
pub(crate) fn of_owner(owner: &str) -> i64 {
    hash(&owner_text(owner))
}

pub(crate) async fn insert(write: &mut Write, jobs: &[(JobId, Facts<'_>)]) -> Result<()> {
    if !write.is_postgres {
        let sql = format!("INSERT INTO job_keys {} ON CONFLICT DO NOTHING", rows(jobs));
        return execute(write, sql).await;
    }
    // Postgres would spend longer on parsing a list of rows than on storing them.
    let texts = pairs(jobs).map(|(key, job)| (key.to_string(), job.to_string()));
    let (keys, ids): (Vec<_>, Vec<_>) = texts.unzip();
    let insert = sqlx::query(
        "INSERT INTO job_keys SELECT * FROM unnest(CAST($1 AS BIGINT[]), CAST($2 AS BIGINT[]))
         ON CONFLICT DO NOTHING",
    );
    let [keys, ids] = [keys, ids].map(|list| format!("{{{}}}", list.join(",")));
    (insert.bind(keys).bind(ids).execute(write.connection())).await?;
    Ok(())
}

pub(crate) async fn delete(write: &mut Write, jobs: &[(JobId, Facts<'_>)]) -> Result<()> {
    let sql = format!(
        "DELETE FROM job_keys WHERE (key, job_id) IN (SELECT * FROM ({}) AS gone)",
        rows(jobs)
    );
    execute(write, sql).await
}

fn pairs(jobs: &[(JobId, Facts<'_>)]) -> impl Iterator<Item = (i64, JobId)> {
    (jobs.iter()).flat_map(|(job, facts)| facts.keys().into_iter().map(|key| (key, *job)))
}

fn rows(jobs: &[(JobId, Facts<'_>)]) -> String {
    let rows = pairs(jobs).map(|(key, job)| format!("({key}, {job})"));
    format!("VALUES {}", rows.collect::<Vec<_>>().join(", "))
}

async fn execute(write: &mut Write, sql: String) -> Result<()> {
    let statement = sqlx::raw_sql(AssertSqlSafe(sql));
    statement.execute(write.connection()).await?;
    Ok(())
}
