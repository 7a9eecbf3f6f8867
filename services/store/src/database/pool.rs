//! Connections on which no statement waits for ever.
//!
//! sqlx sets no deadline, so a server that falls silent would hold its caller and a place in the
//! pool until it spoke again. Here a statement that outlasts its deadline fails, and its connection
//! is dropped; the pool then makes a new one.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use futures_util::stream::{self, BoxStream};
use futures_util::{FutureExt, StreamExt, TryFutureExt, TryStreamExt};
use sqlx::any::{
    AnyConnectOptions, AnyPoolOptions, AnyQueryResult, AnyRow, AnyStatement, AnyTypeInfo,
};
use sqlx::pool::PoolConnection;
use sqlx::{
    Any, AnyConnection, AnyPool, AssertSqlSafe, ConnectOptions, Connection as _, Either, Execute,
    Executor, SqlStr,
};

use super::spare::Spare;

/// A connection that has been idle for longer is pinged before it is used.
const FRESH: Duration = Duration::from_millis(100);
/// Short, since all that a late answer to a ping costs is a new connection.
const PING: Duration = Duration::from_secs(2);
/// How long a server gets for what takes it no work: to connect, to begin or to roll back.
pub(crate) const PROMPT: Duration = Duration::from_secs(5);
/// How long it gets for a statement that changes any number of rows.
pub(crate) const BULK: Duration = Duration::from_secs(600);
/// Another process may hold SQLite's one write lock for as long as a large problem takes to store.
pub(crate) const SQLITE_BUSY: Duration = Duration::from_secs(60);

/// Fails `call` if it outlasts `deadline`.
pub(crate) async fn within<T>(
    deadline: Duration,
    call: impl Future<Output = sqlx::Result<T>>,
) -> sqlx::Result<T> {
    let answer = tokio::time::timeout(deadline, call).await;
    answer.unwrap_or_else(|_| {
        let silence = format!("it gave no answer in {} s", deadline.as_secs());
        Err(io::Error::new(io::ErrorKind::TimedOut, silence).into())
    })
}

#[derive(Debug)]
pub(crate) struct Pool {
    connections: AnyPool,
    spare: Arc<Spare>,
    /// SQLite has none. It runs in this process, and gives up on a lock by itself.
    deadline: Option<Duration>,
}

impl Pool {
    /// Up to `size` connections, each of which first runs `set_up`.
    pub fn new(
        options: &AnyConnectOptions,
        size: u32,
        set_up: String,
        deadline: Option<Duration>,
    ) -> Self {
        let connections = AnyPoolOptions::new()
            .max_connections(size)
            .acquire_timeout(deadline.map_or(SQLITE_BUSY, |_| PROMPT))
            .after_connect(move |connection, _| {
                let set_up = sqlx::raw_sql(AssertSqlSafe(set_up.clone()));
                within(deadline.unwrap_or(BULK), set_up.execute(connection))
                    .map_ok(drop)
                    .boxed()
            })
            .test_before_acquire(false)
            .before_acquire(move |connection, about| {
                let checked = check(connection, about.idle_for, deadline);
                checked.map_ok(|()| true).boxed()
            })
            .connect_lazy_with(options.clone().disable_statement_logging());
        Self {
            connections,
            spare: Arc::default(),
            deadline,
        }
    }

    pub async fn acquire(&self) -> sqlx::Result<Connection> {
        let (spare, _waiter) = self.spare.take();
        if let Some((pooled, idle_for)) = spare {
            let mut connection = self.guard(pooled);
            match check(connection.bare()?, idle_for, self.deadline).await {
                Ok(()) => return Ok(connection),
                Err(_) => connection.discard(),
            }
        }
        Ok(self.guard(self.connections.acquire().await?))
    }

    pub async fn close(&self) {
        let (spare, _waiter) = self.spare.take();
        drop(spare.map(|(pooled, _)| self.guard(pooled)));
        let closing = self.connections.close().map(Ok);
        let _ = within(self.deadline.map_or(BULK, |_| PING), closing).await;
    }

    fn guard(&self, pooled: PoolConnection<Any>) -> Connection {
        Connection {
            pooled: Some(pooled),
            spare: self.spare.clone(),
            usual_deadline: self.deadline,
            next_deadline: None,
            in_transaction: false,
        }
    }
}

/// Pings a server's connection unless it is fresh.
async fn check(
    connection: &mut AnyConnection,
    idle_for: Duration,
    deadline: Option<Duration>,
) -> sqlx::Result<()> {
    if deadline.is_none() || idle_for <= FRESH {
        return Ok(());
    }
    let pinged = within(PING, connection.ping()).await;
    pinged.inspect_err(|error| tracing::warn!("reconnecting: {error}"))
}

/// A connection of a [`Pool`]. Dropping it rolls its transaction back.
#[derive(Debug)]
pub(crate) struct Connection {
    /// Gone once it has missed a deadline.
    pooled: Option<PoolConnection<Any>>,
    spare: Arc<Spare>,
    usual_deadline: Option<Duration>,
    next_deadline: Option<Duration>,
    in_transaction: bool,
}

