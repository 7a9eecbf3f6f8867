//! What a search reports: improvements while it runs, and an outcome with statistics at its end.

use std::ops::AddAssign;
use std::time::Duration;

use meguri_parallel::{Checkpoints, StopReason, TracePoint, Usage};
use serde::{Deserialize, Serialize};

use crate::proof::{Proven, Tree};

/// The search's window on the process that runs it.
pub trait Observer {
    /// Called on rank 0 with each tour that is shorter than the last one reported.
    ///
    /// Calls are at least 5 ms apart, and further as the run or the problem grows.
    fn improved(&mut self, improvement: &Improvement<'_>);

    /// Asked on rank 0 about once a millisecond. Once true, every rank stops.
    fn cancelled(&self) -> bool;

    /// What this rank has used. Asked once on every rank, on the search's thread, as it ends.
    fn usage(&self) -> Usage;

    /// Called on rank 0 with each new point of any rank's trace. The points are not thinned.
    fn traced(&mut self, _rank: u32, _: TracePoint) {}

    /// Called on rank 0 as a proof goes on, with the best lower bound so far.
    fn progressed(&mut self, _lower_bound: Option<f64>, _: Tree) {}

    /// Called on rank 0 when a branch-and-cut has closed its tree, just before the search ends.
    fn proved(&mut self, _: Proven) {}

    /// Asked on rank 0: where the state of the search is kept for a later run, if anywhere.
    /// `tabu` keeps none.
    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        None
    }
}

/// The best tour of a run so far.
#[derive(Clone, Copy, Debug)]
pub struct Improvement<'a> {
    /// When it was found, from the start of the run.
    pub elapsed: Duration,
    /// Its length.
    pub length: f64,
    /// The rank that found it.
    pub rank: u32,
    /// The cities, as positions in the input.
    pub order: &'a [u32],
    /// The best lower bound proven so far.
    pub lower_bound: Option<f64>,
}

/// The result of a search.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// The best tour of any rank, as positions in the input.
    pub order: Vec<u32>,
    /// Its length, measured by the objective.
    pub length: f64,
    /// No tour is shorter than this.
    pub lower_bound: Option<f64>,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// One entry a rank, in order.
    pub ranks: Vec<RankStatistics>,
}

/// What one rank did.
pub type RankStatistics = meguri_parallel::RankStatistics<Counters>;

/// The events that a rank counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counters {
    /// Tabu moves, Lin-Kernighan kicks and EAX matings.
    pub steps: u64,
    /// Chosen moves that were on the rank's own tabu list.
    pub tabu_rejections: u64,
    /// Ordinal and edge assembly crossovers.
    pub crossovers: u64,
    /// Tours sent for other ranks to use, counted once a receiver.
    pub tours_sent: u64,
    /// Tours received from other ranks.
    pub tours_received: u64,
    /// Tabu entries sent to other leaders, counted once a receiver.
    pub tabu_entries_sent: u64,
    /// Tabu entries received from other leaders.
    pub tabu_entries_received: u64,
    /// Chosen moves that only a received entry forbade.
    pub moves_blocked_by_received: u64,
    /// Messages of any kind, progress reports included.
    pub messages_sent: u64,
    /// The size of those messages.
    pub bytes_sent: u64,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, more: Self) {
        self.steps += more.steps;
        self.tabu_rejections += more.tabu_rejections;
        self.crossovers += more.crossovers;
        self.tours_sent += more.tours_sent;
        self.tours_received += more.tours_received;
        self.tabu_entries_sent += more.tabu_entries_sent;
        self.tabu_entries_received += more.tabu_entries_received;
        self.moves_blocked_by_received += more.moves_blocked_by_received;
        self.messages_sent += more.messages_sent;
        self.bytes_sent += more.bytes_sent;
    }
}

impl meguri_parallel::Counters for Counters {
    #[inline]
    fn steps(&self) -> u64 {
        self.steps
    }

    #[inline]
    fn count_step(&mut self) {
        self.steps += 1;
    }

    fn count_message(&mut self, bytes: usize) {
        self.messages_sent += 1;
        self.bytes_sent += bytes as u64;
    }
}
