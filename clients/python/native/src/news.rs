//! What the ranks have to tell. They leave it here and never wait for Python.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use meguri_engine::{ThreadError, Threaded};
use meguri_interface::{
    Improvement, Observer, Outcome, Proven, SearchError, StopReason, Tree, Usage,
};

#[derive(Default)]
pub struct News {
    /// The best answer so far, and its length.
    pub best: Option<(Vec<u32>, f64)>,
    pub lower_bound: Option<f64>,
    pub tree: Option<Tree>,
    pub proven: Option<Proven>,
    pub ending: Option<Ending>,
}

pub enum Ending {
    Stopped(StopReason),
    /// It found no valid tour, for this reason.
    Failed(String),
    /// A rank was lost.
    Lost(String),
}

#[derive(Clone, Default)]
pub struct Reporter(Arc<Shared>);

#[derive(Default)]
struct Shared {
    news: Mutex<News>,
    has_ended: Condvar,
    stop: AtomicBool,
    #[cfg(debug_assertions)]
    is_to_panic: AtomicBool,
}

impl Reporter {
    pub fn news(&self) -> MutexGuard<'_, News> {
        self.0.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the search has ended within this time.
    pub fn wait(&self, time: Duration) -> bool {
        let goes_on = |news: &mut News| news.ending.is_none();
        let waited = (self.0.has_ended).wait_timeout_while(self.news(), time, goes_on);
        !goes_on(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }

    pub fn stop(&self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }

    #[cfg(debug_assertions)]
    pub fn make_rank_panic(&self) {
        self.0.is_to_panic.store(true, Ordering::Relaxed);
    }

    /// Only the first ending is heard.
    fn end(&self, ending: Ending) {
        self.news().ending.get_or_insert(ending);
        self.0.has_ended.notify_all();
    }
}

impl Threaded for Reporter {
    fn concluded(&self, solved: Result<Option<Outcome>, SearchError>) {
        self.end(match solved {
            Ok(None) => return,
            Ok(Some(outcome)) => {
                let mut news = self.news();
                news.best = Some((outcome.order, outcome.length));
                news.lower_bound = outcome.lower_bound;
                Ending::Stopped(outcome.stop_reason)
            }
            Err(error @ SearchError::NoTour(_)) => Ending::Failed(error.to_string()),
            Err(error) => Ending::Lost(error.to_string()),
        });
    }

    fn lost(&self, error: ThreadError) {
        self.end(Ending::Lost(error.to_string()));
    }
}

impl Observer for Reporter {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        let best = (improvement.order.to_vec(), improvement.length);
        let mut news = self.news();
        news.best = Some(best);
        news.lower_bound = improvement.lower_bound.or(news.lower_bound);
    }

    fn cancelled(&self) -> bool {
        #[cfg(debug_assertions)]
        assert!(!self.0.is_to_panic.load(Ordering::Relaxed), "as asked");
        self.0.stop.load(Ordering::Relaxed)
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }

    fn progressed(&mut self, lower_bound: Option<f64>, tree: Tree) {
        let mut news = self.news();
        (news.lower_bound, news.tree) = (lower_bound.or(news.lower_bound), Some(tree));
    }

    fn proved(&mut self, proven: Proven) {
        self.news().proven = Some(proven);
    }
}
