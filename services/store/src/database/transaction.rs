//! A transaction that writes.

use std::collections::BTreeSet;

use jiff::Timestamp;
use sqlx::AssertSqlSafe;

use super::pool::Connection;
use super::postgres::queue_lock;
use crate::error::Result;

/// Dropping it rolls it back.
pub(crate) struct Write {
    pub(super) connection: Connection,
    pub is_postgres: bool,
    /// When it began, on the database's clock.
    pub now: Timestamp,
}

impl Write {
    pub fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// Tells the schedulers that jobs have become ready in `lanes`.
    ///
    /// Arrivals are numbered in the order of their commits, so a reader that has seen one has seen
    /// all before it. In Postgres that takes a lock until the commit, so this should come late.
    pub async fn note_arrivals(&mut self, lanes: &BTreeSet<i64>) -> Result<()> {
        const LANES_A_STATEMENT: usize = 5000;
        let lock = match self.is_postgres {
            true => concat!(", pg_advisory_xact_lock(", queue_lock!(), " + 1)"),
            false => "",
        };
        let rows: Vec<_> = lanes.iter().map(|lane| format!("({lane})")).collect();
        for rows in rows.chunks(LANES_A_STATEMENT) {
            let insert = format!(
                "INSERT INTO arrivals (lane) SELECT column1 FROM (VALUES {}) AS lanes{lock}",
                rows.join(", ")
            );
            let insert = sqlx::raw_sql(AssertSqlSafe(insert));
            insert.execute(self.connection()).await?;
        }
        Ok(())
    }

    pub async fn commit(self) -> Result<()> {
        self.commit_after("").await
    }

    /// Sends `statements`, each with its semicolon, together with the commit, to save a round trip.
    pub async fn commit_after(self, statements: &str) -> Result<()> {
        Ok(self.connection.commit_after(statements).await?)
    }
}
