//! What a search reports: improvements while it runs, and an outcome with statistics at its end.

use std::time::Duration;

use meguri_tsp::TourError;
use serde::{Deserialize, Serialize};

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

/// Where a rank ran and what it used.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Usage {
    /// The machine's name.
    pub host: String,
    /// Processor time.
    pub cpu_time: Duration,
    /// The largest resident size of the rank's process.
    pub peak_memory_bytes: u64,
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

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StopReason {
    /// The time was up.
    TimeLimit,
    /// A tour reached the target length.
    TargetLength,
    /// A tour came within the target gap of the lower bound.
    TargetGap,
    /// No shorter tour was found for the stall time.
    Stall,
    /// Every rank took its steps.
    MaxSteps,
    /// The tour is proven to be the shortest.
    Optimal,
    /// The observer asked for it.
    Cancelled,
}

/// What one rank did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RankStatistics {
    /// The rank, from 0.
    pub rank: u32,
    /// Its group, from 0.
    pub group: u32,
    /// Whether it leads that group.
    pub leader: bool,
    /// The seed of its random numbers.
    pub seed: u64,
    /// Its best length over time, thinned to a point for every 2% of elapsed time.
    /// The last point is its best tour; there is none if every tour it had used a missing edge.
    pub trace: Vec<TracePoint>,
    /// How often each thing happened.
    pub counters: Counters,
    /// Where it ran and what it used.
    pub usage: Usage,
}

/// A rank's best length at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TracePoint {
    /// From the start of the run.
    pub elapsed: Duration,
    /// The length.
    pub length: f64,
}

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

/// Why a search has no outcome.
#[derive(Debug, thiserror::Error)]
pub enum SearchError {
    /// The best tour found is not an answer, as when it needs a missing edge.
    #[error("no valid tour was found: {0}")]
    NoTour(#[from] TourError),
    /// The transport and the plan disagree on the number of ranks.
    #[error("the search was planned for {planned} ranks, but {started} were started")]
    WrongRanks {
        /// The number in the plan.
        planned: u32,
        /// The number in the transport.
        started: u32,
    },
    /// A rank sent something that this one cannot use.
    #[error("rank {from} sent a message that cannot be read; do all hosts run the same version?")]
    BadMessage {
        /// The sender.
        from: u32,
    },
}
