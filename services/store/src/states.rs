//! The saved state of a job's search, from which its next run goes on.
//!
//! Each piece has a transaction of its own, so a large state never holds the queue's lock for long.
//! The last piece makes the state whole and deletes the one before it. A trigger deletes the state
//! when its job ends.

use std::time::Duration;

use meguri_model::{JobId, RunId};
use sqlx::Any;
use sqlx::any::AnyArguments;
use sqlx::query::Query;

use crate::columns::{Columns, micros};
use crate::database::{BULK, Connection};
use crate::error::Result;
use crate::store::Store;

const PIECE: usize = 1 << 20;

/// Selects the `run` and `elapsed` of the whole state of the job `$1`. There is at most one.
macro_rules! select_whole {
    () => {
        "SELECT run, elapsed FROM state_pieces WHERE job_id = $1 AND is_last = 1"
    };
}

/// Names a state: its run, and how long that had searched.
#[derive(Clone, Copy)]
pub(crate) struct Saved {
    pub run: RunId,
    pub elapsed: Duration,
}

impl Saved {
    /// `sql` with the job as `$1`, the run as `$2` and the time as `$3`.
    fn query(self, sql: &'static str) -> Query<'static, Any, AnyArguments> {
        let query = sqlx::query(sql).bind(self.run.job.0);
        (query.bind(i64::from(self.run.number))).bind(micros(self.elapsed))
    }
}

impl Store {
    /// Keeps the `state` that `run` had after `elapsed`, in place of its job's last.
    ///
    /// Nothing changes if the run has ended, its job is being cancelled or a later state has come.
    /// So a state may come late or twice. After a failure the last state is still there.
    pub async fn save_state(&self, run: RunId, elapsed: Duration, state: &[u8]) -> Result<()> {
        let _turn = self.saving.lock().await;
        let (saved, pieces) = (Saved { run, elapsed }, state.len().div_ceil(PIECE));
        for (position, piece) in state.chunks(PIECE).enumerate() {
            match (self.add_piece(saved, position, position + 1 == pieces, piece)).await {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    // On a full disk, results need the room more.
                    let _ = self.drop_unfinished(saved).await;
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// Says whether the state is still wanted.
    async fn add_piece(
        &self,
        saved: Saved,
        position: usize,
        is_last: bool,
        piece: &[u8],
    ) -> Result<bool> {
        let mut write = self.database.write_queue().await?;
        // A state that has lost its earlier pieces must not be finished.
        let wanted = saved.query(
            "SELECT 1 FROM jobs
             WHERE id = $1 AND runs = $2 AND state = 'running' AND cancel_requested = 0
                 AND NOT EXISTS (SELECT 1 FROM state_pieces
                     WHERE job_id = $1 AND (run, elapsed) > ($2, $3))
                 AND $4 <= (SELECT COUNT(*) FROM state_pieces
                     WHERE job_id = $1 AND run = $2 AND elapsed = $3)",
        );
        let wanted = wanted.bind(position as i64);
        if wanted.fetch_optional(write.connection()).await?.is_none() {
            return Ok(false);
        }
        sqlx::query("UPDATE jobs SET has_saved = 1 WHERE id = $1 AND has_saved = 0")
            .bind(saved.run.job.0)
            .execute(write.connection())
            .await?;
        let clear = saved.query(match is_last {
            true => "DELETE FROM state_pieces WHERE job_id = $1 AND (run, elapsed) < ($2, $3)",
            false => concat!(
                "DELETE FROM state_pieces WHERE job_id = $1 AND (run, elapsed) < ($2, $3)
                     AND (run, elapsed) NOT IN (",
                select_whole!(),
                ")"
            ),
        });
        clear.execute(write.connection()).await?;
        saved
            .query(
                "INSERT INTO state_pieces VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING",
            )
            .bind(position as i64)
            .bind(i64::from(is_last))
            .bind(piece)
            .execute(write.connection())
            .await?;
        write.commit().await.map(|()| true)
    }

    async fn drop_unfinished(&self, saved: Saved) -> Result<()> {
        let mut write = self.database.write_queue().await?;
        let clear = saved.query(concat!(
            "DELETE FROM state_pieces WHERE job_id = $1 AND run = $2 AND elapsed = $3
                 AND (run, elapsed) NOT IN (",
            select_whole!(),
            ")"
        ));
        clear.execute(write.connection()).await?;
        write.commit().await
    }

    /// The state that the runs of `job` saved last. It is empty if there is none.
    pub async fn state(&self, job: JobId) -> Result<Vec<u8>> {
        let pieces = sqlx::query(concat!(
            "SELECT bytes FROM state_pieces WHERE job_id = $1 AND (run, elapsed) IN (",
            select_whole!(),
            ") ORDER BY position"
        ));
        let mut connection = self.database.readers.acquire().await?;
        let pieces = pieces.bind(job.0).fetch_all(connection.allowing(BULK));
        let mut state = Vec::new();
        for piece in pieces.await? {
            state.extend(piece.read::<Vec<u8>>("bytes")?);
        }
        Ok(state)
    }
}

/// Which state `job` has, if it has one whose name can be read.
pub(crate) async fn last_saved(connection: &mut Connection, job: JobId) -> Result<Option<Saved>> {
    let row = sqlx::query(select_whole!()).bind(job.0);
    Ok(row.fetch_optional(connection).await?.and_then(|row| {
        let (number, elapsed) = (row.read("run").ok()?, row.read("elapsed").ok()?);
        let run = RunId { job, number };
        Some(Saved { run, elapsed })
    }))
}
