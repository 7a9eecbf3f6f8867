//! The commands that act on single jobs, and the list of jobs.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use meguri_client::Client;
use meguri_proto::v1;

use super::call::{Call, within};
use crate::exit::{Error, Exit, Result};
use crate::flags::{JobFilterFlags, ListFlags, OptionFlags, QueueingFlags, duration};
use crate::input::InputFlags;
use crate::output::certificate::ProofFlag;
use crate::output::files::OutputFlags;
use crate::output::progress::Progress;
use crate::output::{self, describe, json};
use crate::warm_start::WarmStartFlags;

#[derive(Args)]
pub struct Submit {
    /// The problem's file, or - for stdin
    file: PathBuf,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    warm_start: WarmStartFlags,
    #[command(flatten)]
    options: OptionFlags,
    #[command(flatten)]
    queueing: QueueingFlags,
}

impl Call for Submit {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let mut request = self.queueing.job_request(self.options.options())?;
        let problem = self.input.read(&self.file)?.into();
        self.warm_start.add_to(&mut request, &problem)?;
        request.problem = Some(client.sources().of(&problem).await?);
        submit(client, request, json).await
    }
}

/// Queues a job and prints its id.
pub async fn submit(client: &Client, request: v1::SubmitJobRequest, json: bool) -> Result<Exit> {
    let job = client.submit_job(request).await?;
    job.warnings.iter().for_each(output::warn);
    if json {
        json::print(&json::of(&job))?;
    } else {
        let status = || {
            describe::status(&v1::Job {
                waiting: None,
                ..job.clone()
            })
        };
        output::note(describe::obstacle(&job).unwrap_or_else(status));
        output::print(&job.id)?;
    }
    Ok(Exit::Success)
}

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    list: ListFlags,
    #[command(flatten)]
    filter: JobFilterFlags,
}

impl Call for List {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let request = v1::ListJobsRequest {
            filter: Some(self.filter.filter()),
            sort: self.list.sort(),
            ..Default::default()
        };
        let jobs = client.list_jobs(request, self.list.to_fetch()).await?;
        print_jobs(&self.list.cut(jobs), json).map(|()| Exit::Success)
    }
}

fn print_jobs(jobs: &[v1::Job], json: bool) -> Result<()> {
    match json {
        true => json::print(&json::list(jobs)),
        false => output::print(describe::jobs(jobs)),
    }
}

#[derive(Args)]
pub struct Show {
    /// The job, such as 42, or the run, such as 42.1
    id: String,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    proof: ProofFlag,
}

impl Call for Show {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let id = self.id;
        if !id.contains('.') {
            if self.proof.is_given() {
                self.proof.write(&client.download_certificate(&id).await?)?;
            }
            let job = client.jobs().get_job(v1::GetJobRequest { id }).await?;
            return show(client, job.into_inner().job, &self.output, json).await;
        }
        if self.proof.is_given() {
            return Err(Error::refused(
                "--proof writes a job's certificate; name the job alone",
            ));
        }
        if !self.output.is_empty() {
            return Err(Error::refused(
                "--output writes a job's tour; name the job alone",
            ));
        }
        let run = client.history().get_run(v1::GetRunRequest { id }).await?;
        match json {
            true => json::print(&json::of(run.get_ref()))?,
            false => output::print(output::runs::run(run.get_ref()))?,
        }
        Ok(Exit::Success)
    }
}

/// Prints a job with its runs, and writes its tour to `files`.
pub async fn show(
    client: &Client,
    job: Option<v1::Job>,
    files: &OutputFlags,
    json: bool,
) -> Result<Exit> {
    files.check_flags(json)?;
    let job = job.unwrap_or_default();
    let job_id = job.id.clone();
    let runs = client
        .jobs()
        .list_runs(v1::ListRunsRequest { job_id })
        .await?;
    let runs = runs.into_inner().runs;
    if json {
        let mut whole = json::of(&job);
        whole["runs"] = json::list(&runs);
        json::print(&whole)?;
    } else {
        files.say(describe::job(&job, &runs))?;
    }
    let lists_routes = !json && job.has_routes() && job.result.is_some();
    if let Some(problem) = (job.problem.as_ref()).filter(|_| lists_routes || !files.is_empty()) {
        let problem = Arc::new(client.download_problem(&problem.id).await?);
        if lists_routes {
            let routes = output::routes::of_job(&job, problem.clone(), files.most_listed())?;
            files.say(format_args!("\n{routes}"))?;
        }
        files.write_job(&job, problem, None)?;
    }
    Ok(Exit::Success)
}

#[derive(Args)]
pub struct Watch {
    /// The job
    id: String,
}

impl Call for Watch {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let mut printed = Ok(());
        let print = |job: &v1::Job| {
            printed = match json {
                true => json::print(&json::of(job)),
                false => output::print(describe::status(job)),
            };
        };
        let job = client.watch_job(&self.id, print).await?;
        printed.map(|()| Exit::of_job(&job))
    }
}

#[derive(Args)]
pub struct Wait {
    /// The jobs
    #[arg(required = true)]
    ids: Vec<String>,
    /// Give up after this long
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
}

impl Call for Wait {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let all = async {
            let (mut jobs, mut obstacles) = (Vec::new(), Progress::logged());
            let mut explain = |job: &v1::Job| {
                if let Some(obstacle) = describe::obstacle(job) {
                    obstacles.show(obstacle);
                }
            };
            for id in &self.ids {
                jobs.push(client.watch_job(id, &mut explain).await?);
            }
            Ok(jobs)
        };
        let jobs = within(self.timeout, all).await?;
        print_jobs(&jobs, json)?;
        Ok(jobs.iter().map(Exit::of_job).fold(Exit::Success, Exit::and))
    }
}

#[derive(Args)]
pub struct Cancel {
    /// The jobs
    #[arg(required = true)]
    ids: Vec<String>,
}

impl Call for Cancel {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let mut jobs = Vec::new();
        for id in self.ids {
            let cancelled = client
                .jobs()
                .cancel_job(v1::CancelJobRequest { id })
                .await?;
            jobs.extend(cancelled.into_inner().job);
        }
        print_jobs(&jobs, json).map(|()| Exit::Success)
    }
}

#[derive(Args)]
pub struct Retry {
    /// The jobs
    #[arg(required = true)]
    ids: Vec<String>,
}

impl Call for Retry {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let mut jobs = Vec::new();
        for id in self.ids {
            let retried = client.jobs().retry_job(v1::RetryJobRequest { id }).await?;
            jobs.extend(retried.into_inner().job);
        }
        print_jobs(&jobs, json).map(|()| Exit::Success)
    }
}
