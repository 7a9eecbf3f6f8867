//! A simulated cluster, which shows on one core how a search would scale. It is for benchmarks and
//! tests, and is no transport for users.
//!
//! Every rank runs its real code on a thread of its own, but only one runs at a time: the one whose
//! clock is furthest behind. A rank's clock advances by the processor time that it uses. Messages
//! take the time that gigabit Ethernet would.
//!
//! The model errs against the search in two ways. The ranks share one core's cache, and a rank that
//! has run ahead of a sender gets its message up to a turn late. It errs in favour in one: sending
//! costs no processor time beyond encoding.

mod cluster;
mod kept;
mod network;
mod node;
mod problems;
mod turns;

pub use cluster::{Cluster, Record};
pub use kept::Kept;
pub use network::Traffic;
pub use node::{Accounts, SimulatedClock, SimulatedTransport};
pub use problems::{for_each_tsplib, petersen};