impl Connection {
    /// Gives the next statement another deadline than the usual one.
    pub fn allowing(&mut self, deadline: Duration) -> &mut Self {
        self.next_deadline = Some(deadline);
        self
    }

    /// Runs `statements`, which begin a transaction, and returns their rows.
    pub async fn begin(&mut self, statements: &'static str) -> sqlx::Result<Vec<AnyRow>> {
        self.in_transaction = true;
        self.allowing(PROMPT).fetch_all(statements).await
    }

    pub async fn commit_after(mut self, statements: &str) -> sqlx::Result<()> {
        let commit = AssertSqlSafe(format!("{statements}COMMIT"));
        self.execute(commit).await?;
        self.in_transaction = false;
        self.pooled = self.pooled.take().and_then(|it| self.spare.keep(it));
        Ok(())
    }

    /// Rolls back any transaction, and puts the connection back in its pool.
    pub fn release(&mut self) -> impl Future<Output = ()> + use<> {
        let (pooled, in_transaction) = (self.pooled.take(), self.in_transaction);
        let deadline = self.usual_deadline.map(|_| PROMPT);
        async move {
            let Some(mut pooled) = pooled else { return };
            if in_transaction && (within_any(deadline, pooled.execute("ROLLBACK")).await).is_err() {
                return drop(pooled.detach());
            }
            // Left to itself, the pool would wait for ever for its ping on the way back.
            let _ = within_any(deadline, pooled.return_to_pool().map(Ok)).await;
        }
    }

    /// The connection without deadlines, to stream rows from SQLite or to migrate it.
    pub fn bare(&mut self) -> sqlx::Result<&mut AnyConnection> {
        let gone = || io::Error::from(io::ErrorKind::NotConnected).into();
        self.pooled.as_deref_mut().ok_or_else(gone)
    }

    fn take_deadline(&mut self) -> Option<Duration> {
        let next = self.next_deadline.take();
        self.usual_deadline.map(|usual| next.unwrap_or(usual))
    }

    /// Drops the connection if `answer` shows that it is broken or silent.
    fn heed<T>(&mut self, answer: sqlx::Result<T>) -> sqlx::Result<T> {
        if let Err(sqlx::Error::Io(_)) = answer {
            self.discard();
        }
        answer
    }

    fn discard(&mut self) {
        drop(self.pooled.take().map(PoolConnection::detach));
    }
}

async fn within_any<T>(
    deadline: Option<Duration>,
    call: impl Future<Output = sqlx::Result<T>>,
) -> sqlx::Result<T> {
    match deadline {
        Some(deadline) => within(deadline, call).await,
        None => call.await,
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if self.pooled.is_some() {
            tokio::spawn(self.release());
        }
    }
}

type Step = Either<AnyQueryResult, AnyRow>;

/// The steps of a statement as a stream, once all of them have come.
fn streamed<'e>(
    steps: impl Future<Output = sqlx::Result<Vec<Step>>> + Send + 'e,
) -> BoxStream<'e, sqlx::Result<Step>> {
    let steps = steps.map_ok(|steps| stream::iter(steps).map(Ok));
    steps.try_flatten_stream().boxed()
}

impl<'c> Executor<'c> for &'c mut Connection {
    type Database = Any;

    fn fetch_many<'e, 'q: 'e, E>(self, query: E) -> BoxStream<'e, sqlx::Result<Step>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Any>,
    {
        streamed(async move {
            let deadline = self.take_deadline();
            let answer = within_any(deadline, self.bare()?.fetch_many(query).try_collect()).await;
            self.heed(answer)
        })
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, sqlx::Result<Option<AnyRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Any>,
    {
        Box::pin(async move {
            let deadline = self.take_deadline();
            let answer = within_any(deadline, self.bare()?.fetch_optional(query)).await;
            self.heed(answer)
        })
    }

    fn prepare_with<'e>(
        self,
        sql: SqlStr,
        parameters: &'e [AnyTypeInfo],
    ) -> BoxFuture<'e, sqlx::Result<AnyStatement>>
    where
        'c: 'e,
    {
        Box::pin(async move {
            let deadline = self.take_deadline();
            let answer = within_any(deadline, self.bare()?.prepare_with(sql, parameters)).await;
            self.heed(answer)
        })
    }
}

impl<'c> Executor<'c> for &'c Pool {
    type Database = Any;

    fn fetch_many<'e, 'q: 'e, E>(self, query: E) -> BoxStream<'e, sqlx::Result<Step>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Any>,
    {
        streamed(async move { self.acquire().await?.fetch_many(query).try_collect().await })
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, sqlx::Result<Option<AnyRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Any>,
    {
        Box::pin(async move { self.acquire().await?.fetch_optional(query).await })
    }

    fn prepare_with<'e>(
        self,
        sql: SqlStr,
        parameters: &'e [AnyTypeInfo],
    ) -> BoxFuture<'e, sqlx::Result<AnyStatement>>
    where
        'c: 'e,
    {
        Box::pin(async move { self.acquire().await?.prepare_with(sql, parameters).await })
    }
}
