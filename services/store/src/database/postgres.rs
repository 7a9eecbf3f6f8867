//! Opens a Postgres database, unless it is one that Meguri cannot rely on.

use std::time::Duration;

use sqlx::any::{AnyConnectOptions, AnyRow};
use sqlx::{AnyConnection, ConnectOptions, Connection, Executor};

use super::migrations;
use super::pool::{BULK, Pool, within};
use crate::columns::Columns;
use crate::error::{Result, StoreError};

macro_rules! postgres_clock {
    () => {
        "SELECT CAST(extract(epoch FROM clock_timestamp()) * 1000000 AS BIGINT) AS now"
    };
}
pub(super) use postgres_clock;

/// The key of the queue's lock in Postgres. It spells "meguri".
macro_rules! queue_lock {
    () => {
        "120282512585321"
    };
}
pub(super) use queue_lock;

/// The parameter of the URL that sets a statement's deadline, in seconds.
const DEADLINE_PARAMETER: &str = "call_timeout";
const USUAL_DEADLINE: Duration = Duration::from_secs(30);

/// The server probes a silent connection, which keeps it open through firewalls, and gives it up
/// within a minute. sqlx cannot set this on our end, where pings and deadlines do the same.
pub(crate) const KEEPALIVE: &str = "SET tcp_keepalives_idle = 30; \
    SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3";
/// A search names its tables in the order in which to join them, and stops when its page is full.
const READER: &str = "SET jit = off; SET join_collapse_limit = 1; \
    SET max_parallel_workers_per_gather = 0";
/// A writer that freezes must not keep the queue's lock. Its statements all have an index, and a
/// plan made while the queue was empty would otherwise scan it once it is full.
const WRITER: &str = "SET idle_in_transaction_session_timeout = '10s'; SET jit = off; \
    SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off; \
    SET enable_mergejoin = off; SET enable_sort = off; SET plan_cache_mode = force_generic_plan";

/// Selects the time if it gets the queue's lock at once. It is prepared by name, so that it can
/// share a round trip with `BEGIN`.
const TRY_QUEUE_LOCK: &str = concat!(
    "PREPARE try_queue_lock AS ",
    postgres_clock!(),
    " FROM pg_try_advisory_xact_lock(",
    queue_lock!(),
    ") AS is_taken WHERE is_taken"
);

const POOLER_ADVICE: &str = "connect to Postgres itself, or give PgBouncer `pool_mode = session` \
    and `ignore_startup_parameters = extra_float_digits`";

pub(super) struct Opened {
    /// Without Meguri's own parameter.
    pub url: String,
    pub readers: Pool,
    pub writers: Pool,
}

/// Checks the server and brings the schema up to date.
pub(super) async fn open(url: &str) -> Result<Opened> {
    let (options, deadline) = read_url(url)?;
    // A pool would hide why a connection fails behind its retries.
    let mut connection = connect(&options, deadline).await?;
    check_server(&mut connection, &options, deadline).await?;
    let migrating = async {
        Ok(migrations::of_postgres()
            .run_direct(None, &mut connection, false)
            .await)
    };
    within(BULK, migrating).await??;
    within(deadline, connection.close()).await?;

    // The server gives up a little before we do, so that it says why and is left with no work.
    let millis = deadline.as_millis() * 5 / 6;
    let reader = format!("{KEEPALIVE}; {READER}; SET statement_timeout = {millis}");
    let writer = format!("{KEEPALIVE}; {WRITER}; SET lock_timeout = {millis}; {TRY_QUEUE_LOCK}");
    Ok(Opened {
        url: options.database_url.to_string(),
        readers: Pool::new(&options, 8, reader, Some(deadline)),
        writers: Pool::new(&options, 4, writer, Some(deadline)),
    })
}

fn read_url(url: &str) -> Result<(AnyConnectOptions, Duration)> {
    let mut options: AnyConnectOptions = url.parse().map_err(|_| StoreError::Url)?;
    let pairs = options.database_url.query_pairs().into_owned();
    let (ours, others): (Vec<_>, Vec<_>) = pairs.partition(|(key, _)| key == DEADLINE_PARAMETER);
    let Some((_, seconds)) = ours.last() else {
        return Ok((options, USUAL_DEADLINE));
    };
    let seconds = seconds.parse().ok().filter(|it| (1..=86_400).contains(it));
    let seconds = seconds.ok_or_else(|| {
        StoreError::Unfit(format!(
            "{DEADLINE_PARAMETER} in the database's URL must be from 1 to 86400 seconds"
        ))
    })?;
    (options.database_url.query_pairs_mut().clear()).extend_pairs(others);
    Ok((options, Duration::from_secs(seconds)))
}

async fn connect(options: &AnyConnectOptions, deadline: Duration) -> Result<AnyConnection> {
    within(deadline, options.connect()).await.map_err(|error| {
        match error.as_database_error().map(|error| error.message()) {
            Some(message) if message.starts_with("unsupported startup parameter") => {
                let refusal = format!("PgBouncer refuses the connection ({message})");
                StoreError::Unfit(format!("{refusal}; {POOLER_ADVICE}"))
            }
            _ => error.into(),
        }
    })
}

/// Asks without preparing a statement or changing a setting, which a pooler would pass on to others.
async fn ask(connection: &mut AnyConnection, deadline: Duration) -> Result<AnyRow> {
    let question = "SELECT current_setting('server_encoding') AS encoding,
        current_setting('extra_float_digits') AS digits, CAST(pg_backend_pid() AS BIGINT) AS process";
    let rows = within(deadline, connection.fetch_all(question)).await?;
    Ok(rows.into_iter().next().ok_or(sqlx::Error::RowNotFound)?)
}

async fn check_server(
    connection: &mut AnyConnection,
    options: &AnyConnectOptions,
    deadline: Duration,
) -> Result<()> {
    let answer = ask(connection, deadline).await?;
    let encoding: String = answer.read("encoding")?;
    if encoding != "UTF8" {
        return Err(StoreError::Unfit(format!(
            "the database's encoding is {encoding}, and Meguri needs UTF-8; make one with \
             `createdb --encoding=UTF8 --template=template0`, and move any data with pg_dump"
        )));
    }
    // sqlx asks for two digits when it connects, and a pooler does not pass that on.
    if answer.read::<String>("digits")? == "2" {
        return Ok(());
    }

    // With sessions of their own, two connections each keep one process, and not the same one.
    let process: i64 = answer.read("process")?;
    let mut other = connect(options, deadline).await?;
    for _ in 0..4 {
        let mine: i64 = ask(connection, deadline).await?.read("process")?;
        let others: i64 = ask(&mut other, deadline).await?.read("process")?;
        if mine != process || others == process {
            return Err(StoreError::Unfit(format!(
                "the database is behind a pooler that shares sessions, such as PgBouncer in \
                 transaction mode, and Meguri needs a session for each connection; {POOLER_ADVICE}"
            )));
        }
    }
    Ok(within(deadline, other.close()).await?)
}
