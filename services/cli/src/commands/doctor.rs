//! `meguri doctor`: tries each thing that a launcher depends on, and says what is wrong.
//!
//! It runs a launcher of its own with no scheduler, so nothing enters the queue or the history.

mod trial;

use std::fmt::Display;
use std::time::Duration;

use clap::Args;
use meguri_launcher::{Config, Launcher, Site};
use meguri_model::{Host, ProblemCache};
use meguri_proto::v1::GetVersionRequest;
use meguri_proto::v1::scheduler_service_client::SchedulerServiceClient;
use meguri_store::Store;
use tokio::time::timeout;
use tracing::subscriber::{NoSubscriber, set_default};

use crate::exit::{Exit, Result};
use crate::flags::{AccessFlags, DatabaseFlag, LauncherFlags};
use crate::output;

/// How long a database or a scheduler may take to answer.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Args)]
pub struct Doctor {
    /// Try these schedulers, as `meguri launcher` would, in place of the database
    #[arg(long = "scheduler", value_name = "URL", value_delimiter = ',')]
    schedulers: Vec<String>,
    /// The ranks of the trial job [default: every slot, or two under Slurm]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=4096))]
    trial_ranks: Option<u32>,
    #[command(flatten)]
    database: DatabaseFlag,
    #[command(flatten)]
    access: AccessFlags,
    #[command(flatten)]
    launcher: LauncherFlags,
}

/// Prints each finding as it is made.
#[derive(Default)]
struct Findings {
    any_fault: bool,
}

impl Findings {
    fn add(&mut self, subject: &str, finding: Result<impl Display, impl Display>) -> Result<()> {
        self.any_fault |= finding.is_err();
        match finding {
            Ok(fact) => say("ok", subject, fact),
            Err(fault) => say("FAULT", subject, fault),
        }
    }

    fn fault(&mut self, subject: &str, fault: impl Display) -> Result<()> {
        self.add(subject, Err::<&str, _>(fault))
    }
}

fn say(verdict: &str, subject: &str, text: impl Display) -> Result<()> {
    output::print(format_args!("{verdict:<5}  {subject:<10} {text}"))
}

impl Doctor {
    pub async fn run(self) -> Result<Exit> {
        // The launcher's warnings would only repeat the findings.
        let is_quiet = std::env::var_os("MEGURI_LOG").is_none();
        let _quiet = is_quiet.then(|| set_default(NoSubscriber::new()));
        let mut findings = Findings::default();
        let library = meguri_rank::mpi_library().unwrap_or("no MPI".into());
        say(
            "ok",
            "build",
            format!("{} with {library}", meguri_rank::VERSION),
        )?;
        if self.schedulers.is_empty() {
            findings.add("database", in_time(self.try_database()).await)?;
        }
        for address in &self.schedulers {
            findings.add("scheduler", in_time(self.try_scheduler(address)).await)?;
        }
        match self.launcher.clone().config("") {
            Ok(config) => self.try_launcher(config, &mut findings).await?,
            Err(error) => findings.fault("launcher", error.message)?,
        }
        Ok(if findings.any_fault {
            Exit::Failed
        } else {
            Exit::Success
        })
    }

    async fn try_database(&self) -> Result<String, String> {
        let url = self.database.url().map_err(|error| error.message)?;
        let store = Store::open(&url, ProblemCache::default()).await;
        let store = store.map_err(|error| error.to_string())?;
        let queue = store.queue().await;
        store.close().await;
        let launchers = queue.map_err(|error| error.to_string())?.launchers.len();
        // The rest of a Postgres URL may hold a password.
        let name = url.strip_prefix("sqlite://").unwrap_or("Postgres");
        Ok(format!("{name} answers; launchers joined: {launchers}"))
    }

    async fn try_scheduler(&self, address: &str) -> Result<String, String> {
        let why = |status: tonic::Status| status.message().to_owned();
        let access = self.access.to(address).map_err(|error| error.message)?;
        // A client's connection has the better words for why there is none.
        access.clone().connect().await.map_err(why)?;
        let channel = access.endpoint().map_err(why)?.connect_lazy();
        let mut scheduler = SchedulerServiceClient::new(access.bearer().over(channel));
        let answer = scheduler
            .get_version(GetVersionRequest {})
            .await
            .map_err(|status| format!("{address}: {}", status.message()))?;
        match (answer.into_inner().version, env!("CARGO_PKG_VERSION")) {
            (theirs, ours) if theirs == ours => Ok(format!("{address} lets this launcher in")),
            (theirs, ours) => Err(format!(
                "{address} has version {theirs}, and this is {ours}"
            )),
        }
    }

    async fn try_launcher(&self, config: Config, findings: &mut Findings) -> Result<()> {
        let mut most_ranks = meguri_model::Setup::MOST_RANKS;
        match &config.site {
            Site::Here {
                mpiexec: Some(mpiexec),
                ..
            }
            | Site::Hosts { mpiexec, .. } => {
                say("ok", "launcher", mpiexec)?;
            }
            Site::Here { .. } => match self.launcher.lack_of_mpi() {
                Some(why) => say("note", "launcher", format!("ranks will be threads: {why}"))?,
                None => say("ok", "launcher", "ranks will be threads")?,
            },
            Site::Slurm { srun, .. } => {
                say("ok", "launcher", srun)?;
                output::note("The trial waits its turn in Slurm's queue; Ctrl-C gives it up.");
                most_ranks = 2;
            }
        }
        let problems = ProblemCache::default();
        let launcher = match Launcher::open(config, problems.clone()).await {
            Ok(launcher) => launcher,
            Err(error) => return findings.fault("launcher", error),
        };
        let offer = launcher.offer();
        for Host { name, slots, fault } in &offer.hosts {
            match fault {
                Some(fault) => findings.fault("host", format!("{name}: {fault}"))?,
                None => say("ok", "host", format!("{name} slots={slots}"))?,
            }
        }
        let ranks = self.trial_ranks.unwrap_or(offer.slots.clamp(1, most_ranks));
        findings.add("trial", trial::run(launcher, &problems, ranks).await)
    }
}

async fn in_time(attempt: impl Future<Output = Result<String, String>>) -> Result<String, String> {
    let silent = |_| Err(format!("no answer within {PATIENCE:?}"));
    timeout(PATIENCE, attempt).await.unwrap_or_else(silent)
}
