//! What the ranks do: a leader plans cooling cycles, and shares each out among its group.

mod cool;
mod leader;
mod message;
mod reporter;
mod round;
mod saved;
mod schedule;
mod space;
mod split;
mod worker;

pub(crate) use leader::lead;
pub(crate) use message::Rank;
pub(crate) use reporter::Reporter;
#[cfg(test)]
pub(crate) use saved::Saved;
pub(crate) use space::Answers;
pub(crate) use worker::work;
