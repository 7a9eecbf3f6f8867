//! Launchers' leases. A launcher's runs are its own for as long as its row is here.

use std::time::Duration;

use meguri_model::{Ending, Offer, RunReport};

use super::transaction::Dispatch;
use crate::columns::{Salvage, json, micros};
use crate::error::Result;
use crate::runs::read_run_id;

/// One connection of a launcher. Only the scheduler that holds the latest may speak for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Session(pub(super) i64);

impl Dispatch<'_> {
    /// Gives a launcher a lease and a new session.
    ///
    /// A new process takes its name over from any other, whose runs are lost. One that is
    /// `returning` to find its name taken has been replaced, and gets `None`.
    pub async fn join(
        &mut self,
        offer: &Offer,
        returning: bool,
        lease: Duration,
    ) -> Result<Option<Session>> {
        let mut session = self.now().as_microsecond();
        let holder = sqlx::query("SELECT instance, session FROM launchers WHERE name = $1")
            .bind(&offer.name)
            .fetch_optional(self.write.connection());
        if let Some(holder) = holder.await? {
            let mut holder = Salvage::of(&holder);
            session = session.max(holder.read::<i64>("session").wrapping_add(1));
            if holder.read::<String>("instance") != offer.instance {
                if returning {
                    return Ok(None);
                }
                self.remove(&offer.name, "was restarted").await?;
            }
        }
        sqlx::query(
            "INSERT INTO launchers
                 (name, instance, session, host, slots, mpi, private, lease_ends, hosts)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
             ON CONFLICT (name) DO UPDATE SET session = $3, slots = $5, lease_ends = $8, hosts = $9",
        )
        .bind(&offer.name)
        .bind(&offer.instance)
        .bind(session)
        .bind(&offer.host)
        .bind(i64::from(offer.slots))
        .bind(i64::from(offer.mpi))
        .bind(i64::from(offer.private))
        .bind(self.now().as_microsecond() + micros(lease))
        .bind(json(&offer.hosts))
        .execute(self.write.connection())
        .await?;
        Ok(Some(Session(session)))
    }

    /// Stores the slots and hosts that a launcher now has, if `session` is still its latest.
    pub async fn revise(&mut self, offer: &Offer, session: Session) -> Result<()> {
        sqlx::query("UPDATE launchers SET slots = $3, hosts = $4 WHERE name = $1 AND session = $2")
            .bind(&offer.name)
            .bind(session.0)
            .bind(i64::from(offer.slots))
            .bind(json(&offer.hosts))
            .execute(self.write.connection())
            .await?;
        Ok(())
    }

    /// Extends a launcher's lease to `lease` from now, if `session` is still its latest.
    pub async fn renew(&mut self, name: &str, session: Session, lease: Duration) -> Result<()> {
        sqlx::query("UPDATE launchers SET lease_ends = $3 WHERE name = $1 AND session = $2")
            .bind(name)
            .bind(session.0)
            .bind(self.now().as_microsecond() + micros(lease))
            .execute(self.write.connection())
            .await?;
        Ok(())
    }

    /// Forgets a launcher. Its runs are lost because it `did` something, and jobs that only it
    /// could run are cancelled. An early run that has never reported may not have begun, so it is
    /// withdrawn at no cost to its job.
    pub async fn remove(&mut self, name: &str, did: &str) -> Result<()> {
        let lost = RunReport::lost(format!("the launcher {name} {did}"));
        let withdrawn = RunReport::ended(Ending::Withdrawn);
        let runs = sqlx::query(
            "SELECT job_id, number, CASE WHEN elapsed = 0 THEN is_early ELSE 0 END AS may_wait
             FROM runs WHERE state = 'running' AND launcher = $1",
        );
        let runs = runs.bind(name).fetch_all(self.write.connection()).await?;
        let ending = |row| {
            let may_wait = Salvage::of(row).read("may_wait");
            Some((
                read_run_id(row).ok()?,
                if may_wait { &withdrawn } else { &lost },
            ))
        };
        let endings: Vec<_> = runs.iter().filter_map(ending).collect();
        self.record_all(&endings).await?;
        let removed = sqlx::query("DELETE FROM launchers WHERE name = $1").bind(name);
        removed.execute(self.write.connection()).await?;
        // The empty text keeps the planner off the index of states, which holds the whole queue.
        let orphans = sqlx::query(
            "UPDATE jobs SET state = 'cancelled', held_until = NULL, ended = $2
             WHERE pinned_to = $1 AND state || '' = 'queued'",
        );
        let orphans = orphans.bind(name).bind(self.now().as_microsecond());
        let orphans = orphans.execute(self.write.connection()).await?;
        self.jobs_changed |= orphans.rows_affected() > 0;
        Ok(())
    }
}
