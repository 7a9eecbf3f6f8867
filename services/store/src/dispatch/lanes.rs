//! Finds the jobs that could start next.
//!
//! Jobs that a scheduler cannot tell apart (the same owner, batch, priority, window, ranks,
//! transport and time limit) wait in one *lane*, oldest first, and only the head of a lane can be
//! next. A scheduler reads all the heads once. After that it follows the *arrivals*: a numbered
//! record of the lanes in which a job has become ready. No record is kept of jobs that leave, so a
//! head that a scheduler remembers may be gone, and must be read again before it counts.

use std::collections::BTreeSet;

use meguri_model::Job;
use sqlx::AssertSqlSafe;
use sqlx::any::AnyRow;

use super::transaction::Dispatch;
use crate::columns::Salvage;
use crate::database::BULK;
use crate::error::Result;
use crate::jobs::{JobRow, read_job, select_jobs};

/// How many arrivals stay on record for a scheduler that lags. One that lags further reads all
/// heads again.
const ARRIVALS_KEPT: i64 = 10_000;

/// Selects the ids of the first jobs that are ready, in the order of the index, from a lane on.
/// An equality would let the planner walk the primary key instead of the lanes' index.
macro_rules! first_ready {
    ($count:literal, $lane:literal) => {
        concat!(
            "(SELECT id FROM jobs AS ready WHERE state = 'queued' AND held_until IS NULL AND lane ",
            $lane,
            " ORDER BY lane, id LIMIT ",
            $count,
            ")"
        )
    };
}

/// Names a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lane(pub i64);

impl Lane {
    /// No lane comes before this one.
    pub const FIRST: Self = Self(i64::MIN);
}

/// The first job of a lane.
#[derive(Clone, Debug)]
pub struct Head {
    /// The job.
    pub job: Job,
    /// Its lane.
    pub lane: Lane,
}

/// The numbers of the first and the last arrival on record, or zero if there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arrivals {
    /// Those before it have been forgotten.
    pub oldest: i64,
    /// The last.
    pub latest: i64,
}

