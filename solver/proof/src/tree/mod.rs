//! The tree. Rank 0 keeps its open nodes and hands them out, and every rank solves nodes.
//! A rank that has none helps another with its node.

mod follower;
mod frontier;
mod help;
mod leader;
mod lending;
mod message;
mod open;
mod outbox;
mod record;
mod saved;
mod state;

pub(crate) use follower::follow;
pub(crate) use leader::lead;
pub use saved::Saved;
pub(crate) use state::State;
