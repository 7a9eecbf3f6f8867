//! Problems, jobs and runs in SQLite or Postgres: the only durable state of Meguri.
//!
//! Every query is written once, for both databases; [`Store`] hides the few places where they
//! differ. A method that returns has put its change on disk. Whatever moves a job from one state
//! to another holds the queue's lock, so such changes happen one after another even when several
//! apis and schedulers share a database.

mod batches;
mod cancel;
mod certificates;
mod columns;
mod database;
mod dispatch;
mod error;
mod history;
mod jobs;
mod mend;
mod problems;
mod queue;
mod runs;
mod signals;
mod states;
mod store;
mod submit;
mod tokens;
mod upkeep;

pub use cancel::Selection;
pub use dispatch::{Arrivals, Dispatch, Head, Lane, Occupant, Placement, Session, Survey};
pub use error::StoreError;
pub use history::Outcome;
pub use problems::Storable;
pub use queue::{Backlog, Depth};
pub use signals::{Subscription, Topic};
pub use store::Store;
pub use submit::{NewJob, RequestKey, Submission};
pub use tokens::Standing;
pub use upkeep::{Pruned, Pruning, backup, copy};
