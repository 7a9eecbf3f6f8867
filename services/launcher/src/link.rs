//! The stream to the scheduler, which is dialled again whenever it breaks.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use meguri_model::{Offer, RunId, RunReport, Task};
use meguri_proto::time::read_duration;
use meguri_proto::v1::{self, join_request, join_response};
use meguri_proto::{BadField, Connection, Field};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep, sleep_until};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status};

use crate::LauncherError;
use crate::context::{Context, REDIAL, Scheduler};
use crate::runs::{News, Runs};

/// The answers that dialling again would not change.
const REFUSALS: [Code; 4] = [
    Code::FailedPrecondition,
    Code::InvalidArgument,
    Code::Unauthenticated,
    Code::PermissionDenied,
];

pub(crate) struct Link {
    context: Arc<Context>,
    /// What the scheduler was last offered.
    offer: Offer,
    /// Whether it has been welcomed before.
    returning: bool,
    runs: Runs,
    /// Whether the present outage has been logged.
    complained: bool,
}

/// What is sent on one stream.
struct Outbox(mpsc::UnboundedSender<v1::JoinRequest>);

impl Outbox {
    fn send(&self, message: join_request::Message) {
        // If this fails the stream has ended, which the next read finds out.
        let message = Some(message);
        let _ = self.0.send(v1::JoinRequest { message });
    }

    fn report(&self, run: RunId, report: RunReport, early_runs: u32) {
        self.send(join_request::Message::Report(join_request::Report {
            run_id: run.to_string(),
            report: Some(report.into()),
            early_runs,
        }));
    }
}

impl Link {
    pub fn new(context: Arc<Context>) -> Self {
        Self {
            offer: context.offer(),
            returning: false,
            runs: Runs::new(context.clone()),
            context,
            complained: false,
        }
    }

    pub async fn serve(
        &mut self,
        schedulers: &[Connection],
        shutdown: &CancellationToken,
    ) -> Result<(), LauncherError> {
        // Time for hung ranks to be killed, and then for that to be reported.
        let patience = self.context.config.grace + Duration::from_secs(2);
        let stop_all = self.context.stop_all.clone();
        let out_of_patience = async {
            shutdown.cancelled().await;
            stop_all.cancel();
            sleep(patience).await;
        };
        tokio::select! {
            served = self.keep_dialling(schedulers, shutdown) => served,
            () = out_of_patience => {
                tracing::warn!("leaving without the scheduler; its runs go on from checkpoints");
                Ok(())
            }
        }
    }

    /// Kills whatever still runs.
    pub async fn close(self) {
        self.runs.close().await;
    }

    async fn keep_dialling(
        &mut self,
        schedulers: &[Connection],
        shutdown: &CancellationToken,
    ) -> Result<(), LauncherError> {
        for channel in schedulers.iter().cycle() {
            let Err(status) = self.converse(channel.clone(), shutdown).await else {
                break;
            };
            if REFUSALS.contains(&status.code()) {
                return Err(LauncherError::Refused(status.message().into()));
            }
            if shutdown.is_cancelled() && self.runs.ids().next().is_none() {
                break;
            }
            if !std::mem::replace(&mut self.complained, true) {
                tracing::warn!(reason = status.message(), "no scheduler; dialling again");
            }
            sleep(REDIAL).await;
        }
        Ok(())
    }

