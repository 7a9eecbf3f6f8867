//! A run in stages: the search for tours and the branch-and-cut take turns.
//!
//! Rank 0 chooses each stage and tells the others, and every rank finishes a stage before the next
//! begins. A stage that is paused leaves its state with rank 0, as a suspended run would.
//!
//! Each line of modules uses only those below it:
//!
//! ```text
//! ranks               the way in, and what the other ranks do
//! lead                what rank 0 does, from start to end
//! stages              what is the same on every rank
//! pausing  host       what watches a search; what a branch-and-cut runs on
//! record              all that rank 0 knows
//! link  states  schedule
//! ```

mod host;
mod lead;
mod link;
mod pausing;
mod ranks;
mod record;
mod schedule;
mod stages;
mod states;

pub(crate) use stages::Stages;
