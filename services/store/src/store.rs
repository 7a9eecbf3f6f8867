//! The handle on the database. Each of the other modules adds the methods for its own subject.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use meguri_model::ProblemCache;

use crate::database::{Database, Write};
use crate::error::Result;
use crate::signals::{Signals, Subscription, Topic};

/// A handle on the database. Clones share its connections.
#[derive(Clone)]
pub struct Store {
    pub(crate) database: Arc<Database>,
    pub(crate) problems: ProblemCache,
    signals: Arc<Signals>,
    /// When a scheduler last committed through this handle, or else when one first tried to.
    progress: Arc<Mutex<Option<Instant>>>,
    /// Held while a state is written, so that a scheduler waits behind one piece at most.
    pub(crate) saving: Arc<tokio::sync::Mutex<()>>,
}

impl Store {
    /// Opens `sqlite:///path.db`, making the file if need be, or `postgres://…`, and brings the
    /// schema up to date. Problems that are read or written are kept in `problems`.
    pub async fn open(url: &str, problems: ProblemCache) -> Result<Self> {
        Ok(Self {
            database: Arc::new(Database::open(url).await?),
            problems,
            signals: Arc::default(),
            progress: Arc::default(),
            saving: Arc::default(),
        })
    }

    /// Closes the connections, so that SQLite folds its log into the file.
    pub async fn close(&self) {
        self.signals.stop_listening();
        self.database.close().await;
    }

    /// Takes the queue's lock and lets it go, which shows that the database can be written.
    pub async fn check_writable(&self) -> Result<()> {
        let mut write = self.database.write_queue().await?;
        // Otherwise the next writer would find this connection busy, and open another.
        write.connection().release().await;
        Ok(())
    }

    /// Subscribes to a topic. Subscribe before reading, and no change can be missed.
    pub fn subscribe(&self, topic: Topic) -> Subscription {
        self.signals.subscribe(topic)
    }

    /// Hears other processes' signals on `topics` too, until the store is closed.
    pub fn listen(&self, topics: &'static [Topic]) {
        tokio::spawn(self.signals.clone().listen(self.database.clone(), topics));
    }

    /// How long the scheduler that uses this handle has gone without a commit, if there is one.
    pub fn since_scheduler_progress(&self) -> Option<Duration> {
        let progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        progress.map(|time| time.elapsed())
    }

    /// Notes that a scheduler has begun a transaction, or has committed one.
    pub(crate) fn note_scheduler(&self, has_committed: bool) {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if has_committed || progress.is_none() {
            *progress = Some(Instant::now());
        }
    }

    /// Commits `write`, and signals `topics`.
    pub(crate) async fn commit(&self, write: Write, topics: &[Topic]) -> Result<()> {
        (self.signals.commit(&self.database.engine, write, topics)).await
    }
}
