//! The queue as operators see it: whether it is paused, its launchers, and the work that is in it.

use std::time::Duration;

use jiff::Timestamp;
use meguri_model::{Launcher, Offer, Queue, Setup};
use sqlx::any::AnyRow;

use crate::columns::{Columns, Salvage};
use crate::error::{Result, StoreError};
use crate::signals::Topic;
use crate::store::Store;

/// The time that unfinished jobs of one width still have to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backlog {
    /// The width.
    pub ranks: u32,
    /// The sum of what is left of their time limits.
    pub time: Duration,
}

/// How many jobs are unfinished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    /// Those that wait.
    pub queued: u32,
    /// Those that run.
    pub running: u32,
    /// When the oldest that waits was submitted.
    pub oldest: Option<Timestamp>,
}

impl Store {
    /// Whether the database answers.
    pub async fn ping(&self) -> Result<()> {
        let query = sqlx::query("SELECT paused FROM queue");
        query.fetch_one(&self.database.readers).await?;
        Ok(())
    }

    /// Counts the unfinished jobs.
    pub async fn depth(&self) -> Result<Depth> {
        let row = sqlx::query(
            "SELECT (SELECT COUNT(*) FROM jobs WHERE state = 'queued') AS queued,
                 (SELECT COUNT(*) FROM jobs WHERE state = 'running') AS running,
                 (SELECT CAST(created AS BIGINT) FROM jobs WHERE state = 'queued'
                  ORDER BY id LIMIT 1) AS oldest",
        )
        .fetch_one(&self.database.readers)
        .await?;
        Ok(Depth {
            queued: row.read("queued")?,
            running: row.read("running")?,
            oldest: Salvage::of(&row).read("oldest"),
        })
    }

    /// The state of the queue now.
    pub async fn queue(&self) -> Result<Queue> {
        let now = self.database.now().await?;
        let rows = sqlx::query(
            "SELECT paused, launchers.*, draining.launcher AS draining,
                 (SELECT CAST(COALESCE(SUM(CASE WHEN ranks BETWEEN 1 AND $1 THEN ranks ELSE 1 END), 0)
                      AS BIGINT)
                  FROM runs JOIN jobs ON jobs.id = job_id
                  WHERE runs.state = 'running' AND runs.launcher = launchers.name) AS ranks,
                 (SELECT COUNT(*) FROM runs
                  WHERE state = 'running' AND runs.launcher = launchers.name AND is_early = 1) AS early
             FROM queue LEFT JOIN launchers ON 1 = 1 LEFT JOIN draining ON draining.launcher = name
             ORDER BY name",
        )
        .bind(i64::from(Setup::MOST_RANKS))
        .fetch_all(&self.database.readers)
        .await?;
        Ok(read_queue(&rows, now, |row, _| {
            // Early runs count only as far as there are slots for them.
            let [ranks, early, slots] = ["ranks", "early", "slots"].map(|it| row.read::<u32>(it));
            ranks.min(slots).max(ranks.saturating_sub(early))
        }))
    }

    /// Holds back new runs, or lets them start again.
    pub async fn set_paused(&self, paused: bool) -> Result<()> {
        let mut write = self.database.write_queue().await?;
        let update = sqlx::query("UPDATE queue SET paused = $1").bind(i64::from(paused));
        update.execute(write.connection()).await?;
        self.commit(write, &Topic::ALL).await
    }

    /// Gives a launcher no more runs, or lets it have them again.
    pub async fn set_draining(&self, launcher: &str, draining: bool) -> Result<()> {
        let mut write = self.database.write_queue().await?;
        let known = sqlx::query(
            "SELECT name FROM launchers WHERE name = $1
             UNION SELECT launcher FROM draining WHERE launcher = $1",
        );
        let known = known.bind(launcher).fetch_optional(write.connection());
        if known.await?.is_none() {
            return Err(StoreError::NotFound(format!("launcher {launcher:?}")));
        }
        let change = sqlx::query(match draining {
            true => "INSERT INTO draining VALUES ($1) ON CONFLICT DO NOTHING",
            false => "DELETE FROM draining WHERE launcher = $1",
        });
        change.bind(launcher).execute(write.connection()).await?;
        self.commit(write, &Topic::ALL).await
    }

    /// The work that is queued or running, by width. Jobs without a time limit count as nothing.
    pub async fn backlog(&self) -> Result<Vec<Backlog>> {
        let rows = sqlx::query(
            "SELECT CAST(ranks AS BIGINT) AS ranks,
                 SUM(CAST(jobs.time_limit AS DOUBLE PRECISION) - time_spent
                     - COALESCE(elapsed, 0)) AS micros
             FROM jobs LEFT JOIN runs ON job_id = id AND runs.state = 'running'
             WHERE jobs.state IN ('queued', 'running')
                 AND pinned_to IS NULL AND jobs.time_limit IS NOT NULL
             GROUP BY jobs.ranks",
        )
        .fetch_all(&self.database.readers)
        .await?;
        let backlog = |row: &AnyRow| {
            Some(Backlog {
                ranks: row.read("ranks").ok()?,
                time: Duration::from_micros(row.read::<f64>("micros").ok()? as u64),
            })
        };
        Ok(rows.iter().filter_map(backlog).collect())
    }
}

/// Reads the queue's one row joined with the launchers, of which there may be none. A launcher
/// whose lease cannot be read has none left, and so is removed and joins anew.
pub(crate) fn read_queue(
    rows: &[AnyRow],
    now: Timestamp,
    slots_in_use: impl Fn(&mut Salvage<'_>, &str) -> u32,
) -> Queue {
    let mut queue = Queue {
        now,
        paused: false,
        launchers: Vec::new(),
    };
    for mut row in rows.iter().map(Salvage::of) {
        queue.paused = row.read("paused");
        let Some(name) = row.read::<Option<String>>("name") else {
            continue;
        };
        queue.launchers.push(Launcher {
            slots_in_use: slots_in_use(&mut row, &name),
            offer: Offer {
                name,
                instance: row.read("instance"),
                host: row.read("host"),
                slots: row.read("slots"),
                hosts: row.read_json("hosts"),
                mpi: row.read("mpi"),
                private: row.read("private"),
            },
            draining: row.read::<Option<String>>("draining").is_some(),
            lease_ends: row.read("lease_ends"),
        });
    }
    queue
}
