//! `meguri solve`: one job from its file to its tour.

mod board;
mod follow;
mod local;
mod unstored;

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use jiff::Timestamp;
use meguri_client::{Access, Client};
use meguri_proto::v1;
use meguri_store::Storable;
use meguri_tsp::Problem;

use crate::exit::{Error, Exit, Result};
use crate::flags::{OptionFlags, QueueingFlags, Target, TargetFlags};
use crate::input::{InputFlags, Loaded};
use crate::machine;
use crate::output::answer::{Answer, print_no_tour_json};
use crate::output::certificate::ProofFlag;
use crate::output::files::OutputFlags;
use crate::output::{self, describe};
use crate::warm_start::WarmStartFlags;
use board::Board;
use follow::{Ended, Follower};
use local::Local;

#[derive(Args)]
pub struct Solve {
    /// The problem's file, or - for stdin
    file: PathBuf,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    proof: ProofFlag,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    warm_start: WarmStartFlags,
    #[command(flatten)]
    options: OptionFlags,
    #[command(flatten)]
    queueing: QueueingFlags,
    #[command(flatten)]
    target: TargetFlags,
}

impl Solve {
    pub async fn run(self, process_start: Timestamp) -> Result<Exit> {
        self.output.check_flags(self.target.json)?;
        let mut options = self.options.clone().options();
        if self.proof.is_given() {
            options.certificate = Some(true);
        }
        let request = self.queueing.job_request(options)?;
        match self.target.target()? {
            Target::Server(server) => self.on_server(server, request, process_start).await,
            Target::Database(database) => self.here(&database, request, process_start).await,
        }
    }

    async fn on_server(
        &self,
        server: Access,
        mut request: v1::SubmitJobRequest,
        process_start: Timestamp,
    ) -> Result<Exit> {
        let loaded = self.input.load(&self.file)?;
        self.complete(&mut request, &loaded)?;
        let client = server.connect().await?;
        if let Some(board) = Board::of(&loaded, &request)? {
            let solve = async |request, problem: Arc<Problem>| {
                self.follow(&client, request, &problem).await
            };
            return board
                .solve(solve)
                .await?
                .deliver(&self.output, self.target.json);
        }
        let ended = self.follow(&client, request, &loaded.problem).await?;
        self.deliver(&ended, &loaded, process_start)
    }

    /// Runs one job on a server.
    async fn follow(
        &self,
        client: &Client,
        mut request: v1::SubmitJobRequest,
        problem: &Problem,
    ) -> Result<Ended> {
        request.problem = Some(client.sources().of(problem).await?);
        let job = client.submit_job(request).await?;
        let follower = Follower::new(client, job, self.quiet, self.target.json)?;
        follower.until_ended().await.map_err(|error| {
            let (why, id) = (error.message, follower.last_seen().id);
            let advice =
                format!("job {id} is still on the server; follow it with `meguri watch {id}`");
            Error::new(error.exit, format!("{why}\n{advice}"))
        })
    }

    /// The file is read once, while the services start, and every service then shares that copy.
    async fn here(
        &self,
        database: &str,
        mut request: v1::SubmitJobRequest,
        process_start: Timestamp,
    ) -> Result<Exit> {
        let options = request.options.get_or_insert_default();
        let cores = || machine::cores().max(options.groups.unwrap_or(1));
        options.ranks = Some(options.ranks.unwrap_or_else(cores));
        if options.transport() == v1::Transport::Unspecified {
            options.set_transport(v1::Transport::Threads);
        }
        let (input, file) = (self.input.clone(), self.file.clone());
        let reading = tokio::task::spawn_blocking(move || {
            let loaded = input.load(&file)?;
            Ok::<_, Error>((Storable::new(loaded.problem.clone()), loaded))
        });
        let mut local = Local::start(database, options, self.quiet, self.target.json).await?;
        let solved = async {
            let (storable, loaded) = reading.await.map_err(Error::refused)??;
            self.complete(&mut request, &loaded)?;
            if let Some(board) = Board::of(&loaded, &request)? {
                let solve = async |request, problem: Arc<Problem>| {
                    local
                        .solve(request, &problem, Storable::new(problem.clone()))
                        .await
                };
                return board
                    .solve(solve)
                    .await?
                    .deliver(&self.output, self.target.json);
            }
            let ended = local.solve(request, &loaded.problem, storable).await?;
            self.deliver(&ended, &loaded, process_start)
        };
        let exit = solved.await;
        local.close().await;
        exit
    }

    /// Does what has to wait until the problem is read.
    fn complete(&self, request: &mut v1::SubmitJobRequest, loaded: &Loaded) -> Result<()> {
        let Loaded { problem, drill } = loaded;
        let inputs = self.input.paths(&self.file);
        // Options that do not suit the problem are refused with the job.
        if !self.output.is_empty()
            && let Some(Ok(task)) = request.options.as_ref().map(|it| it.task(problem.clone()))
        {
            self.output.check(&task, drill.as_ref(), &inputs)?;
        }
        self.proof.check(&inputs)?;
        self.warm_start.add_to(request, problem)
    }

    /// Gives the tour and the certificate, each whatever becomes of the other.
    fn deliver(&self, ended: &Ended, loaded: &Loaded, process_start: Timestamp) -> Result<Exit> {
        let written = match &ended.certificate {
            _ if !self.proof.is_given() => Ok(()),
            Some(file) => (file.as_ref().map_err(Error::clone)).and_then(|it| self.proof.write(it)),
            None => {
                output::warn("no certificate was written, since the proof was not finished");
                Ok(())
            }
        };
        let exit = self.deliver_tour(ended, loaded, process_start);
        written.and(exit)
    }

    /// Prints the tour and writes it to its files.
    fn deliver_tour(
        &self,
        ended: &Ended,
        loaded: &Loaded,
        process_start: Timestamp,
    ) -> Result<Exit> {
        let Loaded { problem, drill } = loaded;
        let (job, statistics) = (&ended.job, ended.statistics.as_ref());
        if job.state() == v1::JobState::Failed {
            if job.no_tour && self.target.json && job.options.as_ref().is_some_and(|it| it.prove())
            {
                print_no_tour_json(job, ended.not_stored.is_none())?;
            }
            let name = if job.id.is_empty() {
                "the job".into()
            } else {
                format!("job {}", job.id)
            };
            return Err(Error::new(
                Exit::Failed,
                format!("{name} failed: {}", job.error),
            ));
        }
        let Some(answer) = Answer::new(job, problem)? else {
            output::note(describe::status(job));
            return Ok(Exit::of_job(job));
        };
        let printed = match self.target.json {
            true => answer.print_json(statistics, ended.not_stored.is_none(), process_start),
            false => (answer.text(self.output.most_listed())).and_then(|it| self.output.say(it)),
        };
        let totals = job.result.as_ref().and_then(|result| result.route_totals);
        if let Some(totals) = totals.filter(|it| it.unserved > 0 && self.target.json) {
            let stops = describe::count(totals.unserved, "stop is", "stops are");
            output::warn(format_args!("{stops} not served; `unserved` says why"));
        }
        // After a hangup there is no terminal to print on, and the files are all that is left.
        let written = self.output.write_job(job, problem.clone(), drill.as_ref());
        if let Some(why) = &ended.not_stored {
            output::warn(format_args!("the tour was not stored: {why}"));
        }
        written.and(printed).map(|()| match Exit::of_job(job) {
            Exit::Success if ended.not_stored.is_some() => Exit::Unavailable,
            exit => exit,
        })
    }
}
