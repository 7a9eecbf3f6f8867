//! Connections and transactions: all that differs between SQLite and Postgres, signals apart.

mod given;
mod migrations;
mod mounts;
mod pool;
mod postgres;
mod spare;
mod sqlite;
mod transaction;

use std::path::PathBuf;

use jiff::Timestamp;

pub(crate) use given::Given;
pub(crate) use pool::{BULK, Connection, PROMPT, within};
pub(crate) use postgres::KEEPALIVE;
pub(crate) use sqlite::read_url as sqlite_options;
pub(crate) use transaction::Write;

use crate::columns::Columns;
use crate::error::{Result, StoreError};
use pool::Pool;
use postgres::{postgres_clock, queue_lock};

pub(crate) enum Engine {
    Sqlite {
        /// A folder beside the file, through which processes signal each other.
        signals: PathBuf,
    },
    Postgres {
        url: String,
    },
}

pub(crate) struct Database {
    pub engine: Engine,
    pub readers: Pool,
    writers: Pool,
}

impl Database {
    pub async fn open(url: &str) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let (engine, readers, writers) = match url.split_once("://") {
            Some(("sqlite", _)) => {
                let opened = sqlite::open(url).await?;
                let signals = opened.signals;
                (Engine::Sqlite { signals }, opened.readers, opened.writers)
            }
            Some(("postgres" | "postgresql", _)) => {
                let opened = postgres::open(url).await?;
                let url = opened.url;
                (Engine::Postgres { url }, opened.readers, opened.writers)
            }
            _ => return Err(StoreError::Url),
        };
        Ok(Self {
            engine,
            readers,
            writers,
        })
    }

    pub async fn close(&self) {
        // The last connection to close is the one that folds SQLite's log into the file.
        self.readers.close().await;
        self.writers.close().await;
    }

    fn is_postgres(&self) -> bool {
        matches!(self.engine, Engine::Postgres { .. })
    }

    /// The database's clock, which is the one that leases and windows go by.
    pub async fn now(&self) -> Result<Timestamp> {
        if !self.is_postgres() {
            return Ok(local_clock());
        }
        let clock = sqlx::query(postgres_clock!());
        clock.fetch_one(&self.readers).await?.read("now")
    }

    /// Begins a transaction that only adds things.
    pub async fn write(&self) -> Result<Write> {
        let (connection, now) = self.begin(concat!("BEGIN; ", postgres_clock!())).await?;
        Ok(self.write_on(connection, now.ok_or(sqlx::Error::RowNotFound)?))
    }

    /// Begins a transaction that holds the queue's lock. SQLite has one lock for every writer.
    pub async fn write_queue(&self) -> Result<Write> {
        // The lock is mostly free. To wait for it takes a second statement, with a longer deadline.
        let (mut connection, now) = self.begin("BEGIN; EXECUTE try_queue_lock").await?;
        if let Some(now) = now {
            return Ok(self.write_on(connection, now));
        }
        let lock = sqlx::query(concat!(
            postgres_clock!(),
            " FROM pg_advisory_xact_lock(",
            queue_lock!(),
            ")"
        ));
        match lock.fetch_one(&mut connection).await {
            Ok(row) => Ok(self.write_on(connection, row.read("now")?)),
            Err(error @ sqlx::Error::Database(_)) => Err(self.blame(error).await),
            Err(error) => Err(error.into()),
        }
    }

    /// Begins a transaction, and returns the time unless `on_postgres` selects no row.
    async fn begin(&self, on_postgres: &'static str) -> Result<(Connection, Option<Timestamp>)> {
        let mut connection = self.writers.acquire().await?;
        if !self.is_postgres() {
            connection.begin("BEGIN IMMEDIATE").await?;
            return Ok((connection, Some(local_clock())));
        }
        let clock = connection.begin(on_postgres).await?.pop();
        Ok((connection, clock.map(|row| row.read("now")).transpose()?))
    }

    fn write_on(&self, connection: Connection, now: Timestamp) -> Write {
        Write {
            connection,
            is_postgres: self.is_postgres(),
            now,
        }
    }

    /// Why the queue's lock was not had, with the process that holds it: only an operator can free
    /// the locks of a frozen one.
    async fn blame(&self, error: sqlx::Error) -> StoreError {
        let holder = sqlx::query(concat!(
            "SELECT CAST(pid AS BIGINT) AS process FROM pg_locks
             WHERE locktype = 'advisory' AND granted
                 AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
                 AND (CAST(classid AS BIGINT) << 32) + CAST(objid AS BIGINT) = ",
            queue_lock!()
        ));
        let holder = holder.fetch_one(&self.readers).await;
        match holder.map(|row| row.read::<i64>("process")) {
            Ok(Ok(process)) => StoreError::Unavailable(format!(
                "the Postgres process {process} holds the queue's lock and does not let it go"
            )),
            _ => error.into(),
        }
    }

    /// Tells Postgres that there are suddenly many more jobs. Until its next survey it would keep
    /// plans that read the whole table, as suited a small one.
    pub async fn note_growth(&self) {
        if self.is_postgres() {
            let survey = sqlx::raw_sql("ANALYZE (SKIP_LOCKED) jobs (id)");
            // Without it the queue is only slower, for a minute.
            let _ = survey.execute(&self.readers).await;
        }
    }
}

/// This machine's clock, to the microsecond that is stored.
fn local_clock() -> Timestamp {
    let now = Timestamp::now();
    Timestamp::from_microsecond(now.as_microsecond()).unwrap_or(now)
}
