//! Follows a submitted job to its end: shows its progress, and cancels it on Ctrl-C.

use std::future::pending;
use std::time::Duration;

use meguri_client::Client;
use meguri_proto::v1;
use tokio::sync::watch;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use crate::exit::Result;
use crate::output::progress::Progress;
use crate::output::{self, describe};
use crate::services::shutdown_signal;

/// Every job is queued for a moment. Only after this long is it said to wait for its turn.
const A_MOMENT: Duration = Duration::from_secs(1);

/// A job that has ended.
pub struct Ended {
    pub job: v1::Job,
    /// Those of its last orderly run, if they were asked for.
    pub statistics: Option<v1::Statistics>,
    /// If it is proven and asked for a certificate, that or why there is none.
    pub certificate: Option<Result<Vec<u8>>>,
    /// Why the database lacks its tour, if it does.
    pub not_stored: Option<String>,
}

pub struct Follower<'a> {
    client: &'a Client,
    /// The job as it was last seen under way.
    pub seen: watch::Sender<v1::Job>,
    pub interrupt: CancellationToken,
    is_quiet: bool,
    wants_statistics: bool,
    /// Whether the job's id would mean nothing to the user, and is left out.
    pub hides_id: bool,
}

impl<'a> Follower<'a> {
    /// Prints the job's warnings, and starts to listen for Ctrl-C.
    pub fn new(
        client: &'a Client,
        job: v1::Job,
        is_quiet: bool,
        wants_statistics: bool,
    ) -> Result<Self> {
        job.warnings.iter().for_each(output::warn);
        Ok(Self {
            client,
            seen: watch::Sender::new(job),
            interrupt: shutdown_signal()?,
            is_quiet,
            wants_statistics,
            hides_id: false,
        })
    }

    pub fn last_seen(&self) -> v1::Job {
        self.seen.borrow().clone()
    }

    /// Ctrl-C cancels the job, which keeps its best tour.
    pub async fn until_ended(&self) -> Result<Ended> {
        let id = self.last_seen().id;
        let cancel = async {
            self.interrupt.cancelled().await;
            let request = v1::CancelJobRequest { id: id.clone() };
            self.client.jobs().cancel_job(request).await?;
            pending::<Result<_>>().await
        };
        let see = |job: &v1::Job| {
            if !job.has_ended() {
                self.seen.send_replace(job.clone());
            }
        };
        let job = tokio::select! {
            ended = self.client.watch_job(&id, see) => ended?,
            failed = cancel => failed?,
            never = self.show_progress() => match never {},
        };
        let mut certificate = None;
        if job.proven && job.options.as_ref().is_some_and(v1::Options::certificate) {
            certificate = Some(
                self.client
                    .download_certificate(&id)
                    .await
                    .map_err(Into::into),
            );
        }
        let mut statistics = None;
        if self.wants_statistics {
            let request = v1::ListRunsRequest { job_id: id };
            let runs = self
                .client
                .jobs()
                .list_runs(request)
                .await?
                .into_inner()
                .runs;
            statistics = runs.into_iter().rev().find_map(|run| run.statistics);
        }
        Ok(Ended {
            job,
            statistics,
            certificate,
            not_stored: None,
        })
    }

    async fn show_progress(&self) -> std::convert::Infallible {
        let (mut progress, mut changes) = (Progress::new(self.is_quiet), self.seen.subscribe());
        loop {
            let mut job = changes.borrow_and_update().clone();
            let is_next = job.state() == v1::JobState::Queued && describe::obstacle(&job).is_none();
            if is_next && timeout(A_MOMENT, changes.changed()).await.is_ok() {
                continue;
            }
            if self.hides_id {
                job.id.clear();
            }
            progress.show(describe::status(&job));
            let _ = changes.changed().await;
        }
    }
}
