//! How many runs to ask for *early*, before a slot is free for them.
//!
//! Between two runs a slot waits for the scheduler's transaction, which takes longer than a very
//! short run does. With its next runs at hand it does not, and each transaction serves many.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// A run is short if it takes less. A launcher asks for as many runs as it has ended in this time,
/// so it is also about how long the last of them waits, and how far ahead of time a job is chosen.
const SHORT: Duration = Duration::from_millis(15);
/// So many runs in a row must have been short, so that a few among long ones change nothing.
const STREAK: u32 = 16;
/// An early run that has no slot after this long is handed back, for another launcher to take.
pub(crate) const PATIENCE: Duration = Duration::from_millis(60);

#[derive(Default)]
pub(crate) struct Pace {
    streak: u32,
    /// When the latest short runs ended.
    ends: VecDeque<Instant>,
}

impl Pace {
    /// Notes the end of a run that `began` then, or never did.
    pub fn note_end(&mut self, began: Option<Instant>, now: Instant) {
        if began.is_none_or(|began| now - began >= SHORT) {
            return *self = Self::default();
        }
        self.streak = self.streak.saturating_add(1);
        self.ends.retain(|&end| now - end < SHORT);
        self.ends.push_back(now);
    }

    pub fn early_runs(&self, now: Instant) -> u32 {
        let recent = self.ends.iter().filter(|&&end| now - end < SHORT);
        match self.streak {
            STREAK.. => recent.count() as u32,
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_asks_for_what_it_has_lately_done_and_only_after_many_short_runs() {
        let (mut pace, start) = (Pace::default(), Instant::now());
        let at = |millis: u32| start + Duration::from_millis(millis.into());
        for run in 0..STREAK {
            assert_eq!(pace.early_runs(at(run * 2)), 0);
            pace.note_end(Some(at(run * 2)), at(run * 2 + 2));
        }
        assert_eq!([32, 40, 50].map(|now| pace.early_runs(at(now))), [8, 4, 0]);

        pace.note_end(Some(at(0)), at(33));
        pace.note_end(Some(at(33)), at(34));
        assert_eq!(pace.early_runs(at(34)), 0);
    }
}
