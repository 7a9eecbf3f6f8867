//! The changes of state that users ask for: cancelling jobs, and retrying those that have ended.

use meguri_model::{BatchId, JobId};
use sqlx::AssertSqlSafe;

use crate::columns::Salvage;
use crate::database::BULK;
use crate::error::Result;
use crate::signals::Topic;
use crate::store::Store;

/// One job, or all of a batch.
#[derive(Clone, Copy, Debug)]
pub enum Selection {
    /// This job.
    Job(JobId),
    /// The jobs of this batch.
    Batch(BatchId),
}

impl Selection {
    /// A condition on `$1`, and the value of `$1`.
    fn condition(self) -> (&'static str, i64) {
        match self {
            Self::Job(JobId(id)) => ("id = $1", id),
            Self::Batch(BatchId(id)) => ("batch_id = $1", id),
        }
    }
}

impl Store {
    /// Cancels the selected jobs that wait, and asks those that run to stop.
    pub async fn cancel(&self, selection: Selection) -> Result<()> {
        let (selected, id) = selection.condition();
        let mut write = self.database.write_queue().await?;
        sqlx::query(AssertSqlSafe(format!(
            "UPDATE jobs SET state = 'cancelled', held_until = NULL, ended = $2
             WHERE {selected} AND state = 'queued'"
        )))
        .bind(id)
        .bind(write.now.as_microsecond())
        .execute(write.connection().allowing(BULK))
        .await?;
        sqlx::query(AssertSqlSafe(format!(
            "UPDATE jobs SET cancel_requested = 1 WHERE {selected} AND state = 'running'"
        )))
        .bind(id)
        .execute(write.connection())
        .await?;
        self.commit(write, &Topic::ALL).await
    }

    /// Queues the selected jobs that failed again, and those that were cancelled if
    /// `cancelled_too`. Returns how many. One without a tour gets its whole budget back.
    pub async fn retry(&self, selection: Selection, cancelled_too: bool) -> Result<u64> {
        let (selected, id) = selection.condition();
        let mut write = self.database.write_queue().await?;
        let retried = sqlx::query(AssertSqlSafe(format!(
            "UPDATE jobs SET state = 'queued', cancel_requested = 0, losses = 0, pinned_to = NULL,
                 error = NULL, stop_reason = NULL, no_tour = 0, ended = NULL,
                 held_until = CASE WHEN not_before > $3 THEN not_before END,
                 time_spent = CASE WHEN length IS NULL THEN 0 ELSE time_spent END,
                 steps_spent = CASE WHEN length IS NULL THEN 0 ELSE steps_spent END
             WHERE {selected} AND state IN ('failed', $2) RETURNING lane"
        )))
        .bind(id)
        .bind(if cancelled_too { "cancelled" } else { "failed" })
        .bind(write.now.as_microsecond())
        .fetch_all(write.connection().allowing(BULK))
        .await?;
        write.note_arrivals(&Salvage::lanes(&retried)).await?;
        self.commit(write, &Topic::ALL).await?;
        Ok(retried.len() as u64)
    }
}
