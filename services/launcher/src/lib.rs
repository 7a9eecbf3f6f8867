//! Offers slots to a scheduler, and supervises the ranks of each run.
//!
//! ```text
//! scheduler ◀── link ──▶ runs ──▶ supervise ──▶ ranks: threads here, a worker, mpiexec or srun
//! ```
//!
//! A launcher touches no database. It keeps what its runs report until the scheduler releases
//! them, so a search goes on through any outage of the other services.

mod attach;
mod config;
mod context;
mod error;
mod fault;
mod hostfile;
mod hosts;
mod link;
mod network;
mod pace;
mod process;
mod programs;
mod ranks;
mod runs;
mod shortage;
mod slots;
mod starter;
mod states;
mod supervise;
mod timer;

use std::sync::Arc;

use futures_util::future::BoxFuture;
use meguri_model::{Offer, ProblemCache, RunReport, Task};
use meguri_proto::Connection;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

pub use config::{Config, Site};
pub use error::LauncherError;
pub use fault::explain;
pub use hostfile::Hostfile;
pub use programs::{Mpiexec, Srun};

use context::Context;
use runs::{News, Runs};

/// A launcher that is ready for runs.
pub struct Launcher(Arc<Context>);

impl Launcher {
    /// Listens for remote ranks and probes each host, if its site has any.
    pub async fn open(config: Config, problems: ProblemCache) -> Result<Self, LauncherError> {
        Ok(Self(Arc::new(Context::open(config, problems).await?)))
    }

    /// What it has to offer now.
    pub fn offer(&self) -> Offer {
        self.0.offer()
    }

    /// A token that stops every run, now and later, without an order from the scheduler.
    pub fn stop_all(&self) -> CancellationToken {
        self.0.stop_all.clone()
    }

    /// Nothing until it is given a run, and then all that the run has reported, whether or not the
    /// scheduler can store it. This is for a [private](Config::private) launcher, which has one run.
    pub fn reports(&self) -> watch::Receiver<Option<RunReport>> {
        self.0.latest_run.subscribe()
    }

    /// Works for the first of `schedulers` that answers, and then the next, until `shutdown`.
    ///
    /// On shutdown its runs are stopped and handed back with their best tours.
    pub fn serve(
        self,
        schedulers: Vec<Connection>,
        shutdown: CancellationToken,
    ) -> BoxFuture<'static, Result<(), LauncherError>> {
        Box::pin(async move {
            let mut link = link::Link::new(self.0);
            let served = link.serve(&schedulers, &shutdown).await;
            link.close().await;
            served
        })
    }

    /// Runs one task, whose problem is in its cache, with no scheduler. Returns the last report.
    pub async fn trial(self, task: Task, stop: CancellationToken) -> RunReport {
        let stop_all = self.stop_all();
        let mut runs = Runs::new(self.0);
        runs.start(task, false);
        let last = loop {
            tokio::select! {
                news = runs.news() => match news {
                    News::Report(_, report) if report.ending.is_some() => break *report,
                    _ => {}
                },
                () = stop.cancelled(), if !stop_all.is_cancelled() => stop_all.cancel(),
            }
        };
        runs.close().await;
        last
    }
}

/// Opens a [`Launcher`], and has it [serve](Launcher::serve).
pub async fn run(
    config: Config,
    schedulers: Vec<Connection>,
    problems: ProblemCache,
    shutdown: CancellationToken,
) -> Result<(), LauncherError> {
    match (shutdown.run_until_cancelled(Launcher::open(config, problems))).await {
        Some(launcher) => launcher?.serve(schedulers, shutdown).await,
        None => Ok(()),
    }
}
