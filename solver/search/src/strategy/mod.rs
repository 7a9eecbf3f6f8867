//! The searches `auto`, `lk` and `eax`: which algorithm works next, on which part of the tour, and
//! how the ranks share that work.
//!
//! The leader of a group keeps the best tour. It cuts each round into tasks, hands them to the ranks
//! that are free, and merges what they find. A task carries all that is needed for it, so the other
//! ranks keep nothing but their archives. One rank alone is a leader that does its own tasks.
//!
//! Each line of modules uses only those below it and to its right:
//!
//! ```text
//! duties                        what a leader and the others do, from start to end
//! start  upkeep                 a leader's first tour and candidates; its work between tasks
//! preparation  perform          the ascent and the bound; one task
//! partners  shares  worker      the ranks that share a task, and how; a rank's mail
//! leader  patch                 handing out tasks, and merging their results
//! gathering  slabs  ascent      the first candidates, made by many ranks
//! saving  state                 when the search is saved, and in what form
//! roster  rounds                who is free; what is to be done
//! schedule  history             which round comes next
//! message  task  work
//! ```

mod ascent;
mod duties;
mod gathering;
mod history;
mod leader;
mod message;
mod partners;
mod patch;
mod perform;
mod preparation;
mod roster;
mod rounds;
mod saving;
mod schedule;
mod shares;
mod slabs;
mod start;
mod state;
mod task;
mod upkeep;
mod work;
mod worker;

pub(crate) use duties::{group_of, search};
