//! Certificates that a tour is the shortest, and their checker.
//!
//! An [`Instance`] is a problem of any variant as a closed symmetric tour with integer costs. A
//! [`Certificate`] is a branch-and-cut tree over it. Nothing here solves a linear program or looks
//! for a cut, and the solver that does is not trusted: [`check`] takes nothing on its word.

mod certificate;
mod edges;
mod file;
mod flaw;
mod instance;
mod row;
mod scale;
mod star;
mod sweep;
mod verify;

pub use certificate::{Certificate, Cut, Duals, MOST_DOMINOES, MOST_SHIFT, Set, StarRun, Step};
pub use file::{Verdict, check};
pub use flaw::Flaw;
pub use instance::{Instance, InstanceError, MOST_CITIES, Node};
pub use scale::{Cost, PRECISION};
pub use verify::Summary;
