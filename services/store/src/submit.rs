//! Adds a job or a batch to the queue: whole or not at all, and once however often it is asked.

use std::collections::BTreeSet;
use std::sync::Arc;

use meguri_model::{BatchId, Job, JobId, Labels, ProblemSummary, Schedule, Setup};
use sqlx::AssertSqlSafe;
use sqlx::any::AnyRow;

use crate::columns::{self, Columns};
use crate::database::Write;
use crate::error::{Result, StoreError};
use crate::history::keys::{self, Facts};
use crate::jobs::fetch_job;
use crate::problems::Storable;
use crate::signals::Topic;
use crate::store::Store;

/// How many jobs one statement inserts.
const JOBS_A_STATEMENT: usize = 250;
/// It takes no more once their warm starts have this many cities, which bounds its memory.
const CITIES_A_STATEMENT: usize = 1 << 20;

/// Selects the id of the oldest job that waits. If none does, it is that of a later state.
macro_rules! oldest_waiting {
    () => {
        "(SELECT id FROM jobs WHERE state >= 'queued' ORDER BY state, id LIMIT 1)"
    };
}

/// What the jobs of one request have in common.
#[derive(Default)]
pub struct Submission {
    /// Makes the request safe to repeat.
    pub key: Option<RequestKey>,
    /// Whose jobs they are.
    pub owner: String,
    /// When they may run.
    pub schedule: Schedule,
    /// The only launcher that may run them.
    pub pinned_to: Option<String>,
    /// Those of their problems that may not be stored yet.
    pub problems: Vec<Storable>,
    /// They are refused if more jobs than this would then wait.
    pub most_waiting: Option<u32>,
    /// Or if more of their owner's would.
    pub most_waiting_of_owner: Option<u32>,
}

/// Tells a repeated request from a new one.
#[derive(Clone, Debug)]
pub struct RequestKey {
    /// The id that the client gave the request.
    pub id: String,
    /// The hash of the whole request.
    pub hash: String,
}

/// A job that has been checked.
#[derive(Clone, Debug)]
pub struct NewJob {
    /// What it solves.
    pub problem: ProblemSummary,
    /// The options in force.
    pub settings: Setup,
    /// The user's notes.
    pub labels: Arc<Labels>,
    /// What its user should hear of.
    pub warnings: Vec<String>,
}

impl Store {
    /// Queues a job, or finds the one that this request queued before.
    pub async fn submit_job(&self, submission: &Submission, job: NewJob) -> Result<Job> {
        let mut write = self.begin_submission(submission).await?;
        let mut lanes = BTreeSet::new();
        let id = match insert(&mut write, submission, None, &[job], &mut lanes).await? {
            Some(id) => check_room(&mut write, submission, 0).await.map(|()| id)?,
            None => earlier(&mut write, "jobs", submission).await?.read("id")?,
        };
        let job = fetch_job(write.connection(), id).await?.shown();
        write.note_arrivals(&lanes).await?;
        self.commit(write, &[Topic::Queue]).await?;
        Ok(job)
    }

    /// Queues a batch, or finds the one that this request queued before.
    pub async fn submit_batch(
        &self,
        submission: &Submission,
        name: &str,
        jobs: impl IntoIterator<IntoIter: ExactSizeIterator<Item = NewJob>>,
    ) -> Result<BatchId> {
        let mut jobs = jobs.into_iter();
        let mut write = self.begin_submission(submission).await?;
        let key = submission.key.as_ref();
        let added = sqlx::query(
            "INSERT INTO batches (name, owner, request_id, request_hash, created)
             VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING RETURNING id",
        )
        .bind(name)
        .bind(&submission.owner)
        .bind(key.map(|key| &key.id))
        .bind(key.map(|key| &key.hash))
        .bind(write.now.as_microsecond())
        .fetch_optional(write.connection());
        let Some(row) = added.await? else {
            return earlier(&mut write, "batches", submission).await?.read("id");
        };
        let batch = row.read("id")?;
        check_room(&mut write, submission, jobs.len()).await?;
        let (is_large, mut lanes) = (jobs.len() > JOBS_A_STATEMENT, BTreeSet::new());
        while jobs.len() > 0 {
            let some = next_statement(&mut jobs);
            insert(&mut write, submission, Some(batch), &some, &mut lanes).await?;
        }
        write.note_arrivals(&lanes).await?;
        self.commit(write, &[Topic::Queue]).await?;
        if is_large {
            self.database.note_growth().await;
        }
        Ok(batch)
    }

    async fn begin_submission(&self, submission: &Submission) -> Result<Write> {
        let mut write = self.database.write().await?;
        // In one order everywhere, so that two submissions never each wait for the other.
        let mut problems: Vec<_> = submission.problems.iter().collect();
        problems.sort_by_key(|problem| problem.id().as_str());
        for problem in problems {
            problem.insert(&mut write, &self.problems).await?;
        }
        Ok(write)
    }
}

/// As many of `jobs` as one statement inserts.
fn next_statement(jobs: impl Iterator<Item = NewJob>) -> Vec<NewJob> {
    let (mut some, mut cities) = (Vec::new(), 0);
    for job in jobs.take(JOBS_A_STATEMENT) {
        cities += (job.settings.search.initial_tour.as_ref()).map_or(0, Vec::len);
        some.push(job);
        if cities >= CITIES_A_STATEMENT {
            break;
        }
    }
    some
}