impl Dispatch<'_> {
    /// Lets the jobs whose hold has ended into their lanes.
    pub async fn release_holds(&mut self) -> Result<()> {
        let released =
            sqlx::query("UPDATE jobs SET held_until = NULL WHERE held_until <= $1 RETURNING lane")
                .bind(self.now().as_microsecond())
                .fetch_all(self.write.connection().allowing(BULK));
        let lanes = Salvage::lanes(&released.await?);
        self.queue_changed = true;
        self.write.note_arrivals(&lanes).await
    }

    /// The head of every lane. There may be as many as there are jobs.
    pub async fn heads(&mut self) -> Result<Vec<Head>> {
        Ok(self.heads_from(Lane::FIRST, u32::MAX).await?.0)
    }

    /// The heads of up to `limit` lanes from `first` on, and where to go on if there may be more.
    pub async fn heads_from(
        &mut self,
        first: Lane,
        limit: u32,
    ) -> Result<(Vec<Head>, Option<Lane>)> {
        let rows = sqlx::query(concat!(
            "WITH RECURSIVE heads (id, found) AS (SELECT ",
            first_ready!(1, ">= $1"),
            ", CAST(1 AS BIGINT) UNION ALL SELECT ",
            first_ready!(1, "> (SELECT lane FROM jobs WHERE id = heads.id)"),
            ", found + 1 FROM heads WHERE id IS NOT NULL AND found < $2) ",
            select_jobs!("WHERE jobs.id IN (SELECT id FROM heads)"),
        ))
        .bind(first.0)
        .bind(i64::from(limit))
        .fetch_all(self.write.connection())
        .await?;
        let last = Salvage::lanes(&rows).pop_last();
        let next = last.filter(|_| rows.len() == limit as usize);
        let next = next.and_then(|lane| lane.checked_add(1)).map(Lane);
        Ok((self.sound_heads(&rows).await?, next))
    }

    /// The heads of the lanes of the arrivals after the number `after`, up to `until`.
    pub async fn heads_of_arrivals(&mut self, after: i64, until: i64) -> Result<Vec<Head>> {
        let rows = sqlx::query(select_jobs!(
            "WHERE jobs.id IN (SELECT ",
            first_ready!(1, ">= arrivals.lane"),
            " FROM arrivals WHERE number > $1 AND number <= $2)"
        ));
        let rows = rows.bind(after).bind(until);
        let rows = rows.fetch_all(self.write.connection()).await?;
        self.sound_heads(&rows).await
    }

    /// Deletes old arrivals if there are many. All of `arrivals` must have been read.
    pub async fn forget_arrivals(&mut self, arrivals: Arrivals) -> Result<()> {
        if arrivals.latest - arrivals.oldest > 2 * ARRIVALS_KEPT {
            sqlx::query("DELETE FROM arrivals WHERE number < $1")
                .bind(arrivals.latest - ARRIVALS_KEPT)
                .execute(self.write.connection().allowing(BULK))
                .await?;
        }
        Ok(())
    }

    /// The heads of `lanes`. For a lane that is empty, that of another may come instead.
    pub async fn heads_of(&mut self, lanes: &[Lane]) -> Result<Vec<Head>> {
        // A few sizes of statement serve all, and each is prepared once.
        let size = lanes.len().next_power_of_two();
        let values: Vec<_> = (1..=size).map(|n| format!("(${n})")).collect();
        let sql = format!(
            "WITH asked (lane) AS (VALUES {}) {}",
            values.join(", "),
            select_jobs!(
                "WHERE jobs.id IN (SELECT ",
                first_ready!(1, ">= asked.lane"),
                " FROM asked)"
            )
        );
        let padded = (0..size).map(|index| lanes.get(index).map_or(i64::MAX, |lane| lane.0));
        let query = padded.fold(sqlx::query(AssertSqlSafe(sql)), |query, it| query.bind(it));
        let rows = query.fetch_all(self.write.connection()).await?;
        self.sound_heads(&rows).await
    }

    /// The first `count` jobs of `lane`, as far as there are any.
    pub async fn front(&mut self, lane: Lane, count: u32) -> Result<Vec<Head>> {
        // The sum keeps the planner off the lanes' index, as for `first_ready`. The count is no
        // parameter: SQLite would prepare the statement anew for each call, and Postgres would plan
        // for a tenth of the queue.
        let front = format!(
            select_jobs!(
                "WHERE lane + 0 = $1 AND jobs.id IN ",
                first_ready!("{}", ">= $1")
            ),
            count
        );
        let rows = sqlx::query(AssertSqlSafe(front)).bind(lane.0);
        let rows = rows.fetch_all(self.write.connection()).await?;
        self.sound_heads(&rows).await
    }

    /// The oldest job that is ready among those that only `launcher` may run.
    pub async fn pinned_head(&mut self, launcher: &str) -> Result<Option<Head>> {
        // The empty text keeps the planner off the index of states, which holds the whole queue.
        let pinned = select_jobs!("WHERE pinned_to = $1 AND jobs.state || '' = 'queued'");
        let rows = sqlx::query(pinned).bind(launcher);
        let rows = rows.fetch_all(self.write.connection()).await?;
        let mut heads = self.sound_heads(&rows).await?.into_iter();
        Ok(heads.find(|head| head.job.held_until.is_none()))
    }

    /// Reads jobs, oldest first. One that cannot be read fails, and the job behind it arrives.
    async fn sound_heads(&mut self, rows: &[AnyRow]) -> Result<Vec<Head>> {
        let (mut heads, mut headless) = (Vec::new(), BTreeSet::new());
        for row in rows {
            let (JobRow { job, damage, .. }, mut columns) = (read_job(row)?, Salvage::of(row));
            let lane = Lane(columns.read("lane"));
            match damage.or(columns.damage) {
                None => heads.push(Head { job, lane }),
                Some(damage) => {
                    self.fail_damaged(job.id, &damage).await?;
                    headless.insert(lane.0);
                }
            }
        }
        self.write.note_arrivals(&headless).await?;
        heads.sort_unstable_by_key(|head| head.job.id);
        Ok(heads)
    }
}
