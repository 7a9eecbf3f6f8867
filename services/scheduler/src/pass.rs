//! One pass: store the news, put the database right, answer the launchers, fill the free slots.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use meguri_model::{Ending, Next, RunId, RunReport};
use meguri_store::{Dispatch, Session, StoreError, Survey};
use tonic::Status;

use crate::config::Config;
use crate::fill::Filler;
use crate::lease::{HEARTBEATS_A_LEASE, Reaper};
use crate::link::{Link, LinkId, Order};
use crate::metrics::Metrics;
use crate::policy::Floor;

type Result<T> = std::result::Result<T, StoreError>;

pub(crate) struct Pass<'a> {
    dispatch: Dispatch<'a>,
    config: Config,
    /// The connections, each with the session that it has or is about to be given.
    links: Vec<(LinkId, &'a Link, Session)>,
    orders: Vec<(LinkId, Order)>,
    ended: Vec<(RunId, Next, Option<&'a str>)>,
    /// How long each job that starts for the first time has waited.
    waits: Vec<Duration>,
}

impl<'a> Pass<'a> {
    pub fn new(dispatch: Dispatch<'a>, config: Config) -> Self {
        Self {
            dispatch,
            config,
            links: Vec::new(),
            orders: Vec::new(),
            ended: Vec::new(),
            waits: Vec::new(),
        }
    }

    /// Does all but commit, and says whether it left work for the next pass.
    pub async fn make(
        &mut self,
        links: &'a BTreeMap<LinkId, Link>,
        reaper: &mut Reaper,
        filler: &mut Filler,
    ) -> Result<bool> {
        self.store_news(links).await?;
        let mut survey = self.dispatch.survey().await?;
        if self.tidy(&survey, reaper).await? {
            survey = self.dispatch.survey().await?;
        }
        self.answer(&survey);
        self.fill(&survey, filler).await
    }

    async fn store_news(&mut self, links: &'a BTreeMap<LinkId, Link>) -> Result<()> {
        let lease = self.config.lease;
        for (&id, link) in links {
            let Some(session) = self.session(id, link).await? else {
                let replaced = Status::failed_precondition("another launcher has taken its name");
                self.orders.push((id, Order::HangUp(Some(replaced))));
                continue;
            };
            self.links.push((id, link, session));
            if link.heartbeat {
                self.dispatch
                    .renew(&link.offer.name, session, lease)
                    .await?;
            }
            if link.revised {
                self.dispatch.revise(&link.offer, session).await?;
            }
            let reports: Vec<_> = link.reports.iter().map(|(&run, it)| (run, it)).collect();
            let followed = self.dispatch.record_all(&reports).await?;
            for ((run, report), next) in reports.into_iter().zip(followed) {
                let error = report.ending.as_ref().and_then(Ending::error);
                self.ended.extend(next.map(|next| (run, next, error)));
            }
        }
        Ok(())
    }

    /// The session of a connection, which is made and welcomed if it is new.
    async fn session(&mut self, id: LinkId, link: &Link) -> Result<Option<Session>> {
        if link.session.is_some() {
            return Ok(link.session);
        }
        let lease = self.config.lease;
        let session = (self.dispatch.join(&link.offer, link.returning, lease)).await?;
        let welcome = |session| (id, Order::Welcome(session, lease / HEARTBEATS_A_LEASE));
        self.orders.extend(session.map(welcome));
        Ok(session)
    }

    /// Does whatever has fallen due, and says whether that changed anything.
    async fn tidy(&mut self, survey: &Survey, reaper: &mut Reaper) -> Result<bool> {
        let mut changed = false;
        for launcher in reaper.overdue(&survey.queue) {
            let name = &launcher.offer.name;
            // This process has been asleep, and its own launcher with it.
            if self.config.private && self.links.iter().any(|link| link.1.offer.name == *name) {
                continue;
            }
            tracing::warn!(launcher = name, "its lease has run out");
            self.dispatch.remove(name, "fell silent").await?;
            changed = true;
        }
        for &(_, link, session) in &self.links {
            let name = &link.offer.name;
            if survey.sessions.get(name) != Some(&session) {
                continue;
            }
            let mut is_busy = false;
            for occupant in survey.occupants.iter().filter(|run| run.launcher == *name) {
                if link.runs.contains(&occupant.run) {
                    is_busy = true;
                } else if occupant.is_early && !occupant.cancel_requested {
                    let run = occupant.run;
                    tracing::info!(job = %run.job, %run, "early run handed back");
                    self.dispatch.take_back(run).await?;
                    changed = true;
                } else {
                    // The order to start it was lost with a connection or a scheduler.
                    let withdrawn = RunReport::ended(Ending::Withdrawn);
                    self.dispatch.record(occupant.run, &withdrawn).await?;
                    changed = true;
                }
            }
            if link.leaving && !is_busy {
                self.dispatch.remove(name, "left").await?;
                changed = true;
            }
        }
        if (survey.first_hold).is_some_and(|hold| hold <= survey.queue.now) {
            self.dispatch.release_holds().await?;
            changed = true;
        }
        Ok(changed)
    }

    /// Brings each launcher into line with the database, and keeps only the connections that count.
    fn answer(&mut self, survey: &Survey) {
        self.links.retain(|&(id, link, session)| {
            let name = &link.offer.name;
            let mut running = HashSet::new();
            for occupant in survey.occupants.iter().filter(|run| run.launcher == *name) {
                running.insert(occupant.run);
                if occupant.cancel_requested && !link.stopping.contains(&occupant.run) {
                    self.orders.push((id, Order::Stop(occupant.run)));
                }
            }
            let over = link.runs.difference(&running);
            (self.orders).extend(over.map(|&run| (id, Order::Release(run))));

            let is_current = survey.sessions.get(name) == Some(&session);
            if !is_current {
                let error = (!link.leaving).then(|| Status::aborted("its lease has ended"));
                self.orders.push((id, Order::HangUp(error)));
            }
            is_current
        });
    }

    async fn fill(&mut self, survey: &Survey, filler: &mut Filler) -> Result<bool> {
        let link_to = |name: &str| {
            let mut willing = self.links.iter().filter(|(_, link, _)| !link.leaving);
            willing.find(|(_, link, _)| link.offer.name == name)
        };
        let floor = Floor::new(survey, |name| Some(link_to(name)?.1.early_runs));
        if !floor.has_room() {
            return Ok(false);
        }
        let (dispatch, arrivals) = (&mut self.dispatch, survey.arrivals);
        let filled = match self.config.private {
            true => filler.fill_pinned(dispatch, floor, arrivals).await?,
            false => filler.fill(dispatch, floor, arrivals).await?,
        };
        for run in filled.runs {
            self.waits.extend(run.wait);
            let (task, is_early) = (Box::new(run.task), run.placement.is_early);
            let link = link_to(&run.placement.launcher);
            (self.orders).extend(link.map(|link| (link.0, Order::Start { task, is_early })));
        }
        Ok(filled.is_cut_short)
    }

    /// Commits, and returns the orders that may now be sent.
    pub async fn commit(self, metrics: &Metrics) -> Result<Vec<(LinkId, Order)>> {
        self.dispatch.commit().await?;
        self.waits.into_iter().for_each(|wait| metrics.waited(wait));
        for (run, next, error) in self.ended {
            metrics.ended(next);
            let (job, state, job_state) = (run.job, next.run.name(), next.job.name());
            tracing::info!(%job, %run, %state, %job_state, error, "run ended");
        }
        for (id, order) in &self.orders {
            if let Order::Start { task, .. } = order {
                let link = self.links.iter().find(|link| link.0 == *id);
                let launcher = link.map(|(_, link, _)| &link.offer.name);
                tracing::info!(job = %task.run.job, run = %task.run, launcher, "run started");
            }
        }
        Ok(self.orders)
    }
}
