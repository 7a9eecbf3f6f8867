//! Makes ranks and gets rid of them.
//!
//! Threads run in a worker process, so that a search that hangs or runs out of memory can be
//! killed alone. After a short run the worker is kept for a moment: starting a process would cost
//! more than the next short run.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use meguri_model::{Ending, RunReport, Transport};
use tokio::sync::OnceCell;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::attach::Doorway;
use crate::process::Process;
use crate::programs::{self, Launch, Shape};
use crate::ranks::Ranks;
use crate::shortage::{self, NoStart};
use crate::{Config, LauncherError, Site};

/// How long a worker is kept idle, and the longest run after which it is kept at all. Longer runs
/// get a fresh process, so that their peak memory is their own.
const LINGER: Duration = Duration::from_millis(200);
/// How often a start is tried again while the launcher is short of something.
const SHORTAGE_POLL: Duration = Duration::from_millis(200);

pub(crate) struct Starter {
    config: Config,
    doorway: OnceCell<Doorway>,
    idle: Arc<Idle>,
    timers: TaskTracker,
    closing: CancellationToken,
}

/// Workers and since when they have been idle, the longest first.
#[derive(Default)]
struct Idle(Mutex<Vec<(Instant, Process)>>);

impl Idle {
    fn workers(&self) -> MutexGuard<'_, Vec<(Instant, Process)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the workers that have been idle for `long`.
    async fn retire(&self, long: Duration) {
        let is_old = |(since, _): &mut (Instant, Process)| since.elapsed() >= long;
        let old: Vec<_> = self.workers().extract_if(.., is_old).collect();
        for (_, worker) in old {
            worker.end(true).await;
        }
    }
}

impl Starter {
    pub fn new(config: Config) -> Result<Self, LauncherError> {
        let (address, is_remote) = (
            config.rank_listen,
            !matches!(config.site, Site::Here { .. }),
        );
        let doorway = is_remote.then(|| Doorway::on_network(address, config.grace));
        let doorway =
            (doorway.transpose()).map_err(|error| LauncherError::Listen(address, error))?;
        Ok(Self {
            config,
            doorway: OnceCell::new_with(doorway),
            idle: Arc::default(),
            timers: TaskTracker::new(),
            closing: CancellationToken::new(),
        })
    }

    /// Starts the processes that `shape` needs, if any. With a hostfile, each rank has its host.
    /// A shortage is waited out for a while. Safe to cancel.
    pub async fn launch(&self, shape: Shape, hosts: &[String]) -> Result<Ranks, NoStart> {
        let (began, mut has_warned) = (Instant::now(), false);
        loop {
            match self.try_launch(shape, hosts).await {
                Err(NoStart::Shortage(why)) if began.elapsed() < self.config.grace * 3 => {
                    if !std::mem::replace(&mut has_warned, true) {
                        tracing::warn!("{why}; waiting for that to pass");
                    }
                    tokio::time::sleep(SHORTAGE_POLL).await;
                }
                launched => return launched,
            }
        }
    }

    async fn try_launch(&self, shape: Shape, hosts: &[String]) -> Result<Ranks, NoStart> {
        let Config { program, grace, .. } = &self.config;
        let launch = match &self.config.site {
            Site::Here { .. } if shape.transport == Transport::Threads => {
                return self.threads().await;
            }
            Site::Here { mpiexec, .. } => {
                let no_mpi = || NoStart::Fault("this launcher has no MPI".into());
                mpiexec.as_ref().ok_or_else(no_mpi)?.here(program, shape)?
            }
            Site::Hosts { mpiexec, .. } => {
                let hosts = &hosts[..shape.processes() as usize];
                mpiexec.on_hosts(program, shape, hosts, *grace)?
            }
            Site::Slurm { srun, .. } => srun.launch(program, shape, *grace),
        };
        self.spawn(launch).await.map(Ranks::Launched)
    }

    async fn threads(&self) -> Result<Ranks, NoStart> {
        if self.config.private {
            return Ok(Ranks::Here(None));
        }
        if let Some((_, worker)) = self.idle.workers().pop() {
            return Ok(Ranks::Worker(worker));
        }
        let worker = programs::worker(&self.config.program);
        self.spawn(worker).await.map(Ranks::Worker)
    }

    async fn spawn(&self, launch: Launch) -> Result<Process, NoStart> {
        if let Some(why) = shortage::of_files() {
            return Err(NoStart::Shortage(why));
        }
        let open = || async { Doorway::on_loopback(self.config.grace) };
        let doorway = (self.doorway.get_or_try_init(open).await)
            .map_err(|error| NoStart::of("listen for ranks", &error))?;
        Process::spawn(launch, doorway)
    }

    /// Starts one MPI rank on `host`, and sends it away once it has called in. Returns its cores.
    pub async fn probe(&self, host: &str) -> Result<u32, String> {
        let shape = Shape {
            transport: Transport::Mpi,
            ranks: 1,
            groups: 1,
            time_limit: None,
        };
        let mut process = match self.launch(shape, &[host.into()]).await {
            Ok(Ranks::Launched(process)) => process,
            Ok(_) => unreachable!("MPI ranks are always launched"),
            Err(NoStart::Shortage(why) | NoStart::Fault(why)) => return Err(why),
        };
        let (attached, cores) = (process.attached().await, process.cores);
        let last_words = process.end(attached.is_ok()).await;
        attached.map_err(|error| format!("{error}; {last_words}"))?;
        Ok(cores.unwrap_or(1))
    }

    /// Sees the ranks off after their `last` report, and adds their last words to any error in it.
    pub async fn dismiss(&self, ranks: Ranks, mut last: RunReport) -> RunReport {
        let is_orderly = matches!(
            last.ending,
            Some(Ending::Stopped(_) | Ending::Failed(_) | Ending::NoTour(_))
        );
        match ranks {
            Ranks::Here(_) => {}
            Ranks::Worker(worker) if is_orderly && last.elapsed < LINGER => self.keep(worker),
            Ranks::Worker(process) | Ranks::Launched(process) => {
                let last_words = process.end(is_orderly).await;
                if let Some(Ending::Lost(error)) = &mut last.ending {
                    *error = format!("{error}; {last_words}");
                }
            }
        }
        last
    }

    fn keep(&self, worker: Process) {
        self.idle.workers().push((Instant::now(), worker));
        let (idle, closing) = (self.idle.clone(), self.closing.clone());
        self.timers.spawn(async move {
            if closing
                .run_until_cancelled(tokio::time::sleep(LINGER))
                .await
                .is_some()
            {
                idle.retire(LINGER).await;
            }
        });
    }

    /// Ends the idle workers.
    pub async fn close(&self) {
        self.closing.cancel();
        self.timers.close();
        self.timers.wait().await;
        self.idle.retire(Duration::ZERO).await;
    }
}
