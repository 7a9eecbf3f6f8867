//! `meguri batch`, and those of its commands that act on a batch already submitted.

use std::time::Duration;

use clap::{Args, Subcommand};
use meguri_client::Client;
use meguri_proto::v1;

use super::batch_submit::Submit;
use super::call::{Call, within};
use crate::exit::{Exit, Result};
use crate::flags::duration;
use crate::output::progress::Progress;
use crate::output::{self, describe, json};

/// How often a wait for a batch asks why its jobs do not start.
const EXPLAIN_EVERY: Duration = Duration::from_secs(5);

#[derive(Args)]
pub struct Batch {
    #[command(subcommand)]
    command: BatchCommand,
}

#[derive(Subcommand)]
enum BatchCommand {
    /// Queue the jobs of a TOML file, or a sweep over problem files, and print the batch's id
    Submit(Box<Submit>),
    /// List batches, newest first
    List {
        /// How many to list
        #[arg(long, value_name = "N", default_value_t = 50)]
        #[arg(value_parser = clap::value_parser!(i32).range(1..=1000))]
        limit: i32,
    },
    /// Count a batch's jobs by state; `meguri jobs --batch BATCH` lists them
    Show(Named),
    /// Print the counts as they change, until every job has ended
    Watch(Named),
    /// Wait for every job to end
    Wait {
        #[command(flatten)]
        batch: Named,
        /// Give up after this long
        #[arg(long, value_name = "TIME", value_parser = duration)]
        timeout: Option<Duration>,
    },
    /// Cancel the jobs that have not ended
    Cancel(Named),
    /// Queue the failed jobs again
    Retry {
        #[command(flatten)]
        batch: Named,
        /// And the cancelled ones
        #[arg(long = "cancelled")]
        include_cancelled: bool,
    },
}

#[derive(Args)]
struct Named {
    /// The batch's id, or its name, which means the newest batch of that name
    #[arg(value_name = "BATCH")]
    id: String,
}

impl Call for Batch {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let mut stub = client.batches();
        let batch = match self.command {
            BatchCommand::Submit(submit) => return submit.run(client, json).await,
            BatchCommand::List { limit } => return list(client, limit, json).await,
            BatchCommand::Watch(Named { id }) => return watch(client, &id, json).await,
            BatchCommand::Wait { batch, timeout } => {
                let batch = within(timeout, follow(client, &batch.id, |_| {})).await?;
                return print(&batch, json).map(|()| Exit::of_batch(&batch));
            }
            BatchCommand::Show(Named { id }) => {
                let request = v1::GetBatchRequest { id };
                stub.get_batch(request).await?.into_inner().batch
            }
            BatchCommand::Cancel(Named { id }) => {
                let request = v1::CancelBatchRequest { id };
                stub.cancel_batch(request).await?.into_inner().batch
            }
            BatchCommand::Retry {
                batch: Named { id },
                include_cancelled,
            } => {
                let request = v1::RetryBatchRequest {
                    id,
                    include_cancelled,
                };
                let response = stub.retry_batch(request).await?.into_inner();
                let jobs = describe::count(response.retried, "job", "jobs");
                output::note(format_args!("{jobs} queued again"));
                response.batch
            }
        };
        print(&batch.unwrap_or_default(), json).map(|()| Exit::Success)
    }
}

fn print(batch: &v1::Batch, json: bool) -> Result<()> {
    match json {
        true => json::print(&json::of(batch)),
        false => output::print(describe::batches(std::slice::from_ref(batch))),
    }
}

async fn list(client: &Client, page_size: i32, json: bool) -> Result<Exit> {
    let request = v1::ListBatchesRequest {
        page_size,
        ..Default::default()
    };
    let listed = client.batches().list_batches(request).await?.into_inner();
    match json {
        true => json::print(&json::list(&listed.batches))?,
        false => output::print(describe::batches(&listed.batches))?,
    }
    Ok(Exit::Success)
}

async fn watch(client: &Client, id: &str, json: bool) -> Result<Exit> {
    let mut printed = Ok(());
    let print = |batch: &v1::Batch| {
        printed = match json {
            true => json::print(&json::of(batch)),
            false => output::print(describe::batch_status(batch)),
        };
    };
    let batch = follow(client, id, print).await?;
    printed.map(|()| Exit::of_batch(&batch))
}

/// Watches a batch to its end. Meanwhile, says on stderr what holds up its oldest waiting job.
async fn follow(client: &Client, id: &str, changed: impl FnMut(&v1::Batch)) -> Result<v1::Batch> {
    let request = v1::ListJobsRequest {
        filter: Some(v1::Filter {
            batch_id: id.into(),
            states: vec![v1::JobState::Queued.into()],
            ..Default::default()
        }),
        sort: v1::Sort::Oldest.into(),
        ..Default::default()
    };
    let explain = async {
        let mut obstacles = Progress::logged();
        loop {
            // If this fails, so does the watch, which then says why.
            let oldest = client
                .list_jobs(request.clone(), 1)
                .await
                .unwrap_or_default();
            if let Some(obstacle) = oldest.first().and_then(describe::obstacle) {
                obstacles.show(obstacle);
            }
            tokio::time::sleep(EXPLAIN_EVERY).await;
        }
    };
    tokio::select! {
        ended = client.watch_batch(id, changed) => Ok(ended?),
        never = explain => never,
    }
}
