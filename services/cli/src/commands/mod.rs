//! The commands, and the way from each to the code that runs it.

mod batch;
mod batch_file;
mod batch_submit;
mod call;
mod check;
mod database;
mod doctor;
mod history;
mod jobs;
mod manual;
mod queue;
mod solve;
mod summary;
mod token;

use std::path::PathBuf;
use std::pin::Pin;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use jiff::Timestamp;
use tokio::runtime::Builder;

use crate::config;
use crate::exit::{Error, Exit, Result};
use crate::flags::TransportFlag;
use crate::services::{self, LogFlags};
use call::Remote;

/// Finds short travelling-salesperson tours, from one command to a cluster.
#[derive(Parser)]
#[command(name = "meguri", version, propagate_version = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

impl Cli {
    /// Every command with every flag.
    fn whole() -> clap::Command {
        config::with_config(Self::command())
    }

    pub fn read() -> Result<Self> {
        let matches = config::matches(Self::whole())?;
        Ok(Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()))
    }

    pub fn run(self, process_start: Timestamp) -> Result<Exit> {
        self.command.run(process_start)
    }
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem and print its tour
    Solve(Box<solve::Solve>),
    /// Say how a file is understood, and measure a tour
    Check(Box<check::Check>),
    /// Queue a job and print its id
    Submit(Box<Remote<jobs::Submit>>),
    /// Submit and follow many jobs at once
    Batch(Box<Remote<batch::Batch>>),
    /// List jobs
    Jobs(Remote<jobs::List>),
    /// Show a job with its runs, or one run with its convergence
    Show(Remote<jobs::Show>),
    /// Print each change of a job until it ends
    Watch(Remote<jobs::Watch>),
    /// Wait for jobs to end
    Wait(Remote<jobs::Wait>),
    /// Stop jobs, keeping their best tours
    Cancel(Remote<jobs::Cancel>),
    /// Queue failed or cancelled jobs again
    Retry(Remote<jobs::Retry>),
    /// List runs
    Runs(Remote<history::Runs>),
    /// Queue the search of a run again, and print the new job's id
    Rerun(Remote<history::Rerun>),
    /// Show the job with the shortest tour ever found for a problem
    Best(Remote<history::Best>),
    /// Give the statistics of jobs, grouped by their options or labels
    Summary(Remote<summary::Summary>),
    /// Say by how much each setting differs from a baseline, with a confidence interval
    Compare(Remote<summary::Compare>),
    /// Print jobs or runs as CSV or JSON Lines
    Export(Remote<history::Export>),
    /// List the launchers, or drain one
    Launchers(Remote<queue::Launchers>),
    /// Pause or resume the queue
    Queue(Remote<queue::Queue>),
    /// Run the api, the scheduler and a launcher in one process
    Serve(Box<Daemon<services::Serve>>),
    /// Run the service that clients call
    Api(Daemon<services::Api>),
    /// Run the service that hands jobs to launchers
    Scheduler(Daemon<services::Scheduler>),
    /// Run the service that starts ranks on this machine
    Launcher(Box<Daemon<services::Launcher>>),
    /// Make, list and revoke the tokens that let clients and launchers in
    Token(token::Token),
    /// Back the database up, copy it to Postgres, or prune it
    Database(database::Database),
    /// Start a trial job, and explain what is wrong with this set-up
    Doctor(Box<doctor::Doctor>),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write a man page for each command into a folder
    ManPages { folder: PathBuf },
    /// Be a process that a launcher has started
    #[command(hide = true)]
    Rank { transport: TransportFlag },
}

/// A service, and how it logs.
#[derive(Args)]
struct Daemon<S: Args> {
    #[command(flatten)]
    service: S,
    #[command(flatten)]
    log: LogFlags,
}

impl<S: Args> Daemon<S> {
    /// Runs it. Dispatch is a chain of short steps, which one thread takes faster than several
    /// that wake each other; only an api by itself has much to do side by side.
    fn run(self, threads: fn() -> Builder, run: impl AsyncFnOnce(S) -> Result<()>) -> Result<Exit> {
        self.log.start("error,meguri=info")?;
        let work = async { run(self.service).await.map(|()| Exit::Success) };
        block_on(threads(), Box::pin(work))
    }
}

impl Command {
    fn run(self, process_start: Timestamp) -> Result<Exit> {
        match self {
            Self::Solve(solve) => command(solve.run(process_start)),
            Self::Check(check) => check.run(),
            Self::Submit(submit) => command(submit.run()),
            Self::Batch(batch) => command(batch.run()),
            Self::Jobs(list) => command(list.run()),
            Self::Show(show) => command(show.run()),
            Self::Watch(watch) => command(watch.run()),
            Self::Wait(wait) => command(wait.run()),
            Self::Cancel(cancel) => command(cancel.run()),
            Self::Retry(retry) => command(retry.run()),
            Self::Runs(runs) => command(runs.run()),
            Self::Rerun(rerun) => command(rerun.run()),
            Self::Best(best) => command(best.run()),
            Self::Summary(summary) => command(summary.run()),
            Self::Compare(compare) => command(compare.run()),
            Self::Export(export) => command(export.run()),
            Self::Launchers(launchers) => command(launchers.run()),
            Self::Queue(queue) => command(queue.run()),
            Self::Serve(it) => it.run(Builder::new_current_thread, services::Serve::run),
            Self::Api(it) => it.run(Builder::new_multi_thread, services::Api::run),
            Self::Scheduler(it) => it.run(Builder::new_current_thread, services::Scheduler::run),
            Self::Launcher(it) => it.run(Builder::new_current_thread, services::Launcher::run),
            Self::Token(token) => command(token.run()),
            Self::Database(database) => command(database.run()),
            Self::Doctor(doctor) => command(doctor.run()),
            Self::Completions { shell } => manual::completions(Cli::whole(), shell),
            Self::ManPages { folder } => manual::man_pages(Cli::whole(), &folder),
            Self::Rank { transport } => match meguri_rank::run_process(transport.into()) {
                Ok(()) => Ok(Exit::Success),
                Err(error) => Err(Error::new(Exit::Failed, error)),
            },
        }
    }
}

/// Runs a command on this thread alone, which is quickest to start and leaves the cores to ranks.
fn command(work: impl Future<Output = Result<Exit>>) -> Result<Exit> {
    LogFlags::default().start("error,meguri_scheduler=warn,meguri_launcher=warn")?;
    block_on(Builder::new_current_thread(), Box::pin(work))
}

/// Boxed, so that the runtime is compiled once and not for each command.
type Work<'a> = Pin<Box<dyn Future<Output = Result<Exit>> + 'a>>;

fn block_on(mut builder: Builder, work: Work<'_>) -> Result<Exit> {
    let runtime = builder.enable_all().build().map_err(Error::unavailable)?;
    let done = runtime.block_on(work);
    runtime.shutdown_background();
    done
}
