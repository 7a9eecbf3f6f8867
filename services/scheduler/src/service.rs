//! The gRPC service that launchers dial. It checks what they say and passes it to the scheduler.

use std::sync::atomic::{AtomicU64, Ordering};

use meguri_model::{Host, Offer, RunReport};
use meguri_proto::v1::scheduler_service_server::SchedulerService;
use meguri_proto::v1::{self, join_request};
use meguri_proto::{BadField, Field};
use meguri_store::{Store, StoreError};
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status, Streaming};

use crate::link::{Event, Link, LinkId, News, Orders};
use crate::states;

/// Implements `meguri.v1.SchedulerService`.
pub struct Service {
    store: Store,
    events: mpsc::UnboundedSender<(LinkId, Event)>,
    links_opened: AtomicU64,
}

impl Service {
    pub(crate) fn new(store: Store, events: mpsc::UnboundedSender<(LinkId, Event)>) -> Self {
        Self {
            store,
            events,
            links_opened: AtomicU64::new(0),
        }
    }
}

#[tonic::async_trait]
impl SchedulerService for Service {
    type JoinStream = UnboundedReceiverStream<Result<v1::JoinResponse, Status>>;
    type FetchProblemStream = BoxStream<v1::FetchProblemResponse>;
    type FetchStateStream = BoxStream<v1::FetchStateResponse>;

    async fn join(
        &self,
        request: Request<Streaming<v1::JoinRequest>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        let mut incoming = request.into_inner();
        let (orders, outgoing) = mpsc::unbounded_channel();
        let link = read_hello(incoming.message().await?, orders)?;
        let id = self.links_opened.fetch_add(1, Ordering::Relaxed);
        let events = self.events.clone();
        (events.send((id, Event::Opened(Box::new(link)))))
            .map_err(|_| Status::unavailable("the scheduler is shutting down"))?;

        tokio::spawn(async move {
            loop {
                let request = tokio::select! {
                    request = incoming.message() => request,
                    () = events.closed() => break,
                };
                let Ok(Some(request)) = request else { break };
                match read_news(request) {
                    Ok(news) => drop(events.send((id, Event::Said(news)))),
                    Err(error) => tracing::warn!(%error, "ignored a launcher's message"),
                }
            }
            let _ = events.send((id, Event::Closed));
        });
        Ok(Response::new(UnboundedReceiverStream::new(outgoing)))
    }

    async fn fetch_problem(
        &self,
        request: Request<v1::FetchProblemRequest>,
    ) -> Result<Response<Self::FetchProblemStream>, Status> {
        let id = request.get_ref().id.parse().field("id")?;
        // This also leaves the problem decoded, ready for the tours that will have to be measured.
        let problem = self.store.problem(&id).await.map_err(|error| match error {
            StoreError::NotFound(_) | StoreError::Damaged(_) => {
                Status::data_loss(error.to_string())
            }
            StoreError::Internal(_) => Status::internal(error.to_string()),
            _ => Status::unavailable(error.to_string()),
        })?;
        let encoded = tokio::task::spawn_blocking(move || problem.to_bytes()).await;
        let pieces = meguri_proto::pieces(encoded.map_err(|e| Status::internal(e.to_string()))?);
        let responses = pieces.map(|piece| Ok(v1::FetchProblemResponse { piece }));
        Ok(Response::new(Box::pin(tokio_stream::iter(responses))))
    }

    async fn save_state(
        &self,
        request: Request<Streaming<v1::SaveStateRequest>>,
    ) -> Result<Response<v1::SaveStateResponse>, Status> {
        states::save(&self.store, request.into_inner()).await?;
        Ok(Response::new(v1::SaveStateResponse {}))
    }

    async fn fetch_state(
        &self,
        request: Request<v1::FetchStateRequest>,
    ) -> Result<Response<Self::FetchStateStream>, Status> {
        let job = request.get_ref().job_id.parse().field("job_id")?;
        let pieces = meguri_proto::pieces(states::fetch(&self.store, job).await?);
        let responses = pieces.map(|piece| Ok(v1::FetchStateResponse { piece }));
        Ok(Response::new(Box::pin(tokio_stream::iter(responses))))
    }

    async fn get_version(
        &self,
        _: Request<v1::GetVersionRequest>,
    ) -> Result<Response<v1::GetVersionResponse>, Status> {
        let version = env!("CARGO_PKG_VERSION").into();
        Ok(Response::new(v1::GetVersionResponse { version }))
    }
}

fn read_hello(first: Option<v1::JoinRequest>, orders: Orders) -> Result<Link, BadField> {
    let Some(join_request::Message::Hello(hello)) = first.and_then(|first| first.message) else {
        return Err(BadField::new("hello", "must come first"));
    };
    let texts = [&hello.name, &hello.instance, &hello.host];
    if !texts.iter().all(|text| is_line(text, 200)) {
        return Err(BadField::new("hello", "a name must be one short line"));
    }
    if hello.name.is_empty() || (hello.slots == 0 && hello.hosts.is_empty()) {
        return Err(BadField::new("hello", "a launcher needs a name and a slot"));
    }
    let runs = hello.run_ids.iter().map(|run| run.parse());
    let runs = runs.collect::<Result<_, _>>().field("hello.run_ids")?;
    let offer = Offer {
        name: hello.name,
        instance: hello.instance,
        host: hello.host,
        slots: hello.slots,
        hosts: read_hosts(hello.hosts)?,
        mpi: hello.mpi,
        private: hello.private,
    };
    Ok(Link::new(offer, hello.returning, runs, orders))
}

fn read_hosts(hosts: Vec<v1::Host>) -> Result<Vec<Host>, BadField> {
    let is_sound = |host: &v1::Host| is_line(&host.name, 255) && is_line(&host.fault, 4000);
    if hosts.len() > Host::MOST || !hosts.iter().all(is_sound) {
        let rule = format!("may be up to {}, each told in one line", Host::MOST);
        return Err(BadField::new("hosts", rule));
    }
    Ok(hosts.into_iter().map(Host::from).collect())
}

fn is_line(text: &str, most_bytes: usize) -> bool {
    text.len() <= most_bytes && !text.contains(char::is_control)
}

fn read_news(request: v1::JoinRequest) -> Result<News, BadField> {
    Ok(match request.message.field("message")? {
        join_request::Message::Hello(_) => return Err(BadField::new("hello", "came twice")),
        join_request::Message::Heartbeat(_) => News::Heartbeat,
        join_request::Message::Leaving(_) => News::Leaving,
        join_request::Message::HandBack(run) => News::HandBack(run.parse().field("hand_back")?),
        join_request::Message::Revision(revision) => {
            News::Revision(revision.slots, read_hosts(revision.hosts)?)
        }
        join_request::Message::Report(wire) => {
            // To ignore it might be to miss the run's end, and hold its slots for ever.
            let unreadable = |error| RunReport::lost(format!("a report cannot be read: {error}"));
            let report = wire.report.unwrap_or_default().try_into();
            let report = Box::new(report.unwrap_or_else(unreadable));
            News::Report(
                wire.run_id.parse().field("run_id")?,
                report,
                wire.early_runs,
            )
        }
    })
}
