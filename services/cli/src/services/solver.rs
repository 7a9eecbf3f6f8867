//! The services that `solve` starts for itself when no server is named.

use std::net::Ipv4Addr;
use std::time::Duration;

use meguri_api::Api;
use meguri_client::Client;
use meguri_launcher::{Config, Launcher, LauncherError, Site};
use meguri_model::{ProblemCache, RunReport, Setup, Transport};
use meguri_proto::{Bearer, v1};
use meguri_scheduler::Scheduler;
use meguri_store::Store;
use tokio::sync::watch;
use tokio_util::sync::{CancellationToken, DropGuard};
use tokio_util::task::AbortOnDropHandle;
use tonic::service::Routes;

use super::memory;
use crate::exit::{Error, Result};
use crate::flags::LauncherFlags;
use crate::machine::this_program;

/// Long, since a command may be put to sleep with its terminal or its laptop.
const LEASE: Duration = Duration::from_secs(60);
const GRACE: Duration = Duration::from_secs(30);

/// An api, a scheduler and a launcher for one job. Dropping it ends them without a word to the
/// database.
pub struct Solver {
    pub client: Client,
    pub store: Store,
    /// What the job's run has reported, once there is a run. This does not go through the database.
    pub reports: watch::Receiver<Option<RunReport>>,
    /// Stops the search. Nor does this.
    pub stop: CancellationToken,
    leave: CancellationToken,
    launcher: AbortOnDropHandle<Result<(), LauncherError>>,
    closing: DropGuard,
}

impl Solver {
    /// Starts all that it takes to run a job with `options`. The services share the `problems` that
    /// `store` keeps.
    pub async fn start(
        store: Store,
        problems: ProblemCache,
        options: &v1::Options,
    ) -> Result<Self> {
        let name = format!("solve@{}-{}", meguri_rank::host_name(), std::process::id());
        // A process id is not enough: containers reuse them, and may share the database.
        let name = format!("{name}-{:x}", jiff::Timestamp::now().subsec_nanosecond());
        let launcher = private_launcher(name.clone(), options, problems).await?;
        let private = meguri_scheduler::Config {
            lease: LEASE,
            private: true,
        };
        let (leave, closing) = (CancellationToken::new(), CancellationToken::new());
        let (scheduler, dispatch) = Scheduler::new(store.clone(), private);
        let api = Api::new(store.clone(), closing.clone()).pinned_to(name);
        let channel = memory::serve(api.add_to(Routes::new(dispatch)));
        tokio::spawn(scheduler.run(closing.clone()));
        let schedulers = vec![Bearer::default().over(channel.clone())];
        Ok(Self {
            client: Client::new(channel),
            store,
            reports: launcher.reports(),
            stop: launcher.stop_all(),
            launcher: AbortOnDropHandle::new(tokio::spawn(
                launcher.serve(schedulers, leave.clone()),
            )),
            leave,
            closing: closing.drop_guard(),
        })
    }

    /// Takes the launcher off the database's list, and closes the database.
    pub async fn close(self) {
        self.leave.cancel();
        let _ = self.launcher.await;
        drop(self.closing);
        self.store.close().await;
    }
}

/// A launcher with room for one job. Its MPI ranks go where the environment says.
async fn private_launcher(
    name: String,
    options: &v1::Options,
    problems: ProblemCache,
) -> Result<Launcher> {
    let slots = options.ranks().clamp(1, Setup::MOST_RANKS);
    let (site, rank_listen) = if options.transport() == v1::Transport::Mpi {
        let config = LauncherFlags::for_mpi_ranks(slots)?.config("")?;
        (config.site, config.rank_listen)
    } else {
        let mpiexec = None;
        (
            Site::Here { slots, mpiexec },
            (Ipv4Addr::LOCALHOST, 0).into(),
        )
    };
    let config = Config {
        name,
        site,
        program: this_program()?,
        rank_listen,
        grace: GRACE,
        private: true,
    };
    let launcher = Launcher::open(config, problems).await?;
    match launcher.offer().most_ranks(Some(Transport::Mpi)) {
        most if most < slots => Err(Error::refused(format!(
            "the hosts that answer have room for {most} ranks, not {slots}"
        ))),
        _ => Ok(launcher),
    }
}
