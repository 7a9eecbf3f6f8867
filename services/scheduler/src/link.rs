//! What the scheduler knows of one connected launcher, and what it may tell it.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use meguri_model::{Host, Offer, RunId, RunReport, Task};
use meguri_proto::time::duration;
use meguri_proto::v1::{JoinResponse, join_response};
use meguri_store::Session;
use tokio::sync::mpsc;
use tonic::Status;

/// The most that one launcher gets. More would hardly make the passes cheaper.
const MOST_EARLY_RUNS: u32 = 24;

/// Tells connections apart. Later ones have higher numbers.
pub(crate) type LinkId = u64;

pub(crate) type Orders = mpsc::UnboundedSender<Result<JoinResponse, Status>>;

/// Something that happened on a connection.
pub(crate) enum Event {
    Opened(Box<Link>),
    Said(News),
    Closed,
}

/// Something that a launcher said after its hello.
pub(crate) enum News {
    Heartbeat,
    /// With how many early runs it would take.
    Report(RunId, Box<RunReport>, u32),
    /// It has let go of an early run that never began.
    HandBack(RunId),
    Leaving,
    /// Its slots and its hosts are now these.
    Revision(u32, Vec<Host>),
}

/// A decision of a pass, to be carried out once the pass is committed.
pub(crate) enum Order {
    Welcome(Session, Duration),
    Start {
        task: Box<Task>,
        is_early: bool,
    },
    Stop(RunId),
    Release(RunId),
    /// Ends the connection, with an error unless the launcher asked to leave.
    HangUp(Option<Status>),
}

pub(crate) struct Link {
    pub offer: Offer,
    pub returning: bool,
    /// Set once the launcher has been welcomed.
    pub session: Option<Session>,
    /// The runs that it holds.
    pub runs: HashSet<RunId>,
    /// Those of them that it has been told to stop.
    pub stopping: HashSet<RunId>,
    pub leaving: bool,
    /// Whether a heartbeat has come that is not stored yet.
    pub heartbeat: bool,
    /// Whether its offer has changed since it was stored.
    pub revised: bool,
    /// The news that is not stored yet, as one report a run.
    pub reports: BTreeMap<RunId, RunReport>,
    /// How many runs beyond its slots it asked for with that news.
    pub early_runs: u32,
    orders: Orders,
}

impl Link {
    pub fn new(offer: Offer, returning: bool, runs: HashSet<RunId>, orders: Orders) -> Self {
        Self {
            offer,
            returning,
            session: None,
            runs,
            stopping: HashSet::new(),
            leaving: false,
            heartbeat: false,
            revised: false,
            reports: BTreeMap::new(),
            early_runs: 0,
            orders,
        }
    }

    pub fn hear(&mut self, news: News) {
        match news {
            News::Heartbeat => self.heartbeat = true,
            News::Leaving => self.leaving = true,
            News::Revision(slots, hosts) => {
                (self.offer.slots, self.offer.hosts, self.revised) = (slots, hosts, true);
            }
            News::Report(run, report, early_runs) if self.runs.contains(&run) => {
                self.reports.entry(run).or_default().absorb(*report);
                self.early_runs = early_runs.min(MOST_EARLY_RUNS);
            }
            News::Report(..) => {}
            News::HandBack(run) => {
                self.forget(run);
                self.early_runs = 0;
            }
        }
    }

    /// Notes that the news so far is on disk.
    pub fn stored(&mut self) {
        (self.heartbeat, self.revised, self.early_runs) = (false, false, 0);
        self.reports.clear();
    }

    fn forget(&mut self, run: RunId) {
        self.runs.remove(&run);
        self.stopping.remove(&run);
    }

    /// Sends an order, and says whether the connection is to stay open.
    pub fn send(&mut self, order: Order) -> bool {
        let message = match order {
            Order::Welcome(session, heartbeat) => {
                self.session = Some(session);
                let heartbeat = Some(duration(heartbeat));
                join_response::Message::Welcome(join_response::Welcome { heartbeat })
            }
            Order::Start { task, is_early } => {
                self.runs.insert(task.run);
                match is_early {
                    true => join_response::Message::StartEarly((*task).into()),
                    false => join_response::Message::Start((*task).into()),
                }
            }
            Order::Stop(run) => {
                self.stopping.insert(run);
                join_response::Message::Stop(run.to_string())
            }
            Order::Release(run) => {
                self.forget(run);
                join_response::Message::Release(run.to_string())
            }
            Order::HangUp(error) => {
                if let Some(error) = error {
                    let _ = self.orders.send(Err(error));
                }
                return false;
            }
        };
        let message = Some(message);
        self.orders.send(Ok(JoinResponse { message })).is_ok()
    }
}