    /// One stream, from its hello to its end. It ends well only after this launcher has left.
    async fn converse(
        &mut self,
        channel: Connection,
        shutdown: &CancellationToken,
    ) -> Result<(), Status> {
        let mut scheduler =
            Scheduler::new(channel).max_decoding_message_size(meguri_proto::LARGEST_MESSAGE);
        self.context.scheduler.send_replace(Some(scheduler.clone()));
        let (outbox, outgoing) = mpsc::unbounded_channel();
        let outbox = Outbox(outbox);
        outbox.send(join_request::Message::Hello(self.hello()));
        let joined = scheduler.join(UnboundedReceiverStream::new(outgoing));
        let mut orders = joined.await?.into_inner();

        let mut leaving = pin!(shutdown.cancelled());
        let mut has_left = false;
        // The heartbeat's period and its next time, once the scheduler has sent its welcome.
        let mut heartbeat = None::<(Duration, Instant)>;
        loop {
            let (period, next_beat) = heartbeat.unwrap_or((Duration::ZERO, Instant::now()));
            tokio::select! {
                order = orders.message() => match order? {
                    Some(order) => {
                        let welcome = self.obey(order, &outbox)?;
                        heartbeat = welcome.map(|period| (period, Instant::now() + period)).or(heartbeat);
                    }
                    None if has_left => return Ok(()),
                    None => return Err(Status::unavailable("the scheduler hung up")),
                },
                () = self.context.slots.changed_from(&self.offer.hosts) => self.revise(&outbox),
                news = self.runs.news(), if heartbeat.is_some() => {
                    // The scheduler must know of a failed host before it places that host's job anew.
                    self.revise(&outbox);
                    match news {
                        News::Report(run, report) => outbox.report(run, *report, self.runs.early_runs()),
                        News::HandedBack(run) => outbox.send(join_request::Message::HandBack(run.to_string())),
                    }
                }
                () = sleep_until(next_beat), if heartbeat.is_some() => {
                    heartbeat = Some((period, Instant::now() + period));
                    outbox.send(join_request::Message::Heartbeat(join_request::Heartbeat {}));
                    self.runs.clocks().for_each(|(run, report)| outbox.report(run, report, 0));
                }
                () = &mut leaving, if !has_left => {
                    has_left = true;
                    outbox.send(join_request::Message::Leaving(join_request::Leaving {}));
                }
            }
        }
    }

    fn hello(&mut self) -> join_request::Hello {
        self.offer = self.context.offer();
        let offer = self.offer.clone();
        join_request::Hello {
            name: offer.name,
            instance: offer.instance,
            host: offer.host,
            slots: offer.slots,
            hosts: offer.hosts.into_iter().map(Into::into).collect(),
            mpi: offer.mpi,
            private: offer.private,
            returning: self.returning,
            run_ids: self.runs.ids().map(|run| run.to_string()).collect(),
        }
    }

    /// Tells the scheduler if the hosts have changed.
    fn revise(&mut self, outbox: &Outbox) {
        let (slots, hosts) = self.context.slots.survey();
        if hosts != self.offer.hosts {
            (self.offer.slots, self.offer.hosts) = (slots, hosts.clone());
            let hosts = hosts.into_iter().map(Into::into).collect();
            let revision = join_request::Revision { slots, hosts };
            outbox.send(join_request::Message::Revision(revision));
        }
    }

    /// Carries out an order. If it is the welcome, returns the heartbeat's period.
    fn obey(
        &mut self,
        order: v1::JoinResponse,
        outbox: &Outbox,
    ) -> Result<Option<Duration>, BadField> {
        match order.message.field("message")? {
            join_response::Message::Welcome(welcome) => {
                tracing::info!(
                    name = self.offer.name,
                    slots = self.offer.slots,
                    "joined a scheduler"
                );
                (self.returning, self.complained) = (true, false);
                // Whatever was sent on an earlier stream may not have been stored.
                (self.runs.histories()).for_each(|(run, report)| outbox.report(run, report, 0));
                return read_duration(welcome.heartbeat, "heartbeat");
            }
            join_response::Message::Start(task) => self.runs.start(Task::try_from(task)?, false),
            join_response::Message::StartEarly(task) => {
                self.runs.start(Task::try_from(task)?, true)
            }
            join_response::Message::Stop(run) => self.runs.stop(run.parse().field("stop")?),
            join_response::Message::Release(run) => {
                self.runs.release(run.parse().field("release")?);
            }
        }
        Ok(None)
    }
}
