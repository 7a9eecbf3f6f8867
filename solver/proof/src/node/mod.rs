//! The work at one node of the tree: cutting, pricing, and choosing a branch.

mod branching;
mod constraint;
mod cutting;
mod decided;
mod duals;
mod findings;
mod pace;
mod relaxation;
mod sharing;
mod task;
mod watch;
mod worker;

pub(crate) use constraint::Constraint;
pub(crate) use findings::{Findings, News, Told};
pub(crate) use task::{Split, Task, Verdict, WarmStart};
pub(crate) use watch::{Answer, Request, Watch};
pub(crate) use worker::Worker;
