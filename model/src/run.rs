//! A run: one attempt at a job, what it is given and what it reports.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use meguri_interface::{RankStatistics, StopReason, Tree};
use serde::{Deserialize, Serialize};

use crate::{ProblemId, RankTrace, RunId, RunState, Setup, Transport};

/// A stored run, without its tour.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    /// Its job and number.
    pub id: RunId,
    /// Where it stands.
    pub state: RunState,
    /// The name of the launcher that it was given to.
    pub launcher: String,
    /// How its ranks were started.
    pub transport: Transport,
    /// When it was given to the launcher.
    pub started: Timestamp,
    /// When its end was stored.
    pub ended: Option<Timestamp>,
    /// How long it has searched, as last reported. A lost run counts up to what it saved last.
    pub elapsed: Duration,
    /// The length of its shortest tour.
    pub length: Option<f64>,
    /// Why it failed or was lost.
    pub error: Option<String>,
    /// What its ranks did, if they got as far as saying.
    pub statistics: Option<Statistics>,
    /// Its best length at each checkpoint, until it has statistics.
    pub progress: Vec<Milestone>,
    /// The traces of its best ranks, until it has statistics.
    pub traces: Vec<RankTrace>,
    /// Why it could not go on from the saved state of the search.
    pub warning: Option<String>,
}

/// A tour that was a run's best when it was reported.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Milestone {
    /// From the start of the search.
    pub elapsed: Duration,
    /// Its length.
    pub length: f64,
    /// The rank that found it.
    pub rank: u32,
}

/// What the ranks of a run did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Statistics {
    /// The version of Meguri that rank 0 ran.
    pub version: String,
    /// When the time limit and the traces start to count, on rank 0's clock.
    pub search_started: Timestamp,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// One entry a rank, in order.
    pub ranks: Vec<RankStatistics>,
}

impl Statistics {
    /// The rank that first had the run's best length, and when.
    pub fn first_best(&self) -> Option<(u32, Duration)> {
        let last = |rank: &RankStatistics| Some((rank.rank, *rank.trace.last()?));
        let first = (self.ranks.iter().filter_map(last)).min_by(|(_, a), (_, b)| {
            a.length
                .total_cmp(&b.length)
                .then(a.elapsed.cmp(&b.elapsed))
        });
        first.map(|(rank, point)| (rank, point.elapsed))
    }
}

/// What a launcher is asked to run.
#[derive(Clone, Debug, PartialEq)]
pub struct Task {
    /// The run.
    pub run: RunId,
    /// The problem.
    pub problem: ProblemId,
    /// The job's options, with the transport chosen, what is left of the budget, and the last
    /// checkpoint as the initial tour.
    pub settings: Setup,
    /// How long until the job's window closes, if the run must stop then.
    pub suspend_after: Option<Duration>,
    /// Whether the state of the search is saved for a later run, and taken over from an earlier one.
    pub keeps_state: bool,
}

/// A tour that a run has found. It is not to be trusted until it has been measured.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    /// The cities, as positions in the input.
    pub order: Vec<u32>,
    /// The best lower bound proven so far.
    pub lower_bound: Option<f64>,
    /// How far the proof has come, if one was begun.
    pub tree: Option<Tree>,
    /// The rank that found it.
    pub rank: u32,
}

/// News of a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RunReport {
    /// How long it has searched.
    pub elapsed: Duration,
    /// Its best tour, if that has changed.
    pub checkpoint: Option<Checkpoint>,
    /// The traces of its best ranks, if they have changed.
    pub traces: Vec<RankTrace>,
    /// Why it could not go on from the saved state of the search.
    pub warning: Option<String>,
    /// The certificate of its proof, which comes with its ending.
    pub certificate: Option<Arc<[u8]>>,
    /// How it ended, if it has.
    pub ending: Option<Ending>,
}

impl RunReport {
    /// A run that was lost for `reason`.
    pub fn lost(reason: impl Into<String>) -> Self {
        Self::ended(Ending::Lost(reason.into()))
    }

    /// A run that ended with nothing more to say.
    pub fn ended(ending: Ending) -> Self {
        Self {
            ending: Some(ending),
            ..Self::default()
        }
    }

    /// A run that cannot use the saved state of the search for `reason`.
    pub fn without_state(reason: &str) -> Self {
        Self {
            warning: Some(format!(
                "the saved state of the search cannot be used, so the run goes on from the best \
                 tour: {reason}"
            )),
            ..Self::default()
        }
    }

    /// Adds later news, so that one report says all that both did. The first ending stands.
    pub fn absorb(&mut self, later: Self) {
        self.elapsed = self.elapsed.max(later.elapsed);
        self.checkpoint = later.checkpoint.or(self.checkpoint.take());
        if !later.traces.is_empty() {
            self.traces = later.traces;
        }
        self.warning = self.warning.take().or(later.warning);
        self.certificate = self.certificate.take().or(later.certificate);
        self.ending = self.ending.take().or(later.ending);
    }
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// The search met a stop rule, or was told to stop.
    Stopped(Statistics),
    /// The run was called off before its search began.
    Withdrawn,
    /// The job itself is at fault, so another run would end the same way.
    Failed(String),
    /// It is proven that the problem has no tour.
    NoTour(String),
    /// A process or a machine was at fault.
    Lost(String),
}

impl Ending {
    /// What the ranks did, if they said.
    pub fn statistics(&self) -> Option<&Statistics> {
        match self {
            Self::Stopped(statistics) => Some(statistics),
            _ => None,
        }
    }

    /// What went wrong, if anything did.
    pub fn error(&self) -> Option<&str> {
        match self {
            Self::Failed(error) | Self::NoTour(error) | Self::Lost(error) => Some(error),
            _ => None,
        }
    }
}
