//! The connection that committed last, kept aside for the next caller.
//!
//! sqlx pings each connection on its way back into the pool. That costs a round trip for every
//! transaction, and tells nothing that the commit has not just shown.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::Any;
use sqlx::pool::PoolConnection;

type Pooled = PoolConnection<Any>;

/// It holds a connection only while nobody waits for the pool, so it keeps nobody waiting.
#[derive(Debug, Default)]
pub(super) struct Spare(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    kept: Option<(Pooled, Instant)>,
    waiters: usize,
}

/// Counts as waiting for the pool until it is dropped.
pub(super) struct Waiter<'a>(&'a Spare);

impl Spare {
    /// Takes the connection, if there is one, and says how long it has been idle. No other is kept
    /// while the waiter lives.
    pub fn take(&self) -> (Option<(Pooled, Duration)>, Waiter<'_>) {
        let mut state = self.state();
        state.waiters += 1;
        let kept = state.kept.take();
        (kept.map(|(it, since)| (it, since.elapsed())), Waiter(self))
    }

    /// Keeps `pooled`, or else gives it back.
    pub fn keep(&self, pooled: Pooled) -> Option<Pooled> {
        let mut state = self.state();
        if state.waiters > 0 || state.kept.is_some() {
            return Some(pooled);
        }
        state.kept = Some((pooled, Instant::now()));
        None
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        self.0.state().waiters -= 1;
    }
}

impl Drop for Spare {
    /// A pooled connection needs a runtime to be dropped in, and there may be none any more.
    fn drop(&mut self) {
        drop(self.state().kept.take().map(|(pooled, _)| pooled.detach()));
    }
}
