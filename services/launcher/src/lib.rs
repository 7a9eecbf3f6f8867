//! Offers slots to a scheduler, and supervises the ranks of each run.
//!
//! ```text
//! scheduler ◀── link ──▶ runs ──▶ supervise ──▶ ranks: threads here, a worker, mpiexec or srun
//! ```
//!
//! A launcher touches no database. It keeps what its runs report until the scheduler releases
//! them, so a search goes on through any outage of the other services.

mod attach;
mod context;
mod fault;
mod hosts;
mod link;
mod network;
mod process;
mod programs;
mod ranks;
mod runs;
mod slots;
mod starter;
mod supervise;

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use meguri_model::{Offer, ProblemCache, RunReport, Task};
use meguri_proto::Connection;
use tokio_util::sync::CancellationToken;

pub use fault::explain;
pub use hosts::Hostfile;
pub use programs::{Mpiexec, Srun};

use context::Context;
use runs::Runs;

/// How a launcher works.
#[derive(Clone, Debug)]
pub struct Config {
    /// Its name. A new launcher takes the name over from an old one, whose runs are lost at once.
    pub name: String,
    /// Where it starts ranks.
    pub site: Site,
    /// The `meguri` binary that ranks run, at this path on every host.
    pub program: PathBuf,
    /// Where it listens for ranks, unless they are all [`Site::Here`].
    pub rank_listen: SocketAddr,
    /// How long ranks may overrun their time limit, or an order to stop, before they are killed.
    pub grace: Duration,
    /// Whether it serves one `solve` command. It then takes only the jobs pinned to it, and runs
    /// threads in its own process, where they need no copy of the problem.
    pub private: bool,
}

/// Where a launcher starts ranks.
#[derive(Clone, Debug)]
pub enum Site {
    /// On its own machine.
    Here {
        /// How many ranks it runs at once.
        slots: u32,
        /// What starts MPI ranks, if it is to offer MPI.
        mpiexec: Option<Mpiexec>,
    },
    /// On the hosts of a hostfile, which it chooses among and watches.
    Hosts {
        /// The hosts.
        hostfile: Hostfile,
        /// What starts processes on them.
        mpiexec: Mpiexec,
        /// How long a host that is set aside waits for its next probe.
        probe_interval: Duration,
    },
    /// Wherever Slurm puts them.
    Slurm {
        /// How many ranks it has running or waiting in Slurm at once.
        slots: u32,
        /// What asks Slurm for them.
        srun: Srun,
    },
}

/// Why a launcher cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum LauncherError {
    /// The scheduler will not have it.
    #[error("the scheduler refused this launcher: {0}")]
    Refused(String),
    /// Ranks on other hosts would have no way in.
    #[error("cannot listen for ranks on {0}: {1}")]
    Listen(SocketAddr, io::Error),
}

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

    /// Works for the first of `schedulers` that answers, and then the next, until `shutdown`.
    ///
    /// On shutdown its runs are stopped and handed back with their best tours.
    pub async fn serve(
        self,
        schedulers: Vec<Connection>,
        shutdown: CancellationToken,
    ) -> Result<(), LauncherError> {
        let mut link = link::Link::new(self.0);
        let served = link.serve(&schedulers, &shutdown).await;
        link.close().await;
        served
    }

    /// Runs one task, whose problem is in its cache, with no scheduler. Returns the last report.
    pub async fn trial(self, task: Task, stop: CancellationToken) -> RunReport {
        let mut runs = Runs::new(self.0);
        let stop_all = runs.stop_all();
        runs.start(task);
        let last = loop {
            tokio::select! {
                (_, report) = runs.news() => if report.ending.is_some() { break report },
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
