//! What a scheduler reads in every pass: the launchers, and the runs under way.

use std::collections::HashMap;

use jiff::Timestamp;
use meguri_model::{Queue, RunId, Setup};
use sqlx::any::AnyRow;

use super::lanes::Arrivals;
use super::lease::Session;
use super::transaction::Dispatch;
use crate::columns::{Columns, Salvage};
use crate::error::Result;
use crate::queue::read_queue;
use crate::runs::read_run_id;

/// A run that holds slots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occupant {
    /// The run.
    pub run: RunId,
    /// The name of its launcher.
    pub launcher: String,
    /// Its job's owner.
    pub owner: String,
    /// How many slots it holds.
    pub ranks: u32,
    /// When its time limit or its window ends it.
    pub due: Option<Timestamp>,
    /// Whether its job has been cancelled.
    pub cancel_requested: bool,
    /// Whether it was started before its launcher had a slot for it, and has reported nothing since.
    pub is_early: bool,
}

/// All that a scheduler needs to know, apart from the waiting jobs.
#[derive(Clone, Debug)]
pub struct Survey {
    /// The queue and its launchers.
    pub queue: Queue,
    /// Each launcher's latest connection, by name.
    pub sessions: HashMap<String, Session>,
    /// The runs under way.
    pub occupants: Vec<Occupant>,
    /// The earliest time until which a job is held back.
    pub first_hold: Option<Timestamp>,
    /// The arrivals that are on record.
    pub arrivals: Arrivals,
}

impl Dispatch<'_> {
    /// The queue as this transaction has left it so far.
    pub async fn survey(&mut self) -> Result<Survey> {
        let occupants = self.occupants().await?;
        let rows = sqlx::query(
            "SELECT paused, launchers.*, draining.launcher AS draining,
                 (SELECT MIN(held_until) FROM jobs WHERE held_until IS NOT NULL) AS first_hold,
                 (SELECT MIN(number) FROM arrivals) AS oldest_arrival,
                 (SELECT MAX(number) FROM arrivals) AS latest_arrival
             FROM queue LEFT JOIN launchers ON 1 = 1 LEFT JOIN draining ON draining.launcher = name",
        )
        .fetch_all(self.write.connection())
        .await?;
        let queue = read_queue(&rows, self.now(), |_, name| {
            let held = occupants.iter().filter(|run| run.launcher == name);
            held.map(|run| run.ranks).sum()
        });
        let session = |row: &AnyRow| {
            let session = Session(Salvage::of(row).read("session"));
            Some((row.read("name").ok()?, session))
        };
        let mut first = Salvage::of(rows.first().ok_or(sqlx::Error::RowNotFound)?);
        // A damaged time must not hide the sound ones behind it.
        let clamp = |micros: i64| Timestamp::from_microsecond(micros.max(0)).ok();
        Ok(Survey {
            sessions: rows.iter().filter_map(session).collect(),
            first_hold: first.read::<Option<i64>>("first_hold").and_then(clamp),
            arrivals: Arrivals {
                oldest: first.read::<Option<i64>>("oldest_arrival").unwrap_or(0),
                latest: first.read::<Option<i64>>("latest_arrival").unwrap_or(0),
            },
            queue,
            occupants,
        })
    }

    async fn occupants(&mut self) -> Result<Vec<Occupant>> {
        let rows = sqlx::query(
            "SELECT job_id, number, launcher, due, owner, ranks, cancel_requested,
                 CASE WHEN runs.elapsed = 0 AND runs.tour IS NULL THEN is_early ELSE 0 END AS is_early
             FROM runs CROSS JOIN jobs WHERE runs.state = 'running' AND jobs.id = job_id",
        )
        .fetch_all(self.write.connection());
        let occupant = |row: &AnyRow| {
            let mut columns = Salvage::of(row);
            Some(Occupant {
                run: read_run_id(row).ok()?,
                launcher: columns.read("launcher"),
                owner: columns.read("owner"),
                ranks: columns.read::<u32>("ranks").clamp(1, Setup::MOST_RANKS),
                due: columns.read("due"),
                cancel_requested: columns.read("cancel_requested"),
                is_early: columns.read("is_early"),
            })
        };
        Ok(rows.await?.iter().filter_map(occupant).collect())
    }
}
