//! The task that makes one pass after another.

use std::collections::BTreeMap;
use std::time::Duration;

use futures_util::future::BoxFuture;
use meguri_proto::v1::scheduler_service_server::SchedulerServiceServer;
use meguri_store::{Store, StoreError, Topic};
use prometheus_client::registry::Registry;
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use crate::config::Config;
use crate::fill::Filler;
use crate::lease::Reaper;
use crate::link::{Event, Link, LinkId};
use crate::metrics::Metrics;
use crate::pass::Pass;
use crate::service::Service;

/// How long to wait after a pass has failed.
const RETRY: Duration = Duration::from_millis(200);

/// The scheduler's task.
pub struct Scheduler {
    store: Store,
    config: Config,
    events: mpsc::UnboundedReceiver<(LinkId, Event)>,
    links: BTreeMap<LinkId, Link>,
    reaper: Reaper,
    filler: Filler,
    metrics: Metrics,
}

impl Scheduler {
    /// Makes a scheduler, and the gRPC service by which launchers reach it.
    pub fn new(store: Store, config: Config) -> (Self, SchedulerServiceServer<Service>) {
        let (sender, events) = mpsc::unbounded_channel();
        let service = SchedulerServiceServer::new(Service::new(store.clone(), sender))
            .max_decoding_message_size(meguri_proto::LARGEST_MESSAGE);
        let scheduler = Self {
            store,
            config,
            events,
            links: BTreeMap::new(),
            reaper: Reaper::new(config),
            filler: Filler::default(),
            metrics: Metrics::new(),
        };
        (scheduler, service)
    }

    /// Adds what it counts to `registry`.
    pub fn register(&self, registry: &mut Registry) {
        self.metrics.register(registry);
    }

    /// Schedules until `shutdown`, and then hangs up on the launchers, whose runs go on.
    pub fn run(mut self, shutdown: CancellationToken) -> BoxFuture<'static, ()> {
        Box::pin(async move {
            // A pass that is cut short is rolled back, like one that fails.
            tokio::select! {
                biased;
                () = shutdown.cancelled() => {}
                () = self.make_passes() => {}
            }
        })
    }

    async fn make_passes(&mut self) {
        let mut queue = self.store.subscribe(Topic::Queue);
        let (mut failure, mut may_rest) = (None, true);
        loop {
            if may_rest {
                tokio::select! {
                    () = queue.changed() => {}
                    Some((link, event)) = self.events.recv() => self.hear(link, event),
                }
            }
            match self.pass().await {
                Ok(is_cut_short) => {
                    may_rest = !is_cut_short;
                    if failure.take().is_some() {
                        tracing::info!("the database answers again");
                    }
                }
                Err(mut error) => {
                    if let StoreError::NotText = error {
                        error = self.store.mend_text().await.err().unwrap_or(error);
                    }
                    if failure.replace(error.to_string()) != failure {
                        tracing::warn!("{error}; trying again");
                    }
                    (may_rest, self.filler) = (false, Filler::default());
                    self.reaper.excuse_everyone();
                    tokio::time::sleep(RETRY).await;
                }
            }
        }
    }

    /// Makes one pass, and says whether it left work for the next. If it fails, no launcher has
    /// heard of it.
    async fn pass(&mut self) -> Result<bool, StoreError> {
        // News is gathered once the lock is held, so that what came meanwhile shares this commit.
        let store = self.store.clone();
        let dispatch = store.dispatch().await;
        while let Ok((link, event)) = self.events.try_recv() {
            self.hear(link, event);
        }
        let mut pass = Pass::new(dispatch?, self.config);
        let is_cut_short = (pass.make(&self.links, &mut self.reaper, &mut self.filler)).await?;
        let orders = pass.commit(&self.metrics).await?;

        self.links.values_mut().for_each(Link::stored);
        for (id, order) in orders {
            if (self.links.get_mut(&id)).is_some_and(|link| !link.send(order)) {
                self.links.remove(&id);
            }
        }
        Ok(is_cut_short)
    }

    fn hear(&mut self, id: LinkId, event: Event) {
        match event {
            Event::Opened(link) => drop(self.links.insert(id, *link)),
            Event::Closed => drop(self.links.remove(&id)),
            Event::Said(news) => (self.links.get_mut(&id)).map_or((), |link| link.hear(news)),
        }
    }
}
