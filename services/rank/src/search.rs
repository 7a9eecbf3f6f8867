//! The two ends of a running search: the [`Reporter`] that its ranks hold, and the [`Search`] that
//! an async task waits on. The ranks never wait for that task.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use meguri_engine::{Solver, ThreadError, Threaded};
use meguri_interface::{
    Checkpoints, Improvement, LARGEST_CERTIFICATE, Observer, Outcome, Proven, SearchError,
    TracePoint, Tree, Usage,
};
use meguri_model::{Checkpoint, Ending, RunReport, Setup, Statistics};
use meguri_tsp::Problem;
use tokio::sync::{Notify, mpsc};

use crate::news::News;
use crate::usage;

/// A search under way. Dropping it stops the search.
pub struct Search {
    shared: Arc<Shared>,
    started: Instant,
    end: mpsc::UnboundedReceiver<RunReport>,
    next_checkpoint: Instant,
}

/// What a rank reports to.
#[derive(Clone)]
pub(crate) struct Reporter {
    pub started: Instant,
    started_on_clock: Timestamp,
    shared: Arc<Shared>,
    end: mpsc::UnboundedSender<RunReport>,
}

/// What becomes of the state of a search.
pub(crate) enum Keeping {
    Nothing,
    /// It is saved. The search goes on from these bytes, unless they are empty.
    State(Vec<u8>),
}

struct Shared {
    stop: AtomicBool,
    keeping: Mutex<Keeping>,
    news: Mutex<News>,
    /// Wakes the task when the first news since a report comes, or urgent news.
    has_news: Notify,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How long to wait before the next checkpoint, each of which is measured and written to disk.
fn checkpoint_gap(elapsed: Duration, cities: usize) -> Duration {
    let by_age = (elapsed / 10).clamp(Duration::from_millis(250), Duration::from_secs(5));
    by_age.max(Duration::from_micros(10) * cities as u32)
}

impl Search {
    /// Starts the clock of a search.
    pub(crate) fn begin(keeping: Keeping) -> (Self, Reporter) {
        let started = Instant::now();
        let shared = Arc::new(Shared {
            stop: AtomicBool::new(false),
            keeping: Mutex::new(keeping),
            news: Mutex::default(),
            has_news: Notify::new(),
        });
        let (end_sender, end) = mpsc::unbounded_channel();
        let reporter = Reporter {
            started,
            started_on_clock: Timestamp::now(),
            shared: shared.clone(),
            end: end_sender,
        };
        let search = Self {
            shared,
            started,
            end,
            next_checkpoint: started + checkpoint_gap(Duration::ZERO, 0),
        };
        (search, reporter)
    }

    /// Asks the ranks to stop and report their best tour.
    pub fn stop(&self) {
        self.shared.stop.store(true, Ordering::Relaxed);
    }

    /// The next checkpoint, or the last report, which has an ending. Safe to cancel.
    pub async fn report(&mut self) -> RunReport {
        loop {
            let (is_empty, is_urgent) = {
                let news = lock(&self.shared.news);
                (news.is_empty(), news.is_urgent())
            };
            let due = tokio::time::sleep_until(self.next_checkpoint.into());
            tokio::select! {
                biased;
                last = self.end.recv() => {
                    return last.unwrap_or_else(|| RunReport::lost("the ranks ended in silence"));
                }
                () = async {}, if is_urgent => return self.checkpoint(),
                () = due, if !is_empty => return self.checkpoint(),
                () = self.shared.has_news.notified() => {}
            }
        }
    }

    fn checkpoint(&mut self) -> RunReport {
        let (mut news, elapsed) = (lock(&self.shared.news), self.started.elapsed());
        let cities = news.best.as_ref().map_or(0, |tour| tour.order.len());
        self.next_checkpoint = Instant::now() + checkpoint_gap(elapsed, cities);
        RunReport {
            elapsed,
            ..news.take()
        }
    }

    /// The state that the search has saved since this was last called. A report follows each.
    pub(crate) fn take_state(&self) -> Option<Vec<u8>> {
        lock(&self.shared.news).state.take()
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.stop();
    }
}

/// Checks a task against its problem, as the api did when the job came in.
pub(crate) fn prepare(problem: Arc<Problem>, settings: Setup) -> Result<Solver, String> {
    let task = settings.task(problem).map_err(|error| error.to_string())?;
    Solver::for_task(task, settings.search, settings.proof, settings.ranks)
        .map_err(|error| error.to_string())
}

impl Reporter {
    /// Ends the run with the best tour so far. Only the first ending is heard.
    pub fn end(&self, ending: Ending) {
        let checkpoint = lock(&self.shared.news).best.clone();
        self.send_last(checkpoint, ending);
    }

