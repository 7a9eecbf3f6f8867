//! The work at one node of the tree: cutting, pricing, and choosing a branch.

mod branching;
mod constraint;
mod decided;
mod duals;
mod pace;
mod relaxation;
mod task;
mod worker;

pub(crate) use constraint::Constraint;
pub(crate) use task::{Split, Task, Verdict, WarmStart, Watch};
pub(crate) use worker::Worker;
