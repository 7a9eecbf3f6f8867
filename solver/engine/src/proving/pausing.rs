//! Watches a search on rank 0, and cancels it when it is time for a branch-and-cut.

use std::cell::Cell;
use std::time::Duration;

use meguri_interface::{Checkpoints, Improvement, Observer, TracePoint, Usage};
use meguri_parallel::Clock;

use super::record::Record;
use super::schedule::Pause;

/// A search asks about once a millisecond whether it is cancelled. Of a longer silence only this
/// much counts, so that a busy machine does not make it look stalled.
const LONGEST_TICK: Duration = Duration::from_millis(4);

pub(super) struct Pausing<'a, 'r> {
    record: &'a mut Record<'r>,
    clock: &'a dyn Clock,
    pause: Pause,
    last_tick: Cell<Duration>,
    /// How long the search has worked, and how long it had when it found its shortest tour.
    worked: Cell<Duration>,
    found: Duration,
    shortest: f64,
    is_paused: Cell<bool>,
}

impl<'a, 'r> Pausing<'a, 'r> {
    pub fn new(record: &'a mut Record<'r>, clock: &'a dyn Clock, pause: Pause) -> Self {
        Self {
            record,
            clock,
            pause,
            last_tick: clock.elapsed().into(),
            worked: Cell::default(),
            found: Duration::ZERO,
            shortest: f64::INFINITY,
            is_paused: false.into(),
        }
    }

    /// Whether the search was cancelled by this, and not by the caller.
    pub fn is_paused(&self) -> bool {
        self.is_paused.get() && !self.record.observer.cancelled()
    }
}

impl Observer for Pausing<'_, '_> {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        self.record.offer(improvement);
    }

    fn cancelled(&self) -> bool {
        let now = self.clock.elapsed();
        let tick = now.saturating_sub(self.last_tick.replace(now));
        self.worked.set(self.worked.get() + tick.min(LONGEST_TICK));
        if self.pause.is_due(now, self.worked.get(), self.found) {
            self.is_paused.set(true);
        }
        self.is_paused.get() || self.record.observer.cancelled()
    }

    fn usage(&self) -> Usage {
        self.record.observer.usage()
    }

    fn traced(&mut self, rank: u32, point: TracePoint) {
        if point.length < self.shortest {
            (self.shortest, self.found) = (point.length, self.worked.get());
        }
        self.record.trace(rank, point);
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        Some(self)
    }
}

impl Checkpoints for Pausing<'_, '_> {
    fn load(&mut self) -> Option<Vec<u8>> {
        Some(self.record.states.search.clone()).filter(|state| !state.is_empty())
    }

    fn reject(&mut self, reason: &str) {
        self.record.states.search.clear();
        self.record.reject_state(reason);
    }

    fn save(&mut self, state: Vec<u8>) {
        self.record.states.search = state;
        self.record.save(self.is_paused());
    }
}
