//! Reads batches, and counts their jobs.

use meguri_model::{Batch, BatchId, JobState, Tally};

use crate::columns::{self, Columns, Salvage};
use crate::error::{Result, StoreError};
use crate::store::Store;

impl Store {
    /// A batch.
    pub async fn batch(&self, id: BatchId) -> Result<Batch> {
        let found = self.batches_up_to(id.0, 1).await?.pop();
        (found.filter(|batch| batch.id == id)).ok_or_else(|| not_found(id))
    }

    /// Fails unless there is such a batch. It does not count the jobs, as [`Store::batch`] does.
    pub async fn check_batch(&self, id: BatchId) -> Result<()> {
        let found = sqlx::query("SELECT 1 FROM batches WHERE id = $1").bind(id.0);
        let found = found.fetch_optional(&self.database.readers).await?;
        found.map(drop).ok_or_else(|| not_found(id))
    }

    /// Each owner's newest batch of this name, newest first: at least one, and at most four.
    pub async fn batches_called(&self, name: &str) -> Result<Vec<BatchId>> {
        let query = sqlx::query(
            "SELECT MAX(id) AS id FROM batches WHERE name = $1 GROUP BY owner ORDER BY 1 DESC LIMIT 4",
        );
        let rows = query.bind(columns::text(name));
        let rows = rows.fetch_all(&self.database.readers).await?;
        if rows.is_empty() {
            return Err(StoreError::NotFound(format!("batch called {name:.200}")));
        }
        rows.iter().map(|row| row.read("id")).collect()
    }

    /// Up to `limit` batches that are older than `before`, newest first.
    pub async fn batches(&self, before: Option<BatchId>, limit: u32) -> Result<Vec<Batch>> {
        let newest = before.map_or(i64::MAX, |batch| batch.0 - 1);
        self.batches_up_to(newest, limit).await
    }

    async fn batches_up_to(&self, newest: i64, limit: u32) -> Result<Vec<Batch>> {
        let fetch = || async {
            let query = sqlx::query(
                "SELECT id, name, owner, created FROM batches WHERE id <= $1
                 ORDER BY id DESC LIMIT $2",
            );
            let query = query.bind(newest).bind(i64::from(limit));
            Ok(query.fetch_all(&self.database.readers).await?)
        };
        let mut batches = Vec::new();
        for row in self.mending(fetch).await? {
            let (id, mut row) = (row.read("id")?, Salvage::of(&row));
            batches.push(Batch {
                id,
                name: row.read("name"),
                owner: row.read("owner"),
                created: row.read("created"),
                jobs: self.tally(id).await?,
            });
        }
        Ok(batches)
    }

    async fn tally(&self, batch: BatchId) -> Result<Tally> {
        let rows = sqlx::query(
            "SELECT state, COUNT(*) AS jobs FROM jobs WHERE batch_id = $1 GROUP BY state",
        )
        .bind(batch.0)
        .fetch_all(&self.database.readers);
        let mut tally = Tally::default();
        for row in rows.await? {
            let count = match row.read("state")? {
                JobState::Queued => &mut tally.queued,
                JobState::Running => &mut tally.running,
                JobState::Succeeded => &mut tally.succeeded,
                JobState::Failed => &mut tally.failed,
                JobState::Cancelled => &mut tally.cancelled,
            };
            *count = row.read("jobs")?;
        }
        Ok(tally)
    }
}

fn not_found(id: BatchId) -> StoreError {
    StoreError::NotFound(format!("batch {id}"))
}
