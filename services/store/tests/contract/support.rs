//! Small problems, jobs and reports.

use std::sync::Arc;
use std::time::Duration;

use meguri_interface::{RankStatistics, StopReason};
use meguri_model::{
    Checkpoint, Ending, Filter, Job, JobId, Offer, ProblemCache, ProblemSummary, RunId, RunReport,
    Sort, Statistics, Task, Transport,
};
use meguri_store::{NewJob, Placement, RequestKey, Storable, Store, Submission};
use meguri_testkit::Database;
use meguri_tsp::{Norm, Problem, Rounding};
use sqlx::{AnyConnection, AssertSqlSafe, Connection};

pub const LEASE: Duration = Duration::from_secs(10);
/// Tours of [`rectangle`], of lengths 14 and 18.
pub const AROUND: [u32; 4] = [0, 1, 2, 3];
pub const ACROSS: [u32; 4] = [0, 2, 1, 3];

/// A handle that shares nothing with any other, as another process's would.
pub async fn open(database: &Database) -> Store {
    (Store::open(&database.url(), ProblemCache::default()).await).unwrap()
}

pub fn problem(points: Vec<[f64; 3]>) -> Arc<Problem> {
    Arc::new(Problem::from_points(Norm::Euclidean, Rounding::None, points).unwrap())
}

pub fn corners() -> Arc<Problem> {
    let corners = [(0.0, 0.0), (3.0, 0.0), (3.0, 4.0), (0.0, 4.0)];
    problem(corners.map(|(x, y)| [x, y, 0.0]).into())
}

pub fn rectangle() -> Storable {
    Storable::new(corners())
}

/// Changes the database behind the store's back.
pub async fn execute(database: &Database, sql: String) {
    let mut connection = AnyConnection::connect(&database.url()).await.unwrap();
    let statement = sqlx::raw_sql(AssertSqlSafe(sql));
    statement.execute(&mut connection).await.unwrap();
}

pub async fn all_jobs(store: &Store) -> Vec<Job> {
    let jobs = store
        .jobs(&Filter::default(), Sort::Oldest, None, 10_000)
        .await;
    jobs.unwrap()
}

pub fn submission() -> Submission {
    Submission {
        problems: vec![rectangle()],
        ..Submission::default()
    }
}

pub fn keyed(id: &str, hash: &str) -> Submission {
    let (id, hash) = (id.into(), hash.into());
    Submission {
        key: Some(RequestKey { id, hash }),
        ..submission()
    }
}

/// A job of ten seconds on [`rectangle`].
pub fn job() -> NewJob {
    NewJob {
        problem: ProblemSummary::new(rectangle().id().clone(), &corners()),
        settings: Job::example().settings,
        labels: Arc::default(),
        warnings: Vec::new(),
    }
}

pub async fn submit(store: &Store) -> JobId {
    store.submit_job(&submission(), job()).await.unwrap().id
}

/// Starts the oldest job that is ready, on the launcher `pc`.
pub async fn start(store: &Store) -> Option<Task> {
    start_some(store, 1, 0).await.pop()
}

/// Starts jobs of the oldest lane on the `slots` of the launcher `pc`, and so many `early`.
pub async fn start_some(store: &Store, slots: u32, early: u32) -> Vec<Task> {
    let mut dispatch = store.dispatch().await.unwrap();
    dispatch
        .join(&Offer::example(64), true, LEASE)
        .await
        .unwrap();
    let front = match dispatch.heads().await.unwrap().first() {
        Some(head) => dispatch.front(head.lane, slots + early).await.unwrap(),
        None => Vec::new(),
    };
    let placements = (0..).map(|place| Placement {
        launcher: "pc".into(),
        transport: Transport::Threads,
        due: None,
        suspend_at: None,
        is_early: place >= slots,
    });
    let starts = Vec::from_iter(front.into_iter().zip(placements));
    let tasks = dispatch.start(&starts).await.unwrap();
    dispatch.commit().await.unwrap();
    tasks.into_iter().flatten().collect()
}

/// Stores a report, and returns the run's job with its tour.
pub async fn record(store: &Store, run: RunId, report: RunReport) -> (Job, Vec<u32>) {
    let mut dispatch = store.dispatch().await.unwrap();
    dispatch.record(run, &report).await.unwrap();
    dispatch.commit().await.unwrap();
    let mut job = store.job(run.job).await.unwrap();
    let tour = store.tour(&mut job).await.unwrap();
    (job, tour)
}

/// A report of `order`, four seconds into a run.
pub fn found(order: &[u32], ending: Option<Ending>) -> RunReport {
    RunReport {
        elapsed: Duration::from_secs(4),
        checkpoint: Some(Checkpoint {
            order: order.into(),
            lower_bound: Some(12.5),
            tree: None,
            rank: 0,
        }),
        ending,
        ..RunReport::default()
    }
}

/// Runs the oldest job that is ready, to a tour of `order`.
pub async fn finish(store: &Store, order: &[u32]) -> Job {
    let run = start(store).await.unwrap().run;
    record(store, run, found(order, stopped(StopReason::TimeLimit)))
        .await
        .0
}

pub fn stopped(stop_reason: StopReason) -> Option<Ending> {
    Some(Ending::Stopped(Statistics {
        version: "1.2.3".into(),
        search_started: jiff::Timestamp::UNIX_EPOCH,
        stop_reason,
        ranks: vec![RankStatistics {
            seed: u64::MAX,
            ..RankStatistics::default()
        }],
    }))
}
