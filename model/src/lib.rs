//! Jobs, runs, batches and launchers, and the rules they follow.
//!
//! These are the checked types that every service shares. The crate does no I/O: `meguri-proto`
//! puts them on the wire and `meguri-store` in a database.

mod batch;
mod history;
mod id;
mod job;
mod problem;
mod queue;
mod released;
pub mod retry;
mod run;
mod state;
mod token;
mod trace;
mod transition;
mod waiting;
mod window;

pub use batch::{Batch, Tally};
pub use history::{Filter, Place, Sort, TourKind};
pub use id::{BatchId, IdError, JobId, ProblemId, RunId};
pub use job::{Best, Job, Labels, Needs, RouteTotals, Schedule, Spent};
pub use meguri_request::{Setup, Transport};
pub use problem::{ProblemCache, ProblemSummary};
pub use queue::{Host, Launcher, Offer, Queue};
pub use released::Settings;
pub use run::{Checkpoint, Ending, Milestone, Run, RunReport, Statistics, Task};
pub use state::{JobState, RunState};
pub use token::{Role, Token};
pub use trace::RankTrace;
pub use transition::Next;
pub use waiting::Waiting;
pub use window::{Admission, Window, WindowError};