    fn send_last(&self, checkpoint: Option<Checkpoint>, ending: Ending) {
        let mut news = lock(&self.shared.news);
        let certificate = news.proven.take().and_then(|proven| proven.certificate);
        let certificate = certificate.filter(|file| file.len() <= LARGEST_CERTIFICATE);
        // This fails only when nobody waits for the search any more.
        let _ = self.end.send(RunReport {
            elapsed: self.started.elapsed(),
            checkpoint,
            traces: Vec::new(),
            warning: news.warning.take(),
            certificate: certificate.map(Arc::from),
            ending: Some(ending),
        });
    }

    fn has_proven_no_tour(&self) -> bool {
        (lock(&self.shared.news).proven.as_ref()).is_some_and(|proven| proven.is_infeasible)
    }

    fn tell(&self, add: impl FnOnce(&mut News)) {
        let mut news = lock(&self.shared.news);
        let was_empty = news.is_empty();
        add(&mut news);
        if was_empty || news.is_urgent() {
            self.shared.has_news.notify_one();
        }
    }
}

impl Threaded for Reporter {
    fn concluded(&self, solved: Result<Option<Outcome>, SearchError>) {
        match solved {
            Ok(None) => {}
            Ok(Some(outcome)) => {
                let statistics = Statistics {
                    version: env!("CARGO_PKG_VERSION").into(),
                    search_started: self.started_on_clock,
                    stop_reason: outcome.stop_reason,
                    ranks: outcome.ranks,
                };
                let checkpoint = Checkpoint {
                    order: outcome.order,
                    lower_bound: outcome.lower_bound,
                    tree: lock(&self.shared.news).tree,
                    rank: statistics.first_best().map_or(0, |(rank, _)| rank),
                };
                self.send_last(Some(checkpoint), Ending::Stopped(statistics));
            }
            Err(SearchError::NoTour(fault)) if self.has_proven_no_tour() => {
                self.end(Ending::NoTour(format!(
                    "there is no tour: it is proven that no valid tour exists. At best, {fault}"
                )));
            }
            Err(SearchError::NoTour(_)) if self.cancelled() => self.end(Ending::Withdrawn),
            Err(error @ SearchError::NoTour(_)) => self.end(Ending::Failed(error.to_string())),
            Err(error) => self.end(Ending::Lost(error.to_string())),
        }
    }

    fn lost(&self, error: ThreadError) {
        self.end(Ending::Lost(error.to_string()));
    }
}

impl Observer for Reporter {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        let best = Some(Checkpoint {
            order: improvement.order.to_vec(),
            lower_bound: improvement.lower_bound,
            tree: lock(&self.shared.news).tree,
            rank: improvement.rank,
        });
        self.tell(|news| (news.best, news.is_best_new) = (best, true));
    }

    fn cancelled(&self) -> bool {
        self.shared.stop.load(Ordering::Relaxed)
    }

    fn usage(&self) -> Usage {
        usage::of_this_thread()
    }

    fn traced(&mut self, rank: u32, point: TracePoint) {
        self.tell(|news| news.trace(rank, point));
    }

    fn progressed(&mut self, lower_bound: Option<f64>, tree: Tree) {
        self.tell(|news| news.progress(lower_bound, tree));
    }

    fn proved(&mut self, proven: Proven) {
        lock(&self.shared.news).proven = Some(proven);
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        let keeps_state = matches!(*lock(&self.shared.keeping), Keeping::State(_));
        if keeps_state { Some(self) } else { None }
    }
}

impl Checkpoints for Reporter {
    fn load(&mut self) -> Option<Vec<u8>> {
        match &mut *lock(&self.shared.keeping) {
            Keeping::State(state) if !state.is_empty() => Some(std::mem::take(state)),
            _ => None,
        }
    }

    fn reject(&mut self, reason: &str) {
        self.tell(|news| news.warning = RunReport::without_state(reason).warning);
    }

    fn save(&mut self, state: Vec<u8>) {
        self.tell(|news| (news.state, news.is_state_new) = (Some(state), true));
    }
}
