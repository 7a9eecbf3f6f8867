//! The gRPC services that take jobs and answer for them.
//!
//! The api keeps no state of its own: it checks a request, asks the store, and answers. Any number
//! of them may share a database.

mod api;
mod batch_intake;
mod batch_name;
mod batch_starts;
mod batches;
mod blocking;
mod caller;
mod check;
mod cities;
mod filter;
mod forecast;
mod history;
mod intake;
mod jobs;
mod page;
mod problems;
mod queue;
mod refusal;
mod rerun;
mod sweep;
mod upload;
mod warm_start;
mod watch;

pub use api::Api;
