//! A scheduler's transaction: it sees the whole queue, changes it, and commits once.
//!
//! However many reports, heartbeats and starts a [`Dispatch`] holds, they cost one write to disk.
//! Nothing that is wrong with one job's rows makes it fail: that job fails instead.

mod lanes;
mod lease;
mod reports;
mod run_change;
mod start;
mod survey;
mod transaction;

pub use lanes::{Arrivals, Head, Lane};
pub use lease::Session;
pub use start::Placement;
pub use survey::{Occupant, Survey};
pub use transaction::Dispatch;
