//! What a caller asks of the solver, and what it gets back.
//!
//! These types stand apart from the searches, so that code which only stores or checks them does
//! not depend on any algorithm.

mod error;
mod observed;
mod options;
mod outcome;
mod plan;
mod proof;
mod tabu;

pub use error::{OptionError, SearchError};
pub use meguri_parallel::{Checkpoints, LARGEST_STATE, StopReason, StopRules, TracePoint, Usage};
pub use observed::{Lengths, Observed};
pub use options::{Algorithm, Cooperation, Options, TabuOptions};
pub use outcome::{Counters, Improvement, Observer, Outcome, RankStatistics};
pub use plan::Plan;
pub use proof::{LARGEST_CERTIFICATE, MOST_PROOF_CITIES, Proof, Proven, Tree};
pub use tabu::TabuParameters;
