//! Proves a tour the shortest by branch-and-cut, on one rank or on many.
//!
//! Call [`prove`] on every rank. The crate does no I/O and starts no thread: time, messages and the
//! word to stop come from a [`Host`]. Floating point only guides the search. Each part of the tree
//! is closed by a bound in integers, which [`meguri_checker`] can verify.
//!
//! Each line of modules uses only the lines below it:
//!
//! ```text
//! prove
//! tree                      open nodes, work among ranks, saved state, the certificate
//! node                      cutting, pricing and branching at one node
//! separation  bound         finding cuts; exact bounds over all edges
//! lp  cuts
//! host  places  shared  sparse
//! ```

mod bound;
mod cuts;
mod host;
pub mod lp;
mod node;
mod places;
mod prove;
mod separation;
mod shared;
mod sparse;
mod tree;

pub use host::{BadMessage, Conclusion, Ending, Host, Progress, Settings, Statistics};
pub use prove::{Start, prove, prove_with};
pub use tree::Saved;
