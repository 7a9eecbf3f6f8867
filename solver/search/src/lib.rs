//! Searches for short tours, on one rank or on many.
//!
//! Check the [`Options`] into a [`Plan`], then call [`solve`] on every rank. The crate does no I/O
//! and starts no thread: ranks talk through a [`Transport`] and report to an [`Observer`].
//!
//! Each line of modules uses only the lines below it:
//!
//! ```text
//! solve
//! strategy                          which round comes next, and the work among ranks
//! tabu  eax  bound  exact           the algorithms
//! long_edges                        the order of the paths between a tour's longest edges
//! lk  region                        Lin-Kernighan; a part of a tour as a problem of its own
//! rank  monitor                     how an algorithm is counted, watched and stopped
//! assignment  construct  candidates
//! tour  graph
//! ```

mod assignment;
mod bound;
mod candidates;
mod construct;
mod eax;
mod exact;
mod graph;
mod lk;
mod long_edges;
mod monitor;
mod rank;
mod region;
mod solve;
mod strategy;
mod tabu;
#[cfg(test)]
mod testing;
mod tour;

pub use meguri_interface::{
    Algorithm, Cooperation, Counters, Improvement, Observer, OptionError, Options, Outcome, Plan,
    RankStatistics, SearchError, StopReason, StopRules, TabuOptions, TracePoint, Usage,
};
pub use meguri_parallel::{ChannelTransport, Transport};
pub use solve::{TourSearch, solve};