/// The row of `table` that an earlier request with the same id made.
async fn earlier(write: &mut Write, table: &str, submission: &Submission) -> Result<AnyRow> {
    let key = submission.key.as_ref();
    let sql = format!(
        "SELECT id FROM {table} WHERE owner = $1 AND request_id = $2 AND request_hash = $3"
    );
    let row = sqlx::query(AssertSqlSafe(sql))
        .bind(&submission.owner)
        .bind(key.map(|key| &key.id))
        .bind(key.map(|key| &key.hash))
        .fetch_optional(write.connection());
    let reused = || StoreError::RequestReused(key.map(|key| key.id.clone()).unwrap_or_default());
    row.await?.ok_or_else(reused)
}

/// Refuses a submission that has `more` jobs to add, if too many would then wait.
async fn check_room(write: &mut Write, submission: &Submission, more: usize) -> Result<()> {
    let limits = [submission.most_waiting, submission.most_waiting_of_owner];
    let [room, owners_room] = limits.map(|most| most.map_or(i64::MAX, i64::from) - more as i64);
    if limits == [None; 2] {
        return Ok(());
    }
    // No more jobs wait than there are ids since the oldest, which mostly saves counting them.
    let waiting = sqlx::query(concat!(
        "SELECT CASE WHEN (SELECT MAX(id) FROM jobs) - ",
        oldest_waiting!(),
        " < $1 THEN 0 ELSE (SELECT COUNT(*) FROM jobs WHERE state = 'queued') END AS waiting",
    ));
    let waiting = waiting.bind(room.min(owners_room));
    let waiting: i64 = (waiting.fetch_one(write.connection()).await?).read("waiting")?;
    if let Some(most) = submission.most_waiting.filter(|_| waiting > room) {
        return Err(StoreError::QueueFull(most));
    }
    let Some(most) = (submission.most_waiting_of_owner).filter(|_| waiting > owners_room) else {
        return Ok(());
    };
    let owned = sqlx::query(concat!(
        "SELECT COUNT(*) AS waiting FROM job_keys WHERE key = $1 AND job_id >= ",
        oldest_waiting!(),
        " AND (SELECT state FROM jobs WHERE id = job_id) = 'queued'",
    ));
    let owned = owned.bind(keys::of_owner(&submission.owner));
    if (owned.fetch_one(write.connection()).await?).read::<i64>("waiting")? > owners_room {
        return Err(StoreError::OwnersQueueFull(submission.owner.clone(), most));
    }
    Ok(())
}

/// Inserts `jobs` and returns the id of one, or nothing if their request id is taken. Adds the
/// lanes in which they are ready to `lanes`.
async fn insert(
    write: &mut Write,
    submission: &Submission,
    batch: Option<BatchId>,
    jobs: &[NewJob],
    lanes: &mut BTreeSet<i64>,
) -> Result<Option<JobId>> {
    const SHARED: usize = 10;
    const OWN: usize = 9;
    let row = |index: usize| {
        let own = SHARED + index * OWN + 1..=SHARED + (index + 1) * OWN;
        let parameters: Vec<_> = (1..=SHARED).chain(own).map(|n| format!("${n}")).collect();
        format!("({})", parameters.join(", "))
    };
    let sql = format!(
        "INSERT INTO jobs (batch_id, owner, request_id, request_hash, priority, not_before,
             held_until, daily_window, pinned_to, created,
             problem_id, ranks, time_limit, tour_kind, lane, labels, warnings, initial_tour,
             settings)
         VALUES {} ON CONFLICT DO NOTHING RETURNING id",
        (0..jobs.len()).map(row).collect::<Vec<_>>().join(", ")
    );

    let (schedule, now) = (&submission.schedule, write.now);
    let key = submission.key.as_ref().filter(|_| batch.is_none());
    let window = schedule.window.as_ref().map(ToString::to_string);
    let held_until = schedule.not_before.filter(|&time| time > now);
    let shared_lane = (
        &submission.owner,
        &submission.pinned_to,
        batch.map(|batch| batch.0),
        schedule.priority,
        &window,
    );
    let mut query = sqlx::query(AssertSqlSafe(sql))
        .bind(batch.map(|batch| batch.0))
        .bind(&submission.owner)
        .bind(key.map(|key| &key.id))
        .bind(key.map(|key| &key.hash))
        .bind(i64::from(schedule.priority))
        .bind(schedule.not_before.map(|time| time.as_microsecond()))
        .bind(held_until.map(|time| time.as_microsecond()))
        .bind(&window)
        .bind(&submission.pinned_to)
        .bind(now.as_microsecond());
    for job in jobs {
        let mut settings = job.settings.clone();
        let initial_tour = settings.search.initial_tour.take();
        let time_limit = settings.search.stop.time_limit.map(columns::micros);
        let lane = (shared_lane, settings.ranks, settings.transport, time_limit);
        let lane = columns::hash(&columns::json(&lane));
        lanes.extend(held_until.is_none().then_some(lane));
        query = (query.bind(job.problem.id.as_str()))
            .bind(i64::from(settings.ranks))
            .bind(time_limit)
            .bind(columns::tour_kind(&(&settings).into()))
            .bind(lane)
            .bind(columns::json(&*job.labels))
            .bind(columns::json(&job.warnings))
            .bind(initial_tour.as_deref().map(columns::tour))
            .bind(columns::json(&settings));
    }
    let rows = query.fetch_all(write.connection()).await?;
    let mut ids = (rows.iter().map(|row| row.read("id"))).collect::<Result<Vec<JobId>>>()?;
    // Ids are handed out in the order of the rows, but may be returned in any.
    ids.sort();
    let facts = jobs.iter().map(|job| {
        let (owner, algorithm) = (&submission.owner, job.settings.search.algorithm);
        Facts::new(batch, owner, &job.problem, algorithm, &job.labels)
    });
    let added: Vec<_> = ids.iter().copied().zip(facts).collect();
    if !added.is_empty() {
        keys::insert(write, &added).await?;
    }
    Ok(ids.pop())
}
