//! Rows of values that one statement reads as the table `given`.
//!
//! To send a statement and set it up costs several times as much as to change one more row in it.

use std::fmt::Write as _;

use sqlx::any::{AnyArguments, AnyRow};
use sqlx::{Any, Arguments, AssertSqlSafe, Encode, Type};

use super::transaction::Write;
use crate::error::Result;

/// The rows. The first column is the id of a job.
///
/// A statement may say `IN (:ids)` for the list of those ids. It should, beside its join: a plan
/// that is made while a table is small might otherwise scan that table.
pub(crate) struct Given {
    columns: &'static str,
    values: AnyArguments,
}

impl Given {
    /// The most rows that it should have. Each number of rows is another statement to prepare, and
    /// a connection keeps a hundred.
    pub const MOST_ROWS: usize = 12;

    /// No rows yet of `columns`, which are separated by commas.
    pub fn new(columns: &'static str) -> Self {
        let values = AnyArguments::default();
        Self { columns, values }
    }

    /// Adds the next value, row by row.
    pub fn add<'v>(&mut self, value: impl Encode<'v, Any> + Type<Any>) -> &mut Self {
        (self.values.add(value)).expect("numbers, text and bytes are only copied");
        self
    }

    /// Runs a query.
    pub async fn read(self, write: &mut Write, query: &str) -> Result<Vec<AnyRow>> {
        self.run(write, |with| format!("{with} {query}")).await
    }

    /// Makes two changes in one round trip. They must be of different tables, and only the second
    /// may return rows. Neither may read what the other writes, since Postgres makes both from one
    /// snapshot.
    pub async fn change(self, write: &mut Write, first: &str, second: &str) -> Result<Vec<AnyRow>> {
        let is_postgres = write.is_postgres;
        let both = |with: &str| match is_postgres {
            true => format!("{with}, other AS ({first}) {second}"),
            false => format!("{with} {first}; {with} {second}"),
        };
        self.run(write, both).await
    }

    async fn run(self, write: &mut Write, sql: impl FnOnce(&str) -> String) -> Result<Vec<AnyRow>> {
        if self.values.len() == 0 {
            return Ok(Vec::new());
        }
        let (columns, width) = (self.columns, self.columns.split(',').count());
        let (mut rows, mut ids) = (Vec::new(), Vec::new());
        for first in (1..=self.values.len()).step_by(width) {
            // Without the sum, SQLite's planner looks at the value, and so plans anew for each call.
            let mut row = format!("${first} + 0");
            ids.push(row.clone());
            for next in first + 1..first + width {
                let _ = write!(row, ", ${next}");
            }
            rows.push(row);
        }
        let rows = rows.join("), (");
        let with = format!("WITH given ({columns}) AS NOT MATERIALIZED (VALUES ({rows}))");
        let sql = sql(&with).replace(":ids", &ids.join(", "));
        let query = sqlx::query_with(AssertSqlSafe(sql), self.values);
        Ok(query.fetch_all(write.connection()).await?)
    }
}
